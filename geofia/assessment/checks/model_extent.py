"""A dam is not called unreferable while its flood runs off the model towards people."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.scenario import Judged, Outcome
from geofia.crs import metres_per_unit, move_geometry
from geofia.errors import some
from geofia.guideline.flags import Flag, has
from geofia.guideline.rating import Rating, par_words, rate
from geofia.warnings import StudyWarning, counted

if TYPE_CHECKING:
    from geofia.simplified.routed import Simplified

# A footprint layer often spans a whole shire, and its far places say nothing of the model's reach.
NEAR_ZONE_METRES = 1000


def _in_the_way(judged: Judged, outcome: Outcome, simplified: "Simplified | None", crs: CRS) -> np.ndarray:
    """The occupied places outside the model that its water may go on to."""
    places, zone = judged.places, outcome.pair.zone
    found = has(outcome.places.flags, Flag.OUTSIDE_MODEL) & places.occupied & ~places.excluded
    if simplified and (case := simplified.cases.get(outcome.scenario.name)):
        return found & ~(judged.plinths.level >= case.level_failure[-1])
    found &= zone.at_edge
    if found.any():
        flood = move_geometry(zone.geometry, zone.lattice.crs, crs)
        shapely.prepare(flood)
        found[found] = shapely.dwithin(flood, places.geometry[found], NEAR_ZONE_METRES / metres_per_unit(crs))
    return found


def with_reach(
    judged: Judged, simplified: "Simplified | None", crs: CRS
) -> tuple[Judged, Iterator[StudyWarning]]:
    """The study, with each scenario incomplete whose water is known to be missed, and the warning."""
    places, unrated = judged.places, rate(judged.critical.par) == Rating.NONE
    missed, outcomes = np.zeros(len(places.ids), bool), []
    for outcome in judged.outcomes:
        beyond = _in_the_way(judged, outcome, simplified, crs) if unrated else np.zeros_like(missed)
        short = beyond.any() or (simplified and outcome.scenario.name in simplified.incomplete)
        outcomes.append(replace(outcome, complete=False) if short else outcome)
        missed |= beyond
    return replace(judged, outcomes=outcomes), _warnings(judged, missed)


def _warnings(judged: Judged, missed: np.ndarray) -> Iterator[StudyWarning]:
    if count := int(missed.sum()):
        message = (
            f"The flood runs off the model towards {counted(count, 'place')} with "
            f"{par_words(judged.places.population[missed].sum())} people, not assessed: "
            f"{some(judged.places.ids[missed])}. Extend the model, or exclude each with a reason."
        )
        yield StudyWarning("model_stops_short", message, count)
