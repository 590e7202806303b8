"""Plinth levels from the ground returns of a point cloud.

A roof has no ground returns under it, so a place's ground is found in and just around its footprint.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from geofia.crs import metres_per_unit
from geofia.sampling.cells.edges import ranges
from geofia.sampling.cells.points import values_at
from geofia.sources import Terrain

# Metres beyond the footprint: past the eaves, yet near enough that a slope lowers the plinth little.
NEAR = 1.0
# Where that holds fewer than ENOUGH returns, the cover is thin, and those within FAR metres are used.
FAR, ENOUGH = 3.0, 10
# So is it thin where returns lie in fewer of the place's four quarters than this: its low side may be unseen.
LEAST_QUARTERS = 3
# The plinth is the return at this share from the bottom, so that noise and stray returns are passed over;
# but at least the third lowest, and at most the sixteenth.
LOW_SHARE, LEAST_RANK, MOST_RANK = 0.02, 3, 16
# Points find their places through square bins of about this many metres, and there are at most so many.
_BIN, _MOST_BINS = 8.0, 4_000_000
_MOST_PAIRS = 1_000_000


def lowest_ground(terrain: Terrain, geometry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each place's lowest ground in metres, NaN for none, and whether the cover there is thin.

    `geometry` holds footprints, points or None, in the terrain's CRS. A place with no return within FAR, such as
    a point in the middle of a roof, takes the filled grid's level there and is thin. One off the survey is not.
    """
    assert terrain.points is not None
    grid = terrain.ground.lattice
    unit = metres_per_unit(grid.crs)
    near, far = _Returns(geometry, NEAR / unit), _Returns(geometry, FAR / unit)
    bins = _Bins(far.boxes, np.array(grid.outline.bounds), _BIN / unit)
    for x, y, z in terrain.points() if len(bins.places) else ():
        for points, places in bins.pairs(x, y):
            near.add(places, x[points], y[points], z[points])
            thin = near.count[places] < ENOUGH
            points = points[thin]
            far.add(places[thin], x[points], y[points], z[points])
    sparse = near.count < ENOUGH
    level = np.where(sparse, far.level(), near.level())
    unseen = np.flatnonzero(np.isnan(level) & ~np.isnan(far.boxes[:, 0]))
    if len(unseen):
        x, y = shapely.get_coordinates(shapely.point_on_surface(geometry[unseen])).T
        level[unseen] = values_at(terrain.ground, x, y, grid.crs)
    return level, (sparse | (near.quarters.sum(axis=1) < LEAST_QUARTERS)) & ~np.isnan(level)


class _Bins:
    """Which places' boxes reach each square bin of the surveyed ground."""

    def __init__(self, boxes: np.ndarray, bounds: np.ndarray, size: float) -> None:
        low, high = np.maximum(boxes[:, :2], bounds[:2]), np.minimum(boxes[:, 2:], bounds[2:])
        places = np.flatnonzero((low <= high).all(axis=1))
        low, high = low[places], high[places]
        self._origin = bounds[:2]
        self._size = max(size, np.sqrt(np.prod(high - low, axis=1).sum() / _MOST_BINS))
        self._across = int((bounds[2] - bounds[0]) / self._size) + 2
        first, last = (((each - self._origin) / self._size).astype(np.int64) for each in (low, high))
        width, height = (last - first + 1).T
        owner = np.repeat(np.arange(len(places)), width * height)
        row, column = np.divmod(ranges(np.zeros_like(width), width * height), width[owner])
        keys = (first[owner, 1] + row) * self._across + first[owner, 0] + column
        order = np.argsort(keys, kind="stable")
        self.places = places[owner[order]]
        self._keys, self._starts, self._counts = np.unique(keys[order], return_index=True, return_counts=True)

    def pairs(self, x: np.ndarray, y: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Points and the places that they may be near, a bounded batch at a time."""
        column, row = (
            ((each - start) / self._size).astype(np.int64)
            for each, start in zip((x, y), self._origin, strict=True)
        )
        keys = row * self._across + column
        at = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        points = np.flatnonzero(self._keys[at] == keys)
        batch = np.cumsum(self._counts[at[points]]) // _MOST_PAIRS
        for part in np.split(points, np.flatnonzero(np.diff(batch)) + 1):
            counts = self._counts[at[part]]
            yield (
                np.repeat(part, counts),
                self.places[ranges(self._starts[at[part]], counts)],
            )


class _Returns:
    """For each place, the returns within a distance of it: their count, their quarters and the lowest few."""

    def __init__(self, geometry: np.ndarray, distance: float) -> None:
        self._geometry, self._distance = geometry, distance
        self.boxes = shapely.bounds(geometry).reshape(-1, 4) + np.array([-1, -1, 1, 1]) * distance
        self.count = np.zeros(len(geometry), np.int64)
        self.quarters = np.zeros((len(geometry), 4), bool)
        self._lowest = np.full((len(geometry), MOST_RANK), np.inf, np.float32)
        self._zones = np.full(len(geometry), None, object)

    def add(self, places: np.ndarray, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> None:
        left, bottom, right, top = self.boxes[places].T
        kept = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
        kept = kept[np.argsort(places[kept], kind="stable")]
        touched = places[kept][np.diff(places[kept], prepend=-1) > 0]
        new = touched[shapely.is_missing(self._zones[touched])]
        self._zones[new] = shapely.buffer(self._geometry[new], self._distance, quad_segs=3)
        # Prepared zones are quick but large, so they are kept only while in use.
        shapely.prepare(self._zones[touched])
        kept = kept[shapely.intersects_xy(self._zones[places[kept]], x[kept], y[kept])]
        shapely.destroy_prepared(self._zones[touched])
        quarter = 2 * (2 * x[kept] > left[kept] + right[kept]) + (2 * y[kept] > bottom[kept] + top[kept])
        places, z = places[kept], z[kept].astype(np.float32)
        self.count += np.bincount(places, minlength=len(self.count))
        self.quarters[places, quarter] = True
        lower = z < self._lowest[places, -1]
        self._keep_lowest(places[lower], z[lower])

    def _keep_lowest(self, places: np.ndarray, z: np.ndarray) -> None:
        z = z[np.lexsort((z, places))]
        touched, counts = np.unique(places, return_counts=True)
        row, rank = np.repeat(np.arange(len(touched)), counts), ranges(np.zeros_like(counts), counts)
        low = rank < MOST_RANK
        fresh = np.full((len(touched), MOST_RANK), np.inf, np.float32)
        fresh[row[low], rank[low]] = z[low]
        self._lowest[touched] = np.sort(np.hstack([self._lowest[touched], fresh]), axis=1)[:, :MOST_RANK]

    def level(self) -> np.ndarray:
        """With only a few returns, no higher than their median."""
        rank = np.minimum(np.ceil(self.count * LOW_SHARE).clip(LEAST_RANK, MOST_RANK), (self.count + 1) // 2)
        level = self._lowest[np.arange(len(rank)), rank.astype(int) - 1].astype(np.float64)
        return np.where(self.count > 0, level, np.nan)
