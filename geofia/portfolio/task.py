"""One study of a portfolio, as a worker runs it."""

import logging
import threading
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from geofia import __version__, progress
from geofia.errors import InputError, Problems
from geofia.rendering.publish import intact_files, recover

log = logging.getLogger(__name__)
# A study has threads of its own, and the drawing and NetCDF libraries allow one user in a process.
_one_at_a_time = threading.Lock()


class Status(StrEnum):
    ASSESSED = "assessed"
    SKIPPED = "skipped"
    FAILED = "failed"
    INTERRUPTED = "interrupted"


class Done(NamedTuple):
    status: Status
    summary: dict[str, Any] | None = None
    error: str = ""


class _Stopped(BaseException):
    """The batch was interrupted. Like KeyboardInterrupt, it must pass every handler of errors."""


def run_one(path: Path, folder: Path, outputs: Sequence[str], force: bool, stop: Path) -> Done | None:
    """Assess a study, unless its results are up to date. Whatever goes wrong comes back as text.

    Once the file `stop` exists, it gives up at its next step, and gives None.
    """

    def go_on(*_: object) -> None:
        if stop.exists():
            raise _Stopped

    with _one_at_a_time:
        token = progress.listener.set(go_on)
        try:
            go_on()
            return _run(path, folder, outputs, force)
        except _Stopped:
            return None
        except InputError as error:
            return Done(Status.FAILED, error=" ".join(error.problems))
        except Exception as error:
            log.debug("%s failed", path, exc_info=True)
            return Done(Status.FAILED, error=f"{type(error).__name__}: {error}")
        finally:
            progress.listener.reset(token)


def _run(path: Path, folder: Path, outputs: Sequence[str], force: bool) -> Done:
    from geofia import assess, load_study, write_results
    from geofia.readers.stored import read_results

    skipped = not force and _up_to_date(path, folder, outputs)
    if not skipped:
        write_results(assess(load_study(path)), folder, outputs)
    return Done(Status.SKIPPED if skipped else Status.ASSESSED, read_results(folder).summary)


def as_it_stands(folder: Path) -> Done:
    """What the folder of a study that was stopped holds."""
    stopped = "The batch was stopped before this study was done."
    recover(folder, "results")
    if not (folder / "summary.json").is_file():
        return Done(Status.INTERRUPTED, error=stopped)
    from geofia.readers.stored import read_results

    try:
        summary = read_results(folder).summary
    except InputError:
        return Done(Status.INTERRUPTED, error=stopped)
    return Done(
        Status.INTERRUPTED, summary, f"{stopped} These figures are its folder's, and may be out of date."
    )


def _up_to_date(path: Path, folder: Path, outputs: Sequence[str]) -> bool:
    """Whether this GeoFIA wrote these outputs from these very bytes, and the study has gained no file since."""
    from geofia import load_study
    from geofia.assessment.checksums import checksum, files_of
    from geofia.assessment.inputs import read_inputs
    from geofia.outputs.write import WRITERS
    from geofia.readers.grids.handles import reading
    from geofia.readers.stored import read_results

    written = {Path(name).suffix for name in intact_files(folder, "results")}
    if not written >= {".json", *(WRITERS[name].suffix for name in outputs)}:
        return False
    study, problems = load_study(path), Problems()
    try:
        summary = read_results(folder).summary
        with reading():  # A glob, or a run's prefix, may now find more files.
            files = files_of(study, read_inputs(study, problems))
        problems.raise_any()
        stored = {(each["path"], each["sha256"]) for each in summary["inputs"]}
        every = {file.resolve(): file for file in (*files, *(study.file.parent / name for name, _ in stored))}
        now = {(each.path, each.sha256) for each in (checksum(study, file) for file in every.values())}
    except InputError:
        return False
    return summary["geofia"] == __version__ and now == stored
