"""Each outline's reading in words: what decided it, and what to ask if it is in doubt."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from geofia.guideline.occupancy import OCCUPANCY
from geofia.inventory.evidence.gather import Evidence
from geofia.inventory.rules import EMPTY, TYPES, Reading, Rule
from geofia.study.inventory import Sizes

# The `type_source`, and the `type_reason`.
_BECAUSE = {
    Rule.TINY: ("size", "It is under {sizes.empty_under:g} m2, too small for a home."),
    Rule.LAND_USE: ("land_use", "Its land use is '{use}'."),
    Rule.ROW_OF_HOMES: ("address", "It has {dwellings} addresses, each on its own lot."),
    Rule.UNITS: ("address", "It has {dwellings} addresses, taken for units."),
    Rule.ATTACHED_HOME: ("address", "It has one address{where}, and shares a wall with another home."),
    Rule.ONE_HOME: ("address", "It has one address{where}."),
    Rule.NO_OUTLINE: ("default", "It has no outline to measure, so it takes the default type."),
    Rule.LOW: ("size", "It is under {sizes.low_under:g} m high, too low for a home."),
    Rule.NO_ADDRESS: ("address", "It has no address, so it is taken for an outbuilding."),
    Rule.SMALL: ("size", "It is under {sizes.home_from:g} m2, which is small for a home."),
    Rule.NOT_LARGEST: (
        "parcel",
        "It is not the largest building on its lot, so it is taken for an outbuilding.",
    ),
    Rule.TALL_BLOCK: (
        "size",
        "It is at least {sizes.tall_from:g} m high and {sizes.block_from:g} m2, like a block of flats.",
    ),
    Rule.LARGEST: ("parcel", "It is the largest building on its lot, so it takes the default type."),
    Rule.SIZE: ("size", "It is at least {sizes.home_from:g} m2, so it takes the default type."),
}


def _worded(words: Callable[..., str], **columns: np.ndarray) -> np.ndarray:
    """`words` of each row's values, worked out once for each distinct row."""
    table = pd.DataFrame(columns)
    group = table.groupby(list(columns), sort=False).ngroup().to_numpy()
    distinct = table.iloc[np.unique(group, return_index=True)[1]]
    return np.array([words(**row) for row in distinct.to_dict("records")], object)[group]


def type_sources(reading: Reading) -> np.ndarray:
    return np.array([_BECAUSE[rule][0] for rule in Rule], object)[reading.rule]


def type_reasons(reading: Reading, found: Evidence, uses: np.ndarray, sizes: Sizes) -> np.ndarray:
    def reason(rule: int, inside: bool, **values: Any) -> str:
        where = " inside it" if inside else " on its lot or beside it"
        return _BECAUSE[Rule(rule)][1].format(sizes=sizes, where=where, **values)

    use = np.where(reading.rule == Rule.LAND_USE, uses, "")
    return _worded(reason, rule=reading.rule, inside=found.holds_address, dwellings=found.dwellings, use=use)


def questions(reading: Reading, found: Evidence) -> np.ndarray:
    """ "" where there is no doubt."""
    asked = _worded(
        _question,
        kind=reading.types,
        unbounded=np.isinf(reading.high),
        tall=reading.tall,
        spread=~np.isnan(found.fair_units),
        addressed=(found.dwellings > 0) | found.holds_address,
        several=found.dwellings > 1,
        rivalled=found.rivalled,
    )
    return np.where(reading.low < reading.high, asked, "")


def _question(
    kind: int, unbounded: bool, tall: bool, spread: bool, addressed: bool, several: bool, rivalled: bool
) -> str:
    name, needs = TYPES[kind].replace("_", " "), OCCUPANCY[TYPES[kind]]
    if tall:
        return "Is this tall building a block of flats? If so, how many units has it?"
    if kind != EMPTY and unbounded:
        numbers = " and ".join(filter(None, (needs.counts, "staff" if needs.per_staff else "")))
        return f"How many {numbers} has it? It was taken for the type '{name}'."
    if spread:
        return "How many of the lot's dwellings are in this building? Their addresses do not say."
    if kind == EMPTY and addressed:
        return "Does anyone live or work here? It was taken for empty, but an address lies in it."
    if kind == EMPTY:
        return "Is it a shed, or does someone live or work in it?"
    if several:
        return f"Are its addresses those of homes? It was taken for the type '{name}'."
    if rivalled:
        return "Is this the home, or a shed? Its lot has another large building."
    return "Is it a home, a workplace or a shed?"
