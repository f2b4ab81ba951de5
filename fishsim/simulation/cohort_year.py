"""One year class's year, laid out at its start: its masses, and the mortality that it will meet."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from fishsim.arrays import Array, Value, as_row, as_rows, pick, ratio, total
from fishsim.biology.crossing import Crossing
from fishsim.biology.exposure import Exposure
from fishsim.biology.mortality import CATCH, DIED, survive
from fishsim.biology.path import MassPath
from fishsim.biology.spawning import Spawning
from fishsim.fishery.gear import FleetGear
from fishsim.parameters.quantities import at_age
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.setup import Setup

LANDED, DISCARDED = range(2)
_UNRECORDED = np.empty((0, 0))

_Packed = tuple[Array, Array, tuple[float, float], Array, Array, Array]


class CohortYear:
    """`Rates.lay_out` makes one, and `live` takes fish through it. `natural` may have a row for each step."""

    def __init__(
        self,
        setup: Setup,
        kind: Kind,
        fish: YearClass,
        path: MassPath,
        natural: Value,
        gears: Sequence[FleetGear],
        spare_tally: Array | None = None,
    ) -> None:
        self.kind, self.fish, self.path, self.natural, self.gears = kind, fish, path, natural, gears
        self.index, self.steps = max(fish.age - kind.recruit_age, 0), path.steps
        self._mass_factors = [gear.catch_mass_factor or setup.fishery.catch_mass_factor for gear in gears]
        self.deaths = [gear.deaths(kind, path) for gear in gears]
        self.is_split = len(gears) > 1 or self.deaths[0].discarded is not None
        """Whether the catch is anything but one fleet's landings."""
        self.tally = np.empty((3, path.replicates)) if spare_tally is None else spare_tally
        """The catch and deaths so far, in the rows `CATCH`, `CAUGHT` and `DIED`."""
        self.tally.fill(0.0)
        self._packed, self._gone = False, self.steps + 1
        if kind.pulsed and (window := kind.window(fish.age)).dies:
            self._gone = window.last * self.steps // 12 + window.lingers
        if len(gears) > 1:
            self.weigh([gear.share for gear in gears])
        else:
            self.shares: Sequence[Value] = (1.0,)
            self.exposure = self.deaths[0].total

    def _by_age(self, values: Sequence[float]) -> Value:
        if not self.kind.pulsed:
            return at_age(values, self.index)
        return self.path.along(lambda part: at_age(values, int(part.age) - self.kind.recruit_age))

    def weigh(self, shares: Sequence[Value]) -> None:
        """Give each of several fleets this share of F."""
        each = (deaths.total.scaled(share) for share, deaths in zip(shares, self.deaths, strict=True))
        self.shares, self.exposure = list(shares), reduce(Exposure.plus, each)
        vars(self).pop("fates", None)
        self._packed = False

    @property
    def catch_mass_factor(self) -> Value:
        """The mean over the fish killed. Where fleets differ in it, it has rows as the exposure does."""
        if self._mass_factors.count(self._mass_factors[0]) == len(self.gears):
            return self._by_age(self._mass_factors[0])
        each = zip(map(self._by_age, self._mass_factors), self.shares, self.deaths, strict=True)
        weighed = sum(factor * share * deaths.total.share for factor, share, deaths in each)
        return as_rows(ratio(weighed, self.exposure.share))

    @property
    def unprotected(self) -> Exposure:
        """The exposure without any protected slot, whose gap is no part of first capture."""
        found = (gear.unprotected(self.kind.sex).deaths(self.kind, self.path).total for gear in self.gears)
        return reduce(Exposure.plus, map(Exposure.scaled, found, self.shares))

    def rescale(self, factor: Array) -> None:
        """Change the masses laid out. The exposure stays as it is."""
        self.path.scale(factor)
        self._packed = False

    def _pack(self) -> None:
        """Put the arguments of `survive` together: for all, and apart for any that cross an edge."""
        path, exposure, natural = self.path, self.exposure, self.natural
        factor, mass, mean = self.catch_mass_factor, path.mass, path.mass if path.mean is None else path.mean
        if isinstance(factor, np.ndarray):  # `survive` reads `mass` only for each step's gain.
            mass, mean = np.zeros_like(mass), factor * mean[: self.steps]
            np.cumsum(factor * path.gain, axis=0, out=mass[1:])
            factor = 1.0
        weighing = factor, 0.5 * (path.mean is None)
        self._packed, self._crossers = True, None
        if isinstance(exposure, Crossing):  # Only one fleet without discards has such an exposure.
            self._crossers = crossers = exposure.crossers
            their_mass = mass.take(crossers, axis=1)
            their_mean = their_mass if mean is mass else mean.take(crossers, axis=1)
            picked = (
                as_rows(pick(natural, crossers)),
                as_rows(exposure.picked.share),
                as_rows(exposure.picked.lag),
            )
            self._crossing: _Packed = (their_mass, their_mean, weighing, *picked)
            exposure = Exposure(exposure.others)
        self._all = mass, mean, weighing, as_rows(natural), as_rows(exposure.share), as_rows(exposure.lag)

    @cached_property
    def by_fleet(self) -> Array:
        """The catch so far, by fleet and as `LANDED` or `DISCARDED`. It is kept if `is_split`."""
        return np.zeros((len(self.gears), 2, self.path.replicates))

    @cached_property
    def fates(self) -> Array:
        """The shares of the mass killed, by step, by fleet, and as `LANDED` or `DISCARDED`."""
        found: list[Value] = []
        mean = self.catch_mass_factor
        weights = self.shares
        if isinstance(mean, np.ndarray):
            weights = [
                share * ratio(self._by_age(own), mean)
                for share, own in zip(weights, self._mass_factors, strict=True)
            ]
        for gear, share, (killed, discarded) in zip(self.gears, weights, self.deaths, strict=True):
            factor = self._by_age(gear.discard_mass_factor or [1.0])
            dead = np.clip(discarded.share * factor, 0.0, killed.share) if discarded else 0.0
            found += [share * (killed.share - dead), share * dead]
        shares = ratio(np.array(np.broadcast_arrays(*map(as_rows, found))), self.exposure.share)
        by_step = shares.swapaxes(0, 1).reshape(-1, len(self.gears), 2, shares.shape[-1])
        return np.broadcast_to(by_step, (self.steps, *by_step.shape[1:]))

    def live(self, numbers: Array, f: Array, first: int = 0, last: int | None = None) -> Array:
        """Return the survivors of the steps from `first` up to `last`, and count the others."""
        return self.trial(numbers, f, self.tally, self.by_fleet if self.is_split else None, first, last)

    def trial(
        self,
        numbers: Array,
        f: Array,
        tally: Array,
        by_fleet: Array | None = None,
        first: int = 0,
        last: int | None = None,
    ) -> Array:
        """As `live`, but count in these arrays."""
        if not self._packed:
            self._pack()
        end = self.steps if last is None else last
        dt, so_far = 1 / self.steps, _UNRECORDED
        if by_fleet is not None:
            so_far = np.empty((end - first + 1, self.path.replicates))
            so_far[0] = tally[CATCH]
        if (crossers := self._crossers) is not None:
            picked = tally.take(crossers, axis=1)
        alive = survive(numbers, f, tally, so_far, *self._all, dt, first, end)
        if crossers is not None:
            theirs, their_f = as_row(pick(numbers, crossers)), as_row(pick(f, crossers))
            alive[crossers] = survive(theirs, their_f, picked, so_far, *self._crossing, dt, first, end)
            tally[:, crossers] = picked
        if by_fleet is not None and not self.exposure.nil:
            for catch, fates in zip(np.diff(so_far, axis=0), self.fates[first:end], strict=True):
                by_fleet += catch * fates
        if end >= self._gone:
            tally[DIED:] += alive
            alive[:] = 0.0
        return alive

    def grown(self, fish: YearClass, numbers: Array, first: int = 0, last: int | None = None) -> YearClass:
        """Return these survivors of the fish, at their size after the steps from `first` up to `last`."""
        return fish.along(self.path, numbers, self.kind.growth.monotone and not self.kind.pulsed, first, last)

    def natural_until(self, time: float) -> Value:
        """Return M summed from the start of the year."""
        by_step = np.ndim(self.natural) == 2
        return Exposure(self.natural).until(time, self.steps) if by_step else self.natural * time

    def spawning_mass(self, f: Array, spawning: Spawning | None, first: int = 0) -> Value:
        """Return what a fish that is alive as step `first` begins adds to the SSB of this spawning."""
        kind, fish, time = self.kind, self.fish, (spawning and spawning.time) or 0.0
        if kind.sex == "male" or (kind.pulsed and not kind.window(fish.age).holds(time)):
            return np.zeros(self.path.replicates)
        mass, frame, age = fish.mass, fish.full_mass, kind.exact_age(fish.age, min(time, 1 - 1e-9))
        alive: Value = 1.0
        if spawning and spawning.f_before:
            fishing = self.exposure.until(1.0, self.steps) * at_age(spawning.f_before, self.index)
            alive = np.exp(-f * fishing)
        if spawning and spawning.m_before:
            alive = alive * np.exp(-self.natural_until(1.0) * at_age(spawning.m_before, self.index))
        if time:
            fishing, natural = self.exposure.until(time, self.steps), self.natural_until(time)
            if now := first / self.steps:
                fishing = fishing - self.exposure.until(now, self.steps)
                natural = natural - self.natural_until(now)
            step = min(int(time * self.steps + 1e-9), self.steps - 1)
            before, after = self.path.mass[step : step + 2]
            mass = before + max(time * self.steps - step, 0.0) * (after - before)
            frame = mass if fish.frame is None else np.maximum(mass, self.path.frames[step])
            alive = np.exp(-f * fishing - natural)
        if spawning and spawning.mass_factor:
            alive = alive * at_age(spawning.mass_factor, int(age) - kind.recruit_age)
        return kind.mature_mass(age, mass, frame, fish.mass) * alive

    def spawning_masses(self, f: Array) -> list[Value]:
        """Return that for the spawning of each pulse."""
        return [self.spawning_mass(f, pulse.spawning) for pulse in self.kind.pulses]


def catch_at(f: Array, years: Iterable[CohortYear], landed: bool = False) -> Array:
    """Return the catch, or only what is `landed`, that `f` would take over these years from their fish."""
    tally, by_fleet = np.zeros((1, len(f))), None
    for year in years:
        if landed and year.is_split and by_fleet is None:
            by_fleet = np.zeros((len(year.gears), 2, len(f)))
        if not year.exposure.nil:
            year.trial(year.fish.numbers, f, tally, by_fleet)
    return tally[CATCH] if by_fleet is None else total(by_fleet[:, LANDED])
