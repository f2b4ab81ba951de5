"""The forecast of mass at age: its speed, the bias of its estimates, and its scores on real stocks.

    python -m benchmarks.forecast [speed] [ages] [bias] [scores] [short] [left_out]  (default: first four)

The last three need FISHSIM_REFERENCE_DATA, a folder with tables of years by ages in weights/*.csv.

`scores` forecasts each of a stock's last 20 years that has at least 15 before it. It measured these errors,
over those of the three-year mean, in tables without plus groups:

    stock                          ratio, 1 year  2 years  3 years  inside the 90 % interval, 1 year
    Cod, Faroe Plateau             0.713          0.815    0.868    91 %
    Cod, Flemish Cap               0.829          0.824    0.839    82 %
    Cod, Greenland                 0.902          0.907    0.867    88 %
    Cod, Gulf of Maine             0.772          0.886    0.924    92 %
    Cod, North Sea                 0.899          0.900    0.946    81 %
    Haddock, Georges Bank          0.643          0.818    0.884    85 %
    Haddock, Iceland               0.689          0.710    0.800    88 %
    Haddock, North Sea             0.865          0.882    0.923    88 %
    Herring, Iceland               0.949          0.877    0.901    88 %
    Plaice, North Sea              0.622          0.632    0.661    91 %
    Pollock, Bering Sea            0.808          0.807    0.843    94 %
    Saithe, North Sea              0.867          1.000    1.080    89 %
    White hake                     0.902          1.030    1.064    85 %
    Yellowtail flounder, Cape Cod  0.939          1.073    1.052    96 %
    Median ratio, mean coverage    0.847          0.879    0.892    88.5 %

These stocks helped to choose the model and its priors. So `left_out` and `short` add checks, one year ahead.
The last two rows apply `score` to public tables from the repositories fishfollower/SAM and ices-eg/wg_MGWG.
The six are blue whiting, mackerel, Northeast Arctic haddock and three herrings. The four are American plaice,
US pollock, US herring and southern New England yellowtail.

    check                                       median ratio  worst  coverage
    Priors centred on the other 13 stocks only  0.846         0.955  88 %
    Only the last 10 years given                0.840         0.977  87 %
    Only the last 6 years given                 0.852         1.025  87 %
    Six more that helped to choose the model    0.872         0.955  91 %
    Four that had no part in choosing it        0.866         0.975  94 %

In `bias`, K is 0.38, and G_RF has the mean 0.45, the variance 0.01 and the autocorrelation 0.4. These are the
means over 200 tables of 40 years and 10 ages:

    sampling error  K, state space  K, least squares  variance, state space  variance, least squares
    5 %             0.380           0.386             0.0098                 0.0104
    10 %            0.382           0.406             0.0097                 0.0123
    20 %            0.383           0.482             0.0099                 0.0197

With 20 years, 7 ages and 10 % error, the state-space K was 0.380 and the variance 0.0089; by least squares
they were 0.413 and 0.0119.

`speed` measured 0.12 s to forecast and 0.22 s to fit a table of 50 years by 12 ages: the median CPU time on
one core of a shared AMD EPYC.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import fishsim
from benchmarks.timing import show
from fishsim import forecast_mass
from fishsim.fitting.state_space.estimates import fit_state_space
from fishsim.fitting.state_space.forms import FLEXIBLE
from fishsim.fitting.state_space.model import Model
from fishsim.fitting.state_space.solve import solve
from fishsim.fitting.state_space.survey import prepare

CATABOLISM, MEAN, SD, RHO = 0.38, 0.45, 0.1, 0.4


def ar1(rng, length, sd, rho):
    series = sd * rng.standard_normal(length)
    for year in range(1, length):
        series[year] = rho * series[year - 1] + np.sqrt(1 - rho**2) * series[year]
    return series


def simulate(rng, years=40, ages=10, *, sd=SD, forcing=0.0, offsets=0.0):
    """Return true masses of a cod from age 2, and each year's G_RF. `forcing` is added to that, by year."""
    total = ages + years
    growth = MEAN + ar1(rng, total, sd, RHO)
    growth[ages:] += forcing
    kept = np.exp(-CATABOLISM / 3)
    root = np.ones((total, ages))
    root[:, 0] = (1 + MEAN / CATABOLISM) * (1 - kept**2) * np.exp(ar1(rng, total, 0.1, 0.5) / 3)
    for year in range(1, total):
        limit = 1 + (growth[year - 1] + offsets) / CATABOLISM
        root[year, 1:] = limit + (root[year - 1, :-1] - limit) * kept
    index = pd.RangeIndex(1980, 1980 + years, name="year")
    return pd.DataFrame(root[ages:] ** 3, index, range(2, 2 + ages)), pd.Series(growth[ages:], index)


def sample(rng, true, noise):
    return true * np.exp(noise * rng.standard_normal(true.shape))


def speed():
    rng = np.random.default_rng(1)
    tables = [sample(rng, simulate(rng, 50, 12)[0], 0.1) for _ in range(21)]
    print("CPU seconds for a table of 50 years by 12 ages, over 20 tables")
    for function in (forecast_mass, fit_state_space):
        seconds = []
        for table in tables:
            start = time.process_time()
            function(table)
            seconds.append(time.process_time() - start)
        first, *rest = seconds
        print(f"  {function.__name__}: median {np.median(rest):.3f}, most {max(rest):.3f}, first {first:.3f}")


def ages(rounds=3):
    """Time a forecast from 40 years, with its tables and report, as the ages grow in number."""
    rng = np.random.default_rng(1)
    tables = {count: sample(rng, simulate(rng, 40, count)[0], 0.1) for count in (8, 16, 40, 80)}

    def whole_job(table):
        start = time.process_time()
        forecast = forecast_mass(table)
        alone = time.process_time() - start
        with tempfile.TemporaryDirectory() as folder:
            forecast.save(folder)
        return alone, time.process_time() - start

    whole_job(tables[8])
    seconds = np.array([[whole_job(table) for table in tables.values()] for _ in range(rounds)])
    for job, (usual, *more) in zip(("the forecast alone", "with its report"), seconds.T, strict=True):
        show(f"{job}: 8 ages", usual, "s")
        for count, taken in zip(list(tables)[1:], more, strict=True):
            show(f"  {count} ages over 8", taken / usual)


def bias(replicates=200):
    print(f"Mean estimates over {replicates} tables. True: K {CATABOLISM}, variance of G_RF {SD**2:g}")
    rows = {}
    for years, ages, noise in ((40, 10, 0.05), (40, 10, 0.1), (40, 10, 0.2), (20, 7, 0.1)):
        rng = np.random.default_rng(years + round(100 * noise))
        found = [_estimates(sample(rng, simulate(rng, years, ages)[0], noise)) for _ in range(replicates)]
        rows[f"{years} x {ages}, noise {noise}"] = pd.DataFrame(found).mean()
    print(pd.DataFrame(rows).round(4).to_string())


def _estimates(table):
    fit, plain = fit_state_space(table), fishsim.fit(table.reset_index(), model="reference", unit="kg")
    return {
        "K, state space": fit.catabolism.estimate,
        "K, least squares": plain.parameters.loc["catabolism", "estimate"],
        "variance, state space": fit.growth.sd.estimate**2,
        "variance, least squares": plain.tables["reference_growth"]["reference_growth"].var(),
        "K in its 95 % interval": fit.catabolism.lower < CATABOLISM < fit.catabolism.upper,
        "mean in its 95 % interval": fit.growth.mean.lower < MEAN < fit.growth.mean.upper,
        "sd in its 95 % interval": fit.growth.sd.lower < SD < fit.growth.sd.upper,
    }


def score(table, window=None):
    """Forecast each of the last 20 years that has 15 before it, from those years or the last `window`."""
    table = table.reindex(range(table.index.min(), table.index.max() + 1))
    observed, tests = table.iloc[:, 1:].stack().rename("observed").rename_axis(["year", "age"]), []
    for row in range(max(15, len(table) - 20), len(table)):
        past = table.iloc[max(row - (window or row), 0) : row]
        test = forecast_mass(past, years=3).join(observed, on=["year", "age"])
        tests.append(
            test.assign(ahead=test["year"] - past.index[-1], mean=test["age"].map(past.tail(3).mean()))
        )
    found = {}
    for ahead, test in pd.concat(tests).dropna().groupby("ahead"):
        ours, theirs = (np.linalg.norm(np.log(test[name] / test["observed"])) for name in ("mass", "mean"))
        found[f"ratio {ahead}"] = ours / theirs
        found[f"coverage {ahead}"] = test["observed"].between(test["lower"], test["upper"]).mean()
    return found


def _stocks():
    paths = sorted(Path(os.environ["FISHSIM_REFERENCE_DATA"], "weights").glob("*.csv"))
    return {path.stem: pd.read_csv(path, index_col=0).rename(columns=int) for path in paths}


def _show(title, rows, by_stock=False):
    table = pd.DataFrame(rows).T
    summary = table.agg(["median", "mean", "max"])
    print(title, (pd.concat([table, summary]) if by_stock else summary).round(3).to_string(), sep="\n")


def scores():
    rows = {name: score(table) for name, table in _stocks().items()}
    _show("Error against the three-year mean, and coverage, 1 to 3 years ahead", rows, by_stock=True)


def short():
    for window in (6, 10):
        _show(
            f"From the last {window} years", {name: score(table, window) for name, table in _stocks().items()}
        )


def left_out():
    """Score each stock with the priors centred on the mean estimates of the other stocks."""
    stocks, estimates, rows = _stocks(), {}, {}
    for name, table in stocks.items():
        model = Model(prepare(table), FLEXIBLE)
        estimates[name] = dict(zip(model.priors, solve(model, wild=2.5)[0].point, strict=False))
    for name, table in stocks.items():
        centres = pd.DataFrame(estimates).drop(columns=name).mean(axis=1)
        with patch.dict(FLEXIBLE, {key: FLEXIBLE[key]._replace(centre=at) for key, at in centres.items()}):
            rows[name] = score(table)
    _show("With each stock left out of its priors", rows)


def main():
    studies = {study.__name__: study for study in (speed, ages, bias, scores, short, left_out)}
    for name in sys.argv[1:] or ["speed", "ages", "bias", "scores"]:
        if name not in studies:
            sys.exit(__doc__)
        if name in ("speed", "ages", "bias") or os.environ.get("FISHSIM_REFERENCE_DATA"):
            studies[name]()
        else:
            print(f"Skipped {name}: FISHSIM_REFERENCE_DATA is not set.")


if __name__ == "__main__":
    main()
