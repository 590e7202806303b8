"""Coordinate reference systems: finding an input's, and moving between them without the network."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import pyproj
import shapely
from pyproj import CRS, Transformer
from pyproj.transformer import AreaOfInterest, TransformerGroup

from geofia.errors import InputError
from geofia.network import proj_offline
from geofia.warnings import StudyWarning

# A grid or cloud that is narrower than this many units, and lies within the range of degrees, is in degrees.
_LEAST_METRES_ACROSS = 1.0


def horizontal_crs(stated: Any) -> CRS | None:
    """None where nothing is stated that says where on the earth the data lie."""
    return _horizontal(stated if isinstance(stated, str) else stated.to_wkt()) if stated else None


def crs_of(path: object, stated: Any, fallback: CRS | None) -> CRS:
    """The horizontal CRS that a file states, else the study's. With neither, an InputError."""
    crs = horizontal_crs(stated) or horizontal_crs(fallback)
    if crs is None:
        raise InputError(
            f"{path} carries no coordinate reference system (CRS). Name it in the study file, "
            'under [study], for example crs = "EPSG:28356".'
        )
    return crs


def crs_that_fits(
    path: Any, stated: Any, fallback: CRS | None, bounds: Sequence[float]
) -> tuple[CRS, tuple[StudyWarning, ...]]:
    """As `crs_of`, for a grid or cloud with these bounds. Where they belie its CRS, the study's serves if it fits."""
    crs = crs_of(path, stated, fallback)
    if _fits(crs, bounds):
        return crs, ()
    fault = (
        f"has coordinates such as {bounds[0]:.8g}, {bounds[1]:.8g}, which "
        f"{'cannot be degrees' if crs.is_geographic else 'look like degrees'}, so it is not in {crs.name}."
    )
    if fallback is None or not _fits(study := crs_of(path, None, fallback), bounds):
        raise InputError(f"{path} {fault} Give the file its true CRS, or name that as crs under [study].")
    message = f"{path.name} {fault} It was read in the study's CRS, {study.name}."
    return study, (StudyWarning("crs_overruled", message),)


def _fits(crs: CRS, bounds: Sequence[float]) -> bool:
    left, bottom, right, top = bounds
    degrees = max(abs(left), abs(right)) <= 361 and max(abs(bottom), abs(top)) <= 91
    if crs.is_geographic:
        return degrees
    narrow = 0 < max(right - left, top - bottom) < _LEAST_METRES_ACROSS
    return not (degrees and narrow and (left, bottom) != (0, 0))


@lru_cache(maxsize=64)
def _horizontal(text: str) -> CRS | None:
    """One object for each system however it was spelt, so that like grids compare equal."""
    try:
        crs = CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        return None
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if not (crs.is_projected or crs.is_geographic):
        return None  # A local or unknown system says nothing about where the data lie.
    code = crs.to_epsg(min_confidence=90)
    return CRS.from_epsg(code) if code else crs


def same_crs(first: CRS, second: CRS) -> bool:
    return first is second or first.equals(second, ignore_axis_order=True)


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"No transformation leads from the CRS '{source.name}' to '{target.name}'. Check each file's CRS."
        ) from error


def move_points(x: np.ndarray, y: np.ndarray, source: CRS, target: CRS) -> tuple[np.ndarray, np.ndarray]:
    """Coordinates in another CRS. Those that cannot be moved are infinite."""
    if same_crs(source, target):
        return x, y
    with proj_offline():
        if len(x) == 1:  # pyproj would take a one-element array for a scalar.
            east, north = _transformer(source, target).transform(x[0], y[0])
            return np.array([east]), np.array([north])
        return _transformer(source, target).transform(x, y)


def move_geometry(geometry: Any, source: CRS, target: CRS) -> Any:
    """A geometry, or an array of them, in another CRS."""
    if same_crs(source, target):
        return geometry
    return shapely.transform(
        geometry, lambda xy: np.column_stack(move_points(xy[:, 0], xy[:, 1], source, target))
    )


def metres_per_unit(crs: CRS) -> float:
    """The length of one coordinate unit; for degrees, along a meridian."""
    factor = crs.axis_info[0].unit_conversion_factor
    return factor * crs.ellipsoid.semi_major_metre if crs.is_geographic and crs.ellipsoid else factor


def metric_crs(geometry: np.ndarray, crs: CRS) -> CRS:
    """A CRS in which this geometry can be measured: its own, unless that is in degrees or Web Mercator."""
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    if not (crs.is_geographic or "Pseudo" in method) or not len(points := shapely.get_coordinates(geometry)):
        return crs
    (lon,), (lat,) = move_points(points[:1, 0], points[:1, 1], crs, CRS.from_epsg(4326))
    return CRS.from_proj4(f"+proj=laea +lat_0={lat:.1f} +lon_0={lon:.1f} +datum=WGS84")


def in_metres(geometry: np.ndarray, crs: CRS) -> tuple[np.ndarray, float]:
    """Geometry that can be measured, and its unit in metres."""
    local = metric_crs(geometry, crs)
    return move_geometry(geometry, crs, local), metres_per_unit(local)


def area_m2(geometry: np.ndarray, crs: CRS) -> np.ndarray:
    geometry, unit = in_metres(geometry, crs)
    return shapely.area(geometry) * unit**2


def length_m(geometry: np.ndarray, crs: CRS) -> np.ndarray:
    geometry, unit = in_metres(geometry, crs)
    return shapely.length(geometry) * unit


def datum_warnings(source: CRS, target: CRS, x: float, y: float) -> list[StudyWarning]:
    """A warning where the best transformation near (x, y) of `source` needs a grid that is not installed."""
    if same_crs(source, target) or source.geodetic_crs == target.geodetic_crs:
        return []
    (lon,), (lat,) = move_points(np.array([x]), np.array([y]), source, CRS.from_epsg(4326))
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        return []
    with catch_warnings(), proj_offline():
        simplefilter("ignore")
        area = AreaOfInterest(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001)
        group = TransformerGroup(source, target, always_xy=True, area_of_interest=area)
    accuracy = group.transformers[0].accuracy if group.transformers else -1
    if group.best_available and accuracy >= 0:
        return []
    missing = [grid.short_name for step in group.unavailable_operations[:1] for grid in step.grids]
    cause = (
        f"needs the datum grid {', '.join(missing)}, which is not installed" if missing else "is not known"
    )
    stated = (
        f"is accurate to {accuracy:g} m"
        if accuracy >= 0
        else "has unknown accuracy (100 m or worse is possible)"
    )
    message = (
        f"The best transformation from {source.name} to {target.name} {cause}. The one used {stated}. "
        "Check that the layers line up, or reproject the input in your GIS."
    )
    return [StudyWarning("datum_grid_missing", message)]
