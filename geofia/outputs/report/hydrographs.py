"""Level against time, with and without failure; and the flow through the breach."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from geofia.assessment.result import Assessment
from geofia.assessment.tables.hydrographs import Hydrograph
from geofia.assessment.timing import time_origin
from geofia.outputs.report.sections import heading
from geofia.readers.plot_tables import Trace
from geofia.rendering import palette
from geofia.rendering.charts import TEXT_WIDTH, house_style, new_figure, png
from geofia.rendering.document import Block, Paragraph, Picture
from geofia.rendering.safe_text import shortened

PER_FIGURE = 6
_PANEL_INCHES = 1.9
_RUNS = {"With failure": palette.VERMILION, "Without failure": palette.BLUE}


def hydrographs(assessment: Assessment) -> Iterator[Block]:
    source = assessment.detail.hydrographs
    (levels, breach), scenario = source.plots, source.scenario
    yield heading("Hydrographs")
    if not (levels or breach):
        yield Paragraph(
            "The model's results hold no time steps, and the study gives no table of levels against time."
        )
        return
    which = (
        "the critical scenario"
        if scenario.name == assessment.critical_scenario
        else "the worst scenario whose levels are known through time"
    )
    yield Paragraph(
        f"These are of {which}, {scenario.name}. Times are from {time_origin(scenario)}. "
        "A gap in a line is dry ground."
    )
    for first in range(0, len(levels), PER_FIGURE):
        yield Picture(
            f"Water level against time: {scenario.name}", _levels(levels[first : first + PER_FIGURE])
        )
    if breach:
        caption = (
            f"Flow through the breach: {scenario.name}. It peaks at {np.nanmax(breach.values):,.0f} m³/s"
        )
        yield Picture(caption, _flow(breach))


def _time_unit(traces: Sequence[Trace]) -> tuple[float, str]:
    long = max(np.ptp(trace.minutes) for trace in traces) > 360
    return (60, "Hours") if long else (1, "Minutes")


@house_style()
def _levels(points: Sequence[Hydrograph]) -> bytes:
    rows = -(-len(points) // 2)
    height = rows * _PANEL_INCHES + 0.55
    figure = new_figure(TEXT_WIDTH, height, layout=False)
    grid = figure.add_gridspec(
        rows, 2, left=0.1, right=0.985, bottom=0.45 / height, top=1 - 0.55 / height, hspace=0.42, wspace=0.22
    )
    per, unit = _time_unit([point.failure for point in points if point.failure])
    for at, point in enumerate(points):
        axes = figure.add_subplot(grid[at])
        _panel(axes, point, per)
        axes.set(xlabel=unit * (at >= len(points) - 2), ylabel="Level (m)" * (at % 2 == 0))
    shown = list(_RUNS.items())[: 1 + any(point.no_failure for point in points)]
    lines = [Line2D([], [], color=colour, label=label) for label, colour in shown]
    figure.legend(handles=lines, loc="upper center", ncols=2, borderaxespad=0.1)
    return png(figure)


def _panel(axes: Axes, point: Hydrograph, per: float) -> None:
    for trace, colour in reversed(list(zip((point.failure, point.no_failure), _RUNS.values(), strict=True))):
        if trace:
            axes.plot(trace.minutes / per, trace.values, color=colour, linewidth=1.4)
    if np.isfinite(point.level):
        axes.axhline(point.level, color=palette.INK, linewidth=0.8, linestyle=(0, (5, 3)))
    mark = f": {point.mark.lower()} {point.level:.2f} m (dashed)" if np.isfinite(point.level) else ""
    # A title that is told where to stand spares matplotlib a search.
    axes.set_title(shortened(point.name, 26) + mark, fontsize=8.5, loc="left", y=1)
    if point.failure and len(point.failure.minutes) > 1:
        axes.set_xlim(point.failure.minutes[0] / per, point.failure.minutes[-1] / per)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.ticklabel_format(useOffset=False)


@house_style()
def _flow(trace: Trace) -> bytes:
    figure = new_figure(TEXT_WIDTH, 2.1, layout=False)
    axes, (per, unit) = figure.add_axes((0.1, 0.22, 0.885, 0.73)), _time_unit([trace])
    axes.plot(trace.minutes / per, trace.values, color=palette.VERMILION, linewidth=1.4)
    axes.set(xlabel=unit, ylabel="Flow (m³/s)", ylim=(0, None))
    axes.margins(x=0)
    return png(figure)
