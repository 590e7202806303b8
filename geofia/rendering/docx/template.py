"""A firm's Word file, made ready to take a document."""

import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

import docx
from docx.document import Document as Word
from docx.opc.constants import CONTENT_TYPE
from docx.oxml.ns import qn

from geofia.rendering.safe_text import printable

MOST_UNPACKED_BYTES = 200_000_000
BODY = "report"  # The placeholder that says where the document goes.
_PLACEHOLDER = re.compile(r"\{\{\s*([\w ]+?)\s*\}\}")
_DOTX = b"application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"


def open_template(data: bytes) -> Word:
    """A .docx or a .dotx. Raises ValueError for anything else."""
    plain = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(plain, "w") as copy:
            if sum(member.file_size for member in given.infolist()) > MOST_UNPACKED_BYTES:
                raise ValueError("too large")
            for name in dict.fromkeys(given.namelist()):
                part = given.read(name)
                if name == "[Content_Types].xml":
                    part = part.replace(_DOTX, CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
                copy.writestr(name, part)
        word = docx.Document(plain)
        word.element.body.get_or_add_sectPr()
    except Exception as error:  # A damaged file fails in any of three libraries, each in its own way.
        raise ValueError(str(error)) from error
    return word


def _key(placeholder: re.Match[str]) -> str:
    return placeholder[1].casefold().replace(" ", "_")


def _pieces(paragraph: Any) -> list[Any]:
    """Its own pieces of text, without those of a text box in it. Word splits text at will."""
    return [text for text in paragraph.iter(qn("w:t")) if next(text.iterancestors(qn("w:p"))) is paragraph]


def fill_placeholders(word: Word, values: Mapping[str, str]) -> None:
    """Replace each {{name}} in the body, headers and footers. Other names stay as typed."""
    parts: list[Any] = [
        part
        for part in word.part.package.iter_parts()
        if part.content_type in (CONTENT_TYPE.WML_HEADER, CONTENT_TYPE.WML_FOOTER)
    ]
    for root in (word.element.body, *(part.element for part in parts)):
        for paragraph in root.iter(qn("w:p")):
            pieces = _pieces(paragraph)
            found = list(_PLACEHOLDER.finditer("".join(piece.text or "" for piece in pieces)))
            for placeholder in reversed(found):
                if _key(placeholder) in values:
                    _replace(pieces, *placeholder.span(), printable(values[_key(placeholder)]))


def _replace(pieces: list[Any], start: int, end: int, value: str) -> None:
    """The value takes the look of the piece in which the placeholder starts."""
    at = 0
    for piece in pieces:
        text = piece.text or ""
        if at < end and start < at + len(text):
            piece.text = text[: max(start - at, 0)] + (value if start >= at else "") + text[end - at :]
            piece.set(qn("xml:space"), "preserve")
        at += len(text)


def make_room(word: Word) -> tuple[Any, bool]:
    """The element that the document goes before, and whether the template's own pages were kept.

    They are kept around a paragraph that reads {{report}}. With none, they are taken for sample text.
    """
    body = word.element.body
    for paragraph in body.iterchildren(qn("w:p")):
        found = _PLACEHOLDER.fullmatch("".join(piece.text or "" for piece in _pieces(paragraph)).strip())
        if found and _key(found) == BODY:
            paragraph.clear_content()
            return paragraph, True
    # A section with no header or footer of its own takes that of the one before, which is about to go.
    for earlier in reversed(body.xpath("./w:p/w:pPr/w:sectPr")):
        for reference in earlier.xpath("./w:headerReference | ./w:footerReference"):
            if all(
                own.get(qn("w:type")) != reference.get(qn("w:type"))
                for own in body.sectPr.findall(reference.tag)
            ):
                body.sectPr.insert(0, reference)
    body.clear_content()
    return body.sectPr, False
