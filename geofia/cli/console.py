"""What the commands share: results to standard output, progress and warnings to standard error."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geofia import progress
from geofia.cli import machine
from geofia.warnings import StudyWarning, counted, ranked

if TYPE_CHECKING:
    from rich.console import Console

_NOTES = "geofia.notes"
PATH = click.Path(path_type=Path)
only_option = click.option(
    "--only", metavar="LIST", help="Write only these, and summary.json: gpkg,qgis,xlsx,maps,report,shp,kml."
)
notes_option = click.option(
    "--notes",
    is_flag=True,
    expose_value=False,
    callback=lambda ctx, _, value: ctx.meta.update({_NOTES: value}),
    help="Print in full the warnings that cannot change the rating, too.",
)


def out_option(default: str) -> Any:
    return click.option(
        "--out", type=PATH, metavar="DIR", help=f"Folder for the results. Default: {default}."
    )


def console(stderr: bool = False) -> Console:
    """Users' text stays text: no markup, and no wrapping in a file or a pipe."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1000
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, bold: int | None = None
) -> None:
    """Print a table whose first `left` columns are text and the rest numbers. `bold` is a row's position."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, title in enumerate(header):
        table.add_column(title, justify="left" if position < left else "right", overflow="fold")
    for position, row in enumerate(rows):
        table.add_row(*row, style="bold" if position == bold else None)
    console().print(table)


def show_warnings(warnings: Iterable[StudyWarning], fold: bool = True) -> None:
    """Those that could change the rating in full, heaviest first, and the rest folded into one line."""
    context = click.get_current_context(silent=True)
    unfold = context.meta.get(_NOTES) if context else None  # None if the command has no such option.
    folded = []
    for each in ranked(warnings):
        machine.emit("warning", **each.record)
        if each.matters or unfold or not fold:
            label = f"{'Warning' if each.matters else 'Note'} [{each.code}]: "
            click.echo(click.style(label, fg="yellow" if each.matters else None) + each.message, err=True)
        else:
            folded.append(each.title)
    if folded:
        where = "They are written with the results." if unfold is None else "Add --notes to read them."
        titles = "; ".join(dict.fromkeys(folded))
        click.echo(f"{counted(len(folded), 'note')} for the record: {titles}. {where}", err=True)


class _Log(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        sys.stderr.write(self.format(record) + "\n")
        machine.emit("log", message=self.format(record))


@contextmanager
def working() -> Iterator[None]:
    """Show progress bars, on a terminal, and the library's log."""
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    hidden = machine.active() or not sys.stderr.isatty()
    bars = Progress(*columns, console=console(stderr=True), transient=True, disable=hidden)
    tasks: dict[str, TaskID] = {}

    def report(label: str, done: int, total: int) -> None:
        if label not in tasks:
            tasks[label] = bars.add_task(label)
        bars.update(tasks[label], completed=done, total=total)
        if done * 100 // max(total, 1) != (done - 1) * 100 // max(total, 1):  # At most once a percent.
            machine.emit("progress", label=label, done=done, total=total)

    token = progress.listener.set(report)
    with bars:
        handler = _Log()
        logging.getLogger("geofia").addHandler(handler)
        try:
            yield
        finally:
            logging.getLogger("geofia").removeHandler(handler)
            progress.listener.reset(token)
