"""Breach methods side by side, with the guideline's checks: what `geofia breach` shows and writes."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geofia.breach import size as breach_size
from geofia.breach.hydrograph import route, tabulate
from geofia.breach.size import Opening
from geofia.errors import InputError, Problems
from geofia.guideline.breach import breach_flow, shape_faults
from geofia.study.simplified import MOST_HEIGHT, MOST_ML
from geofia.warnings import StudyWarning

EMBANKMENTS = ("earthfill", "clay-core", "rockfill")
GULLY_SHAPE = 3  # A pyramid, whose volume is a third of its surface times its depth.
MOST_SHAPE = 20
PEAK_ERROR = 0.05  # Of a tabulated hydrograph, beyond which the user is told.
# Water may overtop the crest, but a head this many times the height is a slip.
MOST_HEAD_OVER_HEIGHT = 2
# The least and the most of each number. Beyond them the regressions mean nothing.
LIMITS = {
    "volume_ml": (1, MOST_ML),
    "head": (0.5, MOST_HEIGHT),
    "height": (0.5, MOST_HEIGHT),
    "crest_width": (0.1, 1000),
    "crest_length": (1, 100_000),
    "upstream_slope": (0.1, 100),
    "downstream_slope": (0.1, 100),
    "surface_ha": (0.001, MOST_ML),
}


@dataclass(frozen=True)
class FailingDam:
    """The options of `geofia breach`; see `docs/guides/breach.md`."""

    volume_ml: float
    head: float
    height: float | None = None
    material: str = "earthfill"
    mode: str = "overtopping"
    erodible: bool = False
    crest_width: float | None = None
    crest_length: float | None = None
    upstream_slope: float | None = None
    downstream_slope: float | None = None
    surface_ha: float | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    openings: list[Opening]
    routed_peaks: list[float]  # m3/s, one for each opening.
    guideline_flow: float | None  # Appendix 5, for an embankment.
    seconds: np.ndarray
    flows: np.ndarray  # A column for each opening.
    warnings: list[StudyWarning]


def compare(dam: FailingDam) -> Comparison:
    """Raises InputError for numbers that no dam has."""
    _check(dam)
    volume, height = dam.volume_ml * 1000, dam.height or dam.head
    if dam.material in EMBANKMENTS:
        openings, warnings = _embankment(dam, volume, height)
        limit = breach_flow(dam.volume_ml, dam.head)
    else:
        assert dam.crest_length
        openings, limit = breach_size.concrete(dam.crest_length, height, dam.material == "arch"), None
        message = (
            "Appendix 6 gives the least that should be assumed to fail. Test wider and shallower breaches."
        )
        warnings = [] if dam.material == "arch" else [StudyWarning("concrete_least", message)]
    shape = _shape(dam) or GULLY_SHAPE
    if not dam.surface_ha:
        message = (
            "The reservoir is taken to be shaped like a pyramid. Give --surface-ha to use its own shape."
        )
        warnings.append(StudyWarning("storage_assumed", message))
    routed = [route(opening, volume, dam.head, shape) for opening in openings]
    peaks = [float(flow.max()) for _, flow in routed]
    if above := [
        opening.method for opening, peak in zip(openings, peaks, strict=True) if limit and peak > limit
    ]:
        message = (
            f"The routed peak of {', '.join(above)} is above the flow of Appendix 5, which Appendix 6 offers "
            "as an upper limit. Check that the breach is realistic."
        )
        warnings.append(StudyWarning("above_simplified_flow", message, len(above)))
    seconds, flows = tabulate(routed, volume)
    for opening, peak, tabled in zip(openings, peaks, flows.max(axis=0), strict=True):
        if abs(tabled / peak - 1) > PEAK_ERROR:
            message = (
                f"{opening.method} drains too fast or too slowly for the CSV's rows, so its hydrograph "
                f"peaks at {tabled:,.1f} m3/s and not at the routed {peak:,.1f}."
            )
            warnings.append(StudyWarning("hydrograph_coarse", message))
    return Comparison(openings, peaks, limit, seconds, flows, warnings)


def write_hydrographs(comparison: Comparison, path: Path) -> None:
    """Hours, then m3/s by each method, under one header row."""
    header = ",".join(["Time", *(opening.method for opening in comparison.openings)])
    table = np.column_stack([comparison.seconds / 3600, comparison.flows])
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        np.savetxt(file, table, fmt="%.7f", delimiter=",", header=header, comments="")


def _shape(dam: FailingDam) -> float | None:
    """The power of depth to which the volume is proportional."""
    return round(dam.surface_ha * 10 * dam.head / dam.volume_ml, 9) if dam.surface_ha else None


def _check(dam: FailingDam) -> None:
    problems = Problems()
    for name, (least, most) in LIMITS.items():
        value = getattr(dam, name)
        if value is not None and not least <= value <= most:
            fault = "negative" if value < 0 else "not a number" if math.isnan(value) else "out of range"
            problems.add(
                f"--{name.replace('_', '-')}: {value:g} is {fault}. Give from {least:,g} to {most:,.0f}."
            )
    problems.raise_any()
    if dam.material not in EMBANKMENTS and not dam.crest_length:
        problems.add("--crest-length is required for a concrete dam. Give the length of its main section.")
    if dam.height and dam.head > MOST_HEAD_OVER_HEIGHT * dam.height:
        problems.add(
            f"--head is over {MOST_HEAD_OVER_HEIGHT} times --height. Measure both from the breach's floor."
        )
    given = [value is not None for value in (dam.crest_width, dam.upstream_slope, dam.downstream_slope)]
    if any(given) and not all(given):
        problems.add("--crest-width, --upstream-slope and --downstream-slope go together. Give all three.")
    problems.raise_any()
    if (shape := _shape(dam)) and not 1 <= shape <= MOST_SHAPE:
        raise InputError(
            f"--surface-ha: {dam.volume_ml:,g} ML over {dam.surface_ha:,g} ha is {dam.head / shape:.2f} m "
            f"deep on average, which does not fit a head of {dam.head:g} m. Check the units."
        )


def _embankment(dam: FailingDam, volume: float, height: float) -> tuple[list[Opening], list[StudyWarning]]:
    piping = dam.mode == "piping"
    openings = [
        breach_size.froehlich_1995(volume, dam.head, height, piping),
        breach_size.froehlich_2008(volume, height, piping),
    ]
    if dam.crest_width and dam.upstream_slope and dam.downstream_slope:
        faces, earthfill = dam.upstream_slope + dam.downstream_slope, dam.material == "earthfill"
        openings.append(breach_size.macdonald(volume, dam.head, height, dam.crest_width, faces, earthfill))
        message = (
            "MacDonald's equations stand in for Figures 11 and 12 of Appendix 6. Check its row against those "
            f"figures, at a breach formation factor of {dam.volume_ml * dam.head:,.0f} ML m."
        )
        warnings = [StudyWarning("macdonald_for_figures", message)]
    else:
        message = (
            "MacDonald's method, which stands in for Figures 11 and 12 of Appendix 6, needs --crest-width, "
            "--upstream-slope and --downstream-slope. It is left out."
        )
        warnings = [StudyWarning("macdonald_left_out", message)]
    openings.append(breach_size.von_thun(volume, dam.head, height, dam.erodible))
    fitted = [opening.within(dam.crest_length or math.inf) for opening in openings]
    for free, opening in zip(openings, fitted, strict=True):
        if opening != free:
            message = (
                f"{opening.method}: a top width of {free.top_width:,.1f} m is narrowed to the crest's length."
            )
            warnings.append(StudyWarning("breach_narrowed", message))
        if faults := shape_faults(opening.bottom_width, opening.side_slope, opening.height):
            message = f"{opening.method} is outside the ranges of Table 13: {'; '.join(faults)}."
            warnings.append(StudyWarning("breach_shape", message))
    if piping:
        message = (
            "The hydrographs open the breach from the crest down. Flow through the pipe is not modelled."
        )
        warnings.append(StudyWarning("piping_as_open_breach", message))
    return fitted, warnings
