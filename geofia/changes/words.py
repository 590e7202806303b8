"""A comparison in words."""

from pathlib import PurePosixPath
from typing import Any

from geofia.changes.causes import CAUSES, Changes, changed_inputs
from geofia.changes.sides import rating_of
from geofia.errors import some
from geofia.guideline.range import Range
from geofia.guideline.rating import par_words


def signed(change: float) -> str:
    return f"{'-' if change < 0 else '+'}{par_words(abs(change))}"


def what_moved(before: dict[str, Any], after: dict[str, Any], changes: Changes | None = None) -> str:
    """One line, from two summaries; with `changes`, it gives the causes."""
    (was, now), (old, new) = (
        map(rating_of, (before, after)),
        (Range.stored(each).par_words for each in (before, after)),
    )
    rating = f"The rating stays {now}" if was == now else f"The rating changed from {was} to {now}"
    par = f"stays {new}" if old == new else f"went from {old} to {new}"
    causes = [
        f"{signed(change)} from {CAUSES[cause]}"
        for cause, change in (changes.by_cause if changes else {}).items()
    ]
    said = [f"{rating}, and the PAR {par}{': ' * bool(causes)}{', '.join(causes)}."]
    if before["critical_scenario"] != after["critical_scenario"]:
        said.append(f"The critical scenario is now '{after['critical_scenario']}'.")
    files = [PurePosixPath(path).name for paths in changed_inputs(before, after).values() for path in paths]
    said.append(f"Inputs that differ: {some(dict.fromkeys(files), 3)}." if files else "No input differs.")
    if before.get("geofia") != after.get("geofia"):
        said.append(f"The earlier result is from GeoFIA {before.get('geofia')}.")
    return " ".join(said)
