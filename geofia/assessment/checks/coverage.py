"""Stops a study whose inputs do not lie on the same ground: it would find no one at risk, in silence."""

from collections.abc import Iterable, Mapping
from itertools import compress
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.measure import MeasuredPair
from geofia.assessment.places import Plinths
from geofia.crs import move_geometry
from geofia.errors import Problems
from geofia.sources import Features, Field, Lattice, Run, Terrain
from geofia.study.model import RunGrids, Study


def extent_of(features: Features) -> shapely.Polygon:
    return shapely.box(*features.frame.total_bounds)


def _meet(first: shapely.Geometry, first_crs: CRS, second: Lattice) -> bool:
    """Whether two extents overlap. A state's extent may not project onto a valley, so both ways are tried."""
    ways = ((first, first_crs, second.outline, second.crs), (second.outline, second.crs, first, first_crs))
    for shape, source, other, target in ways:
        bounds = shapely.bounds(
            move_geometry(shapely.multipoints(shapely.get_coordinates(shape)), source, target)
        )
        if abs(bounds).max() < 1e12 and shapely.box(*bounds).intersects(other):
            return True
    return False


def _overlap(first: Field, second: Field) -> bool:
    return first.lattice.same(second.lattice) or _meet(
        first.lattice.outline, first.lattice.crs, second.lattice
    )


def _astray(floods: list[Field], has_places: list[bool]) -> list[Field]:
    """The floods with no place in them. A small one that lies on a flood with places is in the right valley."""
    sound = list(compress(floods, has_places))
    return [each for each in floods if not any(_overlap(each, other) for other in sound)]


def _misses_every_place(study: Study, places: Features, field: Field) -> str:
    def span(bounds: Iterable[float], crs: CRS) -> str:
        left, bottom, right, top = (f"{bound:.8g}" for bound in bounds)
        return f"x {left} to {right} and y {bottom} to {top} in {crs.name}"

    return (
        f"{field.name} covers none of the places in {study.buildings.path.name}, so a CRS is probably wrong. "
        f"It spans {span(field.lattice.outline.bounds, field.lattice.crs)}; the places span "
        f"{span(places.frame.total_bounds, places.frame.crs)}. Check each file's CRS, and crs under [study]."
    )


def check_extents(
    study: Study,
    places: Features,
    terrain: Terrain | None,
    runs: Mapping[RunGrids | Path, Run],
    problems: Problems,
) -> None:
    """From the files' headers alone, before any grid is decoded."""
    extent, crs = extent_of(places), places.frame.crs
    floods = [runs[each.failure].water for each in study.scenarios if each.failure and each.failure in runs]
    astray = _astray(floods, [_meet(extent, crs, each.lattice) for each in floods])
    if terrain and not _meet(extent, crs, terrain.ground.lattice):
        astray.append(terrain.ground)
    for each in astray:
        problems.add(_misses_every_place(study, places, each))
    # A run's other grids, and its no-failure run, must lie on the same ground.
    for scenario in study.scenarios:
        own = [runs[spec] for spec in (scenario.failure, scenario.no_failure) if spec and spec in runs]
        for each in (each for run in own for each in run.fields):
            water = own[0].water
            if not _overlap(each, water):
                problems.add(
                    f"scenario '{scenario.name}': {each.name} does not overlap {water.name}. "
                    "Check that both are of this valley, and each file's CRS."
                )


def check_measured(
    study: Study, features: Features, terrain: Terrain | None, plinths: Plinths, measured: list[MeasuredPair]
) -> None:
    """Stop where nothing at all could be assessed."""
    problems = Problems()
    if terrain and np.isnan(plinths.ground).all():
        problems.add(f"terrain: {_misses_every_place(study, features, terrain.ground)}")
    modelled = [pair.failure for pair in measured if pair.failure.run.extent is None]
    for each in _astray(
        [one.run.water for one in modelled], [bool(one.places.covered.any()) for one in modelled]
    ):
        problems.add(_misses_every_place(study, features, each))
    for scenario, pair in zip(study.scenarios, measured, strict=True):
        run = pair.failure.run
        if not (run.depth or run.ground or terrain or plinths.surveyed.any()):
            problems.add(
                f"scenario '{scenario.name}': {run.water.name} gives water levels, but there is no ground to measure "
                "depths from. Add [terrain], the run's depth or ground grid, or a plinth for each place."
            )
    problems.raise_any()
