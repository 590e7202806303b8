"""TUFLOW's XMDF results: values at the nodes of a 2DM mesh, turned into one value an element."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from geofia.crs import crs_of
from geofia.errors import InputError, Problems
from geofia.folders import in_any_case, listing
from geofia.readers.floods.hdf import attribute, groups, open_hdf, rows
from geofia.readers.floods.series import QUANTITIES, mesh_run, minutes_of, step_of, to_read, with_dv
from geofia.readers.floods.two_dm import TwoDm, read_2dm
from geofia.readers.grids.raster import GREATEST_VALUE, LEAST_VALUE, Quantity, unit_factor
from geofia.sources import Mesh, Run, Step
from geofia.study.model import Settings
from geofia.text import decode
from geofia.warnings import StudyWarning

_KIND = "an XMDF result"
_NAMES: dict[Quantity, tuple[str, ...]] = {
    "level": ("water level",),
    "depth": ("depth",),
    "speed": ("velocity", "vector velocity"),
    "dv": ("z0", "hazard z0"),
}
# With no depths saved, a node is wet if its level is this far above it, in the model's unit.
_ABOVE_NODE = 0.001
_SUPER_LINE = re.compile(r"""^\s*(MESH2D|GEOM|DATA)\s+"?([^"\n]+?)"?\s*$""", re.IGNORECASE | re.MULTILINE)
_SUPER_BYTES = 100_000


def named_in(sup: Path, suffix: str) -> list[Path]:
    """The files of one kind that a .sup file names. One that is not where it says is sought beside it."""
    with sup.open("rb") as file:
        names = [name.replace("\\", "/") for _, name in _SUPER_LINE.findall(decode(file.read(_SUPER_BYTES)))]
    found = []
    for name in names:
        if name.casefold().endswith(suffix):
            path = sup.parent / Path(name).name
            # A share on the modeller's network is not looked up.
            far = name.startswith("//") or not (sup.parent / name).is_file()
            found.append(in_any_case(path) if far else sup.parent / name)
    return found


def mesh_files(path: Path) -> tuple[Path, ...]:
    """The result's 2DM mesh, and the .sup file that led to it, if one did."""
    if (same := in_any_case(path.with_suffix(".2dm"))).is_file():
        return (same,)
    for sup in listing(path.parent):
        if sup.suffix.casefold() == ".sup" and sup.is_file():
            results = [each.name.casefold() for each in named_in(sup, ".xmdf")]
            if path.name.casefold() in results or sup.stem.casefold() in (
                path.name.casefold(),
                path.stem.casefold(),
            ):
                for mesh in named_in(sup, ".2dm"):
                    if mesh.is_file():
                        return mesh, sup
    raise InputError(f"{path} needs its mesh, {same.name}, which is not there. Copy it beside the results.")


def check_xmdf(path: Path) -> None:
    """Raise InputError unless the file holds water, and has a mesh."""
    with open_hdf(path, _KIND) as file:
        _datasets(path, file)
    mesh_files(path)


def read_xmdf(path: Path, settings: Settings) -> Run:
    problems = Problems()
    with problems.collect(), open_hdf(path, _KIND) as file:
        peaks, steps = _datasets(path, file)
    with problems.collect():
        files = (path, *mesh_files(path))
        two_dm = read_2dm(files[1])
    with problems.collect():
        crs = crs_of(path, None, settings.fallback_crs)
    problems.raise_any()

    mesh = Mesh(np.ascontiguousarray(two_dm.xyz[:, :2]), two_dm.corners, two_dm.offsets, crs)
    warnings: list[StudyWarning] = []
    with open_hdf(path, _KIND) as file:

        def read(names: dict[str, str], minutes: np.ndarray) -> _Series:
            factors = {}
            for key in _NAMES:
                if key in names:
                    unit = attribute(file[names[key]], "DatasetUnits").casefold()
                    factors[str(key)], found = unit_factor(path, unit, key, settings, crs)
                    warnings.extend(warning for warning in found if warning not in warnings)
            nodes, elements = _positions(files, file, names, two_dm)
            heights = two_dm.xyz[:, 2].astype(np.float32)
            return _Series(path, mesh, minutes, with_dv(names), names, factors, nodes, elements, heights)

        stored, series = {}, None
        if peaks:
            (step,) = read(peaks, np.zeros(1)).steps(np.arange(mesh.size))
            stored = {key: getattr(step, key) for key in peaks}
        if steps:
            series = read(steps, _minutes(path, [file[name] for name in steps.values()]))
    if "depth" not in (peaks or steps):
        message = (
            f"{path.name} holds no depths, so its wet nodes were told from the heights in its mesh, which "
            "is less exact. Add d to TUFLOW's Map Output Data Types."
        )
        warnings.append(StudyWarning("wet_nodes_inferred", message))
    return mesh_run(files, mesh, stored, series, warnings)


def _datasets(path: Path, file: h5py.File) -> tuple[dict[str, str], dict[str, str]]:
    """Where each quantity's peaks and steps are. Either is empty if it has neither level nor depth."""
    found = []
    for model in (file, *groups(file).values()):
        folders = {name.casefold(): group for name, group in groups(model).items()}
        peaks, steps = _named(folders.get("maximums"), False), _named(folders.get("temporal"), True)
        if peaks or steps:
            found.append((peaks, steps))
    if len(found) > 1:
        raise InputError(f"{path} holds {len(found)} simulations. Name the file that TUFLOW wrote for one.")
    if not found:
        raise InputError(
            f"{path} is not a TUFLOW XMDF result of water: it has no 'Water Level' or 'Depth' under 'Maximums' "
            "or 'Temporal'. Name the file that TUFLOW wrote, with h and d among its Map Output Data Types."
        )
    return found[0]


def _named(folder: h5py.Group | None, vectors: bool) -> dict[str, str]:
    """The vector among the maximums is no peak speed, so only a step's vector may stand in for the scalar."""
    usable = {
        name.casefold(): group.name
        for name, group in groups(folder).items()
        if "Values" in group and len(group["Values"]) and (vectors or group["Values"].ndim == 2)
    }
    found = {
        str(key): usable[name] for key, names in _NAMES.items() for name in names[::-1] if name in usable
    }
    return found if "level" in found or "depth" in found else {}


def _minutes(path: Path, datasets: list[h5py.Group]) -> np.ndarray:
    count = min(len(each[name]) for each in datasets for name in ("Times", "Values"))
    times = datasets[0]["Times"][:count]
    if not all(np.allclose(each["Times"][:count], times) for each in datasets[1:]):
        raise InputError(f"{path} holds its quantities at different times. Use one Map Output Interval.")
    return minutes_of(path, times, attribute(datasets[0], "TimeUnits") or "hours")


def _positions(
    files: tuple[Path, ...], file: h5py.File, names: dict[str, str], mesh: TwoDm
) -> tuple[np.ndarray, np.ndarray]:
    """Where each node's value and each polygon's flag lie in a row: by order of id, or at the id itself."""
    found = []
    for table, ids, noun in (("Values", mesh.node_ids, "nodes"), ("Active", mesh.element_ids, "elements")):
        widths = {file[name][table].shape[1] for name in names.values() if table in file[name]}
        if widths <= {len(ids)}:
            found.append(np.arange(len(ids)))
        elif widths == {ids[-1]} and ids[0] > 0:
            found.append(ids - 1)
        else:
            raise InputError(
                f"{files[0]} has results for {max(widths):,} {noun}, but its mesh {files[1].name} has "
                f"{len(ids):,}. The mesh is cut short, or is another run's. Copy both again from the same run."
            )
    return found[0], found[1][mesh.is_polygon]


@dataclass(frozen=True, eq=False)
class _Series:
    """An element is wet if it is active. Its level and depth are the mean of its wet nodes, and its speed and
    DV their highest. Dry nodes hold plausible levels, which must not count."""

    path: Path
    lattice: Mesh
    minutes: np.ndarray
    quantities: Collection[str]
    names: dict[str, str]
    factors: dict[str, float]
    nodes: np.ndarray
    elements: np.ndarray
    heights: np.ndarray

    def steps(self, cells: np.ndarray, wanted: Collection[str] = QUANTITIES) -> Iterator[Step]:
        keys, count = to_read(wanted, self.names), len(self.minutes)
        first, sides = self.lattice.offsets[cells], np.diff(self.lattice.offsets)[cells]
        rank = np.arange(sides.max(initial=1))[:, None]
        corners, real = self.lattice.corners[first + np.minimum(rank, sides - 1)], rank < sides
        nodes, elements = self.nodes[corners], self.elements[cells]
        with open_hdf(self.path, _KIND) as file:
            streams = [rows(file[self.names[key]]["Values"], count) for key in keys]
            flags = file[self.names["depth" if "depth" in keys else "level"]].get("Active")
            active = None if flags is None else rows(flags, count)
            for minutes, *found in zip(self.minutes, *streams, strict=True):
                values = {key: _scalar(row)[nodes] for key, row in zip(keys, found, strict=True)}
                if "depth" in values:
                    wet_nodes = real & (values["depth"] > 0)
                else:
                    wet_nodes = real & (values["level"] > self.heights[corners] + _ABOVE_NODE)
                    if active is not None:  # An active element is wet somewhere: at its lowest level.
                        wet_nodes |= ~wet_nodes.any(axis=0) & (values["level"] == values["level"].min(axis=0))
                wet = wet_nodes.any(axis=0)
                if active is not None:
                    wet &= next(active)[elements] > 0
                values = {key: each * np.float32(self.factors[key]) for key, each in values.items()}
                if "dv" not in self.names and {"depth", "speed"} <= values.keys():
                    values["dv"] = values["depth"] * values["speed"]
                yield step_of(minutes, {key: _of_nodes(key, values[key], wet_nodes) for key in values}, wet)


def _scalar(row: np.ndarray) -> np.ndarray:
    if row.ndim == 2:
        row = np.hypot(row[:, 0], row[:, 1])
    return np.where((row < LEAST_VALUE) | (row > GREATEST_VALUE), np.float32("nan"), row)


def _of_nodes(key: str, values: np.ndarray, wet: np.ndarray) -> np.ndarray:
    if key in ("speed", "dv"):
        return np.fmax.reduce(np.where(wet, values, np.float32("nan")), axis=0)
    return np.where(wet, values, 0).sum(axis=0, dtype=np.float64) / np.maximum(wet.sum(axis=0), 1)
