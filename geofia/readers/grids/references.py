"""Rasters that only point at other files: virtual rasters (VRT) and tile indexes. All must be files on this machine."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from geofia.errors import InputError
from geofia.folders import in_any_case, plainly_named
from geofia.network import is_remote, vectors_offline
from geofia.text import decode

_INDEX_SUFFIXES = (".gti.gpkg", ".gti.fgb", ".gti.parquet")
_MOST_BYTES, _MOST_DEPTH = 50_000_000, 8
_SOURCES = ("sourcefilename", "sourcedataset")


class Virtual(NamedTuple):
    xml: str  # For GDAL: every file by its full name, and no data where no tile has any.
    tiles: list[Path]  # Also those of the virtual rasters within it.
    raw: bool  # The tiles are bare numbers, not rasters.
    boxes: np.ndarray | None  # Where each tile lies, in columns and rows.


def _not_local(path: Path, name: str = "") -> InputError:
    pointer = f": it points to {name[:200]}, and GeoFIA uses no network" if name else ""
    return InputError(
        f"{path} is not a raster held in local files{pointer}. Save the data as a GeoTIFF and name that."
    )


def _tile(path: Path, name: str) -> Path:
    if is_remote(name):
        raise _not_local(path, name)
    tile = in_any_case(path.parent / name.strip().replace("\\", "/"))
    if not name.strip() or not tile.exists():
        raise InputError(f"{path} needs the file {tile}, which does not exist. Copy the whole folder.")
    return tile


def _description(path: Path) -> str:
    """The text of a file that describes a raster rather than holding one; else ""."""
    if not path.is_file():
        return ""
    try:
        with path.open("rb") as file:
            head = file.read(2048)
            described = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")) or b"<VRTDataset" in head
            return decode(head + file.read(_MOST_BYTES)) if described else ""
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that holds it."
        ) from None


def read_virtual(path: Path, depth: int = 0) -> Virtual | None:
    """None if the file holds its own values. A description of a web service is refused unopened."""
    if not (text := _description(path)):
        return None
    if "<VRTDataset" not in text or depth > _MOST_DEPTH:
        raise _not_local(path)
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is truncated or damaged ({error}). Copy or export it again.") from None
    tiles = []
    for element in root.iter():
        if element.tag.rpartition("}")[2].casefold() in _SOURCES:
            tiles.append(_tile(path, element.text or ""))
            element.text, element.attrib = str(tiles[-1].absolute()), {"relativeToVRT": "0"}
    within = []
    for tile in dict.fromkeys(tiles):
        if is_index(tile):
            raise InputError(f"{path} points to the tile index {tile.name}. Name the index itself.")
        within += inner.tiles if (inner := read_virtual(tile, depth + 1)) else []
    bands = root.findall("VRTRasterBand")
    kinds = {band.get("subClass", "VRTSourcedRasterBand") for band in bands}
    plain = len(bands) == 1 and kinds == {"VRTSourcedRasterBand"} and not root.get("subClass")
    if plain:
        _leave_gaps_empty(bands[0])
    return Virtual(
        ElementTree.tostring(root, "unicode"),
        list(dict.fromkeys([*tiles, *within])),
        "VRTRawRasterBand" in kinds,
        _boxes(bands[0]) if plain else None,
    )


def _leave_gaps_empty(band: ElementTree.Element) -> None:
    """Without a no-data value, GDAL gives 0 where no tile has data."""
    for hidden in band.findall("HideNoDataValue"):
        band.remove(hidden)
    if not any(each.tag.casefold() == "nodatavalue" for each in band):
        band.set("dataType", "Float32")
        ElementTree.SubElement(band, "NoDataValue").text = "nan"


def _boxes(band: ElementTree.Element) -> np.ndarray | None:
    places = [source.find("DstRect") for source in band if source.tag.casefold().endswith("source")]
    try:
        rects = [
            [each.attrib[key] for key in ("xOff", "yOff", "xSize", "ySize")]
            for each in places
            if each is not None
        ]
        boxes = np.array(rects, float).reshape(len(places), 4)
    except (KeyError, ValueError):
        return None
    return (
        np.hstack([boxes[:, :2] - 1, boxes[:, :2] + boxes[:, 2:] + 1]) if (boxes[:, 2:] > 0).all() else None
    )


def is_index(path: object) -> bool:
    return isinstance(path, Path) and path.name.casefold().endswith(_INDEX_SUFFIXES)


def indexed_tiles(path: Path) -> list[Path]:
    """The tiles of a GDAL tile index, the topmost first."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    if _description(path):
        raise _not_local(path)
    try:
        with vectors_offline(), plainly_named(path.parent) as folder:
            layer = (pyogrio.read_info(folder / path.name, layer=0)["dataset_metadata"] or {}).get(
                "TILE_INDEX_LAYER", 0
            )
            stated = pyogrio.read_info(folder / path.name, layer=layer)["layer_metadata"] or {}
            rows = pyogrio.read_dataframe(folder / path.name, layer=layer, read_geometry=False)
        if unread := [key for key in stated if re.search("SCALE|OFFSET|UNIT|FILTER", key.upper())]:
            raise InputError(
                f"{path} sets {unread[0]}, which GeoFIA does not apply. Save the mosaic as a GeoTIFF."
            )
        if order := stated.get("SORT_FIELD"):
            rising = stated.get("SORT_FIELD_ASC", "YES").upper() in ("YES", "TRUE", "ON", "1")
            rows = rows.sort_values(order, ascending=rising, kind="stable")
        names = rows[stated.get("LOCATION_FIELD", "location")].fillna("").astype(str)
    except (DataSourceError, DataLayerError, KeyError) as error:
        raise InputError(
            f"{path} is not a tile index that can be read ({error}). Name the tiles themselves."
        ) from None
    if names.empty:
        raise InputError(f"{path} lists no tiles. Name the tiles themselves.")
    return [_tile(path, name) for name in names[::-1]]
