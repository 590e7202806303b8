import re

from hypothesis import given
from hypothesis import strategies as st

from geofia.outputs.columns import TITLES
from geofia.outputs.gis.shapefile import field_names
from geofia.rendering.safe_text import file_stems


def test_stems_are_readable():
    names = ["Ōtaki / 1%", "1 in 2,000 AEP", "CON", "../..", "=1+1", "1 1"]
    assert file_stems(names) == ["otaki_1pct", "1_in_2000_aep", "con_", "scenario", "1_1", "1_1_2"]


@given(st.lists(st.text(max_size=60), max_size=15))
def test_stems_are_safe_and_distinct(names):
    stems = file_stems(names * 2)
    assert len(set(stems)) == 2 * len(names)
    assert all(re.fullmatch(r"[a-z0-9_]{1,40}", stem) for stem in stems)


@given(st.lists(st.text(max_size=14), unique=True, max_size=15))
def test_users_columns_never_take_our_short_names(theirs):
    fields = field_names(list(dict.fromkeys(["DEPTH_F", *theirs, "depth_failure"])), TITLES)
    assert fields["depth_failure"] == "depth_f"
    assert len(set(fields.values())) == len(fields)
    assert all(re.fullmatch(r"[a-z][a-z0-9_]{0,9}", name) for name in fields.values())
