"""The failure cases that an assessment must consider [Table 7]."""

from collections.abc import Collection
from typing import Literal, NamedTuple

CaseKind = Literal["sunny_day", "crest_flood", "pmf", "intermediate", "location", "cascade", "gates"]


class FailureCase(NamedTuple):
    title: str
    applies: str  # To which dams.


FAILURE_CASES: dict[CaseKind, FailureCase] = {
    "sunny_day": FailureCase("Sunny day failure", "Every dam, with its storage at full supply level."),
    "crest_flood": FailureCase("Dam crest flood", "A dam that a flood, or pumping, can overtop."),
    "pmf": FailureCase("Failure in the probable maximum flood (PMF)", "A dam that the PMF does not overtop."),
    "intermediate": FailureCase(
        "Failure at an intermediate lake level",
        "A dam whose lesser floods come up to the plinths downstream.",
    ),
    "location": FailureCase("Failure at another location", "A long embankment, a ring tank or a saddle dam."),
    "cascade": FailureCase("Cascade failure of dams in series", "A dam with another downstream [2.3.2]."),
    "gates": FailureCase("Failure of gates", "A dam with gates, sluices or other flow control structures."),
}


def cases_missing(modelled: Collection[str | None]) -> list[CaseKind]:
    """A dam is overtopped by the PMF or it is not, so either of those two cases stands for both."""
    largest: set[str | None] = {"crest_flood", "pmf"}
    covered = set(modelled) | (largest if largest & set(modelled) else set())
    return [kind for kind in FAILURE_CASES if kind not in covered]
