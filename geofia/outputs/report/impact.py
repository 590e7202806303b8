"""The flooding assessment: the impact zone, PAR, and the places and roads behind it."""

from collections.abc import Iterator

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.thresholds import FLOODED_MM, RISE_MM
from geofia.outputs import legend, words
from geofia.outputs.report.graphs import par_by_flood
from geofia.outputs.report.method import method
from geofia.outputs.report.sections import (
    MOST_FLOODS,
    MOST_ROWS,
    capped,
    flag_words,
    has_flag,
    heading,
    is_flood,
    left_to_engineer,
    main_scenarios,
    name_words,
    occupied,
    prompt,
    worst_of_each_weather,
)
from geofia.outputs.report.summary import rating_statement, result_statement
from geofia.rendering.document import Block, Paragraph, Picture, Table
from geofia.warnings import counted

_MINUTES_SOURCES = {
    "road": "given",
    "scenario": "given",
    "study": "given",
    "model": "measured",
    "default": "assumed",
}


def flooding(assessment: Assessment) -> Iterator[Block]:
    yield heading("Flooding assessment")
    yield from left_to_engineer("Hydrology and hydraulics")
    yield heading("Failure impact zone")
    area = assessment.impact_zones.set_index("scenario")["area_ha"][assessment.critical_scenario]
    size = (
        "its area is unknown"
        if pd.isna(area)
        else f"it covers {words.number(area, 1 if area >= 1 else 3)} ha"
    )
    yield Paragraph(
        f"The failure impact zone is where the water with failure is at least {FLOODED_MM / 1000} m deep and at least "
        f"{RISE_MM / 1000} m higher than without. In the critical scenario {size}. The zone is mapped in the summary "
        "and under “Flood maps”."
    )
    yield prompt("Failure impact zone")
    yield from method(assessment)
    yield from _par(assessment)
    yield from _places(assessment)
    yield from _roads(assessment)


def _par_table(assessment: Assessment, caption: str, scenarios: pd.DataFrame) -> Table:
    roads, ranges = assessment.detail.study.roads, assessment.detail.ranges
    areas = assessment.impact_zones.set_index("scenario")["area_ha"].to_dict()
    parts = ["PAR", "In buildings"]
    if roads:
        parts.append("On roads" if roads.count_in_rating else "On roads (not counted)")
    rows = [
        [
            row.name + " (critical)" * (row.name == assessment.critical_scenario),
            *(part.par_words for part in ranges[row.name][: len(parts)]),
            words.people(row.par_excluded),
            words.people(row.par_no_failure),
            f"{row.places_at_risk:,}",
            words.number(areas[row.name], 1),
        ]
        for row in scenarios.itertuples()
    ]
    return Table(
        caption, ["Scenario", *parts, "Excluded", "Already flooded", "Places at risk", "Zone (ha)"], rows
    )


def other_scenarios(assessment: Assessment, long: bool) -> Iterator[Block]:
    """One table of those not shown elsewhere: it stands beside the main one, or if it is long, in an appendix."""
    rest = assessment.scenarios.drop(main_scenarios(assessment).index)
    if len(rest) and (len(rest) > MOST_FLOODS) == long:
        order = rest.assign(order=pd.factorize(rest["flood"])[0]).sort_values(
            ["order", "par"], ascending=[True, False]
        )
        yield _par_table(assessment, "People in the other scenarios, flood by flood", order)
    elif len(rest) and not long:
        yield Paragraph(f"The other {len(rest):,} scenarios are tabled under “Notes and input files”.")


def _par(assessment: Assessment) -> Iterator[Block]:
    shown, every = main_scenarios(assessment), assessment.scenarios
    yield heading("Population at risk")
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    caption = (
        "People in each scenario"
        if len(shown) == len(every)
        else "People in the critical scenario of each flood"
    )
    yield _par_table(assessment, caption, shown)
    yield from other_scenarios(assessment, long=False)
    if len(every) > 1:
        yield Picture(*par_by_flood(assessment))
    if is_flood(assessment).any():
        yield Paragraph(
            "A larger flood can give a lower PAR, because people whom the flood alone puts at risk are not counted "
            "against the dam.",
            "note",
        )


def _by_status(assessment: Assessment) -> Table:
    places = assessment.places
    totals = places.assign(occupied=occupied(places), empty=~occupied(places))
    totals = totals.groupby("status")[["occupied", "population", "empty"]].sum()
    outside = int(((places["status"] == "dry") & has_flag(places, "outside_model")).sum())
    more = {
        "dry": f" The model does not reach {outside:,} of them, so those were not assessed." * bool(outside)
    }
    rows = [
        [
            look.label,
            f"{totals['occupied'][status]:,}",
            words.people(totals["population"][status]),
            f"{totals['empty'][status]:,}",
            look.meaning + more.get(status, ""),
        ]
        for status, look in legend.PLACES.items()
        if status in totals.index
    ]
    header = ["Status", "Occupied places", "People", "Empty places", "Why"]
    return Table(f"All places by status: {assessment.critical_scenario}", header, rows)


def _places(assessment: Assessment) -> Iterator[Block]:
    results = assessment.place_results
    yield heading("Places at risk")
    yield _by_status(assessment)
    results = pd.DataFrame(results[(results["status"] == "at_risk") & occupied(results)])
    about = pd.DataFrame(
        assessment.places.reindex(columns=["id", "address", "type", "plinth", "plinth_source"])
    )
    for name in dict.fromkeys([assessment.critical_scenario, *worst_of_each_weather(assessment).values()]):
        at_risk = results[results["scenario"] == name]
        if at_risk.empty:
            yield Paragraph(f"No occupied place is at risk in the scenario “{name}”.")
            continue
        shown = at_risk.nlargest(MOST_ROWS, ["population", "depth_failure"])
        shown = shown.sort_values(["population", "depth_failure"], ascending=False).merge(about, on="id")
        columns = {
            "Place": list(map(name_words, shown["id"], shown["address"])),
            "Type": list(map(words.spoken, shown["type"])),
            "People": [words.people(each) if each else "Unknown" for each in shown["population"]],
            "Plinth (m)": [
                words.number(level) + "*" * (source == "surveyed")
                for level, source in zip(shown["plinth"], shown["plinth_source"], strict=True)
            ],
            "Depth with (m)": [words.number(each, 3) for each in shown["depth_failure"]],
            "Depth without (m)": [words.number(each, 3) for each in shown["depth_no_failure"]],
            "DV (m²/s)": [words.number(each, 3) for each in shown["dv"]],
            "Notes": list(map(flag_words, shown["flags"])),
        }
        columns = {title: cells for title, cells in columns.items() if set(cells) - {words.NO_VALUE, ""}}
        caption = capped(f"Places at risk, the most people first: {name}", len(at_risk))
        yield Table(caption, list(columns), list(zip(*columns.values(), strict=True)))
    if len(results):
        yield Paragraph(
            "Depths are over the plinth, with and without failure: negative below it, and a dash where it is dry. "
            "An asterisk marks a surveyed plinth. Every wet place in every scenario is in results.gpkg.",
            "note",
        )


def _roads(assessment: Assessment) -> Iterator[Block]:
    if assessment.detail.study.roads is None:
        return
    yield heading("Roads at risk")
    results = assessment.road_results
    cut = results[results["status"].isin(["at_risk", "not_assessed"])]
    if cut.empty:
        yield Paragraph(
            "In no scenario does the failure make a road hazardous where the flood alone does not."
        )
        return
    shown = cut[cut["scenario"].isin(main_scenarios(assessment)["name"])]
    if len(shown) < len(cut):
        yield Paragraph(
            f"The failure cuts {counted(cut['name'].nunique(), 'road')} in one scenario or more. For scenarios other "
            "than the critical one of each flood, see results.gpkg."
        )
    if shown.empty:
        return
    order = shown.assign(
        order=(pd.factorize(shown["scenario"])[0] + 1) * (shown["scenario"] != assessment.critical_scenario)
    )
    yield Table(
        capped("Roads that the failure cuts, the critical scenario first", len(shown)),
        ["Scenario", "Road", "AADT", "Depth (m)", "DV (m²/s)", "Minutes", "PAR", "Notes"],
        [
            [
                row.scenario,
                name_words(row.name),
                words.number(row.aadt, 0),
                words.number(row.depth),
                words.number(row.dv),
                f"{round(row.hazard_minutes, 1):,g} ({_MINUTES_SOURCES.get(row.minutes_source, 'given')})",
                words.people(row.par) if row.status == "at_risk" and pd.notna(row.aadt) else "Unknown",
                flag_words(row.flags),
            ]
            for row in order.sort_values(["order", "par"], ascending=[True, False])
            .head(MOST_ROWS)
            .itertuples()
        ],
    )
