"""The 40-10 rule and escapement, against a plain model and against the stock that they leave."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import lognorm

import fishsim
from fishsim.management.rules import FortyTen
from tests.fishery.plain_model import MASS, MATURE, NUMBERS, SELECTED, A, B, M, forecast, plain, ssb
from tests.fishery.small_stock import NOISY, by_replicate, run

SURVIVORS = np.exp(M - np.cumsum(M)) / [1, 1, 1, 1 - np.exp(-M[-1])]
UNFISHED = A * ssb(SURVIVORS) - B


@pytest.mark.parametrize(("sigma", "buffer"), [(0.36, 0.956), (0.72, 0.913), (1.44, 0.834)])
def test_the_buffer_falls_as_sigma_rises(sigma, buffer):
    assert FortyTen(f=0.1, sigma=sigma).buffer == pytest.approx(buffer, abs=5e-4)


@settings(max_examples=8, deadline=None)
@given(
    st.sampled_from([(0.4, 0.1), (0.25, 0.05)]),
    st.sampled_from([None, 1500, 9000]),
    st.floats(0.1, 0.5),
    st.integers(0, 1),
)
def test_forty_ten_matches_the_plain_model(shares, unfished, p_star, delay):
    top, bottom = np.multiply(shares, unfished or UNFISHED)

    def advise(views, last):
        now, abc = ssb(views[-1]), lognorm(0.7, scale=forecast(views[-1], 0.5)).ppf(p_star)
        return "catch", abc if now > top else 0 if now < bottom else abc * top / now * (now - bottom) / (
            top - bottom
        )

    rule = {"rule": "forty_ten", "f": 0.5, "p_star": p_star, "sigma": 0.7, "unfished_ssb": unfished}
    yearly = run(
        rule | dict(zip(("upper", "lower"), shares, strict=True)), {"observation.delay": delay}
    ).yearly
    assert yearly[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(
        plain(advise, delay=delay), rel=1e-6
    )


def test_each_point_of_a_sweep_has_its_own_unfished_ssb():
    rule = {"rule": "forty_ten", "f": 0.5}
    swept = run(rule, {"sweep": {"stock.recruitment.a": [900, A], "management.p_star": [0.3, 0.45]}})
    alone = run(rule | {"unfished_ssb": UNFISHED})
    assert swept.metrics["mean_catch"].iloc[-1] == pytest.approx(alone.metrics["mean_catch"][0])


def test_thresholds_out_of_order_are_refused():
    with pytest.raises(fishsim.FishsimError, match="not below upper"):
        run({"rule": "forty_ten", "f": 0.5, "upper": 0.1})


@pytest.mark.parametrize(
    ("rule", "trigger"),
    [({"rule": "forty_ten"}, 0.4 * UNFISHED), ({"rule": "escapement", "b_escapement": 1900}, 1900)],
)
def test_a_scan_is_of_the_plain_quota_and_of_the_whole_rule(rule, trigger):
    analysis = {"kind": "reference_points", "f": [0, 0.3, 0.6, 1.2], "burn_in": 3, "years": 3}
    result = run(rule | {"f": 0.2}, NOISY, {"analysis": analysis, "replicates": 10})
    assert result.scan.query("not trigger")["mean_f"].tolist() == pytest.approx(analysis["f"])
    assert result.scan.query("trigger")["mean_f"].max() < 1.1
    assert result.metrics["b_trigger"][0] == pytest.approx(trigger)


@settings(max_examples=8, deadline=None)
@given(st.floats(500, 3500), st.sampled_from([None, 600.0]), st.sampled_from([0.0, 0.3]))
def test_escapement_matches_the_plain_model(floor, most, bias):
    def advise(views, last):
        def spare(f):
            left = views[-1] * np.exp(-M - f * SELECTED)
            return ssb(np.array([0, *left[:2], left[2:].sum()])) - floor

        f = 0.9 if spare(0.9) >= 0 else brentq(spare, 0, 0.9, xtol=1e-14) if spare(0) > 0 else 0.0
        return "catch", min(forecast(views[-1], f), most or np.inf)

    rule = {"rule": "escapement", "f": 0.9, "b_escapement": floor, "max_catch": most}
    yearly = run(rule, {"observation.biomass": {"sd": 0, "bias": bias}}).yearly
    assert yearly[["ssb", "f", "catch"]].to_numpy()[:-1] == pytest.approx(
        plain(advise, seen=1 + bias), rel=1e-6, abs=1e-9
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"stock.spawning": {"time": 0.25}, "fishery.open_months": [1, 2]},
        {"stock.spawning": {"f_before": 1, "m_before": 0.25}},
    ],
)
def test_a_fishery_before_spawning_answers_for_that_years(changes):
    floor = 500
    yearly = run({"rule": "escapement", "f": 3, "b_escapement": floor}, changes).yearly
    f = brentq(lambda f: NUMBERS * np.exp(-M / 4 - f * SELECTED) @ (MASS * MATURE) - floor, 0, 3)
    assert yearly["f"][0] == pytest.approx(f)
    assert yearly["ssb"][:10].tolist() == pytest.approx([floor] * 10)


def spawnings(rule, months, **values):
    """Return the first F of `short_lived`, and its SSB that January, that July and next January."""
    values |= {"cases": {}, "years": 2, "management": rule, "fishery.open_months": months}
    model, found = fishsim.StockModel(fishsim.load_scenario("short_lived", values)), []
    for _ in range(2):
        model.step()
        found += [model.f[0], *(one[0] for one in model._accounts.spawners)]
        for _ in range(11):
            model.step()
    return found[0], np.array(found[1:3] + found[4:5])


@pytest.mark.parametrize(
    ("months", "counted"),
    [(None, [1, 2]), ([3, 4, 5], [1]), ([8, 9, 10, 11], [2]), ([6, 7, 8, 9, 10, 11, 12], [1, 2])],
)
def test_two_spawnings_a_year_are_each_spared_if_fishing_leads_up_to_them(months, counted):
    f, left = spawnings({"rule": "constant_f", "f": 1.2}, months)
    rule = {"rule": "escapement", "f": 3, "b_escapement": left[counted].min()}
    assert spawnings(rule, months)[0] == pytest.approx(f, rel=1e-6)


def test_b_lim_allows_for_the_recruits_that_fishing_costs_within_the_year():
    """Fishing in spring thins the July spawning, and so the September recruits that spawn a year later."""
    values = {
        "cases": {},
        "stock.recruitment.months": [9],
        "stock.initial.f": 0.4,
        "stock.initial.fishery": None,
    }
    values |= {"years": 1, "fishery.open_months": [2, 3, 4, 5, 6]}

    def first_year(rule):
        return fishsim.run(fishsim.load_scenario("short_lived", values | {"management": rule})).yearly.iloc[0]

    steady = first_year({"rule": "constant_f", "f": 0.4})["ssb"]
    assert first_year({"rule": "hockey_stick", "f": 3, "b_trigger": 0, "b_lim": steady})[
        "f"
    ] == pytest.approx(0.4)


def test_a_replicate_does_not_depend_on_the_others():
    values = {
        "cases": {},
        "years": 2,
        "stock.recruitment.noise": {"sd": 0.8},
        "analysis.tables": ["replicates"],
    }
    values["management"] = {
        "rule": "escapement",
        "f": 3,
        "b_escapement": spawnings({"rule": "constant_f", "f": 2}, None)[1].min(),
    }
    few, many = (
        by_replicate(fishsim.run(fishsim.load_scenario("short_lived", values | {"replicates": count})), "f")[
            :-1
        ]
        for count in (2, 12)
    )
    assert np.array_equal(few, many[:, :2])
