import io

import pytest
from PIL import Image

from geofia.errors import InputError, Problems
from geofia.guideline.contents import OTHER, SECTIONS
from geofia.readers.report_text import read_report_text, starting_text
from geofia.rendering.document import Blank, Heading, Paragraph
from geofia.study.report import Report


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", key="text"):
        path, problems = tmp_path / "report.md", Problems()
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        found = read_report_text(Report(**{key: path}), problems)
        problems.raise_any()
        return found

    return read


def test_the_starting_file_has_every_prompt_and_changes_nothing(read):
    text = starting_text()
    assert [
        name for name, section in SECTIONS.items() if section.prompt not in text or name not in text
    ] == []
    found = read(text)
    assert (found.sections, found.warnings) == ({}, ())


@pytest.mark.parametrize(
    "heading",
    [
        "# Site inspection",
        "### 4.2 SITE  INSPECTION:",
        "#Site inspection",
        "Site visit\n---",
        "## **Site Inspection**",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_heading_however_it_is_typed_or_saved(read, heading, encoding):
    found = read(f"{heading}\nZoë came.\n".replace("\n", "\r\n"), encoding)
    assert (found.sections, found.warnings) == ({"Site inspection": [Paragraph("Zoë came.")]}, ())


def test_subheadings_a_title_and_a_reminder(read):
    found = read(
        "# Revision B\n## Data\nA\n### Summary\nB\n## Geography\n### Soils\nEngineer to complete: soils"
    )
    assert (found.title, found.warnings) == ("Revision B", ())
    assert found.sections == {
        "Data": [Paragraph("A"), Heading("Summary", 3), Paragraph("B")],
        "Geography": [Heading("Soils", 3), Blank("soils")],
    }


def test_what_names_no_section_is_named_and_kept(read):
    found = read("Stray\n# Intoduction\nA\n# Data\n## Site inspektion\nB")
    assert found.sections[OTHER] == [Paragraph("Stray"), Heading("Intoduction", 3), Paragraph("A")]
    assert found.sections["Data"] == [Heading("Site inspektion", 3), Paragraph("B")]
    assert {warning.code for warning in found.warnings} == {"unknown_heading"}
    before, first, second = (warning.message for warning in found.warnings)
    assert "before the first heading" in before
    assert "“Intoduction”" in first and "Did you mean 'Introduction'?" in first
    assert "Did you mean 'Site inspection'?" in second


def test_a_photograph_is_turned_upright_and_made_smaller(read, tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # Taken on its side.
    Image.new("RGB", (3000, 300)).save(tmp_path / "Wall.JPG", exif=exif)
    found = read("# Data\n![The wall](wall.jpg)")
    (picture,) = found.sections["Data"]
    assert (picture.caption, Image.open(io.BytesIO(picture.png)).size) == ("The wall", (200, 2000))
    assert [file.name.casefold() for file in found.files] == ["report.md", "wall.jpg"]


def test_a_picture_on_the_web_is_named_and_not_shown(read):
    found = read("# Data\n![Logo](https://example.invalid/a.png)")
    assert [warning.code for warning in found.warnings] == ["picture_not_local"]
    assert [type(block) for block in found.sections["Data"]] == [Blank]


def test_every_wrong_picture_is_named_at_once(read):
    with pytest.raises(InputError) as error:
        read("# Data\n![](gone.png) ![](report.md)")
    gone, text = error.value.problems
    assert gone.startswith("report.text") and "gone.png does not exist" in gone
    assert "cannot be read as a picture" in text


@pytest.mark.parametrize(("key", "remedy"), [("text", "not plain text"), ("template", "as a Word file")])
def test_a_file_of_the_wrong_kind(read, key, remedy):
    with pytest.raises(InputError, match=f"report.{key}: .*{remedy}"):
        read(b"PK\x03\x04 not really", key=key)
