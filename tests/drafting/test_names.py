from itertools import product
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
        ("Dam_Q100_00060m_Breach_001", True, 0.01),
        ("Dam_1in10M_NoBreach", False, 1e-7),
        ("Dam_QPMF_1p5hr_Breach", True, None),
        ("Dam_ARI_050", None, 0.02),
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
        ("Q20_2h_NB Q20_6h_NB Q20_6h_Piping Q20_2h_OT", "Q20_2h_OT:Q20_2h_NB Q20_6h_Piping:Q20_6h_NB", ""),
        ("Q100_Breach Q1000_NoBreach", "Q100_Breach:", "Q1000_NoBreach"),
        ("Q20_2hr_TP4_Breach Q20_4hr_TP2_NB", "Q20_2hr_TP4_Breach:", "Q20_4hr_TP2_NB"),
        ("Q20_120m_DB_004 Q20_2hr_NB_003", "Q20_120m_DB_004:Q20_2hr_NB_003", ""),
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


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("EG16_D01_5m_Q100_4hr_006", ("1% AEP", 240, None, 6)),
        ("Dam+TP12+00090m+02.0p_v3", ("2% AEP", 90, 12, 3)),
        ("EG02_QPMF_1p5hr_008_{ZoneA}", ("PMF", 90, None, 8)),
        ("Flow_500", ("", None, None, None)),
    ],
)
def test_the_parts_of_a_name(name, parts):
    read = read_name(name)
    assert (*read.event, read.revision) == parts


def test_an_ensemble_is_drafted_with_few_guesses(cli, valley):
    """3 floods x 3 durations x 2 patterns, in 2 revisions, with and without failure."""
    grid = (valley.folder / valley.grid(1)).read_bytes()
    for parts in product(
        ("01.0p", "00.2p", "PMF"), ("060m", "180m", "6hr"), ("TP01", "TP02"), ("DB", "NB"), ("003", "004")
    ):
        (valley.folder / f"Dam_{'_'.join(parts)}_d_Max.tif").write_bytes(grid)
    (valley.folder / "Dam_PMF_d_Max_src.tif").write_bytes(grid)
    result = cli("init", valley.folder)
    study = load_study(valley.folder / "study.toml")
    assert [each.no_failure.name for each in study.scenarios] == [
        each.failure.name.replace("DB_004", "NB_004") for each in study.scenarios
    ]
    assert (len(study.scenarios), len({each.flood_name for each in study.scenarios})) == (18, 3)
    assert (
        "6 scenarios, 3 durations, 2 patterns" in result.stdout
        and "36 runs: an earlier revision" in result.stdout
    )
    assert (valley.folder / "study.toml").read_text(encoding="utf-8").count("GUESS:") < 10
