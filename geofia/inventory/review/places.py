"""The review table's decisions on places, and the places that it adds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geofia.guideline.exclusions import bare_yes, exclusion_reasons
from geofia.guideline.occupancy import known_type
from geofia.inventory.findings import FINDINGS, home_type, with_points
from geofia.inventory.plane import Plane
from geofia.inventory.review.table import PLACE_ANSWERS, ReviewTable
from geofia.sources import Features
from geofia.study.layers import Buildings

_OF_PEOPLE = {"type", "count", "staff", "population"}
_COUNT_DWELLINGS = {"flat", "semi_detached"}  # Their count means the same.
Place = dict[str, Any]


def add_new_places(
    places: Features, table: ReviewTable, rows: np.ndarray, points: np.ndarray, plane: Plane
) -> tuple[Features, np.ndarray]:
    """The places with those of these `new_place` rows, and each row's place. Rows with one id are one place."""
    ids = table.rows["id"].to_numpy(object)[rows]
    ids = np.where(ids == "", [f"new-row-{number}" for number in table.rows.index[rows]], ids).astype(object)
    group, names = pd.factorize(ids)
    latest = np.full(len(names), None)
    placed = pd.notna(points[rows])
    latest[group[placed]] = points[rows][placed]
    added = with_points(places, plane.back(latest, places.frame.crs), np.asarray(names, object))
    return added, len(places.frame) + group


def decide_places(
    places: Features, table: ReviewTable, targets: np.ndarray, buildings: Buildings
) -> Features:
    """Apply the rows in order. `targets` is each row's place, or -1."""
    frame = places.frame.copy()
    columns = [*PLACE_ANSWERS, "reason", *FINDINGS]
    decided: dict[int, Place] = frame.loc[np.unique(targets[targets >= 0]), columns].to_dict("index")
    for target, answers, row in zip(targets, table.answers(), table.rows.itertuples(), strict=True):
        if target >= 0:
            _decide(decided[target], answers, row, buildings)
    if decided:
        frame.loc[list(decided), columns] = pd.DataFrame.from_dict(decided, "index").astype(
            frame.dtypes[columns]
        )
    return replace(places, frame=frame)


def _decide(place: Place, answers: Mapping[str, Any], row: Any, buildings: Buildings) -> None:
    place |= {**_outdated(place, answers, buildings), **answers}
    if answers.keys() & _OF_PEOPLE:
        place |= {name: FINDINGS[name] for name in ("question", "population_low", "population_high")}
        who = ", ".join(filter(None, (row.by, row.date)))
        why = f": {row.reason.rstrip('.')}" if row.reason else ""
        place |= {
            "type_source": "review",
            "type_reason": f"Decided in review{f' ({who})' if who else ''}{why}.",
        }
    if answers.keys() & {"population", "plinth", "plinth_offset"}:
        place["reason"] = row.reason or place["reason"]
    if "exclude" in answers:
        said = exclusion_reasons(pd.Series([answers["exclude"]])).iloc[0]
        place["exclude"] = (row.reason or said) if bare_yes(pd.Series([said]))[0] else said
        place["included"] = not said


def _outdated(place: Place, answers: Mapping[str, Any], buildings: Buildings) -> Place:
    """What was known before and would now undo the decision: the six units of flats that prove to be a house."""
    before = known_type(place["type"], buildings.types)
    after = answers.get("type", before)
    changes: Place = {}
    if after != before and (before or after == "unoccupied"):
        changes |= dict.fromkeys(("count", "staff", "population"), np.nan)
        if {before, after} <= _COUNT_DWELLINGS:
            del changes["count"]
    if answers.keys() & {"count", "staff"}:
        changes["population"] = np.nan
    if before in ("unoccupied", None):  # Numbers with no type say that someone is there.
        if answers.get("count", 0) > 0 or (before and answers.get("population", 0) > 0):
            changes["type"] = home_type(buildings)
        elif answers.get("staff", 0) > 0:
            changes["type"] = "other_workplace"
    if "plinth_offset" in answers:
        changes["plinth"] = np.nan
    return changes
