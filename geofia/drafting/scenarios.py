"""The [[scenario]] tables of a draft. What holds for many runs is said once."""

from collections import Counter

from geofia.drafting.lines import Draft
from geofia.drafting.runs import SUNNY, Job, Pair, pair_runs
from geofia.errors import InputError, some
from geofia.study.model import MOST_SCENARIOS
from geofia.warnings import counted

_KINDS = {"PMF": "pmf", "DCF": "crest_flood"}


def draft_scenarios(draft: Draft, job: Job) -> None:
    pairs, unused = pair_runs(job.runs)
    if len(pairs) > MOST_SCENARIOS:
        raise InputError(
            f"The folder holds {len(pairs):,} failure runs, but a study takes {MOST_SCENARIOS}. "
            "Give a folder with only the runs to assess."
        )
    draft.lines.append("")
    _guesses(draft, pairs)
    _gaps(draft, pairs)
    _found(draft, pairs)
    for left, why in ((job.superseded, "an earlier revision"), (unused, "in no scenario")):
        if left:
            draft.gap(f"Left out, as {why}: {some((run.label for run in left), 30)}.")
            draft.found.append(("Left out", f"{counted(len(left), 'run')}: {why}"))
    if job.other_forms:
        draft.found.append(
            ("Left out", f"{counted(len(job.other_forms), 'result')}: the same runs in another format")
        )
    for why in job.refused[:10]:
        draft.gap(f"Left out: {why}")
    if job.refused:
        draft.found.append(("Left out", f"{counted(len(job.refused), 'result')}: not a usable run"))

    titles, floods = (
        Counter(getattr(pair.failure.name, key) for pair in pairs) for key in ("title", "flood")
    )
    seen: Counter[str] = Counter()
    for pair in pairs:
        name = pair.failure.name
        title = name.title if name.flood and titles[name.title] == 1 else pair.failure.label
        seen[title.casefold()] += 1
        title += f" ({seen[title.casefold()]})" * (seen[title.casefold()] > 1)
        _draft_scenario(draft, pair, title, shares_flood=bool(name.flood) and floods[name.flood] > 1)
    if not pairs:
        draft.table("[[scenario]]", off=True)
        draft.gap("No failure run was found. Add a scenario; `geofia inspect` says what a result file holds.")
        draft.offer("name", SUNNY)
        draft.offer("failure", {"level": "level.tif", "depth": "depth.tif"})


def _guesses(draft: Draft, pairs: list[Pair]) -> None:
    if pairs:
        draft.guess(f"the dam fails in {some((pair.failure.label for pair in pairs), 2)}")
    if partnered := [(pair.failure, pair.no_failure) for pair in pairs if pair.no_failure]:
        run, partner = partnered[0]
        draft.guess(
            f"each no_failure has its failure's flood, duration and pattern, as {partner.label} has for {run.label}"
        )
    if revised := [run.label for run, partner in partnered if run.name.revision != partner.name.revision]:
        draft.guess(f"the no_failure is of another revision, but still holds, for {some(revised, 2)}")
    for flood, label in {pair.failure.name.flood: pair.failure.label for pair in pairs}.items():
        if flood and flood != SUNNY:
            draft.guess(f"the flood is the {flood} in runs such as {label}")


def _gaps(draft: Draft, pairs: list[Pair]) -> None:
    floods = [pair for pair in pairs if pair.failure.name.flood != SUNNY]
    if unsaid := [pair.failure.label for pair in floods if pair.failure.name.failure is None]:
        draft.gap(f"Nothing in the name says that the dam fails in {some(unsaid, 10)}.")
    if alone := [pair.failure.label for pair in floods if pair.failure.name.flood and not pair.no_failure]:
        draft.gap(
            f"There is no no-failure run for {some(alone, 10)}, so everyone whom the flood alone would reach is "
            "counted. Add no_failure and aep."
        )
    if open_ := [
        f"{pair.failure.label} ({some(run.label for run in pair.rivals)})" for pair in pairs if pair.rivals
    ]:
        draft.gap(f"Another no-failure run fits as well for {some(open_)}.")
    unlike = [
        f"{run.label} and {partner.label}"
        for run, partner, rivals in pairs
        if partner and not rivals and any(map(str.isdigit, partner.name.rest ^ run.name.rest))
    ]
    if unlike:
        draft.gap(f"These partners differ in a number. Are they the same flood? {some(unlike)}.")


def _found(draft: Draft, pairs: list[Pair]) -> None:
    for flood in dict.fromkeys(pair.failure.name.flood for pair in pairs):
        own = [pair for pair in pairs if pair.failure.name.flood == flood]
        words = [counted(len(own), "scenario")]
        for key, noun in (("minutes", "duration"), ("pattern", "pattern"), ("mode", "failure mode")):
            if (kinds := len({getattr(pair.failure.name, key) for pair in own})) > 1:
                words.append(counted(kinds, noun))
        if flood != SUNNY and (alone := sum(pair.no_failure is None for pair in own)):
            words.append(f"{alone} with no no-failure run")
        draft.found.append((flood or "Flood not stated", ", ".join(words)))


def _draft_scenario(draft: Draft, pair: Pair, title: str, shares_flood: bool) -> None:
    run, partner, name = pair.failure, pair.no_failure, pair.failure.name
    draft.table("[[scenario]]")
    draft.set("name", title)
    if name.aep and partner:
        draft.set("aep", name.aep)
    elif name.aep or (partner and name.flood != SUNNY):
        draft.offer("aep", name.aep or "1 in 1,000,000", "give this flood's AEP")
    if shares_flood:
        draft.set("flood", name.flood)
    if name.flood in _KINDS:
        draft.set("kind", _KINDS[name.flood])
    if name.mode:
        draft.set("failure_mode", name.mode)
    draft.set("failure", run.spec)
    if partner:
        draft.set("no_failure", partner.spec)
