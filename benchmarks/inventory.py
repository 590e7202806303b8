"""The generated city with its types taken off, and as many addresses and lots as outlines."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.city import CRS, NORTH, WEST, write_city

INVENTORY = '[inventory]\naddresses = "addresses.gpkg"\nparcels = "lots.gpkg"\n'


def write_untyped(folder: Path, scale: float, cell: float) -> None:
    """`untyped.toml` has no inventory, and `inventory.toml` is the same study with one."""
    write_city(folder, scale, cell)
    outlines = gpd.read_file(folder / "buildings.gpkg")[["id", "geometry"]]
    outlines.to_file(folder / "outlines.gpkg")
    random, count = np.random.default_rng(2), len(outlines)
    across = int(np.ceil(count**0.5))
    side = round(6000 * scale**0.5) * cell / across
    column, row = np.divmod(random.permutation(across**2)[:count], across)
    west, north = WEST + column * side, NORTH - row * side
    # The lots are a little out of step with the outlines, so that many of those stray over a boundary.
    lots = shapely.box(west + side / 20, north - side, west + side * 1.05, north)
    numbers = np.arange(count).astype(str)
    names = {"lotplan": np.char.add(numbers, "RP1"), "cover_typ": "Base"}
    gpd.GeoDataFrame(names, geometry=lots, crs=CRS).to_file(folder / "lots.gpkg")
    points = shapely.points(
        west + side * random.uniform(0.1, 1, count), north - side * random.uniform(0, 1, count)
    )
    street = np.char.add("Street ", row.astype(str))
    parts = {
        "street_number": column.astype(str),
        "street_full": street,
        "unit_number": None,
        "address_status": "P",
    }
    parts["address"] = np.char.add(np.char.add(parts["street_number"], " "), street)
    gpd.GeoDataFrame(parts, geometry=points, crs=CRS).to_file(folder / "addresses.gpkg")
    study = (folder / "study.toml").read_text(encoding="utf-8").replace("buildings.gpkg", "outlines.gpkg")
    (folder / "untyped.toml").write_text(study, encoding="utf-8")
    (folder / "inventory.toml").write_text(study + INVENTORY, encoding="utf-8")
