"""The study's PAR with one assumption changed [2.4]. Advice only: the result itself never changes."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from geofia.assessment.result import Case
from geofia.assessment.roads.outcome import judge_roads
from geofia.assessment.scenario import Judged, Outcome, dv_source
from geofia.guideline.rating import par_words, rate, rating_words
from geofia.guideline.thresholds import at_risk
from geofia.warnings import StudyWarning

PLINTH_SHIFTS = (-0.3, -0.15, 0.15, 0.3)


def _par(
    judged: Judged,
    *,
    raised: Callable[[Outcome], np.ndarray | float] = lambda outcome: 0.0,
    population: np.ndarray | None = None,
    guarded: bool = True,
    exclusions: bool = True,
    keeps_dv: Callable[[Outcome], bool] = lambda outcome: True,
    roads: Callable[[Outcome], float] = lambda outcome: outcome.rated_roads,
) -> float:
    places = judged.places
    people = (places.population if population is None else population) * ~(places.excluded & exclusions)

    def in_scenario(outcome: Outcome) -> float:
        found = outcome.places
        rows = np.flatnonzero(found.failure.water.wet)
        failure, no_failure = (
            ((depths.over_plinth if guarded else depths.unguarded) - raised(outcome))[rows]
            for depths in (found.failure, found.no_failure)
        )
        dv = found.clearing_dv[rows] if keeps_dv(outcome) else np.array(np.nan)
        return round(float(people[rows][at_risk(failure, no_failure, dv)].sum()) + roads(outcome), 3)

    return max(map(in_scenario, judged.outcomes))


def _by(shift: float, outcome: Outcome) -> float:
    return shift


def sensitivity(judged: Judged) -> tuple[Case, ...]:
    pars = {
        f"plinths {abs(shift):g} m {'higher' if shift > 0 else 'lower'}": _par(
            judged, raised=partial(_by, shift)
        )
        for shift in PLINTH_SHIFTS
    }
    pars["without DV"] = _par(judged, keeps_dv=lambda outcome: False)
    pars["without the slope guard"] = _par(judged, guarded=False)
    pars["without roads"] = max(round(outcome.par_buildings, 3) for outcome in judged.outcomes)
    return tuple(Case(case, par, rate(par)) for case, par in pars.items())


def judgement_warnings(judged: Judged) -> Iterable[StudyWarning]:
    """A warning for each judgement on which the rating hangs."""

    def own_dv(outcome: Outcome) -> bool:
        return dv_source(outcome.pair.failure.run) in ("model", None)

    def roads_by_own_dv(outcome: Outcome) -> float:
        if own_dv(outcome) or judged.network is None or not judged.network.settings.count_in_rating:
            return outcome.rated_roads
        return judge_roads(judged.network, outcome.scenario, outcome.pair, use_dv=False).par

    judgements = {
        "slope_guard": ("the slope guard", _par(judged, guarded=False)),
        "exclusions": ("the exclusions", _par(judged, exclusions=False)),
        "plinth_offsets": ("the plinth offsets", _par(judged, raised=lambda outcome: -judged.plinths.offset)),
        "given_plinths": (
            "plinths given well above the ground, where section 2.4.5.3 takes natural ground and not the floor",
            _par(judged, raised=lambda outcome: -outcome.places.high_plinth),
        ),
        "given_populations": (
            "given populations below those of Appendix 4, which apply unless investigated (Table 10, footnote 5)",
            _par(judged, population=np.maximum(judged.places.population, judged.places.default_population)),
        ),
        "dv": ("a DV that is not the model's own", _par(judged, keeps_dv=own_dv, roads=roads_by_own_dv)),
    }
    for code, (words, par) in judgements.items():
        if rate(par) != rate(judged.critical.par):
            message = (
                f"The rating hangs on {words}. Otherwise the PAR would be {par_words(par)}: "
                f"{rating_words(rate(par))}. Justify this in the report."
            )
            yield StudyWarning(f"rating_hangs_on_{code}", message)
