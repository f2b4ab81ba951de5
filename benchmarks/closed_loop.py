"""What a fall in growth does to an assessment with fixed masses, and to a rule on mean length.

All cases of `cod_closed_loop` meet the same draws. Errors are Monte Carlo standard errors, by the jackknife
over batches of replicates, so those of a difference allow for the shared draws.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import fishsim
from fishsim.management.rules.by_index import Rb, Rfb
from fishsim.management.rules.indicators import latest
from fishsim.scenario.loading import Scenario

REPLICATES, BATCHES = 1000, 50
FALL, SCORED, LAST = 6, slice(10, 25), slice(20, 25)
"""The year in which growth falls, and the rows of years 11 to 25 and 21 to 25."""
USUAL_F, MULTIPLIER = 0.2, 0.95

GROWTH = {"steady": {"environment.reference_growth.spells": []}, "falls": {}}
MASSES = {"sampled": {}, "fixed": {"observation.assessment.mass": "fixed"}}
RFB = {"management": {"rule": "rfb"}, "observation.assessment": None}
RULES = {"no lengths": RFB | {"management": {"rule": "rb", "multiplier": MULTIPLIER}}, "rfb": RFB}

Years = dict[str, np.ndarray]
"""Columns by year and replicate."""
Measure = Callable[[Years], dict[str, float]]


def scenario(*changes: dict[str, Any]) -> Scenario:
    keys = {"cases": {}, "replicates": REPLICATES, "analysis": {"tables": ["replicates"]}}
    return fishsim.load_scenario("cod_closed_loop", keys | {k: v for one in changes for k, v in one.items()})


def managed(*changes: dict[str, Any]) -> Years:
    result = fishsim.run(scenario(*changes))
    for warning in result.warnings:
        print(warning)
    rows = result.replicates.dropna(subset="catch")
    rows = rows.assign(below=rows["ssb"] < result.metrics["b_lim"][0])
    names = rows.columns.intersection(["catch", "f", "ssb", "below", "ssb_error", "mohns_rho"])
    return {name: rows[name].to_numpy(float).reshape(REPLICATES, -1).T for name in names}


def outcomes(years: Years) -> dict[str, float]:
    risk = 100 * years["below"][SCORED].mean(axis=1)
    found = {
        "catch": years["catch"][SCORED].mean(),
        "last catch": years["catch"][LAST].mean(),
        "all catch": years["catch"].mean(),
        "F": years["f"][SCORED].mean(),
        "SSB": years["ssb"][SCORED].mean(),
        "Prob1 %": risk.mean(),
        "Prob3 %": risk.max(),
    }
    if "mohns_rho" in years:
        found["mean error %"] = 100 * np.nanmean(years["ssb_error"][SCORED])
        for year in (11, 25):
            found[f"rho {year} %"] = 100 * np.nanmean(years["mohns_rho"][year - 1])
    return found


def watched(later_f: float, *changes: dict[str, Any]) -> Years:
    """Return what rfb sees and would advise each year, of a stock that is fished at a set F regardless."""
    rows: list[dict[str, Any]] = []
    chosen = scenario(RFB, *changes)
    growth: Any = chosen.stock.growth
    rule = Rfb(l_inf=growth.relation.length_of(growth.asymptotic_mass), multiplier=MULTIPLIER)

    class Onlooker(fishsim.Manager):
        def advise(self) -> fishsim.Advice:
            seen, (means, reference) = self.seen, rule.lengths(self.seen)
            length = latest(means, np.nan)
            rows.append({"length": length, "reference": reference, "f": length / reference})
            for name, one in (("rfb %", rule), ("no lengths %", Rb(multiplier=MULTIPLIER))):
                rows[-1][name] = 100 * (one.advise(seen).catch / seen.last_catch - 1)
            return fishsim.Advice(f=USUAL_F if seen.year < FALL else later_f)

    fishsim.run(chosen, manager=Onlooker, workers=1)
    blocks = [rows[first : first + SCORED.stop] for first in range(0, len(rows), SCORED.stop)]
    return {name: np.hstack([[row[name] for row in block] for block in blocks]) for name in rows[0]}


def indicators(years: Years) -> dict[str, float]:
    found = {name: values[LAST].mean() for name, values in years.items()}
    return found | {"f < 1 %": 100 * (years["f"][LAST] < 1).mean()}


def show(label: str, measure: Measure, *terms: tuple[int, Years]) -> None:
    """Print the measures of one case, or their sum over cases with these signs."""

    def of(kept: np.ndarray) -> np.ndarray:
        each = ((sign, {name: values[:, kept] for name, values in years.items()}) for sign, years in terms)
        return np.sum([sign * np.array([*measure(years).values()]) for sign, years in each], axis=0)

    batch = np.arange(REPLICATES) % BATCHES
    errors = np.std([of(batch != one) for one in range(BATCHES)], axis=0) * np.sqrt(BATCHES - 1)
    cells = zip(measure(terms[0][1]), of(batch >= 0), errors, strict=True)
    print(f"{label:40}", "; ".join(f"{name} {value:.3f} ± {error:.3f}" for name, value, error in cells))


def compare(pair: dict[str, Any]) -> None:
    """Print two ways to manage under each growth, their difference, and how the fall changes that."""
    differences = []
    for growth, changes in GROWTH.items():
        first, second = (managed(changes, keys) for keys in pair.values())
        for name, years in zip(pair, (first, second), strict=True):
            show(f"growth {growth}, {name}", outcomes, (1, years))
        differences.append([(1, second), (-1, first)])
        show("  difference", outcomes, *differences[-1])
    steady, falls = differences
    show("difference of the differences", outcomes, *falls, *((-sign, years) for sign, years in steady))


def main() -> None:
    print(f"{REPLICATES} replicates. Years 11 to 25, but the last catch is of 21 to 25. Amounts are in kt.")
    print("\nWhat rfb sees in years 21 to 25 at a set F, and its advice as a change from the last catch")
    steady = watched(USUAL_F, GROWTH["steady"])
    show(f"growth steady, F {USUAL_F}", indicators, (1, steady))
    for label, years in (
        (f"growth falls, F {USUAL_F}", watched(USUAL_F)),
        ("growth steady, F 0.4", watched(0.4, GROWTH["steady"])),
    ):
        show(label, indicators, (1, years))
        show("  difference", indicators, (1, years), (-1, steady))
    print("\nThe rule with and without lengths")
    compare(RULES)
    print("\nThe assessment's masses")
    compare(MASSES)


if __name__ == "__main__":
    main()
