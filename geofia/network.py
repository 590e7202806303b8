"""A study uses no network, whatever the calling program has turned on; and it leaves that program's settings alone.

PROJ, rasterio's GDAL and pyogrio's GDAL are three libraries, each with settings of its own.
"""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyproj.network import is_network_enabled, set_network_enabled

# No remote file has this name, and curl knows no such kind of proxy, so a request fails before it connects.
_GDAL_OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
}
_lock = threading.Lock()
_callers_settings: list[dict[str, Any]] = []  # One for each reader at work; the first is what to put back.


def is_remote(name: str) -> bool:
    """Whether GDAL would take a name, found inside a file, for a web address or a virtual file system."""
    return re.search(r"://|^\s*/vsi|[:\"]/vsi|^\s*(https?|ftp):", name, re.I) is not None


@contextmanager
def proj_offline() -> Iterator[None]:
    """PROJ fetches no datum grid on this thread. Each thread has a setting of its own, so wrap each use."""
    if not is_network_enabled():
        yield
        return
    set_network_enabled(False)
    try:
        yield
    finally:
        set_network_enabled(True)


@contextmanager
def rasters_offline(**options: Any) -> Iterator[None]:
    """Wrap each opening and reading of a raster, on the thread that does it. `options` are more for GDAL."""
    import rasterio

    with rasterio.Env(**_GDAL_OFFLINE, **options):
        yield


@contextmanager
def vectors_offline() -> Iterator[None]:
    """Wrap each call of pyogrio on a user's file. Its settings are the whole process's, so the last out resets them."""
    import pyogrio

    with _lock:
        _callers_settings.append({key: pyogrio.get_gdal_config_option(key) for key in _GDAL_OFFLINE})
        pyogrio.set_gdal_config_options(_GDAL_OFFLINE)
    try:
        yield
    finally:
        with _lock:
            pyogrio.set_gdal_config_options(_callers_settings.pop())
