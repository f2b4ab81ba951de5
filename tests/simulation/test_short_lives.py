"""Recruits that enter in any month, and ages in months."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from tests.plain_cohorts import PlainStock, assert_follows, length_of, logistic

MONTHS = {3: 0.6, 9: 0.4}
RELATION = {"a": 1e-5, "b": 3}
SQUID = {
    "years": 4,
    "stock": {
        "recruit_age": "2 months",
        "max_age": "18 months",
        "plus_group": False,
        "natural_mortality": [2.0, 1.4],
        "maturity": {"model": "logistic", "length": 14, "width": 3},
        "growth": {"model": "von_bertalanffy", "l_inf": 22, "k": 1.8, "length_mass": RELATION},
        "recruitment": {"model": "beverton_holt", "a": 1000, "b": 2.0, "months": MONTHS},
        "initial": {"model": "equilibrium", "f": 1.0},
    },
    "fishery": {"selectivity": {"model": "logistic", "length": 11, "width": 3}},
}
AMOUNTS = ["biomass", "abundance", "ssb", "recruits", "catch"]


def squid(*changes):
    return fishsim.load_scenario(SQUID, {key: value for change in changes for key, value in change.items()})


def plain_squid(**changes):
    def fishing(fish):
        f = 1.0 if fish.year < 1 else 2.5 * 12 / 9 * (fish.month not in (6, 7, 8))
        return f * logistic(fish.length, 11, 3)

    rates = {
        "gain": lambda fish: 3 * 1.8 * fish.mass * (22 / length_of(fish.mass) - 1),
        "natural": lambda fish: np.where(fish.age < 1, 2.0, 1.4),
        "fishing": fishing,
        "eggs": lambda fish: fish.mass * logistic(fish.length, 14, 3),
        "entry_mass": lambda month, male: 1e-5 * (22 * (1 - np.exp(-1.8 / 6))) ** 3,
        "recruits": lambda month, ssb, year: 1000 * ssb / (2 + ssb),
    }
    return PlainStock(**(rates | {"life": 18, "recruit_age": 2, "months": MONTHS} | changes)).run(
        4, before=14
    )


CLOSURE = {
    "stock.initial.fishery": SQUID["fishery"],
    "fishery.open_months": [1, 2, 3, 4, 5, 9, 10, 11, 12],
    "management": {"rule": "constant_f", "f": 2.5},
}


@pytest.mark.parametrize("months", [MONTHS, {1: 0.2, 2: 0.3, 6: 0.5}])
def test_each_spawning_feeds_its_own_pulse(months):
    plain = plain_squid(months=months)
    for steps, rtol in ((12, 6e-3), (48, 5e-4)):
        found = fishsim.run(squid(CLOSURE, {"stock.recruitment.months": months, "steps_per_year": steps}))
        assert_follows(found.yearly, plain, rtol)


def test_a_season_of_growth_keeps_to_the_calendar():
    def speed(time):
        return 1 + 0.8 * np.cos(2 * np.pi * (time - 0.6))

    def entry_mass(month, male):
        time = np.mean(speed((month - 3 + np.arange(0.5, 200) / 100) / 12)) / 6
        return 1e-5 * (22 * (1 - np.exp(-1.8 * time))) ** 3

    def gain(fish):
        # The pulses are born on 1 January and 1 July, which tells the time of year from their age.
        winter_born = np.abs((fish.age * 12 - fish.month + 0.5 + 3) % 12 - 3) < 1
        time = fish.age + np.where(winter_born, 0, 0.5)
        return 3 * 1.8 * speed(time) * fish.mass * (22 / length_of(fish.mass) - 1)

    seasonal = {"stock.growth.model": "somers", "stock.growth.c": 0.8, "stock.growth.ts": 0.6}
    found = fishsim.run(squid(CLOSURE, seasonal, {"steps_per_year": 48})).yearly
    assert_follows(found, plain_squid(gain=gain, entry_mass=entry_mass), rtol=1.5e-3)


LAWS = {
    "curve": SQUID["stock"]["growth"],
    "reference": {
        "model": "reference",
        "reference_growth": -2,
        "catabolism": 4,
        "reference_length": 46,
        "t0": -0.4,
    },
    "table": {"model": "empirical", "mass": [0.01, 0.05, 0.08], "length_mass": RELATION},
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("plus_group", [False, True])
def test_the_month_of_entry_changes_nothing_in_a_world_without_seasons(law, plus_group):
    stock = {
        "stock.recruit_age": 0,
        "stock.max_age": 2,
        "stock.plus_group": plus_group,
        "stock.natural_mortality": [2, 1.4, 1.1],
        "stock.maturity": {"model": "at_age", "values": [0, 0.7, 1]},
        "stock.growth": LAWS[law],
        "stock.recruitment": {"model": "ricker", "steepness": 0.9, "r0": 1000, "lag": 0},
        "fishery.catch_mass_factor": [1.2, 1, 0.9],
        "fishery.retention": {"model": "knife_edge", "age": "5 months"},
        "fishery.discard_mass_factor": [0.7, 1, 1],
        "years": 2,
        "sweep": {"stock.recruitment.months": [1, 4, 12]},
    }
    found = fishsim.run(squid(stock)).yearly.query("year < 3")
    for column in ("ssb", "recruits", "catch", "landings", "catch_numbers"):
        rtol = 2e-3 if plus_group or law == "reference" else 1e-7  # Newborn fish take shorter steps.
        assert found[column].tolist() == pytest.approx([found[column].iloc[0]] * 6, rel=rtol), column


@settings(max_examples=8)
@given(
    months=st.lists(st.integers(1, 12), min_size=1, max_size=3, unique=True),
    recruit_age=st.integers(0, 14),
    life=st.integers(12, 20),
    steps=st.sampled_from([1, 4, 12, 24]),
    curve=st.sampled_from(["beverton_holt", "ricker"]),
)
def test_any_pulses_start_in_balance_and_lose_no_fish(months, recruit_age, life, steps, curve):
    changes = {
        "stock.recruit_age": f"{recruit_age} months",
        "stock.max_age": f"{recruit_age + life} months",
        "stock.natural_mortality": 1.5,
        "stock.recruitment": {"model": curve, "steepness": 0.8, "r0": 1000, "months": months},
        "steps_per_year": steps,
        "years": 2,
    }
    yearly = fishsim.run(squid(changes)).yearly
    for column in AMOUNTS:
        assert yearly[column][1] == pytest.approx(yearly[column][0], rel=1e-8)
    assert yearly.recruits[0] > 100
    assert yearly.recruits[0] == pytest.approx(yearly.catch_numbers[0] + yearly.natural_deaths[0])
    unfished = fishsim.run(squid(changes, {"stock.initial.f": 0})).yearly
    assert unfished.recruits.tolist() == pytest.approx([1000] * 3)


def test_an_annual_species_spawns_as_it_dies():
    changes = {
        "stock.recruit_age": 0,
        "stock.max_age": "12 months",
        "stock.natural_mortality": 1.5,
        "stock.maturity": {"model": "knife_edge", "age": "12 months"},
        "stock.recruitment.months": 5,
        "stock.initial.f": 0,
        "analysis.tables": ["monthly"],
    }
    result = fishsim.run(squid(changes))
    per_recruit = np.exp(-1.5) * 1e-5 * (22 * (1 - np.exp(-1.8))) ** 3
    recruits = 1000 - 2 / per_recruit
    assert result.yearly.recruits.tolist() == pytest.approx([recruits] * 5)
    april, may, june = result.monthly.abundance[3:6]
    assert [april, may, june] == pytest.approx(
        recruits * np.exp(-1.5 / 12 * np.array([11, 0, 1])) * [1, 1 + np.exp(-1.5), 1]
    )


def test_one_date_of_spawning_feeds_every_pulse():
    changes = {
        "stock.spawning.time": 0.4,
        "stock.recruit_age": 0,
        "management": {"rule": "constant_f", "f": 3},
    }
    yearly = fishsim.run(squid(changes)).yearly
    bred = 1000 * yearly.ssb / (2 + yearly.ssb)
    assert yearly.recruits[1:4].tolist() == pytest.approx((0.6 * bred.shift() + 0.4 * bred)[1:4].tolist())


def test_a_quota_is_met_though_fishing_thins_the_spawners_of_this_years_recruits():
    yearly = fishsim.run(squid({"management": {"rule": "constant_catch", "catch": 5.5}})).yearly
    assert yearly.catch[:4].tolist() == pytest.approx([5.5] * 4, rel=1e-8)
    assert yearly.f[0] > 1.1


def test_the_manager_cannot_foresee_recruits_that_are_yet_to_enter():
    rule = {"rule": "constant_f", "f": 1, "control": "quota"}
    noisy = {
        "stock.recruitment.noise.sd": 0.5,
        "replicates": 6,
        "management": rule,
        "analysis.tables": ["replicates"],
    }
    first = fishsim.run(squid(noisy, {"years": 1})).replicates.query("year == 1")
    assert first.recruits.std() > 50
    assert first.catch_target.tolist() == pytest.approx([fishsim.run(squid()).yearly.catch[0]] * 6)


def test_a_cohort_is_empty_until_its_month_and_steps_give_what_a_leap_does():
    scenario = squid(CLOSURE, {"years": 2})
    model, entered = fishsim.StockModel(scenario), []
    for _ in range(12):
        entered.append(sum(bool(fish.numbers[0]) for fish in model.cohorts))
        model.step()
    # Those of 1 January are 6, 12 and 18 months old. Others enter on 1 March and on 1 September.
    assert entered == [3, 2, 3, 3, 3, 3, 3, 2, 3, 3, 3, 3]
    model = pickle.loads(pickle.dumps(model))
    model.run_model()
    assert model.biomass[0] == pytest.approx(fishsim.run(scenario).yearly.biomass.iloc[-1], rel=1e-12)


def test_numbers_at_age_are_shared_among_the_pulses_as_in_equilibrium():
    steady = fishsim.run(squid({"analysis.tables": ["at_age"]}))
    start = {"model": "numbers", "f": 1, "numbers": steady.at_age.numbers[:2].tolist()}
    constant = {"stock.recruitment": {"model": "constant", "recruits": 1000, "months": MONTHS}}
    steady = fishsim.run(squid(constant, {"analysis.tables": ["at_age"]}))
    start["numbers"] = steady.at_age.numbers[:2].tolist()
    found = fishsim.run(squid(constant, {"stock.initial": start})).yearly
    np.testing.assert_allclose(found[AMOUNTS], steady.yearly[AMOUNTS], rtol=1e-9)


def test_the_analyses_agree():
    points = fishsim.run(squid({"analysis.kind": "reference_points"})).metrics.iloc[0]
    held = {"stock.initial.f": 0.2, "management": {"rule": "constant_f", "f": points.f_msy}, "years": 40}
    last = fishsim.run(squid(held)).yearly.iloc[-2]
    assert [last.catch, last.ssb] == pytest.approx([points.msy, points.b_msy], rel=1e-4)
    per_recruit = fishsim.run(squid({"analysis.kind": "yield_per_recruit"})).metrics.iloc[0]
    assert per_recruit.f_01 == pytest.approx(points.f_01, rel=2e-3)
    assert per_recruit.f_spr40 == pytest.approx(points.f_spr40, rel=2e-3)


def test_ages_in_months_survive_the_resolved_file_and_a_sweep(tmp_path):
    scenario = squid({"sweep": {"stock.max_age": ["13 months", 1.5]}, "years": 1})
    (path := tmp_path / "again.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
    short, long = fishsim.run(path).metrics.mean_catch
    assert long == pytest.approx(fishsim.run(squid()).yearly.catch[0])
    assert short < 0.9 * long


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock.recruitment.months": {3: 0.6, 9: 0.6}}, "add up to 1.2"),
        ({"stock.recruitment.months": {13: 1}}, "at most 12"),
        ({"stock.recruitment.months": [3, 3]}, "each once"),
        ({"stock.recruitment.months": ["March"]}, "from 1 to 12"),
        ({"stock.recruit_age": "10 days"}, "whole number of years or months"),
        ({"stock.max_age": "2 months"}, "not above recruit_age"),
        ({"stock.max_age": "9 months", "stock.plus_group": True}, "plus_group: false"),
        ({"stock.growth.t0": 0.3}, "negative size at the recruit age, 0.167"),
        ({"stock.spawning.time": 0.5, "stock.recruitment.lag": 0}, "month 3 enter before"),
        (
            {"stock.recruitment.months": 2, "stock.initial": {"model": "numbers", "numbers": [5, 5]}},
            "no fish in the stock is of age 0",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        squid(changes)


def test_doubts_are_named():
    assert any("live on past" in line for line in fishsim.run(squid({"stock.plus_group": True})).warnings)
    late = {
        "stock.max_age": "6 months",
        "stock.natural_mortality": 1,
        "stock.maturity": {"model": "knife_edge", "age": "6 months"},
        "stock.recruitment": {"model": "beverton_holt", "a": 1000, "b": 0.1, "months": [3, 9, 10]},
    }
    assert any(
        "mature at the spawning for the recruits of month 10" in line
        for line in fishsim.run(squid(late)).warnings
    )
