"""Sends studies to a Dask cluster, and gathers their results into portfolio.csv."""

import glob
import hashlib
import logging
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geofia.guideline.range import Range
from geofia.portfolio.cluster import connected, interruptions
from geofia.portfolio.task import Done, Status, as_it_stands, run_one
from geofia.progress import track
from geofia.rendering.csv_table import write_csv
from geofia.rendering.publish import publishing
from geofia.rendering.safe_text import file_stems

log = logging.getLogger(__name__)
_PAUSE_SECONDS = 0.05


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
    status: Status = Status.FAILED
    results: str | None = None
    error: str = ""
    par_low: float | None = None
    par_high: float | None = None
    rating_low: str | None = None
    rating_high: str | None = None
    settled: bool | None = None
    headline: str | None = None


def run_portfolio(
    studies: Sequence[Path],
    out: Path,
    outputs: Sequence[str],
    scheduler: str | None = None,
    force: bool = False,
) -> list[Row]:
    """Run each study into a folder of its own under `out`. One that fails does not stop the rest.

    Ctrl-C stops the studies, and portfolio.csv then tells what each folder holds.
    """
    named = _found(studies)
    folders = {path: out.absolute() / _folder_name(path) for path in named}
    with interruptions() as heard, publishing(out, "portfolio") as staging:
        stop = out.absolute() / staging.resolve().relative_to(out.resolve()) / "stop"  # As workers name it.
        with connected(scheduler, len(named)) as client:
            futures = {
                client.submit(
                    run_one, given.absolute(), folders[path], outputs, force, stop, pure=False
                ): path
                for path, given in named.items()
            }
            finished = track("Studies", _as_finished(client, list(futures), heard, stop), len(futures))
            done = {futures[future]: _result(future) for future in finished}
        stop.unlink(missing_ok=True)
        rows = [
            _row(given, folders[path], done.get(path) or as_it_stands(folders[path]))
            for path, given in named.items()
        ]
        write_csv(staging / "portfolio.csv", Row._fields, rows)
    return rows


def _found(studies: Sequence[Path]) -> dict[Path, Path]:
    """Each study once, as it was given, by its full path. Windows shells leave wildcards to the program."""
    named: dict[Path, Path] = {}
    for path in studies:
        matches = [] if path.exists() else sorted(map(Path, glob.glob(str(path), recursive=True)))
        for each in matches or [path]:
            named.setdefault(each.resolve(), each)
    return named


def _folder_name(path: Path) -> str:
    """The same from one batch to the next, and different for two studies of the same file name."""
    digest = hashlib.sha256(os.fsencode(os.path.normcase(path))).hexdigest()[:8]
    return f"{file_stems([f'{path.parent.name} {path.stem}'])[0]}-{digest}"


def _as_finished(client: Any, futures: list[Any], heard: list[int], stop: Path) -> Iterator[Any]:
    """After one Ctrl-C the studies are asked to stop, and waited for, so that no folder changes afterwards."""
    while futures and len(heard) < 2:
        if heard and not stop.exists():
            stop.touch()
            log.warning("Stopping. Press Ctrl-C again to stop without waiting for the studies under way.")
        if heard and not client.nthreads():
            return
        time.sleep(_PAUSE_SECONDS)
        finished = {future for future in futures if future.done()}
        futures = [future for future in futures if future not in finished]
        yield from finished


def _result(future: Any) -> Done | None:
    try:
        return future.result()
    except Exception as error:  # Such as a study that brought down one worker after another.
        return Done(Status.FAILED, error=f"The cluster could not run it: {error}")
    finally:
        future.release()


def _row(study: Path, folder: Path, done: Done) -> Row:
    if (summary := done.summary) is None:
        return Row(str(study), status=done.status, error=done.error)
    bounds = Range.stored(summary)
    return Row(
        study=str(study),
        name=summary["study"],
        **{key: summary[key] for key in ("par", "rating", "complete", "critical_scenario")},
        verdict=summary.get("rating_words", bounds.rating_words),
        warnings=",".join(dict.fromkeys(warning["code"] for warning in summary["warnings"])),
        status=done.status,
        results=folder.name,
        error=done.error,
        par_low=bounds.par_low,
        par_high=bounds.par_high,
        rating_low=bounds.rating_low,
        rating_high=bounds.rating_high,
        settled=bounds.settled,
        headline=summary.get("headline"),
    )
