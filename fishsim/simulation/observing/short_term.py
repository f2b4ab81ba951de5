"""The manager's short-term forecast: this year's catch and next year's SSB, from the stock as it was seen."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import compress
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.errors import FishsimError
from fishsim.management.rules import Advice
from fishsim.roots import falling_root
from fishsim.simulation.brood import Brood
from fishsim.simulation.cohort_year import CohortYear, catch_at, f_for
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.pulses import Pulse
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


class Decision(NamedTuple):
    """A year's advice, and whether a quota in it counts the landings alone."""

    advice: Advice
    landed: bool


@dataclass
class Forecast:
    """`Seen.catch_at`. It holds observations and the year's rates, never the model."""

    surveys: list[Survey]
    rates: Rates
    year: int
    mean_conditions: Conditions
    brood: Brood | None = None
    """This year's recruits, if they are still to be spawned."""
    interim: Sequence[Decision] = ()
    """Those of the years since the latest survey, if the stock is to be taken through them."""
    landed: bool = False
    growing: "Forecast | None" = None
    """The forecast to use for a given G_RF, if these rates have masses at age in place of growth."""
    _laid_out: tuple[list[YearClass], list[CohortYear]] | None = None
    """The fish that `sparing` last took through the year, with their years."""

    def __call__(self, f: Value, reference_growth: Value | None = None) -> Array:
        if self.growing and reference_growth is not None:
            return self.growing(f, reference_growth)
        classes, conditions, f = self._assumed(f, reference_growth)
        if self._laid_out and self._laid_out[0] is classes:
            return catch_at(f, self._laid_out[1], self.landed)
        return self.rates.expected_catch(classes, conditions, f, self.landed)

    def now(self) -> tuple[Array, Array]:
        """Return the biomass and SSB of this year, as far as they can be known before its F is."""
        if not (self.interim and self.surveys[-1].classes):
            return self.surveys[-1].biomass.copy(), self.rates.ssb(self.surveys[-1].spawners)
        classes, f = self._at_mean_growth
        biomass = total((fish.numbers * fish.mass for fish in self.rates.present(classes)), len(f))
        return biomass, self.rates.ssb(self.rates.expected_spawners(classes, self.mean_conditions, f))

    def sparing(
        self, f: Value, ssb: Value, reference_growth: Value | None = None, soonest: bool = False
    ) -> Array:
        """Return `f`, lowered as far as zero where it would leave less than `ssb`; see `SparingForecast`.

        Each year class adds to an SSB what it would without fishing, times exp(−F × its exposure).
        """
        if self.growing and reference_growth is not None:
            return self.growing.sparing(f, ssb, reference_growth, soonest)
        classes, conditions, most = self._assumed(f, reference_growth)
        spawnings, floor = self._spawnings(classes, conditions, soonest), spread(ssb, len(most))

        def left(f: Array, among: np.ndarray | slice = slice(None)) -> Array:
            found = spawnings
            if self.brood and not self.interim:  # The year's recruits depend on F too.
                every = most.copy()
                every[among] = f
                found = self._spawnings(self._assumed(every, reference_growth)[0], conditions, soonest)
            each = (total(one[0][:, among] * np.exp(-f * one[1][:, among])) for one in found)
            return reduce(np.minimum, each)

        short = np.flatnonzero(left(most) < floor)
        spared, cut = most.copy(), short[left(np.zeros(len(short)), short) > floor[short]]
        spared[short] = 0.0
        if len(cut):
            spared[cut] = falling_root(lambda f: left(f, cut) / floor[cut] - 1, most[cut])
        return spared

    def _assumed(self, f: Value, reference_growth: Value | None) -> tuple[list[YearClass], Conditions, Array]:
        """Return the fish, the conditions and the F of a forecast."""
        rates, conditions, latest = self.rates, self.mean_conditions, self.surveys[-1]
        if not latest.classes:
            cause = "The rule needs a forecast, and the assessment gives no numbers at age."
            raise FishsimError(cause, "Give Estimate its numbers, or use a rule such as harvest_rate.")
        if reference_growth is None:
            classes, _ = self._at_mean_growth
        else:
            conditions = conditions.with_reference_growth(rates.setup.stock, reference_growth)
            classes, _ = self._through_interim(list(latest.classes), conditions)
        f = spread(np.maximum(f, 0.0), len(latest.biomass))
        if self.brood and not self.interim:
            brood = self.brood.as_counted(classes, latest.spawners)
            classes = brood.among(classes, rates.spawning_masses(classes, conditions, f))
        return classes, conditions, f

    @cached_property
    def _at_mean_growth(self) -> tuple[list[YearClass], Array]:
        *earlier, latest = self.surveys[-YEARS_AVERAGED:]
        known = [{(fish.age, fish.group): fish for fish in survey.classes} for survey in earlier]
        classes = [
            _at_mean_size(fish, [year[key] for year in known if (key := (fish.age, fish.group)) in year])
            for fish in latest.classes
        ]
        return self._through_interim(classes, self.mean_conditions)

    def _through_interim(
        self, classes: list[YearClass], conditions: Conditions
    ) -> tuple[list[YearClass], Array]:
        """Return the fish of this 1 January if each year's advice was carried out, and the last such F."""
        f = np.zeros(len(self.surveys[-1].biomass))
        for year, (advice, landed) in enumerate(self.interim, self.year - len(self.interim)):
            rates = self.rates.in_year(year)
            years, max_f = [rates.lay_out(fish, conditions) for fish in classes], rates.setup.fishery.max_f
            if advice.f is None:
                f = f_for(np.asarray(advice.catch), years, landed, f, max_f)
            else:
                f = np.minimum(advice.f, max_f)
            older = self._next_classes(years, conditions, self.rates.in_year(year + 1))
            classes = [fish.having(fish.numbers * np.exp(-f * exposure)) for fish, exposure in older]
        return classes, f

    def _spawnings(self, classes: list[YearClass], conditions: Conditions, soonest: bool) -> list[Array]:
        """Return each SSB to be spared: what each class adds without fishing, and then its exposure.

        That is next year's or, if `soonest`, this year's that come after some fishing, and next year's first
        if fishing goes on after the last. Any fishing before next year's is at the same F.
        """
        rates, coming, replicates = self.rates, self.rates.in_year(self.year + 1), len(classes[0].numbers)
        self._laid_out = classes, [rates.lay_out(fish, conditions) for fish in classes]
        older = list(self._next_classes(self._laid_out[1], conditions, coming))
        if not soonest:
            each = _spawners(coming, older, conditions, replicates)
            for pulse, (ssb, _) in zip(coming.pulses, each, strict=True):
                ssb *= pulse.share
            return [each.swapaxes(0, 1).reshape(2, -1, replicates)]
        before, after = zip(*(_fished_around(rates, pulse) for pulse in rates.pulses), strict=True)
        found: list[Array] = []
        if any(before):
            unfished = [(fish, 0.0) for fish in classes]
            found += compress(_spawners(rates, unfished, conditions, replicates), before)
        if all(after):
            first = np.argmin([pulse.spawning_time for pulse in coming.pulses])
            found.append(_spawners(coming, older, conditions, replicates)[first])
        return found

    def _next_classes(
        self, years: Iterable[CohortYear], conditions: Conditions, coming: Rates
    ) -> Iterator[tuple[YearClass, Value]]:
        """Yield the fish of next 1 January without fishing, and their exposure so far.

        The recruits are the mean of those seen of late.
        """
        rates, recent = self.rates, self.surveys[-YEARS_AVERAGED:]
        stock, replicates = rates.setup.stock, len(recent[-1].biomass)
        for year in years:
            if stock.plus_group or year.fish.age < stock.max_age:
                older = year.grown(year.fish, year.unfished_survivors())
                older.age = min(older.age + 1, coming.merge_age)
                yield coming.at_new_year(older, conditions), year.exposure.until(1.0, year.steps)
        seen = [fish for survey in recent for fish in survey.classes if rates.is_new(fish)]
        for pulse in range(len(rates.pulses)):
            numbers = total(
                (fish.numbers for fish in seen if rates.kinds[fish.group].pulse_index == pulse), replicates
            )
            for fish in coming.recruits(pulse, numbers / len(recent), replicates):
                yield coming.at_new_year(fish, conditions), 0.0


def _spawners(
    rates: Rates, classes: Sequence[tuple[YearClass, Value]], conditions: Conditions, replicates: int
) -> Array:
    """Return by pulse each class's SSB without fishing, and its exposure, given that up to 1 January."""
    found, year = np.empty((len(rates.pulses), 2, len(classes), replicates)), None
    for place, (fish, earlier) in enumerate(classes):
        if rates.spawns_in_year:
            year = rates.lay_out(fish, conditions, spare=year)
            unfished, fished = (year.spawning_masses(np.array([f])) for f in (0.0, 1.0))
        else:
            unfished = fished = next(rates.spawning_masses([fish], conditions, np.zeros(1)))
        for (ssb, exposure), whole, part in zip(found[:, :, place], unfished, fished, strict=True):
            np.multiply(fish.numbers, whole, out=ssb)
            exposure[:] = earlier if whole is part else earlier + np.log(ratio(whole, part, 1.0))
    return found


def _fished_around(rates: Rates, pulse: Pulse) -> tuple[bool, bool]:
    """Return whether any of the year's fishing comes before this pulse's spawning, and any after it."""
    if pulse.spawning and (shares := pulse.spawning.f_before):
        return max(shares) > 0, min(shares) < 1
    months, date = np.flatnonzero(total(gear.season(12) for gear in rates.gears)), 12 * pulse.spawning_time
    return months[0] < date - 1e-6, months[-1] + 1 > date + 1e-6


def _at_mean_size(fish: YearClass, earlier: list[YearClass]) -> YearClass:
    """Return the fish at the mean mass and frame of their age, over this year and the `earlier` ones."""
    years = [*earlier, fish]
    mean = fish.having(fish.numbers, total(one.mass for one in years) / len(years))
    mean.frame = None if fish.frame is None else total(one.full_mass for one in years) / len(years)
    return mean
