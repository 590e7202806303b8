"""Which rows of two results are the same place or road. Ids change between downloads, so position decides first."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geofia.crs import metres_per_unit, metric_crs, move_geometry
from geofia.inventory.review.matching import PLACE_REACH


def match(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> np.ndarray:
    """For each new row, the position of the old one, or -1. No old row is taken twice."""
    plane = metric_crs(new.geometry.to_numpy(), new.crs)
    before, after = (
        shapely.centroid(move_geometry(each.geometry.to_numpy(), each.crs, plane)) for each in (old, new)
    )
    reach = PLACE_REACH / metres_per_unit(plane)
    by_id = pd.Index(old["id"]).get_indexer(new["id"])
    gap = shapely.distance(np.append(before, np.array([None]))[by_id], after)
    found = np.where(gap <= reach / 100, by_id, -1)

    free = np.setdiff1d(np.arange(len(old)), found)
    waiting = np.flatnonzero(found < 0)
    row, other = shapely.STRtree(before[free]).query(after[waiting], "dwithin", reach)
    pairs = pd.DataFrame({"new": waiting[row], "old": free[other]})
    pairs = pairs.assign(gap=shapely.distance(after[pairs["new"]], before[pairs["old"]])).sort_values("gap")
    while len(pairs):  # Each round takes the pairs that are each other's nearest.
        best = pairs[~pairs["new"].duplicated() & ~pairs["old"].duplicated()]
        found[best["new"]] = best["old"]
        pairs = pairs[~pairs["new"].isin(best["new"]) & ~pairs["old"].isin(best["old"])]

    # What is left with one id has moved, or been drawn again. Ids that are only positions in the file say nothing.
    numbered = (new["id"].to_numpy(str) == np.arange(1, len(new) + 1).astype(str)).all() & ~np.isnan(gap)
    return np.where((found < 0) & ~np.isin(by_id, found) & ~numbered, by_id, found)
