"""The grids that the project shows. They are for drawing: no result is read from them."""

from pathlib import Path

import numpy as np
import rasterio

from geofia.sampling.pictures import Picture
from geofia.sources import Grid

NO_DATA = -9999


def write_picture(path: Path, picture: Picture) -> None:
    _write(
        path, picture.grid, np.where(np.isnan(picture.values), np.float32(NO_DATA), picture.values), NO_DATA
    )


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
