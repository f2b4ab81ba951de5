"""One recruit's life in continuous time, on the growth law's own curve.

It meets the agents' gear, maturity and survival, in steps so short and with masses so exact that the
result is the integral to about one part in 100,000.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fishsim.analysis.per_recruit import life_kernel as rows
from fishsim.arrays import Array, Value, as_rows, ratio, spread
from fishsim.biology.effects import Drivers
from fishsim.biology.path import MassPath
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.by_year import FOREVER
from fishsim.parameters.quantities import months_in
from fishsim.simulation.cohort_year import DISCARDED, CohortYear
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import LONGEST_PLUS_GROUP, OwnMortality, Rates
from fishsim.simulation.setup import Setup

STEPS = 48
"""Steps in a year; a multiple of twelve, so that no step spans two months."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class PerRecruit:
    """Amounts for each recruit, in kg, by gear and F."""

    landings: Array
    discards: Array
    """Those that die."""
    catch_numbers: Array
    mean_catch_mass: Array
    biomass: Array
    """The mean over a year."""
    ssb: Array


class _Year(NamedTuple):
    """One kind's year, unfished."""

    kind: Kind
    fish: YearClass
    path: MassPath
    natural: Value


class Life:
    """A recruit under the rates that last and these `drivers`, until `last_age` or for as long as fish live.

    In a plus group it is followed until nothing more changes, and at least to the age `followed_to`.
    Its curves of size are by year and by the bounds of that year's steps, which are at `ages`. They are
    those of the largest pulse, and the mean over its sexes and growth groups.
    """

    def __init__(
        self,
        setup: Setup,
        drivers: Drivers | None = None,
        last_age: int | None = None,
        mortality: OwnMortality | None = None,
        followed_to: float = 0,
    ) -> None:
        changes: dict[str, Any] = {"steps_per_year": STEPS}
        if (
            last_age
            and setup.stock.pulsed
            and 12 * last_age < getattr(setup.stock.lifespan, "months", math.inf)
        ):
            changes["stock"] = setup.stock.model_copy(update={"max_age": last_age - 1, "plus_group": False})
        self.rates = rates = replace(
            Rates.of(setup.model_copy(update=changes), FOREVER, mortality).lasting(), exact=True
        )
        self.setup, self.stock = rates.setup, rates.setup.stock
        self.endless = last_age is None and self.stock.plus_group
        conditions, pulses = rates.conditions(drivers), range(len(rates.pulses))
        by_pulse = [self._follow(pulse, conditions, last_age, followed_to) for pulse in pulses]
        self.groups = [group for groups in by_pulse for group in groups]
        self._shown = by_pulse[max(pulses, key=lambda pulse: rates.pulses[pulse].share)]
        self._shares = np.array([group[0].kind.share for group in self._shown])[:, None, None]
        months, lifespan = months_in(self.stock.recruit_age), self.stock.lifespan
        self.recruit_age = months / 12 if months % 12 else months // 12
        starts = [year.fish.age + year.kind.pulse.offset / 12 for year in self._shown[0]]
        ages, end = (
            np.array(starts)[:, None] + np.arange(STEPS + 1) / STEPS,
            lifespan.months / 12 if lifespan else math.inf,
        )
        self.lives = (ages > self.recruit_age - 1e-9) & (ages < end + 1e-9)
        """Which of `ages` the fish are in the stock at."""
        self.ages = np.clip(ages, self.recruit_age, end)
        self.ages[:, -1] -= 1e-9  # Empirical mass jumps at the birthday.
        self.mass = (self._shares * self.sizes_of_kinds("mass")).sum(axis=0)
        self.length = (self._shares * self.sizes_of_kinds("length")).sum(axis=0)

    def sizes_of_kinds(self, measure: str) -> Array:
        """Return the `mass` or `length` of each of the kinds that those are the mean of."""

        def size(year: _Year) -> Value:
            return (
                year.path.mass if measure == "mass" else year.kind.growth.relation.length_of(year.path.frames)
            )

        return np.array([[size(year) for year in group] for group in self._shown])[..., 0]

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

    @cached_property
    def unfished_biomass(self) -> Array:
        """The biomass of an unfished recruit, at `ages`."""
        natural = np.array([[_by_step(year.natural) for year in group] for group in self._shown]) / STEPS
        ends = np.cumsum(natural.reshape(len(natural), -1), axis=1).reshape(natural.shape)
        deaths = np.concatenate([(ends - natural)[..., :1], ends], axis=2)
        return (self._shares * self.sizes_of_kinds("mass") * np.exp(-deaths)).sum(axis=0) * self.lives

    @property
    def oldest_capture(self) -> float:
        """The highest age at first capture worth a look. None gains from waiting past the peak of biomass."""
        if not self.endless:
            return float(self.ages[-1, -1].round(6))
        peak = math.ceil(self.ages.flat[self.unfished_biomass.argmax()])
        return min(max(self.stock.max_age, peak), self._shown[0][-1].fish.age)

    def meeting(self, gears: Sequence[FleetGear], count: int = 1) -> "FishedLife":
        """Return this life under the fleets, whose gear may hold arrays over `count` variants."""
        return FishedLife(self, gears, count)


def _by_step(natural: Value) -> Array:
    return np.broadcast_to(as_rows(natural), (STEPS, 1))[:, 0]


class FishedLife:
    """A life and the gear that it meets, for any F."""

    def __init__(self, life: Life, gears: Sequence[FleetGear], count: int) -> None:
        self._life, self._gears, self._count = life, gears, count
        # One gear is asked about many times and is small; many are asked about once and are large.
        self._kept = [list(self._years(group)) for group in life.groups] if count == 1 else None

    def at(self, f: Array) -> PerRecruit:
        f = np.ascontiguousarray(f, dtype=float)
        account = np.zeros((self._count, 6, len(f)))
        alive = account[:, rows.ALIVE]
        for group, years in zip(
            self._life.groups, self._kept or map(self._years, self._life.groups), strict=True
        ):
            alive[:] = group[0].kind.share * group[0].kind.pulse.share
            for year in years:
                if year.repeats:
                    natural, exposure = (
                        year.course[:, rows.NATURAL].mean(),
                        year.gear[..., rows.SHARE].mean(axis=1),
                    )
                    alive /= -np.expm1(-natural - np.outer(exposure, f))
                spawning = sum(
                    pulse.share * year.spawning_mass(f[:, None], pulse.spawning) for pulse in year.kind.pulses
                )
                rows.live_year(account, f, year.gear, year.course, as_rows(as_rows(spawning).T))
        _, landed, killed, caught, biomass, ssb = account.swapaxes(0, 1)
        mean_mass = ratio(killed, caught, np.nan)
        return PerRecruit(f * landed, f * (killed - landed), f * caught, mean_mass, biomass, ssb)

    def _years(self, group: Sequence[_Year]) -> Iterator["_FishedYear"]:
        for year in group:
            yield _FishedYear(
                self._life, year, self._gears, self._count, self._life.endless and year is group[-1]
            )


class _FishedYear(CohortYear):
    """A year as `live_year` takes it, with the variants of the gear in place of replicates."""

    def __init__(
        self, life: Life, year: _Year, gears: Sequence[FleetGear], count: int, repeats: bool
    ) -> None:
        path, mass = year.path, year.path.mass[:, 0]
        fish = year.fish.map(lambda values: spread(values, count))
        super().__init__(life.setup, year.kind, fish, path.repeated(count), year.natural, gears)
        self.repeats = repeats
        """Whether it stands for all later years too."""
        self.course = np.empty((STEPS, 4))
        gain = path.gain[:, 0]
        middle = (mass[:-1] + gain / 2) * _by_step(path.along(lambda _: 1.0))
        mean = middle if path.mean is None else path.mean[:, 0]
        self.course[:, rows.MEAN] = mean if year.kind.growth.carries_mass else middle
        self.course[:, rows.CATCH_MEAN], self.course[:, rows.GAIN] = mean, gain
        self.course[:, rows.NATURAL] = _by_step(year.natural)
        self.gear = np.empty((count, STEPS, 4))
        by_row = self.gear.T
        by_row[rows.SHARE], by_row[rows.LAG] = self.exposure.share, self.exposure.lag
        by_row[rows.MASS_FACTOR] = self.catch_mass_factor
        by_row[rows.KEPT] = 1 - self.fates[:, :, DISCARDED].sum(axis=1) if self.is_split else 1
