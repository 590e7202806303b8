"""Which place or road each row of the review table means. Where id and position disagree, the position decides."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geofia.inventory.plane import best_for_each
from geofia.readers.features import loose_id, road_key

PLACE_REACH = 5.0  # Metres. Outlines that are traced again move by up to 4 m.
ROAD_REACH = 30.0  # Metres from a centreline: across the road's reserve.
CLEARLY_NEARER = (
    2.0  # A point between two places means one of them only if the other is this many times as far.
)


class Match(NamedTuple):
    """By row."""

    target: np.ndarray  # A place, or a road's feature; -1 where the row fits nothing.
    moved: np.ndarray  # The position decided against the id.


def by_name(keys: np.ndarray, names: pd.Series, loose: Callable[[str], str]) -> np.ndarray:
    """For each key, the first position of that name, or of the one name that is loosely the same; else -1."""
    distinct = names.drop_duplicates()
    first = np.append(distinct.index, -1)
    found = first[pd.Index(distinct).get_indexer(keys)]
    if len(waiting := np.flatnonzero((found < 0) & (keys != ""))):
        forms = distinct.map(loose).drop_duplicates(keep=False)
        found[waiting] = np.append(forms.index, -1)[pd.Index(forms).get_indexer([*map(loose, keys[waiting])])]
    return np.where(keys != "", found, -1)


def _near(points: np.ndarray, shapes: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of a row and a shape within reach of it, and the gap between them."""
    boxes = shapely.buffer(points, reach, cap_style="square")
    shape, row = shapely.STRtree(boxes).query(shapes)
    gap = shapely.distance(points[row], shapes[shape])
    return row[gap <= reach], shape[gap <= reach], gap[gap <= reach]


def match_places(keys: np.ndarray, points: np.ndarray, ids: pd.Series, shapes: np.ndarray) -> Match:
    size, named = len(keys), by_name(keys, ids, loose_id)
    row, place, gap = _near(points, shapes, PLACE_REACH)
    least = np.full(size, np.inf)
    np.minimum.at(least, row, gap)
    likely = gap <= CLEARLY_NEARER * least[row]
    row, place = row[likely], place[likely]
    agrees = np.bincount(row, place == named[row], size) > 0
    # A point in two outlines means the smaller: a cabin, and not the park around it.
    found = best_for_each(size, row, place, -shapely.area(shapes[place]))
    found[(least > 0) & (np.bincount(row, minlength=size) > 1)] = -1
    target = np.where(agrees | shapely.is_missing(points), named, found)
    return Match(target, (target >= 0) & (target != named) & (keys != ""))


def match_roads(keys: np.ndarray, points: np.ndarray, roads: pd.DataFrame, lines: np.ndarray) -> Match:
    """The named road's nearest feature where it is within reach, and else the nearest of any road."""
    names, first = roads["name"].to_numpy(object), by_name(keys, roads["name"], road_key)
    named = np.where(first >= 0, names[first], "")
    row, feature, gap = _near(points, lines, ROAD_REACH)
    # A name that was made up for a nameless road changes with the download, so it only breaks a tie.
    real = np.asarray(roads.get("named", names != ""), bool)
    agrees = (names[feature] == named[row]) * np.where(real[feature], 2 * ROAD_REACH, 0.1)
    found = best_for_each(len(keys), row, feature, agrees - gap)
    target = np.where(shapely.is_missing(points), first, found)
    return Match(target, (target >= 0) & (names[target] != named) & (keys != ""))
