"""geofia run"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import click

from geofia.cli import machine
from geofia.cli.console import PATH, notes_option, only_option, out_option, working
from geofia.errors import InputError

STORE = ".geofia-store"


def run_study(study: Path, out: Path | None, only: str | None, fresh: bool = False) -> None:
    from geofia.outputs.helper import helping
    from geofia.outputs.write import chosen_outputs, shared_out, write_outputs

    outputs, folder = chosen_outputs(only), out or study.parent / "results"
    with (
        helping(shared_out(outputs)) as helper,
        working(),
    ):  # The helper loads its libraries while we load ours.
        from geofia import assess, load_study
        from geofia.changes.rerun import Earlier
        from geofia.cli.overview import show_assessment
        from geofia.readers.stored import read_results

        loaded = load_study(study)
        if loaded.report.aerial and {"maps", "report"} & set(outputs):
            from geofia.outputs.maps.aerial import check_aerial

            check_aerial(loaded)  # Before the long work, not after it.
        is_new = not os.path.exists(folder)
        try:
            assessment = assess(loaded, store=None if fresh else folder / STORE)
        except InputError:
            if is_new:  # A study that cannot run leaves no folder that looks like results.
                shutil.rmtree(folder / STORE, ignore_errors=True)
                with suppress(OSError):
                    folder.rmdir()
            raise
        earlier = Earlier(folder, assessment.par, len(assessment.places))
        machine.before_writing(folder)
        write_outputs(assessment, folder, outputs, helper)
    show_assessment(assessment)
    click.echo(f"Results            {folder}")
    if moved := earlier.moved():
        click.echo(f"Since the last run {moved}")
    if machine.active():
        machine.result(folder=folder.absolute(), moved=moved, summary=read_results(folder).summary)


@click.command("run")
@click.argument("study", type=PATH)
@out_option("results, beside the study")
@only_option
@click.option("--fresh", is_flag=True, help="Read every grid again, and reuse nothing from earlier runs.")
@notes_option
def command(study: Path, out: Path | None, only: str | None, fresh: bool) -> None:
    """Assess a study: PAR, rating, maps, workbook and report."""
    run_study(study, out, only, fresh)
