"""What an emergency plan, or another state's rules, can take from the assessment."""

from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.outputs import advice, words
from geofia.outputs.emergency import emergency_plan
from geofia.outputs.report.sections import MOST_IN_FULL, has_flag, heading, main_scenarios
from geofia.rendering.document import Block, Heading, Paragraph, Table

MOST_ROWS = 12


def plans(assessment: Assessment) -> Iterator[Block]:
    found = [emergency_plan(assessment, name) for name in main_scenarios(assessment, MOST_IN_FULL)["name"]]
    which = (
        "" if len(found) == len(assessment.detail.floods) else f" These are the {len(found)} worst floods."
    )
    yield heading("For emergency plans")
    yield Paragraph(
        "A plan needs everyone whom the water reaches, so these tables hold places that PAR leaves out too: those "
        f"already flooded, shallow or excluded. Each shows the most urgent; results.gpkg has them all.{which}"
    )
    notes = {plan.note for plan in found}
    for plan in found:
        yield Heading(plan.scenario, 3)
        yield Paragraph(plan.totals)
        tables = [table for table in (plan.place_table(MOST_ROWS), plan.road_table(MOST_ROWS)) if table.rows]
        yield from tables
        if tables and plan.note in notes:  # Once is enough.
            notes.remove(plan.note)
            yield Paragraph(plan.note, "note")
    yield from _other_measures(assessment)


def _other_measures(assessment: Assessment) -> Iterator[Block]:
    yield heading("Other measures")
    yield Paragraph(f"These figures count people in buildings. {advice.OTHER_MEASURES}")
    columns = {
        "par_total": "Total PAR",
        "ancold_total_par": "ANCOLD total",
        "ancold_dambreak_par": "ANCOLD dambreak",
    }
    yield Table(
        "Other measures of the population at risk",
        ["Scenario", *columns.values()],
        [
            [row["name"], *(words.people(row[name]) for name in columns)]
            for row in main_scenarios(assessment).to_dict("records")
        ],
    )
    # A missing population can lie at a place that these figures count and the guideline's PAR does not.
    if not assessment.complete or has_flag(assessment.place_results, "population_incomplete").any():
        yield Paragraph("Not everyone could be counted, so these figures may be too low.", "note")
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
