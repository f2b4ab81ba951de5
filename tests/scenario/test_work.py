"""The limit on work holds for every kind of analysis, on loading."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.app.single_case import check_size, single_case
from fishsim.errors import FishsimError

LIMIT = "FISHSIM_WORK_LIMIT"
GROUPS = {"stock.growth.groups": {"cv": 0.1, "count": 25}}
PULSES = {"stock.recruitment.months": dict.fromkeys(range(1, 11), 0.1)}
SLOTS = {"lower": {"from": 40, "to": 50, "count": 100}, "upper": {"from": 51, "to": 80, "count": 100}}


def load(name, changes, case=None):
    scenario = fishsim.load_scenario(name)
    case = case or next(iter(scenario.cases), None)
    return (scenario.case(case) if case else scenario).with_values(changes)


def swept(key, count):
    return {"sweep": {key: {"from": 0.2, "to": 0.3, "count": count}}}


@pytest.mark.parametrize(
    ("name", "case", "changes", "named"),
    [
        (
            "cod_reference_points",
            None,
            {"replicates": 10**6, "analysis.f": {"from": 0, "to": 1, "count": 1000}},
            "2 scans .* × 1,000 values of F .* × 1,000,000 replicates × 100 years .* × 15 ages × 12 steps",
        ),
        ("cod_reference_points", None, {"replicates": 10**6, "analysis.burn_in": 2500}, "2,550 years"),
        (
            "cod_reference_points",
            None,
            {"replicates": 10**6} | swept("stock.natural_mortality", 20),
            r"20 runs \(cases and sweep\) × 2 scans",
        ),
        (
            "cod_reference_points",
            "varying, density-dependent",
            {"analysis.stochastic": False, "stock.max_age": 300}
            | GROUPS
            | PULSES
            | swept("stock.natural_mortality", 20),
            "the equilibria: 20 runs .* × 250 kinds of fish",
        ),
        ("cod_closed_loop", None, {"replicates": 10**6, "years": 100}, "fits of the assessment"),
        (
            "cod_closed_loop",
            None,
            {"replicates": 50_000, "analysis": {"kind": "reference_points"}},
            "fits of the assessment: 2 scans",
        ),
        (
            "cod_closed_loop",
            None,
            {"replicates": 400_000, "tune": {"key": "management.f", "metric": "prob1", "target": 0.05}},
            r"fits of the assessment: 23 times \(with the trials of tune\)",
        ),
        ("cod_closed_loop", "rfb", {"replicates": 10**6, "years": 100} | GROUPS, "simulating with lengths"),
        (
            "cod_catch_options",
            None,
            {
                "replicates": 10**6,
                "years": 1000,
                "analysis.options": {f"{f}": {"f": f / 100} for f in range(188)},
            },
            "200 rows",
        ),
        (
            "cod_strategies",
            None,
            {"replicates": 1, "years": 5000, "stock.max_age": 300, "sweep": {"seed": list(range(30))}}
            | GROUPS,
            "running the models: 30 runs",
        ),
    ],
)
def test_days_of_work_are_refused_with_their_factors(name, case, changes, named):
    with pytest.raises(FishsimError, match=f"limit is 1e\\+13.*{named}.*{LIMIT}"):
        load(name, changes, case)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (
            "cod_reference_points",
            {"replicates": 10**6, "analysis.burn_in": 2500, "analysis.stochastic": False},
        ),
        (
            "cod_reference_points",
            {
                "replicates": 10**6,
                "stock.recruitment.noise": None,
                "implementation": None,
                "analysis.burn_in": 2500,
            },
        ),
        ("cod_yield_per_recruit", {"replicates": 10**6, "years": 5000, "steps_per_year": 366}),
        (
            "cod_strategies",
            {"replicates": 1, "years": 5000, "stock.max_age": 300}
            | GROUPS
            | swept("stock.natural_mortality", 30),
        ),
    ],
)
def test_what_is_not_run_or_is_shared_does_not_count(name, changes):
    assert load(name, changes).replicates == changes["replicates"]


@pytest.mark.parametrize(
    ("name", "case", "changes", "named"),
    [
        (
            "cod_yield_per_recruit",
            None,
            {"analysis.f.count": 1000},
            "the yield surface: 20 runs .* × 1,000 values of F",
        ),
        (
            "slot_limit",
            "20 to 28 in protected",
            {"analysis.slot": SLOTS},
            "the scan of slots: 20 runs .* × 10,000 slots",
        ),
    ],
)
def test_scans_per_recruit_count_under_a_lower_limit(name, case, changes, named, monkeypatch):
    monkeypatch.setenv(LIMIT, "5e9")
    one = load(name, changes, case)
    with pytest.raises(FishsimError, match=named):
        one.with_values(swept("stock.natural_mortality", 20))


@settings(max_examples=5, deadline=None)
@given(st.integers(10**5, 10**6), st.integers(4, 1000))
def test_a_scan_counts_every_f_replicate_year_age_and_step(replicates, count):
    changes = {
        "management": {"rule": "constant_f", "f": 0.2},
        "analysis.f": {"from": 0, "to": 1, "count": count},
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(LIMIT, "1e9")
        with pytest.raises(FishsimError) as refusal:
            load("cod_reference_points", changes | {"replicates": replicates})
    work = float(re.search(r"has (\S+) cohort-steps", str(refusal.value))[1])
    assert work == pytest.approx(count * replicates * 100 * 15 * 12, rel=0.06)


def test_the_number_in_the_error_lifts_the_limit(monkeypatch):
    changes = {"replicates": 10**6, "analysis.burn_in": 2500}
    with pytest.raises(FishsimError) as refusal:
        fishsim.run(load("cod_reference_points", {"analysis.burn_in": 2500}), replicates=10**6)
    monkeypatch.setenv(LIMIT, re.search(rf"{LIMIT} to (\S+)\.$", str(refusal.value))[1])
    assert load("cod_reference_points", changes).replicates == 10**6


@pytest.mark.parametrize("value", ["lots", "0", "nan"])
def test_a_limit_that_is_no_number_is_refused(value, monkeypatch):
    monkeypatch.setenv(LIMIT, value)
    with pytest.raises(FishsimError, match=f"{LIMIT} is '{value}'"):
        fishsim.load_scenario("cod_strategies")


def test_the_explorer_counts_fits_too():
    assert single_case(load("cod_closed_loop", {}), None)[0].replicates == 200
    one, _, notes = single_case(load("cod_closed_loop", {"replicates": 10_000}), None)
    assert 200 < one.replicates < 3000
    assert "of the scenario's 10,000 replicates" in notes[0]
    with pytest.raises(FishsimError, match="too large"):
        check_size(one.with_values({"years": 100}))
