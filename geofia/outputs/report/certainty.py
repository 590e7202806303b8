"""How sure is the rating?"""

from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.guideline.rating import par_words, rating_words
from geofia.outputs import advice, legend, words
from geofia.outputs.bounds import has_flag
from geofia.outputs.report import graphs
from geofia.outputs.report.impact import capped
from geofia.rendering.document import Block, Heading, Paragraph, Picture, Table
from geofia.rendering.safe_text import shortened

MOST_ROWS = 15


def certainty(assessment: Assessment) -> Iterator[Block]:
    detail, complete = assessment.detail, assessment.complete
    yield Heading("How sure is the rating?")
    yield Paragraph(advice.ADVICE_ONLY, "note")
    yield Heading("Sensitivity", 2)
    yield Paragraph(
        f"Each test changes one assumption and finds the PAR again. {advice.sensitivity_words(assessment)}"
    )
    yield Picture("The highest PAR over all scenarios, in each test", graphs.sensitivity(assessment))
    rows = [
        [case.label, par_words(case.par, complete), rating_words(case.rating, complete)]
        for case in detail.sensitivity
    ]
    yield Table("Sensitivity tests", ["Test", "PAR", "Rating"], rows)
    yield from _margins(assessment)
    yield from _simulation(assessment)
    if flood := detail.critical_flood:
        yield Heading("The critical flood", 2)
        yield Paragraph(
            "PAR often peaks between two modelled floods, where the water is high enough for a failure to reach a "
            "place but too low to flood it first. Each place's levels were interpolated between the modelled floods "
            f"to look for that peak. {flood.advice}"
        )
    yield from _other_measures(assessment)


def _margins(assessment: Assessment) -> Iterator[Block]:
    close = advice.close_places(assessment)
    yield Heading("Places close to a threshold", 2)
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
                    shortened(row.id, 60),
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
    yield Heading("The chance of each rating", 2)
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
    yield Heading("Which plinths to survey first", 2)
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
                shortened(row.id, 60),
                words.spoken(row.type),
                words.people(row.population),
                words.number(row.terrain_plinth),
                words.chance_words(row.p_at_risk),
            ]
            for row in survey.head(MOST_ROWS).itertuples()
        ],
    )


def _other_measures(assessment: Assessment) -> Iterator[Block]:
    yield Heading("For emergency plans and other states", 2)
    yield Paragraph(f"These figures count people in buildings. {advice.OTHER_MEASURES}")
    columns = {
        "par_total": "Total PAR",
        "ancold_total_par": "ANCOLD total",
        "ancold_dambreak_par": "ANCOLD dambreak",
    }
    # A missing population can lie at a place that these figures count and the guideline's PAR does not.
    results = assessment.place_results
    short = set(results.loc[has_flag(results, "population_incomplete"), "scenario"])
    yield Table(
        "Other measures of the population at risk",
        ["Scenario", *columns.values()],
        [
            [
                row["name"],
                *(par_words(row[name], row["complete"] and row["name"] not in short) for name in columns),
            ]
            for row in assessment.scenarios.to_dict("records")
        ],
    )
    classes = advice.hazard_counts(assessment)
    if any(places for _, _, places, _ in classes):
        yield Table(
            "Flood hazard at places in the critical scenario (Australian Disaster Resilience Guideline 7-3)",
            ["Class", "Meaning", "Places", "People"],
            [
                [name, meaning, f"{places:,}", words.people(people)]
                for name, meaning, places, people in classes
            ],
        )
        if caveat := advice.hazard_caveat(assessment):
            yield Paragraph(caveat, "note")
