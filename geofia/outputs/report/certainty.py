"""How sure is the rating?"""

from collections.abc import Iterator

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.rating import chance_words, par_words
from geofia.outputs import advice, legend, words
from geofia.outputs.report import graphs
from geofia.outputs.report.sections import capped, heading, name_words, prompt
from geofia.rendering.document import Block, Paragraph, Picture, Table

MOST_ROWS = 15
MOST_CHECKS = 50  # Of those that the rating waits on.


def certainty(assessment: Assessment) -> Iterator[Block]:
    yield from _range(assessment)
    yield from _warnings(assessment)
    if flood := assessment.detail.critical_flood:
        yield heading("The critical flood")
        yield Paragraph(
            "PAR often peaks between two modelled floods, where the water is high enough for a failure to reach a "
            "place but too low to flood it first (section 2.4.3). Each place's levels were interpolated between the "
            "modelled floods to look for that peak. The estimate widens the range, but is never the PAR."
        )
        yield Paragraph(flood.advice)
    yield from _checks(assessment)
    yield heading("Sensitivity")
    yield Paragraph(
        f"Each test changes one assumption and finds the PAR again. {advice.sensitivity_words(assessment)} "
        + advice.ADVICE_ONLY
    )
    rows = [
        [case.label, par_words(case.par), advice.tested_rating(assessment, case.rating)]
        for case in assessment.detail.sensitivity
    ]
    as_assessed = [
        "As assessed",
        par_words(assessment.par),
        advice.tested_rating(assessment, assessment.rating),
    ]
    yield Table(
        "The highest PAR of all scenarios, in each test", ["Test", "PAR", "Rating"], [as_assessed, *rows]
    )
    yield from _margins(assessment)
    yield from _simulation(assessment)


def _range(assessment: Assessment) -> Iterator[Block]:
    bounds = assessment.range
    yield heading("How sure is the rating?")
    yield Paragraph(assessment.headline)
    yield Table(
        "The range of the PAR",
        ["Figure", "People", "Who is counted"],
        [
            ["Low", par_words(bounds.par_low), "Only those who are surely there, and surely at risk."],
            ["PAR", par_words(bounds.par), "The people and the water as the study has them."],
            [
                "High",
                "Open" if bounds.par_high is None else par_words(bounds.par_high),
                "All who may be at risk, in a flood that was not modelled too."
                + " Nothing bounds their number." * (bounds.par_high is None),
            ],
        ],
    )
    yield Paragraph(
        "The rating is settled when the low and high figures give the same one, or the low one gives Category 2. "
        "The range takes the flood model as it is: the sensitivity tests show what an error in it would do.",
        "note",
    )


def _warnings(assessment: Assessment) -> Iterator[Block]:
    weighty = [warning for warning in assessment.warnings if warning.matters]
    notes = " Lesser assumptions are under “Notes and input files”." * (
        len(weighty) < len(assessment.warnings)
    )
    yield heading("Assumptions and warnings")
    if not weighty:
        yield Paragraph(f"No warning could change the rating.{notes}")
        return
    yield Paragraph(f"These could change the rating.{notes}")
    yield Table("Warnings", ["Warning", "What was found"], [[each.title, each.message] for each in weighty])
    yield prompt("Assumptions and warnings")


def _checks(assessment: Assessment) -> Iterator[Block]:
    review = assessment.detail.review
    if review.empty:
        return
    decisive = int(review["decisive"].sum())
    most = min(max(MOST_ROWS, decisive), MOST_CHECKS)
    header = ["Rank", "Where", "Question", "People", "Needed to settle"][: 5 if decisive else 4]
    rows = [
        [
            str(row.rank),
            name_words(row.id, row.address),
            row.question,
            "Open" if pd.isna(row.people) else words.people(row.people),
            "Yes" if row.decisive else "No",
        ][: len(header)]
        for row in review.head(most).itertuples()
    ]
    yield heading("What to check")
    yield Paragraph(f"{assessment.detail.checks_words} “People” is how many hang on the answer.")
    yield Table(capped("The review list", len(review), most, "review_sheet.csv has the rest"), header, rows)


def _margins(assessment: Assessment) -> Iterator[Block]:
    close = advice.close_places(assessment)
    yield heading("Places close to a threshold")
    yield Paragraph(
        "A place's margin is how far its plinth level would have to move for it to start or stop counting. "
        + advice.margin_words(assessment)
    )
    if len(close):
        yield Table(
            capped("The smallest margins in the critical scenario", len(close), MOST_ROWS),
            ["Place", "Type", "People", "Status", "Plinth source", "Margin (m)"],
            [
                [
                    name_words(row.id),
                    words.spoken(row.type),
                    words.people(row.population),
                    legend.PLACES[row.status].label,
                    words.spoken(row.plinth_source),
                    words.number(row.margin, 3),
                ]
                for row in close.head(MOST_ROWS).itertuples()
            ],
        )


def _simulation(assessment: Assessment) -> Iterator[Block]:
    detail, errors = assessment.detail, assessment.detail.study.uncertainty
    if detail.certainty is None or errors is None:
        return
    yield heading("The chance of each rating")
    yield Paragraph(
        f"The assessment was repeated {errors.samples:,} times, each with a different draw of likely errors. "
        + advice.simulation_words(assessment)
    )
    yield Picture("PAR over the draws", graphs.draws(assessment, detail.certainty))
    yield Paragraph(
        f"Standard deviations: {errors.plinth:g} m for a plinth from the terrain, {errors.surveyed_plinth:g} m for a "
        f"surveyed one, {errors.level:g} m for water levels, and {errors.rise * 100:g}% for the rise that the failure "
        f"causes. The seed is {errors.seed}. {advice.UNSEEN}",
        "note",
    )
    survey = detail.survey_first
    if survey is None:
        return
    yield heading("Which plinths to survey first")
    if survey.empty:
        yield Paragraph(
            "No plinth from the terrain is close enough to a threshold for a survey to change the PAR."
        )
        return
    yield Paragraph(
        "A survey of these plinths would do the most to settle the result. The form survey_first.csv gives their "
        "coordinates, and once filled in it goes straight back into the study."
    )
    yield Table(
        capped("Plinths to survey", len(survey), MOST_ROWS),
        ["Order", "Place", "Type", "People", "Plinth from terrain (m)", "Chance of being at risk"],
        [
            [
                str(row.rank),
                name_words(row.id),
                words.spoken(row.type),
                words.people(row.population),
                words.number(row.terrain_plinth),
                chance_words(row.p_at_risk),
            ]
            for row in survey.head(MOST_ROWS).itertuples()
        ],
    )
