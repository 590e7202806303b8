"""The ground under each place."""

from typing import NamedTuple

import numpy as np

from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.scanline import Cells
from geofia.sampling.sweep import Patch
from geofia.sources import Field, GridField

_Found = tuple[np.ndarray, ...]  # Places, and their values.


class InnerExtreme:
    """A job: the lowest (`np.fmin`) or highest (`np.fmax`) of a field in each place's inner cells."""

    def __init__(self, footprints: Footprints, field: Field, pick: np.ufunc) -> None:
        self.lattice, self._footprints, self._field, self._pick = field.lattice, footprints, field, pick
        self.values = np.full(footprints.size, np.nan)

    def visit(self, patch: Patch) -> _Found | None:
        found = self._footprints.inner_cells(patch)
        return self._reduced(found, patch.at(self._field, found.cells)) if found.inner else None

    def _reduced(self, found: Cells, values: np.ndarray) -> _Found:
        return found.owners, self._pick.reduceat(values, found.starts)

    def merge(self, found: _Found) -> None:
        owners, values = found
        self.values[owners] = self._pick(self.values[owners], values)


class Ground(NamedTuple):
    """Under each place."""

    lowest: np.ndarray
    gaps: np.ndarray  # The terrain misses some or all of the place.
    thin: np.ndarray  # A point cloud has few returns there.


class LowestGround(InnerExtreme):
    """A job: the lowest terrain under each place, and whether the terrain misses some of it."""

    def __init__(self, footprints: Footprints, ground: GridField) -> None:
        super().__init__(footprints, ground, np.fmin)
        self._gaps, self._grid = np.zeros(footprints.size, bool), ground.lattice

    def _reduced(self, found: Cells, values: np.ndarray) -> _Found:
        gaps = np.logical_or.reduceat(np.isnan(values), found.starts)
        return *super()._reduced(found, values), found.owners[gaps]

    def merge(self, found: _Found) -> None:
        super().merge(found[:2])
        self._gaps[found[2]] = True

    def ground(self) -> Ground:
        gaps = self._gaps | self._footprints.cover(self._grid).overhangs
        return Ground(self.values, gaps, np.zeros_like(gaps))
