"""The failure impact rating [1.5, Table 2]."""

from enum import StrEnum

import numpy as np

REFERABLE_FROM = 2
CATEGORY_2_ABOVE = 100


class Rating(StrEnum):
    """A dam's failure impact rating. Each member is also its text.

    Attributes:
        NONE: "none", for a PAR below 2.
        CATEGORY_1: "category_1", from 2 to 100.
        CATEGORY_2: "category_2", above 100.

    Example:
        ```python
        if assessment.range.rating_high == geofia.Rating.NONE:
            print("No rating, whoever is there.")
        ```
    """

    NONE = "none"
    CATEGORY_1 = "category_1"
    CATEGORY_2 = "category_2"


def rating_rank(par: np.ndarray | float) -> np.ndarray:
    """Positions in Rating. PAR is rounded to 0.001, never to whole people."""
    par = np.round(par, 3)
    return np.asarray(par >= REFERABLE_FROM, int) + (par > CATEGORY_2_ABOVE)


def rate(par: float) -> Rating:
    return list(Rating)[int(rating_rank(par))]


def rating_words(rating: str) -> str:
    """A rating's name. Only the study's verdict may add that a dam is not referable."""
    return "No failure impact rating" if rating == Rating.NONE else f"Category {rating[-1]}"


def _true_to_rating(par: float, decimals: int) -> str:
    """With more decimals where fewer would seem to fall on the other side of 2 or 100, or to be nobody."""
    par = round(float(par), 3)
    while decimals < 3 and (rate(round(par, decimals)) != rate(par) or (par and not round(par, decimals))):
        decimals += 1
    return f"{round(par, decimals):,.3f}".rstrip("0").rstrip(".")


def par_words(par: float) -> str:
    """People as every output words them: to one decimal, and whole from 100."""
    return _true_to_rating(par, 1 if par < CATEGORY_2_ABOVE else 0)


def rough_par_words(par: float, above: float = 0) -> str:
    """An estimate, to one figure: 'about 300'. It has more where it would not seem to exceed `above`."""
    decimals = -int(np.floor(np.log10(max(par, 1))))
    while decimals < 1 and round(par, decimals) <= above < par:
        decimals += 1
    return f"about {_true_to_rating(par, decimals)}"


def aep_words(aep: float, figures: int = 4) -> str:
    """'1 in 2,000 AEP'."""
    return f"1 in {float(f'{1 / aep:.{figures}g}'):,.10g} AEP"


def chance_words(chance: float) -> str:
    """A percentage that never rounds to a certainty."""
    if 0 < chance < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= chance < 1 else f"{chance:.0%}"
