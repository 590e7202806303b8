"""geofia edit, and geofia review: the QGIS panel changes the user's files through these."""

import json
import re
from collections import defaultdict
from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, show_table

Pairs = tuple[tuple[str, str], ...]
Files = tuple[tuple[str, Path], ...]


def _value(text: str) -> object:
    """A number, true or false, where writing it so loses nothing."""
    return (
        json.loads(text) if re.fullmatch(r"true|false|-?(0|[1-9]\d{0,14})(\.\d{0,9}[1-9])?", text) else text
    )


@click.command("edit")
@click.argument("study", type=PATH)
@click.option(
    "--use", type=(str, PATH), multiple=True, metavar="INPUT FILE", help="Such as: roads gis/roads.shp"
)
@click.option("--layer", help="The layer of the file in --use.")
@click.option("--where", help="An attribute filter for the file in --use.")
@click.option("--drop", multiple=True, metavar="INPUT", help="Do without this input.")
@click.option(
    "--set", "values", nargs=2, multiple=True, metavar="KEY VALUE", help="Such as: scenario.2.aep 1%"
)
@click.option(
    "--file", "files", type=(str, PATH), multiple=True, metavar="KEY FILE", help="Set a key to a path."
)
@click.option("--remove", multiple=True, metavar="KEY", help="Turn its lines into comments.")
@click.option("--create", is_flag=True, help="Start the study file, if there is none.")
def edit(
    study: Path,
    use: Files,
    layer: str | None,
    where: str | None,
    drop: tuple[str, ...],
    values: Pairs,
    files: Files,
    remove: tuple[str, ...],
    create: bool,
) -> None:
    """List or change a study's inputs, keeping its comments."""
    from geofia.editing import inputs
    from geofia.editing.study_file import StudyFile

    chosen = defaultdict(list)
    for role, path in use:
        chosen[role].append(path)
    if (layer or where) and len(chosen) != 1:
        raise click.UsageError("--layer and --where go with one --use.")
    file = StudyFile(study, create)
    for key in remove:
        file.remove(key)
    for role in drop:
        inputs.drop(file, role)
    for role, paths in chosen.items():
        inputs.use(file, role, paths, layer, where)
    for key, value in values:
        file.set(key, _value(value))
    for key, path in files:
        file.set(key, file.relative(path))
    file.save()

    outline = inputs.outline(file)
    if not machine.active():
        show_table(
            ["Input", "From"], ([each["role"], ", ".join(each["paths"])] for each in outline["inputs"]), 2
        )
        click.echo()
        rows = ([str(number), each["name"]] for number, each in enumerate(outline["scenarios"], 1))
        show_table(["Scenario", "Name"], rows, 2)
    machine.result(**outline)


@click.command("review")
@click.argument("study", type=PATH)
@click.option(
    "--layer", type=click.Choice(["place", "new_place", "road"]), default="place", show_default=True
)
@click.option("--id", "name", default="", help="The place's id, or the road's name.")
@click.option("--at", nargs=2, metavar="X Y", help="Where it is, in the CRS of the results.")
@click.option("--answer", nargs=2, multiple=True, metavar="COLUMN VALUE", help="Such as: type flat")
@click.option("--reason", default="", help="Why.")
@click.option("--by", default="", help="Who decided.")
@click.option("--undo", is_flag=True, help="Remove the last row that fits the other options.")
def review(
    study: Path,
    layer: str,
    name: str,
    at: tuple[str, str] | None,
    answer: Pairs,
    reason: str,
    by: str,
    undo: bool,
) -> None:
    """Add an answer to a study's review table, or take it back."""
    from geofia.editing.review_table import add_answer, undo_answer

    if not (name or at):
        raise click.UsageError("Say which one, with --id or --at.")
    given = {"layer": layer, "id": name, **dict(zip("xy", at or (), strict=False)), **dict(answer)}
    table, row = (undo_answer if undo else add_answer)(study, given | {"reason": reason, "by": by})
    cells = ", ".join(f"{column} {value}" for column, value in row.items())
    click.echo(f"{'Removed from' if undo else 'Added to'} {table}: {cells}.")
    machine.result(table=table, row=row)
