"""geofia compare"""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, out_option, show_table, working

MOST_ROWS = 10


@click.command("compare")
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
@out_option("NEW")
def command(old: Path, new: Path, out: Path | None) -> None:
    """Say what changed between two results folders, and why."""
    from geofia.changes.causes import compare
    from geofia.changes.sides import read_side
    from geofia.changes.words import signed, what_moved
    from geofia.changes.write import write_changes
    from geofia.readers.stored import read_results

    with working():
        before, after = read_results(old), read_results(new)
        changes, folder = compare(read_side(before), read_side(after)), out or after.folder
        write_changes(changes, folder)
    click.secho(words := what_moved(changes.before, changes.after, changes), bold=True)
    rows = [row for table in (changes.places, changes.roads) for row in table.head(MOST_ROWS).itertuples()]
    if rows:
        click.echo()
        largest = sorted(rows, key=lambda row: -abs(row.change))[:MOST_ROWS]
        show_table(
            ["Largest changes", "Cause", "PAR"],
            ([row.id, row.cause, signed(row.change)] for row in largest),
            2,
        )
    click.echo(f"\nReport: {folder / 'changes.html'}")
    machine.result(
        folder=folder.absolute(),
        words=words,
        par_before=changes.before["par"],
        par_after=changes.after["par"],
    )
