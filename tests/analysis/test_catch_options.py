"""Catch options against a plain short-term forecast, closed forms, ICES's workbook and AGEPRO."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

import fishsim
from fishsim.simulation.execution import blocks
from tests import advice

NUMBERS, M, RECRUITS = np.array([1000.0, 700, 400, 300]), 0.2, 900.0
MASS, CATCH_MASS = np.array([0.2, 0.6, 1.2, 2.2]), np.array([0.3, 0.8, 1.4, 2.3])
MATURE, SELECTED, KEPT = np.array([0, 0.4, 0.9, 1]), np.array([0.2, 0.8, 1.2, 1]), np.array([0.2, 0.9, 1, 1])
SMALL = {
    "start_year": 2020,
    "stock": {
        "max_age": 4,
        "natural_mortality": M,
        "maturity": {"model": "at_age", "values": MATURE},
        "growth": {"model": "empirical", "mass": MASS, "catch_mass": CATCH_MASS},
        "recruitment": {"model": "constant", "recruits": RECRUITS},
        "initial": {"model": "numbers", "numbers": NUMBERS, "f": 0.4},
    },
    "fishery": {
        "selectivity": {"model": "at_age", "values": SELECTED},
        "retention": {"model": "at_age", "values": KEPT},
    },
    "metrics": {"b_lim": 700},
    "analysis": {"kind": "catch_options", "f_msy": 0.3, "f_msy_range": [0.2, 0.45], "b_trigger": 1000},
}
ONE_ERROR = {
    "stock.initial.sd": 0.3,
    "stock.initial.correlation": 1,
    "analysis.year": 2020,
    "replicates": 4000,
}


def plain(fs, before=0.0, masses=None):
    """Return each year's catch at age and SSB. A share `before` of the mortality comes before spawning."""
    numbers, catches, ssb = NUMBERS, [], []
    for year, f in enumerate(fs):
        mass, catch_mass = masses[year] if masses else (MASS, CATCH_MASS)
        z = M + f * SELECTED
        catches.append(numbers * f * SELECTED / z * (1 - np.exp(-z)) * catch_mass)
        ssb.append((numbers * np.exp(-before * z) * MATURE * mass).sum())
        left = numbers * np.exp(-z)
        numbers = np.array([RECRUITS, left[0], left[1], left[2] + left[3]])
    return np.array(catches), np.array(ssb)


def run(values=None, **options):
    return fishsim.run(fishsim.load_scenario(SMALL, values or {}), **options)


def table(values=None):
    return run(values).set_index("basis")


@settings(max_examples=6)
@given(interim=st.floats(0.05, 0.8), before=st.sampled_from([0, 0.67]), steps=st.sampled_from([1, 12]))
def test_every_row_is_what_a_plain_forecast_gives_at_its_f(interim, before, steps):
    spawning = {"f_before": before, "m_before": before}
    rows = table({"stock.initial.f": interim, "stock.spawning": spawning, "steps_per_year": steps})
    for _, row in rows.iterrows():
        catch, ssb = plain([interim, row["f"], row["f"]], before)
        expected = [catch[1].sum(), catch[1] @ KEPT, catch[1] @ (1 - KEPT), ssb[2], ssb[2] / ssb[1] - 1]
        columns = ["catch", "landings", "discards", "ssb", "ssb_change"]
        assert row[columns].tolist() == pytest.approx(expected, rel=1e-7, abs=1e-7)
        assert row["catch_change"] == pytest.approx(catch[1].sum() / catch[0].sum() - 1, abs=1e-7)


def test_each_row_meets_its_aim():
    own = {"a": {"f": 0.11}, "b": {"multiplier": 1.5}, "c": {"catch": "0.25 t"}, "d": {"ssb": 1234}}
    result = run({"analysis.options": own})
    assert list(result)[:10] == [
        *("case", "basis", "f", "catch", "landings", "discards"),
        *("ssb", "ssb_change", "catch_change", "prob_below_b_lim"),
    ]
    rows = result.set_index("basis")
    fs = {"advice rule": 0.3, "Fmsy": 0.3, "Fmsy lower": 0.2, "Fmsy upper": 0.45, "zero catch": 0}
    fs |= {"status quo F": 0.4, "a": 0.11, "b": 0.6}
    last = plain([0.4])[0].sum()
    catches = {
        f"last year's catch{words}": last * by for words, by in (("", 1), (" -15 %", 0.85), (" +15 %", 1.15))
    }
    left = {"SSB at Blim": 700, "SSB at the trigger": 1000, "d": 1234}
    assert set(rows.index) == {*fs, *catches, "c", *left}
    for column, aims in (("f", fs), ("catch", catches | {"c": 250}), ("ssb", left)):
        assert rows.loc[list(aims), column].to_dict() == pytest.approx(aims, rel=1e-8)
    assert rows["reached"].all()
    assert rows["prob_below_b_lim"].isna().all()
    assert result.warnings == []


def test_an_interim_catch_is_taken_and_sets_the_status_quo():
    rows = table({"management": {"rule": "constant_catch", "catch": 300}})
    f = brentq(lambda f: plain([f])[0].sum() - 300, 0.01, 2)
    assert rows.at["status quo F", "f"] == pytest.approx(f)
    assert rows.at["Fmsy", "catch"] == pytest.approx(plain([f, 0.3])[0][1].sum())


def test_several_interim_years_follow_their_rules_and_later_rules_play_no_part():
    rules = {year: {"rule": "constant_f", "f": f} for year, f in ((2020, 0.1), (2021, 0.7), (2023, 2))}
    result = run({"management": {"by_year": rules}, "years": 6, "analysis.year": 2022})
    later = result.options_by_year.query("basis == 'Fmsy'")
    assert later["year"].tolist() == list(range(2020, 2026))
    assert later["ssb"].tolist() == pytest.approx(plain([0.1, 0.7, 0.3, 0.3, 0.3, 0.3])[1])


@pytest.mark.parametrize("before", [0, 0.67])
def test_below_the_trigger_the_rule_lowers_f_by_the_ssb_that_this_f_leaves(before):
    values = {"stock.spawning": {"f_before": before, "m_before": before}, "analysis.b_trigger": 2000}
    rows = table(values | {"metrics.b_lim": 300})
    for name, target in (("advice rule", 0.3), ("advice rule at Fmsy lower", 0.2)):
        f = brentq(lambda f, target=target: target * plain([0.4, f], before)[1][1] / 2000 - f, 0.01, 1)
        assert rows.at[name, "f"] == pytest.approx(f)
        assert "below the trigger" in rows.at[name, "note"]


def test_the_rule_gives_way_to_blim():
    highest, under_rule = (plain([0.4, f, f])[1][2] for f in (0.0, 0.3))
    between = (highest + under_rule) / 2
    assert table({"metrics.b_lim": between}).at["advice rule", "ssb"] == pytest.approx(between)
    row = table({"metrics.b_lim": 1.01 * highest}).loc["advice rule"]
    assert (row["catch"], row["note"]) == (0, "Even with no catch, SSB is below Blim in 2022.")


def test_what_cannot_be_reached_says_so():
    own = {"much": {"catch": 1e5}, "high": {"ssb": 1e5}, "low": {"ssb": 1}, "hard": {"multiplier": 10}}
    result = run({"analysis.options": own, "fishery.max_f": 2})
    rows = result.set_index("basis").query("not reached")
    assert rows["f"].to_dict() == {"much": 2, "high": 0, "low": 2, "hard": 2}
    assert rows.at["much", "catch"] == pytest.approx(plain([0.4, 2])[0][1].sum())
    assert rows["note"].str.len().min() > 20
    assert "'much', 'high', 'low' and 'hard' cannot be reached" in result.warnings[0]
    assert "much (cannot be reached)" in result._report().html()
    too_much = run({"management": {"rule": "constant_catch", "catch": 1e5}})
    assert "The catch of 2020 cannot be taken" in too_much.warnings[0]


def test_the_table_has_central_values_whatever_is_random():
    random = {
        "stock.initial.sd": 0.3,
        "stock.recruitment": {"model": "resampled", "values": [100, 2200, 400], "noise": {"sd": 0.5}},
        "stock.growth.mass": [0.5 * MASS, 0.7 * MASS, 1.8 * MASS],
        "stock.growth.catch_mass": [CATCH_MASS] * 3,
        "implementation": {"sd": 0.2, "bias": 0.1},
        "replicates": 50,
    }
    columns = ["f", "catch", "landings", "ssb"]
    pd.testing.assert_frame_equal(table(random)[columns], table()[columns], rtol=1e-8)


def test_risk_and_p_star_match_their_closed_forms():
    """One lognormal error scales all starting numbers, and the recruits do not spawn."""
    rows = table(ONE_ERROR | {"analysis.options": {"P*": {"f": 0.3, "chance": 0.2}}, "metrics.b_lim": 1000})
    assert rows.at["P*", "catch"] == pytest.approx(
        plain([0.3])[0].sum() * np.exp(0.3 * norm.ppf(0.2)), rel=0.02
    )

    def left(error, catch):
        f = brentq(lambda f: error * plain([f])[0].sum() - catch, 0, 5)
        return error * plain([f, f])[1][1]

    for name in ("Fmsy lower", "Fmsy", "Fmsy upper"):
        error = brentq(lambda error, name=name: left(error, rows.at[name, "catch"]) - 1000, 0.4, 2)
        assert rows.at[name, "prob_below_b_lim"] == pytest.approx(norm.cdf(np.log(error) / 0.3), abs=0.025)


def test_risk_does_not_depend_on_blocks(monkeypatch):
    values = ONE_ERROR | {"replicates": 300}
    whole = run(values).options_by_year
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 170)
    pd.testing.assert_frame_equal(run(values).options_by_year, whole, check_exact=True)


def test_masses_may_change_by_year():
    masses = [(MASS * by, CATCH_MASS * other) for by, other in ((1.1, 0.9), (0.8, 1.2), (0.7, 1.0))]
    values = {
        f"stock.growth.{name}": {
            "by_year": {2019: MASS, **{2020 + at: pair[index] for at, pair in enumerate(masses)}}
        }
        for index, name in enumerate(("mass", "catch_mass"))
    }
    result = run(values)
    catch, ssb = plain([0.4, 0.3, 0.3], masses=masses)
    years = result.options_by_year.query("basis == 'Fmsy'")
    assert years["ssb"].tolist() == pytest.approx(ssb)
    assert years["catch"].tolist() == pytest.approx(catch.sum(axis=1))
    assert "From year 2021: Mass at age is fixed at 0.16" in result._report().html()


def test_bare_options_assume_reference_points_and_say_so():
    curve = {"model": "beverton_holt", "a": 1200, "b": 300}
    values = {"analysis": {"kind": "catch_options"}, "metrics": {}, "stock.recruitment": curve}
    result = run(values)

    def per_recruit(f):
        z = M + f * SELECTED
        alive = np.exp(-np.cumsum([0, *z[:-1]])) / [1, 1, 1, 1 - np.exp(-z[-1])]
        return alive @ (MATURE * MASS), alive @ (f * SELECTED / z * (1 - np.exp(-z)) * CATCH_MASS * KEPT)

    fs = np.linspace(0, 1, 2001)
    spawn, landed = np.array([per_recruit(f) for f in fs]).T
    recruits = 1200 - 300 / spawn
    found, b_lim = result.metrics.iloc[0], 0.2 * spawn[0] * recruits[0]
    assert [found["b_lim"], found["b_trigger"]] == pytest.approx([b_lim, 1.4 * b_lim])
    safe = (landed * recruits)[spawn * recruits >= 1.4 * b_lim]
    near = fs[: len(safe)][safe >= 0.95 * safe.max()]
    expected = [fs[safe.argmax()], near[0], near[-1]]
    assert found[["f_msy", "f_msy_lower", "f_msy_upper"]].tolist() == pytest.approx(expected, abs=0.003)
    assert "Some reference points are not given" in result.warnings[0]


def test_a_hockey_stick_lends_its_points():
    rule = {"rule": "hockey_stick", "f": 0.25, "b_trigger": 900}
    found = run({"analysis": {"kind": "catch_options"}, "management": rule}).metrics.iloc[0]
    assert (found["f_msy"], found["b_trigger"]) == (0.25, 900)


def test_a_users_cohort_counts_and_a_manager_is_refused():
    class Frail(fishsim.Cohort):
        def natural_mortality(self):
            return 0.5

    class Stubborn(fishsim.Manager):
        pass

    expected = run({"stock.natural_mortality": 0.5})["catch"]
    assert run(cohort=Frail)["catch"].tolist() == pytest.approx(expected.tolist())
    with pytest.raises(fishsim.FishsimError, match="Stubborn cannot decide"):
        run(manager=Stubborn)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"analysis.year": 2019}, "run starts in 2020"),
        ({"analysis.year": 2024}, "Set years: 5"),
        ({"analysis.f_msy_range": [0.4, 0.5]}, "not a range around Fmsy"),
        ({"analysis.options.a": {"f": 30}}, "write 0.3"),
        ({"analysis.options.a": {"f": 0.1, "catch": 3}}, "exactly one of"),
        ({"analysis.options.a": {"catch": 3, "chance": 0.4}}, "Give it with f"),
        ({"analysis.options.a": {"f": 0.3, "chance": 0.4}}, "nothing in the scenario is random"),
        ({"history": {"first_year": 2000, "ssb": [1, 2], "f": [0.1]}}, "same years"),
        ({"stock.growth.mass": {"by_year": {2020: [MASS, MASS]}}}, "one row"),
    ],
)
def test_mistakes_are_named(values, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        run(values)


def test_the_resolved_scenario_repeats_the_run_and_users_text_stays_text(tmp_path):
    name = "=<b>$x$</b>"
    values = ONE_ERROR | {
        "replicates": 20,
        "analysis.options": {name: {"f": 0.1}},
        "cautions": ["<i>Mind</i>"],
    }
    first = run(values | {"history": {"first_year": 2018, "ssb": [900, None], "catch": [300, 310]}})
    folder = first.save(tmp_path / "out")
    again = fishsim.run(folder / "resolved.yaml")
    pd.testing.assert_frame_equal(again.options_by_year, first.options_by_year)
    assert (again.scenario.history, again.warnings[0]) == (first.scenario.history, "<i>Mind</i>")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "&lt;i&gt;Mind" in page
    assert f"'{name}" in (folder / "catch_options.csv").read_text(encoding="utf-8")


def test_sea_bass_comes_out_to_the_tonne(reference_data):
    theirs, ours, result = advice.beside_sea_bass_options(reference_data)
    misses = (ours - theirs).abs()
    assert misses.shape == (12, 16)
    assert misses.filter(like="fbar").max(axis=None) < 1e-5
    assert misses.max(axis=None) < 0.05
    assert result.query("not reached")["basis"].tolist() == ["SSB at the trigger"]
    facts = json.loads((reference_data / "advice/sea_bass_2020/expected.json").read_text(encoding="utf-8"))
    years = result.options_by_year.query("basis == 'Fmsy'").set_index("year")
    for year, names in ((2020, ["biomass", "ssb", "catch"]), (2021, ["biomass", "ssb"])):
        expected = [facts[f"year_{year}"][name] for name in names]
        assert years.loc[year, names].tolist() == pytest.approx(expected, abs=0.01)


def test_p_star_is_agepros(reference_data):
    assert advice.p_star(reference_data).tolist() == pytest.approx(list(advice.P_STAR.values()), rel=0.02)
