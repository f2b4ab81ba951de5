"""The plain model's stock as a scenario, with changes and rules to run it under."""

import fishsim
from tests.fishery.plain_model import (
    CATCH_MASS,
    MASS,
    MATURE,
    MAX_F,
    NUMBERS,
    SELECTED,
    START_F,
    YEARS,
    A,
    B,
    M,
)


def at_age(values):
    return {"model": "at_age", "values": list(values)}


SMALL = {
    "years": YEARS,
    "stock": {
        "max_age": 4,
        "natural_mortality": list(M),
        "maturity": at_age(MATURE),
        "growth": {"model": "empirical", "mass": list(MASS), "catch_mass": list(CATCH_MASS)},
        "recruitment": {"model": "beverton_holt", "a": A, "b": B},
        "initial": {"model": "numbers", "numbers": list(NUMBERS), "f": START_F},
    },
    "fishery": {"selectivity": at_age(SELECTED), "max_f": MAX_F},
    "analysis": {"tables": ["replicates"]},
}
NOISY = {"replicates": 60, "stock.recruitment.noise": {"sd": 0.7, "rho": 0.4}}
STICK = {"rule": "hockey_stick", "f": 0.6, "b_trigger": 1500}
QUOTA = STICK | {"control": "quota"}

MEAN_G, K = 0.45, 0.38
GROWTH_BY_YEAR = [0.1, 0.2, 0.8, 0.45, 0.3, 0.6, 0.45, 0.45, 0.2, 0.5]
GROWING = {
    "stock.plus_group": False,
    "stock.growth": {"model": "reference", "reference_growth": MEAN_G, "catabolism": K},
    "stock.initial.mass": list(MASS),
    "environment.reference_growth": GROWTH_BY_YEAR,
    "analysis.tables": ["at_age", "replicates"],
}
AWARE = {"rule": "growth_aware", "f": 0.4, "b_trigger": 1500, "persistence": 0.6}


def run(rule, *changes, **options):
    values = {"management": rule} | {key: value for change in changes for key, value in change.items()}
    return fishsim.run(fishsim.load_scenario(SMALL, values), **options)


def by_replicate(result, column):
    return result.replicates.pivot(index="year", columns="replicate", values=column).to_numpy()
