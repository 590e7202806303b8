"""export/*.shp: the map layers, a file for each flood's critical scenario, with short field names that were chosen."""

import errno
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geofia.assessment.result import Assessment
from geofia.outputs import words
from geofia.outputs.columns import Title, titles_of
from geofia.outputs.gis.geopackage import geometry_type
from geofia.outputs.gis.layers import by_scenario, layers, scenario_stems
from geofia.rendering.safe_text import distinct, file_stems

LONGEST_FIELD_NAME = 10
LONGEST_TEXT = 254  # Bytes.
MOST_FIELDS = 255
MOST_DECIMALS = 8
_LARGEST_NUMBER = (
    1e15  # Larger ones, such as long identifiers, would lose digits, so they are written as text.
)
_KINDS = ("points", "lines", "areas")


def write(assessment: Assessment, folder: Path) -> None:
    export = folder / "export"
    export.mkdir(exist_ok=True)
    stems = scenario_stems(assessment)
    notes = [*words.cover_note(assessment), "", f"Shapefiles are in {words.crs_words(assessment)}."]
    notes += [
        f"Text is cut at {LONGEST_TEXT} bytes. A layer with nothing in it has no file.",
        "",
        "Scenarios",
    ]
    notes += [f"  {stem}: {name}" for name, stem in stems.items()]
    if len(stems) < len(assessment.scenarios):
        notes.append("  These are the critical scenario of each flood. The others are in results.gpkg.")
    for name, frame in layers(assessment).items():
        if not isinstance(frame, gpd.GeoDataFrame) or frame.empty:
            continue
        titles = titles_of(name)
        fields = field_names([column for column in frame.columns if column != frame.geometry.name], titles)
        for stem, rows in _files(name, frame, stems):
            _write(export / f"{stem}.shp", rows, fields)
        notes += ["", f"Fields of {name}"]
        notes += [f"  {short:<11} {titles[c].alias if c in titles else c}" for c, short in fields.items()]
        if len(fields) < len(frame.columns) - 1:
            notes.append(f"  A Shapefile holds {MOST_FIELDS} fields; the rest are in results.gpkg.")
    (export / "README.txt").write_text("\n".join(notes) + "\n", encoding="utf-8-sig", newline="\r\n")


def field_names(columns: list[str], titles: dict[str, Title]) -> dict[str, str]:
    """Our columns keep their chosen names; the user's are shortened, and numbered where they would match."""
    columns = columns[:MOST_FIELDS]
    ours = [column for column in columns if column in titles]
    theirs = [column for column in columns if column not in titles]
    plain = [stem if stem[0].isalpha() else f"f{stem}" for stem in file_stems(map(str, theirs), "field")]
    names = distinct([*(titles[column].short for column in ours), *plain], LONGEST_FIELD_NAME)
    chosen = dict(zip([*ours, *theirs], names, strict=True))
    return {column: chosen[column] for column in columns}


def _files(
    name: str, frame: gpd.GeoDataFrame, stems: dict[str, str]
) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """A Shapefile holds one kind of geometry. Rows with none go with the first kind."""
    parts = [(name, frame)]
    if by_scenario(name, frame):
        parts = [(f"{stem}-{name}", frame[frame["scenario"] == scenario]) for scenario, stem in stems.items()]
    for stem, rows in parts:
        geometry = rows.geometry.to_numpy()
        kinds = np.where(shapely.is_empty(geometry), -1, shapely.get_dimensions(geometry))
        kinds[kinds < 0] = kinds.max(initial=-1)
        for kind in np.unique(kinds[kinds >= 0]):
            yield stem if kind == kinds.max() else f"{stem}-{_KINDS[kind]}", rows[kinds == kind]


def _write(path: Path, rows: gpd.GeoDataFrame, fields: dict[str, str]) -> None:
    geometry = rows.geometry.to_numpy().copy()
    for at in np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(geometry[at])
        geometry[at] = shapely.union_all(
            parts[shapely.get_dimensions(parts) == shapely.get_dimensions(geometry[at])]
        )
    kind = geometry_type(geometry)
    if kind == "MultiPoint":  # The one kind whose single and multiple forms cannot share a file.
        points = shapely.get_type_id(geometry) == shapely.GeometryType.POINT
        geometry[points] = shapely.multipoints(geometry[points][:, None])
    columns = [_column(short, rows[column]) for column, short in fields.items()]
    columns.append((pa.field("WKB_geometry", pa.binary()), pa.array(shapely.to_wkb(geometry), pa.binary())))
    table = pa.table([values for _, values in columns], schema=pa.schema([field for field, _ in columns]))
    try:
        pyogrio.write_arrow(
            table,
            path,
            geometry_name="WKB_geometry",
            geometry_type=kind,
            crs=rows.crs.to_wkt(),
            encoding="UTF-8",
        )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(errno.EIO, f"{path.name} could not be written; is the disk full? ({error})") from error


def _column(name: str, values: pd.Series) -> tuple[pa.Field, pa.Array]:
    """A field no wider than its values: a Shapefile stores every cell at its field's full width."""
    if values.dtype.kind == "b":
        return pa.field(name, pa.bool_()), pa.array(values)
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(float, na_value=np.nan)
        known = np.isfinite(numbers)
        largest = np.abs(numbers[known]).max(initial=0)
        if largest < _LARGEST_NUMBER:
            exact = (at for at in (0, 3) if np.array_equal(numbers[known].round(at), numbers[known]))
            decimals = max(next(exact, MOST_DECIMALS), int(values.dtype.kind == "f"))
            kind = pa.decimal128(len(f"{largest:.0f}") + decimals + 1, decimals)
            return pa.field(name, kind), pa.array(np.where(known, numbers, 0), mask=~known).cast(kind)
    texts = values.astype("string")
    long = (texts.str.len() > LONGEST_TEXT // 4).to_numpy(bool, na_value=False)
    cells = texts.to_numpy(object, na_value=None, copy=True)
    cells[long] = [text.encode()[:LONGEST_TEXT].decode(errors="ignore") for text in cells[long]]
    array = pa.array(cells, pa.string())
    width = pc.max(pc.binary_length(array)).as_py() or 1
    return pa.field(name, pa.string(), metadata={"GDAL:OGR:width": str(width)}), array
