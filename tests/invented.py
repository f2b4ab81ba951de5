"""Small invented stocks with sexes, short lives or a warming sea, for the reports and the explorer."""

import fishsim

RELATION = {"a": 0.01, "b": 3, "mass_unit": "g"}
CURVE = {"model": "von_bertalanffy", "l_inf": 60, "k": 0.3, "t0": -0.2, "length_mass": RELATION}
REFERENCE = {"model": "reference", "reference_growth": 0.45, "catabolism": 0.38}
DOME = {"form": "dome", "optimum": 12, "width": 3}
CURVED = {"model": "beverton_holt", "steepness": 0.7, "r0": 1000}


def edge(**position):
    return {"model": "knife_edge", **position}


PLAIN = {
    "years": 3,
    "steps_per_year": 2,
    "stock": {
        "max_age": 8,
        "natural_mortality": 0.3,
        "growth": CURVE,
        "maturity": {"model": "logistic", "length": 30, "width": 8},
        "recruitment": CURVED,
    },
    "fishery": {"selectivity": edge(length=30)},
    "management": {"rule": "constant_f", "f": 0.3},
}
SEXES = {"stock.sexes": {"male": {"share": 0.4, "natural_mortality": 0.5, "growth": CURVE | {"l_inf": 45}}}}
SHORT = {
    "stock.recruit_age": "3 months",
    "stock.max_age": "18 months",
    "stock.plus_group": False,
    "stock.natural_mortality": 1.5,
    "stock.growth": CURVE | {"l_inf": 20, "k": 2, "t0": 0},
    "stock.maturity": edge(age="7 months"),
    "stock.recruitment": CURVED | {"months": {3: 0.6, 9: 0.4}},
    "fishery.selectivity": edge(age="5 months"),
}


def invented(*changes):
    """Return the plain stock with these changes, each a mapping by dotted key."""
    return fishsim.load_scenario(PLAIN, {key: value for some in changes for key, value in some.items()})
