import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geofia
from geofia.study.model import load_study

SAMPLE = Path(__file__).parents[2] / "sample_data/example_creek"
X, Y = 500_000, 7_000_000


def grid(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"ncols 9\nnrows 3\nxllcorner {X}\nyllcorner {Y}\ncellsize 10\nNODATA_value -999"
    np.savetxt(path, np.full((3, 9), value), "%.2f", header=header, comments="")


def layer(path, shapes, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    gpd.GeoDataFrame(columns, geometry=shapes, crs=28356).to_file(path)


@pytest.fixture
def project(tmp_path):
    """A consultant's folder. The failure floods everything to 1 m, and the flood alone nothing."""
    for run, depth in (("Breach/EC_1pct", 1), ("No breach/EC_1pct", 0), ("ss/EC_SDF", 9)):
        grid(tmp_path / f"TUFLOW/{run}_d_Max.asc", depth)
    grid(tmp_path / "LiDAR/tile_1.asc", 10)
    boxes = [shapely.box(X + 20 * n + 2, Y + 12, X + 20 * n + 8, Y + 18) for n in range(4)]
    columns = {
        "BLD_ID": ["01", "02", "03", "04"],
        "USE": ["House", "House", 'R"2', "Shed"],
        "status": ["Current", "Superseded", None, "Current"],
    }
    layer(tmp_path / "GIS/Buildings_EC_Dam.shp", boxes, **columns)
    layer(tmp_path / "GIS/2d_mat_buildings_R.shp", boxes, population=[9] * 4)
    layer(tmp_path / "GIS/DCDB.gpkg", [shapely.box(X, Y, X + 90, Y + 30)], lotplan=["1RP1"])
    layer(tmp_path / "GIS/Catchment_Dam.gpkg", [shapely.box(X, Y, X + 90, Y + 30)])
    layer(tmp_path / "GIS/roads.gpkg", [shapely.LineString([(X, Y + 5), (X + 80, Y + 5)])], STREET=["Low Rd"])
    (tmp_path / "occupancy survey.csv").write_text("BLD_ID;Occupants\n1;5\n")
    (tmp_path / "traffic.csv").write_text("ROAD_NAME,AADT_2019,AADT_2024\nLOW ROAD,10,960\n")
    return tmp_path


def test_a_consultants_folder(cli, project):
    result = cli("init", project)
    assert result.exit_code == 0
    assert 'R"2 (1)' in result.stderr
    study = load_study(project / "study.toml")
    assert (study.settings.crs, study.exclusions) == ("EPSG:28356", None)
    assert [(each.name, each.aep) for each in study.scenarios] == [("1% AEP", 0.01)]
    # 5 surveyed, 2.8 in the house of unknown type, and 960 vehicles a day for 15 minutes.
    assert geofia.assess(study).par == pytest.approx(5 + 2.8 + 10)
    assert "no_failure has its failure's flood" in result.stdout


def test_a_raw_job_drafts_its_inventory(cli, tmp_path):
    assert cli("demo", tmp_path / "job", "--raw").exit_code == 0
    assert cli("init", tmp_path / "job").exit_code == 0
    study = load_study(tmp_path / "job/study.toml")
    sources = (study.inventory.addresses, study.inventory.parcels, study.inventory.land_use)
    assert [each.path.stem for each in sources] == ["addresses", "cadastre", "zoning"]
    text = (tmp_path / "job/study.toml").read_text(encoding="utf-8")
    assert '# "Tourist accommodation" = ""' in text and '# "Local" = 0' in text and "Walkway" not in text


def test_a_models_own_layers_and_check_grids_are_passed_over(cli, tmp_path):
    grid(tmp_path / "grids/Dam_SDF_001_d_Max.asc", 1)
    grid(tmp_path / "check/Dam_SDF_001_DEM_Zmin.asc", 9)
    grid(tmp_path / "survey/LiDAR.asc", 10)
    boxes = gpd.GeoDataFrame(geometry=[shapely.box(X + n, Y, X + n + 9, Y + 9) for n in (0, 20)], crs=28356)
    boxes.to_file(tmp_path / "Dam_001.gpkg", layer="2d_mat_Dam_001_R")
    boxes.to_file(tmp_path / "sw.gpkg", layer="Hydrology--Areas")
    assert "No layer of buildings" in cli("init", tmp_path).stderr
    assert 'path = "survey/LiDAR.asc"' in (tmp_path / "study.toml").read_text(encoding="utf-8")


def test_the_sample_drafts_to_the_same_par(cli, sample, tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "copy")
    (folder / "results").mkdir()
    (folder / "results/summary.json").write_text("{}")
    shutil.copy(SAMPLE / "gis/buildings.gpkg", folder / "results/results.gpkg")
    result = cli("init", folder, "--out", tmp_path / "elsewhere/draft.toml")
    assert (result.exit_code, result.stderr) == (0, "")
    drafted = geofia.assess(load_study(tmp_path / "elsewhere/draft.toml"))
    assert drafted.scenarios["par"].tolist() == sample.scenarios["par"].tolist()


def test_init_never_overwrites_and_needs_inputs(cli, tmp_path):
    assert "no flood results and no buildings" in cli("init", tmp_path).stderr
    (tmp_path / "study.toml").write_text("mine")
    result = cli("init", tmp_path)
    assert (result.exit_code, (tmp_path / "study.toml").read_text()) == (2, "mine")
    assert "exists" in result.stderr


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        (".", ["1% AEP, no failure", "traffic.csv", "counts"]),
        ("GIS/Buildings_EC_Dam.shp", ["4 polygons", "EPSG:28356", "Current, Superseded (1 blank)"]),
        ("LiDAR/tile_1.asc", ["9 x 3, each 10 x 10", "none stated", "10 to 10, in 100.0% of cells"]),
        ("TUFLOW/Breach/EC_1pct", ["EC_1pct_d_Max.asc"]),
        ("traffic.csv", ["1, from row 2", "name = ROAD_NAME"]),
    ],
)
def test_inspect(cli, project, name, facts):
    result = cli("inspect", project / name)
    assert result.exit_code == 0
    assert [fact for fact in facts if fact not in result.stdout] == []


@pytest.mark.parametrize("name", ["a.gpkg", "a.tif", "a.laz", "a.hdf", "a.xlsx", "a.zip", "a.docx"])
def test_inspect_refuses_a_foreign_file(cli, tmp_path, name):
    (tmp_path / name).write_bytes(bytes(range(256)))
    for path in (tmp_path / name, tmp_path / "missing" / name):
        result = cli("inspect", path)
        assert result.exit_code == 2
        assert name in result.stderr
