"""Hindcasts, against a simulated stock whose truth is known and against plain loops."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from tests.conditioning.assessed import K, baranov, grown, simulated, with_catch, write

PARTS = ["growth", "recruitment", "fishing", "natural_mortality"]


def case(result, name):
    return result[result["case"] == name].set_index("year")


def ssb(tables, mass):
    lost = tables["harvest"] * tables["harvest_spwn"] + tables["m"] * tables["m_spwn"]
    return (tables["stock_n"] * mass * tables["mat"] * np.exp(-lost)).sum(axis=1)


def error(found, truth):
    return np.sqrt(np.mean(np.log(found / truth) ** 2))


def assert_parts_add_up(result):
    change = case(result, "yearly growth")["biomass"].diff().shift(-1).iloc[:-1]
    parts = result.attribution.set_index("year")
    assert list(parts.index) == list(change.index)
    np.testing.assert_allclose(parts.sum(axis=1), change, rtol=0, atol=1e-11 * parts.abs().max().max())
    assert (parts[PARTS[2:]] <= 0).all().all()


def with_one_mass(tables):
    return tables | {"stock_wt": 0 * tables["stock_wt"] + grown(0.2, 0.5, np.arange(7))}


@pytest.fixture(scope="module")
def truth():
    return simulated(20)


@pytest.fixture(scope="module")
def replayed(truth, tmp_path_factory):
    """The hindcast of the stock, with masses that have no sampling noise."""
    folder = write(truth | {"stock_wt": truth["true_wt"]}, tmp_path_factory.mktemp("past") / "stock")
    return fishsim.hindcast(folder, catabolism=K)


def test_yearly_growth_gives_back_the_true_ssb_and_mean_growth_does_not(replayed, truth):
    true = ssb(truth, truth["true_wt"])
    own, mean, yearly = (
        case(replayed, name)["ssb"] for name in ("assessment", "mean growth", "yearly growth")
    )
    np.testing.assert_allclose(own, true)
    assert error(yearly, true) < 0.02 < 0.1 < error(mean, true)
    stated = replayed.tables["errors"]["ssb"]
    np.testing.assert_allclose(stated, [error(mean, true), error(yearly, true), 0], atol=1e-5)
    effect = yearly / mean - 1
    assert f"cost up to {-100 * effect.min():.0f} % of SSB (in {effect.idxmin()}," in replayed.findings[0]
    assert f"added up to {100 * effect.max():.0f} % of SSB (in {effect.idxmax()}," in replayed.findings[0]


def test_the_parts_are_the_true_stocks_integrals(replayed, truth):
    n, f, m, mass = (truth[name].to_numpy() for name in ("stock_n", "harvest", "m", "true_wt"))
    kept = np.exp(-K / 3)
    growth = K * (np.cbrt(mass[1:, 1:2]) - kept * np.cbrt(mass[:-1, :1])) / (1 - kept) - K
    time = (np.arange(400)[:, None, None] + 0.5) / 400
    alive, weight = n[:-1] * np.exp(-(f + m)[:-1] * time), grown(mass[:-1], growth, time)
    expected = {
        "growth": alive * ((growth + K) * weight ** (2 / 3) - K * weight),
        "recruitment": (n * mass)[None, 1:, :1],
        "fishing": -f[:-1] * alive * weight,
        "natural_mortality": -m[:-1] * alive * weight,
    }
    for part, rate in expected.items():
        np.testing.assert_allclose(replayed.attribution[part], rate.mean(axis=0).sum(axis=1), rtol=0.04)
    assert_parts_add_up(replayed)


def test_a_jump_in_the_recruits_mass_that_older_fish_lack_is_not_taken_for_growth(truth, tmp_path):
    masses = truth["true_wt"].copy()
    masses.iloc[:12, 0] = 0.01
    result = fishsim.hindcast(write(truth | {"stock_wt": masses}, tmp_path))
    mean, yearly = (
        error(case(result, name)["ssb"].iloc[7:], ssb(truth, masses).iloc[7:])
        for name in ("mean growth", "yearly growth")
    )
    assert yearly < mean / 2


def test_known_factors_set_the_mass_of_recruits_from_the_second_year():
    changes = {"environment.recruit_mass": {"sd": 0, "known": [2, 0.5]}, "steps_per_year": 1}
    model = fishsim.StockModel(fishsim.load_scenario("northern_cod", changes).case("mean growth"))
    masses = []
    for _ in range(4):
        masses.append(list(model.cohorts)[-1].mass.item())
        model.step()
    assert np.divide(masses, masses[0]) == pytest.approx([1, 2, 0.5, 1])


def test_the_saved_scenario_repeats_the_replay(replayed, tmp_path):
    again = fishsim.run(replayed.save(tmp_path / "out", tables_only=True) / "scenario.yaml")
    for name in ("mean growth", "yearly growth"):
        expected = case(replayed, name)[["biomass", "ssb"]]
        np.testing.assert_allclose(
            case(again, name).loc[expected.index, expected.columns], expected, rtol=1e-9
        )
    catch = case(again, "yearly growth")["catch"].iloc[:19]
    np.testing.assert_allclose(-replayed.attribution["fishing"], catch, rtol=0.003)
    assert again.warnings == []


@settings(max_examples=4)
@given(st.integers(0, 1000), st.booleans(), st.integers(0, 2))
def test_any_numbers_are_replayed_as_a_plain_loop_does(tmp_path_factory, seed, plus_group, first_age):
    """The numbers have process error, M and maturity change, and some years are closed."""
    random, tables = np.random.default_rng(seed), with_one_mass(simulated(6, first_age))
    for name in ("stock_n", "harvest", "m", "mat"):
        tables[name] = tables[name] * random.uniform(0.6, 1, (6, 7))
    tables["harvest"].iloc[random.choice(5, 2)] = 0
    assessment = fishsim.read_assessment(write(tables, tmp_path_factory.mktemp("any")))
    assessment.plus_group = plus_group
    numbers = tables["stock_n"].to_numpy().copy()
    for year, survival in enumerate(np.exp(-tables["harvest"] - tables["m"]).to_numpy()[:-1]):
        left = numbers[year] * survival
        numbers[year + 1, 1:] = [*left[:5], left[5] + plus_group * left[6]]
    expected = ssb(tables | {"stock_n": numbers}, tables["stock_wt"])

    result = fishsim.hindcast(assessment)
    for name in ("mean growth", "yearly growth"):
        np.testing.assert_allclose(case(result, name)["ssb"], expected, rtol=1e-4)
    caught = (baranov(tables | {"stock_n": numbers}) * tables["stock_wt"]).sum(axis=1)
    np.testing.assert_allclose(-result.attribution["fishing"], caught.iloc[:-1], rtol=1e-4)
    assert_parts_add_up(result)
    assert "same masses in every year" in result.findings[0]
    rest = error(expected, ssb(tables, tables["stock_wt"]))
    assert f"An error of {rest:.2f} is not growth at all" in " ".join(result.findings)


def test_too_few_years_to_fit_are_replayed_with_their_own_masses(tmp_path):
    tables = simulated(4)
    result = fishsim.hindcast(write(tables, tmp_path))
    np.testing.assert_allclose(
        case(result, "yearly growth")["ssb"], ssb(tables, tables["stock_wt"]), rtol=1e-4
    )
    assert any("Growth could not be fitted" in warning for warning in result.warnings)
    assert_parts_add_up(result)


def test_survivors_unknown_maturity_and_unweighed_recruits(cli, tmp_path):
    tables = with_catch(simulated(10, first_age=0))
    tables["stock_wt"][0] = 0.0
    tables["mat"].iloc[:2] = np.nan
    tables |= {name: tables[name].iloc[:-1] for name in ("harvest", "catch_n")}
    finished = cli("hindcast", write(tables, tmp_path / "young"))
    assert finished.code == 0, finished.err
    folder = tmp_path / "outputs/young_hindcast"
    totals, parts = (pd.read_csv(folder / f"{name}.csv") for name in ("hindcast", "attribution"))
    assert (list(totals), list(parts)) == (["case", "year", "biomass", "ssb"], ["year", *PARTS])
    assert totals.groupby("case")["year"].agg(list).tolist() == [list(range(2011, 2021))] * 3
    assert set(totals.loc[totals["ssb"].isna(), "year"]) == {2011, 2012}
    assert not parts["recruitment"].any()
    assert finished.out.splitlines()[0] in (folder / "report.html").read_text(encoding="utf-8")


def test_a_changing_time_of_spawning_is_warned_of(tmp_path):
    tables = with_one_mass(simulated(4))
    tables["m_spwn"].iloc[2:] = 0.9
    assert "before spawning change over the years" in " ".join(
        fishsim.hindcast(write(tables, tmp_path)).warnings
    )


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [("--catabolism", "-1", "--catabolism -1"), ("--last-year", "1976", "no past to replay")],
)
def test_mistakes_get_one_message(cli, made_up, option, value, said):
    finished = cli("hindcast", made_up, option, value)
    assert finished.code == 2
    assert said in finished.err


def test_northern_cod_says_what_the_real_stocks_hindcast_finds(reference_data):
    result = fishsim.hindcast(reference_data / "histories/cod_2j3kl")
    effect = case(result, "yearly growth")["ssb"] / case(result, "mean growth")["ssb"] - 1
    example = fishsim.load_scenario("northern_cod")
    assert f"{-100 * effect.min():.0f} % of SSB, in {effect.idxmin()}" in example.description
    assert example.biomass_unit == "t"
    size = fishsim.StockModel(example.case("mean growth")).biomass.item()
    assert size == pytest.approx(case(result, "assessment")["biomass"].iloc[0], rel=0.2)
