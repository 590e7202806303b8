"""Model results and LiDAR, from the study file to the PAR."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from geofia import assess, load_study
from tests.readers.floods.model_files import (
    NAN,
    X0,
    Y0,
    near,
    survey,
    write_2dm,
    write_cloud,
    write_grid,
    write_netcdf,
    write_plan,
    write_study,
    write_xmdf,
)

REAL_RUNS = {
    "tuflow/EG00_001.nc": 32760,
    "tuflow/EG00_001.xmdf": 32760,
    "tuflow/EG13_001.xmdf": 32760,
    "tuflow/M10_5m_001.xmdf": 32760,
    "hecras/temp.p01.hdf": 5551,
    "hecras/baldeagle_multi2d.hdf": 2271,
    "hecras/Muncie2DOnly_SI.p01.hdf": 6458,
    "hecras/BoxModel.p02.hdf": 2289,
    "hecras/WSE (Max).Terrain.muncie_clip.tif": 2965,
}
ONE_PLACE = {"x": [X0 + 5], "y": [Y0 + 5]}


@pytest.mark.parametrize(("name", "epsg"), REAL_RUNS.items())
def test_real_results_give_their_expected_levels(shared, cli, tmp_path, name, epsg):
    path = shared / "data" / name
    expected = pd.read_csv(path.parent / "expected.csv").query("file == @path.name")
    places = {"id": expected.index, "x": expected["x"], "y": expected["y"], "plinth": 0}
    result = cli("run", write_study(tmp_path, path, places, f"EPSG:{epsg}"), "--only", "gpkg")
    assert result.exit_code == 0, result.stderr
    found = gpd.read_file(tmp_path / "results/results.gpkg", layer="place_results")
    found = found[~found["flags"].fillna("").str.contains("adjoining_only")].set_index("id")
    assert len(expected) >= 4
    near(found["level_failure"].reindex(expected.index.astype(str)), expected["level"], 0.0011)


@pytest.mark.parametrize(
    ("name", "cause"), [("temp.g01.hdf", "geometry only"), ("FLODENCR.p01.hdf", "steady")]
)
def test_real_plans_that_must_be_refused(shared, cli, tmp_path, name, cause):
    result = cli("run", write_study(tmp_path, shared / "data/hecras" / name, ONE_PLACE))
    assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.parametrize("form", [".tif", ".asc", ".flt", ".nc", "RAS Mapper"])
@pytest.mark.parametrize("units", ["m", "ft"])
def test_one_flood_in_every_form_gives_one_par(tmp_path, form, units):
    # Five houses, each in a 3 x 3 patch of the northern half: too shallow, just deep enough and fast enough,
    # too slow, deep though slow, and dry.
    depth, dv = (
        np.vstack([np.tile(np.repeat(row, 3), (3, 1)), np.full((3, 15), NAN)])
        for row in ([0.299, 0.3, 0.45, 0.5, NAN], [1, 0.4, 0.399, 0.1, NAN])
    )
    unit = 0.3048 if units == "ft" else 1
    level, depth, dv = (depth + 100) / unit, depth / unit, dv / unit**2
    if form == ".nc":
        write_netcdf(tmp_path / "A.nc", maximum_water_level=[level], maximum_depth=[depth], maximum_z0=[dv])
    else:
        names = [f"A_{key}_Max{form}" for key in ("h", "d", "Z0")]
        if form == "RAS Mapper":
            names = [f"A/{key} (Max).Terrain.a.tif" for key in ("WSE", "Depth", "D _ V")]
        for name, grid in zip(names, (level, depth, dv), strict=True):
            write_grid(tmp_path / name, grid, crs=None)
    write_grid(tmp_path / "dem.tif", np.full((6, 15), 100 / unit))
    places = {"x": X0 + 15 + 30 * np.arange(5), "y": Y0 + 45}
    study = write_study(tmp_path, "A", places, more="[terrain]\npath = 'dem.tif'", study=f"units = '{units}'")
    result = assess(load_study(study))
    assert result.places["status"].tolist() == ["shallow", "at_risk", "low_hazard", "at_risk", "dry"]
    assert result.par == 5.6


def test_depth_in_a_hec_ras_cell_is_over_the_studys_terrain(tmp_path):
    write_plan(tmp_path / "dam.p01.hdf", [[10, 11], [12, 11]], flow=(1, 0))
    write_grid(tmp_path / "dem.tif", np.tile([10, 11.9, 13, 13], (2, 1)), cell=5)
    places = {"x": [X0 + 2, X0 + 7], "y": Y0 + 5.5}
    result = assess(
        load_study(write_study(tmp_path, "dam.p01.hdf", places, more="[terrain]\npath = 'dem.tif'"))
    )
    near(result.place_results["depth_failure"], [2, 0.1])
    assert result.par == 2.8 and set(result.place_results["dv_source"]) == {"time_series"}
    near(result.place_results["arrival_minutes"], [9, 9])


@pytest.mark.parametrize("name", ["a.nc", "a.xmdf", "a.hdf"])
def test_a_roads_hazard_minutes_come_from_the_series(tmp_path, name):
    depths = np.array([0, 0.6, 0.6, 0])  # An hour apart, so 0.3 m or more from 30 to 150 minutes.
    write_netcdf(tmp_path / "a.nc", range(4), depth=np.multiply.outer(depths, np.ones((2, 2))))
    write_xmdf(tmp_path / "a.xmdf", None, {"Depth": np.outer(depths, np.ones(6))}, times=range(4))
    write_2dm(tmp_path / "a.2dm")
    write_plan(tmp_path / "a.hdf", depths[:, None] + [10, 11])
    line = shapely.LineString([(X0 + 1, Y0 + 5), (X0 + 8, Y0 + 5)])
    gpd.GeoDataFrame({"name": ["Ford"], "aadt": [1440]}, geometry=[line], crs=28356).to_file(
        tmp_path / "roads.gpkg"
    )
    study = write_study(tmp_path, name, ONE_PLACE, more="[roads]\npath = 'roads.gpkg'")
    (road,) = assess(load_study(study)).road_results.itertuples()
    assert road.minutes_source == "model" and road.hazard_minutes == pytest.approx(120, abs=0.2)


def test_plinths_from_lidar_with_a_level_grid(tmp_path):
    x, y = survey(60, 30)
    house, hidden = shapely.box(10, 10, 20, 20), shapely.box(40, 10, 50, 20)
    kind = np.where(
        shapely.contains_xy(house, x, y), 6, np.where(shapely.contains_xy(hidden.buffer(2), x, y), 5, 2)
    )
    write_cloud(tmp_path / "a.laz", x, y, np.where(kind == 2, 10, 15), kind)
    write_grid(tmp_path / "A_h_Max.tif", np.full((3, 6), 11))
    places = {
        "wkt": [shapely.transform(each, lambda xy: xy + np.array([X0, Y0])).wkt for each in (house, hidden)]
    }
    result = assess(load_study(write_study(tmp_path, "A", places, more="[terrain]\npath = '*.laz'")))
    near(result.places["plinth"], [10, 10])
    assert ["thin_lidar" in flags for flags in result.places["flags"]] == [False, True] and result.par == 5.6


@pytest.mark.parametrize("name", ["a.hdf", "a.xmdf", "a.2dm", "a.nc", "a.laz"])
@pytest.mark.parametrize("damage", ["cut", "foreign", "empty"])
def test_damaged_files_exit_2_with_the_cause(cli, tmp_path, name, damage):
    write_plan(tmp_path / "a.hdf", [[11, 12]])
    write_xmdf(tmp_path / "a.xmdf", {"Depth": [1] * 6})
    write_2dm(tmp_path / "a.2dm")
    write_netcdf(tmp_path / "a.nc", maximum_depth=np.ones((2, 2)))
    write_cloud(tmp_path / "a.laz", *survey(), 10)
    data = (tmp_path / name).read_bytes()
    forms = {
        "cut": data[: len(data) * 3 // 4],
        "foreign": b"%PDF-1.7\n" + bytes(range(256)) * 9,
        "empty": b"",
    }
    (tmp_path / name).write_bytes(forms[damage])
    run = "a.xmdf" if name in ("a.2dm", "a.laz") else name
    result = cli("run", write_study(tmp_path, run, ONE_PLACE, more="[terrain]\npath = 'a.laz'"))
    message = " ".join(result.stderr.split())
    assert result.exit_code == 2 and name in message
    assert ("cut short" if damage == "cut" else " not a") in message


@pytest.mark.parametrize("unit", [1, 0.3048])
def test_a_real_plan_over_its_terrain_and_over_one_in_unstated_feet(shared, tmp_path, unit):
    folder = shared / "data/hecras"
    x, y = 125560.0, 549120.0
    with rasterio.open(folder / "subterrain_exported.tif") as file:
        ground, at = file.read(1, masked=True).filled(NAN), file.index(x, y)
        write_grid(tmp_path / "dem.tif", ground / unit, file.res[0], *file.bounds[:2], crs=None)
    plan, places = folder / "Muncie2DOnly_SI.p01.hdf", {"x": [x], "y": [y]}
    result = assess(
        load_study(write_study(tmp_path, plan, places, "EPSG:6458", "[terrain]\npath = 'dem.tif'"))
    )
    assert any("feet" in warning.message for warning in result.warnings) == (unit != 1)
    if unit == 1:
        near(result.place_results["depth_failure"], [286.822 - ground[at]], 0.002)
