import json
from math import radians, tan
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from geofia.risk.analysis import analyse
from geofia.slope.analysis import Case, time_to_limit
from geofia.slope.circle import circle_factor_of_safety
from geofia.slope.model import load_slope
from geofia.slope.variables import JointDistribution, embankment
from geofia.slope.warnings import case_codes

LONDON = Path(__file__).parents[2] / "pipelines/london_clay/slope.toml"
SMALL = """
[slope]
samples = 4000
[dam]
height = 3
crest_width = 3
upstream_slope = 2
downstream_slope = 2
foundation_depth = 0
water_depth = 2
[fill]
cohesion = {mean = 4, sd = 1}
friction_angle = {mean = 20, sd = 2}
dry_unit_weight = 14.9
void_ratio = 0.79
saturation = 0.86
"""
RAIN = """
[infiltration]
conductivity = 2.8e-7
alpha_per_cm = 0.458
n = 1.443
[[rain]]
name = "Wet"
depth_mm = 100
days = 30
uplift_percent = 50
"""


def correlation(first, second, coefficient):
    return f'[[correlation]]\nbetween = ["{first}", "{second}"]\ncoefficient = {coefficient}\n'


def read(folder):
    return json.loads((folder / "slope.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


def codes(summary):
    return {warning["code"] for warning in summary["warnings"]}


@pytest.fixture
def run(cli, tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "dam.toml").write_text(text, encoding=encoding)
        result = cli("slope", tmp_path / "dam.toml")
        return result, read(tmp_path / "results") if result.exit_code == 0 else None

    return run


@pytest.fixture(scope="module")
def london(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("london")
    assert cli("slope", LONDON, "--out", folder).exit_code == 0
    assert (folder / "slope.html").read_text(encoding="utf-8").count("data:image/png") == 6
    return read(folder)


def test_form_is_near_monte_carlo_in_every_case_of_the_papers_dam(london):
    assert london["format"] == 1
    assert len({case["name"] for case in london["cases"]}) == 2 * 2 * 11
    for case in london["cases"]:
        assert case["beta"] == pytest.approx(case["beta_monte_carlo"], abs=0.15)
        assert case["beta_monte_carlo_error"] < 0.02
        assert case["probability"] == pytest.approx(norm.sf(case["beta"]), rel=1e-9, abs=0)
        assert sum(factor**2 for factor in case["sensitivity"].values()) == pytest.approx(1)
    assert codes(london) == {"beyond_model", "truncated_at_zero"}


def test_the_index_falls_with_time_and_with_wetter_fill(london):
    dry = {
        (case["face"], case["saturation"]): case["beta"] for case in london["cases"] if not case["rain_mm"]
    }
    assert dry["upstream", 0.57] > dry["upstream", 0.86] > dry["downstream", 0.57] > dry["downstream", 0.86]
    for case in london["cases"]:
        betas = [beta for _, beta in case["history"]]
        assert (betas[0], betas[-1]) == (dry[case["face"], case["saturation"]], case["beta"])
        assert (np.diff(betas) < 0.01).all()


@pytest.fixture(scope="module")
def steep(cli, tmp_path_factory):
    """The paper's dam with a downstream face of 2 to 1, soaked by a wet month."""
    folder = tmp_path_factory.mktemp("steep")
    text = LONDON.read_text(encoding="utf-8").replace("downstream_slope = 4", "downstream_slope = 2")
    rain = '[[rain]]\nname = "E November 1940"\ndepth_mm = 185.6\ndays = 30\n'
    (folder / "slope.toml").write_text(text[: text.index("[[rain]]")].replace("[0.57, 0.86]", "0.86") + rain)
    assert cli("slope", folder / "slope.toml", "--out", folder).exit_code == 0
    return folder


def test_the_circles_index_agrees_with_a_full_search_in_each_draw(steep, cli):
    study, case = load_slope(steep / "slope.toml"), read(steep)["cases"][3]
    joint = JointDistribution.of(study)
    draws = np.random.default_rng(0).standard_normal((400, len(joint.uncertain)))
    dams = (embankment(study, joint.values(draw[None]), 0.86, study.rains[0], 720).first() for draw in draws)
    share = np.mean([circle_factor_of_safety(dam, "downstream") < 1 for dam in dams])
    assert case["probability_governing"] == pytest.approx(share, abs=0.03)  # Two standard errors.
    assert case["probability_governing"] > 2 * case["probability"] and "circle_is_weaker" in case["flags"]

    mode = f'name = "Slide"\nload = "Rain"\nlife_loss = 1\nslope = {{path = ".", case = "{case["name"]}"}}'
    (steep / "risk.toml").write_text(f'[[load]]\nname = "Rain"\nprobability = 0.01\n[[mode]]\n{mode}')
    assert analyse(steep / "risk.toml").totals.failure_probability == pytest.approx(
        0.01 * case["probability_governing"]
    )
    (steep / "risk.toml").write_text((steep / "risk.toml").read_text().replace("downstream", "upstream"))
    assert {"slide_beyond_model", "slope_warnings"} <= {
        each.code for each in analyse(steep / "risk.toml").warnings
    }


def test_plain_sampling_of_the_soaked_dam_agrees(steep):
    """The soaked downstream block written out afresh, with the planes tried one by one."""
    london = read(steep)
    random, count = np.random.default_rng(0), 100_000
    covariance = [[0.25, -0.5], [-0.5, 4]]
    cohesion, friction = random.multivariate_normal([5, 20], covariance, count).T
    height, foundation = random.normal(3, 0.15, count), random.normal(0.5, 1, 2 * count)
    buoyant = random.normal(1, 0.1, count) * (14.9 - 9.81 / 1.79)
    depth = np.linspace(0, 1, 15)[:, None] * foundation[foundation > 0][:count]
    ka = np.tan(np.radians(45 - friction / 2)) ** 2
    active = np.maximum(ka * buoyant * (height + depth) - 2 * cohesion * ka**0.5, 0) ** 2 / (2 * ka * buoyant)
    passive = buoyant * depth**2 / (2 * ka) + 2 * cohesion * depth / ka**0.5
    shear = 2 * height * (cohesion + buoyant * (height / 2 + depth) * np.tan(np.radians(friction)))
    margin = shear + passive - active - 9.81 * ((height + depth) ** 2 - depth**2) / 2
    case = next(case for case in london["cases"] if case["name"] == london["governing_case"])
    assert case["name"] == "E November 1940, downstream, 86% saturated"
    assert case["beta"] == pytest.approx(norm.isf((margin.min(axis=0) < 0).mean()), abs=0.05)


def test_rain_by_hand(run):
    _, summary = run(SMALL + RAIN)
    dry, wet = summary["cases"][1], summary["cases"][3]
    assert (dry["name"], dry["rain_mm"]) == ("No rain, downstream, 86% saturated", 0)
    assert (wet["rain_mm"], wet["rain_hours"], wet["ponding_hours"]) == (150, 720, None)
    assert wet["front_depth"] == pytest.approx(0.15 * 2 / 5**0.5 / (0.14 * 0.79 / 1.79))

    # Rain at the same rate that stops at that time leaves the index at the limit.
    hours = wet["hours_to_limit"]
    shorter = RAIN.replace("days = 30", f"hours = {hours}").replace("= 100", f"= {100 * hours / 720}")
    assert run(SMALL + shorter)[1]["cases"][3]["beta"] == pytest.approx(1, abs=0.01)


def test_index_of_a_dam_whose_margin_is_linear(run):
    # Soaked, and with cohesion enough to crack its whole height, only water pushes on the block.
    text = SMALL.replace("{mean = 4, sd = 1}", "{mean = 10, sd = 1}").replace("{mean = 20, sd = 2}", "20")
    _, summary = run(
        text.replace("downstream_slope = 2", "downstream_slope = 0.5") + RAIN.replace("100", "400")
    )
    friction = 2.25 * (14.9 - 9.81 / 1.79) * tan(radians(20))
    case = summary["cases"][3]
    assert case["beta"] == pytest.approx((15 + friction - 9.81 * 4.5) / 1.5, abs=1e-3)
    assert case["factor_of_safety"] < 1 and case["probability"] > 0.5
    assert {"slides_at_mean", "strength_is_certain"} <= codes(summary)


def test_time_to_limit():
    assert time_to_limit(lambda hours: 3 - hours / 10, 50, 1) == pytest.approx(20, rel=1e-3)
    assert time_to_limit(lambda hours: 3 - hours / 10, 15, 1) is None
    assert time_to_limit(lambda hours: 0.5, 15, 1) == 0


def test_a_face_that_cannot_fail_has_a_warning_and_no_number(run):
    text = SMALL.replace("{mean = 20, sd = 2}", "17").replace("upstream_slope = 2", "upstream_slope = 6")
    result, summary = run(text)
    upstream, downstream = summary["cases"]
    assert [upstream[key] for key in ("beta", "probability", "beta_monte_carlo", "sensitivity")] == [None] * 4
    assert "not_converged" in upstream["flags"] and "did not converge" in result.stderr
    assert summary["governing_case"] == downstream["name"]


def test_sand_and_a_high_reservoir_are_warned_of(run):
    text = SMALL.replace("{mean = 4, sd = 1}", "0").replace(
        "water_depth = 2", "water_depth = {mean=2.8, sd=0.2}"
    )
    _, summary = run(text)
    assert {"circle_is_weaker", "overtopping_possible"} <= codes(summary)


def test_users_text_stays_text_in_a_file_saved_by_notepad(run, tmp_path):
    text = SMALL.replace("[dam]", 'Name = "<b>Étang</b>"\n[Dam]') + RAIN.replace("Wet", "_$\\\\x$ <i>")
    _, summary = run(text, "utf-16")
    page = (tmp_path / "results/slope.html").read_text(encoding="utf-8")
    assert summary["study"] == "<b>Étang</b>"
    assert "&lt;b&gt;Étang" in page and "$ <i>" not in page


UNCERTAIN_HEIGHT = SMALL.replace("height = 3", "height = {mean = 3, sd = 0.1}")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SMALL.replace("water_depth = 2", "water_depth = 3"), "is not below 'height'"),
        (SMALL.replace("height = 3", "height = -3"), "dam.height: give a value from 0.5"),
        (SMALL.replace("crest_width = 3", "crest_width = 0"), "dam.crest_width"),
        (SMALL.replace("downstream_slope = 2", "downstream_slope = 26.6"), "horizontal to 1 vertical"),
        (SMALL.replace("height = 3", "height = nan"), "finite"),
        (SMALL.replace("height = 3", "heigth = 3"), "Did you mean 'height'?"),
        (SMALL.replace("mean = 20, sd = 2", "mean = 0.35, sd = 0.03"), "degrees"),
        (SMALL.replace("sd = 2", "sd = -2"), "friction_angle.sd"),
        (SMALL.replace("0.86", "86"), "0.57 for 57%"),
        (SMALL.replace("0.86", "[0.86, 0.86]"), "each once"),
        (SMALL.replace(", sd = 1", "").replace(", sd = 2", ""), "nothing in [dam] or [fill] is uncertain"),
        (SMALL.replace("{mean = 20, sd = 2}", "45"), "did not converge"),
        (
            UNCERTAIN_HEIGHT
            + correlation("cohesion", "friction_angle", -0.9)
            + correlation("cohesion", "height", 0.9)
            + correlation("height", "friction_angle", 0.9),
            "not positive definite",
        ),
        (SMALL + correlation("cohesion", "friction", -0.5), "Did you mean 'friction_angle'?"),
        (SMALL + correlation("cohesion", "height", 0.5), "'height' has no 'sd'"),
        (SMALL + correlation("cohesion", "cohesion", 0.5), "two different"),
        (SMALL + 2 * correlation("cohesion", "friction_angle", 0.5), "given twice"),
        (SMALL + RAIN[RAIN.index("[[rain]]") :], "needs [infiltration]"),
        (SMALL + RAIN + "hours = 3", "either 'hours' or 'days'"),
        (SMALL + RAIN.replace("Wet", "no rain"), "is taken"),
        (SMALL + RAIN.replace("n = 1.443", "n = 1.443\nresidual_water_content = 0.4"), "well below"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_wrong_input_gets_a_message_and_no_number(run, tmp_path, text, said):
    result, _ = run(text)
    assert result.exit_code == 2
    assert said in result.stderr and "dam.toml" in result.stderr
    assert not result.stdout and not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("found", "code"),
    [
        ({"beta_monte_carlo": None}, "form_unchecked"),
        ({"beta_monte_carlo": 2.2}, "form_differs"),
        ({"beta_circle": None}, "circle_not_found"),
    ],
)
def test_an_index_that_is_not_confirmed_is_flagged(found, code):
    sound = {"beta": 2.0, "beta_monte_carlo": 2.0, "beta_circle": 2.0}
    assert case_codes(Case("downstream", 0.5, None, None, 1.2, 1.2, None, **sound | found)) == [code]
