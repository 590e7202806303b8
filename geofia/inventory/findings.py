"""What the inventory and the review table add to the places that were read."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.sources import Features
from geofia.study.layers import Buildings

# Further columns of a places' frame, each with the value that says "nothing found".
FINDINGS = {
    "type_source": "",
    "type_reason": "",
    "question": "",
    "population_low": np.nan,
    "population_high": np.nan,
    "included": False,  # The engineer counts it, even inside the exclusion area.
}


def with_findings(places: Features) -> Features:
    """The places with every column of FINDINGS."""
    missing = {name: blank for name, blank in FINDINGS.items() if name not in places.frame}
    return replace(places, frame=places.frame.assign(**missing))


def with_points(places: Features, points: np.ndarray, names: np.ndarray, **columns: object) -> Features:
    """The places, then these points in their CRS. Each point's id is its name, numbered if that is taken."""
    if not len(points):
        return places
    frame = places.frame
    blanks = {"f": np.nan, "b": False}
    added: dict[str, object] = {
        name: blanks.get(frame[name].dtype.kind, "") for name in frame if name != frame.geometry.name
    }
    added |= {**columns, "id": _free_ids(names, frame["id"])}
    more = gpd.GeoDataFrame(added, geometry=gpd.GeoSeries(points, crs=frame.crs))
    frame = pd.concat([frame, more.astype(frame.dtypes)], ignore_index=True)
    # Whole numbers and bools must be able to hold the new rows' blanks, and stay what they are.
    nullable = {"i": "Int64", "u": "Int64", "b": "boolean"}
    kinds = places.attributes.dtypes.items()
    attributes = places.attributes.astype(
        {name: nullable[each.kind] for name, each in kinds if each.kind in nullable}
    )
    return replace(places, frame=frame, attributes=attributes.reindex(frame.index))


def _free_ids(names: np.ndarray, used: pd.Series) -> np.ndarray:
    ids = pd.Series(names, dtype=object)
    number = 1
    while (taken := ids.isin(used) | ids.duplicated()).any():
        repeat = ids[taken].groupby(ids[taken]).cumcount()
        ids[taken] = names[taken.to_numpy()] + "#" + (number + 1 + repeat).astype(str).to_numpy(object)
        number += 1 + int(repeat.max())
    return ids.to_numpy(object)


def home_type(buildings: Buildings) -> str:
    """What a building is taken for when someone is there and nothing says more."""
    return "detached_house" if buildings.default_type == "unoccupied" else buildings.default_type
