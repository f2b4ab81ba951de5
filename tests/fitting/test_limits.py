"""Doubts about a fit reach the runs that use it, and masses and sizes must be those of a fish."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim

CURVE = {"model": "von_bertalanffy", "l_inf": 60, "k": 0.3, "t0": -0.5, "length_mass": {"a": 1e-5}}
FAULTS = Path(__file__).parents[1] / "data" / "faults"
POUND = 0.45359237


def sheet(ages=range(1, 11), l_inf=60, k=0.3, seed=1, each=8):
    random, age = np.random.default_rng(seed), np.repeat(ages, each)
    length = l_inf * (1 - np.exp(-k * (age + 0.5))) * random.lognormal(0, 0.05, len(age))
    mass = 0.01 * length**3 * random.lognormal(0, 0.08, len(age))
    return pd.DataFrame({"age": age, "length_cm": length.round(1), "mass_g": mass.round(1)})


def in_pounds():
    fish = sheet()
    return fish.assign(weight=(fish.pop("mass_g") / 1000 / POUND).round(3))


def run(growth, **changes):
    stock = {"max_age": 25, "natural_mortality": 0.2, "recruitment": {"model": "constant", "recruits": 1000}}
    scenario = {
        "years": 1,
        "stock": stock | {"growth": growth},
        "management": {"rule": "constant_f", "f": 0.2},
    }
    return fishsim.run(fishsim.load_scenario(scenario, changes))


def said(result):
    return " ".join(result.warnings)


def test_a_sound_fit_gives_a_run_without_warnings():
    fit = fishsim.fit(sheet(), "von_bertalanffy", length="length_cm")
    assert fit.growth["fitted"] == {"ages": [1, 10]}
    assert (fit.warnings, run(fit.growth).warnings) == ([], [])


def test_an_open_asymptote_and_the_ages_seen_reach_the_run_and_its_resolved_file(tmp_path):
    fit = fishsim.fit(sheet(range(1, 5), l_inf=400, k=0.02), "von_bertalanffy", length="length_cm")
    result = run({"file": str(fit.save(tmp_path / "fit", tables_only=True) / "growth.yaml")})
    assert "left l_inf and k undetermined" in said(result)
    assert "Only ages 1 to 4 were seen" in said(result)
    again = fishsim.run(result.save(tmp_path / "run", tables_only=True) / "resolved.yaml")
    assert again.warnings == result.warnings
    assert "undetermined" not in said(run(fit.growth | {"l_inf": 120, "k": 0.08, "fitted": None}))


def test_each_sex_has_its_own_limits():
    males = sheet(range(1, 5), l_inf=400, k=0.02)
    fish = pd.concat([sheet().assign(sex="female"), males.assign(sex="male")])
    sexes = fishsim.fit(fish, "von_bertalanffy", length="length_cm", by="sex").sexes
    assert sexes["female"]["growth"]["fitted"] == {"ages": [1, 10]}
    assert "stock.sexes.male.growth left l_inf" in said(run(None, **{"stock.sexes": sexes}))


def test_the_share_of_biomass_beyond_the_ages_seen_is_an_integral():
    age = np.linspace(1, 75, 20_000)
    alive, mass = np.exp(-0.2 * age), (1 - np.exp(-0.3 * (age + 0.5))) ** 3
    share = 1 - alive @ np.minimum(mass, np.interp(3, age, mass)) / (alive @ mass)
    assert f"{100 * share:.0f} % of this stock's biomass" in said(run(CURVE | {"fitted": {"ages": [1, 2]}}))


def test_a_guessed_unit_of_mass_is_said_and_repeated():
    fit = fishsim.fit(in_pounds(), "von_bertalanffy", length="length_cm")
    assert "may be lb; say which with --mass-unit" in said(fit)
    assert "no unit of mass, and kg was a guess" in said(run(fit.growth))


@pytest.mark.parametrize("flags", [{"mass_unit": "lb"}, {"unit": "lb"}, {"unit": "cm,lb"}])
@pytest.mark.parametrize("model", ["von_bertalanffy", "length_mass"])
def test_each_way_to_state_pounds_settles_it(flags, model):
    fit = fishsim.fit(in_pounds(), model, length="length_cm", **flags)
    relation = fit.growth["length_mass"]
    assert (relation["mass_unit"], fit.warnings) == ("lb", [])
    assert relation["a"] * 40 ** relation["b"] == pytest.approx(2.2e-5 * 40**3, rel=0.03)


def test_inches_and_pounds_without_a_word_are_recognised_as_a_guess():
    fish = in_pounds()
    fit = fishsim.fit(fish.assign(length=fish.pop("length_cm") / 2.54), "length_mass")
    assert "No unit is stated" in said(fit)
    assert "lb" in said(fit)


def test_two_units_for_one_quantity_are_refused():
    with pytest.raises(fishsim.FishsimError, match="Both kg and lb"):
        fishsim.fit(in_pounds(), "length_mass", unit="kg", mass_unit="lb")


def test_a_bare_length_beside_a_relation_in_mm_is_named():
    growth = CURVE | {"l_inf": 300, "length_mass": {"a": 1e-5, "mass_unit": "g", "length_unit": "mm"}}
    assert "Write '300 cm' or '300 mm'" in said(run(growth))
    assert run(growth | {"l_inf": "300 mm"}).warnings == []


@pytest.mark.parametrize(
    ("growth", "size"),
    [
        (CURVE | {"l_inf": 600}, "600 cm"),
        (CURVE | {"l_inf": 0.6}, "0.6 cm"),
        ({"model": "von_bertalanffy", "w_inf": 2160, "k": 0.3}, "2,160 kg"),
    ],
)
def test_a_size_that_no_fish_has_is_named(growth, size):
    assert f"oldest fish reach {size}" in said(run(growth))


@settings(max_examples=15)
@given(seed=st.integers(0, 99), row=st.integers(0, 79), slip=st.sampled_from([0.001, 0.1, 10]))
def test_a_slipped_mass_is_named_and_a_clean_sheet_is_not(seed, row, slip):
    fish = sheet(seed=seed)
    assert fishsim.fit(fish, "length_mass", intervals="wald").warnings == []
    fish.loc[row, "mass_g"] *= slip
    assert f"row {row + 1}" in said(fishsim.fit(fish, "length_mass", intervals="wald"))


def test_masses_that_do_not_follow_length_are_named():
    fish = sheet()
    fish.loc[fish.length_cm > 45, "mass_g"] /= 1000
    assert "to the power" in said(fishsim.fit(fish, "length_mass"))


def test_a_curve_that_levels_off_just_past_young_fish_is_doubted_in_the_run():
    early = {"model": "gompertz", "l_inf": 46, "g": 0.51, "ti": 1.4, "length_mass": {"a": 1e-5}}
    age = np.linspace(1, 75, 20_000)
    biomass = np.exp(-0.2 * age - 3 * np.exp(-0.51 * (age - 1.4)))
    found = re.search(
        r"(\d+) % of this stock's biomass is in fish", said(run(early | {"fitted": {"ages": [1, 4]}}))
    )
    assert int(found[1]) == pytest.approx(100 * biomass[age > 5].sum() / biomass.sum(), abs=1.5)
    assert run(early | {"fitted": {"ages": [1, 9]}}).warnings == []


def test_the_file_of_young_fish_and_its_scenario(tmp_path):
    fit = fishsim.fit(FAULTS / "young_fish_nearly_linear.csv", "von_bertalanffy", length="length_cm")
    fit.save(tmp_path / "outputs" / "young_fish_nearly_linear", tables_only=True)
    warnings = said(fishsim.run(shutil.copy(FAULTS / "young_fish_scenario.yaml", tmp_path)))
    assert "left l_inf and k undetermined" in warnings
    assert "Only ages 1 to 4 were seen" in warnings


def test_the_scenario_with_a_bare_length_meant_as_mm():
    file = FAULTS / "bare_l_inf_in_mm.yaml"
    assert "is 600 cm, though length_mass has length_unit: mm" in said(fishsim.run(file))
    mended = fishsim.run(fishsim.load_scenario(file, {"stock.growth.l_inf": "600 mm"}))
    assert (mended.yearly["catch"].mean(), mended.warnings) == (pytest.approx(340.2, abs=0.05), [])


def test_the_file_of_masses_in_unstated_pounds():
    file = FAULTS / "unstated_mass_unit.csv"
    guessed = fishsim.fit(file, "von_bertalanffy", length="length_cm")
    assert "may be lb; say which with --mass-unit" in said(guessed)
    assert guessed.growth["fitted"]["guessed_units"] == {"mass": "kg"}
    stated = fishsim.fit(file, "von_bertalanffy", length="length_cm", mass_unit="lb")
    relation = stated.growth["length_mass"]
    assert (relation["mass_unit"], stated.warnings) == ("lb", [])
    assert relation["a"] * 40 ** relation["b"] == pytest.approx(2.2e-5 * 40**3, rel=0.03)


def test_ounces_give_the_run_that_grams_do():
    fish = sheet()
    ounces = fish.assign(mass_g=fish["mass_g"] * 16 / 1000 / POUND).rename(columns={"mass_g": "weight_oz"})
    catches = [
        run(fishsim.fit(f, "von_bertalanffy", length="length_cm").growth).yearly["catch"]
        for f in (fish, ounces)
    ]
    np.testing.assert_allclose(*catches, rtol=1e-5)
