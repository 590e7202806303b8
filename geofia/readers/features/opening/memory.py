"""A layer that the caller holds in memory: a GeoDataFrame, a fiona collection, or any `__geo_interface__`."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geofia.errors import InputError
from geofia.readers.features.cells import Layer, Table
from geofia.readers.features.names import column_key
from geofia.study.in_memory import InMemory


def read_memory(held: InMemory, id_column: str | None = None) -> Layer | Table:
    """A copy of the data. A plain DataFrame is a table, whose coordinates are yet to be found."""
    data = held.data
    if isinstance(data, gpd.GeoSeries):
        data = gpd.GeoDataFrame(geometry=data)
    if isinstance(data, pd.DataFrame):
        return _from_frame(held, data, id_column)
    try:
        return _from_features(held, data)
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{held} cannot be read as features ({error}). Give a GeoDataFrame, an open fiona collection, or "
            "anything with __geo_interface__. Name a file in the study itself."
        ) from None


def _from_frame(held: InMemory, frame: pd.DataFrame, id_column: str | None) -> Layer | Table:
    shaped = [at for at, kind in enumerate(frame.dtypes) if kind.name == "geometry"]
    cells = pd.DataFrame(frame.iloc[:, [at for at in range(frame.shape[1]) if at not in shaped]])
    index = frame.index.name
    keyed = index is not None and column_key(index) in ("id", "name", column_key(id_column or "id"))
    table = _table(held, cells.reset_index(drop=not keyed or index in cells))
    if not shaped:
        return table
    active = getattr(frame, "active_geometry_name", None)
    shapes = (frame[active] if active in frame else frame.iloc[:, shaped[0]]).array
    crs = shapes.crs.to_wkt() if shapes.crs else None
    return Layer(table, np.array(shapes, object), table.cells.index.to_numpy(), crs)


def _from_features(held: InMemory, data: Any) -> Layer:
    if isinstance(data, str | bytes | PathLike):
        raise TypeError("it is a text or a path")
    whole = getattr(data, "__geo_interface__", data)
    items = whole.get("features", [whole]) if isinstance(whole, Mapping) else whole
    if not isinstance(items, Iterable):
        raise TypeError(f"it is of type {type(data).__name__}")
    features = [_feature(each) for each in items]
    cells = pd.DataFrame([dict(each.get("properties") or {}) for each in features], dtype=object)
    ids = [each.get("id") for each in features]
    if "id" not in map(column_key, cells) and any(each is not None for each in ids):
        cells.insert(0, "id", pd.Series(ids, dtype=object))
    geometry = np.empty(len(features), object)
    geometry[:] = [
        shapely.geometry.shape(each["geometry"]) if each["geometry"] else None for each in features
    ]
    crs = getattr(data, "crs", None) or (whole.get("crs") if isinstance(whole, Mapping) else None)
    table = _table(held, cells)
    # As in a GeoJSON file, features that state no CRS are in degrees unless they cannot be.
    implied = not crs and not hasattr(data, "crs")
    return Layer(
        table, geometry, table.cells.index.to_numpy(), "EPSG:4326" if implied else _crs(crs), implied
    )


def _feature(item: Any) -> Mapping[str, Any]:
    member = getattr(item, "__geo_interface__", item)
    if "coordinates" in member or "geometries" in member:
        return {"geometry": member}
    # fiona's id is only the feature's number in its file.
    return {**member, "id": None} if type(item).__module__.startswith("fiona") else member


def _crs(crs: Any) -> str | None:
    if hasattr(crs, "to_wkt"):
        return crs.to_wkt() or None
    return str(crs["properties"]["name"] if isinstance(crs, Mapping) else crs) if crs else None


def _table(held: InMemory, cells: pd.DataFrame) -> Table:
    names = pd.Index([str(name) for name in cells.columns])
    if names.has_duplicates:
        raise InputError(
            f"{held} has two columns named '{names[names.duplicated()][0]}'. Rename or remove one."
        )
    cells = cells.set_axis(names, axis=1).set_axis(pd.RangeIndex(1, len(cells) + 1, name="feature")).copy()
    for name in names:
        if isinstance(cells[name].dtype, pd.CategoricalDtype):
            cells[name] = cells[name].astype(object)
    return Table(held, cells, ())
