"""A run that is a set of grids, one a quantity."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geofia.errors import Problems
from geofia.readers.floods.units import QUANTITY_OF
from geofia.readers.grids.band import Raster
from geofia.readers.grids.mosaic import read_tiles
from geofia.sources import Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# The depth at which a road is cut for small vehicles, and a house is flooded; and how near is near enough.
HAZARD_DEPTH, _NEAR = 0.3, 0.01


class GridSet(NamedTuple):
    """The tiles of each of Run's fields, and what was assumed in choosing them."""

    tiles: Mapping[str, Sequence[Path]]
    warnings: Sequence[StudyWarning] = ()


def read_grid_set(grids: GridSet, settings: Settings) -> Run:
    problems, rasters = Problems(), {}
    for key, tiles in grids.tiles.items():
        with problems.collect():
            rasters[key] = read_tiles([tiles], settings, QUANTITY_OF[key])
    problems.raise_any()
    return run_of_rasters(rasters, grids.warnings)


def run_of_rasters(rasters: Mapping[str, Raster], warnings: Sequence[StudyWarning] = ()) -> Run:
    fields: dict[str, Any] = {key: raster.field for key, raster in rasters.items()}
    return Run(
        **fields,
        files=tuple(dict.fromkeys(file for raster in rasters.values() for file in raster.files)),
        account=tuple(each for raster in rasters.values() for each in raster.account),
        warnings=(*warnings, *(warning for raster in rasters.values() for warning in raster.warnings)),
    )


def best_cutoff(cutoffs: Iterable[float]) -> float:
    """Of the depths in metres at which a model timed the water: the nearest that errs long and early."""
    known = sorted(cutoffs)
    return max((depth for depth in known if depth <= HAZARD_DEPTH + _NEAR), default=known[0])


def cutoff_warnings(duration: Path, cutoff: float) -> list[StudyWarning]:
    if abs(cutoff - HAZARD_DEPTH) <= _NEAR:
        return []
    message = (
        f"{duration.name} times the water above {cutoff:.2f} m, not {HAZARD_DEPTH:g} m, so hazard minutes measured "
        f"from it are too {'short' if cutoff > HAZARD_DEPTH else 'long'}."
    )
    return [StudyWarning("duration_cutoff", message)]
