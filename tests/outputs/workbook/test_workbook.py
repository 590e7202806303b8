"""LibreOffice recalculates each workbook from its formulas alone; an edit must give what a rerun gives."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

import geofia
from geofia.outputs.workbook import write as workbook
from tests.outputs import studies
from tests.outputs.studies import DRY, NAMES
from tests.valley import Valley, house, line

COLUMNS = {"population": "C", "plinth": "D", "source": "E", "exclude": "F"}


def street(valley, **columns):
    """Ground at 10 m. In the flood: at risk, low hazard, small rise, already flooded and shallow."""
    valley.places([house(column) for column in (1, 3, 5, 7, 9)], id=list("abcde"), **columns)
    failure = {"level": np.repeat([10.6, 10.4, 10.45, 11.5, 10.2, DRY], 2), "dv": 0.1}
    return valley.scenario(failure, [DRY] * 5 + [10.2, DRY, 10.3] + [DRY] * 4, aep=0.01)


def hillside(valley, **columns):
    """A sheet of water 0.1 m deep on a slope, which only the slope guard clears."""
    ground = 10 + np.arange(12) * 0.5
    valley.tables["terrain"]["path"] = valley.grid(ground)
    valley.places([house(3).union(house(4)).envelope], id=["a"], **columns)
    return valley.scenario(ground + 0.1)


def without_terrain(valley, **columns):
    del valley.tables["terrain"]
    valley.places([house(1), house(3)], id=["a", "b"], plinth_offset=[0, 0.5], **columns)
    return valley.scenario({"level": 10.6, "depth": 0.6}).scenario({"depth": 0.6})


def school(valley, **columns):
    valley.places([house(1)], id=["a"], type=["school"], **columns)
    return valley.scenario(10.25)


def village(valley, flood=False, **columns):
    valley.places([house(column) for column in (1, 3, 5, 7, 9)], id=list("abcde"), **columns)
    return valley.scenario([10.6] * 11 + [DRY], [10.1] * 11 + [DRY] if flood else None)


SEEDS = range(12)


def drawn(seed):
    """A village of places of every kind, and edits to some of them."""
    random = np.random.default_rng(seed)

    def some(*values):
        return [values[at] for at in random.integers(len(values), size=5)]

    given = {"type": some("house", "shed", "shed", "", "school"), "flood": seed % 3 == 0}
    edits = {
        "population": some(None, None, 0.5, 1.2, 150 * (seed % 4 == 0) or 0.1),
        "plinth": some(None, None, 9.7, 10.4, 10.4),
        "exclude": some(None, None, None, "owner", "No - let"),
    }
    return given, edits


# A study, the edits to its places, and its PAR afterwards.
EDITS = {
    "raised": (street, {"plinth": [10.101, None, None, None, None]}, 0),
    "lowered": (street, {"plinth": [10.1, 9.9, None, 10.001, 9.7]}, 11.2),
    "people": (street, {"population": [100.001, None, None, None, None]}, 100.001),
    "excluded": (
        street,
        {"exclude": ["owner", "No", None, None, None], "plinth": [None, 9.9, None, None, None]},
        2.8,
    ),
    "unguarded": (hillside, {"plinth": [11.51]}, 2.8),
    "model": (without_terrain, {"plinth": [10.3, 10.0]}, 5.6),
    "incomplete": (school, {"plinth": [9.9]}, 0),
    "completed": (school, {"plinth": [9.9], "population": [1.5]}, 1.5),
}


def saved(assessment, folder, name, edit=None):
    """The workbook as written, and a copy with no stored values."""
    (folder / name).mkdir(exist_ok=True)
    workbook.write(assessment, folder / name)
    book = openpyxl.load_workbook(folder / name / "assessment.xlsx")
    if edit:
        edit(book)
    book.save(folder / f"{name}.xlsx")


def typing(edits):
    def edit(book):
        for column, values in edits.items():
            for row, value in enumerate(values, 5):
                if value is not None:
                    book["Places"][f"{COLUMNS[column]}{row}"] = value

    return edit


def swap_places(book):
    for first, second in zip(book["Places"][5], book["Places"][9], strict=True):
        if first.data_type != "f":
            first.value, second.value = second.value, first.value


def recalculate(folder):
    program = shutil.which("soffice")
    if not program:
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "live"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True)


@pytest.fixture(scope="module")
def books(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")

    def made(study, name, **columns):
        return study(Valley(folder / "studies" / name), **columns)

    saved(sample, folder, "sample")
    for study in (studies.awkward, studies.nobody_wet, street, hillside, without_terrain):
        saved(made(study, study.__name__).assess(), folder, study.__name__)
    for name, (study, edits, _) in EDITS.items():
        saved(made(study, name).assess(), folder, name, typing(edits))
    saved(made(hillside, "confirmed").assess(), folder, "confirmed", typing({"source": ["surveyed"]}))
    saved(made(street, "sorted", population=[1, 2, 3, 4, 5]).assess(), folder, "sorted", swap_places)
    for seed in SEEDS:
        given, edits = drawn(seed)
        saved(made(village, f"drawn{seed}", **given).assess(), folder, f"drawn{seed}", typing(edits))
    road = made(school, "road", population=[2.8], plinth=[9.9])
    road.tables["scenario"][0]["failure"]["level"] = road.grid(10.5)
    road.roads([line(0.5, 1.5)], name=["Ford"], aadt=[None])
    saved(road.assess(), folder, "uncounted")
    saved(road.assess(), folder, "counted", lambda book: book["Roads"].cell(5, 5, 960))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook, "MOST_ROWS", 60)
        saved(sample, folder, "capped")
    recalculate(folder)
    return folder


def live(folder, name):
    return openpyxl.load_workbook(folder / "live" / f"{name}.xlsx", data_only=True)


def result(book):
    par, rating, _, low, high = (cell.value for cell in book["Summary"]["B"][3:8])
    return par, rating, low, None if high == "open" else high


def assert_no_surer(book, rerun):
    par, rating, low, high = result(book)
    assert (par, low) == pytest.approx((rerun.par, rerun.range.par_low))
    assert high is None or (rerun.complete and high >= rerun.range.par_high)
    assert rating in (rerun.detail.rating_words, "Undetermined", "At least Category 1")


@pytest.mark.parametrize("seed", SEEDS)
def test_random_edits_agree_with_a_rerun(books, seed, valley):
    given, edits = drawn(seed)
    rerun, book = village(valley, **given, **edits).assess(), live(books, f"drawn{seed}")
    assert_no_surer(book, rerun)
    if not given["flood"]:
        assert result(book)[1:] == (rerun.detail.rating_words, rerun.range.par_low, rerun.range.par_high)


def assert_stored_values_are_live(folder, name):
    stored, fresh = (
        openpyxl.load_workbook(folder / name / "assessment.xlsx", data_only=True),
        live(folder, name),
    )
    for sheet in stored:
        for row in sheet.iter_rows():
            for cell in row:
                expected = (
                    pytest.approx(cell.value, abs=5.1e-4) if isinstance(cell.value, float) else cell.value
                )
                assert fresh[sheet.title][cell.coordinate].value == expected, (
                    f"{sheet.title}!{cell.coordinate}"
                )


@pytest.mark.parametrize(
    "name",
    ["sample", "capped", "awkward", "nobody_wet", "street", "hillside", "without_terrain", "uncounted"],
)
def test_every_formula_recalculates_to_its_stored_value(books, name):
    assert_stored_values_are_live(books, name)


def test_the_thresholds_case_recalculates(shared, tmp_path):
    assessment = geofia.assess(geofia.load_study(shared / "cases/thresholds/study.toml"))
    saved(assessment, tmp_path, "thresholds")
    recalculate(tmp_path)
    assert_stored_values_are_live(tmp_path, "thresholds")
    assert live(tmp_path, "thresholds")["Summary"]["B4"].value == pytest.approx(assessment.par)


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_gives_what_a_rerun_gives(books, name, valley):
    study, edits, par = EDITS[name]
    rerun, book = study(valley, **edits).assess(), live(books, name)
    assert book["Summary"]["B4"].value == pytest.approx(par) == rerun.par
    assert_no_surer(book, rerun)
    if study is not street:  # There an edit may make a missed flood, which only a run can estimate.
        assert result(book)[1:] == (rerun.detail.rating_words, rerun.range.par_low, rerun.range.par_high)
    for scenario, rows in rerun.place_results.groupby("scenario"):
        assert [cell.value for cell in book[scenario]["B"][5:]] == list(rows["status"])


def test_confirming_a_plinth_drops_the_slope_guard(books):
    assert [live(books, name)["Summary"]["B4"].value for name in ("hillside", "confirmed")] == [0, 2.8]
    assert live(books, "confirmed")["Summary"]["B10"].value.startswith("Edits have changed")


def test_sorting_the_places_changes_nothing(books):
    rows = list(live(books, "sorted")["Scenario 1"].values)[5:]
    assert [(row[0], row[3], row[-1]) for row in rows] == [
        ("a", 1, 5),
        ("b", 2, 2),
        ("c", 3, 3),
        ("d", 4, 4),
        ("e", 5, 1),
    ]


def test_a_traffic_count_completes_the_result(books):
    before, after = (live(books, name)["Summary"] for name in ("uncounted", "counted"))
    assert (before["B4"].value, before["B5"].value) == (2.8, "At least Category 1")
    assert (after["B4"].value, after["B5"].value) == (12.8, "Category 1")  # 2.8 + 960 x 15 / 1440


def test_a_capped_workbook_keeps_the_total_and_says_so(books, sample):
    book = live(books, "capped")
    assert sum(book[name].max_row - 5 for name in sample.scenarios["name"]) <= 60
    assert book["Summary"]["B4"].value == pytest.approx(sample.par)
    assert any("nearest to a threshold have rows" in str(cell.value) for cell in book["Summary"]["A"])


def test_names_stay_text(awkward_results):
    book = openpyxl.load_workbook(awkward_results / "assessment.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Places"]["A"][4:]] == [
        (name, "s") for name in NAMES
    ]
    assert (book["Summary"]["A15"].value, book["Summary"]["A15"].data_type) == ("=1+1", "s")
    assert "Summary_2" in book.sheetnames
