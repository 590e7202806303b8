"""The rows of a text table. A quote or a separator that would move cells, or swallow rows, is refused."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, pairwise
from pathlib import Path

from geofia.errors import InputError
from geofia.readers.features.opening.header import (
    HEADER_WITHIN_ROWS,
    Header,
    Rows,
    filled,
    find_header,
    is_known,
    likeliest,
)

_NUMBER = re.compile(r"[+-]?\d[\d.,]*")
_REMARKS = re.compile(r"(?i)notes?|comments?|remarks?|source|description")


def text_rows(path: Path, text: str, keys: set[str]) -> tuple[Rows, str]:
    """The rows, and the separator that gives the likeliest header."""
    # Excel's separator line and a code fence become blank rows, so that row numbers stay true.
    text = re.sub(r'\A"?sep=."?\n|\A```\w*\n|\n```\s*\Z', "\n", text)
    with _cells_as_long_as(text):
        tops = {each: dict(islice(_split(text, each), HEADER_WITHIN_ROWS)) for each in ",;\t|"}
        separator = max(tops, key=lambda each: likeliest(tops[each], keys)[0])
        rows = dict(_split(text, separator))
        closed = '"' not in text or _closed(text, separator)
    header = find_header(rows, keys)
    body = {number: row for number, row in rows.items() if number > header.last}
    if '"' in text:
        _require_whole_rows(path, rows, header, separator, closed)
    _require_in_their_columns(path, body, header.names, separator, keys)
    return rows, separator


@contextmanager
def _cells_as_long_as(text: str) -> Iterator[None]:
    """One WKT cell can be long. The limit is the whole program's, so it is put back."""
    before = csv.field_size_limit()
    csv.field_size_limit(max(before, len(text) + 1))
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _split(text: str, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    return ((number, row) for number, row in enumerate(rows, 1) if "".join(row).strip())


def _closed(text: str, separator: str) -> bool:
    try:
        for _ in _split(text, separator, strict=True):
            pass
    except csv.Error:
        return False
    return True


def _require_whole_rows(path: Path, rows: Rows, header: Header, separator: str, closed: bool) -> None:
    """A stray quote, such as a ditto mark, runs on to the next one and takes in all between."""
    width, last = len(header.names), max(rows, default=0)
    for number, row in rows.items():
        lines = [line for cell in row if "\n" in cell for line in cell.split("\n")[1:]]
        swallowed = any(separator in line for line in lines)
        took_cells = len(row) < width and any(cell.startswith(separator) for cell in row)
        ran_out = not closed and number == last and len(row) < width and separator in row[-1]
        if took_cells or ran_out or (swallowed and (not closed or _are_rows(row, separator, width))):
            raise InputError(
                f'{path}, row {number} opens a quote (") that runs on over other cells or rows. Close it or '
                "remove it. For a ditto mark, type the value itself."
            )


def _are_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether the lines of a row would be rows of their own, were the quotes round its line breaks plain text."""
    if any(cell.startswith((separator, "\n")) and separator in cell and "\n" in cell for cell in row):
        return True
    whole = separator.join(cell if "\n" in cell else cell.replace(separator, "") for cell in row)
    lines = [line.split(separator) for line in whole.split("\n") if line.strip()]
    patterns = {tuple(bool(_NUMBER.fullmatch(cell.strip())) for cell in line) for line in lines}
    return len(patterns) == 1 and len(lines[0]) == width and any(patterns.pop())


def _require_in_their_columns(
    path: Path, body: Rows, names: list[str], separator: str, keys: set[str]
) -> None:
    """A separator inside a value, as in 1,200, pushes the rest of its row one column on."""
    named = max((at + 1 for at, name in enumerate(names) if name), default=0)
    usual = Counter(len(row) for row in body.values() if len(row) > 1).most_common(1)
    remarks = [
        at
        for at in range(1, len(names) if separator == "," else 0)
        if _REMARKS.fullmatch(names[at]) and is_known(names[at - 1], keys - {"id", "name", "type"})
    ]
    for number, row in body.items():
        if len(row) > len(names) and (filled(row[len(names) :]) or len(row) != usual[0][0]):
            fault = f"has {len(row)} cells but the header has {len(names)}"
        elif len(row) > named and row[named].strip() and _spilt(row, named, separator):
            fault = f"has '{row[named][:30]}' beyond the header's last name"
        elif any(at < len(row) and _halves(row[at - 1], row[at]) for at in remarks):
            fault = "seems to have a number that runs on into its remarks"
        else:
            continue
        raise InputError(
            f"{path}, row {number} {fault}. A number or a text that holds the separator {separator!r} must be "
            'in "quotes", and a column of numbers needs a heading.'
        )


def _spilt(row: list[str], named: int, separator: str) -> bool:
    split = separator == "," and any(_halves(*pair) and len(pair[1]) == 3 for pair in pairwise(row))
    return split or bool(_NUMBER.fullmatch(row[named].strip()))


def _halves(first: str, second: str) -> bool:
    """Whether two cells may be one number that was parted at its comma."""
    return bool(re.fullmatch(r"-?\d{1,3}", first) and re.fullmatch(r"\d{1,3}(\.\d+)?", second))
