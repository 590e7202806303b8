"""A terrain plinth against the ground around it. A pit or a fill value floods a dry house, and a roof lifts it."""

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.scenario import Judged
from geofia.crs import metres_per_unit, move_geometry
from geofia.errors import some
from geofia.guideline.thresholds import FLOODED_MM, Status
from geofia.readers.grids.realism import LOW_FILLS
from geofia.sampling.cells.points import values_at
from geofia.sources import FOOT, GridField, Terrain
from geofia.warnings import StudyWarning, Weight, counted

CLIFF_METRES = 2.0  # Ground does not stand this far above, or below, all sides of a building.
DEEP_METRES = 15.0  # Under this much water, ground at exactly 0 is a fill even with no cliff in sight.
MOST_LOOKED_AT = 50  # The places deepest under water, and as many of those highest above it.
_RING_METRES, _RING_CELLS, _RING_POINTS = 2.0, 1.5, 24


def ground_warnings(judged: Judged, terrain: Terrain | None, crs: CRS) -> list[StudyWarning]:
    if terrain is None or terrain.points:  # Plinths from LiDAR already pass over stray returns.
        return []
    places, ground = judged.places, judged.plinths.ground
    found = [outcome.places for outcome in judged.outcomes]
    depth = np.fmax.reduce([each.failure.water.level for each in found]) - ground
    depth[~(judged.plinths.from_terrain & places.occupied & ~places.excluded)] = np.nan
    cleared = np.any([each.status == Status.ALREADY_FLOODED for each in found], axis=0)

    def around(place: int) -> np.ndarray:
        return _ground_around(places.geometry[place], crs, terrain.ground)

    deep = np.flatnonzero(depth >= CLIFF_METRES)
    deep = deep[np.lexsort((-depth[deep], ~cleared[deep], ~_is_fill(ground[deep])))][:MOST_LOOKED_AT]
    sunk = [place for place in deep if _is_sunk(ground[place], around(int(place)), depth[place])]
    high = np.flatnonzero(depth < FLOODED_MM / 1000)
    high = high[np.argsort(depth[high])][:MOST_LOOKED_AT]
    raised = [place for place in high if _is_raised(ground[place], around(int(place)), depth[place])]

    warnings = []
    if sunk:
        message = (
            f"The terrain under {counted(len(sunk), 'place')} ({some(places.ids.iloc[sunk])}) drops into a pit, or to "
            f"a no-data value that it does not declare: to exactly {ground[sunk[0]]:.6g} m under the first. Mend the "
            "terrain, or give each plinth."
        )
        weight = Weight.OPEN if cleared[sunk].any() else Weight.RATING
        warnings.append(StudyWarning("ground_cliff", message, len(sunk), weight))
    if raised:
        message = (
            f"The terrain under {counted(len(raised), 'place')} ({some(places.ids.iloc[raised])}) stands "
            f"{CLIFF_METRES:g} m or more above the flooded ground on all sides, so it may show roofs. Use a bare-earth "
            "terrain, or give each plinth."
        )
        warnings.append(StudyWarning("ground_raised", message, len(raised)))
    return warnings


def _ground_around(footprint: shapely.Geometry, crs: CRS, terrain: GridField) -> np.ndarray:
    """The terrain on a ring just clear of the footprint's cells."""
    grid = terrain.lattice
    clear = max(
        _RING_METRES / metres_per_unit(grid.crs), _RING_CELLS * abs(grid.transform.determinant) ** 0.5
    )
    ring = shapely.get_exterior_ring(move_geometry(footprint, crs, grid.crs).convex_hull.buffer(clear))
    points = shapely.line_interpolate_point(ring, np.arange(_RING_POINTS) / _RING_POINTS, normalized=True)
    x, y = shapely.get_coordinates(points).T
    values = values_at(terrain, x, y, grid.crs)
    return values[~np.isnan(values)]


def _is_fill(ground: np.ndarray) -> np.ndarray:
    return np.isin(ground.astype(np.float32), np.outer([1, FOOT], LOW_FILLS).astype(np.float32))


def _is_sunk(ground: np.ndarray, around: np.ndarray, depth: float) -> bool:
    if _is_fill(ground):
        around = around[around != np.float32(ground)]
        if not len(around):
            return depth >= DEEP_METRES
    return len(around) > 0 and bool(around.min() >= ground + CLIFF_METRES)


def _is_raised(ground: float, around: np.ndarray, depth: float) -> bool:
    flooded = len(around) > 0 and ground + depth - around.min() >= FLOODED_MM / 1000
    return bool(flooded and around.max() <= ground - CLIFF_METRES)
