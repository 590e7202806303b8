"""A study's water and ground, for the outputs to draw. Nothing is read until a picture is asked for."""

from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from enum import StrEnum, auto
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.timing import from_failure, time_origin
from geofia.guideline.hazard import hazard_class
from geofia.guideline.thresholds import RISE_MM
from geofia.readers.grids.handles import reading
from geofia.sampling import pictures
from geofia.sampling.pictures import Bounds, Picture, fitted
from geofia.sampling.steps import rise_field
from geofia.sampling.water import NAN
from geofia.sources import Grid, Run, Terrain
from geofia.study.model import Scenario, Study

MOST_CELLS = 4_000_000
_COARSEST = 1.5  # A picture serves a map whose pixels are up to this many times finer than its cells.

# Gives what `make` gives, perhaps from an earlier run: (the runs that it is drawn from, what it is, make).
Kept = Callable[[Sequence[Run], str, Callable[[], bytes]], bytes]


class Surface(StrEnum):
    """What can be drawn. All but the first two are of the failure run, and times are minutes from the failure."""

    GROUND = auto()
    NO_FAILURE_DEPTH = auto()
    DEPTH = auto()
    SPEED = auto()
    DV = auto()
    PEAK_PRODUCT = auto()  # Peak depth x peak speed, where the model gave no DV.
    PEAK_MINUTES = auto()
    RISE = auto()
    HAZARD = auto()  # 1 to 6.
    RISE_MINUTES = auto()
    ARRIVAL_MINUTES = auto()  # On ground that is dry without failure, where no steps give RISE_MINUTES.


DEPTHS = (Surface.DEPTH, Surface.NO_FAILURE_DEPTH)


class _Runs(NamedTuple):
    failure: Run
    no_failure: Run | None
    scenario: Scenario

    @property
    def surfaces(self) -> set[Surface]:
        failure, before = self.failure, self.no_failure
        given = {
            Surface.DEPTH: True,
            Surface.NO_FAILURE_DEPTH: before,
            Surface.SPEED: failure.speed,
            Surface.DV: failure.dv,
            Surface.PEAK_PRODUCT: failure.speed and not failure.dv,
            Surface.PEAK_MINUTES: failure.peak_time,
            Surface.RISE: before,
            Surface.HAZARD: failure.speed or failure.dv,
            Surface.RISE_MINUTES: failure.series
            and (not before or (before.series and before.series.lattice.same(failure.series.lattice))),
            Surface.ARRIVAL_MINUTES: failure.arrival,
        }
        return {surface for surface, source in given.items() if source}


def bounds_of(frames: Iterable[gpd.GeoDataFrame]) -> Bounds | None:
    boxes = np.vstack([np.empty((0, 4)), *(shapely.bounds(frame.geometry.to_numpy()) for frame in frames)])
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    if not len(boxes):
        return None
    return (
        float(boxes[:, 0].min()),
        float(boxes[:, 1].min()),
        float(boxes[:, 2].max()),
        float(boxes[:, 3].max()),
    )


class Surfaces:
    """Pictures of the scenarios that the outputs show: depth for each, and everything for the critical one.

    Each is made once, and kept compressed. A pickle holds them all and no runs, so that it needs no files.
    """

    def __init__(
        self,
        runs: dict[str, _Runs],
        terrain: Terrain | None,
        crs: CRS,
        critical: str,
        around: Sequence[gpd.GeoDataFrame],
        kept: Kept | None,
    ) -> None:
        self._runs, self._terrain, self._crs, self._around, self._kept = runs, terrain, crs, around, kept
        self._critical = critical
        self.origins = {name: time_origin(each.scenario) for name, each in runs.items()}
        self._offered = {("", Surface.GROUND)} if terrain else set()
        for name, each in runs.items():
            wanted = Surface if name == critical else (*DEPTHS, Surface.RISE_MINUTES, Surface.ARRIVAL_MINUTES)
            self._offered |= {(name, surface) for surface in each.surfaces.intersection(wanted)}
        self._packed: dict[tuple[str, Surface], tuple[Grid, bytes]] = {}

    def has(self, surface: Surface, scenario: str = "") -> bool:
        return (scenario, surface) in self._offered

    @cached_property
    def models(self) -> dict[str, Grid]:
        """By scenario, and "" for the ground: a north-up grid that holds it at about its own detail."""
        grids = {
            name: pictures.north_up(each.failure, self._terrain, self._crs)
            for name, each in self._runs.items()
        }
        if self._terrain:
            ground = self._terrain.ground.lattice
            grids[""] = pictures.covering(ground, self._crs, None, ground)
        return grids

    @cached_property
    def bounds(self) -> Bounds:
        """Around what the floods reach; where they reach nothing, the critical scenario's model."""
        return bounds_of(self._around) or self.models[self._critical].outline.bounds

    def picture(self, surface: Surface, scenario: str = "", pixels: Grid | None = None) -> Picture:
        """All of it; or, where that is too coarse for a map's `pixels` and the model is finer, that part of it."""
        if pixels is not None and self._runs:
            cell = self._grid(scenario).transform.a
            finer = fitted(self.models[scenario], pixels.outline.bounds, pixels.width * pixels.height)
            if cell > _COARSEST * max(pixels.transform.a, finer.transform.a):
                return Picture.unpacked(finer, self._made(surface, scenario, finer))
        return Picture.unpacked(*self._whole(surface, scenario))

    def depths_only(self, scenarios: Collection[str] | None = None) -> "Surfaces":
        """A copy that is quicker to pickle: the ground and depths of these scenarios, or of all."""
        fewer = copy(self)
        fewer._offered = {
            (name, surface)
            for name, surface in self._offered
            if surface in (Surface.GROUND, *DEPTHS)
            and (scenarios is None or name in scenarios or (scenarios and not name))
        }
        return fewer

    def __copy__(self) -> "Surfaces":
        same = object.__new__(Surfaces)
        same.__dict__.update(self.__dict__)
        return same

    def __getstate__(self) -> dict[str, Any]:
        packed = {(name, surface): self._whole(surface, name) for name, surface in self._offered}
        made = {"_packed": packed, "models": self.models, "bounds": self.bounds}
        return self.__dict__ | made | {"_runs": {}, "_terrain": None, "_kept": None, "_around": ()}

    def _grid(self, scenario: str) -> Grid:
        """A model too large to draw whole is cut to a square twice as wide as what the floods reach."""
        model = self.models[scenario]
        if model.width * model.height <= MOST_CELLS:
            return model
        west, south, east, north = self.bounds
        x, y = (west + east) / 2, (south + north) / 2
        reach = max(east - west, north - south, MOST_CELLS**0.5 / 2 * model.transform.a)
        return fitted(model, (x - reach, y - reach, x + reach, y + reach), MOST_CELLS)

    def _whole(self, surface: Surface, scenario: str) -> tuple[Grid, bytes]:
        if (scenario, surface) not in self._packed:
            grid = self._grid(scenario)
            self._packed[scenario, surface] = grid, self._made(surface, scenario, grid)
        return self._packed[scenario, surface]

    def _made(self, surface: Surface, scenario: str, grid: Grid) -> bytes:
        def make() -> bytes:
            with reading():
                return Picture(grid, self._values(surface, scenario, grid)).packed()

        if self._kept is None:
            return make()
        failure, before, given = self._runs.get(scenario, (None, None, None))
        start = given.failure_time if given else None
        sources = {Surface.NO_FAILURE_DEPTH: [before], Surface.DEPTH: [failure]}.get(
            surface, [failure, before]
        )
        what = f"{surface} {start} {tuple(grid.transform)[:6]} {grid.width} {grid.height} {grid.crs.to_wkt()}"
        return self._kept([run for run in sources if run], what, make)

    def _values(self, surface: Surface, scenario: str, grid: Grid) -> np.ndarray:
        terrain = self._terrain
        if surface == Surface.GROUND:
            assert terrain is not None
            return pictures.field_picture(terrain.ground, grid).values
        failure, before, given = self._runs[scenario]

        def other(surface: Surface) -> np.ndarray:
            if not self.has(surface, scenario):
                return np.full((grid.height, grid.width), NAN)
            if grid.same(self._grid(scenario)):
                return self.picture(surface, scenario).values
            return self._values(surface, scenario, grid)

        def where_wet(field: Any) -> np.ndarray:
            return np.where(np.isnan(other(Surface.DEPTH)), NAN, pictures.field_picture(field, grid).values)

        match surface:
            case Surface.DEPTH:
                return pictures.depth_picture(failure, terrain, grid).values
            case Surface.NO_FAILURE_DEPTH if before:
                return pictures.depth_picture(before, terrain, grid).values
            case Surface.RISE if before:
                return pictures.rise_picture(failure, before, terrain, grid).values
            case Surface.SPEED:
                return where_wet(failure.speed)
            case Surface.DV:
                return where_wet(failure.dv)
            case Surface.PEAK_PRODUCT:
                return (other(Surface.DEPTH) * other(Surface.SPEED)).round(3)
            case Surface.HAZARD:
                dv = other(Surface.DV if failure.dv else Surface.PEAK_PRODUCT)
                return _hazard(other(Surface.DEPTH), dv, other(Surface.SPEED))
            case Surface.PEAK_MINUTES:
                return from_failure(where_wet(failure.peak_time), given)
            case Surface.RISE_MINUTES:
                return from_failure(where_wet(rise_field(RISE_MM / 1000, failure, before, terrain)), given)
            case Surface.ARRIVAL_MINUTES:
                return np.where(
                    np.isnan(other(Surface.NO_FAILURE_DEPTH)),
                    from_failure(where_wet(failure.arrival), given),
                    NAN,
                )
        raise KeyError((scenario, surface))


def _hazard(depth: np.ndarray, dv: np.ndarray, speed: np.ndarray) -> np.ndarray:
    classes, wet = np.full(depth.shape, NAN), depth > 0
    classes[wet] = hazard_class(depth[wet], dv[wet], speed[wet])
    return classes


def surfaces_of(
    study: Study,
    pairs: Sequence[tuple[Run, Run | None]],
    terrain: Terrain | None,
    crs: CRS,
    *,
    shown: Collection[str] | None = None,
    critical: str | None = None,
    around: Sequence[gpd.GeoDataFrame] = (),
    kept: Kept | None = None,
) -> Surfaces:
    """`pairs` are the runs of each scenario, and `around` the layers of what they reach."""
    runs = {
        scenario.name: _Runs(*pair, scenario)
        for scenario, pair in zip(study.scenarios, pairs, strict=True)
        if shown is None or scenario.name in shown or scenario.name == critical
    }
    return Surfaces(runs, terrain, crs, critical or next(iter(runs)), around, kept)
