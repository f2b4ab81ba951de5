"""`fishsim advise` on assessments whose truth is known, and on those that programs saved."""

import numpy as np
import pandas as pd
import pytest

import fishsim
from tests.conditioning.assessed import LANDED, MATURE, M, simulated, with_catch, write

GIVEN = {
    "fbar": (4, 6),
    "blim": 2000,
    "btrigger": 2800,
    "fmsy": 0.3,
    "numbers_in": "thousands",
    "replicates": 20,
}


@pytest.fixture(scope="module")
def tables():
    return with_catch(simulated(years=14))


@pytest.fixture(scope="module")
def advised(tables, tmp_path_factory):
    return fishsim.advise(write(tables, tmp_path_factory.mktemp("advice") / "stock"), **GIVEN)


@pytest.fixture
def unchanging(tables, tmp_path):
    """The same stock with masses that never change, which spares the forecast."""
    return write(
        tables | {name: tables[name] * 0 + tables[name].mean() for name in tables if "_wt" in name},
        tmp_path / "cod",
    )


def a_year_on(numbers, f, recruits):
    left = numbers * np.exp(-f - M)
    return np.array([recruits, *left[:5], left[5:].sum()])


def short_term(tables, stock_mass, catch_mass):
    """Return the catch at age of 2022 and the SSB of 2023, at an F of 0.3 after a status quo year."""
    f, recruits = (
        tables["harvest"].loc[2020].to_numpy(),
        np.exp(np.log(tables["stock_n"].loc[2010:2019, 2]).mean()),
    )
    numbers = a_year_on(a_year_on(tables["stock_n"].loc[2020].to_numpy(), f, recruits), f, recruits)
    f = 0.3 * f / f[2:5].mean()
    spawners = a_year_on(numbers, f, recruits) * np.exp(-0.2 * f - 0.25 * M) * MATURE
    return numbers * f / (f + M) * (1 - np.exp(-f - M)) * catch_mass, spawners @ stock_mass


def test_mean_masses_give_the_usual_forecast(tables, advised):
    catch, ssb = short_term(
        tables, *(tables[name].tail(3).mean().to_numpy() for name in ("stock_wt", "catch_wt"))
    )
    row = advised.set_index(["case", "basis"]).loc["mean masses", "Fmsy"]
    expected = [catch.sum(), 0.7 * catch @ (1 - LANDED), ssb]
    assert row[["catch", "discards", "ssb"]].tolist() == pytest.approx(expected, rel=2e-5)
    assert advised.metrics["year"].tolist() == [2022, 2022]


def test_forecast_masses_are_those_of_the_right_years(tables, advised):
    def forecast(name, year):
        masses = fishsim.forecast_mass(tables[name].iloc[:, :-1], 3).query(f"year == {year}")["mass"]
        return np.append(masses, tables[name].iloc[-3:, -1].mean())

    catch, ssb = short_term(tables, forecast("stock_wt", 2023), forecast("catch_wt", 2022))
    row = advised.set_index(["case", "basis"]).loc["forecast masses", "Fmsy"]
    assert row[["catch", "ssb"]].tolist() == pytest.approx([catch.sum(), ssb], rel=2e-5)


def test_the_mean_is_scored_on_what_was_known_two_years_before(tables, advised):
    past = advised.scenario.case("mean masses").analysis.past_error
    caught, mass = tables["catch_n"], tables["catch_wt"]
    errors = [
        caught.loc[year] @ mass.loc[year - 4 : year - 2].mean() / (caught.loc[year] @ mass.loc[year]) - 1
        for year in range(2021 - past.years, 2021)
    ]
    assert past.years == 6
    assert past.catch == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-4)


def test_the_saved_scenario_gives_the_same_table_and_the_report_has_both_cases(advised, tmp_path):
    folder = advised.save(tmp_path / "out")
    again = fishsim.run(folder / "scenario.yaml")
    pd.testing.assert_frame_equal(again.catch_options, advised.catch_options)
    assert again.warnings == advised.warnings
    page = (folder / "report.html").read_text(encoding="utf-8")
    catches = advised.query("basis == 'advice rule'")["catch"].tolist()
    assert f"{catches[1] - catches[0]:+,.0f}".replace("-", "−") in page
    assert "How the masses have scored" in page
    assert (folder / "history.png").exists()


def test_the_command_takes_further_rows_and_an_interim_catch(cli, unchanging, tmp_path):
    flags = "--fbar 4-6 --fmsy 0.3 --fmsy-range 0.2-0.4 --f 0.1 --f 0.15 --multiplier 2 --pstar 0.1 --sd 0.2"
    amounts = ["--interim-catch", "0.15 kt", "--last-catch", "100", "--catch", "70", "--replicates", "50"]
    outcome = cli("advise", unchanging, *flags.split(), *amounts, "--tables-only")
    assert outcome.code == 0, outcome.err
    folder = tmp_path / "outputs" / "cod_advice"
    rows = pd.read_csv(folder / "catch_options.csv", index_col="basis")
    status_quo = pd.read_csv(unchanging / "harvest.csv").loc[13, ["4", "5", "6"]].mean()
    fs = {"F 0.1": 0.1, "F 0.15": 0.15, "Fmsy lower": 0.2, "status quo F × 2": 2 * status_quo}
    assert rows.loc[list(fs), "f"].to_dict() == pytest.approx(fs, rel=1e-5)
    assert rows.loc[["catch 70 t", "last year's catch +15 %"], "catch"].tolist() == pytest.approx([70, 115])
    assert rows.at["P* 0.1 of F above 0.3", "catch"] < 0.95 * rows.at["Fmsy", "catch"]
    assert pd.read_csv(folder / "options_by_year.csv").query("year == 2021")[
        "catch"
    ].to_numpy() == pytest.approx(150)
    assert "Blim: assumed" in outcome.err


def test_a_year_of_survivors_is_the_interim_year(tables, tmp_path):
    kept = {
        name: table.loc[:2019] if name in ("harvest", "catch_n") else table for name, table in tables.items()
    }
    kept |= {name: tables[name] * 0 + tables[name].mean() for name in tables if "_wt" in name}
    result = fishsim.advise(write(kept, tmp_path / "stock"), **GIVEN)
    assert (result.scenario.start_year, result.metrics.at[0, "year"]) == (2020, 2021)
    assert result.scenario.stock.initial.numbers == pytest.approx(
        tables["stock_n"].loc[2020].tolist(), rel=1e-5
    )


def test_draws_set_the_risk_and_those_of_another_year_are_doubted(tables, unchanging, tmp_path):
    plain = fishsim.advise(unchanging, **GIVEN)
    numbers, ssb = (
        np.array(plain.scenario.stock.initial.numbers),
        plain.set_index("basis").at["zero catch", "ssb"],
    )
    np.savetxt(draws := tmp_path / "draws.txt", [numbers * by for by in (0.2, 1.8, 1.8, 1.8)])
    result = fishsim.advise(unchanging, **GIVEN | {"blim": ssb, "replicates": None}, draws=draws)
    assert result.set_index("basis").at["zero catch", "prob_below_b_lim"] == 0.25
    assert any("80 % more biomass" in text for text in result.warnings)
    np.savetxt(draws, [tables["stock_n"].loc[2020]] * 4)
    assert any(
        "nearer to those of" in text for text in fishsim.advise(unchanging, **GIVEN, draws=draws).warnings
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--interim-f 0.2 --interim-catch 100", "both an F and a catch"),
        ("--f 30", "--f 30: An F must be from 0 to 5"),
        ("--pstar 40", "--pstar 40: It must be from"),
        ("--fmsy 0.3 --fmsy-range 0.4-0.5", "not a range around Fmsy"),
        ("--catch lots", "--catch lots:"),
        ("--draws none.csv", "none.csv: There is no such file"),
    ],
)
def test_a_bad_option_is_named(cli, unchanging, tmp_path, flags, message):
    outcome = cli("advise", unchanging, *flags.split())
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "outputs").exists()


def test_the_fleets_of_a_report_catch_what_they_did(reference_data):
    """With one recent year, the interim year has the last one's F and masses, fleet by fleet."""
    stock = fishsim.read_assessment(reference_data / "native/stock_synthesis/sea_bass_3.24_Report.sso.gz")
    interim = fishsim.advise(stock, recent=1, replicates=20).options_by_year.iloc[0]
    z = (stock.f + stock.natural_mortality).loc[2019]
    alive = stock.numbers.loc[2020] * (1 - np.exp(-z)) / z
    for name, own in stock.fleets.items():
        expected = (alive * own["fishing_mortality"].loc[2019] * own["catch_mass"].loc[2019]).sum()
        assert interim.get(f"fleet_{name}_catch", 0.0) == pytest.approx(expected, rel=1e-3, abs=1e-6), name
    assert len(stock.fleets) == 6
    assert interim["ssb"] == pytest.approx(stock.summary.at[2020, "ssb"], rel=1e-4)
