"""Fleets and spawners that have masses of their own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.report.assumed.assumptions import assumptions
from tests.stocks import cod

MASS, M, MATURE = np.array([0.2, 0.7, 1.5]), 0.3, np.array([0.0, 0.5, 1.0])
SELECTED = {"trawl": np.array([0.0, 0.6, 1.0]), "nets": np.array([0.0, 1.0, 0.3])}
SHARES = {"trawl": 0.7, "nets": 0.3}
FACTORS = st.lists(st.just(0.0) | st.floats(0.1, 3), min_size=3, max_size=3)


def small(trawl, nets, spawners=1.0, **changes):
    fleets = {
        name: {"share": SHARES[name], "selectivity": {"model": "at_age", "values": values}}
        for name, values in SELECTED.items()
    }
    fleets["trawl"]["catch_mass_factor"] = trawl
    stock = {
        "max_age": 3,
        "plus_group": False,
        "natural_mortality": M,
        "maturity": {"model": "at_age", "values": MATURE},
        "spawning": {"mass_factor": spawners},
        "growth": {"model": "empirical", "mass": MASS},
        "initial": {"model": "equilibrium", "f": 0.4},
    }
    fishery = {"fleets": fleets, "catch_mass_factor": nets}
    return fishsim.load_scenario({"years": 2, "stock": stock, "fishery": fishery}, changes)


def baranov(f, **factors):
    """Return the equilibrium's numbers, and each fleet's catch."""
    fishing = {name: f * SHARES[name] * SELECTED[name] for name in SHARES}
    z = M + sum(fishing.values())
    numbers = 1000 * np.exp(z - np.cumsum(z))
    dead = numbers * -np.expm1(-z)
    return numbers, {name: (dead * fishing[name] / z * MASS * factors[name]).sum() for name in SHARES}


@given(FACTORS, FACTORS, FACTORS, st.sampled_from([1, 12]))
def test_catch_and_ssb_follow_baranov(trawl, nets, spawners, steps):
    numbers, catch = baranov(0.4, trawl=trawl, nets=nets)
    year = fishsim.run(small(trawl, nets, spawners, steps_per_year=steps)).yearly.iloc[1]
    assert [year.fleet_trawl_catch, year.fleet_nets_catch] == pytest.approx(list(catch.values()))
    assert year.catch == pytest.approx(sum(catch.values()))
    assert year.ssb == pytest.approx((numbers * MASS * MATURE * spawners).sum())
    assert year.biomass == pytest.approx(numbers @ MASS)


@pytest.mark.parametrize(
    "rule",
    [{"rule": "constant_catch", "catch": "initial"}, {"rule": "constant_f", "f": 0.4, "control": "quota"}],
)
def test_quotas_and_forecasts_use_each_fleets_masses(rule):
    year = fishsim.run(small([1, 2, 0], 0.5, management=rule)).yearly.iloc[0]
    assert year.catch == pytest.approx(sum(baranov(0.4, trawl=[1, 2, 0], nets=0.5)[1].values()))
    assert year.f == pytest.approx(0.4)


def test_own_quotas_use_each_fleets_masses():
    catch = baranov(0.4, trawl=[1, 2, 0], nets=0.5)[1]
    quota = sum(catch.values())
    shares = {f"fishery.fleets.{name}.quota_share": own / quota for name, own in catch.items()}
    scenario = small([1, 2, 0], 0.5, management={"rule": "constant_catch", "catch": quota}, **shares)
    assert fishsim.run(scenario).yearly.f[0] == pytest.approx(0.4)


def test_per_recruit_uses_them():
    numbers, catch = baranov(0.4, trawl=[1, 2, 0], nets=0.5)
    analysis = {"kind": "yield_per_recruit", "f": [0.2, 0.4]}
    found = fishsim.run(small([1, 2, 0], 0.5, [1, 1.2, 0.8], analysis=analysis)).tables
    row = found["by_f"].set_index("f").loc[0.4]
    assert 1000 * row.yield_per_recruit == pytest.approx(sum(catch.values()))
    assert 1000 * row.ssb_per_recruit == pytest.approx((numbers * MASS * MATURE * [1, 1.2, 0.8]).sum())


def test_a_factor_scales_the_catch_of_growing_fish_in_a_season():
    fleets = {
        "trawl": {"share": 0.6, "open_months": [2, 3, 4]},
        "nets": {"share": 0.4, "selectivity": {"model": "logistic", "mass": 2, "width": 1}},
    }
    common = {"fishery.fleets": fleets, "stock.max_age": 8, "management": {"rule": "constant_f", "f": 0.5}}
    plain = fishsim.run(cod(common)).yearly.iloc[0]
    heavy = fishsim.run(cod(common, {"fishery.fleets.trawl.catch_mass_factor": 1.5})).yearly.iloc[0]
    assert heavy.fleet_trawl_catch == pytest.approx(1.5 * plain.fleet_trawl_catch, rel=1e-12)
    assert heavy.fleet_nets_catch == pytest.approx(plain.fleet_nets_catch, rel=1e-12)


def test_an_earlier_fleet_keeps_the_masses_of_its_namesake():
    fleets = {name: {"share": share} for name, share in SHARES.items()}
    scenario = small(2, 0.5, **{"stock.initial.fishery.fleets": fleets})
    earlier = scenario.stock.initial.earlier(scenario.fishery)
    assert (earlier.fleets["trawl"].catch_mass_factor, earlier.catch_mass_factor) == ([2], [0.5])


def test_the_assumptions_name_them():
    said = dict(assumptions(small(2, 0.5, 1.1)._runs))
    assert "Mass in its catch over the modelled mass is 2 at all ages" in said["Fishery"]
    assert "on 1 January. Mass in SSB over that in the stock is 1.1 at all ages" in said["Maturity"]


@pytest.mark.parametrize("key", ["fishery.fleets.trawl.catch_mass_factor", "stock.spawning.mass_factor"])
def test_they_need_a_value_for_each_age(key):
    with pytest.raises(fishsim.FishsimError, match=f"(?s){key}.*2 value.* 3 ages"):
        small(1, 1, **{key: [1, 2]})


def test_shares_of_f_change_by_year():
    shares = {"trawl": {2: 0.7, 1: 1}, "nets": {1: 0, 2: 0.3}}
    changes = {f"fishery.fleets.{name}.share": {"by_year": years} for name, years in shares.items()}
    start = {"model": "numbers", "numbers": [1000, 0, 0], "f": 0.4}
    yearly = fishsim.run(small(2, 0.5, **changes, **{"stock.initial": start})).yearly
    fishing = 0.4 * np.array([0.7 * 0.6, 0.3 * 1.0])
    dead = 1000 * np.exp(-M) * -np.expm1(-M - fishing.sum())
    caught = dead * fishing / (M + fishing.sum()) * MASS[1] * [2, 0.5]
    assert [yearly.fleet_trawl_catch[1], yearly.fleet_nets_catch[1]] == pytest.approx(caught)
    first = fishsim.run(small(2, 0.5, **changes)).yearly.iloc[0]
    assert (first.fleet_trawl_catch > 0, first.fleet_nets_catch) == (True, 0)
    with pytest.raises(fishsim.FishsimError, match=r"add up to 1\.3 in 1"):
        small(1, 1, **{"fishery.fleets.trawl.share": {"by_year": shares["trawl"]}})
