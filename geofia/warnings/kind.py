"""What a warning's code stands for."""

from enum import StrEnum
from typing import NamedTuple


class Weight(StrEnum):
    """How much a warning matters, heaviest first."""

    OPEN = "open"  # People may be missing, and nothing bounds their number: it leaves the range open.
    RATING = "rating"  # It could change the rating.
    NOTE = "note"  # For the record.


class Kind(NamedTuple):
    weight: Weight  # Unless the warning itself gives another.
    title: str  # A few words for a reader, in place of the code.
    meaning: str  # For the manual: when it is raised, and what to do.
