"""geofia demo"""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, notes_option, only_option
from geofia.cli.run import run_study
from geofia.errors import InputError
from geofia.study.sample import write_raw_sample, write_sample


@click.command("demo")
@click.argument("folder", metavar="DIR", type=PATH)
@only_option
@click.option(
    "--raw", is_flag=True, help="Write a job folder to start from: untyped layers, no study file, and no run."
)
@notes_option
def command(folder: Path, only: str | None, raw: bool) -> None:
    """Write a made-up sample study into DIR and run it."""
    if not raw:
        run_study(write_sample(folder), None, only)
        return
    if only:
        raise InputError("--raw runs nothing, so it writes no results. Leave out --only, or --raw.")
    write_raw_sample(folder)
    click.echo(f'Wrote the sample job to {folder}. Draft its study with: geofia init "{folder}"')
    machine.result(folder=folder.absolute())
