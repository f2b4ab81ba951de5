"""Recruits of age 0 that come from the same year's SSB."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import fishsim
from fishsim.report.assumed.assumptions import assumptions
from fishsim.simulation.batch import Batch

MASS, SELECTED = np.array([0.02, 0.1, 0.2, 0.3]), np.array([0.4, 0.7, 1.0, 1.0])
M, BEFORE, A, B = 0.4, 0.67, 5000.0, 300.0
NUMBERS = [3000.0, 2500.0, 900.0, 800.0]
SHARES = {"f_before": BEFORE, "m_before": BEFORE}
GROWING = {
    "stock.growth": {"model": "reference", "reference_growth": 0.1, "catabolism": 0.8, "t0": -0.5},
    "stock.growth.groups": {"count": 3, "cv": 0.1},
    "stock.growth.effects": {"density": {"slope": -1e-5, "baseline": 1000, "from_age": 1}},
    "stock.maturity": {"model": "logistic", "age": 2, "width": 1},
    "stock.spawning": {"time": BEFORE},
    "stock.initial": {"model": "equilibrium", "f": 0.3},
}


def herring(*changes):
    stock = {
        "recruit_age": 0,
        "max_age": 3,
        "natural_mortality": M,
        "maturity": {"model": "at_age", "values": [0, 0.3, 1, 1]},
        "spawning": SHARES,
        "growth": {"model": "empirical", "mass": MASS},
        "recruitment": {"model": "beverton_holt", "a": A, "b": B, "lag": 0},
        "initial": {"model": "numbers", "numbers": NUMBERS, "f": 0.3, "past_ssb": [1.0]},
    }
    scenario = {
        "years": 4,
        "stock": stock,
        "fishery": {"selectivity": {"model": "at_age", "values": SELECTED}},
    }
    return fishsim.load_scenario(scenario, {key: value for one in changes for key, value in one.items()})


def plainly(quotas, mature, before):
    """Yield each year's recruits, SSB, F and biomass."""
    numbers = np.array(NUMBERS)
    for year, quota in enumerate(quotas):

        def ssb_and_catch(f, year=year, numbers=numbers):
            z = M + f * SELECTED
            for _ in range(100):
                ssb = numbers @ (MASS * mature * np.exp(-before * z))
                numbers[0] = A * ssb / (B + ssb) if year else NUMBERS[0]
            return ssb, numbers @ (MASS * f * SELECTED / z * -np.expm1(-z))

        f = brentq(lambda f, quota=quota: ssb_and_catch(f)[1] - quota, 0, 3, xtol=1e-13)
        ssb = ssb_and_catch(f)[0]
        yield numbers[0], ssb, f, numbers @ MASS
        alive = numbers * np.exp(-M - f * SELECTED)
        numbers = np.array([0, alive[0], alive[1], alive[2] + alive[3]])


@settings(max_examples=15)
@given(
    st.lists(st.floats(1, 200), min_size=4, max_size=4),
    st.sampled_from([0, 1e-4, 0.3]),
    st.sampled_from([None, SHARES, {"time": BEFORE}]),
    st.sampled_from([{}, {"a": {"share": 0.5, "quota_share": 0.2}, "b": {"share": 0.5, "quota_share": 0.8}}]),
)
def test_a_fishery_on_quota_follows_a_plain_model(quotas, young, spawning, fleets):
    mature = [young, 0.3, 1, 1]
    changes = {"stock.maturity.values": mature, "stock.spawning": spawning, "fishery.fleets": fleets}
    yearly = fishsim.run(herring(changes, {"management": {"rule": "catch_schedule", "catch": quotas}})).yearly
    expected = np.array(list(plainly(quotas, mature, BEFORE if spawning else 0)))
    assert yearly[["recruits", "ssb", "f", "biomass"]][:4].to_numpy() == pytest.approx(expected, rel=1e-6)
    assert yearly.catch[:4].tolist() == pytest.approx(quotas, rel=1e-7)
    assert yearly.recruits[4] == pytest.approx(A * yearly.ssb[4] / (B + yearly.ssb[4]))


def test_the_managers_quota_gives_the_f_that_it_aims_at():
    aims = [0.1, 0.9, 0.05, 0.6]
    changes = {"management": {"rule": "f_schedule", "f": aims, "control": "quota"}}
    yearly = fishsim.run(herring(changes, {"stock.recruitment.noise": {"sd": 0.5}})).yearly
    assert yearly.f[:4].tolist() == pytest.approx(aims, rel=1e-7)


def test_noise_multiplies_the_curve_as_it_does_with_a_lag():
    noisy = {"stock.recruitment.noise": {"sd": 0.5}, "management": {"rule": "constant_catch", "catch": 90}}
    yearly = fishsim.run(herring(noisy)).yearly[1:]
    flat = {"model": "constant", "recruits": 1, "noise": {"sd": 0.5}}
    noise = fishsim.run(herring({"stock.recruitment": flat})).yearly.recruits[1:]
    assert yearly.recruits.tolist() == pytest.approx((noise * A * yearly.ssb / (B + yearly.ssb)).tolist())


@pytest.mark.parametrize("curve", [{"model": "ricker"}, {"model": "beverton_holt"}])
def test_an_equilibrium_keeps_itself(curve):
    recruitment = {"stock.recruitment": curve | {"steepness": 0.8, "r0": 4000, "lag": 0}}
    quota = {"management": {"rule": "constant_catch", "catch": "initial"}}
    yearly = fishsim.run(herring(GROWING, recruitment, quota)).yearly
    assert yearly.recruits[0] > 1000
    assert yearly.recruits.tolist() == pytest.approx([yearly.recruits[0]] * 5, rel=1e-7)
    assert yearly.f[:4].tolist() == pytest.approx([0.3] * 4, rel=1e-7)


def test_recruits_follow_ssb_from_the_first_year_in_every_table():
    changes = {"management": {"rule": "constant_f", "f": 0.9}, "analysis.tables": ["monthly", "at_age"]}
    found = fishsim.run(herring(GROWING, changes, {"environment.reference_growth": [0.3, 0, 0.2, 0.1]}))
    yearly, at_age = found.yearly, found.at_age
    assert yearly.recruits.tolist() == pytest.approx((A * yearly.ssb / (B + yearly.ssb)).tolist())
    assert at_age.numbers[at_age.age == 0].tolist() == pytest.approx(yearly.recruits.tolist())
    assert found.monthly.biomass[::12].tolist() == pytest.approx(yearly.biomass.tolist())


def test_a_replicate_does_not_depend_on_its_block():
    noisy = {"replicates": 6, "years": 3, "stock.recruitment.noise": {"sd": 0.8}}
    batch = Batch.of([herring(GROWING, noisy, {"management": {"rule": "constant_catch", "catch": 150}})])
    models = [fishsim.StockModel(batch), fishsim.StockModel(batch.part([0], range(4, 5)))]
    for model in models:
        while model.running:
            model._advance(may_leap=True)
    assert models[0].biomass[4] == models[1].biomass[0]


def test_a_step_that_kills_spawners_is_flagged():
    class Culled(fishsim.Cohort):
        def step(self):
            super().step()
            self.numbers = 0.99 * self.numbers

    found = fishsim.run(herring({"stock.spawning": {"time": BEFORE}}), cohort=Culled)
    assert "With lag 0" in "".join(found.warnings)


def test_the_default_lag_is_still_one():
    assert "SSB of the same year" in dict(assumptions(herring()._runs))["Recruitment"]
    yearly = fishsim.run(herring({"stock.recruitment.lag": None})).yearly
    assert yearly.recruits[1] == pytest.approx(A * yearly.ssb[0] / (B + yearly.ssb[0]))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stock.recruit_age": 1, "stock.max_age": 4}, "Recruits of age 1"),
        ({"stock.maturity": None}, "100 % of the recruits"),
        ({"stock.maturity": {"by_year": {1: {"model": "knife_edge", "age": 2}, 3: None}}}, "100 % of the"),
        (GROWING | {"stock.maturity": {"model": "knife_edge", "age": 0.5}}, "spawn themselves"),
        (GROWING | {"stock.growth.effects.density.from_age": 0}, "from_age: 1"),
    ],
)
def test_circles_are_refused(changes, cause):
    with pytest.raises(fishsim.FishsimError, match=f"(?s)recruitment.lag.*{cause}"):
        herring(changes)
