"""One recruit's life in continuous time, on the growth law's own curve.

It meets the agents' gear, maturity and survival, in steps so short and with masses so exact that the
result is the integral to about one part in 100,000.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fishsim.analysis.per_recruit import life_kernel as rows
from fishsim.arrays import Array, Value, as_rows, ratio
from fishsim.biology.growth.base import MassPath
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.by_year import FOREVER
from fishsim.simulation.cohort_year import DISCARDED, CohortYear, YearClass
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
    """One growth group's year, unfished."""

    fish: YearClass
    path: MassPath
    natural: float


class Life:
    """A recruit under the rates that last and a growth `level`, until `last_age` or for as long as fish live.

    In a plus group it is followed until nothing more changes, and at least to the age `followed_to`.
    """

    def __init__(
        self,
        setup: Setup,
        level: Value,
        last_age: int | None = None,
        mortality: OwnMortality | None = None,
        followed_to: float = 0,
    ) -> None:
        rates = Rates.of(setup.model_copy(update={"steps_per_year": STEPS}), FOREVER, mortality).lasting()
        self.setup, self.stock, self.growth = rates.setup, rates.setup.stock, rates.setup.stock.growth
        self.endless = last_age is None and self.stock.plus_group
        self.groups = self._follow(replace(rates, exact=True), level, last_age, followed_to)
        self.years = range(self.stock.recruit_age, self.stock.recruit_age + len(self.groups[0]))
        self.ages = np.array(self.years)[:, None] + np.arange(STEPS + 1) / STEPS
        self.ages[:, -1] -= 1e-9  # Empirical mass jumps at the birthday.
        self._masses = np.array([[year.path.mass[:, 0] for year in group] for group in self.groups])
        self.mass = self._masses.mean(axis=0)
        """By year, the mean mass at the bounds of its steps, which are at `ages`."""

    def _follow(
        self, rates: Rates, level: Value, last_age: int | None, followed_to: float
    ) -> list[list[_Year]]:
        stock, lives = self.stock, [rates.growing(recruit, level) for recruit in rates.recruits(1.0, 1)]
        end = last_age or stock.max_age + 1 + LONGEST_PLUS_GROUP * self.endless
        settled = max(followed_to, self._last_change_by_age(end)) if self.endless else end
        groups: list[list[_Year]] = [[] for _ in lives]
        alive, biomass = 1.0, 0.0
        for age in range(stock.recruit_age, end):
            for group, (fish, path) in zip(groups, map(next, lives), strict=True):
                group.append(_Year(fish, path, np.asarray(rates.natural_mortality(fish, level)).item()))
            before, after = path.mass[0, 0], path.mass[-1, 0]
            biomass += alive * after
            if age >= settled and alive * abs(after - before) <= _NEGLIGIBLE * biomass:
                break
            alive *= math.exp(-min(group[-1].natural for group in groups))
        return groups

    def _last_change_by_age(self, end: int) -> int:
        """Return the age from which no ogive changes, for those fish that still matter."""
        stock, ages = self.stock, np.arange(self.stock.max_age, end, 0.25)
        alive = np.exp(-stock.natural_mortality[-1] * (ages - stock.max_age))
        shares = (ogive.at(stock, ages, 1.0) + 0 * ages for ogive in self.setup.ogives().values())
        changing = [ages[alive * np.abs(share - share[-1]) > _NEGLIGIBLE] for share in shares]
        return max([stock.max_age, *(int(some[-1] + 0.25) + 1 for some in changing if len(some))])

    @cached_property
    def unfished_biomass(self) -> Array:
        """The biomass of an unfished recruit, at `ages`."""
        natural = np.array([[[year.natural] for year in group] for group in self.groups])
        deaths = np.cumsum(natural, axis=1) - natural + natural * np.arange(STEPS + 1) / STEPS
        return np.mean(self._masses * np.exp(-deaths), axis=0)

    @property
    def oldest_capture(self) -> int:
        """The highest age at first capture worth a look. None gains from waiting past the peak of biomass."""
        if not self.endless:
            return self.years.stop
        peak = math.ceil(self.ages.flat[self.unfished_biomass.argmax()])
        return min(max(self.stock.max_age, peak), self.years[-1])

    def meeting(self, gears: Sequence[FleetGear], count: int = 1) -> "FishedLife":
        """Return this life under the fleets, whose gear may hold arrays over `count` variants."""
        return FishedLife(self, gears, count)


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
        for years in self._kept or map(self._years, self._life.groups):
            alive[:] = 1 / len(self._life.groups)
            for year in years:
                if year.repeats:
                    alive /= -np.expm1(-year.natural - np.outer(year.gear[..., rows.SHARE].mean(axis=1), f))
                spawning = as_rows(as_rows(year.spawning_mass(f[:, None])).T)
                rows.live_year(account, f, float(year.natural), year.gear, year.masses, spawning)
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
        path, mass = MassPath(STEPS, count), year.path.mass[:, 0]
        path.mass[:] = year.path.mass
        super().__init__(life.setup, year.fish, path, year.natural, gears)
        self.repeats = repeats
        """Whether it stands for all later years too."""
        self.masses = np.empty((STEPS, 3))
        middle = (mass[1:] + mass[:-1]) / 2
        mean = middle if year.path.mean is None else year.path.mean[:, 0]
        self.masses[:, rows.MEAN] = mean if life.growth.carries_mass else middle
        self.masses[:, rows.CATCH_MEAN] = mean
        self.masses[:, rows.GAIN] = mass[1:] - mass[:-1]
        self.gear = np.empty((count, STEPS, 4))
        by_row = self.gear.T
        by_row[rows.SHARE], by_row[rows.LAG] = self.exposure.share, self.exposure.lag
        by_row[rows.MASS_FACTOR] = self.catch_mass_factor
        by_row[rows.KEPT] = 1 - self.fates[:, :, DISCARDED].sum(axis=1) if self.is_split else 1
