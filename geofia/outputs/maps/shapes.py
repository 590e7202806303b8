"""Geometry cut to a view, and no finer than it can show."""

import numpy as np
import shapely
from contourpy import LineType, contour_generator

from geofia.outputs.maps.paper import Lines
from geofia.outputs.maps.views import View
from geofia.sources import Grid

FINEST_MM = 0.12
SMALLEST_MM = 0.8  # Specks and pinholes smaller than this would only blot a map.


class Linework:
    """Lines and the rings of polygons, taken apart once for all views. Points give nothing.

    Rings stay whole if they are to be `filled`; otherwise they are cut at the edge of a view, as lines are.
    """

    def __init__(self, geometry: np.ndarray, filled: bool = False) -> None:
        parts = shapely.get_parts(geometry)
        if (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
            parts = shapely.get_parts(parts)
        kinds = shapely.get_dimensions(parts)
        rings = shapely.get_rings(shapely.orient_polygons(parts[kinds == 2]) if filled else parts[kinds == 2])
        self._lines = np.concatenate([rings, parts[kinds == 1]])
        self._whole = np.arange(len(self._lines)) < len(rings) * filled
        self._boxes, self._lengths = shapely.bounds(self._lines), shapely.length(self._lines)

    def on(self, view: View, smallest: float = 0, finest: float = FINEST_MM) -> Lines:
        margin, unit = 3 * view.units_per_mm, view.units_per_mm.min()
        low, high = view.bounds[:2] - margin, view.bounds[2:] + margin
        seen = ((self._boxes[:, :2] <= high) & (self._boxes[:, 2:] >= low)).all(axis=1)
        seen &= self._lengths >= 4 * smallest * unit
        cut = ~self._whole & ((self._boxes[:, :2] < low) | (self._boxes[:, 2:] > high)).any(axis=1)
        xy, owners = shapely.get_coordinates(self._lines[seen & cut], return_index=True)
        pieces = shapely.get_parts(shapely.clip_by_rect(shapely.linestrings(xy, indices=owners), *low, *high))
        lines = np.concatenate([self._lines[seen & ~cut], pieces])
        lines = shapely.simplify(lines, finest * unit, preserve_topology=False)
        xy, owners = shapely.get_coordinates(lines, return_index=True)
        return Lines(view.on_paper(xy), np.flatnonzero(np.diff(owners, prepend=-1)))


def outline_of(wet: np.ndarray, grid: Grid, view: View) -> Lines:
    """The edge of a north-up grid's true cells."""
    if not wet.any() or min(wet.shape) < 2:
        return Lines.of()
    x, y = grid.centres(np.arange(grid.width))[0], grid.centres(np.arange(grid.height) * grid.width)[1]
    tracer = contour_generator(x, y[::-1], wet[::-1].astype(float), line_type=LineType.ChunkCombinedOffset)
    xy, offsets = (chunks[0] for chunks in tracer.lines(0.5))
    if xy is None or offsets is None:
        return Lines.of()
    lines = shapely.linestrings(xy, indices=np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)))
    cell = grid.transform.a / view.units_per_mm[0]
    return Linework(lines).on(view, 2 * SMALLEST_MM, max(FINEST_MM, min(cell, 0.5) * 0.7))
