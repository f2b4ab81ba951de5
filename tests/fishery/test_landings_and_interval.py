"""Quotas on landings and advice for several years, against Baranov's equation and the plain model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, fsolve

import fishsim
from tests.fishery.plain_model import (
    CATCH_MASS,
    MAX_F,
    NUMBERS,
    SELECTED,
    START_F,
    M,
    baranov,
    forecast,
    plain,
    ssb,
)
from tests.fishery.small_stock import QUOTA, STICK, at_age, run

KEPT, SURVIVAL = np.array([0.0, 0.5, 0.9, 1.0]), 0.4
DEAD = SELECTED * (1 - SURVIVAL * (1 - KEPT))
GEAR = {"retention": at_age(KEPT), "discard_survival": SURVIVAL}
DISCARDING = {f"fishery.{key}": value for key, value in GEAR.items()}
LANDINGS = {"rule": "constant_catch", "quota_on": "landings"}


def landings(f):
    return baranov(NUMBERS, f, DEAD) @ (SELECTED * KEPT / DEAD)


def first_year(rule, *changes):
    return run(rule, *changes).yearly.iloc[0]


@pytest.mark.parametrize("steps", [1, 12])
def test_one_fleet_lands_its_quota_and_discards_on_top(steps):
    year = first_year(LANDINGS | {"catch": 300}, DISCARDING, {"steps_per_year": steps})
    f = brentq(lambda f: landings(f) - 300, 0, MAX_F)
    assert year[["f", "landings", "catch", "shortfall"]].tolist() == pytest.approx(
        [f, 300, baranov(NUMBERS, f, DEAD).sum(), 0]
    )


def test_without_discards_it_is_a_quota_on_catch():
    assert run(QUOTA | {"quota_on": "landings"}).catch[:-1].tolist() == run(QUOTA).catch[:-1].tolist()


def test_the_shortfall_is_of_landings():
    quota = (landings(MAX_F) + baranov(NUMBERS, MAX_F, DEAD).sum()) / 2
    year = first_year(LANDINGS | {"catch": quota}, DISCARDING)
    assert year[["f", "shortfall"]].tolist() == pytest.approx([MAX_F, quota - landings(MAX_F)])


def test_a_quota_of_fish_that_none_may_keep_is_all_shortfall():
    year = first_year(LANDINGS | {"catch": 50}, {"fishery.retention": {"model": "knife_edge", "mass": 99}})
    assert year[["f", "landings", "shortfall"]].tolist() == pytest.approx([MAX_F, 0, 50])


@pytest.mark.parametrize("start", [{}, {"stock.initial": {"model": "equilibrium", "f": START_F}}])
def test_the_initial_catch_is_the_initial_landings(start):
    assert first_year(LANDINGS | {"catch": "initial"}, DISCARDING, start)["f"] == pytest.approx(START_F)


def test_a_forecast_quota_and_its_limit_are_of_landings():
    rule = {"rule": "constant_f", "f": 0.9, "control": "quota", "quota_on": "landings"}
    assert first_year(rule, DISCARDING)[["f", "catch_target"]].tolist() == pytest.approx([0.9, landings(0.9)])
    limited = run(rule | {"max_change": 0.1}, DISCARDING).yearly["landings"][:3]
    assert limited.tolist() == pytest.approx(landings(START_F) * 1.1 ** np.arange(1, 4))


@pytest.mark.parametrize(("first", "then"), [("catch", "landings"), ("landings", "catch")])
def test_a_limit_compares_like_with_like_when_the_basis_changes(first, then):
    rules = {
        1: LANDINGS | {"catch": 200, "quota_on": first},
        2: LANDINGS | {"catch": 900, "quota_on": then, "max_change": 0.1},
    }
    taken = run({"by_year": rules}, DISCARDING).yearly[then]
    assert taken[1] == pytest.approx(1.1 * taken[0])


def by_fleet(trawl, line):
    z = M + trawl * DEAD + line * SELECTED
    caught = NUMBERS * SELECTED / z * -np.expm1(-z) * CATCH_MASS
    return np.array([trawl * caught @ KEPT, line * caught.sum()])


def fleets(trawl, line):
    return {"fishery.fleets": {"trawl": {"share": 0.7} | GEAR | trawl, "line": {"share": 0.3} | line}}


def test_fleets_land_one_quota_together():
    year = first_year(LANDINGS | {"catch": 300}, fleets({}, {}))
    f = brentq(lambda f: by_fleet(0.7 * f, 0.3 * f).sum() - 300, 0, MAX_F)
    assert year[["f", "landings"]].tolist() == pytest.approx([f, 300])
    year = first_year(LANDINGS | {"catch": 5000}, fleets({}, {}))
    assert year["shortfall"] == pytest.approx(5000 - by_fleet(0.7 * MAX_F, 0.3 * MAX_F).sum())


def test_fleets_land_their_own_shares():
    own = fleets({"quota_share": 0.4}, {"quota_share": 0.6})
    year = first_year(LANDINGS | {"catch": 300}, own)
    f = fsolve(lambda f: by_fleet(*f) - [120, 180], [0.1, 0.1], xtol=1e-12)
    assert year[["f", "landings"]].tolist() == pytest.approx([f.sum(), 300])
    year = first_year(LANDINGS | {"catch": 9000}, own)
    assert year["shortfall"] == pytest.approx(9000 - by_fleet(MAX_F, MAX_F).sum())


@settings(max_examples=15, deadline=None)
@given(
    st.integers(1, 4),
    st.sampled_from([(STICK, None), (QUOTA, None), (QUOTA, 0.15), (STICK, 0.15)]),
    st.integers(0, 1),
)
def test_advice_holds_for_its_interval(interval, control, delay):
    (rule, change), given = control, []

    def advise(views, last):
        f = 0.6 * min(1, ssb(views[-1]) / 1500)
        if (len(views) - 1) % interval == 0:
            given.append(("catch", forecast(views[-1], f)) if change or rule is QUOTA else ("f", f))
        elif change:
            return "catch", last
        return given[-1]

    yearly = run(rule | {"interval": interval, "max_change": change}, {"observation.delay": delay}).yearly
    expected = plain(advise, delay=delay, change=change)
    assert yearly[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(expected, rel=1e-6)


def test_a_new_rule_ends_the_interval_and_counts_its_own():
    def schedule(first, interval):
        return {"rule": "catch_schedule", "catch": list(range(first, first + 10)), "interval": interval}

    catch = run({"by_year": {1: schedule(100, 3), 5: schedule(200, 4)}}).catch[:-1]
    assert catch.tolist() == pytest.approx([100, 100, 100, 103, 200, 200, 200, 200, 204, 204])


def test_each_year_of_an_interval_misses_the_same_quota_afresh():
    rule = {"rule": "harvest_rate", "rate": 0.1, "interval": 3}
    yearly = run(rule, {"implementation": {"sd": 0, "known": [1.2, 0.9, 1.1]}}).yearly
    assert yearly["catch"][:3].tolist() == pytest.approx(
        0.1 * yearly["biomass"][0] * np.array([1.2, 0.9, 1.1])
    )


def test_a_managers_own_cut_is_made_once_in_each_year_of_an_interval():
    class Cutting(fishsim.Manager):
        def advise(self):
            return fishsim.Advice(catch=0.9 * super().advise().catch)

    catch = run({"rule": "constant_catch", "catch": 100, "interval": 3}, manager=Cutting).catch
    assert catch[:4].tolist() == pytest.approx([90] * 4)


def test_the_advice_that_stood_after_a_failed_fit_holds_for_the_interval():
    class Failing(fishsim.Estimator):
        def estimate(self, data, last):
            return fishsim.Estimate(ssb=np.array([1000.0 + data.years[-1]]), failed=data.years[-1] in (3, 6))

    observation = {"survey": {"sd": 0}, "catch": {"sd": 0}, "assessment": Failing()}
    catch = run({"rule": "harvest_rate", "rate": 0.1, "interval": 2}, {"observation": observation}).catch
    assert catch[:8].tolist() == pytest.approx([100.1] * 4 + [100.5] * 2 + [100.7] * 2)
