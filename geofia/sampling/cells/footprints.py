"""Places' geometry, and its cells on any lattice."""

import threading
from functools import cached_property

import numpy as np
from pyproj import CRS

from geofia.crs import move_geometry
from geofia.sampling.cells.edges import Edges, edges_of
from geofia.sampling.cells.mesh import mesh_cells
from geofia.sampling.cells.scanline import Cells, GridCover
from geofia.sampling.sweep import Patch
from geofia.sampling.water import NAN
from geofia.sources import Grid, Lattice, Mesh


class Footprints:
    """Places' geometry. Their cells are found once for each strip, and serve every grid aligned with it."""

    def __init__(self, geometry: np.ndarray, crs: CRS) -> None:
        self.geometry, self.crs, self.size = geometry, crs, len(geometry)
        self._covers: dict[Grid, GridCover] = {}
        self._lock = threading.Lock()

    @cached_property
    def _edges(self) -> Edges:
        return edges_of(self.geometry, self.crs)

    def cells(self, patch: Patch) -> Cells:
        """The zone cells."""
        return patch.remember((self, "zone"), lambda: self._find(patch.lattice, patch.rows, True))

    def inner_cells(self, patch: Patch) -> Cells:
        """The inner cells alone, taken from the zone cells if another job has found those."""

        def find() -> Cells:
            found = patch.remembered.get((self, "zone")) or self._find(patch.lattice, patch.rows, False)
            inner = found.starts < found.inner
            return Cells(found.cells[: found.inner], found.starts[inner], found.owners[inner], found.inner)

        return patch.remember((self, "inner"), find)

    def _find(self, lattice: Lattice, rows: slice, zone: bool) -> Cells:
        if isinstance(lattice, Mesh):
            return mesh_cells(move_geometry(self.geometry, self.crs, lattice.crs), lattice)
        return self.cover(lattice).cells(rows, zone)

    def cover(self, grid: Grid) -> GridCover:
        with self._lock:
            known = next((other for other in self._covers if other.same(grid)), grid)
            if known not in self._covers:
                self._covers[known] = GridCover(self._edges, known)
            return self._covers[known]

    def blank(self) -> np.ndarray:
        """A NaN for each place's inner cells, and then one for its adjoining cells."""
        return np.full(2 * self.size, NAN)
