"""Our own parsers give a result or an InputError, whatever a file holds."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from geofia.errors import InputError
from geofia.readers.floods.runs import read_run
from geofia.readers.grids.handles import reading
from geofia.readers.grids.raster import read_grid
from geofia.readers.plot_tables import read_traces
from tests.readers.floods.model_files import SETTINGS, values, write_2dm, write_grid, write_xmdf

WORDS = st.sampled_from(
    ["", "-1", "0", "1e999", "nan", "99999999999", "1,5", "ND", "E3T", "\n", "\0", "é", '"', "***"]
)
CHANGES = st.lists(st.tuples(st.integers(0, 200), WORDS), min_size=1, max_size=3)


def damaged(path, changes):
    words = path.read_text().replace("\n", " \n ").split(" ")
    for at, word in changes:
        words[at % len(words)] = word
    path.write_text(" ".join(words), encoding="utf-8")
    return path


@settings(max_examples=100)
@given(CHANGES)
def test_meshes_grids_and_plots(tmp_path_factory, changes):
    folder = tmp_path_factory.mktemp("fuzz")
    damaged(write_2dm(folder / "a.2dm"), changes)
    with suppress(InputError):
        assert len(values(read_run(write_xmdf(folder / "a.xmdf", {"Depth": [1] * 6}), SETTINGS).depth)) <= 2
    with suppress(InputError), reading():
        grid = damaged(write_grid(folder / "a.asc", [[1.5, 2.5], [3.5, 4.5]]), changes)
        assert values(read_grid(grid, SETTINGS, "depth").field).size <= 4
    (folder / "a.csv").write_text("Time (h) , a (m) , b (m3/s)\n0 , 1 , 2\n1 , 2 , 3\n")
    with suppress(InputError):
        assert any(read_traces([damaged(folder / "a.csv", changes)], 1))
