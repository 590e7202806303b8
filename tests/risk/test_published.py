"""The worked examples of the three sources. docs/reference/risk-sources.md explains each difference."""

from pathlib import Path

import pytest
from pytest import approx

NACHCHADUWA = (Path(__file__).parents[2] / "pipelines/nachchaduwa/risk.toml").read_text(encoding="utf-8")
CHUTE = """
[[mode]]
name = "Chute"
life_loss = 1
[mode.chute]
reservoir_level = 60
bed_level = 50
bed_slope = 0.1
wall_height = 1.2
width = 3
roughness = 0.04
depth_over_wall = 0.35
routing_factor = 0.7
floods = [{aep = 1e-6, inflow = 80}, {aep = 1e-4, inflow = 40}, {aep = 1e-3, inflow = 12}]
"""


def column(rows, key):
    return [row[key] for row in rows]


def test_nachchaduwa(risk):
    found = risk(NACHCHADUWA)
    trees = [9.72e-5, 6.435e-4, 2.5e-12, 7.5e-4, 2.729e-4, 1.807e-3, 7.02e-12]
    assert column(found["modes"], "conditional_probability") == approx(trees, rel=3e-4, abs=0)
    assert column(found["modes"], "life_loss") == [533, 533, 533, 711, 2842, 2842, 2487]
    lives, chances = zip(*found["fn_curve"], strict=True)
    assert lives == (533, 711, 2487, 2842)
    assert [f"{f:.2e}" for f in chances[:2]] == ["1.49e-03", "7.52e-04"]
    assert [f"{f:.3e}" for f in chances[2:]] == ["2.079e-06"] * 2
    assert found["loads"][1]["conditional_lower"] == approx(1.807e-3, rel=3e-4)
    # The sum of Table 9.10.
    assert found["individual_risk"] == approx(7.27e-7 + 4.83e-6 + 7.5e-6 + 1.09e-8 + 7.23e-8, rel=1e-3)
    assert column(found["limits"], "verdict") == ["exceeds", "exceeds", "within"]


def test_bounds_of_table_5_23(risk):
    modes = "".join(
        f'[[mode]]\nname = "{p}"\nload = "F1"\nprobability = {p}\nlife_loss = 1\n' for p in (0.65, 5e-4, 0.23)
    )
    found = risk(f'[[load]]\nname = "F1"\nprobability = 4e-4\n{modes}')
    assert found["loads"][0]["conditional_upper"] == approx(0.731, abs=5e-4)
    assert found["loads"][0]["conditional_lower"] == 0.65
    assert found["annual_failure_probability"] == approx(2.92e-4, abs=5e-7)
    assert found["annual_failure_probability_lower"] == approx(2.6e-4)
    # 1 - 0.35 x 0.9995 x 0.77 = 0.73063475, shared in proportion.
    assert found["modes"][0]["probability"] == approx(2.6e-4)
    assert found["modes"][0]["adjusted_probability"] == approx(2.6e-4 * 0.73063475 / 0.8805)
    assert found["annual_life_loss"] == approx(4e-4 * 0.73063475)


def test_partitions_of_table_5_1(risk):
    years = [1, 500, 3500, 35_000, 350_000, 1_000_000]
    text = "".join(
        f'[[load]]\nname = "{n}"\naep = {[f"1 in {y}" for y in years[n : n + 2]]}\n'
        f'[[mode]]\nname = "m"\nload = "{n}"\nprobability = 1\nlife_loss = 0\n'
        for n in range(6)
    )
    found = risk(text)
    printed = [0.998, 1.714e-3, 2.571e-4, 2.571e-5, 1.857e-6, 1e-6]
    assert column(found["loads"], "probability") == approx(printed, rel=3e-4)
    assert found["annual_failure_probability"] == approx(1)
    assert not found["warnings"]


def test_usbr_four_modes(risk):
    found = risk("""
    mode = [
      {name = "Gate", likelihood = "Moderate", likelihood_confidence = "Low", consequence_level = 1},
      {name = "Joints", likelihood = "Low to Moderate", consequence_level = "Level 2"},
      {name = "Overtopping", likelihood = ["low", "remote"], life_loss = 1.5},
      {name = "Interface", likelihood = "high", likelihood_confidence = "low", consequence_level = 2},
    ]
    non_breach = [{name = "Design flood", likelihood = "moderate to high", consequence_level = 1}]
    """)
    modes = found["modes"]
    assert column(modes, "likelihood_lowest") == ["moderate", "low", "remote", "high"]
    assert column(modes, "likelihood") == ["moderate", "moderate", "low", "high"]
    assert column(modes, "consequence_level") == [1, 2, 2, 2]
    assert column(modes, "position") == ["below", "below", "below", "above"]
    assert modes[3]["likelihood_confidence"] == "low"
    assert (found["non_breach"][0]["likelihood_lowest"], found["non_breach"][0]["likelihood"]) == (
        "moderate",
        "high",
    )
    assert found["annual_failure_probability"] is found["annual_life_loss"] is None
    assert set(column(found["limits"], "verdict")) == {"unknown"}
    assert found["codes"] == ["category_only"]


def test_chute_of_box_8_7(risk):
    mode = risk(CHUTE)["modes"][0]
    assert (mode["chute"]["outflow"], mode["chute"]["inflow"]) == approx((24.0, 41.0), abs=0.05)
    assert (mode["chute"]["speed"], mode["chute"]["energy_head"]) == approx((6.20, 1.96), abs=0.005)
    assert mode["probability"] == approx(10 ** (-4 - 2 * (41.0 - 40) / 40), rel=0.01)


@pytest.mark.parametrize(
    ("old", "new", "probability", "code"),
    [
        ("level = 60", "level = 53", 0, "chute_not_credible"),
        ("inflow = 80", "inflow = 40.5", 1e-6, "chute_beyond_floods"),
    ],
)
def test_chute_off_its_curve(risk, old, new, probability, code):
    found = risk(CHUTE.replace(old, new))
    assert found["annual_failure_probability"] == approx(probability)
    assert code in found["codes"]


def test_chute_that_overtops_in_every_listed_flood_is_refused(refusal):
    assert "Add a smaller flood" in refusal(CHUTE.replace("width = 3", "width = 0.5"))


def test_slope_of_box_8_10(risk):
    mode = risk("""
    load = [{name = "Normal", probability = 1}]
    [[mode]]
    name = "Slope"
    load = "Normal"
    life_loss = 1
    slope_screening = {slide = "1 in 15", release_one_in = 3000, factors = [5, 3, 0.5, 0.7, 0.5]}
    """)["modes"][0]
    assert 1 / mode["events"][1]["probability"] == approx(7875)
    assert mode["probability"] == approx(8.5e-6, abs=5e-8)


def test_proportion_of_box_10_1(risk):
    option = risk("""
    mode = [{name = "Gunite", probability = 1e-4, life_loss = 7.9, damage = 3.58e6}]
    alarp = {present_value_factor = 30, value_of_life = 1.7e6}
    option = [{name = "Inspect", cost = 1e6, change = [{mode = "Gunite", factor = 0.1}]}]
    """)["options"][0]
    assert option["cost_per_life"] == approx(46.9e6, abs=0.05e6)
    assert round(option["proportion_factor"]) == 28
    # The box prints 33.3 and 20, having applied the present value factor to the damages twice.
    assert option["adjusted_cost_per_life"] == approx(46.4e6, abs=0.05e6)
    assert round(option["adjusted_proportion_factor"]) == 27
    assert option["justification_near_limit"] is None


def test_teton(risk):
    found = risk((Path(__file__).parents[2] / "pipelines/teton/risk.toml").read_text(encoding="utf-8"))
    assert found["modes"][0]["conditional_probability"] == approx(2.6e-10, rel=0.005)


def test_negligible_risk_remote_catastrophes_and_tests_not_made(risk):
    mode = '[[mode]]\nname = "Slide"\nprobability = {}\nlife_loss = 2000\n'
    line = '[[limit]]\nname = "Ours"\nfn_line = [[1, 1e-3], [100, 1e-5], [10000, 1e-5]]\n'
    found = [risk(mode.format(chance) + line) for chance in (1e-7, 2e-7, 1e-6)]
    assert [each["limits"][-1]["negligible"] for each in found] == [True, False, False]
    assert [each["modes"][0]["highlighted"] for each in found] == [True, True, False]
    assert found[0]["untested"] == []
    assert "Societal risk was not tested" in risk(mode.format(1e-7))["untested"][0]
