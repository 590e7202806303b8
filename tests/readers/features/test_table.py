import openpyxl
import pytest
import xlsxwriter

from geofia.errors import InputError
from geofia.readers.features import read_places
from geofia.study.layers import Buildings
from geofia.study.model import Settings

CLEAN = (
    "id,type,population,plinth,x,y\n007,house,1200,10.25,500010.5,6999990\n008,Café,3,11.5,500030,6999990\n"
)
EXPECTED = [["007", "house", 1200, 10.25, 500010.5], ["008", "Café", 3, 11.5, 500030]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(path, crs="EPSG:28356", **keys):
    return read_places(Buildings(path=path, **keys), Settings(crs=crs))


def rows(places):
    frame = places.frame
    return frame[["id", "type", "population", "plinth"]].assign(x=frame.geometry.x).to_numpy().tolist()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="places.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("500010.5", '"500,010.5"'),
    "title": "Survey, Example Creek; 2024\n\n" + CLEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "capitals": CLEAN.replace(
        "id,type,population,plinth,x,y", "ID, Type,POPULATION ,Plinth,Easting,Northing"
    ),
    "blank rows": CLEAN.replace("\n008", "\n,,,,,\n\n  \n008") + ",,,,,\n",
    "units and total": CLEAN.replace("\n007", "\n,,,m AHD,m,m\n007") + "Total,,1203,,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_however_it_was_saved(saved, form):
    assert rows(read(saved(FORMS[form]))) == EXPECTED


def test_assumptions_are_warned_of(saved):
    assert [warning.code for warning in read(saved(FORMS["code page"])).warnings] == ["encoding_assumed"]
    assert [(n.code, n.count) for n in read(saved(FORMS["units and total"])).warnings] == [("row_skipped", 2)]
    assert not read(saved(CLEAN)).warnings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (CLEAN.split("\n")[0], "no rows below its header"),
        (CLEAN.replace("1200", "1,200"), "row 2 has 7 cells but the header has 6"),
        (CLEAN.replace("house", '"house'), "row 2 opens a quote"),
        (CLEAN.replace("type", "plinth"), "two columns named 'plinth'"),
        (CLEAN.replace("type", "PLINTH"), "both 'plinth' and 'PLINTH'"),
        (CLEAN.replace("x,y", "a,b"), "has no coordinates"),
        ("Title\n\n" + CLEAN.replace(",3,", ",-3,"), "row 5, column 'population': '-3' is negative"),
        (CLEAN.replace("11.5", "-9999"), "row 3, column 'plinth': '-9999' looks like a placeholder"),
        ('id,wkt\n1,"POLYGON ((0 0, 1 1"\n', "row 2, column 'wkt'.* is not WKT"),
        ("lon,lat\n-27.5,153.1\n", "may be swapped"),
        (b"\xd0\xcf\x11\xe0old", "old .xls"),
        (b"PK\x03\x04cut", "damaged"),
    ],
)
def test_a_wrong_table_names_its_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(content))


def test_every_problem_at_once(saved):
    path = saved(CLEAN.replace("1200", "many").replace("11.5", "high"))
    with pytest.raises(InputError) as error:
        read(path, crs=None, columns={"staff": "stafff"})
    causes = ["no coordinate reference system", "'many'", "'high'", "no column 'stafff'"]
    assert all(cause in problem for cause, problem in zip(causes, error.value.problems, strict=True))


def test_where_and_positions(saved):
    path = saved("status;floors;x;y\nOld;1;1;1\nCurrent;2,5;2;2\nCurrent;10;3;3\nCurrent;1;4;4\n")
    assert read(path, where="\"Status\" = 'Current' AND floors > 2").frame["id"].tolist() == ["2", "3"]
    with pytest.raises(InputError, match="no such column: stauts"):
        read(path, where="stauts = 'Old'")


def test_wkt_degrees_and_blank_coordinates(saved):
    places = read(saved('id,WKT\n1,"SRID=7856;POLYGON Z ((0 0 1,4 0 1,4 3 1,0 0 1))"\n2,\n'))
    assert (places.frame.crs.to_epsg(), places.frame.area[0], places.frame.geometry[1]) == (7856, 6, None)
    places = read(saved("Latitude,Longitude\n-27.5,153.1\n,153\n"))
    assert (places.frame.crs.to_epsg(), places.frame.geometry[0].x) == (4326, 153.1)
    assert places.frame.geometry[1] is None
    assert [warning.code for warning in places.warnings] == ["crs_assumed"]


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Surveyed in May")
        book.add_worksheet("Rates").write_row(0, 0, ["Type", "Population"])
        sheet = book.add_worksheet("Places")
        sheet.write(0, 1, "Example Creek")
        sheet.write_row(2, 1, ["ID", "Type", "Population", "Plinth", "X", "Y", "Note"])
        sheet.write(3, 1, 7, book.add_format({"num_format": "000"}))
        sheet.write_row(3, 2, ["house", None, 10.25, 500010.5, 6999990, 4])
        sheet.write_formula(3, 3, "=600*2", value=1200)
        sheet.write_row(5, 1, ["008", "Café", 3, "11,5", 500030, 6999990, "low"])
    places = read(tmp_path / "p.xlsx")
    assert rows(places) == EXPECTED
    assert places.attributes[["Population", "Note"]].to_numpy().tolist() == [[1200, "4"], [3, "low"]]


def test_workbooks_that_are_in_doubt(tmp_path):
    book = openpyxl.Workbook()
    for sheet, people in ((book.active, 2), (book.create_sheet("Later"), "=1+2")):
        sheet.append(["x", "y", "population"])
        sheet.append([1, 2, people])
    book.save(path := tmp_path / "p.xlsx")
    with pytest.raises(InputError, match=r"several sheets.*Sheet, Later"):
        read(path)
    with pytest.raises(InputError, match="C2 is a formula with no saved result"):
        read(path, layer="later")
    assert read(path, layer="Sheet").frame["population"].tolist() == [2]
