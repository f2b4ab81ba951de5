"""Stochastic reference points, and the long projections that they are read from."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import fishsim
from fishsim.analysis.msy import Equilibria
from tests import saithe
from tests.stocks import cod

SMALL = {
    "replicates": 30,
    "steps_per_year": 2,
    "stock.max_age": 7,
    "stock.recruitment": {"model": "beverton_holt", "a": 1200, "b": 600, "noise": {"sd": 0.5}},
    "metrics.b_lim": 1500,
    "analysis": {"kind": "reference_points", "burn_in": 40, "years": 20},
}


def small(*changes):
    return fishsim.run(cod(SMALL, *changes))


def test_saithe_against_eqsims_table(reference_data):
    scenario = saithe.scenario(reference_data) | {
        "sweep": {"management.f": [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5, 0.6]}
    }
    both = saithe.beside_eqsim(fishsim.run(scenario).metrics, reference_data)
    assert len(both) == 18
    low = both[both["management.f"] <= 0.5]
    np.testing.assert_allclose(low["ssb_median_long"], low["eqsim_ssb_median"], rtol=0.02)
    np.testing.assert_allclose(low["catch_median_long"], low["eqsim_catch_median"], rtol=0.02)
    np.testing.assert_allclose(both["prob1_long"], both["eqsim_p_below_blim"], atol=0.01, rtol=0)


def test_saithe_fmsy_and_fp05_beside_eqsims(reference_data):
    """EqSim's published run is not the one with fixed recruitment parameters, hence the margin."""
    changes = {"cases": {}, "sweep": {}, "replicates": 400, "analysis": {"kind": "reference_points"}}
    found = fishsim.run(saithe.scenario(reference_data) | changes).metrics.iloc[0]
    folder = reference_data / saithe.FOLDER
    published = pd.read_csv(folder / "expected_published.csv", index_col="refpt")["F"]
    assert found["stochastic_f_msy"] == pytest.approx(published["medianMSY"], abs=0.02)
    assert found["f_p05"] == pytest.approx(published["F05"], abs=0.02)
    table = pd.read_csv(folder / "expected_eqsim_fixed_recruitment.csv").query("b_trigger > 0")
    expected = np.interp(0.05, table["p_below_blim"], table["f_target"])
    assert found["f_p05_trigger"] == pytest.approx(expected, abs=0.02)


def test_with_next_to_no_noise_the_points_are_the_equilibriums():
    changes = {
        "stock.recruitment.noise.sd": 1e-5,
        "replicates": 2,
        "analysis.burn_in": 120,
        "analysis.years": 1,
    }
    found, setup = small(changes).metrics.iloc[0], cod(SMALL)

    def above_95_percent(f):
        state = Equilibria(setup).at(np.array([f]))
        return (state.catch * state.recruits).item() - 0.95 * found["msy"]

    ends = [brentq(above_95_percent, found["f_msy"], end) for end in (0, 2)]
    assert found["stochastic_f_msy"] == pytest.approx(found["f_msy"], rel=0.01)  # The scan interpolates.
    assert found["stochastic_msy"] == pytest.approx(found["msy"], rel=1e-4)
    assert found[["f_msy_lower", "f_msy_upper"]].tolist() == pytest.approx(ends, abs=0.001)


@pytest.mark.parametrize("suffix", ["", "_trigger"])
def test_a_projection_at_each_point_gives_what_defines_it(suffix):
    rule = {
        "management": {"rule": "hockey_stick", "f": 0.1, "b_trigger": 2000},
        "fishery.retention": {"model": "knife_edge", "mass": 1.2},
    }
    found = small(rule).metrics.iloc[0]
    names = ("stochastic_f_msy", "f_msy_lower", "f_msy_upper", "f_p05")
    run = {
        "analysis": {"kind": "projection"},
        "years": 60,
        "metrics.periods": {"late": [41, 60]},
        "management.b_trigger": 2000 if suffix else 0,
        "sweep": {"management.f": [found[name + suffix] for name in names]},
    }
    there = small(rule, run).metrics
    best, lower, upper, _ = there["mean_landings_late"]
    assert best == pytest.approx(found["stochastic_msy" + suffix], rel=1e-9)
    assert [lower / best, upper / best] == pytest.approx([0.95, 0.95], abs=5e-4)
    assert there["prob1_late"].iloc[-1] == pytest.approx(0.05, abs=0.01)
    assert found["f_p05_trigger"] > found["f_p05"]


def test_a_given_grid_is_used_as_it_is():
    result = small({"analysis.f": [0.0, 0.02, 0.04, 0.06]})
    assert result.scan["f"].tolist() == [0.0, 0.02, 0.04, 0.06]
    assert result.metrics[["stochastic_f_msy", "f_p05"]].isna().all(axis=None)
    assert result.warnings == [
        "Long-run yield is highest at an end of the scan, so there is no stochastic Fmsy."
    ]


def test_there_is_no_fp05_when_the_unfished_stock_is_at_risk():
    result = small({"metrics.b_lim": 1e5})
    assert np.isnan(result.metrics["f_p05"].item())
    assert any("no Fp05" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "scanned"),
    [
        ({}, False),
        ({"environment.reference_growth": {"model": "ar1", "mean": 0.454, "sd": 0.1}}, True),
        ({"environment.reference_growth": {"model": "trend", "start": 0.4, "slope": 0.01, "sd": 0.1}}, False),
        ({"implementation": {"sd": 0.1}, "environment.reference_growth": [0.2]}, True),
        ({"implementation": {"sd": 0.1}, "analysis.stochastic": False}, False),
        ({"stock.recruitment": {"model": "resampled", "values": [500, 1500]}, "replicates": 1}, True),
    ],
)
def test_f_is_scanned_only_where_something_is_random(changes, scanned):
    result = small({"stock.recruitment.noise": None, "analysis.f": [0, 0.2, 0.4, 0.8]}, changes)
    assert ("scan" in result.tables) == ("f_p05" in result.metrics) == scanned
    assert not scanned or (result.scan["yield_se"][1:] > 0).all()


def test_there_is_no_scan_from_a_start_that_has_no_fish():
    result = small({"stock.recruitment.b": 3000, "stock.initial.f": 3})
    assert result.metrics["f_crash"][0] < 3
    assert "scan" not in result.tables
    assert "no stock to start from" in result.warnings[0]
