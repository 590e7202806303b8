"""The sample valley from untyped layers, against the same valley typed."""

import pytest

from geofia import assess, load_study
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def study():
    return load_study(ROOT / "pipelines/example_creek_raw/study.toml")


@pytest.fixture(scope="module")
def inferred(study):
    return assess(study)


def in_buildings(assessment):
    return assessment.scenarios["par_buildings"].max()


def test_untyped_layers_give_the_typed_rating_and_nearly_its_par(inferred, sample):
    assert (inferred.rating, inferred.critical_scenario) == (sample.rating, sample.critical_scenario)
    assert inferred.range.settled and inferred.range.par_low <= sample.par
    assert in_buildings(inferred) == pytest.approx(in_buildings(sample), rel=0.1)


def test_no_home_is_lost_and_no_shed_is_surely_lived_in(inferred, sample):
    typed = sample.places[["type", "population", "geometry"]]
    both = typed.set_geometry(typed.representative_point()).sjoin(inferred.places, lsuffix="true")
    homes = both[both["type_true"].isin(["detached_house", "flat"])]
    assert len(homes) > 200 and (homes["population_high"] >= homes["population_true"]).all()
    assert (both["population_low"][both["type_true"] == "unoccupied"] == 0).mean() > 0.98


def test_the_raw_demo_is_a_job_folder_with_no_study(cli, tmp_path):
    assert cli("demo", tmp_path, "--raw").exit_code == 0
    names = {path.name for path in tmp_path.rglob("*")}
    assert {"building_outlines.gpkg", "addresses.gpkg", "cadastre.gpkg", "ExampleCreek_DEM.tif"} <= names
    assert not names & {"study.toml", "results", "buildings.gpkg"}
    assert cli("demo", tmp_path, "--raw", "--only", "gpkg").exit_code == 2
