"""The map itself: ground, water, zone, roads, places and labels."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from PIL import Image

from geofia.outputs import legend
from geofia.outputs.maps.furniture import draw_scale_and_north
from geofia.outputs.maps.key import OTHER_PLACES, STROKES
from geofia.outputs.maps.labels import Label, Room, Spot, draw_labels, placed
from geofia.outputs.maps.paper import Box, Paper, Pen, text_width
from geofia.outputs.maps.scene import AT_RISK, DRY, STATUSES, Scene, centres, rows_of
from geofia.outputs.maps.shapes import Linework
from geofia.outputs.maps.themes import DEPTH, Theme
from geofia.outputs.maps.views import View
from geofia.rendering import palette
from geofia.rendering.safe_text import shortened

MOST_MARKERS = 4000  # Beyond this, places are dots of an image: a PDF of so many shapes is slow to open.
MOST_LABELS = 200
SMALL_MAP = 200  # Millimetres across: a figure of the report, which takes finer lines.
MOST_ROAD_LABELS = 25
FOOTPRINTS_WITHIN_SCALE = 7500
_DOT_MM = 0.4
_CUT_LOOK, _ROAD_LOOK = ("#9c4100", True), (palette.MUTED, False)  # A label's colour, and whether it is bold.
_UNASSESSED = STATUSES.index("not_assessed")


class Map(NamedTuple):
    scenario: str
    view: View
    theme: Theme = DEPTH
    insets: tuple[tuple[str, View], ...] = ()  # Closer views to outline, with their names.
    plain: bool = False  # Only places at risk stand out, so that the water shows.
    named: tuple[int, ...] | None = None  # The places to label; by default those at risk, if there is room.


def draw_map(paper: Paper, frame: Box, scene: Scene, shown: Map) -> set[str]:
    """Gives the keys of the legend that it used."""
    view, scenario = shown.view, shown.scenario
    small = view.width < SMALL_MAP
    pixel_mm = 0.2 if scene.assessment.detail.study.report.aerial else 0.3
    seen = scene.once(("seen", view), lambda: np.flatnonzero(view.holds(scene.xy)))
    xy, statuses, crowded = (
        view.on_paper(scene.xy[seen]),
        scene.statuses(scenario)[seen],
        len(seen) > MOST_MARKERS * (4 if view.scale <= FOOTPRINTS_WITHIN_SCALE else 1),
    )
    if shown.plain:
        statuses = np.where(
            ((statuses == AT_RISK) | (statuses == _UNASSESSED)) & scene.occupied[seen], statuses, DRY
        )
    size = 2.3 if view.scale <= FOOTPRINTS_WITHIN_SCALE else 1.4 if small else 1.7
    size *= 0.45 if len(seen) > MOST_MARKERS / 3 else 0.75 if shown.plain else 1
    lines = {**scene.fixed_lines(view), **scene.lines(view, scenario)}
    used = [key for key in reversed(STROKES) if key in lines and len(lines[key].xy)]
    with paper.within(frame):
        whole = Box(0, 0, view.width, view.height)
        paper.image(scene.ground(view, pixel_mm), whole)
        water, grid = scene.water(view, scenario, shown.theme, 0.3)
        paper.image(water, _box(view, grid.outline.bounds))
        for key in used:
            STROKES[key].draw(paper, lines[key], (0.65 if small else 1) * (0.5 if crowded else 1))
        if crowded:
            paper.image(_dots(view, xy, statuses), whole)
        plates = draw_scale_and_north(paper, view)  # Under the markers, so that it hides none.
        if not crowded:
            _draw_places(paper, view, scene.footprints[seen], xy, statuses, size, shown.plain)
        labels = _draw_insets(paper, view, shown.insets)

        def place_labels() -> list[tuple[Label, Spot]]:
            room = Room(view.width, view.height)
            for box in plates:
                room.take(box)
            if not crowded:
                room.take_points(xy[statuses != DRY], size / 2)
                room.take_points(xy[statuses == DRY], size / 8)
            names = [] if crowded else _place_labels(scene, shown, seen, statuses)
            return placed(room, [*names, *labels, *_road_labels(scene, view, scenario)])

        draw_labels(paper, scene.once(("labels", shown._replace(theme=DEPTH)), place_labels))
    paper.boxes([frame], Pen(palette.INK, 0.3))
    return {*used, *(STATUSES[status] for status in np.unique(statuses)), *[OTHER_PLACES] * shown.plain}


def _box(view: View, bounds: Sequence[float]) -> Box:
    return Box(*view.on_paper(np.reshape(bounds, (2, 2))).ravel().tolist())


def _dots(view: View, xy: np.ndarray, statuses: np.ndarray) -> Image.Image:
    pixels = np.full((round(view.height / _DOT_MM), round(view.width / _DOT_MM)), len(STATUSES), np.uint8)
    order = np.argsort(statuses, kind="stable")[::-1]  # The most important are painted last.
    columns = (xy[order, 0] / view.width * (pixels.shape[1] - 2)).astype(int)
    rows = ((1 - xy[order, 1] / view.height) * (pixels.shape[0] - 2)).astype(int)
    wet = statuses[order, None] != DRY  # Their dots are four times the size.
    pixels[rows[:, None] + wet * [0, 0, 1, 1], columns[:, None] + wet * [0, 1, 0, 1]] = statuses[order, None]
    colours = [(*palette.rgb(look.colour), 255) for look in legend.PLACES.values()]
    image = Image.fromarray(pixels)
    image.putpalette(np.array([*colours, (*palette.rgb(palette.GREY), 0)], np.uint8).tobytes(), "RGBA")
    return image


def _draw_places(
    paper: Paper,
    view: View,
    footprints: np.ndarray,
    xy: np.ndarray,
    statuses: np.ndarray,
    size: float,
    plain: bool,
) -> None:
    present = np.unique(statuses)[::-1]
    for status in present if view.scale <= FOOTPRINTS_WITHIN_SCALE and not plain else ():
        colour = legend.PLACES[STATUSES[status]].colour
        chosen = footprints[(statuses == status) & (shapely.get_dimensions(footprints) == 2)]
        paper.path(
            Linework(chosen, filled=True).on(view), Pen(palette.MUTED, 0.12, palette.pale(colour, 0.5))
        )
    for status in present:
        look, dry = legend.PLACES[STATUSES[status]], status == DRY
        paper.markers(xy[statuses == status], look.marker, look.colour, size * (0.6 if dry else 1), not dry)


def _draw_insets(paper: Paper, view: View, insets: Sequence[tuple[str, View]]) -> list[Label]:
    boxes = [_box(view, inset.bounds) for _, inset in insets]
    paper.boxes(boxes, Pen(palette.INK, 0.25))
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

    cut = longest(rows_of(detail.crossings, scenario=scenario, status="at_risk"))
    roads = longest(detail.roads)
    sections = {} if scene.sections is None else longest(rows_of(scene.sections, scenario=scenario))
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


def _place_labels(scene: Scene, shown: Map, seen: np.ndarray, statuses: np.ndarray) -> list[Label]:
    """By default places at risk, the most people first; then those that are excluded or not assessed."""
    view = shown.view
    if shown.named is not None:
        wanted = np.array(shown.named, int)
        wanted = wanted[view.holds(scene.xy[wanted])]
    elif shown.insets or (view.width < SMALL_MAP and view.scale > FOOTPRINTS_WITHIN_SCALE):
        return []
    else:
        chosen = (statuses <= STATUSES.index("excluded")) & scene.occupied[seen]
        wanted = seen[chosen][np.lexsort((-scene.people[seen[chosen]], statuses[chosen] != AT_RISK))]
    return [
        Label(shortened(scene.ids[at], 20), view.on_paper(scene.xy[[at]]), 6.5) for at in wanted[:MOST_LABELS]
    ]
