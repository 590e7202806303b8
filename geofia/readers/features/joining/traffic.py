"""Traffic counts: from rows by site, year and direction to one two-way AADT for each road."""

import re
from collections.abc import Callable
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from geofia.errors import InputError, some
from geofia.readers.features.cells import Table, texts
from geofia.readers.features.columns.directions import BOTH, ONE_WAY, UNKNOWN, direction_column, directions
from geofia.readers.features.joining.matching import (
    Joined,
    filled,
    match,
    one_row_each,
    overlay,
    road_key,
    unmatched,
)
from geofia.readers.features.names import X_NAMES, Y_NAMES, first_column
from geofia.warnings import StudyWarning, Weight, counted

_SITE = ("site_id", "site", "station_id", "station", "location")
_YEAR = ("year", "aadt_year", "count_year")
# Rows of the counts -> the feature that each stands beside, or -1; and whether another road is about as near.
Beside = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def add_carriageways(roads: pd.DataFrame, table: Table) -> list[StudyWarning]:
    """Where the layer itself counts one direction a feature, add the road's busiest other direction to each."""
    name, counted_ = direction_column(table), roads["aadt"].notna().to_numpy()
    if name is None or not counted_.any():
        return []
    typed = pd.Series(texts(table.cells[name])).where(counted_)
    ways = directions(table, counted_ & (typed.groupby(roads["name"]).transform("nunique") > 1).to_numpy())
    single = roads.assign(way=ways)[counted_ & (ways != BOTH) & (ways != UNKNOWN)]
    busiest = single.groupby(["name", "way"])["aadt"].max().rename("back").reset_index()
    pairs = single[["name", "way"]].reset_index().merge(busiest, on="name", suffixes=("", "_back"))
    back = pairs[pairs["way"] != pairs["way_back"]].groupby("index")["back"].max()
    roads.loc[back.index, "aadt"] += back
    alone = single.drop(back.index)
    return _one_way(
        table, list(alone["name"][(alone["way"] != ONE_WAY) | alone["name"].duplicated()].unique())
    )


def _one_way(table: Table, names: list[str]) -> list[StudyWarning]:
    message = (
        f"{table.path.name} counts one direction only for {some(names)}, which was taken as all the "
        "traffic. Unless the road is one-way, add the other direction."
    )
    return [StudyWarning("counts_one_way", message, len(names), about=tuple(names))] if names else []


def join_counts(roads: pd.DataFrame, table: Table, values: pd.DataFrame, beside: Beside | None) -> Joined:
    """Write the table's filled cells into every feature of the road that each row names, or stands beside."""
    keys = values["name"].to_numpy(object) if "name" in values else np.full(len(values), "", object)
    codes, names = pd.factorize(roads["name"].to_numpy(object))
    road = np.array([each[0] if each else -1 for each in match(keys, names, [road_key])], int)
    warnings = []
    if beside and (waiting := np.flatnonzero(road < 0)).size:
        feature, close_call = beside(waiting)
        road[waiting] = np.where(feature >= 0, codes[feature], -1)
        if unsure := tuple(dict.fromkeys(names[road[waiting[close_call]]])):
            message = (
                f"{table.path.name}: a count with no matching name stands about as near another road, and was given "
                f"to {some(unsure)}. Give it its road's name."
            )
            warnings.append(StudyWarning("counts_by_position", message, len(unsure), about=unsure))
    rows, lost = np.flatnonzero(road >= 0), pd.Series(keys, values.index)[road < 0]
    targets = road[rows]
    if len(lost):
        # A state's counts are mostly of other roads. They matter where a road here is left without one.
        left = tuple(np.delete(names, targets))
        weight = Weight.OPEN if not len(rows) else Weight.RATING if left else Weight.NOTE
        message = (
            unmatched(table, lost, "road")
            + " If they are of roads here, spell them as the roads' layer does."
        )
        warnings.append(StudyWarning("counts_unmatched", message, len(lost), weight, left))
    values = filled(values.drop(columns="name", errors="ignore")).iloc[rows]
    by_road = one_row_each(values.drop(columns="aadt", errors="ignore"), targets, names[targets], table.path)
    if "aadt" in values:
        counts = pd.DataFrame({"road": names[targets], "aadt": values["aadt"].to_numpy(float)})
        counts["direction"] = directions(table, road >= 0)[rows]
        site = [first_column(table.cells, _SITE)]
        site = site if site[0] else [first_column(table.cells, each) for each in (X_NAMES, Y_NAMES)]
        for ours, columns in (("site", site), ("year", [first_column(table.cells, _YEAR)])):
            counts[ours] = reduce(add, (texts(table.cells[name])[rows] + " " for name in columns if name), "")
        whole = pd.DataFrame({name: texts(column)[rows] for name, column in table.cells.items()})
        aadt, assumed = _two_way(counts[~whole.duplicated()].dropna(subset="aadt"), table)
        by_road = by_road.reindex(np.unique(targets))
        by_road["aadt"] = [aadt.get(name, np.nan) for name in names[by_road.index]]
        warnings += assumed
    overlay(roads, by_road.reindex(codes).reset_index(drop=True))
    decks = by_road.index[by_road["deck_level"].notna()] if "deck_level" in by_road else []
    if len(decks):
        message = (
            f"{table.path.name}: the deck_level applies to the whole of {some(names[decks])}, and would hide "
            "a low crossing elsewhere on it. If the road is more than its bridge, put the level on the "
            "bridge's own feature."
        )
        warnings.append(StudyWarning("deck_whole_road", message, len(decks), about=tuple(names[decks])))
    return Joined(warnings, (("matched no road", len(lost)),))


def _two_way(counts: pd.DataFrame, table: Table) -> tuple[dict[str, float], list[StudyWarning]]:
    """Each road's AADT: its busiest site, in that site's latest year, both directions together."""
    sites: dict[tuple[str, str], dict[str, dict[str, list[float]]]] = {}
    for road, aadt, way, site, year in counts.itertuples(index=False):
        sites.setdefault((road, site), {}).setdefault(year, {}).setdefault(way, []).append(aadt)
    totals: dict[str, list[tuple[float, bool]]] = {}
    several: dict[str, None] = {}
    for (road, _), years in sites.items():
        ways = years[max(years, key=lambda year: (re.findall(r"\d{4}", year), year))]
        if "" not in ways and len(ways) > 2:
            raise InputError(
                f"{table.path}: '{road}' has counts in more than two directions ({some(ways)}). Call the "
                "two-way row 'both', or add a 'site' column."
            )
        ways = {"": ways[""]} if "" in ways else ways
        totals.setdefault(road, []).append((sum(map(max, ways.values())), len(ways) == 1 and "" not in ways))
        if len(years) > 1 or len(totals[road]) > 1 or any(len(each) > 1 for each in ways.values()):
            several[road] = None
    best = {road: max(each) for road, each in totals.items()}
    warnings = []
    if several:
        message = (
            f"{table.path.name} has several counts for {counted(len(several), 'road')} ({some(several)}). "
            "Each takes its highest, from each site's latest year. Keep only the count nearest the crossing."
        )
        warnings.append(StudyWarning("counts_several", message, len(several), about=tuple(several)))
    warnings += _one_way(table, [road for road, (_, single) in best.items() if single])
    return {road: aadt for road, (aadt, _) in best.items()}, warnings
