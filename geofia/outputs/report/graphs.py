"""The report's charts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from geofia.assessment.result import Assessment, Certainty
from geofia.guideline.rating import CATEGORY_2_ABOVE, REFERABLE_FROM, Rating, par_words, rating_rank
from geofia.outputs import legend
from geofia.outputs.maps.paper import MM_PER_INCH, text_width
from geofia.rendering import palette
from geofia.rendering.charts import TEXT_WIDTH, house_style, log_axis, new_figure, png
from geofia.rendering.safe_text import shortened

MOST_BARS = 30


def _chart(height: float, left: float = 0.7, top: float = 0.2) -> Axes:
    """With margins in inches: finding them by layout would draw the chart twice."""
    figure = new_figure(TEXT_WIDTH, height, layout=False)
    box = left / TEXT_WIDTH, 0.5 / height, 1 - (left + 0.35) / TEXT_WIDTH, 1 - (0.5 + top) / height
    return figure.add_axes(box)


def _png(axes: Axes) -> bytes:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return png(figure)


def _par_label(assessment: Assessment) -> str:
    return "Population at risk" if assessment.complete else "Population at risk, at least"


def _limits(axes: Axes, highest: float, upright: bool) -> None:
    """Start the PAR axis at 0, and mark the rating's limits that fall on it."""
    top = max(highest * 1.15, REFERABLE_FROM * 1.3)
    (axes.set_xlim if upright else axes.set_ylim)(0, top)
    (axes.xaxis if upright else axes.yaxis).set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.10g}")
    )
    limits = {
        REFERABLE_FROM: f"Category 1 from {REFERABLE_FROM}",
        CATEGORY_2_ABOVE: f"Category 2 above {CATEGORY_2_ABOVE}",
    }
    for limit, label in limits.items():
        if not top / 60 < limit < top:
            continue
        (axes.axvline if upright else axes.axhline)(
            limit, color=palette.INK, linewidth=0.7, linestyle=(0, (5, 3))
        )
        if upright:
            side = "left" if limit < top / 5 else "center"
            axes.text(limit, 1.02, label, transform=axes.get_xaxis_transform(), fontsize=7.5, ha=side)
        else:
            axes.text(0.005, limit + top * 0.012, label, transform=axes.get_yaxis_transform(), fontsize=7.5)


def _bars(assessment: Assessment, labels: list[str], pars: list[float], first_stands_out: bool) -> bytes:
    labels = [shortened(label, 38) for label in labels]
    left = min(max(text_width(label, 8.5) for label in labels) / MM_PER_INCH + 0.2, 3.5)
    axes = _chart(0.85 + 0.24 * len(labels), left, 0.25)
    colours = [list(legend.RATINGS.values())[rank].colour for rank in rating_rank(np.array(pars))]
    bars = axes.barh(range(len(pars)), pars, 0.64, color=colours)
    plate = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.bar_label(bars, [par_words(par) for par in pars], padding=4, fontsize=8, bbox=plate)
    axes.set_yticks(range(len(pars)), labels)
    axes.get_yticklabels()[0].set_fontweight("bold" if first_stands_out else "normal")
    axes.set(ylim=(len(pars) - 0.4, -0.6), xlabel=_par_label(assessment))
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False, axis="y")
    _limits(axes, max(pars), upright=True)
    return _png(axes)


@house_style()
def par_by_flood(assessment: Assessment, is_flood: pd.Series) -> bytes:
    """Against AEP where two floods have one; else a bar for each scenario."""
    scenarios, peak = assessment.scenarios, assessment.detail.critical_flood
    if scenarios["aep"].nunique() < 2:
        shown = scenarios.nlargest(MOST_BARS, "par").sort_index()
        return _bars(assessment, list(shown["name"]), list(shown["par"]), False)
    axes, floods = _chart(3.1, top=0.4), scenarios[scenarios["aep"].notna()]
    if not is_flood.all():
        sunny = scenarios["par"][~is_flood].max()
        axes.axhline(sunny, color=palette.GREEN, linewidth=1.2, label=f"Sunny day: {par_words(sunny)}")
    if peak:
        axes.plot(
            1 / peak.curve_aep,
            peak.curve_par,
            color=palette.SKY,
            linewidth=1.3,
            label="Estimate between floods",
        )
    axes.plot(
        1 / floods["aep"], floods["par"], "o", color=palette.BLUE, label="Modelled flood", clip_on=False
    )
    marked = list(zip(floods["aep"], floods["par"], strict=True)) if floods["aep"].is_unique else []
    if peak and not peak.modelled:
        axes.plot(1 / peak.aep, peak.par, "D", color=palette.VERMILION, label="Estimated peak")
        marked.append((peak.aep, peak.par))
    for aep, par in marked if len(marked) <= 8 else ():
        plate = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.8}
        axes.annotate(
            par_words(par), (1 / aep, par), (0, 7), textcoords="offset points", ha="center", bbox=plate
        )
    log_axis(axes, "x")
    years = 1 / floods["aep"]
    axes.set(
        xlabel="Size of the flood (AEP)",
        ylabel=_par_label(assessment),
        xlim=(years.min() / 2, years.max() * 2),
    )
    if years.max() / years.min() < 10:
        axes.set_xticks([years.min(), years.max()])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1 in {value:,.0f}"))
    _limits(axes, max(scenarios["par"].max(), peak.par if peak else 0), upright=False)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=4, borderaxespad=0, columnspacing=1.2)
    return _png(axes)


@house_style()
def sensitivity(assessment: Assessment) -> bytes:
    cases = assessment.detail.sensitivity
    labels, pars = [case.label for case in cases], [case.par for case in cases]
    return _bars(assessment, ["As assessed", *labels], [assessment.par, *pars], True)


@house_style()
def draws(assessment: Assessment, certainty: Certainty) -> bytes:
    """A histogram, stacked by each draw's own rating."""
    axes, pars = _chart(2.7, top=0.5), certainty.draws
    highest = max(float(pars.max()), assessment.par)
    edges = MaxNLocator(50, steps=[1, 2, 5, 10]).tick_values(0, max(highest, REFERABLE_FROM * 1.3) * 1.001)
    below = np.zeros(len(edges) - 1)
    for rank, (rating, look) in enumerate(legend.RATINGS.items()):
        shares = np.histogram(pars[rating_rank(pars) == rank], edges)[0] / len(pars)
        if shares.any():
            label = look.label if assessment.complete or rating != Rating.NONE else "Undetermined"
            axes.stairs(below + shares, edges, baseline=below, fill=True, color=look.colour, label=label)
            below = below + shares
    axes.axvline(assessment.par, color=palette.NAVY, linewidth=1.4, label="As assessed")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{round(share * 100, 3):g}%"))
    axes.set(xlabel=_par_label(assessment), ylabel="Share of the draws")
    _limits(axes, highest, upright=True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.12), ncols=4, borderaxespad=0)
    return _png(axes)
