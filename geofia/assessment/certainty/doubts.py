"""Why each place and road is in doubt or open, and how many people that could mean. The one rule of the range.

A row is *in doubt* where its people lie between two known figures, and *open* where nothing bounds them.
"""

from dataclasses import dataclass, replace

import numpy as np

from geofia.assessment.certainty.meanings import OPENING, Doubt
from geofia.assessment.measure import MeasuredPair
from geofia.assessment.places import Places
from geofia.assessment.roads.network import Network
from geofia.assessment.roads.outcome import RoadOutcome, judge_roads
from geofia.assessment.scenario import Outcome
from geofia.guideline.flags import Flag, has
from geofia.guideline.roads import road_par
from geofia.guideline.thresholds import Status
from geofia.study.model import Scenario

OUT_OF_REACH = 1e6  # Metres: a deck that no flood cuts.


def _bits(**where: np.ndarray) -> np.ndarray:
    return np.bitwise_or.reduce([mask * Doubt[name.upper()].value for name, mask in where.items()])


@dataclass(frozen=True, eq=False)
class Rows:
    """The PAR of each place, or each road, in one scenario. `high` is infinite where the row is open."""

    par: np.ndarray
    low: np.ndarray
    high: np.ndarray
    doubts: np.ndarray


def _rows(par: np.ndarray, low: np.ndarray, high: np.ndarray, doubts: np.ndarray) -> Rows:
    return Rows(par, low, np.where(doubts & OPENING.value, np.inf, high), doubts)


def people_doubts(places: Places) -> np.ndarray:
    """Whatever the water."""
    unbounded = np.isinf(places.population_high)
    unsure = (places.population_low < places.population) | (
        ~unbounded & (places.population < places.population_high)
    )
    return _bits(who_is_there=unsure, numbers_missing=unbounded)


def water_doubts(places: Places, outcome: Outcome, beyond: np.ndarray) -> np.ndarray:
    """Why a place's status may be wrong, whoever is there."""
    found = outcome.places
    doubts = _bits(
        not_assessed=found.status == Status.NOT_ASSESSED,
        partly_flooded=has(found.flags, Flag.PARTLY_FLOODED),
        terrain_gap=found.low_part_missed,
        beyond_model=beyond,
        still_rising=has(found.flags, Flag.STILL_RISING),
    )
    suspect = found.failure.water.wet & has(found.flags, Flag.PLINTH_SUSPECT | Flag.DEPTH_SUSPECT)
    return (doubts * (found.status != Status.AT_RISK) | _bits(level_suspect=suspect)) * ~places.excluded


def place_rows(places: Places, outcome: Outcome, of_people: np.ndarray, of_water: np.ndarray) -> Rows:
    counted = outcome.places.status == Status.AT_RISK
    sure, possible = counted & (of_water == 0), counted | (of_water != 0)
    return _rows(
        par=np.where(counted, places.population, 0),
        low=np.where(sure, places.population_low, 0),
        high=np.where(possible, places.population_high, 0),
        doubts=(of_people | of_water) * (possible & places.occupied),
    )


def road_rows(network: Network, outcome: Outcome) -> Rows:
    assert outcome.roads is not None
    table = outcome.roads.table
    par, status, flags = (table[column].to_numpy() for column in ("par", "status", "flags"))
    counted = status == Status.AT_RISK
    least, most = _with_other_decks(network, outcome)
    doubts = _bits(
        not_assessed=status == Status.NOT_ASSESSED,
        still_rising=has(flags, Flag.STILL_RISING),
        count_missing=(counted & table["aadt"].isna().to_numpy()) | np.isinf(most),
        count_by_class=(most > 0) & has(flags, Flag.AADT_BY_CLASS),
        deck_in_doubt=least < most,
        still_cut=counted & has(flags, Flag.STILL_CUT) & (table["minutes_source"] == "model").to_numpy(),
    )
    return _rows(par, np.where(doubts & Doubt.COUNT_BY_CLASS.value, 0, least), most, doubts)


def _doubtful_decks(network: Network) -> np.ndarray:
    """The features that are bridges with a deck that is estimated, or missing."""
    missing = network.marked("bridge") & network.features["deck_level"].isna().to_numpy()
    return network.marked("deck_estimated") | missing


def _with_decks(network: Network, decks: np.ndarray, scenario: Scenario, pair: MeasuredPair) -> RoadOutcome:
    return judge_roads(replace(network, features=network.features.assign(deck_level=decks)), scenario, pair)


def doubtful_bridges_alone(network: Network, outcome: Outcome) -> RoadOutcome:
    """The worst that they could be: on the ground, with no flood to have closed them first."""
    decks = np.where(_doubtful_decks(network), np.nan, OUT_OF_REACH)
    return _with_decks(network, decks, outcome.scenario, replace(outcome.pair, no_failure=None))


def _with_other_decks(network: Network, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most PAR of each road, wherever the decks that are in doubt may really be."""
    assert outcome.roads is not None
    own, doubtful = outcome.roads.table, _doubtful_decks(network)
    par = own["par"].to_numpy()
    if not doubtful.any():
        return par, par
    raised = np.where(doubtful, OUT_OF_REACH, network.features["deck_level"])
    high_and_dry = _with_decks(network, raised, outcome.scenario, outcome.pair).table
    low = doubtful_bridges_alone(network, outcome).table
    people = road_par(low["aadt"].fillna(own["aadt"]), low["people_per_vehicle"], low["hazard_minutes"])
    cut = (np.bincount(network.road[doubtful], minlength=len(own)) > 0) & (low["status"] == Status.AT_RISK)
    most = np.where(cut, np.nan_to_num(people, nan=np.inf), 0)
    return np.minimum(par, high_and_dry["par"].to_numpy()), np.maximum(par, most)
