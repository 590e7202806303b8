"""A page of pixels. It draws straight on matplotlib's renderer, since a figure's artists are slow to make."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from geofia.outputs.maps.paper import (
    MARKER_EDGE,
    MM_PER_INCH,
    MM_PER_POINT,
    WHITE,
    Box,
    Lines,
    Paper,
    Pen,
    font_file,
    marker_outline,
)
from geofia.rendering import palette
from geofia.rendering.charts import DPI

_PIXELS = DPI / MM_PER_INCH  # In a millimetre.


class PngPaper(Paper):
    """Draw on it inside `house_style`."""

    def __init__(self, width: float, height: float) -> None:
        self._renderer: Any = RendererAgg(round(width * _PIXELS), round(height * _PIXELS), DPI)
        self._mm = Affine2D().scale(_PIXELS)
        self._clip: Bbox | None = None
        self.boxes([Box(-1, -1, width + 1, height + 1)], Pen(fill=WHITE))

    @contextmanager
    def within(self, frame: Box) -> Iterator[None]:
        self._mm = Affine2D().translate(frame.left, frame.bottom).scale(_PIXELS)
        self._clip = Bbox.from_extents(*(edge * _PIXELS for edge in frame))
        try:
            yield
        finally:
            self._mm, self._clip = Affine2D().scale(_PIXELS), None

    def _context(self, pen: Pen) -> Any:
        context = self._renderer.new_gc()
        context.set_clip_rectangle(self._clip)
        context.set_foreground(pen.edge or WHITE)
        context.set_linewidth(pen.width / MM_PER_POINT if pen.edge else 0)
        if pen.dashes:
            context.set_dashes(0, [length * pen.width / MM_PER_POINT for length in pen.dashes])
        return context

    def image(self, image: Image.Image, box: Box) -> None:
        whole = np.reshape(self._mm.transform(np.reshape(box, (2, 2))), 4)
        limits = (self._clip or self._renderer.bbox).extents
        left, bottom, right, top = (
            np.clip(whole, np.tile(limits[:2], 2), np.tile(limits[2:], 2)).round().astype(int)
        )
        if left >= right or bottom >= top:
            return
        across, down = np.array(image.size) / (whole[2:] - whole[:2])
        part = (across, 0, (left - whole[0]) * across, 0, down, (whole[3] - top) * down)
        smooth = Image.Resampling.BILINEAR if image.mode in ("L", "RGB") else Image.Resampling.NEAREST
        if smooth == Image.Resampling.NEAREST:
            image = image.convert("RGBA")
        image = image.transform((right - left, top - bottom), Image.Transform.AFFINE, part, smooth)
        self._renderer.draw_image(self._context(Pen()), left, bottom, np.array(image.convert("RGBA"))[::-1])

    def path(self, lines: Lines, pen: Pen) -> None:
        if len(lines.xy):
            codes = np.full(len(lines.xy), Path.LINETO)
            codes[lines.starts] = Path.MOVETO
            fill = to_rgba(pen.fill, pen.opacity) if pen.fill else None
            self._renderer.draw_path(self._context(pen), Path(lines.xy, codes), self._mm, fill)

    def markers(self, xy: np.ndarray, shape: str, colour: str, size: float, edged: bool = True) -> None:
        context = self._context(Pen(palette.INK if edged else None, MARKER_EDGE))
        context.set_snap(False)
        outline = Path(marker_outline(shape, size), closed=True)
        self._renderer.draw_markers(
            context, outline, Affine2D().scale(_PIXELS), Path(xy), self._mm, to_rgba(colour)
        )

    def _text(
        self, x: float, y: float, text: str, points: float, colour: str, bold: bool, angle: float
    ) -> None:
        left, bottom = self._mm.transform((x, y))
        font = FontProperties(fname=font_file(bold), size=points)
        self._renderer.draw_text(
            self._context(Pen(colour)), left, self._renderer.height - bottom, text, font, angle
        )

    def png(self) -> bytes:
        file = io.BytesIO()
        image = Image.fromarray(np.asarray(self._renderer.buffer_rgba())).convert("RGB")
        image.save(file, "png", compress_level=3, dpi=(DPI, DPI))
        return file.getvalue()
