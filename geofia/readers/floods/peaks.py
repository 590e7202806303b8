"""A run from a model's stored maximums and its time steps. The steps give what the maximums lack."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from geofia.account import Account
from geofia.progress import track
from geofia.readers.floods.series import QUANTITIES, Steps, Values
from geofia.sources import Field, Grid, GridField, Lattice, MeshField, Run
from geofia.warnings import StudyWarning, counted

# The wave has arrived once the water is this much deeper than at the start: the guideline's least rise.
ARRIVAL_RISE = 0.3
# Saved steps have missed the peak where they stay this far below it, in more than this share of wet cells.
MISSED_BY, MISSED_SHARE = 0.1, 0.1
# Depths are compared in whole millimetres.
_HALF_MILLIMETRE = 0.0005

T = TypeVar("T")
# Reads one of Run's fields: a value for every cell of the lattice, in metres and minutes, NaN for none.
Stored = Mapping[str, Callable[[], np.ndarray]]
# The cells that have a value, in order, and those values.
Sparse = tuple[np.ndarray, np.ndarray]


class Once(Generic[T]):
    """A function that is called when first asked, on whichever thread, and whose result is kept."""

    def __init__(self, function: Callable[[], T]) -> None:
        self._function, self._lock = function, threading.Lock()
        self._kept: list[T] = []

    def __call__(self) -> T:
        with self._lock:
            if not self._kept:
                self._kept.append(self._function())
            return self._kept[0]


def run_of(
    files: tuple[Path, ...],
    lattice: Lattice,
    stored: Stored,
    series: Steps | None,
    warnings: Iterable[StudyWarning] = (),
    account: Iterable[Account] = (),
    *,
    subgrid: bool = False,
    patchy: bool = False,
) -> Run:
    """No values are read now. `patchy` maximums may have gaps, which the steps fill."""
    path, warnings, account = files[0], list(warnings), list(account)
    sources: dict[str, Callable[[], Sparse]] = {
        key: Once(partial(_sparse, read)) for key, read in stored.items()
    }
    read_steps: Callable[[], tuple[StudyWarning, ...]] = tuple
    if series is not None:
        from_steps = _FromSteps(path, series, dict(sources), patchy)
        sources |= {key: partial(from_steps.field, key) for key in from_steps.wanted}
        read_steps = from_steps.warnings
        warnings += _series_warnings(path, series, stored)
        account.append(Account(path.name, "time step", len(series.minutes)))
    timed = series if series is not None and len(series.minutes) > 1 else None
    fields: dict[str, Any] = {
        key: _field(f"{path} ({key})", lattice, source) for key, source in sources.items()
    }
    return Run(
        **fields,
        calendar=timed is not None and timed.clock.calendar,
        zero_date=timed.clock.zero_date if timed else None,
        dv_from_series="dv" in sources and "dv" not in stored,
        series=timed,
        read_steps=read_steps,
        subgrid=subgrid,
        files=files,
        warnings=tuple(dict.fromkeys(warnings)),
        account=tuple(account),
    )


def _series_warnings(path: Path, series: Steps, stored: Stored) -> list[StudyWarning]:
    count, found = len(series.minutes), []
    if not _has_water(stored) and count == 1:
        message = (
            f"{path.name} holds no maximum levels or depths and only one time step, which was taken as the peak. "
            "If it is one moment of the flood, name the file of maximums, or one with every step."
        )
        found.append(StudyWarning("peaks_from_steps", message))
    elif not _has_water(stored):
        message = (
            f"{path.name} holds no maximum levels or depths, so the highest of its "
            f"{counted(count, 'saved time step')} was used, up to {np.diff(series.minutes).max():,.4g} minutes "
            "apart. The true peak may lie between steps. Check that the run finished, and store its maximums "
            "or save steps more often."
        )
        found.append(StudyWarning("peaks_from_steps", message))
    if series.clock.calendar and count > 1:
        date = f", at {series.clock.zero_date.isoformat(' ', 'minutes')}" if series.clock.zero_date else ""
        message = (
            f"{path.name} keeps calendar time, so its times, and failure_time, count from its first saved "
            f"step{date}."
        )
        found.append(StudyWarning("calendar_time", message))
    return found


def _has_water(keys: Collection[str]) -> bool:
    return "level" in keys or "depth" in keys


class _FromSteps:
    """The fields that come from the steps, all in one pass over them."""

    def __init__(
        self, path: Path, series: Steps, stored: Mapping[str, Callable[[], Sparse]], patchy: bool
    ) -> None:
        self._path, self._series, self._stored = path, series, stored
        # A stored level or depth is never paired with a lower one of a step.
        self._everywhere = patchy or not _has_water(stored)
        timed = len(series.minutes) > 1
        keys = QUANTITIES if self._everywhere else ("speed", "dv") if timed else ()
        self.wanted = [key for key in keys if key in series.quantities and (patchy or key not in stored)]
        self.wanted += [key for key in ("arrival", "peak_time") if timed and (patchy or key not in stored)]
        self._read = Once(self._pass)

    def field(self, key: str) -> Sparse:
        return self._read()[0][key]

    def warnings(self) -> tuple[StudyWarning, ...]:
        due = "dv" in self.wanted and _has_water(self._stored)
        return self._read()[1] if due else ()

    def _pass(self) -> tuple[dict[str, Sparse], tuple[StudyWarning, ...]]:
        series, stored = self._series, self._stored
        if self._everywhere:
            cells = np.arange(_size(series.lattice))
        else:
            cells = stored["depth" if "depth" in stored else "level"]()[0].astype(np.int64)
        both = next((key for key in ("depth", "level") if key in stored and key in series.quantities), None)
        found = peaks_of(series, cells, [*self.wanted, *filter(None, [both])])
        missed = _missed_peak(self._path, both, stored[both](), cells, found[both]) if both else ()
        fields = {}
        for key in self.wanted:
            values = found[key]
            if key in stored:
                at, given = stored[key]()
                values[at] = given if key == "peak_time" else np.fmax(values[at], given)
            known = ~np.isnan(values)
            fields[key] = cells[known].astype(np.int32), values[known]
        return fields, missed


def peaks_of(series: Steps, cells: np.ndarray, wanted: Collection[str]) -> Values:
    """At these cells, the highest of each wanted quantity that the series has, `peak_time` and `arrival`.

    Arrival is when the water first stands ARRIVAL_RISE deeper than at the first step, interpolated between
    steps, so a river that was always wet has none until the wave comes. It is NaN where that never happens.
    In a series with no depths, the wave arrives at a dry cell at the first step that wets it.
    """
    water = "depth" if "depth" in series.quantities else "level"
    keys = [key for key in QUANTITIES if key in series.quantities and (key in wanted or key == water)]
    peaks = {key: np.full(len(cells), np.nan, np.float32) for key in (*keys, "arrival", "peak_time")}
    before: tuple[float, np.ndarray] | None = None
    for step in track("Reading time steps", series.steps(cells, keys), len(series.minutes)):
        now = getattr(step, water)
        peaks["peak_time"][~np.isnan(now) & ~(now <= peaks[water])] = step.minutes
        for key in keys:
            np.fmax(peaks[key], getattr(step, key), out=peaks[key])
        height = np.nan_to_num(now) if water == "depth" else now
        if before is None:
            mark = np.nan_to_num(height, nan=-np.inf) + np.float32(ARRIVAL_RISE)
        else:
            new = np.flatnonzero((height >= mark - _HALF_MILLIMETRE) & np.isnan(peaks["arrival"]))
            then, low = before[0], before[1][new]
            share = np.nan_to_num((mark[new] - low) / (height[new] - low), nan=1).clip(0, 1)
            peaks["arrival"][new] = then + share * (step.minutes - then)
        before = step.minutes, height
    return peaks


def _missed_peak(
    path: Path, key: str, stored: Sparse, cells: np.ndarray, highest: np.ndarray
) -> tuple[StudyWarning, ...]:
    """A warning where the steps' `highest` depth or level at these cells falls short of the stored one."""
    _, in_cells, in_stored = np.intersect1d(cells, stored[0], assume_unique=True, return_indices=True)
    peak, saved = stored[1][in_stored], highest[in_cells]
    if key == "depth":
        peak, saved = peak[peak > 0], np.nan_to_num(saved[peak > 0])
    missed = ~(peak - saved <= MISSED_BY)
    if not len(peak) or missed.mean() <= MISSED_SHARE:
        return ()
    message = (
        f"The time steps saved in {path.name} miss the peak by more than {MISSED_BY:g} m in {missed.mean():.0%} "
        "of the wet cells, so the DV and times taken from them may be too low. Save results more often."
    )
    return (StudyWarning("steps_miss_peak", message),)


def _size(lattice: Lattice) -> int:
    return lattice.width * lattice.height if isinstance(lattice, Grid) else lattice.size


def _sparse(read: Callable[[], np.ndarray]) -> Sparse:
    values = read().ravel()
    known = ~np.isnan(values)
    return np.flatnonzero(known).astype(np.int32), values[known].astype(np.float32, copy=False)


def _field(name: str, lattice: Lattice, source: Callable[[], Sparse]) -> Field:
    if isinstance(lattice, Grid):
        return GridField(name, lattice, partial(_window, source, lattice.width))
    return MeshField(name, lattice, Once(partial(_dense, source, lattice.size)))


def _dense(source: Callable[[], Sparse], size: int) -> np.ndarray:
    cells, known = source()
    if len(cells) == size:
        return known
    values = np.full(size, np.nan, np.float32)
    values[cells] = known
    return values


def _window(source: Callable[[], Sparse], width: int, rows: slice, columns: slice) -> np.ndarray:
    cells, values = source()
    starts = np.arange(rows.start, rows.stop) * width + columns.start
    across = columns.stop - columns.start
    first, last = np.searchsorted(cells, np.array([starts, starts + across], cells.dtype))
    count = last - first
    picked = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
    window = np.full((len(starts), across), np.nan, np.float32)
    places = cells[picked] + np.repeat(np.arange(len(starts)) * across - starts, count)
    window.ravel()[places] = values[picked]
    return window
