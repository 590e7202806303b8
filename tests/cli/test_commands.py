import hashlib
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest
import rasterio.shutil

from tests.valley import house


def test_run_writes_the_summary_and_the_geopackage(valley, cli):
    theirs = {
        "fid": ["x", "x"],
        "geom": [1, 2],
        "status": ["Current", "Old"],
        "Depth": [1.5, 2.5],
        "PAR": [7, 8],
    }
    valley.places([house(1), house(5).centroid], **theirs)
    valley.banks([True] * 3 + [False] * 9)
    done = cli("run", valley.scenario([11] * 3 + [float("nan")] * 9).study, "--only", "gpkg")
    assert done.exit_code == 0
    assert "Category 1" in done.stdout
    assert "few_floods" in done.stderr
    assert "Warning [" not in done.stdout

    summary = json.loads((valley.folder / "results/summary.json").read_text())
    assert (summary["format"], summary["par"], summary["rating"], summary["complete"]) == (
        1,
        2.8,
        "category_1",
        True,
    )
    digest = hashlib.sha256((valley.folder / "places.geojson").read_bytes()).hexdigest()
    assert {"path": "places.geojson", "sha256": digest} in summary["inputs"]

    package = valley.folder / "results/results.gpkg"
    assert {"places", "place_results", "road_results", "impact_zones", "scenarios"} <= set(
        pyogrio.list_layers(package)[:, 0]
    )
    places = gpd.read_file(package, layer="places")
    assert places[["id", "status"]].to_numpy().tolist() == [["1", "at_risk"], ["2", "dry"]]
    kept = {
        "fid": "fid_input",
        "geom": "geom_input",
        "status": "status_input",
        "Depth": "Depth",
        "PAR": "PAR_input",
    }
    assert {name: places[ours].tolist() for name, ours in kept.items()} == theirs
    with closing(sqlite3.connect(package)) as database:
        assert database.execute("SELECT level_no_failure FROM place_results").fetchall() == [(None,)]
        assert database.execute("PRAGMA user_version").fetchone() == (10300,)


def cut_short(valley, driver, name):
    rasterio.shutil.copy(valley.folder / valley.grid(11, shape=(40, 40)), valley.folder / name, driver=driver)
    data = (valley.folder / name).read_bytes()
    (valley.folder / name).write_bytes(data[: len(data) * 2 // 3])
    valley.scenario({"level": 11, "dv": name})


def remote(valley):
    source = "<SimpleSource><SourceFilename>/vsicurl/nowhere.tif</SourceFilename></SimpleSource>"
    (valley.folder / "a.vrt").write_text(f"<VRTDataset><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>")
    valley.scenario("a.vrt")


def too_large(valley):
    size = 'rasterXSize="900000" rasterYSize="900000"'
    body = '<SRS>EPSG:28356</SRS><GeoTransform>0,1,0,9e6,0,-1</GeoTransform><VRTRasterBand band="1"/>'
    (valley.folder / "a.vrt").write_text(f"<VRTDataset {size}>{body}</VRTDataset>")
    valley.scenario("a.vrt")


FAULTS = {
    "missing file": (lambda v: v.scenario("nowhere.tif"), ["nowhere.tif", "does not exist"]),
    "misspelt key": (
        lambda v: v.tables["buildings"].update(slope_gaurd=True),
        ["slope_gaurd", "'slope_guard'"],
    ),
    "no CRS": (lambda v: v.scenario(v.grid(11, crs=None)), ["grid", "CRS", "[study]"]),
    "wrong CRS": (lambda v: v.scenario(v.grid(11, crs="EPSG:28355")), ["none of the places", "CRS"]),
    "wrong CRS without failure": (
        lambda v: v.scenario(11, v.grid(11, crs="EPSG:28355")),
        ["not overlap", "CRS"],
    ),
    "truncated TIF": (lambda v: cut_short(v, "GTiff", "cut.tif"), ["cut.tif", "truncated"]),
    "truncated ASC": (lambda v: cut_short(v, "AAIGrid", "cut.asc"), ["cut.asc", "truncated"]),
    "truncated FLT": (lambda v: cut_short(v, "EHdr", "cut.flt"), ["cut.flt", "truncated"]),
    "negative population": (
        lambda v: v.places([house(1)], population=[-2]),
        ["population", "places.geojson"],
    ),
    "flood with one run": (lambda v: v.scenario(11, aep=0.01), ["no_failure"]),
    "no ground": (lambda v: v.tables.pop("terrain"), ["no ground", "[terrain]"]),
    "remote grid": (remote, ["a.vrt", "local files"]),
    "too large": (too_large, ["a.vrt", "limit"]),
}


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize("fault", FAULTS)
def test_wrong_input_exits_2_and_names_the_cause(valley, cli, command, fault):
    spoil, words = FAULTS[fault]
    spoil(valley.scenario(11))
    done = cli(command, valley.study)
    assert done.exit_code == 2
    assert [word for word in words if word not in done.stderr] == []
    assert not (valley.folder / "results").exists()


def test_check_lists_the_faults_of_the_file_and_of_its_data_together(valley, cli):
    faults = ["negative population", "misspelt key", "missing file", "no CRS", "truncated TIF"]
    for fault in faults:
        FAULTS[fault][0](valley)
    done = cli("check", valley.study)
    assert "5 problems" in done.stderr
    assert all(word in done.stderr for fault in faults for word in FAULTS[fault][1])


def test_explain(valley, cli):
    valley.places([house(1), house(40)], id=["O'Neil", "far"])
    valley.scenario([10.2, 10.8] + [10.2] * 10).scenario(10.45, 10.25, aep=0.01)
    cli("run", valley.study, "--only", "gpkg")
    results = valley.folder / "results"
    said = cli("explain", results, "O'Neil").stdout
    for words in ("level 10.800 m", "x 500015, y 6999985", "at_risk", "small_rise", "adds 0.200 m"):
        assert words in said
    assert cli("explain", results, "far").stdout.count("outside_model") == 2
    unknown = cli("explain", results, "ONeil")
    assert (unknown.exit_code, "Did you mean 'O'Neil'" in unknown.stderr) == (2, True)


def test_demo_runs_again_but_overwrites_no_edit(tmp_path, cli):
    for _ in range(2):
        assert cli("demo", tmp_path, "--only", "").exit_code == 0
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert summary["critical_scenario"] == summary["scenarios"][3]["name"]
    (tmp_path / "study.toml").write_text("# mine")
    assert cli("demo", tmp_path).exit_code == 2
    assert (tmp_path / "study.toml").read_text() == "# mine"


def test_an_unknown_output_is_refused_before_any_work(cli):
    done = cli("run", "nowhere.toml", "--only", "gpgk")
    assert (done.exit_code, "'gpkg'" in done.stderr) == (2, True)


def test_help_loads_no_heavy_library():
    script = (
        "import sys, geofia.cli.main as m; m.geofia(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "batch" in loaded
    assert {"numpy", "pydantic", "rich"}.isdisjoint(loaded)


def test_results_in_a_folder_whose_name_reads_like_a_url(valley, cli):
    out = valley.folder / "Final! #2; done"
    assert cli("run", valley.scenario(11).study, "--out", out, "--only", "gpkg,shp").exit_code == 0
    assert "at_risk" in cli("explain", out, "1").stdout
    assert cli("run", valley.study, "--out", out / ("x" * 300), "--only", "").exit_code == 2
