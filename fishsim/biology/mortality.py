"""Survival and catch within a year: Baranov's equation, step by step.

In a step of length dt a cohort meets Z = M + F × share. Its survivors are exact. The catch is weighed
at the step's mean mass, moved to the time at which the average fish is caught: earlier because numbers
fall through the step, and later or earlier where the cohort is exposed for one end of the step only.
"""

import math
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import bare, inline
from fishsim.powers import LOG2_E, exact_exp2
from fishsim.vectors import ROWS_AT_ONCE, Pack, choose, fma, get, packs, put, some, within

CATCH, CAUGHT, DIED = range(3)
"""The rows of a tally: mass caught, numbers caught, and natural deaths."""
STEP_CATCH, AT_RISK, EARLY = range(3)
"""What a record has of each step: the mass caught, the numbers caught for each unit of exposure, and those
numbers times how long before mid-step a steady exposure would catch them."""

UNRECORDED = np.empty((0, 0, 0))

_SHORT = 0.15
"""Up to this Z dt, the terms of (exp(−z) − 1 + z) / z² below give the survivors to rounding."""
_TERMS = tuple((-1) ** power / math.factorial(power + 2) for power in range(8))


class Course(NamedTuple):
    """A year class's year. Each array has a row for each step or one for all, and so for replicates.

    A fish that is caught at mid-step weighs `factor` × (`mean` + `offset` × the step's gain in `mass`).
    """

    mass: Array
    """At the bounds of the steps."""
    mean: Array
    factor: float
    offset: float
    natural: Array
    share: Array
    lag: Array

    def of(self, replicates: np.ndarray) -> "Course":
        """Return that of these replicates."""

        def pick(part: Array) -> Array:
            return part.take(replicates, axis=1) if part.shape[1] > 1 else part

        mass = pick(self.mass)
        mean = mass if self.mean is self.mass else pick(self.mean)
        return Course(mass, mean, self.factor, self.offset, *map(pick, (self.natural, self.share, self.lag)))


@inline
def decay(z: Pack) -> tuple[Pack, Pack, Pack]:
    """Return exp(−z) and the integrals over t in [0, 1] of exp(−z t) and of (1/2 − t) exp(−z t)."""
    terms, square = _TERMS, z * z  # In pairs, so that few products wait for one another.
    low = fma(fma(z, terms[3], terms[2]), square, fma(z, terms[1], terms[0]))
    high = fma(fma(z, terms[7], terms[6]), square, fma(z, terms[5], terms[4]))
    series = fma(high, square * square, low)
    mean = fma(-z, series, 1.0)
    survival, early, long = fma(-z, mean, 1.0), fma(mean, -0.5, series), z > _SHORT
    if some(long):
        survival, inverse = choose(long, exact_exp2(z * -LOG2_E), survival), 1.0 / z
        mean = choose(long, (1.0 - survival) * inverse, mean)
        early = choose(long, (fma(survival, 0.5, 0.5) - mean) * inverse, early)
    return survival, mean, early


@inline
def spared(natural: Pack, lag: Pack) -> Pack:
    """Allow for the fish that die of other causes before a late exposure, or only after an early one."""
    delay = natural * lag
    return fma(fma(delay, 0.5, -1.0), delay, 1.0)


@inline
def catch_rates(natural: Pack, fishing: Pack, lag: Pack, mean: Pack, early: Pack) -> tuple[Pack, Pack]:
    """Return the share of a step's starters that is caught, and that times their time from mid-step."""
    fishing = fishing * spared(natural, lag)
    return fishing * mean, fishing * fma(early, fma(2.0, abs(lag), -1.0), mean * lag)


def survive(
    numbers: Array, f: Array, course: Course, steps: range, tally: Array, record: Array = UNRECORDED
) -> Array:
    """Return the survivors of these steps, and add the others to `tally`.

    A tally of one row takes the catch alone, and so does a `record` of one table by step and replicate.
    """
    alive = np.empty(tally.shape[1])
    numbers, f = np.ascontiguousarray(numbers, float), np.ascontiguousarray(f, float)
    _survive(alive, tally, record, numbers, f, *course, steps.start, steps.stop)
    return alive


@inline
def _rates(dying: Pack, effort: Pack, share: Pack, lag: Pack) -> tuple[Pack, ...]:
    """Return, for each fish that starts a step: the survivors, the `catch_rates`, `AT_RISK` and `EARLY`."""
    survival, present, early = decay(fma(effort, share, dying))
    taken, timing = catch_rates(dying, effort * share, lag, present, early)
    at_risk = effort * spared(dying, lag)
    return survival, taken, timing, at_risk * present, at_risk * early


@inline
def _weighed(mean: Pack, gain: Pack, factor: float, offset: float) -> tuple[Pack, Pack]:
    """Return what a fish caught at mid-step weighs, and what it would gain through the step."""
    return fma(factor * gain, offset, factor * mean), factor * gain


@inline
def _take(fish: tuple, rates: tuple, weighed: tuple, record: Array, step: int, first: int) -> tuple:
    """Return the fish alive and their tally after a step."""
    (alive, catch, caught, died), (survival, taken, timing, at_risk, early) = fish, rates
    mass, gain = weighed
    each = fma(gain, timing, mass * taken)
    if len(record):
        put(record, (STEP_CATCH, step), first, alive * each)
        if len(record) > 1:
            put(record, (AT_RISK, step), first, alive * at_risk)
            put(record, (EARLY, step), first, alive * early)
    lost = 1.0 - survival - taken
    return alive * survival, fma(alive, each, catch), fma(alive, taken, caught), fma(alive, lost, died)


@bare
def _survive(
    survivors: Array,
    tally: Array,
    record: Array,
    numbers: Array,
    efforts: Array,
    mass: Array,
    means: Array,
    factor: float,
    offset: float,
    naturals: Array,
    shares: Array,
    lags: Array,
    start: int,
    stop: int,
) -> None:
    dt, steady = 1 / (len(mass) - 1), len(shares) == len(naturals) == 1
    run = ROWS_AT_ONCE // ((1 if steady else 3) + len(record))
    for begin in range(start, stop, run):
        end = min(begin + run, stop)
        for first in packs(len(survivors), (numbers, efforts, mass, means, naturals, shares, lags)):
            effort, after = get(efforts, 0, first) * dt, get(mass, begin, first)
            alive, catch = get(numbers if begin == start else survivors, 0, first), get(tally, CATCH, first)
            fish = alive, catch, get(tally, CAUGHT, first), get(tally, DIED, first)
            if steady:
                dying = get(naturals, 0, first) * dt
                rates = _rates(dying, effort, get(shares, 0, first), get(lags, 0, first))
                for step in range(begin, end):
                    before, after = after, get(mass, step + 1, first)
                    weighed = _weighed(get(means, step, first), after - before, factor, offset)
                    fish = _take(fish, rates, weighed, record, step - start, first)
            else:
                for step in range(begin, end):
                    dying = get(naturals, step, first) * dt
                    rates = _rates(dying, effort, get(shares, step, first), get(lags, step, first))
                    before, after = after, get(mass, step + 1, first)
                    weighed = _weighed(get(means, step, first), after - before, factor, offset)
                    fish = _take(fish, rates, weighed, record, step - start, first)
            put(survivors, 0, first, fish[0])
            put(tally, CATCH, first, fish[1])
            if len(tally) > 1:
                put(tally, CAUGHT, first, fish[2])
                put(tally, DIED, first, fish[3])


@bare
def share_out(
    fates: Array,
    record: Array,
    start: int,
    whole: Array,
    weight: Array,
    killed: Array,
    dropped: Array,
    factor: Array,
) -> None:
    """Add to a fleet's landings and discards its part of the catch of the steps from `start` on.

    The exposure to all fleets is `whole`, and this one has a `weight` in it. Of its own exposure, `killed`,
    the part `dropped` is discarded. A discarded fish weighs `factor` times as much as any.
    """
    steps = record.shape[1]
    steady = len(whole) == len(weight) == len(killed) == len(dropped) == len(factor) == 1
    run = max(steps, 1) if steady else 1
    for begin in range(start, start + steps, run):
        for first in packs(fates.shape[1], (record, whole, weight, killed, dropped, factor)):
            landed, discarded = get(fates, 0, first), get(fates, 1, first)
            met, dead = get(whole, begin, first), get(killed, begin, first)
            part = choose(met != 0, get(weight, begin, first) / met, 0.0)
            lost = within(get(dropped, begin, first) * get(factor, begin, first), 0.0, dead)
            kept, lost = part * (dead - lost), part * lost
            for step in range(begin - start, begin - start + run):
                catch = get(record, (STEP_CATCH, step), first)
                landed, discarded = fma(catch, kept, landed), fma(catch, lost, discarded)
            put(fates, 0, first, landed)
            put(fates, 1, first, discarded)
