"""Small model results and terrain, written as the models write them. Cells are 10 m, from (X0, Y0)."""

import h5py
import laspy
import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from affine import Affine
from pyproj import CRS

from geofia.study.model import Settings

X0, Y0 = 500_000, 7_000_000
EPSG = "EPSG:28356"
SETTINGS = Settings(crs=EPSG)
NAN = np.nan
_DRIVERS = {".tif": "GTiff", ".asc": "AAIGrid", ".flt": "EHdr"}
OUTPUT = "Results/Unsteady/Output/Output Blocks/Base Output"


def values(field):
    """All of a field."""
    if hasattr(field, "values"):
        return field.values
    return field.read(slice(0, field.lattice.height), slice(0, field.lattice.width))


def codes(result):
    return [warning.code for warning in (*result.warnings, *getattr(result, "read_steps", tuple)())]


def near(found, expected, within=1e-4):
    np.testing.assert_allclose(found, expected, atol=within, rtol=0)


def write_grid(path, rows, cell=10, left=X0, bottom=Y0, nodata=-999, crs=EPSG, **tags):
    rows = np.atleast_2d(np.array(rows, np.float32))
    path.parent.mkdir(parents=True, exist_ok=True)
    height, width = rows.shape
    transform = Affine(cell, 0, left, 0, -cell, bottom + height * cell)
    driver = _DRIVERS[path.suffix.lower()]
    with rasterio.open(path, "w", driver, width, height, 1, crs, transform, "float32", nodata) as file:
        file.write(np.nan_to_num(rows, nan=nodata), 1)
        if tags:
            file.update_tags(1, **tags)
    return path


def write_netcdf(path, times=None, change=lambda data: data, form="NETCDF4", **layers):
    """Layers are given north up, and stored as TUFLOW does, with y ascending."""
    data = xr.Dataset(attrs={"data_type": 1})
    for name, layer in layers.items():
        layer = np.array(layer, np.float32)[..., ::-1, :]
        dims = ("static_time" if name.startswith("maximum") else "time", "y", "x")[-layer.ndim :]
        data[name] = xr.Variable(dims, layer, {"units": "", "grid_mapping": "crs"}, {"_FillValue": -999.0})
    data["x"], data["y"] = (
        X0 + 5.0 + 10 * np.arange(data.sizes["x"]),
        Y0 + 5.0 + 10 * np.arange(data.sizes["y"]),
    )
    data["crs"] = xr.Variable((), np.int32(0), {"crs_wkt": CRS(EPSG).to_wkt("WKT1_ESRI")})
    if times is not None:
        data["time"] = xr.Variable("time", np.array(times, float), {"units": "hours since 2000-01-01 00:00"})
    change(data).to_netcdf(path, format=form)
    return path


def write_2dm(path, count=2, ground=10):
    """A row of squares. Nodes 1, 3, 5 ... run along the south side, and 2, 4, 6 ... along the north."""
    lines = ["MESH2D 0 0 -13.1 100 85"]
    lines += [
        f"ND {n + 1} {X0 + n // 2 * 10} {Y0 + n % 2 * 10} {ground} 2 0. 0." for n in range(2 * count + 2)
    ]
    lines += [f"E4Q {e + 1} {2 * e + 1} {2 * e + 3} {2 * e + 4} {2 * e + 2} 1 98" for e in range(count)]
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    return path


def write_xmdf(path, maximums=None, temporal=None, active=None, times=(0,)):
    """`active` is each step's flags; an element is active among the maximums if it ever is."""
    with h5py.File(path, "w") as file:
        for folder, datasets in (("Maximums", maximums), ("Temporal", temporal)):
            for name, rows in (datasets or {}).items():
                peak = folder == "Maximums"
                group = file.create_group(f"Any name/{folder}/{name}")
                group.attrs["TimeUnits"] = np.array([b"Hours"])
                group["Values"] = np.array([rows] if peak else rows, np.float32)
                group["Times"] = np.array([0] if peak else times, float)
                if active is not None:
                    group["Active"] = np.array([np.max(active, axis=0)] if peak else active, np.uint8)
    return path


def write_plan(path, levels, flow=(0, 0), units="SI Units", areas=1, crs=EPSG, peak=None):
    """Each area, 100 east of the last, has two squares with ground at 10 and 11, and a ghost cell.

    The face between the squares bends east through (12, 2) and (13.5, 5), adding 19 to the first one's area.
    `levels` has the two cells' water at each step, an hour apart; `flow` is the velocity everywhere.
    """
    levels = np.column_stack([levels, np.full(len(levels), 99)]).astype(np.float32)
    normals = np.array(
        [[0, -1, 10], [1, 0, 10], [0, 1, 10], [-1, 0, 10], [0, -1, 10], [1, 0, 10], [0, 1, 10]]
    )
    with h5py.File(path, "w") as file:
        file.attrs.update({"Units System": np.bytes_(units), "File Type": np.bytes_("HEC-RAS Geometry")})
        if crs:
            file.attrs["Projection"] = np.bytes_(CRS(crs).to_wkt("WKT1_ESRI"))
        file.create_group("Plan Data/Plan Information").attrs["Plan ShortID"] = np.bytes_("Breach")
        file.create_group("Results/Unsteady/Summary").attrs["Solution"] = np.bytes_(
            "Unsteady Finished Successfully"
        )
        file[f"{OUTPUT}/Unsteady Time Series/Time"] = np.arange(len(levels)) / 24
        file["Geometry/2D Flow Areas/Attributes"] = np.zeros(areas)
        for index in range(areas):
            origin = np.array([X0 + 100.0 * index, Y0])
            area = file.create_group(f"Geometry/2D Flow Areas/Area {index}")
            area["FacePoints Coordinate"] = origin + np.array(
                [[0, 0], [10, 0], [10, 10], [0, 10], [20, 0], [20, 10]]
            )
            area["Faces FacePoint Indexes"] = [[0, 1], [1, 2], [2, 3], [3, 0], [1, 4], [4, 5], [5, 2]]
            area["Faces Perimeter Info"] = [[0, 0], [0, 2], *[[2, 0]] * 5]
            area["Faces Perimeter Values"] = origin + np.array([[12, 2], [13.5, 5]])
            area["Faces NormalUnitVector and Length"] = normals.astype(np.float32)
            area["Cells Face and Orientation Info"] = [[0, 4], [4, 4], [8, 1]]
            area["Cells Face and Orientation Values"] = [
                *([face, 1] for face in range(7)), [1, -1], [3, -1]
            ]  # fmt: skip
            area["Cells Minimum Elevation"] = np.array([10, 11, NAN], np.float32)
            steps = file.create_group(f"{OUTPUT}/Unsteady Time Series/2D Flow Areas/Area {index}")
            steps["Water Surface"] = levels + index
            steps["Face Velocity"] = (np.broadcast_to(flow, (len(levels), 2)) @ normals[:, :2].T).astype(
                np.float32
            )
            highest = levels.max(axis=0) if peak is None else np.array([*peak, 99], np.float32)
            summary = f"{OUTPUT}/Summary Output/2D Flow Areas/Area {index}"
            file[f"{summary}/Maximum Water Surface"] = np.array([highest + index, [0.5] * 3], np.float32)
    return path


def write_cloud(path, x, y, z, classes=2, crs=EPSG, version="1.4", withheld=False):
    """x and y are from (X0, Y0)."""
    header = laspy.LasHeader(point_format=6 if version == "1.4" else 1, version=version)
    header.offsets, header.scales = np.array([X0, Y0, 0.0]), np.full(3, 0.001)
    if crs:
        header.add_crs(CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = X0 + np.asarray(x), Y0 + np.asarray(y), np.broadcast_to(z, len(x))
    cloud.classification = np.broadcast_to(classes, len(x)).astype(np.uint8)
    cloud.withheld = np.broadcast_to(withheld, len(x)).astype(np.uint8)
    cloud.write(path)
    return path


def survey(width=40, height=40, spacing=0.5):
    """x and y of evenly spread returns."""
    return (
        each.ravel()
        for each in np.meshgrid(*(np.arange(spacing / 2, end, spacing) for end in (width, height)))
    )


def write_study(folder, failure, places, crs=EPSG, more="", study=""):
    """`places` are the columns of a table with x and y, or wkt."""
    pd.DataFrame(places).to_csv(folder / "places.csv", index=False)
    text = f"[study]\ncrs = '{crs}'\n{study}\n[buildings]\npath = 'places.csv'\n{more}\n"
    path = folder / "study.toml"
    path.write_text(f"{text}[[scenario]]\nname = 'Sunny day'\nfailure = '{failure}'\n", encoding="utf-8")
    return path
