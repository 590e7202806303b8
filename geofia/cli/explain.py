"""geofia explain"""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH


@click.command("explain", context_settings={"ignore_unknown_options": True})  # An id may start with "-".
@click.argument("results", type=PATH)
@click.argument("place_id")
@click.option("--road", is_flag=True, help="PLACE_ID is the name of a road.")
def command(results: Path, place_id: str, road: bool) -> None:
    """Say why a place or road is or is not at risk, scenario by scenario."""
    from geofia.outputs.explanation import explain, explain_road
    from geofia.readers.stored import read_results

    passages = (explain_road if road else explain)(
        read_results(results), place_id, codes=not machine.active()
    )
    machine.result(passages=passages)
    for passage in passages:
        click.secho(passage.title, bold=True)
        for label, text in passage.lines:
            click.echo(f"  {label:<17}{text}")
        click.echo()
