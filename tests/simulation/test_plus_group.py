"""A plus group is a way to report old fish: it gives what a high max_age gives."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.simulation.start.merge_age import rates_of
from tests.plain import lifetime
from tests.simulation.test_balance import GROWTHS
from tests.stocks import cod

TRAPS = Path(__file__).parent / "traps"
AMOUNTS = ["biomass", "ssb", "catch"]


def trap(name, changes=None):
    return fishsim.run(fishsim.load_scenario(TRAPS / f"{name}.yaml", changes))


def length(age, k=0.15):
    return 110 * -np.expm1(-k * age)


def mass(age, k=0.15):
    return 1e-5 * length(age, k) ** 3


def test_a_size_limit_inside_the_plus_group():
    rows = trap("plus_group_below_size_limit").yearly.dropna(subset="catch")
    for limit, right in ((90, 642), (100, 321)):
        plain = lifetime(mass, natural=0.2, f=0.3, selected=lambda age, limit=limit: length(age) >= limit)
        assert 1000 * plain["catch"] == pytest.approx(right, abs=0.6)
        assert rows[rows["fishery.selectivity.length"] == limit].catch.tolist() == pytest.approx(
            [right] * 4, rel=0.003
        )


@pytest.mark.parametrize("kind", ["projection", "yield_per_recruit", "reference_points"])
def test_maturity_by_age_inside_the_plus_group(kind):
    result = trap(
        "plus_group_below_maturity", {"sweep": {"stock.max_age": [8, 12, 15]}, "analysis.kind": kind}
    )
    if kind == "reference_points":
        found, f = result.metrics["unfished_ssb"], 0
    else:
        found, f = result.ssb[::2] if kind == "projection" else 1000 * result.ssb_per_recruit, 0.05
    plain = lifetime(
        lambda age: mass(age, 0.1),
        natural=0.1,
        f=f,
        selected=np.ones_like,
        mature=lambda age: 1 / (1 + 19 ** ((12 - age) / 5)),
    )
    assert found.tolist() == pytest.approx([1000 * plain["ssb"]] * 3, rel=0.003)
    assert not f or 1000 * plain["ssb"] == pytest.approx(9674, abs=1)


def test_given_numbers_in_a_plus_group_are_of_all_its_ages():
    right = 1000 * lifetime(mass, natural=0.2, f=0, selected=np.ones_like)["biomass"]
    assert right == pytest.approx(14_471, abs=1)
    assert trap("plus_group_in_numbers_start").biomass.tolist() == pytest.approx([right] * 21, rel=0.003)


@pytest.mark.parametrize("stated_f", [0, 0.3, 1])
def test_a_given_mass_says_how_old_the_plus_group_is(stated_f):
    """The stock has been fished at 0.3, whatever `initial.f` says, and from now on at 90 cm or more."""
    ages = np.arange(1.0, 61)
    numbers = 1000 * np.exp(-0.5 * (ages - 1))
    fishing = {
        "fishery": {"selectivity": {"model": "knife_edge", "length": 90}},
        "management": {"rule": "constant_f", "f": 0.3},
        "stock.initial.f": stated_f,
        "stock.initial.fishery": {},
    }
    short = {
        "stock.initial.numbers": [*numbers[:4], numbers[4:].sum()],
        "stock.initial.mass": [*mass(ages[:4]), np.average(mass(ages[4:]), weights=numbers[4:])],
    }
    long = {"stock.max_age": 60, "stock.plus_group": False, "stock.initial.numbers": numbers}
    found, right = (
        trap("plus_group_in_numbers_start", fishing | ages).yearly[AMOUNTS] for ages in (short, long)
    )
    assert found.biomass[0] == pytest.approx(numbers @ mass(ages))
    np.testing.assert_allclose(found, right, rtol=0.01)


def test_density_and_a_slot_inside_the_plus_group_have_an_equilibrium():
    result = trap("false_equilibrium")
    right = trap("false_equilibrium", {"stock.max_age": 80, "stock.plus_group": False, "years": 1}).biomass[0]
    assert result.biomass.tolist() == pytest.approx([result.biomass[0]] * 41, rel=1e-9)
    assert (result.biomass[0], result.warnings) == (pytest.approx(right, rel=0.003), [])


def ogives(*models):
    def block(model, measure, where, breadth):
        position = {"mass": 0.2 + 5 * where, "length": 25 + 55 * where, "age": 2 + 12 * where}[measure]
        shape = {"knife_edge": {}, "slot": {"upper": position * (1.1 + 2 * breadth)}}
        return {"model": model, measure: position} | shape.get(model, {"width": position * breadth})

    measures = st.sampled_from(["mass", "length", "age"])
    return st.builds(block, st.sampled_from(models), measures, st.floats(0, 1), st.floats(0.08, 0.5))


stocks = st.fixed_dictionaries(
    {
        "stock.growth": st.sampled_from(GROWTHS[:-1]),
        "stock.natural_mortality": st.floats(0.25, 0.5),
        "stock.maturity": ogives("knife_edge", "logistic"),
        "stock.initial.f": st.sampled_from([0, 0.1, 0.6]),
        "fishery.selectivity": ogives("knife_edge", "logistic", "dome", "slot"),
        "management.f": st.sampled_from([0.05, 0.4]),
    }
)
CHANGING = {
    "years": 8,
    "steps_per_year": 2,
    "management": {"rule": "constant_f"},
    "stock.recruitment.noise": {"sd": 0.5},
}


@settings(max_examples=25)
@given(stocks, st.integers(3, 16), st.sampled_from([0.25, 0.454, 0.6]))
def test_any_law_and_ogive_give_what_a_high_max_age_gives(stock, max_age, reference_growth):
    if stock["stock.growth"]["model"] == "reference":
        stock["environment.reference_growth"] = {"model": "ar1", "mean": reference_growth, "sd": 0.08}
    short, long = (
        fishsim.run(cod(CHANGING, stock, ages)).yearly[AMOUNTS]
        for ages in ({"stock.max_age": max_age}, {"stock.max_age": 55, "stock.plus_group": False})
    )
    np.testing.assert_allclose(short, long, rtol=0.01, atol=1e-5 * long.biomass.max())


def test_fixed_masses_hold_for_the_whole_plus_group_but_an_ogive_in_age_goes_on():
    masses = [0.1, 0.5, 1.0, 2.0]
    changes = {
        "stock.max_age": 4,
        "stock.growth": {"model": "empirical", "mass": masses},
        "stock.maturity": {"model": "at_age", "values": [0, 0.2, 0.6, 0.8]},
        "fishery.selectivity": {"model": "dome", "age": 5, "width": 2},
    }
    plain = lifetime(
        lambda age: np.take(masses, age.astype(int) - 1, mode="clip"),
        natural=0.2,
        f=0.5,
        selected=lambda age: np.exp(-0.5 * ((age - 5) / 2) ** 2),
        mature=lambda age: np.take([0, 0.2, 0.6, 0.8], age.astype(int) - 1, mode="clip"),
    )
    first = fishsim.run(cod(changes)).yearly.iloc[0]
    life = fishsim.run(cod(changes, {"analysis.kind": "yield_per_recruit"})).metrics.iloc[0]
    assert first[AMOUNTS].tolist() == pytest.approx([1000 * plain[name] for name in AMOUNTS], rel=0.003)
    assert [life.yield_per_recruit, life.ssb_per_recruit] == pytest.approx(
        [plain["catch"], plain["ssb"]], rel=1e-5
    )


def test_the_best_age_at_first_capture_may_lie_inside_the_plus_group():
    changes = {"analysis.kind": "yield_per_recruit", "fishery.selectivity": {"model": "knife_edge", "age": 3}}
    short, long = (
        fishsim.run(cod(changes, {"sweep": {"stock.max_age": [4, 40]}}))
        .best_first_capture.query("f == 1")
        .first_capture
    )
    assert short == pytest.approx(long, rel=1e-3)
    assert short > 6


def test_a_plus_group_is_one_agent_and_one_row():
    scenario = cod({"stock.max_age": 3, "years": 3, "analysis.tables": ["at_age"]})
    model = fishsim.StockModel(scenario)
    model.run_model()
    table, long = (
        fishsim.run(one).at_age.query("year == 3")
        for one in (scenario, scenario.with_values({"stock.max_age": 60}))
    )
    assert model.cohorts.get("age") == table.age.tolist()[::-1] == [3, 2, 1]
    sums = long.query("age >= 3")[["numbers", "catch", "catch_numbers"]].sum()
    assert table.iloc[-1][sums.index].tolist() == pytest.approx(sums.tolist(), rel=0.003)
    assert model.cohorts[0].catch[0] == pytest.approx(sums["catch"], rel=0.003)


def test_cases_that_need_different_ages_give_together_what_they_give_apart():
    base = cod({"stock.max_age": 12, "years": 3})
    singles = [base.with_values({"fishery.selectivity.mass": edge}) for edge in (0.5, 8.0, 0.6)]
    assert len({rates_of(single).merge_age for single in singles}) == 2
    together = fishsim.run(base.with_values({"sweep": {"fishery.selectivity.mass": [0.5, 8.0, 0.6]}}))
    assert together.biomass.tolist() == [value for single in singles for value in fishsim.run(single).biomass]
