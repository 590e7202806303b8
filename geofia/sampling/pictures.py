"""Water and ground on north-up grids, for maps. Results never come from these."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from affine import Affine
from pyproj import CRS

from geofia.crs import move_geometry, same_crs
from geofia.sampling.sweep import Patch, in_threads, patches
from geofia.sampling.water import NAN, Water, water_in
from geofia.sampling.zones import ground_lattice
from geofia.sources import Field, Grid, GridField, Lattice, Mesh, Run, Terrain

Bounds = tuple[float, float, float, float]  # West, south, east, north.
MOST_ACROSS = 200_000
_WINDOW_CELLS = 2_000_000  # Decoded at a time.
_WINDOW_COLUMNS = 8192


class Picture(NamedTuple):
    grid: Grid
    values: np.ndarray  # Rows and columns of float32, to three decimals; NaN for none.

    def packed(self) -> bytes:
        return bytes(pa.compress(np.ascontiguousarray(self.values, "<f4").data, "zstd", asbytes=True))

    @classmethod
    def unpacked(cls, grid: Grid, packed: bytes) -> "Picture":
        values = pa.decompress(packed, 4 * grid.width * grid.height, "zstd")
        return cls(grid, np.frombuffer(values, "<f4").reshape(grid.height, grid.width))

    def on(self, grid: Grid) -> np.ndarray:
        """The values at the centres of another north-up grid's cells."""
        rows, columns = _under(grid, self.grid, slice(0, grid.height))
        values = self.values.take(rows, axis=0).take(columns, axis=1)
        values[rows < 0], values[:, columns < 0] = NAN, NAN
        return values


def _is_north_up(lattice: Lattice, crs: CRS) -> bool:
    if not isinstance(lattice, Grid):
        return False
    a, b, _, d, e, _ = tuple(lattice.transform)[:6]
    return b == d == 0 and a > 0 > e and same_crs(lattice.crs, crs)


def north_up(run: Run, terrain: Terrain | None, crs: CRS) -> Grid:
    """A north-up grid that holds the run at about its own detail."""
    return covering(run.water.lattice, crs, run.extent, ground_lattice(run, terrain))


def covering(model: Lattice, crs: CRS, extent: shapely.Geometry | None, detail: Lattice) -> Grid:
    """A north-up grid over a lattice, or over an extent of it, with cells of about the size of `detail`'s."""
    outline = model.outline if extent is None else shapely.envelope(extent)
    left, bottom, right, top = move_geometry(outline, model.crs, crs).bounds
    if isinstance(detail, Grid) and _is_north_up(detail, crs) and detail is model:
        return detail if extent is None else fitted(detail, (left, bottom, right, top))
    # A mesh's elements are drawn several cells across, so that their outlines show.
    cells = 25 * detail.size if isinstance(detail, Mesh) else detail.width * detail.height
    size = (move_geometry(detail.outline, detail.crs, crs).area / cells) ** 0.5
    size = max(size, (right - left) / MOST_ACROSS, (top - bottom) / MOST_ACROSS)
    width, height = (int(np.ceil(length / size)) for length in (right - left, top - bottom))
    return Grid(Affine(size, 0, left, 0, -size, top), width, height, crs)


def fitted(grid: Grid, bounds: Bounds | None = None, most: float = math.inf) -> Grid:
    """The part of a north-up grid within the bounds, with whole numbers of cells merged until it has about `most`."""
    a, _, c, _, e, f = tuple(grid.transform)[:6]
    west, south, east, north = bounds or grid.outline.bounds
    left = min(max(math.floor((west - c) / a + 1e-6), 0), grid.width - 1)
    top = min(max(math.floor((north - f) / e + 1e-6), 0), grid.height - 1)
    width = max(min(math.ceil((east - c) / a - 1e-6), grid.width) - left, 1)
    height = max(min(math.ceil((south - f) / e - 1e-6), grid.height) - top, 1)
    step = max(math.ceil(math.sqrt(width * height / most)), 1)
    transform = Affine(a * step, 0, c + a * left, 0, e * step, f + e * top)
    return Grid(transform, math.ceil(width / step), math.ceil(height / step), grid.crs)


def _under(grid: Grid, source: Grid, rows: slice) -> tuple[np.ndarray, np.ndarray]:
    """The source's row under each of these rows of the grid, and its column under each column; -1 for none."""
    own, other = grid.transform, source.transform

    def along(positions: np.ndarray, size: int) -> np.ndarray:
        found = np.floor(positions + 1e-6).astype(np.int64)
        return np.where((found >= 0) & (found < size), found, -1)

    y = own.f + (np.arange(rows.start, rows.stop) + 0.5) * own.e
    x = own.c + (np.arange(grid.width) + 0.5) * own.a
    return along((y - other.f) / other.e, source.height), along((x - other.c) / other.a, source.width)


def _stretches(positions: np.ndarray, size: int) -> list[tuple[slice, slice, np.ndarray]]:
    """Rising positions by windows of a size: which they are, what they span, and where each lies in that span."""
    known = np.flatnonzero(positions >= 0)
    found = []
    for own in np.split(known, np.flatnonzero(np.diff(positions[known] // size)) + 1) if len(known) else ():
        first, last = int(positions[own[0]]), int(positions[own[-1]])
        found.append((slice(own[0], own[-1] + 1), slice(first, last + 1), positions[own] - first))
    return found


class _Strip(Patch):
    """A strip of a picture. It reads a north-up grid by rows and columns, far quicker than point by point."""

    def at(self, field: Field | None, cells: np.ndarray | None) -> np.ndarray:
        if not isinstance(field, GridField) or not _is_north_up(field.lattice, self.lattice.crs):
            return super().at(field, cells)
        if self.holds(field) or (cells is not None and not len(cells)):
            return super().at(field, cells)
        values = self.remember(("thinned", field), lambda: self._thinned(field))
        return values if cells is None else values.take(cells)

    def _thinned(self, field: GridField) -> np.ndarray:
        assert isinstance(self.lattice, Grid)
        rows, columns = _under(self.lattice, field.lattice, self.rows)
        values = np.full((len(rows), len(columns)), NAN)
        across = max(_WINDOW_COLUMNS, field.block[1])
        down = max(_WINDOW_CELLS // min(across, field.lattice.width) // field.block[0], 1) * field.block[0]
        for own_rows, read_rows, row in _stretches(rows, down):
            for own_columns, read_columns, column in _stretches(columns, across):
                decoded = field.read(read_rows, read_columns)
                values[own_rows, own_columns] = decoded.take(row, axis=0).take(column, axis=1)
        return values.ravel()


def drawn(grid: Grid, values: Callable[[Patch], np.ndarray]) -> Picture:
    strips = (_Strip(grid, patch.rows) for patch in patches(grid))
    found = np.concatenate(list(in_threads(lambda strip: values(strip).round(3), strips)), dtype=np.float32)
    return Picture(grid, found.reshape(grid.height, grid.width))


def field_picture(field: Field, grid: Grid) -> Picture:
    return drawn(grid, lambda patch: patch.at(field, None))


def _water(patch: Patch, cells: np.ndarray | None, run: Run, terrain: Terrain | None) -> Water:
    water = water_in(patch, cells, run, terrain)
    return water.over(patch.at(terrain.ground, water.cells)) if run.subgrid and terrain else water


def depth_picture(run: Run, terrain: Terrain | None, grid: Grid) -> Picture:
    def depth(patch: Patch) -> np.ndarray:
        if run.depth and not run.subgrid:
            values = patch.at(run.depth, None)
        else:
            water = _water(patch, None, run, terrain)
            values = water.spread(water.depth, patch.size)
        return np.where(values > 0, values, NAN)

    return drawn(grid, depth)


def rise_picture(failure: Run, no_failure: Run, terrain: Terrain | None, grid: Grid) -> Picture:
    """How far the failure's water stands above the no-failure water, or above the ground where that is dry."""

    def rise(patch: Patch) -> np.ndarray:
        after = _water(patch, None, failure, terrain)
        before = _water(patch, after.cells, no_failure, terrain)
        # Levels come first: the two runs' ground can differ, as it does in a breach.
        by_level = after.level[before.among] - before.level
        rises = after.depth.copy()
        rises[before.among] = np.where(np.isnan(by_level), rises[before.among] - before.depth, by_level)
        return after.spread(rises, patch.size)

    return drawn(grid, rise)
