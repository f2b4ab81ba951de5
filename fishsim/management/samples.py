"""The data that the manager has gathered."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from fishsim.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Samples:
    """The data of an assessment. Totals are NaN if unknown.

    Arrays run over `years`, then any ages or lengths, and last the replicates.
    The last year is that of the latest 1 January that the manager knows of. So it has no catch, and a survey
    only if that is held on 1 January. What is not yet known of it is as in the year before.
    """

    years: range
    """The years that are covered."""
    ages: range
    """The ages that are covered."""
    plus_group: bool
    """Whether the oldest age holds all older fish."""
    catch: Array
    """The mass that fishing killed, as it was reported."""
    catch_ages: Array
    """The number of fish of each age among those that were aged."""
    catch_mass: Array
    """The mean mass of a fish of each age."""
    index: Array
    """The survey's numbers, in proportion to those that it can catch."""
    index_biomass: Array
    """The same index in mass."""
    survey_ages: Array
    """As `catch_ages`, for the survey."""
    stock_mass: Array
    """The mean mass at age on 1 January."""
    natural_mortality: Array
    """M per year, by age."""
    maturity: Array
    """What a fish of each age adds to SSB, over its mass and before the deaths until spawning."""
    landed: Array
    """The share of each age's catch that is landed, by mass."""
    catch_sd: Array
    """The standard deviation of the log of `catch`, by replicate."""
    index_sd: Array
    """The same for `index`."""
    survey_time: float = 0.0
    """The share of the year that has passed when the survey is held."""
    survey_shape: Literal["level", "logistic", "at_age"] = "logistic"
    """The simplest selectivity by age that can be the survey's."""
    gear_change: Array | None = None
    """By age, the factor on selectivity of the scenario's changes of gear, if it has any."""
    season: Array | None = None
    """By month, F over that of the year, if any season is closed."""
    f_before: Array
    """By age, the share of the year's F before spawning."""
    m_before: Array
    """The same for M."""
    lengths: Array | None = None
    """The lower edge of each length class, in cm."""
    catch_lengths: Array | None = None
    """The number of fish in each class among those that were measured."""

    def _by_year(self) -> Iterator[tuple[str, Array]]:
        every = ((field.name, getattr(self, field.name)) for field in fields(self))
        return (
            (name, values) for name, values in every if np.ndim(values) > 1 and name not in ("years", "ages")
        )

    def latest(self, count: int) -> "Samples":
        """Return the samples of the last `count` years."""
        cut: dict[str, Any] = {name: values[-count:] for name, values in self._by_year()}
        return replace(self, years=self.years[-count:], **cut)

    def ssb(self, numbers: Array, f: Array) -> Array:
        """Return each year's SSB, given the numbers and F at age."""
        deaths = f * self.f_before[:, None] + self.natural_mortality * self.m_before[:, None]
        return sum_of_ages(numbers * self.stock_mass * self.maturity * np.exp(-deaths))


def sum_of_ages(values: Array) -> Array:
    """Add along the axis before the replicates', in an order that does not depend on their number."""
    found = values[..., 0, :].copy()
    for age in range(1, values.shape[-2]):
        found += values[..., age, :]
    return found
