"""Tables in CSV and XLSX files, as people save them: the header is found, and the rest is left as typed."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter

import pandas as pd

from geofia.errors import InputError, nearest, some
from geofia.readers.features.cells import Table, texts
from geofia.readers.features.names import (
    OTHER_NAMES,
    WKT_NAMES,
    X_NAMES,
    Y_NAMES,
    column_key,
)
from geofia.text import FALLBACK_ENCODING, decode, encoding_of
from geofia.warnings import StudyWarning

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MOST_ROWS = 5_000_000
MOST_BYTES = 1_000_000_000
HEADER_WITHIN_ROWS = 50
_USUAL = (*OTHER_NAMES, "road_name", *X_NAMES, *Y_NAMES, *WKT_NAMES)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|m|m ?ahd|ft|min(ute)?s?|vpd|veh(icles)?/d(ay)?|people|persons", re.IGNORECASE
)

Rows = list[list[Any]]


def read_table(path: Path, expected: Collection[str | None] = (), sheet: str | None = None) -> Table:
    """Read a table. Its header is the row with the most `expected` or usual column names."""
    keys = {column_key(name) for name in (*expected, *_USUAL) if name}
    data = file_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as a plain .xlsx.")
    if data.startswith(b"PK\x03\x04"):
        return _table(path, _sheet_rows(path, data, keys, sheet), keys, "", [])
    text = decode(data)
    if not text.strip():
        raise InputError(f"{path} is empty. Export or save it again.")
    if path.suffix.lower().startswith(".xls") or text.count("\x00") > len(text) / 10:
        raise InputError(f"{path} is not an Excel workbook or a text table. Save it again as .xlsx or .csv.")
    rows, separator = _text_rows(path, text.replace("\x00", ""), keys)
    assumed = [encoding_warning(path)] if encoding_of(data) == FALLBACK_ENCODING else []
    return _table(path, rows, keys, separator, assumed)


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over {MOST_BYTES // 10**9} GB. Cut it to the study's area.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and the folder.") from None


def encoding_warning(path: Path) -> StudyWarning:
    message = (
        f"{path.name} does not state its encoding, so its text was read as {FALLBACK_ENCODING}. "
        "If names look garbled, save it as UTF-8."
    )
    return StudyWarning("encoding_assumed", message)


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if cell is not None and (text := str(cell).strip())]


def _header(rows: Rows, keys: set[str]) -> tuple[tuple[int, int], int]:
    """The likeliest header's score (known names, then filled cells) and position."""
    filled = [_filled(row) for row in rows[:HEADER_WITHIN_ROWS]]
    scores = [(len({column_key(cell[:80]) for cell in row} & keys), len(row)) for row in filled] or [(0, 0)]
    best = max(scores)
    return best, scores.index(best)


def _text_rows(path: Path, text: str, keys: set[str]) -> tuple[Rows, str]:
    def split(separator: str, most: int) -> Rows:
        return list(islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), most))

    if text.count("\n") > MOST_ROWS + HEADER_WITHIN_ROWS:
        raise InputError(f"{path} has over {MOST_ROWS:,} rows. Cut it to the study's area.")
    csv.field_size_limit(MOST_BYTES)  # One WKT cell can be long.
    # Excel's separator line and a code fence become blank rows, so that row numbers stay true.
    text = re.sub(r'\A"?sep=."?\n|\A```\w*\n|\n```\s*\Z', "\n", text)
    separator = max(",;\t|", key=lambda each: _header(split(each, HEADER_WITHIN_ROWS), keys)[0])
    rows = split(separator, 2 * MOST_ROWS)
    start = _header(rows, keys)[1]
    width = len(rows[start])
    closed = '"' not in text or _closed(text, separator)
    usual = Counter(len(row) for row in rows[start + 1 :] if len(row) > 1).most_common(1)
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if len(row) > width and (_filled(row[width:]) or (len(row) != usual[0][0] and _filled(row))):
            raise InputError(
                f"{path}, row {number} has {len(row)} cells but the header has {width}. A number or a text "
                f'that holds the separator {separator!r} must be in "quotes".'
            )
        # A quote that is never closed swallows the rows below it.
        swallowed = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
        if not closed and any(separator in line for line in swallowed):
            raise InputError(f'{path}, row {number} opens a quote (") and does not close it. Add one.')
    return rows, separator


def _closed(text: str, separator: str) -> bool:
    try:
        for _ in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True


def _sheet_rows(path: Path, data: bytes, keys: set[str], name: str | None) -> Rows:
    import openpyxl

    try:
        with catch_warnings():
            simplefilter("ignore")  # About styles and validation, which are not read.
            with (
                closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book,
                closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as formulas,
            ):
                sheet = _choose_sheet(path, book.worksheets, keys, name)
                cells = [list(row) for row in sheet.iter_rows()]
                _require_results(path, cells, formulas[sheet.title])
                return [[_value(cell) for cell in row] for row in cells]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(f"{path} is damaged, or not a workbook ({error}). Save it again as .xlsx.") from None


def _choose_sheet(path: Path, sheets: list[Any], keys: set[str], name: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state too small a range.
        if name and sheet.title.strip().casefold() == name.casefold():
            return sheet
    if name:
        raise InputError(f"{path} has no sheet '{name}'. {nearest(name, [each.title for each in sheets])}")
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    tops = [list(islice(sheet.values, HEADER_WITHIN_ROWS)) for sheet in shown]
    scores = [_header(top, keys)[0] for top in tops]
    # Two known names make a table: a key and a value, or x and y. A look-up list has values alone.
    anchors = keys - {column_key(name) for name in OTHER_NAMES if name not in ("id", "name")}
    tables = [
        sheet
        for sheet, top, (known, _) in zip(shown, tops, scores, strict=True)
        if known >= 2 and _header(top, anchors)[0][0]
    ]
    if len(tables) > 1:
        raise InputError(
            f"{path} has several sheets that could be the table: {some(each.title for each in tables)}. "
            "Hide the others in Excel or, for buildings and roads, name the sheet with 'layer'."
        )
    return tables[0] if tables else shown[scores.index(max(scores))]


def _require_results(path: Path, cells: Rows, formulas: Any) -> None:
    """A formula that no spreadsheet program has worked out would read as a blank."""
    blank = {
        cell.coordinate
        for row in cells
        for cell in row
        if cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")
    }
    formulas.reset_dimensions()
    for row in formulas.iter_rows() if blank else ():
        for cell in row:
            if cell.data_type == "f" and cell.coordinate in blank:
                raise InputError(
                    f"{path}, cell {cell.coordinate} is a formula with no saved result. "
                    "Open the workbook in Excel and save it."
                )


def _value(cell: Any) -> Any:
    """A cell's value; a whole number formatted as 0000 keeps its leading zeros."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}}"
    return cell.value


def _table(path: Path, rows: Rows, keys: set[str], separator: str, warnings: list[StudyWarning]) -> Table:
    start = _header(rows, keys)[1]
    header = ["" if cell is None else " ".join(str(cell).split()) for cell in rows[start]] if rows else []
    body = {number: row for number, row in enumerate(rows[start + 1 :], start + 2) if _filled(row)}
    named = _filled(header)
    skipped = [number for number, row in body.items() if row[:1] == rows[start][:1] and _filled(row) == named]
    if body:
        first, last = min(body), max(body)
        skipped += [first] * all(_UNIT.fullmatch(cell) for cell in _filled(body[first]))
        skipped += [last] * bool(_TOTAL.fullmatch(_filled(body[last])[0]))
    if skipped := sorted(set(skipped)):
        message = f"{path.name}: row {some(skipped)} was left out, as a row of headings, units or totals."
        warnings.append(StudyWarning("row_skipped", message, len(skipped)))
    for number in skipped:
        del body[number]
    if not body:
        raise InputError(f"{path} has no rows below its header. Export or save it again.")

    cells = pd.DataFrame(list(body.values()), index=pd.Index(list(body), name="row"), dtype=object)
    cells = cells.reindex(columns=range(max(len(header), cells.shape[1])))
    header += [""] * (cells.shape[1] - len(header))
    columns: dict[str, pd.Series] = {}
    for position, name in enumerate(header):
        column = cells[position].astype("string[pyarrow]") if separator else cells[position]
        if name in columns and column_key(name) in keys:
            raise InputError(f"{path} has two columns named '{name}'. Rename or remove one.")
        if name or texts(column).any():
            columns[name if name and name not in columns else f"{name or 'column'}_{position + 1}"] = column
    return Table(path, pd.DataFrame(columns), (path,), tuple(warnings), separator)
