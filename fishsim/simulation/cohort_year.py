"""One cohort's year, laid out at its start: its masses, and the mortality that it will meet.

The agents, the equilibrium and the manager's forecast all live their years through this class.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from fishsim.arrays import Array, Value, as_row, as_rows, pick, ratio
from fishsim.biology.crossing import Crossing
from fishsim.biology.exposure import Exposure
from fishsim.biology.growth.base import MassPath
from fishsim.biology.mortality import CATCH, survive
from fishsim.fishery.gear import Deaths, FleetGear
from fishsim.parameters.quantities import at_age
from fishsim.simulation.setup import Setup

_Packed = tuple[Array, Array, tuple[float, float], Array, Array]


class CohortYear:
    """Holds its arrays from year to year. Call `grow`, then `meet`, then `live`."""

    def __init__(self, setup: Setup, replicates: int) -> None:
        self.setup, self.stock, self.replicates, self.steps = (
            setup,
            setup.stock,
            replicates,
            setup.steps_per_year,
        )
        self.path = MassPath(self.steps, replicates)

    def grow(self, age: int, mass: Value, level: Value, scale: float = 1.0) -> None:
        """Lay out the year's masses. `scale` is the mass of this growth group relative to the law's."""
        stock = self.stock
        self.age, self.index = age, age - stock.recruit_age
        self.natural: Value = at_age(stock.natural_mortality, self.index)
        self.path.mass[0] = mass if scale == 1 else mass / scale
        stock.growth.lay_out(self.path, age, level, stock.plus_group and age == stock.max_age)
        if scale != 1:
            self.path.scale(scale)
            self.path.mass[0] = mass

    def meet(self, gears: Sequence[FleetGear]) -> None:
        """Work out the exposure to each fleet at the masses laid out."""
        self.gears = gears
        self.deaths: list[Deaths] = [gear.deaths(self.stock, self.age, self.path.mass) for gear in gears]
        if len(gears) == 1:
            self.exposure = self.deaths[0].total
        else:
            parts = (deaths.total.scaled(gear.share) for gear, deaths in zip(gears, self.deaths, strict=True))
            self.exposure = reduce(Exposure.plus, parts)
        self._pack()

    def rescale(self, factor: Array) -> None:
        """Change the masses laid out. The exposure stays as it is."""
        self.path.scale(factor)
        self._pack()

    def _pack(self) -> None:
        """Put the arguments of `survive` together: for all, and apart for any that cross an edge."""
        path, exposure = self.path, self.exposure
        weighing = at_age(self.setup.fishery.catch_mass_factor, self.index), 0.5 * (path.mean is None)

        def packed(mass: Array, mean: Array | None, exposure: Exposure) -> _Packed:
            mean = mass if mean is None else mean
            return mass, mean, weighing, as_rows(exposure.share), as_rows(exposure.lag)

        if isinstance(exposure, Crossing):
            mean = None if path.mean is None else path.mean.take(exposure.crossers, axis=1)
            self._crossing = packed(path.mass.take(exposure.crossers, axis=1), mean, exposure.picked)
            exposure = Exposure(exposure.others)
        self._all = packed(path.mass, path.mean, exposure)

    def live(self, numbers: Value, f: Array, tally: Array, first: int = 0, last: int | None = None) -> Array:
        """Return the survivors of the steps from `first` up to `last`, and add the others to `tally`."""
        dt, end = 1 / self.steps, self.steps if last is None else last

        def survivors(packed: _Packed, tally: Array, numbers: Value, natural: Value, f: Value) -> Array:
            mass, mean, weighing, share, lag = packed
            return survive(
                as_row(numbers),
                tally,
                mass,
                mean,
                weighing,
                as_row(natural),
                as_row(f),
                share,
                lag,
                dt,
                first,
                end,
            )

        if not isinstance(self.exposure, Crossing):
            return survivors(self._all, tally, numbers, self.natural, f)
        crossers = self.exposure.crossers
        picked = tally.take(crossers, axis=1)
        alive = survivors(self._all, tally, numbers, self.natural, f)
        alive[crossers] = survivors(
            self._crossing, picked, *(pick(value, crossers) for value in (numbers, self.natural, f))
        )
        tally[:, crossers] = picked
        return alive

    def divide(self, catch: Array, step: int) -> list[tuple[Value, Value]]:
        """Split a step's catch into each fleet's landings and dead discards."""
        each = ratio(catch, self.exposure.in_step(step))
        split: list[tuple[Value, Value]] = []
        for gear, (total, discarded) in zip(self.gears, self.deaths, strict=True):
            share = each * gear.share if len(self.gears) > 1 else each
            taken = share * total.in_step(step)
            discards: Value = 0.0
            if discarded:
                factor = at_age(gear.discard_mass_factor or [1.0], self.index)
                discards = np.clip(share * discarded.in_step(step) * factor, 0.0, taken)
            split.append((taken - discards, discards))
        return split

    def spawning_mass(self, f: Array) -> Value:
        """Return the mature mass at spawning time for each fish alive on 1 January."""
        stock, spawning, mass = self.stock, self.stock.spawning, self.path.mass[0]
        if spawning is None:
            return stock.mature_mass(self.age, mass)
        age: float = self.age
        if spawning.time is None:
            fishing = self.exposure.until(1.0, self.steps) * at_age(spawning.f_before or [], self.index)
            natural = at_age(spawning.m_before or [], self.index)
        else:
            fishing, natural = self.exposure.until(spawning.time, self.steps), spawning.time
            step = min(int(spawning.time * self.steps), self.steps - 1)
            before, after = self.path.mass[step : step + 2]
            age, mass = (
                age + min(spawning.time, 1 - 1e-9),
                before + (spawning.time * self.steps - step) * (after - before),
            )
        return stock.mature_mass(age, mass) * np.exp(-f * fishing - self.natural * natural)


def catch_at(f: Array, cohorts: Iterable[tuple[CohortYear, Value]]) -> Array:
    """Return the year's catch at `f` from cohorts and their numbers."""
    tally = np.zeros((1, len(f)))
    for year, numbers in cohorts:
        if not year.exposure.nil:
            year.live(numbers, f, tally)
    return tally[CATCH]
