import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from benchmarks.fit_coverage import mass_table
from benchmarks.forecast import CATABOLISM, MEAN, RHO, SD, sample, simulate
from fishsim import FishsimError, forecast_mass
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.fitting.state_space.estimates import fit_state_space


def test_estimates_are_unbiased_where_least_squares_is_not(rng):
    found, plain = [], []
    for _ in range(30):
        table = sample(rng, simulate(rng, 40, 8)[0], 0.2)
        fit = fit_state_space(table)
        found.append([part.estimate for part in (fit.catabolism, *fit.growth)])
        before, after = np.cbrt(table.to_numpy()[:-1, :-1]), np.cbrt(table.to_numpy()[1:, 1:])
        plain.append(-3 * np.log(np.polyfit(before.ravel(), after.ravel(), 1)[0]))
    catabolism, mean, sd, rho = np.transpose(found)
    assert catabolism.mean() == pytest.approx(CATABOLISM, rel=0.04)
    assert mean.mean() == pytest.approx(MEAN, abs=0.02)
    assert (sd**2).mean() == pytest.approx(SD**2, rel=0.2)
    assert rho.mean() == pytest.approx(RHO, abs=0.12)
    assert np.mean(plain) > 1.25 * CATABOLISM


def test_yearly_growth_is_that_of_the_differential_equation(rng):
    growth = rng.normal(0.3, 0.15, 22)
    rows = [np.array([0.2, 0.5, 0.9, 1.3, 1.7])]
    for value in growth:
        path = solve_ivp(
            lambda _, m, g=value: (g + 0.6) * m ** (2 / 3) - 0.6 * m, (0, 1), rows[-1], rtol=1e-9
        )
        rows.append(np.r_[0.2, path.y[:-1, -1]])
    fit = fit_state_space(pd.DataFrame(rows[4:], range(2000, 2019), range(1, 6)))
    assert fit.catabolism.estimate == pytest.approx(0.6, abs=0.003)
    assert fit.yearly["year"].tolist() == list(range(2000, 2018))
    assert fit.yearly["reference_growth"].to_numpy() == pytest.approx(growth[4:], abs=0.004)


def test_noise_is_measured_by_age_and_smoothed_away(rng):
    true, growth = simulate(rng, 60, 8)
    noise = np.geomspace(0.04, 0.25, 8)
    table = sample(rng, true, noise)
    fit = fit_state_space(table)
    assert fit.sampling_error.to_numpy() == pytest.approx(noise, rel=0.3)
    assert np.log(fit.smoothed / true).stack().std() < 0.35 * np.log(table / true).stack().std()
    yearly = fit.yearly.set_index("year")
    assert 0.85 < growth.iloc[:-1].between(yearly["lower"], yearly["upper"]).mean() <= 1
    assert fit.residuals["standardised"].std() == pytest.approx(1, abs=0.1)
    recruits = (((1 + MEAN / CATABOLISM) * -np.expm1(-2 * CATABOLISM / 3)) ** 3, 0.1, 0.5)
    for part, truth in zip(fit.recruits, recruits, strict=True):
        assert abs(part.estimate - truth) < 3 * part.se < truth


def test_age_offsets_come_back_and_suit_the_growth_law(rng):
    offsets = np.array([0.0, 0.15, -0.15, 0.0, 0.0])
    fit = fit_state_space(sample(rng, simulate(rng, 40, 6, offsets=offsets)[0], 0.04), catabolism=CATABOLISM)
    assert fit.catabolism.estimate == CATABOLISM
    assert np.isnan(fit.catabolism.se)
    assert fit.age_offsets["estimate"].to_numpy() == pytest.approx(offsets, abs=0.025)
    limit = 1 + fit.growth.mean.estimate / CATABOLISM
    law = ReferenceGrowth(
        reference_growth=fit.growth.mean.estimate,
        catabolism=CATABOLISM,
        t0=2 + 3 / CATABOLISM * np.log(1 - np.cbrt(fit.mean_mass[2]) / limit),
        age_offsets=fit.age_offsets["estimate"].to_dict(),
    )
    assert law.mass_at(np.arange(2.0, 8)) == pytest.approx(fit.mean_mass.to_numpy())


def test_a_covariate_gets_its_slope_whatever_its_unit_and_origin(rng):
    warmth = rng.normal(size=40)
    table = sample(rng, simulate(rng, 40, 7, sd=0.03, forcing=0.1 * warmth)[0], 0.05)
    covariates = pd.DataFrame({"warmth": warmth, "idle": rng.normal(size=40)}, table.index).drop(1990)
    fit, other = (fit_state_space(table, covariates=given) for given in (covariates, 1000 * covariates + 5))
    assert fit.slopes["estimate"].to_numpy() == pytest.approx([0.1, 0], abs=0.02)
    assert fit.growth.sd.estimate < 0.05
    assert 1000 * other.slopes["estimate"].to_numpy() == pytest.approx(fit.slopes["estimate"], abs=1e-4)
    assert "1990" in fit.warnings[0]
    without = fit_state_space(table)
    assert fit.aicc < without.aicc - 20
    assert abs(fit_state_space(table, covariates=covariates["idle"]).aicc - without.aicc) < 5


@pytest.mark.parametrize("kind", ["counts", "se"])
def test_stated_precision_sharpens_the_true_masses(kind, rng):
    true, _ = simulate(rng, 30, 6)
    counts = true * 0 + rng.choice([2, 300], true.shape)
    table = sample(rng, true, 0.3 / np.sqrt(counts))
    stated = {"counts": counts, "se": true * 0.3 / np.sqrt(counts)}[kind]
    with_it, without = (fit_state_space(table, **given).smoothed for given in ({kind: stated}, {}))
    assert np.log(with_it / true).stack().std() < 0.6 * np.log(without / true).stack().std()


def test_a_missing_survey_is_bridged_with_wider_intervals(table):
    fit = fit_state_space(table.drop(1990))
    yearly = fit.yearly.set_index("year")
    complete = fit_state_space(table).yearly.set_index("year")
    assert yearly.loc[1988:1991, "n"].tolist() == [5, 0, 0, 5]
    assert yearly.eval("upper - lower")[1990] > complete.eval("upper - lower")[1990]
    assert fit.smoothed.loc[1990].to_numpy() == pytest.approx(table.loc[1990], rel=0.25)
    assert fit.n == 24 * 6


def test_next_year_is_the_forecast(cod):
    assert fit_state_space(cod).next_year.equals(forecast_mass(cod).copy())


def test_two_ages_cannot_tell_catabolism(table):
    assert "little about K" in fit_state_space(table[[2, 3]]).warnings[-1]


@pytest.mark.parametrize("catabolism", [0, -1, 38, float("nan")])
def test_impossible_catabolism_is_refused(table, catabolism):
    with pytest.raises(FishsimError, match="Catabolism"):
        fit_state_space(table, catabolism=catabolism)


def test_the_mean_of_few_years_takes_a_wider_quantile_than_the_normal():
    def quantile(years):
        random = np.random.default_rng(3)
        table = mass_table(random, random.normal(0.45, 0.1, years), 0.02)
        mean = fit_state_space(table, catabolism=0.38).growth.mean
        return (mean.upper - mean.estimate) / mean.se

    # 2.05 is Student's t for 29 independent years, which an unknown autocorrelation can only widen.
    assert 2.05 < quantile(29) < quantile(9)
