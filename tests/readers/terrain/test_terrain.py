import numpy as np
import pytest
from pyproj import Transformer

from geofia.errors import InputError
from geofia.readers.grids.handles import reading
from geofia.readers.terrain.ground import read_terrain
from tests.readers.floods.model_files import (
    EPSG,
    NAN,
    SETTINGS,
    X0,
    Y0,
    codes,
    near,
    values,
    write_cloud,
    write_grid,
)


@pytest.mark.parametrize(
    "names", [["dem"], ["dem/*"], ["D*/*.tif"], ["**/?.tif"], ["dem/a.tif", "dem/b.TIF"], ["."]]
)
def test_tiles_with_their_own_nodata_by_folder_glob_or_list(tmp_path, names):
    folder = tmp_path / "Job [2024]"
    write_grid(folder / "dem/a.tif", [[1, NAN], [3, 4]], nodata=0)
    write_grid(folder / "dem/b.TIF", [[NAN, 0]], left=X0 + 20, nodata=-9999)
    (folder / "dem/a.tif.aux.xml").write_text("<PAMDataset/>", "ascii")
    terrain = read_terrain(tuple(folder / name for name in names), SETTINGS)
    near(values(terrain.ground), [[1, NAN, NAN, NAN], [3, 4, NAN, 0]])
    near(terrain.ground.read(slice(1, 2), slice(1, 4)), [[4, NAN, 0]])
    assert terrain.ground.lattice.outline.bounds == (X0, Y0, X0 + 40, Y0 + 20)
    assert len(terrain.files) == 2 and not terrain.warnings


def test_the_first_named_wins_and_within_a_glob_the_finest(tmp_path):
    coarse = write_grid(tmp_path / "a.tif", [[1, NAN]], cell=10)
    fine = write_grid(tmp_path / "b.tif", [[5, NAN, 7]], cell=5)
    terrain = read_terrain((tmp_path / "*.tif",), SETTINGS)
    near(values(terrain.ground), [[1, 1, NAN, NAN], [5, 1, 7, NAN]])
    assert codes(terrain) == ["tiles_resampled"]
    near(values(read_terrain((coarse, fine), SETTINGS).ground), [[1, 1, NAN, NAN], [1, 1, 7, NAN]])


def test_a_tile_on_another_origin_gives_the_value_at_each_centre(tmp_path):
    write_grid(tmp_path / "a.tif", [[1]])
    write_grid(tmp_path / "b.tif", [[2, 3]], left=X0 + 13)
    near(values(read_terrain((tmp_path,), SETTINGS).ground), [[1, 2, 3, NAN]])


def test_a_tile_in_the_next_zone(tmp_path):
    x, y = Transformer.from_crs(EPSG, 28355, always_xy=True).transform(X0 + 205, Y0 + 5)
    write_grid(tmp_path / "a.tif", [[1]])
    write_grid(tmp_path / "b.tif", [[2]], cell=40, left=x - 20, bottom=y - 20, crs="EPSG:28355")
    ground = read_terrain((tmp_path,), SETTINGS).ground
    column, row = ~ground.lattice.transform @ (X0 + 205, Y0 + 5)
    near(values(ground)[int(row), [0, 10, int(column)]], [1, NAN, 2])


def test_more_tiles_than_may_be_open_at_once(tmp_path):
    resource = pytest.importorskip("resource")
    for index in range(300):
        (tmp_path / f"{index}.asc").write_text(
            f"ncols 1\nnrows 1\nxllcorner {X0 + index}\nyllcorner {Y0}\ncellsize 1\n{index}\n", "ascii"
        )
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        with reading():
            found = values(read_terrain((tmp_path,), SETTINGS).ground)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    near(found, [np.arange(300)])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("none.tif", "does not exist"),
        ("*.laz", "names no raster"),
        ("download", "Unzip DATA_1.zip"),
        ("*", "both point clouds"),
        ("*.tif", r"far\.tif lies too far"),
        ("Terrain.hdf", r"\.vrt or \.tif"),
    ],
)
def test_wrong_terrain(tmp_path, name, cause):
    write_grid(tmp_path / "a.tif", [[1]], cell=1)
    write_grid(tmp_path / "far.tif", [[1]], bottom=0)
    write_cloud(tmp_path / "a.las", [0], [0], 1)
    (tmp_path / "download").mkdir()
    (tmp_path / "download/DATA_1.zip").touch()
    (tmp_path / "Terrain.hdf").touch()
    with pytest.raises(InputError, match=cause):
        read_terrain((tmp_path / name,), SETTINGS)
