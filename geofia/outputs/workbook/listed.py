"""The sheets of places and roads, which hold all that a reviewer may change."""

from typing import Any

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from geofia.assessment.result import Assessment
from geofia.guideline.exclusions import PLAIN_NO
from geofia.guideline.roads import MINUTES_A_DAY
from geofia.outputs import words
from geofia.outputs.workbook.layout import METRES, OPEN, PEOPLE, TRUTH, Listing, bound, title
from geofia.rendering.sheets import Book, Column

_PLACES = {
    "id": Column("Place", 16),
    "type": Column("Type", 19),
    "people": Column("People", 10, PEOPLE, "input"),
    "plinth": Column("Plinth level (m)", 11, METRES, "input"),
    "source": Column("Plinth source", 11, style="input"),
    "exclusion": Column("Reason for exclusion", 42, style="input"),
    "people_run": Column("People as run", 10, PEOPLE, "note"),
    "plinth_run": Column("Plinth as run (m)", 11, METRES, "note"),
    "source_run": Column("Source as run", 11, style="note"),
    "excluded": Column("Excluded", 11, TRUTH, "note"),
    "low": Column("People, at least", 10, PEOPLE, "note"),
    "high": Column("People, at most", 10, PEOPLE, "note"),
    "beyond": Column("In doubt where it is dry", 11, TRUTH, "note"),
    "type_reason": Column("Why it has this type", 60, style="note"),
    "key": Column("Key", 7, "0", "note"),
}
_ROADS = {
    "name": Column("Road", 26),
    "scenario": Column("Scenario", 26),
    "status": Column("Status", 16),
    "par": Column("PAR", 9, PEOPLE),
    "aadt": Column("AADT (vehicles a day)", 11, "#,##0", "input"),
    "people_per_vehicle": Column("People per vehicle", 10, "0.0#", "input"),
    "hazard_minutes": Column("Hazard time (minutes)", 11, "0.0", "input"),
    "minutes_source": Column("Time source", 10),
    "depth": Column("Depth with failure (m)", 11, METRES),
    "depth_no_failure": Column("Depth without failure (m)", 11, METRES),
    "dv": Column("DV (m²/s)", 9, METRES),
    "flags": Column("Flags", 28),
    "low": Column("PAR, at least", 9, PEOPLE, "note"),
    "high": Column("PAR, at most", 9, PEOPLE, "note"),
    "edited": Column("Edited", 9, TRUTH, "note"),
    "number": Column("Scenario number", 10, "0", "note"),
}


def write_places(book: Book, sheet: Worksheet, places: pd.DataFrame) -> Listing:
    """`places` have `beyond`: a scenario that does not wet the place leaves it open, if anyone is there."""
    title(
        book,
        sheet,
        "Places",
        "Type over a yellow cell and every scenario follows. A new plinth counts as surveyed.",
    )
    table = Listing(sheet, 3, _PLACES, len(places))
    nothing = "OR(LOWER(TRIM({exclusion}))={" + ",".join(f'"{word}"' for word in PLAIN_NO) + "})"
    # A new reason that may be a no, such as "No - let", excludes nobody until the study is run.
    unsure = 'OR(LOWER(LEFT({exclusion},3))={"no ","no,","no-","not","inc"}),RIGHT({exclusion},1)="?"'
    was_excluded = places["exclusion"].notna().tolist()
    excluded = [
        f"=IFERROR(NOT({nothing if was else f'OR({nothing},{unsure})'}),FALSE)" for was in was_excluded
    ]

    def unless_typed(as_run: list[float | str]) -> list[Any]:
        """A number that is typed in is sure."""
        forms = [
            "=N({people})"
            if value == people
            else f"=IF(N({{people}})={{people_run}},{_literal(value)},N({{people}}))"
            for value, people in zip(as_run, places["population"], strict=True)
        ]
        return table.live(forms, as_run)

    source = '=IF(AND(ISNUMBER({plinth}),OR(ISBLANK({plinth_run}),{plinth}<>{plinth_run})),"surveyed",{source_run})'
    table.write(
        book,
        {
            "id": places["id"],
            "type": places["type"].map(words.spoken),
            "people": places["population"],
            "plinth": places["plinth"],
            "source": table.live(source, places["plinth_source"]),
            "exclusion": places["exclusion"].map(words.text),
            "people_run": places["population"],
            "plinth_run": places["plinth"],
            "source_run": places["plinth_source"],
            "excluded": table.live(excluded, was_excluded),
            "low": unless_typed(places["population_low"].tolist()),
            "high": unless_typed(list(map(bound, places["population_high"]))),
            "beyond": places["beyond"],
            "type_reason": places["type_reason"].map(words.text),
            "key": range(1, len(places) + 1),
        },
    )
    table.numbers_only("plinth")
    table.numbers_only("people", 0)
    return table


def write_roads(book: Book, sheet: Worksheet, assessment: Assessment) -> Listing:
    note = f"PAR = AADT × people per vehicle × hazard minutes / {MINUTES_A_DAY}, where the status is at_risk."
    title(book, sheet, "Roads", note)
    roads = assessment.road_results
    table = Listing(sheet, 3, _ROADS, len(roads))
    par = '=IF({status}="at_risk",{aadt}*{people_per_vehicle}*{hazard_minutes}/' + f"{MINUTES_A_DAY},0)"
    edited, low, high = zip(*map(_road_formulas, roads.itertuples()), strict=True)
    table.write(
        book,
        {name: roads[name] for name in _ROADS if name in roads}
        | {
            "par": table.live(par, roads["par"]),
            "flags": roads["flags"].str.replace(",", ", "),
            "low": table.live(low, roads["par_low"]),
            "high": table.live(high, map(bound, roads["par_high"])),
            "edited": table.live(edited, [False] * len(roads)),
            "number": pd.Index(assessment.scenarios["name"]).get_indexer(roads["scenario"]) + 1,
        },
    )
    table.colour_statuses(book)
    for name in ("aadt", "people_per_vehicle", "hazard_minutes"):
        table.numbers_only(name, 0)
    return table


def _literal(value: float | str) -> str:
    return f'"{value}"' if isinstance(value, str) else f"{value:.12g}"


def _road_formulas(road: Any) -> tuple[str, str, str]:
    """Whether the row is edited, and its bounds: the stored ones, but for the doubts that an edit answers."""

    def same(name: str) -> str:
        value = getattr(road, name)
        return f"ISBLANK({{{name}}})" if pd.isna(value) else f"ABS(N({{{name}}})-{value:.12g})<0.000001"

    doubts = set(words.flag_list(road.doubt))
    edited = f"=NOT(AND({same('aadt')},{same('people_per_vehicle')},{same('hazard_minutes')}))"
    unanswered = {"count_missing": "FALSE", "count_by_class": "FALSE", "still_cut": same("hazard_minutes")}
    still_open = [unanswered.get(doubt, "TRUE") for doubt in sorted(doubts)]
    still_open.append("NOT(ISNUMBER({aadt}))" if road.status == "at_risk" else str(bool(doubts)).upper())
    low = (
        "0"
        if "deck_in_doubt" in doubts
        else f"IF({same('aadt')},0,{{par}})"
        if "count_by_class" in doubts
        else "{par}"
    )
    return (
        edited,
        f"=IF({{edited}},{low},{_literal(road.par_low)})",
        f'=IF({{edited}},IF(OR({",".join(still_open)}),"{OPEN}",{{par}}),{_literal(bound(road.par_high))})',
    )
