"""Total mortality Z from the fall of numbers with age, by three methods."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import softmax

from fishsim.arrays import Array
from fishsim.fitting.core.intervals import critical
from fishsim.fitting.core.samples import TooFewData
from fishsim.fitting.life_history.key import age_length_key, has_unaged, whole_ages

METHODS = ("regression", "weighted_regression", "chapman_robson")
_FEWEST_AGES, _FEWEST_FISH = 3, 5


@dataclass(frozen=True)
class CatchCurve:
    first: int
    last: int
    """The youngest and the oldest age that were used."""
    estimates: pd.DataFrame
    """A row for each of `METHODS`: `z`, `se`, `lower`, `upper`, the yearly `survival` with `survival_se`,
    `annual_mortality`, and the `intercept` (ln catch at age 0) and `r_squared` of the line."""
    cut_off: bool
    """Whether older fish were left out, so that Chapman-Robson took its form for a segment of ages."""


def catch_at_age(rows: pd.DataFrame, width: float | None = None) -> pd.Series:
    """Return the numbers at each whole age in the rows of `read_fish`, through the key if some are unaged."""
    aged = age_length_key(rows, width).fish if has_unaged(rows) else rows[rows["age"].notna()]
    return (aged["count"] * aged.get("weight", 1.0)).groupby(whole_ages(aged["age"])).sum()


def catch_curve(
    catch: pd.Series, first: int | None = None, last: int | None = None, raised_by: float = 1.0
) -> CatchCurve:
    """Estimate Z from numbers indexed by whole age, by default from the commonest age to the oldest.

    Give a `last` below any plus group. Ages without a catch have no log, and are passed over. If the numbers
    came through a key, `raised_by` is the number measured over the number aged.
    """
    caught = catch[catch > 0].sort_index()
    used = caught.loc[first:last]
    if first is None and len(used):
        used = used.loc[used.idxmax() :]
    if len(used) < _FEWEST_AGES or used.sum() < _FEWEST_FISH:
        start = "in that range" if first is not None else "from the commonest age on, where the numbers fall,"
        raise TooFewData(
            f"A catch curve needs {_FEWEST_AGES} ages and {_FEWEST_FISH} fish, but {start} there are "
            f"{len(used)} age(s) and {used.sum():.3g} fish.",
            "Give numbers of fish, not shares."
            if len(used) >= _FEWEST_AGES
            else "Add older fish, or choose the ages with --ages, as in --ages 2-8.",
        )
    ages, numbers = used.index.to_numpy(float), used.to_numpy(float)
    plain = _regression(ages, np.log(numbers), np.ones(len(ages)))
    weighted = _regression(ages, np.log(numbers), np.maximum(plain["intercept"] - plain["z"] * ages, 0))
    end = last if last is not None and caught.index[-1] > last else None
    counted = _chapman_robson(ages, numbers, len(caught), end, raised_by)
    table = pd.DataFrame([plain, weighted, counted], pd.Index(METHODS, name="method"))
    table["survival"] = table["survival"].fillna(np.exp(-table["z"]))
    table["survival_se"] = table["survival_se"].fillna(table["survival"] * table["se"])
    table["annual_mortality"] = 1 - table["survival"]
    order = ["z", "se", "lower", "upper", "survival", "survival_se", "annual_mortality", "intercept"]
    return CatchCurve(int(ages[0]), int(ages[-1]), table[[*order, "r_squared"]], end is not None)


def _with_interval(z: float, se: float, dof: float) -> dict[str, float]:
    return {"z": z, "se": se, "lower": z - critical(dof) * se, "upper": z + critical(dof) * se}


def _regression(ages: Array, logs: Array, weights: Array) -> dict[str, float]:
    dof = int(np.count_nonzero(weights)) - 2
    if dof < 1:
        return {"z": math.nan, "intercept": math.nan}
    age, level = np.average(ages, weights=weights), np.average(logs, weights=weights)
    spread, total = float(weights @ (ages - age) ** 2), float(weights @ (logs - level) ** 2)
    z = -float(weights @ ((ages - age) * (logs - level)) / spread)
    left = float(weights @ (logs - level + z * (ages - age)) ** 2)
    line = {"intercept": level + z * age, "r_squared": 1 - left / total if total else math.nan}
    return _with_interval(z, math.sqrt(left / dof / spread), dof) | line


def _chapman_robson(
    ages: Array, numbers: Array, all_ages: int, end: int | None, raised_by: float
) -> dict[str, float]:
    """Chapman and Robson (1960), corrected for bias and for overdispersion as in Smith et al. (2012)."""
    x = ages - ages[0]
    n, total = numbers.sum(), x @ numbers
    if end is None:
        survival = total / (n + total - 1)
        z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
        variance = (1 - math.exp(-z)) ** 2 / (n * math.exp(-z))
        survival_variance = survival * (survival - (total - 1) / (n + total - 2))
        first_catch = n * (1 - survival)
    else:  # The usual form takes the lack of older fish for deaths, so fit a geometric series that ends.
        steps = np.arange(end - ages[0] + 1)
        z = brentq(lambda rate: softmax(-rate * steps) @ steps - total / n, -50, 50)
        shares, survival = softmax(-z * steps), math.exp(-z)
        variance = 1 / (n * (shares @ (steps - total / n) ** 2))
        survival_variance, first_catch = survival**2 * variance, n * shares[0]
    expected = numbers[0] * survival**x
    # The divisor counts every age with a catch, used or not, which is what FSA does.
    dispersion = max(np.sum((numbers - expected) ** 2 / expected) / (all_ages - 1), raised_by)
    return _with_interval(z, math.sqrt(variance * dispersion), math.inf) | {
        "survival": survival,
        "survival_se": math.sqrt(max(survival_variance, 0) * raised_by),
        "intercept": math.log(first_catch) + z * ages[0],
    }
