from itertools import count

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import geofia

EAST, NORTH = 400_000, 6_950_000


def _placed(geometry):
    return shapely.transform(geometry, lambda xy: np.add(xy, (EAST, NORTH)))


@pytest.fixture
def valley(tmp_path):
    """Assesses a valley that runs east from x = 0 to 1000, between y = -201 and 201, in 2 m cells.

    By default it is a V with sides of 1 in 20 that falls 1 in 200 from 100 m, and n is 0.05. A section is an
    x or a list of points, and a house is (x, y) or (x, y, plinth).
    """
    folders = count()

    def assess(
        ground=lambda x, y: 100 - x / 200 + abs(y) / 20,
        sections=(100, 500, 900),
        houses=((501, 0),),
        breach="",
        keys="roughness = 0.05",
        more="",
        centreline=None,
        crs="EPSG:28356",
        sections_crs=None,
        **columns,
    ):
        folder = tmp_path / str(next(folders))
        folder.mkdir()
        x, y = np.meshgrid(np.arange(1.0, 1000, 2), np.arange(200.0, -201, -2))
        shape = {"width": 500, "height": 201, "count": 1, "dtype": "float32", "nodata": np.nan}
        transform = Affine(2, 0, EAST, 0, -2, NORTH + 201)
        with rasterio.open(folder / "dem.tif", "w", crs=crs, transform=transform, **shape) as file:
            file.write(ground(x, y).astype("float32"), 1)
        points = _placed(shapely.points([house[:2] for house in houses]))
        plinths = [house[2] if len(house) > 2 else np.nan for house in houses]
        gpd.GeoDataFrame({"plinth": plinths}, geometry=points, crs=crs).to_file(folder / "houses.gpkg")
        if sections:
            lines = [shapely.LineString([(s, -200), (s, 200)] if np.isscalar(s) else s) for s in sections]
            frame = gpd.GeoDataFrame(columns, geometry=_placed(lines), crs=crs)
            frame.to_crs(sections_crs or crs).to_file(folder / "sections.gpkg")
            keys += '\npath = "sections.gpkg"'
        if centreline is not None:
            line = _placed([shapely.LineString(centreline)])
            gpd.GeoDataFrame(geometry=line, crs=crs).to_file(folder / "creek.gpkg")
            keys += '\ncentreline = "creek.gpkg"'
        size = "" if "volume_ml" in breach else "volume_ml = 200\nhead = 5.4"
        text = (
            f'[terrain]\npath = "dem.tif"\n[buildings]\npath = "houses.gpkg"\n[sections]\n{keys}\n'
            f'[[scenario]]\nname = "Flood"\n[scenario.breach]\n{size}\n{breach}\n{more}'
        )
        (folder / "study.toml").write_text(text, encoding="utf-8")
        return geofia.assess(geofia.load_study(folder / "study.toml"))

    return assess


@pytest.fixture(scope="session")
def v_depth():
    """Manning's formula solved for a V whose sides are `z` to 1."""
    return lambda flow, z=20, slope=0.005, n=0.05: (
        ((flow * n / slope**0.5) * (2 * (1 + z**2) ** 0.5) ** (2 / 3) / z ** (5 / 3)) ** (3 / 8)
    )


@pytest.fixture(scope="session")
def warned():
    """An assessment's warnings, as code -> message."""
    return lambda assessment: {warning.code: warning.message for warning in assessment.warnings}
