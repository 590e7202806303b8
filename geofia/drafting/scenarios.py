"""Runs found in a folder, paired by their names into scenarios."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from geofia.drafting.contents import RASTER_SUFFIXES
from geofia.drafting.lines import Draft
from geofia.drafting.names import RunName, read_name, words_of
from geofia.errors import InputError, some
from geofia.readers.floods.hecras import plan_name
from geofia.readers.floods.runs import find_runs
from geofia.readers.floods.tuflow import prefix_of
from geofia.study.model import MOST_SCENARIOS

_QUANTITIES = {
    "dv": r"\b(?:dv|vd|dx ?v|vx ?d|d x v)\b",
    "level": r"\b(?:(?:water ?)?levels?|wse|wsel|wsl|wl|stage)\b",
    "depth": r"\b(?:depths?|inundation)\b",
    "velocity": r"\b(?:velocity|vel|speed)\b",
}
_NOT_A_PEAK = re.compile(r"\b(?:min|diff|difference|afflux|ground|terrain|dem|dtm)\b")


class Found(NamedTuple):
    spec: Path | dict[str, Path]  # A run by name, or grid by grid.
    label: str
    name: RunName


class Pair(NamedTuple):
    failure: Found
    no_failure: Found | None
    rivals: tuple[Found, ...] = ()  # No-failure runs that fit as well as the one chosen.


def runs_among(folder: Path, files: list[Path]) -> list[Found]:
    """The models' own runs, then loose grids whose names say what they are."""
    folders = {file.parent for file in files}
    paths = [run for run in find_runs(folder) if (run if run.is_dir() else run.parent) in folders]
    runs = [_named(path, path.stem if path.is_file() else path.name, path.parent, folder) for path in paths]
    loose: dict[tuple[Path, str], dict[str, Path]] = {}
    for file in files:
        words = words_of(file.stem)
        if file.suffix.lower() not in RASTER_SUFFIXES or prefix_of(file) or file.parent in paths:
            continue
        kind = next((kind for kind, pattern in _QUANTITIES.items() if re.search(pattern, words)), None)
        if kind and not _NOT_A_PEAK.search(words):
            rest = " ".join(re.sub(rf"{_QUANTITIES[kind]}|\b(?:max|peak)\b", " ", words).split())
            loose.setdefault((file.parent, rest), {}).setdefault(kind, file)
    for (parent, rest), grids in loose.items():
        if "level" in grids or "depth" in grids:
            runs.append(_named(grids, rest or parent.name, parent, folder))
    return runs


def _named(spec: Path | dict[str, Path], stem: str, parent: Path, folder: Path) -> Found:
    """Folders say what the run's own name leaves out, the nearest first."""
    # A HEC-RAS plan's file name is only a number.
    title = (
        plan_name(spec) if isinstance(spec, Path) and spec.suffix.lower() == ".hdf" and spec.is_file() else ""
    )
    name = read_name(title or stem)
    for part in reversed(parent.parts[len(folder.parts) :]):
        outer = read_name(part)
        if name.failure is None and not outer.rest:
            name = name._replace(failure=outer.failure, mode=outer.mode)
        if not name.flood:
            name = name._replace(flood=outer.flood, aep=outer.aep)
    return Found(spec, title or stem, name)


def pair_runs(runs: list[Found]) -> tuple[list[Pair], list[Found]]:
    """Scenarios, from the sunny day to the rarest flood; and the runs that are in none."""
    failing = [
        run
        for run in runs
        if run.name.failure or (run.name.failure is None and run.name.flood == "Sunny day")
    ]
    intact = [run for run in runs if run.name.failure is False]
    # An unmarked run is the failure beside a 'NoBreach', and the flood alone beside a 'Breach'.
    marked = {run.name.flood for run in failing if run.name.failure}
    for run in runs:
        unmarked = run.name.failure is None and run not in failing and run.name.flood not in marked
        if unmarked and (not marked or any(other.name.flood == run.name.flood for other in intact)):
            failing.append(run)
    pairs = []
    for run in failing:
        others = [other for other in runs if other not in failing and other.name.flood == run.name.flood]
        fits = [
            (
                -len(other.name.rest ^ run.name.rest),
                other in intact,
                other.name.mode == run.name.mode,
                not other.name.mode,
            )
            for other in others
        ]
        best = [other for other, fit in zip(others, fits, strict=True) if fit == max(fits)]
        if not run.name.flood and best and best[0] not in intact and best[0].name.rest != run.name.rest:
            best = []
        pairs.append(Pair(run, best[0] if best else None, tuple(best[1:])))
    used = [run for pair in pairs for run in pair[:2]]
    return sorted(pairs, key=_rarity), [run for run in runs if run not in used]


def _rarity(pair: Pair) -> tuple[int, float]:
    name = pair.failure.name
    if name.aep:
        return 1, float(re.sub(r"1 in |,", "", name.aep)) if "in" in name.aep else 100 / float(name.aep[:-1])
    return (0 if name.flood == "Sunny day" else 2), 0


def draft_scenarios(draft: Draft, pairs: list[Pair], unused: list[Found]) -> None:
    if len(pairs) > MOST_SCENARIOS:
        raise InputError(
            f"The folder holds {len(pairs):,} failure runs, but a study takes {MOST_SCENARIOS}. "
            "Give a folder with only the runs to assess."
        )
    titles = [" ".join(filter(None, (p.failure.name.flood, p.failure.name.mode))) for p in pairs]
    seen: Counter[str] = Counter()
    for pair, title in zip(pairs, titles, strict=True):
        title = title if title and titles.count(title) == 1 else pair.failure.label
        seen[title.casefold()] += 1
        _draft_scenario(draft, pair, title + f" ({seen[title.casefold()]})" * (seen[title.casefold()] > 1))
    if not pairs:
        draft.table("[[scenario]]", off=True)
        draft.gap("No failure run was found. Add a scenario; `geofia inspect` says what a result file holds.")
        draft.offer("name", "Sunny day")
        draft.offer("failure", {"level": "level.tif", "depth": "depth.tif"})
    if unused:
        draft.lines.append("")
        draft.gap(f"These runs are in no scenario: {some((run.label for run in unused), 30)}.")


def _draft_scenario(draft: Draft, pair: Pair, title: str) -> None:
    run, partner, name = pair.failure, pair.no_failure, pair.failure.name
    draft.table("[[scenario]]")
    draft.set("name", title)
    if name.aep and partner:
        draft.set("aep", name.aep, "read from the run's name")
    elif name.aep or (partner and name.flood != "Sunny day"):
        draft.offer("aep", name.aep or "1 in 1,000,000", "give this flood's AEP")
    if name.mode:
        draft.set("failure_mode", name.mode, "read from the run's name")
    draft.set("failure", run.spec, "its name says so" if name.failure else "its name does not say")
    if partner:
        draft.set("no_failure", partner.spec, "the same flood, by its name")
    if name.failure is None and name.flood != "Sunny day":
        draft.gap(f"Nothing in the name '{run.label}' says that the dam fails in it.")
    if not partner and name.flood not in ("", "Sunny day"):
        draft.gap(
            f"'{run.label}' has no no-failure run, so everyone whom the flood alone would reach is counted. "
            "Add no_failure and aep."
        )
    elif pair.rivals:
        draft.gap(f"The no-failure run of '{run.label}' could also be {some(r.label for r in pair.rivals)}.")
    elif partner and partner.name.failure is False and any(map(str.isdigit, partner.name.rest ^ name.rest)):
        draft.gap(f"'{run.label}' and '{partner.label}' differ in a number. Are they the same flood?")
