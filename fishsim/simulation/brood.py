"""Recruitment with a lag of 0: recruits of age 0 that come from the SSB of their own first year."""

from collections.abc import Iterable, Sequence

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.biology.recruitment import Recruitment
from fishsim.roots import falling_root
from fishsim.simulation.cohort_year import CohortYear, YearClass


class Brood:
    """The fish of age 0 among `classes`. Their number is `strength` times what the curve gives."""

    def __init__(
        self, curve: Recruitment, unfished: Array, classes: Sequence[YearClass], strength: Value = 1.0
    ) -> None:
        self.curve, self.unfished, self.strength = curve, unfished, strength
        young = [fish.numbers for fish in classes if fish.age == 0]
        self._count = total(young, len(unfished))
        self._shares = [ratio(numbers, self._count, 1 / len(young)) for numbers in young]

    def bred_from(self, ssb: Array) -> "Brood":
        """Take the strength at which this SSB gives the recruits that there are."""
        self.strength = ratio(self._count, self.curve.expected(ssb, self.unfished), self.strength)
        return self

    def among(self, classes: Sequence[YearClass], spawning: Iterable[Value]) -> list[YearClass]:
        """Return the classes with the recruits that they breed, given what a fish of each adds to SSB."""
        parents, own = np.zeros((2, len(self.unfished)))
        shares = iter(self._shares)
        for fish, mass in zip(classes, spawning, strict=True):
            if fish.age:
                parents += fish.numbers * mass
            else:
                own += next(shares) * mass
        recruits, shares = self._recruits(parents, own), iter(self._shares)
        return [fish if fish.age else fish.having(recruits * next(shares), fish.mass) for fish in classes]

    def enter(self, years: Sequence[CohortYear], f: Array) -> None:
        """Put into these years the recruits that are bred at this F."""
        bred = self.among([year.fish for year in years], (year.spawning_mass(f) for year in years))
        for year, fish in zip(years, bred, strict=True):
            year.fish = fish

    def _recruits(self, parents: Array, own: Array) -> Array:
        """An ogive may count a few recruits as mature. They and the SSB are then solved together."""

        def bred(ssb: Array) -> Array:
            return np.asarray(self.strength * self.curve.expected(ssb, self.unfished))

        if not own.any():
            return bred(parents)
        guess = np.where(parents > 0, parents + own * bred(parents), 1.0)
        ssb = falling_root(lambda ssb: parents + own * bred(ssb) - ssb, guess)
        return bred(np.where(parents > 0, ssb, 0.0))
