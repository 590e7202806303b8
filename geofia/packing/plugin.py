"""The plugin's folder, as QGIS wants it."""

import json
import shutil
import site
import sys
from pathlib import Path

from geofia import __version__
from geofia.errors import InputError
from geofia.packing.profiles import turn_on
from geofia.packing.wheel import PACKAGE, WHEEL_NAME, files_under, own_wheel, zipped

FOLDER = "geofia_qgis"
RECORD = "geofia.json"  # Which GeoFIA to run.


def _files() -> dict[str, bytes]:
    files = files_under(PACKAGE / "qgis_plugin", FOLDER)
    about = f"{FOLDER}/metadata.txt"
    return files | {about: files[about].replace(b"{version}", __version__.encode())}


def _this_geofia() -> dict[str, str]:
    """The plugin drops PYTHONPATH, so a package outside this Python's own folders is recorded too."""
    usual = [Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())]
    return {"python": sys.executable, "path": "" if PACKAGE.parent in usual else str(PACKAGE.parent)}


def install(profile: Path) -> Path:
    """Put the plugin in a QGIS profile, in place of any earlier copy, and turn it on."""
    folder = profile / "python" / "plugins" / FOLDER
    staging = profile / "python" / f".{FOLDER}"  # Outside `plugins`, where QGIS would take it for another.
    try:
        shutil.rmtree(staging, ignore_errors=True)
        for name, content in (_files() | {f"{FOLDER}/{RECORD}": json.dumps(_this_geofia()).encode()}).items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(content)
        folder.parent.mkdir(exist_ok=True)
        if folder.exists():
            folder.rename(staging / "earlier")
        (staging / FOLDER).rename(folder)
        turn_on(profile, FOLDER)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Close QGIS and try again, or choose another --profile."
        ) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return folder


def pack(target: Path) -> Path:
    """Write the ZIP file, or one in the folder named. It names no path of this computer."""
    target = target / f"{FOLDER}.{__version__}.zip" if target.is_dir() else target
    if target.suffix.casefold() != ".zip":
        raise InputError(f"--zip: {target} must end in .zip, or QGIS will not take it.")
    data = zipped(_files() | {f"{FOLDER}/{WHEEL_NAME}": own_wheel()})
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(data)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(f"--zip: {target} cannot be written: {error.strerror}. Choose another.") from None
    return target
