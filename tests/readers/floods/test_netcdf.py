import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia.errors import InputError
from geofia.readers.floods.runs import read_run
from geofia.study.model import RunGrids, Settings
from tests.readers.floods.model_files import NAN, SETTINGS, X0, Y0, codes, near, values, write_netcdf

DEPTH = [[1, 2, NAN], [4, 5, 6]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.nc"


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.isel(static_time=0),
        lambda data: data.isel(y=slice(None, None, -1), x=slice(None, None, -1)),
        lambda data: data.transpose("x", "static_time", "y"),
        lambda data: data.rename(x="X", y="Northing", maximum_depth="Maximum_Depth"),
        lambda data: data.drop_encoding().fillna(-999),
    ],
)
def test_any_layout_gives_the_same_north_up_grid(path, change):
    run = read_run(write_netcdf(path, change=change, maximum_depth=[DEPTH]), Settings())
    near(values(run.depth), DEPTH)
    assert run.depth.lattice.outline.bounds == (X0, Y0, X0 + 30, Y0 + 20)
    assert run.depth.lattice.crs.to_epsg() == 28356


@settings(max_examples=20)
@given(st.lists(st.integers(0, 9), min_size=4, max_size=4))
def test_a_window_is_that_part_of_the_grid(tmp_path, ends):
    depth = np.where(np.arange(81) % 4 > 1, np.arange(81), NAN).reshape(9, 9)
    path = tmp_path / "a.nc"
    run = read_run(path if path.exists() else write_netcdf(path, maximum_depth=depth), SETTINGS)
    rows, columns = slice(*sorted(ends[:2])), slice(*sorted(ends[2:]))
    near(run.depth.read(rows, columns), depth[rows, columns])


def test_a_series_gives_peaks_dv_and_arrival(path):
    # The north-west cell is a river that is 1 m deep from the start; the south-west one never rises.
    depth = [[[1, NAN], [1, NAN]], [[1.1, 0.6], [1, NAN]], [[2.1, 0.5], [1, 0.2]]]
    speed = np.multiply.outer([1, 3, 0.5], np.ones((2, 2)))
    run = read_run(write_netcdf(path, [2, 2.5, 3], depth=depth, magnitude_of_velocity=speed), SETTINGS)
    near(values(run.depth), [[2.1, 0.6], [1, 0.2]])
    near(values(run.dv), [[3.3, 1.8], [3, 0.1]])
    near(values(run.arrival), [[120 + 36, 120 + 15], [NAN, NAN]])  # The first step is at 2 hours.
    assert run.dv_from_series and codes(run) == ["peaks_from_steps"]
    near(
        [(step.minutes, *step.speed) for step in run.series.steps(np.array([1]))],
        [[120, NAN], [150, 3], [180, 0.5]],
    )


def test_a_series_of_levels_alone(path):
    level = [[[11, NAN], [NAN, NAN]], [[11.6, 12], [NAN, NAN]]]
    near(
        values(read_run(write_netcdf(path, [0, 1], water_level=level), SETTINGS).arrival),
        [[30, 60], [NAN, NAN]],
    )


def test_the_models_own_peaks_win(path):
    ones = np.ones((2, 2, 3))
    layers = {"depth": ones, "hazard_z0": ones, "maximum_depth": [DEPTH], "maximum_z0": ones[:1] * 7}
    run = read_run(write_netcdf(path, [0, 1], **layers), SETTINGS)
    near(values(run.depth), DEPTH)
    near(values(run.dv), ones[0] * 7)
    assert not run.dv_from_series and not run.warnings


def test_a_stated_unit_wins(path):
    def in_feet(data):
        data["maximum_depth"].attrs["units"] = "ft"
        return data

    near(
        values(read_run(write_netcdf(path, change=in_feet, maximum_depth=DEPTH), SETTINGS).depth)[0, 0],
        0.3048,
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.assign_attrs(data_type=2), "cell-centred"),
        (lambda data: data.rename(maximum_depth="rain"), "only: rain"),
        (lambda data: data.assign_coords(x=[0.0, 10, 30]), "evenly spaced"),
        (lambda data: data.drop_vars("x"), "not a grid"),
        (lambda data: data.drop_vars("crs"), "no coordinate reference system"),
    ],
)
def test_what_cannot_be_read_is_named(path, change, cause):
    with pytest.raises(InputError, match=cause):
        read_run(write_netcdf(path, change=change, maximum_depth=DEPTH), Settings())


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("lost", [40, 20_000])
def test_a_cut_file_is_never_read_as_dry(path, form, lost):
    write_netcdf(
        path,
        form=form,
        change=lambda data: data[["x", "y", "crs", "maximum_depth"]],
        maximum_depth=np.ones((99, 99)),
    )
    near(values(read_run(path, SETTINGS).depth), np.ones((99, 99)))
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="cut short"):
        read_run(path, SETTINGS)


def test_a_whole_run_is_not_one_grid(path):
    write_netcdf(path, maximum_depth=DEPTH, maximum_water_level=DEPTH)
    with pytest.raises(InputError, match=r"level: .* is a whole run"):
        read_run(RunGrids(level=path), SETTINGS)


def test_tuflows_file_reads_as_it_does_in_gdal(shared):
    path = shared / "data/tuflow/EG00_001.nc"
    run = read_run(path, Settings())
    with rasterio.open(f'netcdf:"{path}":maximum_water_level') as file:
        near(values(run.level), file.read(1, masked=True).filled(NAN), 0)
        assert run.level.lattice.transform.almost_equals(file.transform)
    first = next(run.series.steps(np.arange(values(run.level).size)))
    assert np.nanmin(first.dv) >= 0  # The file holds -177.
