"""Traffic counts: from rows by site, year and direction to one two-way AADT for each road."""

import re

import numpy as np
import pandas as pd

from geofia.errors import InputError, some
from geofia.readers.features.cells import Table, texts
from geofia.readers.features.joining.matching import (
    filled,
    match,
    one_row_each,
    overlay,
    road_key,
    unmatched,
)
from geofia.readers.features.names import (
    first_column,
)
from geofia.warnings import StudyWarning, counted

_DIRECTION = ("travel_direction", "direction", "dir", "gazettal_direction", "traffic_direction")
_SITE = ("site_id", "site", "station_id", "station", "location")
_YEAR = ("year", "aadt_year", "count_year")
_TWO_WAY = re.compile(
    r"^b?$|both|(two|2)[ _-]?way|combined|total|^all\b|^bi[ _-]?dir|\w *[+&/] *\w{1,2}$|&| and "
)


def join_counts(roads: pd.DataFrame, table: Table, values: pd.DataFrame) -> list[StudyWarning]:
    """Write the table's filled cells into every feature of the road that each row names."""
    keys = values["name"].to_numpy(object)
    codes, names = pd.factorize(roads["name"].to_numpy(object))
    found = match(keys, names, [road_key])
    warnings = unmatched("counts_unmatched", table, values["name"][[not each for each in found]], "road")
    rows = np.repeat(np.arange(len(keys)), [len(each) for each in found])
    targets = np.array([road for each in found for road in each], int)
    values = filled(values.drop(columns="name")).iloc[rows]
    by_road = one_row_each(values.drop(columns="aadt", errors="ignore"), targets, keys[rows], table.path)
    if "aadt" in values:
        counts = pd.DataFrame({"road": names[targets], "aadt": values["aadt"].to_numpy(float)})
        for ours, theirs in (("direction", _DIRECTION), ("site", _SITE), ("year", _YEAR)):
            column = first_column(table.cells, theirs)
            counts[ours] = [text.casefold() for text in texts(table.cells[column])[rows]] if column else ""
        aadt, assumed = _two_way(counts.dropna(subset="aadt"), table)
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
        warnings.append(StudyWarning("deck_whole_road", message, len(decks)))
    return warnings


def _two_way(counts: pd.DataFrame, table: Table) -> tuple[dict[str, float], list[StudyWarning]]:
    """Each road's AADT: its busiest site, in that site's latest year, both directions together."""
    sites: dict[tuple[str, str], dict[str, dict[str, list[float]]]] = {}
    for road, aadt, direction, site, year in counts.itertuples(index=False):
        way = "" if _TWO_WAY.search(direction) else direction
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
        if len(years) > 1 or len(totals[road]) > 1 or any(len(set(each)) > 1 for each in ways.values()):
            several[road] = None
    best = {road: max(each) for road, each in totals.items()}
    warnings = []
    if several:
        message = (
            f"{table.path.name} has several counts for {counted(len(several), 'road')} ({some(several)}). "
            "Each takes its highest, from each site's latest year. Keep only the count nearest the crossing."
        )
        warnings.append(StudyWarning("counts_several", message, len(several)))
    if one_way := [road for road, (_, single) in best.items() if single]:
        message = (
            f"{table.path.name} counts one direction only for {some(one_way)}, which was taken as all the "
            "traffic. Unless the road is one-way, add the other direction."
        )
        warnings.append(StudyWarning("counts_one_way", message, len(one_way)))
    return {road: aadt for road, (aadt, _) in best.items()}, warnings
