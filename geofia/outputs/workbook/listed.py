"""The sheets of places and roads, which hold all that a reviewer may change."""

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from geofia.assessment.result import Assessment
from geofia.guideline.exclusions import NOT_EXCLUDED
from geofia.guideline.roads import MINUTES_A_DAY
from geofia.outputs import words
from geofia.outputs.bounds import has_flag, incomplete_roads
from geofia.outputs.workbook.layout import METRES, PEOPLE, TRUTH, Listing, title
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
    "short": Column("People incomplete", 12, TRUTH, "note"),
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
    "incomplete": Column("Incomplete", 12, TRUTH, "note"),
    "number": Column("Scenario number", 10, "0", "note"),
}


def write_places(book: Book, sheet: Worksheet, places: pd.DataFrame) -> Listing:
    title(
        book,
        sheet,
        "Places",
        "Type over a yellow cell and every scenario follows. A new plinth counts as surveyed.",
    )
    table = Listing(sheet, 3, _PLACES, len(places))
    short = has_flag(places, "population_incomplete").tolist()
    nothing = ",".join(f'"{word}"' for word in sorted({"", *NOT_EXCLUDED}))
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
            "excluded": table.live(
                "=NOT(OR(LOWER(TRIM({exclusion}))={" + nothing + "}))", places["exclusion"].notna().tolist()
            ),
            "short": table.live(["=N({people})={people_run}" if each else None for each in short], short),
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
    incomplete = '=OR({status}="not_assessed",AND({status}="at_risk",NOT(ISNUMBER({aadt}))))'
    table.write(
        book,
        {name: roads[name] for name in _ROADS if name in roads}
        | {
            "par": table.live(par, roads["par"]),
            "flags": roads["flags"].str.replace(",", ", "),
            "incomplete": table.live(incomplete, incomplete_roads(roads).tolist()),
            "number": pd.Index(assessment.scenarios["name"]).get_indexer(roads["scenario"]) + 1,
        },
    )
    table.colour_statuses(book)
    for name in ("aadt", "people_per_vehicle", "hazard_minutes"):
        table.numbers_only(name, 0)
    return table
