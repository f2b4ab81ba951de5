"""Scenarios for published short-term forecasts. `folder` is that of the reference data."""

import json

import pandas as pd

import fishsim

SEA_BASS_FLEETS = ("landings", "discards", "recreational")


def sea_bass(folder):
    """ICES's forecast of 2020, at that year's F. F is the plain mean over ages 4 to 15."""
    folder = folder / "advice" / "sea_bass_2020"
    given = pd.read_csv(folder / "inputs_at_age.csv", index_col="age")
    expected = json.loads((folder / "expected.json").read_text())
    fbar = {name: float(given.loc[4:15, f"f_{name}"].mean()) for name in SEA_BASS_FLEETS}
    f = sum(fbar.values())
    fleets = {
        name: {
            "share": fbar[name] / f,
            "selectivity": {"model": "at_age", "values": (given[f"f_{name}"] / fbar[name]).tolist()},
            "catch_mass_factor": (given[f"{name}_mass_kg"] / given.stock_mass_kg).tolist(),
        }
        for name in SEA_BASS_FLEETS
    }
    fleets["discards"]["retention"] = {"model": "at_age", "values": 0}
    return {
        "name": "sea_bass",
        "start_year": 2020,
        "years": 8,
        "steps_per_year": 1,
        "stock": {
            "recruit_age": 0,
            "max_age": 16,
            "numbers_in": "thousands",
            "natural_mortality": given.m.tolist(),
            "maturity": {"model": "at_age", "values": given.maturity.tolist()},
            "growth": {"model": "empirical", "mass": given.stock_mass_kg.tolist()},
            "recruitment": {"model": "constant", "recruits": expected["recruits"]},
            "initial": {"model": "numbers", "numbers": given.numbers_2020.tolist(), "f": f},
        },
        "fishery": {"fleets": fleets},
        "management": {"rule": "constant_f", "f": f},
        "metrics": {"b_lim": expected["reference_points"]["blim"]},
    }


def beside_sea_bass(folder):
    """Return the workbook's tonnes and those of projections, each by option and quantity."""
    theirs = pd.read_csv(folder / "advice" / "sea_bass_2020" / "expected_options.csv", index_col="option")
    scenario = sea_bass(folder)
    now = scenario["management"]
    cases = {
        name: {"management": {"by_year": {2020: now, 2021: now | {"f": now["f"] * multiplier}}}}
        for name, multiplier in theirs.f_multiplier.items()
    }
    yearly = fishsim.run(scenario | {"cases": cases}).yearly.set_index(["year", "case"])
    ours = {}
    for column in theirs.filter(regex=r"_\d{4}$"):
        name, year = column.split("_")
        ours[column] = yearly.loc[int(year), f"fleet_{name}_catch" if name in SEA_BASS_FLEETS else name]
    return theirs[list(ours)], pd.DataFrame(ours).loc[theirs.index]
