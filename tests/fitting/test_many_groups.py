"""Fits of many groups with shared parameters: against closed forms, and against the plain dense fit."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import t

import fishsim
from fishsim.fitting.core import joint
from fishsim.fitting.core.least_squares import Observations

NUMBERS = ["estimate", "se", "lower", "upper"]


def fish(groups, seed=1, each=20):
    rng = np.random.default_rng(seed)
    area, age = np.repeat(np.arange(groups), each), rng.integers(1, 12, groups * each)
    length = rng.normal(80, 8, groups)[area] * -np.expm1(-0.25 * (age + 0.5)) + rng.normal(0, 2, len(age))
    return pd.DataFrame({"area": [f"a{one:02}" for one in area], "age": age, "length_cm": length})


def weighed(groups, seed=1):
    data = fish(groups, seed).drop(columns="age")
    noise = np.random.default_rng(seed + 1).normal(0, 0.1, len(data))
    return data.assign(mass_g=0.01 * data["length_cm"] ** 3 * np.exp(noise))


@settings(max_examples=3, deadline=None)
@given(st.integers(5, 9), st.integers(0, 1000))
def test_a_shared_exponent_is_the_analysis_of_covariance(groups, seed):
    data = weighed(groups, seed)
    design = np.column_stack([np.log(data["length_cm"]), pd.get_dummies(data["area"])]).astype(float)
    best, (rss,), *_ = np.linalg.lstsq(design, np.log(data["mass_g"]), rcond=None)
    dof = len(data) - groups - 1
    half = t.ppf(0.975, dof) * np.sqrt(rss / dof * np.diag(np.linalg.inv(design.T @ design)))

    fit = fishsim.fit(data, "length_mass", by="area", share="b")
    found = np.array(fit[["estimate", "lower", "upper"]])
    found[1:] = np.log(found[1:])
    assert found == pytest.approx(np.column_stack([best, best - half, best + half]), abs=1e-5)
    assert fit.tables["group_tests"].set_index("differ").loc["a", "rss"] == pytest.approx(rss)


@pytest.mark.parametrize("share", [["t0"], ["k", "t0"]])
def test_curves_fitted_group_by_group_equal_the_dense_fit(share, monkeypatch):
    data = fish(3, each=40).query("area != 'a01' or age <= 2")
    dense = fishsim.fit(data, "von_bertalanffy", by="area", share=share)
    monkeypatch.setattr(joint, "FEW_GROUPS", 1)
    found = fishsim.fit(data, "von_bertalanffy", by="area", share=share)
    assert list(found["status"]) == list(dense["status"])
    np.testing.assert_allclose(found[NUMBERS], dense[NUMBERS], rtol=2e-4)
    np.testing.assert_allclose(found.tables["group_tests"]["rss"], dense.tables["group_tests"]["rss"])


def test_no_group_has_an_asymptote_if_all_grow_in_a_straight_line(monkeypatch):
    """The limit of the search for one group's l_inf must not close the interval of another's."""
    data = fish(2, each=8)
    data["length_cm"] = (
        10 + data["age"] * (4 + (data["area"] == "a01") + 0.02 * data["age"]) + np.tile([-1, 1], 8)
    )
    monkeypatch.setattr(joint, "FEW_GROUPS", 1)
    fit = fishsim.fit(data, "von_bertalanffy", by="area", share=["k", "t0"])
    assert list(fit.loc[["l_inf[a00]", "l_inf[a01]"], "upper"]) == [np.inf, np.inf]


def test_the_model_is_evaluated_in_proportion_to_the_groups(monkeypatch):
    fitted, values = Observations.fitted, []

    def counted(*arguments):
        values.append((found := fitted(*arguments)).size)
        return found

    monkeypatch.setattr(Observations, "fitted", counted)
    counts = []
    for groups in (5, 20):
        fishsim.fit(weighed(groups), "length_mass", by="area", share="b")
        counts.append(np.array([len(values), sum(values)]) / groups)
        values.clear()
    assert (counts[1] < 1.3 * counts[0]).all()
