"""Failure modes summed into the dam's risk, and set against its limits [thesis, chapters 7 and 8]."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from geofia.risk.findings import LoadRisk, ModeRisk, Totals
from geofia.risk.likelihood import common_cause_factor, fn_curve, upper_bound
from geofia.risk.limits import Check, Limit, verdict, worst_point
from geofia.risk.model import Settings


def total(modes: Sequence[ModeRisk], settings: Settings) -> Totals:
    """Modes under one load combine by the upper bound, and loads add."""
    chances: dict[tuple[str, float], list[float]] = {}
    for mode in modes:
        if mode.tree.chance is not None:
            chances.setdefault((mode.load, mode.load_probability), []).append(mode.tree.chance)
    loads = [LoadRisk(*load, upper_bound(group), max(group)) for load, group in chances.items()]
    factors = {name: common_cause_factor(group) for (name, _), group in chances.items()}
    modes = [replace(mode, common_cause=factors.get(mode.load, 1.0)) for mode in modes]
    pairs = [(mode.adjusted, mode.loss) for mode in modes if mode.adjusted is not None and mode.loss]

    everywhere, by_place, unknown_rate = 0.0, pd.Series(dtype=float), False
    for chance, loss in pairs:
        if loss.places is not None:
            by_place = by_place.add(loss.places.groupby("id")["fatality_rate"].max() * chance, fill_value=0)
        else:
            # No one's chance of dying can be above 1, nor above the expected number of deaths.
            everywhere += chance * (min(loss.best, 1) if loss.fatality_rate is None else loss.fatality_rate)
            unknown_rate |= loss.fatality_rate is None and chance * loss.best > 0
    worst = float(by_place.max()) if len(by_place) else 0.0

    day = settings.day_fraction
    times = [
        (n, chance * share)
        for chance, loss in pairs
        for n, share in ((loss.day, day), (loss.night, 1 - day))
        if share
    ]
    low = math.fsum(chance * (loss.best if loss.low is None else loss.low) for chance, loss in pairs)
    high = math.fsum(chance * (loss.best if loss.high is None else loss.high) for chance, loss in pairs)
    return Totals(
        modes=modes,
        loads=loads,
        failure_probability=math.fsum(load.probability * load.upper for load in loads) if loads else None,
        failure_probability_lower=math.fsum(load.probability * load.lower for load in loads)
        if loads
        else None,
        life_loss=math.fsum(chance * loss.best for chance, loss in pairs) if pairs else None,
        life_loss_range=(low, high) if any(loss.low is not None for _, loss in pairs) else None,
        damage=math.fsum((mode.adjusted or 0) * (mode.given.damage or 0) for mode in modes),
        individual_risk=settings.exposure * (everywhere + worst) if pairs else None,
        individual_is_upper_bound=unknown_rate,
        most_at_risk=str(by_place.idxmax()) if worst else None,
        fn_curve=fn_curve(times),
        probability_complete=all(mode.probability is not None for mode in modes),
        complete=len(pairs) == len(modes) and all(loss.complete for _, loss in pairs),
    )


def check(totals: Totals, limits: Sequence[Limit]) -> list[Check]:
    measures = {
        "annual_failure_probability": (totals.failure_probability, not totals.probability_complete, False),
        "annual_life_loss": (totals.life_loss, not totals.complete, False),
        "individual_risk": (totals.individual_risk, not totals.complete, totals.individual_is_upper_bound),
    }
    checks = []
    for limit in limits:
        for measure, (value, at_least, at_most) in measures.items():
            if allowed := getattr(limit, measure):
                checks.append(
                    Check(limit.name, measure, value, allowed, verdict(value, allowed, at_least, at_most))
                )
        if limit.fn_line:
            lives, chance, allowed = worst_point(limit.fn_line, totals.fn_curve)
            value = chance if totals.fn_curve else None
            checks.append(
                Check(
                    limit.name, "fn_line", value, allowed, verdict(value, allowed, not totals.complete), lives
                )
            )
    return checks
