import numpy as np
import pandas as pd
import pytest

import fishsim
from benchmarks.fit_coverage import mass_table
from fishsim import FishsimError
from fishsim.fitting.reference.yearly import AR1

GROWTH = np.array([0.5, 0.3, 0.45, 0.1, 0.6, 0.4, 0.55, 0.35, 0.5, 0.42, 0.38])


def long_table(growth=GROWTH, noise=0.0, seed=1):
    wide = mass_table(np.random.default_rng(seed), growth, noise)
    return wide.rename_axis(columns="age").stack().rename("mass_kg").reset_index()


def series(data, **options):
    return fishsim.fit(data, "reference", **options).tables["reference_growth"]["reference_growth"].to_numpy()


def test_areas_share_one_k_and_keep_their_own_years():
    data = pd.concat([long_table().assign(area="north"), long_table(GROWTH[::-1] + 0.1).assign(area="south")])
    fit = fishsim.fit(data, "reference", by="area")
    assert fit.parameters.loc["catabolism", "estimate"] == pytest.approx(0.38, abs=1e-3)
    found = fit.tables["reference_growth"].groupby("group")["reference_growth"]
    assert found.get_group("north").to_numpy() == pytest.approx(GROWTH, abs=1e-3)
    assert found.get_group("south").to_numpy() == pytest.approx(GROWTH[::-1] + 0.1, abs=1e-3)


def test_the_common_series_does_not_jump_where_an_area_is_missing():
    south = long_table(GROWTH + 0.3).assign(area="south").query("year >= 1996")
    fit = fishsim.fit(pd.concat([long_table().assign(area="north"), south]), "reference", by="area")
    assert fit._findings.details["ar1"]["sd"] == pytest.approx(GROWTH.std(ddof=1), abs=2e-3)
    assert fit.growth["reference_growth"] == pytest.approx(GROWTH.mean() + 0.3 * 5 / 16, abs=2e-3)


def test_a_negative_g_rf_of_small_fish_is_explained():
    small = long_table().assign(mass_kg=lambda rows: rows["mass_kg"] / 500)
    assert any("reference mass" in finding for finding in fishsim.fit(small, "reference").findings)


def test_grams_and_single_fish_give_the_same_series():
    data = long_table(noise=0.05)
    single = pd.concat([data.assign(mass_g=data["mass_kg"] * f) for f in (900, 1100)]).drop(columns="mass_kg")
    assert series(single) == pytest.approx(series(data), abs=1e-6)


def test_a_wild_cell_of_one_fish_is_outweighed_or_dropped():
    data = long_table().assign(n=1000)
    data.loc[(data["year"] == 1994) & (data["age"] == 4), ["mass_kg", "n"]] = [3.0, 1]
    assert np.abs(series(data, catabolism=0.38, weights="equal") - GROWTH).max() > 0.05
    assert series(data, catabolism=0.38) == pytest.approx(GROWTH, abs=2e-3)
    assert series(data, catabolism=0.38, weights="equal", min_count=6) == pytest.approx(GROWTH, abs=1e-3)
    with_errors = data.assign(se=data["mass_kg"] / np.sqrt(data["n"])).drop(columns="n")
    assert series(with_errors, catabolism=0.38) == pytest.approx(series(data, catabolism=0.38))


def test_a_missing_year_takes_two_years_out_of_the_series():
    fit = fishsim.fit(long_table().query("year != 1994"), "reference")
    assert set(range(1990, 2001)) - set(fit.tables["reference_growth"]["year"]) == {1993, 1994}


def test_fish_cannot_do_worse_than_starve():
    data = long_table()
    data.loc[data["year"] == 2001, "mass_kg"] /= 10
    fit = fishsim.fit(data, "reference", catabolism=0.38)
    assert fit.tables["reference_growth"]["reference_growth"].iloc[-1] == -0.38
    assert "In 2000 the fish lost more mass" in fit.warnings[-1]


def test_two_noisy_ages_cannot_give_k():
    fit = fishsim.fit(long_table(GROWTH[:4], 0.15).query("age <= 4"), "reference")
    assert fit.parameters.loc["catabolism", "status"] == "undetermined"
    assert "--catabolism" in fit.warnings[0]


def test_an_ambiguous_unit_stops_reference_growth_but_not_a_curve():
    data = long_table().assign(mass=lambda table: 5 + 20 * table["mass_kg"]).drop(columns="mass_kg")
    with pytest.raises(FishsimError, match="--unit"):
        fishsim.fit(data, "reference")
    assert "--unit" in fishsim.fit(data, "gompertz").warnings[0]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("year % 2 == 0", {}, "No cohort is seen in two years running"),
        ("age <= 3", {}, "Give it with --catabolism"),
        ("age > 0", {"catabolism": 37.81}, "write 0.3781"),
        ("age > 0", {"biomass": "b"}, "--biomass needs a file"),
        ("age > 0", {"error": "lognormal"}, "--error does not apply"),
    ],
)
def test_mistakes_are_named(rows, options, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.fit(long_table().query(rows), "reference", **options)


def test_the_summary_is_the_sample_autocorrelation():
    centred = GROWTH - GROWTH.mean()
    expected = (GROWTH.mean(), GROWTH.std(ddof=1), centred[1:] @ centred[:-1] / (centred @ centred))
    found = AR1.of(pd.Series(GROWTH))
    assert (found.mean, found.sd, found.rho) == pytest.approx(expected)


def test_state_space_leaves_out_the_noise_that_least_squares_keeps():
    growth = np.random.default_rng(2).normal(0.45, 0.04, 29)
    data = long_table(growth, 0.15)
    hidden = fishsim.fit(data, "state_space").tables["reference_growth"]
    plain = fishsim.fit(data, "reference").tables["reference_growth"]
    assert set(hidden) == set(plain)
    assert np.std(hidden["reference_growth"] - growth) < 0.7 * np.std(plain["reference_growth"] - growth)


@pytest.mark.parametrize(
    "name",
    [
        "north_sea_cod/sw.dat",
        "north_sea_cod/cw.dat",
        "irish_herring/west.txt",
        "north_sea_haddock/hadivsw.dat",
    ],
)
def test_lowestoft_weights_fit_as_they_are(reference_data, name):
    fit = fishsim.fit(reference_data / "assessments" / name, "reference")
    assert len(fit.tables["reference_growth"]) > 40
    assert fit.growth["catabolism"] > 0


def test_a_state_space_fit_says_when_few_years_have_a_cohort_at_both_ends():
    sparse = long_table(noise=0.05).query("year % 2 == 0 or year == 1991")
    assert any("In 8 of 10 years no cohort" in text for text in fishsim.fit(sparse, "state_space").warnings)
