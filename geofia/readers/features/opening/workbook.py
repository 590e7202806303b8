"""The sheet of an Excel workbook that holds the table, as its user sees it."""

import io
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import openpyxl
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from geofia.account import Account
from geofia.errors import InputError, nearest, some
from geofia.readers.features.names import OTHER_NAMES, column_key, lookalikes
from geofia.readers.features.opening.header import HEADER_WITHIN_ROWS, Rows, Sheet, filled, likeliest
from geofia.warnings import StudyWarning

MOST_CELLS = 50_000_000
_ANCHORS = ("id", "name")

# The cells that hold something, by row and column as Excel counts them.
Sparse = dict[int, dict[int, Any]]


class _Parser(WorkSheetParser):
    """Gives only the cells that the file holds. openpyxl's own rows are padded out to the last formatted cell."""

    def __init__(self, sheet: Any) -> None:
        book = sheet.parent
        super().__init__(
            sheet._get_source(),
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        self.sheet = sheet
        self.unworked: list[str] = []  # Formulas that no spreadsheet program has worked out.
        self.struck: set[int] = set()
        self._looks: dict[int, tuple[int, bool]] = {}

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        if cell["value"] is None and cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
            self.unworked.append(element.get("r", ""))
        return cell

    def filled_rows(self) -> Iterator[tuple[int, dict[int, Any]]]:
        with closing(self.source):
            for number, cells in self.parse():
                if shown := {cell["column"]: self._shown(cell) for cell in cells if filled([cell["value"]])}:
                    yield number, shown

    def _shown(self, cell: dict[str, Any]) -> Any:
        """A cell's value; a whole number formatted as 0000 keeps its leading zeros."""
        style, value = cell["style_id"], cell["value"]
        if style not in self._looks:
            look = openpyxl.cell.read_only.ReadOnlyCell(self.sheet, **cell)
            zeros = re.fullmatch("00+", look.number_format or "")
            self._looks[style] = len(zeros[0]) if zeros else 0, bool(style and look.font.strike)
        digits, struck = self._looks[style]
        if struck:
            self.struck.add(cell["row"])
        return f"{value:0{digits}}" if digits and type(value) is int else value


def read_sheet(
    path: Path, data: bytes, keys: set[str], name: str | None
) -> tuple[Sheet, Account, list[StudyWarning]]:
    """The sheet of this name, or else the one that holds a table; and the account of all the sheets."""
    try:
        with catch_warnings():
            simplefilter("ignore")  # About styles and validation, which are not read.
            with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
                sheets = book.worksheets
                chosen, passed_over = (_named(path, sheets, name), []) if name else _found(path, sheets, keys)
                sheet = _whole(path, chosen)
                others = [each.title for each in sheets if each is not chosen]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(f"{path} is damaged, or not a workbook ({error}). Save it again as .xlsx.") from None
    set_aside = ((f"not the table ({some(others)})", len(others)),) if others else ()
    message = (
        f"{path.name}: only the sheet '{chosen.title}' was read, but {some(passed_over)} may hold more of the "
        "table. Put all the rows on one sheet, or hide the sheets that are not meant."
    )
    warnings = [StudyWarning("sheet_unused", message, len(passed_over))] if passed_over else []
    return sheet, Account(path.name, "sheet", len(sheets), set_aside), warnings


def _named(path: Path, sheets: list[Any], name: str) -> Any:
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.casefold():
            return sheet
    raise InputError(f"{path} has no sheet '{name}'. {nearest(name, [each.title for each in sheets])}")


def _found(path: Path, sheets: list[Any], keys: set[str]) -> tuple[Any, list[str]]:
    """The visible sheet that holds the table, and the names of others that may hold more of it."""
    tops = {sheet: _top(sheet) for sheet in sheets if sheet.sheet_state == "visible"}
    scores = {sheet: likeliest(top, keys)[0] for sheet, top in tops.items()}
    # Two known names make a table: a key and a value, or x and y. A look-up list has values alone.
    anchors = keys - {column_key(name) for name in OTHER_NAMES if name not in _ANCHORS}
    anchored = [sheet for sheet, top in tops.items() if likeliest(top, anchors)[0][0]]
    tables = [sheet for sheet in anchored if scores[sheet][0] >= 2]
    if len(tables) > 1:
        raise InputError(
            f"{path} has several sheets that could be the table: {some(each.title for each in tables)}. "
            "Hide the others in Excel or, for buildings and roads, name the sheet with 'layer'."
        )
    chosen = tables[0] if tables else max(scores, key=scores.__getitem__)
    forms = {_form(row) for number, row in tops[chosen].items() if number > likeliest(tops[chosen], keys)[1]}
    return chosen, [
        sheet.title
        for sheet, top in tops.items()
        if sheet is not chosen and top and (_has_our_columns(top) or _form(next(iter(top.values()))) in forms)
    ]


def _has_our_columns(top: Rows) -> bool:
    """Whether some row is a header with a key and a value, under names like ours."""
    for row in islice(top.values(), 10):
        names = [name for name in filled(row)[:50] if len(name) < 40]
        like = {ours for ours in OTHER_NAMES if len(names) > 1 and lookalikes(names, ours)}
        if like & set(_ANCHORS) and like - {*_ANCHORS, "type"}:
            return True
    return False


def _form(row: list[Any]) -> tuple[str, ...]:
    """What the rows of one table share: the pattern of their first cell, and which others are numbers."""
    first, *rest = [cell for cell in row if cell is not None]
    return re.sub(r"\d+", "0", str(first)), *("0" if isinstance(cell, int | float) else "a" for cell in rest)


def _top(sheet: Any) -> Rows:
    cells = dict(islice(_Parser(sheet).filled_rows(), HEADER_WITHIN_ROWS))
    return _dense(cells, sorted({column for row in cells.values() for column in row}))


def _dense(cells: Sparse, columns: list[int]) -> Rows:
    return {number: [row.get(column) for column in columns] for number, row in cells.items()}


def _whole(path: Path, sheet: Any) -> Sheet:
    parser = _Parser(sheet)
    cells = dict(sorted(parser.filled_rows(), key=lambda row: row[0]))
    if parser.unworked:
        raise InputError(
            f"{path}, cell {parser.unworked[0]} is a formula with no saved result. "
            "Open the workbook in Excel and save it."
        )
    numbers, columns = list(cells), sorted({column for row in cells.values() for column in row})
    if len(numbers) * len(columns) > MOST_CELLS:
        raise InputError(f"{path} has over {MOST_CELLS:,} cells. Cut it to the study's area.")
    spans, copies = {}, set()
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = merged.bounds
        if (value := cells.get(top, {}).get(left)) is None:
            continue
        first, last = bisect_left(columns, left), bisect_right(columns, right) - 1
        if last > first:
            spans[top, first] = last
        for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
            cells[number][left] = value
            copies.add((number, first))
    hidden = [
        at
        for each in filter(_is_hidden, parser.column_dimensions.values())
        for at in range(bisect_left(columns, int(each["min"])), bisect_right(columns, int(each["max"])))
    ]
    hidden_rows = {int(number) for number, each in parser.row_dimensions.items() if _is_hidden(each)}
    return Sheet(_dense(cells, columns), spans, copies, hidden_rows, parser.struck, set(hidden))


def _is_hidden(dimension: dict[str, str]) -> bool:
    size = dimension.get("ht", dimension.get("width", "1"))
    return dimension.get("hidden") in ("1", "true") or float(size) == 0
