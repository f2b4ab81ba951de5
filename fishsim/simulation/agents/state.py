"""What the agents can know of their model."""

from dataclasses import dataclass, field
from typing import Any

import mesa
import numpy as np

from fishsim.arrays import Array, spread
from fishsim.simulation.batch import Batch
from fishsim.simulation.brood import Brood
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.forcing import Forcing
from fishsim.simulation.lengths.catch import CatchLengths
from fishsim.simulation.nursery import Nursery
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import OwnMortality, Rates
from fishsim.simulation.start.first_state import first_state
from fishsim.simulation.streams import Stream


@dataclass
class Accounts:
    """A year's figures, filled in as it goes."""

    rates: Rates
    classes: list[YearClass]
    """The fish as they were on 1 January, and the recruits that were still to enter."""
    biomass: Array
    abundance: Array
    spawners: list[Array]
    """SSB by pulse. Until the fleets have chosen, what it would be under mean growth and last year's F."""
    years: list[CohortYear] = field(default_factory=list)
    """Of every cohort that has lived in this year, even if it has been removed since."""
    brood: Brood | None = None
    """The year's recruits, if they are to come from a spawning that is still ahead."""
    tally: Array = field(init=False)
    """The tallies of `years` so far, summed."""

    @property
    def ssb(self) -> Array:
        return self.rates.ssb(self.spawners)


class ModelState(mesa.Model):
    """The year, its rates, and the state that the run began from. `StockModel` adds the order of events."""

    _accounts: Accounts
    _cohort_class: Any
    _nursery: Nursery

    def __init__(self, batch: Batch, merge_age: int, own_mortality: OwnMortality | None) -> None:
        seed, first = batch.setup.seed, batch.replicates.start
        super().__init__(rng=derived_seed(seed, first))
        self._batch, self.setup, self.replicates = batch, batch.by_replicate(), batch.size
        self.year, self.month = self.setup.start_year, 1
        self.flags: dict[str, Array] = {}
        """For each warning, the number of years that it has applied to."""
        self._rates = Rates.of(self.setup, merge_age, own_mortality)
        self._forcing = Forcing(batch, self._rates.setup)
        self._start = first_state(batch, Rates.of(batch.setup, merge_age, own_mortality))
        self.f, self.catch = self._start.f, self._start.catch
        """This year's F, and its catch so far; between years, last year's."""
        self._rate = self.f
        """The F of all fleets now, which differs from the year's once a fleet changes its effort."""
        self._conditions = self._start.conditions
        self._streams: dict[str, Stream] = {}
        self._keeps_hauls: bool | None = None
        self._catch_lengths: CatchLengths | None = None
        """Is told of all that the cohorts live through, if anyone wants the lengths of the catch."""

    @property
    def lanes(self) -> int:
        """Another name for `replicates`."""
        return self.replicates

    @property
    def reference_growth(self) -> Array | None:
        """This year's G_RF, if the growth law has one; between years, last year's."""
        growth = self.setup.stock.growth.reference_growth_in(self._conditions.level())
        return None if growth is None else spread(growth, self.replicates)

    def stream(self, name: str) -> Stream:
        """Return random numbers for a process of your own. A replicate's do not depend on blocks or cases."""
        return self._streams.setdefault(name, self._batch.stream(f"own {name}"))

    def _measure_catch(self, by_length: bool) -> None:
        """From the coming year on, count the catch's mean length, and if asked its numbers by length."""
        self._keeps_hauls = self._keeps_hauls or by_length

    def _year_classes(self) -> list[YearClass]:
        """Return all the fish as they are now."""
        raise NotImplementedError

    def _in_the_water(self) -> list[tuple[YearClass, Array]]:
        """Return those that have entered, each with what it weighed on 1 January."""
        raise NotImplementedError

    @property
    def _row(self) -> int:
        return self.year - self.setup.start_year

    def _flag(self, warning: str, applies: np.ndarray) -> None:
        if np.count_nonzero(applies):
            self.flags[warning] = self.flags.get(warning, np.zeros(self.replicates)) + applies


def derived_seed(seed: int, index: int) -> int:
    """Return the seed itself for index 0, and an independent one for each other."""
    return int(np.random.SeedSequence([seed, index]).generate_state(1, np.uint64)[0]) if index else seed
