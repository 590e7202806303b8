"""Tables in CSV and XLSX files, as people save them: the header is found, and the rest is left as typed."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from geofia.account import Account
from geofia.errors import InputError, some
from geofia.readers.features.cells import Table, texts
from geofia.readers.features.opening.delimited import text_rows
from geofia.readers.features.opening.header import (
    HEADER_WITHIN_ROWS,
    Header,
    Rows,
    Sheet,
    filled,
    find_header,
    is_known,
    known_keys,
    score,
    text_of,
)
from geofia.readers.features.units import is_unit
from geofia.text import FALLBACK_ENCODING, decode, encoding_of
from geofia.warnings import StudyWarning

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_BYTES = 1_000_000_000
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)
_ASIDE = re.compile(r"[(\[].*[)\]]|-|units?:?", re.IGNORECASE)


def read_table(
    path: Path, expected: Collection[str | None] = (), sheet: str | None = None, may_be_empty: bool = False
) -> Table:
    """Read a table. Its header is the row with the most `expected` or usual column names."""
    keys = known_keys(expected)
    cells, separator, sheets, warnings = _open(path, keys, sheet)
    table = replace(_table(path, cells, keys, separator, warnings), sheets=sheets)
    if not (len(table.cells) or may_be_empty):
        raise InputError(f"{path} has no rows below its header. Export or save it again.")
    return table


def read_rows(path: Path, expected: Collection[str]) -> tuple[Rows, str]:
    """The cells as they lie, for a reader that knows its own header; and their separator."""
    cells, separator, _, _ = _open(path, known_keys(expected), None)
    return cells.rows, separator


def _open(
    path: Path, keys: set[str], sheet: str | None
) -> tuple[Sheet, str, tuple[Account, ...], list[StudyWarning]]:
    data = file_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as a plain .xlsx.")
    if data.startswith(b"PK\x03\x04"):
        from geofia.readers.features.opening.workbook import read_sheet

        cells, sheets, warnings = read_sheet(path, data, keys, sheet)
        return cells, "", (sheets,), warnings
    rows, separator = text_rows(path, _text(path, data), keys)
    return (
        Sheet(rows),
        separator,
        (),
        [encoding_warning(path)] if encoding_of(data) == FALLBACK_ENCODING else [],
    )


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


def _text(path: Path, data: bytes) -> str:
    text = decode(data)
    if not text.strip():
        raise InputError(f"{path} is empty. Export or save it again.")
    if path.suffix.lower().startswith(".xls") or text.count("\x00") > len(text) / 10:
        raise InputError(f"{path} is not an Excel workbook or a text table. Save it again as .xlsx or .csv.")
    if text.count("\n") > MOST_ROWS + HEADER_WITHIN_ROWS:
        raise InputError(f"{path} has over {MOST_ROWS:,} rows. Cut it to the study's area.")
    return text.replace("\x00", "")


def _table(path: Path, sheet: Sheet, keys: set[str], separator: str, warnings: list[StudyWarning]) -> Table:
    header = find_header(sheet.rows, keys)
    above = {number: row for number, row in sheet.rows.items() if number < header.first}
    body = {number: row for number, row in sheet.rows.items() if number > header.last}
    _require_one_table(path, above, header, keys)
    units = next(iter(body.values())) if body and _is_row_of_units(next(iter(body.values()))) else []
    headings, totals = _headings(sheet, body, header), _totals(body)
    skipped = sorted({*list(body)[: bool(units)], *headings, *totals})
    if skipped:
        message = f"{path.name}: row {some(skipped)} was left out, as a row of headings, units or totals."
        warnings.append(StudyWarning("row_skipped", message, len(skipped)))
    for number in skipped:
        del body[number]

    columns = _columns(path, body, header, keys, separator)
    _require_one_column_each(path, sheet, header, columns, keys)
    names = {at: str(column.name) for at, column in columns.items()}
    copies = sorted((cell for cell in sheet.copies if cell[0] in body and cell[1] in names), reverse=True)
    return Table(
        path,
        pd.DataFrame({column.name: column for column in columns.values()}, _index(body)),
        (path,),
        (*warnings, *_unseen(path, sheet, body)),
        separator,
        units={names[at]: text_of(unit) for at, unit in enumerate(units) if at in names and text_of(unit)},
        merged={names[at]: number for number, at in copies},
        hidden=tuple(name for at, name in names.items() if at in sheet.hidden_columns),
        set_aside=(("above the header", len(above)), ("of headings, units or totals", len(skipped))),
    )


def _index(body: Rows) -> pd.Index:
    return pd.Index(list(body), name="row", dtype=int)


def _require_one_table(path: Path, above: Rows, header: Header, keys: set[str]) -> None:
    """Above the header may stand a title and notes, but not a table of its own."""
    for (number, row), (_, following) in pairwise(above.items()):
        numbers = any(re.fullmatch(r"-?\d[\d.,]*", cell) for cell in filled(following))
        if score(row, keys)[0] >= 2 and len(filled(following)) >= 2 and numbers:
            raise InputError(
                f"{path} has a header in row {number} and another in row {header.first}. Put all the rows "
                "under one header, or move the other table to another file."
            )


def _is_row_of_units(row: list[Any]) -> bool:
    return all(_ASIDE.fullmatch(cell) or is_unit(cell) for cell in filled(row))


def _headings(sheet: Sheet, body: Rows, header: Header) -> list[int]:
    """The header again, as on each printed page; and a band merged across the columns, such as "North bank"."""
    own = sheet.rows.get(header.first, [])
    again = [number for number, row in body.items() if row[:1] == own[:1] and filled(row) == filled(own)]
    return again + [number for number, _ in sheet.spans if len(filled(body.get(number, ()))) == 1]


def _totals(body: Rows) -> list[int]:
    return [number for number in list(body)[-1:] if _TOTAL.fullmatch(filled(body[number])[0])]


def _columns(path: Path, body: Rows, header: Header, keys: set[str], separator: str) -> dict[int, pd.Series]:
    """By position, those that have a heading or a value. Each has a name of its own."""
    width = max(len(header.names), *map(len, body.values()), 0)
    if width > MOST_COLUMNS:  # Excel may write a separator for every formatted column.
        width = 1 + max((at for row in (header.names, *body.values()) for at in _used(row)), default=0)
    if width > MOST_COLUMNS:
        raise InputError(f"{path} has over {MOST_COLUMNS:,} columns. Remove those that are not needed.")
    rows = [[*row[:width], *[None] * (width - len(row))] for row in body.values()]
    cells = pd.DataFrame(rows, index=_index(body), dtype=object)
    columns: dict[int, pd.Series] = {}
    taken = set()
    for at in range(width):
        name = header.names[at] if at < len(header.names) else ""
        column = cells[at] if at in cells else pd.Series(None, cells.index, object)
        if name in taken and is_known(name, keys):
            raise InputError(f"{path} has two columns named '{name}'. Rename or remove one.")
        if name or texts(column).any():
            while not name or name in taken:
                name = f"{name or 'column'}_{at + 1}"
            taken.add(name)
            columns[at] = (column.astype("string[pyarrow]") if separator else column).rename(name)
    return columns


def _used(row: list[Any]) -> Iterator[int]:
    return (at for at, cell in enumerate(row) if cell is not None and cell != "")


def _require_one_column_each(
    path: Path, sheet: Sheet, header: Header, columns: dict[int, pd.Series], keys: set[str]
) -> None:
    for (number, first), last in sheet.spans.items():
        spread = any(at in columns for at in range(first + 1, last + 1))
        if spread and number == header.last and is_known(name := header.names[first], keys):
            raise InputError(
                f"{path}, row {number}: the heading '{name}' is merged over several columns. "
                "Unmerge it, and give each column a heading of its own."
            )


def _unseen(path: Path, sheet: Sheet, body: Rows) -> Iterator[StudyWarning]:
    """Rows that the user may think are gone. A filter hides sound rows too, so they are read."""
    for rows, how in ((sheet.hidden_rows, "hidden"), (sheet.struck_rows, "struck through")):
        if numbers := sorted(number for number in rows if number in body):
            message = (
                f"{path.name}: row {some(numbers)} is {how}, and was used like any other. "
                "Delete the rows that no longer hold."
            )
            yield StudyWarning("cells_hidden", message, len(numbers))
