"""What was sampled from each run is kept for the next run of the study, under a key made of its sources.

Every key holds GeoFIA's own code, the content of the runs' and the terrain's files, and the settings by which
they are read. The caller adds whatever else bears on the thing kept.
"""

import os
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

import geofia
from geofia.sampling.store import Arrays, Store, digest
from geofia.sources import Run

if TYPE_CHECKING:
    from geofia.assessment.checksums import Checksums

# The code that what is kept passes through, so that a change made to it without a new version is noticed too.
_CODE = ("*.py", "assessment/**/*.py", "guideline/*.py", "readers/**/*.py", "sampling/**/*.py")


@cache
def _program() -> str:
    import pyproj
    import rasterio

    home = Path(geofia.__file__).parent
    code = [np.frombuffer(path.read_bytes(), np.uint8) for each in _CODE for path in sorted(home.glob(each))]
    libraries = rasterio.__gdal_version__, pyproj.proj_version_str, shapely.geos_version, np.__version__
    return digest(geofia.__version__, *libraries, *code)


def fingerprints(geometry: np.ndarray) -> np.ndarray:
    """A number for each geometry that changes with its coordinates."""
    shapes = shapely.to_wkb(geometry)
    shapes[shapely.is_missing(geometry)] = b""
    return pd.util.hash_array(shapes, categorize=False)


class Reruns:
    """With no folder, nothing is kept. Nor is anything of a run that was not read from files."""

    def __init__(self, folder: Path | None = None, checksums: "Checksums | None" = None) -> None:
        self._store = Store(folder) if folder and checksums else None
        self._checksums = checksums
        # A first run need not wait for checksums.
        self._has_any = folder is not None and os.path.isdir(folder)
        self._made: dict[tuple[object, ...], Arrays] = {}

    @property
    def in_use(self) -> bool:
        return self._store is not None

    def _key(self, runs: Sequence[Run], what: Sequence[object]) -> str | None:
        sources = self._checksums.of_sources(runs) if self._store and self._checksums else None
        return digest(_program(), sources, *what) if sources else None

    def load(self, runs: Sequence[Run], what: Sequence[object]) -> Arrays | None:
        key = self._key(runs, what) if self._has_any else None
        return self._store.load(key) if key and self._store else None

    def save(self, runs: Sequence[Run], what: Sequence[object], arrays: Arrays) -> None:
        key = self._key(runs, what)
        # A model that is still writing would leave its new water under the checksum of the old.
        if key and self._store and self._checksums and self._checksums.unchanged(runs):
            self._store.save(key, arrays)

    def _recalled(self, runs: Sequence[Run], what: Sequence[object], make: Callable[[], Arrays]) -> Arrays:
        arrays = self.load(runs, what)
        if arrays is None:
            self.save(runs, what, arrays := make())
        return arrays

    def arrays(self, runs: Sequence[Run], what: Sequence[object], make: Callable[[], Arrays]) -> Arrays:
        """Small arrays, which are made once in a run even with no folder. The caller must not change them."""
        name = *runs, digest(*what)
        if name not in self._made:
            self._made[name] = self._recalled(runs, what, make)
        return self._made[name]

    def kept(self, runs: Sequence[Run], what: str, make: Callable[[], bytes]) -> bytes:
        """Such as a picture of these runs; or with none, of the terrain."""
        return self._recalled(runs, [what], lambda: {"bytes": np.frombuffer(make(), np.uint8)})[
            "bytes"
        ].tobytes()

    def trim(self) -> None:
        if self._store:
            self._store.trim()


class KeptRows:
    """Arrays with a value for each place. Those kept for an unchanged geometry need not be sampled again."""

    def __init__(
        self, reruns: Reruns, runs: Sequence[Run], what: Sequence[object], prints: np.ndarray
    ) -> None:
        self._reruns, self._runs, self._what, self._prints = reruns, runs, what, prints
        self._known: Arrays = {}
        self.missing = np.ones(len(prints), bool)
        if (kept := reruns.load(runs, what)) and len(old := kept.pop("prints")):
            if np.array_equal(old, prints):
                row = np.arange(len(old))
            else:
                order = np.argsort(old)
                row = order.take(np.searchsorted(old, prints, sorter=order), mode="clip")
            self.missing = old[row] != prints
            self._known = {name: values[row] for name, values in _unpacked(kept).items()}

    def completed(self, sampled: Arrays | None) -> Arrays:
        """With what was sampled at the missing places, if there are any."""
        if sampled is None:
            return self._known
        for name, values in self._known.items():
            values[self.missing] = sampled[name]
        whole = self._known or sampled
        if self._reruns.in_use:
            self._reruns.save(self._runs, self._what, _packed(whole) | {"prints": self._prints})
        return whole


def _packed(arrays: Arrays) -> Arrays:
    """Without the numbers of places that have none: most places are dry."""
    numbers = {name: values for name, values in arrays.items() if values.dtype.kind == "f"}
    some = ~np.logical_and.reduce([np.isnan(values) for values in numbers.values()])
    return arrays | {name: values[some] for name, values in numbers.items()} | {"some": some}


def _unpacked(arrays: Arrays) -> Arrays:
    some = arrays.pop("some")
    for name, values in arrays.items():
        if values.dtype.kind == "f":
            arrays[name] = np.full(len(some), np.nan, values.dtype)
            arrays[name][some] = values
    return arrays
