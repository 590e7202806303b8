"""One study of a portfolio, as a worker runs it."""

import logging
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geofia import __version__
from geofia.errors import InputError, Problems

log = logging.getLogger(__name__)
# A study has threads of its own, and the drawing and NetCDF libraries allow one user in a process.
_one_at_a_time = threading.Lock()


class Done(NamedTuple):
    summary: dict[str, Any] | None
    skipped: bool = False
    error: str = ""


def run_one(path: Path, folder: Path, outputs: Sequence[str], force: bool) -> Done:
    """Assess a study, unless its results are up to date. Whatever goes wrong comes back as text."""
    from geofia import assess, load_study, write_results
    from geofia.readers.stored import read_results

    with _one_at_a_time:
        try:
            skipped = not force and _up_to_date(path, folder, outputs)
            if not skipped:
                write_results(assess(load_study(path)), folder, outputs)
            return Done(read_results(folder).summary, skipped)
        except InputError as error:
            return Done(None, error=" ".join(error.problems))
        except Exception as error:
            log.debug("%s failed", path, exc_info=True)
            return Done(None, error=f"{type(error).__name__}: {error}")


def _up_to_date(path: Path, folder: Path, outputs: Sequence[str]) -> bool:
    """Whether this GeoFIA wrote these outputs from these very bytes, and the study has gained no file since."""
    from geofia import load_study
    from geofia.assessment.checksums import checksum, files_of
    from geofia.assessment.inputs import read_inputs
    from geofia.outputs.write import WRITERS
    from geofia.readers.grids.raster import reading
    from geofia.readers.stored import read_results
    from geofia.rendering.publish import intact_files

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
