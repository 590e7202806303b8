"""The sources' tables, at their boundaries."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from geofia.risk.categories import LIKELIHOODS, cell_position, level_of, likelihood_of
from geofia.risk.condition import Condition
from geofia.risk.consequence.fatality import fatality_rates, severity
from geofia.risk.likelihood import common_cause_factor, fn_curve, parse_judgement, upper_bound
from geofia.risk.limits import line_at
from geofia.risk.options import justification
from geofia.risk.piping import Filter, erosion_class

chances = st.floats(0, 1, allow_subnormal=False)


@given(st.lists(chances, min_size=1, max_size=8))
def test_upper_bound_is_the_exact_union_and_adjusted_modes_sum_to_it(modes):
    exact = float(1 - math.prod(1 - Fraction(p) for p in modes))
    assert upper_bound(modes) == approx(exact, rel=1e-12, abs=0)
    assert sum(modes) * common_cause_factor(modes) == approx(exact, rel=1e-12, abs=0)


@given(st.lists(st.tuples(st.integers(0, 5), chances), min_size=1, max_size=8))
def test_area_under_the_fn_curve_is_the_expected_loss(outcomes):
    lives, above = np.array(fn_curve(outcomes)).T
    assert np.diff(lives, prepend=0) @ above == approx(sum(n * f for n, f in outcomes))


def test_twins_in_floating_point_are_one_point():
    assert fn_curve([(0.1 * 3, 1e-4), (0.3, 1e-4)]) == [(0.3, 2e-4)]


@pytest.mark.parametrize(
    ("typed", "value"),
    {
        "Very High": 1,
        "high": 0.1,
        "AVERAGE": 0.01,
        "low": 1e-3,
        "very_low": 1e-4,
        "5%": 0.05,
        "1 in 1": 1,
        0: 0,
    }.items(),
)
def test_probabilities_as_typed(typed, value):
    assert parse_judgement(typed) == value


def test_categories_at_their_boundaries():
    values = (0, 9e-7, 1e-6, 1e-5, 9.9e-5, 0.1 * 1e-3, 0.1 * 0.1 * 0.1, 1.1e-3)
    names = ["remote", "remote", "low", "moderate", "moderate", "high", "high", "very_high"]
    assert [LIKELIHOODS[likelihood_of(value)[0]] for value in values] == names
    assert [level_of(n)[0] for n in (0, 0.5, 1, 9.9, 10, 100, 1000, 1001)] == [0, 1, 2, 2, 3, 4, 4, 5]


def test_the_guidelines_cut_the_matrix():
    rows = ["".join(cell_position(row, level)[0] for level in range(6)) for row in range(5)]
    assert rows == ["bbbbbo", "bbbboa", "bbboaa", "aaaaaa", "aaaaaa"]


def test_severity_at_its_boundaries():
    depth = np.array([np.nan, 0.29, 0.4, 0.4, 3.047, 3.048, 1, 1])
    dv = np.array([np.nan, 1, 0.3, np.nan, 1, 1, 4.599, 4.6])
    assert severity(depth, dv).tolist() == [0, 0, 0, 1, 1, 2, 1, 2]


@pytest.mark.parametrize(
    ("minutes", "precise", "low", "medium"),
    [
        (np.nan, False, (0.01, 0, 0.02), (0.15, 0.03, 0.35)),
        (14.9, True, (0.01, 0, 0.02), (0.15, 0.03, 0.35)),
        (14.999999, False, (0.007, 0, 0.015), (0.04, 0.01, 0.08)),
        (60, True, (0.002, 0, 0.004), (0.02, 0.005, 0.04)),
        (61, False, (0.0003, 0, 0.0006), (0.03, 0.005, 0.06)),
        (61, True, (0.0002, 0, 0.0004), (0.01, 0.002, 0.02)),
    ],
)
def test_table_6_3(minutes, precise, low, medium):
    rates = fatality_rates(np.arange(4), np.full(4, minutes), precise)
    assert list(map(tuple, rates)) == [(0, 0, 0), low, medium, (0.75, 0.3, 1)]


@pytest.mark.parametrize(
    ("fines", "sizes", "more", "no_erosion", "excessive"),
    [
        (90, (0.05, 0.075, 0.2), {}, 0.45, None),
        (90, (0.05, 0.075, 0.2), {"dispersive": True}, 0.32, None),
        (50, (0.3, 0.5, 1), {}, 0.7, 4.5),
        (50, (0.3, 0.5, 1), {"dispersive": True}, 0.5, 4.5),
        (50, (1, 2, 3), {"tested_df15": 5}, 0.7, 5),
        (25, (1, 2, 3), {}, 3.76, 5.875),  # The design DF15 is 10 x 3.3 / 20 + 0.7 = 2.35.
        (10, (1, 2, 3), {}, 7, 9),
    ],
)
def test_tables_5_7_and_5_8(fines, sizes, more, no_erosion, excessive):
    def found(df15):
        grading = dict(zip(("db85", "db90", "db95"), sizes, strict=True))
        return erosion_class(Filter(df15=df15, fines_percent=fines, **grading, **more))

    assert (found(no_erosion), found(no_erosion + 0.01)) == ("no_erosion", "some_erosion")
    if excessive:
        assert (found(excessive), found(excessive + 0.01)) == ("some_erosion", "excessive_erosion")
    assert found(9 * sizes[2]) != found(9 * sizes[2] + 0.01) == "continuing_erosion"


def test_condition_scores():
    condition = Condition(
        built="1880-1945",
        hydraulic_gradient=3,
        abutment_degrees=50,
        downstream_slope=2.2,
        embankment={"Erodible core": "likely", "no_drainage": 0},
        structure={"rising_seepage": "Unknown", "scour": "2"},
    )
    scores = [one.score for one in condition.scores()]
    assert scores[:11] == approx([1, 0, 1.5, 1, None, 2, 1, None, 2, 2, 0.5])
    assert scores[11:] == [None, 1.2, None, None, None, 2, None]


def test_a_limit_line_is_straight_on_log_axes_and_runs_on():
    assert line_at([(1, 1e-3), (100, 1e-5)], np.array([10, 1000])) == approx([1e-4, 1e-6])


def test_tables_8_1_and_8_2():
    ratings = [justification(millions * 1e6) for millions in (1.4, 1.5, 5, 6, 20, 30, 100)]
    assert [near_limit[0] for near_limit, _ in ratings] == list("vvssmmp")
    assert [near_acceptable[0] for _, near_acceptable in ratings] == list("vssmmpp")
