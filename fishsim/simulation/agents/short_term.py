"""The manager's short-term forecast: this year's catch and next year's SSB, from the stock as it was seen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.roots import falling_root
from fishsim.simulation.brood import Brood
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates

YEARS_AVERAGED = 3


@dataclass
class Survey:
    """The stock as it was observed on one 1 January."""

    biomass: Array
    spawners: list[Array]
    """The SSB of each pulse's spawning."""
    reference_growth: Array | None
    classes: list[YearClass]


@dataclass
class Forecast:
    """`Seen.catch_at`. It holds observations and the year's rates, never the model."""

    surveys: list[Survey]
    rates: Rates
    year: int
    mean_conditions: Conditions
    brood: Brood | None
    """This year's recruits, if they are still to be spawned."""

    def __call__(self, f: Value, reference_growth: Value | None = None) -> Array:
        return self.rates.expected_catch(*self._assumed(f, reference_growth))

    def sparing(self, f: Value, ssb: Value, reference_growth: Value | None = None) -> Array:
        """Return `f`, lowered as far as zero where it would leave less than `ssb` next year.

        Each year class adds to that SSB what it would without fishing, times exp(−F × its exposure).
        """
        classes, conditions, f = self._assumed(f, reference_growth)
        parts = [
            [spread(value, len(f)) for value in part] for part in self._next_spawners(classes, conditions)
        ]
        unfished, exposure = np.array(parts).swapaxes(0, 1)
        ssb = spread(ssb, len(f))
        short, closed = total(unfished * np.exp(-f * exposure)) < ssb, total(unfished) <= ssb
        f = np.where(short & closed, 0.0, f)
        if (cut := short & ~closed).any():
            shares, exposure = unfished[:, cut] / ssb[cut], exposure[:, cut]
            f[cut] = falling_root(lambda f: total(shares * np.exp(-f * exposure)) - 1, f[cut])
        return f

    def _assumed(self, f: Value, reference_growth: Value | None) -> tuple[list[YearClass], Conditions, Array]:
        """Return the fish, the conditions and the F of a forecast."""
        *earlier, latest = self.surveys[-YEARS_AVERAGED if reference_growth is None else -1 :]
        known = [{(fish.age, fish.group): fish for fish in survey.classes} for survey in earlier]
        classes = [
            _at_mean_size(fish, [year[key] for year in known if (key := (fish.age, fish.group)) in year])
            for fish in latest.classes
        ]
        rates, conditions = self.rates, self.mean_conditions
        if reference_growth is not None:
            conditions = conditions.with_reference_growth(rates.setup.stock, reference_growth)
        f = spread(np.maximum(f, 0.0), len(latest.biomass))
        if self.brood:
            brood = self.brood.as_counted(classes, latest.spawners)
            classes = brood.among(classes, rates.spawning_masses(classes, conditions, f))
        return classes, conditions, f

    def _next_spawners(
        self, classes: list[YearClass], conditions: Conditions
    ) -> Iterator[tuple[Value, Value]]:
        """Yield each class's SSB next year without fishing, and its exposure to an F that lasts till then."""
        rates, year = self.rates.in_year(self.year + 1), None
        for fish, exposure in self._next_classes(classes, conditions, rates):
            if not rates.spawns_in_year:
                ((mass,),) = rates.spawning_masses([fish], conditions, np.zeros(1))
                yield fish.numbers * mass, exposure
                continue
            year = rates.lay_out(fish, conditions, spare=year)
            for pulse in rates.pulses:
                unfished, fished = (year.spawning_mass(np.array([f]), pulse.spawning) for f in (0.0, 1.0))
                yield pulse.share * fish.numbers * unfished, exposure + np.log(ratio(unfished, fished, 1.0))

    def _next_classes(
        self, classes: list[YearClass], conditions: Conditions, coming: Rates
    ) -> Iterator[tuple[YearClass, Value]]:
        """Yield the fish of next 1 January without fishing, and their exposure so far.

        The recruits are the mean of those seen of late.
        """
        rates, year, recent = self.rates, None, self.surveys[-YEARS_AVERAGED:]
        stock, replicates = rates.setup.stock, len(recent[-1].biomass)
        for fish in classes:
            if stock.plus_group or fish.age < stock.max_age:
                year = rates.lay_out(fish, conditions, spare=year)
                older = year.grown(fish, fish.numbers * np.exp(-year.natural_until(1.0)))
                older.age = min(fish.age + 1, coming.merge_age)
                yield coming.at_new_year(older, conditions), year.exposure.until(1.0, year.steps)
        seen = [fish for survey in recent for fish in survey.classes if rates.is_new(fish)]
        for pulse in range(len(rates.pulses)):
            numbers = total(
                (fish.numbers for fish in seen if rates.kinds[fish.group].pulse_index == pulse), replicates
            )
            for fish in coming.recruits(pulse, numbers / len(recent), replicates):
                yield coming.at_new_year(fish, conditions), 0.0


def _at_mean_size(fish: YearClass, earlier: list[YearClass]) -> YearClass:
    """Return the fish at the mean mass and frame of their age, over this year and the `earlier` ones."""
    years = [*earlier, fish]
    mean = fish.having(fish.numbers, total(one.mass for one in years) / len(years))
    mean.frame = None if fish.frame is None else total(one.full_mass for one in years) / len(years)
    return mean
