"""SMS 2DM meshes, as TUFLOW writes them beside its XMDF results."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geofia.errors import InputError
from geofia.text import decode

MOST_BYTES = 2_000_000_000
# Characters split into words at a time, which bounds memory.
_BATCH = 4_000_000
# The nodes on each kind of element's outline. Lines have none, but results hold a place for them.
_OUTLINE = {"E2L": 0, "E3L": 0, "E3T": 3, "E4Q": 4, "E6T": 6, "E8Q": 8, "E9Q": 8}
_WIDEST = max(_OUTLINE.values())
_REMEDY = "The file is damaged or cut short. Copy it again from the model's results."


@dataclass(frozen=True, eq=False)
class TwoDm:
    """Nodes and elements, each in order of id. `corners` and `offsets` are as in Mesh, for the polygons."""

    node_ids: np.ndarray
    xyz: np.ndarray
    element_ids: np.ndarray
    is_polygon: np.ndarray
    corners: np.ndarray
    offsets: np.ndarray


def read_2dm(path: Path) -> TwoDm:
    """Extra columns and unknown cards are passed over. Ids may have gaps and come in any order."""
    nodes, elements = [np.empty((0, 4))], [np.empty((0, 1 + _WIDEST), np.int64)]
    for start, lines in _batches(_text(path)):
        words = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        cards = pc.ascii_upper(pc.list_element(words, 0))
        for card in sorted({"ND", *_OUTLINE}.intersection(pc.unique(cards).to_pylist())):
            at = np.flatnonzero(pc.equal(cards, card))
            if card == "ND":
                nodes.append(_numbers(path, words.take(at), start + at, 4, pa.float64()))
            else:
                found = _numbers(path, words.take(at), start + at, 1 + _OUTLINE[card], pa.int64())
                elements.append(np.pad(found, ((0, 0), (0, _WIDEST - _OUTLINE[card])), constant_values=-1))
    return _joined(path, _by_id(path, nodes, "node"), _by_id(path, elements, "element"))


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over {MOST_BYTES / 1e9:g} GB. Use the run's grids instead.")
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    if "MESH2D" not in text[:10_000].upper():
        raise InputError(
            f"{path} is not a 2DM mesh: it does not start with MESH2D. Use the model's own .2dm."
        )
    before, last = (line.split() for line in f"\n{text[-2000:]}".split("\n")[-2:])
    # A cut in the middle of a number leaves a line that would read, but with fewer words than the others.
    if last[:1] == before[:1] and len(last) < len(before) and last[0].upper() in ("ND", *_OUTLINE):
        raise InputError(f"{path}: the last line is incomplete. {_REMEDY}")
    return text


def _batches(text: str) -> Iterator[tuple[int, pa.Array]]:
    """Whole lines, and how many came before them."""
    start = count = 0
    while start < len(text):
        end = text.find("\n", start + _BATCH)
        end = len(text) if end < 0 else end
        lines = pc.split_pattern(pa.array([text[start:end]]), "\n").flatten()
        yield count, lines
        start, count = end + 1, count + len(lines)


def _numbers(
    path: Path, words: pa.Array, line_numbers: np.ndarray, count: int, kind: pa.DataType
) -> np.ndarray:
    """The `count` numbers after each line's card."""

    def convert(some: pa.Array) -> np.ndarray | None:
        try:
            values = pc.cast(pc.list_slice(some, 1, 1 + count).flatten(), kind).to_numpy()
        except pa.ArrowInvalid:
            return None
        whole = len(values) == len(some) * count and np.isfinite(values).all()
        return (
            values.reshape(-1, count) if whole and (values.dtype.kind == "f" or values.min() >= 0) else None
        )

    if (values := convert(words)) is not None:
        return values
    low, high = 0, len(words)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if convert(words[low:middle]) is None else (middle, high)
    shown = " ".join(words[low].as_py())[:80]
    raise InputError(f"{path}, line {line_numbers[low] + 1}: '{shown}' needs {count} numbers. {_REMEDY}")


def _by_id(path: Path, parts: list[np.ndarray], noun: str) -> np.ndarray:
    rows = np.concatenate(parts)
    parts.clear()
    if not len(rows):
        raise InputError(f"{path} has no {noun}s. {_REMEDY}")
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if len(twice := rows[1:, 0][np.diff(rows[:, 0]) == 0]):
        raise InputError(f"{path}: {noun} {twice[0]:.0f} is given twice. {_REMEDY}")
    return rows


def _joined(path: Path, nodes: np.ndarray, elements: np.ndarray) -> TwoDm:
    rings = elements[:, 1:]
    used = rings >= 0
    # A triangle may be written as a quadrilateral with one node twice.
    used[:, 1:] &= (rings[:, 1:] != rings[:, :-1]) & (rings[:, 1:] != rings[:, :1])
    is_polygon = used.sum(axis=1) >= 3
    if not is_polygon.any():
        raise InputError(f"{path} has no triangles or quadrilaterals. Use the mesh of a 2D model.")
    used[~is_polygon] = False
    wanted = rings[used]
    corners = np.searchsorted(nodes[:, 0], wanted).clip(max=len(nodes) - 1)
    if len(absent := wanted[nodes[corners, 0] != wanted]):
        raise InputError(f"{path}: an element uses node {absent[0]}, which is not there. {_REMEDY}")
    offsets = np.r_[0, np.cumsum(used.sum(axis=1)[is_polygon])]
    return TwoDm(
        nodes[:, 0].astype(np.int64), nodes[:, 1:], elements[:, 0].copy(), is_polygon, corners, offsets
    )
