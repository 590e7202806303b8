from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofia.errors import InputError
from geofia.readers.features import find_column, lookalikes, numbers, texts

FILE = Path("t.csv")


def read(cells, **options):
    return numbers(pd.Series(cells, name="n"), FILE, **options).tolist()


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,234.5", "1,200", " 7 ", "+2", "1e3", ".5"], {}, [1234.5, 1200, 7, 2, 1000, 0.5]),
        (["1.234,5", "1.200", "2,800"], {}, [1234.5, 1200, 2.8]),
        (["1\xa0234,5", "1'200", "１２．５", "−3"], {}, [1234.5, 1200, 12.5, -3]),
        (["0,300", "1,200"], {"kind": "level"}, [0.3, 1.2]),
        (["1,200"], {"decimal": "", "kind": "whole"}, [1200]),
        (["1.200"], {"decimal": ",", "kind": "whole"}, [1200]),
        (["2.000", "800.000"], {"kind": "whole"}, [2, 800]),
        (["10.250"], {"decimal": "", "kind": "level"}, [10.25]),
        (["10,250"], {"decimal": ",", "kind": "level"}, [10.25]),
        ([10.125, "10,5", 3], {"decimal": ","}, [10.125, 10.5, 3]),
    ],
)
def test_numbers_as_people_write_them(cells, options, expected):
    assert read(cells, **options) == expected


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["2,800"], {"decimal": ""}),
        (["1.200"], {"kind": "whole"}),
        (["8,250"], {"kind": "level"}),
        (["1,200", "1.5", "2,5"], {}),
    ],
)
def test_an_ambiguous_number_is_refused(cells, options):
    with pytest.raises(InputError, match=rf"feature 1, column 'n': '{cells[0]}' is ambiguous"):
        read(cells, **options)


@pytest.mark.parametrize("cell", ["about 3", "12 m", "#REF!", "1,2,3", "inf", "1e999", "3-4", "1 2", True])
def test_what_is_not_a_number_is_refused(cell):
    with pytest.raises(InputError, match=r"t\.csv, feature 2, column 'n'"):
        read(["1", cell])


def test_blanks_and_many_faults():
    assert np.isnan(read(["", None, "N/A", "<Null>"])).all()
    with pytest.raises(InputError, match=r"is negative.* 7 more") as error:
        read([-1.0] * 10, negative=False)
    assert len(error.value.problems) == 3


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("", ","), ("'", ".")]),
)
def test_any_convention_gives_the_numbers_back(hundredths, marks):
    values = [each / 100 for each in hundredths]
    written = [f"{value:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]}) for value in values]
    assert read(written, decimal="") == values


def test_texts():
    assert texts(pd.Series([7.0, 7.5, np.nan, 123456789012.0])).tolist() == ["7", "7.5", "", "123456789012"]
    mixed = pd.Series([" 007\xa0", 7.0, True, None, "Cafe\u0301", "1.0"])
    assert texts(mixed).tolist() == ["007", "7", "true", "", "Café", "1.0"]


def test_finding_columns():
    columns = ["Plinth ", "PLINTH_OFF", "Deck Level", "county", "AADT_2024", "populaton"]
    found = [find_column(columns, name) for name in ("plinth", "plinth_offset", "deck_level", "count")]
    assert found == ["Plinth ", "PLINTH_OFF", "Deck Level", None]
    alike = [lookalikes(columns, name) for name in ("count", "aadt", "population")]
    assert alike == [[], ["AADT_2024"], ["populaton"]]
