"""Where QGIS keeps a user's plugins, and its note of which are turned on."""

import os
import re
import sys
from pathlib import Path

from geofia.errors import InputError, nearest

_VERSIONS = ("QGIS3", "QGIS4")


def _homes() -> list[Path]:
    """Each `profiles` folder that there is; or, if QGIS has never been started, the one that it will make."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom, "profiles")]
    if sys.platform == "win32":
        bases = [Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")]
    elif sys.platform == "darwin":
        bases = [Path.home() / "Library/Application Support"]
    else:
        flatpak = Path.home() / ".var/app/org.qgis.qgis/data"
        bases = [Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"), flatpak]
    homes = [base / "QGIS" / version / "profiles" for base in bases for version in _VERSIONS]
    return [home for home in homes if home.is_dir()] or homes[:1]


def _opened_at_start(home: Path) -> str:
    file = home / "profiles.ini"
    text = file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
    settings = dict(re.findall(r'^(\w+)="?(.*?)"?\s*$', text, re.M))
    # QGIS opens the last one closed (policy 0), unless told otherwise.
    keys = ["lastProfile"] * (settings.get("selectionPolicy", "0") == "0") + ["defaultProfile"]
    return next(
        (settings[key] for key in keys if settings.get(key) and (home / settings[key]).is_dir()), "default"
    )


def find_profiles(name: str | None) -> list[Path]:
    """The folder of the profile, in each QGIS that has it. `name` may be that folder itself."""
    homes = _homes()
    if not name:
        return [home / _opened_at_start(home) for home in homes]
    if Path(name).name != name:
        return [Path(name).absolute()]
    if found := [home / name for home in homes if (home / name).is_dir()]:
        return found
    known = [each.name for home in homes for each in home.glob("*") if each.is_dir()]
    raise InputError(
        f"--profile: QGIS has no profile '{name}'. {nearest(name, known) if known else 'Start it once.'}"
    )


def turn_on(profile: Path, plugin: str) -> None:
    """Tick the plugin in the profile's settings. Their other bytes stay as they are."""
    version = next((each for each in _VERSIONS if each in profile.parts), _VERSIONS[0])
    # On macOS Qt names the folder after the organisation's domain.
    file = profile / ("qgis.org" if sys.platform == "darwin" else "QGIS") / f"{version}.ini"
    data = file.read_bytes() if file.is_file() else b""
    end = b"\r\n" if b"\r\n" in data else b"\n"
    section = re.search(rb"^\[PythonPlugins\]\r?\n((?:[^\[\n].*\n?|\n)*)", data, re.M)
    ticked = f"{plugin}=true".encode() + end
    if section:
        others = re.sub(rb"(?m)^" + plugin.encode() + rb"=.*\n?", b"", section[1])
        data = data[: section.start(1)] + ticked + others + data[section.end(1) :]
    else:
        data += end + b"[PythonPlugins]" + end + ticked
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(".geofia")
    draft.write_bytes(data)
    draft.replace(file)
