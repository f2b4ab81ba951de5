"""Scenarios for published short-term forecasts. `folder` is that of the reference data."""

import json
import re

import numpy as np
import pandas as pd
from scipy.stats import norm

import fishsim

SEA_BASS_FLEETS = ("landings", "discards", "recreational")
P_STAR_CATCH = 2496.6
"""The catch that example 2's search ended on, and that its printed tables use."""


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


SEA_BASS_ROWS = {
    "fmsy": "Fmsy",
    "fmsy_upper": "Fmsy upper",
    "zero_catch": "zero catch",
    "ssb_2022_at_blim": "SSB at Blim",
    "ssb_2022_at_btrigger_unreachable": "SSB at the trigger",
    "f_2020": "status quo F",
    "rule_fmsy": "advice rule",
    "rule_fmsy_upper": "advice rule",
    "rule_fmsy_lower": "advice rule at Fmsy lower",
    **{name: name for name in ("fmsy_lower", "fpa", "flim")},
}
"""The row of the catch options for each of the workbook's. Its last three are round multipliers of F."""


def beside_sea_bass_options(folder):
    """Return the workbook's tonnes and F's and those of the catch options, by option and quantity."""
    theirs = pd.read_csv(folder / "advice" / "sea_bass_2020" / "expected_options.csv", index_col="option")
    points = json.loads((folder / "advice" / "sea_bass_2020" / "expected.json").read_text())[
        "reference_points"
    ]
    analysis = {
        "kind": "catch_options",
        "f_msy": points["fmsy"],
        "f_msy_range": [points["fmsy_lower"], points["fmsy"]],
        "b_trigger": points["btrigger"],
        "rule_decimals": 3,
        "options": {
            name: {"multiplier": theirs.f_multiplier[name]} for name in ("fmsy_lower", "fpa", "flim")
        },
    }
    result = fishsim.run(sea_bass(folder) | {"years": 9, "analysis": analysis})
    rows, years = result.set_index("basis"), result.options_by_year.set_index(["year", "basis"])
    ours = {"fbar_total": rows.f} | {f"fbar_{name}": rows[f"fleet_{name}_f"] for name in SEA_BASS_FLEETS}
    for column in theirs.filter(regex=r"_\d{4}$"):
        name, year = column.split("_")
        ours[column] = years.loc[int(year), f"fleet_{name}_catch" if name in SEA_BASS_FLEETS else name]
    chosen = pd.DataFrame(ours).loc[theirs.index.map(SEA_BASS_ROWS)].set_axis(theirs.index)
    return theirs[list(ours)], chosen, result


P_STAR = {0.1: 1780, 0.2: 1998, 0.3: 2176, 0.4: 2332, 0.5: 2497}
"""AGEPRO's catches of 2018 in example 2, by their chance of an F above 0.35."""


def p_star(folder):
    options = {f"P* {chance}": {"f": 0.35, "chance": chance} for chance in P_STAR}
    analysis = {"kind": "catch_options", "year": 2018, "f_msy": 0.35, "options": options}
    return fishsim.run(agepro(folder, 2) | {"analysis": analysis}).set_index("basis").catch[list(options)]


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


def agepro(folder, example):
    """Example 1 or 2 of AGEPRO's manual, in thousands and tonnes.

    AGEPRO draws masses, M, maturity and selectivity anew in each year. Here each is the mean of its draws.
    """
    folder = folder / "advice" / "agepro"
    _, *parts = re.split(r"\[(\w+)\]", (folder / f"Example{example}.INP").read_text())
    lines = {name: text.strip().splitlines() for name, text in zip(parts[::2], parts[1::2], strict=True)}

    def rows(name):
        return [np.array(line.split(), dtype=float) for line in lines[name]]

    first, last, youngest, oldest, runs, fleets = rows("GENERAL")[0][:6].astype(int).tolist()

    def at_age(name, count=1, capped=False):
        """Return a row for each of `count` fleets. In both examples all years are alike."""
        (source, _), *values = rows(name)
        if source:
            return at_age({-1: "STOCK_WEIGHT", -3: "MEAN_WEIGHT"}[source]).repeat(count, axis=0)
        means = np.reshape(values[:-count], (count, -1, oldest - youngest + 1))
        assert (means == means[:, :1]).all()
        return _mean_below_one(means[:, 0], np.array(values[-count:])) if capped else means[:, 0]

    kinds, *amounts = rows("HARVEST")
    management, shares, quota_shares = {}, {}, {}
    for year, kind, each in zip(range(first, last + 1), kinds, np.transpose(amounts), strict=True):
        total = P_STAR_CATCH if str(year) == lines.get("PSTAR", [""])[-1].strip() else float(each.sum())
        management[year] = (
            {"rule": "constant_catch", "catch": total} if kind else {"rule": "constant_f", "f": total}
        )
        (quota_shares if kind else shares)[year] = (each / each.sum()).tolist()
    (quota_share,) = set(map(tuple, quota_shares.values()))

    (mass,), (f_before, m_before) = at_age("STOCK_WEIGHT"), rows("BIOLOGICAL")[1:]
    selectivity, catch_mass = at_age("FISHERY", fleets, capped=True), at_age("CATCH_WEIGHT", fleets)
    gears = {
        f"fleet{index + 1}": {
            "share": {"by_year": {year: each[index] for year, each in shares.items()}} if fleets > 1 else 1,
            "quota_share": quota_share[index],
            "selectivity": {"model": "at_age", "values": selectivity[index].tolist()},
            "catch_mass_factor": (catch_mass[index] / mass).tolist(),
        }
        for index in range(fleets)
    }
    recruits = rows("RECRUIT")[-1] * rows("RECRUIT")[0][0] / 1000
    draws, fish = map(int, lines["BOOTSTRAP"][0].split())
    assert fish == 1000
    return {
        "name": f"agepro{example}",
        "start_year": first,
        "years": last - first + 1,
        "steps_per_year": 1,
        "replicates": runs * draws,
        "stock": {
            "recruit_age": youngest,
            "max_age": oldest,
            "numbers_in": "thousands",
            "natural_mortality": at_age("NATMORT")[0].tolist(),
            "maturity": {"model": "at_age", "values": at_age("MATURITY", capped=True)[0].tolist()},
            "spawning": {
                "f_before": f_before.tolist(),
                "m_before": m_before.tolist(),
                "mass_factor": (at_age("SSB_WEIGHT")[0] / mass).tolist(),
            },
            "growth": {"model": "empirical", "mass": mass.tolist()},
            "recruitment": {"model": "resampled", "values": recruits.tolist(), "interpolate": True},
            "initial": {"model": "numbers", "draws": {"file": str(folder / lines["BOOTSTRAP"][1].strip())}},
        },
        "fishery": {"fleets": gears},
        "management": {"by_year": management},
    }


def _mean_below_one(mean, cv):
    """The mean of a lognormal that is drawn again if it is above 1."""
    sd = np.sqrt(np.log1p(cv**2))
    edge = -np.log(np.maximum(mean, 1e-300)) / sd
    return mean * norm.cdf(edge - sd / 2) / norm.cdf(edge + sd / 2)


def beside_agepro(folder, example, changes=None):
    """Return AGEPRO's printed means of SSB and catch, and those of a projection, each by year."""
    printed = pd.read_csv(folder / "advice" / "agepro" / "expected.csv").query(f"example == {example}")
    theirs = printed.pivot(index="year", columns="quantity", values="mean")[["ssb", "catch"]]
    changes = {"replicates": 10_000, "analysis.tables": ["replicates"]} | (changes or {})
    found = fishsim.run(fishsim.load_scenario(agepro(folder, example), changes))
    return theirs, found.replicates.groupby("year")[["ssb", "catch"]].mean().loc[theirs.index]
