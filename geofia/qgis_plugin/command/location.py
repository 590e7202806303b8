"""Which GeoFIA to run: the one that installed the plugin, or the one set up from the wheel that it carries."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from pathlib import Path

from qgis.core import QgsApplication

PLUGIN = Path(__file__).resolve().parent.parent
READY = "geofia-ready"  # In an environment, once its set-up has finished.
_MAIN = "import sys; sys.path[:0] = {!r}; from geofia.cli.main import main; main()"


class NotSetUp(Exception):
    """There is no GeoFIA to run. The message says what to do."""


def wheel() -> Path | None:
    return next(PLUGIN.glob("geofia-*.whl"), None)


def fingerprint(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def environment() -> Path:
    """On Windows a profile roams between computers, and its path leaves little of the 260 letters allowed."""
    profile = Path(QgsApplication.qgisSettingsDirPath())
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local, "GeoFIA", profile.name)
    return profile / "geofia-environment"


def python_of(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def geofia_command() -> list[str]:
    """Raises NotSetUp."""
    if carried := wheel():
        ready, python, paths = environment() / READY, python_of(environment()), []
        if not (
            python.exists() and ready.is_file() and ready.read_text(encoding="utf-8") == fingerprint(carried)
        ):
            raise NotSetUp("GeoFIA is not set up yet. Open Plugins > GeoFIA, and press Set up.")
    else:
        try:
            record = json.loads((PLUGIN / "geofia.json").read_text(encoding="utf-8"))
            python, paths = Path(record["python"]), [record["path"]] if record["path"] else []
            python.stat()
        except (OSError, ValueError, KeyError):
            raise NotSetUp(
                "The GeoFIA that installed this plugin has been moved or removed. Install the plugin again: "
                "from its ZIP file, or with the command: geofia qgis-plugin"
            ) from None
    return [str(python), "-P", "-c", _MAIN.format(paths)]
