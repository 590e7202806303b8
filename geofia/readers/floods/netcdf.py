"""NetCDF files of any layout, opened so that damage becomes a message."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import CRSError

from geofia.errors import InputError

# The NetCDF library may be used by one thread at a time.
_lock = threading.RLock()


class Variable(NamedTuple):
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    attrs: Mapping[str, Any]

    def text(self, name: str) -> str:
        return str(self.attrs.get(name, "")).strip()


class Header(NamedTuple):
    attrs: Mapping[str, Any]
    variables: Mapping[str, Variable]

    def text(self, name: str) -> str:
        return str(self.attrs.get(name, "")).strip()


@contextmanager
def open_netcdf(path: Path) -> Iterator[xr.Dataset]:
    try:
        with _lock, catch_warnings():
            simplefilter("ignore", xr.SerializationWarning)
            data = xr.open_dataset(
                path,
                engine="netcdf4",
                decode_times=False,
                decode_timedelta=False,
                decode_coords=False,
                cache=False,
            )
        try:
            yield data
        finally:
            with _lock:
                data.close()
    except PermissionError as error:
        raise InputError(f"{path} cannot be opened. Close the program that is using it.") from error
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} is cut short, damaged or not a NetCDF file ({cause}). Copy it again, or run the model to its end."
        ) from error


def array(data: xr.Dataset, name: str, at: Mapping[str, int] | None = None) -> np.ndarray:
    """A variable, with NaN for its fill value; or its part `at` those of these dimensions that it has."""
    with _lock:
        return data.variables[name].isel(at or {}, missing_dims="ignore").to_numpy()


def header_of(path: Path) -> Header:
    """What a whole file holds. Several formats ask, so it is read once."""
    status = path.stat()
    return _header(path, status.st_size, status.st_mtime_ns, status.st_ino)


@lru_cache(maxsize=1)
def _header(path: Path, *version: int) -> Header:
    with open_netcdf(path) as data:
        _check_classic(path)
        variables = {
            str(name): Variable(tuple(map(str, each.dims)), each.shape, dict(each.attrs))
            for name, each in data.variables.items()
        }
        return Header(dict(data.attrs), variables)


def _check_classic(path: Path) -> None:
    """The NetCDF library reads what is missing from a classic file as 0, where SciPy notices."""
    with path.open("rb") as file:
        form = file.read(4)
    if form == b"CDF\x05":
        raise InputError(f"{path} is in NetCDF's rare CDF-5 form. Convert it with nccopy -k nc4.")
    if not form.startswith(b"CDF"):
        return
    from scipy.io import netcdf_file

    with catch_warnings(), suppress(ValueError, TypeError, IndexError):
        simplefilter("ignore", RuntimeWarning)  # Of closing a file that failed to open.
        netcdf_file(path).close()
        return
    raise InputError(f"{path} is cut short. Copy it again, or run the model to its end.")


def stated_crs(header: Header, *names: str) -> CRS | None:
    """The CRS of the first of these variables that gives one, as WKT, an EPSG code or CF's parameters."""
    for mapping in (header.variables[name] for name in names if name in header.variables):
        codes = (mapping.text(key).rpartition(":")[2] for key in ("epsg", "EPSG_code"))
        texts = [mapping.text(key) for key in ("crs_wkt", "spatial_ref", "wkt")]
        for text in filter(None, [*texts, *(f"EPSG:{code}" for code in codes if code.strip("0"))]):
            with suppress(CRSError):
                return CRS.from_user_input(text)
        if not mapping.text("epsg"):  # D-Flow FM fills in WGS 84's parameters whatever the model's CRS.
            with suppress(CRSError, KeyError):
                return CRS.from_cf(dict(mapping.attrs))
    return None
