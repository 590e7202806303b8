"""Water in cells: any two of level, depth and ground give the third."""

from typing import NamedTuple

import numpy as np

from geofia.sampling.cells.points import locate, values_at
from geofia.sampling.sweep import Patch
from geofia.sources import Field, Run, Terrain

NAN = np.float32("nan")


class Water(NamedTuple):
    """The wet cells alone: most of a valley is dry, and other grids need not be decoded there."""

    among: np.ndarray  # Their positions among the cells asked for.
    cells: np.ndarray
    level: np.ndarray  # NaN where it cannot be had, and so is `depth`.
    depth: np.ndarray

    def spread(self, values: np.ndarray, size: int) -> np.ndarray:
        """Values of the wet cells among all those asked for, with NaN for the dry."""
        every = np.full(size, NAN)
        every[self.among] = values
        return every

    def over(self, ground: np.ndarray) -> "Water":
        """With depth taken from this ground where it is known, and without the cells that it leaves dry."""
        depth = np.where(np.isnan(ground), self.depth, self.level - ground)
        wet = ~(depth <= 0)
        return Water(self.among[wet], self.cells[wet], self.level[wet], depth[wet])


def ground_field(run: Run, terrain: Terrain | None) -> Field | None:
    return run.ground or (terrain.ground if terrain else None)


def water_in(patch: Patch, cells: np.ndarray | None, run: Run, terrain: Terrain | None) -> Water:
    """The run's water in some of a patch's cells, or in all.

    Where only one of its level and depth lies on the patch's lattice, that one alone is used.
    """
    level_field, depth_field, ground = run.level, run.depth, ground_field(run, terrain)
    if patch.holds(level_field) != patch.holds(depth_field):
        level_field, depth_field = (level_field, None) if patch.holds(level_field) else (None, depth_field)
    values = patch.at(depth_field or level_field, cells)
    among = np.flatnonzero(values > 0 if depth_field else ~np.isnan(values))
    wet, values = among if cells is None else cells[among], values[among]
    if depth_field:
        water = Water(among, wet, patch.at(level_field, wet), values)
        if ground and len(lacking := np.flatnonzero(np.isnan(water.level))):
            water.level[lacking] = values[lacking] + _under(patch, wet[lacking], depth_field, ground)
    else:
        water = Water(among, wet, values, np.full_like(values, NAN)).over(patch.at(ground, wet))
    if run.subgrid and terrain and patch.holds(terrain.ground):
        water = water.over(patch.at(terrain.ground, water.cells))
    return water


def _under(patch: Patch, cells: np.ndarray, depth: Field, ground: Field) -> np.ndarray:
    """The ground at the centres of the depth's own cells, which need not be the patch's."""
    if patch.holds(depth):
        return patch.at(ground, cells)
    own = locate(depth.lattice, *patch.lattice.centres(cells + patch.first), patch.lattice.crs)
    return values_at(ground, *depth.lattice.centres(own), depth.lattice.crs)


def level_and_depth(
    patch: Patch, cells: np.ndarray | None, run: Run, terrain: Terrain | None
) -> tuple[np.ndarray, np.ndarray]:
    """As `water_in`, but for every cell asked for, with NaN where it is dry."""
    water, size = water_in(patch, cells, run, terrain), patch.size if cells is None else len(cells)
    return water.spread(water.level, size), water.spread(water.depth, size)
