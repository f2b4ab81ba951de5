"""Tuning, against closed forms and plain sweeps."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import fishsim
from fishsim.analysis.tuning.search import MOST_TRIALS, Search, Trial
from fishsim.app.single_case import single_case
from fishsim.errors import FishsimError
from fishsim.scenario.tuning import _metric_names

RECRUITS, M, POUND = 1000, 0.2, 0.45359237
STOCK = {
    "years": 3,
    "steps_per_year": 1,
    "stock": {
        "max_age": 2,
        "plus_group": False,
        "natural_mortality": M,
        "growth": {"model": "empirical", "mass": [1, 1]},
        "recruitment": {"model": "constant", "recruits": RECRUITS},
    },
    "management": {"rule": "constant_f", "f": 0.3},
    "tune": {"key": "management.f", "metric": "final_biomass", "target": 1500},
}
"""Two ages of 1 kg, so after the first year the biomass is RECRUITS (1 + exp(-M - F))."""
RISKY = {
    "replicates": 400,
    "implementation": {"sd": 0.3},
    "metrics": {"b_lim": 1500, "periods": {"last": [3, 3]}},
    "tune": {"key": "management.f", "metric": "prob3_last", "target": "5 %", "between": [0.05, 0.9]},
}


def f_leaving(biomass):
    return -math.log(biomass / RECRUITS - 1) - M


def load(*changes):
    return fishsim.load_scenario(STOCK, {key: value for change in changes for key, value in change.items()})


def searched(excess, scans, whole=False):
    search = Search(scans, whole)
    while search.wanted:
        search.record([Trial(value, excess(value)) for value in search.wanted])
    return search


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.floats(0.06, 0.99), st.sampled_from([-1, 1]), st.sampled_from([np.sign, np.expm1, np.cbrt, np.tanh])
)
def test_the_search_ends_just_on_the_safe_side_of_any_crossing(root, sign, shape):
    search = searched(lambda value: sign * shape(8 * (value - root)), [[0, 0.25, 0.5, 0.75, 1]])
    assert 0 <= sign * (root - search.best.value) < 0.005
    assert len(search.trials) <= MOST_TRIALS


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 99))
def test_a_whole_number_is_the_last_that_meets_the_target(last):
    search = searched(lambda value: value**2 - (last + 0.5) ** 2, [[0, 25, 50, 75, 100]], whole=True)
    assert search.best.value == last


def test_each_case_finds_its_own_key_as_the_closed_form_has_it():
    cases = {
        "falls": {},
        "far from the written value": {"management.f": 0.04},
        "rises": {"tune.key": "stock.recruitment.recruits", "tune.between": [3000, 10]},
        "terse": {"tune.key": "stock.natural_mortality"},
        "as written": {"tune": None},
    }
    result = fishsim.run(load({"cases": cases}))
    metrics = result.metrics
    expected = [f_leaving(1500), f_leaving(1500), 1500 / (1 + math.exp(-0.5)), math.log(2) - 0.3, np.nan]
    np.testing.assert_allclose(metrics["tuned_value"], expected, rtol=5e-4)
    assert metrics["final_biomass"][:4].between(1500, 1500.5).all()
    assert metrics["mean_f"][4] == pytest.approx(0.3)
    assert list(metrics["tuning"]) == ["reached"] * 4 + ["not tuned"]
    assert metrics["tuned_value_se"].isna().all()
    assert not result.warnings
    assert "management.f = 0.4931" in repr(result)


def test_the_risk_and_its_error_are_those_of_a_lognormal_f():
    result = fishsim.run(load(RISKY, {"replicates": 4000}))
    row, z = result.metrics.iloc[0], norm.ppf(0.95)
    exact = f_leaving(1500) * math.exp(-0.3 * z)
    error = exact * 0.3 * math.sqrt(0.05 * 0.95 / 4000) / norm.pdf(z)  # That of a sample's quantile.
    assert row["tuned_value"] == pytest.approx(exact, abs=3 * error)
    assert row["tuned_value_se"] == pytest.approx(error, rel=0.35)
    assert 0.048 <= row["prob3_last"] <= 0.05
    assert len(result.tuning) <= 14


def test_trials_and_results_are_those_of_a_plain_sweep_and_of_the_resolved_file(tmp_path):
    cases = {"a": {}, "b": {"tune.key": "implementation.sd", "tune.between": None}, "c": {"tune": None}}
    result = fishsim.run(load(RISKY, {"cases": cases}))
    tried = result.tuning.query("case == 'a'")
    swept = fishsim.run(load(RISKY, {"tune": None, "sweep": {"management.f": list(tried["value"])}})).metrics
    assert list(swept["prob3_last"]) == list(tried["achieved"])
    assert swept["mean_catch"][list(tried["chosen"])].item() == result.metrics["mean_catch"][0]
    result.save(tmp_path / "out", tables_only=True)
    again = fishsim.run(tmp_path / "out/resolved.yaml", workers=2)
    for name, table in pickle.loads(pickle.dumps(result)).tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table)
    alone = fishsim.run(result.scenario.case("b"))
    assert alone.metrics["tuned_value"][0] == result.metrics["tuned_value"][1]


def test_each_point_of_a_sweep_is_tuned_in_the_units_of_the_results():
    changes = {
        "units": {"mass": "lb"},
        "management": {"rule": "constant_catch", "catch": "100 lb"},
        "tune": {"key": "management.catch", "metric": "mean_catch", "between": ["10 lb", "0.3 t"]},
        "sweep": {"tune.target": ["200 lb", 200]},
    }
    result = fishsim.run(load(changes))
    for column in ("tune.target", "tuned_value", "mean_catch"):
        np.testing.assert_allclose(result.metrics[column], [200, 200 / POUND], rtol=1e-3)
    assert "a bare biomass is read in kg: tune.target" in " ".join(result.warnings)


def test_a_whole_key_says_how_far_it_ended_from_the_target():
    changes = {
        "stock.plus_group": True,
        "stock.initial": {"model": "equilibrium", "f": 0},
        "tune.key": "years",
    }
    result = fishsim.run(load(changes, {"tune.target": 3000, "tune.between": [1, 20]}))
    unfished, fished = (RECRUITS / -math.expm1(-z) for z in (M, M + 0.3))
    assert result.metrics["tuned_value"][0] == int(2 * math.log((unfished - fished) / (3000 - fished)))
    assert "ended short of the target" in result.warnings[0]


def test_a_target_that_is_passed_twice_gives_the_lower_value_and_a_warning():
    curve = {"model": "beverton_holt", "a": RECRUITS, "b": 400}
    changes = {"years": 40, "stock.recruitment": curve, "metrics.periods": {"end": [40, 40]}}
    changes |= {"tune.metric": "mean_catch_end", "tune.target": 50, "tune.between": [0, 2]}
    result = fishsim.run(load(changes, {"stock.maturity": {"model": "at_age", "values": [0.2, 1]}}))
    assert result.metrics["tuned_value"][0] < 0.5
    assert "passes its target more than once" in result.warnings[0]


def test_a_target_out_of_reach_is_marked_everywhere():
    cases = {"high": {"tune.between": [0.6, 0.9]}, "low": {"tune.between": [0, 0.2]}}
    cases |= {"by F": {}, "by M": {"tune.key": "stock.natural_mortality"}}
    result = fishsim.run(load({"cases": cases}))
    assert list(result.metrics["tuning"][:2]) == ["never met", "always met"]
    assert list(result.metrics["tuned_value"][:2]) == [0.6, 0.2]
    assert [warning.split(" of ")[0] for warning in result.warnings] == [
        "Tuning failed. No value",
        "Tuning failed. Every value",
    ]
    assert "(never met)" in repr(result)
    report = result._report()
    assert "Tuning failed in “high” and “low”" in report.findings[report.lead - 1]
    assert "“high”" not in report.findings[0]
    assert len(report.figures()["tuning"].axes) == 2


def test_the_first_finding_ranks_the_catches_at_equal_risk():
    result = fishsim.run(load(RISKY, {"cases": {"loose": {}, "tight": {"implementation.sd": 0.1}}}))
    loose, tight = result.metrics["mean_catch_last"]
    first = result._report().findings[0]
    assert first.startswith("Tuned to prob3_last at most 5 %, “tight” catches most")
    assert f"{100 * (1 - loose / tight):.1f}".removesuffix(".0") + " %) less" in first


class Own(fishsim.Rule):
    f: float = 0.5

    def advise(self, seen):
        return fishsim.Advice(f=self.f / 2)


def test_a_users_rule_is_tuned_too():
    values = fishsim.run(load(), rules={"own": Own()}).metrics["tuned_value"]
    assert values[1] == pytest.approx(2 * f_leaving(1500), rel=5e-4)


def test_every_metric_that_may_be_named_is_in_the_table():
    changes = {
        "stock.growth.length_mass": {"a": 1e-5, "b": 3},
        "fishery.retention": {"model": "knife_edge", "age": 2},
        "analysis.lengths_above": [30],
        "history": {"first_year": -1, "ssb": [1500, 1600], "catch": [300, 400]},
    }
    scenario = load(RISKY, changes, {"tune": None, "replicates": 2})
    assert set(_metric_names(scenario._runs[0])) <= set(fishsim.run(scenario).metrics)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tune.metric": "prob3_lst"}, "tune.metric.*Did you mean 'prob3_last'"),
        ({"tune.metric": "mean_length"}, "no metric 'mean_length'"),
        ({"tune.key": "management.ff"}, "tune.key.*Unknown key 'ff'.*Did you mean 'f'"),
        ({"tune.key": "seed"}, "'seed' cannot be tuned"),
        ({"tune.between": None, "management.f": "initial"}, "give between"),
        ({"tune.between": [-1, 1]}, "tune.between.*cannot be set to -1"),
        ({"tune.between": [0.2, "20 %"]}, "only one value"),
        ({"tune.target": 5}, "for 5 % write 0.05"),
        ({"tune.target": "5 kg"}, "tune.target"),
        ({"sweep": {"management.f": [0.1, 0.2]}}, "both swept and tuned"),
        ({"analysis": {"kind": "reference_points"}}, "Only a projection can be tuned"),
        ({"cases": {"quota": {"management": {"rule": "constant_catch", "catch": 9}}}}, "In case 'quota'"),
        ({"replicates": 10**6, "years": 5000, "steps_per_year": 100}, "with the trials of tune"),
    ],
)
def test_a_mistake_is_refused_on_loading(changes, message):
    with pytest.raises(FishsimError, match=f"(?s){message}"):
        load(RISKY, changes)


def test_the_explorer_does_not_tune():
    one, _, notes = single_case(load(), None)
    assert one.tune is None
    assert "Tuning is left out" in notes[0]
