"""Water against time. A run's steps are streamed, so memory does not grow with their number."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from geofia.progress import track
from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.points import values_at
from geofia.sampling.sweep import patches
from geofia.sampling.water import ground_field
from geofia.sources import Field, Grid, GridField, MeshField, Run, Series, Step, Terrain

# A value this near a mark has reached it, since the rules compare whole thousandths.
HALF_THOUSANDTH = 0.000500001


class Stage(NamedTuple):
    """Water at some spots at one time. NaN where it is dry, or cannot be had."""

    minutes: float
    level: np.ndarray
    depth: np.ndarray


def tracked(series: Series, steps: Iterable[Step]) -> Iterator[Step]:
    return track("Following the water through time", steps, len(series.minutes))


def cell_stages(run: Run, terrain: Terrain | None, cells: np.ndarray) -> Iterator[Stage]:
    """At sorted, distinct cells of the run's series."""
    series, bed = run.series, None
    assert series is not None
    for step in tracked(series, series.steps(cells, ("level", "depth"))):
        level, depth = step.level.astype(float), step.depth.astype(float)
        if (np.isnan(level) != np.isnan(depth)).any():
            bed = _bed(run, terrain, *series.lattice.centres(cells)) if bed is None else bed
            level, depth = (
                np.where(np.isnan(level), depth + bed, level),
                np.where(np.isnan(depth), level - bed, depth),
            )
        dry = depth <= 0
        level[dry], depth[dry] = np.nan, np.nan
        yield Stage(step.minutes, level, depth)


def _bed(run: Run, terrain: Terrain | None, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    assert run.series is not None
    crs, ground = run.series.lattice.crs, ground_field(run, terrain)
    if run.level and run.depth:
        return values_at(run.level, x, y, crs).astype(float) - values_at(run.depth, x, y, crs)
    return values_at(ground, x, y, crs).astype(float) if ground else np.full(len(x), np.nan)


def place_stages(run: Run, terrain: Terrain | None, footprints: Footprints) -> Iterator[Stage]:
    """At each step, the highest in each footprint's wet inner cells; or with none wet, in its zone cells."""
    assert run.series is not None
    found = [(patch.first, footprints.cells(patch)) for patch in patches(run.series.lattice)]
    every = np.concatenate([each.cells + first for first, each in found])
    owners, counts = (
        np.concatenate([getattr(each, name) for _, each in found]) for name in ("owners", "counts")
    )
    cells, index = np.unique(every, return_inverse=True)
    starts = np.cumsum(counts) - counts

    def highest(values: np.ndarray) -> np.ndarray:
        by_owner = np.full(2 * footprints.size, np.nan)
        np.fmax.at(by_owner, owners, np.fmax.reduceat(values[index], starts))
        inner, adjoining = by_owner.reshape(2, -1)
        return np.asarray(np.where(np.isnan(inner), adjoining, inner))

    if not len(cells):
        nothing = np.full(footprints.size, np.nan)
        yield from (Stage(float(minutes), nothing, nothing) for minutes in run.series.minutes)
        return
    for minutes, level, depth in cell_stages(run, terrain, cells):
        yield Stage(minutes, highest(level), highest(depth))


def share_to(mark: np.ndarray | float, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """How far through a step a value that moves steadily reaches the mark. NaN if it ends below."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(
            before >= mark - HALF_THOUSANDTH, 0, np.clip((mark - before) / (after - before), 0, 1)
        )
    return np.where(after >= mark - HALF_THOUSANDTH, share, np.nan)


Heights = Iterator[tuple[float, np.ndarray]]  # At each step: its minutes, and the water's heights.


def at_times(heights: Heights, times: np.ndarray) -> Iterator[np.ndarray]:
    """The heights at other times, which are in order. Before the first step and after the last, they stay level."""
    before = after = next(heights)
    for now in times:
        while after[0] < now and (later := next(heights, None)):
            before, after = after, later
        share = np.clip((now - before[0]) / (after[0] - before[0]), 0, 1) if after[0] > before[0] else 1
        yield before[1] + share * (after[1] - before[1])


def first_reaching(mark: float, heights: Heights, size: int) -> np.ndarray:
    """When each height first reaches the mark, interpolated between steps. NaN for never."""
    minutes, earlier = np.full(size, np.nan), None
    for now, height in heights:
        then, before = earlier or (now, height)
        minutes = np.where(np.isnan(minutes), then + share_to(mark, before, height) * (now - then), minutes)
        earlier = now, height
    return minutes


def time_of_rise(
    mark: float, failure: Run, no_failure: Run | None, terrain: Terrain | None, footprints: Footprints
) -> np.ndarray:
    """When the failure run first stands `mark` above the other's water at that moment, or above dry ground.

    Depths are compared, since they pass smoothly from dry to wet.
    """
    return _rise(
        mark, failure, no_failure, lambda run: place_stages(run, terrain, footprints), footprints.size
    )


def _rise(
    mark: float, failure: Run, no_failure: Run | None, stages: Callable[[Run], Iterator[Stage]], size: int
) -> np.ndarray:
    assert failure.series is not None

    def depths(run: Run) -> Heights:
        return ((stage.minutes, np.nan_to_num(stage.depth)) for stage in stages(run))

    heights = depths(failure)
    if no_failure and no_failure.series:
        dates = failure.zero_date, no_failure.zero_date
        later = (dates[0] - dates[1]).total_seconds() / 60 if dates[0] and dates[1] else 0
        flood = at_times(depths(no_failure), failure.series.minutes + later)
        heights = ((now, after - before) for (now, after), before in zip(heights, flood, strict=True))
    return first_reaching(mark, heights, size)


def rise_field(mark: float, failure: Run, no_failure: Run | None, terrain: Terrain | None) -> Field:
    """The time of the rise in every cell, for a map. The two runs' steps must share a lattice."""
    assert failure.series is not None
    lattice = failure.series.lattice
    cells = np.arange(lattice.width * lattice.height if isinstance(lattice, Grid) else lattice.size)
    minutes = _rise(mark, failure, no_failure, lambda run: cell_stages(run, terrain, cells), len(cells))
    minutes = minutes.astype(np.float32)
    if isinstance(lattice, Grid):
        rows = minutes.reshape(lattice.height, lattice.width)
        return GridField("time of rise", lattice, lambda down, across: rows[down, across])
    return MeshField("time of rise", lattice, minutes)
