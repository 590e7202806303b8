"""A layer from a GIS file or from a table with coordinates, and the CRS that it is really in."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import crs_of
from geofia.errors import InputError, Problems, nearest, some
from geofia.readers.features.cells import Layer, Source, Table, cell_problems, row_name, texts
from geofia.readers.features.columns.numbers import decimal_mark, numbers
from geofia.readers.features.names import (
    WKT_NAMES,
    X_NAMES,
    Y_NAMES,
    column_key,
    find_column,
    first_heading,
)
from geofia.readers.features.opening.files import (
    companion,
    require_file,
)
from geofia.readers.features.opening.memory import read_memory
from geofia.readers.features.opening.table import (
    TABLE_SUFFIXES,
    read_table,
)
from geofia.readers.features.opening.vector import FILTERED, filtering, read_vector
from geofia.readers.features.units import without_unit
from geofia.study.in_memory import InMemory
from geofia.study.layers import LayerInput
from geofia.text import decode
from geofia.warnings import StudyWarning

_LONGITUDE = ("longitude", "lon", "long", "lng")


def read_layer(spec: LayerInput, mapped: Mapping[str, str | None], most: int | None = None) -> Layer:
    """The features that `layer` and `where` choose. `mapped` gives the user's names for our columns."""
    path: Source = spec.path
    opened: Layer | Table
    if isinstance(path, InMemory):
        opened = read_memory(path, mapped.get("id"))
    else:
        require_file(path)
        if path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            opened = read_table(path, mapped.values(), spec.layer)
        else:
            opened = read_vector(path, spec.layer, spec.where, mapped.get("id"), most)
    if isinstance(opened, Table):
        layer = located(opened, mapped, spec.where)
    elif isinstance(path, InMemory):
        layer = opened.only(_passing(opened.table, spec.where), FILTERED)
    else:
        layer = opened
    if not len(layer.geometry):
        if spec.where:
            raise InputError(
                f'{spec.path}: no feature passes the filter where = "{spec.where}". '
                "Check its spelling and letter case."
            )
        raise InputError(f"{spec.path} holds no features. Check that it is the right file and layer.")
    return layer


def position_columns(table: Table, mapped: Mapping[str, str | None]) -> list[str]:
    """The table's columns of x and y, if it has both."""
    axes = (("x", X_NAMES), ("y", Y_NAMES))
    found = [first_heading(table.cells, [mapped.get(axis), *names]) for axis, names in axes]
    return [name for name in found if name] if all(found) else []


def located(table: Table, mapped: Mapping[str, str | None], where: str | None = None) -> Layer:
    """A table's rows as features, from its coordinates or its WKT."""
    positions = np.flatnonzero(_passing(table, where)) + 1
    cells, path = table.cells.iloc[positions - 1], table.path
    for name in (mapped.get("x"), mapped.get("y")):
        if name and not find_column(cells, name):
            raise InputError(f"{path} has no column '{name}'. {nearest(name, cells)}")
    x, y = position_columns(table, mapped) or (None, None)
    shaped = [found for name in WKT_NAMES if (found := find_column(cells, name))]
    wkt = next((name for name in shaped if any("(" in text for text in texts(cells[name]))), None)
    side_file = companion(path, ".prj") if isinstance(path, Path) else None
    crs = decode(side_file.read_bytes()) if side_file else None
    if wkt and not mapped.get("x"):
        geometry, crs = _from_wkt(cells[wkt], table, crs)
        cells = cells.drop(columns=wkt)
    elif x and y:
        geometry = _from_coordinates(cells[x], cells[y], table)
    elif not len(cells):
        geometry = np.empty(0, object)
    else:
        raise InputError(
            f"{path} has no coordinates. It needs columns x and y (or easting and northing, or longitude and "
            f"latitude), or WKT; or name yours as x and y under 'columns'. It has: {some(cells, 30)}."
        )
    degrees = (
        not crs and column_key(without_unit(x or "")) in _LONGITUDE and (not wkt or bool(mapped.get("x")))
    )
    set_aside = (*table.set_aside, (FILTERED, len(table.cells) - len(cells)))
    table = replace(table, cells=cells, files=(*table.files, *filter(None, [side_file])), set_aside=set_aside)
    return Layer(table, geometry, positions, "EPSG:4326" if degrees else crs, crs_implied=degrees)


def _passing(table: Table, where: str | None) -> np.ndarray:
    """Which rows pass a filter. As in a GeoPackage, it is SQLite's SQL."""
    if not where:
        return np.ones(len(table.cells), bool)
    columns = {name.casefold(): name for name in table.cells}.values()
    declared = ", ".join('"{}" NUMERIC'.format(name.replace('"', '""')) for name in columns)
    values = zip(*(_comparable(table, name) for name in columns), strict=True)
    with closing(sqlite3.connect(":memory:")) as base, filtering(table.path, where, columns):
        try:
            base.execute(f"CREATE TABLE rows ({declared})")
            base.executemany(f"INSERT INTO rows VALUES ({', '.join('?' * len(columns))})", values)
            chosen = [row for (row,) in base.execute(f"SELECT _rowid_ FROM rows WHERE ({where})")]
        except sqlite3.Error as error:
            raise ValueError(error) from None
    return np.isin(np.arange(len(table.cells)) + 1, chosen)


def _comparable(table: Table, name: str) -> list[object]:
    try:
        return numbers(table.cells[name], table.path, decimal=decimal_mark(table)).tolist()
    except InputError:
        return [text or None for text in texts(table.cells[name])]


def _from_wkt(column: pd.Series, table: Table, crs: str | None) -> tuple[np.ndarray, str | None]:
    parts = pd.Series(texts(column)).str.extract(r"(?is)^(?:SRID=(\d+);)?(.*)")
    if len(codes := parts[0].dropna().unique()) > 1:
        raise InputError(f"{table.path}, column '{column.name}' mixes the CRSs {some(codes)}. Use one.")
    text = parts[1].to_numpy(object)
    try:
        geometry = shapely.from_wkt(np.where(text == "", None, text), on_invalid="fix")
    except NotImplementedError:
        raise InputError(
            f"{table.path}, column '{column.name}' has arcs. Export it as a GeoPackage."
        ) from None
    why = "is not WKT, or is cut short (an Excel cell holds 32,767 characters). Export it again."
    if problems := cell_problems(column, table.path, shapely.is_missing(geometry) & (text != ""), why):
        raise InputError(*problems)
    return geometry, f"EPSG:{codes[0]}" if len(codes) else crs


def _from_coordinates(x: pd.Series, y: pd.Series, table: Table) -> np.ndarray:
    problems, axes = Problems(), []
    for column in (x, y):
        with problems.collect():
            axes.append(numbers(column, table.path, decimal=decimal_mark(table), kind="level"))
    problems.raise_any()
    points = shapely.points(*axes)
    points[np.isnan(axes).any(axis=0)] = None
    return points


def _in_degrees(geometry: np.ndarray, crs: CRS) -> bool:
    """Whether the coordinates, read as degrees either way round, lie where this projection is used."""
    if not crs.area_of_use or shapely.is_missing(geometry).all():
        return False
    west, south, east, north = crs.area_of_use.bounds
    region, (left, bottom, right, top) = shapely.box(west, south, east, north), shapely.total_bounds(geometry)
    either_way = shapely.multipoints([[(left, bottom), (right, top)], [(bottom, left), (top, right)]])
    return 0 < east - west < 180 and bool(region.buffer(1).covers(either_way).any())


def locate(layer: Layer, fallback: CRS | None) -> tuple[CRS, list[StudyWarning]]:
    """The layer's CRS. Coordinates that cannot be degrees overrule a format's default, or are an error."""
    path = layer.table.path
    crs = crs_of(path, layer.crs, fallback)
    bounds = np.abs(shapely.bounds(layer.geometry))
    beyond = (bounds[:, 0::2] > 360).any(axis=1) | (bounds[:, 1::2] > 90).any(axis=1)
    if crs.is_geographic and beyond.any():
        if layer.crs_implied and fallback and fallback.is_projected and (bounds[beyond] > 360).any():
            return crs_of(path, None, fallback), []
        first = int(beyond.argmax())
        x, y = shapely.bounds(layer.geometry[first])[:2]
        remedy = "Correct its CRS in your GIS."
        if max(abs(x), abs(y)) <= 360:
            remedy = "Latitude and longitude may be swapped: x is longitude."
        elif layer.crs_implied or not layer.crs:
            remedy = 'Name their CRS in the study file, under [study], for example crs = "EPSG:28356".'
        raise InputError(
            f"{path}, {row_name(layer.table.cells.index, first)}: its CRS, {crs.name}, is in degrees, but "
            f"the coordinates ({x:.10g}, {y:.10g}) cannot be. {remedy}"
        )
    if crs.is_projected and _in_degrees(layer.geometry, crs):
        raise InputError(
            f"{path}: its coordinates look like longitude and latitude, but its CRS is taken to be {crs.name}. "
            "Give the file its true CRS or, in a table, name the columns longitude and latitude."
        )
    if layer.crs_implied and layer.table.separator is not None:
        if fallback and fallback.is_geographic:
            return crs_of(path, None, fallback), []
        message = (
            f"{path.name}: longitude and latitude were taken to be {crs.name}. "
            "If they are on another datum, put a .prj file of the same name beside it."
        )
        return crs, [StudyWarning("crs_assumed", message)]
    return crs, []
