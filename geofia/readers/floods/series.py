"""A model's saved time steps, as one kind of series whatever the format."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geofia.errors import InputError
from geofia.readers.grids.units import factor_of
from geofia.sources import Lattice, Step

QUANTITIES = ("level", "depth", "speed", "dv")
# Where a dry cell holds its ground as a level, give or take rounding, it is wet only above this. Metres.
WET_ABOVE = 0.001
# Speed is DV over depth, but over no less than this: in a film the quotient is noise. Metres.
_LEAST_FLOWING_DEPTH = 0.01
_NAN = np.float32("nan")

Values = dict[str, np.ndarray]
# (sorted cells, saved quantities) -> at each step those quantities in metres; and, if the format has them,
# `ground`, and `wet`, a bool.
Rows = Callable[[np.ndarray, Collection[str]], Iterator[Values]]


class Clock(NamedTuple):
    """The times of a file's steps."""

    minutes: np.ndarray  # From time zero.
    calendar: bool = False  # They were dates, so the first step stands for time zero.
    zero_date: datetime | None = None
    factor: float = 1  # The file's own time is (minutes + first) / factor.
    first: float = 0

    def of(self, times: np.ndarray) -> np.ndarray:
        """Other times of the same file, such as those of the peaks, as minutes from time zero."""
        return np.asarray(times, np.float64) * self.factor - self.first


ONE_STEP = Clock(np.zeros(1))


def clock_of(path: Path, times: np.ndarray, unit: str, calendar: bool = False) -> Clock:
    """`unit` is such as 'Hours' or 'days since 2000-01-01'."""
    factor = factor_of(unit, "time")
    if factor is None:
        raise InputError(
            f"{path} gives its times in '{unit}'. Write them in seconds, minutes, hours or days."
        )
    minutes = np.asarray(times, np.float64) * factor
    if not len(minutes):
        raise InputError(f"{path} holds no time steps. Run the model to its end.")
    # A step that was never written holds NetCDF's fill value, 1e36.
    if not (abs(minutes) < 1e20).all() or (np.diff(minutes) < 0).any():
        raise InputError(f"{path} has time steps that are blank or out of order. Run the model to its end.")
    first = float(minutes[0]) if calendar else 0.0
    return Clock(minutes - first, calendar, _date(unit, first) if calendar else None, factor, first)


def _date(unit: str, minutes: float) -> datetime | None:
    if found := re.search(r"since\s+(\d{4})-(\d\d?)-(\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d))?)?", unit):
        year, month, day, hour, minute, second = (int(part or 0) for part in found.groups())
        with suppress(ValueError, OverflowError):
            return datetime(year, month, day, hour, minute, second) + timedelta(seconds=round(minutes * 60))
    return None


@dataclass(frozen=True, eq=False)
class Steps:
    """A Series in a file. A format gives what it `saved`; what follows from that is worked out here."""

    lattice: Lattice
    clock: Clock
    saved: Collection[str]  # Of QUANTITIES, and `ground`.
    rows: Rows
    dry_depth: float = 0  # A cell is wet above this.

    @property
    def minutes(self) -> np.ndarray:
        return self.clock.minutes

    @property
    def quantities(self) -> set[str]:
        """Those of QUANTITIES that its steps hold."""
        found = set(self.saved)
        if "ground" in found:
            found |= {"level", "depth"}
        if "depth" in found and found & {"speed", "dv"}:
            found |= {"dv", "speed"}
        return found - {"ground"}

    def steps(self, cells: np.ndarray, wanted: Collection[str] = QUANTITIES) -> Iterator[Step]:
        """Quantities that are not `wanted` may be left as NaN, and unread."""
        keys = {*wanted, "depth" if "depth" in self.saved else "level"}
        if not keys <= set(self.saved) and keys & {"speed", "dv"}:
            keys |= {"speed", "dv"}
        to_read = [key for key in QUANTITIES if key in keys and key in self.saved]
        for minutes, values in zip(self.minutes, self.rows(cells, to_read), strict=True):
            _complete(values)
            wet = values["depth"] > self.dry_depth if "depth" in values else ~np.isnan(values["level"])
            if "wet" in values:
                wet &= values["wet"]
            found = (np.where(wet, values.get(key, _NAN), _NAN) for key in QUANTITIES)
            yield Step(float(minutes), *(each.astype(np.float32, copy=False) for each in found))


def _complete(values: Values) -> None:
    if "ground" in values and "depth" not in values:
        values["depth"] = values["level"] - values["ground"]
    if "ground" in values and "level" not in values:
        values["level"] = values["ground"] + values["depth"]
    if "depth" in values and "speed" in values and "dv" not in values:
        values["dv"] = values["depth"] * values["speed"]
    if "depth" in values and "dv" in values and "speed" not in values:
        values["speed"] = values["dv"] / np.maximum(values["depth"], _LEAST_FLOWING_DEPTH)
