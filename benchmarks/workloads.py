"""The scenarios that the engine is timed on."""

import fishsim

AGES, YEARS, REPLICATES = 20, 100, 10_000
GROWTH, SD, RHO, CATABOLISM = 0.454, 0.12, 0.4, 0.377
NATURAL, F, EDGE, RECRUITS = 0.2, 0.5, 0.914, 1000.0

PROJECTION = {
    "name": "projection",
    "years": YEARS,
    "replicates": REPLICATES,
    "stock": {
        "max_age": AGES,
        "natural_mortality": NATURAL,
        "growth": {"model": "reference", "reference_growth": GROWTH, "catabolism": CATABOLISM},
        "recruitment": {"model": "constant", "recruits": RECRUITS},
        "initial": {"model": "equilibrium", "f": F},
    },
    "environment": {"reference_growth": {"model": "ar1", "mean": GROWTH, "sd": SD, "rho": RHO}},
    "fishery": {"selectivity": {"model": "knife_edge", "mass": EDGE}},
    "management": {"rule": "constant_f", "f": F},
}
CLOSED_LOOP = {
    "stock.growth.effects": {"density": {"slope": -5e-5, "baseline": 1800}},
    "stock.recruitment": {"model": "beverton_holt", "a": 1200, "b": 400, "noise": {"sd": 0.4}},
    "management": {"rule": "harvest_rate", "rate": 0.25},
}
"""What turns the projection into the closed loop."""


def projection(changes=None, **keys):
    return fishsim.load_scenario(PROJECTION, {**(changes or {}), **keys})


_LENGTH_MASS = {"a": 9e-6, "b": 3.03}
_BY_LENGTH = {"model": "logistic", "length": 52, "width": 8}
_MALES = {"model": "reference", "reference_growth": 0.42, "catabolism": 0.42, "t0": -0.3}
_NETS = {"selectivity": {"model": "dome", "mass": 4, "width": 1.5}, "open_months": [4, 5, 6, 7, 8, 9]}
COD = {
    "knife edge and constant F": {
        "fishery.selectivity": {"model": "knife_edge", "mass": 1.5},
        "stock.maturity": {"model": "knife_edge", "mass": 2},
        "management": {"rule": "constant_f", "f": 0.2},
    },
    "as shipped": {},
    "logistic size limit and discards": {
        "fishery.retention": {"model": "logistic", "mass": 2, "width": 0.5},
        "fishery.discard_survival": 0.5,
    },
    "von Bertalanffy, selection by length": {
        "stock.growth": {
            "model": "von_bertalanffy",
            "l_inf": 110,
            "k": 0.126,
            "t0": -0.3,
            "length_mass": _LENGTH_MASS,
        },
        "environment": {},
        "observation.reference_growth_sd": 0,
        "fishery.selectivity": _BY_LENGTH,
    },
    "sexes": {
        "stock.sexes": {"female": {"share": 0.5}, "male": {"natural_mortality": 0.3, "growth": _MALES}}
    },
    "fleets": {"fishery.fleets": {"trawls": {"share": 0.6}, "nets": {"share": 0.4, **_NETS}}},
    "lengths": {"stock.growth.length_mass": _LENGTH_MASS, "fishery.selectivity": _BY_LENGTH},
}
"""Changes to the hockey stick of `cod_strategies`."""


def one_case(scenario, changes=None, replicates=4000):
    return fishsim.load_scenario(scenario, {"cases": {}, "replicates": replicates, **(changes or {})})
