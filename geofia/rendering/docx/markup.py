"""Word's XML as text: python-docx's own tables take seconds for a few hundred rows."""

from xml.sax.saxutils import escape, quoteattr

from geofia.rendering.document import Span, Styled
from geofia.rendering.safe_text import printable

CODE_FONT = "Consolas"
KEEP_WITH_NEXT = "<w:keepNext/>"


def _run(span: Span) -> str:
    font = f'<w:rFonts w:ascii="{CODE_FONT}" w:hAnsi="{CODE_FONT}"/>'
    looks = font * span.code + "<w:b/>" * span.bold + "<w:i/>" * span.italic
    text = escape(printable(span.text)).replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    return f'<w:r>{f"<w:rPr>{looks}</w:rPr>" if looks else ""}<w:t xml:space="preserve">{text}</w:t></w:r>'


def runs(text: str, bold: bool = False) -> str:
    return "".join(map(_run, text.spans)) if isinstance(text, Styled) else _run(Span(text, bold))


def field(code: str, value: str, bold: bool = False) -> str:
    return f'<w:fldSimple w:instr="{code}">{runs(value, bold)}</w:fldSimple>'


def paragraph(style_id: str, content: str = "", settings: str = "") -> str:
    return f"<w:p><w:pPr><w:pStyle w:val={quoteattr(style_id)}/>{settings}</w:pPr>{content}</w:p>"


def shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour[1:]}"/>' if colour else ""


def numbering(list_id: int, depth: int = 0) -> str:
    """A paragraph's place in a list. List 0 is none."""
    return f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{list_id}"/></w:numPr>'
