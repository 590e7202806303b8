"""A field's values at scattered points."""

import numpy as np
from pyproj import CRS

from geofia.crs import move_points
from geofia.sampling.cells.edges import changes
from geofia.sampling.cells.mesh import locate_in_mesh
from geofia.sampling.cells.scanline import CONTACT
from geofia.sources import Field, Lattice, Mesh, MeshField

WINDOW = 1024  # Cells on a side that are decoded at a time: a whole number of most files' blocks.


def locate(lattice: Lattice, x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
    """The cell or element that holds each point, or -1."""
    x, y = move_points(x, y, crs, lattice.crs)
    if isinstance(lattice, Mesh):
        return locate_in_mesh(lattice, x, y)
    column, row = (np.floor(along + CONTACT) for along in lattice.position(x, y))
    inside = (column >= 0) & (column < lattice.width) & (row >= 0) & (row < lattice.height)
    with np.errstate(invalid="ignore"):
        return np.where(inside, row * lattice.width + column, -1).astype(np.int64)


def gather(field: Field, cells: np.ndarray) -> np.ndarray:
    """The values of these cells; NaN for -1. Only the windows that hold them are decoded."""
    values = np.full(len(cells), np.nan, np.float32)
    known = np.flatnonzero(cells >= 0)
    if isinstance(field, MeshField):
        values[known] = field.values[cells[known]]
        return values
    width = field.lattice.width
    rows, columns = np.divmod(cells[known], width)
    across = max(WINDOW, field.block[1])
    window = rows // max(WINDOW**2 // across // 64 * 64, 64) * (width // across + 1) + columns // across
    order = np.argsort(window, kind="stable")
    for chosen in np.split(order, changes(window[order]))[1:]:
        row, column = rows[chosen], columns[chosen]
        top, left = int(row.min()), int(column.min())
        decoded = field.read(slice(top, int(row.max()) + 1), slice(left, int(column.max()) + 1))
        values[known[chosen]] = decoded[row - top, column - left]
    return values


def values_at(field: Field, x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
    """The value of the cell that holds each point; NaN off the lattice. Nothing is interpolated."""
    return gather(field, locate(field.lattice, x, y, crs))


def nearest(
    known_x: np.ndarray, known_y: np.ndarray, x: np.ndarray, y: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How far each point is from the nearest known one, and which that is. One with no position is endlessly far."""
    from scipy.spatial import KDTree

    distance, which, usable = np.full(len(x), np.inf), np.zeros(len(x), int), np.isfinite(x + y)
    tree = KDTree(np.column_stack([known_x, known_y]), balanced_tree=False, compact_nodes=False)
    distance[usable], which[usable] = tree.query(np.column_stack([x[usable], y[usable]]))
    return distance, which
