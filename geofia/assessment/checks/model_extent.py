"""The places that a flood runs off its model towards."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.scenario import Judged, Outcome
from geofia.crs import metres_per_unit, move_geometry
from geofia.errors import some
from geofia.guideline.flags import Flag, has
from geofia.guideline.rating import par_words
from geofia.guideline.thresholds import Status
from geofia.sampling.model_edge import past_outlets
from geofia.warnings import StudyWarning, counted

if TYPE_CHECKING:
    from geofia.simplified.routed import Simplified

# A footprint layer often spans a whole shire, and its far places say nothing of the model's reach.
NEAR_ZONE_METRES = 1000


def beyond_model(judged: Judged, outcome: Outcome, simplified: "Simplified | None", crs: CRS) -> np.ndarray:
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
    if len(zone.outlets):  # The model ends inside its grid, so the places past its edge seem merely dry.
        dry = np.flatnonzero((outcome.places.status == Status.DRY) & places.occupied & ~places.excluded)
        x, y = shapely.get_coordinates(shapely.centroid(places.geometry[dry])).T
        past, level = past_outlets(zone.outlets, zone.lattice.crs, x, y, crs, NEAR_ZONE_METRES)
        found[dry] |= past & ~(judged.plinths.level[dry] >= level)
    return found


def extent_warnings(judged: Judged, beyond: Sequence[np.ndarray]) -> Iterator[StudyWarning]:
    missed = np.any(beyond, axis=0)
    if count := int(missed.sum()):
        message = (
            f"The flood runs off the model towards {counted(count, 'place')} with "
            f"{par_words(judged.places.population[missed].sum())} people, not assessed: "
            f"{some(judged.places.ids[missed])}. Extend the model, or exclude each with a reason."
        )
        yield StudyWarning("model_stops_short", message, count)
    if judged.network and not any(each.roads.covered for each in judged.outcomes if each.roads):
        message = "No road lies in the model, so none was assessed. Check the roads' CRS."
        yield StudyWarning("roads_outside_model", message)
