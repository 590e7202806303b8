"""The QGIS plugin: a thin window onto the `geofia` command.

It is installed as `geofia_qgis` and runs in QGIS's own Python, 3.9 or later. It imports nothing of GeoFIA.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
