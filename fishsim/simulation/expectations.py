"""What a year would bring to given fish under an assumed growth level and F."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.arrays import Array, Value
from fishsim.simulation.cohort_year import CohortYear, catch_at
from fishsim.simulation.equilibrium import YearClass
from fishsim.simulation.setup import Setup


def expected_catch(setup: Setup, classes: Sequence[YearClass], level: Value, f: Array) -> Array:
    return catch_at(f, _laid_out(setup, classes, level, len(f)))


def expected_ssb(setup: Setup, classes: Sequence[YearClass], level: Value, f: Array) -> Array:
    stock, ssb = setup.stock, np.zeros(len(f))
    if stock.spawning:
        for year, numbers in _laid_out(setup, classes, level, len(f)):
            ssb += numbers * year.spawning_mass(f)
    else:
        for fish in classes:
            ssb += fish.numbers * stock.mature_mass(fish.age, fish.mass)
    return ssb


def _laid_out(
    setup: Setup, classes: Sequence[YearClass], level: Value, replicates: int
) -> Iterator[tuple[CohortYear, Array]]:
    """Yield each class's year and numbers. One object serves them all, so use each before the next."""
    year, gears = CohortYear(setup, replicates), list(setup.fishery.gears().values())
    for fish in classes:
        year.grow(fish.age, fish.mass, level, fish.scale)
        year.meet(gears)
        yield year, fish.numbers
