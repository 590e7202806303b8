"""Where every grid passes, from a file or from memory: its stored values become one quantity in metres."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from affine import Affine

from geofia.account import Account
from geofia.crs import crs_of, crs_that_fits
from geofia.errors import InputError
from geofia.readers.grids import realism
from geofia.readers.grids.sparse import Filled, Window
from geofia.readers.grids.units import GREATEST_VALUE, Quantity, any_quantity, to_metric, unit_factor
from geofia.sources import Grid, GridField, apply
from geofia.study.in_memory import InMemory
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

MOST_CELLS = 20_000_000_000
MOST_ACROSS = 1_000_000
_NAN = np.float32("nan")


class Raster(NamedTuple):
    field: GridField
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...]
    account: tuple[Account, ...] = ()


@dataclass(frozen=True, eq=False)
class Band:
    """A grid as it is stored, and what it states about itself."""

    source: Path | InMemory
    transform: Affine
    shape: tuple[int, int]  # Rows and columns.
    crs: Any
    read: Window  # Gives a new float32 array, NaN where a mask hides the cell.
    kind: np.dtype
    no_data: tuple[float, ...] = ()
    unit: str = ""
    height_unit: str = ""  # That of its CRS's vertical axis.
    scale: float = 1.0
    offset: float = 0.0
    block: tuple[int, int] = (256, 256)
    seekable: bool = True  # Any row is as quick to reach as the first.
    # Given a test of whether a window holds nothing, makes the field's `filled`.
    filled: Callable[[Callable[[slice, slice], bool]], Filled] | None = None
    files: tuple[Path, ...] = ()
    account: tuple[Account, ...] = ()


def check_size(source: Path | InMemory, height: int, width: int) -> None:
    if width * height > MOST_CELLS or max(height, width) > MOST_ACROSS:
        raise InputError(
            f"{source} has {width:,} x {height:,} cells. The limit is {MOST_CELLS:,} cells, "
            f"and {MOST_ACROSS:,} on a side. Clip it to the valley."
        )


def as_raster(band: Band, settings: Settings, quantity: Quantity | None) -> Raster:
    """The band as a field. With no quantity it is only to be described, and need not make sense."""
    height, width = band.shape
    x, y = apply(band.transform, np.array([0, 0, width, width]), np.array([0, height, 0, height]))
    if not (np.isfinite([x, y]).all() and np.isfinite([band.scale, band.offset]).all() and band.scale):
        raise InputError(
            f"{band.source} has a position, scale or offset that cannot be used. Export it again."
        )
    warnings: tuple[StudyWarning, ...]
    if quantity is None:
        crs, warnings = crs_of(band.source, band.crs, settings.fallback_crs), ()
        values = _Values(band, _no_data(band), *any_quantity(band.unit or band.height_unit))
    else:
        bounds = x.min(), y.min(), x.max(), y.max()
        crs, of_crs = crs_that_fits(band.source, band.crs, settings.fallback_crs, bounds)
        unit = band.unit or ("" if quantity == "time" else band.height_unit)
        factor, of_unit = unit_factor(band.source, unit, quantity, settings, crs)
        values, of_values = _tested(_Values(band, _no_data(band), quantity, factor))
        warnings = (*of_crs, *of_unit, *of_values)
    grid = Grid(band.transform, width, height, crs)
    filled = band.filled(values.hold_nothing) if band.filled else None
    field = GridField(str(band.source), grid, values.read, band.block, filled)
    return Raster(field, band.files, warnings, band.account)


def _no_data(band: Band) -> tuple[float, ...]:
    """The declared codes, and the ends of a wide integer's range, which are never measurements."""
    ends = [end for end in realism.ends_of(band.kind) if abs(end) > GREATEST_VALUE]
    return tuple(code for code in {*band.no_data, *ends} if abs(code) < 1e38)


@dataclass(frozen=True, eq=False)
class _Values:
    band: Band
    codes: tuple[float, ...]
    quantity: Quantity
    factor: float  # To metres or minutes.

    def stored(self, rows: slice, columns: slice) -> np.ndarray:
        values = self.band.read(rows, columns)
        for code in self.codes:
            np.copyto(values, _NAN, where=values == np.float32(code))
        return values

    def read(self, rows: slice, columns: slice) -> np.ndarray:
        values, scale, offset = self.stored(rows, columns), self.band.scale, self.band.offset
        if (scale, offset) != (1, 0):
            values = values.astype(float) * scale + offset
        return to_metric(values, self.quantity, self.factor)

    def hold_nothing(self, rows: slice, columns: slice) -> bool:
        values = self.read(rows, columns)
        return not (values > 0 if self.quantity == "depth" else ~np.isnan(values)).any()


def _tested(values: _Values) -> tuple[_Values, list[StudyWarning]]:
    """Test that a sample of the grid could be real, and take its fill values for no data."""
    band = values.band
    sample = realism.Sample(values.stored, band.shape, band.seekable)
    step = abs(band.scale) * values.factor  # Metres for each 1 that is stored.
    test = partial(realism.is_fill, sample, band.kind, values.quantity, step)
    fills = [code for code in realism.fill_codes(band.kind, values.quantity) if test(code)]
    real = np.setdiff1d(sample.distinct, fills)
    if values.quantity != "time":
        realism.refuse_unreal(band.source, sample, (real * band.scale + band.offset) * values.factor)
    warnings = [realism.fill_warning(band.source, code) for code in fills]
    if band.kind.kind in "iub":
        warnings += realism.whole_number_warnings(band.source, values.quantity, step, real, sample.whole)
    return replace(values, codes=(*values.codes, *fills)), warnings
