"""The inventory and the review table, in order: the evidence first, and then the engineer's decisions over it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.inventory.decks import with_decks
from geofia.inventory.findings import with_findings
from geofia.inventory.places import type_places
from geofia.inventory.plane import Plane
from geofia.inventory.review.apply import DECISION_COLUMNS, positions, review
from geofia.inventory.review.table import ReviewTable
from geofia.inventory.sources import Sources
from geofia.inventory.traffic import with_class_traffic
from geofia.sources import Features, Lattice, Terrain
from geofia.study.model import Study
from geofia.warnings import StudyWarning

MARGIN = 100.0  # Metres.


class Taken(NamedTuple):
    places: Features  # Those that were read, then addresses with no outline, then the engineer's own.
    roads: Features | None
    decisions: pd.DataFrame
    warnings: list[StudyWarning]


def take_inventory(
    study: Study,
    places: Features,
    roads: Features | None,
    terrain: Terrain | None,
    sources: Sources,
    table: ReviewTable | None,
    modelled: Sequence[Lattice],
    crs: CRS,
) -> Taken:
    """`modelled` only bounds the area in which places may be added, and `crs` is that of the results."""
    decisions, warnings = pd.DataFrame(columns=DECISION_COLUMNS), list[StudyWarning]()
    if study.inventory or table:
        plane, places = Plane.around(places), with_findings(places)
        area, points = _study_area(places, modelled, plane), np.empty(0, object)
        if table:
            likely = [each for each in (crs, study.settings.fallback_crs, places.frame.crs) if each]
            points = positions(table, plane, likely, area)
        if study.inventory:
            added = points[table.of("new_place")] if table else points
            places, warnings = type_places(places, sources, study, plane, area, added)
        if table:
            places, roads, decisions, of_review = review(
                table, points, places, roads, study.buildings, plane, area
            )
            warnings += of_review
        if study.inventory and roads and terrain:
            roads = with_decks(roads, terrain, plane)
    if roads and study.roads and study.roads.aadt_by_class:
        roads, of_classes = with_class_traffic(roads, study.roads.aadt_by_class)
        warnings += of_classes
    return Taken(places, roads, decisions, warnings)


def _study_area(places: Features, modelled: Sequence[Lattice], plane: Plane) -> shapely.Geometry:
    """The models' extents and the places', with a margin."""
    extents = [(shapely.box(*places.frame.total_bounds), places.frame.crs)]
    extents += [(each.outline, each.crs) for each in modelled]
    boxes = [
        shapely.envelope(plane.put(np.array([extent]), crs)[0]) for extent, crs in dict.fromkeys(extents)
    ]
    area = shapely.union_all(shapely.buffer(boxes, MARGIN, join_style="mitre"))
    shapely.prepare(area)
    return area
