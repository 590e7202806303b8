"""The guideline's rules applied to the places in one scenario."""

from dataclasses import dataclass

import numpy as np
import shapely

from geofia.assessment.measure import MeasuredPair
from geofia.assessment.places import Places, Plinths
from geofia.guideline.flags import Flag, flagged, has
from geofia.guideline.plinth import cell_depth, slope_guard
from geofia.guideline.thresholds import Status, at_risk, classify, stilts_in_doubt, thousandths
from geofia.sampling.places import PlaceWater

# No footing is this far from the ground: it is a height, or in another unit, or a pit in the terrain.
SUSPECT_PLINTH_METRES = 3.0
SUSPECT_DEPTH_METRES = 50.0
# A given plinth further above the lowest ground than LiDAR's error and a gentle slope explain may be a floor level.
HIGH_PLINTH_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Depths:
    """One run's depth at each place, to the millimetre. NaN where it is dry or unknown."""

    water: PlaceWater
    over_plinth: np.ndarray
    unguarded: np.ndarray
    over_ground: np.ndarray


@dataclass(frozen=True, eq=False)
class PlaceOutcome:
    failure: Depths
    no_failure: Depths
    clearing_dv: np.ndarray  # The DV that the rules see: NaN by the simplified method.
    status: np.ndarray
    flags: np.ndarray
    low_part_missed: (
        np.ndarray
    )  # The terrain misses part of it, and by the model's depths it would be at risk.
    high_plinth: np.ndarray  # How far a given plinth stands above the ground; 0 unless that is well above.

    @property
    def wet(self) -> np.ndarray:
        return self.failure.water.wet | self.no_failure.water.wet


def _depths(
    water: PlaceWater, other: PlaceWater, plinths: Plinths, high: np.ndarray, guarded: bool
) -> Depths:
    by_level = water.level - plinths.level
    in_cells = cell_depth(water.level, water.depth, other.level - other.depth)
    offset = np.where(np.isnan(by_level), plinths.given_offset, plinths.offset)
    depth = unguarded = np.where(np.isnan(by_level), in_cells - offset, by_level)
    if guarded:
        most = slope_guard(water.deepest, water.lowest_surface, plinths.ground) - offset
        depth = np.where(plinths.from_terrain & (most < depth), most, depth)
    raised = plinths.surveyed & ((plinths.given_offset > 0) | (high > 0)) & ~np.isnan(water.depth)
    over_ground = np.where(raised, water.depth, depth + offset + high)
    return Depths(water, *(thousandths(values) / 1000 for values in (depth, unguarded, over_ground)))


def judge_places(
    places: Places, plinths: Plinths, pair: MeasuredPair, use_dv: bool, guarded: bool
) -> PlaceOutcome:
    after = pair.failure.places
    before = pair.no_failure.places if pair.no_failure else PlaceWater.dry(len(places.ids))
    ground = np.where(np.isnan(plinths.ground), after.level - after.depth, plinths.ground)
    high = np.where(
        plinths.surveyed & (plinths.level - ground > HIGH_PLINTH_METRES), plinths.level - ground, 0
    )
    failure = _depths(after, before, plinths, high, guarded)
    no_failure = _depths(before, after, plinths, high, guarded)
    dv = after.dv if use_dv else np.full(len(places.ids), np.nan)
    status = classify(failure.over_plinth, no_failure.over_plinth, dv, places.excluded)

    unlocated = has(places.flags, Flag.NO_GEOMETRY)
    unknown = after.wet & np.isnan(failure.over_plinth)
    status[(status == Status.DRY) & (unknown | unlocated)] = Status.NOT_ASSESSED
    partly = (status == Status.ALREADY_FLOODED) & pair.newly_flooded_part
    flags = places.flags | np.where(after.covered, plinths.flags, 0)
    flags |= flagged(
        outside_model=~after.covered & ~unlocated,
        outside_no_failure=after.wet & ~before.covered,
        plinth_unused=plinths.surveyed
        & ((after.wet & np.isnan(after.level)) | (before.wet & np.isnan(before.level))),
        plinth_suspect=np.where(
            plinths.surveyed, np.abs(plinths.level - ground), failure.over_ground - after.deepest
        )
        > SUSPECT_PLINTH_METRES,
        depth_suspect=np.fmax(failure.over_ground, no_failure.over_ground) > SUSPECT_DEPTH_METRES,
        depth_unknown=unknown | (before.wet & np.isnan(no_failure.over_plinth)),
        adjoining_only=after.adjoining_only | before.adjoining_only,
        sloping_water=(failure.over_plinth < failure.unguarded)
        | (no_failure.over_plinth < no_failure.unguarded),
        check_stilts=((plinths.given_offset > 0) | (high > 0))
        & stilts_in_doubt(failure.over_ground, after.speed),
        partly_flooded=partly,
        still_rising=_may_yet_be_at_risk(places, plinths, pair, failure, no_failure)
        & (status != Status.AT_RISK),
    )
    by_cells = at_risk(after.depth - plinths.offset, before.depth - plinths.offset, dv)
    return PlaceOutcome(
        failure, no_failure, dv, status, flags, has(flags, Flag.OUTSIDE_TERRAIN) & by_cells, high
    )


def _may_yet_be_at_risk(
    places: Places, plinths: Plinths, pair: MeasuredPair, failure: Depths, no_failure: Depths
) -> np.ndarray:
    """If the water that is rising when the failure run ends went on rising."""
    ending = pair.failure.ending
    if not ending.rising:
        return np.zeros(len(places.ids), bool)
    centres = shapely.centroid(places.geometry)
    centres[shapely.is_empty(centres)] = None
    depth = ending.near(shapely.get_x(centres), shapely.get_y(centres)).depth(
        failure.over_plinth, plinths.level
    )
    depth = np.minimum(depth, SUSPECT_DEPTH_METRES)
    return at_risk(depth, no_failure.over_plinth, np.full(len(depth), np.nan)) & failure.water.covered


def dry_places(size: int) -> PlaceOutcome:
    """With no water in either run."""
    blank, none = np.full(size, np.nan), np.zeros(size, int)
    dry = Depths(PlaceWater.dry(size), blank, blank, blank)
    return PlaceOutcome(dry, dry, blank, none + Status.DRY, none, none > 0, none)
