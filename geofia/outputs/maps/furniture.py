"""What stands around a map: its legend, scale bar and north arrow."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from geofia.outputs import legend
from geofia.outputs.maps.paper import Box, Paper, text_width
from geofia.outputs.maps.relief import FLAT
from geofia.outputs.maps.views import View
from geofia.rendering import palette

_PLATE = (1, 1, 1, 0.85)


class Stroke(NamedTuple):
    label: str
    colour: str
    width: float  # Millimetres.
    dashes: Any = "solid"
    tint: float = 0  # The opacity of its inside.
    cased: bool = False

    def draw(self, paper: Paper, path: Path, weight: float = 1) -> None:
        if self.cased:
            paper.path(path, "white", (self.width + 0.4) * weight)
        inside = to_rgba(self.colour, self.tint) if self.tint else "none"
        paper.path(path, self.colour, self.width * weight, inside, linestyle=self.dashes)


def _road(status: str, width: float) -> Stroke:
    return Stroke(legend.ROADS[status].label, legend.ROADS[status].colour, width, cased=True)


STROKES = {
    "road_at_risk": _road("at_risk", 1.0),
    "road_already_flooded": _road("already_flooded", 1.0),
    "road": _road("dry", 0.4),
    "impact_zone": Stroke(legend.IMPACT_ZONE.label, legend.IMPACT_ZONE.colour, 0.4),
    "no_failure": Stroke(legend.NO_FAILURE.label, legend.NO_FAILURE.colour, 0.22, (0, (4, 2))),
    "exclusion_area": Stroke(legend.EXCLUSION_AREA.label, legend.EXCLUSION_AREA.colour, 0.35, tint=0.2),
    "dam": Stroke(legend.DAM.label, legend.DAM.colour, 0.8),
    "section": Stroke(legend.SECTION.label, legend.SECTION.colour, 0.3, (0, (6, 2, 1, 2))),
}


def _round_length(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 4, 5) if step * power <= most), default=power)


def draw_scale_and_north(paper: Paper, view: View) -> list[Box]:
    """Gives the space that they take."""
    metres = _round_length(view.width * 0.25 * view.scale / 1000)
    length = metres * 1000 / view.scale
    plates = [
        Box(2, 2, length + 14, 10.5),
        Box(view.width - 11, view.height - 17, view.width - 2, view.height - 2),
    ]
    paper.boxes(plates, fill=_PLATE)
    paper.boxes([Box(6, 4, 6 + length, 5.4)], palette.INK, 0.15, "white")
    paper.boxes([Box(6 + length * at, 4, 6 + length * (at + 0.25), 5.4) for at in (0, 0.5)], fill=palette.INK)
    unit, per_unit = ("km", 1000) if metres >= 1000 else ("m", 1)
    for share in (0, 0.5, 1):
        label = f"{metres * share / per_unit:g}" + (f" {unit}" if share == 1 else "")
        paper.text(6 + length * share, 6.8, label, 6.5, align=0.5)
    tip = np.array([view.width - 6.5, view.height - 7.5])
    paper.path(Path(tip + np.array([(0, 0), (2.4, -8), (0, -6), (-2.4, -8), (0, 0)])), fill=palette.INK)
    paper.text(tip[0], tip[1] + 1.2, "N", 8, align=0.5, bold=True)
    return plates


def draw_coordinates(paper: Paper, frame: Box, view: View) -> None:
    """Ticks along the top and the left of the frame, in the units of the CRS."""
    for axis in (0, 1):
        low, high = view.bounds[axis], view.bounds[axis + 2]
        step = _round_length(110 * view.units_per_mm[axis])
        decimals = max(-math.floor(math.log10(step)), 0)
        for value in np.arange(math.ceil(low / step), high / step) * step:
            along, label = (value - low) / view.units_per_mm[axis], f"{value:.{decimals}f}"
            if axis == 0:
                paper.path(Path([(frame.left + along, frame.top + rise) for rise in (0, 1.2)]), palette.INK)
                paper.text(frame.left + along, frame.top + 1.8, label, 6, palette.MUTED, align=0.5)
            else:
                paper.path(
                    Path([(frame.left - reach, frame.bottom + along) for reach in (0, 1.2)]), palette.INK
                )
                start = frame.bottom + along - text_width(label, 6) / 2
                paper.text(frame.left - 1.8, start, label, 6, palette.MUTED, angle=90)


def _heading(paper: Paper, x: float, top: float, text: str, points: float) -> tuple[float, float]:
    """The middle of the first row under the heading, and the step between rows."""
    step = points * 0.58
    paper.text(x, top - step * 0.75, text, points, bold=True)
    return top - step * 1.6, step


def draw_place_key(paper: Paper, x: float, top: float, used: Collection[str], points: float) -> float:
    """Like the other keys, it gives its lower edge."""
    y, step = _heading(paper, x, top, "Places", points)
    for status, look in legend.PLACES.items():
        if status in used or status == "at_risk":
            size, edge = (1.4, "none") if status == "dry" else (2.3, palette.INK)
            paper.markers(np.array([[x + 3, y]]), look.marker, look.colour, size, edge)
            paper.text(x + 8, y - points * 0.125, look.label, points)
            y -= step
    return y


def draw_line_key(paper: Paper, x: float, top: float, used: Collection[str], points: float) -> float:
    y, step = _heading(paper, x, top, "Roads and areas", points) if STROKES.keys() & set(used) else (top, 0)
    for key, stroke in STROKES.items():
        if key in used:
            area = key in ("impact_zone", "exclusion_area")
            stroke.draw(
                paper, Path(Box(x, y - 1.2, x + 6, y + 1.2).corners if area else [(x, y), (x + 6, y)])
            )
            paper.text(x + 8, y - points * 0.125, stroke.label, points)
            y -= step
    return y


def draw_depth_key(paper: Paper, x: float, top: float, points: float) -> float:
    y, step = _heading(paper, x, top, "Depth with failure", points)
    for band in legend.DEPTHS:
        on_ground = np.array(palette.rgb(band.colour)) * legend.WATER_OPACITY + FLAT * (
            1 - legend.WATER_OPACITY
        )
        paper.boxes([Box(x, y - step / 2, x + 6, y + step / 2)], fill=tuple(on_ground / 255))
        paper.text(x + 8, y - points * 0.125, band.label, points)
        y -= step
    return y
