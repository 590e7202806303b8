import h5py
import numpy as np
import pytest
import shapely

from geofia.errors import InputError
from geofia.readers.floods.formats.hecras_mesh import read_area, velocity_fit
from geofia.readers.floods.runs import read_run
from geofia.study.model import Settings
from tests.readers.floods.model_files import NAN, OUTPUT, SETTINGS, X0, codes, near, write_plan

RISING = [[10, 11], [10.6, 11], [12, 12]]
STEPS = f"{OUTPUT}/Unsteady Time Series"


def polygons(mesh):
    return [shapely.Polygon(mesh.nodes[ring]) for ring in np.split(mesh.corners, mesh.offsets[1:-1])]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "dam.p01.hdf"


def test_cells_follow_their_bent_faces_and_ghosts_are_left_out(path):
    mesh = read_run(write_plan(path, RISING, areas=2), SETTINGS).level.lattice
    near(shapely.area(polygons(mesh)), [119, 81, 119, 81])
    assert shapely.is_valid(polygons(mesh)).all() and polygons(mesh)[2].bounds[0] == X0 + 100


def test_a_cell_within_a_millimetre_of_its_ground_is_dry(path):
    run = read_run(write_plan(path, [[10, 11], [10.002, 11.0005]]), Settings())
    near([run.level.values, run.depth.values, run.ground.values], [[10.002, NAN], [0.002, NAN], [10, 11]])
    assert run.subgrid and not run.warnings


def test_dv_is_the_peak_of_depth_times_the_speed_that_fits_the_faces(path):
    run = read_run(write_plan(path, RISING, flow=[[0, 0], [3, -4], [0, 1]], areas=2), SETTINGS)
    near(run.speed.values, [5, 1, 5, 5])
    near(run.dv.values, [3, 1, 8, 5])
    near(run.arrival.values, [30, 78, 30, 78])
    assert run.dv_from_series
    near([step.level for step in run.series.steps(np.array([1, 2]))], [[NAN, 11], [NAN, 11.6], [12, 13]])
    near([step.dv for step in run.series.steps(np.array([3]))], [[0], [5], [2]])


def test_saved_cell_velocities_win(path):
    with h5py.File(write_plan(path, RISING, flow=(9, 9)), "r+") as file:
        for axis, speed in (("X", 0.6), ("Y", -0.8)):
            file[f"{STEPS}/2D Flow Areas/Area 0/Cell Velocity - Velocity {axis}"] = np.full((3, 3), speed)
    near(read_run(path, SETTINGS).speed.values, [1, 1])


def test_the_stored_maximum_wins_over_the_steps(path):
    run = read_run(write_plan(path, RISING, peak=[12.5, 12.5]), SETTINGS)
    near(run.level.values, [12.5, 12.5])
    assert codes(run) == ["steps_miss_peak"]


def test_with_no_summary_the_steps_serve(path):
    with h5py.File(write_plan(path, RISING), "r+") as file:
        del file[f"{OUTPUT}/Summary Output"]
    run = read_run(path, SETTINGS)
    near(run.depth.values, [2, 1])
    assert codes(run) == ["peaks_from_steps"]


def test_with_no_steps_the_fastest_face_gives_the_speed(path):
    with h5py.File(write_plan(path, RISING), "r+") as file:
        del file[STEPS]
        summary = file[f"{OUTPUT}/Summary Output/2D Flow Areas/Area 0"]
        summary["Maximum Face Velocity"] = [[1, 1, 1, 1, 1, 2, 1], [9] * 7]
        summary["Minimum Face Velocity"] = [[-3, 0, 0, 0, 0, 0, 0], [9] * 7]
    run = read_run(path, SETTINGS)
    near(run.speed.values, [3, 2])
    assert run.dv is None and run.series is None


@pytest.mark.parametrize(("crs", "warned"), [("EPSG:2271", []), ("EPSG:28356", ["model_unit_differs"])])
def test_feet_are_converted_and_coordinates_are_not(path, crs, warned):
    run = read_run(write_plan(path, RISING, flow=(1, 0), units="US Customary", crs=crs), SETTINGS)
    near(
        [each.values[0] for each in (run.level, run.depth, run.speed, run.dv)],
        [3.6576, 0.6096, 0.3048, 0.1858],
    )
    assert run.level.lattice.outline.bounds[0] == X0 and codes(run) == warned


def test_the_files_units_win_over_the_studys(path):
    near(read_run(write_plan(path, RISING), Settings(units="ft")).level.values, [12, 12])


def test_a_mixed_plan_warns(path):
    with h5py.File(write_plan(path, RISING), "r+") as file:
        file["Geometry/Cross Sections/Attributes"] = np.zeros(4)
    assert codes(read_run(path, SETTINGS)) == ["one_d_not_read"]


@pytest.mark.parametrize(
    ("lost", "added", "cause"),
    [
        ("Results", None, "geometry only"),
        ("Results", "Results/Steady", "steady-flow"),
        ("Geometry", "Terrain", "not a HEC-RAS plan"),
        ("Geometry/2D Flow Areas", "Geometry/Cross Sections", "1D-only"),
        ("Results/Unsteady/Summary", None, "unfinished"),
        (OUTPUT, None, "no water levels"),
        ("Geometry/2D Flow Areas/Area 0/FacePoints Coordinate", None, "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(path, lost, added, cause):
    with h5py.File(write_plan(path, RISING), "r+") as file:
        del file[lost]
        if added:
            file.create_group(added)
    with pytest.raises(InputError, match=cause):
        read_run(path, SETTINGS)


def test_an_unstable_run_is_refused_in_the_models_words(path):
    with h5py.File(write_plan(path, RISING), "r+") as file:
        file["Results/Unsteady/Summary"].attrs["Solution"] = np.bytes_("Unsteady Went Unstable")
    with pytest.raises(InputError, match=r"unfinished run .*Went Unstable"):
        read_run(path, SETTINGS)


@pytest.mark.parametrize("name", ["temp.p01", "BoxModel.p02", "Muncie2DOnly_SI.p01", "baldeagle_multi2d"])
def test_outlines_have_the_areas_that_hec_ras_computed(shared, name):
    path = shared / "data/hecras" / f"{name}.hdf"
    found = shapely.area(polygons(read_run(path, SETTINGS).level.lattice))
    with h5py.File(path) as file:
        areas = [each for each in file["Geometry/2D Flow Areas"].values() if isinstance(each, h5py.Group)]
        expected = [
            each["Cells Surface Area"][()][np.isfinite(each["Cells Minimum Elevation"])] for each in areas
        ]
    np.testing.assert_allclose(found, np.concatenate(expected), rtol=1e-3)


def test_fitted_velocities_match_those_that_hec_ras_saved(shared):
    with h5py.File(shared / "data/hecras/BoxModel.p02.hdf") as file:
        area, steps = read_area("Box", file["Geometry/2D Flow Areas/Box"]), file[f"{STEPS}/2D Flow Areas/Box"]
        found = velocity_fit(area, np.arange(9)) @ steps["Face Velocity"][-1]
        x, y = (steps[f"Cell Velocity - Velocity {axis}"][-1, :9] for axis in "XY")
    assert abs(found - (x + 1j * y)).max() < 0.05 * np.hypot(x, y).max()
