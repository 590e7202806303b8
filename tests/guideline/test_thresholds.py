import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from geofia.guideline.hazard import affected_by_flood, hazard_class
from geofia.guideline.rating import rate
from geofia.guideline.roads import road_par
from geofia.guideline.thresholds import Status, at_risk, classify, margin

NAN = float("nan")
millimetres = (
    st.none() | st.integers(-500, 1200) | st.sampled_from([0, 299, 300, 399, 400, 499, 500, 599, 600])
)


def metres(*values):
    return [np.array([NAN if value is None else value / 1000]) for value in values]


def appendix_9(failure, no_failure, dv):
    """The guideline's spreadsheet formula, in whole numbers, with the plinth at 0."""
    failure, no_failure = (-10_000 if depth is None else depth for depth in (failure, no_failure))
    if no_failure >= 300 or failure < max(0, no_failure) + 300:
        return False
    return not dv or failure >= 500 or dv >= 400


@given(millimetres, millimetres, millimetres.filter(lambda dv: dv is None or dv >= 0))
@example(570, 270, 400)
def test_the_rules_are_the_formula_of_appendix_9(failure, no_failure, dv):
    values = metres(failure, no_failure, dv)
    assert at_risk(*values)[0] == appendix_9(failure, no_failure, dv)
    assert (classify(*values, np.array([False]))[0] == Status.AT_RISK) == appendix_9(failure, no_failure, dv)
    assert (classify(*values, np.array([True]))[0] == Status.EXCLUDED) == appendix_9(failure, no_failure, dv)


@given(millimetres, millimetres, st.sampled_from([None, 0, 200, 400]))
def test_the_margin_is_the_distance_to_the_nearest_flip(failure, no_failure, dv):
    def raised(by):
        return appendix_9(*(None if depth is None else depth - by for depth in (failure, no_failure)), dv)

    flips = [abs(by) for by in range(-2000, 2000) if raised(by) != raised(0)]
    found = margin(*metres(failure, no_failure, dv))[0]
    assert round(found * 1000) in (min(flips), min(flips) - 1) if flips else np.isnan(found)


@pytest.mark.parametrize(
    ("par", "rating"),
    [
        (1.999, "none"),
        (1.9996, "category_1"),
        (2, "category_1"),
        (100.0004, "category_1"),
        (100.001, "category_2"),
    ],
)
def test_rating(par, rating):
    assert rate(par) == rating


def test_road_par_matches_table_19():
    aadt = np.array([100, 200, 500, 1000, 2000, 5000, 10000])
    assert road_par(aadt, 1, 15).round().tolist() == [1, 2, 5, 10, 21, 52, 104]


@pytest.mark.parametrize(
    ("depth", "dv", "speed", "expected"),
    [
        *[
            (0, 0, 0, 0),
            (0.3, 0.3, 2, 1),
            (0.301, 0.1, 1, 2),
            (0.2, 0.6, 2, 2),
            (1.2, 0.6, 1, 3),
            (1, 0.601, 1, 4),
        ],
        *[
            (2, 1, 2, 4),
            (0.1, 0.21, 2.1, 5),
            (4, 4, 4, 5),
            (4.001, 1, 1, 6),
            (1, 4.1, 4, 6),
            (1.3, NAN, NAN, 4),
        ],
    ],
)
def test_hazard_class(depth, dv, speed, expected):
    assert hazard_class(*np.array([[depth], [dv], [speed]], float))[0] == expected


def test_ancold_limits_of_table_4():
    depth, dv, speed = np.array(
        [[1.2, 0.6, 1.5], [1.21, 0, 0], [1, 0.61, 1], [0.1, 0.2, 1.51], [NAN, 1, 2]]
    ).T
    assert affected_by_flood(depth, dv, speed).tolist() == [False, True, True, True, False]
