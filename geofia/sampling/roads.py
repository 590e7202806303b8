"""One run's water along the pieces of roads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geofia.crs import metres_per_unit
from geofia.sampling.cells.edges import changes
from geofia.sampling.cells.lines import Pieces
from geofia.sampling.cells.mesh import elements_around
from geofia.sampling.steps import tracked
from geofia.sampling.sweep import Patch
from geofia.sampling.water import NAN, ground_field, level_and_depth
from geofia.sources import Field, Grid, Lattice, Run, Terrain

# The terrain is finer than a model if its cells have at most this share of the area of the model's.
FINER = 0.75
# The most that water can stand over a road's own ground: of the deepest cell around it, the lowest surface
# around it, and that ground.
Guard = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class LineWater(NamedTuple):
    """Water on each piece, NaN for no value. A wet piece can have a level and no known depth."""

    level: np.ndarray
    depth: np.ndarray
    dv: np.ndarray
    speed: np.ndarray

    @classmethod
    def dry(cls, size: int) -> "LineWater":
        return cls(*[np.full(size, np.nan)] * 4)


def needs_terrain(run: Run, terrain: Terrain | None) -> bool:
    """Whether the terrain knows a road's own ground better than the run's cells do."""
    if terrain is None:
        return False
    return run.subgrid or _cell_area(terrain.ground.lattice) <= FINER * _cell_area(run.water.lattice)


def _cell_area(lattice: Lattice) -> float:
    """In square metres. Of a mesh, the mean."""
    if isinstance(lattice, Grid):
        area = abs(lattice.transform.determinant)
    else:
        some = np.arange(0, lattice.size, lattice.size // 1000 + 1)
        corner = lattice.nodes[lattice.corners[lattice.offsets[some]]]
        area = 2 * float(np.mean((corner - np.column_stack(lattice.centres(some))) ** 2) * 2)
    return area * metres_per_unit(lattice.crs) ** 2


class _Probe:
    """A job: `read(patch, cells)`, some rows of values, for sorted cells of one lattice."""

    def __init__(
        self,
        lattice: Lattice,
        cells: np.ndarray,
        read: Callable[[Patch, np.ndarray], Sequence[np.ndarray]],
        rows: int = 1,
    ) -> None:
        self.lattice, self._read, self._cells = lattice, read, cells
        self.values = np.full((rows, len(cells)), NAN)

    def visit(self, patch: Patch) -> tuple[slice, Sequence[np.ndarray]] | None:
        here = slice(*np.searchsorted(self._cells, [patch.first, patch.first + patch.size]))
        if here.start == here.stop:
            return None
        cells = patch.remember(("probed", id(self._cells)), lambda: self._cells[here] - patch.first)
        return here, self._read(patch, cells)

    def merge(self, found: tuple[slice, Sequence[np.ndarray]]) -> None:
        self.values[:, found[0]] = found[1]


class _Around(NamedTuple):
    """The cells that roads cross, each in a group with its neighbours."""

    cells: np.ndarray  # Distinct, sorted.
    members: np.ndarray  # Positions in `cells`, group after group.
    starts: np.ndarray
    own: np.ndarray  # By member: it is the cell that the road crosses.


def _around(lattice: Lattice, crossed: np.ndarray) -> _Around:
    crossed = np.maximum(crossed, 0)
    if isinstance(lattice, Grid):
        row, column = np.divmod(crossed, lattice.width)
        rows = np.clip(row[:, None] + np.repeat([-1, 0, 1], 3), 0, lattice.height - 1)
        columns = np.clip(column[:, None] + np.tile([-1, 0, 1], 3), 0, lattice.width - 1)
        every, starts = (rows * lattice.width + columns).ravel(), np.arange(len(crossed)) * 9
    else:
        every, starts = elements_around(lattice, crossed)
    cells, members = np.unique(every, return_inverse=True)
    return _Around(cells, members, starts, every == np.repeat(crossed, np.diff(starts, append=len(every))))


class RoadProbes:
    """Makes the jobs that read runs along one set of pieces. What the runs share is found once."""

    def __init__(self, pieces: Pieces, terrain: Terrain | None, guard: Guard) -> None:
        self._pieces, self._terrain, self._guard = pieces, terrain, guard
        self._ground: _Probe | None = None
        self._arounds: dict[int, _Around] = {}

    def of_run(self, run: Run) -> tuple[list[_Probe], Callable[[], dict[str, np.ndarray]]]:
        """The jobs; and what then gives the arrays of a `RunAlongLines`."""
        pieces, terrain, lattice = self._pieces, self._terrain, run.water.lattice
        crossed, index = pieces.cells(lattice)
        water = _Probe(lattice, crossed, lambda patch, cells: level_and_depth(patch, cells, run, terrain), 2)
        fields = {
            "own_level": run.level if run.level and not run.level.lattice.same(lattice) else None,
            "dv": run.dv,
            "speed": run.speed,
            "duration": run.duration,
            "arrival": None if run.series else run.arrival,
        }
        probes = {name: self._where_wet(field, run) for name, field in fields.items() if field}
        jobs, surroundings = [water, *probes.values()], None
        if needs_terrain(run, terrain):
            probes["ground"] = self._own_ground()
            surroundings = None if run.subgrid else self._surroundings(run, crossed)
            jobs += [probes["ground"], *([surroundings] if surroundings else [])]

        def arrays() -> dict[str, np.ndarray]:
            wet = np.flatnonzero(~np.asarray(np.isnan(water.values).all(axis=0))[index])
            found = {
                name: each.values[0, pieces.cells(each.lattice)[1][wet]] for name, each in probes.items()
            }
            level, depth = water.values[:, index[wet]]
            own = found.pop("own_level", level)
            found |= {"bed": level - depth.astype(float), "depth": depth}
            found["level"] = np.where(np.isnan(own) | np.isnan(depth), level, own)
            if surroundings and len(wet):
                deepest, lowest_surface = self._extremes(surroundings, self._arounds[id(crossed)])
                ground = found["ground"].astype(float)
                most = self._guard(deepest[index[wet]], lowest_surface[index[wet]], ground)
                found["low_ground"] = np.maximum(ground, found["level"] - most)
            if surroundings:
                del found["ground"]
            return {"wet": wet, "covered": (crossed >= 0)[index], **found}

        return jobs, arrays

    def _where_wet(self, field: Field, run: Run) -> _Probe:
        def read(patch: Patch, cells: np.ndarray) -> list[np.ndarray]:
            if not patch.holds(run.depth):
                return [patch.at(field, cells)]
            values, wet = np.full(len(cells), NAN), patch.at(run.depth, cells) > 0
            values[wet] = patch.at(field, cells[wet])  # Dry blocks are then never decoded.
            return [values]

        return _Probe(field.lattice, self._pieces.cells(field.lattice)[0], read)

    def _own_ground(self) -> _Probe:
        if self._ground is None:
            assert self._terrain is not None
            field = self._terrain.ground
            crossed = self._pieces.cells(field.lattice)[0]
            self._ground = _Probe(field.lattice, crossed, lambda patch, cells: [patch.at(field, cells)])
        return self._ground

    def _surroundings(self, run: Run, crossed: np.ndarray) -> _Probe:
        if id(crossed) not in self._arounds:
            self._arounds[id(crossed)] = _around(run.water.lattice, crossed)
        terrain, around = self._terrain, self._arounds[id(crossed)]
        field = ground_field(run, terrain)

        def read(patch: Patch, cells: np.ndarray) -> list[np.ndarray]:
            ground = patch.remember((id(around), field), lambda: patch.at(field, cells))
            return [*level_and_depth(patch, cells, run, terrain), ground]

        return _Probe(run.water.lattice, around.cells, read, 3)

    @staticmethod
    def _extremes(probe: _Probe, around: _Around) -> tuple[np.ndarray, np.ndarray]:
        """Around each crossed cell: the greatest depth, and the least of wet cells' levels and dry ones' ground."""
        level, depth, ground = probe.values[:, around.members]
        surface = np.where(np.isnan(level) & np.isnan(depth) & ~around.own, ground, level)
        deepest, lowest = np.fmax.reduceat(depth, around.starts), np.fmin.reduceat(surface, around.starts)
        return deepest.astype(float), lowest.astype(float)


@dataclass(frozen=True, eq=False)
class RunAlongLines:
    """A run's water on the pieces."""

    pieces: Pieces
    run: Run
    # `covered`, by piece; `wet`, the positions of the pieces in wet cells; and values on those: `level`, `depth`,
    # `bed` (the cell's ground), and any of `dv`, `speed`, `duration` and `arrival`. Where the terrain knows the
    # road better than the run, `ground` stands in for the cell's, or `low_ground` does so only where it is lower.
    arrays: dict[str, np.ndarray]

    @property
    def wet(self) -> np.ndarray:
        return self.arrays["wet"]

    @property
    def covered(self) -> np.ndarray:
        return self.arrays["covered"]

    def values(self, name: str, chosen: np.ndarray) -> np.ndarray:
        """On the chosen pieces; NaN where they are dry, or the run has no such thing."""
        every = np.full(len(self.covered) if name in self.arrays else 1, np.nan)
        if name in self.arrays:
            every[self.wet] = self.arrays[name]
        return every.take(chosen, mode="clip")

    def peaks(self, chosen: np.ndarray) -> LineWater:
        water = LineWater(*(self.values(name, chosen) for name in LineWater._fields))
        return _on_ground(water, self.values("ground", chosen), self.values("low_ground", chosen))

    def steps(self, chosen: np.ndarray) -> Iterator[tuple[float, LineWater]]:
        """The minutes and the water on the chosen pieces at each saved step."""
        assert self.run.series is not None
        crossed, position = self.pieces.cells(self.run.series.lattice)
        located = crossed[position[chosen]]
        cells, index = np.unique(np.maximum(located, 0), return_inverse=True)
        bed, ground, low_ground = (self.values(name, chosen) for name in ("bed", "ground", "low_ground"))
        for minutes, *quantities in tracked(self.run.series, self.run.series.steps(cells)):
            level, depth, speed, dv = (np.where(located < 0, np.nan, values[index]) for values in quantities)
            level, depth = (
                np.where(np.isnan(level), depth + bed, level),
                np.where(np.isnan(depth), level - bed, depth),
            )
            yield minutes, _on_ground(LineWater(level, depth, dv, speed), ground, low_ground)


def _on_ground(water: LineWater, ground: np.ndarray, low_ground: np.ndarray) -> LineWater:
    """Fill in DV and speed from each other, and where the road's own ground is known, take depth from it."""
    level, depth, dv, speed = water
    with np.errstate(divide="ignore", invalid="ignore"):
        dv, speed = np.where(np.isnan(dv), depth * speed, dv), np.where(np.isnan(speed), dv / depth, speed)
        known = ~np.isnan(level - ground)
        # At every step the speed is the cell's, so this is at least the DV on the higher ground.
        dv = np.where(known, dv * (level - ground) / depth, dv)
    depth = np.where(known, level - ground, np.fmax(depth, level - low_ground))
    dry = (depth <= 0) | (np.isnan(level) & np.isnan(depth))
    return LineWater(*(np.where(dry, np.nan, values) for values in (level, depth, dv, speed)))


def highest_by(group: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The highest value in each of `size` groups, NaN for none."""
    highest = np.full(size, np.nan)
    if len(group):
        first = changes(group)
        np.fmax.at(highest, group[first], np.fmax.reduceat(values, first))
    return highest


def lowest_by(group: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    return -highest_by(group, -values, size)
