"""Whether a place's geometry could be real: not a stand-in for an unknown position, a sliver or several houses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import in_metres
from geofia.errors import InputError, some
from geofia.guideline.thresholds import LARGE_PLACE
from geofia.readers.features.cells import Source
from geofia.warnings import StudyWarning, Weight, counted

# Metres across. Few buildings pass the first; a site, such as a caravan park, may. Nothing passes the second.
LONGEST_BUILDING, LONGEST_SITE = 1_000, 50_000
_SITES = ("caravan_park", "camping_ground", "airport", "mine", "mooring")
APART = 1.0  # Metres between parts that are separate buildings.
LEAST_PART = 4.0  # m2. A smaller part is a sliver.
_NEAR_ORIGIN = 1_000  # A layer with other features so near 0, 0 is on a local grid.


def at_origin(geometry: np.ndarray) -> np.ndarray:
    """The points at 0, 0, which a geocoder or a spreadsheet gives for a position that it does not know."""
    reach = np.abs(shapely.bounds(geometry)).max(axis=1)
    others = reach[reach > 0]
    in_degrees = len(others) and 10 < others.min() <= others.max() <= 180 and (others % 1 > 0).all()
    return (reach == 0) & bool(len(others) and (others.min() > _NEAR_ORIGIN or in_degrees))


def outline_warnings(
    path: Source, places: pd.DataFrame, types: np.ndarray, geometry: np.ndarray, crs: CRS
) -> Iterator[StudyWarning]:
    """`types` are ours, or "". Raises InputError for an outline that no place could have."""
    ids = places["id"].to_numpy(object)
    geometry, unit = in_metres(geometry, crs)
    bounds = shapely.bounds(geometry)
    across = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) * unit
    remedy = "Look for a stray vertex, or for several places in one feature."
    if (unreal := np.isfinite(across) & (across > LONGEST_SITE)).any():
        raise InputError(
            f"{path}: the outline of {some(ids[unreal])} is too large to be one place: "
            f"{across[unreal].max() / 1000:,.0f} km across. {remedy}"
        )
    if (long := (across > LONGEST_BUILDING) & ~np.isin(types, _SITES)).any():
        message = (
            f"{path.name}: the outline of {some(ids[long])} is too large for a building: "
            f"{across[long].max() / 1000:,.1f} km across. {remedy}"
        )
        yield StudyWarning("outline_too_large", message, int(long.sum()), about=tuple(ids[long]))

    numbers = places[["population", "count", "staff"]]
    several = (shapely.get_num_geometries(geometry) > 1) & (types != "unoccupied")
    several &= ~((numbers > LARGE_PLACE).any(axis=1) | (places["population"] == 0)).to_numpy()
    several[several] = _has_separate_parts(geometry[several], unit)
    given = numbers.notna().any(axis=1).to_numpy()
    for rows, weight, effect in (
        (several & ~given, Weight.OPEN, "Each was counted as one building"),
        (several & given, Weight.RATING, "Each was judged by its lowest part"),
    ):
        if rows.any():
            message = (
                f"{path.name}: {counted(int(rows.sum()), 'place')} had several separate parts: {some(ids[rows])}. "
                f"{effect}. Split them (in QGIS, Multipart to Singleparts), and give each its own type."
            )
            yield StudyWarning("several_parts", message, int(rows.sum()), weight, tuple(ids[rows]))


def _has_separate_parts(geometry: np.ndarray, unit: float) -> np.ndarray:
    reach = APART / 2 / unit
    clusters, owner = shapely.get_parts(shapely.buffer(geometry, reach), return_index=True)
    area = shapely.area(shapely.buffer(clusters, -reach)) * unit**2
    real = (area >= LEAST_PART) | (shapely.get_dimensions(geometry)[owner] < 2)
    return np.bincount(owner[real], minlength=len(geometry)) > 1
