import json
import shutil
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

from geofia.errors import InputError
from geofia.readers.features import read_areas, read_places, read_roads
from geofia.readers.features.opening import vector
from geofia.study.layers import Buildings, LayerInput, Roads
from geofia.study.model import Settings, load_study

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")
X, Y = 500_000, 7_000_000


def houses(**columns):
    boxes = [shapely.box(X + 20 * n, Y, X + 20 * n + 10, Y + 10) for n in range(3)]
    return gpd.GeoDataFrame(columns, geometry=boxes, crs=28356)


def places(path, settings=None, **keys):
    return read_places(Buildings(path=path, **keys), settings or Settings())


def codes(features):
    return [warning.code for warning in features.warnings]


def geojson(path, *features, **members):
    listed = [
        {"type": "Feature", "properties": values, "geometry": wkt and shapely.from_wkt(wkt).__geo_interface__}
        for wkt, values in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": listed}))
    return path


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        *[(f"b.{suffix}", None) for suffix in ("gpkg", "shp", "geojson", "tab", "mif")],
        ("b.gdb", "OpenFileGDB"),
        ("b.kml", "KML"),
        ("Yes! (final; 2)/b.shp", None),
    ],
)
def test_every_format_gives_the_same_places(tmp_path, name, driver):
    data = houses(
        id=["007", "008", "009"],
        TYPE=["Café", "house", None],
        population=[None, 4.5, None],
        plinth_offset=[1.5, 0.25, -1],
    )
    data.to_file(tmp_path / name.rpartition("/")[2], driver=driver)
    if "/" in name:
        shutil.copytree(tmp_path, (tmp_path / name).parent, ignore=shutil.ignore_patterns("Yes*"))
    frame = places(tmp_path / name).frame
    assert frame[["id", "type"]].to_numpy().tolist() == [["007", "Café"], ["008", "house"], ["009", ""]]
    np.testing.assert_array_equal(
        frame[["population", "plinth_offset"]].T, [[np.nan, 4.5, np.nan], [1.5, 0.25, -1]]
    )
    np.testing.assert_allclose(frame.to_crs(28356).bounds, data.bounds, atol=0.05, rtol=0)


@pytest.mark.parametrize(
    ("encoding", "page", "word", "warned"),
    [
        ("cp1251", "ANSI 1251", "Дом", []),
        ("cp932", "932", "住宅", []),
        ("utf-8", None, "Дом", []),
        ("cp1252", None, "Café’s", ["encoding_assumed"]),
        ("cp1252", "UTF-8", "Café’s", ["encoding_assumed"]),
    ],
)
def test_a_zipped_shapefile_in_any_code_page(tmp_path, encoding, page, word, warned):
    houses(type=[word, "a", "b"]).to_file(tmp_path / "b.shp", encoding=encoding)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"b.{suffix}", f"data/B.{suffix.upper()}")
        archive.writestr("__MACOSX/data/._B.SHP", "x")
        if page:
            archive.writestr("data/B.CPG", page)
    read = places(tmp_path / "b.zip", where=f"type = '{word}'")
    assert (read.frame["type"].tolist(), codes(read)) == ([word], warned)
    assert read.files == (tmp_path / "b.zip",)


@pytest.mark.parametrize(
    ("name", "part", "keep", "cause"),
    [
        ("b.shp", "b.shp", -40, r"b\.shp is cut short"),
        ("b.shp", "b.dbf", -40, r"b\.dbf is cut short"),
        ("b.shp", "b.dbf", None, r"lacks its \.dbf"),
        ("b.shp", "b.prj", None, "no coordinate reference system"),
        ("b.mif", "b.mid", None, r"lacks its \.mid"),
        ("b.mif", "b.mid", 4, "damaged"),
        ("b.mif", "b.mif", -300, "damaged"),
        ("b.tab", "b.dat", -300, "damaged"),
        ("b.kml", "b.kml", -300, "damaged"),
        ("b.tab", "b.dat", None, "damaged|lacks"),
        ("b.gpkg", "b.gpkg", 9000, "damaged"),
        ("b.geojson", "b.geojson", -40, "damaged"),
        ("b.gpkg", "b.gpkg", 0, "is empty"),
        ("b.gpkg", "b.gpkg", None, "does not exist"),
    ],
)
def test_a_damaged_file_names_its_cause(tmp_path, name, part, keep, cause):
    houses(id=["a", "b", "c"]).to_file(tmp_path / name, driver="KML" if name == "b.kml" else None)
    data = (tmp_path / part).read_bytes()
    (tmp_path / part).unlink()
    if keep is not None:
        (tmp_path / part).write_bytes(data[:keep])
    with pytest.raises(InputError, match=cause):
        places(tmp_path / name)


def test_a_file_that_points_elsewhere_is_refused(tmp_path):
    houses().to_file(tmp_path / "b.gpkg")
    source = f"<SrcDataSource>{tmp_path / 'b.gpkg'}</SrcDataSource>"
    for name, cause in (("b.vrt", "not in a format that is read"), ("b.kml", "points to other data")):
        (tmp_path / name).write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="b">{source}</OGRVRTLayer></OGRVRTDataSource>'
        )
        with pytest.raises(InputError, match=cause):
            places(tmp_path / name)
    link = {"properties": {"href": "b.crs"}, "type": "link"}
    with pytest.raises(InputError, match="links to its CRS"):
        places(geojson(tmp_path / "b.geojson", ("POINT (1 2)", {}), crs=link))


def test_layers_filters_and_positions(tmp_path, monkeypatch):
    path = tmp_path / "b.gpkg"
    houses(status=["Old", "Current", "Current"]).to_file(path, layer="Footprints")
    houses().to_file(path, layer="lots")
    assert places(path, layer="footprints", where="status = 'Current'").frame["id"].tolist() == ["2", "3"]
    for keys, cause in [
        ({}, "several layers: Footprints, lots"),
        ({"layer": "footprint"}, "Did you mean 'Footprints'"),
        ({"layer": "Footprints", "where": "status = 'New'"}, "no feature passes"),
        ({"layer": "Footprints", "where": "\"stauts\" != 'Old'"}, "Did you mean 'status'"),
        ({"layer": "Footprints", "where": "status ="}, "cannot be applied"),
        ({"layer": "Footprints", "columns": {"type": "statu"}}, "no column 'statu'.*Did you mean 'status'"),
    ]:
        with pytest.raises(InputError, match=cause):
            places(path, **keys)
    monkeypatch.setattr(vector, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="over 2 features"):
        places(path, layer="lots")


def test_ids(tmp_path):
    houses(fid=[10, 20, 30]).to_file(path := tmp_path / "b.gpkg")
    assert places(path, columns={"id": "FID"}).frame["id"].tolist() == ["10", "20", "30"]
    assert places(path).frame["id"].tolist() == ["1", "2", "3"]
    assert places(path).attributes["fid"].tolist() == [10, 20, 30]
    read = places(geojson(tmp_path / "b.geojson", *[("POINT (1 2)", {"id": n}) for n in (7.0, None, 7, 2)]))
    assert read.frame["id"].tolist() == ["7#1", "2#1", "7#2", "2"]
    assert [(warning.code, warning.count) for warning in read.warnings] == [("duplicate_id", 3)]


def test_the_users_columns_survive(tmp_path):
    own = {"fid": 4, "geom": "a", "geometry": "b", "status": "c", "Depth": 1.5, "depth": 2, "exclude": True}
    read = places(geojson(tmp_path / "b.geojson", ("POINT (1 2)", own), (None, {"big": 2**60 + 1})))
    assert read.attributes.iloc[0][list(own)].to_dict() == own
    assert read.attributes["big"][1] == 2**60 + 1
    assert (read.frame["exclude"].tolist(), read.frame.geometry[1]) == (["true", ""], None)


@pytest.mark.parametrize(
    ("wkt", "area", "warned"),
    [
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", 2, ["geometry_repaired"]),
        ("MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((1 1, 3 1, 3 3, 1 3, 1 1)))", 7, ["geometry_repaired"]),
        ("POLYGON Z ((0 0 5, 2 0 5, 2 2 5, 0 0 5))", 2, []),
        ("LINESTRING (0 0, 2 0, 2 2, 0 2, 0 0)", 4, []),
        ("MULTILINESTRING ((0 0, 4 0, 4 4), (4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))", 15, []),
        ("GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((0 0, 2 0, 2 2, 0 0)))", 2, []),
        ("LINESTRING (0 0, 2 0)", 0, ["footprint_is_line"]),
    ],
)
def test_footprints_as_drawn(tmp_path, wkt, area, warned):
    local = {"type": "name", "properties": {"name": "EPSG:3395"}}
    read = places(geojson(tmp_path / "b.geojson", (wkt, {}), crs=local))
    shape = read.frame.geometry[0]
    assert (shape.area, shape.is_valid, shape.has_z, codes(read)) == (area, True, False, warned)
    assert shape.geom_type != "GeometryCollection"


def test_a_round_tank(tmp_path):
    houses().to_file(path := tmp_path / "b.gpkg", SPATIAL_INDEX="NO")
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, X - 5, Y, X + 5, Y, X - 5, Y)  # A CurvePolygon.
    with closing(sqlite3.connect(path)) as base, base:
        base.execute(
            "UPDATE b SET geom = ? WHERE fid = 1", [b"GP\x00\x01" + struct.pack("<i", 28356) + circle]
        )
    assert places(path).frame.area.tolist() == pytest.approx([np.pi * 25, 100, 100], rel=0.002)


def test_geojson_without_a_crs(tmp_path):
    path = geojson(tmp_path / "b.geojson", (f"POINT ({X} {Y})", {"type": "Café"}))
    path.write_bytes(path.read_text().replace("\\u00e9", "é").encode("utf-16"))
    frame = places(path, Settings(crs="EPSG:28356")).frame
    assert (frame.crs.to_epsg(), frame["type"][0]) == (28356, "Café")
    with pytest.raises(InputError, match="is in degrees, but the coordinates"):
        places(path)
    path = geojson(path, ("POINT (153 -27)", {}))
    assert places(path, Settings(crs="EPSG:28356")).frame.crs.to_epsg() == 4326


def test_feet_zeros_and_unused_columns(tmp_path):
    data = houses(plinth=[100, 0, None], plinth_offset=[10, None, None], count=[2, 2, 2], POP_2021=[1, 2, 3])
    data.to_file(path := tmp_path / "b.gpkg")
    read = places(path, Settings(units="ft"))
    assert read.frame.loc[0, ["plinth", "plinth_offset", "count"]].tolist() == pytest.approx(
        [30.48, 3.048, 2]
    )
    assert codes(read) == ["zero_value"]
    data.rename(columns={"POP_2021": "Occupants"}).to_file(path)
    assert 'add population = "Occupants" under [buildings.columns]' in places(path).warnings[0].message


def test_roads_and_areas(tmp_path):
    path = geojson(
        tmp_path / "r.geojson",
        ("LINESTRING (0 0, 1 1)", {"ROAD_NAME": "Main St", "aadt": "1,200"}),
        ("POINT (1 1)", {"ROAD_NAME": "MAIN  ST", "aadt": "30"}),
        (None, {}),
    )
    roads = read_roads(Roads(path=path), Settings())
    assert roads.frame["name"].tolist() == ["Main St", "Main St", "Unnamed road 3"]
    assert (roads.frame["aadt"][:2].tolist(), codes(roads)) == ([1200, 30], ["empty_geometry"])
    areas = read_areas(LayerInput(path=path), Settings())
    assert (list(areas.frame), list(areas.attributes)) == (["geometry"], ["ROAD_NAME", "aadt"])
    houses().to_file(tmp_path / "b.gpkg")
    with pytest.raises(InputError, match="Roads must be centrelines"):
        read_roads(Roads(path=tmp_path / "b.gpkg"), Settings())


def test_openstreetmap(shared):
    study = load_study(shared / "data/kampen/study.toml")
    frame = read_places(study.buildings, study.settings).frame
    tags = pyogrio.read_dataframe(study.buildings.path, layer="multipolygons", read_geometry=False)[
        "building"
    ]
    assert frame["type"].tolist() == tags.dropna().tolist()
    assert frame["id"].tolist() == [str(row + 1) for row in tags.dropna().index]
    assert frame.is_valid.all()
