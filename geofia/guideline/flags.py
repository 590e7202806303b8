"""Flags: what was assumed, or could not be assessed, at a place or on a road."""

from enum import IntFlag, auto

import numpy as np


class Flag(IntFlag):
    TYPE_ASSUMED = auto()
    POPULATION_INCOMPLETE = auto()
    NO_GEOMETRY = auto()
    OUTSIDE_MODEL = auto()
    OUTSIDE_NO_FAILURE = auto()
    OUTSIDE_TERRAIN = auto()
    THIN_LIDAR = auto()
    PLINTH_UNUSED = auto()
    PLINTH_SUSPECT = auto()
    DEPTH_UNKNOWN = auto()
    DEPTH_SUSPECT = auto()
    ADJOINING_ONLY = auto()
    SLOPING_WATER = auto()
    CHECK_STILTS = auto()
    PARTLY_FLOODED = auto()
    OVERLAPPING = auto()
    CUT_ELSEWHERE = auto()
    AADT_MISSING = auto()
    DECK_UNUSED = auto()
    CHECK_BRIDGE = auto()
    STILL_RISING = auto()
    STILL_CUT = auto()
    AADT_BY_CLASS = auto()
    DECK_ESTIMATED = auto()


FLAG_MEANINGS = {
    "type_assumed": "The type is blank or unknown, so the study's default type was used.",
    "population_incomplete": "A number that the type needs is missing, so the population is a lower bound.",
    "no_geometry": "There is no geometry, so nothing could be assessed.",
    "outside_model": "The failure model does not reach here, so it was not assessed and counts as dry.",
    "outside_no_failure": "The no-failure model does not reach here, so it counts as dry without failure.",
    "outside_terrain": "The terrain misses all or part of it. Where all, the model's own depth was used.",
    "thin_lidar": "Few LiDAR ground points lie here, so the plinth is less sure.",
    "plinth_unused": "The run gives no water level here, so the model's depth was used, not the surveyed plinth.",
    "plinth_suspect": "The plinth is over 3 m from the ground. Is it a height and not a level, or a bad terrain cell?",
    "depth_unknown": "There is a water level here, but no ground or plinth to measure its depth from.",
    "depth_suspect": "The water is over 50 m deep. A grid may hold another quantity, or undeclared no-data.",
    "adjoining_only": "No cell under the footprint is wet, so the level is that of the cells beside it.",
    "sloping_water": "The water surface slopes, so the slope guard lowered the depth.",
    "check_stilts": "The water is deep or fast enough to take out stilts, so the raised plinth may not be safe.",
    "partly_flooded": "The flood alone reaches only part of this large place. Split it to count the rest.",
    "overlapping": "The footprint overlaps another, so people may be counted twice.",
    "cut_elsewhere": "The flood alone cuts this road too, at another crossing.",
    "aadt_missing": "The road is hazardous but has no traffic count, so it counts as 0.",
    "deck_unused": "The run gives no water level here, so the deck level could not be used.",
    "check_bridge": "A flood alone cuts this road deeply, so it counts no one then. A bridge needs a deck_level.",
    "still_rising": "The water is still rising when the run ends, so it may yet put people at risk here.",
    "still_cut": "The road is still hazardous at the last step, so its minutes are a lower bound.",
    "aadt_by_class": "The road has no count, so it takes the AADT of its class.",
    "deck_estimated": "The bridge has no deck level, so one was estimated from the terrain.",
}


def flagged(**where: np.ndarray) -> np.ndarray:
    """Flags as bits, from a mask for each flag's name."""
    return np.bitwise_or.reduce([mask * Flag[name.upper()].value for name, mask in where.items()])


def has(flags: np.ndarray, flag: Flag) -> np.ndarray:
    return flags & flag.value != 0


def flag_list(bits: int) -> str:
    return ",".join(str(flag.name).lower() for flag in Flag(int(bits)))
