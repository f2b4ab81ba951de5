"""Whether a row's numbers are the sums, means or other statistics of a block of rows."""

from collections.abc import Callable

import numpy as np

from fishsim.arrays import Array

Statistics = tuple[Callable[[Array], float], ...]

SUM: Statistics = (np.sum,)
USUAL: Statistics = (np.sum, np.mean)
ALL: Statistics = (
    *USUAL,
    np.median,
    np.min,
    np.max,
    len,
    np.std,
    lambda values: values.std(ddof=1),
    lambda values: values.var(ddof=1),
    lambda values: values.std(ddof=1) / len(values) ** 0.5,
)
"""A real fish may well be the largest or the median, so these are tried only on a row with a label."""

_MOST_DECIMALS = 6


def decimals(values: Array) -> np.ndarray:
    """Return how many decimals each number needs."""
    needed = np.zeros(values.shape, dtype=np.int8)
    for digits in range(_MOST_DECIMALS):
        if not (finer := np.abs(values - values.round(digits)) > 1e-9).any():
            break
        needed += finer
    return needed


def chance(row: Array, columns: list[Array], block: np.ndarray, steps: Array, tried: Statistics) -> float:
    """Return about how likely a record is to fit the block's statistics this well, or infinity for no fit.

    Each number of the row must be one of the statistics of its column. `steps` are the columns' last digits.
    """
    likelihood = 1.0
    for at in np.flatnonzero(np.isfinite(row)):
        values = columns[at][block]
        values = values[np.isfinite(values)]
        if len(values) < 2:
            return np.inf
        if values.min() == row[at] == values.max():
            continue  # Such as the year or the age of the whole block.
        # A mean may be rounded more finely or more coarsely than the records, whose rounding adds up too.
        own = 10.0 ** -float(decimals(row[at : at + 1])[0])
        step = own if own <= 10 * steps[at] and abs(row[at]) >= 20 * own else min(own, steps[at])
        hidden = 0.5 * steps[at] * (steps[at] < 1) / len(values) ** 0.5
        slack = [0.501 * step + hidden * (len(values) if each is np.sum else 1) for each in tried]
        fits = (room for each, room in zip(tried, slack, strict=True) if abs(each(values) - row[at]) <= room)
        if (room := next(fits, None)) is None:
            return np.inf
        spread = 2.5 * max(values.std(), abs(row[at] - values.mean()), 1e-12)
        likelihood *= min(1.0, 2 * room / spread)
    return likelihood
