"""Where a table begins in the rows of a file, and what its columns are called."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from geofia.readers.features.names import OTHER_NAMES, WKT_NAMES, X_NAMES, Y_NAMES, column_key
from geofia.readers.features.units import is_unit, without_unit

HEADER_WITHIN_ROWS = 50
_USUAL = (*OTHER_NAMES, "road_name", *X_NAMES, *Y_NAMES, *WKT_NAMES)

# The rows that hold anything, in order, by the number that their user sees.
Rows = dict[int, list[Any]]


@dataclass(frozen=True)
class Sheet:
    """A file's cells, and what a workbook shows of them beyond their values. Columns count from 0."""

    rows: Rows
    # By the row and column of a merged cell, the last column that it covers.
    spans: Mapping[tuple[int, int], int] = field(default_factory=dict)
    copies: Collection[tuple[int, int]] = ()  # Cells that show the value of a merged cell above.
    hidden_rows: Collection[int] = ()
    struck_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()


class Header(NamedTuple):
    first: int  # Its rows: a heading may stand over several sub-headings.
    last: int
    names: list[str]


def known_keys(expected: Collection[str | None]) -> set[str]:
    return {column_key(name) for name in (*expected, *_USUAL) if name}


def text_of(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if cell is not None and (text := str(cell).strip())]


def is_known(name: str, keys: set[str]) -> bool:
    return len(name) < 100 and not keys.isdisjoint(map(column_key, (name, without_unit(name))))


def score(row: Sequence[Any], keys: set[str]) -> tuple[int, int]:
    """How like a header a row is: its known names, then its filled cells."""
    cells = filled(row)
    return sum(is_known(cell, keys) for cell in {cell.casefold() for cell in cells[:300]}), len(cells)


def likeliest(rows: Rows, keys: set[str]) -> tuple[tuple[int, int], int]:
    """The best score near the top, and the number of the first row that has it."""
    scores = {number: score(row, keys) for number, row in islice(rows.items(), HEADER_WITHIN_ROWS)}
    best = max(scores, key=scores.__getitem__, default=0)
    return scores.get(best, (0, 0)), best


def find_header(rows: Rows, keys: set[str]) -> Header:
    start = likeliest(rows, keys)[1]
    above, own, below = ([text_of(cell) for cell in rows.get(start + step, ())] for step in (-1, 0, 1))
    if names := _two_rows(own, below, keys):
        return Header(start, start + 1, names)
    if names := _two_rows(above, own, keys):
        return Header(start - 1, start, names)
    return Header(start, start, own)


def _two_rows(upper: list[str], lower: list[str], keys: set[str]) -> list[str]:
    """The names, where `lower` only divides some of the headings in `upper`: AADT over 2014 and 2024."""
    width = max(len(upper), len(lower))
    upper, lower = ([*row, *[""] * (width + 1 - len(row))] for row in (upper, lower))
    divided = [not upper[at + 1] and bool(lower[at] and lower[at + 1]) for at in range(width)]
    whole = [at for at in range(width) if upper[at] and not divided[at]]
    if not (
        any(upper[at] and divided[at] for at in range(width))
        and any(is_known(upper[at], keys) for at in whole)
        and all(lower[at] in ("", upper[at]) or is_unit(lower[at]) for at in whole)
    ):
        return []
    names, heading = [], ""
    for own, sub in zip(upper[:width], lower, strict=False):
        heading = own or heading
        if sub in ("", own):
            names.append(own)
        elif is_unit(sub) and own:
            names.append(f"{own} ({sub.strip('()[]')})")
        else:
            names.append(sub if is_known(sub, keys) else f"{heading} {sub}".strip())
    return names
