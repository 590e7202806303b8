"""The judged study as the tables that users see."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.assessment.certainty.bounds import Bounded
from geofia.assessment.certainty.doubts import Rows
from geofia.assessment.certainty.meanings import Doubt, doubt_list
from geofia.assessment.certainty.trust import Trust
from geofia.assessment.roads.network import Network
from geofia.assessment.scenario import Judged, dv_source
from geofia.assessment.timing import from_failure
from geofia.crs import area_m2, move_geometry
from geofia.guideline.flags import Flag, flag_list, has
from geofia.guideline.hazard import hazard_class
from geofia.guideline.occupancy import OCCUPANCY
from geofia.guideline.thresholds import STATUS_NAMES, Status, margin, thousandths
from geofia.sources import Features

# A GeoPackage keeps these for itself, and `p_at_risk` keeps its meaning in studies that lack it.
RESERVED = ("fid", "geom", "geometry", "p_at_risk")
_ROAD_TEXT = ("scenario", "name", "minutes_source", "status", "flags", "doubt")
_ROAD_COLUMNS = (
    *("scenario", "name", "aadt", "people_per_vehicle", "depth", "depth_no_failure", "dv", "hazard_minutes"),
    *("minutes_source", "measured_minutes", "closes_minutes", "opens_minutes"),
    *("status", "par", "flags", "par_low", "par_high", "doubt"),
)


def _words(words: Sequence[str | None] | np.ndarray, positions: np.ndarray) -> Any:
    return pd.array(list(words), dtype=pd.StringDtype(na_value=np.nan)).take(positions)


def _flags(bits: np.ndarray) -> Any:
    positions, distinct = pd.factorize(bits)
    return _words([flag_list(each) for each in distinct], positions)


def _doubts(bits: np.ndarray) -> Any:
    positions, distinct = pd.factorize(bits)
    return _words([doubt_list(each) for each in distinct], positions)


def _texts(texts: np.ndarray) -> Any:
    """Blank as no value."""
    positions, distinct = pd.factorize(texts)
    return _words([text or None for text in distinct], positions)


def _bounded(values: np.ndarray) -> np.ndarray:
    """No value where nothing bounds it."""
    return np.where(np.isinf(values), np.nan, values).round(6)


def _bounds(found: Rows, rows: np.ndarray) -> dict[str, Any]:
    return {
        "par_low": found.low[rows].round(6),
        "par_high": _bounded(found.high[rows]),
        "doubt": _doubts(found.doubts[rows]),
    }


def _frame(columns: Any, geometry: Any, crs: CRS) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=gpd.array.from_shapely(np.asarray(geometry, object)), crs=crs)


def _in_scenario(judged: Judged, bounded: Bounded, rows: np.ndarray) -> dict[str, Any]:
    outcome = bounded.outcome
    places, found = judged.places, outcome.places
    failure, before = found.failure, found.no_failure
    after, status = failure.water, found.status[rows]

    def rounded(values: np.ndarray) -> np.ndarray:
        return thousandths(values[rows]) / 1000

    margins = margin(failure.over_plinth[rows], before.over_plinth[rows], found.clearing_dv[rows])
    classes = hazard_class(failure.over_ground[rows], after.dv[rows], after.speed[rows])
    return {
        "scenario": _words([outcome.scenario.name], np.zeros(len(rows), int)),
        "id": places.ids.array.take(rows),
        "population": places.population[rows],
        "status": _words(STATUS_NAMES, status),
        "par": places.population[rows] * (status == Status.AT_RISK),
        "level_failure": rounded(after.level),
        "level_no_failure": rounded(before.water.level),
        "depth_failure": failure.over_plinth[rows],
        "depth_no_failure": before.over_plinth[rows],
        "dv": rounded(after.dv),
        "dv_source": _words(
            [dv_source(outcome.pair.failure.run), None], np.isnan(after.dv[rows]).astype(int)
        ),
        "speed": rounded(after.speed),
        "arrival_minutes": after.arrival[rows].round(1),
        "rise_minutes": from_failure(outcome.pair.rise_time[rows], outcome.scenario).round(1),
        "peak_minutes": from_failure(after.peak_time[rows], outcome.scenario).round(1),
        "hazard_class": _words([None, "H1", "H2", "H3", "H4", "H5", "H6"], classes),
        "margin": np.where(places.excluded[rows], np.nan, margins),
        "flags": _flags(found.flags[rows]),
        "ground_depth_failure": failure.over_ground[rows],
        "ground_depth_no_failure": before.over_ground[rows],
        "dv_no_failure": rounded(before.water.dv),
        "speed_no_failure": rounded(before.water.speed),
        "cell_x": after.source_x[rows],
        "cell_y": after.source_y[rows],
        **_bounds(bounded.places, rows),
    }


def _outside_in(judged: Judged) -> Any:
    """The scenarios whose failure model does not reach each place, a line each."""
    outside = np.array([has(outcome.places.flags, Flag.OUTSIDE_MODEL) for outcome in judged.outcomes]).T
    rows = np.flatnonzero(outside.any(axis=1))
    patterns, pattern = np.unique(outside[rows], axis=0, return_inverse=True)
    names = np.array([outcome.scenario.name for outcome in judged.outcomes], object)
    positions = np.zeros(len(outside), int)
    positions[rows] = pattern + 1
    return _words([None, *("\n".join(names[each]) for each in patterns)], positions)


def places_table(
    judged: Judged, trust: Trust, attributes: pd.DataFrame, p_at_risk: np.ndarray | None, crs: CRS
) -> gpd.GeoDataFrame:
    places, plinths = judged.places, judged.plinths
    critical = _in_scenario(judged, trust.critical, np.arange(len(places.ids)))
    source = np.select([plinths.surveyed, plinths.from_terrain], [0, 1], 2)
    # A place's doubts are those of every scenario, since any of them may become the critical one.
    doubts = np.bitwise_or.reduce([each.places.doubts for each in trust.scenarios])
    doubts[trust.missed.crossed] |= Doubt.MISSED_FLOOD.value
    columns = {
        "id": places.ids.array,
        "type": _words(list(OCCUPANCY), places.types),
        "population": places.population,
        "plinth": thousandths(plinths.level) / 1000,
        "plinth_source": _words(["surveyed", "terrain", "model"], source),
        "plinth_offset": plinths.offset,
        "exclusion": _texts(places.exclusion),
        **{
            name: critical[name]
            for name in ("status", "par", "flags", "depth_failure", "hazard_class", "margin")
        },
    }
    columns |= {
        "outside_model_in": _outside_in(judged),
        "type_source": _texts(places.type_source),
        "type_reason": _texts(places.type_reason),
        "population_low": places.population_low,
        "population_high": _bounded(places.population_high),
        "par_low": critical["par_low"],
        "par_high": critical["par_high"],
        "doubt": _doubts(doubts),
    }
    # The user's own column of this name keeps it.
    if not any(str(name).casefold() == "address" for name in attributes.columns):
        columns["address"] = _texts(places.address)
    if p_at_risk is not None:
        columns["p_at_risk"] = p_at_risk
    taken = {*columns, *RESERVED}
    theirs = {str(name).casefold() for name in attributes.columns}
    for position, name in enumerate(map(str, attributes.columns)):
        free = name
        while free.casefold() in taken or (free != name and free.casefold() in theirs) or not free:
            free += "_input"
        taken.add(free.casefold())
        columns[free] = attributes.iloc[:, position].array
    return _frame(columns, places.geometry, crs)


def place_results_table(judged: Judged, trust: Trust, crs: CRS) -> gpd.GeoDataFrame:
    wet = [np.flatnonzero(outcome.places.wet) for outcome in judged.outcomes]
    tables = [
        pd.DataFrame(_in_scenario(judged, each, rows))
        for each, rows in zip(trust.scenarios, wet, strict=True)
    ]
    return _frame(pd.concat(tables, ignore_index=True), judged.places.geometry[np.concatenate(wet)], crs)


def _no_roads(columns: Sequence[str], crs: CRS) -> gpd.GeoDataFrame:
    none = np.empty(0, int)
    return _frame(
        {name: _words([], none) if name in _ROAD_TEXT else np.empty(0) for name in columns}, [], crs
    )


def _worded(table: pd.DataFrame) -> pd.DataFrame:
    status, flags = _words(STATUS_NAMES, table["status"].to_numpy()), _flags(table["flags"].to_numpy())
    return table.assign(status=status, flags=flags, par=table["par"].round(6))


def road_results_table(judged: Judged, trust: Trust, crs: CRS) -> gpd.GeoDataFrame:
    wet = [
        found.table[found.wet].assign(scenario=each.outcome.scenario.name, **_bounds(each.roads, found.wet))
        for each in trust.scenarios
        if (found := each.outcome.roads) and each.roads
    ]
    if judged.network is None or not any(len(table) for table in wet):
        return _no_roads(_ROAD_COLUMNS, crs)
    table = _worded(pd.concat(wet))[list(_ROAD_COLUMNS)]
    return _frame(table.reset_index(drop=True), judged.network.geometry[table.index], crs)


def roads_table(judged: Judged, crs: CRS) -> gpd.GeoDataFrame:
    columns, roads = ["name", "aadt", "status", "par"], judged.critical.roads
    if judged.network is None or roads is None:
        return _no_roads(columns, crs)
    return _frame(_worded(roads.table)[columns], judged.network.geometry, crs)


def crossings_table(judged: Judged, crs: CRS) -> gpd.GeoDataFrame:
    columns = ["scenario", "name", "status", "length_m", "depth"]
    found = [
        each.roads.crossings.assign(scenario=each.scenario.name) for each in judged.outcomes if each.roads
    ]
    found = [table[[*columns, "geometry"]] for table in found if len(table)]
    return pd.concat(found, ignore_index=True) if found else _no_roads(columns, crs)


def decks_table(roads: Features | None, network: Network | None, crs: CRS) -> gpd.GeoDataFrame:
    if roads is None or network is None:
        return _no_roads(["name", "deck_level"], crs)
    rows = np.flatnonzero(roads.frame["deck_level"].notna())
    columns = {
        "name": _texts(network.names[network.road[rows]]),
        "deck_level": roads.frame["deck_level"].to_numpy()[rows],
    }
    return _frame(columns, move_geometry(roads.frame.geometry.to_numpy()[rows], roads.frame.crs, crs), crs)


def dam_table(dam: Features | None, crs: CRS) -> gpd.GeoDataFrame:
    shapes = move_geometry(dam.frame.geometry.to_numpy(), dam.frame.crs, crs) if dam else np.empty(0, object)
    kinds = shapely.get_dimensions(shapes)
    return _frame({}, np.where(kinds == 2, shapely.boundary(shapes), shapes)[kinds > 0], crs)


def impact_zones_table(judged: Judged, crs: CRS) -> gpd.GeoDataFrame:
    zones = [outcome.pair.zone for outcome in judged.outcomes]
    geometry = np.array([move_geometry(zone.geometry, zone.lattice.crs, crs) for zone in zones], object)
    unknown = [zone.unknown_cells > 0 and zone.geometry.is_empty for zone in zones]
    columns = {
        "scenario": [outcome.scenario.name for outcome in judged.outcomes],
        "area_ha": np.where(unknown, np.nan, (area_m2(geometry, crs) / 10_000).round(4)),
    }
    return _frame(columns, geometry, crs)
