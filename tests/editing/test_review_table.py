import pytest

from geofia import assess, load_study
from tests.valley import NORTH, WEST, house


@pytest.fixture
def flooded(valley):
    valley.places([house(1), house(3)], id=["a", "b"])
    return valley.scenario(11)


def par(study):
    return assess(load_study(study)).par


def test_answers_change_the_par_and_can_be_undone(flooded, cli):
    study = flooded.study
    flats = ["--id", "a", "--answer", "type", "flat", "--answer", "count", 4, "--reason", '=Ō, "4"']
    assert cli("review", study, *flats).exit_code == 0
    assert par(study) == pytest.approx(4 * 1.8 + 2.8)
    for column in (6, 8):
        at = (WEST + 10 * column + 5, NORTH - 15)
        cli("review", study, "--layer", "new_place", "--at", *at, "--answer", "type", "house")
    assert par(study) == pytest.approx(4 * 1.8 + 3 * 2.8)
    assert '"\'=Ō, ""4"""' in (flooded.folder / "review.csv").read_text(encoding="utf-8-sig")
    assert cli("review", study, *flats, "--undo").exit_code == 0
    assert cli("review", study, "--layer", "new_place", "--id", "new-2", "--undo").exit_code == 0
    assert par(study) == pytest.approx(3 * 2.8)
    assert cli("review", study, *flats, "--undo").exit_code == 2


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Site visit\r\nID;Plinth;Reason\r\nb;10,9;Café", "cp1252"),
        ('id\tplinth\treason\nb\t10.9\t"two\nlines"\n', "utf-16"),
    ],
)
def test_the_users_own_table_keeps_its_form(flooded, cli, text, encoding):
    table = flooded.folder / "visit.csv"
    table.write_bytes(text.encode(encoding))
    flooded.tables["study"]["review"] = table.name
    done = cli(
        "review", flooded.study, "--id", "a", "--answer", "population", 7.5, "--answer", "plinth", 10.25
    )
    assert done.exit_code == 0, done.stderr
    assert par(flooded.study) == 7.5
    assert text[text.index("\nb") :] in table.read_bytes().decode(encoding)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (("type", "flaat"), "'flat'"),
        (("count", "1,5"), "not a number"),
        (("aadt", "5"), "road"),
        (("c", "5"), "'c'"),
    ],
)
def test_a_wrong_answer_is_not_saved(flooded, cli, answer, said):
    study = flooded.study
    before = study.read_bytes()
    done = cli("review", study, "--id", "a", "--answer", *answer)
    assert (done.exit_code, said in done.stderr) == (2, True)
    assert (study.read_bytes(), (flooded.folder / "review.csv").exists()) == (before, False)


def test_a_table_that_the_study_does_not_name_is_not_adopted(flooded, cli):
    (flooded.folder / "review.csv").write_text("id,exclude\nb,Demolished\n", encoding="utf-8")
    done = cli("review", flooded.study, "--id", "a", "--answer", "type", "house")
    assert (done.exit_code, "does not use it" in done.stderr) == (2, True)
