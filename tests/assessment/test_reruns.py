"""A rerun equals a fresh run, whatever has changed in between."""

import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geofia
from geofia.assessment import measure
from geofia.sampling.places import RunAtPlaces
from tests.valley import SHAPE, Valley, house, line


def assess(valley, kept=True):
    return geofia.assess(geofia.load_study(valley.study), store=valley.folder / "store" if kept else None)


def replace_unseen(valley, name, values):
    """With another grid of the same size and date."""
    old = (valley.folder / name).stat()
    (valley.folder / valley.grid(values)).replace(valley.folder / name)
    os.utime(valley.folder / name, ns=(old.st_atime_ns, old.st_mtime_ns))
    assert (valley.folder / name).stat().st_size == old.st_size


def damage(valley, random):
    for file in (valley.folder / "store").iterdir():
        data = bytearray(file.read_bytes())
        data[random.integers(len(data))] ^= 1
        file.write_bytes(data[: random.choice([len(data), 9])])


def places(valley, random):
    columns = random.permutation(12)[:5]
    valley.places(
        [house(n).buffer(random.choice([0, 4])) for n in columns], population=random.choice([2, 20], 5)
    )


EDITS = {
    "places": places,
    "water": lambda valley, random: replace_unseen(
        valley, valley.tables["scenario"][0]["failure"]["level"], 10.5 + random.random(SHAPE)
    ),
    "terrain": lambda valley, random: replace_unseen(
        valley, valley.tables["terrain"]["path"], 10 + random.random(SHAPE) / 2
    ),
    "roads": lambda valley, random: valley.roads([line(*np.sort(random.random(2) * 12))], aadt=[960]),
    "scenario": lambda valley, random: valley.scenario(11 + random.random(SHAPE), 10 + random.random(SHAPE)),
    "units": lambda valley, random: valley.tables["study"].update(units=str(random.choice(["m", "ft"]))),
    "damage": damage,
}


@settings(max_examples=15)
@given(st.lists(st.sampled_from(list(EDITS)), min_size=2, max_size=5), st.integers(0, 99))
def test_after_any_edits(tmp_path_factory, edits, seed):
    valley, random = Valley(tmp_path_factory.mktemp("rerun")), np.random.default_rng(seed)
    assess(valley.scenario(11))
    for edit in edits:
        EDITS[edit](valley, random)
        again, fresh = assess(valley), assess(valley, kept=False)
        assert (again.range, again.warnings) == (fresh.range, fresh.warnings)
        for table in ("places", "place_results", "road_results", "impact_zones"):
            pd.testing.assert_frame_equal(getattr(again, table), getattr(fresh, table))


@pytest.fixture
def sampled(monkeypatch):
    """How many places each run was sampled at."""
    counts = []

    def spy(footprints, *more):
        counts.append(footprints.size)
        return RunAtPlaces(footprints, *more)

    monkeypatch.setattr(measure, "RunAtPlaces", spy)
    return counts


def test_only_what_is_new_is_sampled(valley, sampled, cli):
    def rerun(*options):
        sampled.clear()
        assert cli("run", valley.study, "--only", "gpkg", *options).exit_code == 0
        return list(sampled)

    valley.places([house(1), house(3)])
    valley.scenario(11)
    assert rerun() == [2]
    valley.places([house(1), house(3)], population=[5, 6])
    assert rerun() == []
    valley.places([house(5), house(1), house(3)])
    assert rerun() == [1]
    valley.scenario(12)
    assert (rerun(), rerun("--fresh")) == ([3], [3, 3])
