"""Invented files that were once misread in silence. The right values are those of the files once mended."""

from pathlib import Path

import pytest

import fishsim
from fishsim.forecast.from_file import forecast_file

FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize(
    ("name", "options", "n", "right", "said"),
    [
        ("age_typed_88", {}, 31, {"l_inf": 98.9, "k": 0.15}, "age 88 (line 32)"),
        ("missing_code_age_99", {}, 68, {"l_inf": 44.8, "k": 0.102}, "age 99 is likely a code"),
        ("serial_number_as_count", {}, 60, {"l_inf": 59.6, "k": 0.309}, None),
        ("back_calculated_lengths", {"age": "BC.Age"}, 144, {"t0": -0.5, "k": 0.315}, "'ID' repeat"),
        ("back_calculated_lengths", {}, 32, {}, "144 rows hold 32 fish"),
        ("two_species_pooled", {}, 80, {}, "--by species or --where species=cod"),
    ],
)
def test_fits(name, options, n, right, said):
    fit = fishsim.fit(FAULTS / f"{name}.csv", "von_bertalanffy", **options)
    assert fit.n == n
    assert fit.parameters["estimate"][list(right)].to_dict() == pytest.approx(right, rel=0.015)
    assert said in fit.warnings[0] if said else fit.warnings == []


@pytest.mark.parametrize(
    ("name", "year", "right", "said"),
    [
        ("missing_code_4000_mass_g", 2016, {8: 1686}, "--missing 4000"),
        ("one_fish_cell", 2016, {1: 0.153, 2: 0.471}, "age 1 in 2015 (1 fish"),
        ("year_typed_2089", 1996, {}, "year 2089 (line 34)"),
    ],
)
def test_forecasts(name, year, right, said):
    forecast, _ = forecast_file(FAULTS / f"{name}.csv", 1, False, None, None)
    assert set(forecast["year"]) == {year}
    assert forecast.set_index("age")["mass"][list(right)].to_dict() == pytest.approx(right, rel=0.004)
    (warning,) = forecast.warnings
    assert said in warning


def test_a_mean_of_one_fish_can_be_kept():
    forecast, _ = forecast_file(FAULTS / "one_fish_cell.csv", 1, False, None, None, suspect="keep")
    assert (forecast["mass"][0] < 0.13, forecast.warnings) == (True, [])
