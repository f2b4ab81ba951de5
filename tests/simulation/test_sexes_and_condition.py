"""Sexes, fecundity, and a length that stays when mass is lost."""

import numpy as np
import pytest

import fishsim
from tests.plain_cohorts import PlainStock, assert_follows, logistic

HUNGER = [0.454, -0.25, -0.2, 0.3, 0.6, 0.454]
LENGTHS = {"a": 1e-5, "b": 3}
GROWTH = {"model": "reference", "reference_growth": 0.454, "catabolism": 0.377, "length_mass": LENGTHS}
COD = {
    "years": 6,
    "stock": {
        "max_age": 11,
        "plus_group": False,
        "natural_mortality": 0.2,
        "maturity": {"model": "logistic", "length": 48, "width": 8},
        "growth": GROWTH,
        "recruitment": {"model": "beverton_holt", "a": 1000, "b": 15},
        "initial": {"model": "equilibrium", "f": 0.3},
    },
    "environment": {"reference_growth": HUNGER},
    "fishery": {"selectivity": {"model": "logistic", "length": 45, "width": 6}},
}
STARVING = {
    "stock.mortality_effects.condition": {"slope": -2, "baseline": 0.9, "range": [0, 0.9], "hold": True},
    "stock.fecundity": {"exponent": 1.3, "reference_mass": 2, "effects": {"condition": {"slope": 3}}},
}
MALES = {
    "natural_mortality": 0.3,
    "growth": {"model": "reference", "reference_growth": 0.3, "catabolism": 0.5},
}
SEXES = {"stock.sexes": {"female": {"share": 0.45}, "male": MALES}}
AMOUNTS = ["biomass", "abundance", "ssb", "recruits", "catch"]


def cod(*changes):
    return fishsim.load_scenario(COD, {key: value for change in changes for key, value in change.items()})


def plain_cod(**changes):
    def gain(fish):
        ration = (HUNGER[fish.year - 1] + 0.377) / 0.831 if fish.year > 0 else 1
        assimilation, catabolism = np.where(fish.male, 0.8, 0.831), np.where(fish.male, 0.5, 0.377)
        return ration * assimilation * fish.mass ** (2 / 3) - catabolism * fish.mass

    def entry_mass(month, male):
        assimilation, catabolism = (0.8, 0.5) if male else (0.831, 0.377)
        return (assimilation / catabolism * (1 - np.exp(-catabolism / 3))) ** 3

    rates = {
        "gain": gain,
        "natural": lambda fish: np.where(fish.male, 0.3, 0.2),
        "fishing": lambda fish: 0.3 * logistic(fish.length, 45, 6),
        "eggs": lambda fish: fish.mass * logistic(fish.length, 48, 8) * (fish.age < 12),
        "entry_mass": entry_mass,
        "recruits": lambda month, ssb, year: 1000 * ssb / (15 + ssb),
    }
    stock = PlainStock(**(rates | {"life": 144, "recruit_age": 12} | changes))
    return stock.run(6, before=30).drop(columns=["biomass", "abundance"])


def test_hungry_fish_keep_their_length():
    assert_follows(fishsim.run(cod()).yearly, plain_cod(), rtol=3e-3)


def test_poor_condition_kills_and_spoils_eggs():
    def eggs(fish):
        mature = logistic(fish.length, 48, 8) * (fish.age < 12)
        return mature * 2 * (fish.mass / 2) ** 1.3 * np.exp(3 * (fish.condition - 1))

    plain = plain_cod(natural=lambda fish: 0.2 + 2 * np.maximum(0.9 - fish.condition, 0), eggs=eggs)
    assert_follows(fishsim.run(cod(STARVING)).yearly, plain, rtol=4e-3)
    assert plain.catch[3] < 0.8 * plain_cod().catch[3]


def test_each_sex_has_its_own_growth_and_mortality_and_ssb_is_the_females():
    by_sex = {
        "model": "by_sex",
        "female": COD["fishery"]["selectivity"],
        "male": {"model": "at_age", "values": 0.5},
    }
    plain = plain_cod(
        sexes={False: 0.45, True: 0.55},
        fishing=lambda fish: 0.3 * np.where(fish.male, 0.5, logistic(fish.length, 45, 6)),
    )
    assert_follows(fishsim.run(cod(SEXES, {"fishery.selectivity": by_sex})).yearly, plain, rtol=3e-3)


def test_two_sexes_that_are_alike_are_one_stock_with_half_the_ssb():
    steep = {"stock.recruitment": {"model": "ricker", "steepness": 0.9, "r0": 1000}, "stock.plus_group": True}
    one, two = (fishsim.run(cod(steep, sexes)).yearly for sexes in ({}, {"stock.sexes": {}}))
    np.testing.assert_allclose(two[AMOUNTS], one[AMOUNTS] * [1, 1, 0.5, 1, 1], rtol=1e-9)


def test_a_cohort_shows_its_sex_length_and_condition():
    model = fishsim.StockModel(cod(SEXES))
    old = model.cohorts.select(lambda fish: fish.age == 7 and fish.sex == "female")[0]
    masses, lengths = [], []
    for _ in range(48):
        model.step()
        masses.append(old.mass[0])
        lengths.append(old.length[0])
    assert lengths == pytest.approx(np.cbrt(np.maximum.accumulate(masses) / 1e-5))
    assert old.condition[0] == pytest.approx(masses[-1] / max(masses))
    assert old.condition[0] < 0.9


def test_a_users_cohort_is_asked_with_its_sex_in_every_analysis():
    class Frail(fishsim.Cohort):
        def natural_mortality(self):
            return 0.3 if self.sex == "male" else 0.2

    for kind, column in (("projection", "mean_catch"), ("yield_per_recruit", "yield_per_recruit")):
        given = {"analysis.kind": kind}
        own = fishsim.run(cod(given, {"stock.sexes": {}}), cohort=Frail).metrics[column]
        stated = fishsim.run(cod(given, {"stock.sexes.male.natural_mortality": 0.3})).metrics[column]
        assert own[0] == pytest.approx(stated[0], rel=1e-9)


WINTERS = {
    "stock.growth.feeding": [0, 0, 0, 1, 2, 3, 3, 2, 1, 0, 0, 0],
    "stock.max_age": 6,
    "stock.plus_group": True,
    "environment": None,
    "stock.mortality_effects.condition.slope": -1.5,
    "stock.fecundity.exponent": 1.2,
}


def test_the_analyses_agree_on_sexes_that_starve_each_winter():
    yearly = fishsim.run(cod(WINTERS, SEXES, {"years": 3})).yearly
    np.testing.assert_allclose(yearly[AMOUNTS].iloc[2], yearly[AMOUNTS].iloc[0], rtol=1e-7)
    long = fishsim.run(cod(WINTERS, SEXES, {"years": 1, "stock.max_age": 70})).yearly
    np.testing.assert_allclose(yearly[AMOUNTS].iloc[0], long[AMOUNTS].iloc[0], rtol=0.005)
    grids = {"kind": "yield_per_recruit", "f": [0.3], "first_capture": {"length": [45]}}
    life = fishsim.run(cod(WINTERS, SEXES, {"analysis": grids})).metrics.iloc[0]
    yearly = fishsim.run(cod(WINTERS, SEXES, {"years": 1, "steps_per_year": 48})).yearly
    found = [yearly.catch[0], yearly.ssb[0]] / yearly.recruits[0]
    assert found == pytest.approx([life.yield_per_recruit, life.ssb_per_recruit], rel=0.002)


def test_a_start_from_numbers_is_as_lean_as_each_new_year():
    changes = {"years": 2, "analysis.tables": ["at_age"], "stock.plus_group": False}
    steady = fishsim.run(cod(WINTERS, changes))
    ages = steady.at_age.query("year == 1")
    start = {"model": "numbers", "f": 0.3, "numbers": ages.numbers.tolist(), "mass": ages.mass.tolist()}
    found = fishsim.run(cod(WINTERS, changes, {"stock.initial": start})).yearly
    assert steady.yearly.condition[0] < 0.95
    np.testing.assert_allclose(
        found[[*AMOUNTS, "condition"]], steady.yearly[[*AMOUNTS, "condition"]], rtol=1e-9
    )


def test_a_start_from_numbers_is_shared_between_the_sexes():
    quiet = {"environment": None, "years": 2, "analysis.tables": ["at_age"]}
    steady = fishsim.run(cod(SEXES, quiet))
    ages = steady.at_age.query("year == 1")
    start = {"model": "numbers", "f": 0.3, "numbers": ages.numbers.tolist(), "mass": ages.mass.tolist()}
    found = fishsim.run(cod(SEXES, quiet, {"stock.initial": start})).yearly
    np.testing.assert_allclose(found[AMOUNTS], steady.yearly[AMOUNTS], rtol=1e-3)

    own = {
        "stock.sexes.male.initial_share": 0.25,
        "stock.sexes.female.initial_mass": [2] * 11,
        "stock.maturity": None,
    }
    found = fishsim.run(cod(SEXES, quiet, own, {"stock.initial": start | {"mass": None}})).yearly
    assert [found.ssb[0], found.abundance[0]] == pytest.approx(ages.numbers.sum() * np.array([0.75 * 2, 1]))


def test_the_stock_needs_no_growth_where_both_sexes_have_their_own(tmp_path):
    both = {
        "stock.growth": None,
        "stock.sexes.female.growth": GROWTH,
        "stock.sexes.male.growth.length_mass": LENGTHS,
    }
    scenario = cod(SEXES, both)
    (path := tmp_path / "again.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
    result = fishsim.run(path)
    np.testing.assert_allclose(result.yearly[AMOUNTS], fishsim.run(cod(SEXES)).yearly[AMOUNTS], rtol=1e-9)
    assert not any("no fish follows" in line for line in result.warnings)
    idle = fishsim.run(cod(SEXES, {"stock.sexes.female.natural_mortality": 0.25}))
    assert any("no fish follows stock.natural_mortality" in line for line in idle.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock.sexes.male.share": 0.7}, "add up to 1.15"),
        ({"stock.sexes.females": {}}, "Did you mean 'female'"),
        ({"stock.sexes.male.natural_mortality": [0.3, 0.2]}, "sexes.male.natural_mortality: 2 value"),
        ({"stock.sexes.male.growth.t0": 2}, "sexes.male.growth.t0"),
        (
            {"stock.sexes.male.growth": {"model": "von_bertalanffy", "l_inf": 60, "k": 0.2}},
            "reference growth only",
        ),
        ({"stock.growth": None}, "stock.growth"),
        ({"stock.fecundity.effects.temperature.slope": 1}, "Only condition"),
        (
            {
                "stock.sexes": None,
                "fishery.selectivity": {"model": "by_sex"}
                | dict.fromkeys(("female", "male"), COD["stock"]["maturity"]),
            },
            "the stock has none",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        cod(SEXES, changes)


def test_a_period_named_length_keeps_its_mean_catch():
    result = fishsim.run(cod({"metrics.periods.length": [2, 2]}))
    assert result.metrics.mean_catch_length[0] == pytest.approx(result.yearly.catch[1])
