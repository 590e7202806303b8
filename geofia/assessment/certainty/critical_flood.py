"""The flood between the modelled ones with the highest PAR [2.4.3, Table 8]. An estimate, and advice only."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import shapely

from geofia.assessment.place_outcome import Depths
from geofia.assessment.result import CriticalFlood
from geofia.assessment.scenario import Judged, Outcome
from geofia.guideline.rating import aep_words, par_words, rate, rating_words
from geofia.guideline.thresholds import at_risk, thousandths
from geofia.warnings import StudyWarning

STEPS = 100  # Between two modelled floods.


def _filled(
    small: Depths, large: Depths, other_change: np.ndarray, needed: np.ndarray, geometry: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One run's depths in two floods, with a stand-in where a place is dry in just one of them.

    There the water is taken to change as it does at the nearest place that is wet in both; failing that, as
    in the other run; failing that, by its whole depth. It is never put above the ground.
    """
    ends = [small.over_plinth.copy(), large.over_plinth.copy()]
    change = ends[1] - ends[0]
    lone = np.flatnonzero((np.isnan(ends[0]) != np.isnan(ends[1])) & needed)
    both, guess = np.flatnonzero(~np.isnan(change)), other_change[lone]
    if len(lone) and len(both):
        from scipy.spatial import KDTree

        def middles(rows: np.ndarray) -> np.ndarray:
            return shapely.bounds(geometry[rows]).reshape(-1, 2, 2).mean(axis=1)

        guess = change[both[KDTree(middles(both), balanced_tree=False).query(middles(lone))[1]]]
    for end, wet, sign in ((ends[0], large, -1), (ends[1], small, 1)):
        depth = wet.over_plinth[lone]
        stand_in = np.fmin(depth + sign * guess, depth - np.maximum(wet.over_ground[lone], 0))
        end[lone] = np.where(np.isnan(depth), end[lone], stand_in)
    return ends[0], ends[1]


def _between(judged: Judged, small: Outcome, large: Outcome) -> np.ndarray:
    """The PAR at STEPS - 1 floods, evenly spaced in log AEP."""
    a, b, places = small.places, large.places, judged.places
    counts = ~places.excluded & (places.population > 0)
    counts &= thousandths(np.fmax(a.failure.over_plinth, b.failure.over_plinth)) > 0
    changes = (
        b.no_failure.over_plinth - a.no_failure.over_plinth,
        b.failure.over_plinth - a.failure.over_plinth,
    )
    failure = _filled(a.failure, b.failure, changes[0], counts, places.geometry)
    no_failure = _filled(a.no_failure, b.no_failure, changes[1], counts, places.geometry)
    # A place that is dry in one flood keeps the other's DV. One that is wet without a DV is never cleared.
    dv = (
        np.where(a.failure.water.wet, a.clearing_dv, b.clearing_dv),
        np.where(b.failure.water.wet, b.clearing_dv, a.clearing_dv),
    )
    ends = np.array([failure, no_failure, dv], np.float32)[:, :, counts]
    start, change, population = ends[:, 0], ends[:, 1] - ends[:, 0], places.population[counts]
    shares = np.arange(1, STEPS, dtype=np.float32) / STEPS
    buildings = [np.einsum("p,p", at_risk(*(start + share * change)), population) for share in shares]
    return np.round(buildings + np.linspace(small.rated_roads, large.rated_roads, STEPS + 1)[1:-1], 3)


def _peak(judged: Judged, floods: Sequence[Outcome]) -> CriticalFlood:
    """`floods` run from the smallest to the largest."""
    pieces = [[small.par, *_between(judged, small, large)] for small, large in pairwise(floods)]
    par = np.concatenate([*pieces, [floods[-1].par]])
    modelled = [flood.scenario.aep or np.nan for flood in floods]
    aep = np.exp(np.interp(np.arange(len(par)) / STEPS, np.arange(len(floods)), np.log(modelled)))
    aep[::STEPS] = modelled
    best = np.flatnonzero(par == par.max())
    known = best[best % STEPS == 0]
    if len(known):
        at = known[0]
        advice = (
            f"No flood between the modelled ones is estimated to be worse than that of {aep_words(aep[at])}."
        )
    else:
        plateau = max(np.split(best, np.flatnonzero(np.diff(best) > 1) + 1), key=len)
        at = plateau[len(plateau) // 2]
        below, above = floods[at // STEPS].scenario.name, floods[at // STEPS + 1].scenario.name
        estimate, worst = (par_words(each, judged.complete) for each in (par[at], par[::STEPS].max()))
        advice = (
            f"Model a flood of about {aep_words(aep[at], figures=2)}, between '{below}' and '{above}'. Its PAR is "
            f"estimated at {estimate}, against {worst} for the worst modelled flood."
        )
    mode = floods[0].scenario.failure_mode
    return CriticalFlood(
        float(aep[at]), float(par[at]), rate(par[at]), mode, bool(len(known)), advice, aep, par
    )


def critical_flood(judged: Judged) -> CriticalFlood | None:
    """The highest estimate over the failure modes that have two floods or more."""
    modes: dict[str, dict[float, Outcome]] = {}
    for outcome in sorted(
        judged.outcomes, key=lambda outcome: outcome.par
    ):  # Of two at one AEP, the worse stays.
        if outcome.scenario.aep:
            modes.setdefault(outcome.scenario.failure_mode.casefold(), {})[outcome.scenario.aep] = outcome
    series = [
        [floods[aep] for aep in sorted(floods, reverse=True)] for floods in modes.values() if len(floods) > 1
    ]
    return max((_peak(judged, floods) for floods in series), key=lambda peak: peak.par, default=None)


def critical_flood_warnings(judged: Judged, peak: CriticalFlood | None) -> Iterable[StudyWarning]:
    if peak is None or peak.par == 0:
        return
    if peak.par > judged.critical.par and peak.rating != rate(judged.critical.par):
        words = rating_words(peak.rating, judged.complete)
        yield StudyWarning(
            "critical_flood_rating",
            f"A flood that was not modelled may change the rating to: {words}. {peak.advice}",
        )
    for end, (which, further) in {0: ("smallest", "smaller"), -1: ("largest", "larger")}.items():
        if peak.curve_par[end] == peak.par:
            message = (
                f"The critical flood, of {aep_words(peak.curve_aep[end])}, is the {which} modelled. "
                f"A {further} one may put more people at risk: model it, if there can be one."
            )
            yield StudyWarning(f"critical_flood_{which}", message)
