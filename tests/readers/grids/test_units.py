from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from geofia.errors import InputError
from geofia.readers.grids.units import factor_of, to_metric, unit_factor
from geofia.study.model import Settings

NAN = np.nan
SPELLINGS = [
    ("level", 1, "m|Metres|meter|mAHD|m AHD|m (AHD)|[m]|m+NAP|metres above sea level|mAOD|masl|m RL"),
    (
        "level",
        0.3048,
        "ft|Feet|US survey foot|Foot_US|ftUS|us-ft|ft (NAVD88)|feet NGVD 29|U.S. Survey Feet|ft.",
    ),
    ("depth", 0.01, "cm|centimetres|Centimeter"),
    ("depth", 0.001, "mm|millimetres"),
    ("depth", 0.1, "dm|decimeters"),
    ("depth", 0.0254, "in|inch|Inches"),
    ("speed", 1, "m/s|m s-1|m.s-1|ms-1|m s^-1|m s**-1|meters/sec|metres per second|mps|m / s|metre|m s⁻¹"),
    ("speed", 0.01, "cm/s|cm s-1"),
    ("speed", 0.3048, "ft/s|feet/sec|fps|feet"),
    ("speed", 1 / 3.6, "km/h|kph"),
    (
        "dv",
        1,
        "m2/s|m^2/s|m²/s|m2 s-1|m*m/s|sq m/s|square metres per second|m3/s/m|m^3/s/m|meters^2/sec|m * m/s",
    ),
    ("dv", 0.09290304, "ft2/s|sq ft/s|feet^2/sec|cfs/ft|feet"),
    ("time", 60, "h|hrs|Hours|hours since 2000-01-01 00:00"),
    ("time", 1, "min|minutes"),
    ("time", 1 / 60, "s|sec|seconds"),
    ("time", 1440, "d|day|days"),
]


@pytest.mark.parametrize(("quantity", "factor", "spellings"), SPELLINGS)
def test_the_usual_spellings(quantity, factor, spellings):
    found = {unit: factor_of(unit, quantity) for unit in spellings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, factor))


@pytest.mark.parametrize(
    ("quantity", "unit"),
    [
        ("depth", "m/s"),
        ("depth", "m2"),
        ("depth", "fathoms"),
        ("depth", "m x 100"),
        ("level", "hours"),
        ("speed", "m2/s"),
        ("dv", "m/s"),
        ("dv", "m3/s"),
        ("time", "m"),
        ("time", "steps"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused_by_name(quantity, unit):
    with pytest.raises(InputError, match=f"a.tif states its unit as '{unit}'"):
        unit_factor(Path("a.tif"), unit, quantity, Settings(), CRS(28356))


@pytest.mark.parametrize("unit", ["", " ", "-", "Unknown", "none"])
def test_with_no_unit_the_study_decides(unit):
    assert unit_factor(Path("a.tif"), unit, "depth", Settings(units="ft"), CRS(28356)) == (0.3048, ())
    assert unit_factor(Path("a.tif"), unit, "time", Settings(), CRS(28356)) == (60, ())


def test_metres_are_in_doubt_where_the_crs_is_in_feet():
    factor, (warning,) = unit_factor(Path("a.tif"), "", "level", Settings(), CRS(2965))
    assert (factor, warning.code) == (1, "units_assumed")


@pytest.mark.parametrize(
    ("quantity", "factor", "stored", "expected"),
    [
        ("level", 1, [41.5, -430, -999, 9999, 32767, 3e38], [41.5, -430, NAN, NAN, NAN, NAN]),
        ("level", 0.3048, [100, -999, -1000, 32767], [30.48, NAN, NAN, NAN]),
        ("level", 0.001, [41500, 9999, -1500, -9999, 2**31 - 1], [41.5, 9.999, -1.5, NAN, NAN]),
        ("time", 1 / 60, [36000, 9999, -3600, -9999], [600, 166.65, -60, NAN]),
        ("time", 60, [36000, 99999, -72, -999, 1e30], [2_160_000, NAN, -4320, NAN, NAN]),
    ],
)
def test_a_value_is_tested_only_in_its_own_unit(quantity, factor, stored, expected):
    np.testing.assert_allclose(to_metric(np.array(stored, float), quantity, factor), expected, rtol=1e-6)


@given(st.text("mftsch2^/-1 *().", max_size=12), st.sampled_from(["level", "speed", "dv", "time"]))
def test_any_text_is_a_positive_factor_or_none(unit, quantity):
    factor = factor_of(unit, quantity)
    assert factor is None or factor > 0
