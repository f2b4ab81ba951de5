"""The one source of a year's growth, natural mortality, maturity and selectivity.

The agents, the start, the equilibrium, per-recruit analysis and the manager's forecast all lay their years
out here, so none of them can disagree with another.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from fishsim.arrays import Array, Value, alike, first_only, ratio, spread, total
from fishsim.biology.effects import Drivers
from fishsim.biology.path import MassPath, Piece, SplicedPath
from fishsim.biology.recruitment import Constant
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.by_year import FOREVER
from fishsim.simulation.cohort_year import CohortYear, catch_at
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.pulses import Pulse
from fishsim.simulation.population.year_class import YearClass, merged
from fishsim.simulation.setup import Setup

LONGEST_PLUS_GROUP = 300
"""The most years past `max_age` that fish are followed."""
_PATHS_KEPT = 2000
"""Of fish that grow alike in all replicates. Under constant growth, the same ones recur each year."""


class OwnMortality(Protocol):
    def __call__(self, rates: "Rates", fish: YearClass, conditions: Conditions) -> Value | None:
        """Return the M that a user's cohort gives these fish, or None where the scenario's must do."""


@dataclass(frozen=True)
class Rates:
    """The rates of one year."""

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
        if not self.own_mortality and (self.setup is self.given or self._hold_in(year)):
            return self  # Nothing can tell the one year from the other.
        return replace(self, setup=self.given.in_year(year), year=year)

    def _hold_in(self, year: int) -> bool:
        own, start, changes = self.year, self.given.start_year, self.given.changes().values()
        return own is not None and all(one.in_year(year, start) is one.in_year(own, start) for one in changes)

    def before_start(self) -> "Rates":
        """Return those of the year before the first, with the fishery of `stock.initial`."""
        setup = self.given.in_year(self.given.start_year - 1)
        earlier = setup.model_copy(update={"fishery": setup.stock.initial.earlier(setup.fishery)})
        return replace(self, setup=earlier, year=None)

    def lasting(self) -> "Rates":
        """Return those that hold after every change."""
        return replace(self, setup=self.given.in_year(FOREVER), year=None)

    def with_recruits(self, recruits: float) -> "Rates":
        timing: dict[str, Any] = self.setup.stock.recruitment.timing | {"effects": {}}
        constant = Constant.model_construct(recruits=recruits, **timing)
        stock = self.setup.stock.model_copy(update={"recruitment": constant})
        return replace(self, setup=self.setup.model_copy(update={"stock": stock}))

    @cached_property
    def gears(self) -> list[FleetGear]:
        return list(self.setup.fishery.gears().values())

    @cached_property
    def kinds(self) -> list[Kind]:
        return self.setup.stock.kinds()

    @cached_property
    def pulses(self) -> Sequence[Pulse]:
        return self.kinds[0].pulses

    @cached_property
    def density_age(self) -> int | None:
        return self.setup.stock.density_age

    @cached_property
    def spawns_in_year(self) -> bool:
        """Whether SSB may need more than the state on 1 January."""
        return any(pulse.spawning for pulse in self.pulses)

    @cached_property
    def minds_frames(self) -> bool:
        """Whether anything may follow from a fish's length or condition."""
        return bool(self.own_mortality or self.setup.stock.follows_condition) or any(
            kind.growth.knows_length or any(one.by_length for one in self.given.ogives(kind.sex).values())
            for kind in self.kinds
        )

    @cached_property
    def steps(self) -> int:
        """The steps that a year is laid out in: the scenario's, split into months if a date cuts one."""
        steps = self.setup.steps_per_year
        cut = self.kinds[0].pulsed or (steps < 12 and any(gear.cuts_a_step(steps) for gear in self.gears))
        return math.lcm(steps, 12) if cut else steps

    @cached_property
    def splits(self) -> int:
        """How many of those make one of the scenario's steps."""
        return self.steps // self.setup.steps_per_year

    def conditions(self, drivers: Drivers | None = None) -> Conditions:
        return Conditions.of(self.setup.stock, drivers)

    def is_new(self, fish: YearClass) -> bool:
        """Whether they are this year's recruits."""
        return fish.age == self.kinds[fish.group].pulse.first_age

    def present(self, classes: Iterable[YearClass]) -> list[YearClass]:
        """Return those that are in the stock on 1 January."""
        return [fish for fish in classes if not self.kinds[fish.group].waits(fish.age)]

    def density(self, classes: Iterable[YearClass], replicates: int) -> Array:
        """Return the biomass on 1 January that has an effect."""
        counted = (fish for fish in self.present(classes) if fish.age >= (self.density_age or 0))
        return total((fish.numbers * fish.mass for fish in counted), replicates)

    def scenario_mortality(self, fish: YearClass, conditions: Conditions) -> Value:
        """Return M as the fish begin the year, before any effect of their condition."""
        return self.kinds[fish.group].mortality(fish.age, conditions.covariates)

    def natural_mortality(self, fish: YearClass, conditions: Conditions) -> Value:
        """The same, but that of the user's cohort if it has its own."""
        own = self.asked_mortality(fish, conditions)
        return self.scenario_mortality(fish, conditions) if own is None else own

    def asked_mortality(self, fish: YearClass, conditions: Conditions) -> Value | None:
        return self.own_mortality(self, fish, conditions) if self.own_mortality else None

    def mortality_along(
        self, fish: YearClass, path: MassPath, conditions: Conditions, own: Value | None
    ) -> Value:
        """Return M through the year. A cohort's `own` takes the place of `scenario_mortality`."""
        kind = self.kinds[fish.group]
        if not (kind.pulsed or kind.starvation):
            return kind.mortality(fish.age, conditions.covariates) if own is None else own

        def natural(part: MassPath) -> Value:
            usual = kind.mortality(part.age, conditions.covariates) if own is None else own
            return kind.starved(usual, part.condition) if kind.starvation else usual

        return path.along(natural)

    def year_class(self, age: int, group: int, numbers: Value, mass: Value, replicates: int) -> YearClass:
        """Return fish that are in full condition."""
        growth = self.kinds[group].growth
        may_thin = not growth.in_length and (growth.carries_mass or self.minds_frames)
        frame = spread(mass, replicates) if may_thin else None
        return YearClass(age, group, spread(numbers, replicates), spread(mass, replicates), frame)

    def recruits(
        self, pulse: int, numbers: Value, replicates: int, mass_factor: Value = 1.0
    ) -> list[YearClass]:
        """Return a pulse's recruits in their sexes and growth groups, on the mean curve."""
        return [
            self.year_class(
                kind.pulse.first_age, group, numbers * kind.share, kind.entry_mass * mass_factor, replicates
            )
            for group, kind in enumerate(self.kinds)
            if kind.pulse_index == pulse
        ]

    def at_new_year(self, fish: YearClass, conditions: Conditions) -> YearClass:
        """Return the fish as they begin a year. Under most laws they keep the mass that they have."""
        kind = self.kinds[fish.group]
        if kind.growth.carries_mass:
            return fish
        mass = kind.scale * kind.growth.birthday_mass(
            max(fish.age, kind.recruit_age), conditions.level(kind.sex)
        )
        if self.is_new(fish):
            return self.year_class(fish.age, fish.group, fish.numbers, mass, len(fish.mass))
        return fish.having(fish.numbers, spread(mass, len(fish.mass)))

    def a_year_older(self, classes: Sequence[YearClass]) -> list[YearClass]:
        """Age one kind's share of a plus group, and merge what reaches `merge_age`."""
        by_age: dict[int, list[YearClass]] = defaultdict(list)
        for fish in classes:
            by_age[min(fish.age + 1, self.merge_age)].append(fish)
        return [merged(same, age) for age, same in by_age.items()]

    def is_mixed(self, fish: YearClass) -> bool:
        """Whether they are the merged year classes, which have one mean mass."""
        return self.setup.stock.plus_group and fish.age >= self.merge_age

    def grow(self, fish: YearClass, conditions: Conditions, spare: MassPath | None = None) -> MassPath:
        """Return the year's masses, in the arrays of a `spare` path if one is offered.

        Where all replicates grow alike, the path has one entry for all, and may be shared with other years.
        """
        kind = self.kinds[fish.group]
        level = conditions.level(kind.sex)
        if len(fish.mass) == 1 or not (kind.one_law and alike(fish.mass, fish.frame, level)):
            return self._path(fish, level, spare)
        level, frame = first_only(level), None if fish.frame is None else fish.frame.item(0)
        start = fish.group, fish.age, fish.mass.item(0), frame, np.asarray(level).tobytes()
        if start not in (known := self._shared_paths):
            if len(known) == _PATHS_KEPT:
                known.clear()
            known[start] = self._path(fish.map(lambda row: row[:1].copy()), level)
        return known[start]

    @cached_property
    def _shared_paths(self) -> dict[tuple, MassPath]:
        return {}

    def _path(self, fish: YearClass, level: Value, spare: MassPath | None = None) -> MassPath:
        if (kind := self.kinds[fish.group]).pulsed:
            return SplicedPath(list(self._pieces(fish, kind, level)))
        fits = spare and spare.mass.shape == (self.steps + 1, len(fish.mass))
        path = spare if spare and fits else MassPath(self.steps, len(fish.mass))
        self._fill(path, fish, fish.age, level)
        if self.splits > 1:  # Growth may depend on the step, and a season must not change it.
            self._fill(long := MassPath(self.setup.steps_per_year, path.replicates), fish, fish.age, level)
            path.pin(long.mass)
        return path

    def _pieces(self, fish: YearClass, kind: Kind, level: Value) -> Iterator[Piece]:
        """Yield their time in the stock up to their birthday, and from then on."""
        (first, last, *_), birthday = kind.window(fish.age), 12 - kind.pulse.offset
        for start, end in pairwise(
            [first, birthday, last] if first < birthday < last else [first, max(first, last)]
        ):
            age = (12 * fish.age + kind.pulse.offset + start) / 12
            if start > first and not kind.growth.carries_mass:
                mass = kind.scale * kind.growth.birthday_mass(int(age), level)
                fish = fish.having(fish.numbers, spread(mass, len(fish.mass)))
            self._fill(path := MassPath(self.steps, len(fish.mass)), fish, age, level)
            yield (piece := Piece(start * self.steps // 12, end * self.steps // 12, path))
            fish = fish.along(path, fish.numbers, last=piece.last - piece.first)

    def _fill(self, path: MassPath, fish: YearClass, age: float, level: Value) -> None:
        kind = self.kinds[fish.group]
        path.mass[0] = fish.mass if kind.scale == 1 else fish.mass / kind.scale
        path.begin(age, fish.frame)
        if self.exact:
            kind.growth.lay_out_exactly(path, age, level)
        else:
            kind.growth.lay_out(path, age, level, self.is_mixed(fish))
        if kind.scale != 1:
            path.scale(kind.scale)
            path.mass[0] = fish.mass

    def traced_back(self, fish: YearClass, conditions: Conditions, step: int) -> YearClass:
        """Return them at the mass of 1 January that grows to theirs by this step."""
        earlier = fish
        for _ in range(4):
            miss = ratio(fish.mass, self.grow(earlier, conditions).mass[step], 1.0)
            earlier = self.year_class(fish.age, fish.group, fish.numbers, earlier.mass * miss, len(fish.mass))
        return earlier

    def growing(self, fish: YearClass, conditions: Conditions) -> Iterator[tuple[YearClass, MassPath]]:
        """Yield the fish on each 1 January with their year's masses, for ever, and never merged."""
        apart = replace(self, merge_age=FOREVER)
        while True:
            fish = self.at_new_year(fish, conditions)
            path = apart.grow(fish, conditions)
            yield fish, path
            fish = fish.along(path, fish.numbers)
            fish.age += 1

    def lay_out(self, fish: YearClass, conditions: Conditions, spare: CohortYear | None = None) -> CohortYear:
        """Return their year. It takes the arrays of a `spare` one."""
        return self.lay_out_with(self.asked_mortality(fish, conditions), fish, conditions, spare)

    def lay_out_with(
        self, natural: Value | None, fish: YearClass, conditions: Conditions, spare: CohortYear | None
    ) -> CohortYear:
        """The same, for a cohort that has said what its own M is, or that it has none."""
        path = self.grow(fish, conditions, spare.path if spare else None)
        natural = self.mortality_along(fish, path, conditions, natural)
        return CohortYear(self.setup, self.kinds[fish.group], fish, path, natural, self.gears)

    def expected_catch(
        self, classes: Sequence[YearClass], conditions: Conditions, f: Array, landed: bool = False
    ) -> Array:
        return catch_at(f, self.in_turn(classes, conditions), landed)

    def expected_spawners(
        self, classes: Sequence[YearClass], conditions: Conditions, f: Array
    ) -> list[Array]:
        return self.spawners(classes, self.spawning_masses(classes, conditions, f), len(f))

    def spawners(
        self, classes: Sequence[YearClass], masses: Iterable[Sequence[Value]], replicates: int
    ) -> list[Array]:
        """Return the SSB of each pulse's spawning, given what a fish of each class adds to each."""
        found = list(np.zeros((len(self.pulses), replicates)))
        for fish, each in zip(classes, masses, strict=True):
            for ssb, mass in zip(found, each, strict=True):
                ssb += fish.numbers * mass
        return found

    def ssb(self, spawners: Iterable[Value]) -> Array:
        """Return the year's: the mean over its spawnings, weighted by their pulses' shares."""
        return total(pulse.share * np.asarray(ssb) for pulse, ssb in zip(self.pulses, spawners, strict=True))

    def spawning_masses(
        self, classes: Sequence[YearClass], conditions: Conditions, f: Array
    ) -> Iterator[list[Value]]:
        """Yield what a fish of each class is expected to add to the SSB of each spawning."""
        if self.spawns_in_year:
            return (year.spawning_masses(f) for year in self.in_turn(classes, conditions))
        return (
            [self.kinds[fish.group].mature_mass(fish.age, fish.mass, fish.full_mass, fish.mass)]
            for fish in classes
        )

    def in_turn(self, classes: Sequence[YearClass], conditions: Conditions) -> Iterator[CohortYear]:
        """The years share their arrays, so use each before the next."""
        year = None
        for fish in classes:
            yield (year := self.lay_out(fish, conditions, spare=year))
