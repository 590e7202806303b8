"""How sure the rating is, in a dam owner's words. The workbook and the report both use them."""

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.rating import REFERABLE_FROM, Rating, chance_words, par_words, rating_words
from geofia.guideline.thresholds import CLOSE_METRES
from geofia.outputs import legend
from geofia.warnings import counted

ADVICE_ONLY = "This is advice beside the result. It does not change the PAR or the rating."
OTHER_MEASURES = (
    "Total PAR counts everyone whom the failure run would put at risk on a sunny day, with no exclusions. "
    "ANCOLD's total PAR counts every place with water on the ground, however shallow, and its dambreak PAR leaves "
    "out those that the flood alone already endangers (the guideline's Table 4). No one is "
    "left out for having had 12 hours of warning."
)
UNSEEN = (
    "The simulation cannot see water beyond the modelled extent, or error in the road PAR or in the "
    "number of people at each place."
)


def tested_rating(assessment: Assessment, rating: Rating) -> str:
    """A test counts only the people that the study has, so while the rating is unsettled it clears nobody."""
    unsure = rating == Rating.NONE and not assessment.range.settled
    return f"Under {REFERABLE_FROM} as counted" if unsure else rating_words(rating)


def sensitivity_words(assessment: Assessment) -> str:
    cases = assessment.detail.sensitivity
    changed = [case for case in cases if case.rating != assessment.rating]
    what = "The rating" if assessment.range.settled else "With the people as counted, the rating"
    if not changed:
        return f"{what} is the same in all {len(cases)} sensitivity tests."
    sentences = [f"{what} changes in {len(changed)} of {len(cases)} sensitivity tests."]
    for rating in Rating:
        tests = [
            c.case if c.case.startswith("with") else f"with {c.case}" for c in changed if c.rating == rating
        ]
        if tests:
            either = " or ".join(filter(None, [", ".join(tests[:-1]), tests[-1]]))
            sentences.append(f"It would be “{tested_rating(assessment, rating)}” {either}.")
    return " ".join(sentences)


def close_places(assessment: Assessment) -> pd.DataFrame:
    """Occupied places that a small error in the plinth would flip in the critical scenario, the closest first."""
    places = assessment.places
    return places[(places["margin"] < CLOSE_METRES) & (places["population"] > 0)].sort_values("margin")


def margin_words(assessment: Assessment) -> str:
    close = close_places(assessment)
    opening = f"In the critical scenario, an error of less than {CLOSE_METRES} m in the plinth level would"
    if close.empty:
        return f"{opening} not change the result at any occupied place."
    counts = (close["status"] == "at_risk").to_numpy()
    effects = [
        f"{verb} {counted(len(some), 'place')} ({par_words(some['population'].sum())} people)"
        for verb, some in (("clear", close[counts]), ("add", close[~counts]))
        if len(some)
    ]
    return f"{opening} be enough to {' or to '.join(effects)}."


def simulation_words(assessment: Assessment) -> str:
    """Empty without a simulation."""
    certainty = assessment.detail.certainty
    if certainty is None:
        return ""
    chances = "; ".join(
        f"{tested_rating(assessment, rating)}, {chance_words(certainty.p_rating[rating])}"
        for rating in Rating
        if certainty.p_rating[rating] > 0
    )
    bound = (
        "" if assessment.range.settled else " These chances leave out whatever keeps the rating unsettled."
    )
    return (
        f"Allowing for error in plinths and water levels, the PAR is from {par_words(certainty.par_p05)} to "
        f"{par_words(certainty.par_p95)} nine times in ten. The chance of each rating: {chances}.{bound}"
    )


def hazard_counts(assessment: Assessment) -> list[tuple[str, str, int, float]]:
    """Each class, its meaning, and the places and people in it in the critical scenario."""
    people = assessment.places.groupby("hazard_class")["population"].agg(["size", "sum"])
    people = people.reindex(list(legend.HAZARDS), fill_value=0)
    return [
        (name, look.meaning, int(people["size"][name]), round(float(people["sum"][name]), 3))
        for name, look in legend.HAZARDS.items()
    ]


def hazard_caveat(assessment: Assessment) -> str:
    """Empty where the critical scenario has both DV and speed."""
    results = assessment.place_results
    rows = results[results["scenario"] == assessment.critical_scenario]
    missing = [
        name for name, column in (("DV", "dv"), ("speed", "speed")) if len(rows) and rows[column].isna().all()
    ]
    return (
        f"This scenario gives no {' or '.join(missing)}, so the true classes may be higher."
        if missing
        else ""
    )
