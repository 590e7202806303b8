"""The rows' doubts, summed into the range of each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geofia.assessment.certainty.doubts import Rows, people_doubts, place_rows, road_rows, water_doubts
from geofia.assessment.result import ScenarioRange
from geofia.assessment.scenario import Judged, Outcome
from geofia.guideline.range import Range
from geofia.warnings import StudyWarning, Weight


@dataclass(frozen=True, eq=False)
class Bounded:
    """One scenario, with its doubts."""

    outcome: Outcome
    places: Rows
    roads: Rows | None
    roads_count: bool  # Towards the rating.
    water_doubts: np.ndarray  # By place, occupied or not.
    opened_by: tuple[StudyWarning, ...]  # What leaves it open, beyond its rows.

    @property
    def rated_roads(self) -> Rows | None:
        return self.roads if self.roads_count else None

    @cached_property
    def ranges(self) -> ScenarioRange:
        def summed(*parts: Rows | None) -> Range:
            par, low, high = (
                sum(getattr(rows, name).sum() for rows in parts if rows) for name in ("par", "low", "high")
            )
            return Range.of(par, low, None if self.opened_by else high)

        return ScenarioRange(summed(self.places, self.rated_roads), summed(self.places), summed(self.roads))


def bound_scenarios(
    judged: Judged, beyond: Sequence[np.ndarray], warnings: Sequence[Sequence[StudyWarning]]
) -> list[Bounded]:
    """By scenario, `beyond` marks the places that its flood runs off the model towards; `warnings` bear on it."""
    places, network = judged.places, judged.network
    of_people, bounded = people_doubts(places), []
    for outcome, missed, own in zip(judged.outcomes, beyond, warnings, strict=True):
        of_water = water_doubts(places, outcome, missed)
        bounded.append(
            Bounded(
                outcome=outcome,
                places=place_rows(places, outcome, of_people, of_water),
                roads=road_rows(network, outcome) if network else None,
                roads_count=bool(network and network.settings.count_in_rating),
                water_doubts=of_water,
                opened_by=tuple(each for each in dict.fromkeys(own) if each.weight == Weight.OPEN),
            )
        )
    return bounded


def highest(ranges: Sequence[Range], missed: float = 0) -> Range:
    """The study's range, from its scenarios' and the most that a flood which was not modelled could give."""
    highs = [np.inf if each.par_high is None else each.par_high for each in ranges]
    return Range.of(
        max(each.par for each in ranges), max(each.par_low for each in ranges), max(*highs, missed)
    )
