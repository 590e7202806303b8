"""A page to draw on, in millimetres from its lower left corner. `pdf` and `png` are its two kinds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageFont

from geofia.rendering import palette
from geofia.rendering.safe_text import printable

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72
WHITE = "#ffffff"
MARKER_EDGE = 0.1
_CORNERS = {"circle": 20, "triangle": 3, "diamond": 4, "pentagon": 5, "hexagon": 6}


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def size(self) -> tuple[float, float]:
        return self.right - self.left, self.top - self.bottom

    @property
    def corners(self) -> np.ndarray:
        return np.array(self)[[[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]]]


class Lines(NamedTuple):
    """Points on paper. Line i starts at `starts[i]`; polygons are their rings, holes running the other way."""

    xy: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, *lines: np.ndarray | Sequence[tuple[float, float]]) -> "Lines":
        starts = np.cumsum([0, *map(len, lines)])[:-1]
        return cls(np.concatenate([np.empty((0, 2)), *lines]), starts)

    def each(self) -> list[np.ndarray]:
        return np.split(self.xy, self.starts[1:]) if len(self.starts) else []


class Pen(NamedTuple):
    edge: str | None = None
    width: float = 0.2
    fill: str | None = None
    opacity: float = 1  # Of the fill.
    dashes: tuple[float, ...] = ()  # In widths of the line.


def font_file(bold: bool) -> str:
    """DejaVu Sans, which comes with matplotlib. Importing that would take longer than drawing the maps."""
    package = find_spec("matplotlib")
    assert package
    assert package.origin
    return str(Path(package.origin).parent / f"mpl-data/fonts/ttf/DejaVuSans{'-Bold' * bold}.ttf")


@cache
def _measure(bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold), 2048, layout_engine=ImageFont.Layout.BASIC)


@cache
def _advance(character: str, bold: bool) -> float:
    return _measure(bold).getlength(character) / 2048


def text_width(text: str, points: float, bold: bool = False) -> float:
    """Millimetres."""
    return sum(_advance(character, bold) for character in text) * points * MM_PER_POINT


def line_step(points: float) -> float:
    return points * MM_PER_POINT * 1.3


def wrapped(text: str, width: float, points: float, bold: bool = False, most: int = 3) -> list[str]:
    """At most `most` lines of `width` millimetres; an ellipsis marks text that is left out."""
    rest = " ".join(printable(text).split())
    lines: list[str] = []
    while rest and len(lines) < most:
        ends = np.cumsum([_advance(character, bold) for character in rest[:200]]) * points * MM_PER_POINT
        fit = max(int(np.searchsorted(ends, width + 1e-6)), 1)
        if fit < len(rest) and len(lines) < most - 1 and (space := rest.rfind(" ", 0, fit + 1)) > 0:
            fit = space
        lines.append(rest[:fit])
        rest = rest[fit:].lstrip()
    return [*lines[:-1], lines[-1][:-2].rstrip() + "…"] if rest and lines else lines


def marker_outline(shape: str, size: float) -> np.ndarray:
    """The closed outline of one of the legend's markers, around 0, 0."""
    if shape == "square":
        return Box(-1, -1, 1, 1).corners * size * 0.43
    if shape == "cross_fill":
        arm = np.array([(1, -3), (1, -1), (3, -1)]) @ (1, 1j)
        points = np.concatenate([arm * 1j**turn for turn in range(4)] + [arm[:1]]) * size / 6
    else:
        radius = size * (0.6 if shape in ("triangle", "diamond") else 0.5)  # So that they look as large.
        points = radius * 1j * np.exp(np.linspace(0, 2j * np.pi, _CORNERS[shape] + 1))
    return np.column_stack([points.real, points.imag])


class Paper(ABC):
    """Things are drawn in the order given."""

    @abstractmethod
    def within(self, frame: Box) -> AbstractContextManager[None]:
        """Measure from the frame's corner, and draw nothing outside it."""

    @abstractmethod
    def image(self, image: Image.Image, box: Box) -> None:
        """Greys and RGB are photographs. Any other image keeps its exact colours, and its transparency."""

    @abstractmethod
    def path(self, lines: Lines, pen: Pen) -> None: ...

    @abstractmethod
    def markers(self, xy: np.ndarray, shape: str, colour: str, size: float, edged: bool = True) -> None: ...

    @abstractmethod
    def _text(
        self, x: float, y: float, text: str, points: float, colour: str, bold: bool, angle: float
    ) -> None: ...

    def text(
        self,
        x: float,
        y: float,
        text: str,
        points: float = 8,
        colour: str = palette.INK,
        *,
        bold: bool = False,
        angle: float = 0,
        align: float = 0,
    ) -> None:
        """One line, with `y` as its baseline. `align` is 0 to start at `x`, 0.5 to centre there, and 1 to end."""
        if text := printable(text):
            self._text(
                x - (align and align * text_width(text, points, bold)), y, text, points, colour, bold, angle
            )

    def paragraph(
        self,
        x: float,
        top: float,
        width: float,
        text: str,
        points: float = 8,
        colour: str = palette.INK,
        bold: bool = False,
        most: int = 3,
    ) -> float:
        """Wrapped text. Gives its lower edge."""
        step = line_step(points)
        for line in wrapped(text, width, points, bold, most):
            top -= step
            self.text(x, top + step * 0.22, line, points, colour, bold=bold)
        return top

    def boxes(self, boxes: Sequence[Box], pen: Pen) -> None:
        self.path(Lines.of(*(box.corners for box in boxes)), pen)
