"""A map's legend: only what the map shows, arranged to fit its box."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from geofia.outputs import legend
from geofia.outputs.maps.paper import WHITE, Box, Lines, Paper, Pen, text_width
from geofia.outputs.maps.relief import FLAT
from geofia.outputs.maps.themes import Theme

OTHER_PLACES = "other_places"  # As a key of the legend: the grey dots stand for more than the dry places.
_SAMPLE = 8  # Millimetres before a row's words.
_GAP = 4


class Stroke(NamedTuple):
    label: str
    colour: str
    width: float  # Millimetres.
    dashes: tuple[float, ...] = ()
    tint: float = 0  # The opacity of its inside.
    cased: bool = False

    def draw(self, paper: Paper, lines: Lines, weight: float = 1) -> None:
        if self.cased:
            paper.path(lines, Pen(WHITE, (self.width + 0.4) * weight))
        inside = self.colour if self.tint else None
        paper.path(lines, Pen(self.colour, self.width * weight, inside, self.tint, self.dashes))


def _road(status: str, width: float) -> Stroke:
    return Stroke(legend.ROADS[status].label, legend.ROADS[status].colour, width, cased=True)


STROKES = {
    "road_at_risk": _road("at_risk", 1.0),
    "road_already_flooded": _road("already_flooded", 1.0),
    "road": _road("dry", 0.4),
    "impact_zone": Stroke(legend.IMPACT_ZONE.label, legend.IMPACT_ZONE.colour, 0.4),
    "no_failure": Stroke(legend.NO_FAILURE.label, legend.NO_FAILURE.colour, 0.22, (4, 2)),
    "exclusion_area": Stroke(legend.EXCLUSION_AREA.label, legend.EXCLUSION_AREA.colour, 0.35, tint=0.2),
    "dam": Stroke(legend.DAM.label, legend.DAM.colour, 0.8),
    "section": Stroke(legend.SECTION.label, legend.SECTION.colour, 0.3, (6, 2, 1, 2)),
}


class _Block(NamedTuple):
    heading: str
    rows: list[tuple[str, Callable[[Paper, Box], None]]]  # Words, and what draws their sample.

    def size(self, points: float) -> tuple[float, float]:
        widths = [_SAMPLE + text_width(label, points) for label, _ in self.rows]
        return max(text_width(self.heading, points, True), *widths), _step(points) * (len(self.rows) + 1.1)


def _step(points: float) -> float:
    return points * 0.58


def _marker(status: str, paper: Paper, box: Box) -> None:
    look, middle = legend.PLACES[status], np.reshape(box, (2, 2)).mean(axis=0, keepdims=True)
    paper.markers(middle, look.marker, look.colour, 1.4 if status == "dry" else 2.3, status != "dry")


def _line(key: str, paper: Paper, box: Box) -> None:
    y = (box.bottom + box.top) / 2
    area = box._replace(bottom=y - 1.2, top=y + 1.2).corners
    sample = area if key in ("impact_zone", "exclusion_area") else [(box.left, y), (box.right, y)]
    STROKES[key].draw(paper, Lines.of(sample))


def _swatch(colour: str, paper: Paper, box: Box) -> None:
    paper.boxes([box], Pen(fill="#" + f"{FLAT:02x}" * 3))
    paper.boxes([box], Pen(fill=colour, opacity=legend.WATER_OPACITY))


def _blocks(theme: Theme, used: Collection[str]) -> list[_Block]:
    labels = {status: look.label for status, look in legend.PLACES.items() if status in (*used, "at_risk")}
    if OTHER_PLACES in used and "dry" in labels:
        labels["dry"] = "Other place"
    lines = [key for key in STROKES if key in used]
    blocks = [
        _Block(theme.title, [(band.label, partial(_swatch, band.colour)) for band in theme.bands]),
        _Block("Places", [(label, partial(_marker, status)) for status, label in labels.items()]),
        _Block("Roads and areas", [(STROKES[key].label, partial(_line, key)) for key in lines]),
    ]
    return [block for block in blocks if block.rows]


def _packed(sizes: Sequence[tuple[float, float]], room: tuple[float, float], along: int) -> np.ndarray | None:
    """Each block's distance right and down, in rows (`along` 0) or columns (1); None if they do not fit."""
    corners, at, reach = [], np.zeros(2), np.zeros(2)
    for size in np.array(sizes):
        if at[along] + size[along] > room[along]:
            at[along], at[1 - along] = 0, reach[1 - along] + _GAP / (2 - along)
        corners.append(at.copy())
        reach = np.maximum(reach, at + size)
        at[along] += size[along] + _GAP / (1 + along)
    return np.array(corners) if (reach <= room).all() else None


def draw_key(paper: Paper, box: Box, theme: Theme, used: Collection[str], largest: float) -> None:
    """`used` are the statuses and the keys of STROKES that the map has. The words shrink until all fits."""
    blocks = _blocks(theme, used)
    points, corners = next(
        (points, corners)
        for points in np.arange(largest, 0, -0.25).tolist()
        for along in (0, 1)
        if (corners := _packed([block.size(points) for block in blocks], box.size, along)) is not None
    )
    step = _step(points)
    for block, (right, down) in zip(blocks, corners, strict=True):
        x, top = box.left + right, box.top - down
        paper.text(x, top - step * 0.75, block.heading, points, bold=True)
        for row, (label, sample) in enumerate(block.rows):
            y = top - step * (1.6 + row)
            sample(paper, Box(x, y - step / 2, x + _SAMPLE - 2, y + step / 2))
            paper.text(x + _SAMPLE, y - points * 0.125, label, points)
