"""TUFLOW's binary .dat results (the SMS format): a file for each quantity, at the nodes of a 2DM mesh."""

import re
import struct
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from geofia.crs import crs_of
from geofia.errors import InputError
from geofia.folders import in_any_case
from geofia.readers.floods.formats import EXPORT_GRIDS, Simulation
from geofia.readers.floods.peaks import run_of
from geofia.readers.floods.series import Clock, Values, clock_of
from geofia.readers.floods.sms import mesh_files, no_depths, read_mesh
from geofia.readers.floods.units import Units
from geofia.sources import Run
from geofia.study.model import Settings

_ENDINGS = {"level": "h", "depth": "d", "speed": "V", "dv": "Z0", "peak_time": "Times"}
_NAME = re.compile(r"(?P<run>.+)_(?P<quantity>[a-z][a-z0-9]*)", re.IGNORECASE)
# A file is a list of cards, each a 32-bit number followed by its values.
_START, _FLOAT_SIZE, _FLAG_SIZE, _SCALAR, _VECTOR = 3000, 110, 120, 130, 140
_NODES, _ELEMENTS, _TITLE, _STEP, _END, _TIME_UNIT = 170, 180, 190, 200, 210, 250
_WITH_ONE_VALUE = {100, _FLOAT_SIZE, _FLAG_SIZE, 150, 160, _NODES, _ELEMENTS, _TIME_UNIT}
_TIME_UNITS = {0: "hours", 1: "minutes", 2: "seconds", 4: "days"}
# These times mark steps that are none: the maximums, the minimums, and the time of the peak level.
_MAXIMUMS, _PEAK_TIMES = 99999, 900001
_MARKS = {_MAXIMUMS, -_MAXIMUMS}


@dataclass(eq=False)
class _File:
    """Where a file's steps lie."""

    path: Path
    cards: dict[int, int] = field(default_factory=lambda: {_FLOAT_SIZE: 4, _FLAG_SIZE: 1, _TIME_UNIT: 0})
    vector: bool = False
    times: list[float] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)

    @property
    def steps(self) -> list[int]:
        return [number for number, time in enumerate(self.times) if time not in _MARKS]

    @property
    def value_bytes(self) -> int:
        return self.cards[_NODES] * self.cards[_FLOAT_SIZE] * (2 if self.vector else 1)

    def begin_step(self, file: BinaryIO) -> tuple[float, int]:
        """The step's time, and the bytes of its flags."""
        flagged = any(_take(file, self.cards[_FLAG_SIZE]))
        (time,) = np.frombuffer(_take(file, self.cards[_FLOAT_SIZE]), f"<f{self.cards[_FLOAT_SIZE]}")
        return float(time), self.cards[_ELEMENTS] * self.cards[_FLAG_SIZE] if flagged else 0

    def row(self, file: BinaryIO, number: int) -> tuple[np.ndarray, np.ndarray | None]:
        """A step's value at each node, and its flag for each element if it has any."""
        file.seek(self.starts[number])
        flags = _take(file, self.begin_step(file)[1])
        values = np.frombuffer(_take(file, self.value_bytes), f"<f{self.cards[_FLOAT_SIZE]}")
        return (
            np.hypot(values[::2], values[1::2]) if self.vector else values,
            np.frombuffer(flags, f"<u{self.cards[_FLAG_SIZE]}") if flags else None,
        )


def _take(file: BinaryIO, count: int) -> bytes:
    if len(found := file.read(count)) < count:
        raise InputError(f"{file.name} is cut short. Copy it again, or run the model to its end.")
    return found


def _number(file: BinaryIO) -> int:
    return struct.unpack("<i", _take(file, 4))[0]


def _open(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path} cannot be opened. Close the program that is using it.") from error


def _index(path: Path) -> _File:
    found, size = _File(path), path.stat().st_size
    with _open(path) as file:
        if _number(file) != _START:
            raise InputError(f"{path} is not a TUFLOW binary result. Name the file that the model wrote.")
        # A run that was stopped leaves no end card, but it leaves whole steps.
        while file.tell() != size and (card := _number(file)) != _END:
            if card in _WITH_ONE_VALUE and not found.times:
                found.cards[card] = _number(file)
            elif card in (_SCALAR, _VECTOR) and not found.times:
                found.vector = card == _VECTOR
            elif card == _TITLE:
                # It is 40 bytes long in some builds, and 80 in others.
                _take(file, 40)
                following = _number(file)
                file.seek(-4 if following in (_STEP, _END, _TIME_UNIT) else 36, 1)
            elif card == _STEP and _is_whole(found.cards):
                found.starts.append(file.tell())
                time, flag_bytes = found.begin_step(file)
                found.times.append(time)
                file.seek(flag_bytes + found.value_bytes - 1, 1)
                _take(file, 1)
            else:
                raise InputError(
                    f"{path} is an SMS .dat file that is not laid out as TUFLOW writes them (card {card} at byte "
                    f"{file.tell() - 4:,}). Use the run's XMDF or grids."
                )
    return found


def _is_whole(cards: Mapping[int, int]) -> bool:
    sized = cards[_FLOAT_SIZE] in (4, 8) and cards[_FLAG_SIZE] in (1, 2, 4)
    return sized and cards.get(_NODES, 0) > 0 and cards.get(_ELEMENTS, 0) > 0


def _files(path: Path) -> tuple[str, dict[str, Path]]:
    """The name of the run that a file belongs to, and its file of each quantity."""
    if not (match := _NAME.fullmatch(path.stem)):
        return path.stem, {}
    every = {key: in_any_case(path.with_name(f"{match['run']}_{end}.dat")) for key, end in _ENDINGS.items()}
    return match["run"], {key: file for key, file in every.items() if file.is_file()}


def recognise(path: Path) -> Path | None:
    """The run's file of levels, else that of depths. Other programs' .dat files are text."""
    with _open(path) as file:
        start = file.read(7)
    if start.upper() == b"DATASET":
        raise InputError(f"{path} is an SMS dataset in text form, which GeoFIA does not read. {EXPORT_GRIDS}")
    if start[:4] != struct.pack("<i", _START):
        return None
    files = _files(path)[1]
    return files.get("level") or files.get("depth") or path


def _run_files(run: Path) -> tuple[str, dict[str, Path]]:
    name, files = _files(run)
    if "level" not in files and "depth" not in files:
        raise InputError(
            f"{run} is a TUFLOW binary result, but its run has no file of levels or depths, named <run>_h.dat or "
            "<run>_d.dat. Copy those beside it, under the names that TUFLOW gave them."
        )
    return name, files


def simulation(run: Path) -> Simulation:
    name = _run_files(run)[0]
    mesh_files(run, name)
    return Simulation(run.parent, name, 3)


def read(run: Path, settings: Settings) -> Run:
    name, paths = _run_files(run)
    meshes = mesh_files(run, name)
    files = {key: _index(path) for key, path in paths.items()}
    # The vector among the maximums is no peak speed.
    marks = {key: _PEAK_TIMES if key == "peak_time" else _MAXIMUMS for key in files if not files[key].vector}
    peaks = _of_water(
        {key: [files[key].times.index(mark)] for key, mark in marks.items() if mark in files[key].times}
    )
    steps = _of_water({key: each.steps for key, each in files.items() if key != "peak_time" and each.steps})
    if not (peaks or steps):
        raise InputError(f"{run} holds no time steps and no maximums. Run the model to its end.")
    files = {key: each for key, each in files.items() if key in peaks or key in steps}

    units = Units(run, settings, crs_of(run, None, settings.fallback_crs))
    for key, each in files.items():
        units.note(key, key, _time_unit(each) if key == "peak_time" else "")
    widths = {
        noun: [each.cards[card] for each in files.values()]
        for noun, card in (("nodes", _NODES), ("elements", _ELEMENTS))
    }
    nodes, account = read_mesh(run, meshes[0], widths, settings, settings.to_metres)
    stored = nodes.stored(peaks, partial(_rows, files, peaks, units))
    series = nodes.steps(_clock(files, steps), steps, partial(_rows, files, steps, units)) if steps else None
    warnings = units.warnings + ([] if "depth" in (peaks or steps) else [no_depths(run)])
    return run_of(
        (*(each.path for each in files.values()), *meshes), nodes.mesh, stored, series, warnings, [account]
    )


def _of_water(numbers: dict[str, list[int]]) -> dict[str, list[int]]:
    return numbers if "level" in numbers or "depth" in numbers else {}


def _time_unit(file: _File) -> str:
    return _TIME_UNITS.get(file.cards[_TIME_UNIT], f"unit {file.cards[_TIME_UNIT]}")


def _clock(files: dict[str, _File], steps: dict[str, list[int]]) -> Clock:
    clocks = {
        files[key].path.name: clock_of(
            files[key].path, np.take(files[key].times, numbers), _time_unit(files[key])
        )
        for key, numbers in steps.items()
    }
    (first, clock), *others = clocks.items()
    for name, other in others:
        if len(other.minutes) != len(clock.minutes) or not np.allclose(other.minutes, clock.minutes):
            raise InputError(
                f"{first} and {name} hold different time steps, so one is cut short or is another run's. Copy "
                "both again from the same run, with one Map Output Interval."
            )
    return clock


def _rows(
    files: dict[str, _File], numbers: dict[str, list[int]], units: Units, keys: Collection[str]
) -> Iterator[Values]:
    water = "depth" if "depth" in keys else "level"
    with ExitStack() as stack:
        opened = {key: stack.enter_context(_open(files[key].path)) for key in keys}
        for step in range(len(numbers[water])):
            values = {}
            for key, file in opened.items():
                row, flags = files[key].row(file, numbers[key][step])
                values[key] = units.metric(key, row)
                if key == water and flags is not None:
                    values["active"] = flags
            yield values
