"""What is known of each place before any flood: its people, its exclusion and its plinth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import area_m2
from geofia.guideline.flags import Flag, flagged, has
from geofia.guideline.occupancy import OCCUPANCY, known_type, people
from geofia.guideline.plinth import plinth_level
from geofia.inventory.findings import with_findings
from geofia.sampling.ground import Ground
from geofia.sources import Features
from geofia.study.layers import Buildings
from geofia.study.model import Study
from geofia.warnings import StudyWarning, counted

# Footprints that share less of the smaller one's area than this are neighbours drawn loosely.
OVERLAP_SHARE = 0.1
# The `type_source` and `type_reason` of a place that neither the inventory nor the review table has typed.
_ORIGINS = (
    ("default", "It has no known type, so it takes the default."),
    ("survey", "The survey gives its type."),
    ("given", "Its population is given."),
    ("given", "The buildings' layer gives its type."),
)
_WHAT_IS_IT = "What is this building, and does anyone live or work in it?"


@dataclass(frozen=True, eq=False)
class Places:
    ids: pd.Series
    geometry: np.ndarray  # In the results' CRS.
    types: np.ndarray  # Positions in OCCUPANCY.
    population: np.ndarray
    exclusion: np.ndarray
    excluded: np.ndarray
    flags: np.ndarray
    population_low: np.ndarray  # The people who are surely there.
    population_high: np.ndarray  # All who may be: infinite where nothing bounds them.
    default_population: np.ndarray  # By Appendix 4, whatever population is given.
    type_source: np.ndarray
    type_reason: np.ndarray
    question: np.ndarray  # What would settle who is there; "" where that is in no doubt.
    address: np.ndarray
    reason: np.ndarray  # The engineer's, for a given population or plinth.

    @property
    def occupied(self) -> np.ndarray:
        """It has people, or may have some that are not yet counted."""
        return self.population_high > 0


@dataclass(frozen=True, eq=False)
class Plinths:
    level: np.ndarray  # NaN where only the model's depth can serve.
    surveyed: np.ndarray
    ground: np.ndarray  # The lowest under the footprint.
    given_offset: np.ndarray
    flags: np.ndarray

    @property
    def offset(self) -> np.ndarray:
        """As it is in `level`: a surveyed plinth takes none."""
        return self.given_offset * ~self.surveyed

    @property
    def from_terrain(self) -> np.ndarray:
        return ~self.surveyed & ~np.isnan(self.level)


def describe_places(
    features: Features, buildings: Buildings, geometry: np.ndarray, crs: CRS, exclusion: np.ndarray
) -> Places:
    frame, names = with_findings(features).frame, list(OCCUPANCY)
    codes, typed = pd.factorize(frame["type"])
    found = [known_type(name, buildings.types) for name in typed]
    types = np.array([names.index(name or buildings.default_type) for name in found])[codes]
    area = np.zeros(len(frame))
    shops = types == names.index("shop")
    area[shops] = area_m2(geometry[shops], crs)
    count, staff, given = (frame[column].to_numpy(float) for column in ("count", "staff", "population"))
    population, incomplete = people(types, count, staff, given, area)
    assumed = np.array([name is None for name in found])[codes]
    in_doubt = (
        assumed
        & np.isnan(given)
        & (frame["type_source"] == "").to_numpy()
        & ("default_type" not in buildings.model_fields_set)
    )

    def found_or(column: str, otherwise: np.ndarray) -> np.ndarray:
        """What the inventory or the review table found, where it found anything."""
        values = frame[column].to_numpy(otherwise.dtype)
        return np.where(values == "" if otherwise.dtype == object else np.isnan(values), otherwise, values)

    origin = np.select([assumed & np.isnan(given), frame["type_from_survey"], ~np.isnan(given)], [0, 1, 2], 3)
    source, because = np.array(_ORIGINS, object)[origin].T
    return Places(
        ids=frame["id"],
        geometry=geometry,
        types=types,
        population=population,
        exclusion=exclusion,
        excluded=exclusion != "",
        flags=flagged(
            type_assumed=assumed, population_incomplete=incomplete, no_geometry=shapely.is_missing(geometry)
        ),
        population_low=found_or("population_low", population * ~in_doubt),
        population_high=found_or("population_high", np.where(incomplete, np.inf, population)),
        default_population=people(types, count, staff, np.full(len(frame), np.nan), area)[0],
        type_source=found_or("type_source", source),
        type_reason=found_or("type_reason", because),
        question=found_or("question", np.array(["", _WHAT_IS_IT], object)[in_doubt.astype(int)]),
        address=frame["address"].to_numpy(object),
        reason=frame["reason"].to_numpy(object),
    )


def inventory_hint(study: Study, places: Places, at_risk: np.ndarray) -> list[StudyWarning]:
    """For a study without [inventory], when places at risk are in doubt for want of a type."""
    untyped = at_risk & (places.question != "") & has(places.flags, Flag.TYPE_ASSUMED)
    if study.inventory or not untyped.any():
        return []
    message = (
        f"{counted(int(untyped.sum()), 'building')} at risk had no type, and each was counted as a "
        f"{study.buildings.default_type.replace('_', ' ')}, be it a shed or a block of flats. Add [inventory] to the "
        "study: even empty it tells sheds by their size, and with addresses and lots it counts the dwellings."
    )
    return [StudyWarning("inventory_advised", message, int(untyped.sum()))]


def find_plinths(features: Features, ground: Ground) -> Plinths:
    given = features.frame["plinth"].to_numpy(float)
    offset, surveyed = features.frame["plinth_offset"].fillna(0).to_numpy(float), ~np.isnan(given)
    flags = flagged(outside_terrain=ground.gaps & ~surveyed, thin_lidar=ground.thin & ~surveyed)
    return Plinths(plinth_level(given, ground.lowest, offset), surveyed, ground.lowest, offset, flags)


def overlapping(geometry: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Which of the places in the mask `among` overlap another of them."""
    chosen = np.flatnonzero(among)
    first, second = chosen[shapely.STRtree(geometry[chosen]).query(geometry[chosen])]
    first, second = first[first < second], second[first < second]
    smaller = np.minimum(shapely.area(geometry[first]), shapely.area(geometry[second]))
    # Where the boxes share too little the footprints do too, which spares most neighbours the exact test.
    boxes = shapely.bounds(geometry[first]), shapely.bounds(geometry[second])
    shared = (np.minimum(*boxes)[:, 2:] - np.maximum(*boxes)[:, :2]).prod(axis=1)
    near = np.flatnonzero(shared >= OVERLAP_SHARE * smaller)
    near = near[shapely.intersects(geometry[first[near]], geometry[second[near]])]
    common = shapely.area(shapely.intersection(geometry[first[near]], geometry[second[near]]))
    near = near[common >= OVERLAP_SHARE * smaller[near]]
    found = np.zeros(len(geometry), bool)
    found[first[near]] = found[second[near]] = True
    return found
