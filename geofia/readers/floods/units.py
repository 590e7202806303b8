"""The units of the quantities in one model result."""

from pathlib import Path

import numpy as np
from pyproj import CRS

from geofia.readers.grids.units import Quantity, to_metric, unit_factor
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

QUANTITY_OF: dict[str, Quantity] = {
    "level": "level",
    "depth": "depth",
    "speed": "speed",
    "dv": "dv",
    "ground": "ground",
    "duration": "time",
    "arrival": "time",
    "peak_time": "time",
}


class Units:
    """Notes the unit that each of a file's items states, and converts its values."""

    def __init__(self, path: Path, settings: Settings, crs: CRS) -> None:
        self._file = path, settings, crs
        self._items: dict[object, tuple[Quantity, float]] = {}
        self.warnings: list[StudyWarning] = []

    def note(self, item: object, key: str, unit: str = "") -> float:
        """`key` is the field of Run that the item holds. A unit that is not understood raises InputError."""
        path, settings, crs = self._file
        factor, warnings = unit_factor(path, unit, QUANTITY_OF[key], settings, crs)
        self._items[item] = QUANTITY_OF[key], factor
        self.warnings += warnings
        return factor

    def metric(self, item: object, values: np.ndarray) -> np.ndarray:
        """In metres and minutes, with NaN for no-data codes. `values` may be changed."""
        quantity, factor = self._items[item]
        return to_metric(values, quantity, factor)
