"""The text of a drafted study file, with each guess marked."""

import json
import os
import re
import textwrap
from pathlib import Path

WIDTH = 110


class Draft:
    """Gathers TOML lines. `guesses` and `gaps` repeat its GUESS and CHECK comments, for the terminal."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.lines: list[str] = []
        self.guesses: list[str] = []
        self.gaps: list[str] = []
        self.found: list[tuple[str, str]] = []  # What was found, or left out, and what it is.
        self._table = ""

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def table(self, heading: str, off: bool = False) -> None:
        self._table = heading.strip("[]")
        self.lines += ["", "# " * off + heading]

    def comment(self, text: str) -> None:
        self.lines += textwrap.wrap(
            _one_line(text), WIDTH, initial_indent="# ", subsequent_indent="#   ", break_long_words=False
        )

    def gap(self, text: str) -> None:
        """Something that the user must look into."""
        self.comment(f"CHECK: {text}")
        self.gaps.append(text)

    def guess(self, text: str) -> None:
        """One that holds for many lines."""
        self.comment(f"GUESS: {text}.")
        self.guesses.append(f"{text[0].upper()}{text[1:]}.")

    def set(self, key: str, value: object, guess: str = "") -> None:
        line = f"{key} = {self._toml(value)}"
        self.lines.append(f"{line}  # GUESS: {_one_line(guess)}" if guess else line)
        if guess:
            self.guesses.append(f"[{self._table}] {line}")

    def offer(self, key: str, value: object, note: str = "") -> None:
        """A line that takes effect once its # is removed."""
        self.lines.append(f"# {key} = {self._toml(value)}" + (f"  # {_one_line(note)}" if note else ""))

    def shown(self, path: Path) -> str:
        """A path as the study file needs it."""
        try:
            return Path(os.path.relpath(path.resolve(), self.target.resolve().parent)).as_posix()
        except ValueError:  # On another drive.
            return path.resolve().as_posix()

    def _toml(self, value: object) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {self._toml(each)}" for key, each in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(self._toml, value)) + "]"
        return quoted(self.shown(value) if isinstance(value, Path) else value)


def quoted(value: object) -> str:
    """JSON's strings, numbers and booleans are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
