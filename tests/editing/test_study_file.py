import json
import re
import tomllib

import pytest

STUDY = """\
# Checked by AB.
[study]
name = "Old"   # the owner's name for it

[Buildings]
# From the council.
Path = "gis\\buildings.gpkg"  # 2024 edition
layer = "footprints"  # not the roofs

[inventory]
addresses = "gis/addresses.gpkg"  # the state's

[[scenario]]
name = "Sunny day"
[scenario.failure]
level = "h.tif"  # run 12

# The flood of record.
[[scenario]]
name = "Flood"
failure = "grids/Q100_Breach"  # overtopping
no_failure = "grids/Q100"

# The last word.
"""


@pytest.fixture
def edit(tmp_path, cli):
    path = tmp_path / "study.toml"
    path.write_bytes(STUDY.replace("\n", "\r\n").encode())

    def change(*words):
        done = cli("edit", path, *words)
        assert done.exit_code == 0, done.stderr
        data = path.read_bytes()
        assert [each for each in re.findall("#.*", STUDY) if each not in data.decode()] == []
        assert data.count(b"\n") == data.count(b"\r\n")
        return tomllib.loads(data.decode())

    change.path = path
    return change


def test_listing_changes_nothing(edit, cli):
    before = edit.path.read_bytes()
    result = json.loads(cli("--machine", "edit", edit.path).stdout.splitlines()[-2])
    inputs = {each["role"]: (each["paths"], each["layer"]) for each in result["inputs"]}
    assert inputs["buildings"] == (["gis/buildings.gpkg"], "footprints")
    assert (inputs["addresses"], inputs["roads"]) == ((["gis/addresses.gpkg"], ""), ([], ""))
    assert [each["failure"] for each in result["scenarios"]] == [{"level": "h.tif"}, "grids/Q100_Breach"]
    assert edit.path.read_bytes() == before


def test_a_new_file_does_not_take_the_old_ones_layer(edit, tmp_path):
    assert edit("--use", "buildings", tmp_path / "Ō.shp")["Buildings"] == {"Path": "Ō.shp"}


def test_inputs_are_added_filtered_and_dropped(edit, tmp_path):
    tables = edit("--use", "addresses", tmp_path / "all.gpkg", "--layer", "a", "--where", "\"s\" = 'P'")
    assert tables["inventory"]["addresses"] == {"path": "all.gpkg", "layer": "a", "where": "\"s\" = 'P'"}
    tables = edit("--use", "terrain", tmp_path / "1.tif", "--use", "terrain", tmp_path.parent / "2.tif")
    assert tables["terrain"] == {"path": ["1.tif", "../2.tif"]}
    assert edit("--use", "parcels", tmp_path / "lots.shp")["inventory"]["parcels"] == {"path": "lots.shp"}
    tables = edit("--drop", "terrain", "--drop", "addresses", "--set", "buildings.columns.id", "1.10")
    assert ("terrain" in tables, list(tables["inventory"])) == (False, ["parcels"])
    assert tables["Buildings"]["columns"] == {"id": "1.10"}


def test_scenarios_are_changed_added_and_removed(edit, tmp_path):
    edit(
        "--file",
        "scenario.1.failure",
        tmp_path / "a.xmdf",
        "--file",
        "scenario.2.failure.depth",
        tmp_path / "d.tif",
    )
    tables = edit("--set", "scenario.3.name", "PMF", "--set", "scenario.2.aep", "0.01")
    assert tables["scenario"] == [
        {"name": "Sunny day", "failure": "a.xmdf"},
        {"name": "Flood", "failure": {"depth": "d.tif"}, "no_failure": "grids/Q100", "aep": 0.01},
        {"name": "PMF"},
    ]
    assert [each["name"] for each in edit("--remove", "scenario.1")["scenario"]] == ["Flood", "PMF"]
    assert "scenario" not in edit("--remove", "scenario.2", "--remove", "scenario.1")
    assert edit("--set", "scenario.1.name", "Again")["scenario"] == [{"name": "Again"}]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--set", "study.nmae", "x"], "'name'"),
        (["--set", "scenario.9.name", "x"], "scenario.9.name"),
        (["--use", "raods", "r.shp"], "'roads'"),
        (["--use", "counts", "c.csv"], "roads first"),
        (["--use", "survey", "s.gpkg", "--where", "a = 1"], "whole file"),
    ],
)
def test_a_wrong_change_leaves_the_file(edit, cli, words, said):
    before = edit.path.read_bytes()
    done = cli("edit", edit.path, "--set", "study.crs", "EPSG:28356", *words)
    assert (done.exit_code, said in done.stderr, edit.path.read_bytes()) == (2, True, before)


def test_a_study_is_built_from_nothing(valley, cli):
    path, grid = valley.folder / "new.toml", valley.folder / valley.grid(1)
    cli("edit", path, "--create", "--use", "buildings", valley.folder / "places.geojson")
    cli("edit", path, "--set", "scenario.1.name", "Sunny", "--file", "scenario.1.failure.depth", grid)
    assert "1 place" in cli("check", path).stdout
