"""Labels that touch neither each other nor a marker. One that finds no room is left out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geofia.outputs.maps.paper import MM_PER_POINT, WHITE, Box, Lines, Paper, Pen, text_width
from geofia.rendering import palette

_CELL = 0.5  # Millimetres: how finely taken space is kept.
_PAD = 0.4
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class Label(NamedTuple):
    text: str
    anchors: np.ndarray  # Points on paper, the best first.
    points: float = 6
    colour: str = palette.INK
    bold: bool = False
    gap: float = 1.9  # From the anchor.
    angles: np.ndarray | None = None  # Degrees, for a label that follows a line through each anchor.


class Spot(NamedTuple):
    corners: np.ndarray  # A closed ring.
    start: np.ndarray  # Of the baseline.
    angle: float = 0


class Room:
    """The space on a map that is still free."""

    def __init__(self, width: float, height: float) -> None:
        self._size = width, height
        self._taken = np.zeros((int(width / _CELL) + 1, int(height / _CELL) + 1), bool)

    def _cells(self, box: Box) -> tuple[slice, slice]:
        left, bottom, right, top = (max(int(edge / _CELL), 0) for edge in box)
        return slice(left, right + 1), slice(bottom, top + 1)

    def take(self, box: Box) -> None:
        self._taken[self._cells(box)] = True

    def take_points(self, xy: np.ndarray, radius: float) -> None:
        reach = np.linspace(-radius, radius, int(2 * radius / _CELL) + 2)
        around = np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 1, 2)
        cells = np.clip(((xy + around) / _CELL).astype(int), 0, np.array(self._taken.shape) - 1)
        self._taken[cells[..., 0], cells[..., 1]] = True

    def find(self, label: Label) -> Spot | None:
        """Take the first free spot beside one of the label's anchors."""
        half = np.array(
            [text_width(label.text, label.points, label.bold) / 2, label.points * MM_PER_POINT * 0.38]
        )
        outer = half + _PAD
        steps = (np.linspace(-reach, reach, int(2.9 * reach / _CELL) + 2) for reach in outer)
        area = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
        corners = Box(*-outer, *outer).corners
        if label.angles is None:
            angles = np.zeros(len(label.anchors))
            shifts = _SIDES * (outer + label.gap * np.where(_SIDES.all(axis=1), 0.85, 1)[:, None])
        else:
            angles, shifts = label.angles, np.array([(0, 1), (0, -1)]) * (outer + 0.6)
        for anchor, angle in zip(label.anchors, angles, strict=True):
            cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
            turn = np.array([[cos, sin], [-sin, cos]])
            for shift in shifts:
                ring = anchor + (corners + shift) @ turn
                if ring.min() < 1 or (ring > np.array(self._size) - 1).any():
                    continue
                cells = tuple(((anchor + (area + shift) @ turn) / _CELL).astype(int).T)
                if not self._taken[cells].any():
                    self._taken[cells] = True
                    return Spot(ring, anchor + (shift - half) @ turn, float(angle))
        return None


def placed(room: Room, labels: Iterable[Label]) -> list[tuple[Label, Spot]]:
    """Earlier labels have the first choice. A line's label may be offered again, at other anchors."""
    found: list[tuple[Label, Spot]] = []
    lines: set[tuple[str, str]] = set()
    for label in labels:
        if (label.text, label.colour) not in lines and (spot := room.find(label)):
            found.append((label, spot))
            if label.angles is not None:
                lines.add((label.text, label.colour))
    return found


def draw_labels(paper: Paper, labels: list[tuple[Label, Spot]]) -> None:
    paper.path(Lines.of(*(spot.corners for _, spot in labels)), Pen(fill=WHITE, opacity=0.75))
    for label, spot in labels:
        x, y = spot.start
        paper.text(x, y, label.text, label.points, label.colour, bold=label.bold, angle=spot.angle)
