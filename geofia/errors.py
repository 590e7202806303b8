"""What goes wrong, said so that a user can mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice


class InputError(Exception):
    """The user's input is wrong. Each problem names the file, the field and the remedy.

    Parameters:
        *problems: A message for each, kept as the attribute `problems`. As text, they are one to a line.

    Example:
        ```python
        try:
            geofia.assess(geofia.load_study("study.toml"))
        except geofia.InputError as error:
            print(*error.problems, sep="\\n")
        ```
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Problems:
    """Gathers input errors, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def add(self, problem: str) -> None:
        self._found[problem] = None

    @contextmanager
    def collect(self, field: str = "") -> Iterator[None]:
        """Note an InputError and go on. `field` is the study's key that led to it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(f"{field}: {problem}" if field else problem)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known word nearest to `word`, or lists the known ones."""
    by_case = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), by_case, n=1):
        return f"Did you mean '{by_case[close[0]]}'?"
    return f"Choose from: {some(by_case.values(), 30)}."


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    rest = iter(names)
    shown = ", ".join(str(name) for name in islice(rest, most))
    more = sum(1 for _ in rest)
    return f"{shown} and {more:,} more" if more else shown
