"""A PAR, and how far it can be trusted. Only this module says "at least", and only of `par_low`."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any, Self

from geofia.guideline.rating import Rating, par_words, rate, rating_words


@dataclass(frozen=True)
class Range:
    """`par_low` counts the people who are surely there, and `par_high` all who may be: None if nothing bounds them."""

    par: float
    par_low: float
    par_high: float | None

    @classmethod
    def of(cls, par: float, low: float, high: float | None) -> Self:
        """To 0.001, as a PAR is rated. An infinite or missing `high` is open."""
        bound = round(float(high), 3) if high is not None and isfinite(high) else None
        return cls(round(float(par), 3), round(float(low), 3), bound)

    @classmethod
    def stored(cls, result: Mapping[str, Any]) -> Self:
        """Of a summary or one of its scenarios. Release 0.1 stored only whether the result was complete."""
        par, bounds = result["par"], result.get("range", result)
        if "par_low" in bounds:
            return cls.of(par, bounds["par_low"], bounds["par_high"])
        return cls.of(par, par, par if result["complete"] else None)

    @property
    def complete(self) -> bool:
        return self.par_high is not None

    @property
    def rating_low(self) -> Rating:
        return rate(self.par_low)

    @property
    def rating_high(self) -> Rating:
        return Rating.CATEGORY_2 if self.par_high is None else rate(self.par_high)

    @property
    def settled(self) -> bool:
        return self.rating_low == self.rating_high

    @property
    def par_words(self) -> str:
        """'26.4', '26.4 (22.4 to 30.1)', 'at least 26.4' or '26.4 (at least 22.4)'."""
        par, low = par_words(self.par), par_words(self.par_low)
        if self.par_high is None:
            return f"at least {low}" if low == par else f"{par} (at least {low})"
        high = par_words(self.par_high)
        return par if low == high else f"{par} ({low} to {high})"

    @property
    def rating_words(self) -> str:
        if self.settled:
            return rating_words(self.rating_low)
        return (
            "Undetermined" if self.rating_low == Rating.NONE else f"At least {rating_words(self.rating_low)}"
        )
