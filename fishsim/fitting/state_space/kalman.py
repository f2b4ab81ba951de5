"""A Kalman filter and smoother that also returns the exact gradient of the log likelihood.

    state[t + 1] = transition state[t] + drift[t] + noise      with covariance `shocks`
    observed[t, i] = design[i] state[t] + error                with variance errors[t, i]

A year's cells enter together, in products of whole matrices, and a missing one (NaN) is given no weight. The
backward pass is the disturbance smoother, whose by-products are the derivatives by every input.
"""

import math
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import inline, kernel, lean

_Sparse = tuple[np.ndarray, np.ndarray, Array]
"""The entries that are not zero: where each row's begin, their columns, and their values."""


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

    def variance(self, rows: Array, years: slice = slice(None)) -> Array:
        """Return, years by rows, the variance of each row's product with the state, given all the data."""
        spread = rows @ self.predicted[years]
        explained = ((spread @ self.information[years]) * spread).sum(axis=2)
        return np.maximum((spread * rows).sum(axis=2) - explained, 0.0)


def smooth(system: System, design: Array, observed: Array, variances: bool = True) -> Smoothed:
    """Without `variances`, which a search does not need, `predicted` and `information` are left empty."""
    years, cells = observed.shape
    size, seen = len(system.start), np.isfinite(observed)
    some = seen.any(axis=1)
    updates = np.cumsum(some) * some - 1  # Each year's place among those that have a cell, or -1.
    state, scores = np.zeros((2, years + 1, size))
    filtered, carried = np.zeros((years, size)), np.empty((years, size, size))
    predicted, information = np.empty((2, years * variances, size, size))
    gains, inverses = np.empty((some.sum(), cells, size)), np.empty((some.sum(), cells, cells))
    innovation, log_variance, surprise, precision = np.zeros((4, years, cells))
    rows, work, wide = _sparse(design), np.empty((3, size, size)), np.empty((2, cells, size))
    small = np.empty((2, cells, cells))
    work[0] = system.start
    _forward(
        _sparse(system.transition), system.drift, system.shocks, system.errors, rows, observed, updates,
        state, filtered, predicted, carried, gains, inverses, innovation, log_variance, surprise, work, wide,
        small,
    )  # fmt: skip
    work[0], (by_transition, summed) = 0.0, np.zeros((2, size, size))
    _backward(
        _sparse(system.transition.T), rows, updates, filtered, carried, gains, inverses, scores, information,
        summed, surprise, precision, by_transition, work, wide, small,
    )  # fmt: skip
    gradient = System(
        transition=by_transition,
        drift=scores[1:],
        shocks=(scores[1:].T @ scores[1:] - summed) / 2,
        start=(np.outer(scores[0], scores[0]) - work[0]) / 2,
        errors=(surprise**2 - precision) / 2,
    )
    log_likelihood = -float((innovation**2 + log_variance + math.log(2 * math.pi))[seen].sum()) / 2
    innovation, surprise, precision = np.where(seen, [innovation, surprise, precision], np.nan)
    return Smoothed(
        log_likelihood, gradient, filtered, innovation, surprise, precision, predicted, information,
        broken=math.isnan(log_likelihood), expected=state[:-1],
    )  # fmt: skip


def _sparse(matrix: Array) -> _Sparse:
    rows, columns = np.nonzero(matrix)
    return np.searchsorted(rows, np.arange(len(matrix) + 1)), columns.astype(np.uint64), matrix[rows, columns]


@lean
def _multiply(sparse: _Sparse, dense: Array, out: Array) -> None:
    starts, columns, values = sparse
    for i in range(len(out)):
        first, last = starts[i], starts[i + 1]
        factor, k = (values[first], columns[first]) if last > first else (0.0, np.uint64(0))
        for j in range(out.shape[1]):
            out[i, j] = factor * dense[k, j]
        for at in range(first + 1, last):
            _add(out[i], values[at], dense[columns[at]])


@inline
def _add(row: Array, factor: float, other: Array) -> None:
    for j in range(len(row)):
        row[j] += factor * other[j]


@lean
def _combine(kept: bool, out: Array, factor: float, other: Array) -> None:
    """Add a multiple of a matrix to `out`, or put it in its place."""
    for i in range(out.size):
        out.flat[i] = (out.flat[i] if kept else 0.0) + factor * other.flat[i]


@lean
def _transpose(matrix: Array, out: Array) -> None:
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = matrix[j, i]


@lean
def _whiten(covariance: Array, out: Array) -> None:
    """Set `out` to the inverse of the Cholesky factor. `covariance` is used up."""
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = i == j
    for i in range(len(out)):
        for k in range(i + 1, len(out)):
            factor = -covariance[i, k] / covariance[i, i]
            _add(covariance[k, k:], factor, covariance[i, k:])
            _add(out[k, : i + 1], factor, out[i])
        scale = 1 / np.sqrt(covariance[i, i])
        for j in range(i + 1):
            out[i, j] *= scale


@kernel
def _forward(
    transition: _Sparse, drift: Array, shocks: Array, errors: Array, design: _Sparse, observed: Array,
    updates: np.ndarray, state: Array, filtered: Array, predicted: Array, carried: Array, gains: Array,
    inverses: Array, innovation: Array, log_variance: Array, surprise: Array, work: Array, wide: Array,
    small: Array,
) -> None:  # fmt: skip
    """`work[0]` is the covariance of the first state. Fill the arrays from `state` on."""
    covariance, spare, cells = work[0], work[1], observed.shape[1]
    joint, white, of_cells, whitening = wide[0], wide[1], small[0], small[1]
    starts, columns, values = design
    for t in range(len(observed)):
        mean = filtered[t]
        _add(mean, 1.0, state[t])
        if len(predicted):
            _combine(False, predicted[t], 1.0, covariance)
        if updates[t] >= 0:
            _multiply(design, covariance, joint)
            for i in range(cells):
                for j in range(i, cells):
                    total = errors[t, i] * (i == j)
                    for at in range(starts[j], starts[j + 1]):
                        total += values[at] * joint[i, columns[at]]
                    of_cells[i, j] = 1.0 * (i == j) if math.isnan(observed[t, i] + observed[t, j]) else total
            _whiten(of_cells, whitening)
            for i in range(cells):
                miss = observed[t, i]
                if math.isnan(miss):
                    whitening[i, i] = 0.0
                    continue
                for at in range(starts[i], starts[i + 1]):
                    miss -= values[at] * mean[columns[at]]
                for k in range(i, cells):
                    innovation[t, k] += whitening[k, i] * miss
                log_variance[t, i] = -2 * np.log(whitening[i, i])
            np.dot(whitening, joint, white)
            np.dot(whitening.T, white, gains[updates[t]])
            np.dot(whitening.T, whitening, inverses[updates[t]])
            np.dot(white.T, white, spare)
            _combine(True, covariance, -1.0, spare)
            for i in range(cells):
                _add(mean, innovation[t, i], white[i])
                _add(surprise[t], innovation[t, i], whitening[i])
        _multiply(transition, covariance, spare)
        _transpose(spare, carried[t])
        _multiply(transition, carried[t], covariance)
        _combine(True, covariance, 1.0, shocks)
        for i in range(len(mean)):
            state[t + 1, i] = drift[t, i]
            for at in range(transition[0][i], transition[0][i + 1]):
                state[t + 1, i] += transition[2][at] * mean[transition[1][at]]


@kernel
def _backward(
    transposed: _Sparse, design: _Sparse, updates: np.ndarray, filtered: Array, carried: Array,
    gains: Array, inverses: Array, scores: Array, information: Array, summed: Array, surprise: Array,
    precision: Array, by_transition: Array, work: Array, wide: Array, small: Array,
) -> None:  # fmt: skip
    """Turn `filtered` into the smoothed states, and fill the arrays from `scores` on.

    `work[0]` ends as the information of the first state, and `summed` as the sum of all the others'.
    """
    known, spare, turned, weighted, weights = work[0], work[1], work[2], wide[0], small[0]
    starts, columns, values = design
    for t in range(len(updates) - 1, -1, -1):
        score, later = scores[t], scores[t + 1]
        _combine(True, summed, 1.0, known)
        for j in range(len(score)):
            filtered[t, j] += np.dot(carried[t, j], later)
            for at in range(transposed[0][j], transposed[0][j + 1]):
                i = transposed[1][at]
                score[j] += transposed[2][at] * later[i]
                by_transition[i, j] += later[i] * filtered[t, j] - np.dot(known[i], carried[t, j])
        _multiply(transposed, known, spare)
        _transpose(spare, turned)
        _multiply(transposed, turned, known)
        if updates[t] >= 0:
            gain = gains[updates[t]]
            np.dot(gain, known, weighted)
            np.dot(weighted, gain.T, weights)
            _combine(True, weights, 1.0, inverses[updates[t]])
            for i in range(len(gain)):
                surprise[t, i] -= np.dot(gain[i], score)
                precision[t, i] = weights[i, i]
            for i in range(len(gain)):
                for k in range(len(gain)):
                    for at in range(starts[k], starts[k + 1]):
                        weighted[i, columns[at]] -= weights[i, k] * values[at] / 2
                for at in range(starts[i], starts[i + 1]):
                    score[columns[at]] += values[at] * surprise[t, i]
                    _add(known[columns[at]], -values[at], weighted[i])
            for j in range(len(score)):
                for i in range(len(gain)):
                    for at in range(starts[i], starts[i + 1]):
                        known[j, columns[at]] -= values[at] * weighted[i, j]
        if len(information):
            _combine(False, information[t], 1.0, known)
