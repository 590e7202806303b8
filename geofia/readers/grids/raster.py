"""Any raster that GDAL reads, decoded a window at a time."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags

from geofia.errors import InputError
from geofia.readers.grids import sparse, text_grid
from geofia.readers.grids.band import Band, Raster, as_raster
from geofia.readers.grids.handles import Handles, opened
from geofia.readers.grids.header import Header, check_layout, one_unit, read_header
from geofia.readers.grids.references import Virtual, is_index, read_virtual
from geofia.readers.grids.units import Quantity
from geofia.study.in_memory import InMemory
from geofia.study.model import Settings


def read_grid(source: Path | InMemory, settings: Settings, quantity: Quantity | None) -> Raster:
    """Open and check one grid. With no quantity it is only to be described. Raises InputError."""
    if isinstance(source, InMemory):
        from geofia.readers.grids.arrays import array_band

        return as_raster(array_band(source), settings, quantity)
    return as_raster(_file_band(source), settings, quantity)


def _file_band(path: Path) -> Band:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name; paths start at the study file's folder.")
    if is_index(path):
        raise InputError(f"{path} is an index of tiles, where one grid is needed. Name a tile.")
    virtual = read_virtual(path)
    for side in (".msk", ".ovr"):  # GDAL opens these unasked, and they may be virtual too.
        read_virtual(Path(f"{path}{side}"))
    handles = Handles(path, virtual.xml if virtual else "")
    with handles.borrow() as file:
        check_layout(path, file)
        header = read_header(path, file)
        header = _with_tiles(path, header, virtual) if virtual else header
        alpha = [index for index, kind in enumerate(file.colorinterp, 1) if kind == ColorInterp.alpha]
        masked = MaskFlags.per_dataset in file.mask_flag_enums[0]
        return Band(
            source=path,
            transform=file.transform,
            shape=file.shape,
            crs=file.crs,
            read=partial(_read, handles, masked, alpha),
            scale=file.scales[0],
            offset=file.offsets[0],
            block=file.block_shapes[0],
            seekable=file.driver not in text_grid.DRIVERS and not header.account,
            filled=None if masked or alpha else _filled(handles, file, virtual),
            **header._asdict(),
        )


def _with_tiles(path: Path, own: Header, virtual: Virtual) -> Header:
    """A virtual raster passes on its tiles' values, but none of what they state."""
    tiles = []
    for tile in () if virtual.raw else virtual.tiles:
        with opened(tile) as file:
            tiles.append(read_header(tile, file))
            if file.scales[0] != 1 and "<Scale" not in virtual.xml:
                raise InputError(
                    f"{path} leaves out the scale of its tile {tile.name}. Name the tiles themselves."
                )
    rescaled = "<ScaleRatio" in virtual.xml or "<ScaleOffset" in virtual.xml or "PixelFunction" in virtual.xml
    passed = [] if rescaled else tiles
    return Header(
        kind=np.result_type(*{tile.kind for tile in passed}) if passed and own.kind.kind == "f" else own.kind,
        no_data=tuple({code for each in (own, *passed) for code in each.no_data if not np.isnan(code)}),
        unit=one_unit(path, [each.unit for each in (own, *passed) if each.unit]),
        height_unit=own.height_unit
        or one_unit(path, [tile.height_unit for tile in passed if tile.height_unit]),
        files=tuple(
            dict.fromkeys((path, *filter(Path.is_file, virtual.tiles), *(f for t in tiles for f in t.files)))
        ),
        account=tuple(account for tile in tiles for account in tile.account),
    )


def _filled(handles: Handles, file: Any, virtual: Virtual | None) -> Any:
    if file.width * file.height < sparse.LEAST_CELLS:
        return None
    if virtual and virtual.boxes is not None:
        filled = sparse.filled_by_boxes(virtual.boxes, file.width, file.block_shapes[0][1])
        return lambda _: filled
    return partial(sparse.filled_in_tiff, handles.path, handles.borrow) if file.driver == "GTiff" else None


def _read(handles: Handles, masked: bool, alpha: list[int], rows: slice, columns: slice) -> np.ndarray:
    window = ((rows.start, rows.stop), (columns.start, columns.stop))
    with handles.borrow() as file:
        values: np.ndarray = file.read(1, window=window, out_dtype="float32")
        if masked:
            values[file.read_masks(1, window=window) == 0] = np.nan
        for index in alpha:  # GDAL's own mask heeds only an alpha band of small integers.
            values[~(file.read(index, window=window) > 0)] = np.nan
    return values
