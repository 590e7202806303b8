"""Reads the review table, or a review sheet that has come back from the site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from geofia.account import Account
from geofia.errors import InputError, nearest
from geofia.guideline.occupancy import OCCUPANCY, known_type
from geofia.readers.features import (
    TABLE_SUFFIXES,
    X_NAMES,
    Y_NAMES,
    Layer,
    Table,
    cell_problems,
    clean,
    column_key,
    find_column,
    first_column,
    locate,
    lookalikes,
    read_columns,
    read_layer,
    read_table,
    texts,
)
from geofia.study.layers import Buildings, LayerInput
from geofia.study.model import Study
from geofia.warnings import StudyWarning

PLACE_ANSWERS = ("type", "count", "staff", "population", "plinth", "plinth_offset", "exclude")
ROAD_ANSWERS = ("aadt", "deck_level", "hazard_minutes", "people_per_vehicle")
ANSWERS = (*PLACE_ANSWERS, *ROAD_ANSWERS)
COLUMNS = ("layer", "id", "x", "y", *ANSWERS, "reason", "by", "date")
_SHEET_COLUMNS = (
    "rank",
    "address",
    "question",
    "people",
)  # The review sheet tells these; they are no answers.
_LAYERS = {"place": "place", "building": "place", "newplace": "new_place", "road": "road"}


@dataclass(frozen=True, eq=False)
class ReviewTable:
    path: Path
    # Those that decide something, by their number in the file. An answer that is not given is missing.
    rows: pd.DataFrame
    points: np.ndarray  # By row; None where it gives no position.
    crs: CRS | None  # Of the points, where the file says.
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...]
    account: tuple[Account, ...]

    def of(self, layer: str) -> np.ndarray:
        return np.flatnonzero(self.rows["layer"] == layer)

    def answers(self) -> list[dict[str, str | float]]:
        """Each row's filled answers."""
        records = self.rows[list(ANSWERS)].to_dict("records")
        return [{name: value for name, value in row.items() if pd.notna(value)} for row in records]

    def label(self, position: int) -> str:
        """'row 7 (B12)'."""
        name = self.rows["id"].iloc[position]
        return f"{self.rows.index.name} {self.rows.index[position]}" + (f" ({name})" if name else "")


def read_review(path: Path, study: Study) -> ReviewTable:
    table, layer = _open(path)
    buildings = study.buildings or Buildings(path=path)  # A salvaged study may lack them.
    theirs = {**dict(study.roads.columns if study.roads else {}), **dict(buildings.columns)}
    table, found = _under_our_names(table, theirs)
    typed = read_columns(table, dict.fromkeys(found & set(ANSWERS)), study.settings.to_metres)
    rows = typed.values.reindex(columns=list(ANSWERS))
    for name in ("layer", "id", "type", "exclude", "reason", "by", "date"):
        rows[name] = texts(table.cells[name]) if name in found else np.full(len(rows), "", object)
    rows = rows.astype(dict.fromkeys(("type", "exclude", "date"), object))
    rows["date"] = [text.removesuffix(" 00:00:00") for text in rows["date"]]
    rows[["type", "exclude"]] = rows[["type", "exclude"]].mask(rows[["type", "exclude"]] == "")

    points = clean(layer.geometry)[0] if layer else np.full(len(rows), None)
    rows["layer"] = _layers(rows)
    deciding = (rows[list(ANSWERS)].notna().any(axis=1) | (rows["layer"] == "new_place")).to_numpy()
    rows, points = rows[deciding], points[deciding]
    rows["type"] = _checked_types(rows, points, table, buildings.types)
    crs, assumed = locate(layer, study.settings.fallback_crs) if layer and layer.crs else (None, [])
    warnings = (*table.warnings, *typed.warnings, *assumed, *_unused_columns(table, found))
    account = Account(path.name, "row", len(deciding), (("gave no answer", int((~deciding).sum())),))
    return ReviewTable(path, rows, points, crs, table.files, warnings, (account,))


def _open(path: Path) -> tuple[Table, Layer | None]:
    """The table, and the same as a layer if it has positions."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        table = read_table(path, COLUMNS, may_be_empty=True)
        if not (len(table.cells) and first_column(table.cells, (*X_NAMES, *Y_NAMES, "wkt"))):
            return table, None
    layer = read_layer(LayerInput(path=path), dict.fromkeys(COLUMNS))
    return layer.table, layer


def _under_our_names(table: Table, theirs: Mapping[str, str | None]) -> tuple[Table, set[str]]:
    """Our names come first, since the review sheet has them; then those that the study maps."""
    free = [name for name in table.cells if column_key(name) not in _SHEET_COLUMNS]
    found = {ours: column for ours in COLUMNS if (column := find_column(free, ours))}
    for ours in ("id", *ANSWERS):
        others = [theirs.get(ours), *(("name", theirs.get("name")) if ours == "id" else ())]
        if ours not in found and (column := first_column(set(free) - set(found.values()), others)):
            found[ours] = column
    if not found.keys() & {*ANSWERS, "layer"}:
        raise InputError(f"{table.path} is no review table: it has none of the columns {', '.join(ANSWERS)}.")
    cells = table.cells.rename(columns={column: ours for ours, column in found.items()})
    return replace(table, cells=cells), set(found)


def _layers(rows: pd.DataFrame) -> list[str]:
    """A row that names no layer is of a road if it answers a road's question, and else of a place."""
    of_road = rows[list(ROAD_ANSWERS)].notna().any(axis=1)
    return [
        _LAYERS.get(column_key(text).removesuffix("s"), text) or ("road" if road else "place")
        for text, road in zip(rows["layer"], of_road, strict=True)
    ]


def _checked_types(
    rows: pd.DataFrame, points: np.ndarray, table: Table, aliases: Mapping[str, str]
) -> pd.Series:
    """Our type for each row's. One InputError names every row that cannot be followed."""
    problems: list[str] = []

    def refuse(column: str, wrong: pd.Series, why: str) -> None:
        problems.extend(cell_problems(rows[column], table.path, wrong.to_numpy(bool), why))

    layer, ours = rows["layer"], {text: known_type(text, aliases) for text in rows["type"].dropna().unique()}
    refuse("layer", ~layer.isin(_LAYERS.values()), "is not a layer. Write place, new_place or road.")
    for text in (text for text, known in ours.items() if known is None):
        refuse("type", rows["type"] == text, f"is not a type of place. {nearest(text, OCCUPANCY)}")
    for name in ANSWERS:
        misplaced = layer.isin(["road"] if name in PLACE_ANSWERS else ["place", "new_place"])
        belongs = "a place" if name in PLACE_ANSWERS else "a road"
        refuse(
            name,
            misplaced & rows[name].notna(),
            f"can only be said of {belongs}. Correct the layer, or clear it.",
        )
    placed = pd.Series(pd.notna(points), rows.index)
    new, named = layer == "new_place", rows["id"] != ""
    placed_once = named & rows["id"].isin(rows["id"][new & placed])
    refuse("layer", new & ~placed & ~placed_once, "needs a position. Give its x and y.")
    refuse("layer", ~new & ~placed & ~named, "does not say which one. Give its id, or its x and y.")
    if problems:
        raise InputError(*problems)
    return rows["type"].map(ours).astype(object)


def _unused_columns(table: Table, found: set[str]) -> list[StudyWarning]:
    """A filled column that looks like an answer, and was not read as one."""
    told = _SHEET_COLUMNS if find_column(table.cells, "question") else ()
    spare = [name for name in table.cells if name not in found and column_key(name) not in told]
    spare = [name for name in spare if texts(table.cells[name]).any()]
    alike = {column: ours for ours in reversed(ANSWERS) for column in lookalikes(spare, ours)}
    return [
        StudyWarning(
            "review_column_unused",
            f"{table.path.name}: the column '{column}' was not used. If it is the {ours}, name it {ours}; "
            "if it is a note, name it so.",
        )
        for column, ours in alike.items()
    ]
