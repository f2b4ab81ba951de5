"""The agents, in equilibrium at monthly steps, against the result in continuous time."""

import numpy as np
import pytest

import fishsim
from fishsim.analysis.per_recruit.tables import Study
from tests.stocks import COD_GROWTH, cod

RELATION = {"length_mass": {"a": 1e-5, "b": 3}}
SEASON = {"k": 0.25, "t0": -0.1, "ts": 0.3}
MASSES = [0.3 * age**1.3 for age in range(1, 13)]
LAWS = {
    "reference": COD_GROWTH | RELATION,
    "feeding": COD_GROWTH | RELATION | {"feeding": [2, 2, 3, 5, 7, 9, 9, 8, 6, 4, 3, 2]},
    "age offsets": COD_GROWTH | RELATION | {"age_offsets": {3: 0.1, 6: -0.1}},
    "bertalanffy in length": {"model": "von_bertalanffy", "l_inf": 100, "k": 0.15, "t0": -0.2, **RELATION},
    "bertalanffy in mass": {"model": "von_bertalanffy", "w_inf": 8, "k": 0.2, "b": 3.2, **RELATION},
    "somers": {"model": "somers", "l_inf": 90, "c": 0.9, **SEASON, **RELATION},
    "moreau": {"model": "moreau", "w_inf": 6, "c": 2, "c_rise": 2, "b": 2.98, "d": 0.9, **SEASON, **RELATION},
    "gompertz": {"model": "gompertz", "w_inf": 7, "g": 0.35, "ti": 5, **RELATION},
    "logistic": {"model": "logistic", "l_inf": 90, "g": 0.5, "ti": 3.5, **RELATION},
    "empirical": {"model": "empirical", "mass": MASSES, "catch_mass": [1.1 * m for m in MASSES], **RELATION},
} | {
    f"millar_myers {variant}": {
        "model": "millar_myers",
        "variant": variant,
        "l_inf": 150,
        "k": 0.078,
        "a": 0.94,
    }
    | RELATION
    | {"effects": {"density": {"slope": slope}}}
    for variant, slope in ((1, -5e-6), (2, -8e-3), (3, -8e-3))
}
GEARS = {
    "age": {"model": "knife_edge", "age": 3.3},
    "mass": {"model": "knife_edge", "mass": 0.914},
    "length": {"model": "knife_edge", "length": 40},
    "logistic": {"model": "logistic", "length": 45, "width": 8},
    "dome": {"model": "dome", "mass": 1.5, "width": 0.5, "width_above": 3},
    "slot": {"model": "slot", "length": 40, "upper": 65},
    "at age": {"model": "at_age", "values": [0, 0.1, 0.4, 0.8, 1, 1, 1, 1, 0.9, 0.8, 0.7, 0.7]},
}
LIMIT = {
    "retention": {"model": "knife_edge", "length": 55},
    "discard_survival": 0.4,
    "discard_mass_factor": 0.9,
}
FLEETS = {
    "trawl": {"share": 0.7, "open_months": [1, 2, 3, 11], **LIMIT},
    "line": {"share": 0.3, "selectivity": GEARS["logistic"]},
}
LASTING = {"years": 30}
COLD = LAWS["millar_myers 2"] | {"effects": {"temperature": {"slope": 34.2}}}
FEATURES = {
    "no plus group": {"stock.plus_group": False, "stock.max_age": 7},
    "early plus group": {"stock.max_age": 8},
    "growth groups": {"stock.growth.groups": {"count": 5, "cv": 0.12}},
    "M by age": {"stock.natural_mortality": [0.9, 0.6, 0.4, 0.3, *[0.2] * 7, 0.35]},
    "spawning time": {"stock.spawning": {"time": 0.3}},
    "spawning shares": {"stock.spawning": {"f_before": 0.4, "m_before": 0.25}},
    "closed months": {"fishery.open_months": [4, 5, 6, 10]},
    "discards": {f"fishery.{key}": value for key, value in LIMIT.items()},
    "fleets": {"fishery.fleets": FLEETS},
    "catch mass": {"fishery.catch_mass_factor": 1.2},
    "density": {"stock.growth.effects": {"density": {"slope": -1e-4, "baseline": 500}}},
    "lasting environment": LASTING | {"environment.reference_growth": 0.3},
    "lasting cold": LASTING | {"stock.recruit_age": 4, "stock.growth": COLD, "environment.temperature": -1},
    "recruits at age 3": {"stock.recruit_age": 3},
}
BASE = {
    "years": 2,
    "stock.max_age": 12,
    "stock.growth": LAWS["reference"],
    "stock.maturity": {"model": "logistic", "mass": 1.5, "width": 0.8},
    "management": {"rule": "constant_f", "f": 0.5},
}


def differences(*changes):
    """Return the relative difference of the agents' catch, landings and SSB from the per-recruit values."""
    agents = fishsim.run(cod(BASE, *changes)).yearly.iloc[-2]
    life = Study(cod(BASE, *changes, {"analysis.kind": "yield_per_recruit"})._runs[0]).fished.at(
        np.array([0.5])
    )
    simulated = np.array([agents["catch"], agents.get("landings", agents["catch"]), agents["ssb"]]) / 1000
    return simulated / np.ravel([life.landings + life.discards, life.landings, life.ssb]) - 1


def law_with_gear(law, gear):
    changes = {"stock.growth": LAWS[law], "fishery.selectivity": GEARS[gear]}
    if law != "empirical" and gear != "at age":
        changes["stock.max_age"] = 30
    return differences(changes)


@pytest.mark.parametrize("gear", GEARS)
@pytest.mark.parametrize("law", LAWS)
def test_every_growth_law_with_every_selectivity(law, gear):
    assert np.abs(law_with_gear(law, gear)).max() < 0.005


@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_of_stock_and_fishery(feature):
    assert np.abs(differences(FEATURES[feature])).max() < 0.005


@pytest.mark.parametrize(
    "changes", [{"stock.recruit_age": 0}, {"stock.growth.feeding": [0, 0, 0, 1, 2, 3, 3, 2, 1, 1, 0, 0]}]
)
def test_fish_that_multiply_their_mass_within_a_month(changes):
    assert np.abs(differences(changes)).max() < 0.005
