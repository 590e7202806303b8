"""A run of any format, from what the study file says of it; and the runs that a folder holds."""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from geofia.errors import InputError, Problems, nearest, some
from geofia.folders import folders_under, in_any_case, listing
from geofia.readers.floods.formats import EXPORT_GRIDS, FORMATS, UNREAD, Format, Simulation
from geofia.readers.floods.grid_sets import run_of_rasters
from geofia.readers.floods.units import QUANTITY_OF
from geofia.readers.grids.raster import read_grid
from geofia.sources import Run
from geofia.study.model import RunGrids, Settings


class Found(NamedTuple):
    format: Format
    run: Path  # A name that `read_run` takes.


class Survey(NamedTuple):
    """The model results in some folders."""

    runs: dict[Path, str]  # Each simulation's best form, and the simulation's name.
    other_forms: list[Path]
    refused: dict[Path, str]  # Results that cannot be used, and why.


def read_run(spec: RunGrids | Path, settings: Settings) -> Run:
    """Open a run, in metres and minutes. Its values are checked but not decoded. Raises InputError."""
    if isinstance(spec, RunGrids):
        return _read_grids(spec, settings)
    found = find_run(spec)
    return found.format.reader.read(found.run, settings)


def _read_grids(spec: RunGrids, settings: Settings) -> Run:
    problems, rasters = Problems(), {}
    for name, path in spec:
        if path is None:
            continue
        key = "speed" if name == "velocity" else name
        with problems.collect(name):
            if isinstance(path, Path) and is_whole_run(path):
                raise InputError(
                    f'{path} is a whole run, not one grid. Name it alone, as in failure = "{path.name}".'
                )
            rasters[key] = read_grid(path, settings, QUANTITY_OF[key])
    problems.raise_any()
    return run_of_rasters(rasters)


def is_whole_run(path: Path) -> bool:
    """Whether a file is a model's own result, and not a raster of one quantity."""
    found = of_file(path) if os.path.isfile(path) else None
    if found is None or not found.format.endings:
        return False
    is_one_grid = getattr(found.format.reader, "is_one_grid", None)
    return not (is_one_grid and is_one_grid(path))


def of_file(file: Path) -> Found | None:
    """The run that a file is, or is part of."""
    if kind := UNREAD.get(file.suffix.casefold()):
        raise InputError(f"{file} is {kind}, which GeoFIA does not read. {EXPORT_GRIDS}")
    return _recognised(file, (each for each in FORMATS if each.may_hold(file)))


def _recognised(path: Path, formats: Iterable[Format]) -> Found | None:
    return next((Found(each, run) for each in formats if (run := each.reader.recognise(path))), None)


def find_run(path: Path) -> Found:
    """What a run's name means. Raises InputError."""
    is_file = os.path.isfile(path)
    if is_file and path.suffix.casefold() in (".sup", ".2dm"):
        return _beside_mesh(path)
    if found := of_file(path) if is_file else _recognised(path, (f for f in FORMATS if not f.endings)):
        return found
    if os.path.isdir(path):
        return _only_run(path)
    if found := _with_ending(path):
        return found
    if is_file:
        raise InputError(
            f"{path} is not a run that is known by its name. If it is a grid, say what it holds: under "
            f'[scenario.failure] or [scenario.no_failure], write level = "..." or depth = "...".'
        )
    known = [run.name for run in survey([path.parent]).runs]
    hint = nearest(path.name, known) if known else "Check the name; paths start at the study file's folder."
    raise InputError(f"{path} does not exist, and no grid is named {path.name}_h_Max or _d_Max. {hint}")


def _with_ending(name: Path) -> Found | None:
    endings = dict.fromkeys(ending for each in FORMATS for ending in each.endings)
    files = (in_any_case(name.parent / (name.name + ending)) for ending in endings)
    return next(filter(None, map(of_file, filter(os.path.isfile, files))), None)


def _beside_mesh(path: Path) -> Found:
    """The results that a 2DM mesh, or the .sup file that lists it, leads to."""
    from geofia.readers.floods.sms import named_in

    if path.suffix.casefold() == ".2dm":
        files = [in_any_case(path.with_name(path.stem + ending)) for ending in (".xmdf", "_h.dat", "_d.dat")]
        files = [file for file in files if file.is_file()][:1]
    else:
        files = [file for file in named_in(path, ".xmdf", "_h.dat", "_d.dat") if file.is_file()]
    if len(found := set(filter(None, map(of_file, files)))) != 1:
        raise InputError(
            f"{path} holds no results itself, and leads to no one .xmdf or _h.dat file. Name that file."
        )
    return found.pop()


def _only_run(folder: Path) -> Found:
    runs, _, refused = survey(folders_under(folder))
    if len(runs) == 1:
        return find_run(next(iter(runs)))
    if runs:
        names = some((run.relative_to(folder).as_posix() for run in runs), 10)
        raise InputError(f"{folder} holds {len(runs)} runs. Add the name of one: {names}.")
    raise InputError(
        f"{folder} holds no run: no TUFLOW _h_Max or _d_Max grid, no RAS Mapper 'WSE (Max)' or 'Depth (Max)' "
        "map, and no finished result file of a model. Check the folder, or give the run grid by grid.",
        *list(refused.values())[:3],
    )


def survey(folders: Iterable[Path]) -> Survey:
    """Every run in these folders themselves, and each simulation once."""
    forms: dict[tuple[Path, str], dict[Path, Simulation]] = defaultdict(dict)
    refused: dict[Path, str] = {}
    for folder in folders:
        for found in _runs_in(folder, refused):
            try:
                simulation = found.format.reader.simulation(found.run)
            except InputError as error:
                refused[found.run] = error.problems[0]
                continue
            home = simulation.folder
            home = home.parent if home.name.casefold() == "grids" else home
            forms[home, simulation.name.casefold()][found.run] = simulation
    runs: dict[Path, str] = {}
    others = []
    for each in forms.values():
        best = min(simulation.rank for simulation in each.values())
        runs |= {run: simulation.name for run, simulation in each.items() if simulation.rank == best}
        others += [run for run, simulation in each.items() if simulation.rank != best]
    return Survey(dict(sorted(runs.items())), sorted(others), refused)


def _runs_in(folder: Path, refused: dict[Path, str]) -> list[Found]:
    """A format whose runs are folders lists them itself. Of the rest, each file is asked."""
    listed = {
        each: lister(folder)
        for each in FORMATS
        if not each.endings
        if (lister := getattr(each.reader, "runs_in", None))
    }
    found = {(each, str(run)): Found(each, run) for each, runs in listed.items() for run in runs}
    for file in filter(os.path.isfile, listing(folder)):
        try:
            if (run := of_file(file)) and run.format not in listed:
                found.setdefault((run.format, str(run.run).casefold()), run)
        except InputError as error:
            refused[file] = error.problems[0]
    return list(found.values())
