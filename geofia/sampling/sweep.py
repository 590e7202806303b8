"""One pass over each lattice, a strip at a time, that serves every job on it. So each grid is decoded once."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from geofia.progress import track
from geofia.sampling.cells.mesh import elements_under
from geofia.sampling.cells.points import gather, values_at
from geofia.sampling.cells.scanline import MOST_ROWS
from geofia.sources import Field, Grid, GridField, Lattice, Mesh, MeshField
from geofia.workers import cores

T = TypeVar("T")
R = TypeVar("R")

STRIP_CELLS = 1_500_000
MOST_STRIP_CELLS = 16_000_000  # Past this, memory matters more than decoding a tall block twice.
KEPT_FIELDS = 8  # Decoded strips that a thread keeps: enough for a scenario's two runs and the terrain.
MOST_THREADS = 8


class Window(NamedTuple):
    """Some columns of a patch."""

    cells: np.ndarray | None  # Row by row; None for all of the patch.
    left: int
    width: int

    def cells_at(self, positions: np.ndarray) -> np.ndarray:
        """The patch's numbers for these positions in the window."""
        return positions if self.cells is None else self.cells[positions]


class Patch:
    """A strip of a grid's rows, or a whole mesh. Its cells count from 0."""

    def __init__(self, lattice: Lattice, rows: slice) -> None:
        self.lattice, self.rows = lattice, rows
        self.width = lattice.width if isinstance(lattice, Grid) else lattice.size
        self.first, self.size = rows.start * self.width, (rows.stop - rows.start) * self.width
        self._decoded: dict[Field, tuple[np.ndarray, np.ndarray]] = {}
        self.remembered: dict[Hashable, Any] = {}
        self._asked: tuple[Any, Any] = None, None

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        """What several jobs share is made once for the patch."""
        if key not in self.remembered:
            self.remembered[key] = make()
        return self.remembered[key]

    def holds(self, field: Field | None) -> bool:
        """Whether the field lies on this very lattice."""
        return field is not None and self.remember(field.lattice, lambda: self.lattice.same(field.lattice))

    def at(self, field: Field | None, cells: np.ndarray | None) -> np.ndarray:
        """Values of some cells, or of all for None. A field on another lattice is read at the cells' centres."""
        if field is None or (cells is not None and not len(cells)):
            return np.full(self.size if cells is None else len(cells), np.nan, np.float32)
        if self.holds(field):
            values = field.values if isinstance(field, MeshField) else self._decode(field, cells)
            return values if cells is None else values.take(cells, mode="clip")  # Quicker than "raise".
        mesh, grid = field.lattice, self.lattice
        if isinstance(mesh, Mesh) and isinstance(grid, Grid):
            under = self.remember(("under", mesh), lambda: elements_under(mesh, grid, self.rows))
            return gather(field, under if cells is None else under[cells])
        numbers = self.first + (np.arange(self.size) if cells is None else cells)
        return values_at(field, *self.lattice.centres(numbers), self.lattice.crs)

    def window(self, field: Field) -> "Window | None":
        """The patch, less any empty blocks at its sides in a field on its lattice. None if all are empty."""
        filled = field.filled(self.rows) if isinstance(field, GridField) and field.filled else None
        if filled is None or (filled[0] and filled[-1]):
            return Window(None, 0, self.width)
        if not filled.any():
            return None
        assert isinstance(field, GridField)
        first, last = np.flatnonzero(filled)[[0, -1]].tolist()
        left, right = first * field.block[1], min((last + 1) * field.block[1], self.width)
        if right - left > self.width // 2:  # Listing the cells would cost more than it saves.
            return Window(None, 0, self.width)
        cells = np.add.outer(np.arange(0, self.size, self.width), np.arange(left, right)).ravel()
        return Window(cells, left, right - left)

    def blank(self, field: Field) -> bool:
        """Whether the field surely has nothing here. It is not decoded to find out."""
        return self.holds(field) and self.window(field) is None

    def _decode(self, field: GridField, cells: np.ndarray | None) -> np.ndarray:
        """The strip, with at least the blocks that hold these cells decoded."""
        step = max(field.block[1], 64)
        values, done = self._decoded.pop(field, None) or (np.empty(0), np.zeros(-(-self.width // step), bool))
        wanted = ~done
        if cells is not None and len(done) > 1 and wanted.any():
            wanted &= np.logical_or.reduceat(self._columns_of(cells), np.arange(0, self.width, step))
        if wanted.all():
            values = field.read(self.rows, slice(0, self.width)).ravel()
        elif wanted.any():
            values = values if len(values) else np.empty(self.size, np.float32)
            for left, right in (
                np.flatnonzero(np.diff(wanted, prepend=False, append=False)).reshape(-1, 2) * step
            ):
                columns = slice(int(left), min(int(right), self.width))
                values.reshape(-1, self.width)[:, columns] = field.read(self.rows, columns)
        self._decoded[field] = values, done | wanted
        if len(self._decoded) > KEPT_FIELDS:
            del self._decoded[next(iter(self._decoded))]
        return values

    def _columns_of(self, cells: np.ndarray) -> np.ndarray:
        """Which columns hold the cells. The same cells are mostly asked of one field after another."""
        if cells is not self._asked[0]:
            if len(cells) < self.size // 16:
                columns = np.zeros(self.width, bool)
                columns[cells % self.width] = True
            else:  # Division is slow.
                touched = np.zeros(self.size, bool)
                touched[cells] = True
                columns = np.asarray(touched.reshape(-1, self.width).any(axis=0))
            self._asked = cells, columns
        return self._asked[1]


class Job(Protocol):
    """Something to find out from a lattice."""

    @property
    def lattice(self) -> Lattice: ...

    def visit(self, patch: Patch) -> Any:
        """What one patch holds, or None. Runs on any thread, so it changes nothing."""

    def merge(self, found: Any) -> None:
        """Take in what `visit` found. Patches arrive in order."""


def strip_rows(lattice: Lattice, fields: Iterable[Field]) -> int:
    """The height of strips that end where the blocks of these fields do."""
    if isinstance(lattice, Mesh):
        return 1
    own = [field.block[0] for field in fields if isinstance(field, GridField) and lattice.same(field.lattice)]
    block = max(own, default=1)
    height = max(STRIP_CELLS // lattice.width // block, 1) * block
    return max(min(height, MOST_STRIP_CELLS // lattice.width, MOST_ROWS), 1)


def patches(lattice: Lattice, fields: Iterable[Field] = ()) -> Iterator[Patch]:
    if isinstance(lattice, Mesh):
        yield Patch(lattice, slice(0, 1))
        return
    height = strip_rows(lattice, fields)
    for top in range(0, lattice.height, height):
        yield Patch(lattice, slice(top, min(top + height, lattice.height)))


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in order, with only a few items under way, so that memory is bounded and Ctrl-C is prompt."""
    threads = min(cores(), MOST_THREADS)
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[R]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def distinct(lattices: Iterable[Lattice]) -> list[Lattice]:
    found: list[Lattice] = []
    for lattice in lattices:
        if not any(lattice.same(other) for other in found):
            found.append(lattice)
    return found


def sweep(jobs: Sequence[Job], fields: Sequence[Field], label: str = "Reading the floods") -> None:
    """Do the jobs. Those that read the same fields should stand together."""
    work = []
    for lattice in distinct(job.lattice for job in jobs):
        own = [job for job in jobs if lattice.same(job.lattice)]
        work += [(lattice, patch.rows, own) for patch in patches(lattice, fields)]

    if not work:
        return

    def visit(item: tuple[Lattice, slice, list[Job]]) -> list[tuple[Job, Any]]:
        patch = Patch(item[0], item[1])
        return [(job, job.visit(patch)) for job in item[2]]

    for visited in track(label, in_threads(visit, work), len(work)):
        for job, found in visited:
            if found is not None:
                job.merge(found)
