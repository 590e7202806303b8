"""Flags: what was assumed, or could not be assessed, at a place or on a road."""

from enum import IntFlag, auto

import numpy as np

from geofia.warnings.flags import KINDS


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


FLAG_MEANINGS = {code: kind.meaning for code, kind in KINDS.items()}


def flagged(**where: np.ndarray) -> np.ndarray:
    """Flags as bits, from a mask for each flag's name."""
    return np.bitwise_or.reduce([mask * Flag[name.upper()].value for name, mask in where.items()])


def has(flags: np.ndarray, flag: Flag) -> np.ndarray:
    return flags & flag.value != 0


def flag_list(bits: int) -> str:
    return ",".join(str(flag.name).lower() for flag in Flag(int(bits)))
