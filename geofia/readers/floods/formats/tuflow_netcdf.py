"""NetCDF grids as TUFLOW writes them: peaks, time series or both."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path

import numpy as np
import xarray as xr
from affine import Affine

from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.netcdf import Header, array, header_of, open_netcdf, stated_crs
from geofia.readers.floods.peaks import run_of
from geofia.readers.floods.series import ONE_STEP, Clock, Steps, Values, clock_of
from geofia.readers.floods.units import Units
from geofia.sources import Grid, Run
from geofia.study.model import Settings

# TUFLOW compresses each layer whole, so a layer must fit in memory.
MOST_CELLS = 400_000_000
# Cell centres may stray from even spacing by this fraction of a cell, as rounding makes them.
_EVEN_WITHIN = 0.01
# TUFLOW's date is only a name for time zero. Steps that begin over a year from it are real dates.
_CALENDAR_BEYOND = 366 * 1440
_NAMES = {
    "level": ("water_level",),
    "depth": ("depth",),
    "speed": ("magnitude_of_velocity",),
    "dv": ("z0", "hazard_z0"),
}
_AXES = {"x": ("x", "easting", "lon", "longitude"), "y": ("y", "northing", "lat", "latitude")}


def recognise(path: Path) -> Path | None:
    return path


def simulation(run: Path) -> Simulation:
    _layers(run, header_of(run))
    return Simulation(run.parent, run.stem, 1)


def is_one_grid(path: Path) -> bool:
    """Whether it has at most one level, depth, speed or DV by TUFLOW's names, as a peak or as a series."""
    header = header_of(path)
    return len(_named(header, "maximum_")) + len(_named(header, "")) < 2


def read(run: Path, settings: Settings) -> Run:
    header = header_of(run)
    peaks, steps = _layers(run, header)
    every = [*steps.items(), *peaks.items()]
    axes = _axes(run, header, [name for _, name in every])
    mapping = header.variables[every[0][1]].text("grid_mapping")
    crs = crs_of(run, stated_crs(header, mapping, "crs", "spatial_ref"), settings.fallback_crs)
    with open_netcdf(run) as data:
        (left, width, x_step), (bottom, height, y_step) = (_spacing(run, data[axis]) for axis in axes)
        clock = _clock(run, data, list(steps.values()), axes) if steps else ONE_STEP
    if width * height > MOST_CELLS:
        raise InputError(f"{run} has {width * height:,} cells; the limit is {MOST_CELLS:,}. Use TIF grids.")
    grid = Grid(
        Affine(abs(x_step), 0, left, 0, -abs(y_step), bottom + height * abs(y_step)), width, height, crs
    )
    units = Units(run, settings, crs)
    for key, name in every:
        units.note(name, key, header.variables[name].text("units"))
    order = (slice(None, None, -1 if y_step > 0 else 1), slice(None, None, 1 if x_step > 0 else -1))
    layers = _Layers(run, grid, clock, units, axes, order)
    stored = {key: partial(layers.highest, key, name) for key, name in peaks.items()}
    series = Steps(grid, clock, steps, partial(layers.rows, steps)) if steps else None
    return run_of((run,), grid, stored, series, units.warnings)


def _named(header: Header, prefix: str) -> dict[str, str]:
    """Each quantity's variable; none if there is neither level nor depth."""
    known = {
        name.casefold(): name
        for name, each in header.variables.items()
        if each.dims != (name,) and all(each.shape)
    }
    found = {key: known[prefix + name] for key in _NAMES for name in _NAMES[key] if prefix + name in known}
    return found if "level" in found or "depth" in found else {}


def _layers(path: Path, header: Header) -> tuple[dict[str, str], dict[str, str]]:
    """The variables of the peaks, and of the steps."""
    if header.text("data_type") == "2":
        raise InputError(
            f"{path} is TUFLOW's cell-centred NetCDF (data_type 2), which cannot be read. Use the run's XMDF or "
            "grids, or write NC in its Map Output Format."
        )
    peaks, steps = _named(header, "maximum_"), _named(header, "")
    if not (peaks or steps):
        others = (name for name, each in header.variables.items() if each.dims != (name,))
        raise InputError(
            f"{path} has no maximum_water_level, maximum_depth, water_level or depth, only: "
            f"{some(others) or 'nothing'}. If it is one grid, name it under [scenario.failure], as level or depth."
        )
    times = [name for name in header.variables if name.casefold() == "time_of_peak_h"]
    return peaks | ({"peak_time": times[0]} if peaks and times else {}), steps


def _axes(path: Path, header: Header, names: list[str]) -> tuple[str, str]:
    dims = [header.variables[name].dims for name in names]
    shared = set(header.variables).intersection(*dims)
    x, y = ([dim for dim in shared if dim.casefold() in words] for words in _AXES.values())
    if len(x) != 1 or len(y) != 1 or max(map(len, dims)) > 3:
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


def _clock(path: Path, data: xr.Dataset, names: list[str], axes: tuple[str, str]) -> Clock:
    times = {tuple(str(dim) for dim in data[name].dims if dim not in axes) for name in names}
    if times == {()}:
        return ONE_STEP
    if len(times) > 1 or (time := times.pop()[0]) not in data.coords:
        raise InputError(
            f"{path}: {some(names)} do not share one time coordinate. Use the file that TUFLOW wrote."
        )
    clock = partial(clock_of, path, array(data, time), str(data[time].attrs.get("units") or "hours"))
    return clock(calendar=bool(abs(clock().minutes[0]) > _CALENDAR_BEYOND))


@dataclass(frozen=True, eq=False)
class _Layers:
    path: Path
    grid: Grid
    clock: Clock
    units: Units
    axes: tuple[str, str]
    order: tuple[slice, slice]  # Turns a layer north up.

    def rows(self, names: dict[str, str], cells: np.ndarray, keys: Collection[str]) -> Iterator[Values]:
        at = np.divmod(cells, self.grid.width)
        with open_netcdf(self.path) as data:
            for index in range(len(self.clock.minutes)):
                yield {
                    key: self._metric(key, names[key], self._layer(data, names[key], index)[at])
                    for key in keys
                }

    def highest(self, key: str, name: str) -> np.ndarray:
        with open_netcdf(self.path) as data:
            count = data[name].size // (self.grid.width * self.grid.height)
            return reduce(
                np.fmax, (self._metric(key, name, self._layer(data, name, i)) for i in range(count))
            )

    def _layer(self, data: xr.Dataset, name: str, index: int) -> np.ndarray:
        dims = [str(dim) for dim in data.variables[name].dims]
        values = array(data, name, {dim: index for dim in dims if dim not in self.axes})
        return (values.T if dims.index(self.axes[0]) < dims.index(self.axes[1]) else values)[self.order]

    def _metric(self, key: str, name: str, values: np.ndarray) -> np.ndarray:
        values = self.units.metric(name, values)
        if key == "peak_time":
            return values - np.float32(self.clock.first)
        # TUFLOW can leave a negative Z0 in its first step.
        return values if key == "level" else np.where(values >= 0, values, np.float32("nan"))
