"""The content model of every report. Text is plain text: each renderer escapes it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any, Literal, NamedTuple, Self

_NO_VALUE = ("", "-", "–", "Unknown", "Open", "Still cut")
_NUMBER = re.compile(
    r"(at least |about |1 in |[<>≤≥] ?)?[-+−]?[\d,.]+([eE][-+]?\d+)?[%*]?( \([^()]{1,24}\))?"
)


class Span(NamedTuple):
    text: str  # A line break is kept.
    bold: bool = False
    italic: bool = False
    code: bool = False


class Styled(str):
    """Text with emphasis. It goes wherever plain text does."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, *spans: Span) -> Self:
        text = cls("".join(span.text for span in spans))
        text.spans = spans
        return text


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1  # Levels 1 and 2 are numbered.
    appendix: bool = False  # Of level 1: it takes a letter, and starts a page.


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "note", "warning", "quote", "code"] = "plain"


@dataclass(frozen=True)
class Bullets:
    """A list among the items lies under the item before it."""

    items: Sequence["str | Bullets"]
    start: int | None = None  # The first number of a numbered list.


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
    png: bytes  # Or a JPEG.


@dataclass(frozen=True)
class WebMap:
    """A map to pan and click. `scene` is what `templates/map.js` draws; `still` stands in for it on paper."""

    scene: Mapping[str, Any]
    still: Picture


@dataclass(frozen=True)
class Blank:
    """What only the engineer can supply."""

    prompt: str


@dataclass(frozen=True)
class Form:
    """Lines to fill in by hand: (label, what is already known)."""

    lines: Sequence[tuple[str, str]]


Block = Heading | Paragraph | Bullets | KeyFigures | Table | Picture | WebMap | Blank | Form


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block]
    cover: Sequence[
        tuple[str, str]
    ] = ()  # (label, value). With it, Word's first page is a cover and contents.

    def numbered(self) -> list[tuple[str, Block]]:
        """Each block with its number: "2.1" or "B" for a heading, "3" for a table or picture, else ""."""
        chapter, part = "", 0
        counts: Counter[object] = Counter()
        found = []
        for block in self.blocks:
            number = ""
            if isinstance(block, Heading) and block.level == 1:
                counts[block.appendix] += 1
                count, part = counts[block.appendix], 0
                number = chapter = ascii_uppercase[count - 1] if block.appendix else str(count)
            elif isinstance(block, Heading) and block.level == 2 and chapter:
                part += 1
                number = f"{chapter}.{part}"
            elif isinstance(block, WebMap) or (isinstance(block, Table | Picture) and block.caption):
                kind = Table if isinstance(block, Table) else Picture
                counts[kind] += 1
                number = str(counts[kind])
            found.append((number, block))
        return found
