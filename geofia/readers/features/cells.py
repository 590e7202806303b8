"""What an opened file gives: cells under their columns' names, and the geometry of a layer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geofia.account import Account
from geofia.errors import some
from geofia.study.in_memory import InMemory
from geofia.warnings import StudyWarning, counted

MOST_CELLS_NAMED = 3
Source = Path | InMemory


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns. The index is each row's number as its user sees it, and is named "row" or "feature"."""

    path: Source
    cells: pd.DataFrame
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...] = ()
    separator: str | None = None  # Between a text table's cells; "" in a workbook, None in a GIS file.
    zero_is_blank: bool = False  # The format has no blank for a number, and stores 0.
    units: Mapping[str, str] = field(default_factory=dict)  # By column, from a row of units.
    merged: Mapping[str, int] = field(default_factory=dict)  # By column, the first row that shares a cell.
    hidden: tuple[str, ...] = ()  # Columns.
    set_aside: tuple[tuple[str, int], ...] = ()  # The rows that are not among `cells`, by reason.
    sheets: tuple[Account, ...] = ()

    def account(self, *set_aside: tuple[str, int]) -> tuple[Account, ...]:
        """Of its sheets and rows. `set_aside` are those of `cells` that then went unused."""
        read = len(self.cells) + sum(count for _, count in self.set_aside)
        reasons = tuple((why, int(count)) for why, count in (*self.set_aside, *set_aside) if count)
        return (*self.sheets, Account(self.path.name, str(self.cells.index.name), read, reasons))

    def which(self, rows: np.ndarray) -> str:
        """'2 rows (4, 9)', for a mask."""
        return f"{counted(int(rows.sum()), str(self.cells.index.name))} ({some(self.cells.index[rows])})"


@dataclass(frozen=True, eq=False)
class Layer:
    """Features as the file has them, after `where`."""

    table: Table
    geometry: np.ndarray
    positions: np.ndarray  # In the whole layer, from 1.
    crs: str | None
    crs_implied: bool = False  # The format's default, which the file itself does not state.

    def only(self, kept: np.ndarray, why: str) -> "Layer":
        """The features in a mask. The others are accounted for by `why`."""
        set_aside = (*self.table.set_aside, (why, int((~kept).sum())))
        table = replace(self.table, cells=self.table.cells[kept], set_aside=set_aside)
        return replace(self, table=table, geometry=self.geometry[kept], positions=self.positions[kept])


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


def row_name(index: pd.Index, position: int | np.integer) -> str:
    """'row 7' of a table or 'feature 7' of a layer. An unnamed index counts features from 0."""
    return f"{index.name} {index[position]}" if index.name else f"feature {index[position] + 1}"


def cell_problems(column: pd.Series, path: Source, wrong: np.ndarray, why: str) -> list[str]:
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
