"""Where the study sets aside the guideline's defaults, and it matters [Table 10, footnote 5; 2.4.5.3; 2.4.5.4]."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geofia.assessment.scenario import Judged
from geofia.guideline.rating import par_words
from geofia.guideline.thresholds import Status, at_risk

COLUMNS = ["id", "what", "given", "default", "people", "reason"]


def overrides(judged: Judged) -> pd.DataFrame:
    """Each override that changes a scenario's PAR. `people` is how many it takes away; negative, how many it adds."""
    places, plinths = judged.places, judged.plinths
    counted, excluded = np.zeros((2, len(places.ids)), bool)
    taken, raised = np.zeros(len(places.ids)), np.zeros(len(places.ids))
    for outcome in judged.outcomes:
        found, by = outcome.places, outcome.places.high_plinth + plinths.offset
        now = found.status == Status.AT_RISK
        counted |= now
        excluded |= found.status == Status.EXCLUDED
        rows = np.flatnonzero((by != 0) & ~places.excluded)
        on_ground = at_risk(
            found.failure.over_plinth[rows] + by[rows],
            found.no_failure.over_plinth[rows] + by[rows],
            found.clearing_dv[rows],
        )
        change = places.population[rows] * (on_ground.astype(int) - now[rows])
        keep = (change > 0) | (taken[rows] == 0)
        taken[rows[keep]], raised[rows[keep]] = change[keep], by[rows[keep]]

    def table(
        what: str,
        people: np.ndarray,
        given: Callable[[int], str],
        default: Callable[[int], str],
        reason: np.ndarray,
    ) -> pd.DataFrame:
        rows = np.flatnonzero(people.round(3))
        columns = (
            places.ids.to_numpy(object)[rows],
            what,
            list(map(given, rows.tolist())),
            list(map(default, rows.tolist())),
        )
        return pd.DataFrame(dict(zip(COLUMNS, (*columns, people[rows].round(3), reason[rows]), strict=True)))

    # A place whose type lacks its numbers has no default to set aside.
    fewer = (places.default_population - places.population) * counted * (places.default_population > 0)
    tables = [
        table(
            "Population",
            fewer,
            lambda row: par_words(places.population[row]),
            lambda row: par_words(places.default_population[row]),
            places.reason,
        ),
        table(
            "Plinth",
            taken,
            lambda row: f"{abs(raised[row]):.2f} m {'above' if raised[row] > 0 else 'below'} the ground",
            lambda row: "At the ground",
            places.reason,
        ),
        table(
            "Exclusion",
            places.population * excluded,
            lambda row: "Excluded",
            lambda row: "Counted",
            places.exclusion,
        ),
    ]
    return pd.concat(tables).sort_values("people", ascending=False, kind="stable", ignore_index=True)
