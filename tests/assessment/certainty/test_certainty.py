import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from geofia import assess, write_results
from geofia.study.model import Uncertainty
from tests.valley import house, line

NAN = np.nan
EXACT = {"plinth": 0, "surveyed_plinth": 0, "level": 0, "rise": 0, "samples": 20_000}


def test_margins_and_sensitivity(valley):
    valley.places([house(1), house(4), house(7), house(10)])
    valley.roads([line(0.5, 1.5)], aadt=[96])
    found = valley.scenario(
        {"level": np.repeat([10.7, 10.42, 10.2, 10.4], 3), "dv": np.repeat([1, 1, 1, 0.1], 3)}
    ).assess()
    assert found.places["margin"].tolist() == [0.4, 0.12, 0.1, 0.1]
    assert {case.case: case.par for case in found.detail.sensitivity} == {
        "plinths 0.3 m lower": 12.2,
        "plinths 0.15 m lower": 12.2,
        "plinths 0.15 m higher": 3.8,
        "plinths 0.3 m higher": 3.8,
        "without DV": 9.4,
        "without the slope guard": 6.6,
        "without roads": 5.6,
    }


@pytest.mark.parametrize(
    "deviations", [{"plinth": 0.15}, {"level": 0.15}, {"rise": 1 / 3}, {"plinth": 0.09, "level": 0.12}]
)
def test_a_lone_house_one_deviation_past_the_threshold(valley, deviations):
    valley.tables["uncertainty"] = EXACT | deviations
    found = valley.scenario(10.45).assess()
    assert found.places["p_at_risk"][0] == pytest.approx(norm.cdf(1), abs=0.01)
    assert found.detail.certainty.p_rating["category_1"] == pytest.approx(norm.cdf(1), abs=0.01)
    assert (found.par, found.detail.certainty.par_p05, found.detail.certainty.par_p50) == (2.8, 0, 2.8)


@pytest.mark.parametrize(("deviations", "neither"), [({"plinth": 0.15}, 0.25), ({"level": 0.15}, 0.5)])
def test_plinth_errors_are_independent_and_level_errors_shared(valley, deviations, neither):
    valley.places([house(1), house(5)])
    valley.tables["uncertainty"] = EXACT | deviations
    assert valley.scenario(10.3).assess().detail.certainty.p_rating["none"] == pytest.approx(
        neither, abs=0.015
    )


def test_with_no_deviation_the_simulation_is_the_main_result(sample):
    found = assess(
        sample.detail.study.model_copy(update={"uncertainty": Uncertainty(**EXACT | {"samples": 20})})
    )
    assert set(found.detail.certainty.draws) == {sample.par}
    assert found.places["p_at_risk"].tolist() == (sample.places["status"] == "at_risk").tolist()


def test_the_seed_decides_the_draws(valley):
    valley.scenario(10.3)
    draws = []
    for seed in (1, 1, 2):
        valley.tables["uncertainty"] = {"seed": seed, "samples": 100}
        draws.append(valley.assess().detail.certainty.draws.tolist())
    assert draws[0] == draws[1] != draws[2]


def test_the_survey_form_goes_back_in_where_it_lies(valley):
    valley.places(
        [house(1), house(4), house(7), house(10)],
        id=["far", "=near", "dry", "shed"],
        type=["house"] * 3 + ["shed"],
    )
    valley.tables["uncertainty"] = {}
    out = valley.folder / "results"
    write_results(valley.scenario(np.repeat([10.05, 10.32, NAN, 10.3], 3)).assess(), out, "gpkg")
    form = pd.read_csv(out / "survey_first.csv")
    assert form["id"].tolist() == ["'=near", "far"]
    assert form["plinth"].isna().all()

    form.assign(plinth=[10.2, NAN]).to_csv(out / "survey_first.csv", index=False)
    valley.tables["buildings"]["survey"] = "results/survey_first.csv"
    for _ in range(2):
        write_results(valley.assess(), out, "gpkg")
        assert json.loads((out / "summary.json").read_text())["par"] == 0
    assert pd.read_csv(out / "survey_first-2.csv")["id"].tolist() == ["far"]
