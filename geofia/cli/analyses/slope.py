"""`geofia slope`: the probability that a face of a small earth dam slides under rain."""

from pathlib import Path

import click

from geofia.cli.console import PATH, out_option, show_table, show_warnings, working


@click.command("slope")
@click.argument("slope_file", metavar="SLOPE.toml", type=PATH)
@out_option("results, beside the slope file")
def command(slope_file: Path, out: Path | None) -> None:
    """Find the probability that an earth dam's face slides under rain."""
    from geofia.slope.model import load_slope

    study = load_slope(slope_file)

    from geofia.slope.analysis import analyse, governing
    from geofia.slope.report import chance_worded, index_worded, limit_worded, worded
    from geofia.slope.warnings import slope_warnings
    from geofia.slope.write import write_slope

    folder = out or slope_file.parent / "results"
    with working():
        cases = analyse(study)
        warnings = slope_warnings(study, cases)
        write_slope(study, cases, warnings, folder)
    worst = governing(cases)
    show_table(
        ["Case", "Factor of safety", "Index", "Probability", f"Block falls to {study.settings.limit_beta:g}"],
        [
            [
                case.name,
                worded(case.factor_of_safety),
                index_worded(case.beta_governing),
                chance_worded(case),
                limit_worded(case),
            ]
            for case in cases
        ],
        bold=[case.name for case in cases].index(worst.name),
    )
    click.echo(
        f"\nLowest index: {index_worded(worst.beta_governing)}, in '{worst.name}'.\nReport: {folder / 'slope.html'}"
    )
    show_warnings(warnings)
