"""What a manager can know of each year's gear, M and maturity without sampling: the scenario's own values."""

from collections.abc import Sequence

import numpy as np

from fishsim.arrays import Array, spread, total
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.observing import truth
from fishsim.simulation.observing.truth import Lived
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.first_state import Start

_TRACE = 1e-4
"""A selectivity that stands in for zero, so that a change of gear can bring an age into the catch."""


class Schedule:
    """It takes the fish of the start through each year's rates, so it tells nothing of later growth."""

    def __init__(self, rates: Rates, start: Start, classes: Sequence[YearClass], ages: range) -> None:
        self._rates, self._start, self._ages, setup = rates, start, ages, rates.given
        self._classes = [fish.having(np.maximum(fish.numbers, 1e-100), fish.mass.copy()) for fish in classes]
        earlier = setup.stock.initial.fishery or getattr(setup.stock.initial, "selectivity", None)
        self.changes = bool(earlier or setup.changes().keys() - {"management", "stock.recruitment"})
        self.has_seasons = any(gear.open_months for gear in setup.gear_blocks().values())
        self._lived: dict[int, Lived] = {}

    def rates(self, year: int) -> Rates:
        return (
            self._rates.in_year(year) if year >= self._rates.given.start_year else self._rates.before_start()
        )

    def laid_out(self, year: int) -> list[CohortYear]:
        rates = self.rates(year)
        return [rates.lay_out(fish, self._start.conditions) for fish in self._classes]

    def lived(self, year: int) -> Lived:
        before = self._rates.given.start_year - 1
        if (year := max(year, before) if self.changes else before) not in self._lived:
            years = self.laid_out(year)
            for one in years:
                one.live(one.fish.numbers, self._start.f)
            found = truth.lived(truth.as_assumed(self.rates(year)), years, self._start.f, self._ages)
            self._lived[year] = truth.filled(found, None)
        return self._lived[year]

    def gear_change(self, year: int) -> Array:
        """Return its selectivity over that before the start."""
        now, before = (self.lived(one).selectivity for one in (year, self._rates.given.start_year - 1))
        return (now + _TRACE) / (before + _TRACE)

    def season(self, year: int) -> Array:
        """Return each month's F over the year's."""
        gears, replicates = self.rates(year).gears, len(self._start.f)
        return total(gear.season(12)[:, None] * spread(gear.share, replicates) for gear in gears)
