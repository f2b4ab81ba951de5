"""Counting sampled fish into classes, with one random number for each class.

So a sample of any size costs the same, and cases that differ a little get samples that differ a little.
"""

import math

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import inline, kernel

_MANY = 300.0
"""From this expected count on, a binomial is taken to be normal."""


@inline
def _binomial(size: float, share: float, score: float) -> float:
    """Return the count at the quantile of this normal score, for a share of at most a half."""
    mean = size * share
    if mean > _MANY:
        return min(max(np.floor(mean + score * math.sqrt(mean * (1 - share)) + 0.5), 0.0), size)
    chance, count = math.exp(size * math.log1p(-share)), 0.0
    left = 0.5 * math.erfc(-score / math.sqrt(2.0)) - chance
    while left > 0 and count < size and (count < mean or chance > 1e-17):
        chance *= (size - count) / (count + 1) * share / (1 - share)
        left, count = left - chance, count + 1
    return count


@kernel
def multinomial(size: float, fish: Array, scores: Array) -> Array:
    """Return the counts in a sample of these fish, by class and replicate. Of no fish it is empty."""
    counts, later = np.zeros(fish.shape), np.zeros(len(fish) + 1)
    for i in range(fish.shape[1]):
        for row in range(len(fish) - 1, -1, -1):
            later[row] = later[row + 1] + fish[row, i]
        left = size
        for row in range(len(fish)):
            if left == 0 or not fish[row, i] > 0:
                continue
            if fish[row, i] <= later[row + 1]:
                counts[row, i] = _binomial(left, fish[row, i] / later[row], scores[row, i])
            else:
                counts[row, i] = left - _binomial(left, later[row + 1] / later[row], -scores[row, i])
            left -= counts[row, i]
    return counts
