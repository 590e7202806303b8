"""The reasons for which a place or road can be in doubt, each with its words, its question and its remedy."""

from enum import IntFlag, auto
from typing import NamedTuple


class Doubt(IntFlag):
    WHO_IS_THERE = auto()
    NUMBERS_MISSING = auto()
    NOT_ASSESSED = auto()
    PARTLY_FLOODED = auto()
    TERRAIN_GAP = auto()
    BEYOND_MODEL = auto()
    STILL_RISING = auto()
    LEVEL_SUSPECT = auto()
    MISSED_FLOOD = auto()
    COUNT_MISSING = auto()
    COUNT_BY_CLASS = auto()
    DECK_IN_DOUBT = auto()
    STILL_CUT = auto()


class Meaning(NamedTuple):
    opens: bool
    words: str
    question: str  # For the review list.
    remedy: str  # For the headline; {} is a number of places or roads.


MEANINGS = {
    Doubt.WHO_IS_THERE: Meaning(
        False,
        "It is not sure who is there.",
        "What is this building, and does anyone live or work in it?",
        "check who is at {}",
    ),
    Doubt.NUMBERS_MISSING: Meaning(
        True,
        "A number that its type needs is missing.",
        "How many people are here?",
        "get the numbers for {}",
    ),
    Doubt.NOT_ASSESSED: Meaning(
        True,
        "It has no position, or its water has no known depth.",
        "Where is it, and what is its level? It could not be assessed.",
        "give the position or level of {}",
    ),
    Doubt.PARTLY_FLOODED: Meaning(
        True,
        "The flood alone reaches only part of this large place.",
        "How many people are in the part that only the failure floods? Split the place.",
        "split {} that the flood reaches in part",
    ),
    Doubt.TERRAIN_GAP: Meaning(
        True,
        "The terrain misses a part of it that may be lower.",
        "What is its plinth level? The terrain misses part of it.",
        "give the plinth of {}",
    ),
    Doubt.BEYOND_MODEL: Meaning(
        True,
        "The flood leaves the model near it.",
        "Can the flood reach it? The model stops short: extend it, or exclude the place with a reason.",
        "extend the model to {}",
    ),
    Doubt.STILL_RISING: Meaning(
        True,
        "The run ends while the water is still rising.",
        "How high does the water come? The run ends while it is rising: run the model for longer.",
        "run the model until the water peaks at {}",
    ),
    Doubt.LEVEL_SUSPECT: Meaning(
        False,
        "Its plinth or its depth of water could hardly be real.",
        "What is its plinth level? Its plinth or its depth could hardly be real. For stilts, give a plinth_offset.",
        "check the levels at {}",
    ),
    Doubt.MISSED_FLOOD: Meaning(
        False, "It may be at risk in a flood that was not modelled.", "", "model the flood that was missed"
    ),
    Doubt.COUNT_MISSING: Meaning(
        True, "The road has no traffic count.", "What is its two-way AADT?", "get a traffic count for {}"
    ),
    Doubt.COUNT_BY_CLASS: Meaning(
        False,
        "Its traffic is that of its class, and not a count.",
        "What is its two-way AADT? That of its class was used.",
        "get a traffic count for {}",
    ),
    Doubt.DECK_IN_DOUBT: Meaning(
        False,
        "The bridge's deck level is estimated or missing.",
        "What is the level of the bridge's deck?",
        "get the deck level of {}",
    ),
    Doubt.STILL_CUT: Meaning(
        True,
        "The run ends while the road is still cut.",
        "For how many minutes is it hazardous? The run ends while it is still cut.",
        "give the hazard minutes of {}, or run the model for longer",
    ),
}
DOUBTS = {str(doubt.name).lower(): meaning.words for doubt, meaning in MEANINGS.items()}
OPENING = Doubt(sum(doubt for doubt, meaning in MEANINGS.items() if meaning.opens))


def doubt_list(bits: int) -> str:
    return ",".join(str(doubt.name).lower() for doubt in Doubt(int(bits)))
