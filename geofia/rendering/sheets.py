"""The house style of workbooks. Text stays text: a cell is a formula only if it is a `Formula`."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from geofia.rendering import palette
from geofia.rendering.safe_text import distinct, printable

LONGEST_SHEET_NAME = 31
LINE_POINTS = 13.5

_STYLES: dict[str, dict[str, Any]] = {
    "text": {},
    "wrap": {"text_wrap": True},
    "bold": {"bold": True},
    "title": {"bold": True, "font_size": 16, "font_color": palette.NAVY},
    "heading": {"bold": True, "font_size": 12, "font_color": palette.NAVY},
    "note": {"font_color": palette.MUTED},
    "warning": {"bg_color": palette.CAUTION, "text_wrap": True},
    "header": {"bold": True, "font_color": "#ffffff", "bg_color": palette.NAVY, "text_wrap": True},
    "input": {"font_color": "#0000ff", "bg_color": "#fffbe6"},  # A cell that the reader may change.
}


class Formula(NamedTuple):
    """A live formula, and the value to show until the workbook is recalculated."""

    text: str
    value: float | str | bool


class Column(NamedTuple):
    title: str
    width: float = 14  # Characters.
    number: str = ""  # An Excel number format, such as "0.000".
    style: str = "text"


class _Sheet(Worksheet):
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """XlsxWriter searches each formula for thirty functions of newer Excels, which takes most of its time."""
        return formula.removeprefix("=")


class Book:
    """A workbook and its formats."""

    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Any, ...], Format] = {}

    def format(self, style: str = "text", number: str = "", **more: Any) -> Format:
        """One of text, wrap, bold, title, heading, note, warning, header and input."""
        key = (style, number, *more.items())
        if key not in self._formats:
            numbers = {"num_format": number, "align": "right"} if number else {}
            self._formats[key] = self.workbook.add_format({"valign": "top"} | _STYLES[style] | numbers | more)
        return self._formats[key]

    def sheet(self, name: str, reserved: Iterable[str] = ()) -> Worksheet:
        """A new sheet that prints on A4, under the nearest name that Excel allows and is not reserved."""
        # Braces, and a bracket after a word, would be taken for parts of the formulas that name the sheet.
        name = " ".join(re.sub(r"[][:*?/\\'{}]", " ", printable(name)).replace("(", " (").split()) or "Sheet"
        # Excel counts a character beyond the basic plane twice.
        name = "".join(c if ord(c) < 0x10000 else "_" for c in name)
        taken = ["History", *reserved, *(sheet.name for sheet in self.workbook.worksheets())]
        sheet = self.workbook.add_worksheet(distinct([name], LONGEST_SHEET_NAME, taken)[0], _Sheet)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def table(
        self, sheet: Worksheet, row: int, columns: Sequence[Column], rows: Iterable[Sequence[Any]]
    ) -> int:
        """Write a header at `row` (from 0) and the rows below it. Gives the first free row."""
        # Text stands clear of the numbers to its left.
        sides = [
            {"align": "right"} if c.number else {"align": "left", "indent": min(at, 1)}
            for at, c in enumerate(columns)
        ]
        rule = {"bottom": 1, "bottom_color": palette.RULE}
        formats = [
            self.format(c.style, c.number, **rule, **side) for c, side in zip(columns, sides, strict=True)
        ]
        lines = max(math.ceil(len(column.title) * 1.2 / column.width) for column in columns)
        sheet.set_row(row, max(lines, 1) * LINE_POINTS + 5)
        for at, column in enumerate(columns):
            sheet.set_column(at, at, column.width)
            put(
                sheet,
                row,
                at,
                column.title,
                self.format("header", **sides[at]),
            )
        for values in rows:
            row += 1
            for at, value in enumerate(values):
                put(sheet, row, at, value, formats[at])
        return row + 1


def put(sheet: Worksheet, row: int, column: int, value: Any, style: Format | None = None) -> None:
    """Write one cell. None and NaN are blank."""
    if isinstance(value, Formula):
        stored = printable(value.value) if isinstance(value.value, str) else value.value
        sheet.write_formula(row, column, value.text, style, stored)
    elif isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif isinstance(value, int | float | np.number) and math.isfinite(value):
        sheet.write_number(row, column, float(value), style)
    elif value is None or value == "" or (isinstance(value, float | np.floating) and math.isnan(value)):
        sheet.write_blank(row, column, None, style)
    else:
        text = printable(value)
        # XlsxWriter would take text of this form for its own rich-text markup.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)


@contextmanager
def open_book(path: Path, title: str = "") -> Iterator[Book]:
    workbook = xlsxwriter.Workbook(
        path,
        {
            "strings_to_formulas": False,
            "strings_to_urls": False,
            "default_format_properties": {"font_name": "Calibri", "font_size": 10},
        },
    )
    workbook.set_properties({"title": printable(title), "comments": "Written by GeoFIA"})
    yield Book(workbook)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None
