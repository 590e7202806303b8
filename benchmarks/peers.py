"""What each measured process does, other than GeoFIA's own commands."""

import json
import time
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from benchmarks.grids import GRIDS

RASTERSTATS_SHARE = 0.01


def floor(folder: Path) -> None:
    """Decode every grid once, on one thread."""
    for name in GRIDS:
        with rasterio.open(folder / f"{name}.tif") as file:
            file.read(1)


def exactextract(folder: Path) -> None:
    """Each footprint's maximum in every grid, in one call."""
    import geopandas as gpd
    from exactextract import exact_extract
    from exactextract.raster import RasterioRasterSource

    files = [RasterioRasterSource(rasterio.open(folder / f"{name}.tif"), name=name) for name in GRIDS]
    places = gpd.read_file(folder / "buildings.gpkg", columns=[])
    exact_extract(files, places, ["max"], strategy="raster-sequential", output="pandas")


def rasterstats(folder: Path) -> None:
    """The same for a share of the footprints. Prints the seconds that all would take at that rate."""
    import geopandas as gpd
    from rasterstats import zonal_stats

    places = gpd.read_file(folder / "buildings.gpkg", columns=[])
    places = places.iloc[places.hilbert_distance().argsort()[: int(len(places) * RASTERSTATS_SHARE)]]
    start = time.perf_counter()
    for name in GRIDS:
        zonal_stats(places.geometry, folder / f"{name}.tif", stats=["max"], all_touched=True)
    print(json.dumps({"all": (time.perf_counter() - start) / RASTERSTATS_SHARE}))


def sampling(folder: Path) -> None:
    """Both samplers on decoded arrays. Prints their seconds, and how many of the maxima differ."""
    import geopandas as gpd
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    from geofia.sampling.cells.footprints import Footprints
    from geofia.sampling.ground import InnerExtreme
    from geofia.sampling.sweep import sweep
    from geofia.sources import Grid, GridField

    places = gpd.read_file(folder / "buildings.gpkg", columns=[])
    arrays = {}
    for name in GRIDS:
        with rasterio.open(folder / f"{name}.tif") as file:
            arrays[name], bounds = file.read(1, masked=True).filled(np.nan), file.bounds
            grid = Grid(file.transform, file.width, file.height, places.crs)

    def window(values: np.ndarray) -> Any:
        return lambda rows, columns: values[rows, columns]

    start = time.perf_counter()
    footprints = Footprints(places.geometry.to_numpy(), places.crs)
    fields = [GridField(name, grid, window(values), (256, grid.width)) for name, values in arrays.items()]
    jobs = [InnerExtreme(footprints, field, np.fmax) for field in fields]
    sweep(jobs, fields)
    middle = time.perf_counter()
    sources = [NumPyRasterSource(values, *bounds, name=name) for name, values in arrays.items()]
    theirs = exact_extract(sources, places, ["max"], strategy="raster-sequential", output="pandas")
    end = time.perf_counter()
    ours = np.column_stack([job.values for job in jobs])
    differ = ~np.isclose(ours, theirs.to_numpy(float), rtol=0, atol=0, equal_nan=True)
    print(
        json.dumps(
            {"geofia": middle - start, "peer": end - middle, "differ": int(differ.sum()), "of": ours.size}
        )
    )
