"""The house style of charts and maps.

Draw inside `house_style`, which shuts out the user's matplotlibrc and keeps `$` as text:

    @house_style()
    def chart() -> bytes:
        figure, axes = new_chart()
        axes.plot(...)
        return png(figure)
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, NullFormatter
from PIL import Image

from geofia.rendering import palette

TEXT_WIDTH = 6.6  # Inches, on an A4 page of the report.
DPI = 170
# The legend's markers, as matplotlib names them.
MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "pentagon": "p",
    "hexagon": "h",
    "cross_fill": "P",
}

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.color": palette.INK,
    "text.hinting": "no_hinting",
    "font.size": 8.5,
    "axes.prop_cycle": cycler(color=palette.SERIES),
    "axes.edgecolor": palette.MUTED,
    "axes.labelcolor": palette.INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "grid.color": "#e4e8ec",
    "grid.linewidth": 0.6,
    "xtick.color": palette.MUTED,
    "ytick.color": palette.MUTED,
    "xtick.labelcolor": palette.INK,
    "ytick.labelcolor": palette.INK,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,
}


@contextmanager
def house_style() -> Iterator[None]:
    """A context, or a decorator, for making and saving figures."""
    with matplotlib.rc_context(), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing from")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def new_figure(width: float = TEXT_WIDTH, height: float = 3.2, *, layout: bool = True) -> Figure:
    """An empty figure, in inches. `layout` makes room for labels, at the cost of drawing twice."""
    figure = Figure((width, height), dpi=DPI, layout="constrained" if layout else None)
    FigureCanvasAgg(figure)
    return figure


def new_chart(width: float = TEXT_WIDTH, height: float = 3.2) -> tuple[Figure, Axes]:
    figure = new_figure(width, height)
    return figure, figure.add_subplot()


def log_axis(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic. Matplotlib's own labels for one need mathtext."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_formatter(NullFormatter())


def png(figure: Figure) -> bytes:
    canvas = FigureCanvasAgg(figure)
    with house_style():
        canvas.draw()
    file = io.BytesIO()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    image.save(file, "png", compress_level=3, dpi=(figure.dpi, figure.dpi))
    return file.getvalue()
