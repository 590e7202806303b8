"""Who would be at risk in the floods between two modelled ones, place by place [2.4.3, Table 8]."""

from dataclasses import dataclass

import numpy as np
import shapely

from geofia.assessment.place_outcome import Depths, PlaceOutcome
from geofia.assessment.places import Places
from geofia.guideline.thresholds import FLOODED_MM, RISE_MM, Status, at_risk, thousandths

STEPS = 100  # From one modelled flood to the next.
# Water does not rise evenly with the flood, so for the top of the range a place may be at risk this many steps
# sooner or later than estimated.
SLACK = 10


@dataclass(frozen=True, eq=False)
class Gap:
    """The places that are at risk somewhere between two floods, each from its `first` step to its `last`."""

    rows: np.ndarray
    first: np.ndarray
    last: np.ndarray
    # It is clear of the smaller flood alone, and already flooded by the larger: the flood for it was missed.
    crossed: np.ndarray
    no_failure: np.ndarray  # Depths over the plinth in the two floods: (2, places).

    def at(self, step: int, slack: int = 0) -> np.ndarray:
        return (self.first - slack <= step) & (step <= self.last + slack)

    def totals(self, population: np.ndarray, slack: int = 0) -> np.ndarray:
        """The people at risk at each step, from 0 to STEPS."""
        first, last = np.maximum(self.first - slack, 0), np.minimum(self.last + slack, STEPS)

        def running(values: np.ndarray) -> np.ndarray:
            changes = np.bincount(first, values, STEPS + 2) - np.bincount(last + 1, values, STEPS + 2)
            return changes.cumsum()[:-1]

        people = population[self.rows]
        unbounded = np.isinf(people)
        return np.where(running(unbounded) > 0, np.inf, running(np.where(unbounded, 0, people)))


def _filled(
    small: Depths, large: Depths, other_change: np.ndarray, rows: np.ndarray, geometry: np.ndarray
) -> np.ndarray:
    """One run's depths at `rows` in two floods, with a stand-in where a place is dry in just one of them.

    There the water is taken to change as it does at the nearest place that is wet in both; failing that, as
    in the other run; failing that, by its whole depth. It is never put above the ground.
    """
    change = large.over_plinth - small.over_plinth
    ends = np.array([small.over_plinth[rows], large.over_plinth[rows]])
    lone = np.isnan(ends[0]) != np.isnan(ends[1])
    both, guess = np.flatnonzero(~np.isnan(change)), other_change[rows[lone]]
    if lone.any() and len(both):
        from scipy.spatial import KDTree

        def middles(among: np.ndarray) -> np.ndarray:
            return shapely.bounds(geometry[among]).reshape(-1, 2, 2).mean(axis=1)

        guess = change[both[KDTree(middles(both), balanced_tree=False).query(middles(rows[lone]))[1]]]
    for end, wet, sign in ((ends[0], large, -1), (ends[1], small, 1)):
        depth = wet.over_plinth[rows[lone]]
        stand_in = np.fmin(depth + sign * guess, depth - np.maximum(wet.over_ground[rows[lone]], 0))
        end[lone] = np.where(np.isnan(depth), end[lone], stand_in)
    return ends


def _water(places: Places, small: PlaceOutcome, large: PlaceOutcome, rows: np.ndarray) -> np.ndarray:
    """Depth with failure, depth without, and DV, in each of the two floods: (3, 2, places)."""
    failure = _filled(
        small.failure,
        large.failure,
        large.no_failure.over_plinth - small.no_failure.over_plinth,
        rows,
        places.geometry,
    )
    no_failure = _filled(
        small.no_failure,
        large.no_failure,
        large.failure.over_plinth - small.failure.over_plinth,
        rows,
        places.geometry,
    )
    # Where the smaller flood alone leaves a place dry, the failure is taken to add no less than in the larger.
    dry = np.isnan(small.no_failure.over_plinth[rows])
    no_failure[0, dry] = np.minimum(no_failure[0], failure[0] - np.fmax(failure[1] - no_failure[1], 0))[dry]
    # A place that is dry in one flood keeps the other's DV. One that is wet without a DV is never cleared.
    dv = (
        np.where(small.failure.water.wet, small.clearing_dv, large.clearing_dv)[rows],
        np.where(large.failure.water.wet, large.clearing_dv, small.clearing_dv)[rows],
    )
    return np.array([failure, no_failure, dv], np.float32)


def gap_between(places: Places, small: PlaceOutcome, large: PlaceOutcome, greatest_rise: np.ndarray) -> Gap:
    """`greatest_rise` is the most that any failure adds at each place in the larger flood."""
    counts = places.occupied & ~places.excluded
    always = np.flatnonzero(counts & (small.status == Status.AT_RISK) & (large.status == Status.AT_RISK))
    rows = np.flatnonzero(counts & (small.status != large.status))
    water = _water(places, small, large, rows)
    first, last = np.full(len(rows), STEPS + 1), np.full(len(rows), -1)
    for step in range(STEPS + 1):
        hit = at_risk(*(water[:, 0] + np.float32(step / STEPS) * (water[:, 1] - water[:, 0])))
        first[hit & (last < 0)] = step
        last[hit] = step

    # The flood that stands just under a place's threshold puts it at risk, even if the steps pass over that flood.
    crossed = (small.status[rows] != Status.ALREADY_FLOODED) & (large.status[rows] == Status.ALREADY_FLOODED)
    passed_over = np.flatnonzero(crossed & (last < 0) & (thousandths(greatest_rise[rows]) >= RISE_MM))
    before, after = water[1][:, passed_over]
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num(((FLOODED_MM - 1) / 1000 - before) / (after - before))
    first[passed_over] = last[passed_over] = np.clip(share * STEPS, 1, STEPS - 1).astype(int)

    found, steady = last >= 0, np.zeros(len(always), int)
    return Gap(
        rows=np.concatenate([rows[found], always]),
        first=np.concatenate([first[found], steady]),
        last=np.concatenate([last[found], steady + STEPS]),
        crossed=np.concatenate([crossed[found], steady > 0]),
        no_failure=np.concatenate([water[1][:, found], np.full((2, len(always)), np.nan)], axis=1),
    )
