"""The report's charts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from geofia.assessment.result import Assessment, Certainty
from geofia.guideline.rating import (
    CATEGORY_2_ABOVE,
    REFERABLE_FROM,
    Rating,
    par_words,
    rating_rank,
    rough_par_words,
)
from geofia.outputs import advice, legend
from geofia.outputs.maps.paper import MM_PER_INCH, text_width
from geofia.outputs.report.sections import is_flood, main_scenarios
from geofia.rendering import palette
from geofia.rendering.charts import TEXT_WIDTH, house_style, log_axis, new_figure, png
from geofia.rendering.safe_text import shortened

MOST_LABELS = 8
_PAR_LABEL = "Population at risk"
_PLATE = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.8}


def _chart(height: float, left: float = 0.7, top: float = 0.2) -> Axes:
    """With margins in inches: finding them by layout would draw the chart twice."""
    figure = new_figure(TEXT_WIDTH, height, layout=False)
    box = left / TEXT_WIDTH, 0.5 / height, 1 - (left + 0.35) / TEXT_WIDTH, 1 - (0.5 + top) / height
    return figure.add_axes(box)


def _png(axes: Axes) -> bytes:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return png(figure)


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


def _bars(assessment: Assessment) -> bytes:
    """A bar for each flood's critical scenario, with a mark for each of its others."""
    shown, every = main_scenarios(assessment), assessment.scenarios
    labels, pars = [shortened(name, 38) for name in shown["flood"]], shown["par"].to_numpy()
    left = min(max(text_width(label, 8.5) for label in labels) / MM_PER_INCH + 0.2, 3.5)
    axes = _chart(0.85 + 0.24 * len(labels), left, 0.25)
    colours = [list(legend.RATINGS.values())[rank].colour for rank in rating_rank(pars)]
    bars = axes.barh(range(len(pars)), pars, 0.64, color=colours)
    axes.bar_label(bars, [par_words(par) for par in pars], padding=4, fontsize=8, bbox=_PLATE)
    others = every.drop(shown.index)
    rows = pd.Index(shown["flood"].str.casefold()).get_indexer(others["flood"].str.casefold())
    axes.plot(others["par"][rows >= 0], rows[rows >= 0], "|", color=palette.INK, markeredgewidth=0.6)
    axes.set_yticks(range(len(pars)), labels)
    axes.set(
        ylim=(len(pars) - 0.4, -0.6),
        xlabel=_PAR_LABEL + "; a mark for each other scenario" * (rows >= 0).any().item(),
    )
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False, axis="y")
    _limits(axes, pars.max(), upright=True)
    return _png(axes)


@house_style()
def par_by_flood(assessment: Assessment) -> tuple[str, bytes]:
    """A caption and a chart: against flow or AEP where every flood has one; else a bar for each flood."""
    scenarios, peak, flood = assessment.scenarios, assessment.detail.critical_flood, is_flood(assessment)
    floods, sunny = scenarios[flood], scenarios.loc[~flood, "par"]
    by_flow = bool(len(floods) and (floods["flow"] > 0).all())
    size = floods["flow"] if by_flow else 1 / floods["aep"]
    if size.isna().any() or size.nunique() < (1 if by_flow and peak else 2):
        return "PAR in each flood", _bars(assessment)
    axes = _chart(3.1, top=0.4)
    if len(sunny):
        label = f"Sunny day: {par_words(sunny.max())}"
        axes.axhline(sunny.max(), color=palette.GREEN, linewidth=1.2, label=label)
    worst = floods.groupby(size)["par"].max()
    marked = [(at, par, par_words(par)) for at, par in worst.items()] if len(worst) <= MOST_LABELS else []
    if len(worst) < len(floods):
        axes.plot(size, floods["par"], "_", color=palette.MUTED, label="Other scenarios", clip_on=False)
    axes.plot(worst.index, worst, "o", color=palette.BLUE, label="Modelled", clip_on=False, zorder=3)
    least, highest = size.min(), scenarios["par"].max()
    if peak:
        # A sunny day has no AEP to interpolate from.
        curve = (
            peak.curve_flow
            if by_flow
            else np.where(1 / peak.curve_aep < least * 0.999, np.nan, 1 / peak.curve_aep)
        )
        axes.plot(curve, peak.curve_par, color=palette.SKY, linewidth=1.3, label="Estimate")
        at = peak.flow if by_flow else peak.aep and 1 / peak.aep
        if not peak.modelled and at and (by_flow or at >= least):
            axes.plot(at, peak.par, "D", color=palette.VERMILION, label="Flood to model", zorder=4)
            marked.append((at, peak.par, rough_par_words(peak.par)))
        highest = max(highest, peak.curve_par.max())
    for at, par, label in marked:
        # Beside the peak, a modelled flood's label keeps to its own side.
        side = (
            0 if not peak or peak.modelled or (at, par, label) == marked[-1] else np.sign(at - marked[-1][0])
        )
        align = {-1: "right", 0: "center", 1: "left"}[int(side)]
        axes.annotate(label, (at, par), (3 * side, 6), textcoords="offset points", ha=align, bbox=_PLATE)
    if by_flow:
        axes.set(xlabel="Flow without failure (m³/s)", xlim=(0, size.max() * 1.08))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    else:
        _aep_axis(axes, least, size.max())
    axes.set_ylabel(_PAR_LABEL)
    _limits(axes, highest, upright=False)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=5, borderaxespad=0, columnspacing=1.2)
    return "PAR against the size of the flood", _png(axes)


def _aep_axis(axes: Axes, least: float, most: float) -> None:
    log_axis(axes, "x")
    axes.set(xlabel="Size of the flood (AEP)", xlim=(least / 2, most * 2))
    if most / least < 10:
        axes.set_xticks([least, most])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1 in {value:,.0f}"))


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
            label = advice.tested_rating(assessment, Rating(rating))
            axes.stairs(below + shares, edges, baseline=below, fill=True, color=look.colour, label=label)
            below = below + shares
    axes.axvline(assessment.par, color=palette.NAVY, linewidth=1.4, label="As assessed")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{round(share * 100, 3):g}%"))
    axes.set(xlabel=_PAR_LABEL, ylabel="Share of the draws")
    _limits(axes, highest, upright=True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.12), ncols=4, borderaxespad=0)
    return _png(axes)
