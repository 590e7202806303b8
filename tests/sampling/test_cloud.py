import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.affinity import rotate, translate

from geofia.readers.terrain import lidar
from geofia.readers.terrain.ground import read_terrain
from geofia.sampling.cloud import lowest_ground
from tests.readers.floods.model_files import NAN, SETTINGS, X0, Y0, near, survey, write_cloud

HOUSE = shapely.box(15, 15, 25, 25)


def plinths(tmp_path, x, y, z, *places):
    """With a roof 5 m up over HOUSE."""
    roof = shapely.contains_xy(HOUSE, x, y)
    terrain = read_terrain(
        (write_cloud(tmp_path / "a.las", x, y, z + 5 * roof, np.where(roof, 6, 2)),), SETTINGS
    )
    return lowest_ground(terrain, np.array([place and translate(place, X0, Y0) for place in places]))


def test_the_plinth_is_the_ground_at_the_low_side(tmp_path):
    x, y = survey()
    level, thin = plinths(tmp_path, x, y, 10 + x / 10, HOUSE)
    near(level, [11.425])  # The outer row of returns, 0.75 m beyond the wall at 11.5.
    assert not thin.any()


@pytest.mark.parametrize("spacing", [0.25, 1, 1.5])
def test_stray_low_returns_and_a_drain_nearby_are_passed_over(tmp_path, spacing):
    x, y = survey(spacing=spacing)
    z = np.where(x < 13, 8, 10)
    level, thin = plinths(tmp_path, np.r_[x, 14.5, 25.5], np.r_[y, 20, 20], np.r_[z, 4, 9.5], HOUSE)
    assert (level.tolist(), thin.tolist()) == ([10], [False])


def test_thin_and_missing_cover(tmp_path):
    x, y = survey(100, 40)
    trees = shapely.box(58, 13, 72, 27)
    seen = ~shapely.contains_xy(trees, x, y)
    under_trees, on_the_edge = shapely.box(60, 15, 70, 25), shapely.box(96, 15, 106, 25)
    places = [
        under_trees,
        on_the_edge,
        HOUSE.centroid,
        shapely.box(200, 0, 210, 10),
        None,
        shapely.Point(40, 5),
    ]
    level, thin = plinths(tmp_path, x[seen], y[seen], 10, *places)
    near(level, [10, 10, 10, NAN, NAN, 10])
    assert thin.tolist() == [True, True, True, False, False, False]


def test_no_place_on_the_survey(tmp_path):
    near(plinths(tmp_path, *survey(), 10, None, shapely.Point(-99, 0))[0], [NAN, NAN])


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(200, 4000))
def test_it_matches_a_plain_search_however_the_cloud_is_chunked(tmp_path, monkeypatch, seed, chunk):
    monkeypatch.setattr(lidar, "CHUNK_POINTS", chunk)
    random = np.random.default_rng(seed)
    x, y, z = (random.random((3, 4000)) * [[60], [60], [5]]).round(3)
    corners = random.uniform(0, 45, (6, 2))
    places = [rotate(shapely.box(*low, *low + random.uniform(4, 20, 2)), seed) for low in corners]
    level, _ = plinths(tmp_path, x, y, z, *places)
    for place, found in zip(places, level, strict=True):
        distance = np.where(
            shapely.contains_xy(HOUSE, x, y), 99, shapely.distance(place, shapely.points(x, y))
        )
        # Rounded corners are drawn with a few straight sides, so the outermost 4 cm may or may not count.
        sure, possible = np.sort(z[distance < 0.96]), np.sort(z[distance <= 1])
        if len(sure) >= 10:
            least, most = (int(np.clip(np.ceil(len(each) / 50), 3, 16)) - 1 for each in (sure, possible))
            assert possible[least] - 1e-5 <= found <= sure[most] + 1e-5
