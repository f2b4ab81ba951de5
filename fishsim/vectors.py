"""Arithmetic for kernels, written so that their loops over replicates use vector instructions.

Such a loop uses `exp2` and not `exp`. It reads each input through `row`, so that one entry may stand for all
steps or all replicates. A shortcut that holds for a whole block, such as for fish that are all fully
selected, must give each replicate the very bits that it would get without it.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from fishsim.arrays import Array
from fishsim.jit import TILE, bare, fma, from_bits, inline, lean, to_bits

Row = Array
"""The address of a row, in a `bare` kernel, whose arrays all outlive it. It has no length."""
ALL = np.empty(0, dtype=np.int64)
"""In place of the replicates that a kernel is to pick."""

_EXP_TERMS = tuple(math.log(2) ** power / math.factorial(power) for power in range(12))
_LOG_TERMS = tuple(2 / math.log(2) / power for power in range(1, 16, 2))
_ROUNDER = 1.5 * 2.0**52
"""Adding it rounds to a whole number, which then stands in the sum's lowest bits."""
_ROOT_OF_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@intrinsic
def _prefer_widest(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if isinstance(attributes := builder.function.attributes, set):  # Its own `add` knows no such name.
            set.add(attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), emit


widest_vectors: Callable[[], None] = cast(Any, _prefer_widest)
"""Let the calling function use AVX-512 where there is any. It changes no result."""


@inline
def within(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@inline
def _exp2(x: float, highest: int) -> float:
    rounded, terms = x + _ROUNDER, _EXP_TERMS
    rest = x - (rounded - _ROUNDER)
    square, even, odd = rest * rest, terms[highest - 1], terms[highest]
    for power in range(highest - 3, -1, -2):
        even, odd = fma(even, square, terms[power]), fma(odd, square, terms[power + 1])
    return from_bits(to_bits(fma(odd, rest, even)) + (to_bits(rounded) << 52))


@inline
def exp2(x: float) -> float:
    """Return 2^x within 1e-11 of itself, for x from −1000 to 1000."""
    return _exp2(x, 9)


@inline
def _log2(x: float) -> float:
    exponent = (to_bits(x) - _ROOT_OF_HALF) >> 52
    near_one = from_bits(to_bits(x) - (exponent << 52))
    ratio = (near_one - 1.0) / (near_one + 1.0)
    square, series = ratio * ratio, _LOG_TERMS[7]
    for term in range(6, -1, -1):
        series = fma(series, square, _LOG_TERMS[term])
    return fma(series, ratio, from_bits(to_bits(_ROUNDER) + exponent) - _ROUNDER)


def powers(rows: Array, factor: float, exponent: float) -> Array:
    """Return (`factor` × `rows`)^`exponent` within 1e-12 of itself. The exponent is positive."""
    found = np.empty(rows.shape)
    _raise(found, rows, factor, exponent)
    return found


@bare
def _raise(found: Array, rows: Array, factor: float, exponent: float) -> None:
    widest_vectors()
    bases, own = at(rows, 0), at(found, 0)
    for start in range(0, rows.size, TILE):
        for i in range(start, min(start + TILE, rows.size)):
            own[i] = _log2(factor * bases[i]) * exponent
        for i in range(start, min(start + TILE, rows.size)):
            own[i] = _exp2(within(own[i], -1000.0, 1000.0), 11) if bases[i] > 0 else 0.0 * bases[i]


@intrinsic
def _address(_: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = context.make_array(signature.args[0])(context, builder, arguments[0])
        width = builder.extract_value(parts.shape, array.ndim - 1)
        return builder.gep(parts.data, [builder.mul(arguments[1], width)])

    return (types.CPointer(array.dtype)(array, types.intp), emit) if array.layout == "C" else None


at: Callable[[Array, int], Row] = cast(Any, _address)
"""Return a row of a contiguous array. Unlike a view it costs nothing to make or to compile."""


@lean
def row(values: Array, step: int, fresh: bool, among: np.ndarray, spare: Array, place: int) -> Row:
    """Return a step's values, with an entry for each column of `spare`, whose row `place` holds any copy.

    `values` has a row for each step or one for all, and so for replicates. Of more replicates than that,
    it picks those `among`, which rise. Unless `fresh`, the spare row is as the last call left it.
    """
    widest_vectors()
    width, steps = values.shape[-1], values.size // values.shape[-1]
    own, copy = at(values, min(step, steps - 1)), at(spare, place)
    if width == spare.shape[1]:
        return own
    if (fresh or steps > 1) and width == 1:
        only = own[0]
        for i in range(spare.shape[1]):
            copy[i] = only
    elif fresh or steps > 1:
        if len(among) != spare.shape[1] or among[-1] >= width:
            raise ValueError("An array has neither one entry nor one for each replicate.")
        for i in range(spare.shape[1]):
            copy[i] = own[among[i]]
    return copy
