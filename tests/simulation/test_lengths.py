"""Lengths in a projection's results, against integrals over a fish's life."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

import fishsim
from fishsim.simulation.execution import blocks
from tests.stocks import NOISY, cod

M, F, RECRUITS = 0.25, 0.5, 1000
RELATION = {"a": 0.01, "b": 3, "mass_unit": "g"}
GROWTH = {"model": "von_bertalanffy", "l_inf": 70, "k": 0.25, "length_mass": RELATION}
FISH = {
    "years": 1,
    "stock": {
        "recruit_age": 1,
        "max_age": 9,
        "plus_group": False,
        "natural_mortality": M,
        "growth": GROWTH,
        "recruitment": {"model": "constant", "recruits": RECRUITS},
        "initial": {"model": "equilibrium", "f": F},
    },
    "management": {"rule": "constant_f", "f": F},
}
AT_LENGTH = {"analysis": {"tables": ["at_length"], "length_bins": 2, "lengths_above": [30, 50]}}
LIMIT = {"fishery.selectivity": {"model": "knife_edge", "length": 35}}
GROUPS = {"stock.growth.groups": {"cv": 0.1}}


def run(*changes, **agents):
    given = {key: value for change in changes for key, value in change.items()}
    return fishsim.run(fishsim.load_scenario(FISH, given), **agents)


def figures(result):
    return [section.name for section in result._report().sections]


def length(age, l_inf=70):
    return l_inf * (1 - np.exp(-0.25 * age))


def age_at(size, l_inf=70):
    return -np.log(1 - size / l_inf) / 0.25 if size < l_inf else np.inf


def life(rates, l_inf=70, first=1.0):
    """Return a recruit's survival, and its numbers and summed lengths killed in each span between the sizes.

    `rates` gives F from each size on.
    """
    ages = np.clip([*(age_at(size, l_inf) for size in rates), 10], first, 10)
    spans = list(zip(pairwise(ages), rates.values(), strict=True))

    def alive(age):
        return np.exp(-M * (age - first) - sum(f * np.clip(age - a, 0, b - a) for (a, b), f in spans))

    def killed(power):
        return [f * quad(lambda t: alive(t) * length(t, l_inf) ** power, a, b)[0] for (a, b), f in spans]

    return alive, np.array(killed(0)), np.array(killed(1))


@pytest.mark.parametrize(("steps", "tolerance"), [(12, 3e-5), (4, 2e-4), (1, 6e-3)])
def test_mean_lengths_are_those_of_the_integral(steps, tolerance):
    """In one step a year, the date on which fish reach the limit is itself rough."""
    first = run(LIMIT, {"steps_per_year": steps}).iloc[0]
    alive, numbers, summed = life({35: F})
    ages = np.arange(1, 10)
    assert first["mean_length"] == pytest.approx(np.average(length(ages), weights=alive(ages)), rel=tolerance)
    assert first["mean_catch_length"] == pytest.approx(summed.sum() / numbers.sum(), rel=tolerance)


def test_a_protected_slot_splits_the_catch_by_length():
    fishery = {
        "selectivity": {"model": "knife_edge", "length": 25},
        "retention": {"model": "slot", "length": 40, "upper": 52, "protected": True},
        "discard_survival": 0.7,
    }
    result = run({"fishery": fishery}, AT_LENGTH)
    _, numbers, summed = life({25: F, 40: 0.3 * F, 52: F})
    first, table = result.iloc[0], result.tables["at_length"].query("year == 1")
    assert first["mean_catch_length"] == pytest.approx(summed.sum() / numbers.sum(), rel=1e-4)
    assert first["mean_landed_length"] == pytest.approx(summed[::2].sum() / numbers[::2].sum(), rel=1e-4)
    assert first["landed_numbers"] == pytest.approx(RECRUITS * numbers[::2].sum(), rel=1e-3)
    inside = table["length"].between(40, 51)
    assert not table["landed_numbers"][inside | (table["length"] < 24)].any()
    assert not table["discarded_numbers"][~inside].any()
    assert table["discarded_numbers"].sum() == pytest.approx(RECRUITS * numbers[1], rel=1e-3)


def test_sexes_and_months_are_summed():
    sexes = {"female": {"share": 0.6}, "male": {"growth": GROWTH | {"l_inf": 50}}}
    changes = {
        "stock.sexes": sexes,
        "stock.recruitment.months": {1: 0.3, 7: 0.7},
        "analysis.tables": ["at_age"],
    }
    result = run(LIMIT, changes)
    rows, caught = [], np.zeros(2)
    for share, l_inf in ((0.6, 70), (0.4, 50)):
        alive, numbers, summed = life({35: F}, l_inf)
        caught += share * np.array([numbers.sum(), summed.sum()])
        for pulse, ages in ((0.3, np.arange(1, 10)), (0.7, np.arange(1.5, 10))):
            rows += [(l_inf, int(t), RECRUITS * share * pulse * alive(t), length(t, l_inf)) for t in ages]
    fish = pd.DataFrame(rows, columns=["l_inf", "age", "numbers", "length"]).eval("mass = 1e-5 * length**3")
    males, first = fish.query("l_inf == 50"), result.iloc[0]
    assert first["mean_catch_length"] == pytest.approx(caught[1] / caught[0], rel=1e-4)
    assert first["mean_length"] == pytest.approx(
        np.average(fish["length"], weights=fish["numbers"]), rel=1e-4
    )
    assert first["female_share"] == pytest.approx(
        1 - males["numbers"].sum() / fish["numbers"].sum(), rel=1e-4
    )
    assert first["biomass_male"] == pytest.approx(males["numbers"] @ males["mass"], rel=1e-3)
    row = result.tables["at_age"].query("year == 1 and age == 6").iloc[0]
    fish, males = fish.query("age == 6"), males.query("age == 6")
    assert row["length"] == pytest.approx(np.average(fish["length"], weights=fish["numbers"]), rel=1e-4)
    assert row["numbers_male"] == pytest.approx(males["numbers"].sum(), rel=1e-3)
    assert row["mass_male"] == pytest.approx(np.average(males["mass"], weights=males["numbers"]), rel=1e-4)


@pytest.mark.parametrize("groups", [False, True])
def test_numbers_by_length_are_lognormal_tails(groups):
    result = run(AT_LENGTH, GROUPS if groups else {})
    ages = np.arange(1, 10)
    # An assumed spread keeps the mean length, and groups keep the mean mass.
    medians = length(ages) * np.exp(-(3 if groups else 1) * 0.1**2 / 2)
    table = result.tables["at_length"].query("year == 1")
    tails = [norm.sf(np.log(size / medians) / 0.1) @ np.exp(-(M + F) * (ages - 1)) for size in (30, 50)]
    for size, tail in zip((30, 50), tails, strict=True):
        counted = result[f"numbers_above_{size}cm"][0]
        assert counted == pytest.approx(RECRUITS * tail, rel=2e-3 if groups else 1e-9)
        assert table.query("length >= @size")["numbers"].sum() == pytest.approx(counted, rel=1e-9)
    assert any("gear does not act" in warning for warning in result.warnings) != groups


def continuous_limit(cv=0.1, limit=35):
    """Return catch numbers, their mean length and the stock from 50 cm, over a lognormal of L_inf."""
    sums = np.zeros(3)
    for score in norm.ppf((np.arange(300) + 0.5) / 300):
        l_inf = 70 * np.exp(cv * score - 3 * cv**2 / 2)
        alive, numbers, summed = life({limit: F}, l_inf)
        sums += numbers.sum(), summed.sum(), sum(alive(t) for t in range(1, 10) if length(t, l_inf) >= 50)
    return RECRUITS * sums[0] / 300, sums[1] / sums[0], RECRUITS * sums[2] / 300


def test_a_limit_acts_on_groups_as_on_the_whole_lognormal():
    result = run(LIMIT, GROUPS, AT_LENGTH)
    numbers, mean, large = continuous_limit()
    first, table = result.iloc[0], result.tables["at_length"].query("year == 1")
    assert first["catch_numbers"] == pytest.approx(numbers, rel=2e-3)
    assert first["mean_catch_length"] == pytest.approx(mean, rel=2e-3)
    assert first["numbers_above_50cm"] == pytest.approx(large, rel=0.02)
    assert not table.query("length < 34")["catch_numbers"].any()
    assert np.average(table["length"] + 1, weights=table["catch_numbers"]) == pytest.approx(mean, rel=5e-3)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    steps=st.sampled_from([1, 5, 12]),
    count=st.sampled_from([1, 3]),
    months=st.sampled_from([None, {3: 0.6, 9: 0.4}]),
    low=st.integers(10, 25),
    f=st.floats(0.01, 5),
)
def test_the_bins_hold_all_the_fish_and_land_none_outside_a_slot(steps, count, months, low, f):
    slot = {"model": "slot", "length": 2 * low, "upper": 2 * low + 2}
    fleets = {
        "nets": {"share": 0.7, "selectivity": {"model": "logistic", "length": 30, "width": 8}},
        "rods": {"share": 0.3, "open_months": [5, 6], "discard_survival": 0.5},
    }
    changes = {"steps_per_year": steps, "management.f": f, "stock.recruitment.months": months}
    groups = {"stock.growth.groups": {"cv": 0.15, "count": count}}
    result = run(changes, groups, {"fishery": {"retention": slot, "fleets": fleets}}, AT_LENGTH)
    table, first = result.tables["at_length"].query("year == 1"), result.iloc[0]
    assert table["numbers"].sum() == pytest.approx(first["abundance"], rel=1e-10)
    assert table["catch_numbers"].sum() == pytest.approx(first["catch_numbers"], rel=1e-10)
    assert table.set_index("length")["landed_numbers"][2 * low] == pytest.approx(first["landed_numbers"])


def test_a_fleet_that_stops_in_july_catches_the_fish_of_the_first_half_year():
    class Stopping(fishsim.Fleet):
        def step(self):
            if self.model.month == 6:
                self.f = 0 * self.f

    ages = np.arange(1, 10)

    def summed(power):
        return quad(lambda t: np.exp(-(M + F) * (ages - 1 + t)) @ length(ages + t) ** power, 0, 0.5)[0]

    assert run(fleet=Stopping)["mean_catch_length"][0] == pytest.approx(summed(1) / summed(0), rel=1e-4)


def test_hungry_fish_lose_condition_and_keep_their_length():
    hunger = {"model": "yearly", "values": [-0.1, -0.1]}
    changes = {"stock.max_age": 9, "stock.plus_group": False, "stock.growth.length_mass": RELATION}
    scenario = cod(
        changes, {"years": 2, "environment.reference_growth": hunger, "analysis.tables": ["at_age"]}
    )
    result = fishsim.run(scenario)
    before, after = (result.tables["at_age"].query("year == @year").set_index("age") for year in (1, 2))
    assert after["length"][6] == pytest.approx(before["length"][5])
    assert after["condition"][6] == pytest.approx(after["mass"][6] / before["mass"][5])
    thin = np.average(after["mass"] / (1e-5 * after["length"] ** 3), weights=after["numbers"] * after["mass"])
    assert list(result["condition"][:2]) == pytest.approx([1, thin])
    assert thin < 0.95
    assert "condition" in figures(result)


def test_years_without_a_catch_are_left_out_of_quantiles_and_metrics():
    rule = {"rule": "hockey_stick", "f": 0.5, "b_trigger": 1900, "b_close": 1800}
    changes = {"stock.growth.length_mass": RELATION, "management": rule, "analysis.tables": ["replicates"]}
    result = fishsim.run(cod(NOISY, changes))
    each = result.tables["replicates"]
    assert (each["mean_catch_length"].isna() == ~(each["catch"] > 0)).all()
    assert 0 < (each["catch"] == 0).mean() < 0.9
    for ending, level in (("_p05", 0.05), ("", 0.5), ("_p95", 0.95)):
        expected = each.groupby("year")["mean_catch_length"].quantile(level)
        np.testing.assert_allclose(result[f"mean_catch_length{ending}"], expected)
    sums = each.eval("summed = mean_catch_length * catch_numbers").groupby("replicate").sum(numeric_only=True)
    means = sums["summed"] / sums["catch_numbers"]
    assert result.metrics["mean_catch_length"][0] == pytest.approx(means.mean())
    assert result.metrics["mean_catch_length_se"][0] == pytest.approx(means.sem())


@pytest.mark.parametrize("retention", [None, {"model": "knife_edge", "length": 50}])
def test_lengths_depend_neither_on_blocks_nor_on_the_tables(monkeypatch, retention):
    changes = {"stock.growth.length_mass": RELATION, "fishery.retention": retention, "years": 3}
    scenario = cod(NOISY, changes, {"analysis.lengths_above": [60], "replicates": 310})
    plain = fishsim.run(scenario)
    whole = fishsim.run(scenario.with_values({"analysis.tables": ["at_length"]}))
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 200)
    cut = fishsim.run(scenario.with_values({"analysis.tables": ["at_length", "monthly", "at_age"]}))
    for name, other in (("yearly", plain), ("metrics", plain), ("at_length", whole)):
        pd.testing.assert_frame_equal(cut.tables[name], other.tables[name], check_exact=True)


def test_bins_and_columns_are_in_the_users_unit():
    asked = {"tables": ["at_length"], "lengths_above": ["20 in"]}
    changes = {"analysis": asked, "metrics.periods": {"late": [1, 1]}}
    metric, result = run(changes), run(changes, {"units": {"mass": "lb", "length": "in"}})
    assert list(result.tables["at_length"]["length"][:3]) == [0, 1, 2]
    assert result["numbers_above_20in"][0] == metric["numbers_above_50.8cm"][0]
    for name in ("mean_length", "mean_catch_length", "mean_catch_length_late"):
        assert result.metrics[name][0] == pytest.approx(metric.metrics[name][0] / 2.54)
    assert "lengths" in figures(result)


@pytest.mark.parametrize("asked", [{"tables": ["at_length"]}, {"lengths_above": [40]}])
def test_a_law_without_length_is_refused(asked):
    with pytest.raises(fishsim.FishsimError, match="Add length_mass"):
        cod({"analysis": asked})
