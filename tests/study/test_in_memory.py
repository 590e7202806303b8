import pickle

import fiona
import geopandas as gpd
import numpy as np
import pytest
import xarray as xr

import geofia
from tests.valley import CRS, NORTH, SHAPE, WEST, house, line


def test_layers_in_memory_have_the_checks_of_a_file(valley):
    valley.roads([line(0.5, 1.5)], aadt=[96])
    study = geofia.load_study(valley.scenario(11).study)
    homes = gpd.GeoDataFrame({"Population": [4, 5]}, geometry=[house(1), house(3)], crs=CRS)
    roads = gpd.GeoDataFrame({"aadt": ["1,920"]}, geometry=[line(0.5, 1.5)], crs=CRS)
    assert geofia.assess(study, buildings=homes, roads=roads).par == 9 + 20
    homes.to_file(valley.folder / "homes.gpkg")
    with fiona.open(valley.folder / "homes.gpkg") as collection:
        assert geofia.assess(study, buildings=collection).par == 9 + 1

    class Shapes:
        __geo_interface__ = homes.to_crs(4326).__geo_interface__

    assert geofia.assess(study, buildings=Shapes()).par == 9 + 1
    with pytest.raises(geofia.InputError, match="is negative"):
        geofia.assess(study, buildings=homes.assign(Population=-1))


def test_grids_in_memory_and_a_pickle_that_needs_no_files(valley, tmp_path):
    valley.tables["study"] |= {"crs": CRS, "name": "<b>"}
    study = geofia.load_study(valley.scenario(10.1).study)
    axes = {"y": NORTH - 5 - 10 * np.arange(3), "x": WEST + 5 + 10 * np.arange(12)}
    level = xr.DataArray(np.full(SHAPE, 10.5), axes)
    found = geofia.assess(study, grids={"Scenario 1": {"failure": {"level": level}}})
    assert (geofia.assess(study).par, found.par) == (0, 2.8)
    assert "&lt;b&gt;" in found._repr_html_() and "Scenario 1" in found._repr_html_()

    kept = pickle.dumps(found)
    for grid in valley.folder.glob("*.tif"):
        grid.unlink()
    geofia.write_results(pickle.loads(kept), tmp_path / "out", "maps")
    assert (tmp_path / "out/maps.pdf").stat().st_size > 1000
