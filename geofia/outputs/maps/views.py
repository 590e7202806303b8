"""What part of the ground each map shows, and at what scale."""

import math
from dataclasses import dataclass
from functools import lru_cache

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from geofia.assessment.result import Assessment
from geofia.assessment.surfaces import bounds_of
from geofia.crs import metres_per_unit, move_points
from geofia.sampling.pictures import Bounds
from geofia.sources import Grid

CLOSEST_SCALE = 2000
FURTHEST_SCALE = 7000  # Beyond this, houses and their labels run together.
MOST_DETAIL_VIEWS = 8
_ROUND_SCALES = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10)
_STEPS = 12  # A detail view is tried at this many positions along its own width.
_CORE = 0.88  # The share of its width in which a view's places must lie, to leave room for labels.


@dataclass(frozen=True)
class View:
    """A north-up frame on paper, `width` by `height` millimetres, at 1:`scale`."""

    x: float
    y: float
    scale: float
    width: float
    height: float
    crs: CRS
    metres: tuple[float, float]  # On the ground, for one coordinate unit east and north.

    @property
    def units_per_mm(self) -> np.ndarray:
        return self.scale / 1000 / np.array(self.metres)

    @property
    def bounds(self) -> Bounds:
        across, up = self.units_per_mm * (self.width / 2, self.height / 2)
        return self.x - across, self.y - up, self.x + across, self.y + up

    def on_paper(self, xy: np.ndarray) -> np.ndarray:
        """Millimetres from the frame's lower left corner."""
        return (xy - self.bounds[:2]) / self.units_per_mm

    def holds(self, xy: np.ndarray, share: float = 1) -> np.ndarray:
        reach = self.units_per_mm * (self.width / 2, self.height / 2) * share
        return np.all(np.abs(xy - (self.x, self.y)) <= reach, axis=1)

    def grid(self, pixel_mm: float) -> Grid:
        west, south, east, north = self.bounds
        columns, rows = max(round(self.width / pixel_mm), 2), max(round(self.height / pixel_mm), 2)
        transform = Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
        return Grid(transform, columns, rows, self.crs)


@lru_cache(maxsize=32)
def ground_metres(crs: CRS, x: float, y: float) -> tuple[float, float]:
    """Metres in one unit east and north of a point. Degrees and Web Mercator differ much from their names."""
    nominal = metres_per_unit(crs)
    step = 100 / nominal
    lon, lat = move_points(np.array([x, x + step, x]), np.array([y, y, y + step]), crs, CRS.from_epsg(4326))
    found = CRS.from_epsg(4326).get_geod().inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2] / step  # type: ignore[union-attr]
    if not np.all(found > 0) or np.allclose(found, nominal, rtol=0.005):
        return nominal, nominal
    return float(found[0]), float(found[1])


def round_up(value: float) -> float:
    """The next customary scale."""
    power = 10 ** math.floor(math.log10(value))
    return next(step * power for step in _ROUND_SCALES if step * power >= value)


def study_bounds(assessment: Assessment) -> Bounds:
    """Around the dam, the impact zones and the wet places; where there are none, the models."""
    detail = assessment.detail
    reached = gpd.GeoDataFrame(geometry=[shapely.box(*detail.surfaces.bounds)])
    west, south, east, north = bounds_of([reached, detail.dam]) or detail.surfaces.bounds
    pad = 10 / metres_per_unit(assessment.places.crs)
    return float(west - pad), float(south - pad), float(east + pad), float(north + pad)


def overview(bounds: Bounds, crs: CRS, width: float, height: float) -> View:
    west, south, east, north = bounds
    x, y = (west + east) / 2, (south + north) / 2
    metres = ground_metres(crs, x, y)
    needed = max((east - west) * metres[0] / width, (north - south) * metres[1] / height) * 1000
    return View(x, y, round_up(max(needed * 1.03, 100)), width, height, crs, metres)


def detail_views(
    whole: View, xy: np.ndarray, weights: np.ndarray, most: int = MOST_DETAIL_VIEWS
) -> list[View]:
    """A few closer views that hold the points; where a few cannot, the weightiest. From north-west on."""
    views: list[View] = []
    scale = round_up(max(CLOSEST_SCALE, whole.scale / 25))
    furthest = min(whole.scale / 2, max(scale, FURTHEST_SCALE))
    while len(xy) and scale <= furthest:
        views, left = _cover(whole, scale, xy, weights, most)
        if not left:
            break
        scale = round_up(scale * 1.2)
    return sorted(views, key=lambda view: view.x - view.y)


def _cover(
    whole: View, scale: float, xy: np.ndarray, weights: np.ndarray, most: int
) -> tuple[list[View], int]:
    step = scale / 1000 / np.array(whole.metres) * (whole.width, whole.height) * _CORE / _STEPS
    views: list[View] = []
    while len(xy) and len(views) < most:
        bins = ((xy - xy.min(axis=0)) // step).astype(int)
        sums = np.zeros(bins.max(axis=0) + _STEPS + 1)
        np.add.at(sums, tuple((bins + 1).T), weights)
        sums = sums.cumsum(axis=0).cumsum(axis=1)
        n = _STEPS
        windows = sums[n:, n:] - sums[:-n, n:] - sums[n:, :-n] + sums[:-n, :-n]
        first = np.array(np.unravel_index(windows.argmax(), windows.shape))
        inside = xy[np.all((bins >= first) & (bins < first + n), axis=1)]
        x, y = (inside.min(axis=0) + inside.max(axis=0)) / 2
        views.append(View(x, y, scale, whole.width, whole.height, whole.crs, whole.metres))
        left = ~views[-1].holds(xy, 0.96)
        xy, weights = xy[left], weights[left]
    return views, len(xy)
