"""From the evidence to a type, and to the people who are surely there and who may be.

These rules are GeoFIA's own. The guideline leaves the matter to the engineer and a site visit [2.2.3, Table 10].
"""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from geofia.guideline.occupancy import OCCUPANCY, people
from geofia.inventory.evidence.gather import Evidence
from geofia.study.inventory import Sizes

TYPES = list(OCCUPANCY)
HOUSE, SEMI, FLAT, EMPTY = map(TYPES.index, ("detached_house", "semi_detached", "flat", "unoccupied"))
HOMES = (HOUSE, SEMI, FLAT, TYPES.index("shop_dwelling"))


class Rule(IntEnum):
    """In the order in which they are tried."""

    TINY = 0
    LAND_USE = auto()
    ROW_OF_HOMES = auto()
    UNITS = auto()
    ATTACHED_HOME = auto()
    ONE_HOME = auto()
    NO_OUTLINE = auto()
    LOW = auto()
    NO_ADDRESS = auto()
    SMALL = auto()
    NOT_LARGEST = auto()
    TALL_BLOCK = auto()
    LARGEST = auto()
    SIZE = auto()


_EMPTY_BY = (Rule.TINY, Rule.LOW, Rule.NO_ADDRESS, Rule.SMALL, Rule.NOT_LARGEST)


class Reading(NamedTuple):
    """By outline."""

    rule: np.ndarray
    types: np.ndarray  # Positions in OCCUPANCY.
    dwellings: np.ndarray
    low: np.ndarray  # The people who are surely there.
    high: np.ndarray  # All who may be.
    tall: np.ndarray  # It may hold any number of units.


def is_block(found: Evidence, sizes: Sizes) -> np.ndarray:
    return (found.height >= sizes.tall_from) & (found.area >= sizes.block_from)


def first_rule(found: Evidence, sizes: Sizes, by_land_use: bool = True) -> np.ndarray:
    """The first rule that fits each outline."""
    everywhere = np.ones(len(found.area), bool)
    fits = {
        Rule.TINY: found.area < sizes.empty_under,
        Rule.LAND_USE: (found.use_type != "") & by_land_use,
        Rule.ROW_OF_HOMES: (found.dwellings > 1) & found.own_lots,
        Rule.UNITS: found.dwellings > 1,
        Rule.ATTACHED_HOME: (found.dwellings == 1) & found.attached,
        Rule.ONE_HOME: found.dwellings == 1,
        Rule.NO_OUTLINE: np.isnan(found.area),
        Rule.LOW: found.height < sizes.low_under,
        Rule.NO_ADDRESS: everywhere & found.addresses_given,
        Rule.SMALL: found.area < sizes.home_from,
        Rule.NOT_LARGEST: found.on_lot & ~found.largest,
        Rule.TALL_BLOCK: is_block(found, sizes),
        Rule.LARGEST: found.on_lot,
    }
    return np.select(list(fits.values()), list(fits), Rule.SIZE)


def types_by(rule: np.ndarray, found: Evidence, default: int) -> np.ndarray:
    by_rule = np.full(len(Rule), default)
    by_rule[list(_EMPTY_BY)] = EMPTY
    by_rule[[Rule.ROW_OF_HOMES, Rule.ATTACHED_HOME]] = SEMI
    by_rule[[Rule.UNITS, Rule.TALL_BLOCK]] = FLAT
    by_rule[Rule.ONE_HOME] = HOUSE
    types, zoned = by_rule[rule], rule == Rule.LAND_USE
    names, which = np.unique(found.use_type[zoned].astype(str), return_inverse=True)
    types[zoned] = np.array([TYPES.index(name) for name in names], int)[which]
    return types


def in_doubt(rule: np.ndarray, types: np.ndarray, found: Evidence, sizes: Sizes) -> np.ndarray:
    """Whether an outline that is taken for empty may be a home, or one that is taken for occupied may be empty."""
    large, unzoned = found.area >= sizes.doubt_from, first_rule(found, sizes, by_land_use=False)
    # A zone of homes has its garages, and a zone that should be empty may have an address.
    zoned = np.where(types == EMPTY, found.dwellings > 0, np.isin(types, HOMES) & np.isin(unzoned, _EMPTY_BY))
    # An address in the garden, or in a small outline, may be that of a larger building on the lot.
    may_be_elsewhere = found.rivalled & ~(found.holds_address & large)
    doubts = {
        Rule.TINY: found.holds_address,
        Rule.LAND_USE: zoned,
        Rule.ROW_OF_HOMES: False,
        Rule.UNITS: False,
        Rule.ATTACHED_HOME: may_be_elsewhere,
        Rule.ONE_HOME: may_be_elsewhere,
        Rule.LOW: large,
        Rule.NO_ADDRESS: large,
        Rule.SMALL: ~found.on_lot,
        Rule.NOT_LARGEST: large,
        Rule.LARGEST: found.rivalled,
    }
    return np.select([rule == each for each in doubts], list(doubts.values()), True)


def read_outlines(found: Evidence, count: np.ndarray, staff: np.ndarray, home: str, sizes: Sizes) -> Reading:
    """`count` and `staff` are the outlines' own, and `home` is the type of one that is only known to be occupied."""
    default, blank, area = TYPES.index(home), np.full(len(count), np.nan), np.nan_to_num(found.area)
    rule = first_rule(found, sizes)
    types = types_by(rule, found, default)
    doubt = in_doubt(rule, types, found, sizes)
    count = np.where(np.isnan(count) & np.isin(types, HOMES) & (found.dwellings > 0), found.dwellings, count)

    def people_as(kind: np.ndarray | int, number: np.ndarray) -> np.ndarray:
        return people(np.broadcast_to(kind, len(number)), number, staff, blank, area)[0]

    def at_most(kind: np.ndarray | int, number: np.ndarray) -> np.ndarray:
        known, missing = people(np.broadcast_to(kind, len(number)), number, staff, blank, area)
        return np.where(missing, np.inf, known)

    as_flats = np.where(found.dwellings > 1, people_as(FLAT, found.dwellings), 0)
    high = np.maximum(at_most(types, count), np.where(doubt & (types == EMPTY), at_most(default, blank), 0))
    high = np.maximum(high, as_flats)  # Addresses in a zone of shops may be flats above them.
    low = np.where(doubt, 0, people_as(types, count))

    spread = ~np.isnan(found.fair_units)
    high = np.where(spread, np.maximum(high, people_as(FLAT, np.ceil(found.fair_units))), high)
    low = np.where(
        spread & (rule == Rule.UNITS), np.minimum(low, people_as(FLAT, np.floor(found.fair_units))), low
    )
    tall = is_block(found, sizes) & (found.dwellings < 2) & ~(count > 1) & (rule != Rule.LAND_USE)
    return Reading(rule, types, count, low, np.where(tall, np.inf, high), tall)


def people_at_address(dwellings: np.ndarray) -> np.ndarray:
    """The most who may live at an address that has no outline."""
    blank = np.full(len(dwellings), np.nan)
    types, count = np.where(dwellings > 1, FLAT, HOUSE), dwellings.astype(float)
    return people(types, count, blank, blank, np.zeros(len(dwellings)))[0]
