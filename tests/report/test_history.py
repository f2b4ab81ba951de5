"""A report draws the past, and says where it stands on data."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishsim
from fishsim.app.exploration import Exploration
from fishsim.app.page import results
from fishsim.management.history import History
from fishsim.report.explorer import figures as small
from fishsim.scenario.yaml_text import parse_yaml

# Two ages of 1 kg, of which half survive a year: unfished, 1000 recruits keep 1500 kg.
STOCK = {
    "start_year": 2020,
    "years": 4,
    "steps_per_year": 1,
    "stock": {
        "max_age": 2,
        "plus_group": False,
        "natural_mortality": math.log(2),
        "growth": {"model": "empirical", "mass": [1, 1]},
    },
    "metrics": {"b_lim": 100},
}
PAST = {"first_year": 2016, "ssb": [300, None, 500, 400], "biomass": [310, 0, 510, 410], "f": [1, 2, 3, 4]}
CASES = {"large": {}, "small": {"stock.recruitment": {"model": "constant", "recruits": 300}}}
STRATEGIES = {"none": {}, "some": {"management": {"rule": "constant_f", "f": 0.01}}}


def run(**changes):
    return fishsim.run(fishsim.load_scenario(STOCK | {"history": PAST}, changes))


def lines_of(axes):
    return [np.array(line.get_xydata()) for line in axes.lines]


def has_line(axes, years, values):
    wanted = np.array([years, values], dtype=float).T
    return any(np.array_equal(line, wanted, equal_nan=True) for line in lines_of(axes))


def test_only_the_case_beyond_the_history_is_warned_of_and_marked():
    result = run(cases=CASES)
    assert result.metrics["ssb_over_highest"].tolist() == pytest.approx([1500 / 500, 450 / 500])
    assert result.metrics["ssb_over_lowest"].tolist() == pytest.approx([1500 / 300, 450 / 300])
    (warning,) = result.warnings
    assert "SSB reaches 3 times the highest in the history, 500 kg (large)" in warning
    report = result._report()
    assert report.warnings == [warning]
    (table,) = (section.table for section in report.sections if section.heading.startswith("Outcomes"))
    assert [mark.split() for mark in table["Outside the data"]] == [["SSB", "3", "×", "highest"], []]


@pytest.mark.parametrize(
    ("past", "told"),
    [
        ({"ssb": [1300, 1400]}, None),
        ({"ssb": [1800, 2000]}, None),
        ({"ssb": [3000, 4000]}, "SSB falls to 0.5 times the lowest"),
        ({"catch": [10, 20]}, None),  # A closure asks nothing new of the stock.
        ({"catch": [0, 20], "ssb": [None, None]}, None),
        ({"catch": [0, 0], "ssb": [0, 0]}, None),
        ({"ssb": []}, None),
        ({}, None),
    ],
)
def test_only_a_result_well_beyond_a_known_extreme_is_warned_of(past, told):
    warnings = run(history={"first_year": 2018} | past).warnings
    assert [told in warning for warning in warnings] == [True] * bool(told)


def test_a_period_is_judged_by_its_own_years():
    recruits = {"model": "yearly", "values": [300, 300], "then": 1000}
    metrics = run(**{"stock.recruitment": recruits, "metrics.periods": {"early": [2020, 2021]}}).metrics
    assert metrics.loc[0, ["ssb_over_highest_early", "ssb_over_highest"]].tolist() == pytest.approx([0.9, 3])


@pytest.mark.parametrize("cases", [{}, STRATEGIES])
def test_a_risk_of_zero_outside_the_data_does_not_stand_alone(cases):
    report = run(replicates=2, cases=cases)._report()
    (finding,) = (text for text in report.findings if "Prob3" in text)
    assert "outside the data: the median SSB reaches 3 times the highest" in finding


@pytest.mark.parametrize("replicates", [1, 2])
def test_the_past_and_its_range_come_before_the_results(replicates):
    figures = run(replicates=replicates, cases=STRATEGIES)._report().figures()
    for axes in figures["biomass"].axes:
        assert has_line(axes, range(2016, 2020), PAST["biomass"])
        assert axes.get_xlim() == (2016, 2024)
        assert [(band.get_y(), band.get_height()) for band in axes.patches] == [(0, 510)]
    f = figures["catch_and_f"].axes[-1]
    assert has_line(f, np.arange(2016.5, 2020), PAST["f"])
    assert f.get_xlim()[0] < 2017
    assert f.get_ylim()[1] > 4


def test_the_explorer_draws_the_past_and_shows_each_caution_once():
    page = Exploration(fishsim.load_scenario(STOCK | {"history": PAST, "cautions": ["Mind the gap."]}))
    page.edit({"years": "6"})
    (axes,) = small.yearly(page.view.run, page.view.run, "ssb", "SSB").axes
    assert has_line(axes, range(2016, 2020), PAST["ssb"])
    assert axes.get_xlim() == (2016, 2026)
    shown = str(results.summary(page.view, None, []))
    assert (shown.count("Mind the gap."), shown.count("Outside the data")) == (1, 1)


def test_the_resolved_file_keeps_them_and_a_value_that_is_set_is_no_longer_assumed():
    doubts = {"cautions": ["Mind."], "assumed": {"metrics.b_lim": "A guess.", "years": "Habit."}}
    first = fishsim.load_scenario(STOCK | {"history": PAST | {"mass": {1: [1, None, 2, 3]}}} | doubts)
    again = fishsim.load_scenario(parse_yaml(first.to_yaml(), "resolved"))
    assert (again.history, again.cautions, again.assumed) == (first.history, *doubts.values())
    assumptions = fishsim.run(again)._report().assumptions
    assert ("Not from the data", "metrics.b_lim: A guess.") in assumptions
    assert ("Blim", "An SSB of 100 kg, as assumed.") in assumptions
    assert again.with_values({"metrics.b_lim": 200}).assumed == {"years": "Habit."}


@given(st.lists(st.none() | st.floats(0, 1e9), max_size=8))
def test_the_extremes_skip_the_gaps(values):
    known = [value for value in values if value is not None] or [math.nan]
    found = History(first_year=1, ssb=values).extremes("ssb")
    assert found == pytest.approx((min(known), max(known)), nan_ok=True)


def noisy(noise, **changes):
    recruitment = {"model": "constant", "recruits": 1000, "noise": noise}
    return fishsim.load_scenario(STOCK, {"stock.recruitment": recruitment} | changes)


@pytest.mark.parametrize("noise", [{"sd": 0.6}, {"innovation_sd": 0.48, "rho": 0.6}])
def test_the_drift_that_is_warned_of_is_the_one_that_happens(noise):
    result = fishsim.run(noisy(noise, replicates=4000, **{"analysis.tables": ["replicates"]}))
    (warning,) = result.warnings
    assert "exp(sd²/2) = 1.2." in warning
    assert "stock.recruitment.noise.bias_correction" in warning
    assert result.replicates.query("year > 2021")["biomass"].mean() == pytest.approx(1.2 * 1500, rel=0.03)


@pytest.mark.parametrize(
    ("noise", "changes"),
    [
        ({"sd": 0.3}, {}),
        ({"sd": 0.6, "bias_correction": True}, {}),
        ({"sd": 0.6, "bias": -0.165}, {}),
        ({"sd": 0.6}, {"stock.initial": {"model": "numbers", "numbers": [1000, 500]}}),
        ({"sd": 0.6}, {"analysis": {"kind": "reference_points"}}),
        ({"sd": 0.6}, {"analysis": {"kind": "yield_per_recruit"}}),
    ],
)
def test_there_is_no_false_alarm_of_drift(noise, changes):
    assert noisy(noise, **changes).warnings() == []
