import pytest

from geofia.outputs.report import write
from geofia.rendering.document import Table


class Report:
    """A report's blocks, to be searched."""

    def __init__(self, assessment):
        self.blocks = write.document(assessment).blocks
        self.text = " ".join(
            repr(block) for block in self.blocks if not hasattr(block, "png") and not hasattr(block, "still")
        )

    def table(self, caption):
        (found,) = [
            each for each in self.blocks if isinstance(each, Table) and each.caption.startswith(caption)
        ]
        return found

    def rows(self, caption):
        return [list(row) for row in self.table(caption).rows]


@pytest.fixture
def report(monkeypatch):
    """Makes a Report of an assessment, without the maps, which take longest."""
    monkeypatch.setattr(write, "map_figure", lambda scene, scenario: b"")
    monkeypatch.setattr(write, "web_scene", lambda scene: {})
    return Report
