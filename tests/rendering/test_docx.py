import io
import zipfile

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, RGBColor

from geofia.rendering.document import Bullets, Document, Heading, Paragraph, Span, Styled, Table
from geofia.rendering.docx import write_docx

REPORT = Document(
    "Dam & <Co>",
    "Assessment",
    [
        Heading("First"),
        Paragraph(Styled.of(Span("plain "), Span("bold", bold=True))),
        Bullets(["a", Bullets(["b"], start=4)]),
        Table("Levels", ["x", "y"], [["1", "2"]]),
        Heading("Last", appendix=True),
    ],
    [("Prepared by", "Firm"), ("Owner", "")],
)


@pytest.fixture
def firm():
    word = docx.Document()
    word.styles["Normal"].font.name = "Georgia"
    word.styles["Heading 1"].font.color.rgb = RGBColor(0x70, 0, 0x20)
    page = word.sections[0]
    page.page_width, page.left_margin, page.right_margin = Mm(200), Mm(40), Mm(33)
    page.footer.paragraphs[0].text = "Commercial in confidence"
    for piece in ("Of {", "{ti", "tle}} by {{Prepared by}}{{owner}}, {{other}}"):
        page.header.paragraphs[0].add_run(piece)
    word.add_paragraph("Sample text")
    return word


@pytest.fixture
def written(tmp_path):
    def write(template=None, change=lambda name, part: part):
        data = None
        if template:
            saved, changed = io.BytesIO(), io.BytesIO()
            template.save(saved)
            with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w") as new:
                for name in old.namelist():
                    new.writestr(name, change(name, old.read(name)))
            data = changed.getvalue()
        write_docx(REPORT, tmp_path / "report.docx", data)
        return docx.Document(tmp_path / "report.docx")

    return write


def styled(word):
    return {paragraph.text: paragraph.style.name for paragraph in word.paragraphs}


def test_emphasis_and_lists_are_words_own(written):
    word = written()
    by_text = {paragraph.text: paragraph for paragraph in word.paragraphs}
    assert [run.bold for run in by_text["plain bold"].runs] == [None, True]
    place, lists = by_text["b"]._p.pPr.numPr, word.part.numbering_part.element
    kind = lists.num_having_numId(place.numId.val).abstractNumId.val
    level = f"./w:abstractNum[@w:abstractNumId='{kind}']/w:lvl[@w:ilvl='{place.ilvl.val}']"
    assert (place.ilvl.val, lists.xpath(f"{level}/w:start/@w:val | {level}/w:numFmt/@w:val")) == (
        1,
        ["4", "decimal"],
    )


def test_a_template_gives_its_styles_page_header_and_footer(written, firm):
    word = written(firm)
    page = word.sections[0]
    assert page.header.paragraphs[0].text == "Of Dam & <Co> by Firm, {{other}}"
    assert page.footer.paragraphs[0].text == "Commercial in confidence"
    assert word.styles["Normal"].font.name == "Georgia"
    assert (word.styles["Cell"].font.name, word.styles["Cell"].base_style.name) == (None, "Normal")
    assert styled(word)["1  First"] == "Heading 1"
    assert "Sample text" not in styled(word)
    table = word.tables[-1]
    assert sum(column.width for column in table.columns) == pytest.approx(Mm(127), rel=0.001)
    assert table._tbl.xpath(".//w:shd/@w:fill")[0] == "700020"


def test_a_templates_own_pages_stay_around_its_placeholder(written, firm):
    firm.add_paragraph("{{ Report }}")
    firm.add_paragraph("Back page of {{title}}")
    texts = list(styled(written(firm)))
    assert texts[0] == "Sample text"
    assert texts.index("1  First") < texts.index("Back page of Dam & <Co>")
    assert "Assessment" not in texts


def test_a_header_that_a_later_section_inherits_is_kept(written, firm):
    firm.add_section(WD_SECTION.NEW_PAGE)
    (page,) = written(firm).sections
    assert page.footer.paragraphs[0].text == "Commercial in confidence"


def test_headings_that_number_themselves_are_not_numbered_twice(written, firm):
    numbering = parse_xml(f'<w:numPr {nsdecls("w")}><w:numId w:val="1"/></w:numPr>')
    firm.styles["Heading 1"].element.pPr.append(numbering)
    found = styled(written(firm))
    assert (found["First"], found["Appendix A  Last"]) == ("Heading 1", "Heading 1")


def test_a_bare_dotx_from_word_in_another_language(written, firm):
    for style in list(firm.styles):
        if style.name not in ("Normal", "Heading 1"):
            style.delete()
    firm.styles["Heading 1"].element.set(qn("w:styleId"), "berschrift1")
    (link,) = [key for key, each in firm.part.rels.items() if each.reltype.endswith("/numbering")]
    del firm.part.rels[link]
    word = written(firm, lambda name, part: part.replace(b".document.main+xml", b".template.main+xml"))
    found = styled(word)
    assert (found["1  First"], found["a"], found["b"]) == ("Heading 1", "List Bullet", "List Number")
    assert len(word.part.numbering_part.element.num_lst) == 2
