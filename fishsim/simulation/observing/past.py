"""The years before the start, for the manager's first samples."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.roots import falling_root
from fishsim.simulation.observing.truth import Lived, Surveyed
from fishsim.simulation.population.initial import Numbers
from fishsim.simulation.setup import Setup

_MOST_SCALED = 100.0


def past_years(
    setup: Setup, ages: range, lived: Lived, surveyed: Surveyed
) -> Iterator[tuple[Lived, Surveyed]]:
    """Yield them in order, given a year of the first state under the F before the start.

    An equilibrium has always been like that year. Otherwise each cohort is followed from the `history`'s
    recruits under its F, and scaled so that it ends with the numbers that the replicate starts from.
    Selectivity, M, maturity and the catch's lengths are those of the start.
    """
    years = range(setup.start_year - setup.observation.years_before, setup.start_year)
    if not isinstance(setup.stock.initial, Numbers) or setup.stock.pulsed:
        yield from [(lived, surveyed)] * len(years)
        return
    plus_group = setup.stock.plus_group or ages[-1] < setup.stock.max_age
    fishing = [f * lived.selectivity for f in _history(setup, "f", years, setup.stock.initial.f)]
    deaths = [f + np.maximum(lived.natural_mortality, 1e-6) for f in fishing]
    recruits = _history(setup, "recruits", range(years.start, years.stop + 1), lived.numbers.max(axis=0))
    numbers = _numbers(recruits, deaths, lived.numbers, plus_group)
    usual_f = setup.stock.initial.f * lived.selectivity
    time = setup.observation.survey.time if setup.observation.survey else 0.0
    masses = np.array([_history(setup, age, years, np.nan) for age in ages], dtype=float).T[..., None]
    for alive, f, z, mass in zip(numbers, fishing, deaths, masses, strict=True):
        heavier = np.where(mass > 0, ratio(mass, surveyed.stock_mass, 1.0), 1.0)
        more = ratio(alive, lived.numbers) * np.exp(time * (usual_f - f))
        yield (
            replace(
                lived,
                numbers=alive,
                caught=alive * f / z * -np.expm1(-z),
                catch_mass=heavier * lived.catch_mass,
            ),
            Surveyed(
                more * surveyed.numbers, more * heavier * surveyed.biomass, heavier * surveyed.stock_mass
            ),
        )


def _history(setup: Setup, name: str | int, years: range, usual: Value) -> list[Value]:
    """Return a series of the history in these years, with its gaps filled, or else the `usual` value."""
    if not (found := setup.history and setup.history.series(name)):
        return [usual] * len(years)
    known = ~np.isnan(found[1])
    return list(np.interp(years, found[0][known], found[1][known]))


def _numbers(recruits: list[Value], deaths: list[Array], final: Array, plus_group: bool) -> Iterator[Array]:
    """Yield each year's numbers at age, from an equilibrium in the first, so that the `final` ones follow."""
    ages, years = len(final), len(deaths)
    cohorts = np.zeros((years + 1, ages + years, final.shape[1]))  # By year, and from the youngest cohort on.
    cohorts[0, years:] = np.maximum(recruits[0], 1e-9) * np.exp(deaths[0] - np.cumsum(deaths[0], axis=0))
    if plus_group:
        cohorts[0, -1] /= -np.expm1(-deaths[0][-1])
    for year, (young, z) in enumerate(zip(recruits[1:], deaths, strict=True)):
        born = years - year
        cohorts[year + 1, born:] = cohorts[year, born:] * np.exp(
            -z[np.minimum(np.arange(ages + year), ages - 1)]
        )
        cohorts[year + 1, born - 1] = np.maximum(young, 1e-9)
    scales, apart = np.ones(cohorts.shape[1:]), ages - plus_group
    scales[:apart] = ratio(final[:apart], cohorts[-1, :apart])
    if plus_group:  # A cohort that has all but died out says little, and keeps about its recruits.
        old = cohorts[-1, apart:]
        weights = ratio(old, old.max(axis=0))
        scale = falling_root(
            lambda scale: ratio(final[-1], total(old * scale**weights)) - 1, np.ones(len(final[-1]))
        )
        scales[apart:] = np.clip(scale, 1 / _MOST_SCALED, _MOST_SCALED) ** weights
    for year, alive in enumerate(cohorts[:-1] * scales):
        by_age = alive[years - year :]
        yield np.vstack([by_age[: ages - 1], total(by_age[ages - 1 : None if plus_group else ages])])
