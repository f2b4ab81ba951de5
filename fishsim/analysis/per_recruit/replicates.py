"""A recruit's life in each replicate, under its own growth, M, maturity and F.

`Life` lays one fish out for many gears. Here many fish meet one gear, side by side in the agents' own steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fishsim.analysis.lasting import present_f
from fishsim.arrays import Array, as_rows, ratio, spread, total
from fishsim.biology.effects import Drivers
from fishsim.biology.mortality import CATCH
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import DISCARDED, LANDED, CohortYear
from fishsim.simulation.lengths.catch import CatchLengths
from fishsim.simulation.rates import OwnMortality, Rates
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import life_from
from fishsim.simulation.start.merge_age import merge_ages

LEAST_F = 1e-9
"""Stands for no fishing, so that the size of the catch and the ratio of two cases' yields still exist."""
_MONTHLY = 12
_BLOCK = 2000
"""Replicates that are laid out at once."""


@dataclass(frozen=True)
class DrawnLives:
    given: Setup
    drivers: Drivers
    mortality: OwnMortality | None
    last_age: int | None

    def columns(self, f: float | None) -> dict[str, Array]:
        """Return each replicate's amounts at this F, or at its own present F."""
        stock = self.given.stock
        if self.last_age and (stock.plus_group or self.last_age <= stock.max_age):
            stock = stock.model_copy(update={"max_age": self.last_age - 1, "plus_group": False})
        batch = Batch.of([self.given.model_copy(update={"stock": stock, "steps_per_year": _MONTHLY})])
        merge_age, every = int(merge_ages(batch, self.mortality)[0]), batch.replicates
        blocks = [
            self._block(replace(batch, replicates=every[first : first + _BLOCK]), merge_age, f)
            for first in every[::_BLOCK]
        ]
        found = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        return {"replicate": np.array(every) + 1} | found

    def _block(self, batch: Batch, merge_age: int, at_f: float | None) -> dict[str, Array]:
        rates = Rates.of(batch.by_replicate(of_life=True), merge_age, self.mortality).lasting()
        setup, count = rates.setup, batch.size
        f = np.clip(spread(at_f or present_f(setup), count), LEAST_F, setup.fishery.max_f)
        years, catch = list(self._years(rates, f)), CatchLengths(count)
        ssb = _ssb(rates, years, f)
        columns = {
            "f": f,
            "yield_per_recruit": total(
                total(year.by_fleet[:, LANDED]) if year.is_split else year.tally[CATCH] for year in years
            ),
            "ssb_per_recruit": ssb,
            "spr": ratio(ssb, _ssb(rates, list(self._years(rates, 0 * f)), 0 * f), np.nan),
        }
        if not setup.stock.knows_length:
            return columns
        for year in years:
            year.trial(year.fish.numbers, f, np.zeros_like(year.tally), watch=catch.note)
        numbers, lengths = total(_present(year, f) for year in years)
        columns["mean_length"] = ratio(lengths, numbers, np.nan)
        columns["mean_catch_length"] = catch.numbers_and_mean(LANDED, DISCARDED)[1]
        if setup.fishery.discards:
            columns["mean_landed_length"] = catch.numbers_and_mean(LANDED)[1]
        return columns

    def _years(self, rates: Rates, f: Array) -> Iterator[CohortYear]:
        conditions = rates.conditions(self.drivers)
        for index, pulse in enumerate(rates.pulses):
            for recruit in rates.recruits(index, pulse.share, len(f)):
                yield from life_from(rates, recruit, conditions, f)


def _ssb(rates: Rates, years: list[CohortYear], f: Array) -> Array:
    masses = (year.spawning_masses(f) for year in years)
    return rates.ssb(rates.spawners([year.fish for year in years], masses, len(f)))


def _present(year: CohortYear, f: Array) -> Array:
    """Return the fish in the stock and their summed length, each added up over the year's steps."""
    z = np.broadcast_to(as_rows(year.natural) + f * as_rows(year.exposure.share), (year.steps, len(f)))
    alive = year.fish.numbers * np.exp((z / 2 - np.cumsum(z, axis=0)) / year.steps)
    bounds = np.asarray(year.kind.growth.relation.length_of(year.path.frames))
    first, last, *_ = year.kind.window(year.fish.age)
    return np.array(
        [total(rows[first:last], len(f)) for rows in (alive, alive * (bounds[1:] + bounds[:-1]) / 2)]
    )
