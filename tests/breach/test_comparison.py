import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geofia.breach.comparison import FailingDam, compare
from geofia.breach.hydrograph import route
from geofia.breach.size import Opening, macdonald, von_thun

FARM = ("breach", "--volume-ml", 200, "--head", 5.4)
FACES = {"crest_width": 9.15, "upstream_slope": 3.3, "downstream_slope": 3.3}


def test_example_of_the_hec_ras_manual():
    found = compare(FailingDam(357_980, 44.26, 42.9, "clay-core", **FACES)).openings
    # Two printed widths are 0.1 m off, as they would be with the mean width rounded first.
    assert [each.bottom_width for each in found] == pytest.approx([221.4, 179.9, 249.0, 144.2], abs=0.11)
    assert [round(each.hours, 2) for each in found] == [2.95, 2.47, 3.32, 1.14]


def test_piping_and_earthfill_by_hand():
    # 1,000 ML and 10 m: V^0.32 = 83.18, V^0.295 = 58.88, (V h)^0.769 = 241,546 and (V h)^0.412 = 765.6.
    first, second, third, fourth = compare(
        FailingDam(1000, 10, mode="piping", erodible=True, **FACES)
    ).openings
    assert first.bottom_width == pytest.approx(0.1803 * 83.18 * 1.549 - 9, abs=0.01)
    assert first.peak_flow == pytest.approx(0.607 * 58.88 * 17.378, abs=0.1)
    assert second.bottom_width == pytest.approx(0.27 * 83.18 * 1.0965 - 7, abs=0.01)
    assert third.bottom_width == pytest.approx((0.0261 * 241_546 - 50 * 31.15) / 421.5, abs=0.01)
    assert third.peak_flow == pytest.approx(1.154 * 765.6, abs=0.1)
    assert (fourth.bottom_width, fourth.hours) == pytest.approx((26.1, 0.15))


def test_von_thun_steps_with_volume():
    widths = [von_thun(volume, 10, 10, False).bottom_width - 20 for volume in (1e6, 2e6, 7e6, 13e6)]
    assert widths == pytest.approx([6.1, 18.3, 42.7, 54.9])


def test_too_little_erosion_gives_a_v_and_no_negative_width():
    opening = macdonald(10_000, 10, 10, 4, 6, earthfill=True)
    assert opening.bottom_width == 0
    assert opening.side_slope * 100 * 24 == pytest.approx(0.0261 * 1e5**0.769)


def test_breach_fits_the_crest():
    found = compare(FailingDam(5000, 10, crest_length=25))
    assert [opening.top_width for opening in found.openings] == pytest.approx([25] * 3)
    assert [warning.code for warning in found.warnings].count("breach_narrowed") == 3


def test_tank_drains_as_the_closed_form_says():
    # A dh/dt = -1.7046 b h^1.5, so h = (H^-0.5 + 1.7046 b t / 2A)^-2.
    seconds, flow = route(Opening("tank", 10, 0, 4, 0), volume=40_000, head=4, shape=1)
    assert flow == pytest.approx(17.046 * (0.5 + 17.046 * seconds / 20_000) ** -3, rel=1e-3)


@pytest.mark.parametrize(("material", "widths"), [("concrete", [20, 30]), ("arch", [100])])
def test_concrete_dams_fail_at_once(material, widths):
    found = compare(FailingDam(2000, 16, material=material, crest_length=100))
    assert found.routed_peaks == pytest.approx([1.7046 * width * 64 for width in widths], rel=1e-4)
    assert found.guideline_flow is None


@settings(max_examples=15)
@given(st.floats(1.5, 5.5), st.floats(2, 30), st.floats(0.9, 1.5), st.floats(1, 5))
@example(5.0, 2.0, 1.0, 1.0)
def test_hydrographs_release_the_volume(power, head, height, shape):
    volume = 10**power
    found = compare(FailingDam(volume, head, head * height, surface_ha=shape * volume / head / 10, **FACES))
    assert np.trapezoid(found.flows, found.seconds, axis=0) == pytest.approx([volume * 1000] * 4)
    assert (found.flows >= 0).all() and not found.flows[-1].any()
    follows = found.flows.max(axis=0) == pytest.approx(found.routed_peaks, rel=0.05)
    assert follows != any(warning.code == "hydrograph_coarse" for warning in found.warnings)


def test_hydrograph_that_its_rows_cannot_follow_says_so():
    found = compare(FailingDam(1, 60, material="arch", crest_length=100))
    assert "hydrograph_coarse" in [warning.code for warning in found.warnings]


def test_command_writes_the_csv(cli, tmp_path):
    result = cli(*FARM, "--out", tmp_path)
    assert result.exit_code == 0
    assert "131.3 m3/s" in result.stdout and "Figures 11 and 12" in result.stderr
    table = pd.read_csv(tmp_path / "hydrographs.csv", index_col="Time")
    assert list(table) == ["Froehlich 1995", "Froehlich 2008", "Von Thun"]
    assert np.trapezoid(table, table.index * 3600, axis=0) == pytest.approx([200_000] * 3, rel=1e-5)


def test_command_keeps_a_users_file(cli, tmp_path):
    (tmp_path / "hydrographs.csv").write_text("mine")
    assert cli(*FARM, "--out", tmp_path).exit_code == 2
    assert (tmp_path / "hydrographs.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--volume-ml", -200), "--volume-ml: -200 is negative"),
        (("--head", "nan"), "not a number"),
        (("--height", "inf"), "out of range"),
        (("--height", 2), "--head"),
        (("--material", "concrete"), "--crest-length is required"),
        (("--crest-width", 3), "Give all three"),
        (("--surface-ha", 1), "does not fit"),
    ],
)
def test_command_refuses_what_no_dam_has(cli, words, cause):
    result = cli(*FARM, *words)
    assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.parametrize(
    ("dam", "expected"),
    [
        (
            FailingDam(200, 5.4),
            {"macdonald_left_out", "storage_assumed", "above_simplified_flow", "breach_shape"},
        ),
        (FailingDam(200, 5.4, mode="piping", **FACES), {"macdonald_for_figures", "piping_as_open_breach"}),
        (FailingDam(200, 5.4, material="gravity", crest_length=100), {"concrete_least"}),
    ],
)
def test_each_assumption_is_said(dam, expected):
    assert expected <= {warning.code for warning in compare(dam).warnings}
