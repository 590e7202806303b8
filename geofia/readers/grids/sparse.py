"""Which blocks of a grid surely hold nothing, found without decoding them."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

Window = Callable[[slice, slice], np.ndarray]
Filled = Callable[[slice], np.ndarray]  # Rows -> a bool for each column of blocks.

LEAST_CELLS = 4_000_000  # A smaller grid is decoded sooner than it is searched.
_MOST_KINDS = 12  # Of block that are decoded to learn whether they are empty.
_CELLS_PER_BYTE = 16  # A block of one value packs at least this well.


def filled_by_boxes(boxes: np.ndarray, width: int, block: int) -> Filled:
    """For a grid made of tiles. A box is a tile's first column and row, and those past its end."""
    starts = np.arange(0, width, block)

    def filled(rows: slice) -> np.ndarray:
        met = boxes[(boxes[:, 1] < rows.stop) & (boxes[:, 3] > rows.start)]
        return np.asarray(((met[:, :1] < starts + block) & (met[:, 2:3] > starts)).any(axis=0))

    return filled


def filled_in_tiff(
    path: Path,
    borrow: Callable[[], AbstractContextManager[Any]],
    hold_nothing: Callable[[slice, slice], bool],
) -> Filled:
    """A GeoTIFF leaves an empty block out, or writes the same few bytes for each. One of each kind is decoded."""
    empty: dict[tuple[bytes, int, int], bool] = {}

    @lru_cache(maxsize=4096)
    def in_row(down: int) -> np.ndarray:
        with borrow() as file:
            (height, width), (tall, wide) = file.shape, file.block_shapes[0]
            packed = _small_blocks(path, file, down)
        rows, found = slice(down * tall, min(down * tall + tall, height)), np.ones(len(packed), bool)
        for across, content in enumerate(packed):
            if content is not None:
                left, right = across * wide, min(across * wide + wide, width)
                kind = content, rows.stop - rows.start, right - left
                if kind not in empty and (len(empty) < _MOST_KINDS or not content):
                    empty[kind] = hold_nothing(rows, slice(left, right))
                found[across] = not empty.get(kind, False)
        return found

    with borrow() as opened:
        block_rows = opened.block_shapes[0][0]
    return lambda rows: np.logical_or.reduce(
        [in_row(down) for down in range(rows.start // block_rows, -(-rows.stop // block_rows))]
    )


def _small_blocks(path: Path, file: Any, down: int) -> list[bytes | None]:
    """The packed bytes of each block in a row of them: none if it is left out, None if it is too large to be empty."""
    tall, wide = file.block_shapes[0]
    found: list[bytes | None] = []
    with path.open("rb") as raw:
        for across in range(-(-file.width // wide)):
            size = int(file.get_tag_item(f"BLOCK_SIZE_{across}_{down}", "TIFF", 1) or 0)
            if size > tall * wide // _CELLS_PER_BYTE:
                found.append(None)
                continue
            if size:
                raw.seek(int(file.get_tag_item(f"BLOCK_OFFSET_{across}_{down}", "TIFF", 1)))
            found.append(raw.read(size) if size else b"")
    return found
