"""The manager's short-term forecast: this year's catch and next year's SSB, from the stock as it was seen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.roots import falling_root
from fishsim.simulation.brood import Brood
from fishsim.simulation.cohort_year import YearClass
from fishsim.simulation.rates import Rates

YEARS_AVERAGED = 3


@dataclass
class Survey:
    """The stock as it was observed on one 1 January."""

    biomass: Array
    ssb: Array
    reference_growth: Array | None
    classes: list[YearClass]


@dataclass
class Forecast:
    """`Seen.catch_at`. It holds observations and the year's rates, never the model."""

    surveys: list[Survey]
    rates: Rates
    year: int
    mean_level: Array
    unfished: Array | None
    """The anchor of steepness, if this year's recruits are still to be spawned."""

    def __call__(self, f: Value, reference_growth: Value | None = None) -> Array:
        return self.rates.expected_catch(*self._assumed(f, reference_growth))

    def sparing(self, f: Value, ssb: Value, reference_growth: Value | None = None) -> Array:
        """Return `f`, lowered as far as zero where it would leave less than `ssb` next year.

        Each year class adds to that SSB what it would without fishing, times exp(−F × its exposure).
        """
        classes, level, f = self._assumed(f, reference_growth)
        parts = [[spread(value, len(f)) for value in part] for part in self._next_spawners(classes, level)]
        unfished, exposure = np.array(parts).swapaxes(0, 1)
        ssb = spread(ssb, len(f))
        short, closed = total(unfished * np.exp(-f * exposure)) < ssb, total(unfished) <= ssb
        f = np.where(short & closed, 0.0, f)
        if (cut := short & ~closed).any():
            shares, exposure = unfished[:, cut] / ssb[cut], exposure[:, cut]
            f[cut] = falling_root(lambda f: total(shares * np.exp(-f * exposure)) - 1, f[cut])
        return f

    def _assumed(self, f: Value, reference_growth: Value | None) -> tuple[list[YearClass], Value, Array]:
        """Return the fish, the growth level and the F of a forecast."""
        *earlier, latest = self.surveys[-YEARS_AVERAGED if reference_growth is None else -1 :]
        known = [{(fish.age, fish.group): fish.mass for fish in survey.classes} for survey in earlier]
        classes = []
        for fish in latest.classes:
            masses = [
                *(year[fish.age, fish.group] for year in known if (fish.age, fish.group) in year),
                fish.mass,
            ]
            classes.append(fish.having(fish.numbers, np.asarray(sum(masses)) / len(masses)))
        level = self.mean_level if reference_growth is None else reference_growth
        rates, f = self.rates, spread(np.maximum(f, 0.0), len(latest.ssb))
        if self.unfished is not None:
            brood = Brood(rates.setup.stock.recruitment, self.unfished, classes).bred_from(latest.ssb)
            classes = brood.among(classes, rates.spawning_masses(classes, level, f))
        return classes, level, f

    def _next_spawners(self, classes: list[YearClass], level: Value) -> Iterator[tuple[Value, Value]]:
        """Yield each class's SSB next year without fishing, and its exposure to an F that lasts till then."""
        rates, year = self.rates.in_year(self.year + 1), None
        stock = rates.setup.stock
        for fish, exposure in self._next_classes(classes, level, rates):
            if stock.spawning is None:
                yield fish.numbers * stock.mature_mass(fish.age, fish.mass), exposure
                continue
            year = rates.lay_out(fish, level, spare=year)
            unfished, fished = (year.spawning_mass(np.array([f])) for f in (0.0, 1.0))
            yield fish.numbers * unfished, exposure + np.log(ratio(unfished, fished, 1.0))

    def _next_classes(
        self, classes: list[YearClass], level: Value, coming: Rates
    ) -> Iterator[tuple[YearClass, Value]]:
        """Yield the fish of next 1 January without fishing, and their exposure so far.

        The recruits are the mean of those seen of late.
        """
        stock, year, recent = self.rates.setup.stock, None, self.surveys[-YEARS_AVERAGED:]
        for fish in classes:
            if stock.plus_group or fish.age < stock.max_age:
                year = self.rates.lay_out(fish, level, spare=year)
                age = min(fish.age + 1, coming.merge_age)
                older = fish.having(fish.numbers * np.exp(-year.natural), year.path.mass[-1].copy(), age)
                yield coming.on_birthday(older, level), year.exposure.until(1.0, year.steps)
        replicates = len(recent[-1].ssb)
        seen = (fish.numbers for survey in recent for fish in survey.classes if fish.age == stock.recruit_age)
        for fish in coming.recruits(total(seen, replicates) / len(recent), replicates):
            yield coming.on_birthday(fish, level), 0.0
