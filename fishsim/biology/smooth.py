"""The exposure to a smooth ogive: its mean through each step, in which size grows in a straight line."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, cast

import numpy as np

from fishsim.arrays import Array, Value, as_rows, ratio, stacked
from fishsim.biology.exposure import Exposure
from fishsim.jit import bare, fma, inline
from fishsim.vectors import ALL, at, exp2, row, widest_vectors, within

_LN2 = math.log(2)
_ALL_TAKEN = 27.0
"""Where a logistic curve's odds pass 2 to this power, its share counts as one. That errs by 7e-9."""
_MOST_ODDS = 200.0
"""The same for the odds against. Their fifth power is still a number."""
_LEAST_SHARE = 400.0
"""A dome never falls below 2 to minus this power, since arithmetic on the tiniest numbers is slow."""
_GENTLE = 0.7
"""Up to this change in the log odds from a step's middle to a node, short series err by under 1e-8."""


@cache
def _nodes(steps: int) -> Array:
    """Return a row of Gauss nodes, from the middle of a step, and one of their weights."""
    return np.array(np.polynomial.legendre.leggauss(max(3, 12 // steps))) / 2


def any_curve(share_of: Callable[..., Value], *sizes: Array) -> Exposure:
    """Return the exposure to a curve in NumPy, given each of its arguments at the steps' bounds."""
    lines = [((size[1:] + size[:-1]) / 2, size[1:] - size[:-1]) for size in sizes]
    share: Value = 0.0
    moment: Value = 0.0
    for offset, weight in _nodes(len(sizes[0]) - 1).T.tolist():
        part = weight * share_of(*(middle + offset * gain for middle, gain in lines))
        share, moment = share + part, moment + offset * part
    return Exposure(share, ratio(moment, share))


def logistic(size: Array, position: Value, width: Value) -> Exposure:
    full = position + width * (_ALL_TAKEN / math.log2(19))
    if (
        not isinstance(full, np.ndarray)
        and size[0, 0] >= full
        and size[0].min() >= full
        and size.min() >= full
    ):
        return Exposure(1.0)
    return _over(_logistic, size, position, math.log2(19) / width, full)


def dome(size: Array, position: Value, rising: Value, falling: Value) -> Exposure:
    return _over(_dome, size, position, -0.5 / _LN2 / rising**2, -0.5 / _LN2 / falling**2)


@lru_cache(maxsize=64)
def _as_column(*values: Any) -> Array:
    return np.array(values, dtype=float)[:, None]


def _over(integrate: Callable[..., None], size: Array, *parameters: Value) -> Exposure:
    each = stacked(*parameters) if np.ndarray in map(type, parameters) else _as_column(*cast(Any, parameters))
    shape = len(size) - 1, max(size.shape[1], each.shape[1])
    share, lag = np.empty(shape), np.empty(shape)
    integrate(share, lag, np.empty((7, share.shape[1])), as_rows(size), each, _nodes(len(share)))
    return Exposure(share, lag)


@inline
def _spread(before: float, after: float, slope: float) -> float:
    """Return how far the log odds at the outer two of three nodes lie from those at the middle."""
    return (after - before) * slope * (_LN2 * math.sqrt(0.15))


@inline
def _odds(size: float, position: float, slope: float) -> float:
    """Return the odds against a fish's being taken."""
    return exp2(within((position - size) * slope, -_MOST_ODDS, _MOST_ODDS))


@inline
def _three_nodes(odds: float, spread: float) -> tuple[float, float]:
    """Return a logistic's share and lag from the odds at the middle node, with one division."""
    w = spread * spread
    cosh = fma(fma(fma(fma(w, 1 / 40320, 1 / 720), w, 1 / 24), w, 1 / 2), w, 1.0)
    sinh = spread * fma(fma(fma(w, 1 / 5040, 1 / 120), w, 1 / 6), w, 1.0)
    # The shares are 1 / middle at the middle node, and add up to 2 × half / outer at the others.
    middle, half = 1.0 + odds, fma(odds, cosh, 1.0)
    outer = fma(odds, odds, fma(2.0, half, -1.0))
    top, bottom = fma(10 / 18 * middle, half, 8 / 18 * outer), outer * middle
    inverse = 1.0 / (top * bottom)
    return top * top * inverse, 10 / 18 * math.sqrt(0.15) * odds * sinh * middle * bottom * inverse


@bare
def _logistic(share: Array, lag: Array, spare: Array, size: Array, parameters: Array, nodes: Array) -> None:
    widest_vectors()
    position, slope = row(parameters, 0, True, ALL, spare, 0), row(parameters, 1, True, ALL, spare, 1)
    full, sums, moments = row(parameters, 2, True, ALL, spare, 2), at(spare, 5), at(spare, 6)
    replicates, gentle = share.shape[1], _GENTLE if nodes.shape[1] == 3 else -1.0
    for step in range(len(share)):
        before, after = row(size, step, True, ALL, spare, 3), row(size, step + 1, True, ALL, spare, 4)
        shares, lags, steep = at(share, step), at(lag, step), 0 if gentle > 0 else replicates
        for i in range(replicates - steep):
            low, high, spread = before[i], after[i], _spread(before[i], after[i], slope[i])
            own = _three_nodes(_odds(0.5 * (low + high), position[i], slope[i]), spread)
            taken = (low >= full[i]) & (high >= full[i])
            shares[i], lags[i] = 1.0 if taken else own[0], 0.0 if taken else own[1]
            steep += abs(spread) > gentle
        if not steep:
            continue
        for node in range(nodes.shape[1]):
            offset, weight = nodes[0, node], nodes[1, node]
            for i in range(replicates):
                here = fma(after[i] - before[i], offset + 0.5, before[i])
                part = weight / (1.0 + _odds(here, position[i], slope[i]))
                sums[i] = part + (sums[i] if node else 0.0)
                moments[i] = fma(offset, part, moments[i] if node else 0.0)
        for i in range(replicates):
            if abs(_spread(before[i], after[i], slope[i])) > gentle:
                taken = (before[i] >= full[i]) & (after[i] >= full[i])
                shares[i], lags[i] = 1.0 if taken else sums[i], 0.0 if taken else moments[i] / sums[i]


@bare
def _dome(share: Array, lag: Array, spare: Array, size: Array, parameters: Array, nodes: Array) -> None:
    widest_vectors()
    position, rising = row(parameters, 0, True, ALL, spare, 0), row(parameters, 1, True, ALL, spare, 1)
    falling, replicates = row(parameters, 2, True, ALL, spare, 2), share.shape[1]
    for step in range(len(share)):
        before, after = row(size, step, True, ALL, spare, 3), row(size, step + 1, True, ALL, spare, 4)
        sums, moments = at(share, step), at(lag, step)
        for node in range(nodes.shape[1]):
            offset, weight = nodes[0, node], nodes[1, node]
            for i in range(replicates):
                past = fma(after[i] - before[i], offset + 0.5, before[i]) - position[i]
                up = rising[i]
                down = falling[i]
                part = weight * exp2(within(past * past * (up if past < 0 else down), -_LEAST_SHARE, 0.0))
                sums[i] = part + (sums[i] if node else 0.0)
                moments[i] = fma(offset, part, moments[i] if node else 0.0)
        for i in range(replicates):
            moments[i] /= sums[i]
