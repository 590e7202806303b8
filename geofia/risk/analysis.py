"""From a risk file to its result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from geofia.errors import InputError, Problems, some
from geofia.readers.stored import StoredResults, read_results
from geofia.risk.checks import faults, load_warnings
from geofia.risk.condition import Score
from geofia.risk.consequence.exposure import Exposure, read_exposure
from geofia.risk.consequence.life_loss import LifeLoss, given_loss, mapped_loss
from geofia.risk.findings import ModeRisk, OptionRisk, Risk, Totals
from geofia.risk.likelihood import settled
from geofia.risk.limits import NAMED
from geofia.risk.model import Mode, Option, RiskFile
from geofia.risk.options import appraise, ranked
from geofia.risk.totals import check, total
from geofia.risk.trees import tree_of
from geofia.study.toml import load_toml
from geofia.warnings import StudyWarning, counted, title_of

LossOf = Callable[[Mode], LifeLoss | None]


def analyse(path: Path, results: Path | None = None) -> Risk:
    """`results` is an assessment's folder, in place of the one that the file names."""
    file, problems = load_toml(path, RiskFile), Problems()
    for fault in faults(file):
        problems.add(f"{path}: {fault}")
    stored = None
    if any(mode.scenario for mode in file.modes):
        with problems.collect(f"{path}: risk.results"):
            if (folder := results or file.settings.results) is None:
                raise InputError("a mode names a scenario, so give the results folder of `geofia run` here.")
            stored = read_results(folder)

    exposures: dict[str, Exposure] = {}

    def loss_of(mode: Mode) -> LifeLoss | None:
        if not (mode.scenario and stored):
            return given_loss(mode, file.settings)
        if mode.scenario not in exposures:
            exposures[mode.scenario] = read_exposure(stored, mode.scenario, file.settings.count_excluded)
        return mapped_loss(mode, file.settings, exposures[mode.scenario])

    modes = []
    for number, mode in enumerate(file.modes, 1):
        with problems.collect(f"{path}: mode {number}"):
            load = file.load_of(mode)
            name, chance = (load.name, load.chance) if load else ("", 1.0)
            modes.append(ModeRisk(mode, name, chance, tree_of(mode, load), loss_of(mode)))
    problems.raise_any()

    totals = total(modes, file.settings)
    if settled(totals.failure_probability or 0) > 1:
        problems.add(
            f"{path}: load: the loads together give an annual failure probability above 1, so they cannot be "
            "separate cases. Put modes that start from the same event under one load."
        )
    limits = [*(NAMED[name] for name in file.settings.limits), *file.limits]
    options = []
    for number, option in enumerate(file.options, 1):
        with problems.collect(f"{path}: option {number}.change"):
            after = total([_changed(mode, option, loss_of) for mode in modes], file.settings)
            if file.alarp:
                options.append(appraise(option, file.alarp, totals, after, check(after, limits)))
    problems.raise_any()

    scores = file.condition.scores() if file.condition else []
    warnings = [*_mode_warnings(totals, stored), *load_warnings(file), *_other_warnings(options, scores)]
    return Risk(
        file, totals, limits, check(totals, limits), ranked(options), scores, [*dict.fromkeys(warnings)]
    )


def _changed(mode: ModeRisk, option: Option, loss_of: LossOf) -> ModeRisk:
    change = next((change for change in option.changes if change.touches(mode.given)), None)
    if change is None:
        return mode
    tree = mode.tree._replace(steps=(*mode.tree.steps, (option.name, change.factor)))
    if settled(tree.chance or 0) > 1:
        raise InputError(
            f"'factor' takes the probability of '{mode.given.name}' above 1. To lower it, give less than 1."
        )
    loss = mode.loss
    if change.life_loss is not None:
        loss = loss_of(Mode(name=mode.given.name, probability=1, life_loss=change.life_loss))
    elif change.warning_minutes is not None:
        warned = {"warning_minutes": change.warning_minutes, "warning": None, "warning_issued": None}
        loss = loss_of(mode.given.model_copy(update=warned))
    return replace(mode, tree=tree, loss=loss)


def _mode_warnings(totals: Totals, stored: StoredResults | None) -> Iterator[StudyWarning]:
    if stored and not stored.summary["complete"]:
        yield StudyWarning(
            "incomplete", "The assessment is incomplete, so life loss from its scenarios is a lower bound."
        )
    theirs = [
        one for one in (stored.summary.get("warnings", []) if stored else []) if one.get("weight") != "note"
    ]
    if titles := [*dict.fromkeys(f"“{title_of(one['code'])}”" for one in theirs)]:
        message = f"The assessment's own warnings bear on life loss too: {some(titles, 20)}. See its report."
        yield StudyWarning("assessment_warnings", message, len(titles))
    for mode in totals.modes:
        yield from mode.tree.warnings
        yield from mode.loss.warnings if mode.loss else ()
    if names := [mode.given.name for mode in totals.modes if mode.annual_life_loss is None]:
        message = (
            f"The totals leave out what is given only by category, in {counted(len(names), 'mode')}: "
            f"{some(names)}."
        )
        yield StudyWarning("category_only", message, len(names))
    if totals.individual_is_upper_bound:
        yield StudyWarning(
            "individual_risk_bound",
            "Where a mode gives only 'life_loss', "
            "one person is taken to bear all the risk that they could, so "
            "individual risk is an upper bound. Add that person's 'fatality_rate'.",
        )


def _other_warnings(options: Sequence[OptionRisk], scores: Sequence[Score]) -> Iterator[StudyWarning]:
    if idle := [option.name for option in options if option.lives_saved <= 0]:
        yield StudyWarning(
            "no_lives_saved",
            f"These options save no lives, so have no cost per life: {some(idle)}.",
            len(idle),
        )
    if blank := [score.feature for score in scores if score.score is None]:
        message = f"The condition scores are lower bounds, since these are not scored: {some(blank, 20)}."
        yield StudyWarning("condition_incomplete", message, len(blank))
