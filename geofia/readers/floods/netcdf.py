"""NetCDF grids as TUFLOW writes them: peaks, time series or both."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import xarray as xr
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.series import (
    QUANTITIES,
    from_steps_warning,
    lacking,
    minutes_of,
    peaks_of,
    step_of,
    to_read,
    with_dv,
)
from geofia.readers.grids.raster import GREATEST_VALUE, LEAST_VALUE, Quantity, unit_factor
from geofia.sources import Grid, GridField, Run, Step
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# TUFLOW compresses each layer whole, so a layer must fit in memory.
MOST_CELLS = 400_000_000
# Cell centres may stray from even spacing by this fraction of a cell, as rounding makes them.
_EVEN_WITHIN = 0.01
_NAMES: dict[Quantity, tuple[str, ...]] = {
    "level": ("water_level",),
    "depth": ("depth",),
    "speed": ("magnitude_of_velocity",),
    "dv": ("z0", "hazard_z0"),
}
_AXES = {"x": ("x", "easting", "lon", "longitude"), "y": ("y", "northing", "lat", "latitude")}
# The NetCDF library may be used by one thread at a time.
_lock = threading.RLock()

# Cell numbers in order, and their values.
Sparse = tuple[np.ndarray, np.ndarray]


@contextmanager
def _open(path: Path) -> Iterator[xr.Dataset]:
    try:
        with _lock:
            data = xr.open_dataset(
                path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
            )
        try:
            yield data
        finally:
            with _lock:
                data.close()
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} is cut short, damaged or not a NetCDF file ({cause}). Copy it again, or run the model to its end."
        ) from error


def count_layers(path: Path) -> int:
    """How many levels, depths, speeds and DVs the file has by TUFLOW's names, as peaks or as series."""
    with _open(path) as data:
        return len(_named(data, "maximum_")) + len(_named(data, ""))


def check_netcdf(path: Path) -> None:
    """Raise InputError unless the file is a run."""
    with _open(path) as data:
        _check(path, data, bool(_named(data, "maximum_") or _named(data, "")))


def read_netcdf(path: Path, settings: Settings) -> Run:
    """Only the header is read now. Each field is decoded when first used, and only its wet cells are kept."""
    with _open(path) as data:
        peaks, steps = _named(data, "maximum_"), _named(data, "")
        _check(path, data, bool(peaks or steps))
        axes = _axes(path, data, [*peaks.values(), *steps.values()])
        first = data[next(iter((peaks or steps).values()))]
        crs = crs_of(path, _stated_crs(data, first), settings.fallback_crs)
        (left, width, x_step), (bottom, height, y_step) = (_spacing(path, data[axis]) for axis in axes)
        if width * height > MOST_CELLS:
            raise InputError(
                f"{path} has {width * height:,} cells; the limit is {MOST_CELLS:,}. Use TIF grids."
            )
        transform = Affine(abs(x_step), 0, left, 0, -abs(y_step), bottom + height * abs(y_step))
        grid = Grid(transform, width, height, crs)
        order = (slice(None, None, -1 if y_step > 0 else 1), slice(None, None, 1 if x_step > 0 else -1))
        warnings: list[StudyWarning] = []

        def layers(names: dict[str, str], minutes: np.ndarray) -> _Series:
            factors = {}
            for key in _NAMES:
                if key in names:
                    unit = str(data[names[key]].attrs.get("units", "")).strip().casefold()
                    factors[str(key)], found = unit_factor(path, unit, key, settings, crs)
                    warnings.extend(warning for warning in found if warning not in warnings)
            return _Series(path, grid, minutes, with_dv(names), names, factors, axes, order)

        stored = layers(peaks, np.zeros(1))
        series = layers(steps, _minutes(path, data, list(steps.values()), axes)) if steps else None

    sources: dict[str, Callable[[], Sparse]] = {key: partial(stored.highest, key) for key in peaks}
    if series is not None:
        wanted = lacking(peaks, series)
        derived = cache(partial(_derived, stored if peaks else series, series, wanted))
        sources |= {key: partial(lambda key: (derived()[0], derived()[1][key]), key) for key in wanted}
        if not peaks:
            warnings.append(from_steps_warning(path, series))
    fields: dict[str, Any] = {
        key: GridField(f"{path} ({key})", grid, partial(_window, cache(source), width))
        for key, source in sources.items()
    }
    return Run(
        **fields,
        dv_from_series="dv" in fields and "dv" not in peaks,
        series=series if series is not None and len(series.minutes) > 1 else None,
        files=(path,),
        warnings=tuple(warnings),
    )


def _named(data: xr.Dataset, prefix: str) -> dict[str, str]:
    """Each quantity's variable; none if there is neither level nor depth."""
    known = {str(name).casefold(): str(name) for name, variable in data.data_vars.items() if variable.size}
    found = {
        str(key): known[prefix + name] for key in _NAMES for name in _NAMES[key] if prefix + name in known
    }
    return found if "level" in found or "depth" in found else {}


def _check_classic(path: Path) -> None:
    """The NetCDF library reads what is missing from a classic file as 0, where SciPy warnings."""
    with path.open("rb") as file:
        form = file.read(4)
    if form == b"CDF\x05":
        raise InputError(f"{path} is in NetCDF's rare CDF-5 form. Convert it with nccopy -k nc4.")
    if not form.startswith(b"CDF"):
        return
    from scipy.io import netcdf_file

    with catch_warnings(), suppress(ValueError, TypeError, IndexError):
        simplefilter("ignore", RuntimeWarning)  # Of closing a file that failed to open.
        netcdf_file(path).close()
        return
    raise InputError(f"{path} is cut short. Copy it again, or run the model to its end.")


def _check(path: Path, data: xr.Dataset, has_water: bool) -> None:
    _check_classic(path)
    if str(data.attrs.get("data_type", "")).strip() == "2":
        raise InputError(
            f"{path} is TUFLOW's cell-centred NetCDF (data_type 2), which cannot be read. Use the run's XMDF or "
            "grids, or write NC in its Map Output Format."
        )
    if not has_water:
        raise InputError(
            f"{path} has no maximum_water_level, maximum_depth, water_level or depth, only: "
            f"{some(data.data_vars) or 'nothing'}. If it is one grid, name it under [scenario.failure], as "
            "level or depth."
        )


def _axes(path: Path, data: xr.Dataset, names: list[str]) -> tuple[str, str]:
    shared = set.intersection(*({str(dim) for dim in data[name].dims} for name in names))
    x, y = (
        [dim for dim in shared if dim.casefold() in words and dim in data.coords] for words in _AXES.values()
    )
    if len(x) != 1 or len(y) != 1 or any(data[name].ndim > 3 for name in names):
        raise InputError(f"{path} is not a grid with x and y coordinates and, at most, time. Use TIF grids.")
    return x[0], y[0]


def _spacing(path: Path, axis: xr.DataArray) -> tuple[float, int, float]:
    """The lower edge, the number of cells and the signed step."""
    centres = axis.to_numpy().astype(np.float64)
    step = (centres[-1] - centres[0]) / max(1, len(centres) - 1)
    allowed = max(abs(step) * _EVEN_WITHIN, float(np.spacing(abs(axis.to_numpy()).max())))
    if not (abs(step) > 0 and abs(centres - centres[0] - step * np.arange(len(centres))).max() <= allowed):
        raise InputError(
            f"{path}: '{axis.name}' is not two or more evenly spaced cell centres. Use a regular grid."
        )
    return float(centres.min() - abs(step) / 2), len(centres), float(step)


def _stated_crs(data: xr.Dataset, variable: xr.DataArray) -> Any:
    for name in (variable.attrs.get("grid_mapping"), "crs", "spatial_ref"):
        if name in data.variables:
            try:
                return CRS.from_cf(data[name].attrs)
            except (CRSError, KeyError):
                continue
    return None


def _minutes(path: Path, data: xr.Dataset, names: list[str], axes: tuple[str, str]) -> np.ndarray:
    times = {tuple(dim for dim in data[name].dims if dim not in axes) for name in names}
    if times == {()}:
        return np.zeros(1)
    if len(times) > 1 or (time := times.pop()[0]) not in data.coords:
        raise InputError(
            f"{path}: {some(names)} do not share one time coordinate. Use the file that TUFLOW wrote."
        )
    return minutes_of(path, data[time].to_numpy(), str(data[time].attrs.get("units") or "hours"))


@dataclass(frozen=True, eq=False)
class _Series:
    path: Path
    lattice: Grid
    minutes: np.ndarray
    quantities: Collection[str]
    names: dict[str, str]
    factors: dict[str, float]
    axes: tuple[str, str]
    order: tuple[slice, slice]  # Turns a layer north up.

    def steps(self, cells: np.ndarray, wanted: Collection[str] = QUANTITIES) -> Iterator[Step]:
        keys = to_read(wanted, self.names)
        at = np.divmod(cells, self.lattice.width)
        with _open(self.path) as data:
            for index, minutes in enumerate(self.minutes):
                values = {key: self._metric(key, self._layer(data, key, index)[at]) for key in keys}
                if "dv" not in self.names and {"depth", "speed"} <= values.keys():
                    values["dv"] = values["depth"] * values["speed"]
                wet = values["depth"] > 0 if "depth" in values else ~np.isnan(values["level"])
                yield step_of(minutes, values, wet)

    def highest(self, key: str) -> Sparse:
        """The cells that ever have a value, and the highest that they have."""
        with _open(self.path) as data:
            count = data[self.names[key]].size // (self.lattice.width * self.lattice.height)
            peak = self._metric(key, self._layer(data, key, 0))
            for index in range(1, count):
                np.fmax(peak, self._metric(key, self._layer(data, key, index)), out=peak)
        known = ~np.isnan(peak)
        return np.flatnonzero(known).astype(np.int32), peak[known]

    def _layer(self, data: xr.Dataset, key: str, index: int) -> np.ndarray:
        variable = data[self.names[key]].variable
        layer = variable.isel({dim: index for dim in variable.dims if dim not in self.axes})
        with _lock:
            values = layer.to_numpy()
        return (values.T if layer.dims == self.axes else values)[self.order]

    def _metric(self, key: str, values: np.ndarray) -> np.ndarray:
        """TUFLOW can leave a negative Z0 in its first step."""
        known = (values >= (LEAST_VALUE if key == "level" else 0)) & (values <= GREATEST_VALUE)
        return (np.where(known, values, np.float32("nan")) * self.factors[key]).astype(np.float32, copy=False)


def _derived(water: _Series, series: _Series, wanted: list[str]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    cells, _ = water.highest("depth" if "depth" in water.names else "level")
    return cells, peaks_of(series, cells, wanted)


def _window(source: Callable[[], Sparse], width: int, rows: slice, columns: slice) -> np.ndarray:
    with _lock:
        cells, values = source()
    starts = np.arange(rows.start, rows.stop) * width + columns.start
    across = columns.stop - columns.start
    first, last = np.searchsorted(cells, np.array([starts, starts + across], cells.dtype))
    count = last - first
    picked = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
    window = np.full((len(starts), across), np.nan, np.float32)
    window.ravel()[cells[picked] + np.repeat(np.arange(len(starts)) * across - starts, count)] = values[
        picked
    ]
    return window
