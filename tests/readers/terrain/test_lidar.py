import laspy
import numpy as np
import pytest
from laspy.vlrs.geotiff import GeoKeyEntryStruct
from pyproj import CRS

from geofia.errors import InputError
from geofia.readers.terrain import gridding, lidar
from geofia.readers.terrain.ground import read_terrain
from geofia.study.model import Settings
from tests.readers.floods.model_files import (
    EPSG,
    NAN,
    SETTINGS,
    X0,
    Y0,
    codes,
    near,
    survey,
    values,
    write_cloud,
)


def heights(terrain):
    return np.concatenate([z for _, _, z in terrain.points()])


@pytest.mark.parametrize(("name", "version"), [("a.las", "1.2"), ("a.laz", "1.2"), ("a.LAZ", "1.4")])
def test_only_ground_counts_and_it_is_filled_under_a_roof(tmp_path, monkeypatch, name, version):
    monkeypatch.setattr(lidar, "CHUNK_POINTS", 1000)
    monkeypatch.setattr(gridding, "_FILLED_BLOCK", 16)
    x, y = survey()
    roof = (abs(x - 20) < 8) & (abs(y - 20) < 6)
    z = 10 + x / 10 + y / 20 + 5 * roof
    z[0] = -50
    path = write_cloud(tmp_path / name, x, y, z, np.where(roof, 6, 2), version=version, withheld=z < 0)
    terrain = read_terrain((path,), Settings())
    centres = np.arange(40) + 0.5
    near(values(terrain.ground), 10 + centres / 10 + centres[::-1, None] / 20, 0.015)
    assert terrain.ground.lattice.outline.bounds == (X0, Y0, X0 + 40, Y0 + 40)
    assert len(heights(terrain)) == 6400 - 32 * 24 - 1


def test_a_stray_return_makes_no_pit(tmp_path):
    x, y = survey(10, 10)
    path = write_cloud(tmp_path / "a.las", x, y, np.where(np.arange(400) == 210, 2, 10))
    near(values(read_terrain((path,), SETTINGS).ground), np.full((10, 10), 10))


def test_ground_is_not_invented_between_or_beyond_tiles(tmp_path):
    x, y = survey(20, 20, 1)
    for name, (east, north) in {"a": (0, 0), "b": (600, 0), "c": (0, 300)}.items():
        write_cloud(tmp_path / f"{name}.las", x + east, y + north, 10)
    ground = values(read_terrain((tmp_path,), SETTINGS).ground)
    assert ground.shape == (320, 620) and np.isfinite(ground).sum() == 3 * 400
    near(ground[-1, [19, 20, 599, 600]], [10, NAN, NAN, 10])


def test_a_wide_survey_gets_coarser_cells_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(gridding, "MOST_CELLS", 400)
    terrain = read_terrain((write_cloud(tmp_path / "a.las", *survey(), 10),), SETTINGS)
    assert values(terrain.ground).shape == (20, 20) and codes(terrain) == ["lidar_coarsened"]


@pytest.mark.parametrize(
    ("crs", "settings", "metres"),
    [
        ("EPSG:2271+6360", SETTINGS, 3.048),
        ("EPSG:28356+5711", Settings(units="ft"), 10),
        (EPSG, Settings(units="ft"), 3.048),
    ],
)
def test_the_vertical_unit_is_the_files_or_else_the_studys(tmp_path, crs, settings, metres):
    near(heights(read_terrain((write_cloud(tmp_path / "a.las", [1], [1], 10, crs=crs),), settings)), [metres])


@pytest.mark.parametrize(("key", "code"), [(4099, 9002), (4096, 6360)])
def test_feet_in_the_geotiff_keys(tmp_path, key, code):
    cloud = laspy.read(path := write_cloud(tmp_path / "a.las", [1], [1], 10, version="1.2"))
    directory = cloud.header.vlrs.get("GeoKeyDirectoryVlr")[0]
    directory.geo_keys.append(GeoKeyEntryStruct(key, 0, 1, code))
    directory.geo_keys_header.number_of_keys += 1
    cloud.write(path)
    near(heights(read_terrain((path,), SETTINGS)), [3.048])


def test_a_prj_file_gives_the_crs(tmp_path):
    path = write_cloud(tmp_path / "a.las", [1], [1], 10, crs=None)
    with pytest.raises(InputError, match="no coordinate reference system"):
        read_terrain((path,), Settings())
    (tmp_path / "a.prj").write_text(CRS(7856).to_wkt("WKT1_ESRI"), "ascii")
    terrain = read_terrain((path,), SETTINGS)
    assert terrain.ground.lattice.crs.to_epsg() == 7856 and len(terrain.files) == 2


def test_unclassified_clouds(tmp_path):
    write_cloud(tmp_path / "raw.laz", *survey(5, 5), 10, classes=1)
    with pytest.raises(InputError, match=r"raw\.laz.*unclassified"):
        read_terrain((tmp_path,), SETTINGS)
    write_cloud(tmp_path / "sorted.laz", *survey(5, 5), 10)
    assert codes(read_terrain((tmp_path,), SETTINGS)) == ["lidar_unclassified"]


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
@pytest.mark.parametrize("kept", [0, 20, 300, 1000, -300, -30])
def test_a_cut_tile_is_refused(tmp_path, name, kept):
    path = write_cloud(tmp_path / name, *survey(), np.random.default_rng(0).random(6400))
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"cut short|not a LAS"):
        read_terrain((path,), SETTINGS)
