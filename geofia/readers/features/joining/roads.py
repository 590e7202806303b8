"""One identity for a road [App. 11]: the same traffic passes all its features, so it counts once."""

import re

import numpy as np
import pandas as pd
import shapely

from geofia.readers.features.joining.matching import road_key
from geofia.readers.features.names import column_key

# Of the classes of road in Queensland's layer and in OpenStreetMap, those that carry no vehicles.
_PATHS = re.compile(
    r"walk(?:way|ingtrack|ingtrail)|foot(?:way|path|bridge)|(?:bike|cycle|bicycle|bridle)(?:way|path)|steps"
    r"|(?:shared)?path(?:way)?|pedestrian|boardwalk|corridor|platform|elevator|mall"
)
_PLACEHOLDER = re.compile(
    r"(?:un ?named|no ?name|not named|name ?less|unknown|none|null|nil|tb[acd]|n a|na|0|private|access|service)"
    r"(?: (?:road|street|track|lane|access))*|road|street|track|driveway|no"
)
JOINED_WITHIN = 0.5  # Metres between the ends of two pieces.
STRAIGHT_ON = np.cos(np.radians(30))  # At a junction, a piece runs on into one that turns less than this.


def is_path(classes: pd.Series) -> np.ndarray:
    paths = [name for name in classes.unique() if _PATHS.fullmatch(column_key(name))]
    return classes.isin(paths).to_numpy()


def one_spelling(names: pd.Series) -> np.ndarray:
    """Each road's first spelling, for all its features; "" for a placeholder such as 'Unnamed Road'."""
    first: dict[str, str] = {"": ""}
    keys = {name: "" if _PLACEHOLDER.fullmatch(key := road_key(name)) else key for name in names.unique()}
    return names.map({name: first.setdefault(key, name) for name, key in keys.items()}).to_numpy(object)


def name_the_nameless(names: np.ndarray, lines: np.ndarray, unit: float, numbers: np.ndarray) -> np.ndarray:
    """Nameless pieces that run end to end are one road: the named one that they link, or else one of their own.

    That is called after the first of its `numbers`. `unit` is that of `lines`, in metres.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    nameless = names == ""
    if not nameless.any():
        return names
    first, second = _running_on(lines, nameless, JOINED_WITHIN / unit)
    both = nameless[second]
    links = coo_array((np.ones(both.sum()), (first[both], second[both])), shape=(len(names),) * 2)
    chain = connected_components(links, directed=False)[1]
    own = "Unnamed road " + pd.Series(numbers).groupby(chain).transform("min").astype(str)
    met = pd.Series(names[second[~both]], dtype=object).groupby(chain[first[~both]])
    linked = met.first()[(met.size() > 1) & (met.nunique() == 1)]
    return np.where(nameless, pd.Series(chain).map(linked).astype(object).fillna(own).to_numpy(object), names)


def _running_on(lines: np.ndarray, nameless: np.ndarray, within: float) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a nameless feature, and a feature that it runs on into."""
    parts, feature = shapely.get_parts(lines, return_index=True)
    drawn = shapely.length(parts) > 0
    parts, feature = shapely.remove_repeated_points(parts[drawn]), np.tile(feature[drawn], 2)
    ends, inner = (
        np.concatenate([shapely.get_point(parts, at) for at in each]) for each in ((0, -1), (1, -2))
    )
    heading = shapely.get_coordinates(ends) - shapely.get_coordinates(inner)
    heading /= np.hypot(*heading.T)[:, None]
    asked = np.flatnonzero(nameless[feature])
    end, other = shapely.STRtree(ends).query(ends[asked], "dwithin", within)
    end, other = asked[end][asked[end] != other], other[asked[end] != other]
    alone = np.bincount(end, minlength=len(ends))[end] == 1
    on = alone | (-(heading[end] * heading[other]).sum(axis=1) > STRAIGHT_ON)
    return feature[end[on]], feature[other[on]]
