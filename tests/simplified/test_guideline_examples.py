"""Section 1.9 and Appendices 5 to 8, through a whole study where they can be."""

from pathlib import Path

import pytest

import geofia
from geofia.assessment.breach_runs import prepare
from geofia.guideline.breach import breach_flow, indicative_distance, shape_faults, spillway_flow
from geofia.outputs.report.cross_sections import blocks
from geofia.rendering.document import Picture, Table

FARM_DAM = Path(__file__).parents[2] / "pipelines/farm_dam"
SMALL = "height = 12\ncapacity_ml = 900\nsurface_ha = 30\n"
LARGE = "height = 12\ncapacity_ml = 2000\n"


def test_flows_of_appendix_8():
    assert round(breach_flow(150, 4.4)) == 95
    assert spillway_flow(10, 1, 1.55) == 15.5
    # The appendix prints 150 ML and 4.4 m beside this flow too, and rounds it before adding.
    assert round(breach_flow(200, 5.4)) + spillway_flow(10, 1, 1.55) == 146.5


@pytest.mark.parametrize(
    ("flood", "failure", "status"),
    [(1.2, 2.3, "at_risk"), (2.5, 3, "already_flooded"), (1.7, 1.8, "shallow")],
)
def test_verdicts_of_appendix_8(valley, v_depth, flood, failure, status):
    flow, total = ((depth / v_depth(1)) ** (8 / 3) for depth in (flood, failure))
    volume = ((total - flow) / (0.53 * 1.3)) ** (1 / 0.87)
    breach = f"volume_ml = {volume}\nhead = 1\nno_failure_flow = {flow}"
    place = valley(houses=[(501, 20, 100 - 501 / 200 + 1.7)], breach=breach).place_results.iloc[0]
    assert (place.depth_no_failure, place.depth_failure) == pytest.approx(
        (flood - 1.7, failure - 1.7), abs=0.002
    )
    assert place.status == status


def test_distances_of_table_5():
    storages = (20, 200, 400_000**0.5, 2000, 20_000, 10**6)
    assert [indicative_distance(storage) / 1000 for storage in storages] == [5, 5, 10, 20, 60, 60]


def test_ranges_of_table_13():
    assert shape_faults(20, 0.5, 10) == []
    assert shape_faults(10, 0.5, 10) == ["top over bottom width is 2.00, not 1.06 to 1.74"]
    assert len(shape_faults(200, 0.1, 10)) == 3
    assert "unbounded" in shape_faults(0, 0.5, 10)[0]


def verdict(tmp_path, dam):
    text = f'[buildings]\npath = "b.gpkg"\n[[scenario]]\nname = "A"\nfailure = "a"\n[dam]\n{dam}'
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    return prepare(geofia.load_study(tmp_path / "study.toml"), None, None, None, None, None)


@pytest.mark.parametrize(
    ("dam", "required", "clause"),
    [
        ("height = 10\ncapacity_ml = 9000", False, "not more than 10 m"),
        ("height = 10.1\ncapacity_ml = 1501", True, "more than 1,500 ML"),
        ("height = 12\ncapacity_ml = 750", False, "no more than 750 ML"),
        (
            "height = 12\ncapacity_ml = 1500\ncatchment_ha = 2.1\nsurface_ha = 0.7",
            False,
            "no more than 3 times",
        ),
        (f"{SMALL}catchment_ha = 91", True, "catchment of more than 3 times"),
        (f"{SMALL}catchment_ha = 0\nproposed_capacity_ml = 1600", True, "bring the dam within"),
        ('height = 9\ncapacity_ml = 2000\nproposed_height = 11\nstatus = "not referable"', True, "within"),
        (f'{LARGE}status = "not_referable"', False, "has been assessed"),
        (f'{LARGE}status = "not_referable"\nproposed_capacity_ml = 2200', False, "has been assessed"),
        (f'{LARGE}status = "not_referable"\nproposed_capacity_ml = 2201', True, "more than 10%"),
        (
            'height = 5\ncapacity_ml = 100\nstatus = "referable"\nproposed_capacity_ml = 111',
            True,
            "referable",
        ),
        ("height = 5\ncapacity_ml = 100\nproposed_capacity_ml = 200", False, "not more than 10 m"),
        ("height = 5\ncapacity_ml = 100\nnotice = true", True, "notice"),
        (f"{LARGE}hazardous_waste = true\nnotice = true", False, "Section 1.10"),
        (f'{SMALL}kind = "weir"', False, "Section 1.10"),
        (f'{LARGE}kind = "gated weir"', True, "Section 1.9"),
    ],
)
def test_is_an_assessment_required(tmp_path, dam, required, clause):
    found = verdict(tmp_path, dam)
    assert found.fia_required is required
    assert clause in found.fia_reason


def test_catchment_is_asked_for_where_it_decides(tmp_path):
    with pytest.raises(geofia.InputError, match="Add 'catchment_ha'"):
        verdict(tmp_path, SMALL)


def test_worked_study_and_its_report():
    assessment = geofia.assess(geofia.load_study(FARM_DAM / "study.toml"))
    assert assessment.critical_scenario == "Worst flood"
    report = blocks(assessment)
    flows = next(block for block in report if isinstance(block, Table))
    assert [list(row[3:6]) for row in flows.rows[:2]] == [["94.6", "0.0", "94.6"], ["131.3", "15.5", "146.8"]]
    assert [block.png[1:4] for block in report if isinstance(block, Picture)] == [b"PNG"] * 3


def test_report_with_no_place_near_the_water(valley):
    report = blocks(valley(houses=[(951, 0)], name=["$a_$", "<b>", "<b>"]))
    levels = [block for block in report if isinstance(block, Table)][1]
    assert [row[0] for row in levels.rows] == ["$a_$", "<b> (2)", "<b> (3)"]


def test_manual_compares_todays_results(sample):
    simplified = geofia.assess(geofia.load_study(FARM_DAM / "example_creek.toml"))
    assert simplified.rating == sample.rating
    manual = (FARM_DAM.parents[1] / "docs/guides/simplified.md").read_text(encoding="utf-8")
    for ours, modelled in zip(simplified.scenarios.itertuples(), sample.scenarios.itertuples(), strict=True):
        row = next(line for line in manual.splitlines() if line.startswith(f"| {ours.name} |"))
        stated = [float(cell) for cell in row.split("|")[2:5:2]]
        assert stated == pytest.approx([ours.par_buildings, modelled.par_buildings], abs=0.051)
