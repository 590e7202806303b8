import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyogrio
import pyproj
import pytest
import rasterio

from geofia.network import proj_offline, rasters_offline, vectors_offline


@pytest.fixture
def server(monkeypatch):
    """A web server on this machine that has nothing, and notes in `asked` what it is asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Handler) as started:
        started.asked, started.url = [], f"http://127.0.0.1:{started.server_port}"
        threading.Thread(target=started.serve_forever, args=(0.01,), daemon=True).start()
        yield started
        started.shutdown()


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "/vsicurl_streaming/"])
def test_gdal_asks_for_nothing(server, prefix):
    with rasters_offline(), pytest.raises(rasterio.RasterioIOError):
        rasterio.open(f"{prefix}{server.url}/a.tif")
    with vectors_offline(), pytest.raises(pyogrio.errors.DataSourceError):
        pyogrio.read_info(f"{prefix}{server.url}/a.geojson")
    assert server.asked == []


def test_the_caller_has_the_network_afterwards(server):
    script = f"""
import pyogrio, rasterio
from geofia.network import rasters_offline, vectors_offline
with rasters_offline(), vectors_offline(), vectors_offline():
    pass
for read, name in ((rasterio.open, "b.tif"), (pyogrio.read_info, "b.geojson")):
    try:
        read("{server.url}/" + name)
    except Exception:
        pass
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
    assert {"/b.tif", "/b.geojson"} <= set(server.asked)


def test_proj_is_offline_only_within():
    pyproj.network.set_network_enabled(True)
    try:
        with proj_offline():
            assert not pyproj.network.is_network_enabled()
        assert pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(False)


def test_importing_changes_nothing_for_the_process():
    script = """
import csv, importlib, logging, os, pkgutil
import matplotlib, numpy, pandas, pyogrio, pyproj, rasterio
pyproj.network.set_network_enabled(True)
def state():
    return (
        pyproj.network.is_network_enabled(), dict(os.environ), csv.field_size_limit(), numpy.geterr(),
        dict(dict.items(matplotlib.rcParams)),
        list(logging.root.handlers), logging.root.level,
        pyogrio.get_gdal_config_option("GDAL_HTTP_PROXY"), rasterio.env.get_gdal_config("GDAL_HTTP_PROXY"),
    )
before = state()
import geofia
for module in pkgutil.walk_packages(geofia.__path__, "geofia."):
    if not module.name.startswith(("geofia.qgis_plugin", "geofia.__main__", "geofia.portfolio.batch")):
        importlib.import_module(module.name)
after = state()
assert before == after, [(a, b) for a, b in zip(before, after) if a != b]
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]
