"""Ground returns into a grid, filled under roofs. Memory follows the ground covered, not the points."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import product

import numpy as np
from affine import Affine
from pyproj import CRS
from scipy import ndimage

from geofia.crs import metres_per_unit
from geofia.errors import InputError
from geofia.readers.grids.band import MOST_ACROSS
from geofia.sources import Grid, GridField

# Cells are 1 m until there would be more than this many, which take 8 bytes each while they are summed.
MOST_CELLS = 64_000_000
# Gaps in the returns up to this many metres across are filled: the roof of a large shed, or a river.
WIDEST_GAP = 80.0
# A cell this many metres below all its neighbours holds a stray return.
PIT_DEPTH = 0.3
_BLOCK = 256
# Scattered points each claim a block, so the blocks may hold a few times the cells that were planned.
_MOST_BLOCKS = 4 * MOST_CELLS // _BLOCK**2
_FILLED_BLOCK, _FILLED_KEPT = 512, 48

Blocks = Callable[[int, int], np.ndarray | None]


def cell_size(area_m2: float) -> float:
    """The least whole number of metres that grids this area within MOST_CELLS."""
    return max(1.0, float(np.ceil(np.sqrt(max(area_m2, 0) / MOST_CELLS))))


class Gridder:
    """Sums points into blocks of cells. Rows count south from y = 0 and columns east from x = 0."""

    def __init__(self, name: str, cell: float, crs: CRS) -> None:
        self._name, self._cell, self._crs = name, cell, crs
        self._sums: dict[tuple[int, int], np.ndarray] = {}
        self._low, self._high = np.full(2, np.inf), np.full(2, -np.inf)

    def add(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> int:
        """Take in some points, and say how many."""
        at = np.array([-np.floor(y / self._cell) - 1, np.floor(x / self._cell)])
        self._low, self._high = np.minimum(self._low, at.min(axis=1)), np.maximum(self._high, at.max(axis=1))
        if (self._high - self._low).max() >= MOST_ACROSS:
            raise self._scattered()
        (down, across), (row, column) = np.divmod(at.astype(np.int64), _BLOCK)
        keys = (down - down.min()) * (np.ptp(across) + 1) + across - across.min()
        order = np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            key = int(down[part[0]]), int(across[part[0]])
            if key not in self._sums:
                if len(self._sums) >= _MOST_BLOCKS:
                    raise self._scattered()
                self._sums[key] = np.zeros((2, _BLOCK**2), np.float32)
            cells = row[part] * _BLOCK + column[part]
            self._sums[key][0] += np.bincount(cells, z[part], _BLOCK**2)
            self._sums[key][1] += np.bincount(cells, minlength=_BLOCK**2)
        return len(z)

    def _scattered(self) -> InputError:
        return InputError(
            f"{self._name}: the ground points of the tiles lie too far apart to make one grid. Check each tile's "
            "CRS, and name the valley's tiles alone."
        )

    def field(self) -> GridField:
        """The mean of each cell's points. Gaps are filled as they are read; beyond the survey there is none."""
        means = {}
        while self._sums:
            key, (total, count) = self._sums.popitem()
            means[key] = (total / np.where(count > 0, count, np.float32("nan"))).reshape(_BLOCK, _BLOCK)
        (top, left), (height, width) = (
            self._low.astype(int).tolist(),
            (self._high - self._low + 1).astype(int).tolist(),
        )
        reach = int(np.ceil(WIDEST_GAP / 2 / (self._cell * metres_per_unit(self._crs))))

        @lru_cache(_FILLED_KEPT)
        def filled(down: int, across: int) -> np.ndarray:
            margin = 2 * reach + 1
            rows, columns = (
                slice(
                    start + at * _FILLED_BLOCK - margin,
                    min(start + (at + 1) * _FILLED_BLOCK, start + size) + margin,
                )
                for start, at, size in ((top, down, height), (left, across, width))
            )
            around = _window(lambda *key: means.get(key), _BLOCK, rows, columns)
            return fill_gaps(without_pits(around), reach)[margin:-margin, margin:-margin].copy()

        transform = Affine(self._cell, 0, left * self._cell, 0, -self._cell, -top * self._cell)
        grid = Grid(transform, width, height, self._crs)
        return GridField(
            self._name, grid, partial(_window, filled, _FILLED_BLOCK), (_FILLED_BLOCK, _FILLED_BLOCK)
        )


def _window(blocks: Blocks, size: int, rows: slice, columns: slice) -> np.ndarray:
    window = np.full((rows.stop - rows.start, columns.stop - columns.start), np.nan, np.float32)
    for down, across in product(
        *(range(each.start // size, -(-each.stop // size)) for each in (rows, columns))
    ):
        if (block := blocks(down, across)) is not None:
            top, left = down * size - rows.start, across * size - columns.start
            part = block[max(0, -top) : len(window) - top, max(0, -left) : window.shape[1] - left]
            top, left = max(0, top), max(0, left)
            window[top : top + len(part), left : left + part.shape[1]] = part
    return window


def without_pits(ground: np.ndarray) -> np.ndarray:
    """NaN in place of each cell that is more than PIT_DEPTH below all its neighbours, if it has any."""
    padded = np.pad(ground, 1, constant_values=np.nan)
    lowest = np.full_like(ground, np.nan)
    for row, column in product(range(3), repeat=2):
        if (row, column) != (1, 1):
            np.fmin(lowest, padded[row : row + len(ground), column : column + ground.shape[1]], out=lowest)
    return np.where(ground < lowest - PIT_DEPTH, np.float32("nan"), ground)


def fill_gaps(ground: np.ndarray, reach: int) -> np.ndarray:
    """Fill gaps up to 2 x `reach` cells across, but never extend the edge of the survey.

    A cell is interpolated along its row and its column, the shorter span counting for more, so an even
    slope is kept. One that is spanned by neither takes the nearest value.
    """
    known = ~np.isnan(ground)
    gaps = ndimage.minimum_filter(ndimage.maximum_filter(known, 2 * reach + 1), 2 * reach + 1) & ~known
    if not gaps.any():
        return ground
    rows, columns = np.nonzero(gaps)
    along, first = _spanned(ground, rows, columns, 2 * reach)
    down, second = _spanned(ground.T, columns, rows, 2 * reach)
    with np.errstate(invalid="ignore"):
        values = (along * first + down * second) / (first + second)
    if (rest := np.isnan(values)).any():
        nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
        values[rest] = ground[tuple(nearest[:, rows[rest], columns[rest]])]
    filled = ground.copy()
    filled[gaps] = values
    return filled


def _spanned(
    ground: np.ndarray, rows: np.ndarray, columns: np.ndarray, widest: int
) -> tuple[np.ndarray, np.ndarray]:
    """At these cells: the line between the known cells on either side, and its weight; 0 and 0 for none."""
    known, width = ~np.isnan(ground), ground.shape[1]
    index = np.arange(width, dtype=np.int32)
    before = np.maximum.accumulate(np.where(known, index, -widest - 2), axis=1)[rows, columns]
    after = np.minimum.accumulate(np.where(known, index, width + widest + 1)[:, ::-1], axis=1)[:, ::-1][
        rows, columns
    ]
    span = after - before
    low, high = ground[rows, before.clip(min=0)], ground[rows, after.clip(max=width - 1)]
    usable = span <= widest + 1
    return np.where(usable, low + (high - low) * (columns - before) / span, 0), usable / span**2.0
