"""The files behind a GIS layer: which formats are read, and whether they are whole and local."""

import codecs
import re
import shutil
import sqlite3
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from geofia.errors import InputError, nearest
from geofia.folders import listing
from geofia.readers.features.opening.table import (
    file_bytes,
)
from geofia.text import FALLBACK_ENCODING, decode, encoding_of, is_utf8
from geofia.warnings import counted

VECTOR_SUFFIXES = (
    *(".gpkg", ".shp", ".geojson", ".json", ".tab", ".mif", ".gdb", ".kml", ".kmz"),
    *(".fgb", ".dxf", ".pbf", ".osm", ".zip"),
)
MOST_UNZIPPED_BYTES = 4_000_000_000
# The first companions of each format cannot be done without.
_NEEDED = {".shp": (".shx", ".dbf"), ".tab": (".map", ".id"), ".mif": (".mid",)}
_OPTIONAL = {
    ".shp": (".prj", ".cpg"),
    ".tab": (".dat", ".dbf", ".ind"),
    ".dbf": (".cpg",),
    ".gpkg": (".gpkg-wal",),
}
# GDAL goes by content, not by name, and these make it fetch what the file points to.
_POINTER = re.compile(rb"<OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg|<OGCAPI|<CSW", re.IGNORECASE)
_LINKED_CRS = re.compile(rb'"crs"\s*:\s*\{(?:[^{}]|\{[^{}]*\})*?"type"\s*:\s*"(?:link|url)', re.IGNORECASE)
# For the same reason a file must be what its name says: other formats fetch a schema, or read other files.
_BEGINS = {
    ".gpkg": rb"\ASQLite format 3",
    ".shp": rb"\A\x27\x0a",
    ".fgb": rb"\Afgb",
    ".pbf": rb"OSMHeader",
    ".osm": rb"<osm",
    ".kml": rb"<(?:\w+:)?(?:kml|Document)",
    ".kmz": rb"\APK",
    ".dxf": rb"SECTION|Binary DXF",
    ".dbf": rb"\A[^<{]",
    **dict.fromkeys((".tab", ".mif"), rb"(?i)version"),
    **dict.fromkeys((".geojson", ".json"), rb"\A[^<\w]*\{"),
}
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
    if suffix in _BEGINS and not re.search(_BEGINS[suffix], head.replace(b"\x00", b"")):
        raise InputError(f"{shown} is damaged, or not the GIS file that its name says. Export it again.")
    if suffix == ".gpkg" and _has_linked_table(path):
        raise InputError(f"{shown} has a table that only points to other data. Export the features again.")
    for needed in _NEEDED.get(suffix, ()):
        if not companion(path, needed) and not (suffix == ".mif" and re.search(rb"(?i)columns\s+0", head)):
            raise InputError(f"{shown} lacks its {needed} file. Copy all of its files into the same folder.")
    if suffix in (".shp", ".dbf", ".tab"):
        _require_whole(path, shown)


def _has_linked_table(path: Path) -> bool:
    query = "SELECT sql FROM sqlite_master WHERE sql LIKE '%VIRTUAL%TABLE%'"
    try:
        with closing(sqlite3.connect(_read_only_uri(path), uri=True)) as base:
            return any(re.search(r"(?i)using\W+virtual", sql) for (sql,) in base.execute(query))
    except sqlite3.Error:
        return False  # GDAL will say what is wrong with it.


def _read_only_uri(path: Path) -> str:
    """A share's server must not stand as the URI's host, which SQLite refuses."""
    return f"file:///{quote(path.absolute().as_posix().removeprefix('/'), safe='/:')}?immutable=1"


def _require_whole(path: Path, shown: str) -> None:
    """GDAL reads a missing end as features without geometry or values, and stops at the shorter of two files."""
    counts = {}
    for file in files_of(path):
        head, stated, suffix = _head(file, 32).ljust(32, b"\xff"), 0, file.suffix.lower()
        if suffix in (".shp", ".shx"):
            stated = 2 * struct.unpack_from(">I", head, 24)[0]
            if suffix == ".shx":
                counts["shapes"] = (stated - 100) // 8
        elif suffix in (".dbf", ".dat"):
            counts["rows"], start, length = struct.unpack_from("<IHH", head, 4)
            stated, table = start + counts["rows"] * length, file
        elif suffix == ".id":
            counts["shapes"] = file.stat().st_size // 4
        if file.stat().st_size < stated:
            raise InputError(f"{shown}: {file.name} is cut short or damaged. Copy or export it again.")
    if len(set(counts.values())) > 1:
        raise InputError(
            f"{shown} has {counted(counts['shapes'], 'shape')} but {table.name} has "
            f"{counted(counts['rows'], 'row')}, so which row belongs to which shape cannot be known. It may "
            "have been edited in a spreadsheet. Export the layer again."
        )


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
