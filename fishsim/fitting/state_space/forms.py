"""The two forms of the model, each given by the priors of its parameters. One that a form omits is zero.

Standard deviations are fractions of mass. Those of growth are for a fish of the table's typical mass.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class Prior(NamedTuple):
    """A normal distribution on the scale that the search uses, and the way back from that scale."""

    centre: float
    spread: float
    value: Callable[[Any], Any] = np.asarray


def positive(median: float, spread: float) -> Prior:
    return Prior(np.log(median), spread, np.exp)


def share(median: float, spread: float) -> Prior:
    return Prior(np.log(median / (1 - median)), spread, lambda logit: 1 / (1 + np.exp(-logit)))


def correlation(median: float, spread: float) -> Prior:
    return Prior(np.arctanh(median), spread, np.tanh)


Form = Mapping[str, Prior]

PLAIN: Form = {
    "catabolism": positive(0.45, 1.0),
    "offset_sd": positive(0.02, 1.5),  # Lasting departures of each age's growth from the curve.
    "growth_sd": positive(0.06, 1.2),  # G_RF, shared by all ages.
    "growth_rho": correlation(0.4, 0.7),
    "recruit_sd": positive(0.12, 1.2),  # Size at the youngest age.
    "recruit_rho": correlation(0.5, 0.7),
    "cell_sd": positive(0.012, 1.2),  # Growth of one cohort in one year.
    "cell_link": share(0.5, 1.0),  # Its correlation between neighbouring ages.
    "drift_sd": positive(0.015, 1.2),  # Passing departures that stay with an age, not with a cohort.
    "drift_rho": share(0.7, 0.7),
    "drift_link": share(0.5, 0.3),
    "drift_tilt": Prior(0.7, 0.3),  # How closely their size follows the sampling error of each age.
    "survey_sd": positive(0.01, 1.2),  # An error that all ages share in a year.
    "error_sd": positive(0.06, 1.5),  # Sampling error, at the average age.
    "slope": Prior(0.0, 0.2),  # Of each covariate, per standard deviation.
}
"""For measuring growth: one AR(1) G_RF, as scenarios simulate it, and wide priors so that the data decide."""

FLEXIBLE: Form = {
    "catabolism": positive(0.45, 0.7),
    "offset_sd": positive(0.033, 1.0),
    "growth_sd": positive(0.037, 0.7),
    "growth_rho": correlation(0.3, 0.4),
    "wander_sd": positive(0.011, 0.5),  # Yearly steps of a random walk in each age's mean growth.
    "wander_link": share(0.8, 0.6),
    "recruit_sd": positive(0.12, 0.7),
    "recruit_rho": share(0.85, 0.8),
    "recruit_scatter": positive(0.04, 0.7),  # A part of recruits' size that the next class does not share.
    "cell_sd": positive(0.033, 0.7),
    "cell_link": share(0.5, 1.0),
    "drift_sd": positive(0.067, 0.7),
    "drift_rho": share(0.83, 0.8),
    "drift_link": share(0.79, 0.8),
    "drift_tilt": Prior(0.7, 0.3),
    "survey_sd": positive(0.018, 0.7),
    "error_sd": positive(0.05, 1.0),
    "slope": Prior(0.0, 0.05),
}
"""For forecasts. Its priors are what assessed stocks commonly show, so short tables borrow from them."""
