import laspy
import numpy as np
import pyproj
import pytest

from tests.inventory.town import SOUTH, Town, way
from tests.valley import CRS, WEST, codes


def test_a_road_with_no_count_takes_that_of_its_class_in_doubt(town):
    town.inventory.clear()
    names, classes = ["Counted", "Counted", "Lane"], ["Local", "Local", "LOCAL"]
    settings = {"hazard_minutes": 15, "aadt_by_class": {"local": 192, "Motorway": 9000}}
    lines = [way((x, 0), (x, 100)) for x in (51, 101, 151)]
    town.roads(lines, settings, name=names, aadt=[96, None, None], road_class=classes)
    found = town.assess()
    assert list(found.road_results["par"]) == [1, 2]
    assert list(found.road_results["flags"].fillna("")) == ["", "aadt_by_class"]
    assert (found.range.par_low, found.range.par_high, found.range.settled) == (1, 3, False)
    assert "road_class_unknown" in codes(found)


def ground_at(x):
    """A creek from x = 175 to 225, between banks at 12 m and 12.5 m."""
    return np.select([x < 175, x < 225], [12, 9], 12.5)


def creek(folder, level):
    """Its bridge is drawn in two pieces, which meet above the creek."""
    town = Town(folder, ground_at(np.arange(2.5, 400, 5)), level)
    lines = [way((start, 51), (end, 51)) for start, end in ((20, 175), (175, 200), (225, 200), (225, 380))]
    town.roads(lines, {"hazard_minutes": 15}, name=["Valley Road"] * 4, aadt=[960] * 4, bridge=[0, 1, 1, 0])
    town.inventory.clear()
    return town


def test_a_deck_is_that_of_the_lower_abutment_in_doubt(tmp_path):
    town = creek(tmp_path, 11)
    found = town.assess()
    assert list(found.detail.decks["deck_level"]) == [12, 12]
    assert (found.par, found.range.par_high) == (0, 10)
    assert "deck_estimated" in found.road_results["flags"][0]
    town.review({"layer": "road", "id": "Valley Road", "deck_level": 11.9})
    assert town.assess().range.par_high == 0
    del town.tables["inventory"], town.tables["study"]["review"]
    assert town.assess().par == 10


def test_lidars_bridge_returns_come_before_the_abutments(tmp_path):
    town = creek(tmp_path, 11)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(0.5, 400), np.arange(0.5, 100)))
    deck = (x > 175) & (x < 225) & (np.abs(y - 51) < 4)
    cloud = laspy.create(point_format=6, file_version="1.4")
    cloud.header.add_crs(pyproj.CRS(CRS))
    cloud.header.offsets = [WEST, SOUTH, 0]
    cloud.x, cloud.y, cloud.z = WEST + x, SOUTH + y, np.where(deck, 10.5, ground_at(x))
    cloud.classification = np.where(deck, 17, 2)
    cloud.write(town.folder / "tile.las")
    town.tables["terrain"]["path"] = "tile.las"
    found = town.assess()
    assert list(found.detail.decks["deck_level"]) == pytest.approx([10.5, 10.5])
    assert (found.range.par_low, found.par) == (0, 10)
