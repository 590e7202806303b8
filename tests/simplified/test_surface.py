import numpy as np
import pytest

from geofia.assessment.inputs import read_inputs
from geofia.errors import Problems
from geofia.simplified.surface import Surface

BREACH = 131.348


def surface(assessment):
    routed, terrain = assessment.detail.simplified, read_inputs(assessment.detail.study, Problems()).terrain
    return (
        Surface(routed.sections, terrain.ground).flood("level", routed.cases["Flood"].level_failure).run.level
    )


def levels(assessment):
    return surface(assessment).read(slice(0, 201), slice(0, 500))


def test_surface_is_linear_between_sections_of_unlike_length(valley, v_depth):
    found = levels(valley(sections=([(100, -60), (100, 80)], 900)))
    x, y = np.meshgrid(np.arange(1, 1000, 2), np.arange(200, -201, -2))
    expected = np.where(abs(y) / 20 < v_depth(BREACH), 100 - x / 200 + v_depth(BREACH), np.nan)
    assert found[:, 50:450] == pytest.approx(expected[:, 50:450], abs=0.001, nan_ok=True)
    assert np.isnan(found[:, :49]).all() and np.isnan(found[:, 451:]).all()


def test_any_window_is_part_of_the_whole(valley):
    assessment = valley()
    window = np.s_[90:131, 250:300]
    field = surface(assessment)
    np.testing.assert_array_equal(field.read(*window), levels(assessment)[window])


def test_places_on_and_beyond_the_end_sections(valley, warned):
    assessment = valley(houses=[(100, 10), (900, 10), (951, 0), (51, 0), (501, 120)])
    assert list(assessment.places["status"][:2]) == ["at_risk", "at_risk"]
    assert ["outside_model" in (flags or "") for flags in assessment.places["flags"]] == [0, 0, 1, 1, 0]
    assert assessment.par == pytest.approx(5.6)
    assert "5 km" in warned(assessment)["sections_stop_short"]


@pytest.mark.parametrize(("drain", "status"), [(False, "dry"), (True, "at_risk")])
def test_hollow_floods_only_if_it_connects(valley, drain, status):
    def ground(x, y):
        # The drain leaves the stream at x = 701, and comes back through the middle section and a tile's edge.
        hollow = np.hypot(x - 301, y - 120) < 15
        ditch = ((x == 701) & (y >= 0) & (y <= 120)) | ((y == 120) & (x > 301) & (x <= 701))
        return 100 - x / 200 + np.where(hollow | (ditch & drain), 0.5, abs(y) / 20)

    assert valley(ground, houses=[(301, 120)]).places["status"][0] == status


def test_bend_that_leaves_the_sections_is_reported(valley, warned):
    def ground(x, y):
        return 100 - x / 200 + abs(y - 90 * np.sin(np.pi * (x - 100) / 800)) / 20

    lines = [[(x, -70), (x, 70)] for x in (100, 900)]
    assert "from '1' to '2'" in warned(valley(ground, lines))["water_leaves_sections"]
    assert "water_leaves_sections" not in warned(valley(ground))


def test_gap_in_the_terrain_under_water_is_reported(valley, warned):
    assessment = valley(lambda x, y: np.where(np.hypot(x - 700, y) < 9, np.nan, 100 - x / 200 + abs(y) / 20))
    assert "from '2' to '3'" in warned(assessment)["water_leaves_sections"]


def test_embankment_across_the_valley_is_reported(valley, warned):
    assessment = valley(lambda x, y: 100 - x / 200 + abs(y) / 20 + 4 * (abs(x - 300) < 9))
    assert "from '1' to '2'." in warned(assessment)["water_interrupted"]
    assert not assessment.complete
    assert valley().complete


def test_road_and_impact_zone_follow(valley, v_depth, tmp_path):
    import geopandas as gpd
    import shapely

    road = shapely.LineString([(400_301, 6_949_850), (400_301, 6_950_150)])
    gpd.GeoDataFrame({"aadt": [288]}, geometry=[road], crs=28356).to_file(tmp_path / "road.gpkg")
    assessment = valley(more='[roads]\npath = "../road.gpkg"\nhazard_minutes = 30')
    assert assessment.scenarios["par_roads"][0] == pytest.approx(6)
    hectares = 800 * 2 * 20 * (v_depth(BREACH) - 0.3) / 1e4
    assert assessment.impact_zones["area_ha"][0] == pytest.approx(hectares, rel=0.03)


@pytest.mark.parametrize(("house", "complete"), [((951, 0), False), ((951, 150), True), ((51, 0), True)])
def test_a_house_under_the_water_past_the_last_section_is_not_passed_over(valley, house, complete):
    assessment = valley(houses=[(501, 150), house])
    assert (assessment.par, assessment.complete) == (0, complete)
