"""How well stock-recruit pairs determine their curve, as the errors that a scenario's replicates draw."""

from typing import Any

import numpy as np

from fishsim.arrays import Array, ratio
from fishsim.biology.recruitment import CurveFit, StockRecruitCurve
from fishsim.text import significant

WIDEST = 1.5
"""The largest sd that is written for the log of a parameter."""
_MOST_DEVIANCE = 2.0
"""What b's draws may add to the deviance on average. Where the likelihood is normal they add 1."""
_SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(21)


def independent(years: int, rho: float) -> float:
    """Return how many independent years tell as much about a mean as these autocorrelated ones."""
    return max(years * min((1 - rho) / (1 + rho), 1.0), 1.0)


def curve_errors(
    curve: type[StockRecruitCurve], fit: CurveFit, ssb: Array, recruits: Array
) -> dict[str, Any]:
    """Return `se` and `se_correlation`.

    The sd of log b is its posterior's, under a flat prior over the range searched. Log a follows log b along
    a straight line, with the error of a mean about it. Where b is ill determined the best a bends away from
    any line, so the sd is narrowed until the curves drawn still fit the pairs.
    """
    count, weights = independent(len(ssb), fit.rho), _WEIGHTS / _WEIGHTS.sum()

    def residuals(steps: Array) -> Array:
        """Return a row for each of these steps in log b, at the fitted a."""
        expected = fit.a * curve.shape(ssb, fit.b * np.exp(steps[:, None]))
        return np.log(recruits) - np.log(np.maximum(expected, 1e-300))

    def deviance(rows: Array) -> Array:
        squares = np.maximum((rows**2).sum(axis=1), 1e-300)
        return count * (np.log(squares) - np.log(max(fit.sd**2 * (len(ssb) - 2), 1e-300)))

    low, high = curve.b_range(ssb)
    grid = np.log(np.append(np.geomspace(low, high, 801), fit.b) / fit.b)
    rows = residuals(grid)
    misfit = deviance(rows - rows.mean(axis=1, keepdims=True))
    widest = np.sqrt(np.average(grid**2, weights=np.exp((misfit.min() - misfit) / 2)))
    for sd_b in min(widest, WIDEST) * np.linspace(1, 0, 21):
        rows = residuals(sd_b * _SCORES)
        with_b = weights @ (_SCORES * rows.mean(axis=1))
        if weights @ deviance(rows - with_b * _SCORES[:, None]) <= _MOST_DEVIANCE:
            break
    sd_a = np.hypot(with_b, min(fit.sd / np.sqrt(count), WIDEST / 2))
    se = {"a": significant(fit.a * sd_a, 3), "b": significant(fit.b * sd_b, 3)}
    return {"se": se, "se_correlation": round(float(ratio(with_b, sd_a)), 4)}
