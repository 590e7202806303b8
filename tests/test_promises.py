"""What has been released keeps working: the public names, and the files that users stored."""

import inspect
import json
from pathlib import Path

import pytest

import geofia
from geofia.readers.stored import read_results

STORED = sorted((Path(__file__).parent / "stored").iterdir())


def test_the_public_surface():
    assert {"Assessment", "InputError", "Rating", "assess", "load_study", "write_results"} <= set(
        geofia.__all__
    )
    calls = {"load_study": ["path"], "assess": ["study"], "write_results": ["assessment", "folder", "only"]}
    for name, arguments in calls.items():
        assert list(inspect.signature(getattr(geofia, name)).parameters)[: len(arguments)] == arguments
    assert list(geofia.Rating) == ["none", "category_1", "category_2"]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_study_runs_and_loses_no_name(folder, tmp_path):
    assessment = geofia.assess(geofia.load_study(folder / "study.toml"))
    assert (assessment.par, assessment.rating) == (12.8, "category_1")
    geofia.write_results(assessment, tmp_path, "gpkg")
    then, now = read_results(folder / "results"), read_results(tmp_path)
    assert then.summary.keys() <= now.summary.keys()
    for layer in ("places", "place_results", "road_results", "impact_zones", "scenarios", "survey_first"):
        assert set(then.layer(layer)) <= set(now.layer(layer))


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_results_open(folder, cli, tmp_path):
    assert "at_risk, PAR 2.8" in cli("explain", folder / "results", "house").stdout
    risk = '[[mode]]\nname = "Piping"\nprobability = 1e-4\nscenario = "Flood"\nwarning_minutes = 0\n'
    (tmp_path / "risk.toml").write_text(risk)
    assert cli("risk", tmp_path / "risk.toml", "--results", folder / "results").exit_code == 0
    # Graham's rate for a flood of low severity with no warning is 0.01. The failure also deepens the water at a
    # house that the flood alone reaches, with a warning and so at a rate of 0.0003.
    found = json.loads((tmp_path / "results/risk.json").read_text(encoding="utf-8"))
    assert found["modes"][0]["life_loss"] == pytest.approx(12.8 * 0.01 + 2.8 * (0.01 - 0.0003))


def test_results_of_a_later_format_are_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": 99}')
    with pytest.raises(geofia.InputError, match="newer GeoFIA"):
        read_results(tmp_path)
