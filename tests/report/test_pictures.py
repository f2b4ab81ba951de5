"""The pictures of what is assumed, against closed forms."""

import numpy as np
import pytest

import fishsim

STOCK = {
    "years": 3,
    "steps_per_year": 1,
    "stock": {
        "max_age": 6,
        "natural_mortality": 0.3,
        "growth": {"model": "von_bertalanffy", "w_inf": 5, "k": 0.4},
        "maturity": {"model": "logistic", "age": 3, "width": 1},
        "recruitment": {"model": "ricker", "a": 2, "b": 0.002},
        "initial": {"model": "equilibrium", "f": 0.1},
    },
    "fishery": {"selectivity": {"model": "knife_edge", "mass": 2}},
}
POUND = 0.45359237


def figures(**changes):
    return fishsim.run(fishsim.load_scenario(STOCK, {"units": {"mass": "lb"}} | changes))._report().figures()


def keys(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_a_life_and_its_recruits_are_drawn_in_the_results_units():
    history = {"first_year": -3, "ssb": [100, 200, None, 400], "recruits": [1, 2, 3, 4]}
    drawn = figures(history=history, cases={"now": {}, "later": {"fishery.selectivity.mass": 3}})
    (mass,), (mature, now, later) = (axes.lines for axes in drawn["life"].axes)
    ages = mass.get_xdata()
    kilograms = 5 * (1 - np.exp(-0.4 * ages)) ** 3
    np.testing.assert_allclose(mass.get_ydata(), kilograms / POUND)
    np.testing.assert_allclose(mature.get_ydata(), 100 / (1 + 19.0 ** (3 - ages)))
    np.testing.assert_array_equal([now.get_ydata(), later.get_ydata()], 100 * (kilograms >= [[2], [3]]))
    assert keys(drawn["life"]) == ["mass", "mature", "selected: now", "selected: later"]
    data, curve = drawn["recruitment"].axes[0].lines
    np.testing.assert_allclose(data.get_xydata(), [[100 / POUND, 2], [200 / POUND, 3]])
    ssb = POUND * curve.get_xdata()
    np.testing.assert_allclose(curve.get_ydata(), 2 * ssb * np.exp(-0.002 * ssb))


def test_a_curve_is_named_by_sex_or_year_only_if_those_differ():
    sexes = {"female": {"share": 0.5}, "male": {"growth": STOCK["stock"]["growth"] | {"w_inf": 3}}}
    gear = {"by_year": {year: {"model": "knife_edge", "age": year + 1} for year in (1, 2)}}
    assert keys(figures(**{"stock.sexes": sexes, "fishery.selectivity": gear})["life"]) == [
        *("mass, females", "mass, males", "mature", "selected, year 1", "selected, year 3")
    ]


def test_a_curve_by_steepness_has_it():
    recruitment = {"model": "beverton_holt", "steepness": 0.7, "r0": 100}
    ssb, recruits = figures(**{"stock.recruitment": recruitment})["recruitment"].axes[0].lines[0].get_data()
    assert np.interp([0.2 * ssb[-1], ssb[-1]], ssb, recruits) == pytest.approx([70, 100])


def test_each_rule_is_drawn():
    rules = {
        "stick": {"rule": "hockey_stick", "f": 0.3, "b_trigger": 500, "b_close": 100},
        "rate": {"rule": "harvest_rate", "rate": 0.1, "of": "ssb"},
        "index": {"rule": "index", "gain": 2},
        "steps": {
            "by_year": {1: {"rule": "constant_f", "f": 0.1}, 2: {"rule": "catch_schedule", "catch": [5, 7]}}
        },
    }
    figure = figures(cases={name: {"management": rule} for name, rule in rules.items()})["rules"]
    (stick, _), (schedule, rate), (index,) = (axes.lines for axes in figure.axes)
    ssb = POUND * stick.get_xdata()
    np.testing.assert_allclose(stick.get_ydata(), 0.3 * np.minimum(ssb / 500, 1) * (ssb >= 100))
    np.testing.assert_allclose(rate.get_ydata(), 0.1 * rate.get_xdata())
    np.testing.assert_allclose(index.get_ydata(), index.get_xdata() ** 2 / 100)
    np.testing.assert_allclose(schedule.get_ydata(), np.array([5, 7]) / POUND)
    assert keys(figure) == ["stick", "rate", "index", "from year 1: steps", "from year 2: steps"]
