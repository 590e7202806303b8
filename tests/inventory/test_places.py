import geopandas as gpd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia import InputError
from geofia.inventory.evidence.land_use import type_of_use
from tests.inventory.town import (
    HOUSE,
    MAYBE_HOUSE,
    MAYBE_SHED,
    SHED,
    Town,
    at,
    garden,
    home,
    lot,
    readings,
    rectangle,
)
from tests.valley import CRS, codes


def flats(units):
    return ("flat", *[pytest.approx(1.8 * units)] * 3)


def test_size_alone_and_sizes_that_a_study_changes(town):
    town.outlines(
        {f"{area} m2": rectangle(10 * n, 0, 5, area / 5) for n, area in enumerate((19, 20, 29, 30))}
    )
    town.inventory.clear()
    found = town.assess()
    assert list(readings(found).values()) == [SHED, MAYBE_SHED, MAYBE_SHED, MAYBE_HOUSE]
    assert set(found.places["type_source"]) == {"size"}
    assert found.places["type_reason"][0] == "It is under 20 m2, too small for a home."
    assert "types_inferred" in codes(found) and not codes(found) & {"inventory_advised", "type_assumed"}
    town.inventory["sizes"] = {"empty_under": 10, "home_from": 25}
    assert list(town.read().values()) == [MAYBE_SHED, MAYBE_SHED, MAYBE_HOUSE, MAYBE_HOUSE]


def test_without_the_inventory_the_par_is_kept_and_the_study_is_told(town):
    assert town.read() == {"tank": MAYBE_HOUSE}
    assert "inventory_advised" in codes(town.assess())
    town.tables["buildings"]["default_type"] = "house"
    assert town.read() == {"tank": HOUSE}
    assert "inventory_advised" not in codes(town.assess())


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
@pytest.mark.parametrize(("suffix", "crs"), [("gpkg", CRS), ("shp", "EPSG:7844"), ("geojson", "EPSG:3857")])
def test_a_suburb_as_queensland_publishes_it(town, suffix, crs):
    shapes = {
        "house": home(0),
        "garage": rectangle(10, 60, 6, 6),
        "corner": rectangle(23, 35, 13, 16),
        "units": rectangle(42, 30, 16, 28),
        "terrace": rectangle(62, 38, 56, 12),
        "strays": rectangle(130, 24, 14, 14),  # 4 m onto the next lot, which is vacant.
    }
    town.outlines(shapes, f"outlines.{suffix}", crs=crs)
    lots = [*map(lot, range(8)), rectangle(0, 20, 40, 50)]
    town.lots(lots, f"lots.{suffix}", crs=crs, cover_typ=["Base"] * 8 + ["Easement"])
    rows = [
        (0, "1", None, "P"),
        (0, "1", None, "P"),
        (1, "3", None, "P"),
        (1, "40", None, "A"),
        (2, "5", None, "P"),
    ]
    rows += [(2, "5", str(unit), "P") for unit in range(1, 7)]
    rows += [(number, str(2 * number + 1), None, "P") for number in range(3, 8)]
    where, number, unit, status = zip(*rows, strict=True)
    columns = {"street_number": number, "unit_number": unit, "address_status": status}
    town.addresses(
        [*map(garden, where)], f"points.{suffix}", crs=crs, street_full=["Hill St"] * 16, **columns
    )
    found = town.assess()
    assert readings(found) == {
        **dict.fromkeys(("house", "corner", "strays"), HOUSE),
        "garage": SHED,
        "units": flats(6),
        "terrace": ("semi_detached", 6, 6, 6),
        "15 Hill St": MAYBE_SHED,
    }
    assert list(found.places["address"][:4].fillna("")) == ["1 Hill St", "", "3 Hill St", "5 Hill St"]
    assert found.places.geometry.iloc[-1].distance(garden(7)) < 0.01
    assert "address_without_outline" in codes(found)
    assert list(found.detail.review["id"]) == ["15 Hill St"]
    assert (
        f"points.{suffix}: 16 points read, 13 used; 1 were alternate or retired; 1 were repeats; "
        "1 were the parents of units."
    ) in [each.words for each in found.detail.account]


@pytest.mark.parametrize(
    ("addresses", "units"),
    [
        (
            [
                "5 Hill Street",
                "U1/5 Hill Street",
                "2/5 HILL STREET",
                "Unit 3, 5 Hill Street",
                "u1/5 hill street",
            ],
            3,
        ),
        (["5 Hill Street", "5A Hill Street", "5 Hill  Street"], 2),
        (["", "", ""], 3),
    ],
)
def test_addresses_in_a_table_of_text(town, addresses, units):
    town.outlines({"a": home(0)})
    point = home(0).centroid
    rows = "".join(f'"{text}";{point.x};{point.y}\n' for text in addresses)
    (town.folder / "addresses.csv").write_text(f"Where;Easting;Northing\n{rows}", encoding="utf-8")
    town.inventory["addresses"] = {"path": "addresses.csv", "columns": {"address": "where"}}
    town.tables["study"]["crs"] = CRS
    assert town.read() == {"a": flats(units)}


def test_one_address_in_two_towns_is_two_and_an_a_with_no_p_is_active(town):
    town.outlines({"here": home(0), "there": home(100)})
    points = [home(0).centroid, home(100).centroid]
    town.addresses(points, address=["1 Main Street"] * 2, address_status=["A", "A"])
    assert town.read() == {"here": HOUSE, "there": HOUSE}


def test_openstreetmap_has_addresses_on_points_and_on_buildings(town):
    town.outlines({name: home(3 * number) for number, name in enumerate(("point", "building", "bench"))})
    spots = gpd.GeoSeries([home(0).centroid, home(6).centroid, at(65, 25), at(75, 25), at(75, 35)], crs=CRS)
    tags = [
        '<tag k="addr:housenumber" v="1"/><tag k="addr:street" v="Hill St"/>',
        '<tag k="amenity" v="bench"/>',
    ]
    nodes = "".join(
        f'<node id="{number + 1}" lon="{spot.x:.7f}" lat="{spot.y:.7f}">{"".join(tags[number : number + 1])}</node>'
        for number, spot in enumerate(spots.to_crs(4326))
    )
    ring = "".join(f'<nd ref="{number}"/>' for number in (3, 4, 5, 3))
    building = f'<way id="1">{ring}<tag k="building" v="yes"/><tag k="addr:housenumber" v="7"/></way>'
    (town.folder / "town.osm").write_text(f'<osm version="0.6">{nodes}{building}</osm>', encoding="utf-8")
    town.inventory["addresses"] = "town.osm"
    assert town.read() == {"point": HOUSE, "building": HOUSE, "bench": MAYBE_SHED}
    town.inventory["addresses"] = {"path": "town.osm", "layer": "points"}
    assert town.read() == {"point": HOUSE, "building": MAYBE_SHED, "bench": MAYBE_SHED}


def test_with_no_lots_an_address_takes_the_nearest_home_within_reach(town):
    town.outlines({"near": home(0), "small": rectangle(8, 46, 5, 5), "far": home(5)})
    town.addresses([garden(0), at(110, 63.1)])
    assert town.read() == {"near": HOUSE, "small": SHED, "far": MAYBE_SHED, "2 Hill Street": MAYBE_SHED}


def test_either_building_of_a_farm_may_be_its_home(town):
    town.outlines(
        {"smaller": home(0), "larger": rectangle(300, 30, 15, 20), "pump": rectangle(100, 30, 8, 7)}
    )
    town.lots([rectangle(0, 20, 380, 50)])
    assert town.read() == {"smaller": MAYBE_SHED, "larger": MAYBE_HOUSE, "pump": SHED}
    assert set(town.assess().places["type_source"]) == {"parcel"}
    town.addresses([at(200, 45)])
    assert town.read() == {"smaller": MAYBE_SHED, "larger": MAYBE_HOUSE, "pump": SHED}
    town.addresses([home(0).centroid], "inside.gpkg")
    assert town.read() == {"smaller": HOUSE, "larger": MAYBE_SHED, "pump": SHED}


def test_what_is_given_stands_and_a_known_shed_takes_no_address(town):
    shapes = {
        "barn": rectangle(2, 40, 16, 25),
        "house": home(0),
        "counted": home(1),
        "works": home(2),
        "odd": home(3),
    }
    types, blank = ["barn", "yes", None, None, "Lighthouse"], [None] * 5
    town.outlines(shapes, type=types, population=[*blank[:2], 7, *blank[:2]], staff=[*blank[:3], 10, None])
    town.lots([*map(lot, range(4))])
    town.addresses([garden(0)])
    found = town.assess()
    assert list(found.places["population"]) == [0, 2.8, 7, 4, 2.8]
    assert list(found.places["population_low"]) == [0, 2.8, 7, 4, 0]
    assert list(found.places["type_source"]) == ["given", "address", "given", "default", "default"]


def test_an_address_in_a_garden_shed_is_the_houses(town):
    town.outlines({"house": home(0), "shed": rectangle(8, 43, 4, 4), "alone": rectangle(28, 43, 4, 4)})
    town.lots([lot(0), lot(1)])
    town.addresses([garden(0), garden(1)])
    assert town.read() == {"house": HOUSE, "shed": MAYBE_SHED, "alone": MAYBE_SHED}


def test_homes_that_share_a_wall_are_attached(town):
    shapes = {
        "left": rectangle(0, 0, 10, 10),
        "right": rectangle(10, 4, 10, 10),
        "at a corner": rectangle(20, 13, 10, 10),
        "with a garage": rectangle(50, 0, 10, 10),
    }
    town.outlines(shapes | {"garage": rectangle(60, 0, 4, 10)})
    town.addresses([each.centroid for each in shapes.values()])
    assert list(town.read().values()) == [("semi_detached", 2, 2, 2)] * 2 + [HOUSE, HOUSE, SHED]


def test_units_stacked_at_one_point_may_be_in_either_block(town):
    town.outlines({"front": rectangle(2, 22, 15, 20), "back": rectangle(2, 48, 10, 20)})
    town.lots([lot(0)])
    town.addresses([garden(0)] * 10, address=[f"{unit}/5 Hill Street" for unit in range(1, 11)])
    assert town.read() == {"front": ("flat", 10.8, 18, 18), "back": ("unoccupied", 0, 0, 7.2)}


def test_height_tells_a_slab_and_a_block(town):
    shapes = {"slab": rectangle(2, 42, 16, 25), "house": home(0), "block": rectangle(22, 22, 16, 25)}
    town.outlines(shapes, bsm_max=[11.5, 15, 25], dtm_centre=[10, 10, 10])
    town.lots([lot(0), lot(1)])
    assert town.read() == {"slab": MAYBE_SHED, "house": HOUSE, "block": ("flat", 0, 1.8, None)}
    town.outlines(shapes, "heights.gpkg", height=[0, 5, 9])
    assert town.read() == {"slab": MAYBE_HOUSE, "house": MAYBE_SHED, "block": HOUSE}


def test_a_point_is_not_too_small_for_a_home(town):
    town.outlines({"addressed": garden(0), "not": garden(5)})
    town.addresses([at(12, 45)])
    assert town.read() == {"addressed": HOUSE, "not": MAYBE_HOUSE}


@pytest.mark.parametrize("of_lots", [False, True])
def test_land_use(town, of_lots):
    town.outlines(
        {name: home(number) for number, name in enumerate(("works", "shop", "park", "house", "garage"))}
    )
    town.addresses([garden(0), garden(1), garden(2), garden(3)])
    zones = ["Medium impact industry", "Centre", "Open space", "Low density residential", "Townhouses"]
    town.lots([*map(lot, range(5))], LUSE=zones)
    zoning = town.layer(
        "zoning.shp", [*map(lot, range(5)), rectangle(0, 0, 400, 99)], ZONE=[*zones, "Industry"]
    )
    town.inventory["land_use"] = {"column": "luse"} if of_lots else zoning
    town.inventory["uses"] = {
        "centre": "shop",
        "Open Space": "unoccupied",
        "Townhouses": "terrace",
        "Mining": "mine",
    }
    found = town.assess()
    assert readings(found) == {
        "works": ("industrial", 0, 0, None),
        "shop": ("shop", 3.36, 3.36, 3.36),
        "park": MAYBE_SHED,
        "house": HOUSE,
        "garage": ("semi_detached", 0, 2, 2),
    }
    assert found.places["type_reason"][0] == "Its land use is 'Medium impact industry'."
    assert found.detail.review["question"][0].startswith("How many staff has it?")
    assert not found.complete and "land_use_unknown" in codes(found)


@pytest.mark.parametrize(
    ("use", "kind"),
    [
        ("Warehousing", "industrial"),
        ("retail", "shop"),
        ("Commercial", "office"),
        ("Mixed residential and business", ""),
    ],
)
def test_industry_and_trade_need_no_mapping(use, kind):
    assert type_of_use(use, {}) == kind


def test_an_address_far_from_the_study_is_no_place_and_an_added_house_answers_a_near_one(town):
    town.lots([lot(0), lot(1)])
    town.addresses([garden(0), garden(1), at(9000, 45)])
    town.review({"layer": "new_place", "id": "found", "at": home(1).centroid, "type": "house"})
    assert town.read() == {"tank": SHED, "1 Hill Street": MAYBE_SHED, "2 Hill Street": SHED, "found": HOUSE}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"addresses": "far.gpkg"}, "inventory.addresses: .*far.gpkg lies nowhere near"),
        ({"parcels": "far.gpkg"}, "inventory.parcels: .*holds no polygons"),
        ({"addresses": {"path": "far.gpkg", "columns": {"unit": "flat"}}}, "there is no column 'flat'"),
        ({"land_use": "outlines.gpkg"}, "say which column holds the land use"),
        ({"land_use": {"path": "outlines.gpkg", "column": "idd"}}, "no column 'idd'. Did you mean 'id'"),
        ({"land_use": {"column": "zone"}}, "no 'parcels' to hold its column"),
        ({"uses": {"Industry": "industrial"}}, "there is no 'land_use'"),
        ({"sizes": {"home_from": 10}}, "must not fall"),
        ({"adresses": "far.gpkg"}, "Did you mean 'addresses'"),
    ],
)
def test_wrong_input(town, keys, words):
    town.layer("far.gpkg", [at(90_000, 0)], address=["1 Hill Street"])
    town.inventory.update(keys)
    with pytest.raises(InputError, match=words):
        town.assess()


@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.integers(0, 70), st.integers(10, 60), st.integers(2, 25), st.integers(2, 25)),
        min_size=1,
        max_size=8,
    ),
    st.lists(st.tuples(st.integers(0, 99), st.integers(10, 80)), min_size=1, max_size=8),
    st.booleans(),
)
def test_people_lie_within_their_doubt_whatever_the_order_and_a_doubt_has_a_question(
    tmp_path_factory, boxes, points, with_lots
):
    town, found = Town(tmp_path_factory.mktemp("town")), []
    # No two of one size, so that no tie is left to the order.
    shapes = [
        (str(n), rectangle(x + n / 97, y + n / 89, width + n / 83, depth))
        for n, (x, y, width, depth) in enumerate(boxes)
    ]
    town.addresses([at(*point) for point in points])
    if with_lots:
        town.lots([*map(lot, range(4))])
    for number, order in enumerate((shapes, shapes[::-1])):
        town.outlines(dict(order), f"{number}.gpkg")
        found.append(town.assess())
    assert readings(found[0]) == readings(found[1])
    places = found[0].places
    assert (places["population_low"] <= places["population"]).all()
    assert (places["population"] <= places["population_high"]).all()
    assert places["type_reason"].str.endswith(".").all()
    doubtful = set(places["id"][places["population_low"] < places["population_high"]])
    assert set(found[0].detail.review["id"]) >= doubtful
