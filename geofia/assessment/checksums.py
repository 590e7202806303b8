"""The files that a study reads, and their checksums."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from pathlib import Path

from geofia.assessment.inputs import Inputs
from geofia.assessment.result import InputFile
from geofia.errors import InputError
from geofia.sources import Run
from geofia.study.in_memory import InMemory
from geofia.study.model import Study


def checksum(study: Study, path: Path) -> InputFile:
    try:
        name = Path(os.path.relpath(path, study.file.parent)).as_posix()
    except ValueError:  # On another drive.
        name = path.as_posix()
    try:
        with path.open("rb") as file:
            return InputFile(name, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that holds it."
        ) from None


def _files_in(paths: Iterable[Path]) -> list[Path]:
    """A folder, such as a geodatabase, stands for the files in it."""
    found = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in dict.fromkeys(found) if file.is_file()]


def files_of(study: Study, inputs: Inputs) -> list[Path]:
    """Every file that the readers use."""
    return _files_in([study.file, *(path for part in inputs.parts for path in part.files)])


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_size, found.st_mtime_ns, found.st_ino


class Checksums:
    """Of every file that the readers use. They are found in the background, from the content and never the date."""

    def __init__(self, study: Study, inputs: Inputs, background: Executor) -> None:
        files = files_of(study, inputs)
        self._stamps = {path: _stamp(path) for path in files}
        self._sums = {path: background.submit(checksum, study, path) for path in files}
        self._terrain = _files_in(inputs.terrain.files if inputs.terrain else ())
        self._settings = repr((study.terrain, study.settings.crs, study.settings.units))
        self._runs = {
            run: (repr(spec), _files_in(run.files))
            for spec, run in inputs.runs.items()
            if isinstance(spec, Path) or not any(isinstance(grid, InMemory) for _, grid in spec)
        }

    def all(self) -> list[InputFile]:
        return [each.result() for each in self._sums.values()]

    def _sources(self, runs: Sequence[Run]) -> list[Path]:
        return [*self._terrain, *(path for run in runs for path in self._runs[run][1])]

    def of_sources(self, runs: Sequence[Run]) -> str | None:
        """Stands for these runs and the terrain, as the study reads them. None unless all come from files."""
        if not all(run in self._runs for run in runs):
            return None
        sums = [self._sums[path].result() for path in self._sources(runs)]
        return repr((self._settings, [self._runs[run][0] for run in runs], sums))

    def unchanged(self, runs: Sequence[Run]) -> bool:
        """Whether nothing has written to their files since the study opened them."""
        return all(_stamp(path) == self._stamps[path] for path in self._sources(runs))
