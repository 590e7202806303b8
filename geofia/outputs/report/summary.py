"""The result in words: the executive summary and the conclusions."""

from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.guideline.rating import CATEGORY_2_ABOVE, REFERABLE_FROM, Rating
from geofia.outputs import advice, words
from geofia.outputs.report.sections import heading, listed, prompt, worst_of_each_weather
from geofia.rendering.document import Block, Bullets, KeyFigures, Paragraph
from geofia.warnings import counted

MOST_WARNINGS = 4  # In the summary.


def result_statement(assessment: Assessment) -> str:
    name, roads = assessment.critical_scenario, assessment.detail.study.roads
    if assessment.range.par_high == 0:
        return (
            "In none of the scenarios assessed would a failure of the dam put anyone at risk: the PAR is 0."
        )
    parts = assessment.detail.ranges[name]
    places = int(assessment.scenarios.set_index("name").loc[name, "places_at_risk"])
    where = f"{parts.buildings.par_words} in {counted(places, 'place')} of occupation"
    if roads and roads.count_in_rating:
        where += f", and {parts.roads.par_words} on roads"
    return (
        f"The highest population at risk (PAR) is {parts.total.par_words}, in the scenario “{name}”: {where}."
    )


def rating_statement(assessment: Assessment) -> str:
    """What the law makes of the PAR. The headline has already given the verdict."""
    detail, bounds = assessment.detail, assessment.range
    if detail.exempt:
        return detail.exempt
    text = (
        f"A PAR from {REFERABLE_FROM} to {CATEGORY_2_ABOVE} gives a Category 1 rating, and more than "
        f"{CATEGORY_2_ABOVE} gives Category 2."
    )
    if bounds.rating_low != Rating.NONE:
        text += " The dam is therefore referable."
    if detail.range_without_roads.rating_words != bounds.rating_words:
        text += f" Without road users the rating would be “{detail.range_without_roads.rating_words}”."
    return text


def _by_weather(assessment: Assessment) -> str:
    ranges, floods = assessment.detail.ranges, len(assessment.detail.floods)
    highest = [
        f"{ranges[name].total.par_words} {'during a flood' if flood else 'on a sunny day'}"
        for flood, name in worst_of_each_weather(assessment).items()
    ]
    if len(ranges) == 1:
        return "One scenario was assessed."
    grouped = f", in {counted(floods, 'group')} by flood" if floods < len(ranges) else ""
    return f"{len(ranges):,} scenarios were assessed{grouped}. The highest PAR is {listed(highest)}."


def _missed_flood(assessment: Assessment) -> list[Block]:
    flood = assessment.detail.critical_flood
    if flood is None or flood.modelled:
        return []
    return [Paragraph(f"A flood that was not modelled may put more people at risk. {flood.advice}")]


def summary(assessment: Assessment) -> Iterator[Block]:
    yield heading("Executive summary")
    yield KeyFigures(
        [
            ("Population at risk", assessment.range.par_words),
            ("Failure impact rating", assessment.detail.rating_words),
            ("Critical scenario", assessment.critical_scenario),
        ]
    )
    yield Paragraph(assessment.headline, "plain" if assessment.range.settled else "warning")
    yield prompt("Executive summary")
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    yield Paragraph(
        f"PAR counts the people who are at risk if the dam fails, and are not if it stands. {_by_weather(assessment)}"
    )
    yield Paragraph(f"{advice.sensitivity_words(assessment)} {advice.simulation_words(assessment)}".strip())
    if not any(warning.code == "critical_flood_rating" for warning in assessment.warnings):
        yield from _missed_flood(assessment)
    if weighty := [warning for warning in assessment.warnings if warning.matters]:
        more = " The first of them follow; “Assumptions and warnings” has them all." * (
            len(weighty) > MOST_WARNINGS
        )
        yield Paragraph(f"{counted(len(weighty), 'warning')} could change the rating.{more}")
        yield Bullets([words.warning_words(warning) for warning in weighty[:MOST_WARNINGS]])
    yield Paragraph(words.NOT_CERTIFIED, "note")


def conclusions(assessment: Assessment) -> Iterator[Block]:
    yield heading("Conclusions and recommendations")
    yield Paragraph(assessment.headline)
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    yield from _missed_flood(assessment)
    yield prompt("Conclusions and recommendations")
