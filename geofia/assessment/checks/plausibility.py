"""Signs that a run is not what the study says: swapped, the wrong quantity, another datum or unit."""

from collections.abc import Iterable

import numpy as np

from geofia.assessment.measure import Measured
from geofia.assessment.scenario import Outcome
from geofia.readers.grids.realism import FEW_LEVELS, LOW_CLIFF, LOW_FILLS
from geofia.sources import FOOT, Grid
from geofia.warnings import StudyWarning, Weight

# Model ground and terrain differ a little cell by cell. Only a difference of one sign nearly everywhere counts.
STEADY_SHARE = 0.9
GRID_OFFSET_METRES, MESH_OFFSET_METRES = 0.1, 0.5
SCATTER_METRES = 1.0
# Feet, centimetres and millimetres to a metre.
UNIT_RATIOS, RATIO_WITHIN = (1 / FOOT, 100, 1000), 0.05
# Fewer whole depths than this, or fewer cells of exactly 1, can be chance or a made-up trial.
LEAST_CLASSES, LEAST_MASK_CELLS = 5, 50
FASTEST_WATER = 15.0  # m/s, at most of the places that it reaches.
DAY_MINUTES = 1440
# A real flood has shallow edges. One whose shallowest water is deeper than this is in doubt.
NO_EDGE_METRES = 5.0
# Runs differ by this much through numerical noise alone.
NOISE_METRES = 0.01


def _mostly(mask: np.ndarray) -> bool:
    return len(mask) > 0 and mask.mean() >= STEADY_SHARE


def run_warnings(measured: Measured) -> Iterable[StudyWarning]:
    """From a scatter of the run's wet cells."""
    run, (level, depth, terrain, own_ground) = measured.run, measured.spots
    name, known = run.water.name, ~np.isnan(terrain)
    if not len(level):
        return
    if run.depth and (wrong := _not_depths(name, level, depth, terrain, bool(run.level))):
        if wrong.code not in (each.code for each in run.warnings):  # The reader may have seen it first.
            yield wrong
    elif run.level and run.depth:
        known &= ~np.isnan(level)
        on_grid = isinstance(run.water.lattice, Grid) and run.level.lattice.same(run.depth.lattice)
        level, depth, terrain = level[known], depth[known], terrain[known]
        yield from (
            _depth_in_another_unit(name, depth, level - terrain)
            or _steady_offset(f"Level minus depth in {name}", level - depth, terrain, on_grid)
            or (_scatter(name, level - depth - terrain) if on_grid else [])
        )
    elif run.level and (missed := _misses_terrain(name, (level - terrain)[known])):
        yield missed
    elif run.ground:
        known &= ~np.isnan(own_ground)
        on_grid = isinstance(run.ground.lattice, Grid)
        yield from _steady_offset(
            f"The ground in {run.ground.name}", own_ground[known], terrain[known], on_grid
        )
    yield from _hole_in_terrain(name, measured.spots[2])


def _not_depths(
    name: str, level: np.ndarray, depth: np.ndarray, terrain: np.ndarray, has_level: bool
) -> StudyWarning | None:
    known, span = ~np.isnan(terrain), f"its values run from {depth.min():.2f} to {depth.max():.2f} m"
    distinct = np.unique(depth)
    whole = any(np.allclose(each, each.round(), rtol=0, atol=1e-5) for each in (distinct, distinct / FOOT))
    if whole and len(distinct) >= LEAST_CLASSES and not has_level:
        message = (
            f"{name} holds only whole numbers: {span}. If they are centimetres or classes, the result is wrong. "
            "Export the depths with their decimals, or state the unit in the file."
        )
        return StudyWarning("whole_numbers", message)
    as_level = _mostly(np.abs(level - depth) < 0.001) and _mostly(np.abs(terrain[known]) > 1)
    over_terrain = _mostly((depth > terrain - 0.01)[known] & (terrain[known] > 2))
    if as_level or np.quantile(depth, 0.02) > NO_EDGE_METRES or (over_terrain and not has_level):
        message = (
            f"{name} is given as depth, but looks like a level grid, or like centimetres: {span}. If so the result "
            "is wrong: give it as level, or state its unit in the file."
        )
        return StudyWarning("depth_looks_like_level", message)
    return None


def _misses_terrain(name: str, above: np.ndarray) -> StudyWarning | None:
    if not len(above) or not (
        (above < -NOISE_METRES).mean() >= 0.98 or np.quantile(above, 0.02) > NO_EDGE_METRES
    ):
        return None
    usual = np.median(above)
    message = (
        f"The levels in {name} lie {abs(usual):.2f} m {'below' if usual < 0 else 'above'} the terrain, and hardly "
        "anywhere meet it. The grid may hold depths, or its datum or unit (feet or metres) may differ from the "
        "terrain's. If so the result is wrong."
    )
    return StudyWarning("level_misses_terrain", message)


def _depth_in_another_unit(name: str, depth: np.ndarray, over_terrain: np.ndarray) -> list[StudyWarning]:
    deep = over_terrain > GRID_OFFSET_METRES
    ratios = depth[deep] / over_terrain[deep]
    for ratio in (*UNIT_RATIOS, *(1 / each for each in UNIT_RATIOS)):
        if _mostly(abs(ratios / ratio - 1) < RATIO_WITHIN):
            message = (
                f"The depths in {name} are {ratio:.3g} times level minus terrain, so they are in another unit than "
                "those. The result is wrong until they agree. State each file's unit, or convert it to metres."
            )
            return [StudyWarning("unit_mismatch", message)]
    return []


def _steady_offset(what: str, ground: np.ndarray, terrain: np.ndarray, on_grid: bool) -> list[StudyWarning]:
    difference, limit = ground - terrain, GRID_OFFSET_METRES if on_grid else MESH_OFFSET_METRES
    if not (_mostly(difference > limit) or _mostly(difference < -limit)):
        return []
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.median(np.nan_to_num(ground / terrain))
    if any(
        abs(ratio / each - 1) < RATIO_WITHIN or abs(ratio * each - 1) < RATIO_WITHIN for each in UNIT_RATIOS
    ):
        message = (
            f"{what} is {ratio:.3g} times the terrain, so the unit differs, as feet and metres do by 3.28. "
            "The result is wrong until they agree. Check units under [study]."
        )
        return [StudyWarning("unit_mismatch", message)]
    offset = np.median(difference)
    message = (
        f"{what} lies a steady {abs(offset):.2f} m {'above' if offset > 0 else 'below'} the "
        "terrain, so the height datum may differ. Depths over terrain plinths are then off by as much."
    )
    return [StudyWarning("datum_mismatch", message)]


def _scatter(name: str, difference: np.ndarray) -> list[StudyWarning]:
    """`difference` is the model's ground less the terrain."""
    if not len(difference) or (usual := np.median(abs(difference))) <= SCATTER_METRES:
        return []
    message = (
        f"The depths in {name} differ from level minus terrain by {usual:.2f} m or more in half the wet cells. Check "
        "that the grids are of one run, and that the terrain is the model's."
    )
    # A model whose ground is only ever lower has a river bed that the terrain lacks, which hides nobody.
    weight = Weight.RATING if _mostly(difference < SCATTER_METRES) else Weight.OPEN
    return [StudyWarning("depth_disagrees", message, weight=weight)]


def _hole_in_terrain(name: str, terrain: np.ndarray) -> Iterable[StudyWarning]:
    """A fill value inside a large terrain, which the sample taken on opening it can miss."""
    levels = np.unique(terrain[~np.isnan(terrain)])
    if len(levels) > FEW_LEVELS and levels[0] in LOW_FILLS and levels[1] - levels[0] >= LOW_CLIFF:
        message = (
            f"Under the water of {name} the terrain has cells of exactly {levels[0]:g}, and none from there to "
            f"{levels[1]:.1f} m. If they are gaps, set the terrain's no-data value to {levels[0]:g}."
        )
        yield StudyWarning("ground_cliff", message)


def _faults_of_excess(measured: Measured, weight: Weight) -> Iterable[StudyWarning]:
    """Signs that a run shows more water than there is."""
    run, water, (_, depth, *_) = measured.run, measured.places, measured.spots
    if (
        not run.level
        and len(depth) >= LEAST_MASK_CELLS
        and np.isin(depth, np.array([1, FOOT], np.float32)).all()
    ):
        message = (
            f"{run.water.name} has one value, 1, in every wet cell, as a wet/dry mask does. If it is one, the result "
            "is wrong: give the depths."
        )
        yield StudyWarning("depth_looks_like_mask", message, weight=weight)
    with np.errstate(divide="ignore", invalid="ignore"):
        speeds = ((run.speed, water.speed), (run.dv, water.dv / np.maximum(water.deepest, 1)))
    for field, speed in speeds:
        if field and (moving := speed[speed > 0]).size and np.median(moving) > FASTEST_WATER:
            message = (
                f"By {field.name} the water at most wet places runs at over {FASTEST_WATER:g} m/s. If the grid is in "
                "centimetres, or is another quantity, the result is wrong: state its unit in the file."
            )
            yield StudyWarning("speed_implausible", message, len(moving), weight)


def _time_warnings(outcome: Outcome) -> Iterable[StudyWarning]:
    run, spans = outcome.pair.failure.run, []
    if run.duration and outcome.roads:
        roads = outcome.roads.table
        minutes = roads["hazard_minutes"][roads["minutes_source"] == "model"].to_numpy(float)
        spans.append((run.duration, minutes, DAY_MINUTES, "a road is cut for"))
    if run.arrival:
        spans.append(
            (run.arrival, outcome.pair.failure.places.arrival, 7 * DAY_MINUTES, "the water arrives after")
        )
    for field, minutes, most, what in spans:
        if (long := minutes[minutes > most]).size:
            message = (
                f"By {field.name}, {what} as much as {long.max() / DAY_MINUTES:,.1f} days. A grid that states no unit "
                "is read as hours: if this one holds seconds or minutes, state that in the file."
            )
            yield StudyWarning("time_implausible", message, len(long))


def pair_warnings(outcome: Outcome) -> Iterable[StudyWarning]:
    """Too little water with the failure can hide people, and so can too much without it."""
    roles = (
        (outcome.pair.failure, Weight.OPEN, Weight.RATING),
        (outcome.pair.no_failure, Weight.RATING, Weight.OPEN),
    )
    for measured, if_too_little, if_too_much in roles:
        if measured and not measured.spots.size:
            message = f"{measured.run.water.name} has no water at all. Check that it is the right file, and its unit."
            yield StudyWarning("run_is_dry", message, weight=if_too_little)
        elif measured:
            yield from _faults_of_excess(measured, if_too_much)
    yield from _time_warnings(outcome)
    if outcome.pair.no_failure:
        yield from _order_warnings(outcome)


def _order_warnings(outcome: Outcome) -> Iterable[StudyWarning]:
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
