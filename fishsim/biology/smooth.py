"""The exposure to a smooth ogive: its mean through each step, in which size grows in a straight line."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, cast

import numpy as np

from fishsim.arrays import Array, Value, as_rows, ratio, stacked
from fishsim.biology.exposure import Exposure
from fishsim.jit import bare, inline
from fishsim.powers import exp2
from fishsim.vectors import Pack, choose, fma, get, packed, packs, put, some, within

LOG_19, _LN2 = math.log(19), math.log(2)
_ALL_TAKEN = 27.0
"""Where a logistic curve's odds pass 2 to this power, its share counts as one. That errs by 7e-9."""
_MOST_ODDS = 200.0
"""The same for the odds against. Their fifth power is still a number."""
_LEAST_SHARE = 400.0
"""A dome never falls below 2 to minus this power, since arithmetic on the tiniest numbers is slow."""
_REACH = math.sqrt(0.15)
"""From the middle of a step to the outer two of three nodes."""
_GENTLE = 0.7
"""Up to this change in the log of the odds, or of a dome, from the middle to a node, series err by 1e-8."""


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


def logistic(size: Array, position: Value, width: Value, effort: Array | None = None) -> Exposure:
    full = position + width * (_ALL_TAKEN * _LN2 / LOG_19)
    if not isinstance(full, np.ndarray) and size.item(0) >= full and _all_reach(as_rows(size), full):
        return Exposure(1.0).in_season(effort)
    return _over(_logistic, size, effort, position, LOG_19 / _LN2 / width, full)


def dome(
    size: Array, position: Value, rising: Value, falling: Value, effort: Array | None = None
) -> Exposure:
    return _over(_dome, size, effort, position, -0.5 / _LN2 / rising**2, -0.5 / _LN2 / falling**2)


@bare
def _all_reach(size: Array, least: float) -> bool:
    for step in range(len(size)):
        for first in packs(size.shape[1], (size,)):
            if some(~(get(size, step, first) >= least)):
                return False
    return True


@lru_cache(maxsize=64)
def _as_column(*values: Any) -> Array:
    return np.array(values, dtype=float)[:, None]


def _over(integrate: Callable[..., None], size: Array, effort: Array | None, *parameters: Value) -> Exposure:
    each = stacked(*parameters) if np.ndarray in map(type, parameters) else _as_column(*cast(Any, parameters))
    shape = len(size) - 1, max(size.shape[1], each.shape[1])
    if effort is None:
        share, lag = np.empty(shape), np.empty(shape)
        integrate(share, lag, as_rows(size), each, _nodes(shape[0]))
    else:  # The steps before and after the season are passed over.
        share, lag, (fished,) = np.zeros(shape), np.zeros(shape), effort.nonzero()
        season = slice(first := fished[0], end := fished[-1] + 1)
        integrate(share[season], lag[season], as_rows(size[first : end + 1]), each, _nodes(shape[0]))
        share[season] *= effort[season, None]
    return Exposure(share, lag)


@inline
def _hyperbolic(x: Pack) -> tuple[Pack, Pack]:
    """Return the cosh and sinh of a `_GENTLE` number."""
    w = x * x
    cosh = fma(fma(fma(fma(w, 1 / 40320, 1 / 720), w, 1 / 24), w, 1 / 2), w, 1.0)
    return cosh, x * fma(fma(fma(w, 1 / 5040, 1 / 120), w, 1 / 6), w, 1.0)


@inline
def _odds(size: Pack, position: Pack, slope: Pack) -> Pack:
    """Return the odds against a fish's being taken."""
    return exp2(within((position - size) * slope, -_MOST_ODDS, _MOST_ODDS))


@inline
def _three_nodes(odds: Pack, spread: Pack) -> tuple[Pack, Pack]:
    """Return a logistic's share and lag from the odds at the middle node, with one division."""
    cosh, sinh = _hyperbolic(spread)
    # The shares are 1 / middle at the middle node, and add up to 2 × half / outer at the others.
    middle, half = 1.0 + odds, fma(odds, cosh, 1.0)
    outer = fma(odds, odds, fma(2.0, half, -1.0))
    top, bottom = fma(10 / 18 * middle, half, 8 / 18 * outer), outer * middle
    inverse = 1.0 / (top * bottom)
    return top * top * inverse, 10 / 18 * _REACH * odds * sinh * middle * bottom * inverse


@bare
def _logistic(shares: Array, lags: Array, size: Array, parameters: Array, nodes: Array) -> None:
    gentle = _GENTLE if nodes.shape[1] == 3 else -1.0
    for first in packs(shares.shape[1], (size, parameters)):
        position, slope, full = (
            get(parameters, 0, first),
            get(parameters, 1, first),
            get(parameters, 2, first),
        )
        after, reach = get(size, 0, first), slope * (_LN2 * _REACH)
        for step in range(len(shares)):
            before, after = after, get(size, step + 1, first)
            share, lag = packed(1.0), packed(0.0)
            partly = ~(min(before, after) >= full)
            if some(partly):
                spread = (after - before) * reach
                mean, centre = _three_nodes(_odds(0.5 * (before + after), position, slope), spread)
                steep = abs(spread) > gentle
                if some(steep):
                    summed = moment = packed(0.0)
                    for node in range(nodes.shape[1]):
                        here = fma(after - before, nodes[0, node] + 0.5, before)
                        part = nodes[1, node] / (1.0 + _odds(here, position, slope))
                        summed, moment = summed + part, fma(nodes[0, node], part, moment)
                    mean, centre = choose(steep, summed, mean), choose(steep, moment / summed, centre)
                share, lag = choose(partly, mean, share), choose(partly, centre, lag)
            put(shares, step, first, share)
            put(lags, step, first, lag)


@inline
def _bell(past: Pack, rising: Pack, falling: Pack) -> Pack:
    return exp2(max(past * past * choose(past < 0, rising, falling), -_LEAST_SHARE))


@bare
def _dome(shares: Array, lags: Array, size: Array, parameters: Array, nodes: Array) -> None:
    gentle = _GENTLE if nodes.shape[1] == 3 else -1.0
    for first in packs(shares.shape[1], (size, parameters)):
        position, rising = get(parameters, 0, first), get(parameters, 1, first)
        falling, after = get(parameters, 2, first), get(size, 0, first) - position
        lopsided = rising != falling
        for step in range(len(shares)):
            before, after = after, get(size, step + 1, first) - position
            # On one side of the top, the outer nodes are the middle one times exp(bend ± spread).
            past, reach = 0.5 * (before + after), (after - before) * _REACH
            slope = choose(past < 0, rising, falling) * _LN2 * reach
            spread, bend = 2 * past * slope, reach * slope
            cosh, sinh = _hyperbolic(spread)
            outer = fma(fma(fma(bend, 10 / 108, 10 / 36), bend, 10 / 18), bend, 10 / 18)
            whole = fma(outer, cosh, 8 / 18)
            share, lag = _bell(past, rising, falling) * whole, _REACH * outer * sinh / whole
            steep = (abs(spread) > gentle) | (bend < -0.01) | (lopsided & (before * after < 0))
            if some(steep):
                summed = moment = packed(0.0)
                for node in range(nodes.shape[1]):
                    here = fma(after - before, nodes[0, node] + 0.5, before)
                    part = nodes[1, node] * _bell(here, rising, falling)
                    summed, moment = summed + part, fma(nodes[0, node], part, moment)
                share, lag = choose(steep, summed, share), choose(steep, moment / summed, lag)
            put(shares, step, first, share)
            put(lags, step, first, lag)
