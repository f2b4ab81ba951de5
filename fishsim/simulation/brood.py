"""Recruitment with a lag of 0: recruits that come from a spawning in the year that they enter in.

If spawning follows some of the year's fishing, recruits depend on F and the catch of age 0 on the recruits,
so a quota and the manager's forecast are solved with both. If a few fish of age 0 count as mature, recruits
and SSB are solved together. What the manager sees, and the final state, have the recruits of mean growth and
last year's F. A start from numbers keeps its first year's recruits.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.roots import falling_root
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates


@dataclass(frozen=True)
class Brood:
    rates: Rates
    unfished: Sequence[Array]
    """The anchor of steepness for each pulse."""
    strengths: Mapping[int, Value]
    """For each pulse that is bred, its recruits over what the curve gives."""

    def _young(self, pulse: int, classes: Sequence[YearClass]) -> list[int]:
        kinds = self.rates.kinds
        return [
            place
            for place, fish in enumerate(classes)
            if self.rates.is_new(fish) and kinds[fish.group].pulse_index == pulse
        ]

    def _curve(self, pulse: int, ssb: Array) -> Value:
        return self.rates.setup.stock.recruitment.expected(ssb, self.unfished[pulse])

    def as_counted(self, classes: Sequence[YearClass], spawners: Sequence[Array]) -> "Brood":
        """Return it with the strengths at which these SSBs give the recruits that there are."""
        strengths: dict[int, Value] = {}
        for pulse, usual in self.strengths.items():
            count = total((classes[place].numbers for place in self._young(pulse, classes)), len(spawners[0]))
            strengths[pulse] = ratio(count, self._curve(pulse, spawners[pulse]), usual)
        return replace(self, strengths=strengths)

    def among(self, classes: Sequence[YearClass], spawning: Iterable[Sequence[Value]]) -> list[YearClass]:
        """Return the classes with the recruits that they breed, given what a fish of each adds to each SSB.

        Early recruits may be among the parents of later ones.
        """
        classes, masses, replicates = list(classes), list(spawning), len(self.unfished[0])
        for pulse in sorted(self.strengths, key=lambda pulse: self.rates.pulses[pulse].spawning_time):
            young = self._young(pulse, classes)
            count = total((classes[place].numbers for place in young), replicates)
            shares = {
                at: ratio(classes[at].numbers, count, self.rates.kinds[classes[at].group].share)
                for at in young
            }
            older = (fish.numbers * masses[at][pulse] for at, fish in enumerate(classes) if at not in shares)
            own = total((share * masses[at][pulse] for at, share in shares.items()), replicates)
            recruits = self._recruits(pulse, total(older, replicates), own)
            for at, share in shares.items():
                classes[at] = classes[at].having(recruits * share)
        return classes

    def enter(self, years: Sequence[CohortYear], f: Array) -> None:
        """Put into these years the recruits that are bred at this F."""
        bred = self.among([year.fish for year in years], (year.spawning_masses(f) for year in years))
        for year, fish in zip(years, bred, strict=True):
            year.fish = fish

    def _recruits(self, pulse: int, parents: Array, own: Array) -> Array:
        """An ogive may count a few recruits as mature. They and the SSB are then solved together."""

        def bred(ssb: Array) -> Array:
            return np.asarray(self.strengths[pulse] * self._curve(pulse, ssb))

        if not own.any():
            return bred(parents)
        guess = np.where(parents > 0, parents + own * bred(parents), 1.0)
        ssb = falling_root(lambda ssb: parents + own * bred(ssb) - ssb, guess)
        return bred(np.where(parents > 0, ssb, 0.0))
