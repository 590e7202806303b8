"""export/*.kml: a styled file for each flood's critical scenario, for Google Earth and Queensland Globe.

It is written as text, because GDAL's KML driver carries neither fills nor nested folders.
"""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.assessment.result import Assessment
from geofia.crs import metres_per_unit, move_geometry
from geofia.outputs import legend, words
from geofia.outputs.columns import TITLES
from geofia.outputs.gis.layers import scenario_stems
from geofia.rendering import palette
from geofia.rendering.safe_text import printable

MOST_PLACES = 10_000  # Viewers slow to a halt on more.
MOST_ZONE_POINTS = 200_000
_WGS84 = CRS.from_epsg(4326)
_PLACE_COLUMNS = (
    "status",
    "population",
    "par",
    "depth_failure",
    "depth_no_failure",
    "dv",
    "hazard_class",
    "rise_minutes",
    "peak_minutes",
    "doubt",
    "flags",
)
_ROAD_COLUMNS = (
    "status",
    "aadt",
    "depth",
    "dv",
    "hazard_minutes",
    "par",
    "closes_minutes",
    "opens_minutes",
    "doubt",
    "flags",
)


def write(assessment: Assessment, folder: Path) -> None:
    (folder / "export").mkdir(exist_ok=True)
    for name, stem in scenario_stems(assessment).items():
        text = printable("\n".join(_document(assessment, name)))
        (folder / "export" / f"{stem}.kml").write_text(text, encoding="utf-8", newline="\n")


def _document(assessment: Assessment, scenario: str) -> Iterator[str]:
    def rows_of(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return frame[(frame["scenario"] == scenario) & (frame.count_coordinates() > 0)]

    places, bounds = rows_of(assessment.place_results), assessment.detail.ranges[scenario].total
    notes = [f"This scenario: PAR {bounds.par_words}.", *words.cover_note(assessment)]
    if len(places) > MOST_PLACES:
        notes.insert(1, f"Of {len(places):,} wet places, {MOST_PLACES:,} are shown: those at risk first.")
        order = pd.Index(list(legend.PLACES)).get_indexer(places["status"])
        places = places.iloc[np.sort(np.lexsort((-places["population"], order))[:MOST_PLACES])]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    yield f"<name>{escape(f'{assessment.name}: {scenario}')}</name><Snippet/>"
    # A description is HTML inside XML, so it is escaped twice.
    yield f"<description>{escape('<br>'.join(map(escape, notes)))}</description>"
    yield _style("zone", legend.IMPACT_ZONE.colour, 2, 0.25)
    yield from (_style(f"place_{status}", look.colour, 1.5, 0.8) for status, look in legend.PLACES.items())
    yield from (_style(f"road_{status}", look.colour, 2, 0.8) for status, look in legend.ROADS.items())
    yield from (_style(f"cut_{status}", look.colour, 6, 0.8) for status, look in legend.ROADS.items())
    zone = _lighter(rows_of(assessment.impact_zones))
    yield from _folder(legend.IMPACT_ZONE.label, zone, "scenario", "zone", ["area_ha"])
    for status, look in legend.PLACES.items():
        chosen = places[places["status"] == status]
        yield from _folder(f"Places: {look.label.lower()}", chosen, "id", "place", _PLACE_COLUMNS)
    yield from _folder("Roads", rows_of(assessment.road_results), "name", "road", _ROAD_COLUMNS)
    crossings = rows_of(assessment.detail.crossings)
    yield from _folder(
        "Hazardous stretches of road", crossings, "name", "cut", ["status", "length_m", "depth"]
    )
    yield "</Document></kml>\n"


def _lighter(zone: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The zone, simplified only if it has more points than a viewer draws."""
    for metres in (1, 3, 10, 30):
        if shapely.get_num_coordinates(zone.geometry.to_numpy()).sum() > MOST_ZONE_POINTS:
            zone = zone.set_geometry(
                zone.simplify(metres / metres_per_unit(zone.crs), preserve_topology=False)
            )
    return zone


def _style(name: str, colour: str, width: float, opacity: float) -> str:
    backwards = bytes(palette.rgb(colour))[::-1].hex()
    return (
        f'<Style id="{name}"><IconStyle><color>ff{backwards}</color><scale>0.7</scale></IconStyle>'
        f"<LineStyle><color>ff{backwards}</color><width>{width}</width></LineStyle>"
        f"<PolyStyle><color>{round(opacity * 255):02x}{backwards}</color></PolyStyle></Style>"
    )


def _folder(
    title: str, rows: gpd.GeoDataFrame, name: str, style: str, columns: Sequence[str]
) -> Iterator[str]:
    if rows.empty:
        return
    styles = [f"{style}_{status}" for status in rows["status"]] if "status" in rows else [style] * len(rows)
    data = zip(*(_data(rows[column], column) for column in columns if column in rows), strict=True)
    shapes = _shapes(move_geometry(rows.geometry.to_numpy(), rows.crs, _WGS84))
    yield f"<Folder><name>{escape(title)}</name>"
    for label, look, values, shape in zip(rows[name], styles, data, shapes, strict=True):
        yield (
            f"<Placemark><name>{escape(words.text(label))}</name><styleUrl>#{look}</styleUrl>"
            f"<ExtendedData>{''.join(values)}</ExtendedData><MultiGeometry>{shape}</MultiGeometry></Placemark>"
        )
    yield "</Folder>"


def _data(values: pd.Series, column: str) -> list[str]:
    shown = values.astype(float).round(3) if values.dtype.kind == "f" else values
    opening = f'<Data name="{escape(TITLES[column].alias)}"><value>'
    return [
        f"{opening}{escape(text)}</value></Data>" if text else "" for text in map(words.text, shown.tolist())
    ]


def _coordinates(geometry: np.ndarray) -> list[str]:
    xy, owners = shapely.get_coordinates(geometry, return_index=True)
    pairs = [f"{x:.7f},{y:.7f}" for x, y in xy.tolist()]
    edges = np.searchsorted(owners, np.arange(len(geometry) + 1)).tolist()
    return [f"<coordinates>{' '.join(pairs[a:b])}</coordinates>" for a, b in pairwise(edges)]


def _shapes(geometry: np.ndarray) -> list[str]:
    """Each geometry's parts, as KML."""
    members, owners = shapely.get_parts(geometry, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    owners, areas = owners[member], shapely.get_dimensions(parts) == 2
    texts: list[list[str]] = [[] for _ in geometry]
    simple = parts[~areas]
    for owner, kind, text in zip(
        owners[~areas], shapely.get_dimensions(simple), _coordinates(simple), strict=True
    ):
        texts[owner].append(
            f"<LineString><tessellate>1</tessellate>{text}</LineString>" if kind else f"<Point>{text}</Point>"
        )
    rings, polygon = shapely.get_rings(shapely.orient_polygons(parts[areas]), return_index=True)
    first, last = np.diff(polygon, prepend=-1) != 0, np.diff(polygon, append=-1) != 0
    for owner, outer, ends, text in zip(
        owners[areas][polygon], first, last, _coordinates(rings), strict=True
    ):
        side = "outerBoundaryIs" if outer else "innerBoundaryIs"
        ring = f"<{side}><LinearRing>{text}</LinearRing></{side}>"
        texts[owner].append(("<Polygon>" if outer else "") + ring + ("</Polygon>" if ends else ""))
    return ["".join(parts) for parts in texts]
