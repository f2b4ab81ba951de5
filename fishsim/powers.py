"""The exponential and the power of packs, which the C library would take one replicate at a time."""

import math
from functools import lru_cache

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import bare, inline
from fishsim.vectors import Pack, choose, fma, from_bits, get, packed, packs, put, some, to_bits, within

LOG2_E = math.log2(math.e)
_EXP_TERMS = tuple(math.log(2) ** power / math.factorial(power) for power in range(14))
_LOG_TERMS = tuple(2 * LOG2_E / power for power in range(1, 16, 2))
_STEP_TERMS = 10
_ROUNDER = 1.5 * 2.0**52
"""Adding it rounds to a whole number, which then stands in the sum's lowest bits."""
_ROOT_OF_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inline
def _exp2(x: Pack, highest: int) -> Pack:
    rounded, terms = x + _ROUNDER, _EXP_TERMS
    rest = x - (rounded - _ROUNDER)
    square, even, odd = rest * rest, packed(terms[highest - 1]), packed(terms[highest])
    for power in range(highest - 3, -1, -2):
        even, odd = fma(even, square, terms[power]), fma(odd, square, terms[power + 1])
    return from_bits(to_bits(fma(odd, rest, even)) + (to_bits(rounded) << 52))


@inline
def exp2(x: Pack) -> Pack:
    """Return 2^x within 1e-11 of itself, for x from −1000 to 1000."""
    return _exp2(x, 9)


@inline
def exact_exp2(x: Pack) -> Pack:
    """The same to rounding. It is held at the ends of that range."""
    return _exp2(within(x, -1000.0, 1000.0), 13)


@inline
def _log2(x: Pack) -> Pack:
    exponent = (to_bits(x) - _ROOT_OF_HALF) >> 52
    near_one = from_bits(to_bits(x) - (exponent << 52))
    ratio = (near_one - 1.0) / (near_one + 1.0)
    square, series = ratio * ratio, packed(_LOG_TERMS[7])
    for term in range(6, -1, -1):
        series = fma(series, square, _LOG_TERMS[term])
    return fma(series, ratio, from_bits(to_bits(_ROUNDER) + exponent) - _ROUNDER)


def powers(rows: Array, factor: float, exponent: float) -> Array:
    """Return (`factor` × `rows`)^`exponent` within 1e-11 of itself. The exponent is positive.

    The first row is within 1e-12. The others are quickest if within a few per cent of the row before.
    """
    _raise(found := np.empty(rows.shape), rows, factor, exponent, *_series(exponent))
    return found


@lru_cache(maxsize=16)
def _series(exponent: float) -> tuple[Array, float]:
    """Return the first terms of ((1 + r) / (1 − r))^exponent, and the r up to which they err by 1e-13."""
    terms = [1.0, 2 * exponent]
    for power in range(1, _STEP_TERMS):
        terms.append((2 * exponent * terms[-1] + (power - 1) * terms[-2]) / (power + 1))
    return np.array(terms), (1e-13 / max(terms[-1], 1.0)) ** (1 / _STEP_TERMS)


@bare
def _raise(found: Array, rows: Array, factor: float, exponent: float, terms: Array, reach: float) -> None:
    for first in packs(found.shape[1], (rows,)):
        base = raised = packed(0.0)
        for row in range(len(rows)):
            last, base = base, get(rows, row, first)
            change, series = (base - last) / (base + last), packed(terms[_STEP_TERMS - 1])
            for power in range(_STEP_TERMS - 2, -1, -1):
                series = fma(series, change, terms[power])
            raised, far = raised * series, ~(abs(change) <= reach)
            if some(far):
                afresh = choose(base > 0, exact_exp2(_log2(factor * base) * exponent), 0.0 * base)
                raised = choose(far, afresh, raised)
            put(found, row, first, raised)
