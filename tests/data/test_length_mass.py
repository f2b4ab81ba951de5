import numpy as np
import pandas as pd
import pytest

from fishsim.data.sizes.length_mass import read_length_mass
from fishsim.errors import FishsimError

CM = np.array([12.0, 20, 30])
GRAMS = 0.01 * CM**3


def test_unweighed_fish_are_dropped(write):
    fish = read_length_mass(
        write("Sex;TL (mm);Weight (g)\nF;200;80,5\nM;210;NA\nM;0;90\nM;300;270\n"), by="sex"
    )
    assert fish.rows.to_numpy().tolist() == [[200, 80.5, "F"], [300, 270, "M"]]
    assert (fish.length_unit, fish.unit, fish.unit_stated) == ("mm", "g", True)


@pytest.mark.parametrize(
    ("columns", "units"),
    [
        ({"length": CM, "weight": GRAMS}, ("cm", "g")),
        ({"length": 10 * CM, "weight": GRAMS}, ("mm", "g")),
        ({"length": 10 * CM, "weight": GRAMS / 1000}, ("mm", "kg")),
        ({"length_cm": CM, "weight": GRAMS / 1000}, ("cm", "kg")),
    ],
)
def test_the_shape_of_a_fish_settles_the_units(columns, units):
    fish = read_length_mass(pd.DataFrame(columns))
    assert (fish.length_unit, fish.unit, fish.unit_stated) == (*units, False)


def test_units_that_give_no_fish_are_warned_of():
    fish = read_length_mass(pd.DataFrame({"length": CM, "weight": GRAMS}), unit="mm,kg")
    assert "too light or too heavy" in fish.warnings[-1]


def test_a_missing_column_names_the_flag():
    with pytest.raises(FishsimError, match="--mass"):
        read_length_mass(pd.DataFrame({"length": CM}))
