"""What a raster file states about itself. Where it states a thing twice, the two must agree."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS
from rasterio.enums import ColorInterp

from geofia.account import Account
from geofia.crs import horizontal_crs, metres_per_unit, move_points
from geofia.errors import InputError
from geofia.readers.grids import text_grid
from geofia.readers.grids.band import check_size
from geofia.readers.grids.handles import damaged, opened
from geofia.readers.grids.units import is_blank, same_unit
from geofia.sources import apply

_SIDE_FACTS = rb"<(SRS|GeoTransform|NoDataValue|Scale|Offset|UnitType|ColorInterp)|key=.units?.>"
_APART_CELLS = 0.1  # Two statements of where a grid lies that differ by less are one, rounded.
_PADDED = r"^\s*(skipbytes|header offset|\w*gapbytes)\s*=?\s*[1-9]"


class Header(NamedTuple):
    kind: np.dtype
    no_data: tuple[float, ...]
    unit: str
    height_unit: str
    files: tuple[Path, ...]  # Every file that bears on its values.
    account: tuple[Account, ...]


def read_header(path: Path, file: Any) -> Header:
    """Check an open raster against its own size, its body and its side files."""
    check_size(path, *file.shape)
    files = tuple(Path(name) for name in file.files if Path(name).is_file() and _is_input(Path(name)))
    kind, no_data, account = np.dtype(file.dtypes[0].replace("_int16", "64")), [file.nodata], []
    if kind.kind == "c":
        raise InputError(f"{path} holds complex numbers. Export it again as plain numbers.")
    if file.driver in text_grid.DRIVERS:
        body = text_grid.check_text_grid(path, file.shape)
        kind = np.dtype("int32") if body.whole else kind
        account.append(Account(path.name, "cell", body.values))
    elif file.driver in ("EHdr", "ENVI"):
        _check_length(path, file, files)
    for side in files:
        if side.name.casefold().endswith(".aux.xml"):
            with opened(path, GDAL_PAM_ENABLED="NO") as own:
                _check_side_file(path, side, own, file)
                no_data.append(own.nodata)
    codes = tuple(code for code in no_data if code is not None)
    return Header(kind, codes, _unit(path, file), _height_unit(file, files), files, tuple(account))


def check_layout(path: Path, file: Any) -> None:
    bands = sum(kind != ColorInterp.alpha for kind in file.colorinterp)
    if bands != 1 or file.colorinterp[0] == ColorInterp.alpha:
        raise InputError(
            f"{path} has {bands} bands, but a grid of peaks or of ground has one. Export that band."
        )
    if file.transform.is_identity or file.transform.is_degenerate:
        raise InputError(f"{path} does not say where it lies. Export it again with its georeferencing.")


def _is_input(path: Path) -> bool:
    """QGIS leaves overviews and statistics beside a grid, but an .aux.xml can also change how it is read."""
    name = path.name.casefold()
    return (
        bool(re.search(_SIDE_FACTS, path.read_bytes(), re.I))
        if name.endswith(".aux.xml")
        else name[-4:] != ".ovr"
    )


def _check_length(path: Path, file: Any, files: tuple[Path, ...]) -> None:
    """GDAL pads a short file of bare numbers with 0, and shears a long one."""
    size = path.stat().st_size
    needed = file.count * file.width * file.height * np.dtype(file.dtypes[0]).itemsize
    header = "\n".join(each.read_text("latin-1") for each in files if each.suffix.casefold() == ".hdr")
    row_bytes = re.search(r"totalrowbytes\s+(\d+)", header, re.I)
    padded = re.search(_PADDED, header, re.I | re.M) or (
        row_bytes and int(row_bytes[1]) * file.height != needed
    )
    if size < needed or (size - needed >= needed // max(file.shape) and not padded):
        raise damaged(path, f"{size:,} bytes where its header needs {needed:,}")


def _check_side_file(path: Path, side: Path, own: Any, both: Any) -> None:
    """An .aux.xml may add what the file lacks. GDAL also lets it overrule the file, though it is often just stale."""
    units = _unit(path, own), _unit(path, both)
    disputed = {
        "position": not own.transform.is_identity and _moved(own, both, None),
        "CRS": _moved(own, both, (horizontal_crs(own.crs), horizontal_crs(both.crs))),
        "scale": (own.scales[0], own.offsets[0]) not in ((1, 0), (both.scales[0], both.offsets[0])),
        "unit": bool(units[0]) and not same_unit(*units),
    }
    if what := next((name for name, differs in disputed.items() if differs), None):
        raise InputError(
            f"{path} and the file {side.name} beside it disagree on the grid's {what}. If that file is left from an "
            "earlier grid, delete it. If it is right, export the grid again from your GIS."
        )


def _moved(own: Any, both: Any, systems: tuple[CRS | None, CRS | None] | None) -> bool:
    """Whether the corners lie elsewhere by the other transform or, given two systems, in the other CRS."""
    columns, rows = np.array([0, own.width, 0]), np.array([0, 0, own.height])
    x, y = apply(both.transform, columns, rows)
    within = _APART_CELLS * abs(both.transform.determinant) ** 0.5
    if systems is None:
        east, north = apply(own.transform, columns, rows)
    elif systems[0] is None or systems[1] is None:
        return False
    else:
        east, north = move_points(x, y, systems[0], systems[1])
        within = max(within, 0.1 / metres_per_unit(systems[1]))
    return not (np.hypot(east - x, north - y) <= within).all()


def _vertical_axis_unit(file: Any) -> str:
    axes = CRS.from_wkt(file.crs.to_wkt()).axis_info if file.crs else []
    return axes[2].unit_name if len(axes) == 3 else ""


def _unit(path: Path, file: Any) -> str:
    """That of the band or its tags. GDAL also gives a vertical CRS's unit as the band's, which is weaker evidence."""
    tags = [
        value for key, value in (file.tags() | file.tags(1)).items() if key.casefold() in ("units", "unit")
    ]
    own = file.units[0] or ""
    stated = [unit for unit in (*tags, own) if not is_blank(unit)]
    if stated and own == stated[-1] == _vertical_axis_unit(file):
        stated.pop()
    return one_unit(path, stated)


def one_unit(path: Path, stated: list[str]) -> str:
    if other := next((unit for unit in stated if not same_unit(unit, stated[0])), None):
        raise InputError(
            f"{path} states two units, '{stated[0]}' and '{other}'. Save it again with the true one."
        )
    return max(stated, key=lambda unit: "/" in unit, default="")


def _height_unit(file: Any, files: tuple[Path, ...]) -> str:
    """That of a vertical CRS, or the Zunits of an Arc/Info .prj."""
    texts = (each.read_text("latin-1") for each in files if each.suffix.casefold() == ".prj")
    found = re.search(r"^zunits\s+([a-z_]+)\s*$", "\n".join(texts), re.I | re.M)
    return _vertical_axis_unit(file) or (found[1] if found else "")
