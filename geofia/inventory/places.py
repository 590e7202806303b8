"""Types the places that have no type and no population, and adds a point for each address that has no outline."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geofia.errors import InputError
from geofia.guideline.occupancy import known_type
from geofia.inventory import reasons
from geofia.inventory.evidence.gather import Lots, gather
from geofia.inventory.evidence.lots import holding
from geofia.inventory.findings import home_type, with_points
from geofia.inventory.plane import Plane
from geofia.inventory.rules import EMPTY, TYPES, people_at_address, read_outlines
from geofia.inventory.sources import Sources
from geofia.readers.features import column_key, find_column, texts
from geofia.sources import Features
from geofia.study.inventory import Sizes
from geofia.study.model import Study
from geofia.warnings import StudyWarning, counted

# What a layer writes for a building of which it knows nothing.
_NO_TYPE = ("", "yes", "building", "unknown", "unclassified", "other", "none", "null", "na")
_SOURCE_WORDS = {
    "address": "addresses",
    "parcel": "lots",
    "land_use": "land use",
    "size": "size",
    "default": "default",
}


def type_places(
    places: Features, sources: Sources, study: Study, plane: Plane, area: shapely.Geometry, added: np.ndarray
) -> tuple[Features, list[StudyWarning]]:
    """`area` is the study's, and `added` are the places that the engineer has added; both are on the plane."""
    assert study.inventory is not None
    buildings, sizes, to_metres = study.buildings, study.inventory.sizes, study.settings.to_metres
    frame, outlines = places.frame.copy(), plane.shapes(places)
    layers = {key: _on_plane(key, layer, plane, area) for key, layer in sources.given.items()}
    polygons = layers.get("parcels", np.empty(0, object))
    shapely.prepare(polygons)
    lots = Lots(
        shapely.STRtree(polygons),
        sources.parcels.frame["lot"].to_numpy() if sources.parcels else np.empty(0, int),
    )
    uses, use_types = _land_use(outlines, sources.land_use, layers.get("land_use"))

    known = {name: known_type(name, buildings.types) for name in frame["type"].unique()}
    untyped = frame["type"].isin(
        [name for name, ours in known.items() if not ours and column_key(name) in _NO_TYPE]
    )
    empty = frame["type"].isin([name for name, ours in known.items() if ours == "unoccupied"]).to_numpy()
    found, owner = gather(
        outlines, _heights(places, to_metres), empty, use_types, layers.get("addresses"), lots, sizes
    )
    count, staff, home = frame["count"].to_numpy(float), frame["staff"].to_numpy(float), home_type(buildings)
    reading = read_outlines(found, count, staff, home, sizes)
    inferred = {
        "type": np.array(TYPES, object)[reading.types],
        "count": reading.dwellings,
        "type_source": reasons.type_sources(reading),
        "type_reason": reasons.type_reasons(reading, found, uses, sizes),
        "question": reasons.questions(reading, found),
        "population_low": reading.low,
        "population_high": reading.high,
    }
    chosen = (untyped & frame["population"].isna()).to_numpy()
    # Numbers of its own show that someone is there, whatever the evidence says.
    numbered = chosen & (reading.types == EMPTY) & ((count > 0) | (staff > 0))
    frame.loc[numbered, "type"] = np.where(count[numbered] > 0, home, "other_workplace")
    frame.loc[numbered, ["type_source", "type_reason"]] = (
        "default",
        "It has no type, but it has a count or staff.",
    )
    chosen = chosen & ~numbered
    for name, values in inferred.items():
        frame[name] = frame[name].mask(chosen, values)

    typed, warnings = replace(places, frame=frame), _summary(frame[chosen])
    if sources.addresses:
        labels = sources.addresses.frame["address"]
        first = labels[owner >= 0].groupby(owner[owner >= 0]).first().reindex(frame.index, fill_value="")
        frame["address"] = frame["address"].mask(frame["address"] == "", first)
        lost = (owner < 0) & shapely.intersects(area, layers["addresses"])
        typed = _with_lost_addresses(
            typed, layers["addresses"][lost], labels[lost], added, lots, sizes, plane
        )
        warnings += _lost_warning(typed.frame.iloc[len(frame) :])
    return typed, warnings


def _on_plane(key: str, layer: Features, plane: Plane, area: shapely.Geometry) -> np.ndarray:
    shapes = plane.shapes(layer)
    if not shapely.intersects(area, shapely.box(*shapely.total_bounds(shapes))):
        raise InputError(
            f"inventory.{key}: {layer.files[0]} lies nowhere near the buildings or the flood. Check that it is of "
            "this valley, and its CRS."
        )
    return shapes


def _land_use(
    outlines: np.ndarray, zones: Features | None, shapes: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each outline's land use, and the type that it stands for. Of two zones, the smaller holds."""
    if zones is None or shapes is None:
        return np.full(len(outlines), "", object), np.full(len(outlines), "", object)
    shapely.prepare(shapes)
    zone = holding(shapely.STRtree(shapes), shapely.point_on_surface(outlines), -shapely.area(shapes))
    use, kind = (np.append(zones.frame[name].to_numpy(object), "")[zone] for name in ("use", "type"))
    return use, kind


def _heights(places: Features, to_metres: float) -> np.ndarray:
    """As given or, in Queensland's outlines, the ridge's level less the ground's. 0 stands for not known."""
    height = places.frame["height"].to_numpy(float)
    ridge, ground = (find_column(places.attributes, name) for name in ("bsm_max", "dtm_centre"))
    if ridge and ground:
        levels = [pd.to_numeric(texts(places.attributes[name]), errors="coerce") for name in (ridge, ground)]
        measured = np.where(levels[1] != 0, levels[0] - levels[1], np.nan) * to_metres
        height = np.where(np.isnan(height), np.where(measured < 500, measured, np.nan), height)
    return np.where(height > 0, height, np.nan)


def _with_lost_addresses(
    places: Features,
    points: np.ndarray,
    labels: pd.Series,
    added: np.ndarray,
    lots: Lots,
    sizes: Sizes,
    plane: Plane,
) -> Features:
    """A place with nobody in it for each position that has addresses and no outline."""
    xy = shapely.get_coordinates(points).round(2)
    position = pd.factorize(xy[:, 0] + 1j * xy[:, 1])[0]
    _, first, dwellings = np.unique(position, return_index=True, return_counts=True)
    points, names = points[first], labels.to_numpy(object)[first]
    lot = lots.at(points)
    near = shapely.STRtree(added).query(points, "dwithin", sizes.address_reach)
    nearest = pd.Series(shapely.distance(points[near[0]], added[near[1]]), near[0]).groupby(near[1]).idxmin()
    found = np.where(lot >= 0, np.isin(lot, lots.at(added)), np.isin(np.arange(len(points)), nearest))
    found &= (dwellings == 1) & ((lot < 0) | ~pd.Series(lot).duplicated(keep=False).to_numpy())
    return with_points(
        places,
        plane.back(points, places.frame.crs),
        np.where(names == "", "Address", names),
        type="unoccupied",
        address=names,
        type_source="address",
        type_reason=np.where(
            found,
            "It is an address with no outline. Its house was added in review.",
            "It is an address with no outline: the lot is vacant, or its house is hidden or new.",
        ),
        question=np.where(found, "", "Is there a home at this address? The outlines show none."),
        population_low=0.0,
        population_high=np.where(found, 0, people_at_address(dwellings)),
    )


def _summary(typed: pd.DataFrame) -> list[StudyWarning]:
    if typed.empty:
        return []
    sources = ", ".join(
        f"{count:,} by {_SOURCE_WORDS[name]}" for name, count in typed["type_source"].value_counts().items()
    )
    message = (
        f"{counted(len(typed), 'place')} had no type, and took one from the evidence ({sources}): "
        f"{(typed['type'] == 'unoccupied').sum():,} taken for empty, {(typed['question'] != '').sum():,} in doubt. "
        "The rules are GeoFIA's, and not the guideline's."
    )
    return [StudyWarning("types_inferred", message, len(typed))]


def _lost_warning(points: pd.DataFrame) -> list[StudyWarning]:
    if not (count := int((points["population_high"] > 0).sum())):
        return []
    message = (
        f"{counted(count, 'address', 'addresses')} found no outline. Each is a place with nobody in it, in doubt: "
        "the lot may be vacant, or its house hidden or new."
    )
    return [StudyWarning("address_without_outline", message, count)]
