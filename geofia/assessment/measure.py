"""Asks sampling for all that the scenarios need and no earlier run has kept, in one sweep."""

import json
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.reruns import KeptRows, Reruns, fingerprints
from geofia.crs import move_geometry
from geofia.guideline.plinth import slope_guard
from geofia.guideline.thresholds import FLOODED_MM, RISE_MM, ZONE_DEPTH, ZONE_RISE, thousandths
from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.lines import Pieces, cut_lines
from geofia.sampling.ending import Ending, EndingJob
from geofia.sampling.ground import Ground, LowestGround
from geofia.sampling.places import PlaceWater, RunAtPlaces
from geofia.sampling.roads import RoadProbes, RunAlongLines, needs_terrain
from geofia.sampling.spot_check import SpotCheck
from geofia.sampling.steps import time_of_rise
from geofia.sampling.store import Arrays, digest
from geofia.sampling.sweep import Job, distinct, sweep
from geofia.sampling.zones import AnyInnerCell, Zone, ZoneJob, ground_lattice
from geofia.sources import Features, Run, Terrain
from geofia.warnings import StudyWarning, Weight

Pair = tuple[Run, Run | None]  # Failure, no failure.


@dataclass(frozen=True, eq=False)
class Measured:
    """One run, as sampled."""

    run: Run
    places: PlaceWater
    roads: RunAlongLines | None
    spots: np.ndarray
    ending: Ending
    warnings: tuple[StudyWarning, ...]  # Those that only its steps show.
    terrain: Terrain | None
    store: Reruns


@dataclass(frozen=True, eq=False)
class MeasuredPair:
    failure: Measured
    no_failure: Measured | None
    zone: Zone
    newly_flooded_part: np.ndarray  # By place; looked for only in the large ones.
    rise_time: np.ndarray  # By place, in the failure run's own minutes. NaN for never, or not known.


class _Task(NamedTuple):
    """Arrays that can be had once these jobs are done. What was kept has no jobs."""

    jobs: Sequence[Job]
    arrays: Callable[[], Arrays]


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
        store: Reruns,
    ) -> None:
        self._geometry, self._own_crs = places.frame.geometry.to_numpy(), places.frame.crs
        self._large, self._roads, self._terrain, self._crs, self._store = large, roads, terrain, crs, store
        self._every = np.ones(len(large), bool)
        self._prints = fingerprints(self._geometry) if store.in_use else np.zeros(len(large), np.uint64)
        self._footprints: dict[bytes, Footprints] = {}
        self._ground: Ground | None = None

    def ground(self) -> Ground:
        """Free after `measure`."""
        if self._ground is None:
            self.measure([])
        assert self._ground is not None
        return self._ground

    def measure(self, pairs: Sequence[Pair], par_only: bool = False) -> list[MeasuredPair]:
        """`par_only` leaves the impact zones and spot checks empty, since they read whole grids."""
        runs = list(dict.fromkeys(run for pair in pairs for run in pair if run))
        pieces = self._cut_roads(runs)
        probes = RoadProbes(pieces, self._terrain, slope_guard) if pieces else None
        tasks: dict[tuple[str, object], _Task] = {}
        for pair in dict.fromkeys(pairs):
            new = [run for run in dict.fromkeys(pair) if run and ("places", run) not in tasks]
            # Those that read whole strips go first, so that no strip is decoded in part and then again.
            tasks |= {("whole", run): self._whole_run(run, par_only) for run in new}
            tasks["zone", pair] = self._zone(*pair, par_only)
            for run in new:
                tasks["places", run] = self._at_places(run)
                if pieces and probes:
                    tasks["roads", run] = self._on_roads(run, pieces, probes)
            tasks["part", pair] = self._flooded_part(*pair)
        if self._ground is None:
            tasks["ground", None] = self._under_places()
        fields = [field for run in runs for field in run.fields]
        jobs = dict.fromkeys(job for task in tasks.values() for job in task.jobs)
        sweep(list(jobs), [*fields, self._terrain.ground] if self._terrain else fields)
        del jobs

        found = {name: tasks.pop(name).arrays() for name in list(tasks)}
        self._ground = self._ground or Ground(**found["ground", None])
        measured = {
            run: Measured(
                run=run,
                places=PlaceWater(**found["places", run]),
                roads=RunAlongLines(pieces, run, found["roads", run]) if pieces else None,
                spots=found["whole", run]["spots"],
                ending=Ending(*found["whole", run]["ending"]),
                warnings=_warnings_of(found["whole", run]["warnings"]),
                terrain=self._terrain,
                store=self._store,
            )
            for run in runs
        }
        results = []
        for pair in pairs:
            after, before = measured[pair[0]], measured[pair[1]] if pair[1] else None
            part = np.zeros(len(self._large), bool)
            part[self._large] = found["part", pair]["found"] > 0
            zone = _zone_of(found["zone", pair], pair[0], self._terrain)
            results.append(MeasuredPair(after, before, zone, part, self._rise_time(after, before)))
        return results

    def _kept(self, runs: Sequence[Run], what: Sequence[object], make: Callable[[], _Task]) -> _Task:
        if (kept := self._store.load(runs, what)) is not None:
            return _Task([], lambda: kept)
        task = make()

        def arrays() -> Arrays:
            self._store.save(runs, what, found := task.arrays())
            return found

        return _Task(task.jobs, arrays)

    def _by_place(
        self, runs: Sequence[Run], what: str, among: np.ndarray, make: Callable[[Footprints], _Task]
    ) -> _Task:
        """Arrays with a value for each of the places `among`. Only those that are new, or have moved, are sampled."""
        key = what, self._own_crs.to_wkt(), self._crs.to_wkt()
        rows = KeptRows(self._store, runs, key, self._prints[among])
        if not rows.missing.any():
            return _Task([], lambda: rows.completed(None))
        missing = among.copy()
        missing[among] = rows.missing
        if (name := np.packbits(missing).tobytes()) not in self._footprints:
            self._footprints[name] = Footprints(self._geometry[missing], self._own_crs)
        task = make(self._footprints[name])
        return _Task(task.jobs, lambda: rows.completed(task.arrays()))

    def _under_places(self) -> _Task:
        terrain = self._terrain

        def make(footprints: Footprints) -> _Task:
            if terrain is None:
                no = np.zeros(footprints.size, bool)
                return _Task([], Ground(np.full(footprints.size, np.nan), no, no)._asdict)
            if terrain.points:
                from geofia.sampling.cloud import lowest_ground

                moved = move_geometry(footprints.geometry, footprints.crs, terrain.ground.lattice.crs)
                lowest, thin = lowest_ground(terrain, moved)
                return _Task([], Ground(lowest, np.isnan(lowest), thin)._asdict)
            job = LowestGround(footprints, terrain.ground)
            return _Task([job], lambda: job.ground()._asdict())

        return self._by_place([], "ground", self._every, make)

    def _at_places(self, run: Run) -> _Task:
        def make(footprints: Footprints) -> _Task:
            at_places = RunAtPlaces(footprints, run, self._terrain)
            return _Task(at_places.jobs, lambda: dict(vars(at_places.water(self._crs))))

        return self._by_place([run], "places", self._every, make)

    def _flooded_part(self, failure: Run, no_failure: Run | None) -> _Task:
        if no_failure is None or not self._large.any():
            return _Task([], lambda: {"found": np.zeros(self._large.sum())})

        def make(footprints: Footprints) -> _Task:
            job = AnyInnerCell(footprints, failure, no_failure, self._terrain, _newly_flooded)
            return _Task([job], lambda: {"found": job.found.astype(float)})

        return self._by_place([failure, no_failure], "part", self._large, make)

    def _rise_time(self, after: Measured, before: Measured | None) -> np.ndarray:
        """Where the flood alone has wet the ground, only the steps of both runs can say."""
        failure, flood = after.run, before.run if before else None
        untimed = before.places.wet if before and not (failure.series and before.run.series) else ~self._every
        minutes, wet = np.where(untimed, np.nan, after.places.arrival), after.places.wet & ~untimed

        def make(footprints: Footprints) -> _Task:
            return _Task(
                [], lambda: {"time": time_of_rise(RISE_MM / 1000, failure, flood, self._terrain, footprints)}
            )

        if failure.series and wet.any():
            runs = [failure, flood] if flood else [failure]
            minutes[wet] = self._by_place(runs, "rise", wet, make).arrays()["time"]
        return minutes

    def _whole_run(self, run: Run, par_only: bool) -> _Task:
        def make() -> _Task:
            spots, ending = SpotCheck(run, self._terrain), EndingJob(run, self._terrain)
            jobs: list[Job] = [spots, ending] if run.series or run.peak_time else [spots]
            return _Task(
                [] if par_only else jobs,
                lambda: {
                    "spots": spots.values,
                    "ending": np.array(astuple(ending.ending(self._crs))),
                    "warnings": np.array([json.dumps(astuple(each)[:4]) for each in run.read_steps()], str),
                },
            )

        return make() if par_only else self._kept([run], ["whole", self._crs.to_wkt()], make)

    def _zone(self, failure: Run, no_failure: Run | None, par_only: bool) -> _Task:
        def make() -> _Task:
            job = ZoneJob(failure, no_failure, self._terrain, ZONE_DEPTH, ZONE_RISE)
            return _Task([] if par_only else [job], lambda: _zone_arrays(job.zone()))

        return (
            make()
            if par_only
            else self._kept([failure, no_failure] if no_failure else [failure], ["zone"], make)
        )

    def _on_roads(self, run: Run, pieces: Pieces, probes: RoadProbes) -> _Task:
        return self._kept([run], ["roads", pieces.name], lambda: _Task(*probes.of_run(run)))

    def _cut_roads(self, runs: Sequence[Run]) -> Pieces | None:
        if self._roads is None or not runs:
            return None
        terrain = self._terrain
        lattices = [
            field.lattice for run in runs for field in (run.level, run.depth, run.dv, run.speed) if field
        ]
        finer = (
            terrain.ground.lattice if terrain and any(needs_terrain(run, terrain) for run in runs) else None
        )
        geometry = move_geometry(self._roads.frame.geometry.to_numpy(), self._roads.frame.crs, self._crs)
        pieces = cut_lines(geometry, self._crs, distinct(lattices), finer)
        return replace(pieces, name=digest(pieces.start, pieces.end, self._crs.to_wkt()))


def _warnings_of(texts: np.ndarray) -> tuple[StudyWarning, ...]:
    found = map(json.loads, texts)
    return tuple(StudyWarning(code, message, count, Weight(weight)) for code, message, count, weight in found)


def _zone_arrays(zone: Zone) -> Arrays:
    shape = np.frombuffer(shapely.to_wkb(zone.geometry), np.uint8)
    return {"shape": shape, "counts": np.array([zone.at_edge, zone.unknown_cells]), "outlets": zone.outlets}


def _zone_of(arrays: Arrays, failure: Run, terrain: Terrain | None) -> Zone:
    geometry, (at_edge, unknown) = shapely.from_wkb(arrays["shape"].tobytes()), arrays["counts"].tolist()
    return Zone(geometry, ground_lattice(failure, terrain), bool(at_edge), unknown, arrays["outlets"])
