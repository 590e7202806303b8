"""An ASCII grid's body against its header. GDAL reads text as 0, and shears a grid whose rows are the wrong length."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from geofia.errors import InputError

DRIVERS = ("AAIGrid", "GRASSASCIIGrid")
CHUNK_BYTES = 2**20
_NUMBER = re.compile(rb"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_NO_VALUE = (b"nan", b"NaN", b"null")  # The words that GDAL reads as no data.
_SIZES = {"ncols": 1, "cols": 1, "nrows": 0, "rows": 0}  # Each one's place in a shape.
_NUMBER_KEYS = (
    *_SIZES,
    *("xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"),
    *("north", "south", "east", "west", "null"),
)
_IDLE_KEYS = ("byteorder", "type")
_DIGITS = b"0123456789"
_SPACES = bytes.maketrans(b"\t\r\n\x0b\x0c\x1a", b"      ")
_FIGURES = bytes.maketrans(_DIGITS, b"0" * 10)
_REMEDY = "Export the grid again, best as a GeoTIFF."


class Body(NamedTuple):
    values: int
    whole: bool  # No value has a decimal mark or an exponent.


def check_text_grid(path: Path, shape: tuple[int, int]) -> Body:
    """Refuse a grid unless it holds one number for each of these rows and columns."""
    height, width = shape
    total, lines, whole = 0, 0, True
    line_ends = [np.zeros(1, np.int64)]  # How many values have gone by at the end of each line.
    with path.open("rb") as file:
        header_lines = _check_header(path, file, shape)
        for chunk in _chunks(path, file):
            codes = np.frombuffer(b" " + chunk.translate(_SPACES) + b" ", np.uint8)
            if not _plain_decimals(codes):
                _check_words(path, chunk, header_lines + lines)
            whole = whole and not any(mark in chunk for mark in (b".", b",", b"e", b"E"))
            filled = codes != ord(" ")
            starts = filled[1:] > filled[:-1]
            breaks = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))
            if lines <= 2 * max(shape):
                line_ends.append(total + np.searchsorted(np.flatnonzero(starts), breaks))
            total, lines = total + int(np.count_nonzero(starts)), lines + len(breaks)
    lengths = np.diff(np.unique(np.concatenate([*line_ends, [total]])))
    if total != height * width:
        fault = (
            "is truncated, or its header is wrong" if total < height * width else "does not fit its header"
        )
        raise InputError(
            f"{path} {fault}: it holds {total:,} values, but {width:,} columns and {height:,} rows need "
            f"{height * width:,}. {_REMEDY}"
        )
    # A row may be wrapped over several lines. But with a line to each row, or each column, lines are rows.
    as_rows = len(lengths) == height or (len(lengths) == width and (lengths == height).all() and height > 1)
    if as_rows and (wrong := np.flatnonzero(lengths != width)).size:
        raise InputError(
            f"{path} does not fit its header: row {wrong[0] + 1:,} has {lengths[wrong[0]]:,} values, but ncols is "
            f"{width:,}. {_REMEDY}"
        )
    return Body(total, whole)


def _check_header(path: Path, file: BinaryIO, shape: tuple[int, int]) -> int:
    """Read past the header, and count its lines."""
    head, end, lines, seen = file.read(4096), 0, 0, set()
    for line in head.splitlines(keepends=True):
        words = line.replace(b":", b" ").split()
        if words and (not words[0][:1].isalpha() or (words[0] in _NO_VALUE and b":" not in line)):
            break
        end, lines = end + len(line), lines + 1
        if not words or (key := words[0].decode("latin-1").casefold()) in _IDLE_KEYS:
            continue
        shown = f"{path}, line {lines}: '{line.decode('latin-1').strip()[:60]}'"
        if key not in _NUMBER_KEYS or key in seen:
            raise InputError(f"{shown} is not a header line that GeoFIA knows, and not numbers. {_REMEDY}")
        seen.add(key)
        no_value = key in ("nodata_value", "null") and words[-1] in _NO_VALUE
        if len(words) != 2 or not (no_value or _NUMBER.fullmatch(words[1])):
            raise InputError(f"{shown} in the header is not a number. {_REMEDY}")
        if key in _SIZES and float(words[1].replace(b",", b".")) != shape[_SIZES[key]]:
            raise InputError(f"{shown} in the header must be a plain whole number. Correct it.")
    file.seek(end)
    return lines


def _chunks(path: Path, file: BinaryIO) -> Iterator[bytes]:
    """The rest of the file, cut only between values."""
    rest = b""
    while more := file.read(CHUNK_BYTES):
        chunk = rest + more
        cut = max(chunk.rfind(space) for space in (b" ", b"\n", b"\r", b"\t")) + 1
        if len(rest := chunk[cut:]) > 1000:
            raise InputError(
                f"{path} holds '{rest[:30].decode('latin-1')}...', which is not a number. {_REMEDY}"
            )
        yield chunk[:cut]
    yield rest


def _plain_decimals(codes: np.ndarray) -> bool:
    """A quick test that passes the usual grid: every word is like 12, -12 or -12.5."""
    marks = codes.tobytes().translate(None, _DIGITS)
    if marks.translate(None, b" .-") or b".." in marks:
        return False
    digit = codes >= ord("0")
    loose_minus = (codes[1:-1] == ord("-")) & ~(digit[2:] & (codes[:-2] == ord(" ")))
    loose_point = (codes[1:-1] == ord(".")) & ~digit[:-2]
    return not (loose_minus.any() or loose_point.any())


def _check_words(path: Path, chunk: bytes, lines_before: int) -> None:
    forms = chunk.translate(_SPACES).translate(_FIGURES)
    wrong = [form for form in set(forms.split(b" ")) if form and not _is_value(form)]
    if wrong:
        padded = b" " + forms + b" "
        at = min(padded.find(b" " + form + b" ") for form in wrong[:100])
        word = chunk[at : padded.index(b" ", at + 1) - 1][:30].decode("latin-1")
        line = lines_before + chunk.count(b"\n", 0, at) + 1
        raise InputError(
            f"{path}, line {line:,}: {word!r} is not a number. Put the no-data value there, or export the grid again."
        )


def _is_value(word: bytes) -> bool:
    return word in _NO_VALUE or _NUMBER.fullmatch(word) is not None
