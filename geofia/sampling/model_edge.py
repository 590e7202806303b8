"""The edge of a model that lies inside its grid.

Most models write no-data both where they are dry and where they do not reach. The edge shows where deep water
stops short against no-data, and no higher ground is there to stop it.
"""

from typing import NamedTuple

import numpy as np
from pyproj import CRS

from geofia.crs import metres_per_unit, move_points
from geofia.sampling.cells.edges import changes
from geofia.sampling.cells.points import gather, nearest, values_at
from geofia.sampling.sweep import Patch, Window
from geofia.sampling.water import ground_field
from geofia.sources import Grid, Run, Terrain, apply

# Cells outwards from the water that must all be no-data, and all low. A levee or a bank shows among them.
LOOK_OUT = np.array([1, 2, 3, 5, 8])
# An edge is at least this many cells long, and moves by no more than this many from one cell to the next.
LEAST_CELLS, MOST_JOG = 3, 2
# Rows and columns of a step west, east, north and south, on a north-up grid.
_STEPS = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])
NO_OUTLETS = np.empty((0, 5))


class Brink(NamedTuple):
    """The outermost cells of the zone in one strip."""

    # For each of the steps: the rows or columns, how far along each the zone goes, and whether no-data may follow.
    sides: list[tuple[np.ndarray, np.ndarray, np.ndarray]]
    dry_zeros: bool  # The grid writes a depth of 0 for dry, so its no-data is not dry.


class ModelEdge:
    """Part of the job that finds the impact zone, on the failure run's own grid."""

    def __init__(self, run: Run, terrain: Terrain | None, least_drop: float) -> None:
        assert isinstance(run.water.lattice, Grid)
        self._run, self._grid, self._ground = run, run.water.lattice, ground_field(run, terrain)
        self._least_drop, self._dry_zeros = least_drop, False
        lines = (self._grid.height, self._grid.height, self._grid.width, self._grid.width)
        self._furthest = [np.full(size, -1) for size in lines]
        self._open = [np.zeros(size, bool) for size in lines]

    def visit(self, patch: Patch, window: Window, inside: np.ndarray, spans: np.ndarray) -> Brink | None:
        row, left, right = spans
        if not len(row):
            return None
        top, water = patch.rows.start, patch.at(self._run.water, window.cells).reshape(inside.shape)
        first = changes(row)
        last = np.append(first[1:], len(row)) - 1
        ends = [
            (row[first] - top, left[first] - window.left),
            (row[last] - top, right[last] - 1 - window.left),
        ]
        ends += [_column_ends(inside, upwards) for upwards in (True, False)]
        sides = []
        for (rows, columns), (down, across) in zip(ends, _STEPS, strict=True):
            beside = rows + down, columns + across
            seen = ((np.array(beside).T >= 0) & (inside.shape > np.array(beside).T)).all(axis=1)
            no_data: np.ndarray = np.logical_not(seen)
            no_data[seen] = np.isnan(water[beside[0][seen], beside[1][seen]])
            rows, columns = rows + top, columns + window.left
            sides.append((rows, columns, no_data) if across else (columns, rows, no_data))
        return Brink(sides, not self._ground and bool((water == 0).sum() > len(water)))

    def merge(self, brink: Brink) -> None:
        self._dry_zeros |= brink.dry_zeros
        for side, (line, along, no_data) in enumerate(brink.sides):
            # Strips come from the top, so only the northern ends are not replaced by later ones.
            take = (self._furthest[side][line] < 0) | (side != 2)
            self._furthest[side][line[take]], self._open[side][line[take]] = along[take], no_data[take]

    def outlets(self) -> np.ndarray:
        """A row for each cell at the edge: x, y, the water's level, and the x and y of a step outwards."""
        if not (self._ground or self._dry_zeros):
            return NO_OUTLETS
        return np.concatenate([self._outlets_of(side) for side in range(len(_STEPS))])

    def _outlets_of(self, side: int) -> np.ndarray:
        grid, furthest, (down, across) = self._grid, self._furthest[side], _STEPS[side]
        size = grid.width if across else grid.height
        inland = (furthest + down + across >= 0) & (furthest + down + across < size)
        line = _long_enough(np.flatnonzero(self._open[side] & inland), furthest)
        if not len(line):
            return NO_OUTLETS
        along = np.clip(furthest[line, None] + np.append(0, LOOK_OUT) * (down + across), 0, size - 1)
        cells = line[:, None] * grid.width + along if across else along * grid.width + line[:, None]
        water = gather(self._run.water, cells.ravel()).reshape(cells.shape)
        ground = np.full(cells.shape, np.nan)
        if self._ground:
            ground = values_at(self._ground, *grid.centres(cells.ravel()), grid.crs).reshape(cells.shape)
        x, y = grid.centres(cells[:, 0])
        level = values_at(self._run.level, x, y, grid.crs) if self._run.level else water[:, 0] + ground[:, 0]
        held = (ground[:, 1:] > level[:, None] - self._least_drop).any(axis=1)
        spills = np.isnan(water[:, 1:]).all(axis=1) & ~held
        edge = np.isin(line, _long_enough(line[spills], furthest))
        outwards = np.subtract(apply(grid.transform, across, down), apply(grid.transform, *np.zeros(2)))
        return np.column_stack([x[edge], y[edge], level[edge], np.tile(outwards, (edge.sum(), 1))])


def _column_ends(inside: np.ndarray, upwards: bool) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of the first, or the last, cell of each column that has any."""
    rows = inside if upwards else inside[::-1]
    starts = rows.copy()
    np.greater(rows[1:], rows[:-1], out=starts[1:])
    row, column = np.divmod(np.flatnonzero(starts), inside.shape[1])
    column, first = np.unique(column, return_index=True)
    return row[first] if upwards else len(inside) - 1 - row[first], column


def _long_enough(lines: np.ndarray, furthest: np.ndarray) -> np.ndarray:
    """Those of these rows, or columns, whose ends join up into an edge."""
    if not len(lines):
        return lines
    edge = np.cumsum(np.append(0, (np.diff(lines) > 1) | (np.abs(np.diff(furthest[lines])) > MOST_JOG)))
    return lines[np.bincount(edge)[edge] >= LEAST_CELLS]


def past_outlets(
    outlets: np.ndarray, grid_crs: CRS, x: np.ndarray, y: np.ndarray, crs: CRS, within_metres: float
) -> tuple[np.ndarray, np.ndarray]:
    """Which points lie beyond the edge and near it, and the water's level there."""
    x, y = move_points(x, y, crs, grid_crs)
    distance, which = nearest(outlets[:, 0], outlets[:, 1], x, y)
    edge_x, edge_y, level, out_x, out_y = outlets[which].T
    outwards = (x - edge_x) * out_x + (y - edge_y) * out_y > 0
    return outwards & (distance * metres_per_unit(grid_crs) <= within_metres), level
