"""The first sheet: the result, live, beside the result as run."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from xlsxwriter.worksheet import Worksheet

from geofia.assessment.certainty.verdict import rating_verdict
from geofia.assessment.result import Assessment
from geofia.guideline.rating import CATEGORY_2_ABOVE, REFERABLE_FROM
from geofia.outputs import words
from geofia.outputs.workbook.layout import OPEN, PEOPLE, Listing, bound, passage, rating_formula, title
from geofia.rendering import palette
from geofia.rendering.sheets import Book, Column, Formula, put

_PAR = "[>=101]#,##0;0.0"  # The cells keep their thousandths, which show only beside a limit of the rating.
_COLUMNS = {
    "name": Column("Scenario", 36),
    "par": Column("PAR", 12, _PAR, "bold"),
    "par_low": Column("At least", 10, _PAR),
    "par_high": Column("At most", 10, _PAR),
    "par_buildings": Column("In buildings", 12, _PAR),
    "par_roads": Column("On roads", 12, _PAR),
    "par_excluded": Column("Excluded", 12, _PAR),
    "par_no_failure": Column("Already flooded", 12, _PAR),
    "places_at_risk": Column("Places at risk", 10, "#,##0"),
    "par_run": Column("PAR as run", 12, _PAR, "note"),
    "buildings_low": Column("In buildings, at least", 11, _PAR, "note"),
    "buildings_high": Column("In buildings, at most", 11, _PAR, "note"),
    "edits": Column("Places edited", 9, "#,##0", "note"),
    "edits_in_flood": Column("Of those, in the flood alone", 11, "#,##0", "note"),
}
_HEADER_ROW = 13
_WIDE = list(_COLUMNS).index("par_run") + 1  # The columns that are printed.


class Part(NamedTuple):
    """A scenario's rows, and what its result owes to things that have none."""

    table: Listing
    unlisted_people: dict[str, float]  # By status.
    unlisted_at_risk: int
    unlisted_low: float
    unlisted_high: float  # NaN if open.


def write_summary(
    book: Book,
    sheet: Worksheet,
    assessment: Assessment,
    parts: Sequence[Part],
    places: Listing,
    roads: Listing | None,
    notes: Sequence[str],
) -> None:
    report = assessment.detail.study.report
    about = ["Dam failure impact assessment", report.prepared_by, report.reference, words.today()]
    title(book, sheet, assessment.name, " · ".join(filter(None, about)))
    ranges = assessment.detail.ranges.values()
    scenarios = assessment.scenarios.assign(
        par_high=[bound(each.total.par_high) for each in ranges],
        buildings_low=[each.buildings.par_low for each in ranges],
        buildings_high=[bound(each.buildings.par_high) for each in ranges],
        edits=0,
        edits_in_flood=0,
    )
    table = Listing(sheet, _HEADER_ROW, _COLUMNS, len(scenarios))
    counted = bool(assessment.detail.study.roads and assessment.detail.study.roads.count_in_rating)
    formulas = [_formulas(number, part, roads, counted) for number, part in enumerate(parts, 1)]
    values = {
        name: table.live([each[name] for each in formulas], scenarios[name].tolist()) for name in formulas[0]
    }
    values |= {"name": scenarios["name"], "par_run": scenarios["par"]}
    row = book.table(
        sheet, _HEADER_ROW, list(_COLUMNS.values()), zip(*(values[c] for c in _COLUMNS), strict=True)
    )
    _result(book, sheet, assessment, table, places, roads if counted else None)
    for limit, reach in ((REFERABLE_FROM, 0.1), (CATEGORY_2_ABOVE, 1)):
        near = {"type": "cell", "criteria": "between", "minimum": limit - reach, "maximum": limit + reach}
        sheet.conditional_format(
            3, 1, row, 5, near | {"format": book.workbook.add_format({"num_format": PEOPLE})}
        )
    put(sheet, _HEADER_ROW - 1, 0, "People in each scenario", book.format("heading"))
    notes = [
        *notes,
        "" if counted or not roads else "Roads are shown, but the study leaves them out of the PAR.",
    ]
    for text in filter(None, notes):
        row = passage(book, sheet, row, text, _WIDE)
    put(sheet, row + 1, 0, f"The run gave {words.warning_count(assessment)}", book.format("heading"))
    row += 2
    for warning in assessment.warnings:
        row = passage(
            book, sheet, row, words.warning_words(warning), _WIDE, "warning" if warning.matters else "wrap"
        )
    put(sheet, row + 1, 0, words.NOT_CERTIFIED, book.format("note"))
    sheet.print_area(0, 0, row + 1, _WIDE - 1)


def _formulas(number: int, part: Part, roads: Listing | None, counted: bool) -> dict[str, str]:
    status, people = part.table.cells("status"), part.table.cells("people")

    def people_with(word: str) -> str:
        unlisted = part.unlisted_people.get(word)
        return f'=SUMIF({status},"{word}",{people})' + (f"+{unlisted:.6f}" if unlisted else "")

    def of_roads(name: str) -> str:
        return f"SUMIF({roads.cells('number')},{number},{roads.cells(name)})" if roads and counted else "0"

    low, high, edited = (part.table.cells(name) for name in ("low", "high", "edited"))
    roads_open = (
        f'COUNTIFS({roads.cells("number")},{number},{roads.cells("high")},"{OPEN}")'
        if roads and counted
        else "0"
    )
    most = f'=IF(COUNTIF({high},"{OPEN}")>0,"{OPEN}",ROUND(SUM({high})+{part.unlisted_high:.6f},3))'
    # An error in any row must show, and SUMIF would pass over it.
    buildings = f"=SUM({part.table.cells('par')})"
    unlisted = part.unlisted_people.get("at_risk")
    return {
        "par": "=ROUND({par_buildings}+{par_roads},3)" if counted else "=ROUND({par_buildings},3)",
        "par_low": f"=ROUND({{buildings_low}}+{of_roads('low')},3)",
        "par_high": (
            f'=IF(OR({{buildings_high}}="{OPEN}",{roads_open}>0),"{OPEN}",ROUND({{buildings_high}}+{of_roads("high")},3))'
        ),
        "buildings_low": f"=ROUND(SUM({low})+{part.unlisted_low:.6f},3)",
        "buildings_high": f'="{OPEN}"' if bound(part.unlisted_high) == OPEN else most,
        "edits": f"=COUNTIF({edited},TRUE)",
        "edits_in_flood": "="
        + "+".join(
            f'COUNTIFS({edited},TRUE,{status},"{word}")' for word in ("already_flooded", "small_rise")
        ),
        "par_buildings": buildings + (f"+{unlisted:.6f}" if unlisted else ""),
        "par_roads": f"=SUMIF({roads.cells('number')},{number},{roads.cells('par')})" if roads else "=0",
        "par_excluded": people_with("excluded"),
        "par_no_failure": people_with("already_flooded"),
        "places_at_risk": f'=COUNTIFS({status},"at_risk",{high},"<>0")'
        + (f"+{part.unlisted_at_risk}" if part.unlisted_at_risk else ""),
    }


def _highest(cells: str, missed: str, places: Listing) -> str:
    """The study's upper bound: that of its scenarios, and of a flood that was not modelled."""
    beyond = f'COUNTIFS({places.cells("beyond")},TRUE,Place_high,"<>0",Place_excluded,FALSE)'
    return f'IF(OR(COUNTIF({cells},"{OPEN}")+{beyond}>0,{missed}="{OPEN}"),"{OPEN}",ROUND(MAX({cells},N({missed})),3))'


def _missed_flood(assessment: Assessment, table: Listing, roads: Listing | None) -> Formula:
    """Only a run can estimate a flood that was not modelled. After an edit that bears on one, it is open."""
    as_run = assessment.detail.missed_flood_high
    stored = f'"{OPEN}"' if math.isinf(as_run) else f"{as_run:.3f}"
    edits = [f"SUM({table.cells('edits' if as_run else 'edits_in_flood')})"]
    if roads:
        cut = "" if as_run else f',{roads.cells("status")},"already_flooded"'
        edits.append(f"COUNTIFS({roads.cells('edited')},TRUE{cut})")
    return Formula(
        f'=IF({"+".join(edits)}>0,"{OPEN}",{stored})', OPEN if math.isinf(as_run) else round(as_run, 3)
    )


def _result(
    book: Book,
    sheet: Worksheet,
    assessment: Assessment,
    table: Listing,
    places: Listing,
    roads: Listing | None,
) -> None:
    par, detail, bounds = table.cells("par"), assessment.detail, assessment.range
    unchanged = "No edit has changed a PAR."
    edited = (
        f"=IF(SUMPRODUCT(--(ABS({par}-{table.cells('par_run')})>0.0011))>0,"
        f'"Edits have changed the result. Put them in the study and run it again.","{unchanged}")'
    )
    verdict = rating_formula("Study_low", "Study_high", partial(rating_verdict, detail.study))
    lines: dict[str, tuple[str, Any]] = {
        "Population at risk (PAR)": ("Study_PAR", Formula(f"=MAX({par})", assessment.par)),
        "Failure impact rating": ("Study_rating", Formula(verdict, detail.rating_words)),
        "Critical scenario": (
            "",
            Formula(f"=INDEX({table.cells('name')},MATCH(Study_PAR,{par},0))", assessment.critical_scenario),
        ),
        "PAR, at least": ("Study_low", Formula(f"=MAX({table.cells('par_low')})", bounds.par_low)),
        "PAR, at most": (
            "Study_high",
            Formula("=" + _highest(table.cells("par_high"), "Missed_flood", places), bound(bounds.par_high)),
        ),
        "In a flood not modelled, at most": ("Missed_flood", _missed_flood(assessment, table, roads)),
        "Edits": ("", Formula(edited, unchanged)),
        "As run": ("", f"{assessment.headline} Without roads: {detail.range_without_roads.rating_words}."),
    }
    for at, (label, (name, value)) in enumerate(lines.items()):
        look: dict[str, Any] = {
            "bg_color": palette.PANEL,
            "valign": "vcenter",
            "align": "left",
            "text_wrap": True,
        }
        style = book.format("heading" if at < 2 else "text", _PAR, **look)
        sheet.set_row(3 + at, 21 if at < 2 else 42 if label == "As run" else 16)
        put(sheet, 3 + at, 0, label, book.format("bold", **look))
        sheet.merge_range(3 + at, 1, 3 + at, _WIDE - 1, "", style)
        put(sheet, 3 + at, 1, value, style)
        if name:
            book.workbook.define_name(name, f"='{sheet.name}'!$B${4 + at}")
