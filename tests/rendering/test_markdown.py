import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofia.rendering.document import Bullets, Heading, Paragraph, Picture, Span, Table
from geofia.rendering.markdown import parse_markdown


def parse(text):
    return parse_markdown(text, lambda address, caption: Picture(caption, address.encode()))


def test_emphasis_and_links():
    (paragraph,) = parse("A **bold *word***, `code`\nand [a link](https://example.org/a).")
    assert paragraph.text == "A bold word, code and a link (https://example.org/a)."
    spans = pickle.loads(pickle.dumps(paragraph)).text.spans
    assert {Span("word", bold=True, italic=True), Span("code", code=True)} <= set(spans)


@pytest.mark.parametrize("html", ["<script>alert(1)</script>", "<!-- a -->", '<img src="x.png">', "<b>a</b>"])
def test_raw_html_stays_text(html):
    assert parse(html) == [Paragraph(html)]


def test_lists_nest_and_keep_their_numbers():
    assert parse("3. a\n   - b\n   - c\n4. d") == [Bullets(["a", Bullets(["b", "c"]), "d"], start=3)]


def test_what_a_list_cannot_hold_follows_it():
    blocks = parse("- a ![Weir](w.png)\n\n  ```\n  x\n  ```\n- b")
    assert blocks == [Bullets(["a ", "b"]), Picture("Weir", b"w.png"), Paragraph("x", "code")]


def test_a_table_takes_its_caption_and_loses_no_cell():
    blocks = parse("Table: Levels\n\n| a | b |\n|---|--:|\n| 1 |\n| 2 | 3 | 4 |\n\n## Next")
    assert blocks == [Table("Levels", ["a", "b"], [["1", ""], ["2", "3 | 4"]]), Heading("Next", 2)]


@pytest.mark.parametrize(
    "address", ["site photos/_wall (1).png", r"site photos\_wall (1).png", "site%20photos/_wall%20(1).png"]
)
def test_a_picture_named_as_windows_names_it(address):
    assert parse(f'![The wall]({address} "title")') == [Picture("The wall", b"site photos/_wall (1).png")]


@given(
    st.lists(st.sampled_from(["- ", "1. ", "> ", "# ", "  ", "", "**", "| "]), max_size=4), st.integers(0, 3)
)
def test_no_word_is_lost(marks, gap):
    text = ("\n" * gap + "\n").join(f"{''.join(marks[:n])}word{n}" for n in range(5))
    assert [n for n in range(5) if f"word{n}" not in repr(parse(text))] == []
