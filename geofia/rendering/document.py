"""The content model of every report. Text is plain text: each renderer escapes it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

_NO_VALUE = ("", "-", "–")
_NUMBER = re.compile(r"(at least |1 in |[<>≤≥] ?)?[-+−]?[\d,.]+([eE][-+]?\d+)?%?")


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "note", "warning"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class KeyFigures:
    """The few results that a reader should see first: (label, value)."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Cells are already worded. Columns of numbers are set to the right."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        columns = list(zip(*self.rows, strict=True)) or [("",)] * len(self.header)
        return [
            any(cells) and all(cell in _NO_VALUE or _NUMBER.fullmatch(cell) for cell in cells)
            for cells in columns
        ]


@dataclass(frozen=True)
class Picture:
    caption: str
    png: bytes


@dataclass(frozen=True)
class WebMap:
    """A map to pan and click. `scene` is what `templates/map.js` draws; `still` stands in for it on paper."""

    scene: Mapping[str, Any]
    still: Picture


@dataclass(frozen=True)
class Blank:
    """What only the engineer can supply."""

    prompt: str


Block = Heading | Paragraph | Bullets | KeyFigures | Table | Picture | WebMap | Blank


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block]

    def numbered(self) -> list[tuple[str, Block]]:
        """Each block with its number: "2.1" for a heading, "3" for a table or picture, else ""."""
        section = part = 0
        counts = {Table: 0, Picture: 0}
        found = []
        for block in self.blocks:
            number = ""
            if isinstance(block, Heading) and block.level == 1:
                section, part = section + 1, 0
                number = str(section)
            elif isinstance(block, Heading) and block.level == 2 and section:
                part += 1
                number = f"{section}.{part}"
            elif isinstance(block, WebMap) or (isinstance(block, Table | Picture) and block.caption):
                kind = Table if isinstance(block, Table) else Picture
                counts[kind] += 1
                number = str(counts[kind])
            found.append((number, block))
        return found
