"""TUFLOW's XMDF results: values at the nodes of a 2DM mesh."""

from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from geofia.crs import crs_of
from geofia.errors import InputError, Problems
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.hdf import attribute, groups, open_hdf, rows
from geofia.readers.floods.peaks import run_of
from geofia.readers.floods.series import Clock, Values, clock_of
from geofia.readers.floods.sms import mesh_files, no_depths, read_mesh
from geofia.readers.floods.units import Units
from geofia.sources import Run
from geofia.study.model import Settings

_KIND = "an XMDF result"
_NAMES = {
    "level": ("water level",),
    "depth": ("depth",),
    "speed": ("velocity", "vector velocity"),
    "dv": ("z0", "hazard z0"),
}


def recognise(path: Path) -> Path | None:
    return path


def simulation(run: Path) -> Simulation:
    with open_hdf(run, _KIND) as file:
        _datasets(run, file)
    mesh_files(run, run.stem)
    return Simulation(run.parent, run.stem, 2)


def read(run: Path, settings: Settings) -> Run:
    problems = Problems()
    with problems.collect(), open_hdf(run, _KIND) as file:
        peaks, steps = _datasets(run, file)
    with problems.collect():
        files = (run, *mesh_files(run, run.stem))
    with problems.collect():
        units = Units(run, settings, crs_of(run, None, settings.fallback_crs))
    problems.raise_any()

    with open_hdf(run, _KIND) as file:
        every, factors = [*steps.items(), *peaks.items()], {}
        for key, name in every:
            unit = attribute(file[name], "TimeUnits" if key == "peak_time" else "DatasetUnits")
            factors[key] = units.note(name, key, unit)
        widths = {
            noun: [file[name][table].shape[1] for _, name in every if table in file[name]]
            for noun, table in (("nodes", "Values"), ("elements", "Active"))
        }
        clock = _clock(run, [file[name] for name in steps.values()]) if steps else None
    nodes, account = read_mesh(run, files[1], widths, settings, factors.get("level", 1))
    stored = nodes.stored(peaks, partial(_rows, run, peaks, units, 1))
    series = (
        nodes.steps(clock, steps, partial(_rows, run, steps, units, len(clock.minutes))) if clock else None
    )
    warnings = units.warnings + ([] if "depth" in (peaks or steps) else [no_depths(run)])
    return run_of(files, nodes.mesh, stored, series, warnings, [account])


def _datasets(path: Path, file: h5py.File) -> tuple[dict[str, str], dict[str, str]]:
    """Where each quantity's peaks and steps are. Either is empty if it has neither level nor depth."""
    found = []
    for model in (file, *groups(file).values()):
        folders = {name.casefold(): group for name, group in groups(model).items()}
        peaks, steps = _named(folders.get("maximums"), False), _named(folders.get("temporal"), True)
        times = {name.casefold(): group for name, group in groups(folders.get("times")).items()}
        if peaks and len(times.get("time of peak h", {}).get("Values", ())):
            peaks["peak_time"] = times["time of peak h"].name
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
    found = {key: usable[name] for key, names in _NAMES.items() for name in names[::-1] if name in usable}
    return found if "level" in found or "depth" in found else {}


def _clock(path: Path, datasets: list[h5py.Group]) -> Clock:
    count = min(len(each[name]) for each in datasets for name in ("Times", "Values"))
    times = datasets[0]["Times"][:count]
    if not all(np.allclose(each["Times"][:count], times) for each in datasets[1:]):
        raise InputError(f"{path} holds its quantities at different times. Use one Map Output Interval.")
    return clock_of(path, times, attribute(datasets[0], "TimeUnits") or "hours")


def _rows(
    path: Path, names: dict[str, str], units: Units, count: int, keys: Collection[str]
) -> Iterator[Values]:
    with open_hdf(path, _KIND) as file:
        streams = [rows(file[names[key]]["Values"], count) for key in keys]
        flags = file[names["depth" if "depth" in keys else "level"]].get("Active")
        active = None if flags is None else rows(flags, count)
        for found in zip(*streams, strict=True):
            scalars = (np.hypot(row[:, 0], row[:, 1]) if row.ndim == 2 else row for row in found)
            values = {key: units.metric(names[key], row) for key, row in zip(keys, scalars, strict=True)}
            yield values if active is None else values | {"active": next(active)}
