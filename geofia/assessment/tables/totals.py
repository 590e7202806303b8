"""The totals of each scenario and of each flood [Table 10]."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geofia.assessment.certainty.bounds import Bounded
from geofia.assessment.certainty.meanings import doubt_list
from geofia.assessment.places import Places
from geofia.guideline.flags import Flag, has
from geofia.guideline.hazard import affected_by_flood, is_wet
from geofia.guideline.rating import rate
from geofia.guideline.thresholds import Status, at_risk


def _row(bounded: Bounded, places: Places) -> dict[str, Any]:
    def people(where: np.ndarray) -> float:
        return round(float(places.population[where].sum()), 3)

    outcome, bounds = bounded.outcome, bounded.ranges.total
    scenario = outcome.scenario
    status, failure, before = outcome.places.status, outcome.places.failure, outcome.places.no_failure
    on_a_sunny_day = at_risk(failure.over_plinth, np.array(np.nan), outcome.places.clearing_dv)
    inundated = is_wet(failure.over_ground)
    affected = affected_by_flood(before.over_ground, before.water.dv, before.water.speed)
    rows = [each.doubts for each in (bounded.places, bounded.rated_roads) if each]
    doubts = [
        doubt_list(np.bitwise_or.reduce(np.concatenate(rows))),
        *(each.code for each in bounded.opened_by),
    ]
    return {
        "name": scenario.name,
        "aep": scenario.aep,
        "failure_mode": scenario.failure_mode,
        "method": outcome.method,
        "par": outcome.par,
        "par_buildings": round(outcome.par_buildings, 3),
        "par_roads": round(outcome.roads.par, 3) if outcome.roads else 0.0,
        "par_excluded": people(status == Status.EXCLUDED),
        "par_no_failure": people(status == Status.ALREADY_FLOODED),
        "par_total": people(on_a_sunny_day),
        "places_at_risk": int(
            (
                (status == Status.AT_RISK)
                & ((places.population > 0) | has(places.flags, Flag.POPULATION_INCOMPLETE))
            ).sum()
        ),
        "rating": rate(outcome.par).value,
        "complete": bounds.complete,
        "ancold_total_par": people(inundated),
        "ancold_dambreak_par": people(inundated & ~affected),
        "par_low": bounds.par_low,
        "par_high": bounds.par_high,
        "doubt": ",".join(dict.fromkeys(filter(None, doubts))),
        "flood": scenario.flood_name,
        "kind": scenario.case or "",
        "flow": outcome.flow,
        "failure_time": scenario.failure_time,
    }


def scenarios_table(scenarios: Sequence[Bounded], places: Places) -> pd.DataFrame:
    table = pd.DataFrame([_row(each, places) for each in scenarios])
    return table.astype(dict.fromkeys(("aep", "par_high", "flow", "failure_time"), float))


def floods_table(scenarios: pd.DataFrame) -> pd.DataFrame:
    """Each flood by its critical scenario, the first on a tie. Names that differ only in case are one flood."""
    floods = scenarios.groupby(scenarios["flood"].str.casefold(), sort=False)
    critical = scenarios.loc[floods["par"].idxmax()]
    columns = {
        "name": floods["flood"].first(),
        "par": critical["par"],
        "critical_scenario": critical["name"],
        "scenarios": floods.size(),
    }
    return pd.DataFrame({name: column.to_numpy() for name, column in columns.items()})
