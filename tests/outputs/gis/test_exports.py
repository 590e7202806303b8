from xml.etree import ElementTree

import fiona
import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geofia
from geofia.outputs.gis import kml
from tests.outputs.studies import NAMES, awkward
from tests.valley import CRS, box, house

KML = "{http://www.opengis.net/kml/2.2}"


def test_shapefiles_hold_the_results(sample, sample_results):
    places = gpd.read_file(sample_results / "export/sunny_day-place_results.shp")
    expected = sample.place_results.query("scenario == 'Sunny day'")
    assert places.crs == sample.places.crs
    assert list(places["id"]) == list(expected["id"])
    assert places["depth_f"].to_numpy() == pytest.approx(expected["depth_failure"].to_numpy(), nan_ok=True)
    notes = (sample_results / "export/README.txt").read_text(encoding="utf-8-sig")
    assert "depth_f     Depth over plinth with failure (m)" in notes
    assert all(warning.message in notes for warning in sample.warnings)


@pytest.mark.parametrize("results", ["sample_results", "awkward_results"])
def test_a_second_reader_finds_the_same_in_every_export(results, request):
    folder = request.getfixturevalue(results)
    files = [*folder.glob("export/*.shp"), folder / "results.gpkg"]
    assert len(files) > 10
    for path, layer in [(file, name) for file in files for name in fiona.listlayers(file)]:
        first = pd.DataFrame(gpd.read_file(path, layer=layer))
        with fiona.open(path, layer=layer) as collection:
            features = list(collection)
        assert len(features) == len(first)
        for column in first.columns.drop("geometry", errors="ignore"):
            given = first[column].astype(object).where(first[column].notna(), None)
            if not column.endswith("_time"):
                assert [each.properties[column] for each in features] == list(given), (path, column)
        shapes = [each.geometry and shapely.geometry.shape(each.geometry) for each in features]
        if "geometry" in first:
            assert shapely.area(shapes) == pytest.approx(shapely.area(first["geometry"]), nan_ok=True)


def test_a_second_reader_opens_every_kml(sample, sample_results):
    files = list(sample_results.glob("export/*.kml"))
    assert len(files) == len(sample.scenarios)
    found = 0
    for path in files:
        with fiona.open(path, layer="Places: at risk", driver="KML", allow_unsupported_drivers=True) as marks:
            found += len(list(marks))
    assert found == (sample.place_results["status"] == "at_risk").sum()


def test_each_flood_is_exported_by_its_critical_scenario(valley, tmp_path):
    for name, level in {"short": 10.1, "long": 11, "longer": 10.2}.items():
        valley.scenario(level, name=name, flood="1% AEP")
    geofia.write_results(valley.assess(), tmp_path / "out", "kml,shp,qgis")
    names = [path.name for path in (tmp_path / "out").glob("*/*")]
    assert {"long.kml", "long-place_results.shp", "long-failure-depth.tif"} <= set(names)
    assert not [name for name in names if name.startswith(("short", "longer"))]
    assert "The others are in results.gpkg" in (tmp_path / "out/export/README.txt").read_text("utf-8-sig")
    assert len(gpd.read_file(tmp_path / "out/results.gpkg", layer="place_results")) == 3


def test_mixed_geometry_loses_no_place(awkward_results):
    areas, points = (
        gpd.read_file(awkward_results / f"export/{name}.shp") for name in ("places", "places-points")
    )
    assert sorted([*areas["id"], *points["id"]]) == sorted([*NAMES, "nowhere"])
    assert list(areas["a_very_lon"]) == [0, 1, 3, 5]
    assert areas["a_very_l_2"][0] == "ō" * 127


def test_kml_keeps_names_as_text(awkward_results):
    document = ElementTree.parse(awkward_results / "export/otaki_1pct.kml")
    names = {mark.findtext(f"{KML}name") for mark in document.iter(f"{KML}Placemark")}
    assert names >= set(NAMES)
    description = document.findtext(f"{KML}Document/{KML}description")
    assert "PAR at least 26.2" in description
    assert "<b>" not in description


def test_kml_geometry_reads_back_through_gdal(valley, tmp_path):
    courtyard = box(1, 0.2, 4, 2.8).difference(box(2, 1, 3, 2))
    shapes = [courtyard, shapely.union(house(6), house(8))]
    valley.places(shapes)
    geofia.write_results(valley.scenario(11).assess(), tmp_path / "out", "kml")
    read = gpd.read_file(tmp_path / "out/export/scenario_1.kml", layer="Places: at risk").to_crs(CRS)
    assert read.area.to_numpy() == pytest.approx([30 * 26 - 100, 72], abs=0.5)
    assert shapely.hausdorff_distance(read.geometry.to_numpy(), shapes).max() < 0.02


def test_a_capped_kml_keeps_places_at_risk_and_says_so(valley, tmp_path, monkeypatch):
    monkeypatch.setattr(kml, "MOST_PLACES", 4)
    kml.write(awkward(valley).assess(), tmp_path)
    text = (tmp_path / "export/con_.kml").read_text(encoding="utf-8")
    assert text.count("#place_at_risk") == 4
    assert "#place_excluded" not in text
    assert "Of 5 wet places, 4 are shown" in text


def test_users_columns_of_every_kind_survive_in_a_shapefile(valley, tmp_path):
    columns = {
        "big": [2**62 + 1, 1],
        "small": [-123456.000125, None],
        "whole": [-99, 7],
        "truth": [True, False],
        "blank": [None, None],
        "list": [["a"], ["b", "c"]],
    }
    valley.places([house(1).centroid, shapely.MultiPoint([house(3).centroid, house(4).centroid])], **columns)
    geofia.write_results(valley.scenario(11).assess(), tmp_path / "out", "shp")
    read = gpd.read_file(tmp_path / "out/export/places.shp")
    assert list(read.count_coordinates()) == [1, 2]
    assert read.iloc[0][["big", "small", "whole", "truth"]].tolist() == [
        str(2**62 + 1),
        -123456.000125,
        -99,
        True,
    ]
    assert read[["small", "blank"]].iloc[1].isna().all()
