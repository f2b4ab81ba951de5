"""Packs against NumPy, and their exponential and power against the C library's."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from fishsim.biology.crossing import above
from fishsim.powers import exact_exp2, exp2, powers
from fishsim.vectors import LANES, choose, fma, get, packs, put, some


@njit
def mixed(found, a, b):
    """Return in how many packs some of `a` lie below `b`."""
    count = 0
    for first in packs(found.shape[1], (a, b)):
        for row in range(len(found)):
            x, y = get(a, row, first), get(b, row, first)
            put(found, row, first, choose((x < y) & ~(y == 2), fma(x, 2, -y), abs(x) / max(y, 1) - min(x, y)))
            count += some(x < y)
    return count


@given(width=st.integers(1, 3 * LANES + 1), shared=st.tuples(*[st.booleans()] * 4), seed=st.integers(0, 99))
def test_packs_act_on_each_replicate_alone_and_write_nothing_past_the_last(width, shared, seed):
    shapes = np.where(shared, 1, [3, width] * 2).reshape(2, 2)
    a, b = (np.random.default_rng([seed, at]).integers(-9, 9, shapes[at]).astype(float) for at in (0, 1))
    room = np.full(3 * width + LANES, np.nan)
    count = mixed(found := room[: 3 * width].reshape(3, width), a, b)
    a, b, _ = np.broadcast_arrays(a, b, found)
    expected = np.where((a < b) & (b != 2), 2 * a - b, abs(a) / np.maximum(b, 1) - np.minimum(a, b))
    assert np.array_equal(found, expected)
    assert np.isnan(room[3 * width :]).all()
    filled = np.hstack([a < b, np.repeat((a < b)[:, :1], -width % LANES, axis=1)])
    assert count == filled.reshape(-1, LANES).any(axis=1).sum()


@njit
def exponentials(x):
    found = np.empty((2, len(x)))
    for first in packs(len(x), (x,)):
        put(found, 0, first, exp2(get(x, 0, first)))
        put(found, 1, first, exact_exp2(get(x, 0, first)))
    return found


def test_the_exponentials_are_within_their_bounds_over_their_whole_range():
    halves = np.arange(-999.5, 1000)
    x = np.concatenate([np.random.default_rng(1).uniform(-1000, 1000, 20_000), halves, halves - 1e-13, [0.0]])
    assert (np.abs(exponentials(x) / np.exp2(x) - 1).max(axis=1) < [1e-11, 1e-15]).all()


@given(base=st.floats(1e-30, 1e9), factor=st.floats(1e-6, 1e6), exponent=st.floats(0.2, 5))
def test_a_power_is_within_1e_12(base, factor, exponent):
    found = powers(np.array([[base, 0.0]]), factor, exponent)[0]
    assert found[0] == pytest.approx(math.pow(factor * base, exponent), rel=1e-12, abs=0)
    assert found[1] == 0


@given(
    base=st.floats(1e-30, 1e9),
    factor=st.floats(1e-6, 1e6),
    exponent=st.floats(0.2, 5),
    change=st.floats(0, 0.3),
)
def test_powers_are_within_1e_11_however_the_rows_change(base, factor, exponent, change):
    rows = base * np.exp(np.linspace(0, 1, 49)[:, None] * np.linspace(-48, 48, 41) * change)
    rows[20, 3] = rows[:, 5] = 0.0
    assert powers(rows, factor, exponent) == pytest.approx((factor * rows) ** exponent, rel=1e-11, abs=0)


def test_arrays_of_two_widths_are_refused_and_not_read_past_their_end():
    with pytest.raises(ValueError, match="each replicate"):
        above(np.ones((13, 5)), np.ones(3), monotone=True)
