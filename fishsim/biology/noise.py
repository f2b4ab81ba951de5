"""Autocorrelated yearly deviations."""

from typing import Annotated, ClassVar, Protocol, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.parameters.quantities import Correlation, NonNegative, Number, Positive, at_most
from fishsim.parameters.uncertain import Uncertain

_WANDER_KEPT = 0.95
"""What a wandering mean keeps of its departure each year. So it strays for decades, but not without bound."""


class Draws(Protocol):
    """A random process's own numbers, by row and replicate."""

    @property
    def central(self) -> bool: ...
    def normal(self, rows: int) -> Array: ...
    def uniform(self, rows: int) -> Array: ...
    def slow(self) -> "Draws":
        """Return the numbers of its wandering mean."""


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


def wandering(normal: Array, step: Value) -> Array:
    """Turn independent draws into a mean's departure, which starts at zero and moves by `step` a year."""
    return ar1(normal, step / np.sqrt(1 - _WANDER_KEPT**2), _WANDER_KEPT, 0.0)


class Noise(Uncertain):
    """A lognormal factor, exp(e), where e is an AR(1) series."""

    array_fields = ("sd", "innovation_sd", "rho", "bias", "last", "wander")
    drawn_as: ClassVar = {"sd": "spread", "innovation_sd": "spread"}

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
    wander: Annotated[NonNegative, at_most(1)] | None = Field(
        None, description="Sd of the yearly steps by which the mean of e wanders."
    )
    known: list[Positive] = Field(
        default_factory=list,
        description="Further factors for the first years. Those of recruits begin in the second year.",
    )

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        self.one_of("sd", "innovation_sd")
        return self

    @property
    def marginal_sd(self) -> Value:
        return self.sd if self.sd is not None else self.innovation_sd / np.sqrt(1 - self.rho * self.rho)

    def factors(self, draws: Draws, rows: int) -> Array:
        sd = self.marginal_sd
        centre = np.log1p(self.bias) - (sd * sd / 2 if self.bias_correction else 0.0)
        if self.wander is not None:
            centre = centre + wandering(draws.slow().normal(rows), self.wander)
        factors = np.exp(ar1(draws.normal(rows), sd, self.rho, self.last) + centre)
        factors[: len(self.known)] *= np.reshape(self.known[:rows], (-1, 1))
        return factors
