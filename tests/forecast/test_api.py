import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.forecast import sample, simulate
from fishsim import FishsimError, forecast_mass

MASSES = ["mass", "lower", "upper"]


def test_a_row_for_each_year_and_age_with_widening_intervals(cod):
    result = forecast_mass(cod, years=3)
    assert list(result.columns) == ["year", "age", *MASSES]
    assert result[["year", "age"]].to_numpy().tolist() == [[y, a] for y in (2001, 2002, 2003) for a in cod]
    widths = (result["upper"] / result["lower"]).to_numpy().reshape(3, -1)
    assert (np.diff(widths, axis=0) > 0).all()
    assert result["mass"][:11].tolist() == pytest.approx(forecast_mass(cod)["mass"].tolist())


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(7, 20), st.integers(2, 7), st.floats(-6, 6), st.integers(-2000, 50))
def test_any_table_gives_ordered_bounds_that_scale_with_its_unit(seed, years, ages, power, shift):
    rng = np.random.default_rng(seed)
    table = sample(rng, simulate(rng, years, ages)[0], rng.uniform(0.01, 0.3))
    table.iloc[5:] = table.iloc[5:].where(rng.random((years - 5, ages)) > 0.3)
    result, scaled = (
        forecast_mass(table, 2),
        forecast_mass(table.set_axis(table.index + shift) * 10**power, 2),
    )
    assert result.eval("0 < lower < mass < upper").all()
    assert scaled[MASSES].to_numpy() == pytest.approx(result[MASSES].to_numpy() * 10**power, rel=1e-6)
    assert scaled["year"].min() == table.index[-1] + shift + 1


def test_it_beats_the_three_year_mean_with_honest_intervals(rng):
    ours, theirs, inside = [], [], []
    for _ in range(50):
        table = sample(rng, simulate(rng, 21, 7)[0], 0.08)
        past, observed = table.iloc[:-1], table.iloc[-1]
        result = forecast_mass(past).set_index("age")
        ours.append(np.log(result["mass"] / observed))
        theirs.append(np.log(past.tail(3).mean() / observed))
        inside.append(observed.between(result["lower"], result["upper"]))
    assert np.linalg.norm(ours) < 0.88 * np.linalg.norm(theirs)
    assert 0.85 < np.mean(inside) < 0.95


def test_a_wild_last_cell_moves_the_forecast_little(table):
    clean = forecast_mass(table)
    table.loc[2004, 4] *= 2.5
    wild = forecast_mass(table)
    assert wild["mass"].to_numpy() == pytest.approx(clean["mass"], rel=0.06)
    assert "age 4 in 2004" in wild.warnings[0]


def test_constant_masses_stay_constant(table):
    result = forecast_mass(table * 0 + table.mean())
    assert result["mass"].to_numpy() == pytest.approx(table.mean(), rel=1e-3)
    assert "understated" in result.warnings[0]


def test_an_empty_last_row_counts_as_a_year(table):
    assert set(forecast_mass(table.reindex(range(1980, 2006)))["year"]) == {2006}


def test_covariates_act_from_their_year_to_the_next_and_add_doubt_when_unknown(rng):
    warmth = pd.Series(rng.normal(size=30), range(1980, 2010))
    table = sample(rng, simulate(rng, 30, 5, sd=0.02, forcing=0.1 * warmth.to_numpy())[0], 0.03)

    def age_3(covariates):
        return forecast_mass(table, 2, covariates=covariates).query("age == 3").set_index("year")

    unknown = age_3(warmth)
    warm, cold = (age_3(pd.concat([warmth, pd.Series({2010: value})])) for value in (2.0, -2.0))
    assert warm["mass"][2010] == pytest.approx(cold["mass"][2010])
    assert warm["mass"][2011] > 1.5 * cold["mass"][2011]
    assert unknown.eval("upper / lower")[2011] > 1.1 * warm.eval("upper / lower")[2011]


def test_a_hindcast_knows_nothing_after_its_origin(table, rng):
    table = table.head(12)
    covariates = pd.DataFrame({"warmth": rng.normal(size=12)}, table.index)
    tests = forecast_mass(table, covariates=covariates, hindcast=True).tables["hindcast"]
    alone = forecast_mass(table.loc[:1987], 3, covariates=covariates.loc[:1987]).query("age > 2")
    from_1987 = tests.query("origin == 1987")
    assert np.array_equal(from_1987[MASSES], alone[MASSES])
    assert from_1987["observed"].tolist() == table.loc[1988:1990, 3:].stack().tolist()
    assert from_1987["three_year_mean"].tolist() == pytest.approx(
        table.loc[1985:1987, 3:].mean().tolist() * 3
    )


def test_hindcast_scores_follow_their_definition(table):
    table = table.head(10)
    scores = forecast_mass(table, hindcast=True).tables["hindcast_scores"]
    observed = table.iloc[5:, 1:].to_numpy()
    ours = [forecast_mass(table.head(known))["mass"][1:] for known in range(5, 10)]
    theirs = table.rolling(3).mean().iloc[4:-1, 1:].to_numpy()
    errors = [np.linalg.norm(np.log(method / observed), axis=1) for method in (ours, theirs)]
    assert scores["years"].tolist() == [5, 4, 3]
    assert scores["ratio"][0] == pytest.approx(np.linalg.norm(errors[0]) / np.linalg.norm(errors[1]))
    assert scores["years_better"][0] == (errors[0] < errors[1]).sum()


def test_a_hindcast_says_how_many_years_it_needs(table):
    with pytest.raises(FishsimError, match="at least 8 years"):
        forecast_mass(table.head(7), hindcast=True)


@pytest.mark.parametrize("years", [0, -1, 1.5, "2", True, 51])
def test_years_must_be_a_small_whole_number(table, years):
    with pytest.raises(FishsimError, match="whole number from 1 to 50"):
        forecast_mass(table, years)


def test_the_result_plots_saves_and_pickles(table, tmp_path):
    result = pickle.loads(pickle.dumps(forecast_mass(table, unit="g")))
    figure = result.plot()
    assert (len(figure.axes), figure.get_supylabel()) == (6, "Mean mass (g)")
    saved = pd.read_csv(result.save(tmp_path, tables_only=True) / "forecast.csv")
    assert saved.to_numpy() == pytest.approx(result.to_numpy())
    assert type(result.query("age > 3")) is pd.DataFrame
    with pytest.raises(FishsimError, match="hindcast=True"):
        result.plot("hindcast")


@pytest.mark.parametrize("stock", ["cod_gulf_of_maine", "saithe_north_sea", "yellowtail_cape_cod"])
def test_real_stocks_beat_the_three_year_mean(reference_data, stock):
    table = pd.read_csv(reference_data / "weights" / f"{stock}.csv", index_col=0)
    first = forecast_mass(table, hindcast=True).tables["hindcast_scores"].iloc[0]
    assert first["ratio"] < 1
    assert 0.82 < first["coverage"] < 0.98
