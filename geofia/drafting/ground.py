"""The [terrain] table of a draft."""

import glob
import re
from pathlib import Path

from geofia.drafting.contents import RASTER_SUFFIXES
from geofia.drafting.lines import Draft
from geofia.drafting.names import words_of
from geofia.errors import some
from geofia.readers.terrain.ground import CLOUD_SUFFIXES

MOST_TILES_LISTED = 4
_GROUND = re.compile(r"\b(?:dem|dtm|\w*terrain|li ?dar|ground|elevation|topo\w*)\b")
_NOT_GROUND = re.compile(
    r"\b(?:dsm|hillshade|slope|intensity|ortho\w*|(?<!dem z )(?:max|min)|dem m|depth|wse|velocity)\b"
)


def find_terrain(folder: Path, files: list[Path]) -> list[list[Path]]:
    """Sets of tiles that look like ground, likeliest first."""
    sets: dict[tuple[int, Path, str], list[Path]] = {}
    for file in files:
        words, suffix = words_of(file.stem), file.suffix.lower()
        if suffix in CLOUD_SUFFIXES:
            sets.setdefault((2, file.parent, suffix), []).append(file)
        elif suffix in RASTER_SUFFIXES and _is_ground(words, words_of(str(file.parent.relative_to(folder)))):
            # A model's own ground is coarser than the survey that it was made from.
            checks = "check" in words_of(str(file.parent.relative_to(folder))).split()
            own = re.search(r"\bdem z ?(min|max)?(?: hr)?$", words)
            rank = 4 if own and own[1] else 3 if own or checks else 0 if suffix == ".vrt" else 1
            # Tiles differ only in their numbers; DEM_1m and DEM_5m are not tiles.
            family = re.sub(r"\d+(?![\d.]*c?m)", "0", file.name.casefold())
            sets.setdefault((rank, file.parent, family), []).append(file)
    return [sets[key] for key in sorted(sets)]


def _is_ground(name: str, folders: str) -> bool:
    return bool(_GROUND.search(f"{name} {folders}")) and not _NOT_GROUND.search(name)


def draft_terrain(draft: Draft, sets: list[list[Path]]) -> None:
    if not sets:
        draft.table("[terrain]", off=True)
        draft.offer("path", "dem.tif")
        draft.gap("No terrain was found. Without one, plinths and depths come from the model's own ground.")
        return
    tiles = sets[0]
    draft.found.append(
        ("Terrain", draft.shown(tiles[0]) + f" and {len(tiles) - 1:,} more" * (len(tiles) > 1))
    )
    pattern = f"*{tiles[0].suffix}"
    draft.table("[terrain]")
    plain = not glob.has_magic(str(tiles[0].parent.absolute()))
    if len(tiles) > MOST_TILES_LISTED and plain and set(tiles[0].parent.glob(pattern)) == set(tiles):
        draft.set("path", tiles[0].parent / pattern, f"{len(tiles):,} tiles that look like bare ground")
    else:
        draft.set("path", tiles if tiles[1:] else tiles[0], "it looks like bare ground")
    if sets[1:]:
        draft.gap(f"{tiles[0].name} was taken as the terrain, not {some(each[0].name for each in sets[1:])}.")
