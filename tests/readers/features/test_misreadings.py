"""Ordinary files that could be misread in silence. Each gives the right value, a warning, or a refusal."""

import json

import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia.errors import InputError
from geofia.guideline.exclusions import exclusion_reasons
from geofia.readers.features import read_places, read_roads
from geofia.readers.features.columns.directions import BOTH, UNKNOWN, direction_of
from geofia.study.layers import Buildings, Roads
from geofia.study.model import Settings
from tests.valley import NORTH, WEST, box, codes, house, line

SETTINGS = Settings(crs="EPSG:28356")
ROAD = "name,x,y\nMill Road,500010,7000000\n"
PLACES = "id,type,x,y\nB1,hospital,500010,7000000\nB2,house,500030,7000000\n"


def saved(path, content, change=lambda sheet: None):
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
        return path
    book = openpyxl.Workbook()
    for row in content:
        book.active.append(row)
    change(book.active)
    book.save(path := path.with_suffix(".xlsx"))
    return path


@pytest.fixture
def counts(tmp_path):
    return lambda *table: read_roads(
        Roads(path=saved(tmp_path / "r.csv", ROAD), counts=saved(tmp_path / "c.csv", *table)), SETTINGS
    )


@pytest.fixture
def survey(tmp_path):
    return lambda *table, **keys: read_places(
        Buildings(path=saved(tmp_path / "b.csv", PLACES), survey=saved(tmp_path / "s.csv", *table), **keys),
        SETTINGS,
    )


@pytest.mark.parametrize(
    ("texts", "way"),
    [
        ("N|NB|N/B|north|Northbound|north-bound|Nth Bnd", "n"),
        ("SW|South West Bound", "sw"),
        ("WITH GAZETTAL|G|1", "with"),
        ("|Both|BOTH DIRECTIONS|2-way|N/S|NB+SB|EB/WB|East & West|NS|Total", BOTH),
        ("sideways|X|3", UNKNOWN),
    ],
)
def test_directions(texts, way):
    assert {text: direction_of(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), way)


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("name,Travel Dir,aadt\nMill Rd,Northbound,600\nMill Rd,Southbound,600\n", "aadt", 1200),
        ("name,lane,aadt\nMill Rd,N/B,600\nMill Rd,S/B,700\n", "aadt", 1300),
        ("name,AADT 2004,AADT 2024\nMill Rd,200,1300\n", "aadt", 1300),
        ("name,aadt,hazard_minutes\n,vpd,hours\nMill Rd,9,2\n", "hazard_minutes", 120),
        ("name,AADT (000s)\nMill Rd,1.2\n", "aadt", 1200),
        ("name,Deck level (ft)\nMill Rd,10\n", "deck_level", 3.048),
    ],
)
def test_counts_as_they_are_stated(counts, table, column, value):
    assert counts(table).frame[column].tolist() == pytest.approx([value])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,AADT (vph)\nMill Rd,100\n", "the unit 'vph' is not understood"),
        ("name,hazard_minutes (h)\n,(min)\nMill Rd,1\n", "the unit 'h' with"),
        ("name,aadt,\nMill Rd,1,200\n", "row 2"),
    ],
)
def test_counts_that_are_not_understood(counts, table, cause):
    with pytest.raises(InputError, match=cause):
        counts(table)


def test_merged_cells(counts):
    rows = [["name", "direction", "aadt"], ["Mill Road", "NB", 600], [None, "SB", 700]]
    assert counts(rows, lambda sheet: sheet.merge_cells("A2:A3")).frame["aadt"][0] == 1300
    with pytest.raises(InputError, match="for each or for all"):
        counts(rows, lambda sheet: (sheet.merge_cells("A2:A3"), sheet.merge_cells("C2:C3")))


def test_a_far_formatted_cell_costs_nothing(survey):
    def format_far(sheet):
        for row in range(1, 500):
            sheet.cell(row, 16384).number_format = "0.0"

    assert survey([["id", "count"], ["B1", 3]], format_far).frame["count"][0] == 3


def hide(sheet):
    sheet.row_dimensions[2].hidden = True


def second_sheet(sheet):
    other = sheet.parent.create_sheet("South")
    other.append(["B2", 200])


@pytest.mark.parametrize(
    ("table", "code", "weight"),
    [
        (("id,plinth,No. of people\nB1,9,120\n",), "column_unused", "open"),
        (("id,population\nH1,200\n",), "survey_unmatched", "open"),
        (("id,population\nB1,3\nB1,3\n",), "rows_repeated", "rating"),
        (("id,population\nB1,3\nB2,n/a\n",), "read_as_blank", "rating"),
        (("id,exclude\nB1,#N/A\n",), "exclude_unclear", "rating"),
        (([["id", "plinth"], ["B1", 9], ["B2", 9]], hide), "cells_hidden", "rating"),
        (([["id", "population"], ["B1", 9]], second_sheet), "sheet_unused", "open"),
    ],
)
def test_what_a_survey_leaves_in_doubt(survey, table, code, weight):
    assert [(each.code, each.weight) for each in survey(*table).warnings] == [(code, weight)]


def test_a_survey_is_accounted_for(survey):
    read = survey(
        "Visit 2\nid,type,count,Occupants\nB1,n/a,60,1\nB9,shed,,\nB2,,,\n", columns={"population": ""}
    )
    assert (read.frame["type"].tolist(), codes(read)) == (["hospital", "house"], {"survey_unmatched"})
    assert read.account[-1].words == (
        "s.csv: 4 rows read, 1 used; 1 above the header; 1 matched no place; 1 with nothing filled in."
    )


def test_flats_that_share_an_id_are_not_repeats(survey):
    with pytest.raises(InputError, match=r"'B1' has its numbers in several rows .* differ in 'unit'"):
        survey("id,unit,population\nB1,1,3\nB1,2,3\n")


@pytest.mark.parametrize(
    ("texts", "excluded"),
    [
        ("No|no - let|Include|Included|do not exclude|Not excluded|#N/A|#REF!|tbc|owner?|0|2", False),
        ("Owner's house|No longer occupied|Included in the dam's lot|yes|1|x|Nobody lives here", True),
    ],
)
def test_words_in_exclude(texts, excluded):
    typed = pd.Series(texts.split("|"))
    assert typed[(exclusion_reasons(typed) != "") != excluded].tolist() == []


def test_a_position_of_0_0_is_unknown(valley):
    valley.places([shapely.Point(0, 0), house(11)])
    found = valley.banks([True] + [False] * 11).scenario([11] + [float("nan")] * 11).assess()
    assert {"position_unknown", "no_geometry"} <= codes(found) and not found.complete


def test_an_outline_that_could_not_be_a_building(valley):
    def sliver(metres):
        return shapely.Polygon(
            [(WEST + 12, NORTH - 12), (WEST + 18, NORTH - 12), (WEST + metres, NORTH - 18)]
        )

    valley.places([sliver(1500)])
    assert "outline_too_large" in codes(valley.scenario(11).assess())
    valley.places([sliver(60_000)], id=["B2"])
    with pytest.raises(InputError, match="B2 is too large to be one place: 60 km"):
        valley.assess()


@pytest.mark.parametrize(
    ("parts", "count", "warned", "complete"),
    [((1, 3), None, True, False), ((1, 3), 2, True, True), ((1, 1.65), None, False, True)],
)
def test_several_houses_as_one_place(valley, parts, count, warned, complete):
    valley.places([shapely.MultiPolygon([house(at) for at in parts])], count=[count])
    found = valley.scenario(11).assess()
    assert ("several_parts" in codes(found), found.complete) == (warned, complete)


def test_a_drawings_labels_are_not_places(tmp_path):
    outline = "0\nLWPOLYLINE\n100\nAcDbPolyline\n90\n3\n70\n1\n10\n0\n20\n0\n10\n9\n20\n0\n10\n9\n20\n9\n"
    text = "0\nTEXT\n100\nAcDbText\n10\n12\n20\n1\n40\n1\n1\n14\n"
    drawing = saved(tmp_path / "a.dxf", f"0\nSECTION\n2\nENTITIES\n{outline}{text}0\nENDSEC\n0\nEOF\n")
    read = read_places(Buildings(path=drawing), SETTINGS)
    assert (len(read.frame), codes(read)) == (1, {"labels_left_out"})


def test_a_download_that_was_cut_short(valley):
    file = valley.folder / "places.geojson"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"exceededTransferLimit": True}))
    found = valley.scenario(11).assess()
    assert "download_cut_short" in codes(found) and not found.complete


def test_a_dbf_with_fewer_rows_than_shapes(valley):
    valley.layer("short.shp", [house(1)], id=["a"])
    valley.tables["buildings"]["path"] = valley.layer("b.shp", [house(1), house(3)], id=["a", "b"])
    (valley.folder / "short.dbf").replace(valley.folder / "b.dbf")
    with pytest.raises(InputError, match=r"\.dbf"):
        valley.scenario(11).assess()


def across(column):
    return shapely.LineString([(WEST + 10 * column, NORTH - 15), (WEST + 10 * column, NORTH - 28)])


@pytest.mark.parametrize(
    ("lines", "columns", "par"),
    [
        ([line(1, 2), line(2, 3)], {"name": ["Creek Road", "CREEK RD"]}, 10),
        ([line(1, 2), line(3, 2), line(3, 4)], {}, 10),
        ([line(1, 2), line(5, 6)], {"name": ["Unnamed Road", "Unnamed Road"]}, 20),
        ([line(1, 2), line(2, 3), line(3, 4)], {"name": ["Creek Road", None, "Creek Road"]}, 10),
        ([line(1, 2), line(2, 3), across(2)], {}, 20),
        ([line(1, 2), line(1, 2, row=0.5)], {"name": ["Hwy"] * 2, "direction": ["EB", "WB"]}, 20),
        (
            [line(1, 2), line(5, 6)],
            {"name": ["Lane", "Walk"], "class": ["Local", "Walkway"], "aadt": [960, None]},
            10,
        ),
    ],
)
def test_one_identity_for_a_road(valley, lines, columns, par):
    """960 vehicles a day for 15 minutes are 10 people."""
    valley.roads(lines, **{"aadt": [960] * len(lines)} | columns)
    found = valley.scenario(11).assess()
    assert (found.scenarios["par_roads"][0], found.complete) == (par, True)


@pytest.mark.parametrize(("row", "warned"), [(0.6, False), (1.3, True)])
def test_a_count_belongs_to_the_road_beside_it(valley, row, warned):
    valley.roads([line(1, 9, row=0.5), line(1, 9, row=2.5)], name=["North", "South"], aadt=[None, 0.0])
    sites = [line(5, 6, row=row).centroid, box(90, 90, 91, 91).centroid]
    valley.tables["roads"]["counts"] = valley.layer("sites.gpkg", sites, AADT=[960, 9000])
    found = valley.scenario(11).assess()
    assert (found.scenarios["par_roads"][0], "counts_by_position" in codes(found)) == (10, warned)


CELLS = st.sampled_from(
    ["id", "name", "aadt", "dir", "B1", "Mill Rd", "1,200", "1e999", "-1", "NB", '"', "(ft)", "", "\0"]
)
TABLES = st.lists(st.lists(CELLS | st.text(max_size=4), max_size=5), max_size=5)


@settings(max_examples=120)
@given(TABLES, st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16"]))
def test_any_table_gives_a_result_or_an_input_error(tmp_path_factory, rows, separator, encoding):
    folder = tmp_path_factory.mktemp("fuzz")
    for header, read, spec in (
        (
            "id,population,plinth",
            read_places,
            Buildings(path=saved(folder / "b.csv", PLACES), survey=folder / "t.csv"),
        ),
        ("name,aadt,dir", read_roads, Roads(path=saved(folder / "r.csv", ROAD), counts=folder / "t.csv")),
    ):
        text = "\n".join(map(separator.join, [header.split(","), *rows]))
        (folder / "t.csv").write_bytes(text.encode(encoding))
        try:
            assert len(read(spec, SETTINGS).frame)
        except InputError as error:
            assert "t.csv" in str(error)
