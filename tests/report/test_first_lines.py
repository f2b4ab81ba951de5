"""The examples' reports answer their questions first."""

import numpy as np

import fishsim


def test_a_closed_season_is_set_beside_an_open_one():
    result = fishsim.run(fishsim.load_scenario("short_lived", {"years": 3}))
    first, second, *_ = result._report().findings
    assert first.startswith("“closed while recruits are small” does best")
    runner_up, best = sorted(result.metrics.mean_catch)[-2:]
    assert f"({100 * (1 - runner_up / best):.1f}".removesuffix(".0") + " %) less" in second


def test_fmsy_is_followed_along_the_temperatures():
    result = fishsim.run(
        fishsim.load_scenario("warming", {"sweep": {"environment.temperature": [16, 8, 11]}})
    )
    first, (_, cold, warm) = result._report().findings[0], result.metrics.f_msy
    assert first.startswith(f"As temperature goes from 8 to 11, Fmsy falls from {cold:.3g} to {warm:.3g}")
    curve = result.equilibrium[result.equilibrium["environment.temperature"] == 11]
    assert f"take {100 * np.interp(cold, curve.f, curve['yield']) / result.metrics.msy[2]:.1f}" in first
    assert first.endswith("At 16, the stock dies out unfished.")
