"""What the sheets of formulas have in common."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from geofia.guideline.range import Range
from geofia.guideline.rating import CATEGORY_2_ABOVE, REFERABLE_FROM
from geofia.outputs import legend
from geofia.rendering import palette
from geofia.rendering.sheets import Book, Column, Formula, put

OPEN = "open"  # In place of an upper bound, where there is none.
PEOPLE = "#,##0.0##"
METRES = "0.000"
TRUTH = '"TRUE";"TRUE";"FALSE"'  # LibreOffice would show a stored truth value as 1 or 0.


class Listing:
    """A table under a header. In its formulas, {name} is that column's cell in the same row."""

    def __init__(self, sheet: Worksheet, header_row: int, columns: Mapping[str, Column], size: int) -> None:
        self.sheet, self.header_row, self.columns, self.size = sheet, header_row, columns, size
        self._letters = {name: xl_col_to_name(at) for at, name in enumerate(columns)}

    def cells(self, name: str) -> str:
        """A whole column of the table, as any sheet refers to it."""
        letter, first = self._letters[name], self.header_row + 2
        return f"'{self.sheet.name}'!${letter}${first}:${letter}${first + max(self.size, 1) - 1}"

    def live(self, formula: str | Sequence[str | None], values: Iterable[Any]) -> list[Any]:
        """A column of formulas: one for all rows, or one each with None for a plain value."""
        texts = [formula] * self.size if isinstance(formula, str) else formula
        forms = {
            text: re.sub(r"\{(\w+)\}", lambda found: self._letters[found[1]] + "\0", text).split("\0")
            for text in set(texts)
            if text
        }
        rows = enumerate(zip(texts, values, strict=True), self.header_row + 2)
        return [Formula(str(row).join(forms[text]), value) if text else value for row, (text, value) in rows]

    def write(self, book: Book, values: Mapping[str, Iterable[Any]]) -> None:
        rows = zip(*(values[name] for name in self.columns), strict=True)
        book.table(self.sheet, self.header_row, list(self.columns.values()), rows)
        self.sheet.freeze_panes(self.header_row + 1, 1)
        self.sheet.repeat_rows(self.header_row)
        if self.size:
            self.sheet.autofilter(self.header_row, 0, self.header_row + self.size, len(self.columns) - 1)

    def _local(self, name: str) -> str:
        return self.cells(name).rpartition("!")[2].replace("$", "")

    def numbers_only(self, name: str, least: float = -1e5) -> None:
        rule = {"validate": "decimal", "criteria": ">=", "value": least, "error_message": "Type a number."}
        self.sheet.data_validation(self._local(name), rule)

    def colour_statuses(self, book: Book) -> None:
        for status, look in legend.PLACES.items():
            style = book.workbook.add_format(
                {"bg_color": palette.pale(look.colour, 0.4), "bold": status == "at_risk"}
            )
            rule = {"type": "cell", "criteria": "==", "value": f'"{status}"', "format": style}
            self.sheet.conditional_format(self._local("status"), rule)


def title(book: Book, sheet: Worksheet, text: str, note: str) -> None:
    sheet.set_row(0, 24)
    put(sheet, 0, 0, text, book.format("title"))
    put(sheet, 1, 0, note, book.format("note"))


def passage(book: Book, sheet: Worksheet, row: int, text: str, columns: int, style: str = "wrap") -> int:
    """Wrapped text across the first columns, which must be about 130 characters wide. Gives the next row."""
    sheet.merge_range(row, 0, row, columns - 1, "", book.format(style))
    put(sheet, row, 0, text, book.format(style))
    sheet.set_row(row, min(13.5 * (len(text) // 135 + 1) + 3, 400))
    return row + 1


def bound(high: float | None) -> float | str:
    """An upper bound as a cell shows it."""
    return OPEN if high is None or math.isnan(high) else high


def rating_formula(low: str, high: str, worded: Callable[[Range], str]) -> str:
    """The rating of the range in two cells, in the words that the assessment has for each kind of range."""
    none, first, second = 0, REFERABLE_FROM, CATEGORY_2_ABOVE + 1

    def said(least: float, most: float) -> str:
        return f'"{worded(Range(least, least, most))}"'

    def up_to(limit: str) -> str:
        return f"AND(ISNUMBER({high}),N({high}){limit})"

    return (
        f"=IF({low}>{CATEGORY_2_ABOVE},{said(second, second)},IF({low}>={REFERABLE_FROM},"
        f"IF({up_to(f'<={CATEGORY_2_ABOVE}')},{said(first, first)},{said(first, second)}),"
        f"IF({up_to(f'<{REFERABLE_FROM}')},{said(none, none)},{said(none, second)})))"
    )
