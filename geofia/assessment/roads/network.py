"""Features gathered into roads: all that share a name are one road, since the same traffic passes them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import move_geometry
from geofia.sampling.roads import highest_by
from geofia.sources import Features
from geofia.study.layers import Roads


@dataclass(frozen=True, eq=False)
class Network:
    """The road layer's features, and the road that each belongs to."""

    settings: Roads
    features: pd.DataFrame
    road: np.ndarray  # By feature.
    names: np.ndarray
    geometry: np.ndarray  # By road, in the results' CRS.

    def highest(self, column: str, among: np.ndarray) -> np.ndarray:
        """Each road's highest value over those of its features at the positions `among`."""
        return highest_by(self.road[among], self.features[column].to_numpy(float)[among], len(self.names))

    def marked(self, column: str) -> np.ndarray:
        """A yes-or-no column, by feature. Some are there only with an inventory."""
        return np.asarray(self.features.get(column, np.zeros(len(self.road))), bool)

    def any_of(self, features: np.ndarray) -> np.ndarray:
        """By road: whether it has any of these features, given as positions or as a mask."""
        return np.bincount(self.road[features], minlength=len(self.names)) > 0


def gather_roads(features: Features, settings: Roads, crs: CRS) -> Network:
    frame = features.frame
    road, names = pd.factorize(frame["name"].to_numpy(object))  # The reader gave each road one name.
    parts, feature = shapely.get_parts(
        move_geometry(frame.geometry.to_numpy(), frame.crs, crs), return_index=True
    )
    point = shapely.get_dimensions(parts) == 0
    if point.any():  # A crossing given as a point is drawn as a line of no length.
        parts[point] = shapely.linestrings(
            np.repeat(shapely.get_coordinates(parts[point])[:, None], 2, axis=1)
        )
    order = np.argsort(road[feature], kind="stable")
    geometry = np.full(road.max() + 1, None, object)
    if len(parts):
        shapely.multilinestrings(parts[order], indices=road[feature][order], out=geometry)
    return Network(settings, frame, road, names, geometry)
