"""Survival and catch within a year: Baranov's equation, step by step.

In a step of length dt a cohort meets Z = M + F × share. Its survivors are exact. The catch is weighed
at the step's mean mass, moved to the time at which the average fish is caught: earlier because numbers
fall through the step, and later or earlier where the cohort is exposed for one end of the step only.
"""

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import TILE, fma, inline, kernel, load, offset

CATCH, CAUGHT, DIED = range(3)
"""The rows of a tally: mass caught, numbers caught, and natural deaths."""

# Up to this Z dt, the [8/8] Padé approximant of exp(−z) is exact to rounding. Unlike exp, it vectorises.
PADE_LIMIT = 1.5


@inline
def short_decay(z: float) -> tuple[float, float, float]:
    """Return exp(−z) and the integrals over t in [0, 1] of exp(−z t) and of (1/2 − t) exp(−z t)."""
    w = z * z
    even = fma(fma(fma(w, 1 / 3603600, 1 / 4680), w, 1 / 30), w, 1.0)
    odd = z * fma(fma(fma(w, 1 / 518918400, 1 / 218400), w, 1 / 720), w, 1 / 12)
    inverse = 1.0 / fma(z, fma(even, 0.5, odd), even)
    return fma(-z, even * inverse, 1.0), even * inverse, odd * inverse


@inline
def long_decay(z: float) -> tuple[float, float, float]:
    survival = np.exp(-z)
    mean = (1.0 - survival) / z
    return survival, mean, (0.5 * (1.0 + survival) - mean) / z


@inline
def catch_rates(natural: float, fishing: float, lag: float, mean: float, early: float) -> tuple[float, float]:
    """Return the share of a step's starters that is caught, and that times their time from mid-step."""
    delay = natural * lag
    fishing *= fma(fma(delay, 0.5, -1.0), delay, 1.0)
    return fishing * mean, fishing * fma(early, fma(2.0, abs(lag), -1.0), mean * lag)


# The rows of a tile's scratch array, after those of a tally.
_ALIVE, _NATURAL, _F, _SHARE, _LAG, _SURVIVAL, _TAKEN, _TIMING = range(3, 11)
# Steps at one rate are taken this many at a time, with a replicate's sums held in registers.
_RUN = 4


@inline
def _step_rates(tile: Array, size: int, dt: float) -> None:
    long_steps = 0
    for i in range(size):
        natural, fishing = tile[_NATURAL, i] * dt, tile[_F, i] * tile[_SHARE, i] * dt
        tile[_SURVIVAL, i], mean, early = short_decay(natural + fishing)
        tile[_TAKEN, i], tile[_TIMING, i] = catch_rates(natural, fishing, tile[_LAG, i], mean, early)
        long_steps += natural + fishing > PADE_LIMIT
    for i in range(size if long_steps else 0):
        natural, fishing = tile[_NATURAL, i] * dt, tile[_F, i] * tile[_SHARE, i] * dt
        if natural + fishing > PADE_LIMIT:
            tile[_SURVIVAL, i], mean, early = long_decay(natural + fishing)
            tile[_TAKEN, i], tile[_TIMING, i] = catch_rates(natural, fishing, tile[_LAG, i], mean, early)


@inline
def _take_steps(
    tile: Array,
    mass: Array,
    mean: Array,
    start: int,
    size: int,
    first: int,
    count: int,
    counted: bool,
    weighing: tuple[float, float],
) -> None:
    """Inlined with a constant `count`, its inner loops unroll and its outer ones vectorise."""
    for i in range(size if counted else 0):
        alive, caught, died = tile[_ALIVE, i], tile[CAUGHT, i], tile[DIED, i]
        survival, taken = tile[_SURVIVAL, i], tile[_TAKEN, i]
        for _ in range(count):
            caught, died = fma(alive, taken, caught), fma(alive, 1.0 - survival - taken, died)
            alive *= survival
        tile[CAUGHT, i], tile[DIED, i] = caught, died
    for i in range(size):
        replicate, alive, catch = offset(start, i), tile[_ALIVE, i], tile[CATCH, i]
        weight = weighing[0] * tile[_TAKEN, i]
        timing = fma(weight, weighing[1], weighing[0] * tile[_TIMING, i])
        for later in range(count):
            step = offset(first, later)
            gained = mass[offset(step, 1), replicate] - mass[step, replicate]
            catch = fma(alive, fma(gained, timing, weight * mean[step, replicate]), catch)
            alive *= tile[_SURVIVAL, i]
        tile[_ALIVE, i], tile[CATCH, i] = alive, catch


@kernel
def survive(
    numbers: Array,
    f: Array,
    tally: Array,
    so_far: Array,
    mass: Array,
    mean: Array,
    weighing: tuple[float, float],
    natural: Array,
    share: Array,
    lag: Array,
    dt: float,
    first: int,
    last: int,
) -> Array:
    """Return the survivors of the steps from `first` up to `last`, and add the others to `tally`.

    A caught fish weighs weighing[0] × (`mean` + weighing[1] × the step's gain in `mass`), if it is
    caught at mid-step. A tally of one row takes the catch alone. `natural`, `share` and `lag` have a
    row for each step or one for all. They, `numbers` and `f` may have one entry for all replicates.
    If `so_far` has rows, those after its first get the tally's catch as it stands after each step.
    """
    replicates, counted, steady = mass.shape[1], len(tally) > 1, len(share) == len(natural) == 1
    survivors, tile = np.empty(replicates), np.empty((11, TILE))
    for start in range(0, replicates, TILE):
        size = min(TILE, replicates - start)
        load(tile[_ALIVE], numbers, start, size)
        load(tile[_F], f, start, size)
        for row in range(len(tally)):
            load(tile[row], tally[row], start, size)
        step = first
        while step < last:
            if step == first or not steady:
                if start == 0 or natural.size > 1:
                    load(tile[_NATURAL], natural[min(step, len(natural) - 1)], start, size)
                if start == 0 or share.size > 1:
                    load(tile[_SHARE], share[min(step, len(share) - 1)], start, size)
                if start == 0 or lag.size > 1:
                    load(tile[_LAG], lag[min(step, len(lag) - 1)], start, size)
                _step_rates(tile, size, dt)
            if steady and step + _RUN <= last and not len(so_far):
                _take_steps(tile, mass, mean, start, size, step, _RUN, counted, weighing)
                step += _RUN
            else:
                _take_steps(tile, mass, mean, start, size, step, 1, counted, weighing)
                step += 1
                for i in range(size if len(so_far) else 0):
                    so_far[step - first, offset(start, i)] = tile[CATCH, i]
        for row in range(len(tally)):
            for i in range(size):
                tally[row, offset(start, i)] = tile[row, i]
        for i in range(size):
            survivors[offset(start, i)] = tile[_ALIVE, i]
    return survivors
