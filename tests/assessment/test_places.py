"""Whole studies, checked by hand. The ground is at 10 m unless a test says otherwise."""

import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine

import geofia
from tests.valley import TRANSFORM, box, codes, house, line

NAN = np.nan


def test_the_thresholds_case(shared):
    folder = shared / "cases/thresholds"
    found = geofia.assess(geofia.load_study(folder / "study.toml"))
    expected = pd.read_csv(folder / "expected_places.csv", index_col="id")
    places = found.places.set_index("id").loc[expected.index]
    results = found.place_results.set_index("id").reindex(expected.index)
    assert places["status"].tolist() == expected["status"].tolist()
    np.testing.assert_allclose(places["par"], expected["par"])
    for column in ("depth_failure", "depth_no_failure"):
        np.testing.assert_allclose(results[column], expected[column])
    for name, flag in expected["has_flag"].dropna().items():
        assert flag in places["flags"][name].split(",")
    roads = pd.read_csv(folder / "expected_roads.csv", index_col="name")
    ours = found.road_results.set_index("name").loc[roads.index]
    assert ours["status"].tolist() == roads["status"].tolist()
    np.testing.assert_allclose(ours["par"], roads["par"], atol=0.001)
    assert found.scenarios.loc[0, ["par_buildings", "par_roads"]].tolist() == [77.437, 22.833]
    assert (found.rating, found.complete) == ("category_2", False)


@pytest.mark.parametrize("case", ["canflood", "kampen"])
def test_real_files_run_as_they_are(shared, cli, tmp_path, case):
    assert (
        cli("run", shared / "data" / case / "study.toml", "--out", tmp_path, "--only", "gpkg").exit_code == 0
    )
    stored = geofia.readers.stored.read_results(tmp_path)
    places = stored.layer("places")
    assert len(places) == {"canflood": 377, "kampen": 29_673}[case]
    assert places["par"].sum() == pytest.approx(stored.summary["par"], abs=0.001)


def test_totals_and_the_critical_scenario(valley):
    valley.places([house(1), house(4), house(7), house(10)], exclude=["", "N/A", "Owner's house", "no"])
    valley.scenario(10.2)
    valley.scenario(11, [10.4] * 3 + [NAN] * 9, aep=0.01).scenario(11, [10.4] * 3 + [NAN] * 9, aep=0.001)
    found = valley.assess()
    assert (found.par, found.rating, found.critical_scenario, found.complete) == (
        5.6,
        "category_1",
        "Scenario 2",
        True,
    )
    assert found.places["status"].tolist() == ["already_flooded", "at_risk", "excluded", "at_risk"]
    totals = ["par_excluded", "par_no_failure", "par_total", "places_at_risk", "ancold_dambreak_par"]
    assert found.scenarios.loc[1, totals].tolist() == [2.8, 2.8, 11.2, 2, 11.2]
    assert found.impact_zones["area_ha"].tolist() == [0, 0.36, 0.36]


@pytest.mark.parametrize(
    "run", [{"level": 10.7}, {"depth": 0.7}, {"level": 10.7, "depth": 0.7}, {"depth": 0.2, "ground": 10.5}]
)
def test_any_two_of_level_depth_and_ground_give_the_third(valley, run):
    row = valley.scenario(run).assess().place_results.iloc[0]
    assert (row["level_failure"], row["depth_failure"], row["status"]) == (10.7, 0.7, "at_risk")


def test_a_runs_grids_may_differ_in_cell_rotation_nodata_and_crs(valley):
    rotated = TRANSFORM @ Affine.translation(-3, -6) @ Affine.rotation(10) @ Affine.scale(0.7, 0.4)
    level = valley.grid(10.4, rotated, (40, 30), nodata=None)
    dv = valley.grid(0.2, Affine(1e-4, 0, 152.99, 0, -1e-4, -27.11), (200, 200), crs="EPSG:4283", nodata=NAN)
    valley.places([house(1)], crs="EPSG:4326")
    found = valley.scenario({"level": level, "depth": 0.4, "dv": dv}).assess()
    assert found.place_results.loc[0, ["depth_failure", "dv", "status"]].tolist() == [0.4, 0.2, "low_hazard"]
    assert found.places.crs.to_epsg() == 28356


@pytest.mark.parametrize("blank", [-9999, 9999, -3.4e38, NAN, 1e20])
def test_no_data_that_the_file_does_not_declare_is_still_no_data(valley, blank):
    valley.tables["terrain"]["path"] = valley.grid([10, blank] + [10] * 10, nodata=None)
    valley.places([box(0.5, 1.2, 1.5, 1.8)])
    found = valley.scenario({"level": valley.grid([10.1, blank] + [10.1] * 10, nodata=None)}).assess()
    assert found.place_results.loc[0, ["depth_failure", "status"]].tolist() == [0.1, "shallow"]


def test_feet_are_converted_once(valley):
    valley.tables["study"]["units"] = "ft"
    valley.places([house(1), house(5)], plinth=[NAN, 11.0], plinth_offset=[0.5, NAN])
    results = valley.scenario({"level": 12, "dv": 5}).assess().place_results
    assert results["depth_failure"].tolist() == [0.457, 0.305]
    assert results["dv"].tolist() == [0.465, 0.465]


def test_a_sheet_of_water_on_a_hill_is_not_deep(valley):
    hill = np.arange(12) * 0.5 + 10
    valley.tables["terrain"]["path"] = valley.grid(hill)
    valley.places([box(2.2, 1.2, 4.8, 1.8)])
    found = valley.scenario(hill + 0.1).assess()
    assert found.places.loc[0, ["depth_failure", "flags"]].tolist() == [0.1, "sloping_water"]
    assert "rating_hangs_on_slope_guard" in codes(found)
    valley.tables["buildings"]["slope_guard"] = False
    assert valley.assess().places.loc[0, "depth_failure"] == 1.1


def test_still_water_over_a_hollow_that_the_model_is_too_coarse_to_see(valley):
    fine = np.full((15, 60), 10.0)
    fine[6, 6] = 9.5
    valley.tables["terrain"]["path"] = valley.grid(fine, TRANSFORM @ Affine.scale(0.2), fine.shape)
    found = valley.scenario({"level": 10.1, "depth": 0.1}).assess()
    assert found.places.loc[0, ["plinth", "depth_failure", "flags"]].tolist() == [9.5, 0.6, ""]


def test_with_no_terrain_the_deepest_inner_cell_serves(valley):
    del valley.tables["terrain"]
    valley.places([box(0.5, 1.2, 1.5, 1.8), house(5)], plinth=[NAN, 10.0], plinth_offset=[0.1, NAN])
    found = valley.scenario({"depth": [0.2, 0.6, 3] + [0.4] * 9}).assess()
    assert found.places["depth_failure"].tolist() == [0.5, 0.4]
    assert found.places["plinth_source"].tolist() == ["model", "surveyed"]
    assert {"no_terrain", "plinth_unused"} <= codes(found)


def test_what_cannot_be_assessed_makes_the_result_incomplete(valley):
    valley.tables["terrain"]["path"] = valley.grid([10] * 4 + [NAN] * 8)
    valley.places([house(1), house(8), None, house(40)])
    found = valley.scenario(10.1).assess()
    assert found.places["status"].tolist() == ["shallow", "not_assessed", "not_assessed", "dry"]
    assert found.places["flags"].tolist() == [
        "",
        "outside_terrain,depth_unknown",
        "no_geometry",
        "outside_model",
    ]
    assert (found.par, found.complete) == (0, False)


def test_peak_product_is_taken_cell_by_cell_and_warned_of(valley):
    found = valley.scenario({"depth": [0.1, 0.4] + [0.1] * 10, "velocity": [3, 0.5] + [1] * 10}).assess()
    assert found.place_results.loc[0, ["dv", "dv_source", "status"]].tolist() == [
        0.3,
        "peak_product",
        "low_hazard",
    ]
    assert {"peak_product", "rating_hangs_on_dv"} <= codes(found)
    valley.tables["study"]["method"] = "simplified"
    assert valley.assess().par == 2.8


def test_stilts_in_deep_fast_water(valley):
    valley.places([house(1), house(9)], plinth_offset=[2.0, 2.0])
    found = valley.scenario({"level": 11.2, "velocity": [1.1] * 6 + [0.9] * 6}).assess()
    assert found.places["flags"].tolist() == ["check_stilts", ""]
    assert found.places["hazard_class"].tolist() == ["H5", "H5"]
    assert "rating_hangs_on_plinth_offsets" in codes(found)


def test_one_wet_corner_does_not_clear_a_caravan_park(valley):
    valley.places([box(0, 0, 5, 3), box(7, 0, 12, 3)], type=["caravan park"] * 2, count=[20, 20])
    found = valley.scenario(11.5, [10.5] + [NAN] * 5 + [10.5] * 6, aep=0.01).assess()
    assert found.places["flags"].tolist() == ["partly_flooded", ""]
    assert (found.par, found.complete) == (0, False)


def test_only_the_lots_under_the_dam_are_excluded(valley):
    valley.places([house(1), box(2.4, 1.2, 3.4, 1.8), box(2.6, 2.2, 3.6, 2.8), house(5), house(10)])
    lots = valley.layer(
        "lots.gpkg", [box(0, 0, 3, 3), box(3, 0, 9, 3), box(9, 0, 12, 3)], lotplan=["1RP1", "2RP1", "1RP1"]
    )
    valley.tables["exclusions"] = {"path": lots, "dam": valley.layer("dam.gpkg", [line(1, 3, row=0.5)])}
    found = valley.scenario(11).assess()
    assert found.places["status"].tolist() == ["excluded", "excluded", "at_risk", "at_risk", "excluded"]
    assert "1RP1" in found.places["exclusion"][0]
    valley.layer("dam.gpkg", [line(20, 21)])
    with pytest.raises(geofia.InputError, match="stands on no lot"):
        valley.assess()


def test_a_bare_yes_excludes_with_a_warning(valley):
    valley.places([house(1)], exclude=["Yes"])
    found = valley.scenario(11).assess()
    assert found.par == 0
    assert {"exclusion_reason_missing", "rating_hangs_on_exclusions"} <= codes(found)


def test_awkward_footprints(valley):
    west, south, east, north = house(4).bounds
    bow_tie = shapely.Polygon([(west, south), (east, north), (east, south), (west, north)])
    valley.places(
        [shapely.force_3d(house(1), 5), house(1), bow_tie, house(7).centroid], id=["a", "a", "b", "c"]
    )
    found = valley.scenario(11).assess()
    assert found.par == 11.2
    assert found.places["flags"].tolist() == ["overlapping", "overlapping", "", ""]
    assert found.places["id"].is_unique
    assert "duplicate_id" in codes(found)


@pytest.mark.parametrize(
    ("failure", "no_failure", "code"),
    [
        ({"depth": 10.5}, None, "depth_looks_like_level"),
        ({"level": 10.5, "depth": 10.5}, None, "depth_looks_like_level"),
        ({"level": 0.5}, None, "level_misses_terrain"),
        ({"level": 11.0, "depth": 0.5}, None, "datum_mismatch"),
        ({"level": 10.5 / 0.3048, "depth": 0.5 / 0.3048}, None, "unit_mismatch"),
        ({"depth": 0}, None, "run_is_dry"),
        (10.1, 11, "runs_swapped"),
        (NAN, 11, "runs_swapped"),
        (11, 11, "runs_identical"),
        (11, None, "zone_at_edge"),
    ],
)
def test_a_run_that_is_not_what_it_seems(valley, failure, no_failure, code):
    assert code in codes(valley.scenario(failure, no_failure).assess())


def test_a_sound_study_draws_no_warning(valley):
    def run(depth):
        pool = np.pad([[float(depth)] * 10], 1, constant_values=NAN)
        return {"level": pool + 10, "depth": pool, "dv": pool}

    valley.banks(np.isfinite(run(1)["depth"]))
    valley.scenario(run(0.2)).scenario(run(0.2), run(0.1), aep=0.01).scenario(run(1), run(0.2), aep=0.001)
    assert codes(valley.scenario(run(2), run(1.5), aep=0.0001).assess()) == set()


def test_a_missing_datum_grid_is_warned_of_with_its_accuracy():
    from pyproj import CRS

    from geofia.crs import datum_warnings

    (warning,) = datum_warnings(CRS.from_epsg(27700), CRS.from_epsg(4326), 400_000, 300_000)
    assert warning.code == "datum_grid_missing"
    assert "OSTN15" in warning.message
    assert "accurate to" in warning.message
    assert not datum_warnings(CRS.from_epsg(28356), CRS.from_epsg(4283), 500_000, 7_000_000)


def test_a_small_flood_that_reaches_no_place_is_flagged_beside_one_that_does(valley):
    valley.places([house(9)])
    found = valley.scenario(valley.grid(11, shape=(3, 4))).scenario(11).assess()
    assert found.scenarios["par"].tolist() == [0, 2.8]
    assert found.places["outside_model_in"].tolist() == ["Scenario 1"]
    assert "outside_model" in codes(found)


@pytest.mark.parametrize("terrain", [{"values": [10.9] + [NAN] * 11}, {"values": 10.9, "shape": (3, 1)}])
def test_terrain_that_covers_only_the_high_end_of_a_house(valley, terrain):
    valley.tables["terrain"]["path"] = valley.grid(**terrain)
    valley.places([box(0.9, 1.2, 1.9, 1.8)])
    found = valley.scenario({"level": 11, "depth": [0.1] + [1.1] * 11}).assess()
    assert found.places.loc[0, ["depth_failure", "flags"]].tolist() == [0.1, "outside_terrain"]
    assert (found.par, found.complete) == (0, False)


def test_a_pit_in_the_terrain_is_flagged(valley):
    fine = np.full((15, 60), 10.0)
    fine[6, 6] = -60
    valley.tables["terrain"]["path"] = valley.grid(fine, TRANSFORM @ Affine.scale(0.2), fine.shape)
    assert {"plinth_suspect", "depth_suspect"} <= codes(valley.scenario({"level": 11, "depth": 1}).assess())


def test_a_basement_still_counts_where_the_surveyed_plinth_cannot_be_used(valley):
    del valley.tables["terrain"]
    valley.places([house(1)], plinth=[9.0], plinth_offset=[-1.0])
    assert valley.scenario({"depth": 0.2}).assess().places["depth_failure"][0] == 1.2


def test_a_depth_grid_stands_on_the_ground_at_its_own_cells(valley):
    """The flood's one cell is 1 m deep over ground at 12 m, so the failure adds only 0.1 m."""
    valley.tables["terrain"]["path"] = valley.grid([10, 12, 10] + [20] * 9)
    flood = valley.grid(1, TRANSFORM @ Affine.scale(3), (1, 1))
    assert valley.scenario(13.1, {"depth": flood}).assess().impact_zones["area_ha"][0] == 0


@pytest.mark.parametrize(
    ("column", "exclude", "complete"), [(20, "", False), (20, "A mine", True), (200, "", True)]
)
def test_a_flood_that_runs_off_the_model_towards_a_house_is_not_unreferable(
    valley, column, exclude, complete
):
    valley.places([house(1), house(column)], type=["shed", "house"], exclude=["", exclude])
    found = valley.scenario(11).assess()
    assert (found.par, found.complete, "model_stops_short" in codes(found)) == (0, complete, not complete)
