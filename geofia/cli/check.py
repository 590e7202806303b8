"""geofia check"""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, show_warnings, working
from geofia.warnings import counted


@click.command("check")
@click.argument("study", type=PATH)
def command(study: Path) -> None:
    """Read all of a study's inputs, and report every problem at once."""
    from geofia.assessment.checks.whole_study import check_study
    from geofia.outputs.maps.aerial import check_aerial

    with working():
        assessment = check_study(study)
        check_aerial(assessment.detail.study)
    show_warnings(assessment.warnings, fold=False)  # It writes nothing that would hold the notes.
    sizes = {"place": assessment.places, "road": assessment.detail.roads, "scenario": assessment.scenarios}
    found = ", ".join(counted(len(table), noun) for noun, table in sizes.items())
    account = [each.words for each in assessment.detail.account]
    for line in account:
        click.echo(line)
    verdict = f"ready to run: {found}; no problems, {counted(len(assessment.warnings), 'warning')}."
    click.echo(f"{study} is {verdict}")
    machine.result(words=f"The study is {verdict}", account=account)
