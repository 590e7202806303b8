"""Adds an answer to the review table, or takes one back. Every other row stays as it was written."""

import csv
import io
import math
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

from geofia.editing.saving import save
from geofia.editing.study_file import StudyFile
from geofia.errors import InputError, nearest
from geofia.inventory.review.table import ANSWERS, COLUMNS, read_review
from geofia.readers.features import LENGTHS, X_NAMES, Y_NAMES, first_column
from geofia.study.model import Study, load_study
from geofia.text import encoding_of

DEFAULT_NAME = "review.csv"
_OTHER_NAMES = {"x": X_NAMES, "y": Y_NAMES}
_NUMBERS = {"x", "y", *ANSWERS} - {"type", "exclude"}


@dataclass
class _Sheet:
    """A CSV file as its own lines, so that those which are not changed are saved as they were."""

    encoding: str
    separator: str
    above: list[str]  # A title, and the like.
    records: list[str]  # The header, then each row, with its line end.

    def cells(self, record: str) -> list[str]:
        return next(csv.reader(io.StringIO(record, newline=""), delimiter=self.separator), [])

    def position(self, column: str) -> int | None:
        header = self.cells(self.records[0])
        found = first_column(header, _OTHER_NAMES.get(column, (column,)))
        return header.index(found) if found else None

    def row(self, record: str) -> dict[str, str]:
        cells, found = self.cells(record), {column: self.position(column) for column in COLUMNS}
        return {column: cells[at] for column, at in found.items() if at is not None and at < len(cells)}

    def spelt(self, column: str, value: str) -> str:
        """With the file's own decimal mark, and never as a spreadsheet's formula."""
        if column not in _NUMBERS:
            return f"'{value}" if re.match(r"[=+@\t\r]|-(?!\d+$)", value) else value
        commas = self.separator != "," and any(
            re.fullmatch(r"-?\d+,(\d{1,2}|\d{4,})", cell)
            for each in self.records
            for cell in self.cells(each)
        )
        return value.replace(".", ",") if commas else value

    def append(self, row: Mapping[str, str]) -> None:
        header = self.records[0].rstrip("\r\n")
        line_end = self.records[0][len(header) :] or "\r\n"
        lacking = [column for column in row if self.position(column) is None]
        self.records[0] = self.separator.join([header, *lacking]) + line_end
        self.records[-1] += "" if self.records[-1].endswith(("\r", "\n")) else line_end
        placed = {self.position(column): self.spelt(column, value) for column, value in row.items()}
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.separator, lineterminator=line_end)
        writer.writerow(placed.get(at, "") for at in range(len(self.cells(self.records[0]))))
        self.records.append(text.getvalue())

    @property
    def data(self) -> bytes:
        text = "".join([*self.above, *self.records])
        try:
            return text.encode(self.encoding)
        except UnicodeEncodeError:
            return text.encode("utf-8-sig")  # Excel needs the mark to see UTF-8.


def _open(path: Path) -> _Sheet:
    if path.suffix.casefold() not in (".csv", ".tsv", ".txt"):
        raise InputError(
            f"{path}: answers can be added only to a CSV file. Save it as one, and name that as review."
        )
    data = path.read_bytes() if path.exists() else b""
    data = data if data.strip() else ",".join(COLUMNS).encode()
    encoding = "ascii" if data.isascii() and b"\0" not in data else encoding_of(data)
    try:
        lines = io.StringIO(data.decode(encoding), newline="").readlines()
        for start, line in enumerate(lines):
            separator = max(",;\t|", key=line.count)
            if first_column(next(csv.reader([line], delimiter=separator), []), COLUMNS):
                reader = csv.reader(lines[start:], delimiter=separator)
                ends = [start + reader.line_num for _ in reader]
                records = [
                    "".join(lines[first:end]) for first, end in zip([start, *ends], ends, strict=False)
                ]
                return _Sheet(encoding, separator, lines[:start], records)
    except (UnicodeDecodeError, csv.Error):
        pass
    raise InputError(f"{path} cannot be added to. Save it as CSV UTF-8, with the header: {','.join(COLUMNS)}")


def _checked(row: Mapping[str, str]) -> dict[str, str]:
    row = {column: " ".join(value.split()) for column, value in row.items() if value.strip()}
    for column, value in row.items():
        if column not in COLUMNS:
            raise InputError(f"'{column}' is not an answer. {nearest(column, ANSWERS)}")
        if column in _NUMBERS and not re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", value):
            raise InputError(f"{column}: '{value}' is not a number. Write one such as 12.5.")
    return row


def _table_of(study: Study) -> Path:
    return study.settings.review or study.file.with_name(DEFAULT_NAME)


def add_answer(study_path: Path, answer: Mapping[str, str]) -> tuple[Path, dict[str, str]]:
    """Append a row, dated today; give the table and the row. A study with no review table is given one."""
    row, study = _checked(answer) | {"date": date.today().isoformat()}, load_study(study_path)
    if not row.keys() & ANSWERS:
        raise InputError(f"Give an answer: one of {', '.join(ANSWERS)}.")
    path = _table_of(study)
    if not study.settings.review and path.exists():
        raise InputError(
            f'{path} exists, but the study does not use it. Under [study] add review = "{path.name}", or rename it.'
        )
    sheet = _open(path)
    if row["layer"] == "new_place" and "id" not in row:
        taken = {sheet.row(record).get("id") for record in sheet.records[1:]}
        row["id"] = next(name for number in count(1) if (name := f"new-{number}") not in taken)
    sheet.append(row)
    _read_back(sheet, path, study, row)
    file = StudyFile(study_path)
    if not study.settings.review:
        file.set("study.review", path.name)
    save(path, sheet.data)
    file.save()
    return path, row


def _read_back(sheet: _Sheet, path: Path, study: Study, row: Mapping[str, str]) -> None:
    """The answer is saved only if a run would read it as it was meant."""
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, path.name)
        trial.write_bytes(sheet.data)
        try:
            read = read_review(trial, study).answers()[-1]
        except InputError as error:
            raise InputError(*(each.replace(str(trial), str(path)) for each in error.problems)) from None
    for column in row.keys() & _NUMBERS & set(ANSWERS):
        meant = float(row[column]) * (study.settings.to_metres if column in LENGTHS else 1)
        if not math.isclose(float(read.get(column, math.nan)), meant, abs_tol=1e-6):
            raise InputError(
                f"{path} would not read {row[column]} as the {column}. Add this answer to it by hand."
            )


def undo_answer(study_path: Path, answer: Mapping[str, str]) -> tuple[Path, dict[str, str]]:
    """Remove the last row that has these cells; give the table and the row."""
    wanted, path = _checked(answer), _table_of(load_study(study_path))
    sheet = _open(path)
    wanted = {column: sheet.spelt(column, value) for column, value in wanted.items()}
    for at in range(len(sheet.records) - 1, 0, -1):
        if wanted.items() <= (row := sheet.row(sheet.records[at])).items():
            del sheet.records[at]
            save(path, sheet.data)
            return path, {column: value for column, value in row.items() if value}
    raise InputError(f"{path} holds no such answer. It may have been changed by hand.")
