"""The flooding assessment: the impact zone, PAR, and the places and roads behind it."""

from collections.abc import Iterator

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.rating import par_words
from geofia.guideline.thresholds import FLOODED_MM, RISE_MM
from geofia.outputs import legend, words
from geofia.outputs.bounds import has_flag, par_parts
from geofia.outputs.report.graphs import par_by_flood
from geofia.outputs.report.method import method
from geofia.outputs.report.opening import is_flood, rating_statement, result_statement
from geofia.rendering.document import Blank, Block, Heading, Paragraph, Picture, Table
from geofia.rendering.safe_text import shortened
from geofia.warnings import counted

MOST_ROWS = 200


def capped(caption: str, size: int, most: int = MOST_ROWS) -> str:
    return (
        caption if size <= most else f"{caption} (the first {most:,} of {size:,}; results.gpkg has them all)"
    )


def flooding(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Flooding assessment")
    yield Heading("Hydrology and hydraulics", 2)
    yield Blank(
        "the hydrologic and hydraulic techniques and why they suit; the model, its parameters and boundaries; its "
        "validation, accuracy and sensitivity."
    )
    yield Heading("Failure impact zone", 2)
    areas = assessment.impact_zones.set_index("scenario")["area_ha"]
    area = areas[assessment.critical_scenario]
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
    yield Blank("why the model reaches far enough downstream to take in everyone at risk.")
    yield from method(assessment)
    yield from _par(assessment, areas)
    yield from _places(assessment)
    yield from _roads(assessment)
    yield from _exclusions(assessment)


def _par(assessment: Assessment, areas: pd.Series) -> Iterator[Block]:
    roads = assessment.detail.study.roads
    parts = ["In buildings"]
    if roads:
        parts.append("On roads" if roads.count_in_rating else "On roads (not counted)")
    columns = {"par_excluded": "Excluded", "par_no_failure": "Already flooded"}
    rows = [
        [
            row["name"] + (" (critical)" if row["name"] == assessment.critical_scenario else ""),
            par_words(row["par"], row["complete"]),
            *par_parts(assessment, row["name"])[: len(parts)],
            *(words.people(row[column]) for column in columns),
            f"{row['places_at_risk']:,}",
            words.number(areas[row["name"]], 1),
        ]
        for row in assessment.scenarios.to_dict("records")
    ]
    yield Heading("Population at risk", 2)
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    yield Table(
        "People in each scenario",
        ["Scenario", "PAR", *parts, *columns.values(), "Places at risk", "Zone (ha)"],
        rows,
    )
    if len(rows) > 1:
        by_aep = assessment.scenarios["aep"].nunique() > 1
        caption = "PAR against the size of the flood" if by_aep else "PAR in each scenario"
        yield Picture(caption, par_by_flood(assessment, is_flood(assessment)))
    if is_flood(assessment).any():
        yield Paragraph(
            "A larger flood can give a lower PAR, because people whom the flood alone puts at risk are not counted "
            "against the dam.",
            "note",
        )


def _places(assessment: Assessment) -> Iterator[Block]:
    places, results, scenarios = assessment.places, assessment.place_results, assessment.scenarios
    yield Heading("Places at risk", 2)
    totals = places.groupby("status")["population"].agg(["size", "sum"])
    outside = int(((places["status"] == "dry") & has_flag(places, "outside_model")).sum())
    more = (
        {"dry": f" The model does not reach {outside:,} of them, so those were not assessed."}
        if outside
        else {}
    )
    rows = [
        [
            look.label,
            f"{totals['size'][status]:,}",
            words.people(totals["sum"][status]),
            look.meaning + more.get(status, ""),
        ]
        for status, look in legend.PLACES.items()
        if status in totals.index
    ]
    yield Table(
        f"All places by status: {assessment.critical_scenario}", ["Status", "Places", "People", "Why"], rows
    )
    floods = is_flood(assessment)
    worst = [group.loc[group["par"].idxmax(), "name"] for _, group in scenarios.groupby(floods)]
    for name in dict.fromkeys([assessment.critical_scenario, *worst]):
        at_risk = results[(results["scenario"] == name) & (results["status"] == "at_risk")]
        if at_risk.empty:
            yield Paragraph(f"No place is at risk in the scenario “{name}”.")
            continue
        shown = at_risk.sort_values(["population", "depth_failure"], ascending=False).head(MOST_ROWS)
        shown = shown.merge(places[["id", "type", "plinth", "plinth_source"]], on="id")
        yield Table(
            capped(f"Places at risk, the most people first: {name}", len(at_risk)),
            [
                "Place",
                "Type",
                "People",
                "Plinth (m)",
                "Depth with (m)",
                "Depth without (m)",
                "DV (m²/s)",
                "Flags",
            ],
            [
                [
                    shortened(row.id, 60),
                    words.spoken(row.type),
                    words.people(row.population),
                    words.number(row.plinth, 3),
                    words.number(row.depth_failure, 3),
                    words.number(row.depth_no_failure, 3),
                    words.number(row.dv, 3),
                    ", ".join(words.flag_list(row.flags) + ["surveyed"] * (row.plinth_source == "surveyed")),
                ]
                for row in shown.itertuples()
            ],
        )
    if (results["status"] == "at_risk").any():
        yield Paragraph(
            "Depths are over the plinth, with and without failure: negative below it, and a dash where it is dry. "
            "Every wet place in every scenario is in assessment.xlsx or results.gpkg.",
            "note",
        )


def _roads(assessment: Assessment) -> Iterator[Block]:
    if assessment.detail.study.roads is None:
        return
    yield Heading("Roads at risk", 2)
    results = assessment.road_results
    cut = results[results["status"].isin(["at_risk", "not_assessed"])]
    if cut.empty:
        yield Paragraph(
            "In no scenario does the failure make a road hazardous where the flood alone does not."
        )
        return
    order = cut.assign(later=cut["scenario"] != assessment.critical_scenario)
    yield Table(
        capped("Roads that the failure cuts, the critical scenario first", len(cut)),
        ["Scenario", "Road", "AADT", "Depth (m)", "DV (m²/s)", "Minutes", "PAR", "Flags"],
        [
            [
                row.scenario,
                shortened(words.text(row.name), 80),
                words.number(row.aadt, 0),
                words.number(row.depth),
                words.number(row.dv),
                f"{row.hazard_minutes:,g} ({row.minutes_source})",
                words.people(row.par) if row.status == "at_risk" and pd.notna(row.aadt) else words.NO_VALUE,
                ", ".join(words.flag_list(row.flags)),
            ]
            for row in order.sort_values("later", kind="stable").head(MOST_ROWS).itertuples()
        ],
    )


def _exclusions(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Exclusions", 2)
    excluded = assessment.places[assessment.places["exclusion"].notna()]
    if excluded.empty:
        yield Paragraph("No place is excluded.")
        return
    results = assessment.place_results
    times = excluded["id"].map(results.loc[results["status"] == "excluded", "id"].value_counts()).fillna(0)
    yield Table(
        capped("Excluded places", len(excluded)),
        ["Place", "Type", "People", "Otherwise at risk in", "Reason"],
        [
            [
                shortened(row.id, 60),
                words.spoken(row.type),
                words.people(row.population),
                counted(int(row.times), "scenario") if row.times else "No scenario",
                row.exclusion,
            ]
            for row in excluded.assign(times=times).nlargest(MOST_ROWS, "times").itertuples()
        ],
    )
    yield Blank("confirmation that each exclusion meets section 2.4.5.4 of the guideline.")
