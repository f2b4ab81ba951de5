"""How far into a plus group its year classes must be kept apart.

Merged fish share one mass and one age. That is harmless once they are few, or alike in all that matters.
So an unfished recruit is followed through life, under the slowest to the fastest growth that the scenario
may hold for long, and merging begins where a bound on its error is small. Fishing only makes old fish fewer.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import islice, product

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import ByYear
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import YearClass
from fishsim.simulation.rates import LONGEST_PLUS_GROUP, OwnMortality, Rates
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import equilibrium

_TOLERANCE = 0.003
_LEVELS = np.linspace(0, 1, 5)
"""From the slowest growth to the fastest."""
_USUAL_SWING = 0.15
"""A series of G_RF counts as moving A_RF by this share at least, so that a few odd years change nothing."""
_GONE = 1e-5
"""The share of a plus group's newcomers at which their life is taken to end."""
_LEAST_SHARE = 1e-3
"""The error in an SSB or catch below this share of the biomass is measured against this share."""
# The years past max_age that are tried. They are few, so that most cases of a sweep still share one model.
_FURTHER = [0, *np.unique(np.geomspace(2, LONGEST_PLUS_GROUP, 22).round()).astype(int).tolist()]


def rates_of(setup: Setup, own_mortality: OwnMortality | None = None) -> Rates:
    """Return the rates of a case's first year."""
    return Rates.of(setup, int(merge_ages(Batch.of([setup]), own_mortality)[0]), own_mortality)


def merge_ages(batch: Batch, own_mortality: OwnMortality | None = None) -> np.ndarray:
    """Return each case's. It depends on no other case, and on no random draw."""
    stock = batch.setup.stock
    if not stock.plus_group:
        return np.full(batch.cases, stock.max_age)
    low, high = _level_range(Rates.of(batch.setup, stock.max_age, own_mortality), batch.cases)
    # Under some laws a fish that starts off the mean curve stays off it.
    off_curve = bool(batch.setup.environment.recruit_mass or getattr(stock.initial, "mass", None))
    life = _Life(
        Rates.of(replace(batch, replicates=range(len(_LEVELS))).by_replicate(), stock.max_age, own_mortality),
        level=(low[:, None] + (high - low)[:, None] * _LEVELS).ravel(),
        mass_factor=np.tile(1 + off_curve * (_LEVELS - 0.5) / 2, batch.cases),
    )
    found = np.zeros(batch.cases, dtype=int)
    for age in (stock.max_age + further for further in _FURTHER):
        found[(found == 0) & (age >= life.last_age or life.error(age) <= _TOLERANCE)] = age
        if found.all():
            break
    return found


def _level_range(rates: Rates, cases: int) -> tuple[Array, Array]:
    growth, environment, years = rates.setup.stock.growth, rates.setup.environment, rates.setup.span
    series = {name: one for name, one in environment.drivers.items() if name in growth.covariates}
    normal = {name: getattr(effect, "baseline", None) for name, effect in growth.covariates.items()}
    corners = product(
        *(one.extremes(years, 0.0 if normal[name] is None else normal[name]) for name, one in series.items())
    )
    environments = [{}, *(dict(zip(series, values, strict=True)) for values in corners)]
    given: list[Value | None] = [None]
    if environment.reference_growth and isinstance(growth, ReferenceGrowth):
        mean, usual = growth.reference_growth, _USUAL_SWING * growth.assimilation
        given = [mean - usual, mean + usual, *environment.reference_growth.extremes(years, mean)]
    densities: list[dict[str, Value]] = [{}]
    if growth.density_age is not None:
        with suppress(FishsimError):  # A run from given numbers needs no equilibrium.
            unfished = equilibrium(rates.before_start(), np.zeros(cases))
            densities = [{DENSITY: share * unfished.density * unfished.recruits} for share in (0.1, 1)]
    levels = [
        spread(growth.level(Drivers(reference_growth, covariates | density)), cases)
        for reference_growth, covariates, density in product(given, environments, densities)
    ]
    return np.min(levels, axis=0), np.max(levels, axis=0)


class _Life:
    """An unfished recruit. Its arrays run over age, and then over cases and their growth levels."""

    def __init__(self, rates: Rates, level: Array, mass_factor: Array) -> None:
        self.rates, self.level, self.stock = replace(rates, year=None), level, rates.setup.stock
        stock, mortality = self.stock, rates.given.stock.natural_mortality
        changes = mortality.by_year if isinstance(mortality, ByYear) else [rates.given.start_year]
        years = [replace(rates.in_year(year), year=None) for year in changes]
        alive, floor = np.ones(len(level)), np.zeros(1)
        mass = spread(stock.growth.mass_at(float(stock.recruit_age)) * mass_factor, len(level))
        life = rates.growing(YearClass(stock.recruit_age, 0, 1.0, alive, mass), level)
        rows = []
        for fish, _ in islice(life, len(stock.ages) + LONGEST_PLUS_GROUP):
            natural = reduce(np.minimum, [year.natural_mortality(fish, level) for year in years])
            floor = _GONE * alive if fish.age == stock.max_age else floor
            rows.append((alive := alive * (alive > floor), fish.mass, natural))
            if fish.age > stock.max_age and not alive.any():
                break
            alive = alive * np.exp(-natural)
        survivors, masses, naturals = zip(*rows, strict=True)
        self.alive, self.mass, self.last_age = np.array(survivors), np.array(masses), fish.age
        self.biomass = self.alive * self.mass
        self.whole = self.biomass.sum(axis=0)
        self.natural = np.array(np.broadcast_arrays(*naturals, level)[:-1]) if rates.own_mortality else None
        self.shares = [(share, (self.biomass * share).sum(axis=0)) for share in self._shares()]
        """Each ogive's values, and the biomass that it picks out."""

    def _shares(self) -> Iterator[Array]:
        ages = self.stock.recruit_age + np.arange(len(self.mass), dtype=float)[:, None]
        for ogive, scale in product(self.rates.given.ogives().values(), self.stock.growth.mass_scales):
            yield np.asarray(ogive.at(self.stock, ages, self.mass if scale == 1 else scale * self.mass))

    def error(self, age: int) -> Array:
        """Return each case's bound on the relative error in biomass, SSB or catch of merging from `age`."""
        first = age - self.stock.recruit_age
        old, biomass = self.alive[first:], self.biomass[first:].sum(axis=0)
        alive, rates = old.sum(axis=0), replace(self.rates, merge_age=age)
        merged = YearClass(age, 0, 1.0, alive, ratio(biomass, alive, self.mass[first]))
        grown = rates.on_birthday(merged.having(alive, rates.grow(merged, self.level).mass[-1]), self.level)
        truly = (old[:-1] * self.mass[first + 1 :]).sum(axis=0) + old[-1] * self.mass[-1]
        # A year's miss in growth stays in the merged class for as long as its fish do.
        missed = np.abs(alive * grown.mass - truly) * ratio(alive - old[0], old[0])

        def extremes(values: Array) -> tuple[Array, Array]:
            # Fish that shrink for part of the year return to the sizes of the year before.
            since = first - (not self.stock.growth.monotone)
            values = np.where(self.alive[since:] > 0, values[since:], values[since])
            return values.min(axis=0), values.max(axis=0)

        if self.natural is not None:
            missed += biomass * (1 - ratio(*extremes(self.natural), 1.0))
        errors = [ratio(missed, self.whole)]
        for share, picked in self.shares:
            low, high = (ends.reshape(-1, len(_LEVELS)) for ends in extremes(share))
            # As growth changes, old fish pass through all that lies between the levels.
            spans = np.repeat(high.max(axis=1) - low.min(axis=1), len(_LEVELS))
            errors.append(ratio(biomass * spans + missed * high.ravel(), picked + _LEAST_SHARE * self.whole))
        return np.max(errors, axis=0).reshape(-1, len(_LEVELS)).max(axis=1)
