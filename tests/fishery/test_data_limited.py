"""ICES's rfb, rb and chr rules, against cat3advice's worked example and plain calculations in the loop."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.management.rules import Chr, Rb, Rfb
from fishsim.management.rules.indicators import first_capture, trend
from fishsim.report.assumed.assumptions import assumptions
from tests import channel_plaice as plaice
from tests.fishery.small_stock import by_replicate


@pytest.fixture
def expected(reference_data):
    return json.loads((reference_data / plaice.FOLDER / "expected.json").read_text())


def test_the_parts_match_cat3advice(reference_data, expected):
    seen, rfb, chr_ = plaice.seen(reference_data), plaice.RULES["rfb"], plaice.RULES["chr"]
    means, reference = rfb.lengths(seen)
    assert seen.last_quota == expected["previous_advice"]
    assert trend(seen.index, rfb.recent, rfb.earlier) == pytest.approx(expected["r"], rel=1e-12)
    assert rfb.index_trigger(seen) == pytest.approx(expected["index_trigger"], abs=5e-8)
    assert rfb.safeguard(seen) == expected["b"]
    assert 10 * first_capture(seen.data, 19) == expected["Lc_pooled_2017_2021"]
    for year, l_c in expected["Lc_by_year"].items():
        alone = plaice.seen(reference_data, int(year), int(year)).data
        assert 10 * first_capture(alone, len(alone.years)) == l_c
    assert 10 * means[-9:-1, 0] == pytest.approx(list(expected["mean_length_by_year"].values()), abs=5e-5)
    assert means[-2] / reference == pytest.approx(expected["rfb"]["f"], rel=1e-12)
    derived = Rfb(l_c="264 mm")._for_stock(plaice.GROWTH, float).lengths(seen)[1]
    assert 10 * derived == pytest.approx(expected["rfb"]["reference_length"])
    rates = list(expected["chr"]["harvest_rate_by_year"].values())
    assert chr_.harvest_rates(seen)[:, 0] == pytest.approx(rates, abs=5e-4)
    assert chr_.target_rate(seen) == pytest.approx(expected["chr"]["target_harvest_rate"], rel=1e-12)


def test_the_advice_matches_cat3advice(reference_data, expected):
    before = [expected["derived"][f"{name}_before_stability_clause"] for name in plaice.RULES]
    assert [rule.multiplier for rule in plaice.RULES.values()] == [
        expected[name]["m"] for name in plaice.RULES
    ]
    assert plaice.quotas(reference_data, False) == pytest.approx(before, abs=0.005)
    assert plaice.quotas(reference_data, True) == pytest.approx(
        [expected[name]["advice"] for name in plaice.RULES]
    )


def test_the_tuned_chr_matches_cat3advice(reference_data, expected):
    (seen, discarded), rule, theirs = plaice.tuned(reference_data), plaice.TUNED, expected["chr_tuned"]
    assert seen.last_quota == theirs["previous_dead_advice"]
    assert discarded == pytest.approx(theirs["discard_rate"], abs=5e-8)
    assert rule.safeguard(seen) == pytest.approx(theirs["b"], rel=1e-12)
    assert rule.multiplier * rule.target_rate(seen) == pytest.approx(theirs["target_harvest_rate"], rel=1e-12)
    assert rule.advise(seen).catch == pytest.approx(theirs["dead_catch"], abs=0.5)
    assert plaice.tuned_advice(reference_data) == pytest.approx(theirs["advice"], rel=1e-7)


STOCK = {
    "years": 8,
    "steps_per_year": 1,
    "replicates": 3,
    "stock": {
        "max_age": 7,
        "natural_mortality": 0.3,
        "growth": {"model": "von_bertalanffy", "l_inf": 60, "k": 0.25, "groups": {"count": 2, "cv": 0.1}},
        "recruitment": {"model": "beverton_holt", "steepness": 0.7, "r0": 1000, "noise": {"sd": 0.6}},
        "initial": {"model": "equilibrium", "f": 0.25},
    },
    "fishery": {"selectivity": {"model": "logistic", "length": 25, "width": 4}},
    "observation": {
        "survey": {"sd": 0.3},
        "catch": {"sd": 0.1, "sample_size": 60, "length_bin": 3},
        "years_before": 8,
    },
    "analysis": {"tables": ["replicates"]},
}
CLOSED = {"rule": "constant_catch", "catch": 0}


def load(rule, **changes):
    values = {key.replace("__", "."): value for key, value in changes.items()}
    return fishsim.load_scenario(
        STOCK, {"management": {"rule": rule} if isinstance(rule, str) else rule} | values
    )


def plain_quota(name, first, now, last):
    """One replicate's, from its (index, catch, lengths) as first known and as known now."""
    sizes, pooled = 3.0 * np.arange(250), first[2][-5:].sum(axis=0)
    l_c = sizes[pooled >= pooled.max() / 2][0]
    f = np.array([np.average(sizes, weights=row * (sizes >= l_c)) for row in now[2]]) / (
        0.75 * l_c + 0.25 * 60
    )
    index, past = now[0], len(first[1])
    r, b = index[-2:].mean() / index[-5:-2].mean(), min(1, index[-1] / (1.4 * first[0].min()))
    rates = first[1] / first[0][:past]
    rate = rates[f[:past] > 1].mean() if (f[:past] > 1).any() else rates.min()
    quota = b * {"rfb": last * r * f[-1] * 0.9, "rb": last * r * 0.5, "chr": index[-1] * rate * 0.5}[name]
    return quota if b < 1 else min(max(quota, 0.7 * last), 1.2 * last)


@pytest.mark.parametrize(
    ("name", "delay", "time", "start"),
    [("rfb", 0, 0, 1), ("rfb", 2, 0.5, 4), ("rb", 1, 0, 4), ("chr", 1, 0.5, 1), ("chr", 0, 0, 4)],
)
def test_the_loop_keeps_what_was_set_on_taking_over(name, delay, time, start):
    views = {}

    class Watching(fishsim.Manager):
        def advise(self):
            views[self.seen.year] = self.seen
            return super().advise()

    def known(year, one):
        seen = views[year]
        return np.array(seen.index)[:, one], seen.data.catch[:-1, one], seen.data.catch_lengths[:-1, :, one]

    rules = {"by_year": {1: {"rule": "constant_f", "f": 0.7}} | {start: {"rule": name}}}
    result = fishsim.run(
        load(rules, observation__delay=delay, observation__survey__time=time), manager=Watching
    )
    for one, quotas in enumerate(by_replicate(result, "catch_target").T):
        last = views[start].last_catch[one]
        for year in range(start, 9):
            if name == "chr" or (year - start) % 2 == 0:
                last = plain_quota(name, known(start, one), known(year, one), last)
            assert quotas[year - 1] == pytest.approx(last)


@pytest.mark.parametrize("name", ["rfb", "rb", "chr"])
def test_it_reopens_after_a_closure_longer_than_the_years_pooled(name):
    quotas = by_replicate(fishsim.run(load({"by_year": {1: CLOSED, 7: {"rule": name}}})), "catch_target")[:-1]
    assert not quotas[:6].any()
    assert (quotas[6:] > 1).all()


def test_a_reopening_starts_from_the_last_catch_and_is_not_held_back():
    seen = plaice.seen_in(pd.Series([1.0, 2, 2, 2, 8, 8]), pd.Series([50.0, 60, 70, 0, 0, 0]), 0)
    assert Rb().advise(seen).catch == pytest.approx(70 * 4 * 0.5)
    assert Rb().advise(replace(seen, last_quota=np.array([70.0]))).catch == pytest.approx(70 * 1.2)


def test_a_year_without_lengths_keeps_the_last_f():
    lengths = pd.DataFrame([[0, 4, 0], [1, 3, 1], [5, 0, 0], [0, 0, 0]], columns=[10, 20, 30])
    seen = plaice.seen_in(pd.Series([2.0] * 4), pd.Series([9.0] * 4), 100, lengths)
    rule = Rfb(l_c=20, l_inf=40, multiplier=1, trigger=1)
    assert rule.advise(seen).catch == pytest.approx(100 * 22.5 / 25)


@pytest.mark.parametrize("name", ["rfb", "rb", "chr"])
def test_a_stock_that_is_gone_gets_no_quota(name):
    gone = {
        "stock__plus_group": False,
        "stock__max_age": 3,
        "stock__recruitment": {"model": "yearly", "values": [900] + [0] * 8},
    }
    start = {"model": "numbers", "numbers": [900, 500, 300], "f": 0.3}
    quotas = by_replicate(fishsim.run(load(name, stock__initial=start, **gone)), "catch_target")[:-1]
    assert (quotas[0] > 0).all()
    assert (quotas[4:] == 0).all()


def test_a_rule_dated_before_the_run_takes_over_at_its_start():
    early = fishsim.run(load({"by_year": {-40: CLOSED, -29: {"rule": "rfb"}}}))
    assert np.array_equal(by_replicate(early, "f")[:-1], by_replicate(fishsim.run(load("rfb")), "f")[:-1])


def test_a_sweep_and_a_replicate_stand_alone():
    swept = fishsim.run(
        load("rfb", sweep={"stock.growth.k": [0.15, 0.25], "management.trigger_factor": [1.4, 2.0]})
    )
    alone = fishsim.run(load({"rule": "rfb", "multiplier": 0.95}, stock__growth__k=0.15, replicates=1))
    assert (
        swept.replicates.query("replicate == replicate.min()")["catch"].tolist()[:8]
        == alone.catch[:8].tolist()
    )


def test_chr_on_landings_takes_its_rate_from_landings():
    exact = {"survey": {"sd": 0}, "catch": {"sd": 0, "sample_size": 10**9}}
    rule = {
        "rule": "chr",
        "rate_years": [-5, 0],
        "multiplier": 1,
        "trigger_factor": 1,
        "quota_on": "landings",
    }
    steady = {
        "stock__recruitment__noise": None,
        "fishery__retention": {"model": "logistic", "length": 35, "width": 4},
    }
    yearly = fishsim.run(load(rule, observation=exact, **steady)).yearly
    assert yearly["f"][:8].tolist() == pytest.approx([0.25] * 8, rel=1e-3)


def test_chr_warns_where_no_year_gives_a_target():
    assert "lowest past harvest rate" in " ".join(fishsim.run(load("chr", stock__initial__f=0.9)).warnings)
    assert "lowest past harvest rate" not in " ".join(
        fishsim.run(load("chr", stock__initial__f=0.05)).warnings
    )


IN_MASS = {"model": "von_bertalanffy", "w_inf": 2, "k": 0.25}
TABLE = {"model": "empirical", "mass": [0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.2], "length_mass": {"a": 1e-5}}


@pytest.mark.parametrize(
    ("rule", "changes", "words"),
    [
        ("rfb", {"observation__catch": None}, "no fish are measured"),
        ("chr", {"observation__catch__length_sample_size": 0}, "no fish are measured"),
        ("chr", {"observation__survey": None}, "past catches and a survey"),
        ("rfb", {"stock__growth": IN_MASS, "fishery": {}}, "only masses"),
        ("rfb", {"stock__growth": TABLE}, "needs an L_inf"),
        ({"rule": "rfb", "l_inf": 60}, {"stock__growth": TABLE}, "von Bertalanffy K"),
        ({"rule": "rfb", "l_c": 260}, {}, "not below L_inf"),
        ({"rule": "chr", "rate_years": [2003, 2023]}, {}, "catches of -7 to 0 are known"),
        ({"rule": "chr", "rate": 0.2, "rate_years": [-3, 0]}, {}, "exactly one of"),
    ],
)
def test_what_it_cannot_do_without_is_asked_for(rule, changes, words):
    with pytest.raises(fishsim.FishsimError, match=words):
        fishsim.run(load(rule, **changes))


@pytest.mark.parametrize(
    ("growth", "words"),
    [
        (STOCK["stock"]["growth"], r"× 0\.9\..* L_inf of 60 cm"),
        (IN_MASS | {"w_inf": 1.25, "k": 0.19, "length_mass": {"a": 1e-5}}, r"× 0\.95\..* L_inf of 50 cm"),
        (
            {"model": "reference", "from_curve": {"l_inf": 80, "k": 0.2}, "reference_length": 45},
            r"× 0\.9\..* of 80 cm",
        ),
    ],
)
def test_the_report_states_what_the_manager_assumes(growth, words):
    told = dict(assumptions(load("rfb", stock__growth=growth)._runs))["Rule"]
    assert pd.Series([told]).str.contains(f"{words}.*holds for 2 years").all()


def test_catch_options_follow_it_through_the_interim_year():
    exact = {
        "observation": {"survey": {"sd": 0}, "catch": {"sd": 0}},
        "stock__recruitment__noise": None,
        "replicates": 2,
    }
    rule = Chr(rate_years=[-3, 0], trigger_factor=1, multiplier=0.8)
    before = fishsim.run(load({"rule": "constant_f", "f": 0.25}, **exact)).yearly["catch"][0]
    result = fishsim.run(load(rule, years=3, analysis={"kind": "catch_options", "year": 2}, **exact))
    assert result.metrics["last_catch"][0] == pytest.approx(0.8 * before)
    assert "No option follows the rule chr" in " ".join(result.warnings)


@settings(max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(*[st.sampled_from([0.0, 1e-9, 1.0, 40.0])] * 4), min_size=3, max_size=7),
    st.sampled_from([0.0, 30.0]),
    st.sampled_from([Rb(), Rfb(l_inf=40, multiplier=0.9), Chr(l_inf=40)]),
)
def test_no_run_of_empty_years_gives_undefined_advice(years, last, rule):
    table = pd.DataFrame(years, columns=["index", "catch", 10, 30])
    seen = plaice.seen_in(table["index"], table["catch"], last, table[[10, 30]])
    assert 0 <= rule.advise(replace(seen, elapsed=1, rule_elapsed=1)).catch[0] < np.inf
