"""The rules of `method.md`, "Roads", applied in one scenario.

A *road* is one or more *features* of the layer, and each feature is cut into *pieces* that lie in one cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.assessment.measure import MeasuredPair
from geofia.assessment.roads.minutes import measure_closures
from geofia.assessment.roads.network import Network
from geofia.assessment.timing import from_failure
from geofia.crs import length_m
from geofia.guideline.flags import flagged
from geofia.guideline.plinth import cell_depth
from geofia.guideline.roads import DEFAULT_MINUTES, hazardous, over_deck, road_par
from geofia.guideline.thresholds import STATUS_NAMES, Status
from geofia.sampling.cells.lines import Pieces
from geofia.sampling.cells.points import values_at
from geofia.sampling.roads import LineWater, highest_by
from geofia.study.model import Scenario

# Where the flood alone is this deep on a road with no deck level, the road may be in the river channel.
CHANNEL_METRES = 0.5


@dataclass(frozen=True, eq=False)
class RoadOutcome:
    table: pd.DataFrame  # A row for every road; `status` is a Status and `flags` are bits.
    wet: np.ndarray  # In either run, or the water is still rising towards it.
    crossings: gpd.GeoDataFrame
    covered: bool  # The model reaches some road.
    timed_under_deck: np.ndarray  # Its measured minutes are those of the ground beneath its bridge.

    @property
    def par(self) -> float:
        return float(self.table["par"].sum())


class _Chosen:
    """Some of the pieces, with the feature, road and deck level of each."""

    def __init__(self, network: Network, pieces: Pieces, positions: np.ndarray) -> None:
        self.network, self.pieces, self.positions = network, pieces, positions
        self.feature = pieces.feature[positions]
        self.road = network.road[self.feature]
        self.deck = network.features["deck_level"].to_numpy(float)[self.feature]

    def any(self, mask: np.ndarray) -> np.ndarray:
        """By road: whether this holds on any of its pieces."""
        return self.network.any_of(self.feature[mask])

    def highest(self, values: np.ndarray) -> np.ndarray:
        """By road, to the thousandth."""
        return highest_by(self.road, values, len(self.network.names)).round(3)

    def marked(self, column: str) -> np.ndarray:
        return self.network.marked(column)[self.feature]


class _Hazard(NamedTuple):
    """One run's water on each piece: over the deck where there is one."""

    wet: np.ndarray
    depth: np.ndarray
    dv: np.ndarray
    cut: np.ndarray  # Hazardous to a vehicle.
    no_depth: np.ndarray
    no_level: np.ndarray


class _Crossings(NamedTuple):
    """Unbroken stretches of a road that are hazardous with failure."""

    of_piece: np.ndarray  # The crossing of each piece that is cut.
    lines: np.ndarray
    is_new: np.ndarray  # By crossing: no part of it is hazardous without failure.
    new: np.ndarray  # By piece: it is in a new crossing.


def judge_roads(network: Network, scenario: Scenario, pair: MeasuredPair, use_dv: bool = True) -> RoadOutcome:
    """Each road's status and PAR. Without `use_dv`, depth alone makes a road hazardous."""
    along, flood = pair.failure.roads, pair.no_failure.roads if pair.no_failure else None
    assert along is not None
    wet_pieces = np.union1d(along.wet, flood.wet) if flood else along.wet
    on = _Chosen(network, along.pieces, wet_pieces)

    # Where is each feature hazardous, with failure and without?
    after, before = (_hazard(on, water, use_dv) for water in _peaks(pair, wet_pieces))

    # A road is at risk if the failure makes a new crossing on it.
    crossings = _crossings(on, after.cut, before.cut)
    at_risk, cut, cut_before = on.any(crossings.new), on.any(after.cut), on.any(before.cut)
    status = np.select(
        [at_risk, on.any(after.no_depth), cut_before, on.any(after.wet)],
        [Status.AT_RISK, Status.NOT_ASSESSED, Status.ALREADY_FLOODED, Status.SHALLOW],
        Status.DRY,
    )

    # It counts once, with the highest figures among its hazardous features; or among all, where none is.
    counting = ~cut[network.road]
    counting[on.feature[after.cut]] = True
    aadt, own_people, own_minutes = (
        network.highest(column, np.flatnonzero(counting))
        for column in ("aadt", "people_per_vehicle", "hazard_minutes")
    )
    people = np.nan_to_num(own_people, nan=network.settings.people_per_vehicle)

    # Its hazard minutes are the first that exist. The model's are those of its new crossings, if it has any.
    timed = np.where(at_risk[on.road], crossings.new, after.cut)
    closures = measure_closures(
        pair.failure, network, wet_pieces[timed], on.deck[timed], dry_before=~before.wet[timed]
    )
    minutes, minutes_source = _first_that_exists(
        road=own_minutes,
        scenario=scenario.hazard_minutes,
        study=network.settings.hazard_minutes,
        model=closures.minutes,
        default=DEFAULT_MINUTES,
    )

    no_deck = np.isnan(on.deck)
    in_channel = on.any(no_deck & (before.depth.round(3) >= CHANNEL_METRES)) & ~at_risk
    may_be_cut = _may_yet_be_cut(network, pair, use_dv) & ~at_risk
    flags = flagged(
        cut_elsewhere=at_risk & cut_before,
        aadt_missing=cut & np.isnan(aadt),
        aadt_by_class=cut & network.any_of(counting & network.marked("aadt_by_class")),
        depth_unknown=on.any(after.no_depth | before.no_depth),
        outside_no_failure=on.any(after.wet & ~flood.covered[wet_pieces] if flood else after.wet & False),
        deck_unused=on.any((after.no_level | before.no_level) & ~no_deck),
        deck_estimated=on.any((after.wet | before.wet) & on.marked("deck_estimated")),
        check_bridge=in_channel | on.any(after.cut & no_deck & on.marked("bridge")),
        still_cut=closures.still_cut,
        still_rising=may_be_cut,
    )
    table = {
        "name": network.names,
        "aadt": aadt,
        "people_per_vehicle": people,
        "depth": on.highest(after.depth),
        "depth_no_failure": on.highest(before.depth),
        "dv": on.highest(after.dv),
        "hazard_minutes": minutes,
        "minutes_source": minutes_source,
        "measured_minutes": closures.minutes,
        "closes_minutes": from_failure(closures.closes, scenario).round(1),
        "opens_minutes": from_failure(closures.opens, scenario).round(1),
        "status": status,
        "par": np.nan_to_num(road_par(aadt, people, minutes)) * at_risk,
        "flags": flags,
    }
    return RoadOutcome(
        table=pd.DataFrame(table),
        wet=on.any(after.wet | before.wet) | may_be_cut,
        crossings=_crossings_table(on, after, crossings),
        covered=bool(along.covered.any()),
        timed_under_deck=closures.from_duration & on.any(timed & ~no_deck),
    )


def _peaks(pair: MeasuredPair, positions: np.ndarray) -> tuple[LineWater, LineWater]:
    """With failure and without. A run that has only levels stands on the other's ground."""
    after, before = (
        each.roads.peaks(positions) if each and each.roads else LineWater.dry(len(positions))
        for each in (pair.failure, pair.no_failure)
    )
    return (
        after._replace(depth=cell_depth(after.level, after.depth, before.level - before.depth)),
        before._replace(depth=cell_depth(before.level, before.depth, after.level - after.depth)),
    )


def _hazard(on: _Chosen, water: LineWater, use_dv: bool) -> _Hazard:
    wet = ~(np.isnan(water.level) & np.isnan(water.depth))
    depth, dv = over_deck(*water, on.deck)
    cut = hazardous(depth, dv * use_dv, on.network.settings.vehicle)
    return _Hazard(wet, depth, dv, cut, no_depth=wet & np.isnan(depth), no_level=wet & np.isnan(water.level))


def _crossings(on: _Chosen, cut: np.ndarray, cut_before: np.ndarray) -> _Crossings:
    of_piece, lines = on.pieces.stretches(on.positions[cut], on.road[cut])
    is_new = np.bincount(of_piece, cut_before[cut], len(lines)) == 0
    new = np.zeros(len(cut), bool)
    new[cut] = is_new[of_piece]
    return _Crossings(of_piece, lines, is_new, new)


def _crossings_table(on: _Chosen, after: _Hazard, crossings: _Crossings) -> gpd.GeoDataFrame:
    first_piece = np.unique(crossings.of_piece, return_index=True)[1]
    columns = {
        "name": on.network.names[on.road[after.cut][first_piece]],
        "status": STATUS_NAMES[np.where(crossings.is_new, Status.AT_RISK, Status.ALREADY_FLOODED)],
        "length_m": length_m(crossings.lines, on.pieces.crs).round(1),
        "depth": highest_by(crossings.of_piece, after.depth[after.cut], len(crossings.lines)).round(3),
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(crossings.lines, crs=on.pieces.crs))


def _first_that_exists(**sources: np.ndarray | float | None) -> tuple[np.ndarray, np.ndarray]:
    """For each road, the first source that has a value, and its name."""
    values = np.array(np.broadcast_arrays(*(np.nan if each is None else each for each in sources.values())))
    first = np.argmax(~np.isnan(values), axis=0)
    return np.choose(first, values), np.array(list(sources), object)[first]


def _may_yet_be_cut(network: Network, pair: MeasuredPair, use_dv: bool) -> np.ndarray:
    """By road: it would have a new crossing if the water that is rising when the run ends went on rising."""
    failure, along = pair.failure, pair.failure.roads
    assert along is not None
    if not failure.ending.rising:
        return np.zeros(len(network.names), bool)
    on = _Chosen(network, along.pieces, np.flatnonzero(along.covered))
    after, before = _peaks(pair, on.positions)
    x, y = along.pieces.middles(on.positions)
    further = failure.ending.near(x, y)
    reached = np.flatnonzero(np.isnan(after.depth) & (further.rise > 0))
    ground = np.full(len(x), np.nan)
    if failure.terrain:
        ground[reached] = values_at(failure.terrain.ground, x[reached], y[reached], along.pieces.crs)
    depth = further.depth(after.depth, ground)
    level = np.where(np.isnan(after.level), further.level, after.level + further.rise)
    dv = np.where(further.rise > 0, after.dv * depth / after.depth, after.dv)
    later = _hazard(on, LineWater(level, depth, dv, after.speed), use_dv)
    return on.any(_crossings(on, later.cut, _hazard(on, before, use_dv).cut).new)
