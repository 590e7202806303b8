"""Tables, key figures and forms, as Word's XML. Widths are twentieths of a point."""

from collections.abc import Sequence

from geofia.rendering import palette
from geofia.rendering.document import Table
from geofia.rendering.docx.markup import KEEP_WITH_NEXT, paragraph, runs, shading
from geofia.rendering.docx.styles import Layout

_RULE = f'w:val="single" w:sz="4" w:color="{palette.RULE[1:]}"'
_CHARACTER = 89  # The mean width of a letter in a cell.
_SHORT_TABLE = 8  # Rows: it stays on one page.


def _cell(paragraphs: str, width: int, settings: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{settings}</w:tcPr>{paragraphs}</w:tc>'


def _grid(widths: Sequence[int], borders: str, rows: Sequence[str]) -> str:
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders>{borders}</w:tblBorders>'
        '<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
        f"</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def key_figures(items: Sequence[tuple[str, str]], layout: Layout) -> str:
    across = len(items) if len(items) <= 4 else 3
    width, small, large = layout.width // across, layout.ids["KeyLabel"], layout.ids["KeyValue"]
    cells = [
        _cell(paragraph(small, runs(label)) + paragraph(large, runs(value)), width, shading(palette.PANEL))
        for label, value in items
    ]
    cells += [_cell(paragraph(small), width)] * (-len(cells) % across)
    rows = [f"<w:tr>{''.join(cells[at : at + across])}</w:tr>" for at in range(0, len(cells), across)]
    gaps = "".join(
        f'<w:{side} w:val="single" w:sz="24" w:color="ffffff"/>' for side in ("insideH", "insideV")
    )
    return _grid([width] * across, gaps, rows)


def form(lines: Sequence[tuple[str, str]], layout: Layout, ruled: bool = True) -> str:
    """Labels beside their values. `ruled` leaves a line to write on."""
    widths = [layout.width * (30 if ruled else 18) // 100, layout.width * 60 // 100]
    style = layout.ids["FormLine" if ruled else "toc 1"]
    rule = (
        f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="{palette.MUTED[1:]}"/></w:tcBorders>'
        * ruled
    )
    rows = [
        f"<w:tr>{_cell(paragraph(style, runs(label), KEEP_WITH_NEXT), widths[0])}"
        f"{_cell(paragraph(style, runs(value)), widths[1], rule)}</w:tr>"
        for label, value in lines
    ]
    return _grid(widths, "", rows)


def _column_shares(table: Table, room: int) -> list[float]:
    """Widths in characters: every column fits its longest word, and long text shares what is left."""
    least, wanted = [], []
    for at, (title, numeric) in enumerate(zip(table.header, table.numeric, strict=True)):
        cells = [row[at] for row in table.rows]
        words = [len(word) for text in cells for word in ([text] if numeric else text.split())]
        least.append(min(max(words + [len(word) + 1 for word in title.split()], default=1), 34) + 3)
        wanted.append(max(least[-1], min(max(map(len, cells), default=0), 90) + 3))
    spare, asked = max(room - sum(least), 0), sum(wanted) - sum(least)
    granted = min(spare / asked, 1) if asked else 0
    return [low + (high - low) * granted for low, high in zip(least, wanted, strict=True)]


def table(block: Table, layout: Layout) -> str:
    numeric, shares = block.numeric, _column_shares(block, layout.width // _CHARACTER)
    widths = [int(layout.width * share / sum(shares)) for share in shares]
    # Text stands clear of the numbers to its left.
    sides = [
        '<w:jc w:val="right"/>' if right else '<w:ind w:left="110"/>' * before + '<w:jc w:val="left"/>'
        for right, before in zip(numeric, [False, *numeric], strict=False)
    ]

    def row(texts: Sequence[str], header: bool, keep: bool) -> str:
        style, background = layout.ids["CellHeader" if header else "Cell"], shading(layout.accent) * header
        cells = (
            _cell(paragraph(style, runs(text), KEEP_WITH_NEXT * keep + side), width, background)
            for text, side, width in zip(texts, sides, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{''.join(cells)}</w:tr>"

    last = len(block.rows) - 1
    body = [row(texts, False, at < last < _SHORT_TABLE) for at, texts in enumerate(block.rows)]
    return _grid(widths, f"<w:bottom {_RULE}/><w:insideH {_RULE}/>", [row(block.header, True, True), *body])
