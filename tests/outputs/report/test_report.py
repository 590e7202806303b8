import re
from html import escape, unescape

import docx
import pytest

import geofia
from geofia.outputs import advice, bounds
from geofia.outputs.report import write as report
from geofia.rendering.document import Heading, Table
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
    at_risk = sample.places.query("status == 'at_risk'")
    wanted = [
        *(warning.message for warning in sample.warnings),
        *(file.sha256 for file in sample.detail.inputs),
    ]
    wanted += [*at_risk["id"], *sample.places["exclusion"].dropna(), "GeoFIA does not certify or sign"]
    assert [part for part in wanted if part not in text] == []
    chapters = ["Introduction", "Characteristics", "Data", "Dam failure scenarios", "Flooding assessment"]
    positions = [re.search(rf"\d +{chapter}\n", text).start() for chapter in chapters]
    assert positions == sorted(positions)


@pytest.mark.parametrize("read", [word_text, page_text])
def test_names_stay_text(awkward_results, read):
    text = read(awkward_results)
    assert [name for name in (*NAMES, *SCENARIOS, "<i>owner</i> &") if name not in text] == []
    assert escape(NAMES[1]) not in text


@pytest.mark.parametrize("read", [word_text, page_text])
def test_an_incomplete_result_is_never_called_not_referable(valley, tmp_path, read):
    valley.places([house(1)], type=["school"])
    valley.tables["uncertainty"] = {"samples": 20}
    geofia.write_results(valley.scenario(11).assess(), tmp_path / "out", "report")
    text = read(tmp_path / "out")
    assert "at least 0" in text
    assert "Undetermined" in text
    assert "not referable" not in text


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        (studies.nobody_wet, "would a failure of the dam put anyone at risk: the PAR is 0"),
        (studies.no_terrain, "takes the model's greatest depth"),
        (studies.in_degrees, "WGS 84 (EPSG:4326)"),
    ],
)
def test_a_bare_study_gives_every_output(valley, tmp_path, study, expected):
    geofia.write_results(study(valley).assess(), tmp_path / "out")
    text = word_text(tmp_path / "out")
    assert expected in text
    assert "Road users were not assessed" in text
    assert not re.search(r"\b(nan|None|inf)\b(?! \(sunny)", text)
    assert sum(path.stat().st_size for path in (tmp_path / "out").rglob("*")) < 1_500_000


def test_advice_in_plain_words(valley):
    valley.places([house(1), house(3), house(5)])
    assessment = valley.scenario([10.35] * 2 + [10.2] * 4 + [DRY] * 6).assess()
    assert advice.margin_words(assessment).endswith(
        "clear 1 place (2.8 people) or to add 2 places (5.6 people)."
    )
    assert advice.sensitivity_words(assessment) == (
        "The rating changes in 2 of 7 sensitivity tests. It would be “No failure impact rating (not referable)” "
        "with plinths 0.15 m higher or with plinths 0.3 m higher."
    )
    assert [count[2:] for count in advice.hazard_counts(assessment)][:3] == [(2, 5.6), (1, 2.8), (0, 0)]


@pytest.mark.parametrize(
    ("kind", "aadt", "expected"),
    [
        ("house", None, ("2.8", "at least 0")),
        ("school", 96, ("at least 0", "1")),
        ("school", None, ("at least 0", "at least 0")),
    ],
)
def test_a_part_of_the_par_that_could_not_be_counted_says_so(valley, kind, aadt, expected):
    valley.places([house(1)], type=[kind])
    valley.roads([line(0.5, 5.5)], name=["Ford"], aadt=[aadt])
    assert bounds.par_parts(valley.scenario(11).assess(), "Scenario 1") == expected


def test_a_long_table_is_cut_and_says_so(valley):
    valley.places([house(1).centroid] * 250)
    blocks = report.document(valley.scenario(11).assess()).blocks
    (table,) = [
        block for block in blocks if isinstance(block, Table) and block.caption.startswith("Places at risk")
    ]
    assert len(table.rows) == 200
    assert "the first 200 of 250" in table.caption
    assert Heading("Roads at risk", 2) not in blocks


def test_columns_of_numbers_are_found():
    rows = [["a", "at least 1,200.5", "–", ""], ["2", "<1%", "-0.1", ""]]
    assert Table("", ["a", "b", "c", "d"], rows).numeric == [False, True, True, False]
