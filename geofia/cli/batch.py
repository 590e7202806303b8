"""geofia batch"""

from pathlib import Path

import click

from geofia.cli.console import PATH, only_option, show_table, working
from geofia.errors import InputError


@click.command("batch")
@click.argument("studies", metavar="STUDY...", type=PATH, nargs=-1, required=True)
@click.option(
    "--out", type=PATH, metavar="DIR", required=True, help="Folder for portfolio.csv and the results."
)
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler. Default: a cluster on this computer.")
@only_option
@click.option("--force", is_flag=True, help="Also run the studies whose inputs have not changed.")
def command(
    studies: tuple[Path, ...], out: Path, scheduler: str | None, only: str | None, force: bool
) -> None:
    """Assess many studies, and list their ratings in portfolio.csv."""
    from geofia.guideline.range import Range
    from geofia.outputs.write import chosen_outputs
    from geofia.portfolio.batch import run_portfolio
    from geofia.portfolio.task import Status

    with working():
        rows = run_portfolio(studies, out, chosen_outputs(only), scheduler, force)
    cells = [
        [row.study, row.status, "", ""]
        if row.par is None or row.status == Status.INTERRUPTED
        else [row.study, row.status, row.verdict or "", Range.stored(row._asdict()).par_words]
        for row in rows
    ]
    show_table(["Study", "Status", "Rating", "PAR"], cells, left=3)
    click.echo(f"\nPortfolio  {out / 'portfolio.csv'}")
    if any(row.status == Status.INTERRUPTED for row in rows):
        raise click.Abort
    if failed := [f"{row.study}: {row.error}" for row in rows if row.error]:
        raise InputError(*failed)
