"""HEC-RAS plan results (.p01.hdf) of versions 5 and 6: the 2D flow areas of an unsteady run."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from pyproj import CRS

from geofia.crs import crs_of, metres_per_unit
from geofia.errors import InputError
from geofia.readers.floods.hdf import attribute, groups, open_hdf, rows
from geofia.readers.floods.hecras_mesh import Area, fastest_face, read_area, velocity_fit
from geofia.readers.floods.series import QUANTITIES, mesh_run, minutes_of, step_of
from geofia.sources import FOOT, Mesh, Run, Step
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# A dry cell holds its lowest ground level, give or take rounding. Metres.
WET_ABOVE = 0.001
_KIND = "a HEC-RAS plan"
_AREAS = "Geometry/2D Flow Areas"
_OUTPUT = "Results/Unsteady/Output/Output Blocks/Base Output"
_PEAKS = f"{_OUTPUT}/Summary Output/2D Flow Areas"
_STEPS = f"{_OUTPUT}/Unsteady Time Series"
_CELL_VELOCITY = ("Cell Velocity - Velocity X", "Cell Velocity - Velocity Y")
_USE_MAPS = "Save the WSE, Depth and Velocity maps in RAS Mapper, and name their folder."


def plan_name(path: Path) -> str:
    """The plan's short id, which names its RAS Mapper folder. InputError if it has no results to read."""
    with open_hdf(path, _KIND) as file:
        _check(path, file)
        return attribute(file.get("Plan Data/Plan Information"), "Plan ShortID")


def read_plan(path: Path, settings: Settings) -> Run:
    """All 2D flow areas as one mesh. Coordinates are taken as they stand, in the unit of the CRS."""
    with open_hdf(path, _KIND) as file:
        _check(path, file)
        crs = crs_of(path, attribute(file, "Projection"), settings.fallback_crs)
        system = attribute(file, "Units System").casefold()
        scale = 1.0 if system.startswith("si") else FOOT if system.startswith("us") else settings.to_metres
        areas = [read_area(name, group) for name, group in groups(file[_AREAS]).items()]
        mesh = _mesh(areas, crs)
        series = _series(path, file, areas, mesh, scale)
        ground = np.concatenate([area.lowest for area in areas]).astype(np.float64) * scale
        peaks = {"ground": ground}
        if (level := _stored(file, areas, "Maximum Water Surface")) is not None:
            level = (
                np.concatenate([each[area.cells] for area, each in zip(areas, level, strict=True)]) * scale
            )
            wet = level - ground > WET_ABOVE
            peaks |= {"level": np.where(wet, level, np.nan), "depth": np.where(wet, level - ground, np.nan)}
            if (
                not (series and "speed" in series.quantities)
                and (speed := _face_speed(file, areas)) is not None
            ):
                peaks["speed"] = np.where(wet, speed * scale, np.nan)
        elif series is None:
            raise InputError(f"{path} holds no water levels for its 2D flow areas. Compute the plan again.")
        warnings = [*_one_d_warnings(path, file), *_unit_warnings(path, crs, scale)]
    return mesh_run((path,), mesh, peaks, series, warnings, subgrid=True)


def _check(path: Path, file: h5py.File) -> None:
    """Refuse all but a finished, unsteady, 2D plan. The groups say which it is; the 'File Type' may not."""
    solution = attribute(file.get("Results/Unsteady/Summary"), "Solution")
    if "Geometry" not in file:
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


def _mesh(areas: list[Area], crs: CRS) -> Mesh:
    first_nodes = np.cumsum([0, *(len(area.nodes) for area in areas[:-1])])
    return Mesh(
        np.concatenate([area.nodes for area in areas]),
        np.concatenate([area.corners + first for area, first in zip(areas, first_nodes, strict=True)]),
        np.r_[0, np.cumsum(np.concatenate([area.corner_counts for area in areas]))],
        crs,
    )


def _stored(file: h5py.File, areas: list[Area], name: str) -> list[np.ndarray] | None:
    """A summary output of every area. Its first row is the value, and its second the time."""
    found = [file.get(f"{_PEAKS}/{area.name}/{name}") for area in areas]
    if any(each is None for each in found):
        return None
    return [np.atleast_2d(each[()])[0].astype(np.float64) for each in found]


def _face_speed(file: h5py.File, areas: list[Area]) -> np.ndarray | None:
    """Without time steps, the nearest thing to a cell's peak speed. Face velocities are signed."""
    highest = _stored(file, areas, "Maximum Face Velocity")
    if highest is None:
        return None
    lowest = _stored(file, areas, "Minimum Face Velocity") or highest
    every = zip(areas, highest, lowest, strict=True)
    return np.concatenate([fastest_face(area, np.fmax(abs(high), abs(low))) for area, high, low in every])


@dataclass(frozen=True, eq=False)
class _Series:
    path: Path
    areas: list[Area]
    lattice: Mesh
    minutes: np.ndarray
    quantities: Collection[str]
    scale: float

    def steps(self, cells: np.ndarray, wanted: Collection[str] = QUANTITIES) -> Iterator[Step]:
        moving = "speed" in self.quantities and ("speed" in wanted or "dv" in wanted)
        firsts = np.cumsum([0, *(len(area.cells) for area in self.areas)])
        parts = np.split(cells, np.searchsorted(cells, firsts[1:-1]))
        with open_hdf(self.path, _KIND) as file:
            every = zip(self.areas, parts, firsts[:-1], strict=True)
            streams = [self._water(file, area, part - first, moving) for area, part, first in every]
            for minutes, *found in zip(self.minutes, *streams, strict=True):
                values = {key: np.concatenate([each[key] for each in found]) for key in found[0]}
                yield step_of(minutes, values, values["depth"] > WET_ABOVE)

    def _water(
        self, file: h5py.File, area: Area, cells: np.ndarray, moving: bool
    ) -> Iterator[dict[str, np.ndarray]]:
        group, count = file[f"{_STEPS}/2D Flow Areas/{area.name}"], len(self.minutes)
        numbers, lowest = area.cells[cells], area.lowest[cells]
        speeds = _speeds(group, area, cells, count)
        for row in rows(group["Water Surface"], count):
            level = row[numbers]
            values = {"level": level * self.scale, "depth": (level - lowest) * self.scale}
            if moving:
                values["speed"] = next(speeds) * self.scale
                values["dv"] = values["depth"] * values["speed"]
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


def _series(path: Path, file: h5py.File, areas: list[Area], mesh: Mesh, scale: float) -> _Series | None:
    saved = [file.get(f"{_STEPS}/2D Flow Areas/{area.name}", {}) for area in areas]
    time = file.get(f"{_STEPS}/Time")
    if time is None or not len(time) or not all("Water Surface" in group for group in saved):
        return None
    moving = all(
        all(name in group for name in _CELL_VELOCITY) or ("Face Velocity" in group and len(area.normals))
        for area, group in zip(areas, saved, strict=True)
    )
    # A run that stops itself early leaves the rest of its rows unwritten.
    count = int(attribute(time, "Number of actual Time Steps") or len(time))
    minutes = minutes_of(path, time[: min(count, *(len(group["Water Surface"]) for group in saved))], "days")
    return _Series(path, areas, mesh, minutes, QUANTITIES if moving else ("level", "depth"), scale)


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
