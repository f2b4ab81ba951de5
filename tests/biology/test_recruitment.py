import numpy as np
import pytest
from scipy.optimize import differential_evolution

import fishsim
from fishsim.biology.noise import Noise
from fishsim.simulation.streams import Stream
from tests.stocks import cod

CURVES = {
    "beverton_holt": (lambda ssb, a, b: a * ssb / (b + ssb), 1300, 400),
    "ricker": (lambda ssb, a, b: a * ssb * np.exp(-b * ssb), 1.5, 5e-4),
    "segmented": (lambda ssb, a, b: a * np.minimum(ssb, b), 0.6, 1700),
}


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize("lag", [1, 3])
def test_recruits_follow_the_ssb_of_lag_years_before(model, lag):
    curve, a, b = CURVES[model]
    changes = {"years": 12, "stock.max_age": 12, "management": {"rule": "constant_f", "f": 1.2}}
    yearly = fishsim.run(
        cod(changes, {"stock.recruitment": {"model": model, "a": a, "b": b, "lag": lag}})
    ).yearly
    earlier = yearly.ssb.shift(lag, fill_value=yearly.ssb[0])
    assert yearly.ssb.iloc[-1] < 0.8 * yearly.ssb[0]
    assert yearly.recruits.tolist() == pytest.approx(curve(earlier, a, b).tolist())


@pytest.mark.parametrize("model", ["beverton_holt", "ricker"])
def test_steepness_is_fixed_under_mean_growth_and_held_when_growth_changes(model):
    recruitment = {"model": model, "steepness": 0.7, "r0": 500}
    changes = {"years": 25, "stock.max_age": 12, "stock.initial.f": 0, "stock.recruitment": recruitment}
    shock = {"environment.reference_growth": 0.2, "management": {"rule": "constant_f", "f": 0.6}}
    yearly = fishsim.run(cod(changes, shock)).yearly
    s = (yearly.ssb / yearly.ssb[0]).to_numpy()[:-1]
    expected = 4 * 0.7 * s / (0.3 + 2.5 * s) if model == "beverton_holt" else s * 3.5 ** (1.25 * (1 - s))
    assert yearly.recruits[0] == pytest.approx(500)
    assert s.min() < 0.2
    assert yearly.recruits[1:].tolist() == pytest.approx(500 * expected)


@pytest.mark.parametrize("model", CURVES)
def test_pairs_are_fitted_as_a_general_optimiser_fits_them(model):
    curve, a, b = CURVES[model]
    generator = np.random.default_rng(4)
    ssb = generator.uniform(100, 4000, 60)
    recruits = curve(ssb, a, b) * generator.lognormal(0, 0.2, 60)

    def squares(parameters):
        return np.square(np.log(recruits / curve(ssb, *parameters))).sum()

    expected = differential_evolution(
        squares, [(a / 3, a * 3), (b / 3, b * 3)], seed=1, tol=1e-13, polish=False
    ).x
    fitted = cod(
        {"stock.recruitment": {"model": model, "fit": {"ssb": ssb, "recruits": recruits}}}
    ).stock.recruitment
    assert (fitted.a, fitted.b) == pytest.approx(expected, rel=1e-5)
    assert fitted.noise.sd == pytest.approx(np.log(recruits / curve(ssb, *expected)).std(ddof=2), rel=1e-6)


def test_resampled_recruits_are_drawn_evenly_from_the_values():
    changes = {"years": 20, "replicates": 300, "stock.max_age": 5, "analysis.tables": ["replicates"]}
    table = fishsim.run(
        cod(changes, {"stock.recruitment": {"model": "resampled", "values": [500, 900, 2000]}})
    ).replicates
    shares = table.recruits[table.year > 1].value_counts(normalize=True).to_dict()
    assert shares == pytest.approx({500: 1 / 3, 900: 1 / 3, 2000: 1 / 3}, abs=0.02)


@pytest.mark.parametrize("spread", [{"sd": 0.5}, {"innovation_sd": 0.4}])
def test_noise_is_stationary_from_its_first_year(spread):
    draws = Stream(1, "noise", range(100_000))
    logs = np.log(Noise(rho=0.6, **spread).factors(draws, 4))
    assert logs.std(axis=1) == pytest.approx(0.5, rel=0.01)
    assert np.corrcoef(logs)[2, 3] == pytest.approx(0.6, abs=0.01)
    assert Noise(rho=0.6, bias_correction=True, bias=0.1, **spread).factors(draws, 4).mean() == pytest.approx(
        1.1, rel=0.005
    )


def test_interpolated_recruits_are_even_between_the_sorted_values():
    pool = {"model": "resampled", "values": [1000, 100, 200], "interpolate": True}
    changes = {"stock.recruitment": pool, "stock.max_age": 3, "replicates": 4000, "steps_per_year": 1}
    yearly = fishsim.run(cod(changes, {"management": None})).yearly
    assert yearly.recruits[0] == pytest.approx((150 + 600) / 2)
    drawn = yearly.loc[1, ["recruits_p05", "recruits", "recruits_p95"]].tolist()
    assert drawn == pytest.approx([110, 200, 920], rel=0.1)
