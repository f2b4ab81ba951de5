"""Autocorrelated yearly deviations."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Correlation, NonNegative, Number, at_most


def ar1(normal: Array, sd: Value, rho: Value, last: Value | None = None) -> Array:
    """Turn independent draws, by year and replicate, into an AR(1) series with marginal `sd`.

    It carries on from `last` if that is given, and is otherwise stationary from the start.
    """
    series = normal * (sd * np.sqrt(1 - rho * rho))
    if last is not None:
        series = series + np.zeros(np.shape(last))
    series[0] = normal[0] * sd if last is None else series[0] + rho * last
    for year in range(1, len(series)):
        series[year] += rho * series[year - 1]
    return series


class Noise(Part):
    """A lognormal factor, exp(e), where e is an AR(1) series."""

    array_fields = ("sd", "innovation_sd", "rho", "bias", "last")

    sd: Annotated[NonNegative, at_most(3)] | None = Field(None, description="Marginal sd of e.")
    innovation_sd: Annotated[NonNegative, at_most(3)] | None = Field(
        None, description="In place of `sd`: the sd of each year's new part of e."
    )
    rho: Correlation = Field(0.0, description="Correlation of e between one year and the next.")
    bias_correction: bool = Field(False, description="Make the factor's mean one; otherwise its median is.")
    bias: Annotated[Number, Field(gt=-1), at_most(4)] = Field(
        0.0, description="Lasting error: 0.1 is 10 % too high."
    )
    last: Annotated[Number, Field(ge=-10, le=10)] | None = Field(
        None, description="The last known e, to carry on from."
    )

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        self.one_of("sd", "innovation_sd")
        return self

    def factors(self, normal: Array) -> Array:
        sd: Value = self.sd if self.sd is not None else self.innovation_sd / np.sqrt(1 - self.rho * self.rho)
        centre = np.log1p(self.bias) - (sd * sd / 2 if self.bias_correction else 0.0)
        return np.exp(ar1(normal, sd, self.rho, self.last) + centre)
