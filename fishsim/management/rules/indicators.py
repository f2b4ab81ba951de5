"""What an index and samples of the catch say of a stock. Replicates are on the last axis."""

from collections.abc import Sequence

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.management.samples import Samples, sum_of_ages

_YEARS_POOLED = 5
_STEEPEST = 100.0


def index_mean(index: Sequence[Array], years: int, skipped: int = 0) -> Array:
    """Return the mean of the last `years` before those `skipped`. Years before the first count as it."""
    return total(index[max(len(index) - back, 0)] for back in range(skipped + years, skipped, -1)) / years


def trend(index: Sequence[Array], recent: int, earlier: int) -> Array:
    return np.minimum(ratio(index_mean(index, recent), index_mean(index, earlier, recent)), _STEEPEST)


def first_capture(data: Samples, years: int) -> Array:
    """Return Lc: the smallest class that holds at least half as many fish as the fullest.

    Of the first `years`, the last five with any fish are pooled. If none has any, the next that has is used.
    """
    assert data.lengths is not None
    assert data.catch_lengths is not None
    sampled = np.cumsum(data.catch_lengths.any(axis=1), axis=0)
    last = np.maximum(sampled[years - 1], 1)
    pooled = total(data.catch_lengths * ((last - _YEARS_POOLED < sampled) & (sampled <= last))[:, None])
    return data.lengths[np.argmax(2 * pooled >= pooled.max(axis=0), axis=0)]


def mean_lengths(data: Samples, smallest: Value) -> Array:
    """Return each year's over the classes from `smallest` up, at their lower edges, or NaN without fish."""
    assert data.lengths is not None
    assert data.catch_lengths is not None
    lengths = data.lengths[:, None]
    counted = data.catch_lengths * (lengths >= smallest - 1e-9)
    return ratio(sum_of_ages(counted * lengths), sum_of_ages(counted), np.nan)


def catches(data: Samples, landed: bool) -> Array:
    """Return each year's reported catch or, by the fish that were aged, the part of it that was landed."""
    if not landed:
        return data.catch
    aged = data.catch_ages * data.catch_mass
    return data.catch * ratio(sum_of_ages(aged * data.landed), sum_of_ages(aged), np.nan)


def latest(by_year: Array, otherwise: Value) -> Array:
    """Return the last value that is known and above zero."""
    known = by_year[::-1] > 0
    last = np.take_along_axis(by_year[::-1], known.argmax(axis=0)[None], axis=0)[0]
    return np.where(known.any(axis=0), last, otherwise)
