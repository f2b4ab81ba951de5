"""The examples' reports answer their questions first."""

import numpy as np

import fishsim


def test_a_closed_season_is_set_beside_an_open_one():
    result = fishsim.run(fishsim.load_scenario("short_lived", {"years": 3}))
    first, second, *_ = result._report().findings
    assert "“closed while recruits are small” lands most" in first
    catch = result.metrics.mean_catch
    assert f"mean landings by +{100 * (catch[1] / catch[0] - 1):.1f}".removesuffix(".0") in second


def test_fmsy_is_followed_along_the_temperatures():
    result = fishsim.run(
        fishsim.load_scenario("warming", {"sweep": {"environment.temperature": [16, 8, 11]}})
    )
    first, (_, cold, warm) = result._report().findings[0], result.metrics.f_msy
    assert first.startswith(f"As temperature goes from 8 to 11, Fmsy falls from {cold:.3g} to {warm:.3g}")
    curve = result.equilibrium[result.equilibrium["environment.temperature"] == 11]
    assert f"take {100 * np.interp(cold, curve.f, curve['yield']) / result.metrics.msy[2]:.1f}" in first
    assert first.endswith("At 16, the stock dies out unfished.")
