"""How far into a plus group its year classes must be kept apart.

Merged fish share one mass and one age. That is harmless once they are few, or alike in all that matters.
So an unfished recruit is followed through life, under the slowest to the fastest growth that the scenario
may hold for long, and merging begins where a bound on its error is small. Fishing only makes old fish fewer.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from itertools import islice, product

import numpy as np

from fishsim.arrays import Array, Value, ratio
from fishsim.biology.effects import DENSITY, Drivers
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import ByYear
from fishsim.simulation.batch import Batch
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.year_class import YearClass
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
    rates = Rates.of(batch.setup, stock.max_age, own_mortality)
    lasting = [one.map(partial(_by_level, batch.cases)) for one in _lasting_conditions(rates, batch.cases)]
    levels = {}
    for sex in lasting[0].levels:
        low, high = (end(np.array([one.levels[sex] for one in lasting]), axis=0) for end in (np.min, np.max))
        levels[sex] = low + (high - low) * np.tile(_LEVELS, batch.cases)
    # Under some laws a fish that starts off the mean curve stays off it.
    off_curve = bool(batch.setup.environment.recruit_mass or getattr(stock.initial, "mass", None))
    mass_factor = np.tile(1 + off_curve * (_LEVELS - 0.5) / 2, batch.cases)
    rates = Rates.of(
        replace(batch, replicates=range(len(_LEVELS)), central=True).by_replicate(),
        stock.max_age,
        own_mortality,
    )
    environments = [
        Conditions(levels, one.covariates) for one in (lasting if stock.mortality_effects else lasting[:1])
    ]
    lives = [
        _Life(rates, fish, environments)
        for pulse in range(len(rates.pulses))
        for fish in rates.recruits(pulse, 1.0, len(mass_factor), mass_factor)
        if rates.kinds[fish.group].band == len(rates.kinds[fish.group].growth.mass_scales) // 2
    ]
    found = np.zeros(batch.cases, dtype=int)
    for age in (stock.max_age + further for further in _FURTHER):
        errors = [np.zeros(batch.cases), *(life.error(age) for life in lives if age < life.last_age)]
        found[(found == 0) & (np.max(errors, axis=0) <= _TOLERANCE)] = age
        if found.all():
            break
    return found


def _by_level(cases: int, value: Value) -> Array:
    return np.repeat(np.broadcast_to(value, (*np.shape(value)[:-1], cases)), len(_LEVELS), axis=-1)


def _lasting_conditions(rates: Rates, cases: int) -> list[Conditions]:
    """Return the mean conditions, and the most extreme that the scenario may hold for long."""
    stock, environment, years = rates.setup.stock, rates.setup.environment, rates.setup.span
    ends: dict[str, list[Value]] = {}
    for name, effects in stock.effects().items():
        if series := environment.drivers.get(name):
            normal = next(iter(effects.values())).normal
            low, high = series.extremes(years, 0.0 if normal is None else normal)
            tops = (np.clip(one.optimum, low, high) for one in effects.values() if one.optimum is not None)
            ends[name] = [low, high, *tops]
    environments = [{}, *(dict(zip(ends, values, strict=True)) for values in product(*ends.values()))]
    given: list[Value | None] = [None]
    if environment.reference_growth and isinstance(growth := stock.growth, ReferenceGrowth):
        mean, usual = growth.reference_growth, _USUAL_SWING * growth.assimilation
        given = [mean - usual, mean + usual, *environment.reference_growth.extremes(years, mean)]
    densities: list[dict[str, Value]] = [{}]
    if rates.density_age is not None:
        with suppress(FishsimError):  # A run from given numbers needs no equilibrium.
            unfished = equilibrium(rates.before_start(), np.zeros(cases))
            densities = [{DENSITY: share * unfished.density * unfished.recruits} for share in (0.1, 1)]
    return [
        rates.conditions(Drivers(reference_growth, covariates | density))
        for reference_growth, covariates, density in product(given, environments, densities)
    ]


class _Life:
    """An unfished recruit. Its arrays run over age, and then over cases and their growth levels.

    It stands for all growth groups of its sex and pulse, and meets the least M of any year or environment.
    """

    def __init__(self, rates: Rates, recruit: YearClass, environments: Sequence[Conditions]) -> None:
        self.rates, self.conditions, self.group = replace(rates, year=None), environments[0], recruit.group
        self.kind = kind = rates.kinds[recruit.group]
        mortality = rates.given.stock.kinds()[recruit.group].natural_mortality
        changes = mortality.by_year if isinstance(mortality, ByYear) else [rates.given.start_year]
        years = [replace(rates.in_year(year), year=None) for year in changes]
        alive, floor, rows = np.ones(len(recruit.mass)), np.zeros(1), []
        for fish, _ in islice(rates.growing(recruit, self.conditions), len(kind.ages) + LONGEST_PLUS_GROUP):
            natural = reduce(
                np.minimum, [year.natural_mortality(fish, one) for year in years for one in environments]
            )
            floor = _GONE * alive if fish.age == kind.max_age else floor
            rows.append((alive := alive * (alive > floor), fish.mass, fish.full_mass, natural))
            if fish.age > kind.max_age and not alive.any():
                break
            alive = alive * np.exp(-natural)
        survivors, masses, frames, naturals = zip(*rows, strict=True)
        self.alive, self.mass, self.last_age = np.array(survivors), np.array(masses), fish.age
        self.biomass = self.alive * self.mass
        self.whole = self.biomass.sum(axis=0)
        self.natural = np.array(np.broadcast_arrays(*naturals, alive)[:-1]) if rates.own_mortality else None
        self.shares = [
            (share, (self.biomass * share).sum(axis=0)) for share in self._shares(np.array(frames))
        ]
        """Each ogive's values, and the biomass that it picks out."""

    def _shares(self, frames: Array) -> Iterator[Array]:
        kind = self.kind
        ages = kind.exact_age(kind.pulse.first_age) + np.arange(len(self.mass), dtype=float)[:, None]
        for ogive, scale in product(self.rates.given.ogives(kind.sex).values(), kind.growth.mass_scales):
            mass = scale / kind.scale * (frames if ogive.by_length else self.mass)
            yield np.asarray(ogive._checked_at(kind, ages, mass))
        if kind.fecundity and kind.sex != "male":
            yield ratio(kind.fecundity.weighted(self.mass, frames), self.mass)

    def error(self, age: int) -> Array:
        """Return each case's bound on the relative error in biomass, SSB or catch of merging from `age`."""
        first = age - self.kind.pulse.first_age
        old, biomass = self.alive[first:], self.biomass[first:].sum(axis=0)
        alive, rates = old.sum(axis=0), replace(self.rates, merge_age=age)
        merged = YearClass(age, self.group, alive, ratio(biomass, alive, self.mass[first]))
        grown = rates.at_new_year(merged.along(rates.grow(merged, self.conditions), alive), self.conditions)
        truly = (old[:-1] * self.mass[first + 1 :]).sum(axis=0) + old[-1] * self.mass[-1]
        # A year's miss in growth stays in the merged class for as long as its fish do.
        missed = np.abs(alive * grown.mass - truly) * ratio(alive - old[0], old[0])

        def extremes(values: Array) -> tuple[Array, Array]:
            # Fish that shrink for part of the year return to the sizes of the year before.
            since = first - (not self.kind.growth.monotone)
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
