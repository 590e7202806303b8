"""A map's scale bar, north arrow and coordinates."""

import math

import numpy as np

from geofia.outputs.maps.paper import WHITE, Box, Lines, Paper, Pen, text_width
from geofia.outputs.maps.views import View
from geofia.rendering import palette

_TICK = Pen(palette.INK)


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
    paper.boxes(plates, Pen(fill=WHITE, opacity=0.85))
    paper.boxes([Box(6, 4, 6 + length, 5.4)], Pen(palette.INK, 0.15, WHITE))
    paper.boxes(
        [Box(6 + length * at, 4, 6 + length * (at + 0.25), 5.4) for at in (0, 0.5)], Pen(fill=palette.INK)
    )
    unit, per_unit = ("km", 1000) if metres >= 1000 else ("m", 1)
    for share in (0, 0.5, 1):
        label = f"{metres * share / per_unit:g}" + (f" {unit}" if share == 1 else "")
        paper.text(6 + length * share, 6.8, label, 6.5, align=0.5)
    tip = np.array([view.width - 6.5, view.height - 7.5])
    paper.path(
        Lines.of(tip + np.array([(0, 0), (2.4, -8), (0, -6), (-2.4, -8), (0, 0)])), Pen(fill=palette.INK)
    )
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
                paper.path(Lines.of([(frame.left + along, frame.top + rise) for rise in (0, 1.2)]), _TICK)
                paper.text(frame.left + along, frame.top + 1.8, label, 6, palette.MUTED, align=0.5)
            else:
                paper.path(
                    Lines.of([(frame.left - reach, frame.bottom + along) for reach in (0, 1.2)]), _TICK
                )
                start = frame.bottom + along - text_width(label, 6) / 2
                paper.text(frame.left - 1.8, start, label, 6, palette.MUTED, angle=90)
