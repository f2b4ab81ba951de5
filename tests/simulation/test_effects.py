"""Effects of every form, on every growth law, on recruitment and on M."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import fishsim
from tests.plain_cohorts import PlainStock, assert_follows, length_of, logistic

WARMTH = [10, 12.5, 13, 8, 7, 11]
RELATION = {"a": 1e-5, "b": 3}
PERCH = {
    "years": 6,
    "stock": {
        "max_age": 9,
        "plus_group": False,
        "natural_mortality": 0.3,
        "maturity": {"model": "logistic", "age": 3, "width": 1},
        "growth": {"model": "von_bertalanffy", "l_inf": 50, "k": 0.3, "length_mass": RELATION},
        "recruitment": {"model": "beverton_holt", "a": 1000, "b": 20},
        "initial": {"model": "equilibrium", "f": 0.3},
    },
    "environment": {"temperature": WARMTH},
    "fishery": {"selectivity": {"model": "logistic", "length": 28, "width": 5}},
}
EVERYWHERE = {
    "stock.growth.effects": {
        "temperature": {"slope": -3, "baseline": 10},
        "faster": {
            "covariate": "temperature",
            "parameter": "k",
            "form": "inverse",
            "slope": -2,
            "baseline": 10,
        },
    },
    "stock.recruitment.effects.temperature": {"form": "dome", "optimum": 9, "width": 3, "baseline": 10},
    "stock.mortality_effects.temperature": {"slope": 0.03, "baseline": 10},
}
AMOUNTS = ["biomass", "abundance", "ssb", "recruits", "catch"]


def perch(*changes):
    return fishsim.load_scenario(PERCH, {key: value for change in changes for key, value in change.items()})


def bell(x, optimum=9, width=3):
    return np.exp(-0.5 * ((x - optimum) / width) ** 2)


def test_growth_recruitment_and_mortality_follow_a_plain_model():
    def warmth(year):
        return WARMTH[year - 1] if year > 0 else 10

    def gain(fish):
        l_inf, k = 50 - 3 * (warmth(fish.year) - 10), 0.3 - 2 * (1 / warmth(fish.year) - 0.1)
        return 3 * k * fish.mass * np.maximum(l_inf / length_of(fish.mass) - 1, 0)

    plain = PlainStock(
        gain=gain,
        natural=lambda fish: 0.3 + 0.03 * (warmth(fish.year) - 10),
        fishing=lambda fish: 0.3 * logistic(fish.length, 28, 5),
        eggs=lambda fish: fish.mass * logistic(fish.age, 3, 1) * (fish.age < 10),
        entry_mass=lambda month, male: 1e-5 * (50 * (1 - np.exp(-0.3))) ** 3,
        recruits=lambda month, ssb, year: 1000 * ssb / (20 + ssb) * bell(warmth(year)) / bell(10),
        life=120,
        recruit_age=12,
    ).run(6, before=25)
    assert_follows(fishsim.run(perch(EVERYWHERE)).yearly, plain[["ssb", "recruits", "catch"]], rtol=1e-3)


def season(age):
    return 1 + 0.7 * np.cos(2 * np.pi * (age - 0.4))


SEASON = {"c": 0.7, "ts": 0.4}
# Each curve's keys, and its differential equation in mass for the asymptote w and the rate r.
CURVES = {
    "von_bertalanffy": ({"k": 0.4, "b": 2.8}, lambda t, m, w, r: 2.8 * r * m * ((w / m) ** (1 / 2.8) - 1)),
    "somers": ({"k": 0.4, **SEASON}, lambda t, m, w, r: 3 * r * season(t) * m * ((w / m) ** (1 / 3) - 1)),
    "moreau": (
        {"k": 0.4, "d": 0.8, **SEASON},
        lambda t, m, w, r: 3 * r * season(t) * m * ((w / m) ** (0.8 / 3) - 1),
    ),
    "gompertz": ({"g": 0.4, "ti": 3}, lambda t, m, w, r: r * m * np.log(w / m)),
    "logistic": ({"g": 0.4, "ti": 3}, lambda t, m, w, r: r * m * (1 - m / w)),
}


@pytest.mark.parametrize("model", CURVES)
def test_every_curve_grows_by_its_differential_equation(model):
    keys, gain = CURVES[model]
    effects = {
        "temperature": {"form": "dome", "optimum": 10, "width": 2},
        "rate": {
            "covariate": "temperature",
            "parameter": "k" if "k" in keys else "g",
            "slope": 0.05,
            "baseline": 10,
        },
    }
    law = {"model": model, "w_inf": 2, "length_mass": RELATION, "effects": effects, **keys}
    ages = fishsim.run(perch({"stock.growth": law, "analysis.tables": ["at_age"]})).at_age
    found = ages[ages.age == ages.year + 2].mass.tolist()
    masses = found[:1]
    for warmth in WARMTH:
        year = 2 * bell(warmth, 10, 2), 0.4 + 0.05 * (warmth - 10)
        masses.append(solve_ivp(gain, (0, 1), masses[-1:], args=year, rtol=1e-9, atol=1e-12).y[0, -1])
    assert found == pytest.approx(masses, rel=1e-6)


def test_masses_from_a_table_take_the_factor_of_the_year_just_past():
    law = {
        "model": "empirical",
        "mass": list(range(1, 10)),
        "effects": {"temperature": {"slope": 0.1, "baseline": 10}},
    }
    changes = {"stock.growth": law, "fishery": None, "analysis.tables": ["at_age"]}
    fives = fishsim.run(perch(changes)).at_age.query("age == 5")
    masses = 5 * np.exp(0.1 * (np.array([10, *WARMTH]) - 10))
    assert fives.mass.tolist() == pytest.approx(masses)
    assert (fives.catch / fives.catch_numbers)[:6].tolist() == pytest.approx(masses[:6])


def test_effects_at_their_baseline_change_nothing():
    plus = {
        "stock.plus_group": True,
        "stock.max_age": 5,
        "environment.temperature": 10,
        "management": {"rule": "constant_f", "f": 0.1},
    }
    without, neutral = (fishsim.run(perch(plus, effects)).yearly for effects in ({}, EVERYWHERE))
    np.testing.assert_allclose(neutral[AMOUNTS], without[AMOUNTS], rtol=1e-9)


@pytest.mark.parametrize(
    ("effect", "natural"),
    [
        ({"form": "dome", "optimum": 9, "width": 3}, 0.3 / bell(12)),
        ({"form": "dome", "optimum": 9, "width": 3, "slope": -0.2}, 0.3 + 0.2 * (1 - bell(12))),
        ({"form": "inverse", "slope": 3, "baseline": 10}, 0.25),
    ],
)
def test_the_forms_on_mortality(effect, natural):
    changes = {
        "stock.mortality_effects.temperature": effect,
        "environment.temperature": 12,
        "stock.initial.f": 0,
    }
    first = fishsim.run(perch(changes, {"years": 1})).yearly.iloc[0]
    assert first.natural_deaths / first.abundance == pytest.approx(1 - np.exp(-natural))


def test_density_on_recruits_and_mortality_has_an_equilibrium():
    effect = {"slope": 1e-4, "baseline": 100, "from_age": 2}
    changes = {
        "stock.mortality_effects.density": effect,
        "stock.recruitment.effects.density": effect | {"slope": -1e-3},
        "environment": None,
        "analysis.tables": ["at_age"],
    }
    result = fishsim.run(perch(changes))
    np.testing.assert_allclose(result.yearly[AMOUNTS].iloc[5], result.yearly[AMOUNTS].iloc[0], rtol=1e-9)
    older, first = result.at_age.query("year == 1 and age >= 2"), result.yearly.iloc[0]
    factor = np.exp(-1e-3 * (older.numbers @ older.mass - 100))
    assert factor < 0.9
    assert first.recruits == pytest.approx(factor * 1000 * first.ssb / (20 + first.ssb))


def test_fmsy_at_stated_temperatures_is_that_of_the_integral():
    def landed(f, warmth):
        l_inf, k = 50 - 3 * (warmth - 10), 0.3 - 2 * (1 / warmth - 0.1)
        time = (np.arange(9 * 400) + 0.5) / 400
        length = l_inf + (50 * (1 - np.exp(-0.3)) - l_inf) * np.exp(-k * time)
        fishing = f * logistic(length, 28, 5)
        z = fishing + 0.3 + 0.03 * (warmth - 10)
        biomass = np.exp(-(np.cumsum(z) - z / 2) / 400) * 1e-5 * length**3
        birthdays = (biomass[399:-1:400] + biomass[400::400]) / 2
        ssb = birthdays @ logistic(np.arange(2, 10), 3, 1) + biomass[0] * logistic(1, 3, 1)
        return (1000 * bell(warmth) / bell(10) - 20 / ssb) * (fishing @ biomass) / 400

    changes = {"analysis.kind": "reference_points", "sweep": {"environment.temperature": [8, 13]}}
    for point in fishsim.run(perch(EVERYWHERE, changes)).metrics.to_dict("records"):
        warmth = point["environment.temperature"]
        best = minimize_scalar(lambda f, warmth=warmth: -landed(f, warmth), bounds=(0.01, 4))
        assert [point["f_msy"], point["msy"]] == pytest.approx([best.x, -best.fun], rel=2e-3)


@pytest.mark.parametrize("kind", ["projection", "reference_points", "yield_per_recruit"])
def test_a_rate_that_is_held_at_a_bound_is_reported(kind):
    changes = {"stock.mortality_effects.temperature": {"slope": 0.1, "baseline": 10, "range": [8, 12]}}
    found = " ".join(
        fishsim.run(perch(changes, {"environment.temperature": 5, "analysis.kind": kind})).warnings
    )
    assert "M fell to zero" in found
    assert "left the range of its effect on M (8 to 12)" in found


@pytest.mark.parametrize(
    ("key", "effect", "warning"),
    [
        ("recruitment.effects", {"form": "log", "slope": 0.1, "baseline": 4}, "needs values above zero"),
        ("growth.effects", {"form": "inverse", "slope": 0.1, "baseline": 4}, "needs values above zero"),
        ("recruitment.effects", {"slope": -2, "baseline": 4}, "raised recruitment 100 times"),
        (
            "mortality_effects",
            {"form": "dome", "slope": 0.1, "optimum": 4, "width": 2},
            "highest at the optimum",
        ),
    ],
)
def test_effects_that_make_no_sense_are_reported(key, effect, warning):
    result = fishsim.run(
        perch({f"stock.{key}.temperature": effect, "environment.temperature": [4, -0.5], "years": 2})
    )
    assert warning in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock.growth.effects.temperature": {"form": "dome", "optimum": 9}}, "width: This key is missing"),
        ({"stock.growth.effects.temperature": {"optimum": 9, "width": 2}}, "Add form: dome"),
        ({"stock.growth.effects.temperature": {"baseline": 9}}, "slope: This key is missing"),
        ({"stock.growth.effects.temperature": {"slope": 1, "parameter": "Linf"}}, "Did you mean 'l_inf'"),
        ({"stock.mortality_effects.temperature": {"slope": 1, "parameter": "k"}}, "no choice here"),
        (
            {
                "stock.growth.effects.density.slope": 0,
                "stock.mortality_effects.density": {"slope": 0, "from_age": 1},
            },
            "same from_age",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        perch(changes)
