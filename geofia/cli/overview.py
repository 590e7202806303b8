"""An assessment at a glance, on the terminal."""

import click

from geofia.assessment.result import Assessment
from geofia.cli.console import show_table, show_warnings
from geofia.guideline.rating import chance_words, par_words, rating_words

MOST_SCENARIOS = 12  # With more, each flood is shown by its critical scenario.
FIRST_CHECKS = 5


def show_assessment(assessment: Assessment) -> None:
    detail = assessment.detail
    show_warnings(assessment.warnings)
    click.secho(f"\n{assessment.name}\n", bold=True)
    _show_scenarios(assessment)
    _show_advice(assessment)
    _show_review(assessment)

    click.secho(f"\n{assessment.headline}", bold=True, fg=None if assessment.range.settled else "yellow")
    click.echo(f"\nCritical scenario  {assessment.critical_scenario}")
    click.secho(f"PAR                {assessment.range.par_words}", bold=True)
    click.secho(f"Rating             {detail.rating_words}", bold=True)
    if (roads := detail.study.roads) and not detail.exempt:
        note = "" if roads.count_in_rating else " (this study leaves roads out of its PAR)"
        click.echo(f"Without roads      {detail.range_without_roads.rating_words}{note}")
    if heavy := sum(warning.matters for warning in assessment.warnings):
        click.secho(
            f"Warnings           {heavy} could change the rating: read before relying on this", fg="yellow"
        )


def _show_scenarios(assessment: Assessment) -> None:
    detail, scenarios = assessment.detail, assessment.scenarios
    shown = scenarios if len(scenarios) <= MOST_SCENARIOS else scenarios[scenarios["name"].isin(detail.shown)]
    parts = ("par_buildings", "par_roads", "par_excluded", "par_no_failure", "places_at_risk")
    rows = [
        [row["name"], detail.ranges[row["name"]].total.par_words, *(par_words(row[key]) for key in parts)]
        for row in shown.to_dict("records")
    ]
    header = ["Scenario", "PAR", "Buildings", "Roads", "Excluded", "Already\nflooded", "Places\nat risk"]
    show_table(header, rows, bold=list(shown["name"]).index(assessment.critical_scenario))
    if len(shown) < len(scenarios):
        click.echo(f"These are the critical scenarios of each flood. The results hold all {len(scenarios)}.")


def _show_advice(assessment: Assessment) -> None:
    detail, lines = assessment.detail, []
    # These figures take each place as the study has it, so they are given without a range.
    rows = [[case.label, rating_words(case.rating), par_words(case.par)] for case in detail.sensitivity]
    click.echo()
    show_table(
        ["What if" if assessment.range.settled else "What if, as counted", "Rating", "PAR"], rows, left=2
    )
    if sure := detail.certainty:
        chances = (
            f"{rating_words(name)}: {chance_words(share)}" for name, share in sure.p_rating.items() if share
        )
        lines += [
            f"With errors in the levels, 9 draws of 10 give a PAR from {par_words(sure.par_p05)} to "
            f"{par_words(sure.par_p95)}.",
            f"Chance of each rating. {'; '.join(chances)}.",
        ]
    if detail.survey_first is not None and len(detail.survey_first):
        lines.append(f"Survey first: {', '.join(detail.survey_first['id'][:FIRST_CHECKS])}.")
    if detail.critical_flood:
        lines.append(f"Critical flood: {detail.critical_flood.advice}")
    row = assessment.scenarios.set_index("name").loc[assessment.critical_scenario]
    lines.append(
        f"ANCOLD, in the critical scenario: total PAR {par_words(row['ancold_total_par'])}, "
        f"dambreak PAR {par_words(row['ancold_dambreak_par'])}."
    )
    if len(classes := assessment.places["hazard_class"].value_counts().sort_index()):
        lines.append(
            f"Places by hazard class: {', '.join(f'{name} {count:,}' for name, count in classes.items())}."
        )
    if detail.simplified and detail.simplified.fia_reason:
        lines.append(detail.simplified.fia_reason)
    click.echo("\n" + "\n".join(lines))


def _show_review(assessment: Assessment) -> None:
    if assessment.range.settled:
        return
    review = assessment.detail.review
    click.echo(f"\n{assessment.detail.checks_words} First on the review list:")
    for check in review[review["decisive"]].head(FIRST_CHECKS).itertuples():
        click.echo(f"  {check.rank}. {check.id}: {check.question}")
