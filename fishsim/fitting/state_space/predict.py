"""From a fitted model to forecasts and their intervals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.fitting.state_space.forms import FLEXIBLE
from fishsim.fitting.state_space.model import Model
from fishsim.fitting.state_space.solve import solve
from fishsim.fitting.state_space.survey import Survey
from fishsim.text import listing

WILD = 2.5
_HEDGE = 0.1  # The weight of the three-year mean.
_REACH = (1.7, 1.82, 1.88)
"""Standard deviations to either side that hold 90 %, one, two, and three or more years ahead. They exceed
the normal 1.645 because the parameters are estimated and real errors have long tails."""
_YEAR_FADING, _AGE_FADING, _TRUST = 0.7, 0.6, 2.0


@dataclass
class Prediction:
    table: pd.DataFrame
    """`year`, `age`, `mass`, `lower` and `upper`."""
    smoothed: Array
    """Past years by ages: true mass."""
    warnings: list[str]


def predict(survey: Survey, years: int) -> Prediction:
    model = Model(survey, FLEXIBLE, years)
    best, settled = solve(model, WILD)
    design, smoothed = model.design[: model.ages], best.smoothed
    errors = best.system.errors[:, : model.ages] / model.inflation
    mass = model.mass(smoothed.state[model.future] @ design.T)
    mass *= np.nan_to_num(survey.recent_mean() / mass, nan=1.0) ** _HEDGE

    past_sd = np.sqrt(((design @ smoothed.predicted[model.past]) * design).sum(axis=2) + errors[model.past])
    past_misses = np.log(survey.mass / model.mass(smoothed.expected[model.past] @ design.T)) / past_sd
    sd = np.sqrt(smoothed.variance(design, model.future) + errors[model.future]) * _recent_scale(past_misses)
    factor = np.exp(np.take(_REACH, range(years), mode="clip")[:, None] * sd)
    columns = {"year": model.years[model.future].repeat(model.ages), "age": np.tile(survey.ages, years)}
    table = pd.DataFrame(columns).assign(
        mass=mass.ravel(), lower=(mass / factor).ravel(), upper=(mass * factor).ravel()
    )
    true_mass = model.mass(smoothed.state[model.past] @ model.true_mass.T)
    return Prediction(table, true_mass, [*survey.warnings, *model.doubts(settled), *_stale_ages(survey)])


def _recent_scale(misses: Array) -> Array:
    """Return, by age, how large the latest one-year errors were against what the model expected of them.

    Sampling schemes change, so the last few years say more about next year's noise than the whole table.
    Weights fade with the years back and the ages apart, and the model's own view counts as `_TRUST` years.
    """
    sizes = np.minimum(np.abs(misses[2:]), 3.0) / np.sqrt(2 / np.pi)  # The first years had nothing to go on.
    years, ages = (np.arange(length) for length in sizes.shape)
    by_year, by_age = _YEAR_FADING ** years[::-1], _AGE_FADING ** np.abs(ages[:, None] - ages)
    by_age /= by_age.sum(axis=0)
    return (by_year @ np.nan_to_num(sizes) @ by_age + _TRUST) / (
        by_year @ np.isfinite(sizes) @ by_age + _TRUST
    )


def _stale_ages(survey: Survey) -> list[str]:
    unseen = survey.ages[np.isnan(survey.mass[-5:]).all(axis=0)]
    if not len(unseen):
        return []
    ages = listing(f"{age:g}" for age in unseen)
    return [f"The last five years have no mass for age(s) {ages}, whose forecast rests on older data."]
