"""TUFLOW's grids, found by the name of their run."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from geofia.errors import InputError, some
from geofia.folders import listing
from geofia.readers.floods.grid_sets import GridSet, best_cutoff, cutoff_warnings
from geofia.sources import FOOT
from geofia.warnings import StudyWarning

# In order of preference, where a run wrote several formats.
SUFFIXES = (".tif", ".tiff", ".flt", ".asc", ".vrt", ".gpkg")
_KEYS = {"h": "level", "d": "depth", "v": "speed", "z0": "dv", "tdur": "duration", "texc": "arrival"}
# Run names may hold anything, so the greedy first group makes this parse from the right.
_NAME = re.compile(
    r"(?P<run>.+)_(?:(?P<peak>h|d|v|z0)(?P<fine>_hr)?_max|(?P<time>tdur|texc)_(?P<cutoff>\d+(?:\.\d+)?)(?P<unit>m|ft))"
    r"(?P<tail>[_ (.-].*)?",
    re.IGNORECASE,
)


class _Grid(NamedTuple):
    path: Path
    run: str
    tail: str  # What a user, or an output zone, added after the quantity.
    key: str
    fine: bool
    cutoff: float  # Metres; 0 for a peak.


def _parsed(path: Path) -> _Grid | None:
    match = _NAME.fullmatch(path.stem) if path.suffix.casefold() in SUFFIXES else None
    if match is None:
        return None
    key = _KEYS[(match["peak"] or match["time"]).casefold()]
    cutoff = float(match["cutoff"] or 0) * (FOOT if (match["unit"] or "").casefold() == "ft" else 1)
    return _Grid(path, match["run"], match["tail"] or "", key, bool(match["fine"]), cutoff)


def _runs(folder: Path) -> dict[str, list[_Grid]]:
    runs = defaultdict(list)
    for grid in filter(None, map(_parsed, listing(folder))):
        runs[(grid.run + grid.tail).casefold()].append(grid)
    return runs


def _has_water(grids: list[_Grid]) -> bool:
    return any(grid.key in ("level", "depth") for grid in grids)


def runs_in(folder: Path) -> list[Path]:
    """The prefix of each run that has a level or a depth grid in this folder."""
    return [folder / (grids[0].run + grids[0].tail) for grids in _runs(folder).values() if _has_water(grids)]


def prefix_of(file: Path) -> Path | None:
    """The run that a grid belongs to, if it is named as TUFLOW names them."""
    grid = _parsed(file)
    return file.parent / (grid.run + grid.tail) if grid else None


def grids_of(prefix: Path) -> GridSet | None:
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
