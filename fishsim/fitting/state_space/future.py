"""What a fitted model expects of the years after its table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.fitting.state_space.model import RECRUIT_WANDER, Model
from fishsim.fitting.state_space.solve import Trial


class Future(NamedTuple):
    mass: pd.DataFrame
    """Years by ages: the median."""
    covariance: Array
    """Of the ages' true log masses, in each year."""
    observed_covariance: Array
    """The same with sampling errors."""
    mean_se: float
    """The standard error of the last year's mean G_RF, at the fitted K."""
    last_departure: float
    """How far from that mean G_RF was in the last year of growth."""
    wander: float
    """The sd of the yearly steps of the mean G_RF over all ages."""
    recruit_wander: float
    recruit_scatter: float
    """These two are of log mass."""


def future(model: Model, best: Trial, unit: float, mean_variance: float) -> Future:
    """`unit` is the G_RF per unit of state."""
    smoothed, ahead = best.smoothed, model.future
    value = {name: one.item() for name, one in model.values(best.point[None]).items() if one.size == 1}
    size, predicted = smoothed.state[ahead] @ model.true_mass.T, smoothed.predicted[ahead]
    states = predicted - predicted @ smoothed.information[ahead] @ predicted
    to_logs = 1 / np.maximum(1 + size / 3, 0.05)
    to_logs = to_logs[:, :, None] * to_logs[:, None]
    seen, errors = model.design[: model.ages], best.system.errors[ahead, : model.ages]
    steps = best.system.shocks[np.ix_(model.levels[1:], model.levels[1:])]
    return Future(
        mass=pd.DataFrame(model.mass(size), model.years[ahead], model.survey.ages),
        covariance=model.true_mass @ states @ model.true_mass.T * to_logs,
        observed_covariance=(seen @ states @ seen.T + errors[:, None] * np.eye(model.ages)) * to_logs,
        mean_se=float(np.sqrt(mean_variance)),
        last_departure=unit * smoothed.state[model.past][-2, model.growth],
        wander=unit * float(np.sqrt(steps.mean())),
        recruit_wander=RECRUIT_WANDER * value.get("wander_sd", 0.0),
        recruit_scatter=value.get("recruit_scatter", 0.0),
    )
