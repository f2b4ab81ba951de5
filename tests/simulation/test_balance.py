"""Properties that hold for any stock."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from tests.plain import scalar_year
from tests.stocks import COD_GROWTH, cod

LENGTH = {"length_mass": {"a": 0.009, "b": 3.05, "mass_unit": "g"}}
MILLAR_MYERS = {"model": "millar_myers", "l_inf": 150, "k": 0.09, "a": 0.94, **LENGTH}
GROWTHS = [
    COD_GROWTH | LENGTH,
    COD_GROWTH
    | LENGTH
    | {"feeding": [0, 0, 1, 2, 3, 3, 3, 2, 1, 1, 0, 0], "groups": {"count": 3, "cv": 0.1}},
    COD_GROWTH
    | LENGTH
    | {"effects": {"density": {"slope": -1e-4, "baseline": 1000}}, "age_offsets": {4: -0.1}},
    COD_GROWTH | LENGTH | {"effects": {"density": {"slope": 100, "form": "inverse", "baseline": 1000}}},
    {"model": "von_bertalanffy", "l_inf": 100, "k": 0.15, "t0": -0.2, **LENGTH},
    {"model": "gompertz", "w_inf": 8, "g": 0.3, "ti": 6, **LENGTH},
    {"model": "somers", "l_inf": 100, "k": 0.15, "c": 0.9, "ts": 0.4, **LENGTH},
    {
        "model": "moreau",
        "w_inf": 4,
        "k": 0.286,
        "t0": -0.091,
        "b": 2.98,
        "c": 2,
        "c_rise": 2,
        "ts": 0.314,
        **LENGTH,
    },
    MILLAR_MYERS | {"variant": 1, "effects": {"density": {"slope": -5e-6}}},
    MILLAR_MYERS | {"variant": 2, "effects": {"density": {"slope": -5e-3}}},
    MILLAR_MYERS | {"variant": 3, "effects": {"density": {"slope": 5e3, "form": "inverse"}}},
    {
        "model": "empirical",
        "mass": [0.1, 0.3, 0.6, 1, 1.5, 2, 2.6, 3.5],
        "catch_mass": [0.2, 0.5, 0.8, 1.2, 1.7, 2, 3, 4],
        **LENGTH,
    },
]
OGIVES = [
    {"model": "knife_edge", "mass": 0.914},
    {"model": "knife_edge", "length": 40},
    {"model": "knife_edge", "age": 3.4},
    {"model": "logistic", "length": 40, "width": 8},
    {"model": "dome", "age": 5, "width": 1.5, "width_above": 3},
    {"model": "slot", "mass": 0.5, "upper": 1.6},
    {"model": "at_age", "values": [0, 0.1, 0.4, 0.8, 1, 1, 0.9, 0.9]},
]
FLEETS = {
    "trawl": {"share": 0.7, "retention": {"model": "knife_edge", "mass": 1.1}, "discard_survival": 0.4},
    "line": {"share": 0.3, "selectivity": OGIVES[3], "open_months": [5, 6, 7, 8]},
}

stocks = st.fixed_dictionaries(
    {
        "stock.max_age": st.just(8),
        "steps_per_year": st.sampled_from([1, 4, 12]),
        "stock.growth": st.sampled_from(GROWTHS),
        "stock.plus_group": st.booleans(),
        "stock.natural_mortality": st.floats(0.05, 0.5)
        | st.lists(st.floats(0.05, 0.6), min_size=8, max_size=8),
        "stock.maturity": st.none() | st.sampled_from(OGIVES[:4]),
        "stock.spawning": st.sampled_from([None, {"time": 0.3}, {"f_before": 0.2, "m_before": 0.25}]),
        "stock.recruitment": st.sampled_from(
            [
                {"model": "constant", "recruits": 1000},
                {"model": "beverton_holt", "steepness": 0.9, "r0": 1000, "lag": 2},
                {"model": "ricker", "steepness": 1.2, "r0": 1000},
            ]
        ),
        "stock.initial.f": st.floats(0.01, 0.3),
        "fishery.selectivity": st.sampled_from(OGIVES),
        "fishery.fleets": st.sampled_from([{}, FLEETS]),
    }
)


@given(stocks, st.sampled_from([None, {"rule": "constant_catch", "catch": "initial"}]))
def test_an_equilibrium_left_alone_does_not_drift(stock, management):
    result = fishsim.run(cod(stock, {"years": 15 if management else 30, "management": management}))
    yearly = result.yearly
    if any("no equilibrium" in warning for warning in result.warnings):
        assert "effects" in stock["stock.growth"]
        assert stock["stock.maturity"] in OGIVES[:2]
        return
    for name in ("biomass", "ssb", "abundance", "catch"):
        assert yearly[name].dropna().tolist() == pytest.approx(
            [yearly[name][0]] * yearly[name].count(), rel=1e-9
        )


@given(stocks, st.lists(st.floats(0, 1500), min_size=4, max_size=4))
def test_numbers_balance_and_the_catch_is_taken_or_reported_short(stock, catches):
    changes = {
        "years": 4,
        "stock.plus_group": True,
        "management": {"rule": "catch_schedule", "catch": catches},
    }
    yearly = fishsim.run(cod(stock, changes)).yearly
    flows, survivors = yearly[:4], (yearly.abundance - yearly.recruits)[1:].to_numpy()
    assert (survivors + flows.catch_numbers + flows.natural_deaths).tolist() == pytest.approx(
        flows.abundance.tolist(), rel=1e-12
    )
    assert (flows.natural_deaths >= 0).all()
    assert (flows.catch + flows.shortfall).tolist() == pytest.approx(catches, rel=1e-8, abs=1e-200)
    assert ((flows.shortfall == 0) | (flows.f == 5)).all()
    if stock["fishery.fleets"]:
        assert (flows.fleet_trawl_catch + flows.fleet_line_catch).tolist() == pytest.approx(
            flows.catch.tolist()
        )
        assert (flows.landings + flows.discards).tolist() == pytest.approx(flows.catch.tolist())


@given(
    growth=st.floats(-0.377, 1.5),
    natural=st.floats(0.01, 1.5),
    f=st.floats(0, 5),
    edge=st.floats(0.05, 3),
    steps=st.sampled_from([1, 3, 12]),
)
def test_the_kernels_agree_with_a_plain_scalar_year(growth, natural, f, edge, steps):
    masses = [0.02, 0.3, 0.9, 1.4, 2.5, 3.1]
    changes = {
        "steps_per_year": steps,
        "stock.max_age": 6,
        "stock.plus_group": False,
        "stock.natural_mortality": natural,
        "stock.initial": {"model": "numbers", "numbers": [100] * 6, "mass": masses},
        "environment.reference_growth": growth,
        "fishery.selectivity.mass": edge,
        "management": {"rule": "constant_f", "f": f},
        "analysis.tables": ["at_age"],
    }
    table = fishsim.run(cod(changes)).at_age
    plain = {"growth": growth, "catabolism": 0.377, "natural": natural, "f": f, "edge": edge, "steps": steps}
    numbers, mass, catch, caught = np.array([scalar_year(100, mass, **plain) for mass in masses]).T
    assert table.catch[:6].tolist() == pytest.approx(catch, rel=1e-8, abs=1e-8)
    assert table.catch_numbers[:6].tolist() == pytest.approx(caught, rel=1e-8, abs=1e-8)
    assert table.numbers[7:].tolist() == pytest.approx(numbers[:5], rel=1e-9)
    assert table.mass[7:].tolist() == pytest.approx(mass[:5], rel=1e-9)


@pytest.mark.parametrize(
    "growth", [GROWTHS[0], GROWTHS[4], GROWTHS[5], GROWTHS[7], MILLAR_MYERS | {"variant": 3}]
)
def test_a_plus_group_stands_for_the_ages_that_it_gathers(growth):
    changes = {"stock.growth": growth, "stock.initial.f": 0.1, "sweep": {"stock.max_age": [12, 120]}}
    short, long = fishsim.run(cod(changes)).yearly.query("year == 1").itertuples()
    assert short.abundance == pytest.approx(long.abundance, rel=1e-9)
    assert (short.biomass, short.catch) == pytest.approx((long.biomass, long.catch), rel=0.005)


def test_fishing_by_size_takes_the_fast_growers_first():
    groups = {
        "stock.growth.groups": {"count": 5, "cv": 0.12},
        "analysis.tables": ["at_age"],
        "management": None,
    }
    table = fishsim.run(cod(groups, {"sweep": {"stock.initial.f": [0, 1]}})).at_age.query(
        "year == 1 and age == 7"
    )
    unfished, fished = table.mass
    assert unfished == pytest.approx((0.831 / 0.377 * (1 - np.exp(-0.377 * 7 / 3))) ** 3, rel=1e-3)
    assert fished < 0.85 * unfished


def test_an_empty_equilibrium_is_named_as_such():
    recruitment = {"model": "segmented", "a": 0.3, "b": 2000}
    result = fishsim.run(cod({"stock.recruitment": recruitment, "sweep": {"stock.initial.f": [0.05, 2]}}))
    assert (result.biomass > 0).tolist() == [True, True, False, False]
    assert [warning[:63] for warning in result.warnings] == [
        "There are no fish at the start (base, stock.initial.f = 2). An "
    ]
