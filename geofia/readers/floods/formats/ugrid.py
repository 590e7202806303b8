"""UGRID NetCDF maps, as D-Flow FM writes them: values at the faces of a 2D mesh."""

import re
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from pyproj import CRS

from geofia.account import Account
from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.formats import EXPORT_GRIDS, Simulation
from geofia.readers.floods.meshes import degrees_crs, mesh_of
from geofia.readers.floods.netcdf import Header, array, header_of, open_netcdf, stated_crs
from geofia.readers.floods.peaks import run_of
from geofia.readers.floods.series import WET_ABOVE, Steps, Values, clock_of
from geofia.readers.floods.units import Units
from geofia.sources import Mesh, Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# Each item by how D-Flow FM's name for it ends, else by its CF standard name. A 3D run has the depth
# averages ucxa and ucya. s0 is the level of the computation's step before.
_ITEMS = {
    "level": (("s1",), ("sea_surface_height", "water_surface_height_above_reference_datum")),
    "depth": (("waterdepth",), ("sea_floor_depth_below_sea_surface",)),
    "u": (("ucxa", "ucx"), ("sea_water_x_velocity", "eastward_sea_water_velocity")),
    "v": (("ucya", "ucy"), ("sea_water_y_velocity", "northward_sea_water_velocity")),
    "speed": (("ucmaga", "ucmag"), ("sea_water_speed",)),
    "ground": (("mor_bl", "flowelem_bl"), ()),
}
_NOT_THE_FLOW = ("_s0", "_ucxq", "_ucyq")


def recognise(path: Path) -> Path | None:
    header = header_of(path)
    ugrid = "ugrid" in header.text("Conventions").casefold() or _meshes(header, "2")
    return path if ugrid or "NetElemNode" in header.variables else None


def simulation(run: Path) -> Simulation:
    _contents(run, header_of(run))
    return Simulation(run.parent, re.sub(r"(?i)(_merged)?_map$", "", run.stem))


def _meshes(header: Header, dimension: str) -> list[str]:
    return [
        name
        for name, each in header.variables.items()
        if each.text("cf_role") == "mesh_topology" and each.text("topology_dimension") == dimension
    ]


def _face_dimension(header: Header, mesh: str) -> str:
    topology = header.variables[mesh]
    table = header.variables.get(topology.text("face_node_connectivity"))
    return topology.text("face_dimension") or (table.dims[0] if table and table.dims else "")


def _items(header: Header, mesh: str) -> dict[str, str]:
    """The variable of each item that the faces of this mesh have. All but the ground vary in time."""
    faces, found = _face_dimension(header, mesh), {}
    for key, (endings, standard) in _ITEMS.items():
        usable = {
            name: each
            for name, each in header.variables.items()
            if faces in each.dims
            and len(each.dims) in ((1, 2) if key == "ground" else (2,))
            and not name.endswith(_NOT_THE_FLOW)
        }
        names = [name for end in endings for name in usable if f"_{name}".endswith(f"_{end}")]
        names += [name for name, each in usable.items() if each.text("standard_name") in standard]
        if names:
            found[key] = names[0]
    if "u" in found and "v" in found:
        found.pop("speed", None)
        return found
    return {key: name for key, name in found.items() if key not in ("u", "v")}


def _contents(path: Path, header: Header) -> tuple[str, dict[str, str]]:
    """The one 2D mesh with water on its faces, and its items."""
    every = {mesh: _items(header, mesh) for mesh in _meshes(header, "2")}
    wet = {mesh: items for mesh, items in every.items() if "level" in items or "depth" in items}
    water = [items[key] for items in wet.values() for key in ("level", "depth") if key in items]
    parted = any(name.endswith("flowelem_domain") for name in header.variables)
    if not every and "NetElemNode" in header.variables:
        fault = "is in D-Flow FM's old layout, which is not UGRID. Run it with MapFormat = 4."
    elif not every:
        fault = f"is a UGRID file with no 2D mesh. {EXPORT_GRIDS}"
    elif not wet:
        fault = (
            "is a UGRID file with no time steps of level or depth on the faces of its mesh. Name the run's "
            f"map file, such as dam_map.nc. Or: {EXPORT_GRIDS}"
        )
    elif len(wet) > 1:
        fault = f"has water on several 2D meshes ({some(wet)}), and only one can be read. {EXPORT_GRIDS}"
    elif any("flag_values" in header.variables[name].attrs for name in water):
        fault = "is a D-Flow FM class map: it holds class numbers, not depths. Name the run's _map.nc file."
    elif parted and re.search(r"(?i)_0\d{3}_map$", path.stem):
        fault = "is one partition of a D-Flow FM run. Join them with dfmoutput mapmerge, and name the result."
    elif (
        not {"level", "depth"} <= (keys := next(iter(wet.values())).keys()) and not {"depth", "ground"} & keys
    ):
        fault = (
            "has levels but no depths and no bed, so its dry faces cannot be told. Save the water depth too."
        )
    else:
        return next(iter(wet.items()))
    raise InputError(f"{path} {fault}")


def read(run: Path, settings: Settings) -> Run:
    header = header_of(run)
    name, items = _contents(run, header)
    faces = _face_dimension(header, name)
    water = header.variables[items.get("level") or items["depth"]]
    time = next(dim for dim in water.dims if dim != faces)
    if time not in header.variables:
        raise InputError(
            f"{run} does not give the times of its steps. Name the map file that the model wrote."
        )
    mesh, warnings = _mesh(run, header, name, water.text("grid_mapping"), settings)
    units = Units(run, settings, mesh.crs)
    for key, item in items.items():
        units.note(item, "speed" if key in ("u", "v") else key, header.variables[item].text("units"))
    unit = header.variables[time].text("units")
    with open_netcdf(run) as data:
        clock = clock_of(run, array(data, time), unit, calendar="since" in unit)

    def ground() -> np.ndarray:
        with open_netcdf(run) as data:
            return units.metric(items["ground"], array(data, items["ground"]))

    fixed_bed = "ground" in items and time not in header.variables[items["ground"]].dims
    saved = {"speed" if key in ("u", "v") else key for key in items}
    series = Steps(mesh, clock, saved, partial(_rows, run, items, units, time), WET_ABOVE)
    if _meshes(header, "1"):
        message = (
            f"{run.name} has a 1D mesh too, and only its 2D mesh is read. Places and roads beyond that are "
            "outside the model and count as dry."
        )
        warnings.append(StudyWarning("one_d_not_read", message))
    stored = {"ground": ground} if fixed_bed else {}
    return run_of(
        (run,), mesh, stored, series, warnings + units.warnings, [Account(run.name, "face", mesh.size)]
    )


def _mesh(
    path: Path, header: Header, name: str, mapping: str, settings: Settings
) -> tuple[Mesh, list[StudyWarning]]:
    topology, warnings = header.variables[name], list[StudyWarning]()
    axes, table_name = topology.text("node_coordinates").split()[:2], topology.text("face_node_connectivity")
    if len(axes) < 2 or not {*axes, table_name} <= header.variables.keys():
        raise InputError(
            f"{path} does not hold the nodes of its mesh. Name the map file that the model wrote."
        )
    if re.search("latitude|projection_y", header.variables[axes[0]].text("standard_name")):
        axes.reverse()
    crs: CRS | None = stated_crs(header, mapping, "projected_coordinate_system", "wgs84", "crs")
    if header.variables[axes[0]].text("units").startswith("degree") and not (crs and crs.is_geographic):
        crs, warnings = degrees_crs(path, settings)
    crs, described = crs_of(path, crs, settings.fallback_crs), header.variables[table_name]
    with open_netcdf(path) as data:
        nodes = np.column_stack([array(data, axis) for axis in axes])
        table = array(data, table_name) - float(described.text("start_index") or 0)
        table = table if described.dims[0] == _face_dimension(header, name) else table.T
        used = table >= 0
        return mesh_of(path, nodes, table[used], used.sum(axis=1), crs), warnings


def _rows(
    path: Path, items: dict[str, str], units: Units, time: str, cells: np.ndarray, keys: Collection[str]
) -> Iterator[Values]:
    needed = {*keys, *(("u", "v") if "speed" in keys else ())}
    needed |= set() if {"level", "depth"} <= items.keys() else {"ground"}
    names = {key: name for key, name in items.items() if key in needed}
    with open_netcdf(path) as data:
        for index in range(data.sizes[time]):
            values = {
                key: units.metric(name, array(data, name, {time: index})[cells])
                for key, name in names.items()
            }
            if "u" in values:
                values["speed"] = np.hypot(values.pop("u"), values.pop("v"))
            yield values
