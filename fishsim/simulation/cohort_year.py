"""One year class's year, laid out at its start: its masses, and the mortality that it will meet."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import partial

import numpy as np

from fishsim.arrays import Array, Value, as_rows, ratio, total
from fishsim.biology.exposure import Exposure, weighted
from fishsim.biology.mortality import CATCH, DIED, UNRECORDED, Course, share_out, survive
from fishsim.biology.path import MassPath
from fishsim.biology.spawning import Spawning
from fishsim.fishery.catch_curve import CatchCurve
from fishsim.fishery.gear import FleetGear
from fishsim.fishery.quota import solve_f
from fishsim.parameters.quantities import at_age
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.setup import Setup

LANDED, DISCARDED = range(2)

_MANY_STEPS = 12
"""With fewer steps in a year a `CatchCurve` is rough, and trials cost little."""
_FEW = 0.2
"""The share of replicates below which picking them out costs less than going through all."""

Watcher = Callable[["CohortYear", Array, int], None]
"""Is shown the record that `survive` has made of some steps of a year, and the first of those steps."""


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
    ) -> None:
        self.kind, self.fish, self.path, self.natural, self.gears = kind, fish, path, natural, gears
        self.index, self.steps = max(fish.age - kind.recruit_age, 0), path.steps
        self.deaths = [gear.deaths(kind, path) for gear in gears]
        self.is_split = len(gears) > 1 or self.deaths[0].discarded is not None
        """Whether the catch is anything but one fleet's landings."""
        self._mass_factors = [gear.catch_mass_factor or setup.fishery.catch_mass_factor for gear in gears]
        self._gone = self.steps + 1
        self._course: Course | None = None
        self._tally: Array | None = None
        self._by_fleet: Array | None = None
        self._fleet_parts: list[tuple[Array, ...]] = []
        if kind.pulsed and (window := kind.window(fish.age)).dies:
            self._gone = window.last * self.steps // 12 + window.lingers
        if len(gears) > 1:
            self.weigh([gear.share for gear in gears])
        else:
            self.shares: Sequence[Value] = (1.0,)
            self.exposure = self.deaths[0].total

    @property
    def tally(self) -> Array:
        """The catch and deaths so far, in the rows `CATCH`, `CAUGHT` and `DIED`."""
        if self._tally is None:
            self._tally = np.zeros((3, len(self.fish.mass)))
        return self._tally

    def _by_age(self, values: Sequence[float]) -> Value:
        if not self.kind.pulsed:
            return at_age(values, self.index)
        return self.path.along(lambda part: at_age(values, int(part.age) - self.kind.recruit_age))

    def weigh(self, shares: Sequence[Value]) -> None:
        """Give each of several fleets this share of F."""
        self.shares, self.exposure = list(shares), weighted([deaths.total for deaths in self.deaths], shares)
        self._course, self._fleet_parts = None, []

    @property
    def catch_mass_factor(self) -> Value:
        """The mean over the fish killed. Where fleets differ in it, it has rows as the exposure does."""
        if (factors := self._mass_factors).count(factors[0]) == len(factors):
            return self._by_age(factors[0])
        each = zip(map(self._by_age, factors), self.shares, self.deaths, strict=True)
        weighed = sum(factor * share * deaths.total.share for factor, share, deaths in each)
        return as_rows(ratio(weighed, self.exposure.share))

    @property
    def unprotected(self) -> Exposure:
        """The exposure without any protected slot, whose gap is no part of first capture."""
        found = (gear.unprotected(self.kind.sex).deaths(self.kind, self.path).total for gear in self.gears)
        return weighted(list(found), self.shares)

    def rescale(self, factor: Array) -> None:
        """Change the masses laid out. The exposure stays as it is."""
        self.path = copy(self.path)  # Other years may share it.
        self.path.scale(factor)
        self._course = None

    @property
    def course(self) -> Course:
        if self._course:
            return self._course
        path, exposure = self.path, self.exposure
        factor, mass, mean = self.catch_mass_factor, path.mass, path.mass if path.mean is None else path.mean
        if isinstance(factor, np.ndarray):  # `survive` reads `mass` only for each step's gain.
            gained = np.cumsum(factor * path.gain, axis=0)
            mass, mean, factor = np.vstack([0 * gained[:1], gained]), factor * mean[: self.steps], 1.0
        offset = 0.5 if path.mean is None else 0.0
        self._course = Course(mass, mean, float(factor), offset, as_rows(self.natural), *exposure.rows)
        return self._course

    @property
    def by_fleet(self) -> Array:
        """The catch so far, by fleet and as `LANDED` or `DISCARDED`. It is kept if `is_split`."""
        if self._by_fleet is None:
            self._by_fleet = np.zeros((len(self.gears), 2, len(self.fish.mass)))
        return self._by_fleet

    def _parts_of_fleets(self) -> list[tuple[Array, ...]]:
        """Return what `share_out` needs to know of each fleet."""
        weights = self.shares
        if isinstance(mean := self.catch_mass_factor, np.ndarray):
            each = zip(weights, self._mass_factors, strict=True)
            weights = [share * ratio(self._by_age(own), mean) for share, own in each]
        return [
            (
                as_rows(weight),
                killed.rows[0],
                as_rows(discarded.share if discarded else 0.0),
                as_rows(self._by_age(gear.discard_mass_factor or [1.0])),
            )
            for gear, weight, (killed, discarded) in zip(self.gears, weights, self.deaths, strict=True)
        ]

    def live(
        self, numbers: Array, f: Array, first: int = 0, last: int | None = None, watch: Watcher | None = None
    ) -> Array:
        """Return the survivors of the steps from `first` up to `last`, and count the others."""
        by_fleet = self.by_fleet if self.is_split else None
        return self.trial(numbers, f, self.tally, by_fleet, first, last, watch)

    def trial(
        self,
        numbers: Array,
        f: Array,
        tally: Array,
        by_fleet: Array | None = None,
        first: int = 0,
        last: int | None = None,
        watch: Watcher | None = None,
    ) -> Array:
        """As `live`, but count in these arrays."""
        course, exposure = self.course, self.exposure
        steps, record = range(first, self.steps if last is None else last), UNRECORDED
        if (watch or by_fleet is not None) and not exposure.nil:
            record = np.empty((3 if watch else 1, len(steps), tally.shape[1]))
        alive = survive(numbers, f, course, steps, tally, record)
        if by_fleet is not None and len(record):
            self._fleet_parts = self._fleet_parts or self._parts_of_fleets()
            for fates, own in zip(by_fleet, self._fleet_parts, strict=True):
                share_out(fates, record, first, course.share, *own)
        if watch:
            watch(self, record, first)
        if steps.stop >= self._gone:
            tally[DIED:] += alive
            alive[:] = 0.0
        return alive

    def unfished_survivors(self) -> Array:
        return self.fish.numbers * (np.exp(-self.natural_until(1.0)) * (self.steps < self._gone))

    def add_to(self, curve: CatchCurve) -> None:
        if not self.exposure.nil:
            curve.add(self.fish.numbers, self.course)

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
            return np.zeros(len(self.fish.mass))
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
    catch, fished = np.zeros((1, len(f))), np.flatnonzero(f)
    few, by_fleet = np.zeros((1, len(fished))), None
    for year in years:
        if landed and year.is_split and by_fleet is None:
            by_fleet = np.zeros((len(year.gears), 2, len(f)))
        if year.exposure.nil:
            continue
        if by_fleet is None and len(fished) < _FEW * len(f):
            survive(year.fish.numbers[fished], f[fished], year.course.of(fished), range(year.steps), few)
        else:
            year.trial(year.fish.numbers, f, catch, by_fleet)
    if few.any():
        catch[:, fished] = few
    return catch[CATCH] if by_fleet is None else total(by_fleet[:, LANDED])


def f_for(quota: Array, years: Sequence[CohortYear], landed: bool, guess: Array, max_f: Value) -> Array:
    """Return the F that takes a quota from the fish of these years, or `max_f` where that takes less."""
    curve = None
    if years and years[0].steps >= _MANY_STEPS and not (landed and years[0].is_split):
        curve = CatchCurve(len(quota))
        for year in years:
            year.add_to(curve)
    return solve_f(partial(catch_at, years=years, landed=landed), quota, guess, max_f, curve)
