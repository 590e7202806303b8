"""The page and the named styles: the house's, or a template's with whatever it lacks added."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Mm, Pt, RGBColor

from geofia.rendering import palette
from geofia.rendering.docx import markup

_WIDTH, _HEIGHT, _MARGIN = Mm(210), Mm(297), Mm(20)
_LIST_INDENT = 360  # Twentieths of a point, as all of Word's lengths here.
DEEPEST_LIST = 8


class _Style(NamedTuple):
    points: float
    colour: str = palette.INK
    bold: bool = False
    before: float = 0
    after: float = 0
    background: str = ""
    indent: float = 0


_STYLES = {
    "Normal": _Style(10.5, after=7),
    "Title": _Style(26, palette.NAVY, True, after=6),
    "Subtitle": _Style(11, palette.MUTED, after=12),
    "Heading 1": _Style(15, palette.NAVY, True, 18, 6),
    "Heading 2": _Style(12, palette.NAVY, True, 12, 4),
    "Heading 3": _Style(10.5, palette.NAVY, True, 10, 3),
    "Heading 4": _Style(10.5, palette.NAVY, False, 8, 3),
    "TOC Heading": _Style(12, palette.NAVY, True, 24, 6),
    "toc 1": _Style(10.5, after=3),
    "List Bullet": _Style(10.5, after=3),
    "List Number": _Style(10.5, after=3),
    "Quote": _Style(10.5, palette.MUTED, after=7, indent=18),
    "Caption": _Style(9, before=6, after=5),
    "Footer": _Style(8, palette.MUTED),
    "Code": _Style(9, after=7, background=palette.PANEL),
    "Note": _Style(9, palette.MUTED, after=7),
    "Warning": _Style(10.5, before=3, after=8, background=palette.CAUTION),
    "Blank": _Style(10, palette.MUTED, before=3, after=8, background="#fffbc2"),
    "Cell": _Style(8.5, before=2, after=2),
    "CellHeader": _Style(8.5, "#ffffff", True, 2, 2),
    "KeyLabel": _Style(9, palette.MUTED, before=5),
    "KeyValue": _Style(14, palette.NAVY, True, after=5),
    "FormLine": _Style(10.5, before=14, after=1),
    "Gap": _Style(4, after=2),
}


@dataclass(frozen=True)
class Layout:
    """What the writer must know of the file that it writes into."""

    ids: dict[str, str]  # Of each style, by our name. Word in another language has its own.
    numbered: frozenset[str]  # The styles that number themselves.
    width: int  # Between the margins, as is the height.
    height: int
    accent: str  # The colour behind a table's header.


def parse(elements: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{elements}</w:body>"))


def set_house_page(word: Word, footer_text: str) -> None:
    page = word.sections[0]
    page.page_width, page.page_height = _WIDTH, _HEIGHT
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    stops = word.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(_WIDTH - 2 * _MARGIN, WD_TAB_ALIGNMENT.RIGHT)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{footer_text}\tPage ")
    footer._p.extend(parse(markup.field("PAGE", "1")))
    for mode in word.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # Else Word opens it in compatibility mode.
    for language in word.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-AU")


def _restyle(style: Any, name: str, font: str | None, accent: str) -> None:
    look = _STYLES[name]
    style.element.remove_all("w:rPr")  # Theme fonts would win over ours.
    style.font.name = markup.CODE_FONT if name == "Code" else font
    style.font.size, style.font.bold = Pt(look.points), look.bold
    style.font.color.rgb = RGBColor(*palette.rgb(accent if look.colour == palette.NAVY else look.colour))
    settings = style.element.get_or_add_pPr()
    settings.extend(parse(markup.shading(look.background)))
    shape = style.paragraph_format
    shape.space_before, shape.space_after = Pt(look.before), Pt(look.after)
    shape.line_spacing = 1.08 if look.points > 9 else 1.0
    if look.indent:
        shape.left_indent = Pt(look.indent)
    if name.startswith("Heading") and settings.find(qn("w:outlineLvl")) is None:
        shape.keep_with_next = True
        settings.extend(parse(f'<w:outlineLvl w:val="{int(name[-1]) - 1}"/>'))


def _accent(heading: Any) -> str:
    """A firm's own colour, if white text can be read on it."""
    colour = heading.font.color.rgb if heading is not None else None
    dark = colour and 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2] < 140
    return f"#{colour}" if dark else palette.NAVY


def set_styles(word: Word, section: Any, house: bool) -> Layout:
    """`section` is the w:sectPr of the pages to be written. A template's own styles are left as they are."""
    own: dict[str, Any] = {
        (style.name or "").casefold(): style for style in word.styles if style.type == WD_STYLE_TYPE.PARAGRAPH
    }
    accent = palette.NAVY if house else _accent(own.get("heading 1"))
    taken = {style.get(qn("w:styleId")) for style in word.styles.element}
    styles: dict[str, Any] = {}
    for name in _STYLES:
        style = own.get(name.casefold())
        if style is None:
            free = (
                f"{name} Paragraph" if name in word.styles else name
            )  # A character style may have the name.
            style = word.styles.add_style(free, WD_STYLE_TYPE.PARAGRAPH, builtin=" " in name)
            style.style_id += "GeoFIA" * (style.style_id in taken)
            style.base_style = styles.get("Normal")
        if house or name.casefold() not in own:
            _restyle(style, name, "Calibri" if house else None, accent)
        styles[name] = style
    width = (section.page_width or _WIDTH) - (section.left_margin or 0) - (section.right_margin or 0)
    height = (section.page_height or _HEIGHT) - (section.top_margin or 0) - (section.bottom_margin or 0)
    return Layout(
        ids={name: style.style_id for name, style in styles.items()},
        numbered=frozenset(
            name
            for name, style in styles.items()
            if style.element.xpath("./w:pPr/w:numPr/w:numId[@w:val!='0']")
        ),
        width=width // Pt(0.05),
        height=height // Pt(0.05),
        accent=accent,
    )


def _lists(word: Word) -> Any:
    try:
        part: Any = word.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
    except KeyError:  # Word saves none until a list is used.
        empty = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        part = NumberingPart(
            PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, empty, word.part.package
        )
        word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    return part.element


def new_list(word: Word, start: int | None, depth: int) -> int:
    """The id of a new list at this depth: of bullets, or numbered from `start`."""
    lists = _lists(word)
    kind = max(map(int, lists.xpath("./w:abstractNum/@w:abstractNumId")), default=0) + 1
    levels = "".join(
        f'<w:lvl w:ilvl="{level}"><w:start w:val="{1 if start is None else start}"/>'
        f'<w:numFmt w:val="{"bullet" if start is None else "decimal"}"/>'
        f'<w:lvlText w:val="{"•–"[level % 2] if start is None else f"%{level + 1}."}"/><w:lvlJc w:val="left"/>'
        f'<w:pPr><w:ind w:left="{_LIST_INDENT * (level + 1)}" w:hanging="{_LIST_INDENT}"/></w:pPr></w:lvl>'
        for level in range(depth + 1)
    )
    (definition,) = parse(f'<w:abstractNum w:abstractNumId="{kind}">{levels}</w:abstractNum>')
    lists.insert(len(lists.xpath("./w:numPicBullet | ./w:abstractNum")), definition)
    return int(lists.add_num(kind).numId)
