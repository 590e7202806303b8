"""geofia explain"""

from pathlib import Path

import click

from geofia.cli.console import PATH


@click.command("explain", context_settings={"ignore_unknown_options": True})  # An id may start with "-".
@click.argument("results", type=PATH)
@click.argument("place_id")
def command(results: Path, place_id: str) -> None:
    """Say why a place is or is not at risk, scenario by scenario."""
    from geofia.outputs.explanation import explain
    from geofia.readers.stored import read_results

    for passage in explain(read_results(results), place_id):
        click.secho(passage.title, bold=True)
        for label, text in passage.lines:
            click.echo(f"  {label:<17}{text}")
        click.echo()
