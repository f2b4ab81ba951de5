import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.data.sizes.at_age import read_sizes
from fishsim.data.tables.table import read_table


@pytest.mark.parametrize(
    ("cell", "code"), [("4000", 4000), ("4000,0", "4000"), ("-9,00", "-9"), ("Ikke målt", "ikke MÅLT")]
)
def test_a_code_is_a_gap_however_it_is_spelt(write, cell, code):
    table = read_table(write(f"age;mass\n1;0,5\n2;{cell}\n3;2\n4;77\n"), missing=[code, 77])
    np.testing.assert_array_equal(table.numbers("mass"), [0.5, np.nan, 2, np.nan])
    assert "as missing: 1 in 'mass'" in table.notes[0]


def test_a_code_that_may_be_real_in_another_column_is_doubted_and_the_advice_settles_it():
    fish = pd.DataFrame({"age": [1, 9, 99, 12], "length_cm": [30, 99, 70, 104]})
    everywhere = read_sizes(fish, missing=99)
    assert list(everywhere.rows["age"]) == [1, 12]
    assert "write --missing 'age=99'" in everywhere.warnings[0]
    settled = read_sizes(fish, missing="age=99")
    assert list(settled.rows["size"]) == [30, 99, 104]
    assert not settled.warnings


def test_a_code_in_a_lowestoft_file_and_one_that_is_nowhere(write):
    file = write("Stock weights (kg)\n1 4\n2001 2002\n1 3\n1\n0.1 0.5 1\n0.2 7.77 1.1\n", "sw.dat")
    sizes = read_sizes(file, missing=["7.77", "lost"], plus_group=False)
    assert list(sizes.rows["size"]) == [0.1, 0.5, 1, 0.2, 1.1]
    assert "No cell holds lost, which --missing names." in sizes.notes


def test_a_code_holds_in_the_covariates_too(faults):
    warmth = pd.DataFrame({"year": range(1997, 2017), "temperature": np.sin(np.arange(20.0)) + 5})
    data = faults / "jahrgang_year_class.csv"
    fits = [
        fishsim.fit(data, "reference", catabolism=0.38, covariates=table, missing=-99).parameters
        for table in (
            warmth.assign(temperature=warmth["temperature"].mask(warmth["year"] == 2003, gap))
            for gap in (-99, np.nan)
        )
    ]
    pd.testing.assert_frame_equal(*fits)
