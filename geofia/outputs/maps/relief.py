"""Pale shaded relief, to lie under the water."""

import numpy as np

from geofia.outputs.maps.views import ground_metres
from geofia.sources import Grid

FLAT = 238  # The grey of level ground, and of ground that the terrain misses.
DARKEST, LIGHTEST = 168, 255
_GENTLE_SLOPE = 0.08  # Flatter country is exaggerated, but not so far that survey noise shows.


def hillshade(ground: np.ndarray, grid: Grid) -> np.ndarray:
    """Greys, lit from the north-west."""
    if min(ground.shape) < 2:
        return np.full(ground.shape, FLAT, np.uint8)
    centre = grid.outline.centroid
    east, north = ground_metres(grid.crs, centre.x, centre.y)
    southward, eastward = np.gradient(ground, abs(grid.transform.e) * north, abs(grid.transform.a) * east)
    facing = np.nan_to_num(eastward + southward, posinf=0, neginf=0)
    # A terrain coarser than the grid comes in steps, as wide as its runs of equal values.
    known = np.isfinite(ground[:, 1:])
    changes = int(np.count_nonzero(known & (ground[:, 1:] != ground[:, :-1])))
    facing = _blurred(facing, min(round(np.count_nonzero(known) / max(changes, 1)), 12))
    steep = max(float(np.percentile(np.abs(facing[::4, ::4]), 95)), _GENTLE_SLOPE)
    light = np.tanh(facing / steep * 0.6)
    return (FLAT + light * np.where(light > 0, LIGHTEST - FLAT, FLAT - DARKEST)).astype(np.uint8)


def _blurred(values: np.ndarray, width: int) -> np.ndarray:
    for _ in range(2 if width > 1 else 0):
        sums = np.pad(values, ((width // 2 + 1, (width - 1) // 2), (0, 0)), "edge").cumsum(axis=0)
        values = ((sums[width:] - sums[:-width]) / width).T
    return values
