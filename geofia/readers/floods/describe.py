"""What a run holds, in words."""

from pathlib import Path

from geofia.errors import some
from geofia.readers.floods.runs import find_run
from geofia.readers.floods.units import QUANTITY_OF
from geofia.sources import Field, Grid, Run
from geofia.study.model import Settings

_LABELS = {"speed": "Velocity", "dv": "DV", "peak_time": "Time of peak"}
# Stands in for the CRS of a run that states none while it is described. No flood is modelled in it.
NO_CRS = Settings(crs="ESRI:54009", units="m")


def describe_run(path: Path) -> list[tuple[str, str]]:
    """Labels and values. It needs no CRS. Raises InputError."""
    found = find_run(path)
    run = found.format.reader.read(found.run, NO_CRS)
    lattice = run.water.lattice
    stated = NO_CRS.fallback_crs != lattice.crs
    code = lattice.crs.to_epsg() if stated else None
    crs = f"{lattice.crs.name} (EPSG:{code})" if code else lattice.crs.name
    left, bottom, right, top = lattice.outline.bounds
    lines = [
        ("Kind", found.format.name),
        ("CRS", crs if stated else "none stated: give crs under [study]"),
        ("Extent", f"x {left:.9g} to {right:.9g}, y {bottom:.9g} to {top:.9g}"),
    ]
    for key in QUANTITY_OF:
        if field := getattr(run, key):
            lines.append((_LABELS.get(key, key.capitalize()), _described(field)))
    lines += [*_dv_source(run), *_steps(run), ("Files", some((file.name for file in run.files), 10))]
    warnings = (each for each in run.warnings if stated or each.code != "model_unit_differs")
    return [*lines, *(("Warning", warning.message) for warning in warnings)]


def _described(field: Field) -> str:
    name, lattice = Path(field.name).name, field.lattice
    if isinstance(lattice, Grid):
        cell = abs(lattice.transform.determinant) ** 0.5
        return f"{name}: {lattice.width:,} x {lattice.height:,} cells of {cell:.4g}"
    return f"{name}: {lattice.size:,} elements"


def _dv_source(run: Run) -> list[tuple[str, str]]:
    if run.dv:
        return [("DV source", "the highest over the time steps")] if run.dv_from_series else []
    if run.speed:
        return [("DV source", "peak depth x peak velocity, with a warning")]
    return [("DV source", "none, so no place is cleared by it")]


def _steps(run: Run) -> list[tuple[str, str]]:
    if run.series is None:
        return []
    minutes = run.series.minutes
    start = f", from minute {minutes[0]:,.0f}" if round(minutes[0]) else ""
    return [("Time steps", f"{len(minutes):,}, over {minutes[-1] - minutes[0]:,.0f} minutes{start}")]
