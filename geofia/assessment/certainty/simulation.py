"""How sure the rating is, by a seeded simulation of errors in plinths and water levels."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.result import Certainty
from geofia.assessment.scenario import Judged, Outcome
from geofia.guideline.occupancy import OCCUPANCY
from geofia.guideline.rating import Rating, rating_rank
from geofia.guideline.thresholds import at_risk, margin, thousandths
from geofia.progress import track
from geofia.sampling.sweep import in_threads
from geofia.study.model import Uncertainty

# Plinth errors stop at this many deviations (one draw in two million), so that safe places can be left out.
MOST_DEVIATIONS = 5.0
VALUES_AT_ONCE = 200_000  # Draws times places: few enough to stay in the processor's cache.
MOST_TO_SURVEY = 200


class _Exposed(NamedTuple):
    """One scenario's places whose outcome varies. Arrays are float32, for speed."""

    columns: np.ndarray  # Their positions among those that vary in any scenario.
    failure: np.ndarray
    no_failure: np.ndarray
    added: np.ndarray  # The depth that the failure adds.
    dv: np.ndarray
    population: np.ndarray
    settled_par: float  # Roads, and the places that are at risk in every draw.

    def at_risk(self, shift: np.ndarray, rise: np.ndarray) -> np.ndarray:
        shift = shift.take(self.columns, axis=1)
        return at_risk(self.failure + self.added * rise + shift, self.no_failure + shift, self.dv)


@dataclass(frozen=True, eq=False)
class Simulation:
    certainty: Certainty
    p_at_risk: np.ndarray
    influence: np.ndarray  # The share of draws whose rating turns on the place's plinth error.
    doubt: np.ndarray  # The variance of the place's PAR, in the scenario where that is greatest.


def _added_depth(outcome: Outcome) -> np.ndarray:
    failure, before = outcome.places.failure, outcome.places.no_failure.over_plinth
    return np.fmax(np.where(np.isnan(before), failure.over_ground, failure.over_plinth - before), 0)


def _settled(outcome: Outcome, reach: np.ndarray, rise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places that are at risk in every draw, and those that are in none. More rise never clears one."""
    found = outcome.places
    before, dv = found.no_failure.over_plinth, found.clearing_dv
    least, most = (
        found.failure.over_plinth + _added_depth(outcome) * each for each in (rise.min(), rise.max())
    )
    return (
        at_risk(least, before, dv) & (margin(least, before, dv) > reach),
        ~at_risk(most, before, dv) & ~(margin(most, before, dv) <= reach),
    )


def simulate(judged: Judged, settings: Uncertainty) -> Simulation:
    places, samples = judged.places, settings.samples
    shared = np.random.default_rng([settings.seed, 0]).standard_normal((2, samples, 1), np.float32)
    level, rise = shared[0] * settings.level, np.maximum(shared[1] * settings.rise, -1)
    deviation = np.where(judged.plinths.surveyed, settings.surveyed_plinth, settings.plinth)
    reach = MOST_DEVIATIONS * deviation + np.abs(level).max() + 0.002

    settled = [_settled(outcome, reach, rise) for outcome in judged.outcomes]
    always = np.array([yes & ~places.excluded for yes, _ in settled])
    varies = np.array([~yes & ~no & ~places.excluded for yes, no in settled])
    unsure = np.flatnonzero(varies.any(axis=0))
    exposed = []
    for outcome, yes, maybe in zip(judged.outcomes, always, varies, strict=True):
        found = outcome.places
        values = (found.failure.over_plinth, found.no_failure.over_plinth, _added_depth(outcome))
        failure, before, added = (each[maybe].astype(np.float32) for each in values)
        dv = (thousandths(found.clearing_dv[maybe]) / 1000).astype(np.float32)
        fixed = places.population[yes].sum() + outcome.rated_roads
        exposed.append(
            _Exposed(
                np.flatnonzero(maybe[unsure]), failure, before, added, dv, places.population[maybe], fixed
            )
        )

    step = max(VALUES_AT_ONCE // max(len(unsure), 1), 1)
    batches = [slice(first, first + step) for first in range(0, samples, step)]
    draw = partial(_draw, exposed, deviation[unsure].astype(np.float32), level, rise, settings.seed)
    pars, critical = np.empty(samples), np.empty(samples, int)
    tallies, in_scenario = np.zeros((2, len(unsure))), [np.zeros(len(each.columns)) for each in exposed]
    for batch, drawn in zip(
        batches, track("Simulating", in_threads(draw, batches), len(batches)), strict=True
    ):
        pars[batch], critical[batch] = drawn.par, drawn.critical
        tallies += drawn.tallies
        for total, more in zip(in_scenario, drawn.in_scenario, strict=True):
            total += more

    p_at_risk, influence, doubt = np.zeros((3, len(places.ids)))
    p_at_risk += np.bincount(critical, minlength=len(exposed)) @ always / samples
    p_at_risk[unsure] += tallies[0] / samples
    influence[unsure] = tallies[1] / samples
    for each, total in zip(exposed, in_scenario, strict=True):
        own, chance = unsure[each.columns], total / samples
        doubt[own] = np.maximum(doubt[own], each.population**2 * chance * (1 - chance))
    shares = np.bincount(rating_rank(pars), minlength=len(Rating)) / samples
    p05, p50, p95 = (float(par) for par in np.quantile(pars, [0.05, 0.5, 0.95], method="inverted_cdf"))
    p_rating = {rating.value: float(share) for rating, share in zip(Rating, shares, strict=True)}
    return Simulation(Certainty(p05, p50, p95, p_rating, pars), p_at_risk.round(6), influence, doubt)


class _Drawn(NamedTuple):
    par: np.ndarray
    critical: np.ndarray
    tallies: (
        np.ndarray
    )  # By place: draws at risk in their critical scenario, and draws whose rating it turns.
    in_scenario: list[np.ndarray]


def _draw(
    exposed: list[_Exposed],
    deviation: np.ndarray,
    level: np.ndarray,
    rise: np.ndarray,
    seed: int,
    batch: slice,
) -> _Drawn:
    """Each batch has its own stream of numbers, so the result does not depend on the threads."""
    level, rise = level[batch], rise[batch]
    random = np.random.default_rng([seed, 1 + batch.start])

    def shifts(draws: np.ndarray) -> np.ndarray:
        errors = random.standard_normal((len(draws), len(deviation)), np.float32)
        return draws - errors.clip(-MOST_DEVIATIONS, MOST_DEVIATIONS, out=errors) * deviation

    shift = shifts(level)
    hit = [each.at_risk(shift, rise) for each in exposed]
    pars = np.array(
        [
            each.settled_par + np.einsum("dp,p->d", mask, each.population)
            for each, mask in zip(exposed, hit, strict=True)
        ]
    ).round(3)
    par, critical = pars.max(axis=0), pars.argmax(axis=0)
    tallies = np.zeros((2, len(deviation)))
    for position, (each, mask) in enumerate(zip(exposed, hit, strict=True)):
        if (critical == position).any():
            tallies[0, each.columns] += mask[critical == position].sum(axis=0)

    # Where one place could turn the rating, draw each plinth afresh with all else held, and see if it does.
    largest = max(each.population.max(initial=0) for each in exposed)
    close = np.flatnonzero(rating_rank(par - largest) != rating_rank(par + largest))
    if len(close):
        shift, best = shifts(level[close]), np.zeros((len(close), len(deviation)))
        for each, mask, totals in zip(exposed, hit, pars, strict=True):
            other = np.repeat(totals[close, None], len(deviation), axis=1)
            other[:, each.columns] += (
                each.at_risk(shift, rise[close]).astype(np.int8) - mask[close]
            ) * each.population
            np.maximum(best, other, out=best)
        tallies[1] = (rating_rank(best) != rating_rank(par[close])[:, None]).sum(axis=0)
    return _Drawn(par, critical, tallies, [mask.sum(axis=0, dtype=np.int32) for mask in hit])


def survey_first(judged: Judged, simulation: Simulation, crs: CRS) -> gpd.GeoDataFrame:
    """Terrain plinths by their influence on the rating, and then on the PAR."""
    places = judged.places
    worth = np.flatnonzero(judged.plinths.from_terrain & (simulation.doubt > 0))
    rows = worth[np.lexsort((-simulation.doubt[worth], -simulation.influence[worth]))][:MOST_TO_SURVEY]
    columns = {
        "rank": np.arange(1, len(rows) + 1),
        "id": places.ids.array.take(rows),
        "type": np.array(list(OCCUPANCY))[places.types[rows]],
        "population": places.population[rows],
        "terrain_plinth": thousandths(judged.plinths.level[rows]) / 1000,
        "p_at_risk": simulation.p_at_risk[rows],
        "influence": simulation.influence[rows],
    }
    return gpd.GeoDataFrame(
        columns, geometry=gpd.GeoSeries(shapely.point_on_surface(places.geometry[rows]), crs=crs)
    )
