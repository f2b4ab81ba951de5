"""The state on 1 January of the first year, in each replicate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.parameters.quantities import at_age
from fishsim.roots import falling_root
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import YearClass, pooled
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.equilibrium import equilibrium, life_from, steepness_anchor
from fishsim.simulation.stock import Numbers

_YEARS_TILTED = 40
"""Past the merge age."""


@dataclass
class Start:
    classes: list[YearClass]
    """Oldest first."""
    f: Array
    catch: Array
    past_ssb: list[Array]
    """SSB before the first year, the latest last. It may be empty."""
    level: Array
    """The growth level of a mean year at this density."""
    unfished: Array
    """The anchor of steepness."""
    unbalanced: np.ndarray
    """Where it was to be an equilibrium, and there is none."""


def first_state(batch: Batch, rates: Rates) -> Start:
    """Work the start out once for each case, whose `rates` these are, then give it to each replicate."""
    stock, before = rates.setup.stock, rates.before_start()
    initial = stock.initial
    f, anchor = spread(initial.f, batch.cases), steepness_anchor(rates, batch.cases)
    if isinstance(initial, Numbers):
        classes = _from_numbers(before, initial, f)
        density = sum(
            fish.numbers * fish.mass for fish in classes if fish.age >= (stock.growth.density_age or 0)
        )
        level = stock.growth.level(Drivers(covariates={DENSITY: density}))
        catch = before.expected_catch(classes, level, f) if initial.catch is None else initial.catch
        past_ssb: Sequence[Value] = initial.past_ssb
        unbalanced = np.zeros(1)
        if (
            initial.draws and not batch.central
        ):  # One fish of each age, for each replicate's draw to multiply.
            classes = _from_numbers(
                before, initial.model_copy(update={"numbers": [1.0] * len(stock.ages)}), f
            )
    else:
        state = equilibrium(before, f, anchor)
        classes = [fish.having(fish.numbers * state.recruits, fish.mass) for fish in state.classes]
        level, catch, past_ssb = state.level, state.catch * state.recruits, [state.ssb * state.recruits]
        unbalanced = state.unbalanced

    if not getattr(initial, "mass", None):  # Masses that are given by year are those of the first.
        classes = [rates.on_birthday(fish, level) for fish in classes]

    def by_replicate(values: Value) -> Array:
        return np.repeat(spread(values, batch.cases), len(batch.replicates))

    classes = [fish.having(by_replicate(fish.numbers), by_replicate(fish.mass)) for fish in classes]
    if isinstance(initial, Numbers) and not batch.central:
        for by_age in _factors(batch, initial):
            for fish in classes:
                fish.numbers *= by_age[min(fish.age, stock.max_age) - stock.recruit_age]
    return Start(
        classes=sorted(classes, key=lambda fish: -fish.age),
        f=by_replicate(f),
        catch=by_replicate(catch),
        past_ssb=[by_replicate(ssb) for ssb in past_ssb],
        level=by_replicate(level),
        unfished=by_replicate(anchor),
        unbalanced=by_replicate(unbalanced),
    )


def _factors(batch: Batch, initial: Numbers) -> Iterator[Sequence[Array]]:
    """Yield what makes the replicates' numbers differ, by age and replicate."""
    if draws := initial.draws:
        yield list(np.tile(np.array(draws)[np.mod(batch.replicates, len(draws))].T, batch.cases))
    if any(initial.sd):
        shared, *own = batch.stream("initial numbers").normal(len(initial.numbers) + 1)
        errors = (
            np.sqrt(initial.correlation) * shared + np.sqrt(1 - initial.correlation) * one for one in own
        )
        yield [np.exp(at_age(initial.sd, index) * error) for index, error in enumerate(errors)]


def _from_numbers(rates: Rates, initial: Numbers, f: Array) -> list[YearClass]:
    stock, scales = rates.setup.stock, rates.setup.stock.growth.mass_scales
    curve = [stock.growth.mass_at(float(age)) for age in stock.ages]
    classes = []
    for age, numbers, usual, mass in zip(
        stock.ages, initial.numbers, curve, initial.mass or curve, strict=True
    ):
        for group, scale in enumerate(scales):
            fish = YearClass(
                age, group, scale, spread(numbers / len(scales), len(f)), spread(mass * scale, len(f))
            )
            if age == stock.max_age and stock.plus_group:
                newcomers = fish.having(np.ones(len(f)), spread(usual * scale, len(f)))
                classes += _spread_over_ages(rates, fish, newcomers, f, weighed=initial.mass is not None)
            else:
                classes.append(fish)
    return classes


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
    ages = [
        year.fish for year in life_from(followed, newcomers, rates.setup.stock.growth.level(Drivers()), f)
    ]

    def tilted(tilt: Array) -> list[YearClass]:
        tilt = np.minimum(tilt, np.exp(np.minimum(f, 1.5) + 0.05))
        return [fish.having(fish.numbers * tilt**older, fish.mass) for older, fish in enumerate(ages)]

    if weighed:
        growing = ages[-1].mass != ages[0].mass
        ages = tilted(
            falling_root(lambda tilt: growing * (group.mass - pooled(tilted(tilt))[1]), np.ones(len(f)))
        )
    count, mean = pooled(ages)
    heavier = ratio(group.mass, mean, 1.0) if weighed else 1.0
    merged = [*ages[:apart], ages[apart].having(*pooled(ages[apart:]))]
    return [fish.having(group.numbers * (fish.numbers / count), fish.mass * heavier) for fish in merged]
