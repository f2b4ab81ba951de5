"""The sampling error of fish that were aged by length class, out of many that were measured."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.arrays import Array

COLUMNS = ("stratum", "aged", "measured", "weight")
_LEAST_EFFECT, _FEWEST_DOF = 0.02, 3.0


@dataclass(frozen=True)
class Strata:
    """For each aged fish: its length class, how many of that class were aged and measured, and its weight."""

    codes: np.ndarray
    aged: Array
    measured: Array
    weight: Array

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Strata | None":
        """Return the strata of the aged fish of a key, and None for other rows."""
        if "stratum" not in rows:
            return None
        return cls(*(rows[name].to_numpy() for name in COLUMNS))

    @classmethod
    def joined(cls, parts: list["Strata"]) -> "Strata":
        return cls(*(np.concatenate([getattr(p, name) for p in parts]) for name in cls.__annotations__))

    def covariance(self, terms: Array) -> Array:
        """Return the covariance of the sum of `terms`, which has a row for each fish, weighted already.

        It has two parts: which fish of a class were aged, and how many fell into the class (Cochran 1977,
        double sampling). A class with one aged fish shows no spread, so that fish counts as independent.
        """
        _, first, codes = np.unique(self.codes, return_index=True, return_inverse=True)
        aged, measured = self.aged[first], self.measured[first]
        totals = np.zeros((len(first), terms.shape[1]))
        np.add.at(totals, codes, terms)
        others = np.maximum(aged - 1, 1)
        of_totals = np.where(aged > 1, 1 / measured - 1 / others, 0.0)
        return (terms.T * (aged / others)[codes]) @ terms + (totals.T * of_totals) @ totals

    def resampled(self, random: np.random.Generator) -> Array:
        """Return a factor for each fish's weight that varies as a new sample would (Rao and Wu 1988)."""
        factors = np.empty(len(self.codes))
        for code in np.unique(self.codes):
            own = np.flatnonzero(self.codes == code)
            aged, measured = max(round(self.aged[own[0]]), len(own)), self.measured[own[0]]
            if aged == 1:
                factors[own] = random.exponential()
                continue
            times = random.multinomial(aged - 1, np.full(aged, 1 / aged))[: len(own)]
            factors[own] = times * aged / (aged - 1) * random.gamma(measured) / measured
        return np.maximum(factors, 1e-9)


class Design:
    """How sampling by length class changes the errors of a least-squares fit.

    `slopes` has a row for each fish, in coordinates that a random sample would give a variance of one, and
    `errors` are in standard deviations.
    """

    def __init__(self, strata: Strata, slopes: Array, weights: Array, errors: Array) -> None:
        # A fish draws the curve to itself, and so its residual is too small by its leverage.
        free = np.maximum(1 - weights * np.square(slopes).sum(axis=1), 0.1)
        self.strata, self._terms = strata, slopes * (weights * errors / free)[:, None]
        effects, directions = np.linalg.eigh(strata.covariance(self._terms))
        effects = np.maximum(effects, _LEAST_EFFECT)
        self.root = directions * np.sqrt(effects)
        """The square root of the true covariance of those coordinates."""
        self.mean_effect = float(effects.mean())
        """The factor by which tests are scaled (Rao and Scott 1981)."""

    def of(self, gradient: Array) -> tuple[float, float]:
        """Return the factor on a quantity's standard error, and Satterthwaite's degrees of freedom for it.

        A few fish of large weight may carry most of the error, and then it is itself uncertain.
        """
        direction = gradient / np.linalg.norm(gradient)
        parts = np.square(self._terms @ direction)
        if not parts @ parts > 0:
            return 1.0, len(parts)
        return float(np.linalg.norm(direction @ self.root)), max(
            parts.sum() ** 2 / (parts @ parts), _FEWEST_DOF
        )
