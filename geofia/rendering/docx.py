"""A Document as an A4 Word file, in named styles so that a firm's template can restyle it."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor

from geofia.rendering import palette
from geofia.rendering.document import (
    Blank,
    Block,
    Bullets,
    Document,
    Heading,
    KeyFigures,
    Paragraph,
    Picture,
    Table,
    WebMap,
)
from geofia.rendering.safe_text import printable, shortened

TEXT_WIDTH = Mm(170)
TALLEST_PICTURE = Mm(215)
_W = nsdecls("w")
_RULE = f'w:val="single" w:sz="4" w:color="{palette.RULE[1:]}"'
# Name: size in points, colour, bold, points before, points after, background.
_STYLES = {
    "Normal": (10.5, palette.INK, False, 0, 7, ""),
    "Title": (26, palette.NAVY, True, 0, 6, ""),
    "Subtitle": (11, palette.MUTED, False, 0, 12, ""),
    "Heading 1": (15, palette.NAVY, True, 18, 6, ""),
    "Heading 2": (12, palette.NAVY, True, 12, 4, ""),
    "Heading 3": (10.5, palette.NAVY, True, 10, 3, ""),
    "Caption": (9, palette.INK, False, 6, 5, ""),
    "Footer": (8, palette.MUTED, False, 0, 0, ""),
    "Note": (9, palette.MUTED, False, 0, 7, ""),
    "Warning": (10.5, palette.INK, False, 3, 8, palette.CAUTION),
    "Blank": (10, palette.MUTED, False, 3, 8, "#fffbc2"),
    "Cell": (8.5, palette.INK, False, 2, 2, ""),
    "CellHeader": (8.5, "#ffffff", True, 2, 2, ""),
    "KeyLabel": (9, palette.MUTED, False, 5, 0, ""),
    "KeyValue": (14, palette.NAVY, True, 0, 5, ""),
    "Gap": (4, palette.INK, False, 0, 2, ""),
}
_TONES = {"plain": "Normal", "note": "Note", "warning": "Warning"}


def write_docx(document: Document, path: Path) -> None:
    word = docx.Document()
    _set_styles(word)
    _set_page(word, document.title)
    _add(word, _paragraph("Title", _run(document.title)), _paragraph("Subtitle", _run(document.subtitle)))
    for number, block in document.numbered():
        _add_block(word, number, block)
    word.save(str(path))


def _set_styles(word: Word) -> None:
    for name, (size, colour, bold, before, after, background) in _STYLES.items():
        style: Any = (
            word.styles[name] if name in word.styles else word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        )
        style.element.remove_all("w:rPr")  # The template's theme fonts would win over ours.
        style.font.name, style.font.size, style.font.bold = "Calibri", Pt(size), bold
        style.font.color.rgb = RGBColor(*palette.rgb(colour))
        if background:
            style.element.get_or_add_pPr().append(parse_xml(_shading(background)))
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
        style.paragraph_format.line_spacing = 1.08 if size > 9 else 1.0
    for language in word.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-AU")


def _set_page(word: Word, title: str) -> None:
    page = word.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    stops = word.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{shortened(title, 100)}\tPage ")
    footer._p.append(parse_xml(_field("PAGE", "1")))
    for mode in word.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # Else Word opens it in compatibility mode.
    about = word.core_properties
    about.title, about.comments = shortened(title, 250), "Written by GeoFIA"
    about.author = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)


def _add_block(word: Word, number: str, block: Block) -> None:
    match block:
        case Heading(text, level):
            _add(word, _paragraph(f"Heading{level}", _run(f"{number}  {text}" if number else text)))
        case Paragraph(text, tone):
            _add(word, _paragraph(_TONES[tone], _run(text)))
        case Bullets(items):
            _add(word, *(_paragraph("ListBullet", _run(item)) for item in items))
        case Blank(prompt):
            _add(word, _paragraph("Blank", _run("[Engineer to complete: ", bold=True) + _run(f"{prompt}]")))
        case KeyFigures(items) if items:
            _add(word, _key_figures(items), _paragraph("Gap", ""))
        case Table():
            _add_caption(word, "Table", number, block.caption)
            _add(word, _table(block), _paragraph("Gap", ""))
        case Picture(caption, image) | WebMap(still=Picture(caption, image)):
            holder = word.add_paragraph()
            holder.paragraph_format.keep_with_next = True
            picture = holder.add_run().add_picture(io.BytesIO(image))
            scale = min(TEXT_WIDTH / picture.width, TALLEST_PICTURE / picture.height, 1.05)
            picture.width, picture.height = Emu(int(picture.width * scale)), Emu(int(picture.height * scale))
            picture._inline.attrib.update(dict.fromkeys(("distL", "distR", "distT", "distB"), "0"))
            picture._inline.docPr.set("descr", printable(caption))
            _add_caption(word, "Figure", number, caption)


def _add(word: Word, *elements: str) -> None:
    """Append XML to the body: python-docx's own tables take seconds for a few hundred rows."""
    for element in elements:
        word.element.body.sectPr.addprevious(parse_xml(element))


def _add_caption(word: Word, kind: str, number: str, caption: str) -> None:
    if number:
        runs = _run(f"{kind} ", bold=True) + _field(f"SEQ {kind}", number, bold=True) + _run(f". {caption}")
        _add(word, _paragraph("Caption", runs, "<w:keepNext/>" if kind == "Table" else ""))


def _run(text: str, bold: bool = False) -> str:
    weight = "<w:rPr><w:b/></w:rPr>" if bold else ""
    return f'<w:r>{weight}<w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'


def _field(code: str, value: str, bold: bool = False) -> str:
    return f'<w:fldSimple {_W} w:instr="{code}">{_run(value, bold)}</w:fldSimple>'


def _paragraph(style: str, runs: str, settings: str = "") -> str:
    return f'<w:p {_W}><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{runs}</w:p>'


def _shading(colour: str) -> str:
    return f'<w:shd {_W} w:val="clear" w:color="auto" w:fill="{colour[1:]}"/>'


def _cell(paragraphs: str, width: int, background: str = "") -> str:
    shading = _shading(background) if background else ""
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shading}</w:tcPr>{paragraphs}</w:tc>'


def _grid(widths: Sequence[int], borders: str, rows: Sequence[str]) -> str:
    """`widths` are twentieths of a point."""
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl {_W}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders>{borders}</w:tblBorders>'
        '<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
        f"</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _key_figures(items: Sequence[tuple[str, str]]) -> str:
    across = len(items) if len(items) <= 4 else 3
    width = TEXT_WIDTH.twips // across
    cells = [
        _cell(_paragraph("KeyLabel", _run(label)) + _paragraph("KeyValue", _run(value)), width, palette.PANEL)
        for label, value in items
    ]
    cells += [_cell(_paragraph("KeyLabel", ""), width)] * (-len(cells) % across)
    rows = [f"<w:tr>{''.join(cells[at : at + across])}</w:tr>" for at in range(0, len(cells), across)]
    gaps = "".join(
        f'<w:{side} w:val="single" w:sz="24" w:color="ffffff"/>' for side in ("insideH", "insideV")
    )
    return _grid([width] * across, gaps, rows)


def _column_shares(table: Table) -> list[float]:
    """Widths in characters: every column fits its longest word, and long text shares what is left."""
    least, wanted = [], []
    for at, title in enumerate(table.header):
        cells = [row[at] for row in table.rows]
        words = [len(word) for text in cells for word in text.split()] + [
            len(word) + 1 for word in title.split()
        ]
        least.append(min(max(words, default=1), 34) + 3)
        wanted.append(max(least[-1], min(max(map(len, cells), default=0), 90) + 3))
    spare, asked = max(108 - sum(least), 0), sum(wanted) - sum(least)
    granted = min(spare / asked, 1) if asked else 0
    return [low + (high - low) * granted for low, high in zip(least, wanted, strict=True)]


def _table(table: Table) -> str:
    numeric, shares = table.numeric, _column_shares(table)
    widths = [int(TEXT_WIDTH.twips * share / sum(shares)) for share in shares]
    # Text stands clear of the numbers to its left.
    sides = [
        '<w:jc w:val="right"/>' if right else '<w:ind w:left="110"/>' * before
        for right, before in zip(numeric, [False, *numeric], strict=False)
    ]

    def row(texts: Sequence[str], header: bool, keep: bool) -> str:
        style, background = ("CellHeader", palette.NAVY) if header else ("Cell", "")
        cells = (
            _cell(_paragraph(style, _run(text), "<w:keepNext/>" * keep + side), width, background)
            for text, side, width in zip(texts, sides, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{''.join(cells)}</w:tr>"

    # A short table stays on one page.
    last = len(table.rows) - 1
    body = [row(texts, False, at < last < 8) for at, texts in enumerate(table.rows)]
    rules = f"<w:bottom {_RULE}/><w:insideH {_RULE}/>"
    return _grid(widths, rules, [row(table.header, True, True), *body])
