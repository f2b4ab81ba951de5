"""The length and condition of fish as they stand."""

from collections.abc import Sequence

import numpy as np

from fishsim.arrays import Array, as_row, ratio, total
from fishsim.jit import kernel
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass


def length_of(fish: YearClass, kinds: Sequence[Kind]) -> Array:
    return np.asarray(kinds[fish.group].growth.relation.length_of(fish.full_mass))


def mean_length(classes: Sequence[YearClass], kinds: Sequence[Kind], replicates: int) -> Array:
    """Return the mean by numbers, or NaN where there are no fish."""
    summed = total((fish.numbers * length_of(fish, kinds) for fish in classes), replicates)
    return ratio(summed, total((fish.numbers for fish in classes), replicates), np.nan)


def mean_condition(classes: Sequence[YearClass], replicates: int) -> Array:
    """Return the mean of mass over full mass, weighted by biomass. Like mean mass, it is 0 without fish."""
    sums = np.zeros((2, replicates))
    for fish in classes:
        _add_condition(sums, fish.numbers, fish.mass, fish.mass if fish.frame is None else as_row(fish.frame))
    return ratio(sums[0], sums[1])


@kernel
def _add_condition(sums: Array, numbers: Array, mass: Array, frame: Array) -> None:
    weighted, biomass = sums[0], sums[1]
    for i in range(len(biomass)):
        own = numbers[i] * mass[i]
        weighted[i] += own * (mass[i] / frame[i] if mass[i] < frame[i] else 1.0)
        biomass[i] += own
