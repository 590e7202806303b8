import pytest

from geofia.errors import InputError
from geofia.readers.features import read_places, read_roads
from geofia.study.layers import Buildings, Roads
from geofia.study.model import Settings

SETTINGS = Settings(crs="EPSG:28356")
PLACES = "id,type,population,x,y\n007,house,2,1,1\nB2,,3,2,2\n-4,shed,,3,3\n"
ROADS = "name,aadt,x,y\nMain Road,5,1,1\nMain Road,6,2,2\nLow St,7,3,3\n,8,4,4\n"


@pytest.fixture
def joined(tmp_path):
    def join(layer, table, **keys):
        (path := tmp_path / "layer.csv").write_text(layer)
        (other := tmp_path / "table.csv").write_text(table)
        if layer is ROADS:
            read = read_roads(Roads(path=path, counts=other, **keys), SETTINGS)
        else:
            read = read_places(Buildings(path=path, survey=other, **keys), SETTINGS)
        assert read.files == (path, other)
        return read.frame.fillna(-1), {warning.code: warning for warning in read.warnings}

    return join


def test_filled_cells_win_and_strays_are_reported(joined):
    frame, warnings = joined(
        PLACES, "ID;Type;Population;Plinth\n7;flat;;10,5\nb2;;9;\n99;;1;\n;;4;\n7;flat;;\n"
    )
    assert frame[["id", "type", "population", "plinth"]].to_numpy().tolist() == [
        ["007", "flat", 2, 10.5],
        ["B2", "", 9, -1],
        ["-4", "shed", -1, -1],
    ]
    assert warnings["survey_unmatched"].count == 2
    assert "'99', row 5" in warnings["survey_unmatched"].message


def test_an_exact_id_beats_a_loose_one(joined):
    frame, _ = joined("id,x,y\n07,1,1\n7,2,2\n1.1,3,3\n1.10,4,4\n", "id,staff\n7,1\n1.10,2\n")
    assert frame["staff"].tolist() == [-1, 1, -1, 2]


def test_the_survey_list_goes_straight_back_in(joined):
    header = "rank,id,people_now,x,y,terrain_plinth,p_at_risk,plinth\n"
    rows = "1,B2,3,2,2,9.5,0.5,9.75\n2,'-4,0,3,3,8,0.4,8.25\n3,7,2,1,1,7,0.3,\n"
    frame, warnings = joined(PLACES, header + rows)
    assert frame[["population", "plinth"]].to_numpy().tolist() == [[2, -1], [3, 9.75], [-1, 8.25]]
    assert not warnings


def test_a_mapping_may_name_a_column_of_either_table(joined):
    frame, _ = joined(PLACES.replace("id", "BLD"), "id,RL\nB2,4\n", columns={"id": "bld", "plinth": "rl"})
    assert frame["plinth"].tolist() == [-1, 4, -1]


def test_a_join_by_position_is_warned_of(joined):
    frame, warnings = joined("x,y\n1,1\n2,2\n", "id,staff\n2,5\n")
    assert (frame["staff"].tolist(), list(warnings)) == ([-1, 5], ["survey_by_position"])


@pytest.mark.parametrize(
    ("layer", "table", "cause"),
    [
        (PLACES + "B2,,,4,4\n", "id,staff\nB2,1\n", r"row 2: the id 'B2' fits several places \(B2#1, B2#2\)"),
        (PLACES + "07,,,4,4\n", "id,staff\n7,1\n", "fits several places"),
        (PLACES, "id,staff\n7,1\n007,2\n", r"more than one staff \(row 2, row 3\)"),
        (PLACES, "ref,staff\n7,1\n", "no column 'id' to join by"),
        (PLACES, "id,notes\n7,1\n", "no column to add"),
        (PLACES, "id,staff\n7,-1\n", r"table\.csv, row 2, column 'staff'"),
        (ROADS, "name,dir,aadt\nLow St,N,1\nLow St,S,1\nLow St,E,2\n", "more than two directions"),
        (ROADS, "name,dir,aadt\nLow St,X,2\n", "row 2, column 'dir': 'X' is not a known direction"),
    ],
)
def test_a_doubtful_join_is_refused(joined, layer, table, cause):
    with pytest.raises(InputError, match=cause):
        joined(layer, table)


@pytest.mark.parametrize(
    ("rows", "aadt", "warned"),
    [
        (["1,2024,WITH GAZETTAL,400", "1,2024,AGAINST GAZETTAL,500", "1,2024,BOTH DIRECTIONS,900"], 900, []),
        (["1,2024,NB,400", "1,2024,SB,500"], 900, []),
        (["1,2024,NB,400", "1,2024,SB,500", "1,2024,NB+SB,900"], 900, []),
        (["1,2024,NB,400", "1,2024,SB,500", "1,2024,SB,500"], 900, []),
        (["1,2024,NB,400", "1,2024,SB,500", "2,2024,NB,600", "2,2024,SB,100"], 900, ["counts_several"]),
        (["1,2019,Both,2000", "1,2024,Both,900", "1,2025,Both,"], 900, ["counts_several"]),
        (["1,2024,NB,400"], 400, ["counts_one_way"]),
    ],
)
def test_traffic_is_counted_once_both_ways(joined, rows, aadt, warned):
    table = "ROAD_NAME,SITE_ID,YEAR,TRAVEL_DIRECTION,AADT\n" + "".join(f"MAIN RD,{row}\n" for row in rows)
    frame, warnings = joined(ROADS, table)
    assert (frame["aadt"].tolist(), list(warnings)) == ([aadt, aadt, 7, 8], warned)


def test_other_columns_of_the_counts(joined):
    table = "name,AADT_2024,hazard_minutes,deck_level\nLow Street,,30,4\nHigh St,10,,\n"
    frame, warnings = joined(ROADS, table, columns={"aadt": "AADT_2024"})
    assert frame.loc[2, ["aadt", "hazard_minutes", "deck_level"]].tolist() == [7, 30, 4]
    assert list(warnings) == ["counts_unmatched", "deck_whole_road"]


def test_counts_that_match_nothing(joined):
    frame, warnings = joined(ROADS, "name,aadt\nHigh St,10\n")
    assert (frame["aadt"].tolist(), list(warnings)) == ([5, 6, 7, 8], ["counts_unmatched"])
