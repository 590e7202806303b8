"""Runs with time steps, on the valley's grid. The ground is at 10 m."""

import pickle

import numpy as np
import pytest

import geofia
from geofia.assessment.surfaces import Surface
from tests.readers.floods.model_files import write_netcdf, write_plan
from tests.valley import SHAPE, box, codes, house, line

NAN = np.nan
HOURS = np.arange(0, 7.01, 1 / 12)
# 0.1 m deep from the start. From hour 3.5 it rises 1.2 m in an hour, and falls in two.
WAVE = np.interp(HOURS, [3.5, 4.5, 6.5], [0.1, 1.3, 0.1])


def stepped(valley, name, depths, hours=HOURS):
    depth = np.multiply.outer(np.broadcast_to(depths, hours.shape), np.ones(SHAPE))
    moved = lambda data: data.assign_coords(y=data["y"] - 30)  # noqa: E731
    write_netcdf(valley.folder / name, hours, moved, depth=depth, water_level=depth + 10)
    return name


def flood(valley, depths=WAVE, hours=HOURS, **keys):
    valley.roads([line(3.5, 4.5)], name=["Lane"], aadt=[1440])
    runs = {
        "failure": stepped(valley, "a.nc", depths, hours),
        "no_failure": stepped(valley, "b.nc", 0.1, hours),
    }
    valley.tables["scenario"].append({"name": "Flood", **runs, **keys})
    return valley


@pytest.mark.parametrize(("keys", "later"), [({"failure_time": 3}, 0), ({}, 180)])
def test_times_run_from_the_failure(valley, keys, later):
    found = flood(valley, **keys).assess()
    place, road = found.place_results.iloc[0], found.road_results.iloc[0]
    assert (place["rise_minutes"], place["peak_minutes"]) == pytest.approx((45 + later, 90 + later), abs=0.1)
    assert (road["closes_minutes"], road["opens_minutes"]) == pytest.approx(
        (40 + later, 190 + later), abs=0.1
    )
    assert place["arrival_minutes"] == pytest.approx(225, abs=0.1)
    assert road["par"] == pytest.approx(31 * 5)  # It is hazardous at 31 steps of 5 minutes.
    assert ("no_failure_time" in codes(found), found.complete) == (not keys, True)
    drawn = found.detail.surfaces.picture(Surface.RISE_MINUTES, "Flood").values
    assert drawn == pytest.approx(np.full(SHAPE, 45 + later), abs=0.1)


def test_a_run_that_stops_while_the_water_rises(valley):
    valley.places([house(1)], plinth=[10.6])
    found = flood(valley, WAVE[:49], HOURS[:49], failure_time=5).assess()
    assert {"run_ends_rising", "still_rising", "still_cut", "failure_after_run"} <= codes(found)
    assert not found.complete and np.isnan(found.road_results["opens_minutes"][0])


def test_a_pond_that_has_filled_is_a_peak(valley):
    flood(valley, np.interp(HOURS, [1, 2], [0.1, 1.3]))
    valley.tables["roads"]["hazard_minutes"] = 15
    found = valley.assess()
    assert found.complete and "run_ends_rising" not in codes(found)


def test_a_duration_grid_times_the_ground_under_a_bridge(valley):
    valley.roads([line(3.5, 4.5)], aadt=[96], deck_level=[11.0])
    assert "timed_under_deck" in codes(valley.scenario({"level": 12, "duration": 2}).assess())


def test_hec_ras_without_a_terrain(valley):
    del valley.tables["terrain"]
    valley.places([box(0.2, -0.8, 0.8, -0.2)])
    valley.tables["scenario"] = [
        {"name": "Plan", "failure": write_plan(valley.folder / "a.hdf", [[12, 12]] * 2).name}
    ]
    assert "cell_depth" in codes(valley.assess())


def test_the_edge_of_a_model_inside_its_grid(valley):
    """Water 1 m deep stops short of a house, with no higher ground to stop it."""
    valley.places([house(10)])
    wet = np.arange(12) < 4
    assert "model_stops_short" in codes(valley.scenario(np.where(wet, 11, NAN)).assess())
    assert valley.banks(wet).assess().complete


def test_hydrographs_from_the_steps(valley, tmp_path):
    flood(valley, failure_time=3)
    points = [{"name": "Gauge", "x": 500_085, "y": 6_999_985, "level": 11}, {"name": "Nowhere"}]
    valley.tables["report"] = {"point": points}
    found = valley.assess()
    plots = pickle.loads(pickle.dumps(found)).detail.hydrographs.plots
    marks = [(each.name, each.mark, each.level) for each in plots.levels]
    assert marks == [("Gauge", "Level", 11), ("1", "Plinth", 10), ("Lane", "Road", 10)]
    for each in plots.levels:
        assert each.failure.minutes == pytest.approx(60 * HOURS - 180, abs=1e-3)
        assert each.failure.values == pytest.approx(WAVE + 10, abs=1e-4)
        assert each.no_failure.values == pytest.approx(10.1, abs=1e-4)
    assert "point_not_plotted" in codes(found)
    geofia.write_results(found, tmp_path, "report")
    assert "Water level against time: Flood" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "table",
    [
        "Time (min),1 (m),Breach (m3/s)\n0,,0\n30,11.5,80\n",
        "1,Remarks,Time,Breach\nm,,h,m3/s\n,dry,0,0\n11.5,,0.5,80\n",
        "Gauged\nHours;1 (cm);Breach flow\n0;;0\n0,5;1150;80\n",
        '"a.tcf","Location","Water Level","Velocity","Flow"\n'
        '"","Time","1","1","Breach"\n1,0,-99999,0,0\n2,0.5,11.5,2,80\n',
        '"a.tcf","Time (h)","H 1 [a]","V 1 [a]","Q Breach [a]"\n1,0,-99999,0,0\n2,0.5,11.5,2,80\n',
    ],
)
def test_hydrographs_from_a_table(valley, table):
    (valley.folder / "plot.csv").write_text(table)
    (place,), breach = (
        valley.scenario(11.5, hydrographs={"failure": "plot.csv"}).assess().detail.hydrographs.plots
    )
    np.testing.assert_allclose([*place.failure, *breach], [[0, 30], [NAN, 11.5], [0, 30], [0, 80]])


def test_a_table_must_say_its_unit_of_time(valley):
    (valley.folder / "plot.csv").write_text("Time,1\n0,10\n")
    with pytest.raises(geofia.InputError, match=r"hydrographs: .*plot\.csv: the unit of 'Time'"):
        valley.scenario(11.5, hydrographs={"failure": "plot.csv"}).assess()
