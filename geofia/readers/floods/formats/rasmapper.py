"""The folder of stored maps that RAS Mapper writes for a plan."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from geofia.errors import InputError, some
from geofia.folders import listing
from geofia.readers.floods.formats import Simulation
from geofia.readers.floods.grid_sets import GridSet, best_cutoff, cutoff_warnings, read_grid_set
from geofia.sources import FOOT, Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# 'D _ V^2 (Max)' is not DV, and does not fit. A map's profile is 'Max', a steady flow's name, or a moment.
_NAME = re.compile(
    r"(?:(?:(?P<level>wse)|(?P<depth>depth)|(?P<speed>velocity)|(?P<dv>d ?[_x] ?v)) ?\((?P<profile>.+?)\)"
    r"|(?:(?P<duration>duration)|(?P<arrival>arrival time)) ?"
    r"\((?:(?P<cutoff>\d*\.?\d+) ?(?P<unit>ft|m) )?hrs\))"
    r"(?P<tile>\..+)?\.(?:vrt|tiff?)",
    re.IGNORECASE,
)
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NO_PEAK = re.compile(
    rf"^min(imum)?$|\d\d?[ _-]?({_MONTH})[ _-]?\d\d|\d{{1,4}}[-_.]\d\d?[-_.]\d{{2,4}}[ _t]+\d|\d\d?[ _:]\d\d[ _:]\d\d$"
)
_KEYS = ("level", "depth", "speed", "dv", "duration", "arrival")
_MAX = "max"


class _Map(NamedTuple):
    path: Path
    key: str
    profile: str  # Duration and arrival go with the maximums.
    tile: str  # '.<terrain>.<tile>', or '' for the whole map.
    cutoff: float | None  # Metres, where a duration or arrival names it.

    @property
    def virtual(self) -> bool:
        return self.path.suffix.casefold() == ".vrt"

    @property
    def is_peak(self) -> bool:
        return not _NO_PEAK.search(self.profile.casefold())


def _parsed(path: Path) -> _Map | None:
    match = _NAME.fullmatch(path.name)
    if not match or (match["profile"] or "").casefold() in ("m", "ft"):
        return None
    scale = FOOT if (match["unit"] or "").casefold() == "ft" else 1
    return _Map(
        path,
        next(key for key in _KEYS if match[key]),
        match["profile"] or _MAX,
        (match["tile"] or "").casefold(),
        float(match["cutoff"]) * scale if match["cutoff"] else None,
    )


def _maps_in(folder: Path) -> list[_Map]:
    return list(filter(None, map(_parsed, listing(folder))))


def _profiles(maps: list[_Map]) -> dict[str, str]:
    """The profiles that have a peak level or depth, by their folded names."""
    water = (each for each in maps if each.is_peak and each.key in ("level", "depth"))
    return {each.profile.casefold(): each.profile for each in water}


def recognise(path: Path) -> Path | None:
    """A plan's folder, `<folder>/<profile>` for one of a steady plan's flows, or a map that picks its tile."""
    if os.path.isfile(path):
        return path if _parsed(path) else None
    if os.path.isdir(path):
        return path if _maps_in(path) else None
    return path if path.name.casefold() in _profiles(_maps_in(path.parent)) else None


def runs_in(folder: Path) -> list[Path]:
    """The folder, for its maximums or its only profile; and each other profile."""
    maps = _maps_in(folder)
    profiles = _profiles(maps)
    if len(profiles) < 2:
        return [folder] if maps else []
    return [folder if folded == _MAX else folder / name for folded, name in profiles.items()]


def simulation(run: Path) -> Simulation:
    _maps_of(run)
    return Simulation(run.parent, run.name)


def read(run: Path, settings: Settings) -> Run:
    return read_grid_set(_maps_of(run), settings)


def _maps_of(run: Path) -> GridSet:
    named = _parsed(run) if os.path.isfile(run) else None
    folder = run if os.path.isdir(run) else run.parent
    every = [each for each in _maps_in(folder) if named is None or each.tile == named.tile]
    profile = _chosen_profile(run, [named] if named and not named.is_peak else every, named)
    tiles, warnings = {}, []
    for key in _KEYS:
        if maps := [each for each in every if each.key == key and each.profile.casefold() == profile]:
            cutoffs = [each.cutoff for each in maps if each.cutoff is not None]
            # One that names no depth is taken to time any water, which errs long and early.
            cutoff = best_cutoff(each.cutoff or 0 for each in maps)
            stated = cutoff in cutoffs
            tiles[key] = _tiles([each for each in maps if each.cutoff == (cutoff if stated else None)])
            if key == "duration" and stated:
                warnings += cutoff_warnings(tiles[key][0], cutoff)
            elif key in ("duration", "arrival") and not stated:
                warnings.append(_no_cutoff(tiles[key][0], key))
    return GridSet(tiles, warnings)


def _chosen_profile(run: Path, maps: list[_Map], named: _Map | None) -> str:
    profiles = _profiles(maps)
    wanted = (named.profile if named else _MAX if os.path.isdir(run) else run.name).casefold()
    if wanted in profiles:
        return wanted
    if profiles and os.path.isdir(run):
        if len(profiles) == 1:
            return next(iter(profiles))
        raise InputError(
            f"{run} has the maps of {len(profiles)} steady profiles: {some(profiles.values(), 10)}. Add the name "
            f'of one, as in "{run.name}/{next(iter(profiles.values()))}".'
        )
    if moments := [each.path.name for each in maps if not each.is_peak]:
        raise InputError(
            f"{run} has no peak: {moments[0]} is a map of one moment. Store 'WSE (Max)' and 'Depth (Max)' "
            "in RAS Mapper."
        )
    raise InputError(f"{run} has no 'WSE (Max)' or 'Depth (Max)' map. Store them in RAS Mapper.")


def _no_cutoff(path: Path, key: str) -> StudyWarning:
    effect = "hazard minutes measured from it may be too long" if key == "duration" else "may be too early"
    return StudyWarning(
        "duration_cutoff" if key == "duration" else "arrival_cutoff",
        f"{path.name} names no threshold depth, so it probably times any water at all, and {effect}. Store it in "
        "RAS Mapper with a threshold of 0.3 m.",
    )


def _tiles(maps: list[_Map]) -> list[Path]:
    """The VRT says which tiles are current. Without one, maps of an earlier terrain may lie among them."""
    if whole := [each for each in maps if not each.tile]:
        return [max(whole, key=lambda each: each.virtual).path]
    maps = [each for each in maps if each.virtual] or maps
    if len({each.tile.split(".")[1] for each in maps}) > 1:
        raise InputError(
            f"{maps[0].path.parent} has maps made on several terrains, and no .vrt to say which is current: "
            f"{some(each.path.name for each in maps)}. Copy the .vrt too, or name one of them as the run."
        )
    return [each.path for each in maps]
