"""The water at each place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geofia.crs import move_geometry, move_points
from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.scanline import Cells
from geofia.sampling.sweep import Patch, distinct
from geofia.sampling.water import NAN, ground_field, water_in
from geofia.sources import Field, Lattice, Run, Terrain


@dataclass(frozen=True, eq=False)
class PlaceWater:
    """One run's water at each place. NaN for no value."""

    covered: np.ndarray  # The model reaches the place.
    wet: np.ndarray
    adjoining_only: np.ndarray
    level: np.ndarray
    depth: np.ndarray  # Of the deepest inner cell, or with none wet, the deepest zone cell.
    deepest: np.ndarray  # Of the zone cells.
    lowest_surface: np.ndarray  # Of wet zone cells' levels, and dry adjoining cells' ground.
    dv: np.ndarray
    speed: np.ndarray
    arrival: np.ndarray
    peak_time: np.ndarray  # The earliest in the inner cells, or with none wet, in the zone cells.
    source_x: np.ndarray  # The centre of the cell that gave the level, in the CRS asked for.
    source_y: np.ndarray

    @classmethod
    def dry(cls, size: int) -> "PlaceWater":
        """The no-failure water of a sunny day."""
        no, blank = np.zeros(size, bool), np.full(size, np.nan)
        return cls(~no, no, no, *[blank] * 10)


_Extremes = dict[str, tuple[np.ndarray, np.ndarray]]  # By quantity: owners, and their values.


class _Found(NamedTuple):
    owners: np.ndarray
    extremes: _Extremes
    source: np.ndarray | None  # The cell of each highest level.


def _pick(name: str) -> np.ufunc:
    return np.fmin if name in ("surface", "dry_ground", "arrival", "peak_time") else np.fmax


def _reduced(found: Cells, values: dict[str, np.ndarray]) -> _Extremes:
    return {name: (found.owners, _pick(name).reduceat(each, found.starts)) for name, each in values.items()}


class _RunPart:
    """A job: the extremes, at each place, of those of a run's fields that lie on one lattice."""

    def __init__(self, footprints: Footprints, run: Run, terrain: Terrain | None, lattice: Lattice) -> None:
        self.lattice, self._footprints, self._run, self._terrain = lattice, footprints, run, terrain
        self.extremes: dict[str, np.ndarray] = {}
        self.covered = np.zeros(2 * footprints.size, bool)
        self.source = np.full(2 * footprints.size, -1)

    def visit(self, patch: Patch) -> _Found | None:
        found, run = self._footprints.cells(patch), self._run
        if not len(found.cells):
            return None
        others = {"dv": run.dv, "speed": run.speed, "arrival": run.arrival, "peak_time": run.peak_time}
        own = {name: field for name, field in others.items() if patch.holds(field)}
        if not (patch.holds(run.level) or patch.holds(run.depth)):
            values = {name: patch.at(field, found.cells) for name, field in own.items()}
            return _Found(found.owners, _reduced(found, values), None)

        water = water_in(patch, found.cells, run, self._terrain)
        values = {name: patch.at(field, water.cells) for name, field in own.items()}
        if patch.holds(run.water) and run.speed and not run.dv:
            values["dv"] = water.depth * (
                values["speed"] if "speed" in own else patch.at(run.speed, water.cells)
            )
        elif "dv" in own and not run.speed:
            values["speed"] = values["dv"] / water.depth  # No more than the true peak.
        wet = found.subset(water.among)
        extremes = _reduced(
            wet, values | {"level": water.level, "depth": water.depth, "surface": water.level}
        )
        if ground := ground_field(run, self._terrain):
            beside = found.cells[found.inner :]
            dry = patch.remember((self._footprints, ground), lambda: patch.at(ground, beside)).copy()
            dry[water.among[wet.inner :] - found.inner] = NAN
            outer = found.starts >= found.inner
            extremes["dry_ground"] = (
                found.owners[outer],
                np.fmin.reduceat(dry, found.starts[outer] - found.inner),
            )
        highest = np.flatnonzero(water.level == np.repeat(extremes["level"][1], wet.counts))
        first = np.append(highest, 0)[np.searchsorted(highest, wet.starts)]
        return _Found(found.owners, extremes, wet.cells[first] + patch.first)

    def merge(self, found: _Found) -> None:
        self.covered[found.owners] = True
        for name, (owners, values) in found.extremes.items():
            if name not in self.extremes:
                self.extremes[name] = self._footprints.blank()
            known = self.extremes[name][owners]
            if name == "level" and found.source is not None:
                higher = ~np.isnan(values) & ~(values <= known)
                self.source[owners[higher]] = found.source[higher]
            self.extremes[name][owners] = _pick(name)(known, values)

    def split(self, name: str) -> np.ndarray:
        """Two rows: in the inner cells, and in the adjoining ones."""
        values = self.extremes[name] if name in self.extremes else self._footprints.blank()
        return values.reshape(2, -1).astype(float)


class RunAtPlaces:
    """A run's jobs, one for each of its lattices, since flood grids are never resampled."""

    def __init__(self, footprints: Footprints, run: Run, terrain: Terrain | None) -> None:
        self._footprints, self._run = footprints, run
        fields = (run.level, run.depth, run.dv, run.speed, run.arrival, run.peak_time)
        lattices = distinct(field.lattice for field in fields if field)
        self.jobs = [_RunPart(footprints, run, terrain, lattice) for lattice in lattices]

    def _part(self, field: Field | None) -> _RunPart:
        lattice = (field or self._run.water).lattice
        return next(part for part in self.jobs if part.lattice.same(lattice))

    def water(self, crs: CRS) -> PlaceWater:
        """The result, once the jobs are done."""
        run, size = self._run, self._footprints.size
        by_level, by_depth = self._part(run.level), self._part(run.depth)
        covered = by_level.covered[:size] | by_depth.covered[:size]
        if run.extent is not None:
            geometry = move_geometry(self._footprints.geometry, self._footprints.crs, run.water.lattice.crs)
            shapely.prepare(run.extent)
            covered &= shapely.intersects(run.extent, geometry)

        # Where the two are not aligned, each stands in for the other at places that it alone wets.
        level, source = np.full(size, np.nan), np.full((2, size), np.nan)
        for part in dict.fromkeys((by_level, by_depth)):
            for levels, cells in zip(part.split("level"), part.source.reshape(2, -1), strict=True):
                take = np.flatnonzero(np.isnan(level) & ~np.isnan(levels) & covered)
                level[take] = levels[take]
                source[:, take] = move_points(*part.lattice.centres(cells[take]), part.lattice.crs, crs)
        depths = by_depth.split("depth")
        depths = np.where(np.isnan(depths).all(axis=0), by_level.split("depth"), depths)
        wet_inner, wet_beside = ~(np.isnan(depths) & np.isnan(by_level.split("level"))) & covered
        wet = wet_inner | wet_beside

        peak_times = self._part(run.peak_time).split("peak_time")

        def in_zone(values: np.ndarray, pick: np.ufunc = np.fmax) -> np.ndarray:
            return np.where(wet, pick(*values), np.nan)

        return PlaceWater(
            covered=covered,
            wet=wet,
            adjoining_only=wet & ~wet_inner,
            level=level,
            depth=np.where(np.isnan(depths[0]) | ~wet, in_zone(depths), depths[0]),
            deepest=in_zone(depths),
            lowest_surface=in_zone(np.fmin(by_level.split("surface"), by_level.split("dry_ground")), np.fmin),
            dv=in_zone(self._part(run.dv).split("dv")),
            speed=in_zone(self._part(run.speed).split("speed")),
            arrival=in_zone(self._part(run.arrival).split("arrival"), np.fmin),
            peak_time=np.where(np.isnan(peak_times[0]) | ~wet, in_zone(peak_times, np.fmin), peak_times[0]),
            source_x=source[0],
            source_y=source[1],
        )
