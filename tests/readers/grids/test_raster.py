import numpy as np
import pytest
import rasterio
from pyproj import CRS

from geofia.readers.grids.handles import reading
from geofia.readers.grids.raster import read_grid
from geofia.study.model import Settings
from tests.valley import TRANSFORM, codes


def read(path):
    with reading():
        raster = read_grid(path, Settings(crs="EPSG:28356"), "level")
        return raster.field.read(slice(0, 1), slice(0, raster.field.lattice.width))[0], raster.files


def text_grid(folder):
    (folder / "a.asc").write_text("ncols 1\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 1\n10.0\n")
    return folder / "a.asc"


@pytest.mark.parametrize(("nodata", "last"), [(None, 32767), (None, -32768), (-5, -5)])
def test_scaled_whole_numbers(tmp_path, nodata, last):
    profile = {
        "width": 2,
        "height": 1,
        "count": 1,
        "dtype": "int16",
        "nodata": nodata,
        "transform": TRANSFORM,
    }
    with rasterio.open(tmp_path / "a.tif", "w", **profile) as file:
        file.write(np.array([[-2000, last]], "int16"), 1)
        file.scales, file.offsets = [0.05], [200]
    np.testing.assert_array_equal(read(tmp_path / "a.tif")[0], [100, np.nan])


def test_the_unit_of_a_vertical_crs(tmp_path):
    (tmp_path / "a.prj").write_text(CRS("EPSG:26910+6360").to_wkt("WKT1_GDAL"))
    assert read(text_grid(tmp_path))[0] == pytest.approx([3.048])


@pytest.mark.parametrize(("body", "value"), [("<Scale>0.5</Scale>", 5), ("<Histograms/>", 10)])
def test_a_side_file_is_an_input_only_if_it_changes_the_values(tmp_path, body, value):
    side = tmp_path / "a.asc.aux.xml"
    side.write_text(f'<PAMDataset><PAMRasterBand band="1">{body}</PAMRasterBand></PAMDataset>')
    values, files = read(text_grid(tmp_path))
    assert (values[0], side in files) == (value, value != 10)


@pytest.mark.parametrize(("depths", "warned"), [([0, 1, 2], True), ([0, 0.75, 2], False)])
def test_depths_in_whole_metres_cannot_settle_a_rating(valley, depths, warned):
    name = valley.grid(np.array([0, *depths, *[0] * 8]))
    if warned:
        with rasterio.open(valley.folder / name) as file:
            values, profile = file.read(), file.profile | {"dtype": "int16"}
        with rasterio.open(valley.folder / name, "w", **profile) as file:
            file.write(values.astype("int16"))
    assessment = valley.scenario({"depth": name}).assess()
    assert ("whole_numbers" in codes(assessment), assessment.range.settled) == (warned, not warned)
