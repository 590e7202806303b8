"""The `geofia` command. Each subcommand has a module, which imports its heavy libraries only when it runs."""

import atexit
import errno
import gc
import os
import sys
import traceback
from contextlib import nullcontext, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from geofia import __version__
from geofia.cli import machine
from geofia.cli.machine import stopping
from geofia.errors import InputError

# Each command, and its module. There it is called `command`, unless its name follows a colon.
COMMANDS = {
    "demo": "demo",
    "init": "init",
    "inspect": "inspect",
    "check": "check",
    "run": "run",
    "explain": "explain",
    "compare": "compare",
    "edit": "editing:edit",
    "review": "editing:review",
    "report-text": "report_text",
    "batch": "batch",
    "breach": "analyses.breach",
    "risk": "analyses.risk",
    "slope": "analyses.slope",
    "qgis-plugin": "qgis_plugin",
    "session": "machine.session",
}
MOST_PROBLEMS = 100  # Thousands of tiles can share one fault.
STATUSES = {0: "done", 2: "wrong_input"}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        module, _, function = COMMANDS[name].partition(":")
        return getattr(import_module(f"geofia.cli.{module}"), function or "command")

    def invoke(self, ctx: click.Context) -> Any:
        with machine.speaking() if ctx.params["for_machine"] else nullcontext():
            try:
                with stopping.cancelled_by(ctx.params["cancel_file"]):
                    super().invoke(ctx)
                status = 0
            except (Exception, KeyboardInterrupt) as error:
                if isinstance(error, KeyboardInterrupt | click.Abort) or stopping.asked.is_set():
                    click.echo("\nStopped. No result is half written.", err=True)
                    machine.emit("end", status="cancelled")
                    ctx.exit(1)
                status = _report(error)
            machine.emit("end", status=STATUSES.get(status, "failed"))
        ctx.exit(status)


def _report(error: Exception) -> int:
    """Say what went wrong, and give the exit status. A fault of our own keeps its traceback."""
    if isinstance(error, click.exceptions.Exit):
        return error.exit_code
    if isinstance(error, InputError):
        _show_problems(error.problems)
        return 2
    if isinstance(error, MemoryError):
        error = click.ClickException("Out of memory. Close other programs, or split the study.")
    elif isinstance(error, OSError) and error.errno != errno.EPIPE:
        error = click.ClickException(f"{error}. Earlier results are unchanged.")
    if isinstance(error, click.ClickException):
        error.show()
        machine.emit("problem", message=error.format_message())
        return error.exit_code
    if not machine.active():
        raise error
    detail = "".join(traceback.format_exception(error))
    machine.emit("problem", message=f"GeoFIA itself failed: {error!r}. Please report it.", traceback=detail)
    return 1


def _show_problems(problems: tuple[str, ...]) -> None:
    many = len(problems) > 1
    if many:
        click.secho(f"{len(problems)} problems:", fg="red", bold=True, err=True)
    for number, problem in enumerate(problems[:MOST_PROBLEMS], 1):
        click.echo(click.style(f"{number}. " if many else "Error: ", fg="red") + problem, err=True)
        machine.emit("problem", message=problem)
    if problems[MOST_PROBLEMS:]:
        rest = f"Only the first {MOST_PROBLEMS} are shown."
        click.echo(rest, err=True)
        machine.emit("log", message=rest)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="geofia")
@click.option(
    "--machine", "for_machine", is_flag=True, help="Report in lines of JSON, for a program to read."
)
@click.option("--cancel-file", type=click.Path(path_type=Path), help="Stop cleanly once this file exists.")
def geofia(for_machine: bool, cancel_file: Path | None) -> None:
    """Dam failure impact assessment: population at risk (PAR), rating, maps and report.

    New here? Try: geofia demo demo
    """


def main() -> None:
    # Studies make millions of objects that form no cycles, have their own threads, and free as they go.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A Windows console or pipe may not have every letter of a user's text.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    atexit.register(gc.freeze)  # Spares a last, slow search of them all.
    stopping.listen()
    try:
        geofia(prog_name="geofia", windows_expand_args=False)
    finally:
        if stopping.asked.is_set():  # The work is unwound. Do not wait for threads that are still reading.
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(1)
