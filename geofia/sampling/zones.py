"""Jobs that set a failure run against its no-failure run, cell by cell. The caller supplies the thresholds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.mesh import element_tree
from geofia.sampling.cells.outline import row_spans, trace
from geofia.sampling.cells.points import locate
from geofia.sampling.model_edge import NO_OUTLETS, Brink, ModelEdge
from geofia.sampling.sweep import Patch, Window
from geofia.sampling.water import level_and_depth, water_in
from geofia.sources import Grid, Lattice, Mesh, Run, Terrain

Test = Callable[[np.ndarray, np.ndarray], np.ndarray]


def ground_lattice(run: Run, terrain: Terrain | None) -> Lattice:
    """The lattice on which the run's depth on the ground is known."""
    return terrain.ground.lattice if run.subgrid and terrain else run.water.lattice


@dataclass(frozen=True, eq=False)
class Zone:
    geometry: shapely.MultiPolygon  # In the lattice's CRS.
    lattice: Lattice
    at_edge: bool  # It reaches the edge of the model.
    unknown_cells: int  # Wet, but with no depth to test.
    outlets: np.ndarray  # Where it leaves a model that lies inside its grid: see `ModelEdge.outlets`.


class _Found(NamedTuple):
    spans: np.ndarray
    unknown: int
    brink: Brink | None


class ZoneJob:
    """The ground where the failure run is at least this deep, and at least this far above the no-failure water."""

    def __init__(
        self,
        failure: Run,
        no_failure: Run | None,
        terrain: Terrain | None,
        least_depth: float,
        least_rise: float,
    ) -> None:
        self.lattice = ground_lattice(failure, terrain)
        self._failure, self._no_failure, self._terrain = failure, no_failure, terrain
        self._least_depth, self._least_rise = least_depth, least_rise
        self._spans = [np.empty((3, 0), int)]
        self._unknown = 0
        on_own_grid = isinstance(self.lattice, Grid) and self.lattice is failure.water.lattice
        self._edge = (
            ModelEdge(failure, terrain, least_depth) if on_own_grid and failure.extent is None else None
        )

    def visit(self, patch: Patch) -> _Found | None:
        failure, terrain, unknown = self._failure, self._terrain, 0
        window = patch.window(failure.water) if patch.holds(failure.water) else Window(None, 0, patch.width)
        if window is None:
            return None
        if patch.holds(failure.depth):
            depths = patch.at(failure.depth, window.cells)
        else:
            water = water_in(patch, window.cells, failure, terrain)
            depths = water.spread(water.depth, patch.size // patch.width * window.width)
            unknown = int(np.isnan(water.depth).sum())
        inside = depths >= self._least_depth
        if not inside.any():
            return _Found(np.empty((3, 0), int), unknown, None)
        if self._no_failure:
            deep = np.flatnonzero(inside)
            before = water_in(patch, window.cells_at(deep), self._no_failure, terrain)
            after = water_in(patch, before.cells, failure, terrain)
            # Levels come first: the two runs' ground can differ, as it does in a breach.
            rise = after.level - before.level.take(after.among)
            by_depth = np.flatnonzero(np.isnan(rise))
            rise[by_depth] = after.depth[by_depth] - before.depth[after.among[by_depth]]
            inside[deep[before.among[after.among[rise < self._least_rise]]]] = False
        inside = inside.reshape(-1, window.width)
        spans = row_spans(inside, patch.rows.start)
        spans[1:] += window.left
        brink = self._edge.visit(patch, window, inside, spans) if self._edge else None
        return _Found(spans, unknown, brink)

    def merge(self, found: _Found) -> None:
        self._spans.append(found.spans)
        self._unknown += found.unknown
        if self._edge and found.brink:
            self._edge.merge(found.brink)

    def zone(self) -> Zone:
        lattice, model = self.lattice, self._failure.water.lattice
        spans = np.concatenate(self._spans, axis=1)
        row, left, right = spans
        geometry = (
            trace(spans, lattice.transform) if isinstance(lattice, Grid) else _dissolve(lattice, left, right)
        )
        outlets = self._edge.outlets() if self._edge else NO_OUTLETS
        if isinstance(model, Mesh):
            at_edge = _leaves(geometry, lattice, model)
        else:
            at_border = (row == 0) | (row == model.height - 1) | (left == 0) | (right == model.width)
            at_edge = bool(at_border.any()) or len(outlets) > 0
        return Zone(geometry, lattice, at_edge, self._unknown, outlets)


def _dissolve(mesh: Mesh, left: np.ndarray, right: np.ndarray) -> shapely.MultiPolygon:
    chosen = np.zeros(mesh.size + 1, int)
    chosen[left], chosen[right] = 1, -1
    elements = element_tree(mesh).geometries[np.flatnonzero(np.cumsum(chosen))]
    try:
        union = shapely.coverage_union_all(elements)
    except shapely.errors.GEOSException:
        union = None
    if not shapely.is_valid(union):  # A quadtree's elements do not meet node to node.
        union = shapely.union_all(shapely.make_valid(elements))
    parts = shapely.get_parts(shapely.get_parts(union))
    return shapely.MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2]))


def _leaves(zone: shapely.MultiPolygon, lattice: Lattice, mesh: Mesh) -> bool:
    """Whether a step outwards from the zone's outline can leave the mesh."""
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.orient_polygons(zone)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    along = (points[1:] - points[:-1])[ring[1:] == ring[:-1]]
    middle = points[:-1][ring[1:] == ring[:-1]] + along / 2
    outwards = along[:, ::-1] * [1, -1]
    if isinstance(lattice, Grid):
        outwards *= abs(lattice.transform.determinant) ** 0.5 / 2 / np.hypot(*along.T)[:, None]
    else:
        outwards /= 100
    x, y = (middle + outwards).T
    return bool((locate(mesh, x, y, lattice.crs) < 0).any())


class AnyInnerCell:
    """A job: whether `test(failure depth, no-failure depth)` holds in any of each place's inner cells."""

    def __init__(
        self, footprints: Footprints, failure: Run, no_failure: Run, terrain: Terrain | None, test: Test
    ) -> None:
        self.lattice = ground_lattice(failure, terrain)
        self._footprints, self._runs, self._terrain, self._test = (
            footprints,
            (failure, no_failure),
            terrain,
            test,
        )
        self.found = np.zeros(footprints.size, bool)

    def visit(self, patch: Patch) -> np.ndarray | None:
        found = self._footprints.inner_cells(patch)
        if not found.inner:
            return None
        depths = (level_and_depth(patch, found.cells, run, self._terrain)[1] for run in self._runs)
        return found.owners[np.logical_or.reduceat(self._test(*depths), found.starts)]

    def merge(self, found: np.ndarray) -> None:
        self.found[found] = True
