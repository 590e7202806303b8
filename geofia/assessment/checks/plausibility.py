"""Signs that a run is not what the study says: swapped, the wrong quantity, another datum or unit."""

from collections.abc import Iterable

import numpy as np

from geofia.assessment.measure import Measured
from geofia.assessment.scenario import Outcome
from geofia.sources import FOOT, Grid
from geofia.warnings import StudyWarning

# Model ground and terrain differ a little cell by cell. Only a difference of one sign nearly everywhere counts.
STEADY_SHARE = 0.9
GRID_OFFSET_METRES, MESH_OFFSET_METRES = 0.1, 0.5
RATIO_WITHIN = 0.05
# A real flood has shallow edges. One whose shallowest water is deeper than this is in doubt.
NO_EDGE_METRES = 5.0
# Runs differ by this much through numerical noise alone.
NOISE_METRES = 0.01


def _mostly(mask: np.ndarray) -> bool:
    return len(mask) > 0 and mask.mean() >= STEADY_SHARE


def run_warnings(measured: Measured) -> Iterable[StudyWarning]:
    run, (level, depth, terrain) = measured.run, measured.spots
    name = run.water.name
    if not len(level):
        yield StudyWarning("run_is_dry", f"{name} has no water at all. Check that it is the right file.")
        return
    known = ~np.isnan(terrain)
    if run.depth:
        as_level = _mostly(np.abs(level - depth) < 0.001) and _mostly(np.abs(terrain[known]) > 1)
        over_terrain = _mostly((depth > terrain - 0.01)[known] & (terrain[known] > 2))
        if as_level or np.quantile(depth, 0.02) > NO_EDGE_METRES or (over_terrain and not run.level):
            message = (
                f"{name} is given as depth, but looks like a level grid: its values run from {depth.min():.2f} to "
                f"{depth.max():.2f} m. If so the result is wrong: give it as level."
            )
            yield StudyWarning("depth_looks_like_level", message)
            return
    if run.level and run.depth:
        known &= ~np.isnan(level)
        on_grid = isinstance(run.water.lattice, Grid) and run.level.lattice.same(run.depth.lattice)
        yield from _against_terrain(name, (level - depth)[known], terrain[known], on_grid)
    elif run.level and known.any():
        above = (level - terrain)[known]
        if (above < -NOISE_METRES).mean() >= 0.98 or np.quantile(above, 0.02) > NO_EDGE_METRES:
            message = (
                f"The levels in {name} lie {abs(np.median(above)):.2f} m {'below' if above[0] < 0 else 'above'} the "
                "terrain, and nowhere meet it. The grid may hold depths, or its datum or unit (feet or metres) may "
                "differ from the terrain's. If so the result is wrong."
            )
            yield StudyWarning("level_misses_terrain", message)


def _against_terrain(
    name: str, ground: np.ndarray, terrain: np.ndarray, on_grid: bool
) -> Iterable[StudyWarning]:
    difference, limit = ground - terrain, GRID_OFFSET_METRES if on_grid else MESH_OFFSET_METRES
    if not (_mostly(difference > limit) or _mostly(difference < -limit)):
        return
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.nanmedian(ground / terrain)
    if min(abs(ratio * FOOT - 1), abs(ratio / FOOT - 1)) < RATIO_WITHIN:
        message = (
            f"Level minus depth in {name} is {ratio:.2f} times the terrain, so the unit differs: one is in feet and "
            "the other in metres (a factor of 3.28). The result is wrong until they agree. Check units under [study]."
        )
        yield StudyWarning("unit_mismatch", message)
    else:
        offset = np.median(difference)
        message = (
            f"Level minus depth in {name} lies a steady {abs(offset):.2f} m {'above' if offset > 0 else 'below'} the "
            "terrain, so the height datum may differ. Depths over terrain plinths are then off by as much."
        )
        yield StudyWarning("datum_mismatch", message)


def pair_warnings(outcome: Outcome) -> Iterable[StudyWarning]:
    if outcome.pair.no_failure is None:
        return
    after, before = outcome.places.failure, outcome.places.no_failure
    rise = after.over_plinth - before.over_plinth
    drained = before.water.wet & ~after.water.wet & after.water.covered
    lower = int(((rise < -NOISE_METRES) | drained).sum())
    higher = int(((rise > NOISE_METRES) | (after.water.wet & ~before.water.wet)).sum())
    name, wet = outcome.scenario.name, int(outcome.places.wet.sum())
    if lower > higher:
        message = (
            f"In '{name}' the failure run lies below the no-failure run at {lower:,} of {wet:,} wet places. "
            "The two may be swapped: if so the result is wrong."
        )
        yield StudyWarning("runs_swapped", message, lower)
    elif wet and not higher and not (np.abs(rise) > 0).any():
        message = (
            f"In '{name}' the two runs give the same water at every place. Check that they are two runs."
        )
        yield StudyWarning("runs_identical", message, wet)
