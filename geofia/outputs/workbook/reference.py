"""The sheets that hold values alone: how sure the rating is, the rules, and the inputs."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from xlsxwriter.worksheet import Worksheet

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.guideline import thresholds
from geofia.guideline.flags import FLAG_MEANINGS
from geofia.guideline.rating import Rating, rating_words
from geofia.outputs import advice, legend, words
from geofia.outputs.workbook.layout import METRES, PEOPLE, bound, passage, title
from geofia.rendering import palette
from geofia.rendering.sheets import Book, Column, put

MOST_TO_SURVEY = 50
_WIDTHS = (30, 14, 14, 14, 72)
_THRESHOLDS = {
    "Flooded_mm": (thresholds.FLOODED_MM, "The depth over the plinth from which a place is flooded"),
    "Rise_mm": (thresholds.RISE_MM, "The least rise that the failure must cause"),
    "Deep_mm": (thresholds.DEEP_MM, "The depth from which DV cannot clear a place"),
    "Hazardous_DV": (thresholds.HAZARDOUS_DV / 1000, "The DV, in m²/s, from which water is hazardous"),
}


class _Page:
    """Headings, text and tables, one under another."""

    def __init__(self, book: Book, sheet: Worksheet) -> None:
        self.book, self.sheet, self.row = book, sheet, 2
        sheet.set_portrait()
        for at, width in enumerate(_WIDTHS):
            sheet.set_column(at, at, width)

    def section(self, heading: str, *texts: str) -> None:
        put(self.sheet, self.row + 1, 0, heading, self.book.format("heading"))
        self.row += 2
        for text in filter(None, texts):
            self.row = passage(self.book, self.sheet, self.row, text, len(_WIDTHS))

    def table(self, columns: dict[str, str], rows: Iterable[Sequence[Any]]) -> range:
        """`columns` are titles with their number formats. Gives the rows written."""
        sized = [
            Column(name, width, number)
            for (name, number), width in zip(columns.items(), _WIDTHS, strict=False)
        ]
        first, self.row = self.row + 1, self.book.table(self.sheet, self.row, sized, rows)
        return range(first, self.row)

    def chart(self, kind: str, heading: str, rows: range, **series: Any) -> Any:
        """A chart of a table's first two columns, below it."""
        chart = self.book.workbook.add_chart({"type": kind})
        cells = [[self.sheet.name, rows[0], column, rows[-1], column] for column in (0, 1)]
        chart.add_series({"categories": cells[0], "values": cells[1], **series})
        chart.set_title({"name": heading, "name_font": {"size": 10}})
        chart.set_legend({"none": True})
        chart.set_size({"width": 700, "height": 260})
        self.sheet.insert_chart(self.row + 1, 0, chart)
        self.row += 16
        return chart


def write_certainty(book: Book, sheet: Worksheet, assessment: Assessment) -> None:
    title(
        book, sheet, "How sure is the rating", f"{advice.ADVICE_ONLY} It is as run: edits do not change it."
    )
    page, detail = _Page(book, sheet), assessment.detail
    par = "PAR" if assessment.range.settled else "PAR as counted"
    page.section("The range", assessment.headline, detail.checks_words)
    if len(detail.review):
        checks = detail.review.head(MOST_TO_SURVEY)
        page.table(
            {"To check": "", "Rank": "0", "People": PEOPLE, "Needed": "", "Question": ""},
            [
                (row.id, row.rank, bound(row.people), "yes" * bool(row.decisive), row.question)
                for row in checks.itertuples()
            ],
        )
    faint = {"visible": True, "line": {"color": palette.RULE}}
    page.section("Sensitivity", advice.sensitivity_words(assessment), advice.margin_words(assessment))
    base = assessment.par
    cases = [("As assessed", assessment.par, assessment.rating)]
    cases += [(case.label, case.par, case.rating) for case in detail.sensitivity]
    rows = page.table(
        {"Test": "", par: PEOPLE, "Change": "+0.0##;-0.0##;0", "Change (%)": "+0%;-0%;0%", "Rating": ""},
        [
            (label, value, value - base, value / base - 1 if base else None, rating_words(rating))
            for label, value, rating in cases
        ],
    )
    chart = page.chart("bar", f"{par} in each test", rows, fill={"color": palette.BLUE}, gap=60)
    chart.set_y_axis({"reverse": True})
    chart.set_x_axis({"major_gridlines": faint, "num_format": "General", "min": 0})
    if flood := detail.critical_flood:
        page.section("The critical flood", flood.advice)
        by_flow = bool(np.isfinite(flood.curve_flow).all())
        sizes = flood.curve_flow if by_flow else 1 / flood.curve_aep
        axis = "Flow without failure (m³/s)" if by_flow else "Flood (1 in … AEP)"
        points = np.column_stack([sizes, flood.curve_par])[np.isfinite(sizes)]
    if flood and len(points) > 1:
        points = points[sorted({*range(0, len(points), len(points) // 30 + 1), int(points[:, 1].argmax())})]
        start, page.row = page.row, page.row + 16
        rows = page.table({axis: "#,##0", "Estimated PAR": PEOPLE}, points.tolist())
        end, page.row = page.row, start - 1
        line = {"line": {"color": palette.BLUE, "width": 1.75}, "marker": {"type": "none"}}
        chart = page.chart("scatter", f"Estimated PAR by {axis[0].lower()}{axis[1:]}", rows, **line)
        chart.set_x_axis({"min": 0} if by_flow else {"log_base": 10})
        chart.set_y_axis({"major_gridlines": faint, "num_format": "General", "min": 0})
        page.row = end
    if certainty := detail.certainty:
        page.section("Simulation", advice.simulation_words(assessment), advice.UNSEEN)
        chances = [(rating_words(rating), certainty.p_rating[rating]) for rating in Rating]
        page.table({"Rating": "", "Chance": "0.0%"}, chances)
    if detail.survey_first is not None and len(detail.survey_first):
        page.section("Plinths to survey first", "The whole list, with coordinates, is in survey_first.csv.")
        listed = detail.survey_first.head(MOST_TO_SURVEY)[["id", "population", "terrain_plinth", "p_at_risk"]]
        columns = {
            "Place": "",
            "People": PEOPLE,
            "Plinth from terrain (m)": METRES,
            "Chance of being at risk": "0%",
        }
        page.table(columns, listed.to_numpy())
    everyone = assessment.places["population"].sum()
    page.section("Flood hazard at places, in the critical scenario", advice.hazard_caveat(assessment))
    page.table(
        {"Class": "", "Places": "#,##0", "People": PEOPLE, "Share of all people": "0%", "Meaning": ""},
        [
            (name, places, people, people / everyone if everyone else None, meaning)
            for name, meaning, places, people in advice.hazard_counts(assessment)
        ],
    )
    page.section("People in buildings, for emergency plans and other states", advice.OTHER_MEASURES)
    page.table(
        {"Scenario": "", "Total PAR": PEOPLE, "ANCOLD total PAR": PEOPLE, "ANCOLD dambreak PAR": PEOPLE},
        assessment.scenarios[["name", "par_total", "ancold_total_par", "ancold_dambreak_par"]].to_numpy(),
    )


def write_rules(book: Book, sheet: Worksheet) -> None:
    note = "Guideline for failure impact assessment of water dams (Queensland, 2018), Table 9 and Appendix 9"
    title(book, sheet, "Rules", note)
    meanings = [Column("Name", 24), Column("Meaning", 100), Column("Value", 10, "General")]
    row = book.table(sheet, 3, meanings, [(name, text, value) for name, (value, text) in _THRESHOLDS.items()])
    for at, name in enumerate(_THRESHOLDS, 5):
        book.workbook.define_name(name, f"='{sheet.name}'!$C${at}")
    order = [status.name.lower() for status in thresholds.Status]
    statuses = [(status, legend.PLACES[status].meaning) for status in order]
    row = book.table(sheet, row + 1, [Column("Status: the first that fits", 24), meanings[1]], statuses)
    row = book.table(sheet, row + 1, [Column("Flag", 24), meanings[1]], FLAG_MEANINGS.items())
    for text in (
        "Depth is the water level less the plinth level, in whole millimetres. On a plinth from the terrain, the "
        "slope guard lowers it where the water surface slopes. A surveyed plinth is not guarded, so a new plinth "
        "drops the guard. To confirm a plinth as it stands, type surveyed as its source.",
        "Where a run gives no water level, the depth is the model's own and a new plinth cannot change it.",
    ):
        row = passage(book, sheet, row + 1, text, len(meanings))


def write_inputs(book: Book, sheet: Worksheet, assessment: Assessment) -> None:
    about = f"GeoFIA {__version__}; {words.crs_words(assessment)}; height accuracy {words.accuracy_words(assessment)}"
    title(book, sheet, "Inputs", about)
    files = [(file.path, file.sha256) for file in assessment.detail.inputs]
    book.table(sheet, 3, [Column("File", 90), Column("SHA-256", 68)], files)
