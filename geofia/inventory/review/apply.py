"""Takes the places and roads through the review table, and says what became of each row."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.errors import some
from geofia.guideline.occupancy import known_type
from geofia.inventory.plane import Plane
from geofia.inventory.review.matching import match_places, match_roads
from geofia.inventory.review.places import add_new_places, decide_places
from geofia.inventory.review.roads import decide_roads
from geofia.inventory.review.table import ReviewTable
from geofia.readers.features import LENGTHS, texts
from geofia.sources import Features
from geofia.study.layers import Buildings
from geofia.warnings import StudyWarning, counted

DECISION_COLUMNS = ["layer", "id", "decision", "reason", "by", "date"]


class Reviewed(NamedTuple):
    places: Features
    roads: Features | None
    decisions: pd.DataFrame  # A row for each of the table's that was used.
    warnings: list[StudyWarning]


def positions(table: ReviewTable, plane: Plane, likely: Sequence[CRS], area: shapely.Geometry) -> np.ndarray:
    """Each row's point on the plane. Bare x and y are in the first of the `likely` CRSs that puts most in the area."""
    points = shapely.point_on_surface(table.points)
    if table.crs:
        return plane.put(points, table.crs)
    tries = [plane.put(points, crs) for crs in (*likely, CRS.from_epsg(4326))]
    best = max(tries, key=lambda moved: shapely.intersects(area, moved).sum())
    return np.where(
        shapely.is_missing(best), points, best
    )  # One that is lost still has a position, and fits nothing.


def review(
    table: ReviewTable,
    points: np.ndarray,
    places: Features,
    roads: Features | None,
    buildings: Buildings,
    plane: Plane,
    area: shapely.Geometry,
) -> Reviewed:
    """`points` are the rows' and `area` is the study's, both on the plane."""
    keys, size, before = table.rows["id"].to_numpy(object), len(table.rows), len(places.frame)
    place, feature, moved = np.full(size, -1), np.full(size, -1), np.zeros(size, bool)

    new = table.of("new_place")
    within = shapely.intersects(area, points[new])
    new = new[within | (shapely.is_missing(points[new]) & np.isin(keys[new], keys[new[within]]))]
    places, place[new] = add_new_places(places, table, new, points, plane)
    shapes, rows = plane.shapes(places), table.of("place")
    place[rows], moved[rows] = match_places(keys[rows], points[rows], places.frame["id"], shapes)
    places = decide_places(places, table, place, buildings)
    names = np.where(place >= 0, places.frame["id"].to_numpy(object)[place], "")

    of_decks: list[StudyWarning] = []
    if roads and len(rows := table.of("road")):
        lines = plane.shapes(roads)
        feature[rows], moved[rows] = match_roads(keys[rows], points[rows], roads.frame, lines)
        roads, of_decks = decide_roads(roads, table, feature, points, lines)
        names = np.where(feature >= 0, roads.frame["name"].to_numpy(object)[feature], names)

    used = (place >= 0) | (feature >= 0)
    doubts = {
        "review_unmatched": ~used,
        "review_merged": _merged(table, place, moved),
        "review_moved": moved,
        "review_by_number": (place >= 0)
        & (place < before)
        & shapely.is_missing(points)
        & _numbered(places, before),
        "review_counted_twice": np.isin(place, _in_occupied(places, shapes, before, buildings)),
    }
    decisions = table.rows.assign(id=names, decision=[*map(_decision, table.answers())])
    decisions = decisions.loc[used, DECISION_COLUMNS].reset_index(drop=True)
    return Reviewed(places, roads, decisions, [*_warnings(table, doubts, names), *of_decks])


def _decision(answers: Mapping[str, str | float]) -> str:
    """'type: flat; count: 4'."""
    said = [
        f"{name}: {value if isinstance(value, str) else f'{round(value, 3):.10g}'}{' m' * (name in LENGTHS)}"
        for name, value in answers.items()
    ]
    return "; ".join(said).replace("_", " ") if said else "added"


def _merged(table: ReviewTable, place: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """Rows that typed two places which are now one outline, unless a later row has typed that outline."""
    rows = table.rows.assign(place=place, moved=moved, at=np.arange(len(place)))
    typed = rows[(rows["place"] >= 0) & rows[["type", "population"]].notna().any(axis=1)].groupby("place")
    clash = (typed["id"].transform("nunique") > 1) & typed["moved"].transform("all")
    return np.isin(np.arange(len(place)), typed.obj["at"][clash.astype(bool)])


def _numbered(places: Features, count: int) -> bool:
    """Whether the ids are mere positions in the file, which a new download changes."""
    ids = places.frame["id"].iloc[: min(count, 20)].to_numpy(object)
    columns = places.attributes.iloc[: len(ids)]
    return all(each.isdigit() for each in ids[:1]) and not any(
        texts(columns[name])[0] == ids[0] for name in columns
    )


def _in_occupied(places: Features, shapes: np.ndarray, before: int, buildings: Buildings) -> np.ndarray:
    """The new places that stand in an outline with people of its own."""
    outline, new = shapely.STRtree(shapes[before:]).query(shapes[:before], "contains")
    types = places.frame["type"].to_numpy(object)
    occupied = [
        "unoccupied" not in (known_type(types[each], buildings.types) for each in pair)
        for pair in zip(outline, before + new, strict=True)
    ]
    return before + new[np.array(occupied, bool)]


_WORDS = {
    "review_unmatched": "fitted no place or road, and went unused: {}. Correct the id, or the x and y (they are in "
    "the CRS of the results); or remove the row.",
    "review_merged": "decided on separate places that are now one outline, and the last one won: {}. Add a row that "
    "says who is in that outline.",
    "review_moved": "had an id that disagrees with the position, and the position decided: {}. That is usual after "
    "the layer is downloaded again; check that each found the right one.",
    "review_by_number": "gave only a place's number in the buildings' file: {}. That is right only while the file "
    "keeps its order. Add x and y.",
    "review_counted_twice": "added a place inside an outline that has people of its own: {}. If they are one "
    "building, it is counted twice: change the row's layer to place.",
}


def _warnings(
    table: ReviewTable, doubts: Mapping[str, np.ndarray], names: np.ndarray
) -> Iterator[StudyWarning]:
    for code, wrong in doubts.items():
        if len(rows := np.flatnonzero(wrong)):
            now = code in ("review_moved", "review_merged")
            listed = some(table.label(int(row)) + (f" to {names[row]}" if now else "") for row in rows)
            yield StudyWarning(
                code,
                f"{table.path.name}: {counted(len(rows), 'row')} {_WORDS[code].format(listed)}",
                len(rows),
            )
