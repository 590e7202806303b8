"""Many tiles as one grid, with no file made and none held open."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from affine import Affine

from geofia.account import Account
from geofia.crs import datum_warnings, metres_per_unit, move_geometry, move_points, same_crs
from geofia.errors import InputError, Problems
from geofia.progress import track
from geofia.readers.grids.band import MOST_ACROSS, MOST_CELLS, Raster
from geofia.readers.grids.raster import read_grid
from geofia.readers.grids.references import indexed_tiles, is_index
from geofia.readers.grids.sparse import filled_by_boxes
from geofia.readers.grids.units import Quantity
from geofia.sources import ALIGNED_WITHIN, Grid, GridField, apply
from geofia.study.in_memory import InMemory
from geofia.study.model import Settings
from geofia.warnings import StudyWarning, counted

MOST_TILES = 50_000
_BLOCK = 256


def read_tiles(
    groups: Sequence[Sequence[Path | InMemory]], settings: Settings, quantity: Quantity | None
) -> Raster:
    """One grid on the cells of the finest tile.

    Where tiles overlap, an earlier group wins, and within a group the finer tile; no-data shows what is below.
    A tile on other cells gives each cell the value at its centre. A tile index stands for its tiles.
    """
    indexes = [path for group in groups for path in group if isinstance(path, Path) and is_index(path)]
    listed: list[Sequence[Path | InMemory]] = []
    for group in groups:
        listed += [[tile] for index in indexes if index in group for tile in indexed_tiles(index)]
        listed.append([path for path in group if not is_index(path)])
    raster = _read_groups(listed, settings, quantity)
    return raster._replace(files=(*indexes, *raster.files))


def _read_groups(
    groups: Sequence[Sequence[Path | InMemory]], settings: Settings, quantity: Quantity | None
) -> Raster:
    ranks = {path: rank for rank, group in reversed(list(enumerate(groups))) for path in group}
    if len(ranks) > MOST_TILES:
        raise InputError(
            f"{len(ranks):,} tiles are named; the limit is {MOST_TILES:,}. Name the valley's alone."
        )
    if len(ranks) == 1:
        return read_grid(next(iter(ranks)), settings, quantity)
    problems, found = Problems(), {}
    for path in track("Opening tiles", ranks, len(ranks)):
        with problems.collect():
            found[path] = read_grid(path, settings, quantity)
    problems.raise_any()
    rasters = [
        found[path] for path in sorted(found, key=lambda path: (ranks[path], _cell_size(found[path].field)))
    ]
    tiles = [raster.field for raster in rasters]
    finest = min(tiles, key=_cell_size)
    mosaic = _joined(tiles, finest)
    name = f"{finest.name} and {counted(len(tiles) - 1, 'other tile')}"
    # Tiles raise the same warning over and over, so the first of each kind speaks for all.
    warnings = {warning.code: warning for raster in reversed(rasters) for warning in raster.warnings}
    return Raster(
        GridField(
            name,
            mosaic.grid,
            mosaic.read,
            (_BLOCK, _BLOCK),
            filled_by_boxes(mosaic.boxes, mosaic.grid.width, _BLOCK),
        ),
        tuple(dict.fromkeys(file for raster in rasters for file in raster.files)),
        (*warnings.values(), *_resampling_warnings(mosaic, finest)),
        (Account(f"{Path(finest.name).name} and others", "tile", len(tiles)),),
    )


def _cell_size(tile: GridField) -> float:
    return float(f"{abs(tile.lattice.transform.determinant) ** 0.5 * metres_per_unit(tile.lattice.crs):.6g}")


@dataclass(frozen=True, eq=False)
class _Mosaic:
    grid: Grid
    tiles: list[GridField]
    boxes: np.ndarray  # Each tile's first column and row in the grid, and those past its end.
    aligned: np.ndarray

    def read(self, rows: slice, columns: slice) -> np.ndarray:
        window = np.full((rows.stop - rows.start, columns.stop - columns.start), np.nan, np.float32)
        low = np.maximum(self.boxes[:, :2], (columns.start, rows.start))
        high = np.minimum(self.boxes[:, 2:], (columns.stop, rows.stop))
        for index in np.flatnonzero((low < high).all(axis=1)):
            (left, top), (right, bottom) = low[index].tolist(), high[index].tolist()
            part = window[
                top - rows.start : bottom - rows.start, left - columns.start : right - columns.start
            ]
            empty = np.isnan(part)
            if not empty.any():
                continue
            if self.aligned[index]:
                column, row = self.boxes[index, :2].tolist()
                values = self.tiles[index].read(
                    slice(top - row, bottom - row), slice(left - column, right - column)
                )
                np.copyto(part, values, where=empty)
            else:
                down, across = np.nonzero(empty)
                part[empty] = self._at_centres(self.tiles[index], left + across, top + down)
        return window

    def _at_centres(self, tile: GridField, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        own = tile.lattice
        x, y = move_points(*apply(self.grid.transform, columns + 0.5, rows + 0.5), self.grid.crs, own.crs)
        column, row = (np.floor(each + ALIGNED_WITHIN) for each in own.position(x, y))
        inside = (column >= 0) & (column < own.width) & (row >= 0) & (row < own.height)
        values = np.full(len(x), np.nan, np.float32)
        if inside.any():
            column, row = column[inside].astype(int), row[inside].astype(int)
            left, top = int(column.min()), int(row.min())
            read = tile.read(slice(top, int(row.max()) + 1), slice(left, int(column.max()) + 1))
            values[inside] = read[row - top, column - left]
        return values


def _joined(tiles: list[GridField], finest: GridField) -> _Mosaic:
    base = finest.lattice
    boxes, aligned = np.empty((len(tiles), 4)), np.zeros(len(tiles), bool)
    for index, tile in enumerate(tiles):
        own, alike = tile.lattice, same_crs(tile.lattice.crs, base.crs)
        outline = own.outline
        if not alike:  # Straight edges bend in another CRS.
            outline = move_geometry(shapely.segmentize(outline, outline.length / 64), own.crs, base.crs)
        ring = np.column_stack(base.position(*shapely.get_coordinates(outline).T))
        low, high = np.floor(ring.min(axis=0) + ALIGNED_WITHIN), np.ceil(ring.max(axis=0) - ALIGNED_WITHIN)
        boxes[index] = *low, *high
        square = low + np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * (own.width, own.height)
        aligned[index] = alike and abs(ring - square).max() <= ALIGNED_WITHIN
    origin = boxes[:, :2].min(axis=0)
    width, height = boxes[:, 2:].max(axis=0) - origin
    if not (width * height <= MOST_CELLS and max(width, height) <= MOST_ACROSS):
        farthest = tiles[int(np.nan_to_num(abs(boxes), nan=np.inf).max(axis=1).argmax())]
        raise InputError(
            f"{farthest.name} lies too far from {finest.name} for the tiles to make one grid. Check its CRS, "
            "or leave it out."
        )
    a, b, _, d, e, _ = tuple(base.transform)[:6]
    x, y = apply(base.transform, *origin)
    grid = Grid(Affine(a, b, float(x), d, e, float(y)), int(width), int(height), base.crs)
    return _Mosaic(grid, tiles, (boxes - np.tile(origin, 2)).astype(np.int64), aligned)


def _resampling_warnings(mosaic: _Mosaic, finest: GridField) -> list[StudyWarning]:
    others = [tile for tile, aligned in zip(mosaic.tiles, mosaic.aligned, strict=True) if not aligned]
    if not others:
        return []
    message = (
        f"The cells of {counted(len(others), 'tile')}, such as {Path(others[0].name).name}, differ from those of "
        f"{Path(finest.name).name}. Each {_cell_size(finest):g} m cell takes their value at its centre."
    )
    warnings = [StudyWarning("tiles_resampled", message, len(others))]
    for grid in {tile.lattice.crs.name: tile.lattice for tile in others}.values():
        warnings += datum_warnings(grid.crs, mosaic.grid.crs, *grid.outline.centroid.coords[0])
    return warnings
