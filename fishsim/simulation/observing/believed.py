"""The rates that a manager forecasts with, once it has an assessment."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fishsim.arrays import Array, ratio, total
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.empirical import Empirical
from fishsim.biology.ogives import AtAge
from fishsim.biology.spawning import Spawning
from fishsim.fishery.gear import Fishery, FleetGear
from fishsim.management.samples import Samples, sum_of_ages
from fishsim.parameters.by_year import ByYear
from fishsim.simulation.observing.assessor import Assessor
from fishsim.simulation.observing.sampler import Sampler
from fishsim.simulation.observing.short_term import YEARS_AVERAGED
from fishsim.simulation.population.stock import Stock
from fishsim.simulation.rates import Rates
from fishsim.simulation.setup import Setup

_FULLY_SELECTED = 0.8
"""The share of the highest selectivity from which an age counts in F."""


def believed(assessor: Assessor, sampler: Sampler, year: int, growth: Growth | None = None) -> Rates:
    """Return the means of the data's latest years, moved by the changes that the scenario schedules.

    A `growth` law takes the place of the masses.
    """
    data, schedule, real = assessor.data, sampler.schedule, sampler.schedule.rates(year)
    keys, years = real.setup.observation.assessment, range(data.years[-1], year + 2)
    selectivity = _selectivity(assessor, sampler)

    def by_year(value: Callable[[int], Any]) -> Any:
        return (
            ByYear.model_construct(by_year={one: value(one) for one in years})
            if schedule.changes
            else value(year)
        )

    def moved(name: str, one: int, known: bool = True) -> list[Array]:
        mean = _recent(getattr(data, name)[:-1])
        if known and schedule.changes:
            then = [getattr(schedule.lived(past), name) for past in data.years[:-1][-YEARS_AVERAGED:]]
            mean = np.maximum(mean + getattr(schedule.lived(one), name) - total(then) / len(then), 0.0)
        return list(mean)

    assert keys
    stock = Stock.model_construct(
        recruit_age=data.ages[0],
        max_age=data.ages[-1],
        plus_group=data.plus_group,
        natural_mortality=by_year(lambda one: moved("natural_mortality", one, not keys.natural_mortality)),
        maturity=by_year(lambda one: _by_age(moved("maturity", one, keys.maturity != "fixed"))),
        spawning=Spawning.model_construct(f_before=data.f_before.tolist(), m_before=data.m_before.tolist()),
        growth=growth.model_copy(update={"groups": None, "effects": {}}) if growth else _masses(data),
    )
    seasons = {
        str(index): FleetGear.model_construct(share=gear.share, open_months=gear.open_months)
        for index, gear in enumerate(real.gears if schedule.has_seasons else ())
    }
    kept = by_year(lambda one: _by_age(np.minimum(moved("landed", one), 1.0)))
    fishery = Fishery.model_construct(
        selectivity=by_year(lambda one: _by_age(selectivity * schedule.gear_change(one))),
        retention=kept if real.given.fishery.discards else None,
        fleets=seasons,
        max_f=real.setup.fishery.max_f,
        catch_mass_factor=real.setup.fishery.catch_mass_factor if growth else [1.0],
    )
    steps = real.setup.steps_per_year if growth else 1
    setup = Setup.model_construct(start_year=year, stock=stock, fishery=fishery, steps_per_year=steps)
    return Rates.of(setup, data.ages[-1])


def _selectivity(assessor: Assessor, sampler: Sampler) -> Array:
    """Return the estimated one, for the gear before the start. The true one only gives F its meaning."""
    data, f = assessor.data, assessor.estimate.f
    (true, numbers), change = sampler.gear[len(data.years) - 2], sampler.schedule.gear_change(data.years[-2])
    if f is None:
        return true / change
    found = _recent(f if data.gear_change is None else f / data.gear_change[-len(f) :])
    counted = numbers * (true >= _FULLY_SELECTED * true.max(axis=0))
    scale = ratio(sum_of_ages(counted * true), sum_of_ages(counted * found * change), np.nan)
    return np.where(np.isnan(scale), true / change, found * scale)


def _masses(data: Samples) -> Empirical:
    stock, catch = (list(_recent(masses)) for masses in (data.stock_mass, data.catch_mass[:-1]))
    return Empirical.model_construct(mass=[stock], catch_mass=[catch], first_age=data.ages[0])


def _recent(values: Array) -> Array:
    return total(values[-YEARS_AVERAGED:]) / len(values[-YEARS_AVERAGED:])


def _by_age(values: Any) -> AtAge:
    return AtAge.model_construct(values=list(values))
