"""What the water on a map is coloured by: the sheets and the QGIS project show the same, in the same bands."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geofia.assessment.result import Assessment
from geofia.assessment.surfaces import Surface, Surfaces
from geofia.outputs import legend
from geofia.rendering.palette import Band

_ROUND_MINUTES = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360, 720, 1440)


class Theme(NamedTuple):
    surface: Surface
    title: str
    unit: str
    bands: Sequence[Band] = ()  # Those of times are chosen to suit the flood.
    note: str = ""

    @property
    def timed(self) -> bool:
        return self.unit == "minutes"


DEPTH = Theme(Surface.DEPTH, "Depth with failure", "m", legend.DEPTHS)
NO_FAILURE_DEPTH = Theme(Surface.NO_FAILURE_DEPTH, "Depth without failure", "m", legend.DEPTHS)
_HAZARDS = [
    Band(at, f"{name}: {look.meaning}", look.colour)
    for at, (name, look) in enumerate(legend.HAZARDS.items(), 1)
]
# What a reader may look for, and the themes that give it, the best first.
_WANTED = {
    "velocity": [Theme(Surface.SPEED, "Peak velocity", "m/s", legend.SPEEDS)],
    "DV": [
        Theme(Surface.DV, "Peak DV", "m²/s", legend.DVS, "DV is depth times velocity at the same moment."),
        Theme(
            Surface.PEAK_PRODUCT,
            "DV from the peaks",
            "m²/s",
            legend.DVS,
            "The model gave no DV, so this is peak depth times peak velocity, which can be far off either way.",
        ),
    ],
    "time to peak": [Theme(Surface.PEAK_MINUTES, "Time to peak", "minutes")],
    "rise": [
        Theme(
            Surface.RISE,
            "Rise caused by the failure",
            "m",
            legend.RISES,
            "The peak with failure, above the peak without it, or above the ground where that is dry.",
        )
    ],
    "hazard class": [
        Theme(
            Surface.HAZARD,
            "Hazard class",
            "",
            _HAZARDS,
            "The classes of Australian Disaster Resilience Guideline 7-3.",
        )
    ],
    "time until the water rises": [
        Theme(
            Surface.RISE_MINUTES,
            "Time until the water rises",
            "minutes",
            note="When the water first stands 0.3 m above the flood without failure, or above dry ground.",
        ),
        Theme(
            Surface.ARRIVAL_MINUTES,
            "Time until the water arrives",
            "minutes",
            note="The model's time of first wetting, on ground that is dry without failure.",
        ),
    ],
}


def _best(surfaces: Surfaces, scenario: str, wanted: str) -> Theme | None:
    theme = next((theme for theme in _WANTED[wanted] if surfaces.has(theme.surface, scenario)), None)
    if theme and theme.timed:
        bands = tuple(time_bands(surfaces.picture(theme.surface, scenario).values))
        return theme._replace(bands=bands) if bands else None
    if theme and theme.surface == Surface.HAZARD and not surfaces.has(Surface.SPEED, scenario):
        return theme._replace(note=f"{theme.note} With no velocity given, they rest on depth and DV alone.")
    return theme


def themes_of(surfaces: Surfaces, scenario: str) -> list[Theme]:
    """Those beyond depth that can be drawn of the scenario."""
    return [theme for wanted in _WANTED if (theme := _best(surfaces, scenario, wanted))]


def warning_time(surfaces: Surfaces, scenario: str) -> Theme | None:
    return _best(surfaces, scenario, "time until the water rises")


def explained(theme: Theme, assessment: Assessment, scenario: str) -> str:
    """The theme's note, and what its times run from."""
    origin = f"Times are from {assessment.detail.surfaces.origins[scenario]}." if theme.timed else ""
    return f"{theme.note} {origin}".strip()


def left_out(assessment: Assessment) -> str:
    """What is not mapped of the critical scenario, and why."""
    surfaces, critical = assessment.detail.surfaces, assessment.critical_scenario
    missing = [wanted for wanted in _WANTED if wanted != "rise" and not _best(surfaces, critical, wanted)]
    listed = " or ".join(filter(None, [", ".join(missing[:-1]), *missing[-1:]]))
    said = [f"The model's results give no map of {listed}."] if missing else []
    if not surfaces.has(Surface.RISE, critical):
        said.append("With no flood before the failure, the rise is the depth.")
    return " ".join(said)


def time_bands(minutes: np.ndarray) -> list[Band]:
    """Round steps over all but the very earliest and latest of the times; none if there are no times."""
    known = minutes[np.isfinite(minutes)]
    if not len(known):
        return []
    low, high = np.percentile(known[:: len(known) // 50_000 + 1], (1, 97))
    most, days = len(legend.TIMES), math.ceil((high - low) / 1440) * 1440
    step = next((step for step in _ROUND_MINUTES if high // step - low // step < most), days)
    edges = [int(at * step) for at in np.arange(low // step + 1, max(high // step, low // step + 1) + 1)]
    per, unit = (60, "h") if step >= 60 else (1, "min")
    names = [f"{edge // per:,}" for edge in edges]
    labels = [
        f"Under {names[0]}",
        *(f"{a} to {b}" for a, b in pairwise(names)),
        names[-1],
    ]
    labels = [f"{label} {unit}" for label in labels]
    labels[-1] += " or more"
    shades = np.linspace(0, most - 1, len(labels)).round().astype(int)
    return [
        Band(lowest, label, legend.TIMES[shade])
        for lowest, label, shade in zip([edges[0] - step, *edges], labels, shades, strict=True)
    ]


def band_starts(bands: Sequence[Band]) -> list[float]:
    """Where each band but the first begins. Values compare in thousandths."""
    return [band.lowest - 0.0005 for band in bands[1:]]


def banded(values: np.ndarray, bands: Sequence[Band]) -> np.ndarray:
    """Each value's band, from 1; 0 where there is none."""
    found = np.isfinite(values).astype(np.uint8)
    for start in band_starts(bands):
        found += values >= start
    return found
