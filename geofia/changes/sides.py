"""One results folder, as a comparison needs it: every place and road, in the critical scenario."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.guideline.range import Range
from geofia.readers.stored import StoredResults

_OF_PLACES = ["id", "population", "plinth", "plinth_offset", "plinth_source", "exclusion", "status", "par"]
_OF_WATER = ["level_failure", "level_no_failure", "depth_failure", "depth_no_failure", "dv"]
_OF_ROADS = ["aadt", "people_per_vehicle", "hazard_minutes", "minutes_source", "status", "par"]


@dataclass(frozen=True, eq=False)
class Side:
    summary: dict[str, Any]
    places: gpd.GeoDataFrame
    # With `id` for its name, and a `par` of 0 where roads are left out of the rating.
    roads: gpd.GeoDataFrame


def rating_of(summary: dict[str, Any]) -> str:
    return summary.get("rating_words") or Range.stored(summary).rating_words


def read_side(results: StoredResults) -> Side:
    summary, critical = results.summary, results.summary["critical_scenario"]
    places = results.layer("places")
    water = results.layer("place_results", scenario=critical).set_index("id").reindex(places["id"])
    ours = places.reindex(columns=_OF_PLACES).assign(
        **{name: water[name].to_numpy(float) for name in _OF_WATER}
    )

    wet = results.layer("road_results", scenario=critical)
    every = results.layer("roads") if "roads" in results.layer_names else wet
    roads = pd.DataFrame(wet.set_index("name")).reindex(index=every["name"], columns=_OF_ROADS)
    roads = roads.rename_axis("id").reset_index().fillna({"par": 0, "status": "dry"})
    totals = next(each for each in summary["scenarios"] if each["name"] == critical)
    if np.isclose(totals["par"], totals["par_buildings"], rtol=0, atol=1e-4):
        roads["par"] = 0.0
    return Side(
        summary,
        gpd.GeoDataFrame(ours, geometry=places.geometry),
        gpd.GeoDataFrame(roads, geometry=every.geometry.to_numpy(), crs=places.crs),
    )
