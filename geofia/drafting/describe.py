"""What a file or a folder holds, as the readers understand it."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import crs_of
from geofia.drafting.contents import project_files
from geofia.drafting.ground import find_terrain
from geofia.drafting.roles import assign, candidates
from geofia.drafting.runs import runs_among
from geofia.errors import InputError, some
from geofia.guideline.occupancy import known_type
from geofia.readers.features import (
    TABLE_SUFFIXES,
    VECTOR_SUFFIXES,
    Layer,
    Table,
    clean,
    find_columns,
    layer_names,
    locate,
    read_layer,
    read_table,
    read_vector,
    texts,
)
from geofia.readers.floods.describe import describe_run
from geofia.readers.floods.runs import is_whole_run, of_file
from geofia.readers.grids.handles import reading
from geofia.readers.grids.raster import read_grid
from geofia.readers.terrain.ground import CLOUD_SUFFIXES
from geofia.sources import Grid, GridField
from geofia.study.layers import LayerInput, PlaceColumns, RoadColumns
from geofia.study.model import Settings
from geofia.warnings import counted

Facts = list[tuple[str, str]]
Part = tuple[str, Facts]

NO_CRS = "none stated; name it as crs under [study]"
STRIP_CELLS = 4_000_000
MOST_CELLS_READ = 200_000_000  # Of a larger grid, the range of values comes from evenly spaced strips.
_OUR_COLUMNS = dict.fromkeys((*PlaceColumns.model_fields, *RoadColumns.model_fields))
_SHAPES = {-1: "without geometry", 0: "point", 1: "line", 2: "polygon"}


def describe(path: Path) -> list[Part]:
    """Titled lists of facts: one for each layer, grid or run."""
    suffix = path.suffix.lower()
    with reading():
        if suffix in (*VECTOR_SUFFIXES, ".dbf") and not (path.is_file() and of_file(path)):
            return [_vector(path, name) for name in layer_names(path)] or [_vector(path, None)]
        if suffix in (*TABLE_SUFFIXES, ".xls"):
            return [_table(path)]
        if suffix == ".toml":
            raise InputError(f"{path} is a study file. Use `geofia check` on it.")
        if suffix in CLOUD_SUFFIXES:
            return [_cloud(path)]
        if path.is_dir():
            return _folder(path)
        if not path.exists() or suffix in (".2dm", ".sup") or is_whole_run(path):
            return [(f"{path.name}: a run", describe_run(path))]
        return [_grid(path)]


def _crs_text(path: object, stated: object) -> str:
    try:
        crs = crs_of(path, stated, None)
    except InputError:
        return NO_CRS
    code = crs.to_epsg()
    return f"{crs.name} (EPSG:{code})" if code else crs.name


def _extent(bounds: np.ndarray) -> str:
    west, south, east, north = (f"{value:.{5 if np.abs(bounds).max() <= 360 else 1}f}" for value in bounds)
    return f"x {west} to {east}, y {south} to {north}"


def _vector(path: Path, name: str | None) -> Part:
    layer = read_vector(path, name)
    return f"{path.name}: layer '{name or path.stem}'", [*_shapes(layer), *_columns(layer.table)]


def _table(path: Path) -> Part:
    table = read_table(path)
    facts = [("rows", f"{len(table.cells):,}, from row {table.cells.index[0]}")]
    try:
        layer = read_layer(LayerInput(path=path), {})
        facts, table = facts + _shapes(layer), layer.table
    except InputError as error:
        facts += [("geometry", "none" if "has no coordinates" in str(error) else error.problems[0])]
    return f"{path.name}: a table", facts + _columns(table)


def _shapes(layer: Layer) -> Facts:
    geometry, repaired = clean(layer.geometry)
    kinds = Counter(shapely.get_dimensions(geometry).tolist()).most_common()
    shapes = ", ".join(f"{n:,} {_SHAPES[kind]}{'s' * (n > 1 and kind >= 0)}" for kind, n in kinds)
    facts = [("features", (shapes or "none") + f"; {repaired.sum():,} invalid" * bool(repaired.any()))]
    if shapely.is_missing(geometry).all():
        return facts
    try:
        crs = _crs_text(layer.table.path, locate(layer, None)[0])
    except InputError as error:
        crs = str(error) if layer.crs and not layer.crs_implied else NO_CRS
    return [*facts, ("CRS", crs), ("extent", _extent(shapely.total_bounds(geometry)))]


def _columns(table: Table) -> Facts:
    found = find_columns(table, _OUR_COLUMNS)
    facts = [("read as", ", ".join(o if o == t else f"{o} = {t}" for o, t in found.items()) or "no column")]
    facts += [(f"column {name}", _values(column)) for name, column in table.cells.items()]
    if "type" in found:
        types = Counter(texts(table.cells[found["type"]])).most_common()
        if unknown := [f"{name} ({n:,})" for name, n in types if name and not known_type(name)]:
            facts.append(("unknown types", some(unknown, 15)))
    return facts + [("warning", warning.message) for warning in table.warnings]


def _values(column: pd.Series) -> str:
    filled = [text for text in texts(column) if text]
    if not filled:
        return "blank"
    if column.dtype.kind in "iuf":
        shown = f"{column.min():.10g} to {column.max():.10g}"
    else:
        shown = some((" ".join(text.split())[:30] for text, _ in Counter(filled).most_common()), 4)
    return shown + f" ({len(column) - len(filled):,} blank)" * (len(filled) < len(column))


def _grid(path: Path) -> Part:
    # Any CRS lets the reader go on; that the file states none is found by trying without.
    field = read_grid(path, Settings(crs="EPSG:3857"), "level").field
    try:
        crs: CRS | None = read_grid(path, Settings(), "level").field.lattice.crs
    except InputError:
        crs = None
    grid = field.lattice
    a, b, _, d, e, _ = tuple(grid.transform)[:6]
    cells = f"{grid.width:,} x {grid.height:,}, each {np.hypot(a, d):.6g} x {np.hypot(b, e):.6g}"
    return f"{path.name}: a grid", [
        ("cells", cells + ", rotated" * bool(b or d)),
        ("CRS", _crs_text(path, crs)),
        ("extent", _extent(shapely.bounds(grid.outline))),
        ("values", _range(field, grid)),
    ]


def _range(field: GridField, grid: Grid) -> str:
    rows = max(1, STRIP_CELLS // grid.width)
    every = -(-grid.width * grid.height // MOST_CELLS_READ)
    low, high, filled, read = np.nan, np.nan, 0, 0
    for top in range(0, grid.height, rows * every):
        strip = field.read(slice(top, min(top + rows, grid.height)), slice(0, grid.width))
        low, high = np.fmin.reduce(strip, None, initial=low), np.fmax.reduce(strip, None, initial=high)
        filled, read = filled + int(np.isfinite(strip).sum()), read + strip.size
    found = f"{low:.6g} to {high:.6g}, in {filled / read:.1%} of cells" if filled else "none"
    return found + f" (from 1 strip in {every})" * (every > 1)


def _cloud(path: Path) -> Part:
    from geofia.readers.terrain.lidar import open_cloud

    classes = np.zeros(256, np.int64)
    with open_cloud(path) as file:
        header = file.header
        for chunk in file.chunk_iterator(1_000_000):
            classes += np.bincount(np.asarray(chunk.classification), minlength=256)
        stated = header.parse_crs()
    if classes.sum() < header.point_count:
        raise InputError(f"{path} is truncated: it lacks some of its points. Copy it again.")
    return f"{path.name}: a point cloud", [
        ("points", f"{header.point_count:,}"),
        ("ground points", f"{classes[2]:,} (class 2)" if classes[2] else "none: classify the cloud first"),
        ("CRS", _crs_text(path, stated)),
        ("extent", _extent(np.array([*header.mins[:2], *header.maxs[:2]]))),
        ("heights", f"{header.mins[2]:.6g} to {header.maxs[2]:.6g}"),
    ]


def _folder(folder: Path) -> list[Part]:
    files = project_files(folder)
    job = runs_among(folder, files)
    runs = [*job.runs, *job.superseded]
    if [run.spec for run in runs] == [folder]:
        return [(f"{folder.name}: a run", describe_run(folder))]
    said = {True: "failure", False: "no failure", None: "failure not stated"}
    found, faults = candidates(files)
    roles = {each: role for role, suited in assign(found).items() for each in suited}
    parts = [
        (
            "Runs",
            [
                (
                    run.label,
                    f"{run.name.title or 'flood not stated'}, {said[run.name.failure]}"
                    + ", superseded" * (run in job.superseded),
                )
                for run in runs
            ],
        ),
        ("Terrain", [(tiles[0].name, counted(len(tiles), "file")) for tiles in find_terrain(folder, files)]),
        ("Layers and tables", [(each.label, roles.get(each, "not used")) for each in found]),
        ("Unreadable", [("", fault) for fault in (*faults, *job.refused)]),
    ]
    if parts := [part for part in parts if part[1]]:
        return parts
    raise InputError(f"{folder} holds no flood results, terrain or GIS layers.")
