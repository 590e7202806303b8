"""A small made-up file of each format: two cells on ground at 10 m, over three steps an hour apart.

The first cell peaks at 12 m at the second step, at 1.5 m/s. The second stays dry.
"""

import struct
from datetime import datetime

import numpy as np
import pytest
import xarray as xr

from geofia.errors import InputError
from geofia.readers.floods.runs import read_run
from geofia.study.model import Settings
from tests.readers.floods.model_files import NAN, SETTINGS, X0, Y0, codes, near, values, write_2dm, write_grid

DEPTH = np.array([[0.0, 0], [2, 0], [1, 0]])
SPEED = np.array([[0.0, 0], [1.5, 0], [2, 0]])
X, Y = np.array([0.0, 10, 0, 20, 30, 30]), np.array([0.0, 0, 10, 0, 0, 10])
TRIANGLES = np.array([[0, 1, 2], [3, 4, 5]], np.int32)


def netcdf(path, attributes, **variables):
    xr.Dataset(variables, attrs=attributes).to_netcdf(path)
    return path


def anuga(folder, centroids=True):
    dims, repeat, end = (("t", "e"), 1, "_c") if centroids else (("t", "n"), 3, "")
    water = {"stage": DEPTH + 10, "xmomentum": 0.6 * DEPTH * SPEED, "ymomentum": 0.8 * DEPTH * SPEED}
    return netcdf(
        folder / "a.sww",
        {"xllcorner": float(X0), "yllcorner": float(Y0), "smoothing": "Yes"},
        x=("n", X),
        y=("n", Y),
        volumes=(("e", "three"), TRIANGLES),
        time=("t", [0.0, 3600, 7200]),
        **{name + end: (dims, np.repeat(each, repeat, axis=1)) for name, each in water.items()},
        **{f"elevation{end}": (dims[1], np.full(2 * repeat, 10.0))},
    )


def ugrid(folder, **depth):
    topology = {"cf_role": "mesh_topology", "topology_dimension": 2, "node_coordinates": "m_x m_y"}
    water = {"s1": DEPTH + 10, "waterdepth": DEPTH, "ucx": 0.6 * SPEED, "ucy": 0.8 * SPEED}
    return netcdf(
        folder / "a_map.nc",
        {"Conventions": "CF-1.8 UGRID-1.0"},
        m=((), 0, topology | {"face_node_connectivity": "m_faces"}),
        m_x=("n", X + X0),
        m_y=("n", Y + Y0),
        m_faces=(("f", "three"), TRIANGLES + 1, {"start_index": 1}),
        time=("time", [0.0, 3600, 7200], {"units": "seconds since 2020-01-01 00:00:00"}),
        **{
            f"m_{name}": (("time", "f"), each, depth if name == "waterdepth" else {})
            for name, each in water.items()
        },
    )


def tuflow_fv(folder):
    water = {"H": DEPTH + 10, "V_x": 0.6 * SPEED, "V_y": 0.8 * SPEED, "stat": -(DEPTH > 0).astype(np.int32)}
    return netcdf(
        folder / "a.nc",
        {"Type": "Cell-centred TUFLOWFV output"},
        node_X=("n", X + X0),
        node_Y=("n", Y + Y0),
        cell_node=(("c", "four"), np.pad(TRIANGLES + 1, ((0, 0), (0, 1)))),
        cell_Nvert=("c", [3, 3]),
        cell_Zb=("c", [10.0, 10]),
        ResTime=("t", [0.0, 1, 2], {"units": "hours"}),
        **{name: (("t", "c"), each) for name, each in water.items()},
    )


def tuflow_dat(folder):
    write_2dm(folder / "a.2dm")
    on_nodes = np.ones(6)
    for ending, cells in (("h", DEPTH + 10), ("d", DEPTH), ("V", SPEED)):
        data = struct.pack("<13i", 3000, 100, 3, 110, 4, 120, 1, 250, 0, 130, 170, 6, 180) + struct.pack(
            "<2i", 2, 190
        )
        data += ending.encode().ljust(40)
        for hour, (value, _), wet in zip((0, 1, 2), cells, DEPTH > 0, strict=True):
            data += struct.pack("<ibf2b6f", 200, 1, hour, *wet.tolist(), *(value * on_nodes))
        (folder / f"a_{ending}.dat").write_bytes(data + struct.pack("<i", 210))
    return folder / "a_h.dat"


def mike(folder, kind="dfsu", projection="NON-UTM"):
    try:
        from mikecore import DfsBuilder, DfsFactory, DfsuBuilder, DfsuFile, eum
    except (ImportError, OSError):  # Wine lacks Microsoft's mfc140.dll.
        pytest.skip("DHI's library is absent, or cannot start")

    factory, path, start = DfsFactory.DfsFactory(), folder / f"a.{kind}", datetime(2020, 1, 1)
    metre, flow = eum.eumUnit.eumUmeter, eum.eumUnit.eumUmeterPerSec
    items = {
        "Surface elevation": (
            eum.eumItem.eumISurfaceElevation,
            metre,
            np.where(DEPTH > 0, DEPTH + 10, 1e-35),
        ),
        "Total water depth": (eum.eumItem.eumITotalWaterDepth, metre, np.maximum(DEPTH, 0.01)),
        "Current speed": (eum.eumItem.eumICurrentSpeed, flow, SPEED),
    }
    if kind == "dfsu":
        builder = DfsuBuilder.DfsuBuilder.Create(DfsuFile.DfsuFileType.Dfsu2D)
        x, y = (X + X0, Y + Y0) if projection == "NON-UTM" else (150 + X / 1e5, Y / 1e5 - 27)
        builder.SetNodes(x, y, np.full(6, 10, np.float32), np.zeros(6, np.int32))
        builder.SetElements(list(TRIANGLES + 1))
        builder.SetProjection(factory.CreateProjection(projection))
        builder.SetTimeInfo(start, 3600)
        for name, (item, unit, _) in items.items():
            builder.AddDynamicItem(name, eum.eumQuantity(item, unit))
        file = builder.CreateFile(str(path))
    else:
        from mikecore.DfsFile import DataValueType, DfsSimpleType

        builder = DfsBuilder.DfsBuilder.Create("", "", 1)
        builder.SetDataType(1)
        builder.SetGeographicalProjection(factory.CreateProjectionGeoOrigin(projection, X0 + 5, Y0 + 5, 0))
        builder.SetTemporalAxis(factory.CreateTemporalEqCalendarAxis(eum.eumUnit.eumUsec, start, 0, 3600))
        builder.SetSpatialAxis(factory.CreateAxisEqD2(metre, 2, 0, 10, 1, 0, 10))
        builder.DeleteValueFloat = 1e-35
        for name, (item, unit, _) in items.items():
            builder.AddCreateDynamicItem(
                name, eum.eumQuantity(item, unit), DfsSimpleType.Float, DataValueType.Instantaneous
            )
        builder.CreateFile(str(path))
        file = builder.GetFile()
    for step in range(3):
        for *_, rows in items.values():
            file.WriteItemTimeStepNext(0, rows[step].astype(np.float32))
    file.Close()
    return path


def mike_grid(folder):
    return mike(folder, "dfs2")


@pytest.mark.parametrize("write", [anuga, ugrid, tuflow_fv, tuflow_dat, mike, mike_grid])
def test_peaks_and_times(tmp_path, cli, write):
    path = write(tmp_path)
    run = read_run(path, SETTINGS)
    found = [
        values(field).ravel()
        for field in (run.level, run.depth, run.dv, run.speed, run.arrival, run.peak_time)
    ]
    near(found, [[12, NAN], [2, NAN], [3, NAN], [2, NAN], [9, NAN], [60, NAN]])
    x, y = run.water.lattice.centres(np.array([0]))
    assert X0 < x[0] < X0 + 10 and Y0 < y[0] < Y0 + 10
    assert "3, over 120 minutes" in cli("inspect", path).stdout
    assert cli("init", tmp_path).exit_code == 0
    assert f'failure = "{path.name}"' in (tmp_path / "study.toml").read_text(encoding="utf-8")


def test_what_is_assumed_is_said(tmp_path):
    assert "smoothed_nodes" in codes(read_run(anuga(tmp_path, centroids=False), SETTINGS))
    write_grid(tmp_path / "plan/Depth (Max).tif", [[1.5]])
    write_grid(tmp_path / "plan/Arrival Time (hrs).tif", [[1.5]])
    assert "arrival_cutoff" in codes(read_run(tmp_path / "plan", SETTINGS))


def test_mikes_calendar_and_datum(tmp_path):
    assert {"calendar_time", "datum_assumed"} <= set(
        codes(read_run(mike(tmp_path, projection="LONG/LAT"), Settings()))
    )


def test_what_is_not_read_is_named_and_never_called_damaged(tmp_path):
    (tmp_path / "a.dfs3").write_bytes(b"DHI_DFS_")
    for path, name in (
        (ugrid(tmp_path, flag_values=[1, 2]), "class map"),
        (tmp_path / "a.dfs3", "layered MIKE"),
    ):
        with pytest.raises(InputError, match=name) as caught:
            read_run(path, SETTINGS)
        assert "damaged" not in str(caught.value)
