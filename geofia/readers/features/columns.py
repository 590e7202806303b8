"""Columns of a table or a layer: finding them by name, and reading them as text or as numbers."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import pandas as pd

from geofia.errors import InputError
from geofia.readers.features.numbers import Kind, parse

SHAPEFILE_NAME_LENGTH = 10
MOST_CELLS_NAMED = 3
MISSPELT_ABOVE = 0.85  # Similarity: "populaton" is above it, "amount" for "count" is not.
_NO_VALUE = ("", "n/a", "na", "nan", "null", "<null>", "-", "–", "—")

# What else our columns are called, likeliest first. A floor level is not a plinth, so it is not here.
OTHER_NAMES = {
    "id": "bld_id bldg_id building_id build_id place_id house_id structure_id asset_id uid",
    "type": "building_type bld_type bldg_type bld_use building_use use land_use occupancy_type building",
    "count": "dwellings beds sites",
    "staff": "employees workers",
    "population": "pop people persons occupants residents",
    "plinth": "plinth_level plinth_rl",
    "plinth_offset": "stilts",
    "exclude": "exclusion excluded",
    "name": "road_name road_name_full rd_name road street_name street full_name",
    "aadt": "adt vpd traffic",
    "deck_level": "deck deck_rl",
    "hazard_minutes": "minutes",
    "people_per_vehicle": "ppv vehicle_occupancy",
}


def column_key(name: object) -> str:
    """A name without its letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def find_column(columns: Iterable[str], name: str) -> str | None:
    """The column of this name in any letter case or spacing, or cut short as a Shapefile cuts it."""
    columns = list(columns)
    if name in columns:
        return name
    key, cut = column_key(name), name[:SHAPEFILE_NAME_LENGTH].casefold()
    alike = [column for column in columns if key and column_key(column) == key]
    return next(iter(alike or (column for column in columns if column.casefold() == cut)), None)


def first_column(columns: Iterable[str], names: Iterable[str | None]) -> str | None:
    """The column that has the earliest of these names."""
    columns = list(columns)
    return next((found for name in names if name and (found := find_column(columns, name))), None)


def lookalikes(columns: Iterable[str], name: str) -> list[str]:
    """Columns that may be meant as our `name`, likeliest first: USE for type, AADT_2024 for aadt."""
    columns = list(columns)
    found = [find_column(columns, other) for other in OTHER_NAMES[name].split()]
    for column in columns:
        words = re.findall(r"[^\W\d_]+", column.casefold())
        misspelt = SequenceMatcher(None, column_key(column), column_key(name)).ratio() > MISSPELT_ABOVE
        if set(name.split("_")) <= set(words) or (misspelt and words not in (["county"], ["country"])):
            found.append(column)
    return [column for column in dict.fromkeys(found) if column]


def texts(column: pd.Series) -> np.ndarray:
    """Stripped text, "" for blank. 7.0 is "7", and True is "true"."""
    if column.dtype == object:
        column = column.map(_cell_text, na_action="ignore")
    text = column.astype("string[pyarrow]").fillna("")
    if column.dtype.kind in "fb":
        text = text.str.removesuffix(".0").str.lower()
    elif column.dtype.kind not in "iu" and text.str.contains("[^ -~]").any():
        text = text.str.normalize("NFC").str.replace("[\x00\u200b\ufeff]", "", regex=True)
        text = text.str.replace("\xa0", " ")
    return text.str.strip().to_numpy(object)


def _cell_text(cell: object) -> str:
    return str(cell).lower().removesuffix(".0") if isinstance(cell, bool | float) else str(cell)


def numbers(
    column: pd.Series, path: Path, *, negative: bool = True, decimal: str = ".", kind: Kind = "any"
) -> np.ndarray:
    """Float64, NaN for blank. Raises InputError, naming the file, row and column of each wrong cell."""
    faults = []
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan, copy=True)
    else:
        text = pd.Series(texts(column), dtype="string[pyarrow]")
        # A workbook mixes true numbers with typed text, and only the text can be in doubt.
        true = np.zeros(len(column), bool)
        if column.dtype == object:
            true = column.map(type).isin([int, float]).to_numpy()
        values, ambiguous = parse(text.mask(true, ""), decimal, kind)
        values[true] = column[true].to_numpy(float)
        unread = np.isnan(values) & ~ambiguous & ~text.str.lower().isin(_NO_VALUE).to_numpy(bool)
        faults += [
            (unread, "is not a number. Type the number alone, without a unit or a note, or leave it blank."),
            (
                ambiguous,
                "is ambiguous: its mark may be a decimal mark or a thousands separator. "
                "Write it without separators, or with other than three decimals.",
            ),
        ]
    faults.append((np.isinf(values), "is not a finite number. Correct it, or leave it blank."))
    if not negative:
        faults.append(((values < 0) & ~np.isinf(values), "is negative. Correct it, or leave it blank."))
    if problems := [problem for wrong, why in faults for problem in cell_problems(column, path, wrong, why)]:
        raise InputError(*problems)
    return values


def row_name(index: pd.Index, position: int | np.integer) -> str:
    """'row 7' of a table or 'feature 7' of a layer. An unnamed index counts features from 0."""
    return f"{index.name} {index[position]}" if index.name else f"feature {index[position] + 1}"


def cell_problems(column: pd.Series, path: Path, wrong: np.ndarray, why: str) -> list[str]:
    """A message for each of the first few wrong cells; the last says how many more there are."""
    rows = np.flatnonzero(wrong)
    shown = rows[:MOST_CELLS_NAMED]
    problems = [
        f"{path}, {row_name(column.index, row)}, column '{column.name}': '{text[:60]}' {why}"
        for row, text in zip(shown, texts(column.iloc[shown]), strict=True)
    ]
    if len(rows) > len(shown):
        problems[-1] += f" So too in {len(rows) - len(shown):,} more."
    return problems
