"""Water along lines. Lines are cut into pieces that each lie in one cell of every lattice."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import metres_per_unit
from geofia.sampling.edges import Edges, changes, edges_of, ranges
from geofia.sampling.mesh import mesh_crossings
from geofia.sampling.outline import components
from geofia.sampling.points import locate
from geofia.sampling.sweep import Patch
from geofia.sampling.water import NAN, level_and_depth
from geofia.sources import Field, Grid, Lattice, Run, Terrain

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
    _cells: dict[Lattice, np.ndarray] = field(default_factory=dict)

    def cells(self, lattice: Lattice) -> np.ndarray:
        """Each piece's cell, or -1."""
        known = next((other for other in self._cells if other.same(lattice)), lattice)
        if known not in self._cells:
            x, y = ((self.start + self.end) / 2).T
            self._cells[known] = locate(known, x, y, self.crs)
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


def cut_lines(geometry: np.ndarray, crs: CRS, lattices: Sequence[Lattice]) -> Pieces:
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
    edge, along = (np.concatenate(values) for values in zip(*cuts, strict=True))
    order = np.lexsort((along, edge))
    edge, along = edge[order], along[order]
    ends = _ends(edges)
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


def _grid_crossings(edges: Edges, grid: Grid) -> list[tuple[np.ndarray, np.ndarray]]:
    """The edge, and the fraction along it, wherever it crosses a line between columns or rows."""
    axes = [(along[edges.tail], along[edges.head]) for along in grid.position(edges.x, edges.y)]
    near = np.ones(len(edges.tail), bool)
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


class _Probe:
    """A job: `read(patch, cells)`, some rows of values, for each piece's cell on one lattice."""

    def __init__(
        self,
        pieces: Pieces,
        lattice: Lattice,
        read: Callable[[Patch, np.ndarray], Sequence[np.ndarray]],
        rows: int,
    ) -> None:
        self.lattice, self._read, self._cells = lattice, read, pieces.cells(lattice)
        self.values = np.full((rows, len(self._cells)), np.nan, np.float32)

    def visit(self, patch: Patch) -> tuple[np.ndarray, Sequence[np.ndarray]] | None:
        def inside() -> np.ndarray:
            return np.flatnonzero((self._cells >= patch.first) & (self._cells < patch.first + patch.size))

        here = patch.remember(("pieces", id(self._cells)), inside)
        return (here, self._read(patch, self._cells[here] - patch.first)) if len(here) else None

    def merge(self, found: tuple[np.ndarray, Sequence[np.ndarray]]) -> None:
        self.values[:, found[0]] = found[1]


class LineWater(NamedTuple):
    """Water on each piece, NaN for no value. A wet piece can have a level and no known depth."""

    level: np.ndarray
    depth: np.ndarray
    dv: np.ndarray
    speed: np.ndarray


class RunAlongLines:
    """A run's jobs for the pieces, and their result."""

    def __init__(self, pieces: Pieces, run: Run, terrain: Terrain | None) -> None:
        self._pieces, self._run = pieces, run
        self._water = _Probe(
            pieces, run.water.lattice, lambda patch, cells: level_and_depth(patch, cells, run, terrain), 2
        )
        apart = run.level if run.level and not run.level.lattice.same(run.water.lattice) else None
        ground = terrain.ground if terrain and run.subgrid else None
        fields = {
            "level": apart,
            "dv": run.dv,
            "speed": run.speed,
            "duration": run.duration,
            "ground": ground,
        }
        self._probes = {name: self._probe(field) for name, field in fields.items() if field}
        self.jobs = [self._water, *self._probes.values()]

    def _probe(self, field: Field) -> _Probe:
        def read(patch: Patch, cells: np.ndarray) -> list[np.ndarray]:
            if not patch.holds(self._run.depth):
                return [patch.at(field, cells)]
            values, wet = np.full(len(cells), NAN), patch.at(self._run.depth, cells) > 0
            values[wet] = patch.at(field, cells[wet])  # Dry blocks are then never decoded.
            return [values]

        return _Probe(self._pieces, field.lattice, read, 1)

    def values(self, name: str, chosen: np.ndarray) -> np.ndarray:
        """One of level, dv, speed, duration and ground on the chosen pieces, as its own grid has it."""
        if name not in self._probes:
            return np.full(len(chosen), np.nan)
        return self._probes[name].values[0, chosen].astype(float)

    @property
    def in_wet_cell(self) -> np.ndarray:
        level, depth = self._water.values
        return ~(np.isnan(level) & np.isnan(depth))

    @property
    def covered(self) -> np.ndarray:
        return self._pieces.cells(self._run.water.lattice) >= 0

    def peaks(self, chosen: np.ndarray) -> LineWater:
        level, depth = self._water.values[:, chosen].astype(float)
        own, dv, speed, ground = (self.values(name, chosen) for name in ("level", "dv", "speed", "ground"))
        level = np.where(np.isnan(own) | np.isnan(depth), level, own)
        return _on_ground(LineWater(level, depth, dv, speed), ground)

    def steps(self, chosen: np.ndarray) -> Iterator[tuple[float, LineWater]]:
        """The minutes and the water on the chosen pieces at each saved step; nothing without a time series."""
        if self._run.series is None or not len(chosen):
            return
        located = self._pieces.cells(self._run.series.lattice)[chosen]
        cells, index = np.unique(np.maximum(located, 0), return_inverse=True)
        bed, ground = np.subtract(*self._water.values[:, chosen], dtype=float), self.values("ground", chosen)
        for minutes, *quantities in self._run.series.steps(cells):
            level, depth, speed, dv = (np.where(located < 0, np.nan, values[index]) for values in quantities)
            level, depth = (
                np.where(np.isnan(level), depth + bed, level),
                np.where(np.isnan(depth), level - bed, depth),
            )
            yield minutes, _on_ground(LineWater(level, depth, dv, speed), ground)


def _on_ground(water: LineWater, ground: np.ndarray) -> LineWater:
    """Fill in DV and speed from each other, and where `ground` is known inside a cell, take depth from it."""
    level, depth, dv, speed = water
    with np.errstate(divide="ignore", invalid="ignore"):
        dv, speed = np.where(np.isnan(dv), depth * speed, dv), np.where(np.isnan(speed), dv / depth, speed)
        known = ~np.isnan(level - ground)
        # At every step the speed is the cell's, so this is at least the DV on the higher ground.
        dv = np.where(known, dv * (level - ground) / depth, dv)
    depth = np.where(known, level - ground, depth)
    dry = (depth <= 0) | (np.isnan(level) & np.isnan(depth))
    return LineWater(*(np.where(dry, np.nan, values) for values in (level, depth, dv, speed)))


def highest_by(group: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The highest value in each of `size` groups, NaN for none."""
    highest = np.full(size, np.nan)
    if len(group):
        first = changes(group)
        np.fmax.at(highest, group[first], np.fmax.reduceat(values, first))
    return highest
