"""`geofia breach`."""

from pathlib import Path
from typing import Any

import click

from geofia.cli.console import out_option, show_table, show_warnings

FILE_NAME = "hydrographs.csv"


def _choice(name: str, words: list[str], text: str) -> Any:
    choices = click.Choice(words, case_sensitive=False)
    return click.option(name, type=choices, default=words[0], show_default=True, help=text)


@click.command("breach")
@click.option("--volume-ml", type=float, required=True, help="Water above the breach's floor, in megalitres.")
@click.option("--head", type=float, required=True, help="Depth of water above the breach's floor, in metres.")
@click.option(
    "--height", type=float, help="From the breach's floor to the crest, in metres. Default: the head."
)
@_choice("--material", ["earthfill", "clay-core", "rockfill", "concrete", "arch"], "What the dam is.")
@_choice("--mode", ["overtopping", "piping"], "How an embankment fails.")
@click.option("--erodible", is_flag=True, help="The fill erodes easily (Von Thun's time).")
@click.option("--crest-width", type=float, help="In metres. With both slopes, it adds MacDonald's method.")
@click.option("--upstream-slope", type=float, help="Of the face: 3 for 3 horizontal to 1 vertical.")
@click.option("--downstream-slope", type=float, help="Likewise.")
@click.option("--crest-length", type=float, help="In metres: the widest breach. Required for concrete dams.")
@click.option("--surface-ha", type=float, help="The water's surface, in hectares: the reservoir's shape.")
@out_option("no hydrographs are written")
def command(out: Path | None, **options: Any) -> None:
    """Compare breach sizes and flows, and write hydrographs."""
    from geofia.breach.comparison import FailingDam, compare, write_hydrographs
    from geofia.rendering.publish import publishing

    found = compare(FailingDam(**options))
    header = ["Method", "Bottom\n(m)", "Top\n(m)", "Sides\n(H:1V)", "Time\n(h)"]
    show_table(
        [*header, "Regression\npeak (m3/s)", "Routed\npeak (m3/s)"],
        [
            [
                opening.method,
                f"{opening.bottom_width:,.1f}",
                f"{opening.top_width:,.1f}",
                f"{opening.side_slope:.2f}",
                f"{opening.hours:.2f}",
                f"{opening.peak_flow:,.1f}" if opening.peak_flow else "-",
                f"{peak:,.1f}",
            ]
            for opening, peak in zip(found.openings, found.routed_peaks, strict=True)
        ],
    )
    if found.guideline_flow:
        click.echo(f"\nThe guideline's simplified breach flow (Appendix 5): {found.guideline_flow:,.1f} m3/s")
    show_warnings(found.warnings, fold=False)
    if out:
        with publishing(out, "breach") as folder:
            write_hydrographs(found, folder / FILE_NAME)
        click.echo(f"Hydrographs, in hours and m3/s: {out / FILE_NAME}")
