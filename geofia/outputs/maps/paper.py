"""A page to draw on, in millimetres from its lower left corner. It has no axes: they are slow to make."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform, Transform, TransformedBbox
from PIL import Image

from geofia.rendering import palette
from geofia.rendering.charts import MARKERS, new_figure
from geofia.rendering.safe_text import printable

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72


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


@cache
def _font(points: float, bold: bool) -> FontProperties:
    return FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal", size=points)


@cache
def _advance(character: str, bold: bool) -> float:
    font = get_font(findfont(_font(100, bold)))
    font.set_size(100, 72)
    if not font.get_char_index(ord(character)):
        return 1.2
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def text_width(text: str, points: float, bold: bool = False) -> float:
    """Millimetres."""
    return sum(_advance(character, bold) for character in text) * points * MM_PER_POINT


def wrapped(text: str, width: float, points: float, bold: bool = False, most: int = 3) -> list[str]:
    """At most `most` lines of `width` millimetres; an ellipsis marks text that is left out."""
    rest = " ".join(printable(text).split())
    lines: list[str] = []
    while rest and len(lines) < most:
        ends = np.cumsum([text_width(character, points, bold) for character in rest[:400]])
        fit = max(int(np.searchsorted(ends, width)), 1)
        if fit < len(rest) and (space := rest.rfind(" ", 0, fit + 1)) > 0:
            fit = space
        lines.append(rest[:fit])
        rest = rest[fit:].lstrip()
    return [*lines[:-1], lines[-1][:-1] + "…"] if rest else lines


class _Pixels(Artist):
    """An image that a PDF takes as it is. Matplotlib's own would be resampled, and lose its palette."""

    def __init__(self, image: Image.Image, where: TransformedBbox) -> None:
        super().__init__()
        self._image, self._where = image, where

    def draw(self, renderer: Any) -> None:
        left, bottom, width, height = self._where.bounds
        image, scale = self._image, [Affine2D().scale(width, height)]
        if not renderer.option_scale_image():
            size = round(width), round(height)
            image, scale = image.convert("RGB").resize(size, Image.Resampling.BILINEAR), []
        context = renderer.new_gc()
        renderer.draw_image(context, left, bottom, np.array(image.convert("RGBA"))[::-1], *scale)
        context.restore()


class _Words(Artist):
    """A line of text. Matplotlib's own is laid out several times over, which is most of the cost of a map."""

    def __init__(
        self,
        text: str,
        start: tuple[float, float],
        mm: Transform,
        font: FontProperties,
        colour: str,
        angle: float,
    ) -> None:
        super().__init__()
        self._text, self._start, self._mm, self._font, self._colour, self._angle = (
            text,
            start,
            mm,
            font,
            colour,
            angle,
        )

    def draw(self, renderer: Any) -> None:
        x, y = self._mm.transform(self._start)
        context = renderer.new_gc()
        context.set_foreground(self._colour)
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        renderer.draw_text(context, x, y, self._text, self._font, self._angle)
        context.restore()


class Paper:
    """Things are drawn in the order given."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = new_figure(width / MM_PER_INCH, height / MM_PER_INCH, layout=False)
        self._page = Affine2D().scale(1 / width, 1 / height) + self.figure.transFigure
        self._mm = self._page
        self._clip: TransformedBbox | None = None

    @contextmanager
    def within(self, frame: Box) -> Iterator[None]:
        """Measure from the frame's corner, and draw nothing outside it."""
        self._mm = Affine2D().translate(frame.left, frame.bottom) + self._page
        self._clip = TransformedBbox(Bbox.from_extents(*frame), self._page)
        try:
            yield
        finally:
            self._mm, self._clip = self._page, None

    def _add(self, artist: Artist) -> None:
        artist.set_zorder(1)
        artist.set_clip_box(self._clip)
        self.figure.add_artist(artist)

    def image(self, image: Image.Image, box: Box) -> None:
        self._add(_Pixels(image, TransformedBbox(Bbox.from_extents(*box), self._mm)))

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
        start = x - (align and align * text_width(text, points, bold)), y
        self._add(_Words(printable(text), start, self._mm, _font(points, bold), colour, angle))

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
        step = points * MM_PER_POINT * 1.3
        for line in wrapped(text, width, points, bold, most):
            top -= step
            self.text(x, top + step * 0.22, line, points, colour, bold=bold)
        return top

    def path(
        self, path: Path, edge: Any = "none", width: float = 0.2, fill: Any = "none", **style: Any
    ) -> None:
        if len(np.asarray(path.vertices)):
            style = {"joinstyle": "round", "linewidth": width / MM_PER_POINT} | style
            self._add(PathPatch(path, edgecolor=edge, facecolor=fill, transform=self._mm, **style))

    def boxes(self, boxes: Sequence[Box], edge: Any = "none", width: float = 0.2, fill: Any = "none") -> None:
        paths = (Path(box.corners, closed=True) for box in boxes)
        self.path(Path.make_compound_path(*paths), edge, width, fill, joinstyle="miter")

    def markers(self, xy: np.ndarray, shape: str, colour: str, size: float, edge: str = palette.INK) -> None:
        marker = MarkerStyle(MARKERS[shape])
        size *= 0.85 if shape in ("square", "diamond") else 1  # So that they look as large as circles.
        self._add(
            PathCollection(
                [marker.get_path().transformed(marker.get_transform())],
                [(size / MM_PER_POINT) ** 2],
                offsets=xy,
                offset_transform=self._mm,
                transform=IdentityTransform(),
                facecolors=colour,
                edgecolors=edge,
                linewidths=0.3,
            )
        )
