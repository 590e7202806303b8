"""All the warnings of a study, ranked by whether they could change its rating."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geofia.assessment.certainty.critical_flood import critical_flood_warnings
from geofia.assessment.certainty.sensitivity import judgement_warnings
from geofia.assessment.certainty.trust import Trust
from geofia.assessment.checks.assumptions import scenario_warnings
from geofia.assessment.checks.flag_warnings import place_warnings, road_warnings
from geofia.assessment.checks.times import time_warnings
from geofia.assessment.scenario import Judged
from geofia.errors import some
from geofia.guideline.flags import Flag, has
from geofia.guideline.rating import Rating, rate
from geofia.warnings import StudyWarning, Weight, ranked

# These say only that more people may be at risk, which cannot change a rating that is already the highest.
_ONLY_MORE = {
    *("incomplete", "model_stops_short", "zone_at_edge", "no_sunny_day", "few_floods", "roads_outside_model"),
    *("critical_flood_smallest", "critical_flood_largest", "hazard_minutes_short", "worst_case_not_tried"),
    *(
        "worst_case_limited",
        "sections_stop_short",
        "water_leaves_sections",
        "water_interrupted",
        "breach_material",
    ),
}


def noted_if_dry(judged: Judged, warnings: Sequence[StudyWarning]) -> list[StudyWarning]:
    """A doubt about particular places or roads cannot change the rating while no flood reaches them."""
    if not any(each.about for each in warnings):
        return list(warnings)
    unsure = Flag.NO_GEOMETRY | Flag.STILL_RISING
    reached = [each.places.wet | has(each.places.flags, unsure) for each in judged.outcomes]
    names = set(judged.places.ids[np.any(reached, axis=0)])
    if judged.network:
        names |= set(
            judged.network.names[np.any([each.roads.wet for each in judged.outcomes if each.roads], axis=0)]
        )
    return [
        replace(each, weight=Weight.NOTE) if each.about and names.isdisjoint(each.about) else each
        for each in warnings
    ]


def _incomplete(judged: Judged, trust: Trust) -> Iterator[StudyWarning]:
    if trust.range.complete:
        return
    names = list(judged.places.ids[np.any([np.isinf(each.places.high) for each in trust.scenarios], axis=0)])
    if judged.network and judged.network.settings.count_in_rating:
        roads = [np.isinf(each.roads.high) for each in trust.scenarios if each.roads]
        names += list(judged.network.names[np.any(roads, axis=0)])
    causes = [f"the people at {some(names)} could not all be counted"] if names else []
    if titles := list(dict.fromkeys(warning.title for each in trust.scenarios for warning in each.opened_by)):
        causes.append(f"of {some(f'“{title}”' for title in titles)}")
    because = ", and because ".join(causes) or "people in a flood that was not modelled could not be counted"
    message = f"The result is incomplete: nothing bounds the PAR from above, because {because}."
    yield StudyWarning("incomplete", message, max(len(names), 1))


def gather_warnings(
    judged: Judged, trust: Trust, found: Sequence[StudyWarning], typed: pd.Series
) -> tuple[StudyWarning, ...]:
    """`found` were known before the range. `typed` are the places' types as the user gave them."""
    warnings = [
        *_incomplete(judged, trust),
        *found,
        *critical_flood_warnings(judged, trust.critical_flood, trust.missed),
        *judgement_warnings(judged),
        *scenario_warnings(judged),
        *time_warnings(judged),
        *place_warnings(judged, trust, typed),
        *road_warnings(judged, trust),
    ]
    noted = set(_ONLY_MORE) if trust.range.rating_low == Rating.CATEGORY_2 else set()
    noted.add("sloping_water")  # Where the rating hangs on the slope guard, another warning says so.
    if rate(trust.range_without_roads.par_low) == Rating.CATEGORY_2:
        noted |= {"hazard_minutes_default", "timed_under_deck"}
    return ranked(replace(each, weight=Weight.NOTE) if each.code in noted else each for each in warnings)
