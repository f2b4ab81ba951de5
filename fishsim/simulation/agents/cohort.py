"""The agent that stands for all the fish of one year class and growth group."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from fishsim.arrays import Array, Value, ratio, spread
from fishsim.biology.mortality import CATCH, CAUGHT, DIED
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.quantities import at_age
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.equilibrium import YearClass

if TYPE_CHECKING:
    from fishsim.simulation.model import StockModel


class Cohort(mesa.Agent):
    """Fish of one age. `numbers` and `mass` (kg) have an entry for each replicate.

    A subclass may override `natural_mortality`, or extend `step` and change `numbers` or `mass` there.
    """

    model: "StockModel"

    def __init__(
        self, model: "StockModel", age: int, numbers: Array, mass: Array, scale: float = 1.0
    ) -> None:
        super().__init__(model)
        self.age, self.numbers, self.mass = age, numbers, mass
        self.scale = scale
        """Its growth group's mass relative to the growth law's."""
        self._year = CohortYear(model.setup, len(numbers))
        self._tally = np.zeros((3, len(numbers)))

    def natural_mortality(self) -> Value:
        """Return M for the coming year. It is asked on 1 January."""
        stock = self.model.setup.stock
        return at_age(stock.natural_mortality, self.age - stock.recruit_age)

    def step(self) -> None:
        """Grow and die through one step. A mass changed since the last rescales the rest of the year's."""
        step, path = self.model.month - 1, self._year.path
        if not np.array_equal(self.mass, path.mass[step]):
            self._year.rescale(ratio(self.mass, path.mass[step], 1.0))
        self._live(step, step + 1)

    @property
    def biomass(self) -> Array:
        return self.numbers * self.mass

    @property
    def catch(self) -> Array:
        """Mass killed by fishing in this year so far, or in the year just ended."""
        return self._tally[CATCH].copy()

    @property
    def catch_numbers(self) -> Array:
        return self._tally[CAUGHT].copy()

    @property
    def natural_deaths(self) -> Array:
        return self._tally[DIED].copy()

    def _open_year(self) -> YearClass:
        self._tally[:] = 0
        if type(self).step is Cohort.step:
            return YearClass(self.age, self.scale, self.numbers, self.mass)
        # A subclass's step may change these arrays in place.
        return YearClass(
            self.age,
            self.scale,
            spread(self.numbers, self.model.replicates),
            spread(self.mass, self.model.replicates),
        )

    def _plan(self, level: Value, gears: list[FleetGear]) -> None:
        self._year.grow(self.age, self.mass, level, self.scale)
        self._year.natural = self.natural_mortality()
        self._year.meet(gears)

    def _live(self, first: int, last: int) -> None:
        # New arrays each time, since some versions of Mesa's DataCollector keep the ones they are given.
        self.numbers = self._year.live(self.numbers, self.model.f, self._tally, first, last)
        self.mass = self._year.path.mass[last].copy()

    def _absorb(self, other: "Cohort") -> None:
        numbers = self.numbers + other.numbers
        self.mass = ratio(self.biomass + other.biomass, numbers, self.mass)
        self.numbers = numbers
        self._tally += other._tally
        other.remove()
