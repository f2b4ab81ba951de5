"""One year of a recruit's life, at every F and for every gear at once.

Given lengths in place of masses it sums the fish's lengths, and given ones it counts them.
"""

import numpy as np

from fishsim.arrays import Array, as_row, as_rows
from fishsim.biology.mortality import catch_rates, decay
from fishsim.jit import bare, inline
from fishsim.vectors import Pack, fma, get, packed, packs, put

ALIVE, LANDED, KILLED, BIOMASS, SSB = range(5)
"""The rows of a life's account. The two of the catch are per unit of F, so they exist at F = 0 too."""
SHARE, LAG, KEPT, MASS_FACTOR = range(4)
"""The rows of a gear: its exposure and lag, the share of the mass killed that is landed, and its factor."""
MEAN, CATCH_MEAN, GAIN, NATURAL = range(4)
"""The rows of a year's course: a step's mean mass in the stock and in the catch, its growth, and its M."""


@inline
def _year(f: Pack, gear: Array, course: Array) -> tuple[Pack, Pack, Pack, Pack]:
    """Return the survivors, landings, catch and biomass of one fish that is alive as the year begins."""
    dt, alive = 1 / len(course), packed(1.0)
    landed = killed = biomass = survival = early = taken = timing = present = packed(0.0)
    for step in range(len(course)):
        share, lag, natural = gear[step, SHARE], gear[step, LAG], course[step, NATURAL]
        same_gear = share == gear[step - 1, SHARE] and lag == gear[step - 1, LAG]
        if step == 0 or not same_gear or natural != course[step - 1, NATURAL]:
            fishing = f * (share * dt)
            survival, mean, early = decay(natural * dt + fishing)
            taken, timing = catch_rates(natural * dt, share * dt, lag, mean, early)
            present = mean * fma(fishing, lag, 1.0)
        gain, factor = course[step, GAIN], gear[step, MASS_FACTOR]
        if share:
            mass = alive * fma(factor * gain, timing, factor * course[step, CATCH_MEAN] * taken)
            killed, landed = killed + mass, fma(mass, gear[step, KEPT], landed)
        biomass = fma(alive * dt, fma(-gain, early, course[step, MEAN] * present), biomass)
        alive *= survival
    return alive, landed, killed, biomass


def live_year(account: Array, f: Array, gears: Array, course: Array, spawning: Array) -> None:
    """Add a year to `account`, which runs over gear, row and F, and leave the survivors in it.

    `gears` runs over gear, step and row, and `course` over step and row. `spawning` is SSB per fish, by gear
    and by F, or for all of either.
    In most years neighbouring gears are alike, and their year is worked out once.
    """
    _live_year(
        account, as_row(f), gears, (gears[1:] != gears[:-1]).any(axis=(1, 2)), course, as_rows(spawning)
    )


@bare
def _live_year(
    account: Array, efforts: Array, gears: Array, changes: np.ndarray, course: Array, spawning: Array
) -> None:
    for first in packs(account.shape[2], (efforts, spawning)):
        f = get(efforts, 0, first)
        year = f, f, f, f
        for g in range(len(gears)):
            if g == 0 or changes[g - 1]:
                year = _year(f, gears[g], course)
            alive = get(account, (g, ALIVE), first)
            each = year[ALIVE], year[LANDED], year[KILLED], year[BIOMASS], get(spawning, g, first)
            for row in range(LANDED, SSB + 1):
                put(account, (g, row), first, fma(alive, each[row], get(account, (g, row), first)))
            put(account, (g, ALIVE), first, alive * each[ALIVE])
