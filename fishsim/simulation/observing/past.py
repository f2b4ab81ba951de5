"""The years before the start, for the manager's first samples."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishsim.arrays import Array, Value, ratio
from fishsim.simulation.observing.truth import Lived, Surveyed
from fishsim.simulation.population.initial import Numbers
from fishsim.simulation.setup import Setup


def past_years(
    setup: Setup, ages: range, lived: Lived, surveyed: Surveyed
) -> Iterator[tuple[Lived, Surveyed]]:
    """Yield them in order, given a year of the first state under the F before the start.

    An equilibrium has always been like that year. Otherwise each cohort is followed from its recruitment
    under the `history`'s F, and scaled so that it ends with the numbers that the replicate starts from.
    """
    years = range(setup.start_year - setup.observation.years_before, setup.start_year)
    if not isinstance(setup.stock.initial, Numbers) or setup.stock.pulsed:
        yield from [(lived, surveyed)] * len(years)
        return
    plus_group = setup.stock.plus_group or ages[-1] < setup.stock.max_age
    fishing = [f * lived.selectivity for f in _history(setup, "f", years, setup.stock.initial.f)]
    deaths = [f + np.maximum(lived.natural_mortality, 1e-6) for f in fishing]
    numbers = _cohorts(
        _history(setup, "recruits", range(years.start, years.stop + 1), 1.0), deaths, plus_group
    )
    scales = ratio(lived.numbers, numbers[-1])
    usual_f = setup.stock.initial.f * lived.selectivity
    time = setup.observation.survey.time if setup.observation.survey else 0.0
    masses = np.array([_history(setup, age, years, np.nan) for age in ages], dtype=float).T[..., None]
    for row, (f, z, mass) in enumerate(zip(fishing, deaths, masses, strict=True)):
        alive = numbers[row] * scales[np.minimum(np.arange(len(ages)) + len(years) - row, len(ages) - 1)]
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


def _cohorts(recruits: list[Value], deaths: list[Array], plus_group: bool) -> list[Array]:
    """Return the numbers at age in each year, from an equilibrium in the first."""
    numbers = [np.maximum(recruits[0], 1e-9) * np.exp(deaths[0] - np.cumsum(deaths[0], axis=0))]
    if plus_group:
        numbers[0][-1] /= -np.expm1(-deaths[0][-1])
    for young, z in zip(recruits[1:], deaths, strict=True):
        survivors = numbers[-1] * np.exp(-z)
        numbers.append(np.roll(survivors, 1, axis=0))
        numbers[-1][0] = np.maximum(young, 1e-9)
        numbers[-1][-1] += plus_group * survivors[-1]
    return numbers
