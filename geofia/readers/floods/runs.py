"""A run of any kind, from what the study file says of it; and the runs that a folder holds."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geofia.errors import InputError, Problems, nearest, some
from geofia.folders import folders_under, in_any_case, listing
from geofia.readers.floods import rasmapper, tuflow
from geofia.readers.floods.grid_sets import QUANTITY_OF, GridSet, read_grid_set
from geofia.readers.grids.raster import read_grid
from geofia.sources import Field, Grid, Run
from geofia.study.model import RunGrids, Settings
from geofia.warnings import StudyWarning

# The readers of these are imported only when one is met: their libraries are slow to load.
_KINDS = {".xmdf": "TUFLOW XMDF", ".nc": "NetCDF grids", ".hdf": "HEC-RAS plan"}
_LABELS = {"speed": "Velocity", "dv": "DV"}
# Stands in for the CRS of a run that states none while it is described. No flood is modelled in it.
_NO_CRS = Settings(crs="ESRI:54009", units="m")


class _Found(NamedTuple):
    kind: str
    source: Path | GridSet


def read_run(spec: RunGrids | Path, settings: Settings) -> Run:
    """Open a run, in metres and minutes. Grids are checked but not decoded. Raises InputError."""
    return _read_grids(spec, settings) if isinstance(spec, RunGrids) else _read(_find(spec), settings)


def _read(found: _Found, settings: Settings) -> Run:
    if isinstance(found.source, GridSet):
        return read_grid_set(found.source, settings)
    read: Callable[[Path, Settings], Run]
    if found.kind == _KINDS[".xmdf"]:
        from geofia.readers.floods.xmdf import read_xmdf as read
    elif found.kind == _KINDS[".nc"]:
        from geofia.readers.floods.netcdf import read_netcdf as read
    else:
        from geofia.readers.floods.hecras import read_plan as read
    return read(found.source, settings)


def _read_grids(spec: RunGrids, settings: Settings) -> Run:
    problems, fields = Problems(), dict[str, Any]()
    files, warnings = list[Path](), list[StudyWarning]()
    for name, path in spec:
        if path is None:
            continue
        key = "speed" if name == "velocity" else name
        with problems.collect(name):
            if path.suffix.casefold() in (".xmdf", ".hdf") or _is_netcdf_run(path):
                raise InputError(
                    f'{path} is a whole run, not one grid. Name it alone, as in failure = "{path.name}".'
                )
            raster = read_grid(path, settings, QUANTITY_OF[key])
            fields[key] = raster.field
            files += raster.files
            warnings += raster.warnings
    problems.raise_any()
    return Run(**fields, files=tuple(dict.fromkeys(files)), warnings=tuple(warnings))


def _is_netcdf_run(path: Path) -> bool:
    if path.suffix.casefold() != ".nc" or not path.is_file():
        return False
    from geofia.readers.floods.netcdf import count_layers

    return count_layers(path) > 1


def _find(path: Path) -> _Found:
    """What a run's name means."""
    if os.path.isfile(path) and (found := _of_file(path)):
        return found
    if grids := tuflow.grids_of(path):
        return _Found("TUFLOW grids", grids)
    if os.path.isdir(path):
        if maps := rasmapper.maps_of(path):
            return _Found("RAS Mapper maps", maps)
        runs = find_runs(path)
        if len(runs) == 1 and runs[0] != path:
            return _find(runs[0])
        if runs:
            names = some((run.relative_to(path).as_posix() for run in runs), 10)
            raise InputError(f"{path} holds {len(runs)} runs. Add the name of one: {names}.")
        raise InputError(
            f"{path} holds no run: no TUFLOW _h_Max or _d_Max grid, no RAS Mapper 'WSE (Max)' or 'Depth (Max)' "
            "map, and no finished .xmdf, .nc or .hdf. Check the folder, or give the run grid by grid."
        )
    if grids := tuflow.grids_of(in_any_case(path.parent / "grids") / path.name):
        return _Found("TUFLOW grids", grids)
    for suffix, kind in _KINDS.items():
        if os.path.isfile(file := in_any_case(path.parent / (path.name + suffix))):
            return _Found(kind, file)
    if os.path.isfile(path):
        raise InputError(
            f"{path} is not a run that is known by its name. If it is a grid, say what it holds: under "
            f'[scenario.failure] or [scenario.no_failure], write level = "..." or depth = "...".'
        )
    known = [run.name for run in _runs_in(path.parent)]
    hint = nearest(path.name, known) if known else "Check the name; paths start at the study file's folder."
    raise InputError(f"{path} does not exist, and no grid is named {path.name}_h_Max or _d_Max. {hint}")


def _of_file(path: Path) -> _Found | None:
    suffix = path.suffix.casefold()
    if suffix in _KINDS:
        return _Found(_KINDS[suffix], path)
    if suffix in (".sup", ".2dm"):
        from geofia.readers.floods.xmdf import named_in

        results = named_in(path, ".xmdf") if suffix == ".sup" else [in_any_case(path.with_suffix(".xmdf"))]
        if len(results) != 1 or not results[0].is_file():
            raise InputError(
                f"{path} holds no results itself, and leads to no one .xmdf file. Name that file."
            )
        return _Found(_KINDS[".xmdf"], results[0])
    if (prefix := tuflow.prefix_of(path)) and (grids := tuflow.grids_of(prefix)):
        return _Found("TUFLOW grids", grids)
    maps = rasmapper.maps_of(path)
    return _Found("RAS Mapper maps", maps) if maps else None


def _runs_in(folder: Path) -> dict[Path, str]:
    """Each readable run in this folder itself, with the name of its simulation."""
    runs = {prefix: prefix.name for prefix in tuflow.runs_in(folder)}
    for file in listing(folder):
        if file.suffix.casefold() in _KINDS and file.is_file():
            with suppress(InputError):
                runs[file] = _simulation(file)
    return runs


def _simulation(file: Path) -> str:
    if file.suffix.casefold() == ".hdf":
        from geofia.readers.floods.hecras import plan_name

        return plan_name(file)
    if file.suffix.casefold() == ".nc":
        from geofia.readers.floods.netcdf import check_netcdf

        check_netcdf(file)
    else:
        from geofia.readers.floods.xmdf import check_xmdf

        check_xmdf(file)
    return file.stem


def find_runs(folder: Path) -> list[Path]:
    """Every readable run under a folder, by a name that read_run takes, and each simulation once.

    Of one simulation's forms, grids with DV come first, then NetCDF, XMDF and other grids. A plan's RAS Mapper
    folder comes before its HDF file, since it needs no terrain.
    """
    best: dict[tuple[Path, str], tuple[int, Path]] = {}

    def offer(home: Path, simulation: str, rank: int, run: Path) -> None:
        key = (home, simulation.casefold())
        best[key] = min(best.get(key, (rank, run)), (rank, run))

    for each in folders_under(folder):
        if rasmapper.holds_maps(each):
            offer(each, "", 0, each)
        home = each.parent if each.name.casefold() == "grids" else each
        for run, simulation in _runs_in(each).items():
            suffix = run.suffix.casefold() if run.is_file() else ""
            if suffix == ".hdf":
                # RAS Mapper names the folder after the plan, without what Windows forbids.
                maps = in_any_case(each / re.sub(r'[\\/:*?"<>|]', "_", simulation))
                if not (simulation and rasmapper.holds_maps(maps)):
                    offer(each, run.name, 0, run)
            elif suffix:
                offer(home, simulation, 1 if suffix == ".nc" else 2, run)
            else:
                grids = tuflow.grids_of(run)
                offer(home, simulation, 0 if grids and "dv" in grids.tiles else 3, run)
    return sorted(run for _, run in best.values())


def describe_run(path: Path) -> list[tuple[str, str]]:
    """What a run holds, as labels and values. It needs no CRS. Raises InputError."""
    found = _find(path)
    run = _read(found, _NO_CRS)
    lattice = run.water.lattice
    stated = _NO_CRS.fallback_crs != lattice.crs
    if not stated:
        run = replace(run, warnings=tuple(each for each in run.warnings if each.code != "model_unit_differs"))
    code = lattice.crs.to_epsg() if stated else None
    crs = f"{lattice.crs.name} (EPSG:{code})" if code else lattice.crs.name
    left, bottom, right, top = lattice.outline.bounds
    lines = [
        ("Kind", found.kind),
        ("CRS", crs if stated else "none stated: give crs under [study]"),
        ("Extent", f"x {left:.9g} to {right:.9g}, y {bottom:.9g} to {top:.9g}"),
    ]
    for key in QUANTITY_OF:
        if field := getattr(run, key):
            lines.append((_LABELS.get(key, key.capitalize()), _described(field)))
    if run.dv is None or run.dv_from_series:
        other = (
            "peak depth x peak velocity, with a warning"
            if run.speed
            else "none, so no place is cleared by it"
        )
        lines.append(("DV source", "the highest over the time steps" if run.dv else other))
    if (minutes := getattr(run.series, "minutes", None)) is not None:
        lines.append(("Time steps", f"{len(minutes):,}, over {minutes[-1]:,.0f} minutes"))
    lines.append(("Files", some((file.name for file in run.files), 10)))
    return [*lines, *(("Warning", warning.message) for warning in run.warnings)]


def _described(field: Field) -> str:
    name, lattice = Path(field.name).name, field.lattice
    if isinstance(lattice, Grid):
        cell = abs(lattice.transform.determinant) ** 0.5
        return f"{name}: {lattice.width:,} x {lattice.height:,} cells of {cell:.4g}"
    return f"{name}: {lattice.size:,} elements"
