"""The yields under a length limit and under a slot limit that rFAMS publishes."""

import numpy as np
import pandas as pd

import fishsim
from fishsim.analysis.per_recruit.life import Life


def _stock(row, natural_mortality):
    relation = {"a": 10 ** row["LWalpha"], "b": row["LWbeta"], "mass_unit": "g", "length_unit": "mm"}
    growth = {"l_inf": f"{row['Linf']} mm", "k": row["K"], "t0": row["t0"], "length_mass": relation}
    return {
        "recruit_age": 0,
        "max_age": 14,
        "natural_mortality": natural_mortality,
        "growth": {"model": "von_bertalanffy", **growth},
    }


def yields(reference_data):
    """Return rFAMS's yields in g, and fishsim's."""
    table = pd.read_csv(reference_data / "per_recruit/rfams_fixed_minLL.csv")
    first = table.iloc[0]
    scenario = {
        "stock": _stock(first, first["M"]),
        "fishery": {"selectivity": {"model": "knife_edge", "length": f"{first['minLL']} mm"}},
        "analysis": {"kind": "yield_per_recruit", "f": table["F"].tolist(), "last_age": first["tmax"]},
    }
    return table["yield"], 1000 * first["N0"] * fishsim.run(scenario).by_f["yield_per_recruit"]


def slot_harvests(reference_data):
    """Return rFAMS's yields in g and numbers harvested, in all and in each band of length, and fishsim's.

    Each band has its own F, so it is a fleet. Its harvest is what is landed if the others are discarded.
    """
    table = pd.read_csv(reference_data / "per_recruit/rfams_slot.csv")
    first = table.iloc[0]
    least, lower, upper = (f"{first[name]} mm" for name in ("recruitmentTL", "lowerSL", "upperSL"))
    bands = {
        "Under": {"model": "slot", "length": least, "upper": lower},
        "In": {"model": "slot", "length": lower, "upper": upper},
        "Above": {"model": "knife_edge", "length": upper},
    }
    f = sum(first[f"F{name}"] for name in bands)
    fleets = {name: {"selectivity": band, "share": first[f"F{name}"] / f} for name, band in bands.items()}
    cases = {name: {"fishery.retention": band} for name, band in bands.items()} | {"Total": {}}
    scenario = {
        "stock": _stock(first, 0.1),
        "fishery": {"fleets": fleets},
        "analysis": {"kind": "yield_per_recruit", "last_age": first["tmax"]},
        "cases": cases,
        "sweep": {"stock.natural_mortality": (-np.log(1 - table["cm"])).tolist()},
    }
    theirs, ours = [], []
    for case in fishsim.load_scenario(scenario)._runs:
        name, row = case.labels["case"], table.iloc[len(theirs) % len(table)]
        life = Life(case.setup, last_age=case.analysis.last_age)
        found = life.meeting(life.rates.gears).totals(np.array([f]), ["mass", "numbers"])
        theirs.append([row[f"yield{name}"], row["nharvTotal" if name == "Total" else f"nharvest{name}"]])
        ours.append([1000 * found["mass"].landings.item(), found["numbers"].landings.item()])
    return np.array(theirs), first["N0"] * np.array(ours)
