"""One year of a recruit's life, at every F and for every gear at once.

Given lengths in place of masses it sums the fish's lengths, and given ones it counts them.
"""

import numpy as np

from fishsim.arrays import Array
from fishsim.biology.mortality import PADE_LIMIT, catch_rates, long_decay, short_decay
from fishsim.jit import fma, inline, kernel, load

ALIVE, LANDED, KILLED, BIOMASS, SSB = range(5)
"""The rows of a life's account. The two of the catch are per unit of F, so they exist at F = 0 too."""
SHARE, LAG, KEPT, MASS_FACTOR = range(4)
"""The rows of a gear: its exposure and lag, the share of the mass killed that is landed, and its factor."""
MEAN, CATCH_MEAN, GAIN, NATURAL = range(4)
"""The rows of a year's course: a step's mean mass in the stock and in the catch, its growth, and its M."""

_SURVIVAL, _TAKEN, _TIMING, _PRESENT, _EARLY = range(5)


@inline
def _put(
    rates: Array, i: int, natural: float, exposed: float, fishing: float, lag: float, decay: tuple
) -> None:
    rates[_SURVIVAL, i], mean, rates[_EARLY, i] = decay
    rates[_TAKEN, i], rates[_TIMING, i] = catch_rates(natural, exposed, lag, mean, decay[2])
    rates[_PRESENT, i] = mean * fma(fishing, lag, 1.0)


@inline
def _step_rates(rates: Array, f: Array, natural: float, exposed: float, lag: float) -> None:
    long_steps = 0
    for i in range(len(f)):
        fishing = f[i] * exposed
        _put(rates, i, natural, exposed, fishing, lag, short_decay(natural + fishing))
        long_steps += natural + fishing > PADE_LIMIT
    for i in range(len(f) if long_steps else 0):
        fishing = f[i] * exposed
        if natural + fishing > PADE_LIMIT:
            _put(rates, i, natural, exposed, fishing, lag, long_decay(natural + fishing))


@inline
def _year(year: Array, rates: Array, f: Array, gear: Array, course: Array) -> None:
    """Fill in the year of one fish that is alive at its start."""
    dt = 1 / len(course)
    alive, landed, killed, biomass = year[ALIVE], year[LANDED], year[KILLED], year[BIOMASS]
    survival, taken, timing = rates[_SURVIVAL], rates[_TAKEN], rates[_TIMING]
    present, early = rates[_PRESENT], rates[_EARLY]
    for i in range(len(f)):
        alive[i], landed[i], killed[i], biomass[i] = 1.0, 0.0, 0.0, 0.0
    for step in range(len(course)):
        share, lag, kept = gear[step, SHARE], gear[step, LAG], gear[step, KEPT]
        natural = course[step, NATURAL]
        same_gear = share == gear[step - 1, SHARE] and lag == gear[step - 1, LAG]
        if step == 0 or not same_gear or natural != course[step - 1, NATURAL]:
            _step_rates(rates, f, natural * dt, share * dt, lag)
        mean, catch_mean, gain = course[step, MEAN], course[step, CATCH_MEAN], course[step, GAIN]
        catch_mean, catch_gain = gear[step, MASS_FACTOR] * catch_mean, gear[step, MASS_FACTOR] * gain
        for i in range(len(f) if share else 0):
            mass = alive[i] * fma(catch_gain, timing[i], catch_mean * taken[i])
            killed[i], landed[i] = killed[i] + mass, fma(mass, kept, landed[i])
        for i in range(len(f)):
            biomass[i] = fma(alive[i] * dt, fma(-gain, early[i], mean * present[i]), biomass[i])
            alive[i] *= survival[i]


@inline
def _differs(gears: Array, g: int) -> bool:
    for step in range(gears.shape[1]):
        for row in range(gears.shape[2]):
            if gears[g, step, row] != gears[g - 1, step, row]:
                return True
    return False


@kernel
def live_year(account: Array, f: Array, gears: Array, course: Array, spawning: Array) -> None:
    """Add a year to `account`, which runs over gear, row and F, and leave the survivors in it.

    `gears` runs over gear, step and row, and `course` over step and row. `spawning` is SSB per fish, by gear
    and by F, or for all of either.
    In most years neighbouring gears are alike, and their year is worked out once.
    """
    year, rates = np.empty((SSB + 1, len(f))), np.empty((5, len(f)))
    for g in range(len(gears)):
        if g == 0 or _differs(gears, g):
            _year(year, rates, f, gears[g], course)
        load(year[SSB], spawning[min(g, len(spawning) - 1)], 0, len(f))
        alive = account[g, ALIVE]
        for row in range(LANDED, SSB + 1):
            total, each = account[g, row], year[row]
            for i in range(len(f)):
                total[i] = fma(alive[i], each[i], total[i])
        for i in range(len(f)):
            alive[i] *= year[ALIVE, i]
