"""Geometry as it was drawn, made two-dimensional and valid without losing any of its area."""

import numpy as np
import shapely
from shapely import GeometryType

# Between the ends of an outline that was meant to be closed, as a fraction of its length.
CLOSED_WITHIN = 1e-3


def clean(geometry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Valid 2D geometry, None where there is none; and which had to be repaired."""
    geometry = geometry.copy()
    deep = shapely.has_z(geometry) | shapely.has_m(geometry)
    geometry[deep] = shapely.force_2d(geometry[deep])
    invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
    for row in np.flatnonzero(invalid):
        geometry[row] = _repaired(geometry[row])
    for row in np.flatnonzero(shapely.get_type_id(geometry) == GeometryType.GEOMETRYCOLLECTION):
        geometry[row] = _highest_dimension(geometry[row])
    geometry[shapely.is_empty(geometry)] = None
    return geometry, invalid & ~shapely.is_missing(geometry)


def _repaired(geometry: shapely.Geometry) -> shapely.Geometry | None:
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return None
    # The default method would turn the overlap of two parts into a hole.
    return shapely.make_valid(geometry, method="structure", keep_collapsed=True)


def _highest_dimension(collection: shapely.Geometry) -> shapely.Geometry | None:
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    dimensions = shapely.get_dimensions(parts)
    return shapely.union_all(parts[dimensions == dimensions.max()]) if len(parts) else None


def fill_outlines(geometry: np.ndarray) -> np.ndarray:
    """Lines that close, as CAD draws footprints, become the polygons that they enclose."""
    geometry = geometry.copy()
    for row in np.flatnonzero(shapely.get_dimensions(geometry) == 1):
        lines = shapely.get_parts(shapely.line_merge(geometry[row]))
        gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
        if not len(lines) or (gaps > CLOSED_WITHIN * shapely.length(lines)).any():
            continue
        rings = [shapely.Polygon(line.coords) for line in lines if len(line.coords) > 3]
        areas = sorted(shapely.make_valid(rings, method="structure", keep_collapsed=False), key=shapely.area)
        filled = shapely.Polygon()
        for area in reversed(areas):  # An outline inside another is a courtyard.
            filled = filled.difference(area) if filled.contains_properly(area) else filled.union(area)
        geometry[row] = filled if filled.area else geometry[row]
    return geometry
