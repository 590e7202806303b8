"""Geometry cut to a view, and no finer than it can show."""

from typing import NamedTuple

import numpy as np
import shapely
from contourpy import LineType, contour_generator

from geofia.outputs.maps.views import View

FINEST_MM = 0.12
SMALLEST_MM = 0.8  # Specks and pinholes smaller than this would only blot a map.


class Lines(NamedTuple):
    """Points on paper. Line i starts at `starts[i]`; polygons are their rings, holes running the other way."""

    xy: np.ndarray
    starts: np.ndarray

    def each(self) -> list[np.ndarray]:
        return np.split(self.xy, self.starts[1:]) if len(self.starts) else []


def lines_of(geometry: np.ndarray, view: View, smallest: float = 0, finest: float = FINEST_MM) -> Lines:
    """Lines and the rings of polygons, on the view's paper. Points give nothing."""
    margin = 3 * view.units_per_mm
    limits = np.array(view.bounds) + np.concatenate([-margin, margin])
    parts = shapely.get_parts(shapely.get_parts(geometry))
    parts = parts[shapely.intersects(shapely.envelope(parts), shapely.box(*limits))]
    kinds = shapely.get_dimensions(parts)
    rings = shapely.get_rings(shapely.orient_polygons(parts[kinds == 2]))
    rings = rings[shapely.length(rings) >= 4 * smallest * view.units_per_mm.min()]
    lines = shapely.get_parts(shapely.clip_by_rect(parts[kinds == 1], *limits))
    return _on_paper(np.concatenate([rings, lines]), view, finest)


def _on_paper(lines: np.ndarray, view: View, finest: float) -> Lines:
    lines = shapely.simplify(lines, finest * view.units_per_mm.min(), preserve_topology=False)
    xy, owners = shapely.get_coordinates(lines, return_index=True)
    return Lines(view.on_paper(xy), np.flatnonzero(np.diff(owners, prepend=-1)))


def outline_of(wet: np.ndarray, view: View, finest: float = FINEST_MM) -> Lines:
    """The edge of the true cells of an array that fills the view."""
    if not wet.any():
        return Lines(np.empty((0, 2)), np.empty(0, int))
    grid_x, grid_y = (
        low + (np.arange(cells) + 0.5) * (high - low) / cells
        for low, high, cells in zip(view.bounds[:2], view.bounds[2:], wet.shape[::-1], strict=True)
    )
    tracer = contour_generator(
        grid_x, grid_y, wet[::-1].astype(float), line_type=LineType.ChunkCombinedOffset
    )
    xy, offsets = (chunks[0] for chunks in tracer.lines(0.5))
    if xy is None or offsets is None:
        return Lines(np.empty((0, 2)), np.empty(0, int))
    lines = shapely.linestrings(xy, indices=np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)))
    lines = lines[shapely.length(lines) >= 8 * SMALLEST_MM * view.units_per_mm.min()]
    return _on_paper(lines, view, max(finest, view.width / wet.shape[1] * 0.7))
