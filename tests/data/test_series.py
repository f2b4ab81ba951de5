import numpy as np
import pandas as pd
import pytest

from fishsim.data.tables.series import read_yearly
from fishsim.errors import FishsimError


def test_years_are_sorted_and_zero_and_minus_one_are_values(write):
    frame = read_yearly(write("Survey\nYear;Temp;Ship;SSB\n2002;-1;A;NA\n\n2000;0;B;5\n2001/02;0,5;B;6\n"))
    expected = pd.DataFrame(
        {"Temp": [0, 0.5, -1], "SSB": [5, 6, np.nan]}, pd.Index([2000, 2001, 2002], name="year")
    )
    pd.testing.assert_frame_equal(frame, expected)
    assert frame.attrs["lines"] == [5, 6, 3]


def test_columns_come_back_under_the_names_asked_for(write):
    frame = read_yearly(write("year,Bottom Temp,x\n1,2,a\n2,3,b\n"), ["bottom_temp"])
    assert frame.to_dict() == {"bottom_temp": {1: 2, 2: 3}}


@pytest.mark.parametrize(
    "text",
    ["1990,0.4\n1991,0.5\n", '"","g"\n"1990",0.4\n"1991",0.5\n', '"","yr","g"\n"4",1990,0.4\n"7",1991,0.5\n'],
)
def test_years_without_a_plain_header(write, text):
    frame = read_yearly(write(text))
    assert frame.index.tolist() == [1990, 1991]
    assert frame.to_numpy().tolist() == [[0.4], [0.5]]


@pytest.mark.parametrize("text", ["growth\n0.4\n0.5\n", "0.4\n0.5\n"])
def test_without_years_the_index_counts_rows(write, text):
    frame = read_yearly(write(text))
    pd.testing.assert_index_equal(frame.index, pd.RangeIndex(2), exact=True)
    assert frame.iloc[:, 0].tolist() == [0.4, 0.5]


def test_a_dataframe_may_have_its_years_as_index():
    assert read_yearly(pd.DataFrame({"t": [1, 2]}, [1990, 1991])).to_dict() == {"t": {1990: 1, 1991: 2}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,temp\n2000,1\n2001,2\n2000,3\n", "line 4: Year 2000 is also on line 2"),
        ("year,temp\n2000,1\n2000.5,2\n", "line 3: '2000.5' in column 'year' is not a whole year"),
        ("year,temp\n2000,1\n,2\n2002,3\n", "line 3: This row has no year"),
        ("year,tmp\n2000,1\n", "Did you mean 'tmp'"),
    ],
)
def test_mistakes(write, text, message):
    with pytest.raises(FishsimError, match=message):
        read_yearly(write(text), ["temp"])


def test_reference_covariates(reference_data):
    for path in sorted(reference_data.glob("covariates/*/covariates.csv")):
        pd.testing.assert_frame_equal(read_yearly(path), pd.read_csv(path, index_col="year").astype(float))
