"""What a run moved, against the results that it replaces."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from geofia.changes.causes import compare
from geofia.changes.sides import Side, read_side
from geofia.changes.words import what_moved
from geofia.errors import InputError
from geofia.readers.stored import read_results

MOST_PLACES = 20_000  # With more, finding the causes would slow the rerun.


class Earlier:
    """Made before the folder is written. Earlier results that cannot be read are only passed over."""

    def __init__(self, folder: Path, par: float, places: int) -> None:
        self._folder = folder
        self._summary: dict[str, Any] | None = None
        self._side: Side | None = None
        with suppress(InputError, KeyError, OSError):
            results = read_results(folder)
            self._summary = results.summary
            if results.summary["par"] != par and places <= MOST_PLACES:
                self._side = read_side(results)

    def moved(self) -> str:
        """One line; "" after a first run."""
        if self._summary is None:
            return ""
        results, changes = read_results(self._folder), None
        with suppress(InputError):
            changes = compare(self._side, read_side(results)) if self._side else None
        return what_moved(self._summary, results.summary, changes)
