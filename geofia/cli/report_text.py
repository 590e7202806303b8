"""`geofia report-text`."""

from pathlib import Path

import click

from geofia.cli.console import PATH
from geofia.errors import InputError

NAME = "report.md"


@click.command("report-text")
@click.argument("file", type=PATH, default=NAME)
def command(file: Path) -> None:
    """Start a file for your own words in the report.

    FILE (default: report.md) gets a heading and a prompt for all that only the engineer can say. Given a study file
    or a folder, it writes report.md there. Never replaces a file.
    """
    from geofia.readers.report_text import starting_text

    if file.is_dir() or file.suffix.casefold() == ".toml":
        file = file / NAME if file.is_dir() else file.with_name(NAME)
    try:
        with file.open("x", encoding="utf-8") as new:
            new.write(starting_text())
    except FileExistsError:
        raise InputError(f"{file} already exists, and is left as it is. Give another name.") from None
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}. Check the folder.") from None
    click.echo(f"Wrote {file}. Replace its prompts with your words, and name it in the study file:")
    click.echo(f'\n[report]\ntext = "{file.name}"')
