"""What joins share: opening the table, matching its keys, and merging its rows."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geofia.errors import InputError, nearest, some
from geofia.readers.features.cells import Layer, Source, Table, row_name
from geofia.readers.features.columns.positions import located, position_columns
from geofia.readers.features.columns.values import (
    Mapped,
    find_columns,
)
from geofia.readers.features.names import (
    OTHER_NAMES,
    first_column,
)
from geofia.readers.features.opening.files import (
    require_file,
)
from geofia.readers.features.opening.table import (
    TABLE_SUFFIXES,
    read_table,
)
from geofia.readers.features.opening.vector import read_vector
from geofia.warnings import StudyWarning, counted

_AADT_OF_YEAR = re.compile(
    r"(?i)aadt[ _]?((?:19|20)\d\d)"
)  # The latest is taken, where there is nothing else.
_SHORT_FORMS = {
    **{"rd": "road", "st": "street", "hwy": "highway", "ave": "avenue", "av": "avenue", "dr": "drive"},
    **{"ln": "lane", "ct": "court", "cres": "crescent", "pde": "parade", "tce": "terrace", "pl": "place"},
    **{"mwy": "motorway", "blvd": "boulevard", "ck": "creek", "mt": "mount"},
    **{"cl": "close", "cct": "circuit", "esp": "esplanade", "gr": "grove", "wy": "way", "hway": "highway"},
    **{"crt": "court", "drv": "drive", "bvd": "boulevard", "nth": "north", "sth": "south", "trk": "track"},
}


def read_joined(path: Path, mapped: Mapped, key: str) -> tuple[Table, Layer | None, dict[str, str]]:
    """A table to join by our column `key`; its rows as features, where they can be; and our name -> its column."""
    require_file(path)
    if path.suffix.lower() in (*TABLE_SUFFIXES, ".xls") and path.is_file():
        table = read_table(path, mapped.values())
        layer = located(table, {}) if key == "name" and position_columns(table, {}) else None
    else:
        layer = read_vector(path, id_column=mapped[key])
        table, layer = layer.table, None if shapely.is_missing(layer.geometry).all() else layer
    found = find_columns(table, mapped)
    if key == "name":
        # A count's class is that of its vehicles. Roads have one kind of name, but a place may have many of id.
        found = {ours: theirs for ours, theirs in found.items() if ours != "road_class" or mapped[ours]}
        if key not in found and (other := first_column(table.cells, OTHER_NAMES[key].split())):
            found[key] = other
        yearly = sorted((year[1], name) for name in table.cells if (year := _AADT_OF_YEAR.fullmatch(name)))
        if yearly and not set(found) - {key}:
            found["aadt"] = yearly[-1][1]
    if key not in found and not (key == "name" and layer):
        name = mapped[key] or key
        raise InputError(f"{path} has no column '{name}' to join by. {nearest(name, table.cells)}")
    if not set(found) - {key}:
        raise InputError(
            f"{path} has no column to add. It needs one of {some((n for n in mapped if n != key), 9)}, or "
            f"yours named under 'columns'. It has: {some(table.cells, 30)}."
        )
    return table, layer, found


def loose_id(text: str) -> str:
    """An id without what a spreadsheet changes: letter case, leading zeros, an apostrophe, a decimal 0."""
    text = text.removeprefix("'").casefold()
    if re.fullmatch(r"[1-9]\d{0,2}(?:[, ]\d{3})+", text):
        return re.sub("[, ]", "", text)
    return number[1] if (number := re.fullmatch(r"0*(\d+?)(?:[.,]00?)?", text)) else text


def road_key(text: str) -> str:
    """A road's name without its letter case, punctuation or short forms."""
    words = re.findall(r"\w+", re.sub("['’]", "", text.casefold()))
    return " ".join(_SHORT_FORMS.get(word, word) for word in words)


def match(keys: np.ndarray, known: np.ndarray, forms: Sequence[Callable[[str], str]]) -> list[list[int]]:
    """For each key, its positions in `known`, by the first of the ever looser `forms` that finds any."""
    found: list[list[int]] = [[] for _ in keys]
    for form in forms:
        if waiting := [row for row, key in enumerate(keys) if key and not found[row]]:
            positions: dict[str, list[int]] = {}
            for position, name in enumerate(known):
                positions.setdefault(form(name), []).append(position)
            positions.pop("", None)
            for row in waiting:
                found[row] = positions.get(form(keys[row]), [])
    return found


def filled(values: pd.DataFrame) -> pd.DataFrame:
    """Blank text as a missing value, like a blank number."""
    return values.mask(values.isin([""]))


def one_row_each(values: pd.DataFrame, targets: np.ndarray, names: np.ndarray, path: Source) -> pd.DataFrame:
    """Rows merged by their target. Two that give one target different values are an InputError."""
    groups = values.groupby(targets, sort=False)
    problems = []
    for column, differs in (groups.nunique() > 1).items():
        for target in differs.index[differs][:3]:
            rows = np.flatnonzero((targets == target) & values[column].notna().to_numpy())
            problems.append(
                f"{path}: '{names[rows[0]]}' is given more than one {column} "
                f"({some(row_name(values.index, row) for row in rows)}). Keep one."
            )
    if problems:
        raise InputError(*problems)
    return groups.first()


def overlay(frame: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Write the filled cells of `rows`, which is indexed by position, into the frame."""
    for name, column in rows.items():
        column = column.dropna()
        if len(column):
            frame.loc[column.index, name] = column


def unmatched(table: Table, keys: pd.Series, noun: str) -> str:
    """Says which rows of a joined table were not used."""
    names = dict.fromkeys(f"'{key}'" if key else row_name(keys.index, row) for row, key in enumerate(keys))
    return f"{table.path.name}: {counted(len(keys), 'row')} matched no {noun} and went unused: {some(names, 10)}."


class Joined(NamedTuple):
    warnings: list[StudyWarning]
    set_aside: tuple[tuple[str, int], ...]
