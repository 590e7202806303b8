"""Lines, cut into pieces that each lie in one cell of every lattice."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import metres_per_unit, move_geometry
from geofia.sampling.cells.edges import Edges, changes, edges_of, ranges
from geofia.sampling.cells.mesh import mesh_crossings
from geofia.sampling.cells.outline import components
from geofia.sampling.cells.points import locate
from geofia.sources import Grid, Lattice

# A shorter piece only touches its cell, at a corner.
SHORTEST_METRES = 1e-5
# Features whose vertices are this near are joined: the gap is a slip in the drawing.
JOINED_METRES = 0.1


@dataclass(frozen=True, eq=False)
class Pieces:
    """In drawing order. A point is one piece of no length."""

    feature: np.ndarray
    edge: np.ndarray
    start: np.ndarray  # (n, 2)
    end: np.ndarray
    crs: CRS
    name: str = ""  # Of the lines and the lattices that cut them: pieces of one name are the same.
    _cells: dict[Lattice, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)

    def middles(self, chosen: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
        x, y = ((self.start[chosen] + self.end[chosen]) / 2).T
        return x, y

    def cells(self, lattice: Lattice) -> tuple[np.ndarray, np.ndarray]:
        """The pieces' distinct cells, sorted, with -1 for off the lattice; and each piece's position among them."""
        known = next((other for other in self._cells if other.same(lattice)), lattice)
        if known not in self._cells:
            located = locate(known, *self.middles(slice(None)), self.crs)
            first = changes(located)  # Neighbouring pieces mostly share a cell, and need not all be sorted.
            cells, index = np.unique(located[first], return_inverse=True)
            self._cells[known] = cells, np.repeat(index, np.diff(first, append=len(located)))
        return self._cells[known]

    def stretches(self, chosen: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Join the chosen pieces of each group into unbroken stretches: each piece's, and their geometry."""
        if not len(chosen):
            return chosen, np.empty(0, object)
        start, end, edge = self.start[chosen], self.end[chosen], self.edge[chosen]
        # Pieces in a row along one edge are one straight run; only the runs need joining.
        opens = np.r_[True, (np.diff(chosen) > 1) | (np.diff(edge) != 0)]
        first = np.flatnonzero(opens)
        ends = np.stack([start[first], end[np.r_[first[1:], len(chosen)] - 1]], axis=1)
        tips, unit = shapely.points(ends.reshape(-1, 2)), metres_per_unit(self.crs)
        near = shapely.STRtree(tips).query(tips, predicate="dwithin", distance=JOINED_METRES / unit)
        (one, other), feature = near // 2, self.feature[chosen[first]]
        # Within a feature, the smallest gap is a corner of a cell that was not chosen.
        touch = shapely.distance(*tips[near]) * unit <= 2 * SHORTEST_METRES
        joined = (group[first][one] == group[first][other]) & (touch | (feature[one] != feature[other]))
        stretch = components(len(first), one[joined], other[joined])
        point = (ends[:, 0] == ends[:, 1]).all(axis=1)
        ends[point, 1, 0] += JOINED_METRES / unit
        order = np.argsort(stretch, kind="stable")
        lines = shapely.multilinestrings(shapely.linestrings(ends[order]), indices=stretch[order])
        return stretch[np.cumsum(opens) - 1], shapely.line_merge(lines)


def cut_lines(
    geometry: np.ndarray, crs: CRS, lattices: Sequence[Lattice], terrain: Grid | None = None
) -> Pieces:
    """Cut by these lattices; and where they reach, by the terrain's cells too."""
    edges = edges_of(geometry, crs)
    every = np.arange(len(edges.tail))
    cuts = [(every, np.zeros(len(every))), (every, np.ones(len(every)))]
    for lattice in lattices:
        moved = edges.moved(lattice.crs)
        cuts += (
            _grid_crossings(moved, lattice)
            if isinstance(lattice, Grid)
            else [mesh_crossings(lattice, _ends(moved))]
        )
    ends = _ends(edges)
    if terrain:
        outlines = [move_geometry(each.outline, each.crs, crs) for each in lattices]
        left, bottom, right, top = shapely.total_bounds(outlines)
        near = ((ends.max(axis=1) >= [left, bottom]) & (ends.min(axis=1) <= [right, top])).all(axis=1)
        cuts += _grid_crossings(edges.moved(terrain.crs), terrain, near)
    edge, along = (np.concatenate(values) for values in zip(*cuts, strict=True))
    order = np.lexsort((along, edge))
    edge, along = edge[order], along[order]
    with np.errstate(invalid="ignore"):
        metres = np.hypot(*(ends[:, 1] - ends[:, 0]).T) * metres_per_unit(crs)
        long = np.diff(along) * metres[edge[1:]] > SHORTEST_METRES
    point = (edges.tail == edges.head)[edge[1:]]
    piece = np.flatnonzero((edge[1:] == edge[:-1]) & (long | point) & np.isfinite(metres[edge[1:]]))
    edge = edge[piece]
    start, end = (
        ends[edge, 0] * (1 - t[:, None]) + ends[edge, 1] * t[:, None]
        for t in (along[piece], along[piece + 1])
    )
    return Pieces(edges.owner[edge].astype(np.int32), edge.astype(np.int32), start, end, crs)


def _ends(edges: Edges) -> np.ndarray:
    vertices = np.column_stack([edges.x, edges.y])
    return np.stack([vertices[edges.tail], vertices[edges.head]], axis=1)


def _grid_crossings(
    edges: Edges, grid: Grid, among: np.ndarray | None = None
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The edge, and the fraction along it, wherever it crosses a line between columns or rows."""
    axes = [(along[edges.tail], along[edges.head]) for along in grid.position(edges.x, edges.y)]
    near = np.ones(len(edges.tail), bool) if among is None else among.copy()
    for (tail, head), size in zip(axes, (grid.width, grid.height), strict=True):
        near &= (
            np.isfinite(tail)
            & np.isfinite(head)
            & (np.maximum(tail, head) >= 0)
            & (np.minimum(tail, head) <= size)
        )
    crossings = []
    for (tail, head), size in zip(axes, (grid.width, grid.height), strict=True):
        edge = np.flatnonzero(near & (tail != head))
        first = np.ceil(np.maximum(np.minimum(tail, head)[edge], 0)).astype(int)
        count = np.floor(np.minimum(np.maximum(tail, head)[edge], size)).astype(int) + 1 - first
        edge = np.repeat(edge, count)
        crossings.append((edge, (ranges(first, count) - tail[edge]) / (head - tail)[edge]))
    return crossings
