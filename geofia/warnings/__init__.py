"""Every assumption that the engineer must know of travels with the result as a warning.

Each module here is a table of the codes of one subject. The manual's list of warnings is made from them.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from geofia.warnings import (
    assessment,
    features,
    flags,
    floods,
    grids,
    inventory,
    report,
    risk,
    simplified,
    timing,
)
from geofia.warnings.kind import Kind, Weight

__all__ = ["KINDS", "SUBJECTS", "Kind", "StudyWarning", "Weight", "counted", "ranked", "title_of"]

SUBJECTS = {
    "The study": assessment,
    "Flags on places and roads": flags,
    "Time": timing,
    "Inventory and review": inventory,
    "Layers and tables": features,
    "Grids and terrain": grids,
    "Model results": floods,
    "Simplified method and breach": simplified,
    "Report": report,
    "Risk and slope": risk,
}
KINDS = {code: kind for subject in SUBJECTS.values() for code, kind in subject.KINDS.items()}


@dataclass(frozen=True)
class StudyWarning:
    """`code` is stable and for scripts; `count` is how many things it concerns."""

    code: str
    message: str
    count: int = 1
    weight: Weight | None = None  # By default, that of its code.
    # The ids of the places, or the names of the roads, that it is about. If no flood reaches them, it is a note.
    about: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.weight is None:
            object.__setattr__(
                self, "weight", KINDS[self.code].weight if self.code in KINDS else Weight.RATING
            )

    @property
    def title(self) -> str:
        return title_of(self.code)

    @property
    def record(self) -> dict[str, object]:
        """As every JSON file holds it."""
        return {
            "code": self.code,
            "message": self.message,
            "count": int(self.count),
            "weight": self.weight,
            "title": self.title,
        }

    @property
    def matters(self) -> bool:
        """It could change the rating."""
        return self.weight != Weight.NOTE


def title_of(code: str) -> str:
    return KINDS[code].title if code in KINDS else code.replace("_", " ").capitalize()


def ranked(warnings: Iterable[StudyWarning]) -> tuple[StudyWarning, ...]:
    """Each once, heaviest first."""
    return tuple(
        sorted(dict.fromkeys(warnings), key=lambda each: list(Weight).index(each.weight or Weight.NOTE))
    )


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 place', '1,200 places'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
