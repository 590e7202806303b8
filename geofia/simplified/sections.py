"""The study's cross-sections: read from its lines, or laid out along its centreline, and checked."""

import re
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import datum_warnings, metres_per_unit, move_geometry, move_points
from geofia.errors import InputError, Problems, some
from geofia.readers.features import column_key, find_column, numbers, read_areas, texts
from geofia.simplified.layout import DEFAULT_SPACING, MOST_SECTIONS, lay_out
from geofia.simplified.profile import Profile, channel_of, cut, points_along
from geofia.simplified.valley import CrossSection, arrange, crossings, with_slopes
from geofia.sources import Features, Grid, GridField
from geofia.study.layers import LayerInput
from geofia.study.model import Settings
from geofia.study.simplified import Sections
from geofia.warnings import StudyWarning

# A map whose lengths are out by more than this, as Web Mercator's are, would bend areas and slopes.
SCALE_ERROR = 0.01
# Columns that are not read, but that their author may have meant as roughness or slope.
_LOOKALIKE = re.compile(r"n|nvalue|mann.*|rough.*|.*slope.*|grade|gradient")


def read_sections(
    given: Sections, settings: Settings, ground: GridField, greatest_flow: float
) -> tuple[list[CrossSection], tuple[Path, ...], list[StudyWarning]]:
    """The sections from upstream, each with its slope; the files read; and warnings.

    Sections that are laid out are made long enough for `greatest_flow`, in m3/s.
    """
    grid = ground.lattice
    _check_scale(ground)
    layers: list[Features] = []
    warnings: list[StudyWarning] = []
    stream = None
    problems = Problems()
    if given.centreline:
        with problems.collect("sections.centreline"):
            chosen = {} if given.path else {"layer": given.layer, "where": given.where}
            layers.append(read_areas(LayerInput(path=given.centreline, **chosen), settings))
            stream = _stream(layers[-1], given.centreline, grid.crs)
    if given.path:
        with problems.collect("sections.path"):
            layers.append(
                read_areas(LayerInput(path=given.path, layer=given.layer, where=given.where), settings)
            )
            roughness = _column(layers[-1], "roughness", given.roughness)
            slope = _column(layers[-1], "slope", given.slope)
    problems.raise_any()
    with problems.collect(f"sections: {given.path or given.centreline}"):
        if given.path:
            sections = _drawn(layers[-1], roughness, slope, ground, stream)
            warnings = _unread_columns(layers[-1], given.path)
        else:
            assert stream is not None and given.roughness is not None
            spacing = given.spacing or DEFAULT_SPACING
            sections, warnings = lay_out(stream, ground, spacing, given.roughness, given.slope, greatest_flow)
        sections = with_slopes(arrange(sections, metres_per_unit(grid.crs)))
    problems.raise_any()
    for layer in layers:
        warnings += [
            *layer.warnings,
            *datum_warnings(layer.frame.crs, grid.crs, *layer.frame.total_bounds[:2]),
        ]
    return sections, tuple(file for layer in layers for file in layer.files), warnings


def _check_scale(ground: GridField) -> None:
    crs, centre = ground.lattice.crs, ground.lattice.outline.centroid
    if crs.is_projected:
        x, y = centre.x + np.array([0.0, 1, 0]), centre.y + np.array([0.0, 0, 1])
        lon, lat = move_points(x, y, crs, CRS.from_epsg(4326))
        true = CRS.from_epsg(4326).get_geod().inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]  # type: ignore[union-attr]
        if not (np.abs(true / metres_per_unit(crs) - 1) > SCALE_ERROR).any():
            return
    raise InputError(
        f"terrain.path: {ground.name} is in {crs.name}, which does not keep lengths true there, so "
        "cross-sections cannot be cut from it. Check its CRS, or reproject it to the local MGA or UTM zone."
    )


def _stream(layer: Features, path: Path, crs: CRS) -> shapely.LineString:
    parts = shapely.get_parts(move_geometry(layer.frame.geometry.to_numpy(), layer.frame.crs, crs))
    lines = parts[shapely.get_dimensions(parts) == 1]
    stream = shapely.line_merge(shapely.multilinestrings(lines)) if len(lines) else None
    if not isinstance(stream, shapely.LineString) or not np.isfinite(stream.length):
        raise InputError(
            f"{path} must hold one unbroken line, from the dam's toe down the stream. Join its pieces, "
            "remove tributaries, and check its CRS."
        )
    return stream


def _unread_columns(layer: Features, path: Path) -> list[StudyWarning]:
    read = [find_column(layer.attributes, name) for name in ("roughness", "slope")]
    unread = [
        f"'{name}'"
        for name in layer.attributes
        if name not in read and _LOOKALIKE.fullmatch(column_key(name))
    ]
    message = f"{path.name}: only 'roughness' and 'slope' are read, not {some(unread)}. Rename it if it is one of them."
    return [StudyWarning("section_column_unread", message, len(unread))] if unread else []


def _names(layer: Features) -> list[str]:
    """The `name` column; a line without one is known by its position in the file."""
    column = find_column(layer.attributes, "name")
    typed = list(texts(layer.attributes[column])) if column else [""] * len(layer.frame)
    names = [name or str(position) for position, name in enumerate(typed, 1)]
    return [
        f"{name} ({position})" if names.count(name) > 1 else name for position, name in enumerate(names, 1)
    ]


def _column(layer: Features, name: str, default: float | None) -> np.ndarray:
    column = find_column(layer.attributes, name)
    values = np.full(len(layer.frame), np.nan)
    if column:
        values = np.asarray(numbers(layer.attributes[column], layer.files[0], negative=True), float)
    return np.where(np.isnan(values), default or np.nan, values)


def _drawn(
    layer: Features,
    roughness: np.ndarray,
    slope: np.ndarray,
    ground: GridField,
    stream: shapely.LineString | None,
) -> list[CrossSection]:
    if not 2 <= len(layer.frame) <= MOST_SECTIONS:
        raise InputError(
            f"the method needs from 2 to {MOST_SECTIONS:,} lines across the valley, not "
            f"{len(layer.frame):,}. If this is a line along the stream, give it as 'centreline' in place of "
            "'path'."
        )
    names = _names(layer)
    lines = move_geometry(layer.frame.geometry.to_numpy(), layer.frame.crs, ground.lattice.crs)
    problems = Problems()
    faults = {
        "no roughness. Give Manning's n as 'roughness' under [sections], or in a column": np.isnan(roughness),
        "a 'roughness' that is not between 0 and 1. Give Manning's n, such as 0.06": (roughness <= 0)
        | (roughness >= 1),
        "a flat or uphill 'slope' (0 or less). Give the fall in metres per metre, or leave it blank": slope
        <= 0,
        "a 'slope' of 1 or more. Give the fall in metres per metre: 0.005 for 1 in 200": slope >= 1,
    }
    for fault, found in faults.items():
        if found.any():
            listed = some(f"'{names[index]}'" for index in np.flatnonzero(found))
            problems.add(
                f"{f'section {listed} has' if found.sum() == 1 else f'sections {listed} have'} {fault}."
            )
    sections = []
    for name, line, n, fall in zip(names, lines, roughness, slope, strict=True):
        with problems.collect():
            sections.append(_section(name, line, float(n), float(fall), ground, stream))
    for first, second in crossings(np.array([section.line for section in sections], dtype=object)):
        problems.add(
            f"sections '{sections[first].name}' and '{sections[second].name}' cross or touch, so the water "
            "there would have two levels. Shorten or bend one of them."
        )
    problems.raise_any()
    return sections


def _section(
    name: str,
    geometry: shapely.Geometry | None,
    roughness: float,
    slope: float,
    ground: GridField,
    stream: shapely.LineString | None,
) -> CrossSection:
    grid, metres = ground.lattice, metres_per_unit(ground.lattice.crs)
    line = shapely.line_merge(geometry) if isinstance(geometry, shapely.MultiLineString) else geometry
    if not isinstance(line, shapely.LineString) or line.is_closed or not line.is_simple:
        raise InputError(f"section '{name}' is not one unbroken line that never crosses itself. Redraw it.")
    if not (np.isfinite(line.length) and line.intersects(grid.outline)):
        raise InputError(f"section '{name}' lies off the terrain ({ground.name}). Move it, or check its CRS.")
    station, levels = cut(ground, line)
    if (missing := np.isnan(levels)).any():
        raise InputError(
            f"section '{name}' runs off the terrain ({ground.name}), or over a gap in it, at "
            f"{_spot(line, station[missing][0], grid)}. Shorten or move the line, or add terrain."
        )
    crossing, chainage = None, np.nan
    if stream is not None:
        met = shapely.points(shapely.get_coordinates(line.intersection(stream)))
        if not len(met):
            raise InputError(f"section '{name}' does not cross the centreline. Lengthen one of them.")
        stations = shapely.line_locate_point(line, met) * metres
        lowest = np.interp(stations, station, levels).argmin()
        crossing, chainage = stations[lowest], stream.project(met[lowest]) * metres
    profile = Profile(station, levels, channel_of(station, levels, crossing))
    centre = points_along(line, np.array([profile.middle]), grid)[0]
    return CrossSection(name, line, profile, centre, roughness, slope, chainage)


def _spot(line: shapely.LineString, station: float, grid: Grid) -> str:
    x, y = points_along(line, np.array([station]), grid)[0]
    return f"({x:.0f}, {y:.0f})"
