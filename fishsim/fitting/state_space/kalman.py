"""A Kalman filter and smoother that also returns the exact gradient of the log likelihood.

    state[t + 1] = transition state[t] + drift[t] + noise      with covariance `shocks`
    observed[t, i] = design[i] state[t] + error                with variance errors[t, i]

Cells enter one at a time, so a missing one (NaN) is skipped and no matrix is inverted. The backward
pass is the disturbance smoother, whose by-products are the derivatives by every input.
"""

import math
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import inline, kernel


class System(NamedTuple):
    """The inputs that depend on parameters. The first state has mean zero and covariance `start`."""

    transition: Array
    drift: Array
    shocks: Array
    start: Array
    errors: Array


class Smoothed(NamedTuple):
    log_likelihood: float
    gradient: System
    """For the transition, only at its entries that are not zero."""
    state: Array
    """Years by states, given all the data."""
    innovation: Array
    """Each cell less its prediction from the cells before it, in standard deviations."""
    surprise: Array
    """Each cell less its prediction from all other cells, divided by the variance of that difference."""
    precision: Array
    """One over that variance."""
    predicted: Array
    """Covariance of each year's state given the years before it."""
    information: Array
    broken: bool
    """Rounding made a variance negative, as it can at absurd parameters."""
    expected: Array
    """Each year's state given the years before it."""

    def variance(self, rows: Array) -> Array:
        """Return, years by rows, the variance of each row's product with the state, given all the data."""
        spread = rows @ self.predicted
        explained = ((spread @ self.information) * spread).sum(axis=2)
        return np.maximum((spread * rows).sum(axis=2) - explained, 0.0)


def smooth(system: System, design: Array, observed: Array) -> Smoothed:
    years, cells = observed.shape
    size = len(system.start)
    state, gains = np.zeros((years + 1, size)), np.zeros((years, cells, size))
    predicted, carried, information = np.zeros((3, years + 1, size, size))
    misses, variances, surprise, precision = np.full((4, years, cells), np.nan)
    predicted[0] = system.start
    filtered = np.zeros((years, size))
    work = np.zeros((3, size, size))
    _forward(
        *system[:3], system.errors, design, observed, state, filtered, predicted, carried, gains, misses,
        variances, work,
    )  # fmt: skip
    scores, by_transition = np.zeros((years + 1, size)), np.zeros((size, size))
    _backward(
        system.transition.T.copy(), design, filtered, carried, gains, misses, variances, scores, information,
        surprise, precision, by_transition, work,
    )  # fmt: skip
    innovation = misses / np.sqrt(variances)
    gradient = System(
        transition=by_transition,
        drift=scores[1:],
        shocks=(scores[1:].T @ scores[1:] - information[1:].sum(axis=0)) / 2,
        start=(np.outer(scores[0], scores[0]) - information[0]) / 2,
        errors=np.where(np.isnan(observed), 0.0, (surprise**2 - precision) / 2),
    )
    log_likelihood = -float(np.nansum(innovation**2 + np.log(2 * math.pi * variances))) / 2
    return Smoothed(
        log_likelihood, gradient, filtered, innovation, surprise, precision, predicted[:-1], information[:-1],
        broken=bool((np.isnan(innovation) != np.isnan(observed)).any()), expected=state[:-1],
    )  # fmt: skip


@inline
def _sandwich(sparse: Array, middle: Array, half: Array, out: Array, work: Array) -> None:
    """For a symmetric `middle`, set half = middle sparse' and out = sparse middle sparse'."""
    _multiply(sparse, middle, work)
    for i in range(len(work)):
        for j in range(len(work)):
            half[i, j] = work[j, i]
    _multiply(sparse, half, out)


@kernel
def _multiply(sparse: Array, dense: Array, out: Array) -> None:
    size = dense.shape[1]
    for i in range(len(sparse)):
        for j in range(size):
            out[i, j] = 0.0
        for k in range(size):
            factor = sparse[i, k]
            if factor != 0.0:
                for j in range(size):
                    out[i, j] += factor * dense[k, j]


@kernel
def _forward(
    transition: Array, drift: Array, shocks: Array, errors: Array, design: Array, observed: Array,
    state: Array, filtered: Array, predicted: Array, carried: Array, gains: Array, misses: Array,
    variances: Array, work: Array,
) -> None:  # fmt: skip
    size = len(transition)
    covariance = work[0]
    for t in range(len(observed)):
        mean = filtered[t]
        for i in range(size):
            mean[i] = state[t, i]
            for j in range(size):  # Rounding would otherwise let the two halves drift apart.
                covariance[i, j] = (predicted[t, i, j] + predicted[t, j, i]) / 2
        for cell in range(len(design)):
            miss, variance, gain = observed[t, cell], errors[t, cell], gains[t, cell]
            if math.isnan(miss):
                continue
            for k in range(size):
                factor = design[cell, k]
                if factor != 0.0:
                    miss -= factor * mean[k]
                    for j in range(size):
                        gain[j] += factor * covariance[k, j]
            for k in range(size):
                variance += design[cell, k] * gain[k]
            for i in range(size):
                factor = gain[i] / variance
                mean[i] += factor * miss
                for j in range(size):
                    covariance[i, j] -= factor * gain[j]
            misses[t, cell], variances[t, cell] = miss, variance
        _sandwich(transition, covariance, carried[t], predicted[t + 1], work[1])
        for i in range(size):
            total = drift[t, i]
            for j in range(size):
                total += transition[i, j] * mean[j]
                predicted[t + 1, i, j] += shocks[i, j]
            state[t + 1, i] = total


@kernel
def _backward(
    transposed: Array, design: Array, filtered: Array, carried: Array, gains: Array, misses: Array,
    variances: Array, scores: Array, information: Array, surprise: Array, precision: Array,
    by_transition: Array, work: Array,
) -> None:  # fmt: skip
    """Turn `filtered` into the smoothed states, and fill the arrays from `scores` on."""
    size = len(transposed)
    weighted = work[2, 0]
    for t in range(len(misses) - 1, -1, -1):
        score, later, known = scores[t], scores[t + 1], information[t]
        for j in range(size):
            for k in range(size):
                filtered[t, j] += carried[t, j, k] * later[k]
            for i in range(size):
                if transposed[j, i] != 0.0:
                    score[j] += transposed[j, i] * later[i]
                    total = later[i] * filtered[t, j]
                    for k in range(size):
                        total -= information[t + 1, i, k] * carried[t, j, k]
                    by_transition[i, j] += total
        _sandwich(transposed, information[t + 1], work[0], known, work[1])
        for cell in range(len(design) - 1, -1, -1):
            pull, variance, gain = misses[t, cell], variances[t, cell], gains[t, cell]
            if math.isnan(pull):
                continue
            for j in range(size):
                weighted[j] = 0.0
            for k in range(size):
                pull -= gain[k] * score[k]
                factor = gain[k] / variance
                for j in range(size):
                    weighted[j] += factor * known[k, j]
            weight = 1.0
            for k in range(size):
                weight += gain[k] * weighted[k]
            pull, weight = pull / variance, weight / variance
            for k in range(size):
                factor = design[cell, k]
                if factor != 0.0:
                    score[k] += factor * pull
                    for j in range(size):
                        change = factor * (weight / 2 * design[cell, j] - weighted[j])
                        known[k, j] += change
                        known[j, k] += change
            surprise[t, cell], precision[t, cell] = pull, weight
