"""One recruit's life in continuous time, on the growth law's own curve.

It meets the agents' gear, maturity and survival, in steps so short and with masses so exact that the
result is the integral to about one part in 100,000.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.analysis.lasting import oldest_capture
from fishsim.analysis.per_recruit import life_kernel as rows
from fishsim.arrays import Array, Value, as_rows, ratio
from fishsim.biology.growth.base import Growth
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.quantities import at_age
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.setup import Setup

STEPS = 48
"""Steps in a year; a multiple of twelve, so that no step spans two months."""
_LONGEST_TAIL = 300
_NEGLIGIBLE = 1e-7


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


class Life:
    """A recruit that grows by `growth`, and lives until `last_age` or as long as the stock's fish do."""

    def __init__(self, setup: Setup, growth: Growth, last_age: int | None = None) -> None:
        self.setup, self.stock, self.growth = (
            setup.model_copy(update={"steps_per_year": STEPS}),
            setup.stock,
            growth,
        )
        self.endless = last_age is None and self.stock.plus_group
        end = last_age or self.stock.max_age + 1 + (self._tail() if self.endless else 0)
        self.oldest_capture = oldest_capture(setup, last_age)
        self.years = range(self.stock.recruit_age, end)
        bounds = np.array(self.years)[:, None] + np.arange(STEPS + 1) / STEPS
        nodes = bounds[:, :-1, None] + (1 + np.array([-1, 1]) / np.sqrt(3)) / (2 * STEPS)
        bounds[:, -1] -= 1e-9  # Empirical mass jumps at the birthday.
        self.ages, self.mass = bounds, np.asarray(growth.mass_at(bounds))
        """By year, the age and the law's mass at the bounds of its steps."""
        means = (np.mean(mass_at(nodes), axis=-1) for mass_at in (growth.mass_at, growth.catch_mass_at))
        self._masses = np.stack([*means, np.diff(self.mass)], axis=-1)

    def _tail(self) -> int:
        """Return the years in the plus group after which the survivors' further growth is negligible."""
        years = np.arange(_LONGEST_TAIL + 1.0)
        mass = np.asarray(self.growth.mass_at(self.stock.max_age + years))
        matters = np.exp(-self.stock.natural_mortality[-1] * years) * np.abs(mass - mass[-1])
        return int(np.argmax(matters <= _NEGLIGIBLE * mass.max()))

    @property
    def unfished_biomass(self) -> Array:
        """The biomass of an unfished recruit, at `ages`."""
        natural = np.array([at_age(self.stock.natural_mortality, year) for year in range(len(self.years))])
        deaths = (np.cumsum(natural) - natural)[:, None] + natural[:, None] * np.arange(STEPS + 1) / STEPS
        return self.mass * np.exp(-deaths)

    def meeting(self, gears: Sequence[FleetGear], count: int = 1) -> "FishedLife":
        """Return this life under the fleets, whose gear may hold arrays over `count` variants."""
        return FishedLife(self, gears, count)


class FishedLife:
    """A life and the gear that it meets, for any F."""

    def __init__(self, life: Life, gears: Sequence[FleetGear], count: int) -> None:
        self._life, self._gears, self._count = life, gears, count
        self._scales = life.growth.mass_scales
        # One gear is asked about many times and is small; many are asked about once and are large.
        self._kept = {scale: list(self._years(scale)) for scale in self._scales if count == 1}

    def at(self, f: Array) -> PerRecruit:
        f = np.ascontiguousarray(f, dtype=float)
        account = np.zeros((self._count, 6, len(f)))
        alive = account[:, rows.ALIVE]
        for scale in self._scales:
            alive[:] = 1 / len(self._scales)
            for year in self._kept.get(scale) or self._years(scale):
                if year.repeats:
                    alive /= -np.expm1(-year.natural - np.outer(year.gear[..., rows.SHARE].mean(axis=1), f))
                spawning = as_rows(as_rows(year.spawning_mass(f[:, None])).T)
                rows.live_year(account, f, float(year.natural), year.gear, year.masses, spawning)
        _, landed, killed, caught, biomass, ssb = account.swapaxes(0, 1)
        mean_mass = ratio(killed, caught, np.nan)
        return PerRecruit(f * landed, f * (killed - landed), f * caught, mean_mass, biomass, ssb)

    def _years(self, scale: float) -> Iterator["_CurveYear"]:
        for index in range(len(self._life.years)):
            yield _CurveYear(self._life, index, scale, self._gears, self._count)


class _CurveYear(CohortYear):
    """A year whose masses are the curve's. Past max_age, fish grow on but count as being of that age."""

    def __init__(self, life: Life, index: int, scale: float, gears: Sequence[FleetGear], count: int) -> None:
        super().__init__(life.setup, count)
        self.repeats = life.endless and index == len(life.years) - 1
        """Whether it stands for all later years too."""
        self.age = min(life.years[index], life.stock.max_age)
        self.index = self.age - life.stock.recruit_age
        self.natural = at_age(life.stock.natural_mortality, self.index)
        self.path.mass[:] = scale * life.mass[index, :, None]
        self.masses = scale * life._masses[index]
        self.masses[:, rows.CATCH_MEAN] *= at_age(life.setup.fishery.catch_mass_factor, self.index)
        self.meet(gears)
        self.gear = np.empty((count, STEPS, 3))
        by_row = self.gear.T
        by_row[rows.SHARE], by_row[rows.LAG] = self.exposure.share, self.exposure.lag
        by_row[rows.KEPT] = (
            1 - ratio(self._discarded(), self.exposure.share) if life.setup.fishery.discards else 1
        )

    def _discarded(self) -> Value:
        """Return the exposure that ends as dead discards, weighted by their relative mass."""
        found: Value = 0.0
        for gear, (total, discarded) in zip(self.gears, self.deaths, strict=True):
            if discarded:
                factor = at_age(gear.discard_mass_factor or [1.0], self.index)
                share = gear.share if len(self.gears) > 1 else 1.0
                found = found + share * np.clip(discarded.share * factor, 0.0, total.share)
        return found
