"""Numbers as people write them: decimal points or commas, with or without thousands separators."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from geofia.errors import InputError
from geofia.readers.features.cells import Source, Table, cell_problems, texts

# What a column holds settles some doubts: no one counts vehicles, and many survey levels, to three decimals.
Kind = Literal["any", "whole", "level"]

_SPACED = r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?"
_POINT = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?)"
_COMMA = r"[+-]?(?:(?:\d+|\d*,\d+)(?:[eE][+-]?\d+)?|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?)"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－−\xa0\u202f\u2009", "0123456789.,+--   ")
_NO_VALUE = ("", "n/a", "na", "nan", "null", "<null>", "-", "–", "—")


def numbers(
    column: pd.Series, path: Source, *, negative: bool = True, decimal: str = ".", kind: Kind = "any"
) -> np.ndarray:
    """Float64, NaN for blank. Raises InputError, naming the file, row and column of each wrong cell."""
    faults = []
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan, copy=True)
    else:
        text = pd.Series(texts(column), dtype="string[pyarrow]")
        # A workbook mixes true numbers with typed text, and only the text can be in doubt.
        true = np.zeros(len(column), bool)
        if column.dtype == object:
            true = column.map(type).isin([int, float]).to_numpy()
        values, ambiguous = parse(text.mask(true, ""), decimal, kind)
        values[true] = column[true].to_numpy(float)
        unread = np.isnan(values) & ~ambiguous & ~text.str.lower().isin(_NO_VALUE).to_numpy(bool)
        faults += [
            (unread, "is not a number. Type the number alone, without a unit or a note, or leave it blank."),
            (
                ambiguous,
                "is ambiguous: its mark may be a decimal mark or a thousands separator. "
                "Write it without separators, or with other than three decimals.",
            ),
        ]
    faults.append((np.isinf(values), "is not a finite number. Correct it, or leave it blank."))
    if not negative:
        faults.append(((values < 0) & ~np.isinf(values), "is negative. Correct it, or leave it blank."))
    if problems := [problem for wrong, why in faults for problem in cell_problems(column, path, wrong, why)]:
        raise InputError(*problems)
    return values


@lru_cache(maxsize=4)
def decimal_mark(table: Table) -> str:
    """The decimal mark of the numbers that a table holds as text; "" or ".," if it is in doubt."""
    if table.separator is None:
        return "."
    typed = (c if table.separator else c[c.map(type).isin([str])] for _, c in table.cells.items())
    proved = decimal_marks(pd.Series(texts(column), dtype="string[pyarrow]") for column in typed)
    return proved or ("." if table.separator == "," else "")


def _forms(text: pd.Series) -> tuple[pd.Series, np.ndarray, np.ndarray]:
    """Plain text, and where it reads as a number with a decimal point, and with a decimal comma."""
    text = text.astype("string[pyarrow]")
    if (odd := text.str.contains("[^!-&(-~]")).any():
        plain = text[odd].str.translate(_FULL_WIDTH)
        text = text.mask(
            odd, plain.mask(plain.str.fullmatch(_SPACED), plain.str.replace("[ '’]", "", regex=True))
        )
    return text, text.str.fullmatch(_POINT).to_numpy(bool), text.str.fullmatch(_COMMA).to_numpy(bool)


def _proved(point: np.ndarray, comma: np.ndarray) -> str:
    return "." * bool((point & ~comma).any()) + "," * bool((comma & ~point).any())


def decimal_marks(columns: Iterable[pd.Series]) -> str:
    """The decimal marks that some cell of these text columns proves: "", ".", "," or ".,"."""
    return "".join(sorted({mark for column in columns for mark in _proved(*_forms(column)[1:])}))


def parse(text: pd.Series, decimal: str = ".", kind: Kind = "any") -> tuple[np.ndarray, np.ndarray]:
    """The numbers in stripped text, NaN where there is none; and where one is ambiguous, such as 1,200.

    The rest of the column settles a doubt first, then `decimal`, the mark of the rest of the table.
    """
    text, point, comma = _forms(text)
    with_point = _floats(text.str.replace(",", ""), point)
    with_comma = _floats(text.str.replace(".", "", regex=False).str.replace(",", "."), comma)
    doubtful = point & comma & (with_point != with_comma)
    written = np.where(text.str.contains(",").to_numpy(bool), ",", ".")
    marks = _proved(point, comma)
    mark = np.full(len(text), marks or decimal, dtype="U2")
    if not marks and kind == "whole":
        mark[:] = np.where(mark == written, "", np.where(written == ",", ".", mark))
        # A GIS writes 2 as 2.000, in every row.
        if decimal == "." and text[point].str.endswith(".000").all():
            mark[:] = "."
    elif not marks and kind == "level":
        mark[:] = np.where(written == ".", "" if decimal == "," else ".", "," if decimal == "," else "")
    unsettled = doubtful & (mark != ".") & (mark != ",")
    values = np.where(point & ~(doubtful & (mark == ",")), with_point, with_comma)
    return np.where(unsettled, np.nan, values), unsettled


def _floats(text: pd.Series, valid: np.ndarray) -> np.ndarray:
    values = np.full(len(text), np.nan)
    values[valid] = text[valid].str.removeprefix("+").astype("float64[pyarrow]").to_numpy(float)
    return values
