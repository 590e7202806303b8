"""The guideline's rules applied to the roads in one scenario."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.assessment.measure import MeasuredPair
from geofia.crs import length_m, move_geometry
from geofia.guideline.flags import flagged
from geofia.guideline.plinth import cell_depth
from geofia.guideline.roads import DEFAULT_MINUTES, hazardous, over_deck, road_par
from geofia.guideline.thresholds import STATUS_NAMES, Status
from geofia.sampling.roads import LineWater, RunAlongLines, highest_by
from geofia.sources import Features
from geofia.study.layers import Roads
from geofia.study.model import Scenario

# Where the flood alone is this deep on a road with no deck level, the road may be in the river channel.
CHANNEL_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """Features gathered into roads: those that share a name are one, and a nameless one is its own."""

    settings: Roads
    features: pd.DataFrame
    road: np.ndarray  # By feature.
    names: np.ndarray
    geometry: np.ndarray  # By road, in the results' CRS.

    def highest(self, column: str, among: np.ndarray) -> np.ndarray:
        """Each road's highest value over those of its features at the positions `among`."""
        return highest_by(self.road[among], self.features[column].to_numpy(float)[among], len(self.names))


def gather_roads(features: Features, settings: Roads, crs: CRS) -> Network:
    frame = features.frame
    nameless = "Unnamed road " + pd.Series(np.arange(1, len(frame) + 1)).astype(str)
    names = frame["name"].where(frame["name"] != "", nameless)
    road, _ = pd.factorize(names)  # The reader gave each road one spelling.
    parts, feature = shapely.get_parts(
        move_geometry(frame.geometry.to_numpy(), frame.crs, crs), return_index=True
    )
    point = shapely.get_dimensions(parts) == 0
    if point.any():  # A crossing given as a point is drawn as a line of no length.
        parts[point] = shapely.linestrings(
            np.repeat(shapely.get_coordinates(parts[point])[:, None], 2, axis=1)
        )
    order = np.argsort(road[feature], kind="stable")
    geometry = np.full(road.max() + 1, None, object)
    if len(parts):
        shapely.multilinestrings(parts[order], indices=road[feature][order], out=geometry)
    return Network(
        settings, frame, road, names.to_numpy(object)[np.unique(road, return_index=True)[1]], geometry
    )


@dataclass(frozen=True, eq=False)
class RoadOutcome:
    table: pd.DataFrame  # A row for every road; `status` is a Status and `flags` are bits.
    wet: np.ndarray
    crossings: gpd.GeoDataFrame
    incomplete: np.ndarray
    covered: bool  # The model reaches some road.

    @property
    def par(self) -> float:
        return float(self.table["par"].sum())


def judge_roads(network: Network, scenario: Scenario, pair: MeasuredPair, use_dv: bool = True) -> RoadOutcome:
    pieces, along = pair.pieces, pair.failure.roads
    assert pieces is not None and along is not None
    flood = pair.no_failure.roads if pair.no_failure else None
    live = np.flatnonzero(along.in_wet_cell | (flood.in_wet_cell if flood else False))
    feature = pieces.feature[live]
    size, road, vehicle = len(network.names), network.road[feature], network.settings.vehicle
    deck = network.features["deck_level"].to_numpy(float)[feature]

    def on_any(mask: np.ndarray) -> np.ndarray:
        return np.bincount(road[mask], minlength=size) > 0

    after = along.peaks(live)
    before = flood.peaks(live) if flood else LineWater(*[np.full(len(live), np.nan)] * 4)
    after, before = _on_ground_of(after, before), _on_ground_of(before, after)
    (depth, dv), (depth_before, dv_before) = over_deck(*after, deck), over_deck(*before, deck)
    cut, cut_before = (
        hazardous(depth, dv * use_dv, vehicle),
        hazardous(depth_before, dv_before * use_dv, vehicle),
    )
    wet, wet_before = (~(np.isnan(water.level) & np.isnan(water.depth)) for water in (after, before))

    chosen = np.flatnonzero(cut)
    stretch, lines = pieces.stretches(live[chosen], road[chosen])
    is_new = np.bincount(stretch, cut_before[chosen], len(lines)) == 0
    new = np.zeros(len(road), bool)
    new[chosen] = is_new[stretch]
    at_risk, unknown = on_any(new), on_any(wet & np.isnan(depth))
    rules = [at_risk, unknown, on_any(cut_before), on_any(wet)]
    status = np.select(
        rules, [Status.AT_RISK, Status.NOT_ASSESSED, Status.ALREADY_FLOODED, Status.SHALLOW], Status.DRY
    )

    # A road's figures are those of its hazardous features, or of all where none is.
    counting = np.flatnonzero(
        np.isin(np.arange(len(network.road)), feature[cut]) | ~on_any(cut)[network.road]
    )
    aadt = network.highest("aadt", counting)
    people = np.nan_to_num(
        network.highest("people_per_vehicle", counting), nan=network.settings.people_per_vehicle
    )
    timed = new | (cut & ~at_risk[road])
    measured = _measured_minutes(along, live[timed], road[timed], deck[timed], network)
    minutes, source = _first_minutes(
        road=network.highest("hazard_minutes", counting),
        scenario=scenario.hazard_minutes,
        study=network.settings.hazard_minutes,
        model=measured,
        default=DEFAULT_MINUTES,
    )
    no_count = np.isnan(aadt) & on_any(cut)
    no_level = (wet & np.isnan(after.level)) | (wet_before & np.isnan(before.level))
    table = pd.DataFrame(
        {
            "name": network.names,
            "aadt": aadt,
            "people_per_vehicle": people,
            "depth": highest_by(road, depth, size).round(3),
            "depth_no_failure": highest_by(road, depth_before, size).round(3),
            "dv": highest_by(road, dv, size).round(3),
            "hazard_minutes": minutes,
            "minutes_source": source,
            "measured_minutes": measured,
            "status": status,
            "par": np.nan_to_num(road_par(aadt, people, minutes)) * at_risk,
            "flags": flagged(
                cut_elsewhere=at_risk & on_any(cut_before),
                aadt_missing=no_count,
                depth_unknown=unknown | on_any(wet_before & np.isnan(depth_before)),
                outside_no_failure=on_any(wet & ~flood.covered[live]) if flood else np.zeros(size, bool),
                deck_unused=on_any(no_level & ~np.isnan(deck)),
                check_bridge=on_any(np.isnan(deck) & (depth_before.round(3) >= CHANNEL_METRES)) & ~at_risk,
            ),
        }
    )
    crossings = {
        "name": network.names[road[chosen][np.unique(stretch, return_index=True)[1]]],
        "status": STATUS_NAMES[np.where(is_new, Status.AT_RISK, Status.ALREADY_FLOODED)],
        "length_m": length_m(lines, pieces.crs).round(1),
        "depth": highest_by(stretch, depth[chosen], len(lines)).round(3),
    }
    return RoadOutcome(
        table=table,
        wet=on_any(wet | wet_before),
        crossings=gpd.GeoDataFrame(crossings, geometry=gpd.GeoSeries(lines, crs=pieces.crs)),
        incomplete=(at_risk & no_count) | (status == Status.NOT_ASSESSED),
        covered=bool(along.covered.any()),
    )


def _on_ground_of(water: LineWater, other: LineWater) -> LineWater:
    return water._replace(depth=cell_depth(water.level, water.depth, other.level - other.depth))


def _first_minutes(**sources: np.ndarray | float | None) -> tuple[np.ndarray, np.ndarray]:
    """For each road, the first source that has a value, and its name."""
    values = np.array(np.broadcast_arrays(*(np.nan if each is None else each for each in sources.values())))
    first = np.argmax(~np.isnan(values), axis=0)
    return np.choose(first, values), np.array(list(sources), object)[first]


def _measured_minutes(
    along: RunAlongLines, chosen: np.ndarray, road: np.ndarray, deck: np.ndarray, network: Network
) -> np.ndarray:
    """How long any of each road's chosen pieces is hazardous; NaN where the run does not say."""
    size = len(network.names)
    minutes, earlier = np.zeros(size), None
    for now, water in along.steps(chosen):
        cut = hazardous(*over_deck(*water, deck), network.settings.vehicle)
        closed = (np.bincount(road[cut], minlength=size) > 0).astype(float)
        if earlier is not None:  # A change between two saved steps is put halfway.
            minutes += (now - earlier[0]) * (closed + earlier[1]) / 2
        earlier = now, closed
    minutes = np.where(minutes > 0, minutes, highest_by(road, along.values("duration", chosen), size)).round(
        1
    )
    return np.where(minutes > 0, minutes, np.nan)
