"""How well the growth that `init` simulates foresaw what real stocks then did.

Each assessment is cut short and projected for ten years at the status quo F. The real numbers at age are
weighed with the simulated masses, so that growth alone is scored. It needs FISHSIM_REFERENCE_DATA.

The youngest age and the plus group are left out. There are three scores:

- Inside is the share of years whose real biomass lies in the simulated 90 % band.
- Error is the root mean square error of the median log biomass, over that of the last three years' means.
- CRPS, the continuous ranked probability score, punishes a wide band as well as a miss. It is given over
  that of drawing whole years from the last ten, as EqSim does. Its median over the stocks was 0.76.

A stock has only some 30 scored years, which follow one another closely, so one row is rough. Small changes of
method move the medians by about 0.03.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import fishsim

AHEAD, LEAST_YEARS, REPLICATES = 10, 16, 300


def projected_masses(folder, last):
    """Return masses by year, age and replicate. The target F plays no part, and giving one saves a scan."""
    with tempfile.TemporaryDirectory() as cut:
        for file in folder.glob("*.csv"):
            pd.read_csv(file, index_col=0).loc[:last].to_csv(Path(cut, file.name))
        scenario = fishsim.init(cut, ftarget=0.1)
    model = fishsim.StockModel(scenario.case("status quo F").with_values({"replicates": REPLICATES}))
    model.datacollector, found = None, {}
    while model.year < last + AHEAD:
        model._advance(may_leap=True)
        found[model.year] = {fish.age: fish.mass for fish in model.cohorts}
    return found


def ranked_score(errors):
    """The continuous ranked probability score of these draws, less the truth."""
    ranks = np.arange(len(errors))
    return np.abs(errors).mean() - (2 * ranks + 1 - len(errors)) @ np.sort(errors) / len(errors) ** 2


def scored_years(folder, cuts):
    stock = fishsim.read_assessment(folder)
    end, ages = stock.fished_years[-1], stock.ages[1:-1]
    for last in (end - back for back in cuts if end - back - stock.years[0] + 1 >= LEAST_YEARS):
        for year, masses in projected_masses(folder, last).items():
            numbers = stock.numbers.loc[year, ages]
            truth = numbers @ stock.stock_mass.loc[year, ages]
            ours = np.log(sum(numbers[age] * masses[age] for age in ages) / truth)
            past = stock.stock_mass.loc[last - 9 : last, ages] @ numbers / truth
            yield {
                "inside": 0.05 <= (ours < 0).mean() <= 0.95,
                "error": np.median(ours) ** 2,
                "mean's error": np.log(past.tail(3).mean()) ** 2,
                "score": ranked_score(ours),
                "resampled score": ranked_score(np.log(past.to_numpy())),
            }


def main(*cuts):
    if not (data := os.environ.get("FISHSIM_REFERENCE_DATA")):
        print("FISHSIM_REFERENCE_DATA is not set, so there are no stocks to score.")
        return
    cuts = list(map(int, cuts)) or [10, 15, 20]
    years = {
        path.name: pd.DataFrame(scored_years(path, cuts)) for path in sorted(Path(data).glob("histories/*"))
    }
    means = pd.DataFrame({name: rows.mean() for name, rows in years.items() if len(rows)}).T
    table = means[["inside"]].assign(
        error=np.sqrt(means["error"] / means["mean's error"]), crps=means["score"] / means["resampled score"]
    )
    table.loc["mean, median, median"] = (
        table["inside"].mean(),
        table["error"].median(),
        table["crps"].median(),
    )
    print(table.round(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
