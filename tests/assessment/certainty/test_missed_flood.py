import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geofia import assess
from tests.valley import Valley, codes, house, line

NAN = np.nan
CREEK_ONLY = np.where(np.arange(12) == 6, 10.1, NAN)  # The house is dry.


@pytest.fixture
def raised(valley):
    """The house's plinth is at 10 m, and the ground at 9.5."""
    valley.tables["terrain"] = {"path": valley.grid(9.5)}
    valley.places([house(1)], plinth=[10.0])
    return valley


@pytest.mark.parametrize("small", [9.6, CREEK_ONLY])
def test_the_peak_between_two_floods(raised, small):
    """The no-failure depth goes from -0.4 to 0.4, so it is at the plinth halfway."""
    found = raised.scenario(10.2, small, aep=0.01).scenario(11.0, 10.4, aep=0.0001).assess()
    assert found.place_results["status"].tolist() == ["shallow", "already_flooded"]
    peak = found.detail.critical_flood
    assert (found.par, peak.par, peak.modelled, peak.place, peak.level) == (0, 2.8, False, "1", 10.0)
    assert peak.aep == pytest.approx(0.001, rel=0.05)
    assert (found.range.par_high, found.range.settled) == (2.8, False)
    assert "critical_flood_rating" in codes(found)
    assert "not referable" not in found.headline + found.detail.rating_words


def test_flows_are_interpolated_where_they_are_given(raised):
    raised.scenario(10.2, 9.6, flow=100).scenario(11.0, 10.4, flow=300)
    peak = raised.assess().detail.critical_flood
    assert (peak.flow, peak.aep) == (pytest.approx(200, abs=2), None)
    assert "about 200 m3/s" in peak.advice and "10.00 m at 1" in peak.advice


def test_it_needs_no_aep_and_no_shared_failure_mode(valley):
    found = valley.scenario(11.0, 10.4).scenario(10.2, CREEK_ONLY, failure_mode="piping").assess()
    assert found.range.par_high == 2.8
    assert found.detail.review["kind"].tolist()[0] == "missed_flood"
    assert "missed_flood" in found.places["doubt"][0]


@pytest.mark.parametrize(("failure", "high"), [(11.4, 2.8), (10.6, 0)])
def test_a_house_flooded_in_the_smallest_flood_counts_if_the_failure_adds_enough(valley, failure, high):
    found = valley.scenario(CREEK_ONLY).scenario(failure, 10.4, aep=0.01).assess()
    assert (found.par, found.range.par_high) == (0, high)


def test_a_road_cut_in_every_flood_has_a_missed_flood_too(valley):
    valley.places([house(10)])
    valley.roads([line(0.5, 1.5)], {"hazard_minutes": 15}, aadt=[960])
    wet = np.arange(12) < 3
    found = valley.banks(wet).scenario(np.where(wet, 11.4, NAN), np.where(wet, 10.4, NAN), aep=0.01).assess()
    assert (found.par, found.range.par_high, found.range.settled) == (0, 10, False)


@pytest.mark.parametrize(
    ("levels", "kind", "expected"),
    [
        ((10.1, 10.8), None, {"critical_flood_largest"}),
        ((10.1, 10.8), "pmf", set()),
        ((10.8, 10.25), None, {"critical_flood_smallest"}),
    ],
)
def test_a_critical_flood_at_an_end_of_the_series_is_warned_of(valley, levels, kind, expected):
    valley.scenario(levels[0], NAN, aep=0.01).scenario(
        levels[1], 10.1, aep=0.001, **({"kind": kind} if kind else {})
    )
    found = valley.assess()
    assert found.detail.critical_flood.modelled
    assert {code for code in codes(found) if code.startswith("critical_flood")} == expected


@settings(max_examples=12)
@given(st.lists(st.integers(0, 20), min_size=4, max_size=4), st.integers(4, 12), st.integers(1, 19))
def test_a_flood_left_out_lies_within_the_range(tmp_path_factory, plinths, rise, step):
    """Level water that rises evenly with the flow, with a failure that always adds the same."""
    valley = Valley(tmp_path_factory.mktemp("floods"))
    valley.places([house(1), house(4), house(7), house(10)], plinth=[10.03 + each / 50 for each in plinths])
    for flow in (0, 20):
        valley.scenario(10.05 + flow / 20 + rise / 10, 10.05 + flow / 20, flow=flow + 1)
    without = valley.assess().range
    valley.scenario(10.05 + step / 20 + rise / 10, 10.05 + step / 20, flow=step + 1)
    assert without.par_low <= valley.assess().par <= without.par_high


def test_the_sample_without_its_critical_flood_names_it(sample):
    """The solver gave a PAR of 303 at 527 m3/s, and 331 at 640."""
    study = sample.detail.study
    fewer = tuple(each for each in study.scenarios if each.flow != 527)
    found = assess(study.model_copy(update={"scenarios": fewer, "uncertainty": None}))
    assert (found.rating, found.range.rating_high, found.range.settled) == ("category_1", "category_2", False)
    assert found.range.par_high >= 331
    assert "about 300" in found.detail.critical_flood.advice
