"""geofia session"""

import json
from contextlib import suppress
from importlib import import_module

import click

from geofia.cli import machine

# Loading these takes longer than a small study's rerun.
_HEAVY = ("assessment.pipeline", "outputs.gis.geopackage", "outputs.gis.project", "outputs.explanation")


@click.command("session", hidden=True)
@click.option("--warm", is_flag=True, help="Load the libraries now, and not when first needed.")
@click.pass_context
def command(ctx: click.Context, warm: bool) -> None:
    """Run the commands on standard input, each a line that holds a JSON list of arguments."""
    if not machine.active():
        raise click.UsageError("A session is for programs. Start it with: geofia --machine session")
    for module in _HEAVY if warm else ():
        import_module(f"geofia.{module}")
    machine.emit("ready")
    for line in machine.requests():
        try:
            words = json.loads(line)
            if not (isinstance(words, list) and all(isinstance(word, str) for word in words)):
                raise ValueError("it is not a list of strings")
            with suppress(SystemExit):
                ctx.find_root().command.main(["--machine", *words], "geofia", standalone_mode=False)
        except (ValueError, click.UsageError) as error:
            machine.emit("problem", message=f"The request cannot be read: {error}")
            machine.emit("end", status="wrong_input")
