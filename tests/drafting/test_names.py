from pathlib import Path

import pytest

from geofia import load_study
from geofia.drafting.names import read_name
from geofia.drafting.runs import Found, pair_runs
from geofia.study.toml import parse_aep


@pytest.mark.parametrize(
    ("name", "failure", "aep"),
    [
        ("Dam_Q100_Breach", True, 0.01),
        ("dam_q100_nobreach", False, 0.01),
        ("Dam_1in2000AEP_NoFail_003", False, 0.0005),
        ("EC_0p5pct_120m_DamBreak", True, 0.005),
        ("EC_00.2p_without_failure", False, 0.002),
        ("1% AEP non-failure", False, 0.01),
        ("EC_001_50yr_NB", False, 0.02),
        ("EC_Q10k_piping", True, 0.0001),
        ("1 in 100,000 overtopping", True, 0.00001),
        ("EC_ARI500_2hr", None, 0.002),
        ("EC_1in1e6_DB", True, 0.000001),
        ("Q100_5m_Breach", True, 0.01),
        ("Breach_Creek_Q100_NoFailure", False, 0.01),
        ("SDF_5m_001", True, None),
        ("EG13_001", None, None),
    ],
)
def test_what_a_name_says(name, failure, aep):
    read = read_name(name)
    assert (read.failure, parse_aep(read.aep) if read.aep else None) == (failure, pytest.approx(aep))


@pytest.mark.parametrize(
    ("names", "pairs", "unused"),
    [
        (
            "PMF_Fail PMF_NoFail Q100_Fail 1pct_NoFail SDF",
            "SDF: Q100_Fail:1pct_NoFail PMF_Fail:PMF_NoFail",
            "",
        ),
        ("Q100 Q100_Breach Q50", "Q100_Breach:Q100", "Q50"),
        ("Q100 Q100_NoBreach", "Q100:Q100_NoBreach", ""),
        ("Q20_2h_NB Q20_6h_NB Q20_6h_Piping Q20_2h_OT", "Q20_6h_Piping:Q20_6h_NB Q20_2h_OT:Q20_2h_NB", ""),
        ("Q100_Breach Q1000_NoBreach", "Q100_Breach:", "Q1000_NoBreach"),
        ("Dam_Breach Calibration", "Dam_Breach:", "Calibration"),
    ],
)
def test_pairing(names, pairs, unused):
    found, rest = pair_runs([Found(Path(name), name, read_name(name)) for name in names.split()])
    assert [f"{p.failure.label}:{p.no_failure.label if p.no_failure else ''}" for p in found] == pairs.split()
    assert [run.label for run in rest] == unused.split()


def test_runs_of_one_failure_mode_are_paired(cli, valley):
    for run in ("OT_Fail", "OT_NoFail", "Piping_Fail", "Piping_NoFail"):
        (valley.folder / valley.grid(1)).rename(valley.folder / f"Dam_Q100_{run}_d_Max.tif")
    assert cli("init", valley.folder).exit_code == 0
    pairs = [
        (each.failure.name, each.no_failure.name)
        for each in load_study(valley.folder / "study.toml").scenarios
    ]
    assert sorted(pairs) == [
        (f"Dam_Q100_{mode}_Fail", f"Dam_Q100_{mode}_NoFail") for mode in ("OT", "Piping")
    ]
