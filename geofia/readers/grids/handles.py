"""Open rasters: each is lent to one thread at a time, and none can reach the network."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import rasterio
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from geofia.errors import InputError
from geofia.network import rasters_offline

# Each block is decoded once, so GDAL's cache, by default 5% of memory, would only fill up.
CACHE_BYTES = 32 * 2**20
MOST_IDLE_FILES = 64
# GDAL guesses whether a text grid holds integers, and would then read "nan" or "5e-1" as one.
_AS_DECIMALS = {"AAIGRID_DATATYPE": "Float64", "GRASSASCIIGRID_DATATYPE": "Float64"}

_idle: list[tuple["Handles", Any]] = []
_lock = threading.Lock()


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is truncated or damaged ({cause}). Copy or export it again.")


@contextmanager
def opened(path: Path, **options: str) -> Iterator[Any]:
    """The raster, closed at the end. `options` are GDAL's settings."""
    with rasters_offline(**_AS_DECIMALS, **options), _open(path) as file:
        yield file


def _open(path: Path, xml: str = "") -> Any:
    try:
        return rasterio.open(xml or path)
    except (RasterioError, CRSError, UnicodeError, ValueError) as error:
        cause = str(error).replace(xml, path.name) if xml else error
        raise InputError(
            f"{path} is not a raster that GDAL reads, or is truncated or damaged ({cause}). Copy or export it again."
        ) from None


@dataclass(frozen=True, eq=False)
class Handles:
    path: Path
    xml: str = ""  # A virtual raster's text, to open in place of the file.

    @contextmanager
    def borrow(self) -> Iterator[Any]:
        """An open file for this thread alone. Files stay open between windows: a text grid is slow to seek afresh."""
        with _lock:
            waiting = [position for position, (owner, _) in enumerate(_idle) if owner is self]
            file = _idle.pop(waiting[-1])[1] if waiting else None
        with rasters_offline(**_AS_DECIMALS):
            file = file or _open(self.path, self.xml)
            try:
                yield file
            except RasterioError as error:
                raise damaged(self.path, error.__cause__ or error) from None
            finally:
                with _lock:
                    _idle.append((self, file))
                    if len(_idle) > MOST_IDLE_FILES:
                        _idle.pop(0)[1].close()


@contextmanager
def reading() -> Iterator[None]:
    """Bound GDAL's cache, and close every raster at the end so that Windows lets a model overwrite it."""
    try:
        with rasters_offline(GDAL_CACHEMAX=CACHE_BYTES), catch_warnings():
            simplefilter("ignore", NotGeoreferencedWarning)
            yield
    finally:
        with _lock:
            while _idle:
                _idle.pop()[1].close()
