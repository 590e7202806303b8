"""The review table's decisions on roads."""

from dataclasses import replace

import numpy as np
import shapely

from geofia.errors import InputError, some
from geofia.inventory.decks import bridges_of
from geofia.inventory.review.matching import ROAD_REACH
from geofia.inventory.review.table import ReviewTable
from geofia.sources import Features
from geofia.warnings import StudyWarning

LONG_FOR_A_BRIDGE = (
    200.0  # Metres. A longer feature that is not marked as one is likely to have other low points.
)


def decide_roads(
    roads: Features, table: ReviewTable, targets: np.ndarray, points: np.ndarray, lines: np.ndarray
) -> tuple[Features, list[StudyWarning]]:
    """Apply the rows in order. A deck level is that of one bridge; all else is the whole road's."""
    frame, bridge = roads.frame.copy(), bridges_of(roads.frame, lines)
    names, long = frame["name"].to_numpy(object), []
    for row, (target, answers) in enumerate(zip(targets, table.answers(), strict=True)):
        if target < 0:
            continue
        road = np.flatnonzero(names == names[target])
        for name, value in answers.items():
            chosen = _under_deck(road, target, points[row], lines, bridge) if name == "deck_level" else road
            if not len(chosen):
                raise InputError(
                    f"{table.path}, {table.label(row)}: the road has several parts, and the row does not say which "
                    "has this deck_level. Give the x and y of the bridge."
                )
            frame.loc[chosen, name] = value
            if name == "deck_level" and bridge[chosen[0]] < 0 and lines[chosen[0]].length > LONG_FOR_A_BRIDGE:
                long.append(table.label(row))
    message = (
        f"{table.path.name}, {some(long)}: the deck level was given to a feature over {LONG_FOR_A_BRIDGE:g} m long "
        "that is not marked as a bridge, so all of it was judged at that level. Split the road at the bridge's ends."
    )
    return replace(roads, frame=frame), [StudyWarning("review_long_deck", message, len(long))] if long else []


def _under_deck(
    road: np.ndarray, target: int, point: shapely.Geometry | None, lines: np.ndarray, bridge: np.ndarray
) -> np.ndarray:
    """The features that a deck level is for; none where the row cannot say."""
    marked = road[bridge[road] >= 0]
    if point is None:
        if len(set(bridge[marked])) == 1:
            return marked
        return road if len(road) == 1 else road[:0]
    gaps = shapely.distance(point, lines[marked])
    if len(marked) and np.nanmin(gaps) <= ROAD_REACH:
        return marked[bridge[marked] == bridge[marked[np.nanargmin(gaps)]]]
    return np.array([target])
