"""The compiled exposures against Gauss's rule and the algebra of exposures, written out in NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from fishsim.biology import smooth
from fishsim.biology.exposure import Exposure

WIDTHS = st.floats(-4, 1).map(lambda power: 10**power)
STEPS, SEEDS = st.sampled_from([1, 2, 4, 12, 48]), st.integers(0, 1000)


def sizes(seed, steps, replicates=37):
    """Fish from 0 to 10 that grow by up to 3 in the year, or shrink a little."""
    random = np.random.default_rng(seed)
    return random.uniform(0.5, 7, replicates) + np.linspace(0, 1, steps + 1)[:, None] * random.uniform(
        -0.5, 3, replicates
    )


def by_gauss(curve, size):
    nodes, weights = np.polynomial.legendre.leggauss(max(3, 12 // (len(size) - 1)))
    at_nodes = curve(size[:-1, :, None] + np.diff(size, axis=0)[..., None] * (nodes + 1) / 2)
    return at_nodes @ weights / 2, at_nodes @ (weights * nodes) / 4


def assert_close(exposure, share, moment):
    assert exposure.share + 0 * share == pytest.approx(share, rel=2e-8, abs=1e-50)
    assert np.all(np.abs(exposure.share * exposure.lag - moment) <= 1e-7 * share + 1e-50)


@given(seed=SEEDS, steps=STEPS, position=st.floats(0, 12), width=WIDTHS)
def test_a_logistic_is_gausss_rule_however_steep(seed, steps, position, width):
    size = sizes(seed, steps)
    expected = by_gauss(lambda x: expit(np.log(19) * (x - position) / width), size)
    assert_close(smooth.logistic(size, position, width), *expected)


@given(seed=SEEDS, steps=STEPS, position=st.floats(0, 12), rising=WIDTHS, falling=WIDTHS)
def test_a_dome_is_gausss_rule(seed, steps, position, rising, falling):
    size = sizes(seed, steps)
    expected = by_gauss(
        lambda x: np.exp(-(((x - position) / np.where(x < position, rising, falling)) ** 2) / 2), size
    )
    assert_close(smooth.dome(size, position, rising, falling), *expected)


@given(seed=SEEDS, steps=STEPS, width=WIDTHS)
def test_a_replicate_alone_has_the_same_exposure_to_the_last_bit(seed, steps, width):
    size = sizes(seed, steps)
    together = smooth.logistic(size, 2.0, width)
    for index in range(size.shape[1]):
        alone = smooth.logistic(size[:, index : index + 1], 2.0, width)
        for own, among in zip(alone.rows, together.rows, strict=True):
            assert (own[:, 0] == among[:, min(index, among.shape[1] - 1)]).all()


@given(seed=SEEDS, months=st.sets(st.integers(0, 11), min_size=1), position=st.floats(-20, 12))
def test_a_season_scales_each_step_of_either_curve(seed, months, position):
    size, effort = sizes(seed, 12), np.isin(range(12), list(months)) * 12 / len(months)
    share, moment = by_gauss(lambda x: expit(np.log(19) * (x - position)), size)
    assert_close(
        smooth.logistic(size, position, 1.0, effort), share * effort[:, None], moment * effort[:, None]
    )
    share, moment = by_gauss(lambda x: np.exp(-((x - position) ** 2) / 8), size)
    assert_close(
        smooth.dome(size, position, 2.0, 2.0, effort), share * effort[:, None], moment * effort[:, None]
    )


def test_fish_far_above_a_logistic_are_spared_its_steps():
    assert smooth.logistic(sizes(1, 12) + 9, 2.0, 1.0).steady
    assert not smooth.logistic(sizes(1, 12) + 6, 2.0, 1.0).steady


@given(seed=SEEDS, width=WIDTHS, other=WIDTHS, illegal=st.floats(0, 1), survival=st.floats(0, 1))
def test_sorting_in_one_pass_is_a_product_and_two_sums(seed, width, other, illegal, survival):
    size, lethal = sizes(seed, 12), (1 - illegal) * (1 - survival)
    met, legal = smooth.logistic(size, 3.0, width), smooth.logistic(size, 3.3, other)
    together = np.maximum(1 + 12 * met.lag * legal.lag, 1e-300)
    kept = np.minimum(met.share * legal.share * together, met.share)
    moment = kept * np.clip((met.lag + legal.lag) / together, -0.5, 0.5)
    others = met.share - kept
    theirs = np.clip(met.share * met.lag - moment, -others / 2, others / 2)

    killed, discarded = met.sorted_by(legal, illegal + lethal, lethal)
    for found, share, its_moment in (
        (killed, kept + others * (illegal + lethal), moment + theirs * (illegal + lethal)),
        (discarded, others * lethal, theirs * lethal),
    ):
        assert found.share == pytest.approx(share, abs=1e-12)
        assert found.share * found.lag == pytest.approx(its_moment, abs=1e-12)


def test_steady_exposures_are_sorted_by_plain_arithmetic():
    killed, discarded = Exposure(0.8).sorted_by(Exposure(0.25), 0.5, 0.4)
    assert (killed.share, discarded.share) == pytest.approx((0.2 + 0.3, 0.24))
