"""The kinds of fish in a stock: one for each sex, pulse and growth group.

Read a fish's growth, M and maturity from its `Kind`, and not from the stock.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array, Value
from fishsim.biology.effects import CONDITION, Effect, affected, of_condition
from fishsim.biology.growth.base import Growth
from fishsim.biology.ogives import Ogive
from fishsim.biology.spawning import Fecundity
from fishsim.parameters.base import holds_arrays
from fishsim.parameters.quantities import at_age
from fishsim.simulation.population.pulses import Pulse

LEAST_MORTALITY, MOST_MORTALITY = 1e-4, 15.0
_MOMENT = 1e-9


class Lifespan(NamedTuple):
    """The age at which fish die, in months."""

    months: int
    lingers: bool
    """Whether they are still there at that very age, so that they may spawn at it."""


class Window(NamedTuple):
    """The months of a year in which fish are in the stock."""

    first: int
    last: int
    dies: bool = False
    """Whether life ends there."""
    lingers: bool = False

    def holds(self, time: float) -> bool:
        return (
            self.first - _MOMENT
            <= 12 * time
            < self.last + (_MOMENT if self.lingers or not self.dies else -_MOMENT)
        )


@dataclass(frozen=True)
class Kind:
    """Fish that live alike. An `age` in whole years is theirs on 1 January."""

    sex: str | None
    pulses: Sequence[Pulse]
    pulse_index: int
    band: int
    """Its growth group, counted from the smallest."""
    scale: float
    """That group's mass relative to the growth law's."""
    share: float
    """Of its pulse's recruits."""
    growth: Growth
    natural_mortality: Sequence[float]
    mortality_effects: Mapping[str, Effect]
    maturity: Ogive | None
    fecundity: Fecundity | None
    ages: range
    plus_group: bool
    pulsed: bool
    """Whether the stock's fish enter, have birthdays or die of age at other times than the new year."""
    lifespan: Lifespan | None

    @cached_property
    def recruit_age(self) -> int:
        return self.ages.start

    @cached_property
    def max_age(self) -> int:
        return self.ages.stop - 1

    @cached_property
    def pulse(self) -> Pulse:
        return self.pulses[self.pulse_index]

    @cached_property
    def one_law(self) -> bool:
        """Whether its growth is sure to have the same parameters in all replicates."""
        return self.growth.built_in() and not holds_arrays(self.growth)

    @cached_property
    def starvation(self) -> Mapping[str, Effect]:
        """The effects of condition on M."""
        return of_condition(self.mortality_effects)

    def waits(self, age: int) -> bool:
        """Whether fish of this age enter later in the year."""
        return age == self.pulse.first_age and self.pulse.month > 0

    def window(self, age: int) -> Window:
        first = self.pulse.month if age == self.pulse.first_age else 0
        if self.lifespan is None or (left := self.lifespan.months - 12 * age - self.pulse.offset) > 12:
            return Window(first, 12)
        return Window(first, max(left, 0), True, self.lifespan.lingers and left >= 0)

    def exact_age(self, age: int, time: float = 0.0) -> float:
        """Return their age at a time of year. Rounding never keeps them from an age in months."""
        return age + self.pulse.offset / 12 + time + _MOMENT / 12 * self.pulsed

    @cached_property
    def entry_mass(self) -> Value:
        return self.scale * self.growth.mass_at(
            self.pulse.first_age + (self.pulse.offset + self.pulse.month) / 12
        )

    def mortality(self, age: float, covariates: Mapping[str, Value]) -> Value:
        """Return M with the effects of the year's environment."""
        natural = at_age(self.natural_mortality, max(int(age) - self.recruit_age, 0))
        return _held(natural, self.mortality_effects, covariates) if self.mortality_effects else natural

    def starved(self, natural: Value, condition: Array) -> Value:
        return _held(natural, self.starvation, {CONDITION: condition})

    def mature_mass(self, age: float, mass: Array, frame: Array, first_mass: Array) -> Value:
        """Return what a fish adds to SSB, before any `spawning.mass_factor`."""
        if self.sex == "male" or (self.pulsed and age < _MOMENT):
            return np.zeros_like(mass)
        eggs = self.fecundity.weighted(mass, frame) if self.fecundity else mass
        return eggs * self.maturity.for_fish(self, age, mass, frame, first_mass) if self.maturity else eggs


def _held(natural: Value, effects: Mapping[str, Effect], covariates: Mapping[str, Value]) -> Value:
    """Without any M, a plus group would have no equilibrium."""
    found = affected(natural, effects, covariates, harmful=True)
    return np.clip(found, np.minimum(natural, LEAST_MORTALITY), np.maximum(natural, MOST_MORTALITY))
