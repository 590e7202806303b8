"""ANUGA's .sww results: stage and momentum on triangles, at their centroids or else at their nodes."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import CRSError

from geofia.account import Account
from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.meshes import mesh_of
from geofia.readers.floods.netcdf import Header, array, header_of, open_netcdf
from geofia.readers.floods.nodes import NodeMesh
from geofia.readers.floods.peaks import run_of
from geofia.readers.floods.series import WET_ABOVE, Steps, Values, clock_of
from geofia.readers.grids.units import to_metric
from geofia.sources import Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning


def recognise(path: Path) -> Path | None:
    return (
        path
        if path.suffix.casefold() == ".sww" or {"volumes", "stage"} <= header_of(path).variables.keys()
        else None
    )


def simulation(run: Path) -> Simulation:
    _names(run, header_of(run))
    return Simulation(run.parent, run.stem)


def _names(path: Path, header: Header) -> dict[str, str]:
    """The variables to read. Centroids are best, since nodes may be averaged with dry neighbours."""
    held = header.variables
    end = "_c" if "stage_c" in held and "elevation_c" in held else ""
    names = {
        "level": f"stage{end}",
        "ground": f"elevation{end}" if f"elevation{end}" in held or "z" not in held else "z",
    }
    if missing := [name for name in ("x", "y", "volumes", "time", *names.values()) if name not in held]:
        raise InputError(
            f"{path} is no ANUGA result of water: it lacks {some(missing)}. Store those quantities."
        )
    momenta = {"p": f"xmomentum{end}", "q": f"ymomentum{end}"}
    return names | (momenta if set(momenta.values()) <= held.keys() else {})


def _stated_crs(header: Header) -> CRS | None:
    """Only the EPSG code is trusted: older files give a zone, with a datum and hemisphere by default."""
    with suppress(CRSError):
        return CRS.from_user_input(f"EPSG:{header.text('epsg')}")
    return None


def read(run: Path, settings: Settings) -> Run:
    """ANUGA works in metres and seconds."""
    header = header_of(run)
    names = _names(run, header)
    crs = crs_of(run, _stated_crs(header), settings.fallback_crs)
    with open_netcdf(run) as data:
        corner = [float(header.text(key) or 0) for key in ("xllcorner", "yllcorner")]
        nodes = np.column_stack([array(data, "x"), array(data, "y")]).astype(np.float64) + corner
        positions = array(data, "volumes").astype(np.int64).ravel()
        corners = positions
        if header.text("vertices_are_stored_uniquely") == "True" or len(nodes) == len(positions) > 3:
            # No triangles share a node, so those at one spot are merged to find neighbours.
            nodes, merged = np.unique(nodes, axis=0, return_inverse=True)
            corners = merged.ravel()[positions]
        mesh = mesh_of(run, nodes, corners, np.full(len(positions) // 3, 3), crs)
        clock = clock_of(run, array(data, "time"), "seconds")
    results = _Results(run, names, header.variables["time"].dims[0])
    saved = ["level", "depth", *(["dv"] if "p" in names else [])]
    stored, warnings = {}, []
    if names["level"] == "stage_c":
        series = Steps(mesh, clock, saved, results.at_centroids)
        if results.time not in header.variables[names["ground"]].dims:
            stored = {"ground": results.ground}
    else:
        series = NodeMesh(mesh, positions, np.arange(mesh.size)).steps(clock, saved, results.whole_rows)
        if header.text("smoothing") != "No":
            message = (
                f"{run.name} holds values only at nodes, averaged with their dry neighbours, so the flood's edge "
                "may be too wide and too high. Run ANUGA with set_store_centroids(True)."
            )
            warnings.append(StudyWarning("smoothed_nodes", message))
    return run_of((run,), mesh, stored, series, warnings, [Account(run.name, "triangle", mesh.size)])


@dataclass(frozen=True, eq=False)
class _Results:
    path: Path
    names: dict[str, str]
    time: str  # The dimension.

    def ground(self) -> np.ndarray:
        with open_netcdf(self.path) as data:
            return self._row(data, "ground", 0)

    def at_centroids(self, cells: np.ndarray, keys: Collection[str]) -> Iterator[Values]:
        for values in self.whole_rows(keys):
            yield {key: row[cells] for key, row in values.items()}

    def whole_rows(self, keys: Collection[str]) -> Iterator[Values]:
        with open_netcdf(self.path) as data:
            for index in range(data.sizes[self.time]):
                level = self._row(data, "level", index)
                depth = level - self._row(data, "ground", index)
                values = {"level": level, "depth": np.where(depth > WET_ABOVE, depth, 0)}
                if "dv" in keys:
                    values["dv"] = np.hypot(self._row(data, "p", index), self._row(data, "q", index))
                yield values

    def _row(self, data: xr.Dataset, key: str, index: int) -> np.ndarray:
        return to_metric(array(data, self.names[key], {self.time: index}), "level", 1)
