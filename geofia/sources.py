"""What readers give and sampling takes: every source of water and ground, in one small vocabulary.

A *lattice* (Grid or Mesh) divides the ground into numbered cells. A *field* has one float32 value a
cell, NaN for none. Levels and depths are metres, speeds m/s, DV m2/s and times minutes.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
import shapely

from geofia.account import Account
from geofia.crs import same_crs
from geofia.warnings import StudyWarning

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from affine import Affine
    from pyproj import CRS

FOOT = 0.3048
# Grids whose corners agree to this fraction of a cell are one grid: text formats round their origins.
ALIGNED_WITHIN = 1e-4


def apply(transform: Affine, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An affine transform of arrays."""
    a, b, c, d, e, f = tuple(transform)[:6]
    return a * x + b * y + c, d * x + e * y + f


@dataclass(frozen=True, eq=False)
class Grid:
    """A regular lattice, possibly rotated. Cell number = row * width + column."""

    transform: Affine
    width: int
    height: int
    crs: CRS

    @cached_property
    def outline(self) -> shapely.Polygon:
        columns, rows = np.array([0, 1, 1, 0]) * self.width, np.array([0, 0, 1, 1]) * self.height
        return shapely.Polygon(np.column_stack(apply(self.transform, columns, rows)))

    def position(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fractional column and row."""
        with np.errstate(invalid="ignore"):
            return apply(~self.transform, x, y)

    def centres(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.divmod(cells, self.width)
        return apply(self.transform, columns + 0.5, rows + 0.5)

    def same(self, other: Lattice) -> bool:
        if other is self:
            return True
        if not isinstance(other, Grid) or (self.width, self.height) != (other.width, other.height):
            return False
        cell = abs(self.transform.determinant) ** 0.5
        return self.outline.equals_exact(other.outline, cell * ALIGNED_WITHIN) and same_crs(
            self.crs, other.crs
        )


@dataclass(frozen=True, eq=False)
class Mesh:
    """Polygonal elements. Element i is the unclosed ring `nodes[corners[offsets[i]:offsets[i + 1]]]`.

    Rings may run either way. Elements that share a node number are neighbours.
    """

    nodes: np.ndarray  # (n, 2) coordinates
    corners: np.ndarray
    offsets: np.ndarray
    crs: CRS

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The bounding box."""
        return shapely.box(*self.nodes.min(axis=0), *self.nodes.max(axis=0))

    @cached_property
    def _centres(self) -> np.ndarray:
        return np.add.reduceat(self.nodes[self.corners], self.offsets[:-1]) / np.diff(self.offsets)[:, None]

    def centres(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean of each element's corners."""
        return self._centres[cells, 0], self._centres[cells, 1]

    def same(self, other: Lattice) -> bool:
        return other is self or (
            isinstance(other, Mesh)
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.nodes, other.nodes)
            and np.array_equal(self.corners, other.corners)
            and same_crs(self.crs, other.crs)
        )


Lattice = Grid | Mesh


@dataclass(frozen=True, eq=False)
class GridField:
    """Values on a grid, decoded a window at a time."""

    name: str  # For messages: the file, usually.
    lattice: Grid
    # (rows, columns), both inside the grid -> a 2D float32 array that the caller will not change.
    # Called from several threads at once. A damaged file raises InputError.
    read: Callable[[slice, slice], np.ndarray]
    block: tuple[int, int] = (256, 256)  # Rows and columns that are decoded together.
    # Rows -> for each column of blocks, False if it surely holds nothing there. Only large grids have it.
    filled: Callable[[slice], np.ndarray] | None = None


@dataclass(frozen=True, eq=False)
class MeshField:
    """One value an element."""

    name: str
    lattice: Mesh
    # The values; or a function that reads them when first asked, keeps them, and is safe on any thread.
    source: np.ndarray | Callable[[], np.ndarray]

    @property
    def values(self) -> np.ndarray:
        return self.source() if callable(self.source) else self.source


Field = GridField | MeshField


class Step(NamedTuple):
    """Water at some cells at one time. NaN where dry, and where the model did not save the quantity."""

    minutes: float
    level: np.ndarray
    depth: np.ndarray
    speed: np.ndarray
    dv: np.ndarray


class Series(Protocol):
    """A run's time series."""

    @property
    def lattice(self) -> Lattice: ...

    @property
    def minutes(self) -> np.ndarray:
        """The time of each saved step, from the model's time zero. It need not start at 0."""
        ...

    def steps(self, cells: np.ndarray, wanted: Collection[str] = ...) -> Iterator[Step]:
        """The water at these sorted, distinct cells, in time order, never the whole series in memory.

        Quantities that are not `wanted` may be left as NaN.
        """
        ...


@dataclass(frozen=True, eq=False)
class Run:
    """One hydraulic simulation's peaks. It has a level or a depth; its fields need not share a lattice.

    Opening a run reads its headers and its mesh. Values are read when a field is first used.
    """

    level: Field | None = None
    depth: Field | None = None
    speed: Field | None = None
    dv: Field | None = None
    ground: Field | None = None
    duration: Field | None = None  # Minutes under water.
    arrival: Field | None = None  # Minutes from the model's time zero, as all times are.
    peak_time: Field | None = None  # When the level peaks.
    calendar: bool = False  # The model keeps calendar dates, so its first saved step stands for time zero.
    zero_date: datetime | None = None  # The date of that step, where it is known.
    dv_from_series: bool = False  # `dv` is the highest depth x speed over the saved steps.
    series: Series | None = None
    # Streams the steps, once, for the fields that come from them, and gives the warnings that only they show.
    read_steps: Callable[[], tuple[StudyWarning, ...]] = tuple
    # The ground varies inside a cell (HEC-RAS), so `depth` is only that of the cell's lowest point.
    subgrid: bool = False
    # Where only part of the lattice was modelled: that part, in the lattice's CRS.
    extent: shapely.Geometry | None = None
    files: tuple[Path, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()
    account: tuple[Account, ...] = ()

    @property
    def water(self) -> Field:
        """The field that says best where the water is."""
        field = self.depth or self.level
        assert field is not None
        return field

    @property
    def fields(self) -> list[Field]:
        every = (self.level, self.depth, self.speed, self.dv, self.ground, self.duration, self.arrival)
        return [field for field in (*every, self.peak_time) if field is not None]


@dataclass(frozen=True, eq=False)
class Terrain:
    """The study's ground. A point cloud gives a grid too, for everything but plinths."""

    ground: GridField
    # Of a point cloud: yields x, y and z of its ground points, a chunk at a time, in the grid's CRS.
    # Given `classes`, it yields the points of those ASPRS classes instead.
    points: Callable[..., Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]] | None = None
    files: tuple[Path, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()
    account: tuple[Account, ...] = ()


@dataclass(frozen=True, eq=False)
class Features:
    """Places, roads or areas, in their own CRS, indexed from 0.

    `frame` has our columns: numbers are float64 with NaN for blank, text is stripped with "" for blank.
    Geometry is 2D and valid, or None where the file had none.

    - places: `id` (distinct), `type` (as typed), `count`, `staff`, `population`, `plinth`,
      `plinth_offset`, `exclude` (the reason, or ""), `height`, `address`, `reason` (for an override), and
      `type_from_survey`, a bool
    - roads: `name` (one for each road, and never blank), `aadt`, `deck_level`, `hazard_minutes`, `people_per_vehicle`,
      `road_class`, and `bridge`, a bool
    - areas: geometry alone
    """

    frame: gpd.GeoDataFrame
    attributes: pd.DataFrame  # The user's own columns, as read, row for row.
    files: tuple[Path, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()
    account: tuple[Account, ...] = ()
