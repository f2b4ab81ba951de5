"""The metrics, figures and words on an assessment in the loop."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.analysis.projection import accuracy
from fishsim.report.assumed.assumptions import assumptions
from fishsim.simulation.execution import blocks

SMALL = {
    "years": 4,
    "replicates": 12,
    "steps_per_year": 1,
    "stock.max_age": 6,
    "metrics.periods": {"late": [3, 4]},
    "management": {"rule": "harvest_rate", "rate": 0.1, "of": "ssb"},
    "observation": {"survey": {"sd": 0}, "catch": {"sd": 0}, "years_before": 3},
    "cases": {},
}
SHORTCUT = {"observation": {"biomass": {"sd": 0, "bias": -0.2}}}


class Scaled(fishsim.Estimator):
    """Knows the SSB but for a factor, which grows each year. It may fail in the first replicates."""

    factor: float = 1.0
    rise: float = 1.0
    fails_in: int = 0
    failing: int = 3

    def estimate(self, data, last):
        level = self.factor if last is None else self.rise * last.memory
        numbers = data.survey_ages / data.survey_ages.sum(axis=1, keepdims=True) * data.index[:, None]
        failed = (data.years[-1] == self.fails_in) & (np.arange(data.index.shape[1]) < self.failing)
        return fishsim.Estimate(ssb=level * data.ssb(numbers, 0 * numbers), failed=failed, memory=level)


def scenario(changes):
    return fishsim.load_scenario("cod_closed_loop", SMALL | changes)


def assessed(**keys):
    return {"observation.survey.sample_size": 10**9, "observation.assessment": Scaled(**keys)}


@cache
def mixed():
    cases = {
        "rising": assessed(factor=1.1, rise=1.1),
        "right": assessed(fails_in=2),
        "shortcut": SHORTCUT,
        "truth": {"observation": {}},
    }
    result = fishsim.run(scenario({"cases": cases, "units": {"mass": "lb"}}))
    return result, result._report()


def test_the_metrics_are_their_closed_forms():
    found, errors = mixed()[0].metrics.set_index("case"), 1.1 ** np.arange(1, 5) - 1
    for column, expected in {
        "ssb_bias": [errors.mean(), 0, -0.2, np.nan],
        "ssb_bias_late": [errors[2:].mean(), 0, -0.2, np.nan],
        "ssb_abs_error": [errors.mean(), 0, 0.2, np.nan],
        "mohns_rho": [np.mean(1.1 ** -np.arange(1, 4)) - 1, 0, np.nan, np.nan],
        "failed_fits": [0, 3, np.nan, np.nan],
    }.items():
        np.testing.assert_allclose(found[column], expected, atol=2e-4, err_msg=column)


def test_failures_are_a_share_of_the_replicates_by_year():
    yearly = mixed()[0].yearly
    assert list(yearly.filter(like="failed")) == ["p_failed_fit"]
    np.testing.assert_array_equal(yearly.query("case == 'right'")["p_failed_fit"], [0, 0.25, 0, 0, np.nan])


def test_the_findings_tell_of_a_bias_and_of_failures():
    bias, failures = (line for line in mixed()[1].findings if "assessment" in line)
    assert "39.8 % too high (± 0.0) in “rising”." in bias  # The mean of 1.1³ and 1.1⁴.
    assert "right" not in bias
    assert "failed in 3 of 48 fits in “right”" in failures


def test_the_figures_show_single_replicates_and_percentages():
    figures = mixed()[1].figures()
    rising, _ = figures["ssb_seen"].axes
    true, seen = (line.get_ydata() for line in rising.lines[2:4])
    np.testing.assert_allclose(seen / true[:-1], 1.1 ** np.arange(1, 5), rtol=1e-3)
    np.testing.assert_allclose(figures["ssb_error"].axes[0].lines[0].get_ydata()[:2], [10, 21], atol=0.05)
    (table,) = (one for one in mixed()[1].sections if one.heading == "How well the stock was known")
    assert list(table.table["Case"]) == ["rising", "right", "shortcut"]
    assert "does not rule out a bias" in table.note


@pytest.mark.parametrize(
    "changes",
    [
        assessed() | {"replicates": 1},
        assessed(factor=np.nan),
        assessed() | {"replicates": 2, "years": 1, "metrics.periods": {}},
        {"cases": {"one": assessed() | {"replicates": 1}, "other": {"metrics.periods": {"early": [1, 2]}}}},
    ],
    ids=["one replicate", "all fail", "one year", "other periods"],
)
def test_little_to_show_still_makes_a_report(changes):
    report = fishsim.run(scenario(changes))._report()
    assert not any("biased" in line for line in report.findings)
    (table,) = (one.table for one in report.sections if one.heading == "How well the stock was known")
    assert "nan" not in table.to_string()


def test_the_shortcut_gains_no_section():
    report = fishsim.run(scenario(SHORTCUT))._report()
    assert not {"ssb_seen", "ssb_error"} & report.figures().keys()
    assert not {"Samples", "Assessment"} & dict(report.assumptions).keys()


def test_the_metrics_do_not_depend_on_blocks(monkeypatch):
    noisy = scenario(assessed() | {"observation.survey.sd": 0.3})
    whole = fishsim.run(noisy).metrics
    parts = [(range(1), range(first, first + 4)) for first in (0, 4, 8)]
    monkeypatch.setattr(blocks, "cut", lambda *_: parts)
    pd.testing.assert_frame_equal(fishsim.run(noisy).metrics, whole, check_exact=True)


@settings(max_examples=8)
@given(st.integers(0, 1000))
def test_the_error_of_a_median_is_near_its_closed_form(seed):
    values = np.random.default_rng(seed).normal(size=(1, 40_000))
    values[0, ::2] = np.nan
    found = accuracy.summarise([{"ssb_bias": values}])
    assert found["ssb_bias_se"][0] == pytest.approx(np.sqrt(np.pi / 2 / 20_000), rel=0.25)


HISTORY = {
    "stock.initial": {"model": "numbers", "numbers": [100] * 13, "f": 0.2},
    "history": {"first_year": -1, "f": [0.2, 0.3]},
}


@pytest.mark.parametrize(
    ("changes", "topic", "words"),
    [
        ({}, "Samples", "20 years of data before the start are sampled likewise, from a stock that was"),
        (HISTORY, "Samples", "with the history's F and steady recruitment"),
        ({"observation.survey.time": 0.5}, "Samples", "held at 0.5 of each year"),
        ({"observation.oldest_age": 9}, "Samples", "age 9 and older are counted together"),
        ({"units": {"length": "mm"}}, "Samples", "1,000 are measured, in classes of 20 mm"),
        ({}, "Assessment", "M is each year's true one; masses at age are each year's sampled ones"),
        ({}, "Assessment", "the fishery's is estimated as logistic in age, and the survey's is given as 1"),
        ({"observation.assessment.natural_mortality": 0.3}, "Assessment", "M is 0.3 at all ages"),
        ({"observation.assessment.mass": "fixed"}, "Assessment", "masses at age are held at the mean"),
        ({"observation.assessment.mass": [2] * 13, "units": {"mass": "g"}}, "Assessment", "2,000 g"),
        ({"observation.assessment": Scaled(factor=2)}, "Assessment", "Your own class Scaled, with factor 2"),
        ({}, "Errors", "The stock is projected through that delay"),
        ({"observation.project": False}, "Errors", "The stock is not projected"),
    ],
)
def test_what_is_assumed_is_told(changes, topic, words):
    runs = fishsim.load_scenario("cod_closed_loop", {"cases": {}} | changes)._runs
    assert words in dict(assumptions(runs))[topic]
