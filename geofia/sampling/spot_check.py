"""A scatter of a run's cells, as its files give them, for checks of datum and unit."""

import numpy as np

from geofia.sampling.sweep import Patch
from geofia.sources import Run, Terrain

SPOTS = 300  # In each patch.
STRIDE = 97  # Of large patches only every so many cells are looked at. A prime, so as not to follow a column.


class SpotCheck:
    """A job. `values` has four rows: the level, depth, terrain and run's own ground in cells with water."""

    def __init__(self, run: Run, terrain: Terrain | None) -> None:
        self.lattice, self._run, self._terrain = run.water.lattice, run, terrain
        self.values = np.empty((4, 0))

    def visit(self, patch: Patch) -> np.ndarray | None:
        run = self._run
        if (window := patch.window(run.water)) is None:
            return None
        values = patch.at(run.water, window.cells)
        stride = STRIDE if len(values) > 1_000_000 else 1
        looked_at = values[::stride]
        cells = window.cells_at(np.flatnonzero(looked_at > 0 if run.depth else ~np.isnan(looked_at)) * stride)
        cells = cells[:: len(cells) // SPOTS + 1]
        fields = (run.level, run.depth, self._terrain.ground if self._terrain else None, run.ground)
        return np.stack([patch.at(field, cells) for field in fields]) if len(cells) else None

    def merge(self, found: np.ndarray) -> None:
        self.values = np.concatenate([self.values, found], axis=1)
