"""Any raster that GDAL reads, as one quantity in metres, decoded a window at a time."""

import html
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geofia.crs import crs_of
from geofia.errors import InputError
from geofia.readers.grids.units import GREATEST_VALUE, LEAST_VALUE, Quantity, to_metric, unit_factor
from geofia.sources import Grid, GridField
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

MOST_CELLS = 20_000_000_000
MOST_ACROSS = 1_000_000
_NAN = np.float32("nan")
# Each block is decoded once, so GDAL's cache, by default 5% of memory, would only fill up.
CACHE_BYTES = 32 * 2**20
MOST_IDLE_FILES = 64


class Raster(NamedTuple):
    field: GridField
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...]


def read_grid(path: Path, settings: Settings, quantity: Quantity) -> Raster:
    """Open a raster and check its header. Times are hours in the file, unless it says otherwise."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name; paths start at the study file's folder.")
    tiles = local_sources(path)
    with _open(path) as file:
        _check_layout(path, file)
        grid = Grid(file.transform, file.width, file.height, crs_of(path, file.crs, settings.fallback_crs))
        factor, warnings = unit_factor(path, _stated_unit(file, tiles), quantity, settings, grid.crs)
        masked = MaskFlags.per_dataset in file.mask_flag_enums[0]
        band = _Band(path, _no_data_codes(file), file.scales[0], file.offsets[0], factor, masked, quantity)
        field = GridField(str(path), grid, band.read, file.block_shapes[0])
        listed = [Path(name) for name in file.files if _is_input(name)]
        _check_end(path, file)
    return Raster(field, tuple(dict.fromkeys(name for name in (*listed, *tiles) if name.is_file())), warnings)


def local_sources(path: Path, depth: int = 0) -> list[Path]:
    """The files behind a virtual raster. One that would reach for the network is refused unopened."""
    if not path.is_file():
        return []
    try:
        with path.open("rb") as file:
            head = file.read(2048)
            described = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")) or b"<VRTDataset" in head
            text = (head + file.read(50_000_000)).decode("utf-8", "replace") if described else ""
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that holds it."
        ) from None
    if not text:
        return []
    names = [
        html.unescape(name) for name in re.findall(r"<Source(?:Filename|Dataset)[^>]*>([^<]*)", text, re.I)
    ]
    if "<VRTDataset" not in text or depth > 8 or any(re.search(r"://|/vsi", name) for name in names):
        raise InputError(
            f"{path} is not a raster held in local files. Save the data as a GeoTIFF and name that."
        )
    found = []
    for name in dict.fromkeys(names):
        tile = path.parent / name.replace("\\", "/")
        if not tile.exists():
            raise InputError(f"{path} needs the file {tile}, which does not exist. Copy the whole folder.")
        found += [tile, *local_sources(tile, depth + 1)]
    return found


def _open(path: Path) -> Any:
    try:
        return rasterio.open(path)
    except (RasterioError, UnicodeError, ValueError) as error:
        raise InputError(
            f"{path} is not a raster that GDAL reads, or is truncated or damaged ({error}). Copy or export it again."
        ) from None


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is truncated or damaged ({cause}). Copy or export it again.")


def _check_layout(path: Path, file: Any) -> None:
    bands = sum(kind != ColorInterp.alpha for kind in file.colorinterp)
    if bands != 1:
        raise InputError(
            f"{path} has {bands} bands, but a grid of peaks or of ground has one. Export that band."
        )
    if file.transform.is_identity or file.transform.is_degenerate:
        raise InputError(f"{path} does not say where it lies. Export it again with its georeferencing.")
    if file.width * file.height > MOST_CELLS or max(file.shape) > MOST_ACROSS:
        raise InputError(
            f"{path} has {file.width:,} x {file.height:,} cells. The limit is {MOST_CELLS:,} cells, "
            f"and {MOST_ACROSS:,} on a side. Clip it to the valley."
        )


def _check_end(path: Path, file: Any) -> None:
    """Find a cut-off file now: blocks that no place needs are never read, and GDAL pads some formats with 0."""
    size = path.stat().st_size
    needed = file.width * file.height * np.dtype(file.dtypes[0]).itemsize
    if file.driver in ("EHdr", "ENVI") and size < needed:
        raise _damaged(path, f"{size:,} bytes where its header needs {needed:,}")
    if file.driver != "AAIGrid" or size < 20_000_000:  # The last line of a text grid is reached through all.
        try:
            file.read(1, window=((file.height - 1, file.height), (file.width - 1, file.width)))
        except RasterioError as error:
            raise _damaged(path, error.__cause__ or error) from None


def _no_data_codes(file: Any) -> tuple[np.float32, ...]:
    scaled, kind = (file.scales[0], file.offsets[0]) != (1, 0), np.dtype(file.dtypes[0])
    if file.nodata is None:
        extremes = (np.iinfo(kind).min, np.iinfo(kind).max) if scaled and kind.kind in "iu" else ()
        return tuple(np.float32(code) for code in extremes if abs(code) > GREATEST_VALUE)
    needed = abs(file.nodata) < 1e38 and (scaled or LEAST_VALUE <= file.nodata <= GREATEST_VALUE)
    return (np.float32(file.nodata),) if needed else ()


def _is_input(name: str) -> bool:
    """QGIS leaves overviews and statistics beside a grid, but an .aux.xml can also change how it is read."""
    if name.endswith(".aux.xml"):
        with open(name, "rb") as file:
            return bool(
                re.search(
                    rb"<(SRS|GeoTransform|NoDataValue|Scale|Offset|UnitType)|key=.units?.>", file.read(), re.I
                )
            )
    return not name.endswith(".ovr")


def _stated_unit(file: Any, tiles: list[Path]) -> str:
    tags = {key.casefold(): value for key, value in (file.tags() | file.tags(1)).items()}
    unit = file.units[0] or tags.get("units") or tags.get("unit") or ""
    if not unit and file.crs and len(axes := CRS.from_wkt(file.crs.to_wkt()).axis_info) == 3:
        unit = axes[2].unit_name
    if (
        not unit
        and tiles
        and file.driver == "VRT"
        and tiles[0].suffix.casefold() in (".tif", ".tiff", ".vrt")
    ):
        with _open(tiles[0]) as tile:
            return _stated_unit(tile, tiles[1:])
    return unit.strip().casefold()


@dataclass(frozen=True, eq=False)
class _Band:
    path: Path
    codes: tuple[
        np.float32, ...
    ]  # Stored values that mean no data, and that the range of values would let by.
    scale: float
    offset: float
    factor: float  # To metres or minutes.
    masked: bool
    quantity: Quantity

    def read(self, rows: slice, columns: slice) -> np.ndarray:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        try:
            with _borrow(self) as file:
                values = file.read(1, window=window, out_dtype="float32")
                hidden = file.read_masks(1, window=window) == 0 if self.masked else None
        except RasterioError as error:
            raise _damaged(self.path, error.__cause__ or error) from None
        if hidden is not None:
            values[hidden] = np.nan
        for code in self.codes:
            np.copyto(values, _NAN, where=values == code)
        if (self.scale, self.offset) != (1, 0):
            values = (values.astype(float) * self.scale + self.offset).astype(np.float32)
        return to_metric(values, self.quantity, self.factor)


_idle: list[tuple[_Band, Any]] = []
_lock = threading.Lock()


@contextmanager
def _borrow(band: _Band) -> Iterator[Any]:
    """An open file for this thread alone. Files stay open between windows: a text grid is slow to seek afresh."""
    with _lock:
        waiting = [position for position, (owner, _) in enumerate(_idle) if owner is band]
        file = _idle.pop(waiting[-1])[1] if waiting else None
    file = file or _open(band.path)
    try:
        yield file
    finally:
        with _lock:
            _idle.append((band, file))
            if len(_idle) > MOST_IDLE_FILES:
                _idle.pop(0)[1].close()


@contextmanager
def reading() -> Iterator[None]:
    """Bound GDAL's cache, and close every raster at the end so that Windows lets a model overwrite it."""
    try:
        with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), catch_warnings():
            simplefilter("ignore", NotGeoreferencedWarning)
            yield
    finally:
        with _lock:
            while _idle:
                _idle.pop()[1].close()
