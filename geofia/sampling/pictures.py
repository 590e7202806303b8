"""Depth and ground on any grid, for maps. Results never come from these."""

from collections.abc import Callable

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from geofia.crs import move_geometry
from geofia.sampling.sweep import Patch, in_threads, patches
from geofia.sampling.water import NAN, water_in
from geofia.sampling.zones import ground_lattice
from geofia.sources import Grid, Mesh, Run, Terrain

MOST_ACROSS = 50_000


def north_up(run: Run, terrain: Terrain | None, crs: CRS) -> Grid:
    """A north-up grid that holds the run at about its own detail."""
    model, detail = run.water.lattice, ground_lattice(run, terrain)
    if isinstance(model, Grid) and run.extent is None and model.crs == crs:
        a, b, _, d, e, _ = tuple(model.transform)[:6]
        if b == d == 0 and a > 0 > e:
            return model
    outline = model.outline if run.extent is None else shapely.envelope(run.extent)
    left, bottom, right, top = move_geometry(outline, model.crs, crs).bounds
    # A mesh's elements are drawn several cells across, so that their outlines show.
    cells = 25 * detail.size if isinstance(detail, Mesh) else detail.width * detail.height
    size = (move_geometry(detail.outline, detail.crs, crs).area / cells) ** 0.5
    size = max(size, (right - left) / MOST_ACROSS, (top - bottom) / MOST_ACROSS)
    width, height = (int(np.ceil(length / size)) for length in (right - left, top - bottom))
    return Grid(Affine(size, 0, left, 0, -size, top), width, height, crs)


def depth_picture(run: Run, terrain: Terrain | None, grid: Grid) -> np.ndarray:
    def depth(patch: Patch) -> np.ndarray:
        if run.depth and not run.subgrid:
            values = patch.at(run.depth, None)
        else:
            water = water_in(patch, None, run, terrain)
            if run.subgrid and terrain:
                water = water.over(patch.at(terrain.ground, water.cells))
            values = water.spread(water.depth, patch.size)
        return np.where(values > 0, values, NAN)

    return _picture(grid, depth)


def ground_picture(terrain: Terrain, grid: Grid) -> np.ndarray:
    return _picture(grid, lambda patch: patch.at(terrain.ground, None))


def _picture(grid: Grid, draw: Callable[[Patch], np.ndarray]) -> np.ndarray:
    return np.concatenate(list(in_threads(draw, patches(grid)))).reshape(grid.height, grid.width)
