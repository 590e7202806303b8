"""Limits of tolerable risk, and whether a result keeps within them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from geofia.risk.categories import FAILURES_A_YEAR, LIVES_A_YEAR
from geofia.risk.likelihood import settled
from geofia.study.toml import Aep, Section


class Limit(Section):
    name: str = Field(min_length=1)
    annual_failure_probability: Aep | None = None
    annual_life_loss: PositiveFloat | None = None
    individual_risk: Aep | None = None
    fn_line: tuple[tuple[PositiveFloat, Aep], ...] = ()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not (
            self.annual_failure_probability or self.annual_life_loss or self.individual_risk or self.fn_line
        ):
            raise ValueError(
                "Give 'fn_line', 'annual_failure_probability', 'annual_life_loss' or 'individual_risk'."
            )
        if len(self.fn_line) == 1 or any(a[0] >= b[0] or a[1] < b[1] for a, b in pairwise(self.fn_line)):
            raise ValueError(
                "'fn_line' needs two or more points [N, F], with N rising and F not: [[1, 1e-3], [100, "
                "1e-5]]."
            )
        return self


NAMED = {
    "usbr": Limit(name="USBR", annual_failure_probability=FAILURES_A_YEAR, annual_life_loss=LIVES_A_YEAR),
    "ancold_individual": Limit(name="ANCOLD, existing dams", individual_risk=1e-4),  # Thesis, 8.1.1.1.
}
BROADLY_ACCEPTABLE_INDIVIDUAL_RISK = 1e-6
NEGLIGIBLE = 0.01  # Of an F-N line, by the NSW Dams Safety Committee [thesis, 8.1.1.1].


class Check(NamedTuple):
    limit: str
    measure: str
    value: float | None
    allowed: float
    verdict: str  # exceeds, within or unknown
    lives: float | None = None  # On an F-N line: the N at which the curve comes off worst.
    negligible: bool = False  # The whole curve lies under a hundredth of an F-N line.


def untested(limits: Sequence[Limit]) -> list[str]:
    """The usual tests of tolerability that these limits do not make."""
    lacking = [
        f"{name} was not tested: no limit gives '{key}'."
        for key, name in (
            ("annual_failure_probability", "The annual failure probability"),
            ("annual_life_loss", "The annual life loss"),
            ("individual_risk", "Individual risk"),
        )
        if not any(getattr(limit, key) for limit in limits)
    ]
    societal = (
        "Societal risk was not tested against an F-N line, such as ANCOLD's, so the risk is not shown to be "
        "tolerable. Add your regulator's as a [[limit]] with 'fn_line'."
    )
    return lacking + [societal] * (not any(limit.fn_line for limit in limits))


def line_at(line: Sequence[tuple[float, float]], lives: np.ndarray) -> np.ndarray:
    """F on a line that is straight between its points on log axes, and runs on past the last."""
    n, f = np.log10(line).T
    beyond = np.maximum(np.log10(lives) - n[-1], 0) * (f[-1] - f[-2]) / (n[-1] - n[-2])
    return 10 ** (np.interp(np.log10(lives), n, f) + beyond)


def worst_point(
    line: Sequence[tuple[float, float]], curve: Sequence[tuple[float, float]]
) -> tuple[float, float, float]:
    """N, F and the line's F where the curve stands highest against it. The line starts at its first N.

    A loss of 0.4 lives is judged as a chance of 0.4 of one life; else it would slip under a line from N = 1.
    """
    steps = pairwise([*curve, (np.inf, 0.0)])
    curve = [*curve, (1.0, sum((above - beyond) * min(n, 1) for (n, above), (_, beyond) in steps))]
    lives, chances = np.array([point for point in curve if point[0] >= line[0][0]] or [(line[0][0], 0)]).T
    allowed = line_at(line, lives)
    worst = np.argmax(chances / allowed)
    return float(lives[worst]), float(chances[worst]), settled(allowed[worst])


def verdict(value: float | None, allowed: float, at_least: bool, at_most: bool = False) -> str:
    """A lower bound cannot show that a limit is met, nor an upper bound that it is broken."""
    if value is None:
        return "unknown"
    if settled(value) > allowed:
        return "unknown" if at_most else "exceeds"
    return "unknown" if at_least else "within"
