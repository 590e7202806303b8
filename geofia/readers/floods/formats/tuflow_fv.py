"""TUFLOW FV's NetCDF results: values at the cells of a mesh, in one layer or several."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from geofia.account import Account
from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.meshes import degrees_crs, mesh_of
from geofia.readers.floods.netcdf import Header, array, header_of, open_netcdf
from geofia.readers.floods.peaks import Stored, run_of
from geofia.readers.floods.series import WET_ABOVE, Clock, Steps, Values, clock_of
from geofia.readers.floods.units import Units
from geofia.sources import Run
from geofia.study.model import Settings

_MESH = ("node_X", "node_Y", "cell_node", "cell_Nvert", "cell_Zb", "ResTime")
_LAYERS = ("idx3", "NL", "layerface_Z")
_KEY_OF = {"H": "level", "max_H": "level", "D": "depth", "max_D": "depth", "V_x": "speed", "V_y": "speed"}
_KEY_OF |= {"cell_Zb": "ground", "ZB": "ground"}


def recognise(path: Path) -> Path | None:
    header = header_of(path)
    return path if "tuflowfv" in (header.text("Type") + header.text("Origin")).casefold() else None


def simulation(run: Path) -> Simulation:
    _check(run, header_of(run))
    return Simulation(run.parent, run.stem)


def _is_layered(header: Header) -> bool:
    return header.variables["V_x"].shape[-1] != header.variables["cell_Zb"].shape[0]


def _check(path: Path, header: Header) -> None:
    moving = "V_x" in header.variables and "cell_Zb" in header.variables
    needed = (*_MESH, *(_LAYERS if moving and _is_layered(header) else ()))
    missing = [name for name in needed if name not in header.variables]
    if not {"H", "D"} & set(header.variables):
        missing.append("H or D")
    if missing:
        raise InputError(
            f"{path} is a TUFLOW FV file, but no map of the water: it lacks {some(missing)}. Name the run's "
            "NetCDF map output, with h, d and v among its output parameters."
        )


def read(run: Path, settings: Settings) -> Run:
    header = header_of(run)
    _check(run, header)
    names = header.variables
    if header.text("spherical").casefold() == "true":
        crs, warnings = degrees_crs(run, settings)
    else:
        crs, warnings = crs_of(run, None, settings.fallback_crs), []
    units = Units(run, settings, crs)
    factors = {
        name: units.note(name, key, names[name].text("units"))
        for name, key in _KEY_OF.items()
        if name in names
    }
    with open_netcdf(run) as data:
        counts, table = array(data, "cell_Nvert").astype(np.int64), array(data, "cell_node")
        nodes = np.column_stack([array(data, "node_X"), array(data, "node_Y")])
        mesh = mesh_of(run, nodes, table[np.arange(table.shape[1]) < counts[:, None]] - 1, counts, crs)
        unit = names["ResTime"].text("units") or "hours"
        clock = clock_of(run, array(data, "ResTime"), unit, calendar="since" in unit)
        dry_depth = max(float(header.text("Dry depth") or 0) * factors["cell_Zb"], WET_ABOVE)
    results = _Results(run, header, units, clock, dry_depth)
    given = {"level": {"H"}, "depth": {"D"}, "speed": {"V_x", "V_y"}}
    saved = ["ground", *(key for key, needed in given.items() if needed <= set(names))]
    series = Steps(mesh, clock, saved, results.rows, 0 if "stat" in names else dry_depth)
    account = [Account(run.name, "cell", mesh.size)]
    stored = results.stored()
    # Stored maximums can be blank in cells that the steps show to be wet.
    return run_of((run,), mesh, stored, series, warnings + units.warnings, account, patchy="level" in stored)


@dataclass(frozen=True, eq=False)
class _Results:
    path: Path
    header: Header
    units: Units
    clock: Clock
    dry_depth: float

    def stored(self) -> Stored:
        """The maximums of velocity can be slower than a step, and are not used."""
        names = self.header.variables
        keys = [] if "ZB" in names else ["ground"]
        if "max_H" in names or "max_D" in names:
            keys += ["level", "depth", *(["peak_time"] if "maxtime_H" in names else [])]
        return {key: partial(self._maximum, key) for key in keys}

    def _maximum(self, key: str) -> np.ndarray:
        with open_netcdf(self.path) as data:
            bed = self._metric(data, "cell_Zb")
            if key == "ground":
                return bed
            depth = self._metric(data, "max_D") if "max_D" in data else self._metric(data, "max_H") - bed
            if key == "peak_time":
                times = array(data, "maxtime_H")  # In the unit of ResTime, whatever it states.
                values = np.where(abs(times) < 1e20, self.clock.of(times), np.nan)
            elif key == "level":
                values = self._metric(data, "max_H") if "max_H" in data else bed + depth
            else:
                values = depth
        return np.where(depth > self.dry_depth, values, np.nan)

    def _metric(self, data: xr.Dataset, name: str, at: dict[str, int] | None = None) -> np.ndarray:
        return self.units.metric(name, array(data, name, at))

    def rows(self, cells: np.ndarray, keys: Collection[str]) -> Iterator[Values]:
        (time,) = self.header.variables["ResTime"].dims
        names = {key: name for key, name in (("level", "H"), ("depth", "D")) if key in keys}
        with open_netcdf(self.path) as data:
            bed = self._metric(data, "cell_Zb")[cells]
            columns = _Columns.of(data, cells) if "speed" in keys and _is_layered(self.header) else None
            for index in range(len(self.clock.minutes)):
                at = {time: index}
                values = {key: self._metric(data, name, at)[cells] for key, name in names.items()}
                values["ground"] = self._metric(data, "ZB", at)[cells] if "ZB" in data else bed
                if "stat" in data:
                    values["wet"] = array(data, "stat", at)[cells] != 0
                if "speed" in keys:
                    velocity = self._metric(data, "V_x", at) + 1j * self._metric(data, "V_y", at)
                    faces = array(data, "layerface_Z", at) if columns else None
                    values["speed"] = abs(columns.mean(velocity, faces) if columns else velocity[cells])
                yield values


@dataclass(frozen=True, eq=False)
class _Columns:
    """The layers under some 2D cells, top first."""

    layers: np.ndarray  # Their numbers among the 3D cells.
    tops: np.ndarray  # The face above each. A column has one more face than layers.
    starts: np.ndarray  # Where each column begins in those two.

    @classmethod
    def of(cls, data: xr.Dataset, cells: np.ndarray) -> "_Columns":
        first, count = (array(data, name)[cells].astype(np.int64) for name in ("idx3", "NL"))
        starts = np.cumsum(count) - count
        layers = np.arange(count.sum()) + np.repeat(first - 1 - starts, count)
        return cls(layers, layers + np.repeat(cells, count), starts)

    def mean(self, values: np.ndarray, faces: np.ndarray | None) -> np.ndarray:
        """Over each column's depth."""
        assert faces is not None
        thickness = faces[self.tops] - faces[self.tops + 1]
        depth = np.add.reduceat(thickness, self.starts)
        return np.add.reduceat(values[self.layers] * thickness, self.starts) / np.where(
            depth > 0, depth, np.inf
        )
