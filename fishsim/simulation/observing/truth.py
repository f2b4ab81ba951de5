"""A year of the stock by age, as samples without error would show it."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, fields, replace
from statistics import fmean
from typing import TypeVar

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.biology.mortality import CATCH, CAUGHT
from fishsim.biology.ogives import AtAge
from fishsim.management.observation import SurveySampling
from fishsim.parameters.quantities import at_age
from fishsim.simulation.cohort_year import LANDED, CohortYear
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates


@dataclass(frozen=True)
class Surveyed:
    """Each array is by age and replicate."""

    numbers: Array
    """Those that the survey can catch."""
    biomass: Array
    stock_mass: Array
    """Of all fish on 1 January. This, like any mean, is NaN for an age that has no fish."""


@dataclass(frozen=True)
class Lived:
    numbers: Array
    natural_mortality: Array
    selectivity: Array
    maturity: Array
    caught: Array
    catch_mass: Array
    landed: Array


_Year = TypeVar("_Year", Lived, Surveyed)


def as_assumed(rates: Rates) -> Rates:
    """Return them with the assessment's own list of maturities, if it has one."""
    stock, values = rates.setup.stock, getattr(rates.setup.observation.assessment, "maturity", None)
    if not isinstance(values, list):
        return rates
    female = stock.sexes and stock.sexes.female.model_copy(update={"maturity": None})
    sexes = stock.sexes and stock.sexes.model_copy(update={"female": female})
    stock = stock.model_copy(update={"maturity": AtAge.model_construct(values=values), "sexes": sexes})
    return replace(rates, setup=rates.setup.model_copy(update={"stock": stock}))


def before_spawning(rates: Rates, ages: range) -> tuple[Array, Array]:
    """Return the shares of F and of M that come before it, by age, under the seasons of the first year."""
    spawning, time = rates.pulses[0].spawning, rates.pulses[0].spawning_time
    gears = rates.given.in_year(rates.given.start_year).fishery.gears().values()
    fished = fmean(np.clip(12 * time - np.arange(12), 0, 1) @ gear.season(12) / 12 for gear in gears)
    shares = getattr(spawning, "f_before", None) or [fished], getattr(spawning, "m_before", None) or [time]
    f, m = (np.array([at_age(own, row) for row in range(len(ages))]) for own in shares)
    return f, m


def _by_age(ages: range, rows: Iterable[tuple[int, Sequence[Value]]], width: int, replicates: int) -> Array:
    sums = np.zeros((width, len(ages), replicates))
    for age, values in rows:
        for row, value in zip(sums, values, strict=True):
            row[min(max(age - ages.start, 0), len(ages) - 1)] += value
    return sums


def at_new_year(rates: Rates, classes: Sequence[YearClass], survey: SurveySampling, ages: range) -> Surveyed:
    """Return what a survey on 1 January meets."""
    each = ((fish, fish.numbers, fish) for fish in rates.present(classes))
    return _surveyed(rates, each, survey, ages, len(classes[0].numbers))


def within_year(
    rates: Rates, years: Sequence[CohortYear], f: Array, survey: SurveySampling, ages: range
) -> Surveyed:
    """Return what a later survey meets."""

    def then(year: CohortYear) -> tuple[YearClass, Value, YearClass]:
        time, fish = survey.time, year.fish
        alive = np.exp(-f * year.exposure.until(time, year.steps) - year.natural_until(time))
        step, part = divmod(time * year.steps, 1)
        grown = fish.along(year.path, fish.numbers, last=int(step))
        grown.mass += part * year.path.gain[int(step)]
        return fish, fish.numbers * alive * year.kind.window(fish.age).holds(time), grown

    return _surveyed(rates, map(then, years), survey, ages, len(f))


def _surveyed(
    rates: Rates,
    each: Iterable[tuple[YearClass, Value, YearClass]],
    survey: SurveySampling,
    ages: range,
    replicates: int,
) -> Surveyed:
    """`each` gives the fish on 1 January, and their numbers and sizes on the day."""

    def row(first: YearClass, numbers: Value, now: YearClass) -> tuple[int, list[Value]]:
        kind = rates.kinds[first.group]
        if survey.selectivity:
            age = kind.exact_age(first.age, survey.time)
            numbers = numbers * survey.selectivity.for_fish(
                kind, max(age, kind.recruit_age), now.mass, now.full_mass, first.mass
            )
        return first.age, [numbers, numbers * now.mass, first.numbers, first.numbers * first.mass]

    seen, seen_biomass, numbers, biomass = _by_age(ages, (row(*one) for one in each), 4, replicates)
    return Surveyed(seen, seen_biomass, ratio(biomass, numbers, np.nan))


def foreseen_maturity(
    rates: Rates, classes: Sequence[YearClass], conditions: Conditions, natural: Array, ages: range
) -> Array:
    """Return the maturity of `lived` as it can be known on 1 January, under these conditions and this M."""
    each = zip(classes, rates.spawning_masses(classes, conditions, np.zeros(natural.shape[1])), strict=True)
    rows = ((fish.age, [fish.numbers * rates.ssb(masses), fish.numbers * fish.mass]) for fish, masses in each)
    ssb, biomass = _by_age(ages, rows, 2, natural.shape[1])
    return ratio(ssb, biomass * np.exp(-natural * before_spawning(rates, ages)[1][:, None]))


def lived(rates: Rates, years: Sequence[CohortYear], f: Array, ages: range) -> Lived:
    """Return the year that these cohorts have just been through, with the maturity of these `rates`.

    Maturity is what gives the true SSB when that is counted as assessments do, at the masses of 1 January.
    """

    def row(year: CohortYear) -> tuple[int, list[Value]]:
        year = copy(year)
        year.kind = rates.kinds[year.fish.group]
        fish, exposure = year.fish, year.exposure.until(1.0, year.steps)
        landed = total(year.by_fleet[:, LANDED]) if year.is_split else year.tally[CATCH]
        per_fish = 1.0, fish.mass, year.natural_until(1.0), exposure, rates.ssb(year.spawning_masses(f))
        return fish.age, [
            *(fish.numbers * value for value in per_fish),
            year.tally[CAUGHT],
            year.tally[CATCH],
            landed,
        ]

    numbers, biomass, natural, exposure, ssb, caught, catch, landings = _by_age(
        ages, map(row, years), 8, len(f)
    )
    natural, selectivity = ratio(natural, numbers, np.nan), ratio(exposure, numbers, np.nan)
    f_before, m_before = before_spawning(rates, ages)
    alive = np.exp(-f * selectivity * f_before[:, None] - natural * m_before[:, None])
    maturity = ratio(ssb, biomass * alive, np.nan)
    return Lived(
        numbers,
        natural,
        selectivity,
        maturity,
        caught,
        ratio(catch, caught, np.nan),
        ratio(landings, catch, np.nan),
    )


def filled(found: _Year, before: _Year | None) -> _Year:
    """Give an age without fish the means of the year before or, in the first year, of the nearest age."""
    changes = {}
    for name in (field.name for field in fields(found)):
        values = getattr(found, name).copy()
        if before is not None:
            values = np.where(np.isnan(values), getattr(before, name), values)
        for rows in (values, values[::-1]) if before is None else ():
            for age in range(1, len(rows)):
                rows[age] = np.where(np.isnan(rows[age]), rows[age - 1], rows[age])
        changes[name] = np.nan_to_num(values, nan=1.0)
    return replace(found, **changes)
