import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofia.guideline.range import Range
from geofia.guideline.rating import chance_words, par_words, rate, rough_par_words


@pytest.mark.parametrize(
    ("figures", "settled", "par", "rating"),
    [
        ((1.5, 1.5, 1.5), True, "1.5", "No failure impact rating"),
        ((0, 0, None), False, "at least 0", "Undetermined"),
        ((2.8, 0, 2.8), False, "2.8 (0 to 2.8)", "Undetermined"),
        ((26.4, 22.4, 100), True, "26.4 (22.4 to 100)", "Category 1"),
        ((26.4, 22.4, None), False, "26.4 (at least 22.4)", "At least Category 1"),
        ((56_551.916, 40_000.2, None), True, "56,552 (at least 40,000)", "Category 2"),
    ],
)
def test_a_range_in_words(figures, settled, par, rating):
    found = Range.of(*figures)
    assert (found.settled, found.par_words, found.rating_words) == (settled, par, rating)


def test_a_result_of_the_first_release_has_a_range():
    assert Range.stored({"par": 1.0, "complete": True}).settled
    assert Range.stored({"par": 1.0, "complete": False}) == Range(1, 1, None)


@pytest.mark.parametrize(
    ("par", "words"),
    [
        (1.96, "1.96"),
        (1.999, "1.999"),
        (2.04, "2"),
        (99.96, "100"),
        (100.04, "100.04"),
        (100.4, "100.4"),
        (0.02, "0.02"),
    ],
)
def test_people_near_a_threshold_keep_their_decimals(par, words):
    assert par_words(par) == words


@given(st.floats(0, 3) | st.floats(90, 160) | st.floats(0, 1e6))
def test_worded_people_give_the_same_rating(par):
    for words in (par_words(par), rough_par_words(par).removeprefix("about ")):
        assert rate(float(words.replace(",", ""))) == rate(par)


def test_an_estimate_has_one_figure_and_a_chance_is_never_rounded_to_certainty():
    assert (rough_par_words(329), rough_par_words(329, above=303)) == ("about 300", "about 330")
    assert [chance_words(chance) for chance in (0, 0.002, 0.5, 0.998, 1)] == [
        "0%",
        "<1%",
        "50%",
        ">99%",
        "100%",
    ]
