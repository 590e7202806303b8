"""Which outlines share a wall."""

import numpy as np
import shapely

TOUCHING = 0.2  # Metres between two outlines that are drawn as touching.


def share_a_wall(outlines: np.ndarray, length: float) -> np.ndarray:
    """Whether each outline touches another at corners that lie at least `length` apart."""
    boxes = shapely.bounds(outlines) + TOUCHING * np.array([-1, -1, 1, 1])
    first, second = shapely.STRtree(outlines).query(shapely.box(*boxes.T))
    first, second = first[first < second], second[first < second]
    pairs, corners = [], []
    for own, other in ((first, second), (second, first)):
        xy, pair = shapely.get_coordinates(outlines[own], return_index=True)
        near = ((xy >= boxes[other[pair], :2]) & (xy <= boxes[other[pair], 2:])).all(axis=1)
        near[near] = shapely.dwithin(shapely.points(xy[near]), outlines[other[pair[near]]], TOUCHING)
        pairs.append(pair[near])
        corners.append(xy[near])
    least, most = np.full((len(first), 2), np.inf), np.full((len(first), 2), -np.inf)
    np.minimum.at(least, np.concatenate(pairs), np.concatenate(corners))
    np.maximum.at(most, np.concatenate(pairs), np.concatenate(corners))
    attached = np.hypot(*(most - least).clip(0).T) >= max(length, TOUCHING)
    return np.isin(np.arange(len(outlines)), [first[attached], second[attached]])
