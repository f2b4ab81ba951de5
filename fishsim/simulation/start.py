"""The state on 1 January of the first year, in each replicate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, Value, spread
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.fishery.gear import Fishery
from fishsim.parameters.quantities import at_age
from fishsim.simulation.batch import Batch
from fishsim.simulation.equilibrium import YearClass, equilibrium, steepness_anchor
from fishsim.simulation.expectations import expected_catch
from fishsim.simulation.setup import Setup
from fishsim.simulation.stock import Equilibrium, Numbers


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


def start(batch: Batch) -> Start:
    """Work the start out once for each case, then give it to each replicate."""
    setup, initial = batch.setup, batch.setup.stock.initial
    f, anchor = spread(initial.f, batch.cases), steepness_anchor(setup, batch.cases)
    if isinstance(initial, Numbers):
        first = _from_numbers(setup, initial, f, anchor)
    else:
        assert isinstance(initial, Equilibrium)
        first = _from_equilibrium(setup, initial, f, anchor)

    def by_replicate(values: Array) -> Array:
        return np.repeat(values, len(batch.replicates))

    classes = [
        YearClass(fish.age, fish.scale, by_replicate(fish.numbers), by_replicate(fish.mass))
        for fish in first.classes
    ]
    if isinstance(initial, Numbers) and any(initial.sd):
        shared, *own = batch.stream("initial numbers").normal(len(setup.stock.ages) + 1)
        for fish in classes:
            index = fish.age - setup.stock.recruit_age
            error = np.sqrt(initial.correlation) * shared + np.sqrt(1 - initial.correlation) * own[index]
            fish.numbers *= np.exp(at_age(initial.sd, index) * error)
    return Start(
        classes=sorted(classes, key=lambda fish: -fish.age),
        f=by_replicate(f),
        catch=by_replicate(first.catch),
        past_ssb=[by_replicate(ssb) for ssb in first.past_ssb],
        level=by_replicate(first.level),
        unfished=by_replicate(first.unfished),
    )


def _from_equilibrium(setup: Setup, initial: Equilibrium, f: Array, anchor: Value) -> Start:
    if initial.selectivity:
        factor = setup.fishery.catch_mass_factor
        fishery = Fishery.model_construct(selectivity=initial.selectivity, catch_mass_factor=factor)
        setup = setup.model_copy(update={"fishery": fishery})
    state = equilibrium(setup, f, anchor)
    for fish in state.classes:
        fish.numbers = fish.numbers * state.recruits
    catch, ssb = state.catch * state.recruits, state.ssb * state.recruits
    return Start(state.classes, f, catch, [ssb], spread(state.level, len(f)), spread(anchor, len(f)))


def _from_numbers(setup: Setup, initial: Numbers, f: Array, anchor: Value) -> Start:
    stock, growth, replicates = setup.stock, setup.stock.growth, len(f)
    scales = growth.mass_scales
    masses: Sequence[Value] = initial.mass or [growth.mass_at(float(age)) for age in stock.ages]
    classes = [
        YearClass(age, scale, spread(numbers / len(scales), replicates), spread(mass * scale, replicates))
        for age, numbers, mass in zip(stock.ages, initial.numbers, masses, strict=True)
        for scale in scales
    ]
    density = sum(fish.numbers * fish.mass for fish in classes if fish.age >= (growth.density_age or 0))
    level = growth.level(Drivers(covariates={DENSITY: density}))
    catch = (
        spread(initial.catch, replicates)
        if initial.catch is not None
        else expected_catch(setup, classes, level, f)
    )
    past_ssb = [spread(ssb, replicates) for ssb in initial.past_ssb]
    return Start(classes, f, catch, past_ssb, spread(level, replicates), spread(anchor, replicates))
