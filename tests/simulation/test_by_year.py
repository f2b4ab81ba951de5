"""Change over time, against a plain yearly model."""

import jsonschema
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import fishsim
from fishsim import FishsimError
from fishsim.report.assumed.assumptions import assumptions
from fishsim.scenario.reference import json_schema
from tests.fishery.plain_model import CATCH_MASS, MASS, MATURE, NUMBERS, SELECTED, M
from tests.fishery.small_stock import SMALL, at_age
from tests.stocks import cod

YEARS = range(2020, 2026)
BASE = {
    "start_year": 2020,
    "years": 6,
    "stock.recruitment": {"model": "constant", "recruits": 1000},
    "management": {"rule": "constant_f", "f": 0.4},
    "analysis": {},
}
COLUMNS = ["ssb", "f", "catch", "landings"]


def small(*changes):
    return fishsim.load_scenario(
        SMALL, BASE | {key: value for change in changes for key, value in change.items()}
    )


def held(values, year):
    return np.array(values[max([first for first in values if first <= year] or [min(values)])])


def plain(natural, mature, selected, kept, rules, recruits):
    numbers, rows = NUMBERS, []
    for year in YEARS:
        m, s = held(natural, year), held(selected, year)

        def catch(f, m=m, s=s, numbers=numbers):
            return numbers * f * s / (m + f * s) * -np.expm1(-m - f * s) * CATCH_MASS

        rule = held(rules, year).item()
        f = (
            rule["f"]
            if "f" in rule
            else brentq(lambda f, rule=rule, catch=catch: catch(f).sum() - rule["catch"], 0, 3, xtol=1e-14)
        )
        rows.append((numbers @ (MASS * held(mature, year)), f, catch(f).sum(), catch(f) @ held(kept, year)))
        left = numbers * np.exp(-m - f * s)
        numbers = np.array([held(recruits, year + 1), *left[:2], left[2:].sum()])
    return np.array(rows)


def by_year(values):
    return st.dictionaries(st.integers(2017, 2027), values, min_size=1, max_size=3)


shares = st.lists(st.floats(0.3, 1), min_size=4, max_size=4)
rules = st.fixed_dictionaries(
    {"rule": st.just("constant_f"), "f": st.floats(0, 0.5)}
) | st.fixed_dictionaries({"rule": st.just("constant_catch"), "catch": st.floats(1, 40)})


@settings(max_examples=25)
@given(
    by_year(shares),
    by_year(shares),
    by_year(shares),
    by_year(shares),
    by_year(rules),
    st.lists(st.floats(500, 2000), min_size=5, max_size=5),
)
def test_all_that_may_change_at_once(natural, mature, selected, kept, rules, recruits):
    def ogives(values):
        return {"by_year": {year: at_age(row) for year, row in values.items()}}

    scenario = small(
        {
            "stock.natural_mortality": {"by_year": natural},
            "stock.maturity": ogives(mature),
            "stock.recruitment": {"model": "yearly", "values": recruits, "first_year": 2021},
            "fishery.selectivity": ogives(selected),
            "fishery.retention": ogives(kept),
            "management": {"by_year": rules},
        }
    )
    expected = plain(natural, mature, selected, kept, rules, dict(enumerate(recruits, 2021)))
    np.testing.assert_allclose(fishsim.run(scenario).yearly[COLUMNS][:-1], expected, rtol=1e-7, atol=1e-9)


def test_open_months_by_year_in_a_fleet():
    months = {"by_year": {2020: None, 2021: [1], 2022: [12]}}
    fleets = {"a": {"share": 1.0, "open_months": months}}
    result = fishsim.run(small({"years": 3, "fishery.fleets": fleets, "analysis.tables": ["monthly"]}))
    fished = result.monthly.query("catch > 0").groupby("year").month.agg(list)
    assert fished.tolist() == [list(range(1, 13)), [1], [12]]


def test_the_start_and_the_stock_recruit_curve_take_the_values_before_the_start():
    curve = {
        "stock.recruitment": {"model": "beverton_holt", "steepness": 0.8, "r0": 1000},
        "management": None,
    }
    rising = {
        "start_year": 2020,
        "years": 6,
        "stock.natural_mortality": {"by_year": {1990: 0.5, 2000: 0.2, 2023: 0.6}},
    }
    changed, steady = fishsim.run(cod(curve, rising)), fishsim.run(cod(curve))
    assert changed.biomass[:4].tolist() == pytest.approx([steady.biomass[0]] * 4, rel=1e-9)
    assert changed.biomass[4] < 0.75 * steady.biomass[0]
    assert changed.metrics.b_lim[0] == pytest.approx(steady.metrics.b_lim[0], rel=1e-9)


def test_the_managers_forecast_knows_this_years_rates():
    changes = {
        "stock.natural_mortality": {"by_year": {2020: 0.2, 2022: 0.7}},
        "fishery.selectivity": {"by_year": {2020: at_age(SELECTED), 2023: at_age([0, 0, 1, 1])}},
        "management.control": "quota",
    }
    assert fishsim.run(small(changes)).f[:-1].tolist() == pytest.approx([0.4] * 6, rel=1e-8)


def test_a_schedule_counts_from_its_own_year_and_a_limit_from_the_rule_before(tmp_path):
    (tmp_path / "f.csv").write_text("year,f\n2020,9\n2021,0.1\n2022,0.2\n")
    rules = {
        2020: {"rule": "constant_catch", "catch": 100},
        2021: {"rule": "f_schedule", "f": {"file": str(tmp_path / "f.csv")}},
        2023: {"rule": "catch_schedule", "catch": [50, 60]},
        2025: {"rule": "constant_f", "f": 1, "max_change": 0.1},
    }
    yearly = fishsim.run(small({"management": {"by_year": rules}})).yearly
    assert yearly.f[1:3].tolist() == [0.1, 0.2]
    assert yearly.catch[[0, 3, 4, 5]].tolist() == pytest.approx([100, 50, 60, 66])


@pytest.mark.parametrize(
    ("given", "recruits"),
    [
        ({"values": [900, 1500, 400]}, [900, 1500, 400, 400]),
        ({"values": [900, 0], "then": 700}, [900, 0, 700, 700]),
        ({"values": [5, 800, 900, 1500, 400, 300], "first_year": -1}, [900, 1500, 400, 300]),
    ],
)
def test_given_recruits_enter_in_their_years(given, recruits):
    result = fishsim.run(
        cod(
            {
                "years": 3,
                "management": None,
                "stock.initial.f": 0,
                "stock.recruitment": {"model": "yearly"} | given,
            }
        )
    )
    assert result.recruits.tolist() == pytest.approx(recruits)
    assert result.abundance[0] == pytest.approx(900 + 900 / np.expm1(0.2))


TABLE = pd.DataFrame(
    np.outer([1, 1.5, 2], M), index=pd.Index([2019, 2021, 2022], name="year"), columns=[1, 2, 3, 4]
)


@pytest.mark.parametrize(
    "text",
    [
        TABLE.to_csv(),
        TABLE.rename(columns={4: "4+"}).to_csv(sep=";", decimal=","),
        TABLE.rename_axis(columns="age").stack().rename("m").to_csv(),
        TABLE.rename_axis(index=None, columns="age").T.to_csv(),
        TABLE.reindex(columns=range(6)).ffill(axis=1).fillna(9).to_csv(),
    ],
)
@pytest.mark.parametrize(
    "key", ["stock.natural_mortality", "stock.maturity", "fishery.selectivity", "fishery.retention"]
)
def test_a_table_of_years_by_ages_means_by_year(tmp_path, text, key):
    (tmp_path / "table.csv").write_text(text)
    wrap = list if key.endswith("mortality") else at_age
    written = small({key: {"by_year": {year: wrap(row.round(10)) for year, row in TABLE.iterrows()}}})
    read = small({key: {"file": str(tmp_path / "table.csv")}})
    pd.testing.assert_frame_equal(fishsim.run(read).yearly, fishsim.run(written).yearly)


def test_years_beside_a_table_are_laid_over_it(tmp_path):
    TABLE.to_csv(tmp_path / "m.csv")
    key = "stock.natural_mortality"
    scenario = small(
        {key: {"file": str(tmp_path / "m.csv")}, f"{key}.by_year.2021": 0.5, f"{key}.by_year.2024": 0.1}
    )
    expected = {2019: list(M), 2021: [0.5], 2022: list(2 * M), 2024: [0.1]}
    assert scenario.as_data()["stock"]["natural_mortality"] == {"by_year": expected}


def test_a_schedule_may_begin_before_the_start():
    rules = {2010: {"rule": "f_schedule", "f": []}, 2018: {"rule": "f_schedule", "f": [0.1, 0.2, 0.3, 0.4]}}
    assert fishsim.run(small({"years": 2, "management": {"by_year": rules}})).f[:2].tolist() == [0.3, 0.4]


def test_recruits_from_a_file_are_matched_by_year(tmp_path):
    (tmp_path / "r.csv").write_text(
        "year,recruits\n" + "".join(f"{year},{year - 2000}\n" for year in range(2015, 2027))
    )
    file = {"file": str(tmp_path / "r.csv")}
    for block in (file, file | {"first_year": 2021}, {"model": "yearly", "values": file}):
        assert fishsim.run(small({"stock.recruitment": block})).recruits[1:].tolist() == list(range(21, 27))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.drop(columns=1).to_csv(), "no value for age 1 in 2019"),
        (TABLE.mask(TABLE == 0.8).to_csv(), "no value for age 1 in 2022"),
        (TABLE.assign(**{"5": 0.9}).to_csv(), "other values for ages up to 5 than for max_age, 4"),
        (
            (100 * TABLE).to_csv(),
            r"m.csv, year 2019: stock.natural_mortality.by_year.2019.0: 40 is above the limit",
        ),
    ],
)
def test_a_table_that_does_not_fit_is_named(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(FishsimError, match=message):
        small({"stock.natural_mortality": {"file": str(tmp_path / "m.csv")}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"stock.natural_mortality": {"by_year": {2020: 0.2, 2022: [0.2, 0.3]}}},
            r"by_year.2022: 2 value\(s\)",
        ),
        ({"stock.natural_mortality": {"by_year": {"soon": 0.2}}}, "Expected a number, found 'soon'"),
        ({"stock.natural_mortality": {"by_year": [0.2, 0.3]}}, "Expected years, each with its value"),
        ({"stock.natural_mortality": {"by_year": {2020: 0.2, "2020.0": 0.3}}}, "given twice"),
        ({"stock.natural_mortality": {2020: 0.2, 2022: 0.3}}, "by_year"),
        (
            {"stock.maturity": {"by_year": {2020: at_age([0, 1, 1, 50])}}},
            "by_year.2020.values.3: 50 is above",
        ),
        (
            {"management": {"by_year": {2020: {"rule": "constant_f", "f": 7}}}},
            "by_year.2020.f: F = 7 is above",
        ),
        ({"management": {"by_year": {2020: BASE["management"]}, "f": 0.1}}, "'f' stands beside by_year"),
        (
            {"management": {"by_year": {2020: BASE["management"], 2023: {"rule": "f_schedule", "f": [0.1]}}}},
            "for 3 years",
        ),
        ({"stock.natural_mortality": {"by_yaer": {2020: 0.2}}}, "Write {by_year"),
        ({"fishery.max_f": {"by_year": {2020: 2}}}, "cannot change by year"),
        ({"stock.growth": {"by_year": {2020: {"model": "empirical"}}}}, "cannot change by year"),
        ({"stock.recruitment": {"model": "yearly", "values": [1, 2]}}, "too short"),
        ({"stock.initial": {"model": "equilibrium", "fishery": {}, "selectivity": at_age([1])}}, "Both"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(FishsimError, match=message):
        small(changes)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"start_year": 1, "stock.natural_mortality": {"by_year": {2020: 0.2, 2025: 0.6}}},
            "check start_year",
        ),
        ({"stock.natural_mortality": {"by_year": {1: 0.2, 4: 0.6}}}, "is for 4, and the run starts in 2020"),
        ({"stock.recruitment": {"model": "yearly", "values": [5] * 6}}, "first_year: 2021"),
    ],
)
def test_likely_slips_are_warned_of(changes, warning):
    assert any(warning in each for each in fishsim.run(small(changes)).warnings)


PHASED = {
    "stock.natural_mortality": {"by_year": {2020: list(M), 2022: 0.5}},
    "stock.maturity": {"by_year": {2020: at_age(MATURE), 2024: None}},
    "stock.recruitment.noise": {"sd": 0.2},
    "fishery.retention": {"by_year": {2020: None, 2023: at_age([0, 0, 1, 1])}},
    "management": {
        "by_year": {
            2020: {"rule": "constant_catch", "catch": 100},
            2021: {"rule": "hockey_stick", "f": 0.2, "b_trigger": 500},
        }
    },
}


@pytest.mark.parametrize("kind", ["yield_per_recruit", "reference_points"])
def test_the_long_run_takes_the_last_values_and_says_so(kind):
    scan = {"burn_in": 0, "years": 4, "f": [0, 0.2, 0.4, 0.8]} if kind == "reference_points" else {}
    analysis = {"analysis": {"kind": kind} | scan, "replicates": 5, "metrics.b_lim": 100, "steps_per_year": 1}
    last = {key: list(value["by_year"].values())[-1] for key, value in PHASED.items() if "by_year" in value}
    changing, lasting = (fishsim.run(small(PHASED, analysis, more)) for more in ({}, last))
    for name, table in lasting.tables.items():
        pd.testing.assert_frame_equal(changing.tables[name], table)
    assert any(
        "takes the last value of management, stock.natural_mortality" in each for each in changing.warnings
    )


def test_sweeps_the_resolved_file_the_schema_and_the_report(tmp_path):
    more = {
        "cases": {"a": {}, "b": {"management.by_year.2021.f": 0.3}},
        "sweep": {"stock.natural_mortality.by_year.2022": [0.3, 0.5]},
    }
    scenario = small(PHASED, more)
    result = fishsim.run(scenario)
    alone = fishsim.run(small(PHASED, {"management.by_year.2021.f": 0.3}))
    assert result.biomass[-7:].tolist() == alone.biomass.tolist()
    assert result.metrics.final_biomass.nunique() == 4
    again = fishsim.run(result.save(tmp_path) / "resolved.yaml")
    pd.testing.assert_frame_equal(again.yearly, result.yearly)
    jsonschema.validate(scenario.as_data(), json_schema())
    assert dict(assumptions(small(PHASED)._runs))["Natural mortality"] == (
        "From year 2020: M per year is by age, 0.4, 0.3, 0.2, 0.2. "
        "From year 2022: M per year is 0.5 at all ages."
    )
