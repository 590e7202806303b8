"""One layer of a GIS file, through GDAL: its columns, its geometry and the CRS that it states."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from geofia.errors import InputError, nearest, some
from geofia.network import vectors_offline
from geofia.readers.features.cells import Layer, Source, Table, texts
from geofia.readers.features.names import (
    column_key,
)
from geofia.readers.features.opening import geojson
from geofia.readers.features.opening.files import datasets, dbf_encoding, files_of, require_all_rows
from geofia.readers.features.opening.table import (
    MOST_ROWS,
    encoding_warning,
)
from geofia.text import decode
from geofia.warnings import StudyWarning

FILTERED = "left out by 'where'"
_DXF_LABELS = "AcDb(?:M?Text|Attribute|Dimension|M?Leader)"
# GDAL gives every KML placemark these, which say how to draw it.
_KML_DRAWING = (
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
)
_NULLABLE = {pa.bool_(): pd.BooleanDtype()} | dict.fromkeys(
    (pa.int16(), pa.int32(), pa.int64()), pd.Int64Dtype()
)


def layer_names(path: Path) -> list[str]:
    """The layers that have geometry."""
    with datasets(path) as found, _gdal(path):
        return [name for name, (_, _, spatial) in _layers(found).items() if spatial]


def read_vector(
    path: Path,
    layer: str | None = None,
    where: str | None = None,
    id_column: str | None = None,
    most: int | None = None,
) -> Layer:
    """Read a layer, or its first `most` features. `id_column` may name the file's own feature numbers."""
    with datasets(path) as found, _gdal(path):
        source, name = _choose(path, _layers(found), layer)
        encoding, assumed = dbf_encoding(source)
        options = {"layer": name, "encoding": encoding}
        info = pyogrio.read_info(source, **options)
        if info["features"] > MOST_ROWS and not (where or most):
            raise _too_many(path)
        if source.suffix.lower() == ".mif":
            require_all_rows(source, pyogrio.read_info(source, force_feature_count=True)["features"])
        fields = list(info["fields"])
        with filtering(path, where, [*fields, info["fid_column"], info["geometry_name"]]):
            meta, data = _arrow(path, source, most, where=where or None, **options)
        fids = data.column(0).to_numpy()
        positions, total = (
            _positions(source, fids, options) if where else (np.arange(len(fids)) + 1, len(fids))
        )
        geometry = np.full(len(data), None)
        if meta["geometry_type"]:
            geometry = _geometry(data.column(-1), source, where=where or None, max_features=most, **options)
        text = source.read_bytes() if "JSON" in info["driver"] else b""

    columns = {field: _series(data.column(field_at)) for field, field_at in _places(data, fields).items()}
    fid = info["fid_column"] or "fid"
    named = column_key(fid) in ("id", column_key(id_column or "id"))
    telling = info["driver"] == "GPKG" and not np.array_equal(fids, positions)
    if (named or telling) and fid not in columns:
        columns = {fid: pd.Series(fids), **columns}
    warnings = [encoding_warning(path)] if assumed else []
    if text and not most:
        geojson.require_all_features(path, text, total)
        warnings += geojson.download_warnings(path, text, total)
        if "id" not in map(column_key, fields) and (ids := geojson.member_ids(text, total)):
            columns = {**columns, "id": pd.Series(np.array(ids, object)[positions - 1])}
    cells = pd.DataFrame(columns, index=pd.RangeIndex(len(data)))
    if "KML" in info["driver"]:
        cells = _without_kml_fields(cells, name)
    cells.index = pd.Index(positions, name="feature")
    deleted = info["features"] - total if info["driver"] == "ESRI Shapefile" and not most else 0
    table = Table(
        path,
        cells,
        files_of(path),
        tuple(warnings),
        zero_is_blank=info["driver"] == "MapInfo File",
        set_aside=(("marked as deleted", max(deleted, 0)), (FILTERED, 0 if most else total - len(cells))),
    )
    implied = info["driver"] == "GeoJSON" and not geojson.states_crs(text)
    read = Layer(table, geometry, positions, meta["crs"], implied)
    return _without_labels(read) if info["driver"] == "DXF" else read


def _positions(source: Path, fids: np.ndarray, options: dict[str, Any]) -> tuple[np.ndarray, int]:
    """Where the features that passed a filter stand in the whole layer, from 1; and how many it has."""
    every = pyogrio.read_arrow(source, columns=[], read_geometry=False, return_fids=True, **options)[1]
    if every.num_columns and (index := pd.Index(every.column(0).to_numpy())).is_unique:
        return index.get_indexer(fids) + 1, len(index)
    return np.arange(len(fids)) + 1, max(len(every), len(fids))


def _without_labels(layer: Layer) -> Layer:
    """A drawing's text and dimensions are no features, unless it has nothing else."""
    cells = layer.table.cells
    labels = np.zeros(len(cells), bool)
    if "SubClasses" in cells:
        labels |= pd.Series(texts(cells["SubClasses"])).str.contains(_DXF_LABELS).to_numpy(bool)
    if "Text" in cells:
        labels |= (texts(cells["Text"]) != "") & (shapely.get_dimensions(layer.geometry) == 0)
    if labels.all() or not labels.any():
        return layer
    message = (
        f"{layer.table.path.name}: text labels and dimensions were left out: {layer.table.which(labels)}."
    )
    warnings = (*layer.table.warnings, StudyWarning("labels_left_out", message, int(labels.sum())))
    return replace(layer, table=replace(layer.table, warnings=warnings)).only(~labels, "labels")


@contextmanager
def _gdal(path: Path) -> Iterator[None]:
    try:
        with catch_warnings(), vectors_offline():
            simplefilter("ignore")  # About Z, M, unclosed rings and repeated ids: all dealt with.
            yield
    except (RuntimeError, OSError, ValueError, pa.ArrowException) as error:
        cause = str(error).partition("; It might help")[0].rstrip(".")
        raise InputError(
            f"{path} is damaged, or not the GIS file that its name says ({cause}). Export it again."
        ) from None


@contextmanager
def filtering(path: Source, where: str | None, columns: Iterable[str]) -> Iterator[None]:
    """Check the names in a filter, and blame it for a failure to read."""
    columns = [column for column in columns if column]
    # SQLite takes a misspelt "name" for text, so that "stauts" != 'Old' would keep every feature.
    for quoted in re.findall(r'"([^"]*)"', re.sub(r"'[^']*'", "", where or "")):
        if quoted.casefold() not in [column.casefold() for column in columns]:
            raise InputError(
                f"{path}: 'where' names the column \"{quoted}\", which is not there. "
                f"{nearest(quoted, columns)} Put text in 'single quotes'."
            )
    try:
        yield
    except (OSError, ValueError, RuntimeError) as error:
        if not where:
            raise
        raise InputError(
            f'{path}: the filter where = "{where}" cannot be applied ({error}). Write it like '
            f"\"status = 'Current'\". The columns are: {some(columns, 30)}."
        ) from None


def _layers(found: list[Path]) -> dict[str, tuple[Path, str, bool]]:
    """Each layer's dataset, its name there and whether it has geometry, by a name of its own."""
    layers: dict[str, tuple[Path, str, bool]] = {}
    for source in found:
        for name, kind in pyogrio.list_layers(source):
            if name != "layer_styles":
                layers[f"{source.parent.name}/{name}" if name in layers else name] = (
                    source,
                    name,
                    bool(kind),
                )
    return layers


def _choose(path: Path, layers: dict[str, tuple[Path, str, bool]], wanted: str | None) -> tuple[Path, str]:
    if not layers:
        raise InputError(f"{path} holds no features. Check that it is the right file.")
    if wanted:
        alike = [name for name in layers if name.casefold() == wanted.casefold()]
        if not alike:
            raise InputError(f"{path} has no layer '{wanted}'. {nearest(wanted, layers)}")
        return layers[wanted if wanted in layers else alike[0]][:2]
    names = [name for name, (_, _, spatial) in layers.items() if spatial] or list(layers)
    if len(names) > 1:
        raise InputError(
            f'{path} has several layers: {some(names, 30)}. Choose one with layer = "{names[0]}".'
        )
    return layers[names[0]][:2]


def _too_many(path: Path) -> InputError:
    return InputError(f"{path} has over {MOST_ROWS:,} features. Clip it to the study's area, or use 'where'.")


def _arrow(path: Path, source: Path, most: int | None, **options: Any) -> tuple[dict[str, Any], pa.Table]:
    batches, rows = [], 0
    with pyogrio.open_arrow(source, return_fids=True, use_pyarrow=True, **options) as (meta, reader):
        for batch in reader:
            batches.append(batch)
            rows += len(batch)
            if rows > MOST_ROWS:
                raise _too_many(path)
            if most and rows >= most:
                break
        return meta, pa.Table.from_batches(batches, reader.schema).slice(0, most)


def _places(data: pa.Table, fields: list[str]) -> dict[str, int]:
    """Where each field is. The first column may be GDAL's feature number under a field's name."""
    names = data.column_names
    return {field: names.index(field, int(names.count(field) > 1 and names[0] == field)) for field in fields}


def _geometry(wkb: pa.ChunkedArray, source: Path, **options: Any) -> np.ndarray:
    try:
        return shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="fix")
    except NotImplementedError:
        # Arcs. GDAL turns them into short straight lines, but only feature by feature.
        columns: list[str] | None = None if options["where"] else []
        return shapely.from_wkb(pyogrio.raw.read(source, columns=columns, **options)[2], on_invalid="fix")


def _series(column: pa.ChunkedArray) -> pd.Series:
    array = column.combine_chunks()
    array = array.storage if isinstance(array, pa.ExtensionArray) else array
    if pa.types.is_dictionary(array.type):
        array = array.indices  # A coded domain: the stored codes, which `where` sees too.
    if pa.types.is_nested(array.type):
        array = pa.array(
            [json.dumps(cell, default=str) if cell else None for cell in array.to_pylist()], pa.string()
        )
    if pa.types.is_string(array.type):
        try:
            array.validate(full=True)
        except pa.ArrowInvalid:
            cells = array.view(pa.binary()).to_pylist()
            array = pa.array([None if cell is None else decode(cell) for cell in cells], pa.string())
    return array.to_pandas(types_mapper=_NULLABLE.get if array.null_count else None)


def _without_kml_fields(cells: pd.DataFrame, layer: str) -> pd.DataFrame:
    """The user's own columns. GDAL renames an `id` or a `name` that a placemark has too."""
    cells = cells.drop(columns=list(_KML_DRAWING), errors="ignore")
    for own in ("id", "Name", "description"):
        if own not in cells:
            continue
        theirs = [column for column in cells if column.casefold() == f"{own.casefold()}2"]
        made_up = (
            own == "id"
            and cells[own].dropna().str.fullmatch(r".+\.\d+").all()
            and _numbered(cells[own], layer)
        )
        if theirs or made_up or cells[own].isna().all():
            cells = cells.drop(columns=own).rename(columns={column: column[:-1] for column in theirs})
    return cells


def _numbered(ids: pd.Series, layer: str) -> bool:
    return all(column_key(each.rpartition(".")[0]) == column_key(layer) for each in ids.dropna())
