"""Places, roads and areas, from any GIS file or table. One InputError holds every problem."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geofia.account import Account
from geofia.crs import in_metres, metres_per_unit, metric_crs, move_geometry
from geofia.errors import InputError, Problems, some
from geofia.guideline.exclusions import exclusion_reasons, undecided
from geofia.guideline.occupancy import known_type
from geofia.readers.features.cells import Layer, Table, texts
from geofia.readers.features.columns.outlines import at_origin, outline_warnings
from geofia.readers.features.columns.positions import locate, read_layer
from geofia.readers.features.columns.shapes import clean, fill_outlines
from geofia.readers.features.columns.values import (
    TEXTS,
    find_columns,
    read_values,
    require_mapped,
    unused_columns,
)
from geofia.readers.features.joining.matching import (
    Joined,
    read_joined,
)
from geofia.readers.features.joining.roads import is_path, name_the_nameless, one_spelling
from geofia.readers.features.joining.survey import distinct_ids, join_survey
from geofia.readers.features.joining.traffic import Beside, add_carriageways, join_counts
from geofia.readers.features.names import OTHER_NAMES
from geofia.sources import Features
from geofia.study.layers import Buildings, LayerInput, Roads
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

COUNT_REACH = 30.0  # Metres from a count site to its road.


class _Reading:
    """One layer on its way to Features, with the problems and warnings met so far."""

    def __init__(self, spec: LayerInput, settings: Settings, mapped: dict[str, str | None]) -> None:
        self.problems = Problems()
        self.settings = settings
        self.layer: Layer = read_layer(spec, mapped)
        self.table = self.layer.table
        self.files, self.warnings = list(self.table.files), list(self.table.warnings)
        self.mapped = {ours: theirs for ours, theirs in mapped.items() if ours not in ("x", "y")}
        self.account: list[Account] = []  # Of the joined table.
        self.geometry, repaired = clean(self.layer.geometry)
        if (unknown := at_origin(self.geometry)).any():
            self.geometry[unknown] = None
            self.layer = replace(self.layer, geometry=self.geometry)
            self.warn(
                "position_unknown", unknown, "the position is 0, 0", "That was read as unknown. Give it."
            )
        if shapely.is_missing(self.geometry).all():
            raise InputError(f"{spec.path} has no geometry. Give a layer of shapes, or a table with x and y.")
        self.placed = False  # Its CRS is known.
        with self.problems.collect():
            self.crs, assumed = locate(self.layer, settings.fallback_crs)
            self.placed = True
            self.warnings += assumed
        self.warn(
            "geometry_repaired", repaired, "invalid geometry, such as a self-crossing outline, was repaired"
        )
        self.found = find_columns(self.table, self.mapped)
        values, blanks = read_values(self.table, self.found, settings.to_metres, self.problems)
        self.warnings += blanks
        self.frame = values.reset_index(drop=True).reindex(columns=list(self.mapped))
        for name in set(TEXTS) & set(self.mapped) - set(values):
            self.frame[name] = ""

    def keep(self, rows: np.ndarray, why: str) -> None:
        self.layer = self.layer.only(rows, why)
        self.table, self.geometry = self.layer.table, self.geometry[rows]
        self.frame = self.frame[rows].reset_index(drop=True)

    def warn(self, code: str, rows: np.ndarray, what: str, remedy: str = "") -> None:
        if rows.any():
            message = f"{self.table.path.name}: {what} in {self.table.which(rows)}. {remedy}"
            self.warnings.append(StudyWarning(code, message.strip(), int(rows.sum())))

    def join(
        self, path: Path | None, key: str, write: Callable[[Table, pd.DataFrame, Layer | None], Joined]
    ) -> None:
        """Add the joined table, if there is one, then check the columns of the two together."""
        section, field = ("buildings", "survey") if key == "id" else ("roads", "counts")
        tables = [(self.table, self.found)]
        with self.problems.collect(field):
            if path:
                table, layer, found = read_joined(path, self.mapped, key)
                tables.append((table, found))
                values, blanks = read_values(table, found, self.settings.to_metres, self.problems)
                self.files += table.files
                joined = write(table, values, layer)
                self.warnings += [*table.warnings, *blanks, *joined.warnings]
                self.account += table.account(*joined.set_aside)
        mapped = dict(self.mapped)
        if key not in self.found:
            require_mapped({key: mapped.pop(key)}, [self.table], self.problems)
        if not path or len(tables) > 1:
            require_mapped(mapped, [table for table, _ in tables], self.problems)
        for table, found in tables:
            wanted = [ours for ours in self.mapped if ours in OTHER_NAMES and ours not in ("id", *found)]
            wanted = [ours for ours in wanted if self.mapped[ours] != ""]
            opening = ["population"] if table is self.table else ["population", "count", "staff"]
            if table is self.table:
                wanted = [ours for ours in wanted if ours == key or ours not in tables[-1][1]]
            self.warnings += unused_columns(table, found, wanted, section, opening)

    def warn_of_zeros(self, name: str, among: np.ndarray | bool = True) -> None:
        zeros = (self.frame[name] == 0).to_numpy() & among
        self.warn(
            "zero_value", zeros, f"{name} is 0", "It was used as given. If 0 means unknown, leave it blank."
        )

    def warn_of_empty(self) -> None:
        empty = shapely.is_missing(self.geometry)
        self.warn("empty_geometry", empty, "there is no geometry", "Nothing could be assessed there.")

    def features(self) -> Features:
        self.problems.raise_any()
        attributes = self.table.cells.reset_index(drop=True)
        for name in attributes.columns[attributes.dtypes == np.dtype(object)]:
            attributes[name] = _one_type(attributes[name])
        frame = gpd.GeoDataFrame(self.frame, geometry=gpd.array.from_shapely(self.geometry, crs=self.crs))
        return Features(
            frame,
            attributes,
            tuple(dict.fromkeys(self.files)),
            tuple(self.warnings),
            (*self.table.account(), *self.account),
        )


def _one_type(column: pd.Series) -> pd.Series:
    """A workbook's column as numbers if it has only those, and as text if it is mixed."""
    kind = pd.api.types.infer_dtype(column)
    if kind in ("integer", "floating", "mixed-integer-float", "boolean", "datetime"):
        return column.convert_dtypes() if kind in ("integer", "boolean") else pd.Series(column.tolist())
    if kind.startswith("mixed"):
        return pd.Series(texts(column), column.index).mask(column.isna())
    return column


def read_places(buildings: Buildings, settings: Settings) -> Features:
    """Footprints or points, with the survey joined. A place without geometry is kept."""
    reading = _Reading(buildings, settings, dict(buildings.columns))
    reading.geometry = fill_outlines(reading.geometry)
    lines = shapely.get_dimensions(reading.geometry) == 1
    reading.warn("footprint_is_line", lines, "the footprint is a line", "Each was assessed along its line.")
    frame = reading.frame
    given = frame["id"].to_numpy(object)
    frame["id"], repeats = distinct_ids(given, reading.layer.positions, buildings.path.name)
    reading.warnings += repeats
    frame["type_from_survey"] = False
    reading.join(
        buildings.survey, "id", lambda table, values, _: join_survey(frame, given, table, values, buildings)
    )
    types = frame["type"].map(
        {name: known_type(name, buildings.types) or "" for name in frame["type"].unique()}
    )
    reading.warn_of_zeros("population", (types != "unoccupied").to_numpy())
    reading.warn_of_zeros("plinth")
    if (unclear := undecided(frame["exclude"])).any():
        message = (
            f"'{some(frame['exclude'][unclear].unique())}' in the exclude column is no reason, so "
            f"{some(frame['id'][unclear])} stayed in the PAR. Write the reason, or leave the cell blank."
        )
        about = tuple(frame["id"][unclear])
        reading.warnings.append(StudyWarning("exclude_unclear", message, len(about), about=about))
    frame["exclude"] = exclusion_reasons(frame["exclude"])
    reading.problems.raise_any()
    reading.warnings += outline_warnings(
        buildings.path, frame, types.to_numpy(object), reading.geometry, reading.crs
    )
    return reading.features()


def read_roads(roads: Roads, settings: Settings) -> Features:
    """Centrelines, or points at crossings, with the traffic counts joined. Each road's features share a name."""
    reading = _Reading(roads, settings, dict(roads.columns))
    paths = is_path(reading.frame["road_class"]) & ~(reading.frame["aadt"] > 0).to_numpy()
    if paths.all():
        raise InputError(
            f"{roads.path} has only paths for walkers and cyclists. Give the roads, or remove [roads]."
        )
    reading.keep(~paths, "paths that carry no vehicles")
    if (areas := shapely.get_dimensions(reading.geometry) == 2).any():
        reading.problems.add(
            f"{roads.path} has polygons, in {reading.table.which(areas)}. Roads must be centrelines, or points at "
            "crossings: a road reserve takes in its drains. Choose another layer, or filter with 'where'."
        )
    reading.warn_of_empty()
    frame, placed = reading.frame, reading.placed and not areas.any()
    frame["name"] = one_spelling(frame["name"])
    if placed:
        lines, unit = in_metres(reading.geometry, reading.crs)
        frame["name"] = name_the_nameless(
            frame["name"].to_numpy(object), lines, unit, np.flatnonzero(~paths) + 1
        )
        with reading.problems.collect():
            reading.warnings += add_carriageways(frame, reading.table)

    def write(table: Table, values: pd.DataFrame, sites: Layer | None) -> Joined:
        return join_counts(frame, table, values, _beside(reading, sites) if sites and placed else None)

    reading.join(roads.counts, "name", write)
    for name in ("aadt", "deck_level", "hazard_minutes", "people_per_vehicle"):
        reading.warn_of_zeros(name)
    frame["bridge"] = frame["bridge"].str.contains("(?i)^(?:y|t|1)$|yes|true|bridge|viaduct").astype(bool)
    return reading.features()


def _beside(roads: _Reading, sites: Layer) -> Beside:
    def find(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        crs, plane = (
            locate(sites, roads.settings.fallback_crs or roads.crs)[0],
            metric_crs(roads.geometry, roads.crs),
        )
        points = move_geometry(shapely.point_on_surface(clean(sites.geometry[rows])[0]), crs, plane)
        lines, unit = move_geometry(roads.geometry, roads.crs, plane), metres_per_unit(plane)
        site, feature = shapely.STRtree(lines).query(points, "dwithin", COUNT_REACH / unit)
        near = pd.DataFrame(
            {"site": site, "feature": feature, "road": roads.frame["name"].to_numpy()[feature]}
        )
        near["metres"] = shapely.distance(points[site], lines[feature]) * unit
        by_site = (
            near.sort_values("metres").drop_duplicates(["site", "road"]).set_index("site").groupby(level=0)
        )
        first, second = (by_site.nth(rank).reindex(range(len(rows))) for rank in (0, 1))
        return first["feature"].fillna(-1).to_numpy(int), (second["metres"] <= 2 * first["metres"]).to_numpy()

    return find


def read_areas(layer: LayerInput, settings: Settings) -> Features:
    """Geometry of any type, with the file's columns in `attributes`."""
    reading = _Reading(layer, settings, {})
    reading.warn_of_empty()
    return reading.features()
