import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geofia
from tests.valley import Valley, house, line

FORMAT_1 = Path(__file__).parents[1] / "stored/format1"


def compared(cli, folder, *studies):
    for name, study in zip(("old", "new"), studies, strict=True):
        geofia.write_results(study.assess(), folder / name, "gpkg")
    assert cli("compare", folder / "old", folder / "new", "--out", folder).exit_code == 0
    return json.loads((folder / "changes.json").read_text(encoding="utf-8"))


def test_each_cause(cli, tmp_path):
    old, new = Valley(tmp_path / "a"), Valley(tmp_path / "b")
    old.places([house(n) for n in (0, 2, 4, 6, 8)], id=list("abcde"))
    new.places(
        [house(n) for n in (0, 2, 4, 6, 10)],
        id=list("abcdf"),
        population=[5, None, None, None, 1],
        plinth=[None, 10.4, None, 9.99, None],
        exclude=["", "", "owner", "", ""],
    )
    old.roads([line(0.5, 1.5)], name=["Low Road"], aadt=[96])
    new.roads([line(0.5, 1.5)], name=["LOW RD"], aadt=[960])
    found = compared(cli, tmp_path, old.scenario(10.5), new.scenario([10.5] * 6 + [10.1] + [10.5] * 5))
    assert {each["id"]: (each["change"], each["cause"]) for each in found["places"]} == {
        "a": (2.2, "population"),
        "b": (-2.8, "plinth"),
        "c": (-2.8, "exclusion"),
        "d": (-2.8, "water"),
        "e": (-2.8, "removed"),
        "f": (1, "added"),
    }
    assert [(each["name"], each["change"], each["cause"]) for each in found["roads"]] == [
        ("LOW RD", 9, "traffic")
    ]
    assert (found["par_before"], found["par_after"], found["rating_changed"]) == (15, 16, False)
    assert "places.geojson" in found["inputs"]["changed"] and "grid1.tif" not in found["inputs"]["changed"]
    assert len(gpd.read_file(tmp_path / "changes.gpkg", layer="changes")) == 7
    assert "+9 from traffic" in (tmp_path / "changes.html").read_text(encoding="utf-8")


def test_new_ids_are_matched_by_position(cli, tmp_path):
    old, new = Valley(tmp_path / "a"), Valley(tmp_path / "b")
    old.places([house(1), house(3)], id=["1", "2"], population=[1, 7])
    traced_again = [shapely.transform(house(n), lambda xy: xy + 1) for n in (3, 1)]
    new.places(traced_again, id=["1", "<b>"], population=[7, 2])
    found = compared(cli, tmp_path, old.scenario(11), new.scenario(11))
    assert [(each["id"], each["id_before"], each["change"]) for each in found["places"]] == [("<b>", "1", 1)]
    assert "&lt;b&gt; (was 1)" in (tmp_path / "changes.html").read_text(encoding="utf-8")


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_changes_sum_to_the_difference(cli, tmp_path_factory, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("drawn")

    def study(name):
        valley, columns = Valley(folder / name), random.permutation(12)[:7]
        valley.places(
            [house(n) for n in columns], population=random.random(7) * 9, plinth=10 + random.random(7)
        )
        valley.roads(
            [line(0.5, 1.5)], {"count_in_rating": bool(random.integers(3))}, aadt=[random.integers(999)]
        )
        return valley.scenario(10 + random.random(12) * 2).scenario(10 + random.random(12) * 2, 10.2)

    found = compared(cli, folder, study("a"), study("b"))
    total = sum(each["change"] for each in found["places"] + found["roads"])
    assert total == pytest.approx(found["par_after"] - found["par_before"], abs=1e-9)
    for each in found["places"] + found["roads"]:
        assert each["change"] == pytest.approx(each["par_after"] - each["par_before"], abs=0.0011)


def test_results_of_format_1(cli, tmp_path):
    assert cli("run", FORMAT_1 / "study.toml", "--out", tmp_path, "--only", "gpkg").exit_code == 0
    result = cli("compare", FORMAT_1 / "results", tmp_path)
    assert result.exit_code == 0 and "from GeoFIA 0.1" in result.stdout
    assert json.loads((tmp_path / "changes.json").read_text(encoding="utf-8"))["places"] == []
    assert cli("compare", tmp_path / "nothing", tmp_path).exit_code == 2


def test_a_rerun_says_what_moved(cli, valley):
    assert "Since the last run" not in cli("run", valley.scenario(11).study, "--only", "gpkg").stdout
    valley.places([house(1)], population=[150])
    line = cli("run", valley.study, "--only", "gpkg").stdout.splitlines()[-1]
    assert (
        "from Category 1 to Category 2" in line
        and "+147 from the people" in line
        and "places.geojson" in line
    )
