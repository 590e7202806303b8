"""Runs by name: TUFLOW's grids, RAS Mapper's folders, and finding and describing runs."""

import pytest

from geofia.errors import InputError
from geofia.folders import folders_under
from geofia.readers.floods.describe import describe_run
from geofia.readers.floods.runs import read_run, survey
from geofia.study.model import RunGrids, Settings
from tests.readers.floods.model_files import (
    NAN,
    SETTINGS,
    X0,
    Y0,
    codes,
    near,
    values,
    write_2dm,
    write_grid,
    write_netcdf,
    write_plan,
    write_xmdf,
)


def numbered(folder, *names, **more):
    """Each grid holds its place in the list, from 1."""
    for number, name in enumerate(names, 1):
        write_grid(folder / name, [[number]], **more)


def firsts(run):
    keys = ("level", "depth", "speed", "dv", "duration", "arrival")
    return {key: round(float(values(getattr(run, key))[0, 0]), 4) for key in keys if getattr(run, key)}


@pytest.mark.parametrize("name", ["Dam_h_1.0p+A", "dam_H_1.0P+a_", "Dam_h_1.0p+A_d_MAX.asc"])
def test_a_prefix_takes_its_own_peaks_and_nothing_else(tmp_path, name):
    peaks = ["h_Max.tif", "d_MAX.asc", "v_max.flt", "Z0_Max.tif", "TDur_0.300m.tif", "TExc_0.300m.tif"]
    others = [
        "TMax_h",
        "dt_Min",
        "DEM_Z",
        "ZAEM1_Max",
        "h_001_00",
        "h_Maximum",
        "Breach_h_Max",
        "{Town}_d_Max",
    ]
    numbered(tmp_path, *(f"Dam_h_1.0p+A_{each}" for each in (*peaks, *(f"{other}.tif" for other in others))))
    run = read_run(tmp_path / name, SETTINGS)
    assert firsts(run) == {"level": 1, "depth": 2, "speed": 3, "dv": 4, "duration": 300, "arrival": 360}
    assert run.ground is None and not run.warnings
    assert {"Dam_h_1.0p+A_v_max.hdr", "Dam_h_1.0p+A_d_MAX.prj"} <= {file.name for file in run.files}


def test_high_resolution_grids_are_preferred_and_it_is_said(tmp_path):
    numbered(tmp_path, "A_h_Max.tif", "A_h_HR_Max.flt", "A_d_Max.tif", "A_d_HR_Max.tif", "A_Z0_Max.tif")
    run = read_run(tmp_path / "A", SETTINGS)
    assert firsts(run) == {"level": 2, "depth": 4, "dv": 5} and codes(run) == ["high_resolution"]


@pytest.mark.parametrize(
    ("cutoffs", "minutes", "warned"),
    [(["0.100m", "0.300m", "0.500m"], 120, []), (["0.500m", "0.050m", "0.100m"], 180, ["duration_cutoff"])],
)
def test_the_duration_nearest_to_the_hazard_depth(tmp_path, cutoffs, minutes, warned):
    numbered(tmp_path, *(f"A_TDur_{cutoff}.tif" for cutoff in cutoffs), "A_h_Max.tif")
    run = read_run(tmp_path / "A", SETTINGS)
    assert firsts(run)["duration"] == minutes and codes(run) == warned


def test_added_text_is_never_mixed_in_silently(tmp_path):
    numbered(tmp_path, "A_h_Max_clip.tif", "A_d_Max_clip.tif")
    run = read_run(tmp_path / "A", SETTINGS)
    assert firsts(run) == {"level": 1, "depth": 2} and codes(run) == ["run_name_extended"]
    numbered(tmp_path, "A_d_Max_diff.tif")
    with pytest.raises(InputError, match="A_clip, A_diff"):
        read_run(tmp_path / "A", SETTINGS)
    numbered(tmp_path, "A_h_Max.tif")
    run = read_run(tmp_path / "A", SETTINGS)
    assert firsts(run) == {"level": 1} and codes(run) == ["run_name_extended"]
    assert firsts(read_run(tmp_path / "A_diff", SETTINGS)) == {"depth": 1}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Sunny_dya", "Did you mean 'Sunny_day'"),
        ("Fast", "no _h_Max or _d_Max"),
        ("plain.tif", "say what it holds"),
        (".", "holds 2 runs"),
        ("empty", "holds no run"),
        ("nowhere/run", "does not exist"),
    ],
)
def test_wrong_names(tmp_path, name, cause):
    numbered(tmp_path, "Sunny_day_h_Max.tif", "PMF_h_Max.tif", "Fast_V_Max.tif", "plain.tif")
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match=cause):
        read_run(tmp_path / name, SETTINGS)


def test_each_wrong_grid_is_named_with_its_key(tmp_path):
    with pytest.raises(InputError) as caught:
        read_run(RunGrids(level=tmp_path / "a.tif", velocity=tmp_path / "b.tif"), SETTINGS)
    assert [problem.split(":")[0] for problem in caught.value.problems] == ["level", "velocity"]


def test_a_ras_mapper_folder_in_feet(tmp_path):
    maps = ["WSE (Max)", "Depth (Max)", "Velocity (Max)", "D _ V (Max)"]
    others = ["D _ V^2 (Max)", "Depth (Min)", "WSE (02JAN1900 01 00 00)"]
    numbered(tmp_path, *(f"{name}.Terrain.a.tif" for name in (*maps, *others)), UNITS="feet")
    numbered(tmp_path, "Duration (1ft hrs).Terrain.a.tif", "Arrival Time (0.1ft hrs).Terrain.a.tif")
    run = read_run(tmp_path, SETTINGS)
    expected = {
        "level": 0.3048,
        "depth": 0.6096,
        "speed": 0.9144,
        "dv": 0.3716,
        "duration": 60,
        "arrival": 120,
    }
    assert firsts(run) == expected and not run.warnings


def test_ras_mapper_tiles_are_joined_unless_a_vrt_says_which_count(tmp_path):
    write_grid(tmp_path / "Depth (Max).T.a.tif", [[10]], UNITS="feet")
    write_grid(tmp_path / "Depth (Max).T.b.tif", [[20]], left=X0 + 20, UNITS="feet")
    near(values(read_run(tmp_path, SETTINGS).depth), [[3.048, NAN, 6.096]])
    write_grid(tmp_path / "Depth (Max).Old.a.tif", [[7]])
    with pytest.raises(InputError, match="several terrains"):
        read_run(tmp_path, SETTINGS)
    near(values(read_run(tmp_path / "Depth (Max).Old.a.tif", SETTINGS).depth), [[7]])
    (tmp_path / "Depth (Max).vrt").write_text(
        f'<VRTDataset rasterXSize="1" rasterYSize="1"><GeoTransform>{X0},10,0,{Y0 + 10},0,-10</GeoTransform>'
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">'
        "Depth (Max).T.a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
        "ascii",
    )
    run = read_run(tmp_path, SETTINGS)
    near(values(run.depth), [[3.048]])
    assert [file.name for file in run.files] == ["Depth (Max).vrt", "Depth (Max).T.a.tif"]


def test_each_simulation_is_found_once_by_a_name_that_reads(tmp_path):
    numbered(tmp_path, "tuflow/grids/A_h_Max.tif", "tuflow/grids/A_Z0_Max.tif", "tuflow/grids/B_h_Max.tif")
    numbered(tmp_path, "ras/Breach/WSE (Max).T.a.tif", "results/Z_d_Max.tif", "dem.tif")
    (tmp_path / "results/.geofia-results.json").write_text("{}", "ascii")
    for name in "AB":
        write_xmdf(tmp_path / f"tuflow/{name}.xmdf", {"Depth": [1] * 6})
        write_2dm(tmp_path / f"tuflow/{name}.2dm")
    write_netcdf(tmp_path / "tuflow/C.nc", maximum_depth=[[1, 1], [1, 1]])
    write_netcdf(tmp_path / "tuflow/rain.nc", rain=[[1, 1], [1, 1]])
    write_plan(tmp_path / "ras/dam.p01.hdf", [[11, 11]])
    write_plan(tmp_path / "other.p01.hdf", [[11, 11]])
    (tmp_path / "ras/dam.g01.hdf").write_bytes(b"")
    runs = survey(folders_under(tmp_path)).runs
    names = ["other.p01.hdf", "ras/Breach", "tuflow/B.xmdf", "tuflow/C.nc", "tuflow/grids/A"]
    assert [run.relative_to(tmp_path).as_posix() for run in runs] == names
    assert all(read_run(run, SETTINGS).water for run in runs)


def test_a_plan_by_the_name_of_its_text_file(tmp_path):
    write_plan(tmp_path / "dam.p01.hdf", [[11, 11]])
    (tmp_path / "dam.p01").write_text("Plan Title=Breach", "ascii")
    assert read_run(tmp_path / "dam.p01", Settings()).subgrid


def test_a_run_is_described_with_or_without_a_crs(tmp_path):
    write_grid(tmp_path / "A_d_Max.asc", [[1, 2]], crs=None)
    lines = dict(describe_run(tmp_path / "A"))
    assert lines["Depth"] == "A_d_Max.asc: 2 x 1 cells of 10" and lines["CRS"].startswith("none")
    lines = dict(describe_run(write_plan(tmp_path / "a.hdf", [[11, 11], [12, 12]])))
    assert "EPSG:28356" in lines["CRS"] and lines["Time steps"] == "2, over 60 minutes"
    lines = dict(describe_run(write_plan(tmp_path / "a.hdf", [[11, 11]], units="US Customary", crs=None)))
    assert lines["CRS"].startswith("none") and "Warning" not in lines
