"""Strategies through the public interface, against closed forms and a plain yearly model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import fishsim
from tests.fishery.plain_model import (
    CATCH_MASS,
    MASS,
    MATURE,
    NUMBERS,
    SELECTED,
    START_F,
    YEARS,
    M,
    baranov,
    forecast,
    plain,
    ssb,
)
from tests.fishery.small_stock import (
    AWARE,
    GROWING,
    GROWTH_BY_YEAR,
    MEAN_G,
    NOISY,
    QUOTA,
    STICK,
    K,
    at_age,
    by_replicate,
    run,
)
from tests.stocks import cod


def assert_same(result, expected):
    assert result.yearly[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(expected, rel=1e-7)


def stick(views, f=0.6, trigger=1500):
    return f * min(1, ssb(views[-1]) / trigger)


def stick_quota(views, last):
    return "catch", forecast(views[-1], stick(views))


def two_over_three(views, last):
    index = [view @ MASS for view in [views[0]] * 4 + views]
    return "catch", last * np.mean(index[-2:]) / np.mean(index[-5:-2])


def one_over_two(views, last):
    index = [view @ MASS for view in [views[0]] * 2 + views]
    return "catch", 0.95 * last * (index[-1] / np.mean(index[-3:-1])) ** 0.5


F_BY_YEAR = [0.1, 0.9, 0.0, 0.4, 0.4, 0.2, 1.5, 0.3, 0.3, 0.6]
CATCH_BY_YEAR = [100, 500, 0, 9000, 50, 50, 80, 120, 200, 300]
RULES = {
    "constant F": ({"rule": "constant_f", "f": 0.45}, lambda views, last: ("f", 0.45)),
    "initial F": ({"rule": "constant_f", "f": "initial"}, lambda views, last: ("f", START_F)),
    "constant F by quota": (
        {"rule": "constant_f", "f": 0.45, "control": "quota"},
        lambda views, last: ("catch", forecast(views[-1], 0.45)),
    ),
    "F schedule": ({"rule": "f_schedule", "f": F_BY_YEAR}, lambda views, _: ("f", F_BY_YEAR[len(views) - 1])),
    "constant catch": ({"rule": "constant_catch", "catch": 350}, lambda views, last: ("catch", 350)),
    "initial catch": ({"rule": "constant_catch", "catch": "initial"}, lambda views, last: ("catch", last)),
    "catch schedule": (
        {"rule": "catch_schedule", "catch": CATCH_BY_YEAR},
        lambda views, last: ("catch", CATCH_BY_YEAR[len(views) - 1]),
    ),
    "harvest rate": (
        {"rule": "harvest_rate", "rate": 0.2},
        lambda views, _: ("catch", 0.2 * views[-1] @ MASS),
    ),
    "harvest rate of SSB": (
        {"rule": "harvest_rate", "rate": 0.3, "of": "ssb"},
        lambda views, last: ("catch", 0.3 * ssb(views[-1])),
    ),
    "hockey stick": (STICK, lambda views, last: ("f", stick(views))),
    "hockey stick by quota": (QUOTA, stick_quota),
    "hockey stick with closure": (
        STICK | {"b_close": 1000},
        lambda views, last: ("f", stick(views) * (ssb(views[-1]) >= 1000)),
    ),
    "index": ({"rule": "index"}, two_over_three),
    "damped index": (
        {"rule": "index", "recent": 1, "earlier": 2, "gain": 0.5, "multiplier": 0.95},
        one_over_two,
    ),
}
each_rule = pytest.mark.parametrize(("rule", "advise"), RULES.values(), ids=RULES)


@each_rule
def test_a_rule_matches_the_plain_model(rule, advise):
    assert_same(run(rule), plain(advise))


@each_rule
def test_a_rule_matches_it_with_late_and_biased_views_and_overfishing(rule, advise):
    errors = {
        "observation": {"delay": 2, "biomass": {"sd": 0, "bias": 0.2}},
        "implementation": {"sd": 0, "bias": 0.1},
    }
    assert_same(run(rule, errors), plain(advise, delay=2, seen=1.2, taken=1.1))


@given(st.floats(0.01, 0.6), st.sampled_from([0, 900, 1300]), st.sampled_from([0, 1000]), st.integers(0, 2))
def test_a_quota_changes_within_its_limit_unless_the_stock_is_low_or_closed(change, above, close, delay):
    def advise(views, last):
        return "catch", forecast(views[-1], stick(views) * (ssb(views[-1]) >= close))

    rule = STICK | {"b_close": close, "max_change": change, "max_change_above": above}
    assert_same(
        run(rule, {"observation.delay": delay}), plain(advise, change=change, above=above, delay=delay)
    )


def test_one_observation_error_applies_to_both_the_ssb_and_the_forecast():
    error = {"observation.biomass": {"sd": 0.3}}
    shares = run({"rule": "harvest_rate", "rate": 0.1}, error).yearly
    seen = (shares["catch_target"] / (0.1 * shares["biomass"])).to_numpy()[:-1]
    assert np.log(seen).std() > 0.1
    assert_same(run(QUOTA, error), plain(stick_quota, seen=seen))


@pytest.mark.parametrize("key", ["observation.biomass", "implementation"])
def test_errors_have_the_stated_size_and_persistence(key):
    noise = {key: {"sd": 0.25, "rho": 0.6}, "replicates": 2000}
    result = run({"rule": "harvest_rate", "rate": 0.05}, noise)
    errors = np.log(by_replicate(result, "catch") / (0.05 * by_replicate(result, "biomass")))[:-1]
    assert errors.mean() == pytest.approx(0, abs=0.015)
    assert errors.std() == pytest.approx(0.25, abs=0.01)
    assert np.corrcoef(errors[1:].ravel(), errors[:-1].ravel())[0, 1] == pytest.approx(0.6, abs=0.03)


def test_a_size_limit_spares_the_released_fish_that_survive():
    kept, survival = np.array([0.0, 0.3, 1.0, 1.0]), 0.7
    dying = SELECTED * (kept + (1 - kept) * (1 - survival))
    gear = {"fishery.retention": at_age(kept), "fishery.discard_survival": survival}
    result = run({"rule": "constant_f", "f": 0.5}, gear)
    assert_same(result, plain(lambda views, last: ("f", 0.5), selected=dying))
    landings = baranov(NUMBERS, 0.5, dying) @ (SELECTED * kept / dying)
    first = result.yearly.iloc[0]
    assert (first["landings"], first["discards"]) == pytest.approx((landings, first["catch"] - landings))


def test_a_size_limit_that_all_released_fish_survive_is_a_knife_edge_gear():
    rule, edge = (
        {"years": 3, "management": {"rule": "constant_f", "f": 0.5}},
        {"model": "knife_edge", "mass": 2},
    )
    limit = fishsim.run(
        cod(rule, {"fishery.retention": edge, "fishery.discard_survival": 1, "stock.initial.f": 0})
    )
    gear = fishsim.run(cod(rule, {"fishery.selectivity": edge, "stock.initial.f": 0}))
    assert limit.yearly["landings"][:-1].tolist() == pytest.approx(gear.yearly["catch"][:-1].tolist())
    assert limit.yearly["discards"].max() == 0


def test_a_closed_season_packs_the_years_f_into_the_open_months():
    result = run({"rule": "constant_f", "f": 0.5}, {"fishery.open_months": [7, 8, 9]})
    rate = 0.5 * SELECTED * 4
    caught = NUMBERS * np.exp(-M / 2) * rate / (rate + M) * (1 - np.exp(-(rate + M) / 4))
    assert result.yearly["catch"][0] == pytest.approx(caught @ CATCH_MASS)
    assert result.yearly["ssb"].to_numpy()[:-1] == pytest.approx(plain(lambda views, last: ("f", 0.5))[:, 0])


def test_fleets_share_f_and_each_takes_its_own_ages():
    young, old = np.array([0.5, 1.0, 0.3, 0.0]), np.array([0.0, 0.2, 1.0, 1.0])
    fleets = {
        "inshore": {"share": 0.3, "selectivity": at_age(young)},
        "trawl": {"share": 0.7, "selectivity": at_age(old)},
    }
    both = 0.3 * young + 0.7 * old
    result = run({"rule": "constant_f", "f": 0.5}, {"fishery.fleets": fleets})
    assert_same(result, plain(lambda views, last: ("f", 0.5), selected=both))
    catch = baranov(NUMBERS, 0.5, both)
    assert result.yearly["fleet_inshore_catch"][0] == pytest.approx(catch @ (0.3 * young / both))
    assert result.yearly["fleet_trawl_catch"][0] == pytest.approx(catch @ (0.7 * old / both))


def growing_catch(numbers, masses, f, growth):
    limit = (growth + K) / K

    def rate(t):
        mass = (limit + (np.cbrt(masses) - limit) * np.exp(-K * t / 3)) ** 3
        return f * SELECTED * np.exp(-(M + f * SELECTED) * t) * mass @ numbers

    return quad(rate, 0, 1)[0]


def states(result):
    return (
        result.at_age.pivot(index="year", columns="age", values=name).to_numpy()
        for name in ("numbers", "mass")
    )


def test_an_ordinary_quota_assumes_three_years_mean_masses_and_mean_growth():
    result = run({"rule": "constant_f", "f": 0.4, "control": "quota"}, GROWING)
    numbers, masses = states(result)
    quotas = [
        growing_catch(numbers[year], masses[max(year - 2, 0) : year + 1].mean(axis=0), 0.4, MEAN_G)
        for year in range(YEARS)
    ]
    assert result.yearly["catch_target"][:-1].tolist() == pytest.approx(quotas, rel=5e-4)
    assert result.yearly["f"][0] > 0.45  # A poor year needs more effort for the same tonnes.


@pytest.mark.parametrize(("response", "delay"), [(0, 0), (2, 0), (2, 1)])
def test_the_growth_aware_quota_follows_the_latest_masses_and_growth_seen(response, delay):
    result = run(AWARE | {"response": response}, GROWING, {"observation.delay": delay})
    numbers, masses = states(result)
    quotas = []
    for year in range(YEARS):
        seen = max(year - delay, 0)
        departure = 0.6 * ([MEAN_G, *GROWTH_BY_YEAR][seen] - MEAN_G)
        f = 0.4 * min(1, numbers[seen] @ (masses[seen] * MATURE) / 1500) * (1 + response * departure)
        quotas.append(growing_catch(numbers[seen], masses[seen], f, MEAN_G + departure))
    assert result.yearly["catch_target"][:-1].tolist() == pytest.approx(quotas, rel=5e-4)


BY_MASS = {"fishery.selectivity": {"model": "logistic", "mass": 1.0, "width": 0.5}}
SPAWNING = {
    "on 1 January": {},
    "in mid-year": {"stock.spawning": {"time": 0.5}},
    "after a share of F": {"stock.spawning": {"f_before": 0.5, "m_before": 0.5}} | BY_MASS,
}


@pytest.mark.parametrize("spawning", SPAWNING.values(), ids=SPAWNING)
@pytest.mark.parametrize("rule", [QUOTA, AWARE, {"rule": "harvest_rate", "rate": 0.2, "of": "ssb"}])
def test_the_manager_sees_nothing_of_the_coming_years_growth(rule, spawning):
    good, bad = (
        run(
            rule,
            GROWING,
            spawning,
            {"years": 3, "stock.plus_group": True, "environment.reference_growth": [0.3, growth, 0.3]},
        ).yearly
        for growth in (0.9, 0.0)
    )
    assert good["catch_target"][1] == bad["catch_target"][1]
    assert good["catch_target"][2] > 1.1 * bad["catch_target"][2]


@pytest.mark.parametrize("rule", [STICK, QUOTA | {"max_change": 0.2}, AWARE, {"rule": "index"}])
@pytest.mark.parametrize(("size", "tolerance"), [(0, 0), (1e-5, 1e-3)])
def test_vanishing_errors_give_the_run_with_perfect_knowledge(rule, size, tolerance):
    random = {"environment.reference_growth": {"model": "ar1", "mean": MEAN_G, "sd": 0.1}, "replicates": 8}
    errors = {
        "observation": {"biomass": {"sd": size, "rho": 0.5}, "reference_growth_sd": size},
        "implementation": {"sd": size, "bias_correction": True},
    }
    perfect, nearly = (run(rule, GROWING, NOISY, random, extra).replicates for extra in ({}, errors))
    for name in ("ssb", "catch", "f", "recruits"):
        np.testing.assert_allclose(nearly[name], perfect[name], rtol=tolerance)
    assert nearly["catch"].equals(perfect["catch"]) == (size == 0)


class Escapement(fishsim.Rule):
    keep: float = 900.0

    def advise(self, seen):
        return fishsim.Advice(catch=np.maximum(seen.ssb - self.keep, 0.0) / 2)


class OwnStick(fishsim.Rule):
    def advise(self, seen):
        return fishsim.Advice(catch=seen.catch_at(0.6 * np.minimum(seen.ssb / 1500, 1)))


def test_a_users_rule_matches_the_plain_model_with_its_change_limit():
    yearly = run(STICK, rules={"mine": Escapement(keep=700, max_change=0.3)}).yearly
    expected = plain(lambda views, last: ("catch", max(ssb(views[-1]) - 700, 0) / 2), change=0.3)
    assert yearly.query("case == 'mine'")[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(
        expected, rel=1e-7
    )


def test_a_users_rule_meets_the_same_draws_as_the_others():
    errors = {"observation.biomass": {"sd": 0.2}, "implementation": {"sd": 0.1}}
    table = run(QUOTA, NOISY, errors, rules={"mine": OwnStick()}).replicates
    theirs, mine = (rows[["ssb", "catch"]].to_numpy() for _, rows in table.groupby("case"))
    np.testing.assert_allclose(mine, theirs, rtol=1e-9)


@pytest.mark.parametrize(
    ("advice", "message"),
    [
        (lambda seen: 0.3, "returned float"),
        (lambda seen: fishsim.Advice(f=-seen.ssb), "negative or undefined"),
        (lambda seen: fishsim.Advice(catch=np.nan), "negative or undefined"),
        (lambda seen: fishsim.Advice(catch=np.ones(7)), "shape"),
        (lambda seen: fishsim.Advice(f=0.1, catch=1), "exactly one"),
    ],
)
def test_bad_advice_from_a_users_rule_is_named(advice, message):
    class Faulty(fishsim.Rule):
        def advise(self, seen):
            return advice(seen)

    with pytest.raises(fishsim.FishsimError, match=message):
        run(STICK, rules={"mine": Faulty()})
