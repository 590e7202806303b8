"""What a time series gives that stored peaks do not: the true peak DV, and the flood wave's arrival."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from geofia.errors import InputError
from geofia.progress import track
from geofia.sources import Lattice, Mesh, MeshField, Run, Step
from geofia.warnings import StudyWarning

QUANTITIES = ("level", "depth", "speed", "dv")
# The wave has arrived once the water is this much deeper than at the start: the guideline's least rise.
ARRIVAL_RISE = 0.3
# Saved steps have missed the peak where they stay this far below it, in more than this share of wet cells.
MISSED_BY, MISSED_SHARE = 0.1, 0.1
# Depths are compared in whole millimetres.
_HALF_MILLIMETRE = 0.0005
_MINUTES = {"s": 1 / 60, "sec": 1 / 60, "second": 1 / 60, "min": 1, "minute": 1}
_MINUTES |= {"h": 60, "hr": 60, "hour": 60, "d": 1440, "day": 1440}


class SavedSeries(Protocol):
    """A Series in a file, which can leave out the quantities that are not wanted."""

    @property
    def lattice(self) -> Lattice: ...

    @property
    def minutes(self) -> np.ndarray:
        """The time of each step, from the first."""
        ...

    @property
    def quantities(self) -> Collection[str]:
        """Those of QUANTITIES that its steps hold."""
        ...

    def steps(self, cells: np.ndarray, wanted: Collection[str] = QUANTITIES) -> Iterator[Step]: ...


def minutes_of(path: Path, times: np.ndarray, unit: str) -> np.ndarray:
    """Minutes from the first step. `unit` is such as 'Hours' or 'days since 2000-01-01'."""
    word = re.split(r"[^a-z]", unit.strip().casefold())[0]
    factor = _MINUTES.get(word) or _MINUTES.get(word.removesuffix("s"))
    if factor is None:
        raise InputError(
            f"{path} gives its times in '{unit}'. Write them in seconds, minutes, hours or days."
        )
    times = np.asarray(times, np.float64)
    if not np.isfinite(times).all() or (np.diff(times) < 0).any():
        raise InputError(f"{path} has time steps that are blank or out of order. Run the model to its end.")
    return (times - times[:1]) * factor


def step_of(minutes: float, values: Mapping[str, np.ndarray], wet: np.ndarray) -> Step:
    """A step with NaN where it is dry, and for each quantity that is not in `values`."""
    nothing = np.full(len(wet), np.nan, np.float32)
    found = (np.where(wet, values[key], nothing) if key in values else nothing for key in QUANTITIES)
    return Step(float(minutes), *(each.astype(np.float32, copy=False) for each in found))


def with_dv(saved: Iterable[str]) -> set[str]:
    """The quantities that follow from the saved ones."""
    found = set(saved)
    return found | {"dv"} if {"depth", "speed"} <= found else found


def to_read(wanted: Collection[str], saved: Collection[str]) -> list[str]:
    """The saved quantities that give the wanted ones, and say where the water is."""
    needed = {*wanted, "depth" if "depth" in saved else "level"}
    if "dv" in wanted and "dv" not in saved:
        needed.add("speed")
    return [key for key in QUANTITIES if key in needed and key in saved]


def lacking(stored: Collection[str], series: SavedSeries) -> list[str]:
    """The fields to take from the series. A stored level or depth is never paired with a lower one of a step."""
    has_water = "level" in stored or "depth" in stored
    if len(series.minutes) < 2:
        return [] if has_water else [key for key in QUANTITIES if key in series.quantities]
    keys = ("speed", "dv") if has_water else QUANTITIES
    return [*(key for key in keys if key in series.quantities and key not in stored), "arrival"]


def peaks_of(series: SavedSeries, cells: np.ndarray, wanted: Collection[str]) -> dict[str, np.ndarray]:
    """At these cells, the highest of each wanted quantity that the series has, its water's, and `arrival`.

    Arrival is when the water first stands ARRIVAL_RISE deeper than at the first step, interpolated between
    steps, so a river that was always wet has none until the wave comes. It is NaN where that never happens.
    In a series with no depths, the wave arrives at a dry cell at the first step that wets it.
    """
    water = "depth" if "depth" in series.quantities else "level"
    keys = [key for key in series.quantities if key in wanted or key == water]
    peaks = {key: np.full(len(cells), np.nan, np.float32) for key in (*keys, "arrival")}
    before: tuple[float, np.ndarray] | None = None
    for step in track("Reading time steps", series.steps(cells, keys), len(series.minutes)):
        for key in keys:
            np.fmax(peaks[key], getattr(step, key), out=peaks[key])
        height = np.nan_to_num(step.depth) if water == "depth" else step.level
        if before is None:
            mark = np.nan_to_num(height, nan=-np.inf) + np.float32(ARRIVAL_RISE)
        else:
            new = np.flatnonzero((height >= mark - _HALF_MILLIMETRE) & np.isnan(peaks["arrival"]))
            then, low = before[0], before[1][new]
            share = np.nan_to_num((mark[new] - low) / (height[new] - low), nan=1).clip(0, 1)
            peaks["arrival"][new] = then + share * (step.minutes - then)
        before = step.minutes, height
    return peaks


def from_steps_warning(path: Path, series: SavedSeries) -> StudyWarning:
    return StudyWarning(
        "peaks_from_steps",
        f"{path.name} holds no maximum levels or depths, so the highest of its {len(series.minutes):,} saved "
        "time steps was used. The true peak may lie between steps. Check that the run finished, and store "
        "its maximums.",
    )


def missed_peak_warnings(path: Path, peak: np.ndarray, saved: np.ndarray) -> list[StudyWarning]:
    """A warning where the `saved` steps' greatest depth falls short of the `peak` depth, in wet cells."""
    missed = peak - np.nan_to_num(saved) > MISSED_BY
    if not len(peak) or missed.mean() <= MISSED_SHARE:
        return []
    message = (
        f"The time steps saved in {path.name} miss the peak by more than {MISSED_BY:g} m in {missed.mean():.0%} "
        "of the wet cells, so the DV and times taken from them may be too low. Save results more often."
    )
    return [StudyWarning("steps_miss_peak", message)]


def mesh_run(
    files: tuple[Path, ...],
    mesh: Mesh,
    stored: Mapping[str, np.ndarray],
    series: SavedSeries | None,
    warnings: list[StudyWarning],
    subgrid: bool = False,
) -> Run:
    """A run of the model's `stored` peaks, by Run's field names. The series gives those that they lack."""
    path, values = files[0], dict(stored)
    water = stored.get("depth", stored.get("level"))
    if series is not None:
        cells = np.arange(mesh.size) if water is None else np.flatnonzero(~np.isnan(water))
        wanted = lacking(stored, series)
        found = peaks_of(series, cells, wanted)
        for key in wanted:
            values[key] = np.full(mesh.size, np.nan, np.float32)
            values[key][cells] = found[key]
        if water is None:
            warnings = [*warnings, from_steps_warning(path, series)]
        elif "dv" in wanted and "depth" in stored and "depth" in found:
            warnings = [*warnings, *missed_peak_warnings(path, water[cells], found["depth"])]
    fields: dict[str, Any] = {
        key: MeshField(f"{path.name} ({key})", mesh, each.astype(np.float32, copy=False))
        for key, each in values.items()
    }
    return Run(
        **fields,
        dv_from_series="dv" in values and "dv" not in stored,
        series=series if series is not None and len(series.minutes) > 1 else None,
        subgrid=subgrid,
        files=files,
        warnings=tuple(warnings),
    )
