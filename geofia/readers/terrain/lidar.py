"""LAS and LAZ tiles: their ground returns, a chunk at a time."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import laspy
import numpy as np
from laspy.vlrs.known import GeoKeyDirectoryVlr, WktCoordinateSystemVlr
from pyproj import CRS
from pyproj.database import get_units_map
from pyproj.exceptions import CRSError

from geofia.account import Account
from geofia.crs import crs_that_fits, datum_warnings, metres_per_unit, move_points
from geofia.errors import InputError, Problems, some
from geofia.folders import in_any_case
from geofia.progress import track
from geofia.readers.grids.units import to_metric, unit_factor
from geofia.readers.terrain.gridding import Gridder, cell_size
from geofia.sources import Terrain
from geofia.study.model import Settings
from geofia.text import decode
from geofia.warnings import StudyWarning, counted

MOST_POINTS = 5_000_000_000
CHUNK_POINTS = 1_000_000
# ASPRS classes: ground, and the model key points that are thinned from it.
GROUND, KEY_POINT = 2, 8
# GeoTIFF keys for the two CRSs and the vertical unit, and the codes that name none.
_PROJECTED_CRS, _VERTICAL_CRS, _VERTICAL_UNIT = 3072, 4096, 4099
_UNDEFINED = (0, 32767)
_WANTED = laspy.DecompressionSelection.base().decompress_z().decompress_classification().decompress_flags()
_REMEDY = "Download or copy the tile again."

Points = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class _Tile:
    files: tuple[Path, ...]  # The cloud, and the .prj that gave its CRS.
    crs: CRS
    to_metres: float
    count: int
    bounds: tuple[float, float, float, float]
    warnings: tuple[StudyWarning, ...]

    @property
    def path(self) -> Path:
        return self.files[0]


def read_cloud(paths: list[Path], settings: Settings) -> Terrain:
    """Read every tile once, to grid its ground. The tiles are brought into the first one's CRS."""
    problems, tiles = Problems(), []
    for path in paths:
        with problems.collect():
            tiles.append(_tile(path, settings))
    problems.raise_any()
    if (total := sum(tile.count for tile in tiles)) > MOST_POINTS:
        raise InputError(
            f"{paths[0]}: the tiles hold {total:,} points; the limit is {MOST_POINTS:,}. Name the valley's tiles "
            "alone, or use DEM tiles."
        )
    crs, cell = tiles[0].crs, cell_size(_area_m2(tiles))
    gridder, bare, used_points = Gridder(str(paths[0]), cell / metres_per_unit(crs), crs), [], 0
    for tile in track("Reading LiDAR", tiles, len(tiles)):
        with problems.collect():
            used_points += (count := sum(gridder.add(*chunk) for chunk in _ground([tile], crs)))
            if not count:
                bare.append(tile.path)
    problems.raise_any()
    if len(bare) == len(tiles):
        raise InputError(
            f"{some(bare, 3)}: no point is classed as ground (class 2), so the cloud is unclassified and roofs "
            "cannot be told from the ground. Use the survey's classified tiles, or its DEM."
        )
    warnings = list({warning.code: warning for tile in reversed(tiles) for warning in tile.warnings}.values())
    for tile in {tile.crs.name: tile for tile in tiles}.values():
        warnings += datum_warnings(tile.crs, crs, *tile.bounds[:2])
    if bare:
        message = (
            f"No point is classed as ground in {counted(len(bare), 'LiDAR tile')}, so there is no terrain "
            f"there: {some(path.name for path in bare)}."
        )
        warnings.append(StudyWarning("lidar_unclassified", message, len(bare)))
    if cell > 1:
        message = (
            f"The LiDAR covers so much ground that it was gridded at {cell:g} m, not 1 m. Plinths still come from "
            "the points. Name fewer tiles, or use DEM tiles, for finer depths along roads."
        )
        warnings.append(StudyWarning("lidar_coarsened", message))
    used = [tile for tile in tiles if tile.path not in bare]
    files = tuple(file for tile in tiles for file in tile.files)
    name = paths[0].name + (f" and {counted(len(paths) - 1, 'other tile')}" if len(paths) > 1 else "")
    account = Account(name, "point", total, (("not usable ground returns", total - used_points),))
    return Terrain(gridder.field(), partial(_ground, used, crs), files, tuple(warnings), (account,))


def _area_m2(tiles: list[_Tile]) -> float:
    """That of the tiles' boxes; but a stray point stretches a box, and no point fills more than a few cells."""
    areas = []
    for tile in tiles:
        left, bottom, right, top = tile.bounds
        areas.append(min((right - left) * (top - bottom) * metres_per_unit(tile.crs) ** 2, tile.count * 100))
    return float(np.nansum(areas))


@contextmanager
def open_cloud(path: Path) -> Iterator[laspy.LasReader]:
    """The open tile. Damage, found now or while it is read, raises InputError."""
    try:
        with path.open("rb") as file:
            _check_counts(path, file.read(375), path.stat().st_size)
            file.seek(0)
            with laspy.open(file, closefd=False, decompression_selection=_WANTED) as reader:
                yield reader
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    except (
        laspy.LaspyException,
        OSError,
        RuntimeError,
        ValueError,
        EOFError,
        IndexError,
        struct.error,
    ) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). {_REMEDY}") from error


def _check_counts(path: Path, head: bytes, size: int) -> None:
    """laspy trusts the header's counts of records, and would read a damaged one for hours."""
    if not head.startswith(b"LASF"):
        raise InputError(f"{path} is not a LAS or LAZ file: it does not start as one. {_REMEDY}")
    points_at, records = struct.unpack_from("<II", head, 96) if len(head) >= 227 else (size + 1, 0)
    extras_at, extras = struct.unpack_from("<QI", head, 235) if len(head) >= 247 and head[25] >= 4 else (0, 0)
    if points_at > size or records * 54 > points_at or (extras and extras_at + extras * 60 > size):
        raise InputError(f"{path} is cut short or damaged: its header lists more than it holds. {_REMEDY}")


def _tile(path: Path, settings: Settings) -> _Tile:
    with open_cloud(path) as reader:
        header = reader.header
    needed = header.offset_to_point_data + header.point_count * header.point_format.size
    if not header.are_points_compressed and path.stat().st_size < needed:
        raise InputError(
            f"{path} is cut short: it lacks some of its {header.point_count:,} points. {_REMEDY}"
        )
    files: tuple[Path, ...] = (path,)
    stated = None
    try:
        stated = None if _user_defined(header) else header.parse_crs()
        if stated is None and (side := in_any_case(path.with_suffix(".prj"))).is_file():
            stated, files = CRS.from_user_input(decode(side.read_bytes())), (path, side)
    except CRSError:
        pass  # The study's CRS serves, or one is asked for.
    bounds = (*header.mins[:2], *header.maxs[:2])
    crs, of_crs = crs_that_fits(path, stated, settings.fallback_crs, bounds)
    factor, of_unit = unit_factor(path, _vertical_unit(header, stated), "ground", settings, crs)
    return _Tile(files, crs, factor, header.point_count, bounds, (*of_crs, *of_unit))


def _geo_keys(header: laspy.LasHeader) -> dict[int, int]:
    directories = [record for record in header.vlrs if isinstance(record, GeoKeyDirectoryVlr)]
    return {key.id: key.value_offset for directory in directories for key in directory.geo_keys}


def _user_defined(header: laspy.LasHeader) -> bool:
    """Of a projection that only its keys' parameters define, laspy would give the datum alone."""
    records = (*header.vlrs, *(header.evlrs or ()))
    has_text = any(isinstance(record, WktCoordinateSystemVlr) for record in records)
    return _geo_keys(header).get(_PROJECTED_CRS) == _UNDEFINED[1] and not has_text


def _vertical_unit(header: laspy.LasHeader, crs: CRS | None) -> str:
    if crs is not None and len(crs.axis_info) == 3:
        return crs.axis_info[2].unit_name.casefold()
    keys = _geo_keys(header)
    if (code := keys.get(_VERTICAL_UNIT, 0)) not in _UNDEFINED:
        units = get_units_map("EPSG").values()
        return next((unit.name for unit in units if unit.code == str(code)), f"EPSG unit {code}")
    try:
        vertical = CRS.from_epsg(keys[_VERTICAL_CRS])
    except (KeyError, CRSError):
        return ""
    return vertical.axis_info[0].unit_name.casefold() if vertical.is_vertical else ""


def _ground(tiles: list[_Tile], crs: CRS, classes: tuple[int, ...] = (GROUND, KEY_POINT)) -> Iterator[Points]:
    for tile in tiles:
        count = 0
        with open_cloud(tile.path) as reader:
            scales, offsets = reader.header.scales, reader.header.offsets
            for chunk in reader.chunk_iterator(CHUNK_POINTS):
                count += len(chunk)
                kind = np.asarray(chunk.classification)
                ground = np.flatnonzero(np.isin(kind, classes) & (np.asarray(chunk.withheld) == 0))
                x, y, z = (
                    chunk.array[name][ground] * scales[at] + offsets[at] for at, name in enumerate("XYZ")
                )
                x, y = move_points(x, y, tile.crs, crs)
                real = np.isfinite(x + y) & ~np.isnan(to_metric(z, "ground", tile.to_metres))
                if real.any():
                    yield x[real], y[real], z[real] * tile.to_metres
        if count < tile.count:
            raise InputError(
                f"{tile.path} is cut short: it has {count:,} of its {tile.count:,} points. {_REMEDY}"
            )
