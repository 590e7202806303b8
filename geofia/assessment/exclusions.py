"""Which places are excluded, and why [2.4.5.4]."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.inputs import Inputs
from geofia.crs import metres_per_unit, move_geometry
from geofia.errors import InputError, some
from geofia.guideline.exclusions import EXCLUDED_SHARE, bare_yes, exclusion_reasons
from geofia.inventory.findings import with_findings
from geofia.readers.features import fill_outlines, find_column, texts
from geofia.sources import Features
from geofia.study.model import Study
from geofia.warnings import StudyWarning, counted

# A dam drawn up to a boundary does not stand on the lot beyond it.
BOUNDARY_METRES = 0.01


class Exclusions(NamedTuple):
    reasons: np.ndarray  # By place; "" where it is not excluded.
    area: gpd.GeoDataFrame
    warnings: list[StudyWarning]


def find_exclusions(
    study: Study, inputs: Inputs, places: Features, geometry: np.ndarray, crs: CRS
) -> Exclusions:
    """`geometry` is the places', in `crs`."""
    typed = places.frame["exclude"]
    reasons = exclusion_reasons(typed).to_numpy(object, copy=True)
    warnings = []
    if (bare := bare_yes(typed)).any():
        message = (
            f"{counted(bare.sum(), 'place')} excluded with no reason: {some(places.frame['id'][bare])}. "
            "The guideline asks for a justification; write it in the exclude column."
        )
        warnings.append(StudyWarning("exclusion_reason_missing", message, int(bare.sum())))

    polygons = np.empty(0, object)
    if study.exclusions and inputs.exclusions:
        name, lots = study.exclusions.path.name, inputs.exclusions
        polygons = move_geometry(fill_outlines(lots.frame.geometry.to_numpy()), lots.frame.crs, crs)
        chosen = shapely.get_dimensions(polygons) == 2
        if not chosen.any():
            raise InputError(f"exclusions: {study.exclusions.path} holds no polygons. Name a layer of areas.")
        if other := int((~chosen & ~shapely.is_missing(polygons)).sum()):
            message = (
                f"{name}: {counted(other, 'feature')} with no area, such as points or lines, excluded no one."
            )
            warnings.append(StudyWarning("exclusion_not_area", message, other))
        reason = f"Inside the exclusion area of {name}"
        if inputs.dam:
            dam = move_geometry(inputs.dam.frame.geometry.to_numpy(), inputs.dam.frame.crs, crs)
            chosen, named = _lots_under(dam, np.where(chosen, polygons, np.array(None)), lots, crs)
            if not chosen.any():
                raise InputError(
                    f"exclusions.dam: {study.exclusions.dam} stands on no lot of {name}. "
                    "Check that the cadastre covers the dam, and each file's CRS."
                )
            reason = f"On a lot that the dam stands on ({named or name})"
        polygons = polygons[chosen]
        inside = _mostly_inside(geometry, shapely.union_all(shapely.make_valid(polygons)))
        included = with_findings(places).frame["included"].to_numpy(bool)
        reasons = np.where(inside & (reasons == "") & ~included, reason, reasons)
        if inside.all() and len(inside) > 1 and not inputs.dam:
            message = f"Every place lies inside {name}. If it is a cadastre, add dam under [exclusions]."
            warnings.append(StudyWarning("all_excluded", message, len(inside)))
    return Exclusions(reasons, gpd.GeoDataFrame(geometry=gpd.GeoSeries(polygons, crs=crs)), warnings)


def _lots_under(dam: np.ndarray, polygons: np.ndarray, lots: Features, crs: CRS) -> tuple[np.ndarray, str]:
    """The lots that the dam stands on, and their names. A lot that a road splits has one name for its parts."""
    wall = shapely.union_all(dam)
    shapely.prepare(wall)
    chosen = shapely.intersects(wall, polygons)
    chosen[chosen] = shapely.intersects(
        wall, shapely.buffer(polygons[chosen], -BOUNDARY_METRES / metres_per_unit(crs))
    )
    column = find_column(lots.attributes.columns, "lotplan")
    if column is None:
        return chosen, ""
    names = texts(lots.attributes[column])
    own = sorted(name for name in set(names[chosen]) if any(map(str.isdigit, name.strip("0."))))
    return chosen | (np.isin(names, own) & ~shapely.is_missing(polygons)), some(own, 10)


def _mostly_inside(geometry: np.ndarray, area: shapely.Geometry) -> np.ndarray:
    shapely.prepare(area)
    inside = shapely.intersects(area, geometry)
    partly = np.flatnonzero(inside)
    partly = partly[~shapely.covers(area, geometry[partly])]
    whole, part = geometry[partly], shapely.intersection(geometry[partly], area)
    dimensions = shapely.get_dimensions(whole)
    sizes = [
        np.choose(dimensions, [shapely.get_num_coordinates(each), shapely.length(each), shapely.area(each)])
        for each in (part, whole)
    ]
    inside[partly] = np.round(sizes[0] / sizes[1], 6) > EXCLUDED_SHARE
    return inside
