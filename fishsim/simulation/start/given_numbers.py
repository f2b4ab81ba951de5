"""Turning numbers at age into year classes of every kind."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from fishsim.arrays import Array, Value, ratio
from fishsim.parameters.quantities import at_age
from fishsim.roots import falling_root
from fishsim.simulation.population.year_class import YearClass, merged, pooled
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.equilibrium import life_from

_YEARS_TILTED = 40
"""Past the merge age."""


def from_numbers(
    rates: Rates, numbers: Sequence[float], masses: Sequence[float] | None, f: Array
) -> list[YearClass]:
    """Sexes and pulses share each age as in the equilibrium at `f`, and growth groups share it evenly."""
    stock, kinds, survivors, classes = rates.setup.stock, rates.kinds, _survivors(rates, f), []
    leanness = _leanness(rates, f)
    for index, age in enumerate(stock.ages):
        here = [group for group, kind in enumerate(kinds) if kind.window(age).holds(0.0)]
        shares = _shares(
            rates,
            {group: survivors[kinds[group].sex, kinds[group].pulse_index, age] for group in here},
            index,
        )
        usual = {g: kinds[g].scale * kinds[g].growth.mass_at(age + kinds[g].pulse.offset / 12) for g in here}
        given = _masses(rates, shares, usual, masses[index] if masses else None, index)
        for group in here:
            fish = rates.year_class(
                age, group, numbers[index] * shares[group], given.get(group, usual[group]), len(f)
            )
            newcomers = rates.year_class(age, group, 1.0, usual[group], len(f))
            if (group, age) in leanness:
                fish.frame, newcomers.frame = (one.mass * leanness[group, age] for one in (fish, newcomers))
            if age == stock.max_age and stock.plus_group:
                classes += _spread_over_ages(rates, fish, newcomers, f, weighed=group in given)
            else:
                classes.append(fish)
    return classes


def _leanness(rates: Rates, f: Array) -> dict[tuple[int, int], Array]:
    """Return frame over mass on 1 January by kind and age, for fish that lose mass in part of each year."""
    found = {}
    for pulse in range(len(rates.pulses)):
        for recruit in rates.recruits(pulse, 1.0, len(f)):
            if recruit.frame is not None and not rates.kinds[recruit.group].growth.monotone:
                for fish, _ in islice(
                    rates.growing(recruit, rates.conditions()), len(rates.setup.stock.ages) + 1
                ):
                    found[fish.group, fish.age] = ratio(fish.full_mass, fish.mass, 1.0)
    return found


def _survivors(rates: Rates, f: Array) -> Mapping[tuple[str | None, int, int], Value]:
    """Return the numbers per recruit by sex, pulse and age. With nothing to share out, they are 1."""
    if len(rates.pulses) == 1 and not rates.setup.stock.sexes:
        return defaultdict(lambda: 1.0)
    found: dict[tuple[str | None, int, int], Value] = defaultdict(lambda: 1e-300)
    for index, pulse in enumerate(rates.pulses):
        for recruit in rates.recruits(index, pulse.share, len(f)):
            for year in life_from(rates, recruit, rates.conditions(), f):
                key = year.kind.sex, index, min(year.fish.age, year.kind.max_age)
                found[key] = found[key] + year.fish.numbers
    return found


def _shares(rates: Rates, survivors: Mapping[int, Value], index: int) -> dict[int, Value]:
    """Return each kind's share of an age."""
    kinds, sexes = rates.kinds, rates.setup.stock.sexes
    weights = {group: count / len(kinds[group].growth.mass_scales) for group, count in survivors.items()}
    wanted = dict.fromkeys((None, "female", "male"), 1.0)
    stated = sexes and (sexes.female.initial_share or sexes.male.initial_share)
    if sexes and stated:
        female = at_age(stated, index) if sexes.female.initial_share else 1 - at_age(stated, index)
        wanted |= {"female": female, "male": 1 - female}
    return {
        group: wanted[kinds[group].sex]
        * weight
        / sum(other for at, other in weights.items() if not stated or kinds[at].sex == kinds[group].sex)
        for group, weight in weights.items()
    }


def _masses(
    rates: Rates, shares: Mapping[int, Value], usual: Mapping[int, Value], mean: float | None, index: int
) -> dict[int, Value]:
    """Return the masses of the kinds that have one given. They keep their `usual` ratios about that mean."""
    sexes = rates.setup.stock.sexes
    given: dict[int, Value] = {}
    means: list[tuple[list[int], float | None]] = [(list(usual), mean)]
    for name, sex in sexes.each() if sexes else ():
        own = [group for group in usual if rates.kinds[group].sex == name]
        means.append((own, sex.initial_mass[index] if sex.initial_mass else None))
    for groups, mass in means:
        if mass is not None and groups:
            weights = [shares[group] + 1e-300 for group in groups]
            found = sum(weight * usual[group] for weight, group in zip(weights, groups, strict=True)) / sum(
                weights
            )
            given |= {group: mass * ratio(usual[group], found, rates.kinds[group].scale) for group in groups}
    return given


def _spread_over_ages(
    rates: Rates, group: YearClass, newcomers: YearClass, f: Array, weighed: bool
) -> list[YearClass]:
    """Share a plus group among its ages as the equilibrium at `f` does.

    If it was `weighed`, its mass says how old its fish are: their yearly survival is tilted until they have
    it, but at most to a little above that without fishing. Whatever age cannot explain scales their masses.
    """
    apart = rates.merge_age - group.age
    if weighed and not apart:
        return [group]
    followed = replace(rates, merge_age=rates.merge_age + _YEARS_TILTED * weighed)
    ages = [year.fish for year in life_from(followed, newcomers, rates.conditions(), f)]

    def tilted(tilt: Array) -> list[YearClass]:
        tilt = np.minimum(tilt, np.exp(np.minimum(f, 1.5) + 0.05))
        return [fish.having(fish.numbers * tilt**older) for older, fish in enumerate(ages)]

    if weighed:
        growing = ages[-1].mass != ages[0].mass
        ages = tilted(
            falling_root(lambda tilt: growing * (group.mass - pooled(tilted(tilt))[1]), np.ones(len(f)))
        )
    count, mean = pooled(ages)
    heavier = ratio(group.mass, mean, 1.0) if weighed else np.ones(1)
    sized = (
        fish.map(lambda size: size * heavier).having(fish.numbers)
        for fish in (*ages[:apart], merged(ages[apart:]))
    )
    return [fish.having(group.numbers * (fish.numbers / count)) for fish in sized]
