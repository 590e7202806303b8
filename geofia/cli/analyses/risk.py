"""`geofia risk`."""

from pathlib import Path

import click

from geofia.cli.console import PATH, out_option, show_table, show_warnings, working


@click.command("risk")
@click.argument("file", type=PATH, metavar="RISK.toml")
@out_option("results, beside the risk file")
@click.option("--results", type=PATH, metavar="DIR", help="A finished assessment, in place of the file's.")
def command(file: Path, out: Path | None, results: Path | None) -> None:
    """Estimate life loss and the risk of failure, and rank upgrades."""
    from geofia.risk.analysis import analyse
    from geofia.risk.writers import tables
    from geofia.risk.writers.write import write_risk

    out = out or file.parent / "results"
    with working():
        risk = analyse(file, results)
        write_risk(risk, out)
    show_warnings(risk.warnings)
    click.secho(risk.file.settings.name, bold=True)
    for label, value in tables.key_figures(risk):
        click.echo(f"{label}: {value}")
    for figures in tables.brief(risk):
        table = figures.worded()
        click.echo()
        show_table(table.header, table.rows, left=2)
    for text in risk.untested:
        click.secho(f"\n{text}", fg="yellow")
    click.echo(f"\nReport: {out / 'risk.html'}")
