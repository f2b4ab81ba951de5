"""The filter against the joint normal distribution of all states and cells, written out in full."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from fishsim.fitting.state_space.forms import FLEXIBLE, PLAIN
from fishsim.fitting.state_space.kalman import System, smooth
from fishsim.fitting.state_space.model import Model
from fishsim.fitting.state_space.solve import evaluate
from fishsim.fitting.state_space.survey import prepare


@given(st.integers(0, 10_000), st.integers(1, 5), st.integers(1, 3), st.integers(2, 6))
def test_filter_equals_the_joint_normal(seed, size, cells, years):
    rng = np.random.default_rng(seed)
    transition = rng.normal(0, 0.6, (size, size)) * (rng.random((size, size)) < 0.6)
    shocks, start = (root @ root.T for root in rng.normal(size=(2, size, size)))
    drift, errors = rng.normal(size=(years, size)), rng.uniform(0.1, 1, (years, cells))
    design = rng.normal(size=(cells, size)) * (rng.random((cells, size)) < 0.7)
    observed = np.where(rng.random((years, cells)) < 0.3, np.nan, rng.normal(size=(years, cells)))
    observed[0, 0] = 0.5

    carry = np.block(
        [
            [np.linalg.matrix_power(transition, abs(t - s)) * (s <= t) for s in range(years)]
            for t in range(years)
        ]
    )
    mean = carry @ np.r_[np.zeros(size), drift[:-1].ravel()]
    prior = carry @ block_diag(start, *[shocks] * (years - 1)) @ carry.T
    seen = np.isfinite(observed.ravel())
    rows, values = np.kron(np.eye(years), design)[seen], observed.ravel()[seen]
    joint = rows @ prior @ rows.T + np.diag(errors.ravel()[seen])
    inverse = np.linalg.inv(joint)
    gain = prior @ rows.T @ inverse

    found = smooth(System(transition, drift, shocks, start, errors), design, observed)
    assert found.log_likelihood == pytest.approx(multivariate_normal(rows @ mean, joint).logpdf(values))
    assert found.state.ravel() == pytest.approx(mean + gain @ (values - rows @ mean), abs=1e-7)
    assert found.variance(np.eye(size)).ravel() == pytest.approx(
        np.diag(prior - gain @ rows @ prior), abs=1e-6
    )
    assert found.surprise.ravel()[seen] == pytest.approx(inverse @ (values - rows @ mean), abs=1e-7)
    assert found.precision.ravel()[seen] == pytest.approx(np.diag(inverse))


@pytest.mark.parametrize("form", [PLAIN, FLEXIBLE])
@pytest.mark.parametrize("jitter", [0.0, 0.3])
def test_gradient_equals_differences_of_the_cost(form, jitter, cod, rng):
    covariates = pd.DataFrame(rng.normal(size=(20, 2)), cod.index[:20])
    counts = cod * 0 + rng.integers(5, 100, cod.shape)
    model = Model(prepare(cod, counts=counts, covariates=covariates), form)
    point = model.centre + jitter * rng.normal(size=len(model.centre)) / np.sqrt(np.diag(model.precision))
    differences = [
        (evaluate(model, point + step).cost - evaluate(model, point - step).cost) / 2e-5
        for step in 1e-5 * np.eye(len(point))
    ]
    assert evaluate(model, point).gradient == pytest.approx(differences, rel=1e-3, abs=2e-3)


def test_the_gradient_does_not_rebuild_the_system_for_each_age(cod, monkeypatch):
    model = Model(prepare(cod), FLEXIBLE)
    entries, sets = model.entries, []
    monkeypatch.setattr(model, "entries", lambda points: sets.append(len(points)) or entries(points))
    assert not evaluate(model, model.centre, variances=False).smoothed.predicted.size
    assert sets == [len(model.centre) - model.ages + 1]
