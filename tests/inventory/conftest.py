import pytest

from tests.inventory.town import Town


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path / "town")
