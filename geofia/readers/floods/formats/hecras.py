"""HEC-RAS plan results (.p01.hdf) of versions 5 and 6: the 2D flow areas of an unsteady run."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from pyproj import CRS

from geofia.account import Account
from geofia.crs import crs_of, metres_per_unit
from geofia.errors import InputError
from geofia.readers.floods.formats import EXPORT_GRIDS, Simulation
from geofia.readers.floods.formats.hecras_mesh import Area, fastest_face, read_area, velocity_fit
from geofia.readers.floods.hdf import attribute, groups, open_hdf, rows
from geofia.readers.floods.meshes import mesh_of
from geofia.readers.floods.peaks import Once, Stored, run_of
from geofia.readers.floods.series import WET_ABOVE, Steps, Values, clock_of
from geofia.sources import FOOT, Mesh, Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

_KIND = "a HEC-RAS plan"
_AREAS = "Geometry/2D Flow Areas"
_OUTPUT = "Results/Unsteady/Output/Output Blocks/Base Output"
_PEAKS = f"{_OUTPUT}/Summary Output/2D Flow Areas"
_STEPS = f"{_OUTPUT}/Unsteady Time Series"
_CELL_VELOCITY = ("Cell Velocity - Velocity X", "Cell Velocity - Velocity Y")
_LEVEL, _SPEED = "Maximum Water Surface", "Maximum Face Velocity"
_MINUTES_A_DAY = 1440
_USE_MAPS = "Save the WSE, Depth and Velocity maps in RAS Mapper, and name their folder."


def recognise(path: Path) -> Path | None:
    return path


def simulation(run: Path) -> Simulation:
    """By the plan's short id. Its RAS Mapper folder bears that name, and is better since it needs no terrain."""
    with open_hdf(run, _KIND) as file:
        _check(run, file)
        name = attribute(file.get("Plan Data/Plan Information"), "Plan ShortID")
    return Simulation(run.parent, re.sub(r'[\\/:*?"<>|]', "_", name) or run.stem, 1)


def read(run: Path, settings: Settings) -> Run:
    """All 2D flow areas as one mesh. Coordinates are taken as they stand, in the unit of the CRS."""
    with open_hdf(run, _KIND) as file:
        _check(run, file)
        crs = crs_of(run, attribute(file, "Projection"), settings.fallback_crs)
        scale = _scale(run, attribute(file, "Units System"), settings)
        plan = _Plan(run, [read_area(name, group) for name, group in groups(file[_AREAS]).items()], scale)
        mesh = _mesh(run, plan.areas, crs)
        series = plan.series(file, mesh)
        stored = plan.stored(file, with_speed=not (series and "speed" in series.quantities))
        warnings = [*_one_d_warnings(run, file), *_unit_warnings(run, crs, scale)]
    if series is None and "level" not in stored:
        raise InputError(f"{run} holds no water levels for its 2D flow areas. Compute the plan again.")
    account = [Account(run.name, "cell", mesh.size)]
    return run_of((run,), mesh, stored, series, warnings, account, subgrid=True)


def _scale(path: Path, system: str, settings: Settings) -> float:
    known = {"": settings.to_metres, "si": 1.0, "us": FOOT}
    if (scale := known.get(system[:2].casefold())) is None:
        raise InputError(f"{path} states its units as '{system}', and not as SI or US Customary. {_USE_MAPS}")
    return scale


def _check(path: Path, file: h5py.File) -> None:
    """Refuse all but a finished, unsteady, 2D plan. The groups say which it is; the 'File Type' may not."""
    solution = attribute(file.get("Results/Unsteady/Summary"), "Solution")
    if "Results/Output Blocks" in file:
        fault = f"is a HEC-RAS 2025 result, which GeoFIA does not read. {EXPORT_GRIDS}"
    elif "Geometry" not in file:
        fault = "is not a HEC-RAS plan: it has no geometry. Name the plan's results, such as dam.p01.hdf."
    elif "Results" not in file:
        fault = (
            "holds geometry only, and no results. Compute the plan, and name its file, such as dam.p01.hdf."
        )
    elif "Results/Steady" in file and "Results/Unsteady" not in file:
        fault = f"is a steady-flow, 1D plan, and only unsteady 2D results can be read from it. {_USE_MAPS}"
    elif "finished successfully" not in solution.casefold():
        said = f"HEC-RAS says '{solution}'" if solution else "it has no closing summary"
        fault = f"is an unfinished run ({said}), so it may lack the peak. Compute the plan to its end."
    elif not groups(file.get(_AREAS)):
        fault = f"is a 1D-only plan: it has no 2D flow area. {_USE_MAPS}"
    else:
        return
    raise InputError(f"{path} {fault}")


def _mesh(path: Path, areas: list[Area], crs: CRS) -> Mesh:
    first_nodes = np.cumsum([0, *(len(area.nodes) for area in areas[:-1])])
    return mesh_of(
        path,
        np.concatenate([area.nodes for area in areas]),
        np.concatenate([area.corners + first for area, first in zip(areas, first_nodes, strict=True)]),
        np.concatenate([area.corner_counts for area in areas]),
        crs,
    )


@dataclass(frozen=True, eq=False)
class _Plan:
    path: Path
    areas: list[Area]
    scale: float  # To metres.

    def ground(self) -> np.ndarray:
        return np.concatenate([area.lowest for area in self.areas]).astype(np.float64) * self.scale

    def stored(self, file: h5py.File, with_speed: bool) -> Stored:
        keys = []
        if levels := self._summary(file, _LEVEL):
            keys += ["level", "depth"]
            keys += ["peak_time"] if all(each.ndim == 2 and len(each) > 1 for each in levels) else []
            keys += ["speed"] if with_speed and self._summary(file, _SPEED) else []
        values = Once(partial(self._maximums, keys))
        return {"ground": self.ground} | {key: partial(lambda key: values().pop(key), key) for key in keys}

    def _summary(self, file: h5py.File, name: str) -> list[h5py.Dataset]:
        """A summary output of every area, or of none. Its first row is the value, and its second the time."""
        found = [file.get(f"{_PEAKS}/{area.name}/{name}") for area in self.areas]
        return [] if any(each is None for each in found) else found

    def _maximums(self, keys: list[str]) -> Values:
        with open_hdf(self.path, _KIND) as file:

            def row(name: str, number: int = 0) -> list[np.ndarray]:
                return [
                    np.atleast_2d(each[()])[number].astype(np.float64) for each in self._summary(file, name)
                ]

            def of_cells(found: list[np.ndarray]) -> np.ndarray:
                return np.concatenate(
                    [each[area.cells] for area, each in zip(self.areas, found, strict=True)]
                )

            level = of_cells(row(_LEVEL)) * self.scale
            values = {"level": level, "depth": level - self.ground()}
            if "peak_time" in keys:
                values["peak_time"] = of_cells(row(_LEVEL, 1)) * _MINUTES_A_DAY
            if "speed" in keys:
                # Without time steps, the nearest thing to a cell's peak speed. Face velocities are signed.
                highest = row(_SPEED)
                every = zip(self.areas, highest, row("Minimum Face Velocity") or highest, strict=True)
                fastest = [fastest_face(area, np.fmax(abs(high), abs(low))) for area, high, low in every]
                values["speed"] = np.concatenate(fastest) * self.scale
        wet = values["depth"] > WET_ABOVE
        return {key: np.where(wet, each, np.nan).astype(np.float32) for key, each in values.items()}

    def series(self, file: h5py.File, mesh: Mesh) -> Steps | None:
        saved = [file.get(f"{_STEPS}/2D Flow Areas/{area.name}", {}) for area in self.areas]
        time = file.get(f"{_STEPS}/Time")
        if time is None or not len(time) or not all("Water Surface" in group for group in saved):
            return None
        moving = all(
            all(name in group for name in _CELL_VELOCITY) or ("Face Velocity" in group and len(area.normals))
            for area, group in zip(self.areas, saved, strict=True)
        )
        # A run that stops itself early leaves the rest of its rows unwritten.
        count = int(attribute(time, "Number of actual Time Steps") or len(time))
        times = time[: min(count, *(len(group["Water Surface"]) for group in saved))]
        keys = ("level", "depth", "speed") if moving else ("level", "depth")
        return Steps(
            mesh, clock_of(self.path, times, "days"), keys, partial(self._rows, len(times)), WET_ABOVE
        )

    def _rows(self, count: int, cells: np.ndarray, keys: Collection[str]) -> Iterator[Values]:
        firsts = np.cumsum([0, *(len(area.cells) for area in self.areas)])
        parts = np.split(cells, np.searchsorted(cells, firsts[1:-1]))
        with open_hdf(self.path, _KIND) as file:
            every = zip(self.areas, parts, firsts[:-1], strict=True)
            streams = [self._water(file, area, part - first, count, keys) for area, part, first in every]
            for found in zip(*streams, strict=True):
                yield {key: np.concatenate([each[key] for each in found]) for key in found[0]}

    def _water(
        self, file: h5py.File, area: Area, cells: np.ndarray, count: int, keys: Collection[str]
    ) -> Iterator[Values]:
        group = file[f"{_STEPS}/2D Flow Areas/{area.name}"]
        numbers, lowest = area.cells[cells], area.lowest[cells]
        speeds = _speeds(group, area, cells, count)
        for row in rows(group["Water Surface"], count):
            level = row[numbers]
            values = {"level": level * self.scale, "depth": (level - lowest) * self.scale}
            if "speed" in keys:
                values["speed"] = next(speeds) * self.scale
            yield values


def _speeds(group: h5py.Group, area: Area, cells: np.ndarray, count: int) -> Iterator[np.ndarray]:
    if all(name in group for name in _CELL_VELOCITY):
        numbers = area.cells[cells]
        for x, y in zip(*(rows(group[name], count) for name in _CELL_VELOCITY), strict=True):
            yield np.hypot(x[numbers], y[numbers])
    else:
        fit = velocity_fit(area, cells)
        for row in rows(group["Face Velocity"], count):
            yield abs(fit @ row)


def _one_d_warnings(path: Path, file: h5py.File) -> list[StudyWarning]:
    # Version 5 gives a purely 2D plan a reach named 'Fake River'.
    sections = file.get("Results/Unsteady/Geometry Info/Cross Section Only", np.empty(0))[()]
    tables = [
        f"{kind}/{name}" for kind in ("Cross Sections", "Storage Areas") for name in ("Attributes", "Names")
    ]
    if not any(len(file.get(f"Geometry/{table}", ())) for table in tables) and all(
        "Fake River" in str(section) for section in sections
    ):
        return []
    message = (
        f"{path.name} has 1D reaches or storage areas, and only its 2D flow areas are read. Places and roads "
        f"beyond those are outside the model and count as dry. To assess them too: {_USE_MAPS}"
    )
    return [StudyWarning("one_d_not_read", message)]


def _unit_warnings(path: Path, crs: CRS, scale: float) -> list[StudyWarning]:
    if np.isclose(metres_per_unit(crs), scale, rtol=1e-3):
        return []
    message = (
        f"{path.name} was computed in {'metres' if scale == 1 else 'feet'}, but the unit of its CRS, {crs.name}, is "
        f"the {crs.axis_info[0].unit_name}. Its coordinates are taken as they stand. Check that the model lines "
        "up with the buildings."
    )
    return [StudyWarning("model_unit_differs", message)]
