"""Tables of level or flow against time: TUFLOW's plot output, or any with a column of times and one for each point."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geofia.errors import InputError
from geofia.readers.features import Table, decimal_mark, numbers, read_rows
from geofia.readers.grids.units import factor_of
from geofia.sources import FOOT

_TIME = re.compile(r"(?i)(?:time|t|(?=hours|minutes|seconds))[ _]*[(\[]?([a-z]*)[)\]]?")
# 'B7 (m)', 'Spillway (m3/s)', and TUFLOW's 'H B7 [run]'.
_HEADING = re.compile(
    r"(?s)(?:(?P<kind>[A-Z]{1,2}) (?=.*\]$))?(?P<name>.*?)(?: *\((?P<unit>[^()]*)\)| \[.*\])?"
)
_FLOW_UNITS = {"m3/s": 1.0, "m³/s": 1.0, "cumecs": 1.0, "cms": 1.0, "cfs": FOOT**3, "ml/d": 1 / 86.4}
_LEVEL_KINDS, _FLOW_KINDS = ("h", "water level", "level", "stage"), ("q", "flow")
_DRY_BELOW = -900  # TUFLOW's stand-ins for no water are -999 and lower.


class Trace(NamedTuple):
    minutes: np.ndarray  # From the model's time zero.
    values: np.ndarray  # Metres, or m3/s. NaN where it is dry.


class Traces(NamedTuple):
    """By the name of the point."""

    levels: dict[str, Trace]
    flows: dict[str, Trace]


def read_traces(paths: Sequence[Path], to_metres: float) -> Traces:
    """`to_metres` is for columns that state no unit. Raises InputError."""
    found = Traces({}, {})
    for path in paths:
        table, time, kinds = _table(path)
        minutes = _column(table, time) * _time_factor(path, table.cells.columns[time], by_tuflow=bool(kinds))
        timed, before = ~np.isnan(minutes), len(found.levels) + len(found.flows)
        if (np.diff(minutes[timed]) < 0).any():
            raise InputError(f"{path}: its times do not rise from row to row. Give one run in each file.")
        for at, text in enumerate(table.cells.columns):
            # TUFLOW numbers its rows in a first column, under the name of its control file.
            if at == time or (at < time and (kinds or ".tcf" in text.casefold())) or _is_remarks(table, at):
                continue
            heading = _HEADING.fullmatch(text)
            assert heading is not None
            name, unit = heading["name"], (heading["unit"] or "").casefold()
            kind = (kinds[at] if at < len(kinds) else heading["kind"] or "").casefold()
            if (
                unit in _FLOW_UNITS
                or kind in _FLOW_KINDS
                or (not kind and not unit and "flow" in name.casefold())
            ):
                traces, factor = found.flows, _FLOW_UNITS.get(unit, to_metres**3)
            elif kind in ("", *_LEVEL_KINDS) and (length := factor_of(unit, "level") if unit else to_metres):
                traces, factor = found.levels, length
            else:
                continue  # Another quantity.
            values = _column(table, at)[timed]
            if name and not np.isnan(values).all():
                traces[name] = Trace(minutes[timed], np.where(values < _DRY_BELOW, np.nan, values * factor))
        if len(found.levels) + len(found.flows) == before:
            raise InputError(
                f"{path} has no new column of levels or flows. Head them as in 'B7 (m)' or 'Dam (m3/s)'."
            )
    return found


def _text(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def _table(path: Path) -> tuple[Table, int, list[str]]:
    """The table, its column of times, and the row of quantities that a _PO.csv has above its names."""
    rows, separator = read_rows(path, ["time", "hours", "minutes", "seconds"])
    for number, row in list(rows.items())[:50]:
        names = list(map(_text, row))
        if (time := next((at for at, name in enumerate(names) if _TIME.fullmatch(name)), None)) is not None:
            above = list(map(_text, rows.get(number - 1, ())))
            kinds = above if {*_LEVEL_KINDS, *_FLOW_KINDS} & {kind.casefold() for kind in above} else []
            body = {at: [*row, *[None] * len(names)][: len(names)] for at, row in rows.items() if at > number}
            units = [_text(cell).strip("()[]") for cell in body.get(number + 1, ())]
            if units and units[time].isalpha() and factor_of(units[time].casefold(), "time"):
                del body[number + 1]
                names = [
                    name if "(" in name or not unit else f"{name} ({unit})"
                    for name, unit in zip(names, units, strict=True)
                ]
            cells = pd.DataFrame(list(body.values()), pd.Index(list(body), name="row"), names, dtype=object)
            return Table(path, cells, (path,), separator=separator), time, kinds
    raise InputError(f"{path} has no column of times. Head one 'Time (h)' or 'Time (min)'.")


def _is_remarks(table: Table, at: int) -> bool:
    return not any(re.match(r"[-+]?[.,]?\d", _text(cell)) for cell in table.cells.iloc[:, at].tolist())


def _column(table: Table, at: int) -> np.ndarray:
    with suppress(ValueError, TypeError):  # A model's own output is plain, and long.
        if table.separator == ",":
            return np.array([cell or np.nan for cell in table.cells.iloc[:, at].tolist()], float)
    return numbers(table.cells.iloc[:, at], table.path, decimal=decimal_mark(table), kind="level")


def _time_factor(path: Path, heading: str, by_tuflow: bool) -> float:
    found = _TIME.fullmatch(heading)
    unit = (found[1] if found else "") or "hours" * by_tuflow
    if not (unit and (factor := factor_of(unit.casefold(), "time"))):
        raise InputError(f"{path}: the unit of '{heading}' is not known. Head it 'Time (h)' or 'Time (min)'.")
    return factor
