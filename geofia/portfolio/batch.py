"""Sends studies to a Dask cluster, and gathers their results into portfolio.csv."""

import glob
import hashlib
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from geofia.errors import InputError
from geofia.guideline.rating import rating_words
from geofia.portfolio.task import Done, run_one
from geofia.progress import track
from geofia.rendering.csv_table import write_csv
from geofia.rendering.publish import publishing
from geofia.rendering.safe_text import file_stems

log = logging.getLogger(__name__)
CONNECT_SECONDS = 15
MOST_LOCAL_WORKERS = 8


class Row(NamedTuple):
    """A row of portfolio.csv. A study that failed has no figures: None, never 0."""

    study: str
    name: str | None = None
    par: float | None = None
    rating: str | None = None
    complete: bool | None = None
    verdict: str | None = None
    critical_scenario: str | None = None
    warnings: str | None = None
    status: str = "failed"
    results: str | None = None
    error: str = ""


def run_portfolio(
    studies: Sequence[Path],
    out: Path,
    outputs: Sequence[str],
    scheduler: str | None = None,
    force: bool = False,
) -> list[Row]:
    """Run each study into a folder of its own under `out`. One that fails does not stop the rest."""
    named: dict[Path, Path] = {}
    for path in studies:  # Windows shells leave wildcards to the program.
        for each in (
            [path] if path.exists() else sorted(map(Path, glob.glob(str(path), recursive=True))) or [path]
        ):
            named.setdefault(each.resolve(), each)
    folders = {path: out.absolute() / _folder_name(path) for path in named}
    done: dict[Path, Done] = {}
    with publishing(out, "portfolio") as staging, _client(scheduler, len(named)) as client:
        from distributed import as_completed

        futures = {
            client.submit(run_one, given.absolute(), folders[path], outputs, force, pure=False): path
            for path, given in named.items()
        }
        for future in track("Studies", as_completed(futures), len(futures)):
            try:
                done[futures[future]] = future.result()
            except Exception as error:  # Such as a study that brought down one worker after another.
                done[futures[future]] = Done(None, error=f"The cluster could not run it: {error}")
            future.release()
        rows = [_row(given, folders[path], done[path]) for path, given in named.items()]
        write_csv(staging / "portfolio.csv", Row._fields, rows)
    return rows


def _folder_name(path: Path) -> str:
    """The same from one batch to the next, and different for two studies of the same file name."""
    digest = hashlib.sha256(os.fsencode(os.path.normcase(path))).hexdigest()[:8]
    return f"{file_stems([f'{path.parent.name} {path.stem}'])[0]}-{digest}"


def _row(study: Path, folder: Path, done: Done) -> Row:
    if (summary := done.summary) is None:
        return Row(str(study), error=done.error)
    return Row(
        study=str(study),
        name=summary["study"],
        **{key: summary[key] for key in ("par", "rating", "complete", "critical_scenario")},
        verdict=rating_words(summary["rating"], summary["complete"]),
        warnings=",".join(dict.fromkeys(warning["code"] for warning in summary["warnings"])),
        status="skipped" if done.skipped else "assessed",
        results=folder.name,
    )


@contextmanager
def _client(scheduler: str | None, studies: int) -> Iterator[Any]:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('batch needs Dask. Install it with: pip install "dask[distributed]"') from None
    if scheduler:
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {scheduler} ({error}).") from None
        with client:
            if not client.nthreads():
                log.warning("The scheduler at %s has no workers yet. Waiting for one.", scheduler)
            yield client
        return
    local = LocalCluster(
        n_workers=min(studies, os.cpu_count() or 1, MOST_LOCAL_WORKERS),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        memory_limit=0,  # Dask would pause a worker whose memory it cannot spill.
        silence_logs=logging.ERROR,
    )
    with local, Client(local) as client:
        yield client
