"""The catch-at-age model by itself."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from fishsim.management.assessment import likelihood
from fishsim.management.assessment.catch_at_age import CatchAtAge, packed
from fishsim.management.samples import Samples
from tests import li

YEARS, AGES = 9, 5
NATURAL = np.array([0.5, 0.3, 0.2, 0.2, 0.2])
MASS = np.array([0.2, 0.6, 1.2, 1.8, 2.6])
GEAR, NET = (1 / (1 + np.exp(-slope * (np.arange(AGES) - half))) for half, slope in ((1.5, 2), (0.5, 1.5)))


def exact(plus_group=True, time=0.3, size=1e4):
    """Return samples without error from a plain separable model, with a closed year, and its numbers."""
    efforts = [0.2, 0.3, 0.5, 0.0, 0.4, 0.7, 0.3, 0.2, 0.35]
    recruits = [900, 1500, 400, 1000, 700, 2000, 600, 800, 1200]
    fish, rows = np.array([1000.0, 700, 300, 250, 400]), []
    for effort, young in zip(efforts, recruits, strict=True):
        z = NATURAL + effort * GEAR
        rows.append((fish, fish * effort * GEAR / z * (1 - np.exp(-z)), fish * NET * np.exp(-time * z)))
        alive = fish * np.exp(-z)
        fish = np.array([young, *alive[:-2], alive[-2] + plus_group * alive[-1]])
    numbers, caught, seen = np.array(rows).swapaxes(0, 1)

    def held(values):
        return np.tile(np.reshape(values, (-1, 1)), (YEARS, 1, 1)) * np.ones((AGES, 1))

    def counts(fish):
        return (size * fish / (fish.sum(axis=1, keepdims=True) + 1e-300))[..., None]

    index = 0.003 * seen.sum(axis=1, keepdims=True)
    data = Samples(
        years=range(YEARS),
        ages=range(1, AGES + 1),
        plus_group=plus_group,
        catch=(caught @ MASS)[:, None],
        catch_ages=counts(caught),
        index=index,
        index_biomass=index,
        survey_ages=counts(seen),
        catch_mass=held(MASS),
        stock_mass=held(MASS),
        natural_mortality=held(NATURAL),
        maturity=held(1.0),
        landed=held(1.0),
        catch_sd=np.array([0.01]),
        index_sd=np.array([0.01]),
        survey_time=time,
        f_before=np.zeros(AGES),
        m_before=np.zeros(AGES),
    )
    return data, numbers


MODELS = {
    "logistic": CatchAtAge(selectivity="logistic"),
    "by age": CatchAtAge(survey_selectivity="at_age", flat_from=5),
    "known": CatchAtAge(selectivity=GEAR.tolist(), survey_selectivity=NET.tolist()),
}


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("model", MODELS)
def test_samples_without_error_give_back_the_stock(model, plus_group):
    data, numbers = exact(plus_group)
    found = MODELS[model].estimate(data, None)
    np.testing.assert_allclose(found.numbers[..., 0], numbers, rtol=5e-3)
    np.testing.assert_allclose(found.ssb[:, 0], numbers @ MASS, rtol=5e-3)


@njit
def _evaluated(theta, data, totals, layout, work):
    gradient, matrix = np.empty(len(theta)), layout.prior_precision.copy()
    value = likelihood.evaluate(theta, gradient, data, totals, layout, work)
    likelihood.add_information(matrix, data, totals, layout, work, (0, 0))
    return value, gradient, matrix


def test_the_gradient_and_the_information_are_those_of_finite_differences():
    for model, plus_group, time in (("logistic", True, 0.3), ("by age", False, 0.6), ("known", True, 0.0)):
        data, _ = exact(plus_group, time)
        layout, (by_age, totals) = MODELS[model].layout(data), packed(data)
        best = MODELS[model].estimate(data, None).memory.theta[0]
        rest = by_age[0], totals[0], layout, likelihood.new_work(YEARS, AGES, len(best))

        def slopes(theta, part, rest=rest):
            each = [
                [_evaluated(theta + side * step, *rest)[part] for side in (-1, 1)]
                for step in 1e-5 * np.eye(len(theta))
            ]
            return np.diff(each, axis=1)[:, 0] / 2e-5

        away = best + np.random.default_rng(1).normal(0, 0.3, len(best))
        np.testing.assert_allclose(_evaluated(away, *rest)[1], slopes(away, 0), rtol=1e-6, atol=1e-4)
        # Where the data are met exactly, the information is the second derivative.
        second = slopes(best, 1)
        scale = np.sqrt(np.outer(np.diag(second), np.diag(second)))
        np.testing.assert_allclose(
            np.tril(_evaluated(best, *rest)[2] / scale), np.tril(second / scale), atol=2e-3
        )


def test_data_that_cannot_tell_the_size_of_the_stock_fail():
    data, _ = exact()
    assert (
        CatchAtAge()
        .estimate(replace(data, catch=0 * data.catch, catch_ages=0 * data.catch_ages), None)
        .failed.all()
    )


def test_on_the_data_of_li_et_al_it_is_as_close_as_asap(reference_data):
    in_all_years, in_the_last, from_asap = li.errors(reference_data)
    assert in_all_years <= 2.3
    assert in_the_last <= 6.3
    assert from_asap < 0.5
