"""The share of fish that is mature, as a logistic curve in length or in age."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, logit

from fishsim.arrays import Array
from fishsim.fitting.core.intervals import critical
from fishsim.fitting.core.samples import TooFewData
from fishsim.fitting.core.strata import Strata

_NORMAL = critical(math.inf)
_FARTHEST = 20
"""An interval is open if it reaches this many times the range of the data."""


@dataclass(frozen=True)
class _Likelihood:
    """The fish at each distinct `x`, and how many of them are mature."""

    x: Array
    fish: Array
    mature: Array
    penalised: bool

    def information(self, logits: Array) -> Array:
        design = np.vander(self.x, 2, increasing=True)
        return (design.T * self.fish * expit(logits) * expit(-logits)) @ design

    def deviance(self, logits: Array) -> float:
        """Return −2 ln L, with Firth's (1993) penalty if it is asked for."""
        plain = 2 * float(self.fish @ np.logaddexp(0, logits) - self.mature @ logits)
        if not self.penalised:
            return plain
        return plain - math.log(max(np.linalg.det(self.information(logits)), 1e-300))

    def best(self) -> Array:
        """Return the intercept and slope, by Newton's method with steps halved until they help."""
        design, at = np.vander(self.x, 2, increasing=True), np.zeros(2)
        for _ in range(200):
            logits = design @ at
            shares, inverse = expit(logits), np.linalg.pinv(self.information(logits))
            misses = self.mature - self.fish * shares
            if self.penalised:
                leverage = self.fish * shares * (1 - shares) * np.sum(design @ inverse * design, axis=1)
                misses += leverage * (0.5 - shares)
            step, before = inverse @ (design.T @ misses), self.deviance(logits)
            while self.deviance(design @ (at + step)) > before + 1e-9 * (1 + abs(before)):
                step /= 2
            at = at + step
            if np.abs(step).max() < 1e-10:
                break
        return at


@dataclass(frozen=True)
class MaturityOgive:
    """logit(share mature) = `intercept` + `slope` × x. `covariance` is that of these two."""

    intercept: float
    slope: float
    covariance: np.ndarray
    n: float
    gap: tuple[float, float] | None
    """If immature and mature fish do not overlap: the largest x of the first and the smallest of the second.
    No slope is then too steep for the data, and the estimates are those of Firth's penalised likelihood."""
    _likelihood: _Likelihood

    def share_at(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the share that is mature, and the ends of its 95 % interval."""
        design, logits = np.vander(x, 2, increasing=True), self.intercept + self.slope * x
        half = _NORMAL * np.sqrt(np.sum(design @ self.covariance * design, axis=1))
        return expit(logits), expit(logits - half), expit(logits + half)

    def point(self, share: float) -> float:
        """Return the x at which this share is mature."""
        return float((logit(share) - self.intercept) / self.slope)

    def se(self, share: float) -> float:
        """Return the standard error of `point`, by the delta method."""
        return self._se(share, self.covariance)

    @property
    def width(self) -> float:
        """The distance from the 50 % point to the 95 % point, as a scenario's logistic ogive takes it."""
        return math.log(19) / self.slope

    @cached_property
    def deviance(self) -> float:
        return self._likelihood.deviance(self._logits)

    def interval(self, share: float) -> tuple[float, float]:
        """Return the 95 % interval of `point` from the profile likelihood. An open end is infinite."""
        data, centre = self._likelihood, self.point(share)
        # Where the fish were not a simple random sample, the likelihood is rescaled to their true error.
        plain = self._se(share, np.linalg.pinv(data.information(self._logits)))
        limit = self.deviance + (_NORMAL * self.se(share) / plain) ** 2

        def excess(point: float) -> float:
            def deviance(log_ratio: float) -> float:
                return data.deviance(logit(share) + self.slope * math.exp(log_ratio) * (data.x - point))

            return minimize_scalar(deviance, bounds=(-12, 3), method="bounded").fun - limit

        def end(side: int) -> float:
            near, far = 0.0, self.se(share)
            while excess(centre + side * far) < 0:
                near, far = far, 2 * far
                if near > _FARTHEST * np.ptp(data.x):
                    return side * math.inf
            return centre + side * brentq(lambda d: excess(centre + side * d), near, far, xtol=1e-6 * far)

        return end(-1), end(1)

    @property
    def _logits(self) -> Array:
        return self.intercept + self.slope * self._likelihood.x

    def _se(self, share: float, covariance: np.ndarray) -> float:
        gradient = np.array([1, self.point(share)]) / self.slope
        return math.sqrt(gradient @ covariance @ gradient)


def maturity_ogive(
    x: ArrayLike, mature: ArrayLike, count: ArrayLike = 1.0, strata: Strata | None = None
) -> MaturityOgive:
    """Fit maturity (0 or 1, or the share of `count` fish) to length or age. Rows with a NaN are passed over.

    With the `strata` of a key, each row is one fish, and weighs as the measured fish that it stands for.
    """
    x, mature, count = np.broadcast_arrays(*(np.asarray(given, float) for given in (x, mature, count)))
    known = ~np.isnan(x + mature) & (count > 0)
    x, mature, count = (np.where(known, values, 0.0) for values in (x, mature, count))
    some, not_all = known & (mature > 0), known & (mature < 1)
    if not some.any() or not not_all.any():
        state = "mature" if some.any() else "immature"
        cause = (
            f"All {count.sum():,.0f} fish are {state}." if known.any() else "No fish has a known maturity."
        )
        raise TooFewData(
            cause, "An ogive needs both immature and mature fish; --mature says which are which."
        )
    weights = count * (strata.weight if strata else 1.0)
    weights *= count.sum() / weights.sum()
    if np.average(x, weights=weights * mature) <= np.average(x, weights=weights * (1 - mature)) * (1 + 1e-9):
        cause = "The mature fish are no larger or older than the immature ones."
        raise TooFewData(cause, "Check the column, and say with --mature which of its values mean mature.")
    gap = float(x[not_all].max()), float(x[some].min())
    distinct, codes = np.unique(x[known], return_inverse=True)
    fish, ripe = (np.bincount(codes, each[known]).astype(float) for each in (weights, weights * mature))
    data = _Likelihood(distinct, fish, ripe, penalised=gap[0] <= gap[1])
    intercept, slope = data.best()
    covariance = np.linalg.pinv(data.information(intercept + slope * distinct))
    if strata and not data.penalised:
        terms = (
            np.vander(x, 2, increasing=True) * (weights * (mature - expit(intercept + slope * x)))[:, None]
        )
        covariance = covariance @ strata.covariance(terms) @ covariance
    return MaturityOgive(intercept, slope, covariance, count.sum(), gap if data.penalised else None, data)
