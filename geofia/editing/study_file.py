"""Sets and removes a study file's keys, and keeps its comments and layout.

A key is written with dots, and scenarios count from 1: `scenario.2.failure.depth`.
"""

import os
import tomllib
from collections.abc import Callable, Mapping, MutableMapping
from copy import deepcopy
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from geofia.editing.saving import save
from geofia.errors import InputError
from geofia.study.model import Study
from geofia.study.toml import plain_word, toml_text, validate


def lookup(table: Any, key: str) -> Any:
    """The value at a dotted key, or None."""
    for part in key.split("."):
        if isinstance(table, list):
            table = table[int(part) - 1] if part.isdecimal() and 0 < int(part) <= len(table) else None
        else:
            table = table.get(_as_typed(table, part)) if isinstance(table, Mapping) else None
    return table


def _as_typed(table: Mapping[str, Any], name: str) -> str:
    return next((typed for typed in table if plain_word(typed) == plain_word(name)), name)


class StudyFile:
    """A study file under change. Nothing is written before `save`."""

    def __init__(self, path: Path, create: bool = False) -> None:
        self.path = path
        self._first = "" if create and not path.exists() else toml_text(path)
        self._text = self._first
        self.tables = tomllib.loads(self._text)

    def relative(self, file: Path) -> str:
        """A path as the study file needs it."""
        try:
            return Path(os.path.relpath(file.resolve(), self.path.resolve().parent)).as_posix()
        except ValueError:  # On another drive.
            return file.resolve().as_posix()

    def set(self, key: str, value: object) -> None:
        if isinstance(lookup(self.tables, key), dict):
            self.remove(key)
        self._text = self._changed(key, lambda tables: _put(tables, key, value))

    def remove(self, key: str) -> None:
        """Its lines become comments, so that nothing which the user wrote is lost."""
        if lookup(self.tables, key) is None:
            return
        before = self._text.splitlines()
        after = self._changed(key, lambda tables: _take(tables, key)).splitlines()
        lines = []
        for change, *ends in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
            gone = before[ends[0] : ends[1]] if change != "equal" else []
            lines += [f"# {line}" if line.strip()[:1] not in ("", "#") else line for line in gone]
            lines += after[ends[2] : ends[3]]
        self._text = "\n".join(lines) + "\n"

    def _changed(self, key: str, change: Callable[[Any], None]) -> str:
        """The change is made to the text and to the plain tables, and the two must agree."""
        tables = deepcopy(self.tables)
        try:
            change(tables)
        except (IndexError, TypeError, ValueError):
            raise InputError(
                f"{self.path} has no place for '{key}'. Check the key's name and number."
            ) from None
        try:
            document = tomlkit.parse(self._text)
            change(document)
            text = tomlkit.dumps(document)
            agree = _filled(tomllib.loads(text)) == _filled(tables)
        except (TOMLKitError, ValueError):
            agree = False
        if not agree:
            raise InputError(
                f"{self.path}: '{key}' cannot be changed as the file is laid out. Edit it by hand."
            )
        self.tables = tomllib.loads(text)
        return text

    def save(self) -> None:
        """A study may be left unfinished, but gains no unknown key."""
        exists = self.path.exists()
        if exists and self._text == self._first:
            return
        known_faults = self._unknown_keys(tomllib.loads(self._first))
        if faults := [each for each in self._unknown_keys(self.tables) if each not in known_faults]:
            raise InputError(*faults)
        line_end = "\r\n" if exists and b"\r\n" in self.path.read_bytes() else "\n"
        save(self.path, self._text.replace("\n", line_end).encode())

    def _unknown_keys(self, tables: dict[str, Any]) -> list[str]:
        try:
            validate(tables, Study, self.path)
        except InputError as error:
            return [problem for problem in error.problems if "unknown key" in problem]
        return []


def _filled(value: Any) -> Any:
    """Without empty tables and lists, which TOML may leave unwritten."""
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := _filled(each)) not in ({}, [])}
    return [_filled(each) for each in value] if isinstance(value, list) else value


def _put(table: Any, key: str, value: object) -> None:
    name, _, rest = key.partition(".")
    if isinstance(table, list):
        if not rest or int(name) < 1:
            raise ValueError
        if int(name) == len(table) + 1:
            table.append({})
        return _put(table[int(name) - 1], rest, value)
    if not isinstance(table, MutableMapping):
        raise TypeError
    name = _as_typed(table, name)
    if not rest:
        table[name] = value
        return None
    if not isinstance(table.get(name), Mapping | list):
        if rest.partition(".")[0] == "1":
            table[name] = [{}]
        else:  # In place of a path, a table on the same line keeps that line's comment.
            inline = hasattr(table, "trivia") and (name in table or isinstance(table, InlineTable))
            table[name] = tomlkit.inline_table() if inline else {}
    return _put(table[name], rest, value)


def _take(tables: Any, key: str) -> None:
    above, _, name = key.rpartition(".")
    table = lookup(tables, above) if above else tables
    if isinstance(table, list) and len(table) == 1:
        _take(tables, above)
    else:
        del table[int(name) - 1 if isinstance(table, list) else _as_typed(table, name)]
