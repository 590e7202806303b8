import json

import pytest

from geofia.errors import InputError
from geofia.risk.analysis import analyse
from geofia.risk.writers.summary import summarise


@pytest.fixture
def risk_file(tmp_path):
    def write(text):
        (tmp_path / "risk.toml").write_text(text, encoding="utf-8")
        return tmp_path / "risk.toml"

    return write


@pytest.fixture
def risk(risk_file):
    """What risk.json would hold for this file, with its warnings' `codes` too."""

    def run(text):
        found = json.loads(json.dumps(summarise(analyse(risk_file(text))), allow_nan=False))
        return found | {"codes": [warning["code"] for warning in found["warnings"]]}

    return run


@pytest.fixture
def refusal(risk):
    """The message that this file is refused with."""

    def run(text):
        with pytest.raises(InputError) as caught:
            risk(text)
        return str(caught.value)

    return run
