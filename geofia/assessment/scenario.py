"""The outcome of one scenario, and of them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geofia.assessment.measure import MeasuredPair
from geofia.assessment.place_outcome import PlaceOutcome, judge_places
from geofia.assessment.places import Places, Plinths, overlapping
from geofia.assessment.roads.network import Network
from geofia.assessment.roads.outcome import RoadOutcome, judge_roads
from geofia.guideline.flags import flagged
from geofia.guideline.thresholds import Status
from geofia.sources import Run
from geofia.study.model import Scenario, Study


@dataclass(frozen=True, eq=False)
class Outcome:
    scenario: Scenario
    method: str
    pair: MeasuredPair
    places: PlaceOutcome
    roads: RoadOutcome | None
    par_buildings: float
    rated_roads: float  # The road PAR that counts towards the rating.
    flow: float | None  # m3/s without failure.

    @property
    def par(self) -> float:
        return round(self.par_buildings + self.rated_roads, 3)


@dataclass(frozen=True, eq=False)
class Judged:
    """A study with all its scenarios judged: what the tables, the warnings and the advice are made from."""

    study: Study
    places: Places
    plinths: Plinths
    network: Network | None
    outcomes: Sequence[Outcome]

    @cached_property
    def critical(self) -> Outcome:
        """The scenario with the highest PAR; the first on a tie."""
        return max(self.outcomes, key=lambda outcome: outcome.par)


def dv_source(run: Run) -> str | None:
    if run.dv:
        return "time_series" if run.dv_from_series else "model"
    return "peak_product" if run.speed else None


def judge(
    study: Study,
    scenario: Scenario,
    places: Places,
    plinths: Plinths,
    network: Network | None,
    pair: MeasuredPair,
    flow: float | None = None,
) -> Outcome:
    """`flow` is the flood's, where the simplified method found it."""
    method = "simplified" if scenario.breach else study.settings.method
    at_places = judge_places(places, plinths, pair, method == "comprehensive", study.buildings.slope_guard)
    on_roads = judge_roads(network, scenario, pair) if network else None
    rated = on_roads if network and network.settings.count_in_rating else None
    return Outcome(
        scenario=scenario,
        method=method,
        pair=pair,
        places=at_places,
        roads=on_roads,
        par_buildings=float(places.population[at_places.status == Status.AT_RISK].sum()),
        rated_roads=rated.par if rated else 0.0,
        flow=scenario.flow if flow is None else flow,
    )


def with_overlaps(places: Places, outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Flags the footprints that may count the same people twice. Only those that some flood wets are tested."""
    occupied = np.any([each.places.wet for each in outcomes], axis=0) & (places.population > 0)
    flags = flagged(overlapping=overlapping(places.geometry, occupied))
    return [replace(each, places=replace(each.places, flags=each.places.flags | flags)) for each in outcomes]
