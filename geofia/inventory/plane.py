"""One plane, in metres, for layers that come in any CRS."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import metres_per_unit, metric_crs, move_geometry
from geofia.sources import Features


@dataclass(frozen=True)
class Plane:
    crs: CRS

    @classmethod
    def around(cls, features: Features) -> Self:
        return cls(metric_crs(features.frame.geometry.to_numpy(), features.frame.crs))

    def put(self, geometry: np.ndarray, source: CRS) -> np.ndarray:
        """Geometry on the plane; None where it lies too far away to be projected."""
        moved = _scaled(move_geometry(geometry, source, self.crs), metres_per_unit(self.crs))
        if moved is not geometry:
            moved[np.isinf(shapely.bounds(moved)).any(axis=1)] = None
        return moved

    def shapes(self, features: Features) -> np.ndarray:
        return self.put(features.frame.geometry.to_numpy(), features.frame.crs)

    def back(self, geometry: np.ndarray, target: CRS) -> np.ndarray:
        return move_geometry(_scaled(geometry, 1 / metres_per_unit(self.crs)), self.crs, target)


def _scaled(geometry: np.ndarray, factor: float) -> np.ndarray:
    return geometry if factor == 1 else shapely.transform(geometry, lambda xy: xy * factor)


def best_for_each(size: int, owners: np.ndarray, choices: np.ndarray, score: np.ndarray) -> np.ndarray:
    """Of pairs of an owner and a choice: each owner's choice of highest score, or -1. The first wins a tie."""
    order = np.lexsort((-choices, score))
    best = np.full(size, -1)
    best[owners[order]] = choices[order]  # The last that is written stays.
    return best
