"""Finding the catch-at-age model's best parameters.

The information costs as much as ten gradients. So it is worked out again only after a long or a poor step,
and in between the BFGS update corrects it. A fit from last year's estimate keeps last year's information,
and adds only that of the new samples.
"""

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import inline, kernel, lean
from fishsim.management.assessment.likelihood import Layout, Work, add_information, add_multiple, evaluate
from fishsim.vectors import fma

_SETTLED = 1e-3
"""The squared length of the next step, in standard errors, at which the search ends."""
_FAR = 2.0
"""That of a step whose failings are worth new information."""
_MOST_STEPS, _REMEMBERED, _MOST_HALVINGS = 150, 16, 12
_LONG_STEP, _LONGEST_STEP = 1.0, 2.0
_RESCALED = 0.5
"""The move in mean log recruits after which the information is worked out again."""
_VAGUEST = 1.0
"""The standard error of mean log recruits beyond which the data do not tell the stock's size."""


@inline
def _dot(one: Array, other: Array) -> float:
    found = 0.0
    for i in range(len(one)):
        found = fma(one[i], other[i], found)
    return found


@lean
def _factorise(matrix: Array) -> bool:
    """Replace the lower triangle by the L of L'L. Taking the last row first keeps all loops along rows."""
    for i in range(len(matrix) - 1, -1, -1):
        if not matrix[i, i] > 0:
            return False
        scale = 1 / np.sqrt(matrix[i, i])
        for j in range(i + 1):
            matrix[i, j] *= scale
        for j in range(i):
            add_multiple(matrix[j], -matrix[i, j], matrix[i], j + 1)
    return True


@lean
def _solve(factor: Array, vector: Array) -> None:
    for i in range(len(vector) - 1, -1, -1):
        vector[i] /= factor[i, i]
        add_multiple(vector, -vector[i], factor[i], i)
    for i in range(len(vector)):
        vector[i] = (vector[i] - _dot(factor[i, :i], vector)) / factor[i, i]


@lean
def _direction(
    step: Array, gradient: Array, factor: Array, moves: Array, changes: Array, weights: Array, count: int
) -> None:
    """Find Newton's step, corrected by the `count` moves since, each with its change in the gradient."""
    size = len(step)
    for i in range(size):
        step[i] = -gradient[i]
    for k in range(count - 1, -1, -1):
        weights[0, k] = 1 / _dot(moves[k], changes[k])
        weights[1, k] = weights[0, k] * _dot(moves[k], step)
        add_multiple(step, -weights[1, k], changes[k], size)
    _solve(factor, step)
    for k in range(count):
        add_multiple(step, weights[1, k] - weights[0, k] * _dot(changes[k], step), moves[k], size)


@kernel
def search(
    theta: Array,
    information: Array,
    known: tuple[int, int],
    data: Array,
    totals: Array,
    layout: Layout,
    work: Work,
) -> bool:
    """Move `theta` to the best parameters, and say if that worked. `work` is then of those.

    `information` comes with that of each source's `known` years, and is left with that of all.
    """
    size = len(theta)
    factor, moves, changes = (
        np.empty((size, size)),
        np.empty((_REMEMBERED, size)),
        np.empty((_REMEMBERED, size)),
    )
    gradient, step, trial, sloping = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    weights = np.empty((2, _REMEMBERED))
    value, count, stale = evaluate(theta, gradient, data, totals, layout, work), 0, True
    scale = theta[size - 1]
    for taken in range(_MOST_STEPS):
        if stale:
            for i in range(size if taken else 0):
                information[i] = 0.0
            add_information(information, data, totals, layout, work, (0, 0) if taken else known)
            for i in range(size):
                for j in range(i + 1):
                    factor[i, j] = information[i, j] + layout.prior_precision[i, j]
            if not _factorise(factor):
                return False
            count, scale = 0, theta[size - 1]
        _direction(step, gradient, factor, moves, changes, weights, count)
        promised = -_dot(gradient, step)
        if promised < _SETTLED:
            step[:] = 0.0
            step[size - 1] = 1.0
            _solve(factor, step)
            return step[size - 1] < _VAGUEST**2
        longest = 0.0
        for i in range(size):
            longest = max(longest, abs(step[i]))
        length, lower = min(1.0, _LONGEST_STEP / longest), np.inf
        for _ in range(_MOST_HALVINGS):
            for i in range(size):
                trial[i] = fma(length, step[i], theta[i])
            lower = evaluate(trial, sloping, data, totals, layout, work)
            if lower < value:
                break
            length /= 2
        if not lower < value:
            return False
        for i in range(size):
            moves[count, i], changes[count, i] = trial[i] - theta[i], sloping[i] - gradient[i]
            theta[i], gradient[i] = trial[i], sloping[i]
        poor = length < 1 or value - lower < 0.1 * promised or longest > _LONG_STEP
        value, count = lower, count + (_dot(moves[count], changes[count]) > 0)
        stale = (poor and promised > _FAR) or count == _REMEMBERED or abs(theta[size - 1] - scale) > _RESCALED
    return False
