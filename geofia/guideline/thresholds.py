"""Is a place at risk? [Table 9, Appendix 9]

Depths are metres over the plinth, NaN where a run has no water at the place. Arrays broadcast.
"""

from enum import IntEnum

import numpy as np

FLOODED_MM = 300
RISE_MM = 300
DEEP_MM = 500
HAZARDOUS_DV = 400  # Thousandths of m2/s.
# The failure impact zone's least depth and rise, in metres: the smallest values that round to the thresholds.
ZONE_DEPTH, ZONE_RISE = (FLOODED_MM - 0.5) / 1000, (RISE_MM - 0.5) / 1000
# An already flooded place of more people than this must be flooded all over to be cleared.
LARGE_PLACE = 10
# A plinth this near a threshold is worth a survey: it is about the accuracy of LiDAR.
CLOSE_METRES = 0.15


class Status(IntEnum):
    """In the order of the rules: the first that fits decides."""

    ALREADY_FLOODED = 0
    DRY = 1
    SHALLOW = 2
    SMALL_RISE = 3
    LOW_HAZARD = 4
    EXCLUDED = 5
    AT_RISK = 6
    NOT_ASSESSED = 7  # No rule could be applied: the place has no geometry, or its water has no known depth.


STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)


def thousandths(value: np.ndarray) -> np.ndarray:
    """Whole millimetres, so that 0.57 - 0.27 is 0.3. Halves round up, as a spreadsheet's do."""
    return np.floor(value * 1000 + 0.500001)


def least_depth_mm(dv: np.ndarray) -> np.ndarray:
    """The failure depth from which a place can be at risk. A DV that is missing or 0 cannot clear it."""
    dv = thousandths(dv)
    return np.where((dv > 0) & (dv < HAZARDOUS_DV), DEEP_MM, FLOODED_MM).astype(dv.dtype)


def _clearing_rules(failure: np.ndarray, no_failure: np.ndarray, dv: np.ndarray) -> list[np.ndarray]:
    failure, no_failure = thousandths(failure), thousandths(no_failure)
    return [
        no_failure >= FLOODED_MM,
        np.isnan(failure),
        failure < FLOODED_MM,
        failure - np.fmax(no_failure, 0) < RISE_MM,
        failure < least_depth_mm(dv),
    ]


def classify(failure: np.ndarray, no_failure: np.ndarray, dv: np.ndarray, excluded: np.ndarray) -> np.ndarray:
    """Each place's Status. For the simplified method pass a DV of NaN."""
    rules = [*_clearing_rules(failure, no_failure, dv), excluded]
    return np.select(rules, list(range(len(rules))), Status.AT_RISK).astype(np.int8)


def at_risk(failure: np.ndarray, no_failure: np.ndarray, dv: np.ndarray) -> np.ndarray:
    """Whether no threshold clears the place. Exclusions are the caller's."""
    flooded, dry, shallow, small_rise, low_hazard = _clearing_rules(failure, no_failure, dv)
    return ~(flooded | dry | shallow | small_rise | low_hazard)


def margin(failure: np.ndarray, no_failure: np.ndarray, dv: np.ndarray) -> np.ndarray:
    """How far the plinth can move, up or down, before the place flips; NaN if no plinth would flip it."""
    failure, no_failure = thousandths(failure), thousandths(no_failure)
    # The place is at risk when its plinth is raised by more than `lowest` and by no more than `highest`.
    lowest, highest = no_failure - FLOODED_MM, failure - least_depth_mm(dv)
    never = (failure - no_failure < RISE_MM) | (lowest >= highest) | np.isnan(failure)
    return np.where(never, np.nan, np.fmin(np.abs(lowest), np.abs(highest)) / 1000)


def stilts_in_doubt(depth: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """Whether water this deep on the ground and this fast may take out stilts [2.4.5.3]."""
    return ((thousandths(depth) > 1000) & (thousandths(speed) > 1000)) | (thousandths(speed) > 2000)
