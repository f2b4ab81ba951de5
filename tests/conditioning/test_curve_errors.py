"""The errors of a stock-recruit curve, against the spread of fits to simulated pairs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from fishsim.biology.recruitment import BevertonHolt, Ricker, Segmented
from fishsim.conditioning.curve_errors import curve_errors


def noise(rng, shape, sd, rho):
    return lfilter([sd * np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=shape))


@pytest.mark.parametrize("rho", [0.0, 0.6])
def test_the_errors_are_the_spread_of_repeated_fits(rho):
    """The log of Ricker's recruits over SSB is a straight line, which NumPy fits."""
    rng, ssb = np.random.default_rng(1), np.linspace(100, 2000, 150)
    logs = np.log(3) - 0.001 * ssb + noise(rng, (2000, len(ssb)), 0.3, rho)
    slope, level = np.polyfit(ssb, logs.T, 1)
    found = []
    for recruits in ssb * np.exp(logs[:10]):
        fit = Ricker.fitted(ssb, recruits)
        errors = curve_errors(Ricker, fit, ssb, recruits)
        found.append([errors["se"]["a"] / fit.a, errors["se"]["b"], errors["se_correlation"]])
    expected = [level.std(), slope.std(), np.corrcoef(level, -slope)[0, 1]]
    assert np.mean(found, axis=0) == pytest.approx(expected, rel=0.15)


@settings(max_examples=15)
@given(st.sampled_from([BevertonHolt, Ricker, Segmented]), st.sampled_from([0, 0.5, 1]), st.integers(0, 999))
def test_drawn_curves_stay_among_the_pairs_even_where_b_is_not_determined(kind, power, seed):
    rng = np.random.default_rng(seed)
    ssb = np.exp(rng.uniform(5, 8, 40))
    recruits = ssb**power * np.exp(noise(rng, 40, 0.5, 0.2))
    fit = kind.fitted(ssb, recruits)
    curves = kind(a=fit.a, b=fit.b, **curve_errors(kind, fit, ssb, recruits))
    drawn = curves.drawn(lambda _: rng.normal(size=(500, 1))).expected(ssb, 1.0)
    misses = np.sqrt((np.log(recruits / drawn) ** 2).mean(axis=1))
    assert np.quantile(misses, 0.9) < 1.3 * fit.sd
    assert np.log(drawn).std(axis=0).mean() > 0.9 * fit.sd / np.sqrt(40)
