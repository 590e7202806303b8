"""Studies small enough to check by hand: a strip of 10 m cells, with the ground at 10 m."""

import json

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

import geofia

CRS = "EPSG:28356"
WEST, NORTH = 500_000, 7_000_000
TRANSFORM = Affine(10, 0, WEST, 0, -10, NORTH)
SHAPE = (3, 12)


def box(left, top, right, bottom):
    """A rectangle in cell coordinates."""
    return shapely.box(WEST + 10 * left, NORTH - 10 * bottom, WEST + 10 * right, NORTH - 10 * top)


def house(column):
    """A footprint inside one cell of the middle row."""
    return box(column + 0.2, 1.2, column + 0.8, 1.8)


def line(*columns, row=1.5):
    return shapely.LineString([(WEST + 10 * column, NORTH - 10 * row) for column in columns])


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


class Valley:
    """Builds a study in a folder. `tables` is the study file."""

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.files = folder, 0
        self.tables = {"study": {"name": "Valley"}, "terrain": {"path": self.grid(10)}, "scenario": []}
        self.places([house(1)])

    def grid(self, values, transform=TRANSFORM, shape=SHAPE, crs=CRS, nodata=-999, **options):
        """A GeoTIFF of one value, of a value a column, or of every value. NaN is no data."""
        self.files += 1
        values = np.broadcast_to(np.asarray(values, "float32"), shape)
        profile = {"width": shape[1], "height": shape[0], "count": 1, "dtype": "float32", "nodata": nodata}
        name = f"grid{self.files}.tif"
        with rasterio.open(
            self.folder / name, "w", crs=crs, transform=transform, **profile, **options
        ) as file:
            file.write(values if nodata is None else np.where(np.isnan(values), nodata, values), 1)
        return name

    def banks(self, wet):
        """High ground wherever the mask is not wet, so that the water has a shore and not an edge of the model."""
        self.tables["terrain"]["path"] = self.grid(np.where(wet, 10, 20))
        return self

    def layer(self, name, geometry, /, crs=CRS, **columns):
        gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(geometry, crs=CRS)).to_crs(crs).to_file(
            self.folder / name
        )
        return name

    def places(self, geometry, **columns):
        columns.setdefault("type", ["house"] * len(geometry))
        self.tables["buildings"] = {"path": self.layer("places.geojson", geometry, **columns)}

    def roads(self, geometry, settings=(), **columns):
        self.tables["roads"] = {"path": self.layer("roads.gpkg", geometry, **columns), **dict(settings)}

    def run(self, **grids):
        return {
            name: values if isinstance(values, str) else self.grid(values) for name, values in grids.items()
        }

    def scenario(self, failure, no_failure=None, **keys):
        """Runs are tables of grids, or else just levels."""
        runs = {"failure": failure, "no_failure": no_failure}
        runs = {
            key: run if isinstance(run, dict) else {"level": run}
            for key, run in runs.items()
            if run is not None
        }
        name = f"Scenario {len(self.tables['scenario']) + 1}"
        self.tables["scenario"].append(
            {"name": name, **{key: self.run(**run) for key, run in runs.items()}, **keys}
        )
        return self

    @property
    def study(self):
        path = self.folder / "study.toml"
        path.write_text(
            "".join(f"{key} = {toml(table)}\n" for key, table in self.tables.items()), encoding="utf-8"
        )
        return path

    def assess(self):
        return geofia.assess(geofia.load_study(self.study))


def codes(assessment):
    return {warning.code for warning in assessment.warnings}
