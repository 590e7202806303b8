"""The grids that the project shows. They are for drawing: no result is read from them."""

import math
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

from geofia.sources import Grid

MOST_CELLS = 4_000_000
NO_DATA = -9999


def coarsened(grid: Grid, most: int = MOST_CELLS) -> Grid:
    """The grid with whole numbers of its cells merged, until it has about `most` at most."""
    step = math.ceil(math.sqrt(grid.width * grid.height / most))
    width, height = math.ceil(grid.width / step), math.ceil(grid.height / step)
    a, b, c, d, e, f = tuple(grid.transform)[:6]
    return Grid(Affine(a * step, b * step, c, d * step, e * step, f), width, height, grid.crs)


def write_depth(path: Path, grid: Grid, depth: np.ndarray) -> None:
    """Metres, to a 1024th: whole binary fractions compress well."""
    _write(path, grid, np.where(depth > 0, np.ceil(depth * 1024) / 1024, NO_DATA).astype(np.float32), NO_DATA)


def write_shade(path: Path, grid: Grid, shade: np.ndarray) -> None:
    _write(path, grid, shade, None)


def _write(path: Path, grid: Grid, values: np.ndarray, no_data: float | None) -> None:
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=grid.width,
        height=grid.height,
        count=1,
        dtype=values.dtype,
        crs=grid.crs.to_wkt(),
        transform=grid.transform,
        nodata=no_data,
        tiled=True,
        compress="deflate",
        zlevel=1,
    ) as file:
        file.write(values, 1)
