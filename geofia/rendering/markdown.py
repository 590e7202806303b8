"""Markdown as a Document's blocks. Raw HTML stays text, and nothing is fetched."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.tree import SyntaxTreeNode as Node

from geofia.rendering.document import Block, Bullets, Heading, Paragraph, Span, Styled, Table

# Takes a picture's address and its caption, and gives what stands for it.
PictureReader = Callable[[str, str], Block]
_LISTS = ("bullet_list", "ordered_list")
_PICTURE = re.compile(r"""(!\[[^\]\n]{0,500}\]\()([^<>"\n]{1,500}?\.[A-Za-z]{3,4})(?=(?: +"[^"\n]*")? *\))""")
_TABLE_CAPTION = re.compile(r"table: *", re.I)


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return True  # No link is ever made of it.


def _windows_paths(state: StateCore) -> None:
    """People name pictures with spaces and backslashes, which Markdown would take for its own."""
    for token in state.tokens:
        if token.type == "inline":
            token.content = _PICTURE.sub(
                lambda found: f"{found[1]}<{found[2]}>".replace("\\", "/"), token.content
            )


def parse_markdown(text: str, read_picture: PictureReader) -> list[Block]:
    """Headings keep their own levels. A paragraph "Table: ..." before a table is its caption."""
    parser = _Parser("commonmark", {"html": False, "maxNesting": 50}).enable("table")
    parser.core.ruler.before("inline", "windows_paths", _windows_paths)
    blocks: list[Block] = []
    for block in _blocks(Node(parser.parse(_whole_rows(text))).children, read_picture):
        before = blocks[-1] if blocks else None
        if isinstance(block, Table) and isinstance(before, Paragraph) and _TABLE_CAPTION.match(before.text):
            blocks[-1] = replace(block, caption=_TABLE_CAPTION.sub("", before.text, count=1))
        else:
            blocks.append(block)
    return blocks


def _whole_rows(text: str) -> str:
    """Markdown drops the cells of a row that is longer than its table's header: join them to the last instead."""
    lines, columns = text.split("\n"), 0
    for at, line in enumerate(lines):
        cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
        if "|" in line and all(re.fullmatch(r"\s*:?-+:?\s*", cell) for cell in cells) and not columns:
            columns = len(cells)
        elif "|" not in line:
            columns = 0
        elif 0 < columns < len(cells):
            indent = line[: len(line) - len(line.lstrip())]
            lines[at] = indent + "|".join(["", *cells[: columns - 1], "\\|".join(cells[columns - 1 :]), ""])
    return "\n".join(lines)


def _blocks(
    nodes: Sequence[Node], read_picture: PictureReader, tone: Literal["plain", "quote"] = "plain"
) -> Iterator[Block]:
    for node in nodes:
        if node.type == "blockquote":
            yield from _blocks(node.children, read_picture, "quote")
        elif node.type in _LISTS:
            others: list[Node] = []
            yield _list(node, others)
            yield from _blocks(others, read_picture)
        elif node.type in ("fence", "code_block"):
            yield Paragraph(node.content.rstrip("\n"), "code")
        elif node.type in ("paragraph", "inline", "heading", "table"):
            if node.type == "table":
                header, *rows = [
                    [_text(cell) for cell in row.children] for part in node.children for row in part.children
                ]
                yield Table("", header, rows)
            elif node.type == "heading":
                yield Heading(" ".join(_text(node).split()), int(node.tag[1]))
            elif node.type == "paragraph" and (text := _text(node)).strip():
                yield Paragraph(text, tone)
            for picture in node.walk():
                if picture.type == "image":
                    caption = _text(picture) or picture.attrs.get("title", "")
                    yield read_picture(unquote(str(picture.attrs["src"])), str(caption))


def _list(node: Node, others: list[Node]) -> Bullets:
    """Tables, code and pictures within it go to `others`, to follow it."""
    items: list[str | Bullets] = []
    for item in node.children:
        paragraphs = [child for child in item.children if child.type == "paragraph"]
        spans = [span for child in paragraphs for span in (Span("\n"), *_spans(child, Span("")))]
        items.append(Styled.of(*spans[1:]))
        for child in item.children:
            if child.type in _LISTS:
                items.append(_list(child, others))
            else:
                others.extend(child.children if child.type == "paragraph" else [child])
    return Bullets(items, int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None)


def _text(node: Node) -> Styled:
    return Styled.of(*_spans(node, Span("")))


def _spans(parent: Node, look: Span) -> Iterator[Span]:
    for node in parent.children:
        match node.type:
            case "text" | "text_special" | "code_inline" if node.content:
                yield look._replace(text=node.content, code=node.type == "code_inline")
            case "softbreak" | "hardbreak":
                yield look._replace(text=" " if node.type == "softbreak" else "\n")
            case "strong" | "em":
                yield from _spans(
                    node, look._replace(bold=True) if node.type == "strong" else look._replace(italic=True)
                )
            case "link":  # On paper, a reader needs the address itself.
                yield from _spans(node, look)
                if node.markup != "autolink" and (address := unquote(str(node.attrs["href"]))) != _text(node):
                    yield look._replace(text=f" ({address})")
            case "inline":
                yield from _spans(node, look)
