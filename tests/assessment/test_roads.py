import numpy as np
import pytest
import shapely

from tests.valley import codes, house, line

NAN = np.nan
COLUMNS = np.arange(12)


def wet(*columns, level=11.0):
    return np.where(np.isin(COLUMNS, columns), level, NAN)


def test_a_road_counts_once_with_the_highest_hazardous_aadt(valley):
    pieces = [line(0.5, 3.5), line(3.5, 7.5), line(7.5, 11.5), line(0.5, 11.5, row=0.5)]
    valley.roads(pieces, name=["Main St", "MAIN  st", "Main St", None], aadt=[96, 192, 9600, 48])
    found = valley.scenario(wet(1, 5)).assess()
    assert found.road_results[["name", "par"]].to_numpy().tolist() == [
        ["Main St", 2],
        ["Unnamed road 4", 0.5],
    ]
    assert found.detail.crossings["length_m"].tolist() == [10] * 4
    assert "hazard_minutes_default" in codes(found)


@pytest.mark.parametrize(
    ("failure", "status", "flags"),
    [(wet(2, 3, 4, 5, 6), "already_flooded", "check_bridge"), (wet(2, 3, 5, 6), "at_risk", "cut_elsewhere")],
)
@pytest.mark.parametrize("pieces", [[line(0.5, 11.5)], [line(5.5, 0.5), line(5.5, 8, 11.5)]])
def test_a_crossing_is_new_only_if_the_flood_cuts_no_part_of_it(valley, pieces, failure, status, flags):
    valley.roads(pieces, name=["A"] * len(pieces), aadt=[96] * len(pieces))
    row = valley.scenario(failure, wet(2)).assess().road_results.iloc[0]
    assert (row["status"], row["flags"]) == (status, flags)


@pytest.mark.parametrize(
    ("run", "deck", "vehicle", "status"),
    [
        ({"level": 10.3}, NAN, "small", "at_risk"),
        ({"level": 10.299, "dv": 0.299}, NAN, "small", "shallow"),
        ({"level": 10.1, "velocity": 3}, NAN, "small", "at_risk"),
        ({"level": 10.499, "dv": 0.599}, NAN, "large", "shallow"),
        ({"level": 10.5}, NAN, "large", "at_risk"),
        ({"level": 12, "dv": 5.8}, 11.9, "small", "shallow"),
        ({"level": 12, "dv": 6}, 11.9, "small", "at_risk"),
        ({"depth": 2, "velocity": 9}, 12.5, "small", "shallow"),
    ],
)
def test_hazard(valley, run, deck, vehicle, status):
    valley.roads([line(0.5, 3.5)], {"vehicle": vehicle}, aadt=[96], deck_level=[deck])
    assert valley.scenario(run).assess().road_results["status"].tolist() == [status]


def test_hazard_minutes_come_from_the_first_source_that_has_them(valley):
    valley.roads(
        [line(0.5, 3.5), line(6.5, 8.5)], {"people_per_vehicle": 2}, aadt=[72, 72], hazard_minutes=[10, NAN]
    )
    run = {"level": 11, "duration": 0.5}
    valley.scenario(run, hazard_minutes=20).scenario(run).scenario(11)
    found = valley.assess()
    assert found.road_results["minutes_source"].tolist() == [
        "road",
        "scenario",
        "road",
        "model",
        "road",
        "default",
    ]
    assert found.road_results["par"].tolist() == [1, 2, 1, 3, 1, 1.5]
    assert "hazard_minutes_short" in codes(found)
    valley.tables["roads"]["hazard_minutes"] = 40
    assert valley.assess().road_results["minutes_source"].tolist()[3] == "study"


def test_a_road_at_risk_with_no_count_is_incomplete_unless_roads_are_left_out(valley):
    valley.places([house(10)])
    valley.roads([line(0.5, 3.5), line(0.5, 3.5, row=0.5)], aadt=[NAN, 960])
    found = valley.scenario(wet(1)).assess()
    assert (found.par, found.rating, found.rating_without_roads, found.complete) == (
        10,
        "category_1",
        "none",
        False,
    )
    valley.tables["roads"]["count_in_rating"] = False
    found = valley.assess()
    assert (found.par, found.complete, found.scenarios["par_roads"][0]) == (0, True, 10)


def test_a_road_that_only_clips_a_corner_of_a_cell_is_found(valley):
    depth = np.zeros((3, 12))
    depth[1, 1] = 1
    clip, touch = (
        shapely.LineString([line(0, 9, row=2 + d).coords[0], line(2 + d, 9, row=0).coords[0]])
        for d in (0.01, 0)
    )
    valley.roads([clip, touch], name=["Clip", "Touch"], aadt=[96, 96])
    assert valley.scenario({"depth": depth}).assess().detail.roads["status"].tolist() == ["at_risk", "dry"]


@pytest.mark.parametrize(
    ("gap", "status"), [(2e-8, "already_flooded"), (0.005, "already_flooded"), (0.2, "at_risk")]
)
def test_a_slip_in_the_drawing_does_not_make_a_new_crossing(valley, gap, status):
    valley.roads([line(0.5, 5.5005), line(5.5005 + gap, 11.5)], name=["A", "A"], aadt=[96, 96])
    assert valley.scenario(11, wet(2)).assess().road_results["status"].tolist() == [status]


def test_a_flood_with_only_levels_stands_on_the_failures_ground(valley):
    del valley.tables["terrain"]
    valley.roads([line(0.5, 3.5), line(8.5, 9.5)], aadt=[96, 96])
    found = valley.scenario({"level": 12, "depth": 2}, valley.grid(11, shape=(3, 6))).assess()
    assert found.road_results["status"].tolist() == ["already_flooded", "at_risk"]
    assert found.road_results["flags"][1] == "outside_no_failure"
