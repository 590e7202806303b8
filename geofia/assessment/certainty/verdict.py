"""The rating in a dam owner's words. Only this module calls a dam not referable."""

from collections.abc import Sequence

import pandas as pd

from geofia.assessment.certainty.meanings import MEANINGS, Doubt
from geofia.guideline.failure_cases import FAILURE_CASES, cases_missing
from geofia.guideline.range import Range
from geofia.guideline.rating import Rating
from geofia.guideline.requirement import exclusion
from geofia.study.model import Study
from geofia.warnings import counted

MOST_REMEDIES = 3  # In the headline.


def exemption(study: Study) -> str:
    """Why the law puts the dam beyond being referable [1.10], or ""."""
    found = study.dam and exclusion(study.dam.hazardous_waste, study.dam.kind == "weir")
    return found.reason if found else ""


def failure_cases(study: Study) -> pd.DataFrame:
    """The rows of Table 7, each with the scenarios that model it."""
    rows = [
        (kind, *case, ", ".join(each.name for each in study.scenarios if each.case == kind))
        for kind, case in FAILURE_CASES.items()
    ]
    return pd.DataFrame(rows, columns=["kind", "title", "applies", "scenarios"])


def _not_referable(study: Study) -> str:
    missing = cases_missing({each.case for each in study.scenarios})
    return "not referable in the scenarios modelled" if missing else "not referable"


def rating_verdict(study: Study, bounds: Range) -> str:
    if exemption(study):
        return "Exempt: it cannot be referable (section 1.10)"
    if bounds.rating_high == Rating.NONE:
        return f"{bounds.rating_words} ({_not_referable(study)})"
    return bounds.rating_words


def remedies(needed: pd.DataFrame) -> tuple[str, ...]:
    """What would settle the rating, a phrase for each kind of check."""
    found = []
    for (layer, kind), checks in needed.groupby(["layer", "kind"], sort=False):
        if layer == "study":
            found.append(f"resolve the warning “{checks['id'].iloc[0]}”")
        else:
            which = (
                checks["id"].iloc[0]
                if layer == "road" and len(checks) == 1
                else counted(len(checks), str(layer))
            )
            found.append(MEANINGS[Doubt[str(kind).upper()]].remedy.format(which))
    return tuple(found)


def _listed(phrases: Sequence[str]) -> str:
    shown = [
        *phrases[:MOST_REMEDIES],
        *["make the review list's other checks"] * (len(phrases) > MOST_REMEDIES),
    ]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def headline(study: Study, bounds: Range, to_settle: Sequence[str]) -> str:
    """One sentence: the rating, whether it is settled, and if not, what would settle it."""
    par = f"a population at risk of {bounds.par_words}"
    if exemption(study):
        return f"The law exempts this dam, so it cannot be referable (section 1.10), even with {par}."
    if bounds.rating_high == Rating.NONE:
        return f"The dam has no failure impact rating and is {_not_referable(study)}, with {par}, and that is settled."
    if bounds.settled:
        return f"The dam is {bounds.rating_words}, with {par}, and that is settled."
    so_far = (
        "the dam may be referable" if bounds.rating_low == Rating.NONE else "the dam is at least Category 1"
    )
    how = _listed(to_settle) if to_settle else "work through the review list"
    return f"The rating is not settled: {so_far}, with {par}; to settle it, {how}."


def checks_words(bounds: Range, needed: int, listed: int) -> str:
    if not bounds.settled:
        return f"{counted(needed, 'check')} may settle the rating, if each finds what the study assumes."
    more = f" The review list has {counted(listed, 'check')} that would refine the result." if listed else ""
    return f"No check is needed to settle the rating.{more}"
