"""Life loss from a stored assessment that is small enough to work by hand."""

import json

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from pytest import approx

NAN = float("nan")
FIELDS = ["id", "population", "depth_failure", "dv", "depth_no_failure", "arrival_minutes", "status"]
PLACES = [
    ("near", 10, 4.0, 2.0, NAN, 70, "at_risk"),  # Medium severity.
    ("far", 100, 1.0, 1.0, NAN, 100, "at_risk"),  # Low.
    ("worse", 20, 2.0, 5.0, 1.0, 5, "already_flooded"),  # Low without failure, medium with it.
    ("same", 1000, 1.5, 1.0, 1.0, 5, "already_flooded"),
    ("edge", 1000, 0.2, 0.1, NAN, 200, "shallow"),
    ("shed", 0, 5.0, 9.0, NAN, 61, "at_risk"),
]
UNWARNED = 10 * 0.15 + 100 * 0.01 + 20 * (0.15 - 0.01)
MODE = """
[risk]
results = "results"
[[mode]]
name = "Piping"
probability = 1e-4
scenario = "the FLOOD"
flood_warning_minutes = 0
"""


@pytest.fixture
def store(tmp_path):
    def write(road_users=0, summary=(), own=(), **columns):
        folder = tmp_path / "results"
        folder.mkdir(exist_ok=True)
        wet = pd.DataFrame(PLACES, columns=FIELDS).assign(**{"scenario": "The flood", "flags": ""} | columns)
        places = wet[["id", "population"]].assign(**{"exclusion": None} | dict(own))
        points = gpd.points_from_xy(range(len(wet)), range(len(wet)), crs=28356)
        road = {"scenario": "The flood", "name": "Main Road", "depth": 1.0, "dv": 5.0, "par": road_users}
        for name, table in {
            "places": gpd.GeoDataFrame(places, geometry=points),
            "place_results": pd.concat([wet, wet.assign(scenario="Another")]),
            "impact_zones": gpd.GeoDataFrame({"scenario": ["The flood"]}, geometry=points[:1].buffer(9)),
            "road_results": pd.DataFrame([road]),
        }.items():
            pyogrio.write_dataframe(table, folder / "results.gpkg", layer=name)
        stored = {"format": 1, "par": 110, "rating": "category_2", "complete": True, "critical_scenario": ""}
        stored["scenarios"] = [{"name": "The flood"}, {"name": "Dry"}]
        (folder / "summary.json").write_text(json.dumps(stored | dict(summary)))

    write()
    return write


def losses(found, *parts):
    return [found["modes"][0][f"life_loss{part}"] for part in parts]


def test_with_no_warning_time_no_one_is_warned(store, risk):
    found = risk(MODE)
    low, high = 10 * 0.03 + 20 * 0.03, 10 * 0.35 + 100 * 0.02 + 20 * 0.33
    assert losses(found, "", "_low", "_high", "_no_failure") == approx([UNWARNED, low, high, 10.2])
    assert found["fn_curve"] == [approx([UNWARNED, 1e-4])]
    assert (found["individual_risk"], found["most_at_risk"]) == (approx(0.15e-4), "near")
    assert found["codes"] == ["warning_assumed"]


def test_the_flood_has_its_own_warning_where_the_failure_deepens_it(store, risk):
    text = MODE.replace("flood_warning_minutes = 0", "warning_minutes = 0")
    found = risk(text)
    assert losses(found, "") == approx(
        [10 * 0.15 + 100 * 0.01 + 20 * (0.15 - 0.0003) + 1000 * (0.01 - 0.0003)]
    )
    assert found["codes"] == ["flood_warning_assumed"]
    store(depth_no_failure=[NAN, NAN, 1, 1.21, NAN, NAN])  # A rise of 0.29 m is no worsening.
    assert losses(risk(text), "") == approx([10 * 0.15 + 100 * 0.01 + 20 * (0.15 - 0.0003)])


def test_the_warning_runs_from_the_failure_to_the_rise(store, risk):
    scenarios = [{"name": "The flood", "failure_time": 2}]
    store(summary={"scenarios": scenarios}, rise_minutes=[10, 20, 70, NAN, NAN, NAN])
    found = risk(MODE + "warning_issued = 0")
    assert losses(found, "") == approx([10 * 0.15 + 100 * 0.007 + 20 * (0.03 - 0.0003)])
    assert not found["codes"]


def test_a_given_warning_does_not_reach_roads(store, risk):
    store(road_users=4)
    found = risk(MODE + 'warning_minutes = 30\nunderstanding = "precise"')
    assert losses(found, "") == approx([10 * 0.02 + 100 * 0.002 + 20 * 0.018 + 4 * 0.15])


def test_road_users_alone_are_flagged(store, risk):
    store(road_users=4, population=0)
    found = risk(MODE + "warning_minutes = 0")
    assert (losses(found, ""), found["codes"]) == (approx([0.6]), ["road_users_only"])


def test_grahams_warning_by_day_and_night(store, risk):
    text = MODE.replace("[risk]", "[risk]\nday_fraction = 0.75")
    found = risk(text + 'warning = "piping"\nobservers = true\nbreach_minutes = 50')
    # It goes out at minute -10 by day and 80 by night.
    day = 10 * 0.03 + 100 * 0.0003 + 20 * (0.04 - 0.007)
    night = 10 * 0.15 + 100 * 0.007 + 20 * 0.14
    assert losses(found, "_day", "_night", "") == approx([day, night, 0.75 * day + 0.25 * night])
    assert found["fn_curve"] == [approx([day, 1e-4]), approx([night, 0.25e-4])]
    assert not found["codes"]


def test_with_no_observers_the_warning_follows_the_first_people_reached(store, risk):
    # Minute 85 by day, 130 by night: neither the shed nor the places that the flood alone wets start it.
    assert losses(risk(MODE + 'warning = "piping"'), "_day", "_night") == approx([UNWARNED - 0.3, UNWARNED])


def test_the_models_start_is_not_taken_for_the_breach(store, risk):
    found = risk(MODE + "warning_issued = 0")
    assert losses(found, "") == approx([UNWARNED - 100 * 0.003])
    assert found["codes"] == ["breach_time_assumed"]
    assert risk(MODE + "warning_issued = 0\nbreach_minutes = 90")["codes"] == ["breach_after_arrival"]


def test_without_arrival_times_only_the_warnings_lead_counts(store, risk):
    store(arrival_minutes=NAN)
    found = risk(MODE + 'warning = "piping"\nobservers = true')
    assert losses(found, "_day", "_night") == approx([10 * 0.04 + 100 * 0.007 + 20 * 0.033, UNWARNED])
    assert found["codes"] == ["no_arrival_time"]


def test_without_dv_depth_sets_the_severity(store, risk):
    store(dv=NAN)
    found = risk(MODE)
    assert losses(found, "") == approx([2.5])
    assert "no_dv" in found["codes"]


def test_a_sudden_failure(store, risk):
    found = risk(MODE + "sudden = true\nwarning_minutes = 90")
    assert losses(found, "") == approx([10 * 0.75 + 100 * 0.0003 + 20 * (0.75 - 0.0003)])
    assert found["codes"] == ["high_severity"]


def test_people_by_day_and_night(store, risk):
    store(own={"Population_Night": [None, 0, None, None, None, None]})
    assert losses(risk(MODE), "_day", "_night") == approx([UNWARNED, UNWARNED - 1])


def test_excluded_people_count_unless_the_file_says_not(store, risk):
    store(own={"exclusion": ["The owner", None, None, None, None, None]})
    counted, left = risk(MODE), risk(MODE.replace("[risk]", "[risk]\ncount_excluded = false"))
    assert losses(counted, "") + losses(left, "") == approx([UNWARNED, UNWARNED - 1.5])
    assert "excluded_places" in counted["codes"]
    assert "excluded_places" in left["codes"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"summary": {"complete": False}}, "incomplete"),
        ({"flags": ["", "", "population_incomplete", "", "", ""]}, "people_unknown"),
    ],
)
def test_missing_people_make_a_lower_bound(store, risk, change, code):
    store(**change)
    found = risk(MODE)
    assert code in found["codes"]
    assert not found["complete"]
    assert [check["verdict"] for check in found["limits"]] == ["within", "unknown", "unknown"]


def test_an_option_may_lengthen_the_warning(store, risk):
    option = risk(f"""{MODE}warning = "piping"
    [alarp]
    present_value_factor = 30
    [[option]]
    name = "Sirens"
    cost = 1
    change = [{{mode = "Piping", warning_minutes = 90}}]
    """)["options"][0]
    assert option["annual_life_loss"] == approx(1e-4 * (10 * 0.03 + 100 * 0.0003 + 20 * 0.0297))


def test_unknown_scenario_and_newer_results(store, refusal):
    assert "Did you mean 'The flood'?" in refusal(MODE.replace("FLOOD", "flod"))
    assert "give the results folder" in refusal(MODE.replace('results = "results"', ""))
    store(summary={"format": 2})
    assert "newer GeoFIA" in refusal(MODE)


@pytest.mark.parametrize(("scenario", "lives"), [("the FLOOD", [1.5, 1, 2.8, 0]), ("Dry", [])])
def test_map_layer_beside_the_assessment(store, risk_file, cli, tmp_path, scenario, lives):
    assert cli("risk", risk_file(MODE.replace("the FLOOD", scenario))).exit_code == 0
    layer = gpd.read_file(tmp_path / "results/life_loss.gpkg", layer="mode_1_piping")
    assert layer["life_loss"].tolist() == approx(lives)
    assert layer.geometry.x.tolist() == list(range(len(lives)))
    assert layer.crs == 28356
    assert (tmp_path / "results/results.gpkg").exists()


def test_what_the_assessment_and_the_scores_leave_open(store, risk):
    store(summary={"warnings": [{"code": "no_dv"}, {"code": "adjoining_only", "weight": "note"}]})
    found = risk(MODE + "warning_minutes = 0\n[condition.structure]\nscour = 1")
    assert found["codes"] == ["assessment_warnings", "condition_incomplete"]
    assert found["warnings"][0]["count"] == 1
