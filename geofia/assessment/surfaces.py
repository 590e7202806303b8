"""A study's water and ground, for the outputs to draw."""

from functools import partial

import numpy as np
from pyproj import CRS

from geofia.assessment.measure import Pair
from geofia.assessment.result import Surfaces
from geofia.readers.grids.raster import reading
from geofia.sampling.pictures import depth_picture, ground_picture, north_up
from geofia.sources import Grid, Terrain
from geofia.study.model import Study


def surfaces_of(study: Study, pairs: list[Pair], terrain: Terrain | None, crs: CRS) -> Surfaces:
    runs = {scenario.name: pair for scenario, pair in zip(study.scenarios, pairs, strict=True)}

    def depth(which: int, scenario: str, grid: Grid) -> np.ndarray:
        if (run := runs[scenario][which]) is None:
            return np.full((grid.height, grid.width), np.nan, np.float32)
        with reading():
            return depth_picture(run, terrain, grid)

    def ground(grid: Grid) -> np.ndarray:
        assert terrain is not None
        with reading():
            return ground_picture(terrain, grid)

    grids = {name: north_up(failure, terrain, crs) for name, (failure, _) in runs.items()}
    return Surfaces(grids, partial(depth, 0), partial(depth, 1), ground if terrain else None)
