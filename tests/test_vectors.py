"""The kernels' own exponential and power against the C library's."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from fishsim.biology.exposure import Exposure
from fishsim.vectors import exp2, powers


@njit
def each_exp2(values):
    return [exp2(value) for value in values]


def test_the_exponential_is_within_1e_11_over_its_whole_range():
    halves = np.arange(-999.5, 1000)
    x = np.concatenate([np.random.default_rng(1).uniform(-1000, 1000, 20_000), halves, halves - 1e-13, [0.0]])
    assert np.abs(each_exp2(x) / np.exp2(x) - 1).max() < 1e-11


@given(base=st.floats(1e-30, 1e9), factor=st.floats(1e-6, 1e6), exponent=st.floats(0.2, 5))
def test_a_power_is_within_1e_12(base, factor, exponent):
    found = powers(np.array([[base, 0.0]]), factor, exponent)[0]
    assert found[0] == pytest.approx(math.pow(factor * base, exponent), rel=1e-12, abs=0)
    assert found[1] == 0


def test_arrays_of_two_widths_are_refused_and_not_read_past_their_end():
    with pytest.raises(ValueError, match="each replicate"):
        Exposure(np.ones((12, 5))).plus(Exposure(np.ones((12, 3))))
