"""A wheel of the GeoFIA that is running, made from its own files: it needs no build tool and no network."""

import base64
import csv
import hashlib
import io
import tomllib
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import geofia
from geofia.errors import InputError

PACKAGE = Path(geofia.__file__).resolve().parent
WHEEL_NAME = f"geofia-{geofia.__version__}-py3-none-any.whl"
_TAGS = "Wheel-Version: 1.0\nGenerator: geofia\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def files_under(source: Path, name: str) -> dict[str, bytes]:
    """A file, or a folder's files, by their names in an archive. Hidden and compiled ones are left out."""
    if source.is_file():
        return {name: source.read_bytes()}
    found = (path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file())
    return {
        f"{name}/{path.as_posix()}": (source / path).read_bytes()
        for path in found
        if not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    }


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same bytes each time, for the same files."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0))
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _from_checkout() -> dict[str, bytes]:
    """What a build would add to the package from beside it."""
    project = PACKAGE.parent / "pyproject.toml"
    if (PACKAGE / "_bundled").is_dir() or not project.is_file():
        return {}
    wheel = tomllib.loads(project.read_text(encoding="utf-8"))["tool"]["hatch"]["build"]["targets"]["wheel"]
    return {
        name: content
        for source, target in wheel["force-include"].items()
        for name, content in files_under(PACKAGE.parent / source, target).items()
    }


def own_wheel() -> bytes:
    installed = next(iter(metadata.distributions(name="geofia")), None)
    if installed is None or installed.version != geofia.__version__:
        raise InputError(
            f"GeoFIA {geofia.__version__} is not installed, so it cannot be packed. Install it with pip."
        )
    about = f"geofia-{geofia.__version__}.dist-info"
    files = files_under(PACKAGE, "geofia") | _from_checkout() | {f"{about}/WHEEL": _TAGS.encode()}
    for name in ("METADATA", "entry_points.txt"):
        files[f"{about}/{name}"] = (installed.read_text(name) or "").encode()
    record = io.StringIO()
    csv.writer(record, lineterminator="\n").writerows(
        [
            *((name, _digest(content), len(content)) for name, content in files.items()),
            (f"{about}/RECORD", "", ""),
        ]
    )
    return zipped(files | {f"{about}/RECORD": record.getvalue().encode()})


def _digest(content: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
