"""Samples, the assessment in the loop, and advice through the lag."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, norm

import fishsim
from fishsim.simulation.execution import blocks
from fishsim.simulation.observing.draws import multinomial

MASS = np.array([0.3, 0.8, 1.5, 2.2, 3.0, 4.0])
GEAR, MATURE = np.array([0.1, 0.5, 0.9, 1, 1, 1]), np.array([0, 0.2, 0.8, 1, 1, 1])
STOCK = {
    "years": 6,
    "replicates": 3,
    "stock": {
        "max_age": 6,
        "natural_mortality": 0.25,
        "maturity": {"model": "at_age", "values": MATURE.tolist()},
        "growth": {"model": "empirical", "mass": MASS.tolist(), "length_mass": {"a": 1e-5}},
        "recruitment": {"model": "constant", "recruits": 1000, "noise": {"sd": 0.4}},
        "initial": {"model": "equilibrium", "f": 0.4},
    },
    "fishery": {"selectivity": {"model": "at_age", "values": GEAR.tolist()}},
    "management": {"rule": "constant_f", "f": 0.25, "control": "quota"},
    "observation": {
        "survey": {"sd": 0.2, "sample_size": 200},
        "catch": {"sd": 0.05, "sample_size": 200},
        "assessment": {"model": "catch_at_age"},
        "years_before": 8,
    },
    "analysis": {"tables": ["replicates"]},
}
EXACT = {f"observation.{name}": {"sd": 0, "sample_size": 10**8} for name in ("survey", "catch")}
QUIET = {"stock.recruitment.noise": None, "replicates": 1}


def stock(*changes):
    return fishsim.load_scenario(STOCK, {key: value for change in changes for key, value in change.items()})


def rows(*changes, **options):
    return fishsim.run(stock(*changes), **options).replicates.dropna(subset="catch")


def last_seen(*changes):
    model = fishsim.StockModel(stock(*changes))
    model.run_model()
    return model.manager.seen


@given(size=st.integers(0, 500), share=st.floats(0.001, 0.999), score=st.floats(-4, 4))
def test_counts_are_the_quantiles_of_the_binomial(size, share, score):
    counts = multinomial(float(size), np.array([[share], [0.0], [1 - share]]), np.full((3, 1), score))[:, 0]
    low, high = binom.ppf(norm.cdf(score) + np.array([-1e-9, 1e-9]), size, share)
    assert low <= counts[0] <= high
    assert counts[1:].tolist() == [0, size - counts[0]]


def test_samples_have_the_stated_errors():
    changes = {
        "observation.assessment": None,
        "observation.survey": {"sd": 0.3, "sample_size": 100, "mass_sd": 0.2, "time": 0.5}
        | {"selectivity": {"model": "knife_edge", "age": 2}},
        "observation.catch.length_sample_size": 50,
        "observation.years_before": 4,
        "years": 3,
        "replicates": 400,
    }

    class Watching(fishsim.Manager):
        pass

    model = fishsim.StockModel(
        stock(QUIET, changes, {"management": {"rule": "constant_f", "f": 0.4}}), manager=Watching
    )
    model.run_model()
    data, z = model.manager.seen.data, 0.25 + 0.4 * GEAR
    numbers = 1000 * np.exp(z - np.cumsum(z)) / [1, 1, 1, 1, 1, 1 - np.exp(-z[-1])]
    caught, seen = numbers * 0.4 * GEAR / z * (1 - np.exp(-z)), numbers * np.exp(-z / 2) * [0, 1, 1, 1, 1, 1]
    assert data.years == range(-3, 4)
    assert np.isnan([data.catch[-1], data.index[-1]]).all()
    errors = np.log([data.index[:-1] / seen.sum(), data.catch[:-1] / (caught @ MASS)]).reshape(2, -1)
    assert errors.std(axis=1) == pytest.approx([0.3, 0.05], rel=0.05)
    assert np.abs([*errors.mean(axis=1) / [0.3, 0.05], np.corrcoef(errors)[0, 1]]).max() < 0.07
    for counts, size, fish in ((data.catch_ages[:-1], 200, caught), (data.survey_ages[:-1], 100, seen)):
        shares = fish / fish.sum()
        assert counts.mean(axis=(0, 2)) == pytest.approx(size * shares, rel=0.03)
        assert counts.var(axis=(0, 2)) == pytest.approx(size * shares * (1 - shares), rel=0.1)
    scaled = np.log(data.stock_mass[:-1, 1] / MASS[1]) * np.sqrt(data.survey_ages[:-1, 1])
    assert scaled.std() == pytest.approx(0.2, rel=0.05)
    assert (data.catch_lengths[:-1].sum(axis=1) == 50).all()
    mean = (data.lengths + 0.5) @ data.catch_lengths[:-1].mean(axis=(0, 2)) / 50
    assert mean == pytest.approx(caught @ np.cbrt(MASS / 1e-5) / caught.sum(), rel=0.003)


def test_sampling_disturbs_no_other_draw_and_each_kind_has_its_own():
    by_f = {"management.control": "f", "observation.assessment": None}
    pd.testing.assert_series_equal(rows(by_f).ssb, rows(by_f, {"observation": None}).ssb)
    one, other = (last_seen(by_f, change).data for change in ({}, {"observation.survey.sample_size": 30}))
    np.testing.assert_array_equal([one.index, one.catch], [other.index, other.catch])
    np.testing.assert_array_equal(one.catch_ages, other.catch_ages)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"stock.plus_group": False, "stock.spawning.time": 0.3, "observation.survey.time": 0.0},
        {"stock.sexes": {"female": {"share": 0.4}}, "observation.oldest_age": 5},
        {"stock.natural_mortality": {"by_year": {-9: 0.25, 1: 0.25}}, "fishery.catch_mass_factor": 1.2},
        {
            "fishery.retention": {"model": "at_age", "values": [0.2, 0.6, 1, 1, 1, 1]},
            "management.quota_on": "landings",
        },
    ],
)
def test_with_exact_samples_the_manager_sees_the_stock_and_gets_its_f(changes):
    found = rows(EXACT, changes)
    loose = (
        "stock.spawning.time" in changes or "observation.oldest_age" in changes
    )  # The SSB or masses are forecast.
    np.testing.assert_allclose(found.ssb_seen, found.ssb, rtol=0.05 if loose else 2e-3)
    np.testing.assert_allclose(found.f, 0.25, rtol=0.03 if loose else 2e-3)
    assert found.mohns_rho.abs().max() < (0.05 if loose else 2e-3)


def by_year(before, after):
    return {"by_year": {0: before, 3: after}}


def ogive(*values):
    return {"model": "at_age", "values": list(values)}


KNOWN = {
    "an early season": {"fishery.open_months": [1, 2], "observation.survey.time": 0.4},
    "a late season for one fleet": {
        "fishery.fleets": {"a": {"share": 0.7, "open_months": [12]}, "b": {"share": 0.3}}
    },
    "new gear": {"fishery.selectivity": by_year(ogive(*GEAR), ogive(0, 0.1, 0.4, 0.9, 1, 1))},
    "old gear": {"stock.initial.selectivity": ogive(0.02, 0.1, 0.5, 1, 1, 1)},
    "a new size limit": {
        "fishery.retention": by_year(None, ogive(0, 0, 0.5, 1, 1, 1)),
        "fishery.discard_survival": 0.8,
        "management.quota_on": "landings",
    },
    "a limit at the last age": {
        "fishery.retention": ogive(0, 0, 0, 0, 0, 1),
        "fishery.discard_survival": 0.8,
    },
    "a new M": {"stock.natural_mortality": by_year(0.25, 0.5)},
    "a new maturity": {"stock.maturity": by_year(ogive(*MATURE), ogive(0, 0, 0.1, 0.6, 1, 1))},
    "a list of maturities": {
        "observation.assessment.maturity": MATURE.tolist(),
        "stock.sexes.female.maturity": ogive(*MATURE),
        "stock.spawning.mass_factor": 1.2,
    },
    "a survey of the young": {"observation.survey.selectivity": {"model": "dome", "age": 1, "width": 1.5}},
    "empty ages": {"stock.initial": {"model": "numbers", "f": 0.4, "numbers": [900, 700, 0, 300, 100, 200]}},
    "a long life": {
        "stock.max_age": 30,
        "stock.natural_mortality": 0.08,
        "stock.growth": {"model": "empirical", "mass": list(range(1, 31))},
        "stock.maturity": ogive(*[0] * 21, *[1] * 9),
        "fishery.selectivity": ogive(*[0.01] * 23, *[1] * 7),
    },
}


@pytest.mark.parametrize("name", KNOWN)
def test_what_the_scenario_tells_a_manager_does_not_mislead_it(name):
    found = rows(QUIET, EXACT, KNOWN[name], {"observation.delay": 1, "years": 5})
    np.testing.assert_allclose(found.ssb_seen, found.ssb, rtol=0.02)
    np.testing.assert_allclose(found.f, 0.25, rtol=0.03)


def test_a_season_that_ends_before_spawning_counts_in_full():
    seen = last_seen({"stock.spawning.time": 0.5, "fishery.open_months": [2, 3], "years": 1})
    assert [seen.data.f_before[0], seen.data.m_before[0]] == pytest.approx([1, 0.5])


def test_too_high_an_m_makes_the_stock_look_as_large_as_the_catch_equation_says():
    first = rows(EXACT, QUIET, {"observation.assessment.natural_mortality": 0.35, "years": 1}).iloc[0]
    # The survey's ages give Z. With more of it put down to M, the same catch needs more fish.
    z = 0.25 + 0.4 * GEAR
    numbers = np.exp(z - np.cumsum(z)) / [1, 1, 1, 1, 1, 1 - np.exp(-z[-1])]
    assert 0.4 / 0.3 < first.ssb_seen / first.ssb < 1.3 * 0.4 / 0.3
    assert first.ssb == pytest.approx(1000 * numbers @ (MASS * MATURE))
    assert first.f > 0.33


def test_fixed_masses_hide_a_fall_in_growth():
    falling = {"stock.growth.mass": {"by_year": {0: MASS.tolist(), 3: (0.7 * MASS).tolist()}}, "years": 3}
    sampled, fixed = (
        rows(EXACT, QUIET, falling, {"observation.assessment.mass": mass}).iloc[2]
        for mass in ("sampled", "fixed")
    )
    assert [sampled.ssb_error, fixed.ssb_error] == pytest.approx([0, 1 / 0.7 - 1], abs=2e-3)


@pytest.mark.parametrize("delay", [1, 3])
@pytest.mark.parametrize("control", ["f", "quota"])
@pytest.mark.parametrize("seen", [EXACT, {"observation": {"project": True}}], ids=["assessed", "shortcut"])
def test_the_stock_is_projected_through_the_delay(seen, control, delay):
    changes = {"observation.delay": delay, "management.control": control}
    found = rows(QUIET, seen, changes)
    np.testing.assert_allclose(found.ssb_seen, found.ssb, rtol=2e-3)
    np.testing.assert_allclose(found.f, 0.25, rtol=2e-3)
    stale = rows(QUIET, seen, changes, {"observation.project": False})
    assert stale.ssb_seen.iloc[delay + 1] == pytest.approx(stale.ssb.iloc[1], rel=2e-3)
    assert stale.ssb_error.iloc[delay] < -0.05


def test_an_assessed_stocks_first_samples_follow_its_history():
    efforts, recruits = [0.2, 0.6, 0.5, 0.3, 0.1], [800, 2000, 500, 1100, 900]
    z = 0.25 + efforts[0] * GEAR
    fish, catches = recruits[0] * np.exp(z - np.cumsum(z)) / [1, 1, 1, 1, 1, 1 - np.exp(-z[-1])], []
    for effort, young in zip(efforts, [*recruits[1:], 700], strict=True):
        z = 0.25 + effort * GEAR
        catches.append(fish * effort * GEAR / z * (1 - np.exp(-z)) @ MASS)
        alive = fish * np.exp(-z)
        fish = np.array([young, *alive[:-2], alive[-2:].sum()])
    changes = {
        "stock.initial": {"model": "numbers", "numbers": fish.tolist(), "f": 0.1},
        "history": {"first_year": -4, "f": efforts, "recruits": recruits},
        "observation.years_before": 5,
        "years": 1,
    }
    seen = last_seen(EXACT, QUIET, changes)
    assert seen.data.catch[:-1, 0] == pytest.approx(catches)
    assert seen.ssb[0] == pytest.approx(fish @ (MASS * MATURE), rel=2e-3)


def test_a_warm_start_finds_what_a_cold_one_does():
    seen = last_seen({"observation.assessment.years": 10})
    cold = stock({"observation.assessment.years": 10}).observation.assessment.estimate(seen.data, None)
    assert len(cold.ssb) == 10
    np.testing.assert_allclose(seen.estimate.ssb, cold.ssb, rtol=0.01)


def test_results_do_not_depend_on_blocks_or_on_other_cases(monkeypatch):
    whole = rows({"years": 4, "sweep": {"observation.assessment.natural_mortality": [0.3, 0.25]}}).iloc[12:]
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 2)
    alone = rows({"years": 4, "observation.assessment.natural_mortality": 0.25})
    np.testing.assert_array_equal(whole[["ssb_seen", "catch"]], alone[["ssb_seen", "catch"]])


class Rising(fishsim.Estimator):
    """Says that the SSB is the index times a factor, and 10 % more with each year, for all years."""

    factor: float = 1.0
    fails_in: int = 0

    def estimate(self, data, last):
        level = self.factor if last is None else 1.1 * last.memory
        failed = (data.years[-1] == self.fails_in) & (np.arange(data.index.shape[1]) == 0)
        return fishsim.Estimate(ssb=level * data.index_biomass, failed=failed, memory=level)


BY_RATE = {"management": {"rule": "harvest_rate", "rate": 0.1, "of": "ssb"}, "years": 7}


def test_a_users_estimator_is_used_and_mohns_rho_is_its_closed_form():
    found = rows(EXACT, BY_RATE, {"observation.assessment": Rising(factor=0.5)}).query("replicate == 1")
    np.testing.assert_allclose(found.catch, 0.1 * 0.5 * 1.1 ** np.arange(7) * found.biomass)
    assert found.mohns_rho.iloc[-1] == pytest.approx(np.mean(1.1 ** -np.arange(1, 6)) - 1)


def test_a_failed_fit_is_counted_and_the_last_advice_stands():
    result = fishsim.run(stock(BY_RATE, {"observation.assessment": Rising(fails_in=3)}))
    failing, other = (result.replicates.query(f"replicate == {one}").set_index("year") for one in (1, 2))
    assert failing.catch_target[3] == failing.catch_target[2] != failing.catch_target[4]
    assert other.catch_target[3] != other.catch_target[2]
    assert np.isnan(failing.ssb_seen[3])
    assert "The assessment failed, and the last advice stood, in 1 of 21 replicate-years." in result.warnings


def test_a_stock_that_is_fished_out_or_left_alone_is_still_assessed():
    for f in ([0.25, 5, 5, 5, 0.1, 0.1], [0, 0, 0, 0, 0.3, 0.3]):
        found = rows({"management": {"rule": "f_schedule", "f": f}})
        assert not found.failed_fit.any()
        assert found.ssb_error.abs().max() < 1


def test_an_m_that_leaves_no_room_for_fishing_gives_failed_fits_and_no_wild_ones():
    found = rows(
        {"observation.assessment.natural_mortality": 0.7, "management.control": "f", "management.f": 0.4}
    )
    assert found.failed_fit.mean() > 0.5
    assert not (found.ssb_error > 30).any()


class Careless(fishsim.Estimator):
    def estimate(self, data, last):
        return fishsim.Estimate(ssb=np.ones(7))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"observation.survey": None}, "no survey data"),
        ({"stock.initial.f": 0}, "never fished"),
        ({"stock.recruitment.months": [3, 9]}, "enter on 1 January"),
        ({"observation.delay": 6}, "fewer than 3 years"),
        ({"observation.assessment.mass": "fix"}, "Did you mean 'fixed'"),
        ({"observation.assessment.mass": [1, 2]}, "assessment.mass: 2 value"),
        ({"observation.assessment.selectivity": "logistics"}, "Did you mean 'logistic'"),
        ({"observation.assessment": Rising()}, "gives no numbers at age"),
        ({"observation.assessment": Careless()}, r"Careless.estimate gave ssb of shape \(1, 7\)"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        rows(changes)
