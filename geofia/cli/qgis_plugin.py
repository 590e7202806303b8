"""geofia qgis-plugin"""

from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH


@click.command("qgis-plugin")
@click.option(
    "--zip", "archive", type=PATH, metavar="FILE", help="Pack it for QGIS's Install from ZIP instead."
)
@click.option(
    "--profile", metavar="NAME", help="A QGIS profile's name or folder. Default: the one that QGIS opens."
)
def command(archive: Path | None, profile: str | None) -> None:
    """Install the QGIS plugin, or pack it for another computer."""
    from geofia.packing.plugin import install, pack
    from geofia.packing.profiles import find_profiles

    if archive and profile:
        raise click.UsageError("Give --zip or --profile, not both.")
    if archive:
        archive = pack(archive)
        click.echo(f"Wrote {archive}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
        machine.result(zip=archive.absolute())
        return
    folders = [install(each) for each in find_profiles(profile)]
    for folder in folders:
        click.echo(f"Installed in {folder}")
    click.echo("Start QGIS again, and choose Plugins > GeoFIA.")
    click.echo("If it is not there, tick it under Plugins > Manage and Install Plugins > Installed.")
    machine.result(folders=folders)
