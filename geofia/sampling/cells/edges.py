"""Geometries as flat arrays of straight edges."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import move_points
from geofia.sources import Mesh


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges `start` to `start + count`, end to end."""
    ends = np.cumsum(counts)
    numbers = np.repeat(starts - (ends - counts), counts)
    numbers += np.arange(len(numbers), dtype=numbers.dtype)
    return numbers


def changes(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts."""
    first = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return np.flatnonzero(first)


@dataclass(frozen=True, eq=False)
class Edges:
    """Geometry i has edges `offsets[i]` to `offsets[i + 1]`; edge k joins vertices `tail[k]` and `head[k]`.

    A point is an edge of no length.
    """

    x: np.ndarray
    y: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    offsets: np.ndarray
    filled: np.ndarray  # By geometry: its edges enclose an area.
    crs: CRS

    @property
    def owner(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.filled)), np.diff(self.offsets))

    def moved(self, crs: CRS) -> Self:
        x, y = move_points(self.x, self.y, self.crs, crs)
        return replace(self, x=x, y=y, crs=crs)


def edges_of(geometry: np.ndarray, crs: CRS) -> Edges:
    """The edges of valid polygons, lines and points. None has no edges."""
    coordinates, owner = shapely.get_coordinates(geometry, return_index=True)
    counts = shapely.get_num_coordinates(geometry)
    ends = np.cumsum(counts)
    dimensions = shapely.get_dimensions(geometry)
    last = np.zeros(len(owner), bool)  # The vertex ends a ring or a line.
    last[ends[counts > 0] - 1] = True
    # Only the few geometries of several paths are taken apart: making their rings is the slow step.
    several = np.flatnonzero(
        (shapely.get_type_id(geometry) > 3) | (shapely.get_num_interior_rings(geometry) > 0)
    )
    if len(several):
        paths = np.where(dimensions[several] == 2, shapely.boundary(geometry[several]), geometry[several])
        lengths = shapely.get_num_coordinates(shapely.get_parts(paths))
        last[ranges((ends - counts)[several], counts[several])[np.cumsum(lengths) - 1]] = True
    point = dimensions[owner] == 0
    tail = np.flatnonzero(~last | point)
    offsets = np.searchsorted(owner[tail], np.arange(len(geometry) + 1))
    x, y = np.ascontiguousarray(coordinates.T)
    return Edges(x, y, tail, tail + ~point[tail], offsets, dimensions == 2, crs)


def edges_of_mesh(mesh: Mesh) -> Edges:
    head = np.roll(mesh.corners, -1)
    head[mesh.offsets[1:] - 1] = mesh.corners[mesh.offsets[:-1]]
    x, y = mesh.nodes.T
    return Edges(x, y, mesh.corners, head, mesh.offsets, np.ones(mesh.size, bool), mesh.crs)
