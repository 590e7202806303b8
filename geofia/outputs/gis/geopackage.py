"""results.gpkg"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geofia.assessment.result import Assessment
from geofia.outputs.gis.layers import layers
from geofia.outputs.gis.styles import add_styles
from geofia.rendering.qgis.stored_styles import GPKG_VERSION, write_errors

# What a layer holds when it is empty, so that its style still fits.
_SHAPES = {
    "road_results": "MultiLineString",
    "impact_zones": "MultiPolygon",
    "survey_first": "Point",
    "review": "Point",
}
_SINGLE = {0: "Point", 1: "LineString", 3: "Polygon"}
_MULTI = {0: "MultiPoint", 1: "MultiLineString", 3: "MultiPolygon"}


def geometry_type(geometry: np.ndarray) -> str:
    """The one GeoPackage type that holds them all, or "Unknown" for a mixture such as points and polygons."""
    kinds = set(np.unique(shapely.get_type_id(geometry)).tolist()) - {-1}
    singles = {{4: 0, 5: 1, 6: 3}.get(kind, kind) for kind in kinds}
    if len(singles) != 1 or not singles <= _SINGLE.keys():
        return "Unknown"
    return (_SINGLE if kinds == singles else _MULTI)[singles.pop()]


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """Columns of a kind that a GeoPackage cannot hold, such as times of day, become text."""
    loose = [name for name, kind in table.dtypes.items() if kind == object or kind.kind == "m"]  # noqa: E721
    odd = [name for name in loose if pd.api.types.infer_dtype(table[name]) not in ("string", "bytes", "date")]
    return table.assign(**{name: table[name].map(str, na_action="ignore").astype("string") for name in odd})


def write(assessment: Assessment, folder: Path) -> None:
    path = folder / "results.gpkg"
    of_places = geometry_type(assessment.places.geometry.to_numpy())
    with write_errors(path):
        for name, table in layers(assessment).items():
            shape = None
            if isinstance(table, gpd.GeoDataFrame):
                own = of_places if name.startswith("place") else _SHAPES.get(name)
                shape = own or geometry_type(table.geometry.to_numpy())
            pyogrio.write_dataframe(
                _storable(table),
                path,
                layer=name,
                driver="GPKG",
                geometry_type=shape,
                promote_to_multi=bool(shape and shape.startswith("Multi")),
                use_arrow=True,
                dataset_options={"VERSION": GPKG_VERSION},
            )
        add_styles(assessment, path)
