"""The grid cells that geometries cross and enclose, by a vectorised scanline.

Cells are handled in *spans*, runs along a row. Each end of a span is one integer key that packs the
geometry, the row and the column, so that a plain sort orders them and spans merge as on a number line.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geofia.sampling.cells.edges import Edges, changes, ranges
from geofia.sources import Grid

# In cells. An overlap thinner than this is contact: it is what rounding leaves of a shared edge.
CONTACT = 1e-7
COLUMN_BITS, ROW_BITS = 21, 14
MOST_ROWS = 2**ROW_BITS - 8  # In one strip.
_ROW = 1 << COLUMN_BITS
_MARGIN = 2  # Rows are packed this much higher, so that those just above a strip stay positive.

Spans = tuple[np.ndarray, np.ndarray]  # Keys of the first cell, and of the cell after the last.


@dataclass(frozen=True, eq=False)
class Cells:
    """Inner cells, place by place, and then the rest of the zone cells, place by place.

    Group g holds `cells[starts[g]:starts[g + 1]]` and is never empty. Its `owner` is the place's position
    for inner cells, and that plus the number of places for the adjoining ones.
    """

    cells: np.ndarray  # Counted from the first cell of the strip.
    starts: np.ndarray
    owners: np.ndarray
    inner: int  # How many of the cells are inner.

    @cached_property
    def counts(self) -> np.ndarray:
        return np.diff(self.starts, append=len(self.cells))

    def subset(self, among: np.ndarray) -> "Cells":
        """The cells at these sorted positions, in the groups that still have some."""
        bounds = np.searchsorted(among, np.append(self.starts, len(self.cells)))
        left = bounds[1:] > bounds[:-1]
        inner = int(np.searchsorted(among, self.inner))
        return Cells(self.cells.take(among), bounds[:-1][left], self.owners[left], inner)


class GridCover:
    """Geometries laid on a grid."""

    def __init__(self, edges: Edges, grid: Grid) -> None:
        self._edges, self._grid = edges, grid
        moved = edges.moved(grid.crs)
        self._column, self._row = grid.position(moved.x, moved.y)
        some = np.flatnonzero(np.diff(edges.offsets))
        ends = [[along[edges.tail], along[edges.head]] for along in (self._column, self._row)]
        left, top = (np.minimum.reduceat(np.minimum(*pair), edges.offsets[some]) for pair in ends)
        right, bottom = (np.maximum.reduceat(np.maximum(*pair), edges.offsets[some]) for pair in ends)
        with np.errstate(invalid="ignore"):
            near = np.isfinite(left + right + top + bottom) & (right >= -1) & (left <= grid.width)
        self.overhangs = np.zeros(len(edges.filled), bool)  # Some or all of the geometry is off the grid.
        self.overhangs[some] = (
            np.max([-left, -top, right - grid.width, bottom - grid.height], axis=0) > CONTACT
        )
        # From left to right, so that neighbours in memory are gathered together. Keys hold positions in this order.
        order = np.flatnonzero(near)[np.argsort(left[near])]
        self._near, self._top, self._bottom = some[order], top[order], bottom[order]

    def cells(self, rows: slice, zone: bool = True) -> Cells:
        """The inner cells that lie in a strip of rows, and with `zone` the adjoining ones."""
        reach = slice(max(rows.start - 1, 0), min(rows.stop + 1, self._grid.height))
        inner = self._overlapped(reach, rows.start)
        adjoining = _without(_grown(inner, self._grid.width), inner) if zone else (inner[0][:0], inner[1][:0])
        owners, firsts, counts = zip(
            *(self._unpack(spans, rows) for spans in (inner, adjoining)), strict=True
        )
        owner = np.concatenate([owners[0], owners[1] + len(self._edges.filled)])
        count = np.concatenate(counts)
        groups = changes(owner)
        starts = (np.cumsum(count) - count)[groups]
        return Cells(ranges(np.concatenate(firsts), count), starts, owner[groups], int(counts[0].sum()))

    def owners(self, rows: slice) -> np.ndarray:
        """For each cell of a strip, the polygon that holds its centre, or -1."""
        owner, x0, y0, x1, y1 = self._strip_edges(rows)
        first, stop = (np.clip(np.ceil(y - 0.5), rows.start, rows.stop).astype(int) for y in (y0, y1))
        edge, row = np.repeat(np.arange(len(owner)), stop - first), ranges(first, stop - first)
        x = x0[edge] + (row + 0.5 - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
        keys = np.sort(_keys(owner[edge], row - rows.start) + self._columns(np.ceil(x - 0.5)))
        owner, firsts, counts = self._unpack((keys[::2], keys[1::2]), rows)
        image = np.full((rows.stop - rows.start) * self._grid.width, -1)
        image[ranges(firsts, counts)] = np.repeat(owner, counts)
        return image

    def _strip_edges(self, rows: slice) -> tuple[np.ndarray, ...]:
        """Owner and ends of the edges of the geometries that reach a strip, each edge drawn downwards."""
        edges = self._edges
        owner = np.flatnonzero((self._bottom >= rows.start - 1) & (self._top <= rows.stop))
        reached = self._near[owner]
        counts = edges.offsets[reached + 1] - edges.offsets[reached]
        chosen = ranges(edges.offsets[reached], counts)
        tail, head = edges.tail[chosen], edges.head[chosen]
        down = self._row[tail] <= self._row[head]
        upper, lower = np.where(down, tail, head), np.where(down, head, tail)
        column, row = self._column, self._row
        return np.repeat(owner, counts), column[upper], row[upper], column[lower], row[lower]

    def _columns(self, whole: np.ndarray) -> np.ndarray:
        return np.clip(whole, 0, self._grid.width).astype(np.int64)

    def _overlapped(self, rows: slice, origin: int) -> Spans:
        """Cut each edge at the row lines. A piece marks the cells that it crosses; gaps inside are filled."""
        owner, x0, y0, x1, y1 = self._strip_edges(rows)
        thin = ~self._edges.filled[self._near[owner]]  # A point or a line on a grid line still has a cell.
        first = np.floor(y0 + CONTACT)
        stop = np.maximum(np.ceil(y1 - CONTACT), first + thin)
        first, stop = (np.clip(bound, rows.start, rows.stop).astype(np.int64) for bound in (first, stop))
        count = stop - first
        level = y1 == y0
        slope = (x1 - x0) / np.where(level, 1, y1 - y0)
        row = ranges(first, count)
        keys = np.repeat(_keys(owner, first - origin) - first * _ROW, count) + row * _ROW
        x0, y0, y1, slope, level, thin = (
            np.repeat(values, count) for values in (x0, y0, y1, slope, level, thin)
        )
        row = row.astype(float)
        above = x0 + slope * np.maximum(row - y0, 0)
        below = x0 + slope * (np.minimum(row + 1, y1) - y0 + level)
        left = np.floor(np.minimum(above, below) + CONTACT)
        right = np.maximum(np.ceil(np.maximum(above, below) - CONTACT), left + thin)
        # Between two pieces a row is all inside or all outside, as its middle line is.
        crosses = (y0 <= row + 0.5) & (y1 > row + 0.5) & ~thin
        starts = np.sort((keys + self._columns(left)) << 1 | crosses)
        inside = np.bitwise_xor.accumulate(starts & 1).astype(bool)
        return _merged(starts >> 1, np.sort(keys + self._columns(right)), inside)

    def _unpack(self, spans: Spans, rows: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Owner, first cell and length of the spans that lie in a strip."""
        starts, stops = spans
        row = (starts >> COLUMN_BITS & (2**ROW_BITS - 1)) - _MARGIN
        keep = (row >= 0) & (row < rows.stop - rows.start) & (stops > starts)
        starts, stops, row = starts[keep], stops[keep], row[keep]
        return (
            self._near[starts >> (COLUMN_BITS + ROW_BITS)],
            row * self._grid.width + (starts & _ROW - 1),
            stops - starts,
        )


def _keys(owner: np.ndarray, row: np.ndarray) -> np.ndarray:
    return ((owner << ROW_BITS) + row + _MARGIN) << COLUMN_BITS


def _merged(starts: np.ndarray, stops: np.ndarray, bridged: np.ndarray | None = None) -> Spans:
    """The union of spans whose starts and stops were sorted apart. `bridged` fills the gap after a span."""
    gap = np.ones(len(starts) + 1, bool)
    gap[1:-1] = starts[1:] > stops[:-1]
    if bridged is not None:
        gap[1:-1] &= ~bridged[:-1]
    starts, stops = starts.compress(gap[:-1]), stops.compress(gap[1:])
    keep = stops > starts
    return (starts, stops) if keep.all() else (starts[keep], stops[keep])


def _grown(spans: Spans, width: int) -> Spans:
    """The spans with their eight neighbours."""
    starts, stops = spans
    wider = (starts - (starts & _ROW - 1 > 0), stops + (stops & _ROW - 1 < width))
    starts, stops = (np.sort(np.concatenate([keys - _ROW, keys, keys + _ROW])) for keys in wider)
    return _merged(starts, stops)


def _without(whole: Spans, part: Spans) -> Spans:
    keys = np.sort(np.concatenate([*whole, *part]))
    return keys[::2], keys[1::2]
