"""The files behind a GIS layer: which formats are read, and whether they are whole and local."""

import codecs
import re
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geofia.errors import InputError, nearest
from geofia.folders import listing
from geofia.readers.features.opening.table import (
    file_bytes,
)
from geofia.text import FALLBACK_ENCODING, decode, encoding_of, is_utf8

VECTOR_SUFFIXES = (
    *(".gpkg", ".shp", ".geojson", ".json", ".tab", ".mif", ".gdb", ".kml", ".kmz"),
    *(".fgb", ".dxf", ".pbf", ".osm", ".zip"),
)
MOST_UNZIPPED_BYTES = 4_000_000_000
# The first companions of each format cannot be done without.
_NEEDED = {".shp": (".shx", ".dbf"), ".tab": (".map", ".id"), ".mif": (".mid",)}
_OPTIONAL = {".shp": (".prj", ".cpg"), ".tab": (".dat", ".dbf"), ".dbf": (".cpg",), ".gpkg": (".gpkg-wal",)}
# GDAL goes by content, not by name, and these make it fetch what the file points to.
_POINTER = re.compile(rb"<OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg|<OGCAPI|<CSW", re.IGNORECASE)
_LINKED_CRS = re.compile(rb'"crs"\s*:\s*\{(?:[^{}]|\{[^{}]*\})*?"type"\s*:\s*"(?:link|url)', re.IGNORECASE)
_DBF_UNSTATED = (0, 0x57)  # Language bytes that many programs write whatever the encoding.


def companion(path: Path, suffix: str) -> Path | None:
    names = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((name for name in names if name.is_file()), None)


def files_of(path: Path) -> tuple[Path, ...]:
    """Every file that the layer is read from."""
    if path.is_dir():
        return tuple(sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock"))
    suffix = path.suffix.lower()
    others = (companion(path, each) for each in (*_NEEDED.get(suffix, ()), *_OPTIONAL.get(suffix, ())))
    return (path, *(other for other in others if other))


def require_file(path: Path) -> None:
    if not path.exists():
        kinds = (*VECTOR_SUFFIXES, ".csv", ".xlsx", path.suffix.lower())
        beside = [each.name for each in listing(path.parent) if each.suffix.lower() in kinds]
        hint = nearest(path.name, beside) if beside else "Check the name and the folder."
        raise InputError(f"{path} does not exist. {hint}")


@contextmanager
def datasets(path: Path) -> Iterator[list[Path]]:
    """The checked datasets that GDAL may open for this path: itself, or those in a zip, unpacked aside."""
    require_file(path)
    suffix = path.suffix.lower()
    if suffix not in (*VECTOR_SUFFIXES, ".dbf") or (path.is_dir() and suffix != ".gdb"):
        raise InputError(
            f"{path} is not in a format that is read. Give a GeoPackage, Shapefile (.shp or .zip), GeoJSON, "
            "MapInfo, File Geodatabase, KML, FlatGeobuf, DXF, OpenStreetMap, .csv or .xlsx file."
        )
    with tempfile.TemporaryDirectory(prefix="geofia-", ignore_cleanup_errors=True) as aside:
        try:
            found = _unzip(path, Path(aside)) if suffix == ".zip" else [path.absolute()]
            for each in found:
                _check(each, f"{path} ({each.name})" if suffix == ".zip" else str(path))
            found = [_openable(each, Path(aside) / f"copy{number}") for number, each in enumerate(found)]
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None
        yield found


def _unzip(path: Path, folder: Path) -> list[Path]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if "__MACOSX" not in each.filename]
            inner = [suffix for suffix in VECTOR_SUFFIXES if suffix not in (".zip", ".json")]
            if not any(f"{suffix}/" in f"{each.filename.lower()}/" for each in members for suffix in inner):
                raise InputError(f"{path} holds no Shapefile or other GIS layer.")
            if sum(each.file_size for each in members) > MOST_UNZIPPED_BYTES:
                raise InputError(f"{path} unzips to over {MOST_UNZIPPED_BYTES // 10**9} GB. Unzip it first.")
            archive.extractall(folder, members)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{path} cannot be unzipped ({error}). Download or zip it again.") from None
    return [each for each in sorted(folder.rglob("*")) if each.suffix.lower() in inner]


def _check(path: Path, shown: str) -> None:
    if path.is_dir():
        return
    suffix = path.suffix.lower()
    head = _head(path, 4096)
    if not head:
        raise InputError(f"{shown} is empty. Export it again.")
    if _POINTER.search(head) or (suffix == ".tab" and re.search(rb"(?i)IsSeamless|create\s+view", head)):
        raise InputError(f"{shown} only points to other data. Export the features to a GeoPackage.")
    for needed in _NEEDED.get(suffix, ()):
        if not companion(path, needed) and not (suffix == ".mif" and re.search(rb"(?i)columns\s+0", head)):
            raise InputError(f"{shown} lacks its {needed} file. Copy all of its files into the same folder.")
    # GDAL reads the missing end of these as features without geometry or values, or leaves them out.
    for file in files_of(path) if suffix in (".shp", ".dbf", ".tab") else ():
        head, stated = _head(file, 32).ljust(32, b"\xff"), 0
        if file.suffix.lower() in (".shp", ".shx"):
            stated = 2 * struct.unpack_from(">I", head, 24)[0]
        elif file.suffix.lower() in (".dbf", ".dat"):
            records, start, length = struct.unpack_from("<IHH", head, 4)
            stated = start + records * length
        if file.stat().st_size < stated:
            raise InputError(f"{shown}: {file.name} is cut short or damaged. Copy or export it again.")


def require_all_rows(path: Path, features: int) -> None:
    """GDAL stops quietly at the end of the shorter of a MIF and its MID."""
    values = companion(path, ".mid") if path.suffix.lower() == ".mif" else None
    if values and (rows := len(values.read_bytes().rstrip(b"\r\n\x1a").splitlines())) and rows != features:
        raise InputError(
            f"{path.name} has {features:,} features but {values.name} has {rows:,} rows, so one is cut short "
            "or damaged. Copy or export them again."
        )


def _head(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _openable(path: Path, folder: Path) -> Path:
    """The dataset; or a copy, where it is JSON in another encoding or pyogrio takes its path for a URL."""
    copy = folder / re.sub("[!;?#]", "_", path.name)
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json") or (path.is_file() and _head(path, 99).lstrip().startswith(b"{")):
        data = file_bytes(path)
        plain = data if encoding_of(data) == "utf-8" else decode(data).encode("utf-8")
        if _LINKED_CRS.search(plain) or _POINTER.search(plain[:4096]):
            raise InputError(f"{path} links to its CRS or data elsewhere. Export it with an EPSG code.")
        if plain is not data:
            folder.mkdir()
            copy.write_bytes(plain)
            return copy
    if "!" not in str(path) and not re.search(r"[;?]", str(path)):
        return path
    target = copy if path.is_dir() else folder
    target.mkdir(parents=True)
    for file in files_of(path):
        shutil.copyfile(file, target / re.sub("[!;?#]", "_", file.name))
    return copy


def dbf_encoding(path: Path) -> tuple[str | None, bool]:
    """A Shapefile's encoding (None to leave it to GDAL), and whether that is only assumed."""
    table = companion(path, ".dbf") if path.suffix.lower() in (".shp", ".dbf") else None
    if table is None:
        return None, False
    stated = decode(page.read_bytes()).strip() if (page := companion(path, ".cpg")) else ""
    stated = re.sub(r"(?i)^(?:ansi |oem )?(\d{3,4}|65001)$", r"cp\1", stated)
    try:
        encoding = codecs.lookup(re.sub(r"^8859-?", "iso-8859-", stated)).name
    except (LookupError, ValueError):
        encoding = ""
    if encoding and encoding != "utf-8":
        return encoding.upper().replace("ISO8859", "ISO-8859").replace("EUC_", "EUC-"), False
    data = table.read_bytes()
    if not encoding and data[29] not in _DBF_UNSTATED:
        return None, False
    records = data[struct.unpack_from("<H", data, 8)[0] :]
    # A text cut at its column's width may end in half a letter.
    if is_utf8(records) or (encoding and not records.decode("utf-8", "ignore").isascii()):
        return "UTF-8", False
    return FALLBACK_ENCODING.upper(), True
