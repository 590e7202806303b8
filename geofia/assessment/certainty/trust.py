"""How far a judged study can be trusted: its range, what lies behind that, and what would settle it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from geofia.assessment.certainty import verdict
from geofia.assessment.certainty.bounds import Bounded, bound_scenarios, highest
from geofia.assessment.certainty.critical_flood import Missed, critical_flood
from geofia.assessment.certainty.review import Review, review_list
from geofia.assessment.result import CriticalFlood
from geofia.assessment.scenario import Judged
from geofia.guideline.range import Range
from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class Trust:
    scenarios: Sequence[Bounded]
    critical: Bounded
    range: Range
    range_without_roads: Range
    critical_flood: CriticalFlood | None
    missed: Missed
    review: Review
    to_settle: tuple[str, ...]


def find_trust(
    judged: Judged, beyond: Sequence[np.ndarray], warnings: Sequence[Sequence[StudyWarning]], crs: CRS
) -> Trust:
    """`beyond` and `warnings` are by scenario: the places past the model's edge, and the warnings that bear on it."""
    scenarios = bound_scenarios(judged, beyond, warnings)
    peak, missed = critical_flood(judged, scenarios)
    bounds = highest([each.ranges.total for each in scenarios], missed.high)
    review = review_list(judged, scenarios, peak, missed, bounds, crs)
    return Trust(
        scenarios=scenarios,
        critical=next(each for each in scenarios if each.outcome is judged.critical),
        range=bounds,
        range_without_roads=highest([each.ranges.buildings for each in scenarios], missed.high_buildings),
        critical_flood=peak,
        missed=missed,
        review=review,
        to_settle=verdict.remedies(review.needed),
    )
