"""The deck levels of bridges that have none: bare-earth terrain shows only the creek beneath."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geofia.inventory.plane import Plane
from geofia.sampling.cells.points import values_at
from geofia.sources import Features, Terrain

JOINED_WITHIN = 0.5  # Metres between the ends of two features of one bridge.
BRIDGE_DECK = 17  # The ASPRS class of returns from a deck.
DECK_HALF_WIDTH = 3.0  # Metres on each side of the centreline in which those are taken.
FEWEST_RETURNS = 10
DECK_QUANTILE = 0.1  # Water first comes over the low end of a deck; a few stray returns lie lower still.


def _ends(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both ends of every part of the lines: the line of each, its point, and a point a little way in from it."""
    parts, line = shapely.get_parts(lines, return_index=True)
    real = shapely.length(parts) > 0
    parts, line = np.tile(parts[real], 2), np.tile(line[real], 2)
    shares = (np.repeat(both, real.sum()) for both in ([0, 1], [0.01, 0.99]))
    end, inside = (shapely.line_interpolate_point(parts, share, normalized=True) for share in shares)
    return line, end, inside


def _touching(points: np.ndarray, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of ends of one road that meet."""
    first, second = shapely.STRtree(points).query(points, "dwithin", JOINED_WITHIN)
    meet = (first != second) & (names[first] == names[second])
    return first[meet], second[meet]


def bridges_of(roads: pd.DataFrame, lines: np.ndarray) -> np.ndarray:
    """A number for each bridge, shared by its features where it is drawn in several; -1 off the bridges."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    marked, bridge = np.flatnonzero(roads["bridge"]), np.full(len(roads), -1)
    if len(marked):
        line, end, _ = _ends(lines[marked])
        first, second = _touching(end, roads["name"].to_numpy(object)[marked[line]])
        joins = coo_array((np.ones(len(first)), (line[first], line[second])), shape=(len(marked),) * 2)
        bridge[marked] = connected_components(joins, directed=False)[1]
    return bridge


def with_decks(roads: Features, terrain: Terrain, plane: Plane) -> Features:
    """Each bridge with no deck level takes that of LiDAR's bridge returns, or else that of its lower abutment."""
    frame = roads.frame
    missing = (frame["bridge"] & frame["deck_level"].isna()).to_numpy()
    if not missing.any():
        return roads
    lines = plane.shapes(roads)
    bridge = bridges_of(frame, lines)
    levels = _from_returns(np.where(missing, lines, np.array(None)), bridge, terrain, plane)
    levels = np.where(np.isnan(levels), _lower_abutments(frame, lines, bridge, terrain, plane), levels)
    deck = np.where(missing, levels[bridge].round(3), np.nan)
    estimated = ~np.isnan(deck)
    return replace(
        roads,
        frame=frame.assign(deck_level=frame["deck_level"].mask(estimated, deck), deck_estimated=estimated),
    )


def _from_returns(lines: np.ndarray, bridge: np.ndarray, terrain: Terrain, plane: Plane) -> np.ndarray:
    """By bridge; NaN where there are too few."""
    size, found = bridge.max() + 1, []
    tree = shapely.STRtree(lines)
    for x, y, z in terrain.points(classes=(BRIDGE_DECK,)) if terrain.points else ():
        points = plane.put(shapely.points(x, y), terrain.ground.lattice.crs)
        point, feature = tree.query(points, "dwithin", DECK_HALF_WIDTH)
        found.append(pd.Series(z[point], bridge[feature]))
    if not found:
        return np.full(size, np.nan)
    returns = pd.concat(found).groupby(level=0)
    return (
        returns.quantile(DECK_QUANTILE)[returns.size() >= FEWEST_RETURNS].reindex(range(size)).to_numpy(float)
    )


def _lower_abutments(
    roads: pd.DataFrame, lines: np.ndarray, bridge: np.ndarray, terrain: Terrain, plane: Plane
) -> np.ndarray:
    """By bridge; NaN where the terrain misses an end."""
    marked, grid = np.flatnonzero(bridge >= 0), terrain.ground.lattice
    line, end, inside = _ends(lines[marked])
    outer = np.setdiff1d(np.arange(len(end)), _touching(end, roads["name"].to_numpy(object)[marked[line]])[0])
    at, inward = shapely.get_coordinates(end[outer]), shapely.get_coordinates(inside[outer])
    # The cell at the very end is often part of the bank below, so the next one along the road is read too.
    cell = np.sqrt(plane.put(np.array([grid.outline]), grid.crs)[0].area / (grid.width * grid.height))
    beyond = at + cell * (at - inward) / np.hypot(*(at - inward).T)[:, None]
    x, y = shapely.get_coordinates(plane.back(shapely.points(np.vstack([at, beyond])), grid.crs)).T
    ground = pd.Series(np.fmax(*values_at(terrain.ground, x, y, grid.crs).reshape(2, -1)), dtype=float)
    lowest = ground.groupby(bridge[marked[line[outer]]]).min(skipna=False)
    return lowest.reindex(range(bridge.max() + 1)).to_numpy(float)
