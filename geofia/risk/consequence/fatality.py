"""Graham's (1999) warning guidance and fatality rates [thesis, Tables 6.2 and 6.3]. Times are minutes."""

from typing import Literal, NamedTuple

import numpy as np

from geofia.guideline.thresholds import at_risk, thousandths

Cause = Literal[
    "overtopping_small_catchment", "overtopping_large_catchment", "piping", "earthquake", "earthquake_delayed"
]
SEVERITIES = np.array(["none", "low", "medium", "high"], dtype=object)
MEDIUM_DEPTH_MM = 3048  # 10 ft
MEDIUM_DV = 4600  # Thousandths of m2/s.
SOME_WARNING, ADEQUATE_WARNING = 15, 60


class Issued(NamedTuple):
    """When the warning goes out, by day and by night. Negative is before."""

    after: Literal["breach", "water_reaches_people"]
    day: float
    night: float


# By cause, and whether the dam has many observers. Where the table gives a range, this is its later end.
WARNING_ISSUED = {
    ("overtopping_small_catchment", True): Issued("breach", -15, 15),
    ("overtopping_small_catchment", False): Issued("water_reaches_people", 15, 60),
    ("overtopping_large_catchment", True): Issued("breach", -120, -60),
    ("overtopping_large_catchment", False): Issued("breach", -60, 0),
    ("piping", True): Issued("breach", -60, 30),
    ("piping", False): Issued("water_reaches_people", 15, 60),
    ("earthquake", True): Issued("breach", 15, 30),
    ("earthquake", False): Issued("water_reaches_people", 15, 60),
    ("earthquake_delayed", True): Issued("breach", -120, -120),
    ("earthquake_delayed", False): Issued("water_reaches_people", -30, -30),
}

# By severity, then warning: none; some (vague, precise); adequate (vague, precise). Suggested, low, high.
_RATES = np.array(
    [
        [(0, 0, 0)] * 5,
        [(0.01, 0, 0.02), (0.007, 0, 0.015), (0.002, 0, 0.004), (0.0003, 0, 0.0006), (0.0002, 0, 0.0004)],
        [
            (0.15, 0.03, 0.35),
            (0.04, 0.01, 0.08),
            (0.02, 0.005, 0.04),
            (0.03, 0.005, 0.06),
            (0.01, 0.002, 0.02),
        ],
        [(0.75, 0.3, 1)] * 5,  # No guidance says how many leave when warned, so none do.
    ]
)


def severity(depth: np.ndarray, dv: np.ndarray, exposed: np.ndarray | None = None) -> np.ndarray:
    """Positions in SEVERITIES, up to medium. By default, water that would put a place at risk exposes it."""
    if exposed is None:
        exposed = at_risk(depth, np.full_like(depth, np.nan), dv)
    medium = (thousandths(depth) >= MEDIUM_DEPTH_MM) | (thousandths(dv) >= MEDIUM_DV)
    return np.where(exposed, 1 + medium, 0)


def fatality_rates(severities: np.ndarray, warning: np.ndarray, precise: bool) -> np.ndarray:
    """A row for each place: the suggested, low and high share of its people who die. NaN is no warning."""
    warning = np.round(warning, 2)  # Models store hours in single precision, so 15 minutes may be 14.99999.
    column = np.select([warning > ADEQUATE_WARNING, warning >= SOME_WARNING], [3 + precise, 1 + precise], 0)
    return _RATES[severities, column]
