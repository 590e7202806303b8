"""Failure modes summed into the dam's risk, and set against its limits [thesis, chapters 7 and 8]."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from geofia.risk.consequence.life_loss import LifeLoss
from geofia.risk.findings import LoadRisk, ModeRisk, Totals
from geofia.risk.likelihood import common_cause_factor, fn_curve, settled, upper_bound
from geofia.risk.limits import NEGLIGIBLE, Check, Limit, verdict, worst_point
from geofia.risk.model import Settings

Outcomes = Sequence[tuple[float, LifeLoss]]  # Each mode's adjusted annual probability, and its life loss.


def total(modes: Sequence[ModeRisk], settings: Settings) -> Totals:
    loads, modes = _combined(modes)
    outcomes = [(mode.adjusted, mode.loss) for mode in modes if mode.adjusted is not None and mode.loss]
    individual = _individual_risk(outcomes)

    # Loads are separate cases, so they add [5.3.2].
    upper = math.fsum(load.probability * load.upper for load in loads)
    lower = math.fsum(load.probability * load.lower for load in loads)
    # Annual life loss is the sum of f x N [7.2].
    best = math.fsum(f * loss.best for f, loss in outcomes)
    low = math.fsum(f * (loss.best if loss.low is None else loss.low) for f, loss in outcomes)
    high = math.fsum(f * (loss.best if loss.high is None else loss.high) for f, loss in outcomes)
    return Totals(
        modes=modes,
        loads=loads,
        failure_probability=upper if loads else None,
        failure_probability_lower=lower if loads else None,
        life_loss=best if outcomes else None,
        life_loss_range=(low, high) if any(loss.low is not None for _, loss in outcomes) else None,
        damage=math.fsum((mode.adjusted or 0) * (mode.given.damage or 0) for mode in modes),
        individual_risk=settings.exposure * individual.chance if outcomes else None,
        individual_is_upper_bound=individual.is_upper_bound,
        most_at_risk=individual.place,
        fn_curve=_societal_risk(outcomes, settings.day_fraction),
        probability_complete=all(mode.probability is not None for mode in modes),
        complete=len(outcomes) == len(modes) and all(loss.complete for _, loss in outcomes),
    )


def _combined(modes: Sequence[ModeRisk]) -> tuple[list[LoadRisk], list[ModeRisk]]:
    """Each load's bounds on its chance of failure, and the modes scaled to sum to the upper one [5.3.2]."""
    chances: dict[tuple[str, float], list[float]] = {}
    for mode in modes:
        if mode.tree.chance is not None:
            chances.setdefault((mode.load, mode.load_probability), []).append(mode.tree.chance)
    loads = [LoadRisk(*load, upper=upper_bound(group), lower=max(group)) for load, group in chances.items()]
    factors = {name: common_cause_factor(group) for (name, _), group in chances.items()}
    return loads, [replace(mode, common_cause=factors.get(mode.load, 1.0)) for mode in modes]


class _Individual(NamedTuple):
    chance: float
    is_upper_bound: bool
    place: str | None


def _individual_risk(outcomes: Outcomes) -> _Individual:
    """The sum of f x fatality rate, for a person who is always at the place where that is highest [7.2]."""
    everywhere, by_place, unknown_rate = 0.0, pd.Series(dtype=float), False
    for f, loss in outcomes:
        if loss.places is not None:
            by_place = by_place.add(f * loss.places.groupby("id")["fatality_rate"].max(), fill_value=0)
        elif loss.fatality_rate is not None:
            everywhere += f * loss.fatality_rate
        else:  # No one's chance of dying can be above 1, nor above the expected number of deaths.
            everywhere += f * min(loss.best, 1)
            unknown_rate |= f * loss.best > 0
    worst = float(by_place.max()) if len(by_place) else 0.0
    return _Individual(everywhere + worst, unknown_rate, str(by_place.idxmax()) if worst else None)


def _societal_risk(outcomes: Outcomes, day: float) -> list[tuple[float, float]]:
    """The F-N curve, with a failure by day and one by night as separate outcomes [7.2.1.2]."""
    by_day = [(loss.day, f * day) for f, loss in outcomes if day > 0]
    by_night = [(loss.night, f * (1 - day)) for f, loss in outcomes if day < 1]
    return fn_curve(by_day + by_night)


def check(totals: Totals, limits: Sequence[Limit]) -> list[Check]:
    """The dam against each limit [8.1.1]."""
    measures = {
        "annual_failure_probability": (totals.failure_probability, not totals.probability_complete, False),
        "annual_life_loss": (totals.life_loss, not totals.complete, False),
        "individual_risk": (totals.individual_risk, not totals.complete, totals.individual_is_upper_bound),
    }
    checks = []
    for limit in limits:
        for measure, (value, at_least, at_most) in measures.items():
            if allowed := getattr(limit, measure):
                found = verdict(value, allowed, at_least, at_most)
                checks.append(Check(limit.name, measure, value, allowed, found))
        if limit.fn_line:
            lives, chance, allowed = worst_point(limit.fn_line, totals.fn_curve)
            value = chance if totals.fn_curve else None
            found = verdict(value, allowed, not totals.complete)
            negligible = (
                found == "within" and verdict(value, settled(NEGLIGIBLE * allowed), False) == "within"
            )
            checks.append(Check(limit.name, "fn_line", value, allowed, found, lives, negligible))
    return checks
