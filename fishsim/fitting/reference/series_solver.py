"""Yearly A_RF, and one K, from the masses of cohorts at the start and the end of each year.

Given K each year is a problem in one unknown, so all years are solved at once and K by a line search.
A measured mass ends one year and starts the next, and the standard errors follow its noise into both.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array

from fishsim.arrays import Array
from fishsim.biology.growth.reference_step import mass_after

LEAST_CATABOLISM = 0.003
_NUDGE = 1e-6
_NOISE_TRIALS = 10


def most_catabolism(steps: int) -> float:
    """Return the largest K that a scenario with this many steps a year accepts."""
    return min(18.0, 1.99 * steps)


@dataclass(frozen=True)
class Pairs:
    """Cells paired with the same cohort's cell a year on. A *slot* is one year of one group."""

    rows: pd.DataFrame
    """Group, year and age at the start, and the positions of both cells as `first` and `second`."""
    slot: np.ndarray
    """Of each row."""
    mass: Array
    """By cell, in kg."""
    variance: Array
    """Of the log of each cell's mass, but for a common factor."""
    relative: bool
    steps: int

    @classmethod
    def of(cls, cells: pd.DataFrame, mass: Array, variance: Array, relative: bool, steps: int) -> "Pairs":
        keys = cells[["group", "year", "age"]].reset_index(drop=True)
        later = keys.assign(year=keys["year"] - 1, age=keys["age"] - 1).reset_index(names="second")
        rows = keys.reset_index(names="first").merge(later, on=list(keys)).sort_values(list(keys))
        slot = rows.groupby(["group", "year"]).ngroup().to_numpy()
        return cls(rows.reset_index(drop=True), slot, mass, variance, relative, steps)

    @cached_property
    def start(self) -> Array:
        return self.mass[self.rows["first"].to_numpy()]

    @cached_property
    def end(self) -> Array:
        return self.mass[self.rows["second"].to_numpy()]

    @cached_property
    def weights(self) -> Array:
        """From the precision of both cells. They average one."""
        weights = 1 / (
            self.variance[self.rows["first"].to_numpy()] + self.variance[self.rows["second"].to_numpy()]
        )
        return weights / weights.mean()

    @cached_property
    def divisor(self) -> Array:
        return (self.start + self.end) / 2 if self.relative else np.ones(len(self.start))

    @cached_property
    def factor(self) -> Array:
        """Turns an error in kg into a weighted residual."""
        return np.sqrt(self.weights) / self.divisor

    def total(self, values: Array) -> Array:
        return np.asarray(np.bincount(self.slot, values), float)

    def predict(self, assimilation: Array, catabolism: float, start_factor: float = 1.0) -> Array:
        return mass_after(self.start * start_factor, assimilation[self.slot], catabolism, steps=self.steps)

    def rss(self, assimilation: Array, catabolism: float) -> float:
        return float(np.square((self.end - self.predict(assimilation, catabolism)) * self.factor).sum())

    def assimilation(self, catabolism: float) -> Array:
        """Return each slot's best A_RF, by Gauss-Newton from the continuous curve's."""
        kept = math.exp(-catabolism / 3)
        each = (np.cbrt(self.end) - kept * np.cbrt(self.start)) * catabolism / (1 - kept)
        found = np.maximum(self.total(each) / np.bincount(self.slot), 0.0)
        for _ in range(60):
            predicted = self.predict(found, catabolism)
            slope = (self.predict(found + _NUDGE, catabolism) - predicted) / _NUDGE * self.factor
            step = self.total(slope * (self.end - predicted) * self.factor) / self.total(slope**2)
            found, before = np.maximum(found + step, 0.0), found
            if np.abs(found - before).max() < 1e-8:
                break
        return found

    def catabolism(self) -> float:
        """Return the K with the least sum of squares."""

        def misfit(log: float) -> float:
            return self.rss(self.assimilation(math.exp(log)), math.exp(log))

        grid = np.linspace(math.log(LEAST_CATABOLISM), math.log(most_catabolism(self.steps)), 12)
        best = int(np.argmin([misfit(log) for log in grid]))
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        return math.exp(minimize_scalar(misfit, bounds=around, options={"xatol": 1e-7}).x)


@dataclass(frozen=True)
class SeriesSolution:
    pairs: Pairs
    catabolism: float
    estimated: bool
    """Whether K was."""

    @cached_property
    def assimilation(self) -> Array:
        return self.pairs.assimilation(self.catabolism)

    @cached_property
    def fitted(self) -> Array:
        return self.pairs.predict(self.assimilation, self.catabolism)

    @cached_property
    def rss(self) -> float:
        return self.pairs.rss(self.assimilation, self.catabolism)

    @property
    def dof(self) -> int:
        return len(self.fitted) - len(self.assimilation) - self.estimated

    @cached_property
    def bias(self) -> float:
        """How far the masses' noise has raised K: as far as the same noise once more raises it again."""
        pairs, sd = self.pairs, np.sqrt(self._response[3] * self.pairs.variance)
        if not (self.estimated and 0 < sd.max() < math.inf):
            return 0.0
        draws = np.random.default_rng(1).standard_normal((_NOISE_TRIALS, len(sd))) * np.minimum(sd, 1.0)
        step = 1e-2 * self.catabolism
        around = self.catabolism + step * np.array([-1, 0, 1])
        # Opposite draws cancel the part of the shift that is chance. The mean misfit is near a parabola in K.
        noisier = [replace(pairs, mass=pairs.mass * np.exp(draw)) for draw in (*draws, *-draws)]
        below, at, above = (sum(p.rss(p.assimilation(k), k) for p in noisier) for k in around)
        bend = below - 2 * at + above
        return float(step * (below - above) / (2 * bend)) if bend > 0 else 0.0

    def standard_errors(self, mixes: csr_array | Array, catabolism: float) -> Array:
        """Return the standard errors of `mixes` @ A_RF + `catabolism` × K, one for each row of `mixes`."""
        own, drag, shared, variance = self._response
        direct, share = csr_array(mixes) @ own, catabolism - mixes @ drag
        total = direct.power(2).sum(axis=1) + 2 * share * (direct @ shared) + share**2 * (shared @ shared)
        return np.sqrt(np.maximum(total, 0.0) * variance)

    @cached_property
    def _response(self) -> tuple[csr_array, Array, Array, float]:
        """Linearise in the cells' standardised noise z.

        Return (own, drag, shared, variance), where K moves by shared · z, the A_RF move by
        own z − drag (shared · z), and `variance` is that of z as the residuals show it.
        """
        pairs, assimilation, catabolism = self.pairs, self.assimilation, self.catabolism
        by_gain, by_loss, by_start = (
            (nudged - self.fitted) / _NUDGE * pairs.factor
            for nudged in (
                pairs.predict(assimilation + _NUDGE, catabolism),
                pairs.predict(assimilation, catabolism + _NUDGE),
                pairs.predict(assimilation, catabolism, 1 + _NUDGE),
            )
        )
        index = np.arange(len(by_gain))
        cells = np.r_[pairs.rows["second"], pairs.rows["first"]]
        sizes = np.r_[self.fitted * pairs.factor, -by_start] * np.sqrt(pairs.variance[cells])
        noise = csr_array((sizes, (np.r_[index, index], cells)), shape=(len(index), len(pairs.mass)))

        information = pairs.total(by_gain**2)
        own = csr_array((by_gain / information[pairs.slot], (pairs.slot, index))) @ noise
        drag = pairs.total(by_gain * by_loss) / information
        apart = by_loss - by_gain * drag[pairs.slot]
        shared = noise.T @ apart / max(apart @ apart, 1e-300) * self.estimated
        left = sizes @ sizes - information @ own.power(2).sum(axis=1) - (shared @ shared) * (apart @ apart)
        return own, drag, shared, self.rss / left if self.dof > 0 and left > 0 else math.nan
