"""The user's aerial image."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT

from geofia.crs import crs_of
from geofia.errors import InputError
from geofia.sources import Grid
from geofia.study.model import Study

# Formats that hold their own pixels. Others, such as VRT and WMS, can name a network address.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".jpg": "JPEG", ".jpeg": "JPEG", ".png": "PNG"} | {
    ".jp2": "JP2OpenJPEG"
}


@contextmanager
def _opened(path: Path, fallback: CRS | None) -> Iterator[tuple[Any, CRS]]:
    field = f"report.aerial: {path}"
    if not path.is_file():
        raise InputError(f"{field} does not exist. Check the name and the folder.")
    if path.suffix.lower() not in _DRIVERS:
        raise InputError(
            f"{field} is not a GeoTIFF, JPEG, JPEG 2000 or PNG. Save it as a GeoTIFF in your GIS."
        )
    try:
        with catch_warnings():
            simplefilter("ignore", NotGeoreferencedWarning)
            image = rasterio.open(path, driver=_DRIVERS[path.suffix.lower()])
        with image:
            if image.transform.is_identity:
                raise InputError(f"{field} has no position. Keep its world file beside it, or use a GeoTIFF.")
            yield image, crs_of(path, image.crs, fallback)
    except RasterioError as error:
        raise InputError(f"{field} cannot be read ({error}). Save it again as a GeoTIFF.") from None


def check_aerial(study: Study) -> None:
    """Raise InputError if the study names an image that cannot be placed."""
    if study.report.aerial:
        with _opened(study.report.aerial, study.settings.fallback_crs):
            pass


def read_aerial(path: Path, fallback: CRS | None, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Rows, columns and RGB bytes on the grid, and where the image has any."""
    with _opened(path, fallback) as (image, crs):
        palette = image.colormap(1) if image.colorinterp[0] == ColorInterp.palette else None
        with WarpedVRT(
            image,
            src_crs=crs.to_wkt(),
            crs=grid.crs.to_wkt(),
            transform=grid.transform,
            width=grid.width,
            height=grid.height,
            resampling=Resampling.nearest if palette else Resampling.bilinear,
            add_alpha=ColorInterp.alpha not in image.colorinterp,
        ) as warped:
            pixels = np.moveaxis(warped.read([1, 2, 3] if image.count >= 3 else [1, 1, 1]), 0, -1)
            covered = warped.read(warped.colorinterp.index(ColorInterp.alpha) + 1) > 0
    if palette:
        pixels = np.array([palette[index][:3] for index in range(len(palette))], np.uint8)[pixels[..., 0]]
    elif pixels.dtype != np.uint8 and covered.any():
        low, high = np.nanpercentile(pixels[covered], (1, 99))
        pixels = np.clip(np.nan_to_num((pixels - low) * 255 / max(high - low, 1e-9)), 0, 255)
    return pixels.astype(np.uint8), covered
