"""`geofia init`."""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, show_table, working
from geofia.warnings import counted


@click.command("init")
@click.argument("folder", type=PATH)
@click.option("--out", type=PATH, metavar="STUDY.toml", help="The file to write. Default: FOLDER/study.toml.")
def command(folder: Path, out: Path | None) -> None:
    """Draft a study file from a project folder.

    Finds the model runs, terrain, buildings and roads, and marks each guess. Never replaces a file.
    """
    from geofia.drafting.draft import write_draft

    with working():
        draft = write_draft(folder, out)
    show_table(["Found", ""], draft.found, left=2)
    click.echo(f"\nWrote {draft.target}, with {counted(len(draft.guesses), 'guess', 'guesses')} to confirm:")
    for guess in draft.guesses:
        click.echo(f"  {guess}")
    for gap in draft.gaps:
        click.echo(click.style("Check: ", fg="yellow") + gap, err=True)
    click.echo(f'Next: read it, then run: geofia check "{draft.target}"')
    machine.result(study=draft.target.absolute(), found=draft.found, guesses=draft.guesses, gaps=draft.gaps)
