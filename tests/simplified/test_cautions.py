import numpy as np
import pytest

DAM = "[dam]\ncapacity_ml = 150\n"


def test_plain_study_has_only_the_standing_warnings(valley, warned):
    codes = {warning.code for warning in valley(more=f"{DAM}height = 12").detail.simplified.warnings}
    assert codes == {"simplified_method", "worst_case_not_tried", "sections_stop_short"}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"more": f"{DAM}height = 12.1"}, "breach_high_dam"),
        ({"breach": "volume_ml = 200\nhead = 13"}, "breach_high_dam"),
        ({"more": f'{DAM}height = 5\nmaterial = "Non-cohesive"'}, "breach_material"),
        ({"more": '[study]\nunits = "ft"'}, "breach_in_metres"),
        (
            {"more": '[[scenario]]\nname = "B"\naep = 0.01\nbreach = {volume_ml = 9, head = 2}'},
            "flood_without_flow",
        ),
        ({"sections": (100, 700)}, "sections_far_apart"),
        ({"sections": (100, 120), "roughness": [0.03, 0.1]}, "water_rises_downstream"),
        (
            {"sections": (100, 200, 900), "ground": lambda x, y: abs(y) / 20 - x / 200 + 6 * (x < 110)},
            "slope_steep",
        ),
        ({"slope": [0.5, 0.5, 0.5]}, "slope_unlike_bed"),
        ({"Mannings_n": [0.1, 0.1, 0.1]}, "section_column_unread"),
        (
            {"ground": lambda x, y: np.interp(abs(y), [10, 12, 190, 200], [0, 3, 3, 9]) - x / 200},
            "conveyance_dip",
        ),
    ],
)
def test_doubt_is_reported(valley, warned, change, code):
    assert code in warned(valley(**change))
