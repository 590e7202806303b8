import re
from html import escape, unescape

import docx
import pytest
from PIL import Image

import geofia
from geofia.guideline.contents import SECTIONS
from geofia.outputs import advice
from geofia.rendering.document import Blank, Heading, Paragraph, Picture, Table
from tests.outputs import studies
from tests.outputs.studies import DRY, NAMES, SCENARIOS
from tests.valley import house, line


def word_text(folder):
    body = docx.Document(folder / "report.docx").element.body
    return "\n".join(
        "".join(run.text or "" for run in paragraph.xpath(".//w:t")) for paragraph in body.xpath("//w:p")
    )


def page_text(folder):
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", (folder / "report.html").read_text(encoding="utf-8"))
    return unescape(re.sub(r"<[^>]*>", "", page))


@pytest.mark.parametrize("read", [word_text, page_text])
def test_both_forms_carry_the_result_warnings_and_checksums(sample, sample_results, read):
    text = read(sample_results)
    at_risk = sample.places.query("status == 'at_risk' and population > 0")
    wanted = [
        *(warning.message for warning in sample.warnings),
        *(file.sha256 for file in sample.detail.inputs),
    ]
    wanted += [*at_risk["id"], *sample.places["exclusion"].dropna(), "GeoFIA does not certify or sign"]
    assert [part for part in wanted if part not in text] == []
    assert sample.headline in text
    assert [each.code for each in sample.warnings if "_" in each.code and each.code in text] == []
    chapters = ["Introduction", "Characteristics", "Data", "Dam failure scenarios", "Flooding assessment"]
    positions = [list(re.finditer(rf"\d +{chapter}\n", text))[-1].start() for chapter in chapters]
    assert positions == sorted(positions)


@pytest.mark.parametrize("read", [word_text, page_text])
def test_names_stay_text(awkward_results, read):
    text = read(awkward_results)
    assert [name for name in (*NAMES, *SCENARIOS, "<i>owner</i> &") if name not in text] == []
    assert escape(NAMES[1]) not in text


def test_an_incomplete_result_is_never_called_not_referable(valley, report):
    valley.places([house(1)], type=["school"])
    valley.tables["uncertainty"] = {"samples": 20}
    text = report(valley.scenario(11).assess()).text
    assert "at least 0" in text
    assert "Undetermined" in text
    assert "not referable" not in text
    assert "No failure impact rating" not in text


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        (studies.nobody_wet, "the dam may be referable"),
        (studies.no_terrain, "takes the model's greatest depth"),
        (studies.in_degrees, "WGS 84 (EPSG:4326)"),
    ],
)
def test_a_bare_study_gives_every_output(valley, tmp_path, study, expected):
    geofia.write_results(study(valley).assess(), tmp_path / "out")
    text = word_text(tmp_path / "out")
    assert expected in text
    assert "Road users were not assessed" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)
    assert sum(path.stat().st_size for path in (tmp_path / "out").rglob("*")) < 1_500_000


def test_advice_in_plain_words(valley):
    valley.places([house(1), house(3), house(5)])
    assessment = valley.scenario([10.35] * 2 + [10.2] * 4 + [DRY] * 6).assess()
    assert advice.margin_words(assessment).endswith(
        "clear 1 place (2.8 people) or to add 2 places (5.6 people)."
    )
    assert advice.sensitivity_words(assessment) == (
        "The rating changes in 2 of 7 sensitivity tests. It would be “No failure impact rating” "
        "with plinths 0.15 m higher or with plinths 0.3 m higher."
    )
    assert [count[2:] for count in advice.hazard_counts(assessment)][:3] == [(2, 5.6), (1, 2.8), (0, 0)]


@pytest.mark.parametrize("read", [word_text, page_text])
def test_the_certification_has_every_point_and_no_signature(sample_results, read):
    text = read(sample_results)
    points = (
        *(
            "in accordance with the Guideline",
            "false or misleading",
            "employee of the owner",
            "employee of the operator",
        ),
        *(
            "sufficient points of impact",
            "sufficiently accurate",
            "reasonable estimate",
            "accuracy of the modelling",
        ),
        *("extent of the failure impact zone", "RPEQ registration number", "Postal address", "Email address"),
    )
    assert [point for point in points if point not in text] == []
    assert re.search(r"Signature\s*Date\s*Name\s*RPEQ", text)


def test_the_engineers_words_and_template_reach_both_forms(valley, cli):
    assert cli("report-text", valley.folder).exit_code == 0
    start = (valley.folder / "report.md").read_text(encoding="utf-8")
    own = "We **went** <script>x</script>\n\n- one\n\n|a|\n|-|\n|cell|\n\n![The wall](wall.png)"
    text = (
        start.replace(f"Engineer to complete: {SECTIONS['Site inspection'].prompt}", own)
        + "# Wombats\nBurrows"
    )
    (valley.folder / "report.md").write_text(text, encoding="utf-8")
    again = cli("report-text", valley.study)
    assert (again.exit_code, (valley.folder / "report.md").read_text(encoding="utf-8")) == (2, text)
    Image.new("RGB", (40, 30), "red").save(valley.folder / "wall.png")
    firm = docx.Document()
    firm.sections[0].header.paragraphs[0].text = "Firm {{reference}}"
    firm.save(valley.folder / "firm.docx")
    valley.tables["report"] = {"text": "report.md", "template": "firm.docx", "reference": "J1"}
    assessment, out = valley.scenario(11).assess(), valley.folder / "out"
    assert {"report.md", "wall.png", "firm.docx"} <= {file.path for file in assessment.detail.inputs}
    geofia.write_results(assessment, out, "report")
    assert docx.Document(out / "report.docx").sections[0].header.paragraphs[0].text == "Firm J1"
    for found in (word_text(out), page_text(out)):
        assert re.search(
            r"Site inspection\s+We went <script>x</script>\s+one\s+a\s*cell\s+Figure 2. The wall", found
        )
        assert re.search(r"Wombats\s+Burrows", found)
        assert SECTIONS["Site inspection"].prompt not in found
        assert found.count(SECTIONS["Geography"].prompt) == 1


def test_check_finds_a_missing_text_and_template(valley, cli):
    valley.tables["report"] = {"text": "gone.md", "template": "gone.docx"}
    checked = cli("check", valley.scenario(11).study)
    assert checked.exit_code == 2
    assert "report.text" in checked.stderr and "report.template" in checked.stderr


def test_words_under_any_section_are_printed_once(valley, report):
    text = "".join(f"# {name}\nWords {number}.\n" for number, name in enumerate(SECTIONS))
    (valley.folder / "report.md").write_text(text, encoding="utf-8")
    valley.tables["report"] = {"text": "report.md"}
    blocks = report(valley.scenario(11).assess()).blocks
    assert {blocks.count(Paragraph(f"Words {number}.")) for number in range(len(SECTIONS))} == {1}
    assert [block for block in blocks if isinstance(block, Blank)] == []


@pytest.mark.parametrize(
    ("kind", "aadt", "expected"),
    [
        ("house", None, ["at least 2.8", "2.8", "at least 0"]),
        ("school", 96, ["at least 1", "at least 0", "1"]),
    ],
)
def test_a_part_of_the_par_that_could_not_be_counted_says_so(valley, report, kind, aadt, expected):
    valley.places([house(1)], type=[kind])
    valley.roads([line(0.5, 5.5)], name=["Ford"], aadt=[aadt])
    assert report(valley.scenario(11).assess()).rows("People in each scenario")[0][1:4] == expected


def test_empty_sheds_are_not_places_of_occupation(valley, report):
    valley.places([house(1), house(3), house(5)], type=["house", "shed", "shed"], id=["home", "a", "b"])
    found = report(valley.scenario(11).assess())
    assert "2.8 in 1 place of occupation" in found.text
    assert [row[0] for row in found.rows("Places at risk")] == ["home"]
    assert found.rows("All places by status")[0][:4] == ["At risk", "1", "2.8", "2"]


def test_an_exempt_dam_is_never_called_referable(valley, report):
    valley.tables["dam"] = {"height": 12, "capacity_ml": 2000, "hazardous_waste": True}
    text = report(valley.scenario(11, dams_downstream=["Lower Dam"]).assess()).text
    assert set(re.findall(r"\w+ \w+ referable", text)) == {"cannot be referable"}


def test_table_7_and_dams_in_series(valley, report):
    valley.scenario(11, name="Sunny").scenario(11, 10.1, name="Both", dams_downstream=["Lower Dam"])
    found = report(valley.scenario(11, 10.2, name="Crest", kind="crest_flood").assess())
    modelled = ["Sunny", "Crest", "Not needed", "Not modelled", "Not modelled", "Both", "Not modelled"]
    assert [row[2] for row in found.rows("The failure cases")] == modelled
    assert Blank(SECTIONS["Failure cases"].prompt) in found.blocks
    assert "each of these dams is referable: Valley; Lower Dam" in found.text


def test_overrides_and_exclusions_with_their_reasons(valley, report):
    valley.places(
        [house(1), house(3), house(5)],
        id=["few", "high", "owner"],
        population=[1, None, None],
        plinth=[None, 11, None],
        exclude=["", "", "The owner's"],
        reason=["Lives alone", "", ""],
    )
    found = report(valley.scenario(11).assess())
    assert [[row[0], *row[4:]] for row in found.rows("Overrides")] == [
        ["high", "−2.8", "No reason given"],
        ["few", "−1.8", "Lives alone"],
    ]
    assert found.rows("Excluded places") == [["The owner's", "1", "2.8", "2.8", "owner"]]


@pytest.mark.parametrize(
    "sizes", [({"flow": 100}, {"flow": 900}), ({"aep": 0.01}, {"aep": 0.0001}), ({}, {})]
)
def test_a_missed_flood_is_named_with_its_level(valley, report, sizes):
    valley.places([house(1)], plinth=[11], population=[300])
    found = report(valley.scenario(11.2, 10.2, **sizes[0]).scenario(13, 12, **sizes[1]).assess())
    assert "about 300" in found.text and "aim for a level of" in found.text
    assert "not referable" not in found.text
    caption = "PAR against the size of the flood" if sizes[0] else "PAR in each flood"
    assert caption in [block.caption for block in found.blocks if isinstance(block, Picture)]


def test_each_flood_is_shown_by_its_critical_scenario(valley, report):
    valley.places([house(1), house(3)], plinth=[10, 11])
    before, low, high = (valley.run(level=level) for level in (10.1, 11, 12))
    for number in range(40):
        valley.scenario(high if number == 7 else low, before, flood=f"Flood {number % 2}")
    found = report(valley.assess())
    shown = [row[:2] for row in found.rows("People in the critical scenario of each flood")]
    assert shown == [["Scenario 1", "2.8"], ["Scenario 8 (critical)", "5.6"]]
    assert len(found.rows("People in the other scenarios")) == 38
    assert found.text.count("'Scenario 40'") == 1


def test_a_long_table_is_cut_and_says_so(valley, report):
    valley.places([house(1).centroid] * 250)
    found = report(valley.scenario(11).assess())
    assert len(found.rows("Places at risk")) == 200
    assert "the first 200 of 250" in found.table("Places at risk").caption
    assert Heading("Roads at risk", 2) not in found.blocks


def test_columns_of_numbers_are_found():
    rows = [["a", "at least 1,200.5", "–", ""], ["2", "<1%", "3 (2 to 4)", ""]]
    assert Table("", ["a", "b", "c", "d"], rows).numeric == [False, True, True, False]
