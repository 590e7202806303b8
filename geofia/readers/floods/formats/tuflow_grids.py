"""TUFLOW's grids, found by the name of their run."""

import os
import re
from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from geofia.errors import InputError, some
from geofia.folders import in_any_case
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.grid_sets import GridSet, best_cutoff, cutoff_warnings, read_grid_set
from geofia.sources import FOOT, Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# In order of preference, where a run wrote several formats.
SUFFIXES = (".tif", ".tiff", ".flt", ".asc", ".vrt", ".gpkg")
_KEYS = {
    "h": "level",
    "d": "depth",
    "v": "speed",
    "z0": "dv",
    "tdur": "duration",
    "texc": "arrival",
    "tmax_h": "peak_time",
}
# Run names may hold anything, so the greedy first group makes this parse from the right.
_NAME = re.compile(
    r"(?P<run>.+)_(?:(?P<peak>h|d|v|z0)(?P<fine>_hr)?_max|(?P<time>tdur|texc)_(?P<cutoff>\d+(?:\.\d+)?)(?P<unit>m|ft)"
    r"|(?P<timed>tmax_h))(?P<tail>[_ (.-].*)?",
    re.IGNORECASE,
)
# Beside an envelope, asc_to_asc writes the number of the input that gave each value.
_INDEX = re.compile(r"(?<![a-z])src(?![a-z])", re.IGNORECASE)


class _Grid(NamedTuple):
    path: Path
    run: str
    tail: str  # What a user, or an output zone, added after the quantity.
    key: str
    fine: bool
    cutoff: float  # Metres; 0 for a peak.


def _parsed(path: Path) -> _Grid | None:
    match = _NAME.fullmatch(path.stem) if path.suffix.casefold() in SUFFIXES else None
    if match is None or _INDEX.search(match["tail"] or ""):
        return None
    key = _KEYS[(match["peak"] or match["time"] or match["timed"]).casefold()]
    cutoff = float(match["cutoff"] or 0) * (FOOT if (match["unit"] or "").casefold() == "ft" else 1)
    return _Grid(path, match["run"], match["tail"] or "", key, bool(match["fine"]), cutoff)


def _runs(folder: Path) -> dict[str, list[_Grid]]:
    try:
        return _grouped(folder, tuple(sorted(os.listdir(folder))))
    except OSError:
        return {}


@lru_cache(maxsize=8)
def _grouped(folder: Path, names: tuple[str, ...]) -> dict[str, list[_Grid]]:
    """A job's hundreds of runs share a folder, whose names are parsed once."""
    runs = defaultdict(list)
    for grid in filter(None, (_parsed(folder / name) for name in names if not name.startswith("."))):
        runs[(grid.run + grid.tail).casefold()].append(grid)
    return dict(runs)


def _has_water(grids: list[_Grid]) -> bool:
    return any(grid.key in ("level", "depth") for grid in grids)


def recognise(path: Path) -> Path | None:
    """A run's prefix, from one of its grids or from its name. The grids may lie in a `grids` folder."""
    if os.path.isfile(path):
        grid = _parsed(path)
        return path.parent / (grid.run + grid.tail) if grid else None
    beneath = [] if os.path.isdir(path) else [in_any_case(path.parent / "grids") / path.name]
    return next((prefix for prefix in (path, *beneath) if _grids_of(prefix)), None)


def simulation(run: Path) -> Simulation:
    """Grids are the best form of a run if they have its DV, and else the worst."""
    grids = _grids_of(run)
    return Simulation(run.parent, run.name, 0 if grids and "dv" in grids.tiles else 9)


def read(run: Path, settings: Settings) -> Run:
    grids = _grids_of(run)
    assert grids is not None
    return read_grid_set(grids, settings)


def _grids_of(prefix: Path) -> GridSet | None:
    """The run's grids: high-resolution ones where it has them. None if no grid bears its name."""
    runs, name = _runs(prefix.parent), prefix.name.casefold()
    grids = runs.get(name) or runs.get(name.rstrip("_*"), [])
    warnings = []
    extended = [each for each in runs.values() if each[0].tail and each[0].run.casefold() == name]
    if not grids and len(extended) > 1:
        names = some(each[0].run + each[0].tail for each in extended)
        raise InputError(f"{prefix} could mean several sets of grids. Name one of: {names}.")
    if not grids and not extended:
        return None
    if not grids:
        grids = extended[0]
        message = (
            f"The run {prefix.name} was read from grids with longer names, such as {grids[0].path.name}."
        )
        warnings.append(StudyWarning("run_name_extended", message))
    elif unused := [grid for each in extended for grid in each if grid.key not in {own.key for own in grids}]:
        message = (
            f"{some(grid.path.name for grid in unused)}: not read as part of the run {prefix.name}, because of the "
            "added text in the name. To use such a grid, give the run grid by grid."
        )
        warnings.append(StudyWarning("run_name_extended", message, len(unused)))
    if not _has_water(grids):
        raise InputError(
            f"{prefix} has {some(grid.path.name for grid in grids)}, but no _h_Max or _d_Max grid. "
            "Copy at least one of those beside it."
        )

    chosen = {}
    for key in _KEYS.values():
        if found := [grid for grid in grids if grid.key == key]:
            cutoff = best_cutoff(grid.cutoff for grid in found)
            chosen[key] = min(
                (grid for grid in found if grid.cutoff == cutoff),
                key=lambda grid: (not grid.fine, SUFFIXES.index(grid.path.suffix.casefold())),
            )
    if fine := [grid.path.name for grid in chosen.values() if grid.fine]:
        message = f"The run {prefix.name} was read from its high-resolution grids: {some(fine)}."
        warnings.append(StudyWarning("high_resolution", message, len(fine)))
    if "duration" in chosen:
        warnings += cutoff_warnings(chosen["duration"].path, chosen["duration"].cutoff)
    return GridSet({key: [grid.path] for key, grid in chosen.items()}, warnings)
