"""The runs of a job folder: which there are, which are superseded, and which are partners."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from geofia.drafting.contents import RASTER_SUFFIXES
from geofia.drafting.names import RunName, read_name, words_of
from geofia.readers.floods.runs import of_file, survey

SUNNY = "Sunny day"
_QUANTITIES = {
    "dv": r"\b(?:dv|vd|dx ?v|vx ?d|d x v)\b",
    "level": r"\b(?:(?:water ?)?levels?|wse|wsel|wsl|wl|stage)\b",
    "depth": r"\b(?:depths?|inundation)\b",
    "velocity": r"\b(?:velocity|vel|speed)\b",
}
# Other quantities; a model's inputs, checks and indexes; and maps of one moment.
_NOT_A_PEAK = re.compile(
    r"\b(?:min|diff|difference|afflux|ground|terrain|dem|dtm|src|source|check|initial|iwl|snapshot|step|t \d+)\b"
    r"|\b\d\d? (?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec) \d|^[012] d\b"
)


class Found(NamedTuple):
    spec: Path | dict[str, Path]  # A run by name, or grid by grid.
    label: str
    name: RunName

    @property
    def folder(self) -> Path:
        return (self.spec if isinstance(self.spec, Path) else next(iter(self.spec.values()))).parent


class Pair(NamedTuple):
    failure: Found
    no_failure: Found | None
    rivals: tuple[Found, ...] = ()  # No-failure runs that fit as well as the one chosen.


class Job(NamedTuple):
    runs: list[Found]
    superseded: list[Found]
    other_forms: list[Path]  # The same simulations, in other formats.
    refused: list[str]  # Why some results cannot be used.


def runs_among(folder: Path, files: list[Path]) -> Job:
    """The models' own runs, then loose grids whose names say what they are."""
    models = survey(dict.fromkeys(file.parent for file in files))
    runs = [_named(path, title, path.parent, folder) for path, title in models.runs.items()]
    loose: dict[tuple[Path, str], dict[str, Path]] = {}
    for file in files:
        words = words_of(file.stem)
        if file.suffix.lower() not in RASTER_SUFFIXES or _NOT_A_PEAK.search(words):
            continue
        kind = next((kind for kind, pattern in _QUANTITIES.items() if re.search(pattern, words)), None)
        if kind and file.parent not in models.runs and not of_file(file):
            rest = " ".join(re.sub(rf"{_QUANTITIES[kind]}|\b(?:max|peak)\b", " ", words).split())
            loose.setdefault((file.parent, rest), {}).setdefault(kind, file)
    for (parent, rest), grids in loose.items():
        if "level" in grids or "depth" in grids:
            runs.append(_named(grids, rest or parent.name, parent, folder))
    old = _superseded(runs)
    current = [run for run in runs if run not in old]
    return Job(current, old, models.other_forms, list(dict.fromkeys(models.refused.values())))


def _named(spec: Path | dict[str, Path], title: str, parent: Path, folder: Path) -> Found:
    """Folders say what the run's own name leaves out, the nearest first."""
    name = read_name(title)
    for part in reversed(parent.parts[len(folder.parts) :]):
        outer = read_name(part)
        if name.failure is None and not outer.rest:
            name = name._replace(failure=outer.failure, mode=outer.mode)
        if not name.flood:
            name = name._replace(flood=outer.flood, aep=outer.aep)
        name = name._replace(minutes=name.minutes or outer.minutes, pattern=name.pattern or outer.pattern)
    return Found(spec, title, name)


def _superseded(runs: list[Found]) -> list[Found]:
    """Revisions are compared only between runs whose names and folders are otherwise equal."""
    revisions = defaultdict(list)
    for run in runs:
        if run.name.revision is not None:
            home = re.sub(rf"(?<!\d){run.name.revision:03}(?!\d)", "", str(run.folder))
            revisions[run.name._replace(revision=None), home].append(run)
    return [
        run
        for alike in revisions.values()
        for run in alike
        if (run.name.revision or 0) < max(other.name.revision or 0 for other in alike)
    ]


def pair_runs(runs: list[Found]) -> tuple[list[Pair], list[Found]]:
    """Scenarios, from the sunny day to the rarest flood; and the runs that are in none."""
    failing = [
        run for run in runs if run.name.failure or (run.name.failure is None and run.name.flood == SUNNY)
    ]
    intact = {run.name.flood for run in runs if run.name.failure is False}
    # An unmarked run is the failure beside a 'NoBreach', and the flood alone beside a 'Breach'.
    marked = {run.name.flood for run in failing if run.name.failure}
    failing += [
        run
        for run in runs
        if run.name.failure is None
        and run.name.flood not in (*marked, SUNNY)
        and (not marked or run.name.flood in intact)
    ]
    by_event = defaultdict(list)
    for run in runs:
        if run not in failing:
            by_event[run.name.event].append(run)
    pairs = [_paired(run, by_event[run.name.event]) for run in failing]
    used = [run for pair in pairs for run in pair[:2]]
    return sorted(pairs, key=_rarity), [run for run in runs if run not in used]


def _paired(run: Found, others: list[Found]) -> Pair:
    name = run.name
    fits = [
        (
            -len(other.name.rest ^ name.rest),
            other.name.failure is False,
            other.name.mode == name.mode,
            not other.name.mode,
            other.name.revision == name.revision,
        )
        for other in others
    ]
    best = [other for other, fit in zip(others, fits, strict=True) if fit == max(fits)]
    if not best or (not name.flood and best[0].name.failure is None and best[0].name.rest != name.rest):
        return Pair(run, None)
    return Pair(run, best[0], tuple(best[1:]))


def _rarity(pair: Pair) -> tuple[int, float, str, float, int]:
    name = pair.failure.name
    years = 0.0
    if name.aep:
        years = float(re.sub(r"1 in |,", "", name.aep)) if "in" in name.aep else 100 / float(name.aep[:-1])
    return (
        1 if name.aep else 0 if name.flood == SUNNY else 2,
        years,
        name.flood,
        name.minutes or 0,
        name.pattern or 0,
    )
