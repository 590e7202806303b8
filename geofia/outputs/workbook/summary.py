"""The first sheet: the result, live, beside the result as run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter.worksheet import Worksheet

from geofia.assessment.result import Assessment
from geofia.guideline.rating import rating_words
from geofia.outputs import words
from geofia.outputs.workbook.layout import PEOPLE, Listing, passage, rating_formula, title
from geofia.rendering import palette
from geofia.rendering.sheets import Book, Column, Formula, put

_COLUMNS = {
    "name": Column("Scenario", 36),
    "par": Column("PAR", 12, PEOPLE, "bold"),
    "complete": Column("PAR is", 15),
    "par_buildings": Column("In buildings", 12, PEOPLE),
    "par_roads": Column("On roads", 12, PEOPLE),
    "par_excluded": Column("Excluded", 12, PEOPLE),
    "par_no_failure": Column("Already flooded", 12, PEOPLE),
    "places_at_risk": Column("Places at risk", 10, "#,##0"),
    "par_run": Column("PAR as run", 12, PEOPLE, "note"),
}
_HEADER_ROW = 11
_COMPLETE = {True: "complete", False: "at least this"}


class Part(NamedTuple):
    """A scenario's rows, and what its result owes to things that have none."""

    table: Listing
    unlisted_people: dict[str, float]  # By status.
    unlisted_at_risk: int
    unlisted_incomplete: bool


def write_summary(
    book: Book,
    sheet: Worksheet,
    assessment: Assessment,
    parts: Sequence[Part],
    roads: Listing | None,
    note: str,
) -> None:
    report = assessment.detail.study.report
    about = ["Dam failure impact assessment", report.prepared_by, report.reference, words.today()]
    title(book, sheet, assessment.name, " · ".join(filter(None, about)))
    scenarios = assessment.scenarios.assign(complete=assessment.scenarios["complete"].map(_COMPLETE))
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
    _result(book, sheet, assessment, table)
    put(sheet, _HEADER_ROW - 1, 0, "People in each scenario", book.format("heading"))
    notes = [
        note,
        "" if counted or not roads else "Roads are shown, but the study leaves them out of the PAR.",
    ]
    for text in filter(None, notes):
        row = passage(book, sheet, row, text, len(_COLUMNS))
    put(sheet, row + 1, 0, f"The run gave {words.warning_count(assessment)}", book.format("heading"))
    row += 2
    for warning in assessment.warnings:
        row = passage(book, sheet, row, words.warning_words(warning), len(_COLUMNS), "warning")
    put(sheet, row + 1, 0, words.NOT_CERTIFIED, book.format("note"))


def _formulas(number: int, part: Part, roads: Listing | None, counted: bool) -> dict[str, str]:
    status, people = part.table.cells("status"), part.table.cells("people")

    def people_with(word: str) -> str:
        unlisted = part.unlisted_people.get(word)
        return f'=SUMIF({status},"{word}",{people})' + (f"+{unlisted:.6f}" if unlisted else "")

    gaps = [f"COUNTIF({part.table.cells('incomplete')},TRUE)", *["1"] * part.unlisted_incomplete]
    if roads and counted:
        gaps.append(f"COUNTIFS({roads.cells('number')},{number},{roads.cells('incomplete')},TRUE)")
    # An error in any row must show, and SUMIF would pass over it.
    buildings = f"=SUM({part.table.cells('par')})"
    unlisted = part.unlisted_people.get("at_risk")
    return {
        "par": "=ROUND({par_buildings}+{par_roads},3)" if counted else "=ROUND({par_buildings},3)",
        "complete": f'=IF({"+".join(gaps)}=0,"{_COMPLETE[True]}","{_COMPLETE[False]}")',
        "par_buildings": buildings + (f"+{unlisted:.6f}" if unlisted else ""),
        "par_roads": f"=SUMIF({roads.cells('number')},{number},{roads.cells('par')})" if roads else "=0",
        "par_excluded": people_with("excluded"),
        "par_no_failure": people_with("already_flooded"),
        "places_at_risk": f'=COUNTIF({status},"at_risk")'
        + (f"+{part.unlisted_at_risk}" if part.unlisted_at_risk else ""),
    }


def _result(book: Book, sheet: Worksheet, assessment: Assessment, table: Listing) -> None:
    par, complete = table.cells("par"), f'COUNTIF({table.cells("complete")},"{_COMPLETE[False]}")=0'
    labels = {True: "Population at risk (PAR)", False: "Population at risk (PAR), at least"}
    as_run = words.result_words(assessment)
    edited = (
        f"=IF(SUMPRODUCT(--(ABS({par}-{table.cells('par_run')})>0.0011))>0,"
        '"Edits have changed the result. Put them in the study and run it again.","No edit has changed a PAR.")'
    )
    lines: list[tuple[Any, Any]] = [
        (
            Formula(f'=IF({complete},"{labels[True]}","{labels[False]}")', labels[assessment.complete]),
            Formula(f"=MAX({par})", assessment.par),
        ),
        (
            "Failure impact rating",
            Formula(
                rating_formula("Study_PAR", complete), rating_words(assessment.rating, assessment.complete)
            ),
        ),
        (
            "Critical scenario",
            Formula(f"=INDEX({table.cells('name')},MATCH(Study_PAR,{par},0))", assessment.critical_scenario),
        ),
        (
            "Rating without roads",
            Formula(
                rating_formula(f"ROUND(MAX({table.cells('par_buildings')}),3)", complete),
                rating_words(assessment.rating_without_roads, assessment.complete),
            ),
        ),
        ("As run", as_run),
        ("Edits", Formula(edited, "No edit has changed a PAR.")),
    ]
    for at, (label, value) in enumerate(lines):
        look = {"bg_color": palette.PANEL, "valign": "vcenter", "align": "left"}
        style = book.format("heading" if at < 2 else "text", PEOPLE, **look)
        sheet.set_row(3 + at, 21 if at < 2 else 16)
        put(sheet, 3 + at, 0, label, book.format("bold", **look))
        sheet.merge_range(3 + at, 1, 3 + at, len(_COLUMNS) - 1, "", style)
        put(sheet, 3 + at, 1, value, style)
    book.workbook.define_name("Study_PAR", f"='{sheet.name}'!$B$4")
    book.workbook.define_name("Study_rating", f"='{sheet.name}'!$B$5")
