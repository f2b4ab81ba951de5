"""Values by age that follow mass, alone and in each analysis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.biology.ogives import AtAge
from fishsim.errors import FishsimError
from fishsim.report.assumed import stock_words
from tests.stocks import cod

AGES, STRENGTH = np.arange(1, 7), 0.7
MASS = [0.05, 0.3, 0.8, 1.5, 2.4, 4.0]
MATURE, SELECTED = [0, 0.1, 0.5, 0.9, 1, 1], [0.05, 0.4, 1.2, 1.4, 0.9, 0.6]
STOCK = {
    "stock.max_age": 6,
    "stock.growth": {"model": "von_bertalanffy", "w_inf": 9, "k": 0.2, "t0": 0},
    "stock.spawning": {"time": 0.4},
    "management": {"rule": "constant_f", "f": 0.3},
    "years": 2,
}
GROWN = 9 * (1 - np.exp(-0.2 * AGES)) ** 3


def linked(values, **keys):
    return {"model": "at_age", "values": values, "mass": MASS, "strength": STRENGTH} | keys


def by_age(values, masses):
    """Return the plain ogive that fish of these masses should have."""
    like = np.interp(np.log(masses), np.log(MASS), AGES)
    moved = np.interp((1 - STRENGTH) * AGES + STRENGTH * like, AGES, values)
    return {"model": "at_age", "values": [*moved[:-1].tolist(), values[-1]]}


def ogives(maturity, selectivity):
    return {"stock.maturity": maturity, "fishery.selectivity": selectivity}


LINKED = ogives(linked(MATURE), linked(SELECTED))
PLAIN = ogives(by_age(MATURE, GROWN), by_age(SELECTED, GROWN))


def test_the_manuals_example():
    stock = cod({"stock.max_age": 4}).stock
    ogive = AtAge(values=[0, 0.2, 0.8, 1], mass=[0.25, 1, 4, 6], strength=0.5)
    assert ogive.at(stock, 3, np.array([2, 1e-9, 0, 100])) == pytest.approx([0.65, 0.2, 0.2, 0.9])
    assert ogive.at(stock, np.array([[3.0], [4], [9]]), np.full((3, 1), 2.0)).ravel() == pytest.approx(
        [0.65, 1, 1]
    )
    last_true_age = stock.model_copy(update={"plus_group": False})
    assert ogive.at(last_true_age, 4, 4.0) == pytest.approx(0.9)


@given(
    st.lists(st.tuples(st.floats(0, 20), st.sampled_from([0, 0.1, 0.5, 0.51, 2, 7])), min_size=6, max_size=6),
    st.floats(0, 1),
)
def test_the_given_masses_give_the_given_values_in_whatever_order(rows, strength):
    values, masses = map(list, zip(*rows, strict=True))
    ogive, stock = AtAge(values=values, mass=masses, strength=strength), cod(STOCK).stock
    assert [ogive.at(stock, age, mass) for age, mass in zip(AGES, masses, strict=True)] == values


@pytest.mark.parametrize(
    "analysis",
    [
        {"management": {"rule": "constant_f", "f": 0.3, "control": "quota"}},
        {"analysis.kind": "yield_per_recruit"},
        {"analysis": {"kind": "reference_points", "burn_in": 5, "years": 1, "f": [0.1, 0.3, 0.6, 1]}},
    ],
    ids=["forecast", "per recruit", "reference points"],
)
def test_every_analysis_sees_the_values_of_the_fishs_own_masses(analysis):
    found, expected = (fishsim.run(cod(STOCK, each, analysis)).tables for each in (LINKED, PLAIN))
    assert found.keys() == expected.keys()
    for name, table in expected.items():
        numbers = table.select_dtypes("number")
        np.testing.assert_allclose(found[name][numbers.columns], numbers, rtol=1e-5, atol=1e-8, err_msg=name)


def test_each_growth_group_goes_by_its_own_mass():
    stock = STOCK | {"stock.plus_group": False, "stock.initial.f": 0.3}
    last_true_age = ogives(linked(MATURE), linked([*SELECTED[:-2], 0.6, 0.6]))
    groups = cod(stock, last_true_age, {"stock.growth.groups": {"count": 2, "cv": 0.05}})
    scales = np.exp([-0.15, 0.15]) / np.cosh(0.15)
    apart = [
        fishsim.run(cod(stock, last_true_age, {"stock.growth.w_inf": 9 * scale})).yearly[["ssb", "catch"]]
        for scale in scales.tolist()
    ]
    np.testing.assert_allclose(fishsim.run(groups).yearly[["ssb", "catch"]], sum(apart) / 2, rtol=1e-9)


def test_the_catch_rate_in_mid_year_goes_by_the_mass_on_1_january():
    rates = []
    for each in (LINKED, PLAIN):
        model = fishsim.StockModel(cod(STOCK, each))
        for _ in range(7):
            model.step()
        rates.append([fleet.catch_rate for fleet in model.agents_by_type[fishsim.Fleet]])
    np.testing.assert_allclose(*rates, rtol=1e-9)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"mass": None}, "needs masses"),
        ({"strength": None}, "how far"),
        ({"mass": 2}, "1 value"),
        ({"values": 1}, "1 value"),
        ({"strength": 1.5}, "strength"),
    ],
)
def test_half_a_link_is_refused(keys, cause):
    with pytest.raises(FishsimError, match=cause):
        cod(STOCK, {"stock.maturity": linked(MATURE) | keys})


def test_grams_taken_for_kg_are_warned_of():
    grams = {"stock.maturity": linked(MATURE, mass=[1000 * mass for mass in MASS])}
    assert "bare numbers are in kg" in " ".join(fishsim.run(cod(STOCK, grams)).warnings)
    assert not fishsim.run(cod(STOCK, LINKED)).warnings


def test_the_report_states_the_link():
    assert "strength of 0.7" in stock_words.maturity(cod(STOCK, LINKED))
