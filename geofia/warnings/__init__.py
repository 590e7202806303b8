"""Warnings: every assumption that the engineer must know of travels with the result as a StudyWarning."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StudyWarning:
    """A warning. `code` is stable and for scripts; `count` is how many things it concerns."""

    code: str
    message: str
    count: int = 1


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 place', '1,200 places'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
