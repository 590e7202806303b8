"""Asks sampling for all that the scenarios need, in one sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from geofia.crs import move_geometry
from geofia.guideline.thresholds import FLOODED_MM, ZONE_DEPTH, ZONE_RISE, thousandths
from geofia.sampling.footprints import Footprints
from geofia.sampling.ground import Ground, LowestGround
from geofia.sampling.places import PlaceWater, RunAtPlaces
from geofia.sampling.roads import Pieces, RunAlongLines, cut_lines
from geofia.sampling.spot_check import SpotCheck
from geofia.sampling.sweep import Job, distinct, sweep
from geofia.sampling.zones import AnyInnerCell, Zone, ZoneJob, ground_lattice
from geofia.sources import Features, Field, Run, Terrain

Pair = tuple[Run, Run | None]  # Failure, no failure.


@dataclass(frozen=True, eq=False)
class Measured:
    """One run, as sampled."""

    run: Run
    places: PlaceWater
    roads: RunAlongLines | None
    spots: np.ndarray


@dataclass(frozen=True, eq=False)
class MeasuredPair:
    failure: Measured
    no_failure: Measured | None
    zone: Zone
    newly_flooded_part: np.ndarray  # By place; looked for only in the large ones.
    pieces: Pieces | None


def _newly_flooded(failure: np.ndarray, no_failure: np.ndarray) -> np.ndarray:
    return (thousandths(failure) >= FLOODED_MM) & ~(thousandths(no_failure) >= FLOODED_MM)


class Sampler:
    """A study's places, roads and terrain, ready to meet any runs."""

    def __init__(
        self,
        places: Features,
        large: np.ndarray,
        roads: Features | None,
        terrain: Terrain | None,
        crs: CRS,
        store: Path | None = None,
    ) -> None:
        self._store = store
        geometry = places.frame.geometry.to_numpy()
        self._footprints = Footprints(geometry, places.frame.crs)
        self._large, self._large_footprints = large, Footprints(geometry[large], places.frame.crs)
        self._roads, self._terrain, self._crs = roads, terrain, crs
        self._ground: Ground | None = None

    def ground(self) -> Ground:
        """Free after `measure`."""
        if self._ground is None:
            terrain, footprints = self._terrain, self._footprints
            if terrain is None:
                no = np.zeros(footprints.size, bool)
                self._ground = Ground(np.full(footprints.size, np.nan), no, no)
            elif terrain.points:
                from geofia.sampling.cloud import lowest_ground

                moved = move_geometry(footprints.geometry, footprints.crs, terrain.ground.lattice.crs)
                lowest, thin = lowest_ground(terrain, moved)
                self._ground = Ground(lowest, np.isnan(lowest), thin)
            else:
                self._sweep([], [])
        assert self._ground is not None
        return self._ground

    def _sweep(self, jobs: Sequence[Job], fields: Sequence[Field]) -> None:
        terrain = self._terrain
        if terrain is None or terrain.points or self._ground is not None:
            sweep(jobs, fields)
            return
        lowest = LowestGround(self._footprints, terrain.ground)
        sweep([*jobs, lowest], [*fields, terrain.ground])
        self._ground = lowest.ground()

    def measure(self, pairs: Sequence[Pair], par_only: bool = False) -> list[MeasuredPair]:
        """`par_only` leaves the impact zones and spot checks empty, since they read whole grids."""
        terrain = self._terrain
        runs = list(dict.fromkeys(run for pair in pairs for run in pair if run))
        pieces = self._cut_roads(runs)
        spots = {run: SpotCheck(run, terrain) for run in runs}
        at_places = {run: RunAtPlaces(self._footprints, run, terrain) for run in runs}
        on_roads = {run: RunAlongLines(pieces, run, terrain) for run in runs} if pieces else {}
        zones = {pair: ZoneJob(*pair, terrain, ZONE_DEPTH, ZONE_RISE) for pair in pairs}
        parts = {
            (failure, no_failure): AnyInnerCell(
                self._large_footprints, failure, no_failure, terrain, _newly_flooded
            )
            for failure, no_failure in pairs
            if no_failure and self._large.any()
        }
        jobs: list[Job] = []
        for failure, no_failure in pairs:
            own = [failure, no_failure] if no_failure else [failure]
            # Those that read whole strips go first, so that no strip is decoded in part and then again.
            jobs += [] if par_only else [*(spots[run] for run in own), zones[failure, no_failure]]
            for run in own:
                jobs += [*at_places[run].jobs, *(on_roads[run].jobs if pieces else [])]
            jobs += [parts[failure, no_failure]] if no_failure and parts else []
        self._sweep(list(dict.fromkeys(jobs)), [field for run in runs for field in run.fields])

        measured = {
            run: Measured(run, at_places.pop(run).water(self._crs), on_roads.get(run), spots[run].values)
            for run in runs
        }
        results = []
        for failure, no_failure in pairs:
            part = np.zeros(len(self._large), bool)
            if no_failure and parts:
                part[self._large] = parts[failure, no_failure].found
            before = measured[no_failure] if no_failure else None
            results.append(
                MeasuredPair(measured[failure], before, zones[failure, no_failure].zone(), part, pieces)
            )
        return results

    def _cut_roads(self, runs: Sequence[Run]) -> Pieces | None:
        if self._roads is None:
            return None
        lattices = [
            field.lattice for run in runs for field in (run.level, run.depth, run.dv, run.speed) if field
        ]
        lattices += [ground_lattice(run, self._terrain) for run in runs]
        geometry = move_geometry(self._roads.frame.geometry.to_numpy(), self._roads.frame.crs, self._crs)
        return cut_lines(geometry, self._crs, distinct(lattices))
