"""The study's terrain: a raster, DEM tiles or LiDAR tiles, named by path, folder or glob."""

import os
from pathlib import Path

from geofia.errors import InputError, Problems, some
from geofia.folders import folders_under, in_any_case, listing, matching
from geofia.readers.grids.mosaic import read_tiles
from geofia.readers.grids.references import read_virtual
from geofia.sources import Terrain
from geofia.study.model import Settings

CLOUD_SUFFIXES = (".las", ".laz")
# What a folder or a glob yields, so that side files are left alone. A file named outright may be any raster.
_TILE_SUFFIXES = (".tif", ".tiff", ".asc", ".flt", ".bil", ".img", ".dem", ".vrt", *CLOUD_SUFFIXES)
_SIDE_SUFFIXES = (".prj", ".xml", ".ovr", ".hdr", ".tfw", ".lax", ".zip", ".html", ".pdf")


def read_terrain(paths: tuple[Path, ...], settings: Settings) -> Terrain:
    """Where rasters overlap, the one named first wins. Raises InputError."""
    problems, groups = Problems(), []
    for path in paths:
        with problems.collect():
            groups.append(_tiles(path))
    problems.raise_any()
    files = list(dict.fromkeys(file for group in groups for file in group))
    clouds = [file for file in files if file.suffix.casefold() in CLOUD_SUFFIXES]
    if not clouds:
        raster = read_tiles(groups, settings, "ground")
        return Terrain(raster.field, files=raster.files, warnings=raster.warnings, account=raster.account)
    if len(clouds) < len(files):
        grid = next(file for file in files if file.suffix.casefold() not in CLOUD_SUFFIXES)
        raise InputError(
            f"The terrain has both point clouds ({clouds[0]}) and rasters ({grid}). Name one kind, "
            f'for example "*{clouds[0].suffix}" or "*{grid.suffix}".'
        )
    from geofia.readers.terrain.lidar import read_cloud

    return read_cloud(clouds, settings)


def _tiles(path: Path) -> list[Path]:
    if os.path.isfile(path):
        return [_raster_of(path)]
    if in_any_case(path / "hdr.adf").is_file():  # An Esri grid is a folder.
        return [path]
    if os.path.isdir(path):
        found = _under(path)
    else:
        matches = matching(path)
        # A pattern that ends in its own suffix says which files it means.
        exact = (
            path.suffix.isascii()
            and path.suffix[1:].isalnum()
            and path.suffix.casefold() not in _SIDE_SUFFIXES
        )
        found = [each for each in matches if each.is_file() and (exact or _is_tile(each))]
        found = found or [tile for each in matches if each.is_dir() for tile in _under(each)]
    if not found:
        folder = path if os.path.isdir(path) else path.parent
        if zipped := [each.name for each in listing(folder) if each.suffix.casefold() == ".zip"]:
            raise InputError(f"{path} names no raster, LAS or LAZ file. Unzip {some(zipped)} first.")
        fault = (
            "does not exist"
            if not os.path.isdir(path) and "*" not in str(path)
            else "names no raster, LAS or LAZ file"
        )
        raise InputError(f"{path} {fault}. Check the name; paths start at the study file's folder.")
    # A VRT stands for the tiles that it lists.
    virtual = [read_virtual(each) for each in found if each.suffix.casefold() == ".vrt"]
    listed = {tile.resolve() for each in virtual if each for tile in each.tiles}
    return [each for each in found if not listed or each.resolve() not in listed]


def _is_tile(path: Path) -> bool:
    return path.suffix.casefold() in _TILE_SUFFIXES and path.is_file()


def _under(folder: Path) -> list[Path]:
    """The folder's own tiles; if it has none, those of the folders within it."""
    return [*filter(_is_tile, listing(folder))] or [
        file for each in folders_under(folder) for file in listing(each) if _is_tile(file)
    ]


def _raster_of(path: Path) -> Path:
    """A HEC-RAS terrain is an .hdf file that indexes the .vrt beside it."""
    if path.suffix.casefold() == ".zip":
        raise InputError(f"{path} is a zip file. Unzip it, and name the folder.")
    if path.suffix.casefold() != ".hdf":
        return path
    if not (virtual := in_any_case(path.with_suffix(".vrt"))).is_file():
        raise InputError(f"{path} holds no ground levels to read. Name the terrain's .vrt or .tif files.")
    return virtual
