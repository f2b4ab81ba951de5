"""The advice rule's provision below Blim, against a plain model and against the stock that it leaves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from tests.fishery.plain_model import MASS, MATURE, SELECTED, M, forecast, plain, ssb
from tests.fishery.small_stock import AWARE, GROWING, MEAN_G, NOISY, QUOTA, STICK, at_age, by_replicate, run


def ices_f(numbers, b_lim):
    def spare(f):
        left = numbers * np.exp(-M - f * SELECTED)
        return np.array([0, *left[:2], left[2:].sum()]) @ (MASS * MATURE) - b_lim

    f = 0.6 * min(1, ssb(numbers) / 1500)
    return f if spare(f) >= 0 else brentq(spare, 0, f, xtol=1e-14) if spare(0) > 0 else 0.0


@settings(max_examples=15)
@given(st.floats(800, 3000), st.booleans(), st.integers(0, 2), st.sampled_from([-0.2, 0.0, 0.2]))
def test_the_rule_matches_the_plain_model(b_lim, by_quota, delay, bias):
    def advise(views, last):
        f = ices_f(views[-1], b_lim)
        return ("catch", forecast(views[-1], f)) if by_quota else ("f", f)

    seen = {"observation": {"delay": delay, "biomass": {"sd": 0, "bias": bias}}}
    yearly = run((QUOTA if by_quota else STICK) | {"b_lim": b_lim}, seen).yearly
    expected = plain(advise, delay=delay, seen=1 + bias)
    assert yearly[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(expected, rel=1e-6, abs=1e-9)


STEADY = {"stock.recruitment": {"model": "constant", "recruits": 2500}, "years": 25}
MEAN_GROWTH = GROWING | {"environment.reference_growth": MEAN_G}
SIZED = {"model": "logistic", "mass": 1.0, "width": 0.5}


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        (STICK, {"stock.maturity": at_age([0.3, 0.6, 1, 1])}),
        (STICK, {"stock.maturity": {"by_year": {1: at_age(MATURE), 24: at_age([0, 0.6, 1, 1])}}}),
        (STICK, {"stock.spawning": {"f_before": 0.3, "m_before": 0.5}, "years": 40}),
        (QUOTA, {"stock.plus_group": False, "fishery.open_months": [3, 4]}),
        (QUOTA, MEAN_GROWTH | {"stock.maturity": SIZED, "fishery.selectivity": SIZED}),
        (AWARE, MEAN_GROWTH | {"stock.plus_group": True}),
    ],
)
def test_a_manager_who_sees_all_leaves_the_stock_at_b_lim(rule, changes):
    hard = rule | {"f": 1.5, "b_trigger": 0}
    b_lim = np.mean([run(hard | {"f": f}, STEADY, changes).yearly["ssb"].iloc[-1] for f in (0, 1.5)])
    assert run(hard | {"b_lim": b_lim}, STEADY, changes).yearly["ssb"].tail(3).tolist() == pytest.approx(
        [b_lim] * 3, rel=1e-6
    )


def test_a_replicate_does_not_depend_on_the_others():
    few, many = (
        by_replicate(run(STICK | {"b_lim": 2200}, NOISY, {"replicates": count}), "f")[:-1]
        for count in (2, 60)
    )
    assert (many == 0).any()
    assert np.array_equal(few, many[:, :2])


def test_the_scan_without_the_trigger_is_without_b_lim():
    analysis = {"kind": "reference_points", "f": [0, 0.3, 0.6, 1.2], "burn_in": 5, "years": 5}
    scan = run(STICK | {"b_trigger": 0, "b_lim": 1600}, NOISY, {"analysis": analysis}).scan
    assert scan.query("not trigger")["mean_f"].tolist() == pytest.approx(analysis["f"])
    assert scan.query("trigger")["mean_f"].max() < 1.1
