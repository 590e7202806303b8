import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import rasterio

import geofia
from geofia.guideline.occupancy import OCCUPANCY
from geofia.outputs import legend
from geofia.outputs.columns import titles_of
from geofia.outputs.gis.layers import layers
from tests.outputs.studies import SCENARIOS
from tests.valley import TRANSFORM, house

QGIS_PYTHON = Path("/usr/bin/python3")
AT_RISK = legend.PLACES["at_risk"].colour


@pytest.fixture(scope="module")
def opened(sample_results, awkward_results):
    """What real QGIS shows of each file."""
    if sys.platform != "linux" or not Path("/usr/lib/python3/dist-packages/qgis").is_dir():
        pytest.skip("QGIS is not installed")
    files = {
        f"{study}.{kind}": folder / f"results.{kind}"
        for study, folder in (("sample", sample_results), ("awkward", awkward_results))
        for kind in ("gpkg", "qgz")
    }
    command = [QGIS_PYTHON, "-I", Path(__file__).with_name("qgis_probe.py"), *files.values()]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}, text=True
    )
    assert done.returncode == 0, done.stderr
    return dict(zip(files, json.loads(done.stdout), strict=True))


def test_every_layer_opens_after_a_move(opened):
    assert all(layer["valid"] for layers in opened.values() for layer in layers)
    assert {layer["crs"] for layer in opened["sample.qgz"] if layer["group"]} == {"EPSG:28356"}


def test_the_geopackage_draws_in_the_legends_colours(opened):
    layers = {layer["name"]: layer for layer in opened["sample.gpkg"]}
    assert {AT_RISK, legend.PLACES["shallow"].colour} <= set(layers["places"]["colours"])
    assert AT_RISK in layers["crossings"]["colours"]
    assert layers["place_results"]["aliases"]["dv"] == "DV with failure (m²/s)"


def test_points_and_footprints_in_one_layer_are_both_drawn(opened):
    for name in ("places", "place_results"):
        parts = [layer for layer in opened["awkward.gpkg"] if layer["name"] == name and layer["colours"]]
        assert [AT_RISK in part["colours"] for part in parts] == [True, True]
        # The first scenario, where all is shallow, is not ticked.
        assert not any(legend.PLACES["shallow"].colour in part["colours"] for part in parts)


def test_only_the_critical_scenario_shows(sample, opened):
    groups = {
        layer["group"] for layer in opened["sample.qgz"] if layer["shown"] and ": PAR" in layer["group"]
    }
    assert [group.partition(":")[0] for group in groups] == [sample.critical_scenario]


def test_each_group_holds_its_own_scenario_whatever_its_name(opened):
    for scenario in SCENARIOS:
        places = [
            tip
            for layer in opened["awkward.qgz"]
            if layer["group"].startswith(f"{scenario}: PAR ") and layer["name"].startswith("Places")
            for tip in layer["tips"]
        ]
        assert len(places) == 5
        assert sum(tip.startswith('<b>&lt;b>&amp;"</b>') for tip in places) == 1
        assert all(f"with failure (m): {0.1 if scenario == SCENARIOS[0] else 1}<" in tip for tip in places)


def test_depth_grids_hold_the_failures_depth(awkward_results):
    with rasterio.open(awkward_results / "grids/otaki_1pct-failure-depth.tif") as grid:
        assert grid.transform == TRANSFORM
        assert grid.read(1, masked=True).filled(np.nan)[0] == pytest.approx([1] * 11 + [np.nan], nan_ok=True)


def test_the_review_list_is_always_a_layer(valley, tmp_path):
    valley.places([house(1)], plinth=[10.0])
    geofia.write_results(valley.scenario(11).assess(), tmp_path / "out", "gpkg")
    info = pyogrio.read_info(tmp_path / "out/results.gpkg", layer="review")
    assert (info["features"], info["geometry_type"]) == (0, "Point")
    assert {"rank", "id", "question", "people"} <= set(info["fields"])
    styles = pyogrio.read_dataframe(tmp_path / "out/results.gpkg", layer="layer_styles")
    assert {"review", "Doubt", "Type of place"} <= set(styles["styleName"])


def test_every_type_of_place_has_one_look():
    assert sorted(" ".join([*legend.TYPES.values(), "unoccupied"]).split()) == sorted(OCCUPANCY)


def test_qgis_has_nothing_to_warn_of(opened):
    assert [message for layers in opened.values() for layer in layers for message in layer["messages"]] == []


def test_every_column_of_ours_has_an_alias(sample):
    for name, frame in layers(sample).items():
        columns = list(frame.columns.drop("geometry", errors="ignore"))
        ours = columns[: columns.index("doubt")] if name == "places" else columns
        assert set(ours) <= titles_of(name).keys()


def test_styles_need_no_drawing_library():
    check = "import sys, geofia.outputs.gis.styles, geofia.outputs.workbook.write"
    check += "; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
