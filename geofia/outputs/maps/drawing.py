"""The map itself: ground, water, zone, roads, places and labels."""

from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.path import Path
from PIL import Image

from geofia.outputs import legend
from geofia.outputs.maps.furniture import STROKES, draw_scale_and_north
from geofia.outputs.maps.labels import Label, Room, draw_labels
from geofia.outputs.maps.paper import Box, Paper, text_width
from geofia.outputs.maps.scene import AT_RISK, DRY, STATUSES, Scene, centres
from geofia.outputs.maps.shapes import FINEST_MM, SMALLEST_MM, Lines, lines_of, outline_of
from geofia.outputs.maps.views import View
from geofia.rendering import palette
from geofia.rendering.safe_text import shortened

MOST_MARKERS = 4000  # Beyond this, places are dots of the image: a PDF of so many shapes is slow to open.
MOST_LABELS = 200
SMALL_MAP = 200  # Millimetres across: a figure of the report, which takes finer lines.
MOST_ROAD_LABELS = 25
FOOTPRINTS_WITHIN_SCALE = 7500
_CUT_LOOK, _ROAD_LOOK = ("#9c4100", True), (palette.MUTED, False)  # A label's colour, and whether it is bold.


def draw_map(
    paper: Paper, frame: Box, scene: Scene, view: View, scenario: str, insets: Sequence[tuple[str, View]] = ()
) -> set[str]:
    """Draw the scenario, and the outlines of the named closer views. Gives the keys of the legend that it used."""
    small = view.width < SMALL_MAP
    pixel_mm = 0.2 if small or scene.assessment.detail.study.report.aerial else 0.3
    statuses = scene.statuses(scenario)
    seen = np.flatnonzero(view.holds(scene.xy))
    xy, crowded = view.on_paper(scene.xy[seen]), len(seen) > MOST_MARKERS
    backdrop = scene.backdrop(view, scenario, pixel_mm)
    room = Room(view.width, view.height)
    with paper.within(frame):
        paper.image(
            _with_dots(backdrop, view, xy, statuses[seen]) if crowded else backdrop,
            Box(0, 0, view.width, view.height),
        )
        used = _draw_lines(paper, scene, view, scenario, (0.65 if small else 1) * (0.5 if crowded else 1))
        for box in draw_scale_and_north(paper, view):  # Under the places, so that it hides none.
            room.take(box)
        if not crowded:
            size = 2.3 if view.scale <= FOOTPRINTS_WITHIN_SCALE else 1.4 if small else 1.7
            _draw_places(paper, view, scene.footprints[seen], xy, statuses[seen], size)
            room.take_points(xy[statuses[seen] != DRY], size / 2)
            room.take_points(xy[statuses[seen] == DRY], size / 8)
        labels = [*_draw_insets(paper, view, insets), *_road_labels(scene, view, scenario)]
        if not (insets or crowded or (small and view.scale > FOOTPRINTS_WITHIN_SCALE)):
            labels[:0] = _place_labels(scene, seen, xy, statuses[seen])
        draw_labels(paper, room, labels)
    paper.boxes([frame], palette.INK, 0.3)
    return used | {STATUSES[status] for status in np.unique(statuses[seen])}


def _of(frame: gpd.GeoDataFrame, **values: str) -> gpd.GeoDataFrame:
    return frame[np.all([frame[column].to_numpy() == value for column, value in values.items()], axis=0)]


def scenario_lines(
    scene: Scene, view: View, scenario: str, finest: float = FINEST_MM
) -> Iterator[tuple[str, Lines]]:
    """The lines that differ between scenarios, by their keys in STROKES."""
    assessment, detail = scene.assessment, scene.assessment.detail
    yield "no_failure", outline_of(scene.water(view, scenario, 0.5, failure=False) > 0, view)
    zone = _of(assessment.impact_zones, scenario=scenario)
    yield "impact_zone", lines_of(zone.geometry.to_numpy(), view, SMALLEST_MM, finest)
    if scene.sections is not None:
        yield "section", lines_of(_of(scene.sections, scenario=scenario).geometry.to_numpy(), view)
    for status in ("already_flooded", "at_risk"):
        cut = _of(detail.crossings, scenario=scenario, status=status).geometry.to_numpy()
        # A crossing that was given as a point is drawn as a small ring.
        points = shapely.get_dimensions(cut) == 0
        rings = shapely.buffer(cut[points], 0.6 * view.units_per_mm.min())
        yield f"road_{status}", lines_of(np.concatenate([cut[~points], rings]), view, finest=finest)


def _draw_lines(paper: Paper, scene: Scene, view: View, scenario: str, weight: float) -> set[str]:
    detail = scene.assessment.detail
    lines = dict(scenario_lines(scene, view, scenario))
    lines["exclusion_area"] = lines_of(detail.exclusion_area.geometry.to_numpy(), view)
    lines["dam"] = lines_of(detail.dam.geometry.to_numpy(), view)
    lines["road"] = lines_of(detail.roads.geometry.to_numpy(), view)
    used = [key for key in reversed(STROKES) if key in lines and len(lines[key].xy)]
    for key in used:
        STROKES[key].draw(paper, _path(lines[key]), weight)
    return set(used)


def _path(lines: Lines) -> Path:
    codes = np.full(len(lines.xy), Path.LINETO)
    codes[lines.starts] = Path.MOVETO
    return Path(lines.xy, codes)


def _with_dots(image: Image.Image, view: View, xy: np.ndarray, statuses: np.ndarray) -> Image.Image:
    pixels = np.array(image)
    order = np.argsort(-statuses, kind="stable")  # The most important are painted last.
    columns = (xy[order, 0] / view.width * (image.width - 2)).astype(int)
    rows = ((1 - xy[order, 1] / view.height) * (image.height - 2)).astype(int)
    wet = statuses[order, None] != DRY  # Their dots are four times the size.
    dots = rows[:, None] + wet * [0, 0, 1, 1], columns[:, None] + wet * [0, 1, 0, 1]
    pixels[dots] = 256 - len(STATUSES) + statuses[order, None]
    dotted = Image.fromarray(pixels)
    dotted.putpalette(image.getpalette() or [])
    return dotted


def _draw_places(
    paper: Paper, view: View, footprints: np.ndarray, xy: np.ndarray, statuses: np.ndarray, size: float
) -> None:
    present = np.unique(statuses)[::-1]
    outlined = view.scale <= FOOTPRINTS_WITHIN_SCALE
    for status in present if outlined else ():
        colour = legend.PLACES[STATUSES[status]].colour
        chosen = footprints[(statuses == status) & (shapely.get_dimensions(footprints) == 2)]
        paper.path(_path(lines_of(chosen, view)), palette.MUTED, 0.12, palette.pale(colour, 0.5))
    for status in present:
        look = legend.PLACES[STATUSES[status]]
        if status == DRY:
            paper.markers(xy[statuses == status], look.marker, look.colour, size * 0.6, "none")
        else:
            paper.markers(xy[statuses == status], look.marker, look.colour, size)


def _draw_insets(paper: Paper, view: View, insets: Sequence[tuple[str, View]]) -> list[Label]:
    boxes = [Box(*view.on_paper(np.reshape(inset.bounds, (2, 2))).ravel()) for _, inset in insets]
    paper.boxes(boxes, palette.INK, 0.25)
    return [
        Label(
            name,
            box.corners[[3, 2, 0, 1]] + np.array([[1, -2], [-1, -2], [1, 2], [-1, 2]]),
            8,
            bold=True,
            gap=0,
        )
        for (name, _), box in zip(insets, boxes, strict=True)
    ]


def _line_label(
    name: str, geometry: shapely.Geometry, view: View, points: float, colour: str, bold: bool
) -> Label:
    """It lies along the visible part of the line, as near its middle as there is room."""
    label = Label(shortened(name, 32), np.empty((0, 2)), points, colour, bold)
    parts = shapely.get_parts(shapely.clip_by_rect(geometry, *view.bounds))
    if not len(parts):
        return label
    line = shapely.transform(parts[np.argmax(shapely.length(parts))], view.on_paper)
    if line.geom_type != "LineString":
        return label._replace(anchors=centres(np.array([line])))
    middles = line.length * np.array([0.5, 0.35, 0.65, 0.2, 0.8, 0.1, 0.9])
    reach = text_width(label.text, points, bold) / 2
    start, middle, end = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, np.maximum(middles + step, 0)))
        for step in (-reach, 0, reach)
    )
    angles = (np.degrees(np.arctan2(*(end - start).T[::-1])) + 85) % 180 - 85
    return label._replace(anchors=middle, angles=angles)


def _road_labels(scene: Scene, view: View, scenario: str) -> list[Label]:
    """Roads that the failure cuts, at their longest new crossing; then all roads, and the cross-sections."""
    detail, frame = scene.assessment.detail, shapely.box(*view.bounds)
    points = 6 if view.width < SMALL_MAP else 7

    def longest(rows: gpd.GeoDataFrame) -> dict[str, shapely.Geometry]:
        geometry = rows.geometry.to_numpy()
        seen = np.flatnonzero(shapely.intersects(geometry, frame))
        seen = seen[np.argsort(-shapely.length(geometry[seen]), kind="stable")]
        return dict(
            rows.iloc[seen]
            .drop_duplicates("name")[["name", rows.geometry.name]]
            .to_numpy()[:MOST_ROAD_LABELS]
        )

    cut = longest(_of(detail.crossings, scenario=scenario, status="at_risk"))
    roads = longest(detail.roads)
    sections = {} if scene.sections is None else longest(_of(scene.sections, scenario=scenario))
    choices = [*cut.items(), *(item for item in roads.items() if not item[0].startswith("Unnamed road"))]
    return [
        *(
            _line_label(name, line, view, points, *(_CUT_LOOK if name in cut else _ROAD_LOOK))
            for name, line in choices
        ),
        *(
            _line_label(name, line, view, points, legend.SECTION.colour, False)
            for name, line in sections.items()
        ),
    ]


def _place_labels(scene: Scene, seen: np.ndarray, xy: np.ndarray, statuses: np.ndarray) -> list[Label]:
    """Places at risk, the most people first; then those that are excluded or not assessed."""
    wanted = np.flatnonzero(statuses <= STATUSES.index("excluded"))
    wanted = wanted[np.lexsort((-scene.people[seen[wanted]], statuses[wanted] != AT_RISK))][:MOST_LABELS]
    return [Label(shortened(scene.ids[seen[at]], 20), xy[[at]], 6.5) for at in wanted]
