"""One recruit's life in continuous time, on the growth law's own curve.

It meets the agents' gear, maturity and survival, in steps so short and with masses so exact that the
result is the integral to about one part in 100,000.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fishsim.analysis.per_recruit import life_kernel as rows
from fishsim.arrays import Array, Value, as_rows, ratio
from fishsim.biology.effects import Drivers
from fishsim.biology.path import MassPath
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.by_year import FOREVER
from fishsim.parameters.quantities import months_in
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import LONGEST_PLUS_GROUP, OwnMortality, Rates
from fishsim.simulation.setup import Setup

STEPS = 48
"""Steps in a year; a multiple of twelve, so that no step spans two months."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Totals:
    """The mass, number or summed length of fish for each recruit, by gear and F."""

    landings: Array
    discards: Array
    """Those that die."""
    stock: Array
    """The mean over a year."""
    ssb: Array
    """It is a mass, whatever the others are."""
    landed: Array
    """The landings per unit of F. This and the next give the size of the fish at F = 0 too."""
    killed: Array


@dataclass(frozen=True)
class _Year:
    """One kind's year, unfished."""

    kind: Kind
    fish: YearClass
    path: MassPath
    natural: Value
    _courses: dict[str, Array] = field(default_factory=dict)

    def size(self, measure: str, path: MassPath) -> Array:
        """Return what a fish counts for as `mass`, `length` or `numbers`, at the bounds of the steps."""
        if measure == "length":
            return np.asarray(self.kind.growth.relation.length_of(path.frames))
        return path.mass if measure == "mass" else np.ones_like(path.mass)

    def course(self, measure: str) -> Array:
        """Return the year as `live_year` takes it."""
        if measure in self._courses:
            return self._courses[measure]
        path, course = self.path, self._courses.setdefault(measure, np.empty((STEPS, 4)))
        middle = path.along(lambda part: ((size := self.size(measure, part))[1:] + size[:-1]) / 2)
        mean = path.mean if measure == "mass" and path.mean is not None else middle
        course[:, rows.MEAN] = _by_step(mean if self.kind.growth.carries_mass else middle)
        course[:, rows.CATCH_MEAN], course[:, rows.NATURAL] = _by_step(mean), _by_step(self.natural)
        course[:, rows.GAIN] = _by_step(path.along(lambda part: np.diff(self.size(measure, part), axis=0)))
        return course


class Life:
    """A recruit under the rates that last and these `drivers`, until `last_age` or for as long as fish live.

    In a plus group it is followed until nothing more changes, and at least to the age `followed_to`.
    Its curves of size are by year and by the bounds of that year's steps, which are at `ages`. They are
    those of the largest pulse.
    """

    def __init__(
        self,
        setup: Setup,
        drivers: Drivers | None = None,
        last_age: int | None = None,
        mortality: OwnMortality | None = None,
        followed_to: float = 0,
    ) -> None:
        stock = setup.stock
        self.recruit_age = months / 12 if (months := months_in(stock.recruit_age)) % 12 else months // 12
        oldest = stock.lifespan.months / 12 if stock.lifespan else math.inf
        end = min(last_age or math.inf, oldest)
        self.endless = math.isinf(end)
        if last_age and last_age < oldest and stock.pulsed:
            # That birthday falls within a year, which only the stock's own end of life can do.
            stock = stock.model_copy(update={"max_age": last_age - 1, "plus_group": False})
        setup = setup.model_copy(update={"steps_per_year": STEPS, "stock": stock})
        self.rates = rates = replace(Rates.of(setup, FOREVER, mortality).lasting(), exact=True)
        self.setup, self.stock = rates.setup, rates.setup.stock
        conditions = rates.conditions(drivers)
        by_pulse = [
            self._follow(pulse, conditions, last_age, followed_to) for pulse in range(len(rates.pulses))
        ]
        self.groups = [group for groups in by_pulse for group in groups]
        self._shown = max(by_pulse, key=lambda groups: groups[0][0].kind.pulse.share)
        starts = [year.kind.pulse.offset / 12 + year.fish.age for year in self._shown[0]]
        ages = np.array(starts)[:, None] + np.arange(STEPS + 1) / STEPS
        self.lives = (ages > self.recruit_age - 1e-9) & (ages < end + 1e-9)
        """Which of `ages` the fish are in the stock at."""
        self.ages = np.clip(ages, self.recruit_age, end)
        self.ages[:, -1] -= 1e-9  # Empirical mass jumps at the birthday.

    def sizes_of_kinds(self, measure: str) -> Array:
        """Return the `mass` or `length` of each sex and growth group."""
        return np.array([[year.size(measure, year.path)[:, 0] for year in group] for group in self._shown])

    def mean_size(self, measure: str, sex: str | None = None) -> Array:
        """Return the mean of those, for one sex or for both as they are among recruits."""
        return np.average(self.sizes_of_kinds(measure), axis=0, weights=self._shares(sex))

    def unfished_biomass(self, sex: str | None = None) -> Array:
        """Return the biomass of an unfished recruit, or one sex's part of it."""
        natural = np.array([[_by_step(year.natural) for year in group] for group in self._shown]) / STEPS
        ends = np.cumsum(natural.reshape(len(natural), -1), axis=1).reshape(natural.shape)
        deaths = np.concatenate([(ends - natural)[..., :1], ends], axis=2)
        return np.tensordot(self._shares(sex), self.sizes_of_kinds("mass") * np.exp(-deaths), 1) * self.lives

    def _shares(self, sex: str | None) -> list[float]:
        return [first.kind.share * (sex in (None, first.kind.sex)) for first, *_ in self._shown]

    def _follow(
        self, pulse: int, conditions: Conditions, last_age: int | None, followed_to: float
    ) -> list[list[_Year]]:
        rates, stock = self.rates, self.stock
        lives = [rates.growing(recruit, conditions) for recruit in rates.recruits(pulse, 1.0, 1)]
        end = last_age or stock.max_age + 1 + LONGEST_PLUS_GROUP * self.endless
        settled = max(followed_to, self._last_change_by_age(end)) if self.endless else end
        groups: list[list[_Year]] = [[] for _ in lives]
        alive, biomass = 1.0, 0.0
        for age in range(rates.pulses[pulse].first_age, end):
            for group, (fish, path) in zip(groups, map(next, lives), strict=True):
                natural = rates.mortality_along(
                    fish, path, conditions, rates.asked_mortality(fish, conditions)
                )
                group.append(_Year(rates.kinds[fish.group], fish, path, natural))
            masses = [group[-1].path.mass[:, 0] for group in groups]
            biomass += alive * max(mass[-1] for mass in masses)
            if (
                age >= settled
                and alive * max(abs(mass[-1] - mass[0]) for mass in masses) <= _NEGLIGIBLE * biomass
            ):
                break
            alive *= math.exp(-min(np.mean(group[-1].natural) for group in groups))
        return groups

    def _last_change_by_age(self, end: int) -> int:
        """Return the age from which no ogive changes, for those fish that still matter."""
        ages, changing = np.arange(self.stock.max_age, end, 0.25), []
        for kind in self.stock.sex_kinds():
            alive = np.exp(-kind.natural_mortality[-1] * (ages - kind.max_age))
            shares = (ogive.at(kind, ages, 1.0) + 0 * ages for ogive in self.setup.ogives(kind.sex).values())
            changing += [ages[alive * np.abs(share - share[-1]) > _NEGLIGIBLE] for share in shares]
        return max([int(self.stock.max_age), *(int(some[-1] + 0.25) + 1 for some in changing if len(some))])

    @property
    def oldest_capture(self) -> float:
        """The highest age at first capture worth a look. None gains from waiting past the peak of biomass."""
        if not self.endless:
            return float(self.ages[-1, -1].round(6))
        peak = math.ceil(self.ages.flat[self.unfished_biomass().argmax()])
        return min(max(self.stock.max_age, peak), self._shown[0][-1].fish.age)

    def meeting(self, gears: Sequence[FleetGear], count: int = 1) -> "FishedLife":
        """Return this life under the fleets, whose gear may hold arrays over `count` variants."""
        return FishedLife(self, gears, count)


def _by_step(values: Value) -> Array:
    return np.broadcast_to(as_rows(values), (STEPS, 1))[:, 0]


class FishedLife:
    """A life and the gear that it meets, for any F."""

    def __init__(self, life: Life, gears: Sequence[FleetGear], count: int) -> None:
        self._life, self._gears, self._count = life, gears, count
        # One gear is asked about many times and is small; many are asked about once and are large.
        self._kept = [list(self._years(group)) for group in life.groups] if count == 1 else None

    def at(self, f: Array) -> Totals:
        """Return the masses, in kg."""
        return self.totals(f, ["mass"])["mass"]

    def totals(self, f: Array, measures: Sequence[str]) -> dict[str, Totals]:
        """Return those in each of these, among `mass`, `length` and `numbers`."""
        f = np.ascontiguousarray(f, dtype=float)
        accounts = np.zeros((len(measures), self._count, rows.SSB + 1, len(f)))
        alive, groups = accounts[:, :, rows.ALIVE], self._life.groups
        for group, years in zip(groups, self._kept or map(self._years, groups), strict=True):
            alive[:] = group[0].kind.share * group[0].kind.pulse.share
            for year in years:
                if self._life.endless and year.unfished is group[-1]:  # It stands for all later years too.
                    exposure = year.counted[..., rows.SHARE].mean(axis=1)
                    alive /= -np.expm1(-np.mean(year.natural) - np.outer(exposure, f))
                spawning = sum(
                    pulse.share * year.spawning_mass(f[:, None], pulse.spawning) for pulse in year.kind.pulses
                )
                by_gear = as_rows(as_rows(spawning).T)
                for measure, account in zip(measures, accounts, strict=True):
                    rows.live_year(
                        account, f, year.rows_of_gears(measure), year.unfished.course(measure), by_gear
                    )
        return {
            measure: Totals(f * landed, f * (killed - landed), stock, ssb, landed, killed)
            for measure, (_, landed, killed, stock, ssb) in zip(
                measures, accounts.swapaxes(1, 2), strict=True
            )
        }

    def _years(self, group: Sequence[_Year]) -> Iterator["_FishedYear"]:
        return (_FishedYear(self._life.setup, year, self._gears, self._count) for year in group)


class _FishedYear(CohortYear):
    """One fish's year, whose exposure runs over the variants of the gear in place of replicates."""

    def __init__(self, setup: Setup, year: _Year, gears: Sequence[FleetGear], count: int) -> None:
        super().__init__(setup, year.kind, year.fish, year.path, year.natural, gears)
        self.unfished = year
        each = zip(self.shares, self.deaths, strict=True)
        discarded = sum(share * dead.share for share, (_, dead) in each if dead)
        self.counted = np.empty((count, STEPS, 4))
        by_row = self.counted.T
        by_row[rows.SHARE], by_row[rows.LAG] = self.exposure.share, self.exposure.lag
        by_row[rows.KEPT] = 1 - ratio(discarded, self.exposure.share) if setup.fishery.discards else 1.0
        by_row[rows.MASS_FACTOR] = 1.0
        self._has_factors = any(gear.discard_mass_factor for gear in gears) or any(
            factors != [1.0] for factors in self._mass_factors
        )

    def rows_of_gears(self, measure: str) -> Array:
        """Return the gears as `live_year` takes them."""
        return self._weighed if measure == "mass" and self._has_factors else self.counted

    @cached_property
    def _weighed(self) -> Array:
        gears = self.counted.copy()
        gears.T[rows.MASS_FACTOR] = self.catch_mass_factor
        each = self._parts_of_fleets()
        discarded = sum(weight * np.clip(dead * factor, 0.0, killed) for weight, killed, dead, factor in each)
        gears.T[rows.KEPT] = 1 - ratio(discarded, self.exposure.share)
        return gears
