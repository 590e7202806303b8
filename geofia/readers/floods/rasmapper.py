"""The folder of stored maps that RAS Mapper writes for a plan."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from geofia.errors import InputError, some
from geofia.folders import listing
from geofia.readers.floods.grid_sets import GridSet, best_cutoff, cutoff_warnings
from geofia.sources import FOOT

# 'D _ V^2 (Max)' is not DV, and '(Min)' and time-stamped maps are not peaks: none of them fits.
_NAME = re.compile(
    r"(?:(?:(?P<level>wse)|(?P<depth>depth)|(?P<speed>velocity)|(?P<dv>d ?[_x] ?v)) ?\(max\)"
    r"|(?:(?P<duration>duration)|(?P<arrival>arrival time)) ?\((?P<cutoff>\d*\.?\d+) ?(?P<unit>ft|m) hrs\))"
    r"(?P<tile>\..+)?\.(?:vrt|tiff?)",
    re.IGNORECASE,
)
_KEYS = ("level", "depth", "speed", "dv", "duration", "arrival")


class _Map(NamedTuple):
    path: Path
    key: str
    tile: str  # '.<terrain>.<tile>', or '' for the whole map.
    cutoff: float  # Metres; 0 for a peak.

    @property
    def virtual(self) -> bool:
        return self.path.suffix.casefold() == ".vrt"


def _parsed(path: Path) -> _Map | None:
    if not (match := _NAME.fullmatch(path.name)):
        return None
    cutoff = float(match["cutoff"] or 0) * (FOOT if (match["unit"] or "").casefold() == "ft" else 1)
    return _Map(path, next(key for key in _KEYS if match[key]), (match["tile"] or "").casefold(), cutoff)


def holds_maps(folder: Path) -> bool:
    """Whether the folder has a peak level or depth map."""
    return any(each and each.key in ("level", "depth") for each in map(_parsed, listing(folder)))


def maps_of(path: Path) -> GridSet | None:
    """The maps of a plan's folder; or, given one map's file, those of the same tile. None if there are none."""
    named = None if path.is_dir() else _parsed(path)
    maps = defaultdict(list)
    for each in filter(None, map(_parsed, listing(path.parent if named else path))):
        if named is None or each.tile == named.tile:
            maps[each.key].append(each)
    if not maps:
        return None
    if "level" not in maps and "depth" not in maps:
        raise InputError(f"{path} has no 'WSE (Max)' or 'Depth (Max)' map. Store them in RAS Mapper.")
    tiles, warnings = {}, []
    for key in _KEYS:
        if key in maps:
            cutoff = best_cutoff(each.cutoff for each in maps[key])
            tiles[key] = _tiles([each for each in maps[key] if each.cutoff == cutoff])
            if key == "duration":
                warnings += cutoff_warnings(tiles[key][0], cutoff)
    return GridSet(tiles, warnings)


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
