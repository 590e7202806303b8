import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia import write_results
from tests.valley import Valley, box, codes, house, line

NAN = np.nan
ALL_CASES = ["sunny_day", "pmf", "intermediate", "location", "cascade", "gates"]


def bounds(assessment):
    return assessment.range.par_low, assessment.par, assessment.range.par_high


def test_typed_places_have_no_doubt(valley):
    found = valley.scenario(11).assess()
    assert bounds(found) == (2.8, 2.8, 2.8)
    assert found.headline == "The dam is Category 1, with a population at risk of 2.8, and that is settled."
    assert found.detail.review.empty
    assert {"few_floods", "no_dv", "zone_at_edge"} <= codes(found)


@pytest.mark.parametrize(("default", "low"), [({}, 0), ({"default_type": "house"}, 2.8)])
def test_an_untyped_place_is_in_doubt_unless_the_study_states_its_default(valley, default, low):
    valley.places([house(1)], type=[None])
    valley.tables["buildings"] |= default
    found = valley.scenario(11).assess()
    assert bounds(found) == (low, 2.8, 2.8)
    assert found.range.settled == bool(default)
    assert found.places["doubt"].fillna("").tolist() == ["" if default else "who_is_there"]


def test_a_school_with_no_numbers_leaves_the_range_open_only_where_it_is_at_risk(valley):
    valley.places([house(1), house(7)], type=["house", "primary_school"], id=["home", "school"])
    assert bounds(valley.scenario(np.repeat([11, 10.1], 6)).assess()) == (2.8, 2.8, 2.8)
    found = valley.scenario(11).assess()
    assert bounds(found) == (2.8, 2.8, None) and not found.complete
    assert found.detail.rating_words == "At least Category 1"
    assert found.headline.endswith("to settle it, get the numbers for 1 place.")
    assert found.detail.review[["rank", "id", "decisive"]].to_numpy().tolist() == [[1, "school", True]]
    assert found.warnings[0].code == "incomplete"


def test_a_settled_category_2_raises_no_alarm(valley):
    valley.places([house(1), house(7)], type=["hotel", "primary_school"], count=[101, None])
    found = valley.scenario(11).assess()
    assert (found.complete, found.range.settled, found.detail.rating_words) == (False, True, "Category 2")
    assert [warning.code for warning in found.warnings if warning.matters] == []


def test_a_road_with_no_count_says_which_count_would_change_the_rating(valley):
    """2 people x 1440 / 15 minutes."""
    valley.places([house(10)])
    valley.roads([line(0.5, 1.5)], name=["Low Road"])
    found = valley.banks(np.arange(12) < 6).scenario(np.repeat([11, NAN], 6)).assess()
    assert (bounds(found), found.detail.rating_words) == ((0, 0, None), "Undetermined")
    assert "From 192 vehicles a day, the dam is Category 1" in found.detail.review["question"][0]
    assert found.detail.range_without_roads.settled


def test_a_deck_in_doubt_is_checked_at_the_bridge_and_not_at_a_deeper_ford(valley):
    valley.places([house(11)])
    pieces = [line(0.5, 3.5), line(3.5, 6.5), line(6.5, 9.5)]
    valley.roads(pieces[::2], name=["Ford Road", "Span Road"], aadt=[96, 960], bridge=["", "yes"])
    levels = [NAN, 12, NAN, NAN, NAN, NAN, NAN, NAN, 11, NAN, NAN, NAN]
    assert bounds(valley.banks(np.isfinite(levels)).scenario(levels).assess()) == (1, 11, 11)

    valley.roads(pieces, name=["Span Road"] * 3, aadt=[96, 96, 960], bridge=["", "", "yes"])
    check = valley.assess().detail.review.iloc[0]
    assert (check["kind"], check.geometry.x) == ("deck_in_doubt", 500_085)


def test_the_fewest_checks_come_first(valley):
    """80 people are sure. Three untyped places cannot bring that to 100, but flats with no count can."""
    places = [house(column) for column in (1, 3, 5, 7, 9)]
    valley.places(
        places, id=list("abcde"), type=["hotel", None, None, "flat", None], count=[80, None, None, None, None]
    )
    found = valley.scenario(11).assess()
    review = found.detail.review
    assert (review["id"][0], review["decisive"].tolist()) == ("d", [True, False, False, False])


@pytest.mark.parametrize(
    ("kinds", "words"),
    [(ALL_CASES, "(not referable)"), (ALL_CASES[:2], "(not referable in the scenarios modelled)")],
)
def test_not_referable_is_said_plainly_only_with_every_case_modelled(valley, kinds, words):
    for kind in kinds:
        valley.scenario(10.1, kind=kind)
    found = valley.assess()
    assert found.detail.rating_words.endswith(words)
    assert ("cascade_dams_unnamed" in codes(found)) == ("cascade" in kinds)


def test_an_exempt_dam_is_never_called_referable(valley):
    valley.tables["dam"] = {"height": 12, "capacity_ml": 2000, "hazardous_waste": True}
    found = valley.scenario(11).assess()
    assert found.rating == "category_1"
    assert "cannot be referable" in found.headline and "1.10" in found.detail.rating_words


def test_a_flood_that_leaves_the_model_near_people_opens_the_range_at_any_category(valley):
    valley.places([house(1), house(14)])
    found = valley.scenario(11).assess()
    assert bounds(found) == (2.8, 2.8, None)
    assert "model_stops_short" in codes(found)


@pytest.mark.parametrize(
    ("columns", "code", "row"),
    [
        ({"population": [1]}, "rating_hangs_on_given_populations", ["Population", "1", "2.8", 1.8]),
        (
            {"plinth": [12.4]},
            "rating_hangs_on_given_plinths",
            ["Plinth", "2.40 m above the ground", "At the ground", 2.8],
        ),
        (
            {"plinth_offset": [2.4]},
            "rating_hangs_on_plinth_offsets",
            ["Plinth", "2.40 m above the ground", "At the ground", 2.8],
        ),
        ({"exclude": ["owner"]}, "rating_hangs_on_exclusions", ["Exclusion", "Excluded", "Counted", 2.8]),
    ],
)
def test_an_override_that_decides_the_rating_is_warned_of_and_tabled(valley, columns, code, row):
    valley.places([house(1)], **columns)
    found = valley.scenario(11).assess()
    assert found.rating == "none" and code in codes(found)
    assert found.detail.overrides[["what", "given", "default", "people"]].to_numpy().tolist() == [row]


def test_each_flood_is_shown_by_its_critical_scenario(valley):
    valley.places([house(1), house(7)])
    valley.scenario(10.1).scenario(np.repeat([11, 10], 6), NAN, aep=0.01).scenario(11, NAN, aep="1%")
    floods = valley.assess().detail.floods
    assert floods.to_numpy().tolist() == [
        ["Scenario 1", 0, "Scenario 1", 1],
        ["1 in 100 AEP", 5.6, "Scenario 3", 2],
    ]


def test_the_summary_and_the_review_sheet_hold_the_range_and_its_checks(valley):
    valley.places([house(1), box(4, 1, 5, 2)], id=["=1+1", "b"], type=[None, "shed"])
    out = valley.folder / "results"
    write_results(valley.scenario(11).assess(), out, "gpkg")
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["range"] == {
        "par_low": 0,
        "par_high": 2.8,
        "rating_low": "none",
        "rating_high": "category_1",
        "settled": False,
    }
    sheet = pd.read_csv(out / "review_sheet.csv")
    assert sheet[["layer", "id", "x", "y"]].to_numpy().tolist() == [["place", "'=1+1", 500_015, 6_999_985]]
    assert sheet["type"].isna().all()


def test_an_assessment_pickles_and_shows_itself(valley):
    valley.tables["study"]["name"] = "<b>Valley"
    found = pickle.loads(pickle.dumps(valley.scenario(11).assess()))
    assert (found.par, found.range.settled) == (2.8, True)
    assert "&lt;b&gt;Valley" in found._repr_html_() and "<table" in found._repr_html_()


PLACES = st.lists(
    st.tuples(
        st.sampled_from(["house", None, "primary_school", "flat", "shed"]),
        st.sampled_from([NAN, 10.1, 10.4, 11.0]),  # The failure's level,
        st.sampled_from([NAN, 10.1, 10.35]),  # and the flood's.
        st.booleans(),  # It is answered.
    ),
    min_size=4,
    max_size=4,
)


@settings(max_examples=20)
@given(PLACES, st.sampled_from(["house", "shed"]), st.integers(1, 400), st.booleans())
def test_an_answer_within_the_doubt_never_widens_the_range(tmp_path_factory, places, answer, number, counted):
    valley = Valley(tmp_path_factory.mktemp("range"))
    types, failure, flood, answered = map(list, zip(*places, strict=True))
    shapes = [house(column) for column in (1, 4, 7, 10)]
    valley.scenario(np.repeat(failure, 3), np.repeat(np.fmin(flood, failure), 3)).scenario(
        np.repeat(failure, 3) - 0.2
    )
    valley.places(shapes, type=types)
    valley.roads([line(0.5, 1.5, row=0.5)], aadt=[NAN])
    before = valley.assess().range

    numbers = [
        number if yes and kind in ("primary_school", "flat") else NAN
        for kind, yes in zip(types, answered, strict=True)
    ]
    types = [answer if yes and kind is None else kind for kind, yes in zip(types, answered, strict=True)]
    valley.places(shapes, type=types, count=numbers, staff=numbers)
    valley.roads([line(0.5, 1.5, row=0.5)], aadt=[number if counted else NAN])
    after = valley.assess().range

    def high(found):
        return np.inf if found.par_high is None else found.par_high

    assert before.par_low <= before.par <= high(before)
    assert before.par_low <= after.par_low <= after.par <= high(after) <= high(before)
    assert after.settled or not before.settled
