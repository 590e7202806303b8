"""The pages of a PDF. Its text can be searched, and an image that several pages show is stored once."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas

from geofia import __version__
from geofia.outputs.maps.paper import (
    MARKER_EDGE,
    MM_PER_POINT,
    Box,
    Lines,
    Paper,
    Pen,
    font_file,
    marker_outline,
)
from geofia.rendering import palette
from geofia.rendering.safe_text import printable


@cache
def _font(bold: bool) -> str:
    name = f"GeoFIA{'-Bold' * bold}"
    registerFont(TTFont(name, font_file(bold)))
    return name


@cache
def _colour(code: str) -> tuple[float, ...]:
    return tuple(round(part / 255, 3) for part in palette.rgb(code))


def _operators(lines: Lines) -> str:
    """A path in PDF's own words: one call for each point would be slow."""
    steps = np.full(len(lines.xy), "%.2f %.2f l\n", object)
    steps[lines.starts] = "%.2f %.2f m\n"
    return "".join(steps) % tuple(lines.xy.ravel().tolist())


class PdfPaper(Paper):
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._photographs: dict[int, tuple[Image.Image, ImageReader]] = {}

    @contextmanager
    def page(self, title: str, level: int) -> Iterator[None]:
        """A new page, with a bookmark at this level of the outline."""
        canvas, key = self._canvas, f"page{self._canvas.getPageNumber()}"
        canvas.bookmarkPage(key)
        canvas.addOutlineEntry(printable(title), key, level)
        canvas.scale(1 / MM_PER_POINT, 1 / MM_PER_POINT)
        canvas.setLineJoin(1)
        yield
        canvas.showPage()

    @contextmanager
    def _saved(self) -> Iterator[Canvas]:
        self._canvas.saveState()
        yield self._canvas
        self._canvas.restoreState()

    @contextmanager
    def within(self, frame: Box) -> Iterator[None]:
        with self._saved() as canvas:
            canvas.translate(frame.left, frame.bottom)
            edge = canvas.beginPath()
            edge.rect(0, 0, *frame.size)
            canvas.clipPath(edge, stroke=0, fillMode=FILL_NON_ZERO)
            yield

    def image(self, image: Image.Image, box: Box) -> None:
        if image.mode not in ("L", "RGB"):
            self._canvas.drawImage(
                ImageReader(image.convert("RGBA")), box.left, box.bottom, *box.size, mask="auto"
            )
            return
        if id(image) not in self._photographs:
            file = io.BytesIO()
            image.save(file, "jpeg", quality=88)
            file.seek(0)
            self._photographs[id(image)] = image, ImageReader(file)
        self._canvas.drawImage(self._photographs[id(image)][1], box.left, box.bottom, *box.size)

    def _paint(self, operators: str, pen: Pen) -> None:
        with self._saved() as canvas:
            if pen.edge:
                canvas.setStrokeColorRGB(*_colour(pen.edge))
                canvas.setLineWidth(pen.width)
                canvas.setDash([length * pen.width for length in pen.dashes])
            if pen.fill:
                canvas.setFillColorRGB(*_colour(pen.fill), alpha=pen.opacity)
            canvas.addLiteral(operators)

    def path(self, lines: Lines, pen: Pen) -> None:
        if len(lines.xy):
            self._paint(_operators(lines) + ("B" if pen.edge and pen.fill else "S" if pen.edge else "f"), pen)

    def markers(self, xy: np.ndarray, shape: str, colour: str, size: float, edged: bool = True) -> None:
        outline = _operators(Lines.of(marker_outline(shape, size)))
        one = f"q 1 0 0 1 %.2f %.2f cm\n{outline}{'b' if edged else 'f'} Q\n"
        self._paint(one * len(xy) % tuple(xy.ravel().tolist()), Pen(palette.INK, MARKER_EDGE, colour))

    def _text(
        self, x: float, y: float, text: str, points: float, colour: str, bold: bool, angle: float
    ) -> None:
        words, turn = self._canvas.beginText(), np.exp(1j * np.radians(angle)) * MM_PER_POINT
        words.setTextTransform(turn.real, turn.imag, -turn.imag, turn.real, x, y)
        words.setFont(_font(bold), points)
        words.setFillColorRGB(*_colour(colour))
        words.textLine(text)
        self._canvas.drawText(words)


@contextmanager
def pdf_paper(path: Path, size: tuple[float, float], title: str) -> Iterator[PdfPaper]:
    # Streams spelt out in ASCII are slow to write, and larger.
    as_text, rl_config.useA85 = rl_config.useA85, 0
    try:
        file = io.BytesIO()
        canvas = Canvas(file, tuple(side / MM_PER_POINT for side in size), initialFontName=_font(False))
        canvas.setTitle(printable(title))
        canvas.setCreator(f"GeoFIA {__version__}")
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.showOutline()
        yield PdfPaper(canvas)
        canvas.save()
        path.write_bytes(file.getvalue())
    finally:
        rl_config.useA85 = as_text
