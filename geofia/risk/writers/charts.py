"""The f-N and F-N charts, and the risk matrices."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter

from geofia.rendering import palette
from geofia.rendering.charts import house_style, log_axis, new_chart, png
from geofia.rendering.safe_text import shortened
from geofia.risk.categories import LEVELS, LIKELIHOODS, Span, cell_position
from geofia.risk.findings import Risk
from geofia.risk.limits import NEGLIGIBLE, line_at
from geofia.risk.writers.tables import words

# Points below these are far from any limit, and would squeeze the rest of a chart into a corner.
LEAST_CHANCE, LEAST_LIVES = 1e-9, 1e-3
MOST_OPTIONS_DRAWN = 4
CROWDED = 0.2  # Decades. Points closer than this share a label.
_LIMIT_COLOURS = (palette.VERMILION, palette.INK, palette.PURPLE, palette.GREY)
_OPTION_COLOURS = (palette.GREEN, palette.ORANGE, palette.SKY, palette.PURPLE)
_CELL_COLOURS = {"above": "#f6d3bd", "on_line": palette.CAUTION, "below": palette.PANEL}


def _frame(axes: Axes, points: Sequence[tuple[float, float]]) -> np.ndarray:
    """Set whole decades around the (N, probability) points. Gives values of N to draw lines through."""
    lives = [1, 100, *(max(n, LEAST_LIVES) for n, _ in points)]
    chances = [1e-6, 1e-3, *(max(f, LEAST_CHANCE) for _, f in points)]
    for which, values in (("x", lives), ("y", chances)):
        log_axis(axes, which)
        ends = math.floor(math.log10(min(values)) - 0.05), math.ceil(math.log10(max(values)) + 0.05)
        axes.set(**{f"{which}lim": (10.0 ** ends[0], 10.0 ** ends[1])})
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1e{round(math.log10(value))}"))
    return np.geomspace(*axes.get_xlim(), 400)


def _draw_limits(axes: Axes, risk: Risk, lives: np.ndarray, cumulative: bool) -> None:
    """A curve above a limit on the sum of f x N, or on the sum of f, breaks it; so both charts show those."""
    for number, limit in enumerate(risk.limits):
        name, colour = shortened(limit.name, 34), _LIMIT_COLOURS[number % len(_LIMIT_COLOURS)]
        if most := limit.annual_life_loss:
            axes.plot(lives, most / lives, "--", color=colour, lw=1.1, label=f"{name}: {most:g} lives a year")
        if most := limit.annual_failure_probability:
            axes.axhline(most, ls=":", color=colour, lw=1.3, label=f"{name}: {most:g} failures a year")
        if limit.fn_line and cumulative:
            covered = np.union1d(lives[lives >= limit.fn_line[0][0]], [n for n, _ in limit.fn_line])
            axes.plot(covered, line_at(limit.fn_line, covered), "-.", color=colour, lw=1.2, label=f"{name} ")
            negligible = NEGLIGIBLE * line_at(limit.fn_line, covered)
            axes.plot(covered, negligible, "-.", color=colour, lw=0.6, label=f"{name}: negligible risk")


@house_style()
def mode_chart(risk: Risk) -> bytes:
    figure, axes = new_chart(height=4.2)
    modes = [(n, m.adjusted, m.loss) for n, m in enumerate(risk.totals.modes, 1) if m.adjusted and m.loss]
    points = [(loss.best, chance) for _, chance, loss in modes]
    whole = []
    if risk.totals.life_loss and len(modes) > 1:
        summed = sum(chance for _, chance in points)
        whole = [(risk.totals.life_loss / summed, summed)]
    lives = _frame(axes, points + whole + [(loss.high, chance) for _, chance, loss in modes if loss.high])
    _draw_limits(axes, risk, lives, cumulative=False)
    left, bottom = axes.get_xlim()[0] * 1.2, axes.get_ylim()[0] * 1.4
    labels: dict[tuple[float, float], list[str]] = {}
    for number, chance, loss in modes:
        x = loss.best if loss.best >= LEAST_LIVES else left
        y = chance if chance >= LEAST_CHANCE else bottom
        if loss.high:
            axes.plot([max(loss.low or 0, left), loss.high], [y, y], color=palette.SKY, lw=1.2)
        axes.plot(x, y, "v" if y != chance else "<" if x != loss.best else "o", color=palette.BLUE, ms=6)
        near = (point for point in labels if np.abs(np.log10(point) - np.log10((x, y))).max() < CROWDED)
        labels.setdefault(next(near, (x, y)), []).append(str(number))
    for point, numbers in labels.items():
        axes.annotate(
            shortened(", ".join(numbers), 24), point, (-5, 4), textcoords="offset points", ha="right"
        )
    for x, y in whole:
        axes.plot(x, y, "D", color=palette.INK, mfc="none", ms=8, label="All modes together")
    axes.set(xlabel="Lives lost, N", ylabel="Annual probability, f")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2)
    return png(figure)


@house_style()
def fn_chart(risk: Risk) -> bytes:
    figure, axes = new_chart(height=4.4)
    curves = [("The dam as it is", risk.totals.fn_curve, palette.BLUE, 2.2)]
    for number, option in enumerate(risk.options[:MOST_OPTIONS_DRAWN]):
        curves.append(
            (f"With: {shortened(option.name, 44)}", option.after.fn_curve, _OPTION_COLOURS[number], 1.1)
        )
    lives = _frame(axes, [(n, f) for _, curve, _, _ in curves for n, f in curve if n > 0 and f > 0])
    for label, curve, colour, width in curves:
        if points := [(n, f) for n, f in curve if n > 0 and f > 0]:
            x, y = zip((lives[0], points[0][1]), *points, (points[-1][0], axes.get_ylim()[0]), strict=True)
            axes.step(x, y, where="pre", color=colour, lw=width, label=label)
    _draw_limits(axes, risk, lives, cumulative=True)
    axes.set(xlabel="Lives lost, N", ylabel="Annual probability of N or more, F")
    figure.legend(loc="outside lower center", ncols=2)
    return png(figure)


@house_style()
def matrix(cells: Sequence[tuple[Span, Span]], incremental: bool) -> bytes:
    """Each (likelihood, level) as its number from 1, in every cell that it may lie in."""
    figure, axes = new_chart(height=3.6)
    for row in range(len(LIKELIHOODS)):
        for column in range(len(LEVELS)):
            colour = _CELL_COLOURS[cell_position(row, column) if incremental else "below"]
            axes.add_patch(Rectangle((column, row), 1, 1, facecolor=colour, edgecolor="white", lw=1.5))
            inside = [
                str(n)
                for n, (up, along) in enumerate(cells, 1)
                if up[0] <= row <= up[1] and along[0] <= column <= along[1]
            ]
            text = "\n".join(textwrap.wrap(", ".join(inside), 12, max_lines=3, placeholder=" …"))
            axes.text(
                column + 0.5,
                row + 0.5,
                text,
                ha="center",
                va="center",
                weight="bold",
                size=9.5,
                bbox={"fc": colour, "ec": "none", "pad": 1},
            )
    if incremental:
        axes.plot([0, 3, 6], [3, 3, 0], "--", color=palette.VERMILION, lw=1.3)
        axes.add_patch(Rectangle((5.03, 0.04), 0.94, 0.92, fill=False, edgecolor=palette.PURPLE, lw=2))
    ranges = ("none", "under 1", "1 to 10", "10 to 100", "100 to 1,000", "over 1,000")
    axes.set_xticks(
        np.arange(6) + 0.5, [f"Level {n}\n{text}" for n, text in zip(LEVELS, ranges, strict=True)]
    )
    axes.set_yticks(np.arange(5) + 0.5, [words(name) for name in LIKELIHOODS])
    axes.set(xlim=(0, 6), ylim=(0, 5), xlabel="Incremental lives lost" if incremental else "Lives lost")
    axes.set_ylabel("Likelihood of failure" if incremental else "Likelihood of flood")
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return png(figure)
