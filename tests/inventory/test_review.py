import csv

import openpyxl
import pytest
import shapely

from geofia import InputError
from geofia.outputs.forms import write_forms
from tests.inventory.town import HOUSE, MAYBE_HOUSE, SHED, at, garden, home, lot, readings, rectangle, way
from tests.valley import codes


def inside(number):
    return home(number).centroid


def of_review(assessment):
    return {code for code in codes(assessment) if code.startswith("review")}


@pytest.fixture
def street(town):
    town.outlines({"a": home(0), "b": home(1), "c": home(2)})
    return town


def test_decisions_win_and_are_listed_and_the_file_is_left_alone(street):
    signed = {"by": "AB", "date": "2026-03-09"}
    street.review(
        {"layer": "place", "id": "a", "at": inside(0), "type": "flat", "count": 2},
        {"layer": "place", "id": "a", "count": 4, "reason": "Letterboxes counted", **signed},
        {"layer": "Place", "at": inside(1), "type": "Shed"},
        {"layer": "place", "id": "c", "plinth": 10.9, "reason": "Levelled"},
        {"layer": "place", "id": "c", "reason": "Nobody was home"},
        {"layer": "new place", "id": "hidden", "at": at(300, 50), "type": "house"},
    )
    written = (street.folder / "review.csv").read_bytes()
    found = street.assess()
    assert readings(found) == {"a": ("flat", 7.2, 7.2, 7.2), "b": SHED, "c": MAYBE_HOUSE, "hidden": HOUSE}
    assert (found.par, found.range.settled, of_review(found)) == (10, True, set())
    places = found.places.set_index("id")
    assert list(places["type_source"]) == ["review", "review", "default", "review"]
    assert places["type_reason"]["a"] == "Decided in review (AB, 2026-03-09): Letterboxes counted."
    assert (places["status"]["c"], places["plinth_source"]["c"]) == ("shallow", "surveyed")
    decisions = found.detail.decisions
    assert list(decisions["id"]) == ["a", "a", "b", "c", "hidden"]
    assert list(decisions.iloc[1]) == ["place", "a", "count: 4", "Letterboxes counted", "AB", "2026-03-09"]
    assert "review.csv: 6 rows read, 5 used; 1 gave no answer." in [
        each.words for each in found.detail.account
    ]
    assert "review.csv" in [each.path for each in found.detail.inputs]
    assert (street.folder / "review.csv").read_bytes() == written


@pytest.mark.parametrize(
    ("given", "answer", "people"),
    [
        ({"type": "flat", "count": 6}, {"type": "house"}, 2.8),
        ({"type": "flat", "count": 6}, {"type": "flat"}, 10.8),
        ({"type": "flat", "count": 6}, {"type": "townhouse"}, 12),
        ({"type": "", "count": 6}, {"type": "flat"}, 10.8),
        ({"type": "", "population": 5}, {"type": "shed"}, 0),
        ({"type": "flat", "population": 5}, {"count": 10}, 18),
        ({"type": "shed"}, {"count": 2}, 5.6),
        ({"type": "shed"}, {"staff": 5}, 2),
        ({"type": "shed"}, {"population": 3}, 3),
        ({"type": "house", "plinth": 9}, {"plinth_offset": 0.9}, 0),
        ({"type": "house"}, {"exclude": "The owner's"}, 0),
        ({"type": "house", "exclude": "The owner's"}, {"exclude": "no"}, 2.8),
    ],
)
def test_nothing_older_undoes_a_decision(town, given, answer, people):
    town.outlines({"a": home(0)}, **{name: [value] for name, value in given.items()})
    town.review({"id": "a", **answer})
    found = town.assess()
    assert (found.range.par_low, found.par, found.range.par_high) == pytest.approx((people,) * 3)


def test_a_bare_yes_takes_its_reason_and_no_overrules_the_exclusion_area(street):
    street.tables["exclusions"] = {"path": street.layer("site.gpkg", [lot(0) | lot(1)])}
    street.review({"id": "a", "exclude": "no"}, {"id": "c", "exclude": "yes", "reason": "Demolished"})
    found = street.assess()
    assert list(found.places["status"]) == ["at_risk", "excluded", "excluded"]
    assert found.places["exclusion"][2] == "Demolished"


def test_decisions_survive_a_download_that_renumbers_and_shifts_the_outlines(street):
    corner = at(5, 25)
    street.review({"id": "a", "at": corner, "type": "shed"}, {"id": "b", "at": inside(1), "population": 9})
    assert of_review(street.assess()) == set()
    street.outlines(
        {name: shapely.affinity.translate(home(n), 3, 2) for n, name in enumerate("bca")}, "new.gpkg"
    )
    found = street.assess()
    assert list(found.places["population"]) == [0, 9, 2.8]
    assert of_review(found) == {"review_moved"}


@pytest.mark.parametrize(
    "row",
    [
        {"id": "z", "type": "shed"},
        {"id": "a", "at": at(200, 50), "type": "shed"},
        {"at": at(20, 30), "type": "shed"},  # Halfway between two.
        {"layer": "new_place", "at": at(90_000, 50), "type": "house"},
        {"layer": "road", "id": "Hill Road", "aadt": 500},
    ],
)
def test_a_row_that_fits_nothing_leaves_the_result_open(street, row):
    street.review(row)
    found = street.assess()
    assert (found.par, found.complete, found.range.par_high) == (8.4, False, None)
    assert of_review(found) == {"review_unmatched"}
    assert found.detail.decisions.empty


def test_two_reviewed_places_that_become_one_outline_are_asked_again(town):
    town.outlines({"both": rectangle(4, 24, 12, 30)})
    rows = [{"id": "a", "at": at(10, 30), "type": "house"}, {"id": "b", "at": at(10, 50), "type": "shed"}]
    town.review(*rows)
    assert "review_merged" in codes(found := town.assess()) and not found.complete
    town.review(*rows, {"id": "both", "type": "house"})
    assert (found := town.assess()).complete and found.par == 2.8


def test_a_new_place_can_be_corrected_and_keeps_clear_of_other_ids(street):
    street.review(
        {"layer": "new_place", "id": "a", "at": at(300, 50), "type": "house"},
        {"layer": "new_place", "id": "a", "type": "flat", "count": 3},
        {"layer": "place", "id": "a#2", "at": at(300, 50), "count": 5},
        {"layer": "new_place", "at": inside(1), "type": "house"},
    )
    found = street.assess()
    assert dict(found.places[["id", "population"]].to_numpy()) == {
        **dict.fromkeys(("a", "b", "c", "new-row-5"), 2.8),
        "a#2": 9,
    }
    assert of_review(found) == {"review_counted_twice"}


def test_a_number_in_the_file_is_a_frail_id(town):
    town.places([home(0), home(1)])
    town.review({"id": 2, "type": "shed"})
    assert of_review(found := town.assess()) == {"review_by_number"} and found.par == 2.8


def test_the_review_sheet_goes_back_in(town):
    town.outlines({"low": home(0), "other": rectangle(2, 50, 16, 18)})
    town.lots([lot(0)])
    town.addresses([garden(0)])
    town.roads([way((200, 0), (200, 100))], {"hazard_minutes": 15}, name=["Hill Road"])
    write_forms(town.assess().detail, town.folder.joinpath)
    sheet = town.folder / "review_sheet.csv"
    town.tables["study"]["review"] = sheet.name
    assert not town.assess().range.settled
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    answers = {"low": {"type": "house"}, "other": {"type": "shed"}, "Hill Road": {"aadt": 960}}
    book = openpyxl.Workbook()
    for row in [list(rows[0]), *(list((row | answers[row["id"]]).values()) for row in rows)]:
        book.active.append(row)
    book.save(town.folder / "sheet.xlsx")
    town.tables["study"]["review"] = "sheet.xlsx"
    found = town.assess()
    assert (found.range.par_low, found.par, found.range.par_high, of_review(found)) == (
        12.8,
        12.8,
        12.8,
        set(),
    )


def test_positions_may_be_degrees_or_a_layer_and_levels_are_in_the_studys_unit(street):
    street.outlines({"a": home(0), "b": home(1)}, "degrees.gpkg", crs="EPSG:4326")
    street.tables["study"]["review"] = street.layer("visit.shp", [inside(1)], crs="EPSG:3857", type=["shed"])
    assert list(street.assess().places["population"]) == [2.8, 0]
    street.review({"at": inside(0), "type": "shed"})
    assert list(street.assess().places["population"]) == [0, 2.8]
    street.review({"at": street.assess().places.to_crs(4326).geometry[1].centroid, "plinth": 40})
    street.tables["study"]["units"] = "ft"
    assert street.assess().places["plinth"][1] == 12.192


def test_a_header_alone_decides_nothing_and_a_misnamed_column_is_not_lost(street):
    street.review({"layer": "place", "id": "a", "type": "house", "Plinth RL": 12})
    assert of_review(found := street.assess()) == {"review_column_unused"} and not found.complete
    (street.folder / "review.csv").write_text("layer,id,x,y,type\n", encoding="utf-8")
    assert of_review(found := street.assess()) == set() and found.par == 8.4


def test_every_wrong_row_is_named(street):
    street.review(
        {"layer": "place", "id": "a", "type": "detached_hosue"},
        {"layer": "place", "id": "b", "aadt": 5},
        {"layer": "bridge", "id": "b", "deck_level": 12},
        {"layer": "new_place", "id": "n", "type": "house"},
        {"layer": "place", "type": "house"},
    )
    with pytest.raises(InputError) as error:
        street.assess()
    for words in (
        "row 2, column 'type': 'detached_hosue' is not a type of place. Did you mean 'detached_house'",
        "row 3, column 'aadt': '5' can only be said of a road",
        "row 4, column 'layer': 'bridge' is not a layer",
        "row 5, column 'layer': 'new_place' needs a position",
        "row 6, column 'layer': 'place' does not say which one",
    ):
        assert words in str(error.value)


@pytest.fixture
def valley_road(town):
    """A ford, then a bridge in two pieces, with dry land between and beyond."""
    town.outlines({"a": home(0)}, type=["shed"])
    lines = [way((10, 50), (50, 50)), way((200, 50), (220, 50)), way((220, 50), (240, 50))]
    town.roads(lines, {"hazard_minutes": 15}, name=["Valley Road"] * 3, bridge=[None, "yes", "yes"])
    return town


def test_a_count_is_the_whole_roads_and_a_deck_is_one_bridges(valley_road):
    valley_road.review({"layer": "road", "id": "VALLEY RD", "aadt": 960, "deck_level": 12})
    found = valley_road.assess()
    assert (found.par, found.complete, list(found.detail.decks["deck_level"])) == (10, True, [12, 12])
    assert list(found.detail.decisions.iloc[0])[:3] == ["road", "Valley Road", "aadt: 960; deck level: 12 m"]
    valley_road.review(
        {"id": "Valley Road", "at": at(235, 58), "aadt": 960, "deck_level": 12},
        {"id": "Old Road", "at": at(30, 50), "deck_level": 11.5},
    )
    assert (found := valley_road.assess()).par == 0 and of_review(found) == {"review_moved"}


def test_a_deck_is_never_spread_along_a_road_in_silence(town):
    town.roads([way((0, 50), (300, 50)), way((300, 50), (390, 50))], name=["Hill Road"] * 2, aadt=[960] * 2)
    town.review({"layer": "road", "id": "Hill Road", "deck_level": 12})
    with pytest.raises(InputError, match=r"row 2 \(Hill Road\).*x and y of the bridge"):
        town.assess()
    town.review({"layer": "road", "id": "Hill Road", "at": at(100, 50), "deck_level": 12})
    assert of_review(town.assess()) == {"review_long_deck"}
