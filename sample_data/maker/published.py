"""The same valley as a state would publish it: outlines with no type, addresses, zoning, and roads with no counts."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from maker import roads
from maker.grid import CRS, SOUTH, WEST, Array, sample

SEED = 23
UNDER_TREES = "B044"  # A house that the outlines miss.
AT_THE_GATE = "5 Southbank Road"  # A farm whose address is in neither its house nor its shed.
VACANT_LOTS = 4  # That have an address.
ZONES = {
    "Local centre": (
        "shop",
        "shop_dwelling",
        "office",
        "tavern",
        "restaurant",
        "service_station",
        "other_workplace",
    ),
    "Low impact industry": ("industrial",),
    "Community facilities": ("child_care", "primary_school", "worship", "aged_care", "medical_centre"),
    "Tourist accommodation": ("caravan_park",),
}
COUNTED = ("Bridge Road", "Plains Road", "Main Street")


def outlines(buildings: gpd.GeoDataFrame, ground: Array) -> gpd.GeoDataFrame:
    """Every footprint but one, and some water tanks, in no order, with the levels of ridge and ground."""
    rng = np.random.default_rng(SEED)
    seen = buildings[buildings["id"] != UNDER_TREES]
    houses = seen.geometry[seen["type"] == "detached_house"].iloc[::4]
    tanks = shapely.buffer(shapely.points(houses.bounds[["maxx", "maxy"]] + 1.5), 1.6, quad_segs=3)
    tanks = tanks[~shapely.intersects(buildings.union_all(), tanks)]
    shapes = np.concatenate([seen.geometry.to_numpy(), tanks])
    heights = np.concatenate([np.where(seen["type"] == "unoccupied", 3.0, 5.0), np.full(len(tanks), 2.2)])
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    centre = sample(ground, x - WEST, y - SOUTH)
    levels = {
        "bsm_max": (centre + heights + rng.uniform(0, 1, len(x))).round(2),
        "dtm_centre": centre.round(2),
    }
    table = gpd.GeoDataFrame({"status": "Current", **levels}, geometry=shapes, crs=CRS)
    table.insert(0, "id", 50_001 + rng.permutation(len(table)))
    return table.sort_values("id")


def addresses(buildings: gpd.GeoDataFrame, lots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """At the centre of each town lot, or on the farmhouse. Units are stacked, with one more for their complex."""
    town, rows = lots[lots.area < 10_000], []
    for address, group in buildings[buildings["type"] != "unoccupied"].groupby("address", sort=False):
        main = group.iloc[0]
        lot = town.geometry[town.contains(main.geometry.centroid)]
        point = lot.iloc[0].centroid if len(lot) else main.geometry.representative_point()
        if address == AT_THE_GATE:
            point = shapely.Point(point.x, point.y - 30)
        units = range(1, int(main["count"]) + 1) if main["type"] in ("flat", "semi_detached") else ()
        rows += [(address, unit, "PC" if len(lot) else "BC", point) for unit in (None, *map(str, units))]
    vacant = town[~town.intersects(buildings.union_all())].centroid
    for point in vacant.iloc[: 3 * VACANT_LOTS : 3]:
        number, street = min(rows, key=lambda row: row[3].distance(point))[0].split(" ", 1)
        rows.append((f"{number}A {street}", None, "PC", point))
    table = gpd.GeoDataFrame(rows, columns=["address", "unit_number", "geocode_type", "geometry"], crs=CRS)
    table[["street_number", "street_full"]] = table["address"].str.split(" ", n=1, expand=True)
    table["address"] = ("U" + table["unit_number"] + "/").fillna("") + table["address"]
    return table.assign(address_status="P")


def zoning(buildings: gpd.GeoDataFrame, lots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each town lot by what stands on it."""
    town = lots[lots.area < 10_000].assign(ZONE="Low density residential")
    for zone, types in ZONES.items():
        town.loc[town.intersects(buildings[buildings["type"].isin(types)].centroid.union_all()), "ZONE"] = (
            zone
        )
    return town[["ZONE", "geometry"]].dissolve("ZONE").reset_index()


def roads_and_tracks(network: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With a path by the creek. The bridge is marked, and has no level."""
    path = shapely.transform(roads.route((1420, 70), (1860, 70)), lambda xy: xy + np.array([WEST, SOUTH]))
    names = pd.Series([*network["name"], "Creek Walkway"])
    columns = {
        "road_name": names.str.rpartition(" ")[0],
        "road_name_full": names,
        "class": [*np.where(network["name"].isin(COUNTED), "Connector", "Local"), "Walkway"],
        "ground_rel": [*np.where(network["deck_level"].notna(), "Bridge", "Ground"), "Ground"],
    }
    return gpd.GeoDataFrame(columns, geometry=[*network.geometry, path], crs=CRS)


def traffic_counts(network: gpd.GeoDataFrame) -> pd.DataFrame:
    """A row each way and one for both, on the busier roads alone."""
    aadt = network.groupby("name")["aadt"].max()
    shares = {"WITH GAZETTAL": 2, "AGAINST GAZETTAL": 2, "BOTH DIRECTIONS": 1}
    rows = [(name.upper(), way, aadt[name] // share) for name in COUNTED for way, share in shares.items()]
    return pd.DataFrame(rows, columns=["ROAD_NAME", "TRAVEL_DIRECTION", "AADT"])


def write_published(typed: Path, folder: Path, ground: Array) -> None:
    """Make the layers from the typed ones in the folder `typed`."""
    buildings, lots, network = (
        gpd.read_file(typed / f"{name}.gpkg") for name in ("buildings", "cadastre", "roads")
    )
    layers = {
        "building_outlines": outlines(buildings, ground),
        "addresses": addresses(buildings, lots),
        "zoning": zoning(buildings, lots),
        "roads_and_tracks": roads_and_tracks(network),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in layers.items():
        path = folder / f"{name}.gpkg"
        path.unlink(missing_ok=True)
        table = table.set_geometry(table.set_precision(0.01))
        table.to_file(path, layer=name, index=False, dataset_options={"VERSION": "1.3"}, SPATIAL_INDEX="NO")
    traffic_counts(network).to_csv(folder / "traffic_counts.csv", index=False, lineterminator="\n")
