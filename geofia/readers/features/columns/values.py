"""Our columns of places and roads, from a user's table: found, parsed, checked and in metres."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from geofia.errors import InputError, Problems, nearest, some
from geofia.guideline.roads import MINUTES_A_DAY
from geofia.readers.features.cells import Table, cell_problems, texts
from geofia.readers.features.columns.numbers import Kind, decimal_mark, numbers, parse
from geofia.readers.features.names import (
    SAME_NAMES,
    column_key,
    first_heading,
    lookalikes,
)
from geofia.readers.features.units import LENGTHS, factor_to_ours, unit_in
from geofia.warnings import StudyWarning, Weight, counted

TEXTS = ("id", "type", "exclude", "name", "address", "reason", "road_class", "bridge")
# In metres. No land lies outside these levels, and no stilts or basement outside these offsets.
LENGTH_LIMITS = {"plinth": (-500, 8900), "deck_level": (-500, 8900), "plinth_offset": (-50, 50)}
TALLEST = 900
PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, 999, 999.9, 999.99, 9999, 9999.9, 9999.99)
_KINDS: dict[str, Kind] = {"aadt": "whole", "count": "whole", "staff": "whole"}
_OUR_OUTPUT = ("terrain_plinth", "plinth_source", "people_now", "population_low", "population_high")
# Each row has its own share of these, so one cell or one value for several rows could be each or all.
ADDED = ("population", "count", "staff", "aadt")
_NO_TEXT = r"(?i)n/?a|#n/a|nan|null|<null>|[-–—]"

# Our name for each column -> the user's, where the study gives one.
Mapped = Mapping[str, str | None]


def find_columns(table: Table, mapped: Mapped) -> dict[str, str]:
    """Our name -> the table's column. One mapping serves a layer and its joined table, so ours do too."""
    claimed = {column_key(name) for name in mapped.values() if name}
    found = {}
    for ours, theirs in mapped.items():
        plain = SAME_NAMES.get(ours, [ours])
        names = [theirs, *(name for name in plain if column_key(name) not in claimed)]
        if column := first_heading(table.cells, names):
            found[ours] = column
    return found


class Typed(NamedTuple):
    values: pd.DataFrame  # The columns that were found, under our names and indexed like the table.
    found: dict[str, str]  # Our name -> the table's column.
    warnings: list[StudyWarning]


def read_columns(table: Table, mapped: Mapped, to_metres: float = 1.0) -> Typed:
    """Find and type our columns. One InputError names every wrong cell."""
    problems, found = Problems(), find_columns(table, mapped)
    values, warnings = read_values(table, found, to_metres, problems)
    problems.raise_any()
    return Typed(values, found, warnings)


def require_mapped(mapped: Mapped, tables: Collection[Table], problems: Problems) -> None:
    """Each column that the study names must be in one of these tables."""
    columns = [column for table in tables for column in table.cells]
    for ours, theirs in mapped.items():
        if theirs and not first_heading(columns, [theirs]):
            hint = nearest(theirs, columns) if columns else "It has no columns."
            paths = " or ".join(str(table.path) for table in tables)
            problems.add(f"columns.{ours}: there is no column '{theirs}' in {paths}. {hint}")


def read_values(
    table: Table, found: Mapping[str, str], to_metres: float, problems: Problems
) -> tuple[pd.DataFrame, list[StudyWarning]]:
    """The found columns under our names, indexed like the table. A wrong one is left out, and noted."""
    values = pd.DataFrame(index=table.cells.index)
    warnings = []
    for ours, theirs in found.items():
        column = table.cells[theirs]
        with problems.collect():
            twins = [name for name in table.cells if name.casefold() == theirs.casefold() and name != theirs]
            if ours not in TEXTS and any((texts(table.cells[name]) != texts(column)).any() for name in twins):
                raise InputError(f"{table.path} has both '{theirs}' and '{twins[0]}'. Rename or remove one.")
            source = f"{table.path.name}, column '{theirs}'"
            if theirs in table.hidden:
                message = f"{source} is hidden, and was used like any other. Delete it if it no longer holds."
                warnings.append(StudyWarning("cells_hidden", message))
            if ours in TEXTS:
                text = pd.Series(texts(column), column.index, "string[pyarrow]")
                blank = text.str.fullmatch(_NO_TEXT) & (ours not in ("id", "exclude"))
                values[ours] = text.mask(blank, "").to_numpy(object)
                continue
            if ours == "height":
                values[ours] = _heights(table, column, to_metres)
                continue
            read = _checked(table, column, ours, _factor(table, theirs, ours, to_metres))
            if ours == "hazard_minutes" and (long := read > MINUTES_A_DAY).any():
                message = (
                    f"{source}: the road is hazardous for over a day in {table.which(long)}, so more than a day's "
                    "traffic is counted. If these are seconds, say so in the heading, as in 'hazard_minutes (s)'."
                )
                warnings.append(StudyWarning("time_implausible", message, int(long.sum())))
            if column.dtype.kind not in "iuf" and (words := np.isnan(read) & (texts(column) != "")).any():
                message = f"{source}: {some(dict.fromkeys(texts(column[words])))} was read as blank."
                warnings.append(StudyWarning("read_as_blank", message, int(words.sum())))
            elif table.zero_is_blank and ours != "plinth_offset" and (zeros := int((read == 0).sum())):
                read[read == 0] = np.nan
                message = (
                    f"{source}: MapInfo stores a blank number as 0, so 0 was read as blank for "
                    f"{counted(zeros, 'feature')}. Give a true 0 in a joined table."
                )
                warnings.append(StudyWarning("read_as_blank", message, zeros))
            values[ours] = read
    return values, warnings


def _factor(table: Table, theirs: str, ours: str, to_metres: float) -> float:
    """From the unit that the column states, in its heading or below it, to ours."""
    in_heading = "" if column_key(theirs) == column_key(ours) else unit_in(theirs)
    stated = [unit for unit in (in_heading, table.units.get(theirs)) if unit] or [""]
    factors = {factor_to_ours(unit, ours, to_metres) for unit in stated}
    if len(factors) > 1 or (factor := factors.pop()) is None:
        wanted = "metres" if ours in LENGTHS else "minutes" if ours == "hazard_minutes" else "a plain number"
        units = "' with '".join(stated)
        raise InputError(
            f"{table.path}, column '{theirs}': the unit '{units}' is not understood for "
            f"{ours}. Give it as {'vehicles a day' if ours == 'aadt' else wanted}, and correct or remove the unit."
        )
    return factor


def _checked(table: Table, column: pd.Series, ours: str, factor: float) -> np.ndarray:
    mark = decimal_mark(table)
    if ours in ADDED and column.name in table.merged:
        raise InputError(
            f"{table.path}, row {table.merged[column.name]}, column '{column.name}': one cell is merged over "
            "several rows, so its number could be for each or for all. Unmerge it, and give each row its own."
        )
    if ours not in LENGTH_LIMITS:
        kind = _KINDS.get(ours, "any") if factor == 1 else "any"
        return numbers(column, table.path, negative=False, decimal=mark, kind=kind) * factor
    read = numbers(column, table.path, decimal=mark, kind="level")
    low, high = LENGTH_LIMITS[ours]
    wrong = (read * factor < low) | (read * factor > high) | np.isin(read.round(3), PLACEHOLDERS)
    why = f"looks like a placeholder or another unit, not a real {ours}. Correct it, or leave it blank."
    if problems := cell_problems(column, table.path, wrong, why):
        raise InputError(*problems)
    return read * factor


def _heights(table: Table, column: pd.Series, to_metres: float) -> np.ndarray:
    """A height is only a hint to the inventory, so one that is no plain height, such as '2 storeys', is unknown."""
    factor = factor_to_ours(table.units.get(column.name) or unit_in(column.name), "height", to_metres)
    text = pd.Series(texts(column), dtype="string[pyarrow]").str.replace(r" ?m$", "", regex=True)
    read = parse(text, decimal_mark(table), "level")[0] * (factor or np.nan)
    return np.where((read > 0) & (read < TALLEST), read, np.nan)


def unused_columns(
    table: Table, found: Mapping[str, str], wanted: Collection[str], key: str, opening: Collection[str]
) -> list[StudyWarning]:
    """Warn of a filled column that looks like one of the `wanted`. `key` is the study's table.

    One of `opening` may hold people who are then not counted.
    """
    spare = [name for name in table.cells if name not in found.values() and name not in _OUR_OUTPUT]
    warnings = []
    for ours in wanted:
        if alike := [name for name in lookalikes(spare, ours) if texts(table.cells[name]).any()]:
            message = (
                f"{table.path.name}: the column '{alike[0]}' was not used. If it is the {ours}, "
                f'add {ours} = "{alike[0]}" under [{key}.columns]. If not, add {ours} = "" there.'
            )
            warnings.append(
                StudyWarning("column_unused", message, 1, Weight.OPEN if ours in opening else None)
            )
    return warnings
