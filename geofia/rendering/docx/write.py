"""Each block of a Document as Word's paragraphs."""

import io
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import docx
from docx.oxml.shape import CT_Inline
from docx.shared import Emu, Twips

from geofia.rendering.document import (
    Blank,
    Block,
    Bullets,
    Document,
    Form,
    Heading,
    KeyFigures,
    Paragraph,
    Picture,
    Span,
    Styled,
    Table,
    WebMap,
)
from geofia.rendering.docx import tables
from geofia.rendering.docx.markup import KEEP_WITH_NEXT, field, numbering, paragraph, runs
from geofia.rendering.docx.styles import DEEPEST_LIST, new_list, parse, set_house_page, set_styles
from geofia.rendering.docx.template import fill_placeholders, make_room, open_template
from geofia.rendering.safe_text import printable, shortened

_TONES = {"plain": "Normal", "note": "Note", "warning": "Warning", "quote": "Quote", "code": "Code"}
_NEW_PAGE = "<w:pageBreakBefore/>"
_TALLEST_PICTURE = 0.8  # Of the page, which leaves room for a heading and a caption.


def write_docx(document: Document, path: Path, template: bytes | None = None) -> None:
    """`template` is a firm's Word file. Its {{title}}, and a placeholder for each line of the cover, are filled."""
    word = open_template(template) if template else docx.Document()
    if not template:
        set_house_page(word, shortened(document.title, 100))
    labels = {label.casefold().replace(" ", "_"): value for label, value in document.cover}
    fill_placeholders(word, {"title": document.title, **labels})
    end, has_cover = make_room(word)
    writer = _Writer(word, end, house=not template)
    if not has_cover:
        writer.title(document)
    blocks = document.numbered()
    if document.cover:
        writer.contents(blocks)
    for position, (number, block) in enumerate(blocks):
        writer.block(number, block, new_page=position == 0 and bool(document.cover))
    about = word.core_properties
    about.title, about.comments = shortened(document.title, 250), "Written by GeoFIA"
    about.author = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)
    word.save(str(path))


def _heading_text(number: str, heading: Heading) -> str:
    return f"{'Appendix ' * heading.appendix}{number}  {heading.text}" if number else heading.text


class _Writer:
    """Adds to a Word file, before the element `end`."""

    def __init__(self, word: Any, end: Any, house: bool) -> None:
        self.word, self.end = word, end
        section = (
            end
            if end is word.element.body.sectPr
            else end.xpath("(. | following::*)//w:sectPr | ../w:sectPr")[0]
        )
        self.layout = set_styles(word, section, house)
        self.last_id = max(word.part.next_id, 1000)  # Of pictures and bookmarks: clear of a template's own.

    def add(self, *elements: str) -> Any:
        for element in parse("".join(elements)):
            self.end.addprevious(element)
        return self.end.getprevious()

    def new_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def paragraph(self, style: str, content: str = "", settings: str = "") -> str:
        return paragraph(self.layout.ids[style], content, settings)

    def title(self, document: Document) -> None:
        self.add(
            self.paragraph("Title", runs(document.title)), self.paragraph("Subtitle", runs(document.subtitle))
        )
        if lines := [line for line in document.cover if line[1]]:
            self.add(tables.form(lines, self.layout, ruled=False))

    def contents(self, blocks: list[tuple[str, Block]]) -> None:
        """Word's own table of contents. Only a word processor knows the page numbers, so it is left to add them."""
        tab = f'<w:tabs><w:tab w:val="right" w:pos="{self.layout.width}"/></w:tabs>'
        lines = [
            f'<w:hyperlink w:anchor="{_bookmark(number)}">{runs(_heading_text(number, block))}</w:hyperlink>'
            f"<w:r><w:tab/></w:r>{field(f'PAGEREF {_bookmark(number)}', '')}"
            for number, block in blocks
            if isinstance(block, Heading) and block.level == 1
        ]
        mark = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
        lines[0] = (
            f'{mark("begin")}<w:r><w:instrText>TOC \\o "1-1" \\h</w:instrText></w:r>{mark("separate")}{lines[0]}'
        )
        lines[-1] += mark("end")
        self.add(
            self.paragraph("TOC Heading", runs("Contents")),
            *(self.paragraph("toc 1", one, tab) for one in lines),
        )

    def block(self, number: str, block: Block, new_page: bool) -> None:
        gap = self.paragraph("Gap")
        match block:
            case Heading():
                self.add(self.heading(number, block, new_page or block.appendix))
            case Paragraph(text, tone):
                self.add(self.paragraph(_TONES[tone], runs(text)))
            case Bullets():
                self.add(*self.bullets(block, 0))
            case Blank(prompt):
                text = Styled.of(Span("[Engineer to complete: ", bold=True), Span(f"{prompt}]"))
                self.add(self.paragraph("Blank", runs(text)))
            case KeyFigures(items) if items:
                self.add(tables.key_figures(items, self.layout), gap)
            case Form(lines):
                self.add(tables.form(lines, self.layout), gap)
            case Table():
                self.add(self.caption("Table", number, block.caption), tables.table(block, self.layout), gap)
            case Picture(caption, image) | WebMap(still=Picture(caption, image)):
                self.picture(image, caption)
                self.add(self.caption("Figure", number, caption))

    def heading(self, number: str, heading: Heading, new_page: bool) -> str:
        style, settings = f"Heading {heading.level}", _NEW_PAGE * new_page
        content = runs(_heading_text(number, heading))
        if style in self.layout.numbered:  # The template numbers it, but would give an appendix no letter.
            lettered = number[:1].isalpha()
            content, settings = (
                (content, settings + numbering(0)) if lettered else (runs(heading.text), settings)
            )
        if heading.level == 1:
            mark = f'w:id="{self.new_id()}"'
            content = (
                f'<w:bookmarkStart {mark} w:name="{_bookmark(number)}"/>{content}<w:bookmarkEnd {mark}/>'
            )
        return self.paragraph(style, content, settings)

    def bullets(self, block: Bullets, depth: int) -> Iterator[str]:
        style = "List Bullet" if block.start is None else "List Number"
        place = numbering(new_list(self.word, block.start, depth), depth)
        for item in block.items:
            if isinstance(item, Bullets):
                yield from self.bullets(item, min(depth + 1, DEEPEST_LIST))
            else:
                yield self.paragraph(style, runs(item), place)

    def caption(self, kind: str, number: str, caption: str) -> str:
        content = runs(f"{kind} ", bold=True) + field(f"SEQ {kind}", number, bold=True) + runs(f". {caption}")
        return self.paragraph("Caption", content, KEEP_WITH_NEXT * (kind == "Table")) if number else ""

    def picture(self, image: bytes, caption: str) -> None:
        link, stored = self.word.part.get_or_add_image(io.BytesIO(image))
        widest, tallest = Twips(self.layout.width), Twips(self.layout.height) * _TALLEST_PICTURE
        scale = min(widest / stored.width, tallest / stored.height, 1.05)
        size = Emu(int(stored.width * scale)), Emu(int(stored.height * scale))
        inline = CT_Inline.new_pic_inline(self.new_id(), link, stored.filename, *size)
        inline.attrib.update(dict.fromkeys(("distL", "distR", "distT", "distB"), "0"))
        inline.docPr.set("descr", printable(caption))
        # A template's fixed line spacing would crop it.
        settings = KEEP_WITH_NEXT * bool(caption) + '<w:spacing w:line="240" w:lineRule="auto"/>'
        self.add(self.paragraph("Normal", settings=settings)).add_r().add_drawing(inline)


def _bookmark(number: str) -> str:
    return f"_Toc_{number}"
