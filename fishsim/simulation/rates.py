"""The one source of a year's growth, natural mortality, maturity and selectivity.

The agents, the start, the equilibrium, per-recruit analysis and the manager's forecast all lay their years
out here, so none of them can disagree with another.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.biology.growth.base import MassPath
from fishsim.biology.recruitment import Constant
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.by_year import FOREVER
from fishsim.parameters.quantities import at_age
from fishsim.simulation.cohort_year import CohortYear, YearClass, catch_at, pooled
from fishsim.simulation.setup import Setup

LONGEST_PLUS_GROUP = 300
"""The most years past `max_age` that fish are followed."""


class OwnMortality(Protocol):
    def __call__(self, rates: "Rates", fish: YearClass, level: Value) -> Value | None:
        """Return the M that a user's cohort gives these fish, or None where the scenario's must do."""


@dataclass(frozen=True)
class Rates:
    """The rates of one year. A growth `level` is what `Growth.level` makes of an environment."""

    given: Setup
    """The scenario, with its changes over the years."""
    setup: Setup
    """The same with the values of this year."""
    year: int | None
    """None where they stand for no one year: before the start, and in the long run."""
    merge_age: int
    """Year classes are kept apart up to this age. It lies past `max_age` if a plus group's fish differ."""
    own_mortality: OwnMortality | None = None
    exact: bool = False
    """Whether growth is in continuous time, whatever the step."""

    @classmethod
    def of(cls, given: Setup, merge_age: int, own_mortality: OwnMortality | None = None) -> "Rates":
        """Return those of the first year."""
        return cls(given, given.in_year(given.start_year), given.start_year, merge_age, own_mortality)

    def in_year(self, year: int) -> "Rates":
        if self.setup is self.given and not self.own_mortality:  # Nothing can tell one year from another.
            return self
        return replace(self, setup=self.given.in_year(year), year=year)

    def before_start(self) -> "Rates":
        """Return those of the year before the first, with the fishery of `stock.initial`."""
        setup = self.given.in_year(self.given.start_year - 1)
        earlier = setup.model_copy(update={"fishery": setup.stock.initial.earlier(setup.fishery)})
        return replace(self, setup=earlier, year=None)

    def lasting(self) -> "Rates":
        """Return those that hold after every change."""
        return replace(self, setup=self.given.in_year(FOREVER), year=None)

    def with_recruits(self, recruits: float) -> "Rates":
        stock = self.setup.stock.model_copy(
            update={"recruitment": Constant.model_construct(recruits=recruits)}
        )
        return replace(self, setup=self.setup.model_copy(update={"stock": stock}))

    @cached_property
    def gears(self) -> list[FleetGear]:
        return list(self.setup.fishery.gears().values())

    @cached_property
    def steps(self) -> int:
        """The steps that a year is laid out in: the scenario's, split into months if a season cuts one."""
        steps = self.setup.steps_per_year
        cut = steps < 12 and any(gear.cuts_a_step(steps) for gear in self.gears)
        return math.lcm(steps, 12) if cut else steps

    @cached_property
    def splits(self) -> int:
        """How many of those make one of the scenario's steps."""
        return self.steps // self.setup.steps_per_year

    def scenario_mortality(self, age: int) -> Value:
        return at_age(self.setup.stock.natural_mortality, age - self.setup.stock.recruit_age)

    def natural_mortality(self, fish: YearClass, level: Value) -> Value:
        own = self.own_mortality(self, fish, level) if self.own_mortality else None
        return self.scenario_mortality(fish.age) if own is None else own

    def recruits(self, numbers: Value, replicates: int, mass_factor: Value = 1.0) -> list[YearClass]:
        """Return them in their growth groups, on the mean curve."""
        stock = self.setup.stock
        mass, scales = stock.growth.mass_at(float(stock.recruit_age)) * mass_factor, stock.growth.mass_scales
        return [
            YearClass(
                stock.recruit_age,
                group,
                scale,
                spread(numbers / len(scales), replicates),
                spread(mass * scale, replicates),
            )
            for group, scale in enumerate(scales)
        ]

    def on_birthday(self, fish: YearClass, level: Value) -> YearClass:
        """Return the fish as they begin a year. Under most laws they keep the mass that they have."""
        growth = self.setup.stock.growth
        if growth.carries_mass:
            return fish
        mass = fish.scale * growth.birthday_mass(fish.age, level)
        return fish.having(fish.numbers, spread(mass, len(fish.mass)))

    def a_year_older(self, classes: Sequence[YearClass]) -> list[YearClass]:
        """Age one growth group's share of a plus group, and merge what reaches `merge_age`."""
        by_age: dict[int, list[YearClass]] = defaultdict(list)
        for fish in classes:
            by_age[min(fish.age + 1, self.merge_age)].append(fish)
        return [alike[0].having(*pooled(alike), age) for age, alike in by_age.items()]

    def is_mixed(self, fish: YearClass) -> bool:
        """Whether they are the merged year classes, which have one mean mass."""
        return self.setup.stock.plus_group and fish.age >= self.merge_age

    def grow(self, fish: YearClass, level: Value, spare: MassPath | None = None) -> MassPath:
        """Return the year's masses, in the arrays of a `spare` path if one is offered."""
        path = spare if spare and spare.steps == self.steps else MassPath(self.steps, len(fish.mass))
        self._fill(path, fish, level)
        if self.splits > 1:  # Growth may depend on the step, and a season must not change it.
            self._fill(long := MassPath(self.setup.steps_per_year, path.replicates), fish, level)
            path.pin(long.mass)
        return path

    def _fill(self, path: MassPath, fish: YearClass, level: Value) -> None:
        path.mass[0] = fish.mass if fish.scale == 1 else fish.mass / fish.scale
        if self.exact:
            self.setup.stock.growth.lay_out_exactly(path, fish.age, level)
        else:
            self.setup.stock.growth.lay_out(path, fish.age, level, self.is_mixed(fish))
        if fish.scale != 1:
            path.scale(fish.scale)
            path.mass[0] = fish.mass

    def at_new_year(self, fish: YearClass, level: Value, step: int) -> YearClass:
        """Return them at the mass of 1 January that grows to theirs by this step."""
        earlier = fish
        for _ in range(4):
            miss = ratio(fish.mass, self.grow(earlier, level).mass[step], 1.0)
            earlier = fish.having(fish.numbers, earlier.mass * miss)
        return earlier

    def growing(self, fish: YearClass, level: Value) -> Iterator[tuple[YearClass, MassPath]]:
        """Yield the fish on each birthday with their year's masses, for ever, and never merged."""
        apart = replace(self, merge_age=FOREVER)
        while True:
            fish = self.on_birthday(fish, level)
            path = apart.grow(fish, level)
            yield fish, path
            fish = fish.having(fish.numbers, path.mass[-1].copy(), fish.age + 1)

    def lay_out(
        self, fish: YearClass, level: Value, natural: Value | None = None, spare: CohortYear | None = None
    ) -> CohortYear:
        """Return their year, with `natural` for M if it is given. It takes the arrays of a `spare` one."""
        natural = self.natural_mortality(fish, level) if natural is None else natural
        path = self.grow(fish, level, spare.path if spare else None)
        return CohortYear(self.setup, fish, path, natural, self.gears, spare.tally if spare else None)

    def expected_catch(self, classes: Sequence[YearClass], level: Value, f: Array) -> Array:
        return catch_at(f, self._in_turn(classes, level))

    def expected_ssb(self, classes: Sequence[YearClass], level: Value, f: Array) -> Array:
        each = zip(classes, self.spawning_masses(classes, level, f), strict=True)
        return total((fish.numbers * mass for fish, mass in each), len(f))

    def spawning_masses(self, classes: Sequence[YearClass], level: Value, f: Array) -> Iterator[Value]:
        """Yield what a fish of each class is expected to add to the year's SSB."""
        stock = self.setup.stock
        if stock.spawning:
            return (year.spawning_mass(f) for year in self._in_turn(classes, level))
        return (stock.mature_mass(fish.age, fish.mass) for fish in classes)

    def _in_turn(self, classes: Sequence[YearClass], level: Value) -> Iterator[CohortYear]:
        """The years share their arrays, so use each before the next."""
        year = None
        for fish in classes:
            yield (year := self.lay_out(fish, level, spare=year))
