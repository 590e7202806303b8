"""A grid held in memory: an xarray DataArray."""

from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from geofia.errors import InputError
from geofia.readers.grids.band import Band, check_size
from geofia.readers.grids.units import is_blank
from geofia.study.in_memory import InMemory

_NAMES = {
    "x": ("x", "lon", "longitude", "easting", "east"),
    "y": ("y", "lat", "latitude", "northing", "north"),
}
_EVEN_WITHIN = 0.01  # Of a cell.
_NO_DATA_KEYS = ("_FillValue", "missing_value", "nodata", "nodatavals")


def array_band(source: InMemory) -> Band:
    """Cell centres come from the coordinates; CRS, unit, scale and no-data from the attributes, as CF names them."""
    import xarray as xr

    array = source.data
    if not isinstance(array, xr.DataArray):
        raise InputError(
            f"{source} is a {type(array).__name__}. Give one xarray DataArray, with x and y coordinates."
        )
    x, y = _dimension(source, array, "x"), _dimension(source, array, "y")
    if more := {name: size for name, size in array.sizes.items() if name not in (x, y) and size != 1}:
        name, size = next(iter(more.items()))
        raise InputError(
            f"{source} has {size} values along '{name}', but a grid of peaks has one in each cell. Choose one, "
            f'or take the peaks with .max("{name}").'
        )
    array = array.squeeze([name for name in array.dims if name not in (x, y)]).transpose(y, x)
    if array.dtype.kind not in "fiub":
        raise InputError(f"{source} holds {array.dtype} values. Give numbers; for times, hours.")
    check_size(source, *array.shape)
    (left, across), (top, down) = _spacing(source, array[x]), _spacing(source, array[y])
    if down > 0:  # North goes up, as in a file, so that a point on a cell's edge falls the same way.
        array, top, down = array[::-1], top + down * array.shape[0], -down
    variable, attrs, crs = array.variable, array.attrs, _crs(source, array)
    unit = next((str(attrs[key]) for key in attrs if str(key).casefold() in ("units", "unit")), "")
    try:
        no_data = [
            float(code) for key in _NO_DATA_KEYS for code in np.ravel(attrs.get(key, ())) if code is not None
        ]
        scale, offset = float(attrs.get("scale_factor", 1)), float(attrs.get("add_offset", 0))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{source} has a no-data value, scale or offset that is not a number ({error})."
        ) from None

    def read(rows: slice, columns: slice) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.array(variable[rows, columns].values, np.float32, order="C")

    return Band(
        source=source,
        transform=Affine(across, 0, left, 0, down, top),
        shape=(array.shape[0], array.shape[1]),
        crs=crs,
        read=read,
        kind=array.dtype,
        no_data=tuple(no_data),
        unit="" if is_blank(unit) else unit,
        height_unit=crs.axis_info[2].unit_name if crs and len(crs.axis_info) == 3 else "",
        scale=scale,
        offset=offset,
    )


def _dimension(source: InMemory, array: Any, axis: str) -> str:
    for name in array.dims:
        if name in array.coords and (
            str(name).casefold() in _NAMES[axis] or str(array[name].attrs.get("axis")).casefold() == axis
        ):
            return name
    raise InputError(
        f"{source} does not say where it lies: none of its dimensions {array.dims} is '{axis}' with coordinates. "
        "Give it x and y coordinates at the cells' centres."
    )


def _spacing(source: InMemory, coordinate: Any) -> tuple[float, float]:
    """The outer edge of the first cell, and the step from cell to cell."""
    if coordinate.dtype.kind in "fiu" and coordinate.size > 1:
        centres = coordinate.to_numpy().astype(float)
        step = (centres[-1] - centres[0]) / (len(centres) - 1)
        if abs(centres - centres[0] - step * np.arange(len(centres))).max() < _EVEN_WITHIN * abs(step):
            return centres[0] - step / 2, step
    raise InputError(
        f"{source}: its '{coordinate.name}' coordinates must be two or more evenly spaced cell centres, in order. "
        "Flood grids are never resampled, so give the model's own, as 64-bit numbers."
    )


def _crs(source: InMemory, array: Any) -> CRS | None:
    """From a grid mapping such as rioxarray's `spatial_ref`, or an attribute `crs`."""
    mapping = array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping")
    holders = [array.coords[name].attrs for name in (mapping, "spatial_ref", "crs") if name in array.coords]
    try:
        for attrs in (*holders, array.attrs):
            if stated := next(
                (attrs[key] for key in ("crs_wkt", "spatial_ref", "crs") if attrs.get(key)), None
            ):
                return CRS.from_user_input(stated)
            if "grid_mapping_name" in attrs:
                return CRS.from_cf(attrs)
    except CRSError as error:
        raise InputError(
            f"{source} states a CRS that is not understood ({error}). Give it as 'EPSG:28356'."
        ) from None
    return None
