"""The report's account of the simplified method: flows, levels and cross-sections."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from geofia.assessment.result import Assessment
from geofia.outputs import legend
from geofia.outputs.report.sections import MOST_IN_FULL, heading, main_scenarios
from geofia.rendering import palette
from geofia.rendering.charts import MARKERS, house_style, new_chart, new_figure, png
from geofia.rendering.document import Block, Paragraph, Picture, Table
from geofia.simplified.routed import BreachCase, Simplified
from geofia.simplified.valley import CrossSection

MOST_PLOTS = 12
PLOTS_PER_PICTURE = 6
MOST_LABELS = 6
NEAR_WATER = 2  # Metres: plinths higher than this above the failure level are not drawn.


def blocks(assessment: Assessment) -> list[Block]:
    """Nothing for a study with no breach scenario."""
    simplified = assessment.detail.simplified
    return list(_method(assessment, simplified)) if simplified and simplified.cases else []


def _method(assessment: Assessment, simplified: Simplified) -> Iterator[Block]:
    par = assessment.scenarios.set_index("name")["par"]
    name = max(simplified.cases, key=lambda name: par[name])
    case = simplified.cases[name]
    yield heading("Simplified breach and flow analysis")
    yield Paragraph(
        "The breach flow is 0.53 × 1.3 × V^0.87 × H^0.38, for V megalitres released from a depth of H metres "
        "(Appendix 5). It is added to the no-failure flow, and does not lessen downstream. The level at each "
        "section is the normal depth by Manning's formula, and is interpolated between sections (Table 15). "
        "Velocity is not considered. Places beyond the sections are not assessed."
    )
    yield _flows(assessment, simplified)
    yield _levels(simplified, name)
    yield Picture(f"Bed and water levels down the valley: {name}", _long_section(simplified, case))
    places = _places(assessment, simplified, name)
    shown = _worth_drawing(simplified, places)
    choice = (
        "" if len(shown) == len(simplified.sections) else f" ({len(shown)} of {len(simplified.sections)})"
    )
    for first in range(0, len(shown), PLOTS_PER_PICTURE):
        yield Picture(
            f"Cross-sections{choice}, looking downstream: {name}. Each plinth is drawn on the nearest "
            "section, at its own depth below the failure level.",
            _cross_sections(simplified, case, shown[first : first + PLOTS_PER_PICTURE], places),
        )
    for name in main_scenarios(assessment, MOST_IN_FULL)["name"]:
        if name in simplified.cases and (case := simplified.cases[name]).search:
            yield Picture(
                f"PAR of the no-failure flows that were tried for the worst case: {name}", _search(case)
            )


def _flows(assessment: Assessment, simplified: Simplified) -> Table:
    rows = []
    for scenario in assessment.detail.study.scenarios:
        if breach := scenario.breach:
            case = simplified.cases[scenario.name]
            source = "worst case" if breach.worst_case else "spillway" if breach.spillway else "given"
            flows = (case.breach_flow, case.flow_no_failure, case.flow_failure)
            rows.append(
                [
                    scenario.name,
                    f"{breach.volume_ml:,g}",
                    f"{breach.head:g}",
                    *(f"{flow:,.1f}" for flow in flows),
                    source if case.flow_no_failure or breach.worst_case else "none",
                    assessment.detail.ranges[scenario.name].total.par_words,
                ]
            )
    header = ["Scenario", "V (ML)", "H (m)", "Breach", "No failure", "Failure", "Flood", "PAR"]
    return Table("Flows, in m³/s", header, rows)


def _levels(simplified: Simplified, name: str) -> Table:
    case = simplified.cases[name]
    rows = [
        [
            section.name,
            f"{section.chainage:,.0f}",
            f"{section.slope:.4f}",
            f"{section.roughness:.3f}",
            *("–" if np.isnan(level) else f"{level:.2f}" for level in (section.profile.bed, *levels)),
        ]
        for section, *levels in zip(
            simplified.sections, case.level_no_failure, case.level_failure, strict=True
        )
    ]
    header = ["Section", "Chainage (m)", "Slope", "Manning's n", "Bed (m)", "No failure (m)", "Failure (m)"]
    return Table(f"Levels at the sections: {name}", header, rows)


def _places(assessment: Assessment, simplified: Simplified, name: str) -> pd.DataFrame:
    """The places near the water: id, status, nearest section, station, and the level to draw them at."""
    position, levels = np.asarray(simplified.place_positions), simplified.cases[name].level_failure
    results = assessment.place_results[assessment.place_results["scenario"] == name].set_index("id")
    places = pd.DataFrame(assessment.places[["id", "plinth"]]).assign(
        section=position.round(), station=simplified.place_stations
    )
    estimate = np.interp(position, np.arange(len(levels)), levels) - places["plinth"]
    places["depth"] = places["id"].map(results["depth_failure"]).astype(float).fillna(estimate)
    places["status"] = results["status"].astype(object).reindex(places["id"], fill_value="dry").to_numpy()
    places = places[(places["depth"] > -NEAR_WATER) & places["section"].notna()]
    return places.assign(level=levels[places["section"].astype(int)] - places["depth"])


def _worth_drawing(simplified: Simplified, places: pd.DataFrame) -> list[int]:
    """The sections with the most places at risk, then with any near the water; in pairs, to fill the rows."""
    weight = np.where(places["status"] == "at_risk", len(places) + 1, 1)
    score = np.bincount(places["section"].astype(int), weight, len(simplified.sections))
    count = np.clip(np.count_nonzero(score), 2, MOST_PLOTS)
    return sorted(np.argsort(-score, kind="stable")[: count + count % 2].tolist())


@house_style()
def _long_section(simplified: Simplified, case: BreachCase) -> bytes:
    figure, axes = new_chart(height=2.6)
    chainage = [section.chainage for section in simplified.sections]
    axes.plot(chainage, case.level_failure, color=palette.VERMILION, label="With failure")
    if case.flow_no_failure:
        axes.plot(chainage, case.level_no_failure, "--", color=palette.BLUE, label="Without failure")
    beds = [section.profile.bed for section in simplified.sections]
    axes.plot(chainage, beds, ".-", color=legend.SECTION.colour, label="Bed at the sections")
    axes.set(xlabel="Distance from the first section (m)", ylabel="Level (m)")
    axes.legend()
    return png(figure)


@house_style()
def _cross_sections(
    simplified: Simplified, case: BreachCase, shown: list[int], places: pd.DataFrame
) -> bytes:
    rows = -(-len(shown) // 2)
    figure = new_figure(height=2 * rows + 0.6)
    entries: dict[str, Artist] = {}
    for slot, index in enumerate(shown, 1):
        axes = figure.add_subplot(rows, 2, slot)
        levels = (case.level_failure[index], case.level_no_failure[index])
        _cross_section(axes, simplified.sections[index], levels, places[places["section"] == index])
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=4)
    return png(figure)


def _cross_section(
    axes: Axes, section: CrossSection, levels: tuple[float, float], places: pd.DataFrame
) -> None:
    profile = section.profile
    top, floor = levels[0] + NEAR_WATER, profile.bed - 0.1 * (levels[0] - profile.bed + NEAR_WATER)
    styles = (("With failure", palette.VERMILION, "-"), ("Without failure", palette.BLUE, "--"))
    for level, (label, colour, dashes) in zip(levels, styles, strict=True):
        if not np.isnan(level):
            axes.fill_between(profile.edges(level), floor, level, color=palette.SKY, alpha=0.25, linewidth=0)
            axes.plot(profile.edges(level), [level, level], dashes, color=colour, linewidth=1.2, label=label)
    axes.fill_between(profile.station, floor, profile.ground, color="#efe7da", linewidth=0)
    axes.plot(profile.station, profile.ground, color=legend.SECTION.colour, linewidth=1)
    for status, symbol in legend.PLACES.items():
        if len(group := places[places["status"] == status]):
            marker, label = MARKERS[symbol.marker], f"Plinth: {symbol.label.lower()}"
            axes.plot(
                group["station"],
                group["level"],
                marker,
                color=symbol.colour,
                mec=palette.INK,
                mew=0.4,
                ms=4.5,
                label=label,
            )
    if len(places) <= MOST_LABELS:
        for turn, place in enumerate(places.sort_values("station").itertuples()):
            offset = (0, -10 if turn % 2 else 5)  # By turns above and below, so that neighbours both read.
            axes.annotate(
                place.id[:16],
                (place.station, place.level),
                offset,
                textcoords="offset points",
                size=7,
                ha="center",
            )
    span = np.r_[profile.edges(top), places["station"]]
    margin = 0.06 * np.ptp(span)
    axes.set(
        title=f"Section {section.name[:30]}",
        xlim=(max(span.min() - margin, 0), min(span.max() + margin, profile.station[-1])),
        ylim=(min(floor, places["level"].min() - 0.2) if len(places) else floor, top + 0.2),
        xlabel="Distance from the left end (m)",
        ylabel="Level (m)",
    )


@house_style()
def _search(case: BreachCase) -> bytes:
    assert case.search
    figure, axes = new_chart(height=2.4)
    axes.plot(*zip(*case.search.tried, strict=True), "o", markersize=3.5, label="Tried", clip_on=False)
    kept = (case.flow_no_failure, dict(case.search.tried)[case.flow_no_failure])
    axes.plot(*kept, "D", color=palette.VERMILION, label="Kept", clip_on=False)
    axes.set(xlabel="No-failure flow (m³/s)", ylabel="PAR", ylim=(0, max(kept[1] * 1.15, 1)))
    figure.legend(loc="outside right upper")
    return png(figure)
