"""Whether a run stops while its water is still rising, and how much higher that water could come.

No source gives a limit, so these figures are ours. They lean towards saying that it could matter.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from geofia.crs import metres_per_unit, move_points
from geofia.sampling.cells.points import locate, nearest
from geofia.sampling.steps import cell_stages
from geofia.sampling.sweep import Patch
from geofia.sampling.water import water_in
from geofia.sources import Run, Terrain

MOST_CELLS = 50_000  # Of a run's wet cells, so many are looked at.
# Water is rising if it gains this many metres an hour, both in the last step and in the last so many minutes.
# The first passes a pond that has just filled, and the second one whose surface wobbles.
LEAST_RATE, LAST_MINUTES = 0.01, 30
# It must be at its peak, or about to pass it: within this many minutes, or two steps.
NEAR_PEAK_MINUTES = 60
FURTHER_HOURS = 12  # For so long it is taken to go on rising at that rate.
# Without steps, nothing says when the run ended. It is taken to be the latest time of peak, if this share of the
# wet cells peak at that very moment. Their water may then rise by this many metres.
LEAST_SHARE, UNKNOWN_RISE = 0.1, 1.0
# With no levels to compare, rising water may reach dry ground this many metres away.
NEAR_METRES = 1000
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # Cell numbers times this fall in no pattern.


class Further(NamedTuple):
    """At some spots, from the water nearest to each."""

    rise: np.ndarray  # The metres that it may yet rise; 0 if it has peaked.
    level: np.ndarray  # That it may then reach; NaN if it has peaked, or has no known level.
    near: np.ndarray

    def depth(self, now: np.ndarray, ground: np.ndarray) -> np.ndarray:
        """The depth that may be reached, from the depth so far or, where that is NaN, from the ground's level."""
        arriving = self.level - ground
        arriving = np.where(np.isnan(arriving) & self.near & (self.rise > 0), np.inf, arriving)
        return np.where(np.isnan(now), arriving, now + self.rise)


@dataclass(frozen=True, eq=False)
class Ending:
    """An even scatter of a run's wet cells; or none, if none is rising at the end."""

    x: np.ndarray
    y: np.ndarray
    level: np.ndarray  # The peak.
    rise: np.ndarray
    rate: np.ndarray  # Metres an hour; NaN where it is unknown.
    reach: np.ndarray  # NEAR_METRES, in the units of x and y.

    @classmethod
    def peaked(cls) -> "Ending":
        return cls(*[np.empty(0)] * 6)

    @property
    def rising(self) -> float:
        """The share of the wet cells that are rising."""
        return float((self.rise > 0).mean()) if len(self.rise) else 0.0

    def near(self, x: np.ndarray, y: np.ndarray) -> Further:
        distance, which = nearest(self.x, self.y, x, y)
        rise = np.where(np.isfinite(distance), self.rise[which], 0)
        level = np.where(rise > 0, self.level[which] + rise, np.nan)
        return Further(rise, level, distance <= self.reach[which])


def _scatter(cells: np.ndarray) -> np.ndarray:
    """The positions of at most MOST_CELLS of these. Which are taken does not depend on how a grid is read."""
    if len(cells) <= MOST_CELLS:
        return np.arange(len(cells))
    return np.sort(np.argpartition(cells.astype(np.uint64) * _SCRAMBLE, MOST_CELLS)[:MOST_CELLS])


class EndingJob:
    """For a run that has steps, or the times of its peaks."""

    def __init__(self, run: Run, terrain: Terrain | None) -> None:
        self.lattice, self._run, self._terrain = run.water.lattice, run, terrain
        self._cells, self._peaks = np.empty(0, int), np.empty((3, 0))

    def visit(self, patch: Patch) -> tuple[np.ndarray, np.ndarray] | None:
        run = self._run
        if (window := patch.window(run.water)) is None:
            return None
        values = patch.at(run.water, window.cells)
        cells = window.cells_at(np.flatnonzero(values > 0 if run.depth else ~np.isnan(values)))
        cells = cells[_scatter(cells + patch.first)]
        water = water_in(patch, cells, run, self._terrain)
        peaks = np.full((3, len(cells)), np.nan)
        peaks[:, water.among] = water.level, water.depth, patch.at(run.peak_time, water.cells)
        return cells + patch.first, peaks

    def merge(self, found: tuple[np.ndarray, np.ndarray]) -> None:
        cells, peaks = np.append(self._cells, found[0]), np.append(self._peaks, found[1], axis=1)
        kept = _scatter(cells)
        self._cells, self._peaks = cells[kept], peaks[:, kept]

    def ending(self, crs: CRS) -> Ending:
        wet = ~np.isnan(self._peaks[:2]).all(axis=0)
        cells, (level, depth, peak_time) = self._cells[wet], self._peaks[:, wet]
        if not len(cells):
            return Ending.peaked()
        if self._run.series is not None:
            rise, rate = self._by_steps(cells, level, depth, peak_time)
        else:
            last = peak_time == np.fmax.reduce(peak_time)
            rise, rate = UNKNOWN_RISE * (last & (last.mean() >= LEAST_SHARE)), np.full(len(cells), np.nan)
        if not rise.any():
            return Ending.peaked()
        x, y = move_points(*self.lattice.centres(cells), self.lattice.crs, crs)
        return Ending(x, y, level, rise, rate, np.full(len(x), NEAR_METRES / metres_per_unit(crs)))

    def _by_steps(
        self, cells: np.ndarray, level: np.ndarray, depth: np.ndarray, peak_time: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        series = self._run.series
        assert series is not None
        if not series.lattice.same(self.lattice):
            cells = locate(series.lattice, *self.lattice.centres(cells), self.lattice.crs)
        distinct, index = np.unique(np.maximum(cells, 0), return_inverse=True)
        times = series.minutes
        first, previous = (
            max(int(np.searchsorted(times, times[-1] - back, side="right")) - 1, 0)
            for back in (LAST_MINUTES, 1e-6)
        )
        if times[previous] == times[-1]:
            return np.zeros(len(cells)), np.zeros(len(cells))

        below = {}  # By step: metres under the peak. A dry cell is under it by its whole depth.
        for step, stage in enumerate(cell_stages(self._run, self._terrain, distinct)):
            if step in (first, previous, len(times) - 1):
                by_level = level - stage.level[index]
                below[step] = np.where(np.isnan(by_level), depth - stage.depth[index], by_level)
        last = np.where(cells < 0, np.nan, below[len(times) - 1])
        rate = np.fmin(
            *(
                (np.where(np.isnan(below[step]), depth, below[step]) - last) / (times[-1] - times[step]) * 60
                for step in (first, previous)
            )
        )
        soon = max(NEAR_PEAK_MINUTES, 2 * (times[-1] - times[previous])) / 60
        rising = (rate >= LEAST_RATE) & ((last <= rate * soon) | (peak_time >= times[-1]))
        just_wet = np.isnan(rate) & ~np.isnan(last)  # In the last step, on unknown ground.
        rise = np.where(rising, rate * FURTHER_HOURS, UNKNOWN_RISE * just_wet)
        return rise, rate
