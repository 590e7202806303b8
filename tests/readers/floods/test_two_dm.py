import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofia.errors import InputError
from geofia.readers.floods import two_dm
from geofia.readers.floods.two_dm import read_2dm
from tests.readers.floods.model_files import write_2dm

NODES_OF = {"E2L": 2, "E3T": 3, "E4Q": 4, "E6T": 6, "E8Q": 8, "E9Q": 9}
COORDINATE = st.floats(-1e7, 1e7)


@st.composite
def meshes(draw):
    """Nodes and elements by id, and their file in one of the ways that it may be laid out."""
    ids = st.integers(1, 10**9)
    nodes = draw(st.dictionaries(ids, st.tuples(COORDINATE, COORDINATE, COORDINATE), min_size=9, max_size=14))
    element = st.tuples(st.sampled_from(list(NODES_OF)), st.permutations(list(nodes)))
    elements = draw(st.dictionaries(ids, element, max_size=6)) | {draw(ids): ("E3T", list(nodes))}
    number = draw(st.sampled_from(["{!r}", "{:.17e}", "{:+.17E}"]))
    lines = [["ND", key, *map(number.format, xyz)] for key, xyz in nodes.items()]
    lines += [[card, key, *ring[: NODES_OF[card]]] for key, (card, ring) in elements.items()]
    extra = draw(st.sampled_from([[], [1], [2, "0.", "0."]]))
    lines = [*(line + extra for line in lines), [], ["NS", 1, -2], ["NDX", "x"], ["MESHNAME", '"Réservoir"']]
    gap, indent = draw(st.sampled_from([" ", "    ", "\t"])), draw(st.sampled_from(["", "  "]))
    end, case = draw(st.sampled_from(["\n", "\r\n", " \n"])), draw(st.sampled_from([str, str.lower]))
    text = end.join(indent + gap.join(map(str, line)) for line in [["MESH2D"], *draw(st.permutations(lines))])
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return nodes, elements, (case(text) + draw(st.sampled_from(["", end]))).encode(encoding)


@given(meshes())
def test_any_layout_gives_the_mesh_that_was_written(tmp_path, monkeypatch, mesh):
    nodes, elements, data = mesh
    monkeypatch.setattr(two_dm, "_BATCH", 600)
    (path := tmp_path / "a.2dm").write_bytes(data)
    found = read_2dm(path)
    assert found.node_ids.tolist() == sorted(nodes)
    assert found.xyz.tolist() == [list(nodes[key]) for key in sorted(nodes)]
    assert found.element_ids.tolist() == sorted(elements)
    ordered = [elements[key] for key in sorted(elements)]
    assert found.is_polygon.tolist() == [card != "E2L" for card, _ in ordered]
    rings = [ring.tolist() for ring in np.split(found.node_ids[found.corners], found.offsets[1:-1])]
    assert rings == [ring[: min(NODES_OF[card], 8)] for card, ring in ordered if card != "E2L"]


@given(st.integers(0, 400), st.integers(0, 5), st.binary(max_size=6))
def test_damage_gives_a_sound_mesh_or_a_message(tmp_path, at, lost, junk):
    data = write_2dm(path := tmp_path / "a.2dm", 3).read_bytes()
    path.write_bytes(data[:at] + junk + data[at + lost :])
    try:
        found = read_2dm(path)
    except InputError as error:
        assert "a.2dm" in str(error)
    else:
        assert np.isfinite(found.xyz[found.corners]).all() and (np.diff(found.offsets) >= 3).all()


def test_a_cut_never_changes_an_element(tmp_path):
    data = write_2dm(path := tmp_path / "a.2dm", 6).read_bytes()
    whole = read_2dm(path).corners.tolist()
    for size in range(len(data) - 60, len(data)):
        path.write_bytes(data[:size])
        try:
            corners = read_2dm(path).corners.tolist()
        except InputError as error:
            assert "cut short" in str(error)
        else:
            assert corners == whole[: len(corners)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("MESH2D", "ncols", "is not a 2DM mesh"),
        ("ND 3 500010", "ND 3 500010,5", "line 4: 'ND 3 500010,5"),
        ("ND 3 500010", "ND 3 nan", "line 4"),
        ("ND 3 ", "ND 2 ", "node 2 is given twice"),
        ("E4Q 2 3", "E4Q 2 77", "node 77, which is not there"),
        ("E4Q", "XYZ", "has no elements"),
    ],
)
def test_faults_are_named(tmp_path, monkeypatch, old, new, cause):
    monkeypatch.setattr(two_dm, "_BATCH", 30)
    path = write_2dm(tmp_path / "a.2dm")
    path.write_text(path.read_text("ascii").replace(old, new), "ascii")
    with pytest.raises(InputError, match=cause):
        read_2dm(path)


def test_a_quadrilateral_with_a_node_twice_is_a_triangle(tmp_path):
    path = write_2dm(tmp_path / "a.2dm", 1)
    path.write_text(path.read_text("ascii").replace("1 3 4 2", "1 3 4 4"), "ascii")
    assert read_2dm(path).corners.tolist() == [0, 2, 3]
