"""Polygons around sets of cells. It works on runs of cells, so no whole grid is ever in memory."""

import numpy as np
import shapely
from affine import Affine

from geofia.sampling.cells.edges import changes, ranges
from geofia.sources import apply


def row_spans(mask: np.ndarray, top: int = 0) -> np.ndarray:
    """The runs in a strip of a mask, as three rows: each run's row, first column, and the column after its last."""
    row, column = np.divmod(np.flatnonzero(np.diff(mask, prepend=False, append=False)), mask.shape[1] + 1)
    return np.stack([row[::2] + top, column[::2], column[1::2]])


def components(size: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A label for each of `size` things, the same for those that the pairs link; labels count from 0."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(size, size))
    return connected_components(links, directed=False)[1]


def trace(spans: np.ndarray, transform: Affine) -> shapely.MultiPolygon:
    """The valid outline of the cells in `row_spans`. Cells that meet only at a corner are separate parts."""
    row, left, right = spans
    count = len(row)
    if not count:
        return shapely.MultiPolygon()
    stride = int(right.max()) + 1
    starts, stops = row * stride + left, row * stride + right
    first_below = np.searchsorted(stops, starts + stride, side="right")
    below = np.searchsorted(starts, stops + stride, side="left") - first_below
    part = components(count, np.repeat(np.arange(count), below), ranges(first_below, below))

    # Each span has two upright sides: its left runs down the page and its right runs up.
    x, top, side_part = np.r_[left, right], np.r_[row, row], np.r_[part, part]
    down = np.arange(2 * count) < count
    following = _following(x, top, down, side_part, stride)
    order, ring = _rings(following, side_part, np.r_[starts, stops])

    # A side gives a corner at each end where the outline does not run straight on.
    turns = x[following] != x
    turned = np.empty_like(turns)
    turned[following] = turns
    corner = np.column_stack([turned[order], turns[order]]).ravel()
    columns = np.repeat(x[order], 2)[corner]
    rows = np.column_stack([(top + ~down)[order], (top + down)[order]]).ravel()[corner]
    rings = shapely.linearrings(*apply(transform, columns, rows), indices=np.repeat(ring, 2)[corner])
    return shapely.multipolygons(shapely.polygons(rings, indices=side_part[order][changes(ring)]))


def _following(x: np.ndarray, top: np.ndarray, down: np.ndarray, part: np.ndarray, stride: int) -> np.ndarray:
    """The side after each side. Along a grid line, the ends of sides pair off from left to right."""
    side = np.tile(np.arange(len(x)), 2)
    arrives = np.arange(2 * len(x)) < len(x)
    keys = np.r_[top + down, top + ~down] * stride + x[side]
    order = np.argsort(keys * 2 + down[side])
    keys, side, arrives = keys[order], side[order], arrives[order]
    # Where a part touches itself at a corner the pairs cross over, or its ring would touch itself.
    pinch = 1 + 2 * np.flatnonzero((keys[1:-1:2] == keys[2::2]) & (part[side[1:-1:2]] == part[side[2::2]]))
    for values in (side, arrives):
        values[pinch], values[pinch + 1] = values[pinch + 1], values[pinch]
    following = np.empty(len(x), int)
    following[side[arrives]] = side[~arrives]
    return following


def _rings(following: np.ndarray, part: np.ndarray, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sides in drawing order, and the ring of each: part by part, with a shell before its holes."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    sides = np.arange(len(following))
    label = components(len(sides), sides, following)
    by_position = np.lexsort((position, part))  # A part's first side is on its shell.
    first = by_position[np.sort(np.unique(label[by_position], return_index=True)[1])]
    previous = np.empty_like(following)
    previous[following] = sides
    chain = following.copy()
    chain[previous[first]] = np.roll(first, -1)
    links = csr_array((np.ones(len(sides)), chain, np.arange(len(sides) + 1)), shape=(len(sides),) * 2)
    order = breadth_first_order(links, first[0], return_predecessors=False)
    return order, np.cumsum(np.isin(order, first)) - 1
