"""One study, saved in many ways that mean the same, has one PAR."""

from itertools import pairwise

import numpy as np
import pytest
import rasterio
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia.errors import InputError
from tests.valley import NORTH, SHAPE, TRANSFORM, WEST, Valley, codes, house, line

NAN = np.nan
GROUND = 40 + np.arange(12) / 10
LEVEL = np.where(GROUND < 40.85, 40.85, NAN)
# The houses in columns 1, 3 and 5 are at least 0.3 m deep, and the road has 960 vehicles a day for 15 minutes.
PAR = 3 * 2.8 + 10
UNITS = {"m": 1, "Metres": 1, "cm": 100, "millimetres": 1000, "ft": 1 / 0.3048, "inches": 1 / 0.0254}


def saved(valley, values, unit="m", nodata=-999, columns=slice(None), **options):
    start = columns.start or 0
    values = np.broadcast_to(values * UNITS.get(unit, 1), SHAPE)[:, columns]
    name = valley.grid(
        values, TRANSFORM @ Affine.translation(start, 0), values.shape, nodata=nodata, **options
    )
    with rasterio.open(valley.folder / name, "r+") as file:
        file.units = [unit]
    return name


@settings(max_examples=30)
@given(
    units=st.tuples(*[st.sampled_from(list(UNITS))] * 2),
    nodata=st.sampled_from([-999, -9999, None, -3.4e38]),
    seam=st.sampled_from([None, 4, 7]),
    order=st.permutations([1, 3, 5, 7, 10]),
    cuts=st.lists(st.sampled_from([1.5, 2.5, 3.5]), unique=True),
    spelling=st.sampled_from(["Creek Road", "CREEK RD", "creek  rd.", None]),
    as_depth=st.booleans(),
)
def test_the_same_par(tmp_path_factory, units, nodata, seam, order, cuts, spelling, as_depth):
    valley = Valley(tmp_path_factory.mktemp("saved"))
    tiles = [slice(0, seam), slice(seam, 12)] if seam else [slice(None)]
    valley.tables["terrain"]["path"] = [saved(valley, GROUND, units[0], nodata, tile) for tile in tiles]
    valley.places([house(column) for column in order])
    ends = [0.5, *sorted(cuts), 4.5]
    names = [spelling and ("Creek Road", spelling)[at % 2] for at in range(len(ends) - 1)]
    valley.roads([line(*pair) for pair in pairwise(ends)], name=names, aadt=[960] * len(names))
    water = {"depth": LEVEL - GROUND} if as_depth else {"level": LEVEL}
    valley.scenario({key: saved(valley, values, units[1], nodata) for key, values in water.items()})
    assert valley.assess().par == pytest.approx(PAR)


def test_a_unit_that_is_not_understood_is_refused(valley):
    with pytest.raises(InputError, match="furlongs"):
        valley.scenario({"depth": saved(valley, GROUND, "furlongs")}).assess()


def rough(valley, ground):
    """A larger terrain of 2 m cells, with some texture, changed by `ground`."""
    values = (40 + np.random.default_rng(0).random((15, 60)) / 10).round(2)
    ground(values)
    valley.tables["terrain"]["path"] = valley.grid(values, Affine(2, 0, WEST, 0, -2, NORTH), values.shape)
    return valley


def test_a_collar_of_zeros_is_not_ground(valley):
    found = rough(valley, lambda values: values[:, :7].fill(0)).scenario(41.5, 40.1).assess()
    assert found.par == 2.8 and "fill_value" in codes(found)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda values: values[7, 7:8].fill(12.5), "ground_cliff"),
        (lambda values: values[5:10, 5:10].fill(47), "ground_raised"),
    ],
)
def test_a_pit_or_a_roof_under_a_house(valley, change, code):
    assert code in codes(rough(valley, change).scenario(41.5, 40.1).assess())


WAVY = 1 + np.random.default_rng(0).random(SHAPE)


@pytest.mark.parametrize(
    ("run", "no_failure", "code"),
    [
        ({"level": 11.5, "velocity": 50.5}, None, "speed_implausible"),
        ({"level": 11.5, "duration": 1800}, None, "time_implausible"),
        ({"level": 11.5, "depth": 1.5 + (WAVY * 3) * np.resize([1, -0.2], 12)}, None, "depth_disagrees"),
        ({"level": 11.5, "dv": 1.5}, 10.1, "no_dv_without_failure"),
        (11.5, 10.1, "no_sunny_day"),
    ],
)
def test_what_could_hardly_be_real(valley, run, no_failure, code):
    valley.roads([line(0.5, 1.5)], aadt=[48])
    assert code in codes(valley.scenario(run, no_failure).assess())


def test_a_mask_given_as_depth(valley):
    assert "depth_looks_like_mask" in codes(
        valley.scenario({"depth": valley.grid(1, shape=(30, 30))}).assess()
    )


def test_what_cannot_be_assessed(valley):
    del valley.tables["terrain"]
    valley.roads([line(0.5, 1.5)], deck_level=[11.0])
    assert {"deck_unused", "aadt_missing"} <= codes(valley.scenario({"depth": 0.6}).assess())
    valley.tables["scenario"].clear()
    valley.roads([line(50, 60)], aadt=[9])
    valley.places([house(1)], plinth=[10.0])
    assert {"zone_unknown", "roads_outside_model"} <= codes(valley.scenario(11).assess())


def test_a_grid_whose_crs_cannot_be_right(valley):
    valley.tables["study"]["crs"] = "EPSG:28356"
    found = valley.scenario({"level": valley.grid(11, crs="EPSG:4283")}).assess()
    assert found.par == 2.8 and "crs_overruled" in codes(found)


def test_exclusions_that_may_be_a_mistake(valley):
    valley.places([house(1), house(3)])
    valley.tables["exclusions"] = {"path": valley.layer("lots.geojson", [line(0, 5).buffer(30), line(0, 1)])}
    assert {"all_excluded", "exclusion_not_area"} <= codes(valley.scenario(11).assess())


ASCII = f"ncols 3\nnrows 2\nxllcorner {WEST}\nyllcorner {NORTH - 20}\ncellsize 10\n"
ASCII += "NODATA_value -999\n1.5 1.5 1.5\n1.5 1.5 1.5\n"


@pytest.mark.parametrize(
    ("old", "new"), [("1.5\n1.5", "*****\n1.5"), ("nrows 2", "nrows 3"), ("ncols 3", "ncols 2")]
)
def test_an_ascii_grid_must_hold_what_its_header_says(valley, old, new):
    valley.tables["study"]["crs"] = "EPSG:28356"
    (valley.folder / "d.asc").write_text(ASCII.replace(old, new))
    with pytest.raises(InputError, match=r"d\.asc"):
        valley.scenario({"depth": "d.asc"}).assess()


def test_a_stale_side_file_does_not_move_a_grid(valley):
    name = valley.grid(11)
    moved = f"<PAMDataset><GeoTransform>{WEST}, 10, 0, {NORTH + 30}, 0, -10</GeoTransform></PAMDataset>"
    (valley.folder / f"{name}.aux.xml").write_text(moved)
    with pytest.raises(InputError, match=r"aux\.xml"):
        valley.scenario({"level": name}).assess()
