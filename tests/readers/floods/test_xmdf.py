import h5py
import numpy as np
import pytest

from geofia.errors import InputError
from geofia.readers.floods.runs import read_run
from geofia.study.model import Settings
from tests.readers.floods.model_files import EPSG, NAN, SETTINGS, codes, near, write_2dm, write_xmdf

# The first node is dry beside a wall, and holds a level 16 m too high.
PEAKS = {
    "Water Level": [27, 11, 11.3, 11.6, 9.9, 9.9],
    "Depth": [0, 1, 1.3, 1.6, 0, 0],
    "Velocity": [9, 1, 3, 2, 0, 0],
    "Z0": [9, 0.5, 0.7, 2.5, 0, 0],
}


@pytest.fixture
def path(tmp_path):
    write_2dm(tmp_path / "a.2dm")
    return tmp_path / "a.xmdf"


def test_an_active_element_has_the_mean_level_and_highest_speed_of_its_wet_nodes(path):
    run = read_run(write_xmdf(path, PEAKS, active=[[1, 0]]), SETTINGS)
    near([each.values for each in run.fields], [[11.3, NAN], [1.3, NAN], [3, NAN], [2.5, NAN]])
    assert [file.name for file in run.files] == ["a.xmdf", "a.2dm"]
    assert not (run.dv_from_series or run.series or run.warnings)


def test_feet(path):
    run = read_run(write_xmdf(path, PEAKS, active=[[1, 0]]), Settings(crs=EPSG, units="ft"))
    near([each.values[0] for each in run.fields], [3.44424, 0.39624, 0.9144, 0.23226])


def test_the_vector_among_the_maximums_is_no_speed(path):
    peaks = {"Depth": PEAKS["Depth"], "Vector Velocity": [[3, 4]] * 6}
    assert read_run(write_xmdf(path, peaks), SETTINGS).speed is None


def test_with_no_depths_dry_nodes_are_told_by_their_height(path):
    levels = {"Water Level": [9.5, 11, 11.3, 11.6, 9.9, 9.9]}
    run = read_run(write_xmdf(path, levels, active=[[1, 0]]), SETTINGS)
    near(run.level.values, [11.3, NAN])
    assert run.depth is None and codes(run) == ["wet_nodes_inferred"]


@pytest.mark.parametrize("velocity", ["Velocity", "Vector Velocity"])
def test_a_series_gives_the_true_peak_dv_and_the_arrival(path, velocity):
    speeds = np.outer([0, 3, 0.5], np.ones(6))
    steps = {
        "Depth": np.outer([0, 0.6, 2], np.ones(6)),
        velocity: speeds if velocity == "Velocity" else speeds[..., None] * [0.6, -0.8],
    }
    run = read_run(write_xmdf(path, None, steps, [[0, 0], [1, 0], [1, 1]], [5, 6, 7]), SETTINGS)
    near(run.depth.values, [2, 2])
    near(run.dv.values, [1.8, 1.0])  # Not 2 x 3.
    near(run.arrival.values, [300 + 30, 300 + 69])  # The first step is at 5 hours.
    assert run.dv_from_series and codes(run) == ["peaks_from_steps"]
    found = list(run.series.steps(np.array([1])))
    near(
        [(step.minutes, *step.dv, *step.level) for step in found],
        [[300, NAN, NAN], [360, NAN, NAN], [420, 1, NAN]],
    )


def test_maximums_win_over_steps_and_a_missed_peak_is_reported(path):
    steps = {"Depth": np.outer([0, 0.5], np.ones(6)), "Velocity": np.ones((2, 6))}
    run = read_run(write_xmdf(path, {"Depth": [2] * 6}, steps, [[0, 0], [1, 1]], [0, 1]), SETTINGS)
    near([run.depth.values, run.dv.values], [[2, 2], [0.5, 0.5]])
    assert codes(run) == ["steps_miss_peak"]


@pytest.mark.parametrize("depths", [[1, 1, 1, 1, 3, 3], [1, 1, 1, 1, 3, 77, 77, 3]])
def test_gaps_in_ids_whether_or_not_the_results_keep_their_places(path, depths):
    mesh = path.with_suffix(".2dm")
    mesh.write_text(mesh.read_text("ascii").replace("ND 6", "ND 8").replace("5 6 4", "5 8 4"), "ascii")
    near(read_run(write_xmdf(path, {"Depth": depths}), SETTINGS).depth.values, [1, 2])


def test_line_elements_keep_their_place_among_the_flags(path):
    mesh = path.with_suffix(".2dm")
    mesh.write_text(mesh.read_text("ascii").replace("E4Q 2", "E2L 2 1 2 1\nE4Q 3"), "ascii")
    near(read_run(write_xmdf(path, {"Depth": [1] * 6}, active=[[0, 0, 1]]), SETTINGS).depth.values, [NAN, 1])


@pytest.mark.parametrize("name", ["b.xmdf", "b.xmdf.sup", "b"])
def test_a_sup_file_names_the_mesh(path, name):
    write_xmdf(path.with_name("b.xmdf"), PEAKS)
    path.with_name("b.xmdf.sup").write_bytes(b'SUPER\r\nMESH2D "D:\\Jobs\\A.2DM"\r\nDATA "b.xmdf"\r\n')
    run = read_run(path.with_name(name), SETTINGS)
    assert [file.name.lower() for file in run.files] == ["b.xmdf", "a.2dm", "b.xmdf.sup"]


def test_another_runs_mesh_is_refused(path):
    write_2dm(path.with_suffix(".2dm"), 3)
    with pytest.raises(InputError, match=r"results for 6 nodes, but its mesh a\.2dm has 8"):
        read_run(write_xmdf(path, PEAKS), SETTINGS)


def test_every_problem_is_told_at_once(tmp_path):
    h5py.File(tmp_path / "a.xmdf", "w").close()
    with pytest.raises(InputError) as caught:
        read_run(tmp_path / "a.xmdf", Settings())
    water, mesh, crs = caught.value.problems
    assert "no 'Water Level' or 'Depth'" in water and "needs its mesh, a.2dm" in mesh and "(CRS)" in crs
