"""The size of a breach and the time it takes to form, by published regressions and by Appendix 6.

The regressions are as the HEC-RAS Hydraulic Reference Manual gives them. Lengths are metres.
"""

from dataclasses import dataclass, replace

from geofia.guideline.breach import MONOLITHS_LOST

GRAVITY = 9.80665
# Von Thun and Gillette's addition to the width, below each volume in m3.
_WIDTH_BY_VOLUME = ((1.23e6, 6.1), (6.17e6, 18.3), (12.3e6, 42.7), (float("inf"), 54.9))


@dataclass(frozen=True)
class Opening:
    """A trapezoidal breach. `side_slope` is horizontal over vertical."""

    method: str
    bottom_width: float
    side_slope: float
    height: float
    hours: float
    peak_flow: float | None = None  # m3/s, where the method has a regression for it.

    @property
    def top_width(self) -> float:
        return self.bottom_width + 2 * self.side_slope * self.height

    def within(self, length: float) -> "Opening":
        """The breach narrowed to fit a crest of this length [Table 13, step 3]."""
        if self.top_width <= length:
            return self
        side = min(self.side_slope, length / 2 / self.height)
        return replace(self, bottom_width=max(length - 2 * side * self.height, 0), side_slope=side)


def _from_mean(method: str, mean: float, side: float, height: float, hours: float) -> Opening:
    """Where the sides would meet above the floor, a V of the same area."""
    side = min(side, mean / height)
    return Opening(method, max(round(mean - side * height, 9), 0), side, height, hours)


def froehlich_1995(volume: float, head: float, height: float, piping: bool) -> Opening:
    """`volume` is m3; `head` is the water's depth over the breach's floor, and `height` the crest's."""
    factor, side = (1.0, 0.9) if piping else (1.4, 1.4)
    mean = 0.1803 * factor * volume**0.32 * height**0.19
    opening = _from_mean("Froehlich 1995", mean, side, height, 0.00254 * volume**0.53 * height**-0.9)
    return replace(opening, peak_flow=0.607 * volume**0.295 * head**1.24)


def froehlich_2008(volume: float, height: float, piping: bool) -> Opening:
    factor, side = (1.0, 0.7) if piping else (1.3, 1.0)
    seconds = 63.2 * (volume / (GRAVITY * height**2)) ** 0.5
    return _from_mean(
        "Froehlich 2008", 0.27 * factor * volume**0.32 * height**0.04, side, height, seconds / 3600
    )


def macdonald(
    volume: float, head: float, height: float, crest_width: float, face_slopes: float, earthfill: bool
) -> Opening:
    """MacDonald and Langridge-Monopolis, 1984. `face_slopes` is the sum of the two faces' slopes."""
    formation = volume * head
    eroded = 0.0261 * formation**0.769 if earthfill else 0.00348 * formation**0.852
    per_side_slope = height**2 * (crest_width + height * face_slopes / 3)
    side = min(0.5, eroded / per_side_slope)  # Less than 0.5: a V of the same volume.
    bottom = (eroded - side * per_side_slope) / (height * (crest_width + height * face_slopes / 2))
    hours, peak = 0.0179 * eroded**0.364, 1.154 * formation**0.412
    return Opening("MacDonald", max(round(bottom, 9), 0), side, height, hours, peak)


def von_thun(volume: float, head: float, height: float, erodible: bool) -> Opening:
    """Von Thun and Gillette, 1990."""
    added = next(width for below, width in _WIDTH_BY_VOLUME if volume < below)
    hours = 0.015 * head if erodible else 0.02 * head + 0.25
    return _from_mean("Von Thun", 2.5 * head + added, 0.5, height, hours)


def concrete(length: float, height: float, arch: bool) -> list[Opening]:
    """Instant breaches with vertical sides: part of a gravity or buttress dam, or all of an arch."""
    shares = (1.0,) if arch else MONOLITHS_LOST
    return [Opening(f"{share:.0%} removed", share * length, 0, height, 0) for share in shares]
