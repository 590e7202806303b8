"""Could a grid be real? Tests of a sample of its stored values, made as it is opened."""

from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from geofia.errors import InputError
from geofia.readers.grids.sparse import Window
from geofia.readers.grids.units import GREATEST_VALUE, Quantity
from geofia.study.in_memory import InMemory
from geofia.warnings import StudyWarning, Weight

WHOLE_GRID_CELLS = 300_000  # A grid this small is its own sample.
_SAMPLE_ROWS, _SAMPLE_COLUMNS, _EDGE_CELLS = 16, 128, 64
# What programs and people write where there is nothing, and the least cliff in metres that betrays each kind.
LOW_FILLS, LOW_CLIFF = (0, -1, -9, -10, -99, -100, -500, -888, -900), 5.0
HIGH_FILLS, HIGH_CLIFF = (99, 255, 999, 1000, 9999, 99999), 50.0
# Ground drawn as a few flat steps, such as a design channel, has real walls, so its cliff must be higher.
FEW_LEVELS, _DRAWN_CLIFF = 8, 25.0
# Values that saturate a byte climb to its end gently. A fill is at least this many counts from its neighbours.
_END_CLIFF_COUNTS = 10
_CLIFF_SHARE = 0.9  # Of a fill's edge.
_UNREAL_SHARE = 0.2
_COARSE_STEP = 0.3  # Metres: values this far apart cannot decide the guideline's rules.

Cell = tuple[int, int]


class Sample:
    """Windows of a grid: all of a small one; else its corners and middle, or of a text grid only the top."""

    def __init__(self, read: Window, shape: tuple[int, int], seekable: bool) -> None:
        self._read, self._shape = read, shape
        height, width = shape
        self.whole = height * width <= WHOLE_GRID_CELLS
        spots = [(0, 0), (0, width), (height, 0), (height, width), (height // 2, width // 2)]
        size = shape if self.whole else (_SAMPLE_ROWS, _SAMPLE_COLUMNS)
        self._windows = [
            self._around(spot, size) for spot in spots[: 1 if self.whole else 5 if seekable else 2]
        ]
        self.values = np.concatenate([window.ravel() for _, window in self._windows])
        self.values = self.values[np.isfinite(self.values)]

    @cached_property
    def distinct(self) -> np.ndarray:
        return np.unique(self.values).astype(float)

    def _around(self, cell: Cell, size: tuple[int, int]) -> tuple[Cell, np.ndarray]:
        """A window's first cell, and its values."""
        rows, columns = (
            slice(start := max(min(at - span // 2, end - span), 0), min(start + span, end))
            for at, span, end in zip(cell, size, self._shape, strict=True)
        )
        return (rows.start, columns.start), self._read(rows, columns)

    def _is_other(self, cell: Cell, code: float) -> bool:
        value = self._around(cell, (1, 1))[1][0, 0]
        return bool(np.isfinite(value) and value != code)

    def near_edge_of(self, code: float) -> list[np.ndarray]:
        """Windows in which cells of this value meet others. In a large grid, the edge is found by halving."""
        windows = [window for _, window in self._windows]
        if self.whole:
            return windows
        inside = [cell for each in self._windows for cell in _first(each, each[1] == code)]
        others = [
            cell for each in self._windows for cell in _first(each, np.isfinite(each[1]) & (each[1] != code))
        ]
        lattice = product(*(np.linspace(0, end - 1, 7).astype(int).tolist() for end in self._shape))
        outside = others[-1] if others else next((at for at in lattice if self._is_other(at, code)), None)
        if outside is None:
            return windows
        for near in inside:
            far = outside
            while max(abs(near[0] - far[0]), abs(near[1] - far[1])) > _EDGE_CELLS // 4:
                middle = (near[0] + far[0]) // 2, (near[1] + far[1]) // 2
                near, far = (near, middle) if self._is_other(middle, code) else (middle, far)
            windows.append(self._around(near, (_EDGE_CELLS, _EDGE_CELLS))[1])
        return windows


def _first(window: tuple[Cell, np.ndarray], mask: np.ndarray) -> list[Cell]:
    (top, left), _ = window
    return [(top + row, left + column) for row, column in np.argwhere(mask)[:1].tolist()]


def ends_of(kind: np.dtype) -> tuple[int, ...]:
    """The ends of an integer's range, but for 0."""
    return tuple(filter(None, (np.iinfo(kind).min, np.iinfo(kind).max))) if kind.kind in "iu" else ()


def fill_codes(kind: np.dtype, quantity: Quantity) -> list[float]:
    """The stored values that might mean no data in such a grid. A depth of 0 or less is dry in any case."""
    low = LOW_FILLS if quantity in ("level", "ground") else ()
    return list(dict.fromkeys((*ends_of(kind), *low, *(() if quantity == "time" else HIGH_FILLS))))


def is_fill(sample: Sample, kind: np.dtype, quantity: Quantity, step: float, code: float) -> bool:
    """Whether the grid meets this value only at a cliff. Real ground and water come to any level gently."""
    if code not in sample.distinct:
        return False
    windows = sample.near_edge_of(code)
    edge = np.concatenate([_beside(window, code) for window in windows])
    if code in ends_of(kind):
        return not len(edge) or np.mean(abs(edge - code) >= _END_CLIFF_COUNTS) >= _CLIFF_SHARE
    if code > 0:
        height, cliff = code - edge, HIGH_CLIFF
    else:
        levels = np.unique(np.concatenate([window[np.isfinite(window)] for window in windows]))
        drawn = quantity == "ground" and len(levels) <= FEW_LEVELS
        height, cliff = edge - code, _DRAWN_CLIFF if drawn else LOW_CLIFF
    return len(edge) > 0 and np.mean(height * step >= cliff) >= _CLIFF_SHARE


def _beside(window: np.ndarray, code: float) -> np.ndarray:
    """The other values that share a side with a cell of this value."""
    held = np.pad(window == code, 1)
    touching = held[:-2, 1:-1] | held[2:, 1:-1] | held[1:-1, :-2] | held[1:-1, 2:]
    return window[touching & (window != code) & (window > -GREATEST_VALUE) & (window < 1e9)].astype(float)


def fill_warning(source: Path | InMemory, code: float) -> StudyWarning:
    message = (
        f"{source.name} has cells of exactly {code:g} that it does not declare as no-data. The rest of the grid meets "
        f"them only at a cliff, so they were read as empty. Set its no-data value to {code:g} to confirm this."
    )
    return StudyWarning("fill_value", message)


def refuse_unreal(source: Path | InMemory, sample: Sample, metres: np.ndarray) -> None:
    """`metres` are the sample's distinct values. A few out of range are no-data codes; many are a fault."""
    size = abs(sample.values)
    if len(size) and np.mean((size > 0) & (size < np.finfo(np.float32).tiny)) > _UNREAL_SHARE:
        raise InputError(
            f"{source} holds numbers such as {size[size > 0].min():.3g}, so its header probably gives the wrong byte "
            "order or number type. Export it again, as a GeoTIFF."
        )
    huge = metres[(metres > GREATEST_VALUE) & (metres < 1e8)]
    if len(huge) >= max(5, _UNREAL_SHARE * len(metres)):
        raise InputError(
            f"{source} has values from {huge.min():,.0f} to {huge.max():,.0f}, too large to be metres. If they are "
            "millimetres or centimetres, state that unit in the file, or convert it to metres."
        )


def whole_number_warnings(
    source: Path | InMemory, quantity: Quantity, step: float, distinct: np.ndarray, whole: bool
) -> list[StudyWarning]:
    """For a grid of integers. `distinct` are its sample's values, and `whole` says that the sample is all of it."""
    if quantity == "time" or step < _COARSE_STEP:
        return []
    height = quantity in ("level", "ground")
    found = distinct[(distinct > (-990 if height else 0)) & (distinct != 9999)]
    # One or two whole levels were drawn so, not rounded; and a grid with no water has nothing to round.
    if whole and len(found) < (3 if height else 1):
        return []
    span = f", such as {found.max():g}" if len(found) else ""
    message = (
        f"{source.name} holds only whole numbers{span}, with no scale and no small unit, so they were read in steps "
        f"of {step:g} m. That cannot decide a rule of 0.3 m; and if they are centimetres, classes or a wet/dry mask, "
        "the result is wrong. Export the values with their decimals, or state the unit in the file."
    )
    weight = Weight.OPEN if quantity in ("depth", "level") else Weight.RATING
    return [StudyWarning("whole_numbers", message, weight=weight)]
