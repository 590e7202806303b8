"""MIKE 21 results, through DHI's mikecore: flexible meshes (.dfsu) and grids (.dfs2)."""

import os
import re
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from geofia.account import Account
from geofia.crs import crs_of
from geofia.errors import InputError, some
from geofia.readers.floods.formats import EXPORT_GRIDS, Simulation
from geofia.readers.floods.meshes import degrees_crs, mesh_of
from geofia.readers.floods.peaks import Stored, run_of
from geofia.readers.floods.series import Clock, Steps, Values, clock_of
from geofia.readers.floods.units import Units
from geofia.sources import Grid, Lattice, Run
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

# A dry element keeps a film of about 0.01 m. Where no level says which are dry, a wet one is deeper than this.
FILM = 0.02
# A grid is north up if its rotation moves no corner by more than this fraction of a cell.
_NORTH_UP_WITHIN = 0.001
# DHI's item types.
_WATER_LEVEL, _BATHYMETRY, _FLUX = 100000, 100079, 100080
_TYPES = {_WATER_LEVEL: "level", 100078: "level", 100280: "depth", 110018: "depth", 100242: "speed"}
_TYPES |= {100269: "u", 100270: "v"}
_KEY_OF = {"u": "speed", "v": "speed", "p": "dv", "q": "dv"}
_NOT_THE_FLOOD = re.compile(r"\b(min|minimum|mean|still|time|duration|wind|bed|initial|change|std)\b")
_MAXIMUM = re.compile(r"\bmax(imum)?\b")
# Nothing says that the library may be used by two threads at once.
_lock = threading.RLock()


class _SystemName(str):
    """mikecore encodes a path in Windows' western code page, whatever the system's own is."""

    def encode(self, encoding: str = "", errors: str = "") -> bytes:
        return str.encode(self, "mbcs") if sys.platform == "win32" else os.fsencode(str(self))


@cache
def _library() -> Any:
    """mikecore's file class. Importing it points LD_LIBRARY_PATH at its own runtime, which is undone."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        from mikecore.DfsFile import DfsFile
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if before is not None:
            os.environ["LD_LIBRARY_PATH"] = before
    return DfsFile


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        file = _library()()
    except Exception as error:  # It raises a plain Exception on a system that it has no build for.
        needs = (
            "Microsoft's Visual C++ Redistributable (x64), without which DHI's library cannot start: install it"
            if isinstance(error, OSError) and sys.platform == "win32"
            else 'DHI\'s library, which runs on Windows and Linux: pip install "geofia[mike]"'
        )
        raise InputError(f"{path} is a MIKE 21 file. Reading it needs {needs}. Or: {EXPORT_GRIDS}") from error
    try:
        with _lock:
            file.Open(_SystemName(path))
        yield file
    except InputError:
        raise
    except UnicodeEncodeError as error:
        raise InputError(
            f"{path}: DHI's library cannot open a path with these letters. Rename it."
        ) from error
    except Exception as error:  # As above.
        raise InputError(
            f"{path} is cut short, damaged or in use ({error}). Copy it again, or run the model to its end."
        ) from error
    finally:
        with _lock:
            file.Close()


def recognise(path: Path) -> Path | None:
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InputError(f"{path} cannot be opened. Close the program that is using it.") from error
    if start != b"DHI_DFS_":
        raise InputError(f"{path} is not a MIKE file. Name the file that the model wrote.")
    return path


def simulation(run: Path) -> Simulation:
    with _open(run) as file:
        _items(run, file)
    return Simulation(run.parent, run.stem)


def _block(file: Any, name: str) -> np.ndarray | None:
    return next((block.Values for block in file.FileInfo.CustomBlocks if block.Name == name), None)


def _key(item: Any) -> str | None:
    """What an item holds. Names vary, so its type decides; but Classic types its depth as a level."""
    name, kind = item.Name.casefold().replace("_", " "), int(item.Quantity.Item)
    if _NOT_THE_FLOOD.search(name):
        return None
    if kind == _FLUX:
        return next(iter(re.findall(r"\b([pq])\b", name)), None)
    if kind == _WATER_LEVEL and ("depth" in name or name == "h"):
        return "depth"
    return _TYPES.get(kind)


def _items(path: Path, file: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The items that are maximums, and those that are steps. Either is empty if it has no level or depth."""
    layout = _block(file, "MIKE_FM")
    if layout is not None and (
        layout[2] != 2 or layout[3] or (len(layout) > 4 and file.FileInfo.DataType > 2001)
    ):
        raise InputError(
            f"{path} is a layered or spectral MIKE file, which GeoFIA does not read. Save a 2D (depth-averaged) "
            "area output, with surface elevation, total water depth and velocities."
        )
    found: tuple[dict[str, Any], dict[str, Any]] = {}, {}
    for item in file.ItemInfo:
        if key := _key(item):
            group = found[0] if _MAXIMUM.search(item.Name.casefold().replace("_", " ")) else found[1]
            if key in group:
                raise InputError(
                    f"{path} has two items that could be its {_KEY_OF.get(key, key)}: '{group[key].Name}' and "
                    f"'{item.Name}'. Extract the one that is wanted into a file without the other."
                )
            group[key] = item
    # The greatest x and y parts of a vector came at different times, and make no peak.
    peaks = {key: item for key, item in found[0].items() if key not in _KEY_OF}
    steps = {key: item for key, item in found[1].items() if key not in _KEY_OF or _has_pair(key, found[1])}
    peaks, steps = (each if "level" in each or "depth" in each else {} for each in (peaks, steps))
    if not (peaks or steps):
        raise InputError(
            f"{path} is a MIKE file with no surface elevation or water depth, only: "
            f"{some(item.Name for item in file.ItemInfo)}. Name the run's area output. If this is the terrain, "
            "export it as a GeoTIFF."
        )
    return peaks, steps


def _has_pair(key: str, items: Collection[str]) -> bool:
    return set("uv" if key in "uv" else "pq") <= set(items)


def read(run: Path, settings: Settings) -> Run:
    with _open(run) as file, _lock:
        peaks, steps = _items(run, file)
        crs, warnings = _crs(run, file.FileInfo.Projection.WKTString.strip(), settings)
        units = Units(run, settings, crs)
        for key, item in (*peaks.items(), *steps.items()):
            units.note(item.ItemNumber, _KEY_OF.get(key, key), item.Quantity.UnitDescription)
        static = list(iter(file.ReadStaticItemNext, None))
        lattice, bed = (_grid if _block(file, "MIKE_FM") is None else _mesh)(run, file, static, crs, units)
        clock = _clock(run, file)
    results = _Results(run, lattice, bed, units, len(clock.minutes))
    numbers = {key: item.ItemNumber for key, item in steps.items()}
    saved = {_KEY_OF.get(key, key) for key in steps} | (set() if bed is None else {"ground"})
    series = Steps(lattice, clock, saved, partial(results.rows, numbers), 0 if "level" in steps else FILM)
    stored = results.stored({key: item.ItemNumber for key, item in peaks.items()})
    size = lattice.width * lattice.height if isinstance(lattice, Grid) else lattice.size
    account = [Account(run.name, "element", size)]
    return run_of((run,), lattice, stored, series if steps else None, warnings + units.warnings, account)


def _crs(path: Path, projection: str, settings: Settings) -> tuple[CRS, list[StudyWarning]]:
    """MIKE's short forms name no datum, so the study's CRS stands for them, if it is of the same zone."""
    if projection.upper() == "LONG/LAT":
        return degrees_crs(path, settings)
    if "[" in projection:
        return crs_of(path, projection, settings.fallback_crs), []
    if settings.fallback_crs is None:
        raise InputError(
            f"{path} gives its projection only as '{projection}', with no datum. Name its CRS in the study "
            'file, under [study], for example crs = "EPSG:28356".'
        )
    crs = crs_of(path, None, settings.fallback_crs)
    zone = re.fullmatch(r"(?i)(?:UTM|MGA|AMG)-?(\d+)[NS]?", projection)
    method = crs.coordinate_operation
    meridians = [each.value for each in method.params if each.code == "8802"] if method else []
    zoned = crs.is_geographic or (method and "Mercator" in method.method_name)
    if zone and zoned and meridians != [6 * int(zone[1]) - 183]:
        raise InputError(
            f"{path} gives its projection as '{projection}', but the study's crs is {crs.name}. Under "
            "[study], give the crs of the model's zone."
        )
    return crs, []


def _mesh(path: Path, file: Any, static: list[Any], crs: CRS, units: Units) -> tuple[Lattice, np.ndarray]:
    """The mesh, and each element's bed: the mean of its nodes."""
    items = {item.Name: item for item in static}
    x, y, z, counts, corners = (
        items[name] for name in ("X-coord", "Y-coord", "Z-coord", "No of nodes", "Connectivity")
    )
    mesh = mesh_of(path, np.column_stack([x.Data, y.Data]), corners.Data - 1, counts.Data, crs)
    if any(item.ElementCount != mesh.size for item in file.ItemInfo if _key(item)):
        raise InputError(f"{path} is a MIKE file whose values are not one for each element. {EXPORT_GRIDS}")
    units.note("bed", "ground", z.Quantity.UnitDescription)
    heights = units.metric("bed", z.Data).astype(np.float64)
    return mesh, (np.add.reduceat(heights[mesh.corners], mesh.offsets[:-1]) / counts.Data).astype(np.float32)


def _grid(
    path: Path, file: Any, static: list[Any], crs: CRS, units: Units
) -> tuple[Lattice, np.ndarray | None]:
    """The grid, with its rows from the top; and Classic's bed, which is NaN on land.

    The file places the centre of its first cell in longitude and latitude, and turns from true north.
    """
    from mikecore.Projections import Cartography

    axis, place = file.ItemInfo[0].SpatialAxis, file.FileInfo.Projection
    if axis.Dimension != 2 or not hasattr(axis, "Dx"):
        raise InputError(f"{path} is a MIKE file that is no 2D mesh or even grid. {EXPORT_GRIDS}")
    origin, turn = (place.Longitude, place.Latitude), 0.0
    if place.WKTString.strip().upper() != "LONG/LAT":
        chart = Cartography.CreateGeoOrigin(
            place.WKTString, place.Longitude, place.Latitude, place.Orientation
        )
        origin, turn = chart.Geo2Proj(*origin), (chart.OrientationProj + 180) % 360 - 180
    if abs(np.radians(turn)) * max(axis.XCount, axis.YCount) < _NORTH_UP_WITHIN:
        turn = 0.0
    transform = (
        Affine.translation(*origin)
        @ Affine.rotation(-turn)
        @ Affine(axis.Dx, 0, -axis.Dx / 2, 0, -axis.Dy, (axis.YCount - 0.5) * axis.Dy)
    )
    grid, classic = Grid(transform, axis.XCount, axis.YCount, crs), _block(file, "M21_Misc")
    beds = [item for item in static if item.Data.size == grid.width * grid.height]
    beds = [item for item in beds if classic is not None or int(item.Quantity.Item) == _BATHYMETRY]
    if not beds:
        return grid, None
    bed = _row(file, grid, beds[0].Data)
    if classic is not None and len(classic) > 3:
        bed[bed >= classic[3]] = np.nan
    stated = beds[0].Quantity.UnitDescription
    water = next(item for item in file.ItemInfo if _key(item) in ("level", "depth"))
    units.note(
        "bed", "ground", water.Quantity.UnitDescription if "undefined" in stated.casefold() else stated
    )
    return grid, units.metric("bed", bed)


def _row(file: Any, lattice: Lattice, data: np.ndarray) -> np.ndarray:
    """Values in the lattice's order. The delete value is tiny, and would pass for 0."""
    deleted = file.FileInfo.DeleteValueDouble if data.dtype == np.float64 else file.FileInfo.DeleteValueFloat
    values = np.where(data == data.dtype.type(deleted), np.nan, data).astype(np.float32)
    return (
        values.reshape(lattice.height, lattice.width)[::-1].ravel() if isinstance(lattice, Grid) else values
    )


def _clock(path: Path, file: Any) -> Clock:
    axis = file.FileInfo.TimeAxis
    count, items = axis.NumberOfTimeSteps, len(file.ItemInfo)
    # The header counts the steps, so a file that is cut short shows only when they are read.
    if count and file.ReadItemTimeStep(items, count - 1) is None:
        raise InputError(f"{path} is cut short. Copy it again, or run the model to its end.")
    if "NonEquidistant" in axis.TimeAxisType.name:
        times = np.array([file.ReadItemTimeStep(1, index).Time for index in range(count)])
    else:
        times = axis.StartTimeOffset + np.arange(count) * getattr(axis, "TimeStep", 0)
    calendar = "Calendar" in axis.TimeAxisType.name
    unit = f"seconds since {axis.StartDateTime.isoformat()}" if calendar else "seconds"
    return clock_of(path, axis.ToSeconds(times), unit, calendar)


@dataclass(frozen=True, eq=False)
class _Results:
    path: Path
    lattice: Lattice
    bed: np.ndarray | None
    units: Units
    count: int  # Of steps.

    def _values(self, file: Any, number: int, index: int) -> np.ndarray:
        with _lock:
            data = file.ReadItemTimeStep(number, index).Data
        return self.units.metric(number, _row(file, self.lattice, data))

    def stored(self, numbers: dict[str, int]) -> Stored:
        keys = {*numbers, *(("level", "depth") if numbers and self.bed is not None else ())}
        stored = {key: partial(self._maximum, numbers, key) for key in keys}
        return stored if self.bed is None else {**stored, "ground": self.bed.copy}

    def _maximum(self, numbers: dict[str, int], key: str) -> np.ndarray:
        """Statistics may be saved several times in a run."""
        with _open(self.path) as file:
            values = {
                each: reduce(np.fmax, (self._values(file, number, index) for index in range(self.count)))
                for each, number in numbers.items()
            }
        wet = ~np.isnan(values["level"]) if "level" in values else values["depth"] > FILM
        if self.bed is not None:
            values.setdefault("level", self.bed + values.get("depth", np.nan))
            values.setdefault("depth", values["level"] - self.bed)
            wet &= ~np.isnan(self.bed)
        return np.where(wet & (values.get("depth", 1) > 0), values[key], np.nan)

    def rows(self, numbers: dict[str, int], cells: np.ndarray, keys: Collection[str]) -> Iterator[Values]:
        """A dry element has a deleted level."""
        wanted = {
            each: number for each, number in numbers.items() if _KEY_OF.get(each, each) in (*keys, "level")
        }
        bed = None if self.bed is None else self.bed[cells]
        with _open(self.path) as file:
            for index in range(self.count):
                values = {each: self._values(file, number, index)[cells] for each, number in wanted.items()}
                for key, (x, y) in (("speed", "uv"), ("dv", "pq")):
                    if x in values:
                        values.setdefault(key, np.hypot(values.pop(x), values.pop(y)))
                values["wet"] = ~np.isnan(values.get("level", values.get("depth", np.nan)))
                if bed is not None:
                    values |= {"ground": bed, "wet": values["wet"] & ~np.isnan(bed)}
                yield values
