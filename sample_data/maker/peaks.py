"""From the solver's triangles to peak grids and hydrographs on the terrain's cells."""

import numpy as np
import pandas as pd
from scipy.ndimage import label
from scipy.spatial import Delaunay

from maker.dam import Breach
from maker.grid import Array, X, Y
from maker.solver import SIDE, STEP, Model

WET = 0.02
THRESHOLD = 0.3

Grids = dict[str, Array]  # by TUFLOW's suffix


class Cells:
    """Interpolates the wet triangles' water onto the grid."""

    def __init__(self, centres: Array, terrain: Array) -> None:
        points = np.column_stack([X.ravel(), Y.ravel()])
        net = Delaunay(centres)
        found = net.find_simplex(points)
        span = np.ptp(centres[net.simplices], axis=1).max(axis=1)
        self._inside = np.flatnonzero((found >= 0) & (span[found] < 2 * SIDE))
        found = found[self._inside]
        transform = net.transform[found]
        weights = np.einsum("ijk,ik->ij", transform[:, :2], points[self._inside] - transform[:, 2])
        self._weights = np.vstack([weights.T, 1 - weights.sum(axis=1)]).clip(0)
        self._corners = net.simplices[found].T.copy()
        self._ground = terrain.ravel()[self._inside]

    def water(self, level: Array, depth: Array, speed: Array) -> tuple[Array, Array]:
        """Each cell's depth and speed, both 0 where it is dry."""
        weights = self._weights * np.where(depth > WET, np.minimum(depth, 0.3), 0)[self._corners]
        total = weights.sum(axis=0)
        weights /= np.maximum(total, 1e-12)
        ceiling = (self._weights * level[self._corners]).sum(axis=0)
        level, depth, speed = ((weights * v[self._corners]).sum(axis=0) for v in (level, depth, speed))
        level = np.minimum(level, ceiling)  # a wave's front slopes down to the dry ground ahead of it
        cell_depth = np.where((total > 0.002) & (level - self._ground > WET), level - self._ground, 0)
        # At the water's edge a cell is shallower than its triangles, and slower as Manning's formula has it.
        return cell_depth, speed * np.minimum(cell_depth / np.maximum(depth, WET), 1) ** (2 / 3)

    def grid(self, values: Array) -> Array:
        """Lay the cells' values out as a grid."""
        grid = np.zeros(X.shape)
        grid.flat[self._inside] = values
        return grid


def peak_grids(terrain: Array, depth: Array, speed: Array, dv: Array) -> Grids:
    """The four peak grids, without puddles that are cut off from the flood."""
    pools, _ = label(depth > 0, np.ones((3, 3)))
    wet = pools == pools.flat[depth.argmax()]
    grids = {"h_Max": terrain + depth, "d_Max": depth, "V_Max": speed, "Z0_Max": dv}
    return {suffix: np.where(wet, values.round(2), np.nan) for suffix, values in grids.items()}


def simulate(terrain: Array, breach: Breach, points: dict[str, int]) -> dict[str, tuple[Grids, pd.DataFrame]]:
    """The grids and the hydrographs of the `Breach` run and, in a flood, of the `NoBreach` run."""
    model = Model(terrain, breach)
    cells = Cells(model.centres, terrain)
    plotted = list(points.values())
    levels = {}
    for seconds, *state in model.states():
        depth, speed = cells.water(*state)
        now = np.array([depth, speed, depth * speed])
        if seconds == 0:
            steady = peaks = now
            arrival = np.full_like(depth, np.nan)
            duration, peak_time = np.zeros((2, len(depth)))
        else:
            duration += STEP * (depth > THRESHOLD)
        peak_time[depth > peaks[0]] = seconds
        peaks = np.maximum(peaks, now)
        arrival[np.isnan(arrival) & (depth > THRESHOLD)] = seconds
        over_points = cells.grid(depth).flat[plotted]
        levels[seconds] = np.where(over_points > 0, terrain.flat[plotted] + over_points, np.nan)

    grids = peak_grids(terrain, *map(cells.grid, peaks))
    wet = ~np.isnan(grids["d_Max"])
    exceeded = wet & (cells.grid(duration) > 0)
    for name, times, where in (
        (f"TExc_{THRESHOLD:.3f}m", arrival, exceeded),
        (f"TDur_{THRESHOLD:.3f}m", duration, exceeded),
        ("TMax_h", peak_time, wet),
    ):
        grids[name] = np.where(where, (cells.grid(times) / 3600).round(3), np.nan)

    plot = pd.DataFrame.from_dict(levels, orient="index", columns=[f"{name} (m)" for name in points])
    outflow = {"Breach outflow (m3/s)": [breach.flow(seconds) - breach.flood for seconds in levels]}
    runs = {"Breach": (grids, plot.assign(**outflow))}
    if breach.flood:
        held = pd.DataFrame([plot.iloc[0]] * len(plot)).set_axis(plot.index)
        runs["NoBreach"] = peak_grids(terrain, *map(cells.grid, steady)), held
    return runs
