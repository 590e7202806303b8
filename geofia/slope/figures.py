"""The report's pictures: the section, the index against time, and the sensitivity factors."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from geofia.rendering import palette
from geofia.rendering.charts import house_style, log_axis, new_chart, new_figure, png
from geofia.slope.analysis import Case
from geofia.slope.block import forces
from geofia.slope.embankment import FACES
from geofia.slope.model import percent

FILL, FOUNDATION, SATURATED = "#eadfc8", "#cfc4ab", "#b9d3df"
LONGEST_LABEL = 32
DASHES = ("-", "--", ":", "-.")


@house_style()
def section(case: Case) -> bytes:
    """The embankment at its mean values, at the end of the case's rain."""
    dam = case.dam
    width, height = float(dam.width), float(dam.height)
    shoulders = [dam.from_toe(face, dam.slope(face) * height) for face in FACES]
    x = np.unique([*np.linspace(-0.06 * width, 1.06 * width, 600), 0, width, *shoulders])
    ground, steady, wetted = dam.ground(x), dam.phreatic(x), dam.wetted_at(x)
    # A deep foundation would dwarf the dam, so draw only as much as the blocks reach.
    depths = {face: float(forces(dam, face).depth) for face in FACES}
    bottom = -min(dam.foundation_depth, max(height, *depths.values()))

    figure, axes = new_chart(height=float(np.clip(5.6 * (height - bottom) / width, 0.7, 4)) + 1.15)
    axes.fill_between(x, bottom, 0, color=FOUNDATION, lw=0, label="Foundation")
    axes.fill_between(x, 0, ground, color=FILL, lw=0, label="Moist fill")
    axes.fill_between(
        x, 0, np.minimum(steady, ground), color=SATURATED, lw=0, label="Below the phreatic line"
    )
    axes.fill_between(
        x, ground, np.maximum(steady, ground), color=palette.SKY, alpha=0.5, lw=0, label="Reservoir"
    )
    if case.rain:
        front = np.maximum(ground - wetted, np.minimum(steady, ground))
        axes.fill_between(x, front, ground, color=palette.GREEN, alpha=0.45, lw=0, label="Soaked by the rain")
        axes.plot(x, dam.water_table(x, wetted), ":", color=palette.BLUE, lw=1.2, label="Water table assumed")
    axes.plot(x, steady, color=palette.BLUE, lw=1.2, label="Phreatic line")
    axes.plot(x, ground, color=palette.INK, lw=1)
    for face, shoulder in zip(FACES, shoulders, strict=True):
        toe, plane = dam.from_toe(face, 0), -depths[face]
        label = "Sliding blocks" if face == "upstream" else None
        outline = [toe, toe, shoulder, shoulder], [0, plane, plane, height]
        axes.plot(*outline, "--", color=palette.VERMILION, lw=1.2, label=label)
    axes.set(aspect="equal", xlim=(x[0], x[-1]), xlabel="From the upstream toe (m)", ylabel="Level (m)")
    axes.grid(False)
    figure.legend(loc="outside lower center", ncols=4)
    return png(figure)


@house_style()
def index_against_time(cases: Sequence[Case], limit: float) -> bytes:
    """A panel for each face, and a line for each rain. The cases share a saturation."""
    rains = list(dict.fromkeys(case.rain_name for case in cases))
    figure = new_figure(height=2.9 + 0.18 * np.ceil((len(rains) + 1) / 3))
    panels: list[Axes] = list(figure.subplots(1, 2, sharex=True, sharey=True))
    lines = {}
    for case in cases:
        number = rains.index(case.rain_name)
        dash, colour = divmod(number, len(palette.SERIES))
        hours, beta = np.array(case.history, dtype=float).T
        # Time is on a log scale, where a straight piece of the history is a curve.
        times = np.geomspace(min(one.history[-1][0] for one in cases) / 4, hours[-1], 200)
        (lines[number],) = panels[FACES.index(case.face)].plot(
            times,
            np.interp(times, hours, beta),
            DASHES[dash % len(DASHES)],
            color=palette.SERIES[colour],
            marker="o",
            markevery=[-1],
            markersize=3.5,
            lw=1.2,
        )
    for face, axes in zip(FACES, panels, strict=True):
        rule = axes.axhline(limit, color=palette.MUTED, lw=1, dashes=(6, 2))
        log_axis(axes, "x")
        axes.set(
            title=f"{face.capitalize()}, {percent(cases[0].saturation)} saturated", xlabel="Hours of rain"
        )
    panels[0].set_ylabel("Reliability index")
    labels = [name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…" for name in rains]
    handles = [*(lines[number] for number in range(len(rains))), rule]
    figure.legend(handles, [*labels, f"Limit, {limit:g}"], loc="outside lower center", ncols=3)
    return png(figure)


@house_style()
def sensitivities(factors: dict[str, float]) -> bytes:
    names = sorted(factors, key=lambda name: abs(factors[name]))
    figure, axes = new_chart(height=0.8 + 0.22 * len(names))
    bars = axes.barh(
        names,
        [factors[name] for name in names],
        color=[palette.BLUE if factors[name] > 0 else palette.VERMILION for name in names],
    )
    axes.bar_label(bars, [f"{factors[name]:z.2f}" for name in names], padding=3)
    axes.axvline(0, color=palette.MUTED, lw=0.6)
    axes.set(xlim=(-1.12, 1.12), xlabel="Sensitivity factor: positive where more is safer")
    axes.grid(False, axis="y")
    return png(figure)
