"""Array types and small helpers.

State is held in arrays whose last axis runs over replicates. Cases that differ only in numbers, and the
F's of an equilibrium, lie side by side on that axis as further replicates.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Value = float | Array
"""One number for all replicates, or one for each."""
_Value = TypeVar("_Value", bound=Value)


def spread(value: Value, replicates: int) -> Array:
    """Return a new array with an entry for each replicate."""
    filled = np.empty(replicates)
    filled[:] = value
    return filled


def stacked(*rows: Value) -> Array:
    """Return the values as the rows of one array."""
    return np.array(np.broadcast_arrays(*map(as_row, rows)))


def total(amounts: Iterable[Value], replicates: int | None = None) -> Array:
    """Add in order, into a new array. Give `replicates` if the first may be a plain number, or absent."""
    rest = iter(amounts)
    found = np.array(next(rest), dtype=float) if replicates is None else np.zeros(replicates)
    for amount in rest:  # With one entry, NumPy takes longer to add in place.
        found = np.add(found, amount, found) if found.size > 1 else found + amount
    return found


def as_row(value: Value) -> Array:
    """Return an entry for each replicate, or one for all. The array may be shared, so only read it."""
    return _constant(value, 1) if type(value) is float else np.ascontiguousarray(value, float)


def as_rows(value: Value) -> Array:
    """As `as_row`, with a row for each step or one for all."""
    if type(value) is float:
        return _constant(value, 2)
    rows = np.ascontiguousarray(value, float)
    return rows if rows.ndim > 1 else rows[None]


@lru_cache(maxsize=256)
def _constant(value: float, axes: int) -> Array:
    return np.full((1,) * axes, value)


def alike(*values: Value | None) -> bool:
    """Whether each is the same in all replicates."""
    for value in values:
        if isinstance(value, np.ndarray) and value.ndim:
            ends_differ = value.item(value.shape[-1] - 1) != value.item(0)
            if ends_differ or np.count_nonzero(value != value[..., :1]):
                return False
    return True


def first_only(value: _Value) -> _Value:
    return cast(_Value, value[..., :1]) if isinstance(value, np.ndarray) and value.ndim else value


def ratio(top: Value, bottom: Value, otherwise: Value = 0.0) -> Array:
    """Divide, giving `otherwise` where the divisor is zero."""
    zero = np.equal(bottom, 0)
    if not np.count_nonzero(zero):
        return np.asarray(top / bottom)
    return np.where(zero, otherwise, top / np.where(zero, 1.0, bottom))


@lru_cache(maxsize=64)
def by_step(months: tuple[float, ...], steps: int) -> Array:
    """Turn twelve monthly weights into one for each step, averaging one. Do not change the result."""
    return np.repeat(months, steps).reshape(steps, 12).mean(axis=1) / np.mean(months)


def quantiles(values: Array, levels: Sequence[float]) -> list[Array]:
    """Return NumPy's default quantiles along the last axis, several times faster.

    NumPy vectorises a partition at one rank but not at several, so the ranks are found one within another.
    """
    ranks = [divmod(level * (values.shape[-1] - 1), 1) for level in levels]
    ranked: dict[int, Array] = {}
    _find_ranks(
        values.copy(), 0, sorted({int(whole) + up for whole, part in ranks for up in (0, part > 0)}), ranked
    )
    return [
        ranked[int(whole)] + part * (ranked[int(whole) + (part > 0)] - ranked[int(whole)])
        for whole, part in ranks
    ]


def _find_ranks(values: Array, first: int, ranks: list[int], found: dict[int, Array]) -> None:
    """`values` holds the ranks from `first` on, in any order, and is rearranged."""
    if not ranks:
        return
    rank = ranks[len(ranks) // 2]
    if len(ranks) == 1 and rank - first in (0, values.shape[-1] - 1):
        found[rank] = values.min(axis=-1) if rank == first else values.max(axis=-1)
        return
    values.partition(rank - first)
    found[rank] = values[..., rank - first].copy()
    _find_ranks(values[..., : rank - first], first, ranks[: len(ranks) // 2], found)
    _find_ranks(values[..., rank - first + 1 :], rank + 1, ranks[len(ranks) // 2 + 1 :], found)
