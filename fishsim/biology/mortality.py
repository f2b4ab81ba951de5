"""Survival and catch within a year: Baranov's equation, step by step.

In a step of length dt a cohort meets Z = M + F × share. Its survivors are exact. The catch is weighed
at the step's mean mass, moved to the time at which the average fish is caught: earlier because numbers
fall through the step, and later or earlier where the cohort is exposed for one end of the step only.
"""

from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array
from fishsim.jit import bare, fma, inline
from fishsim.vectors import ALL, Row, at, row, widest_vectors, within

CATCH, CAUGHT, DIED = range(3)
"""The rows of a tally: mass caught, numbers caught, and natural deaths."""
STEP_CATCH, AT_RISK, EARLY = range(3)
"""The rows that each step adds to a record: the mass caught, the numbers caught for each unit of exposure,
and those numbers times how long before mid-step a steady exposure would catch them."""

UNRECORDED = np.empty((0, 0))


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
def _delayed(natural: float, fishing: float, lag: float) -> float:
    """Allow for the fish that die of other causes before a late exposure, or only after an early one."""
    delay = natural * lag
    return fishing * fma(fma(delay, 0.5, -1.0), delay, 1.0)


@inline
def catch_rates(natural: float, fishing: float, lag: float, mean: float, early: float) -> tuple[float, float]:
    """Return the share of a step's starters that is caught, and that times their time from mid-step."""
    fishing = _delayed(natural, fishing, lag)
    return fishing * mean, fishing * fma(early, fma(2.0, abs(lag), -1.0), mean * lag)


@inline
def _weights(taken: float, timing: float, weighing: tuple[float, float]) -> tuple[float, float]:
    """Return what a step's mean mass and its gain add to the catch, for each fish that starts it."""
    weight = weighing[0] * taken
    return weight, fma(weight, weighing[1], weighing[0] * timing)


@inline
def _take(
    i: int,
    dying: float,
    fishing: float,
    lag: float,
    decay: tuple[float, float, float],
    fish: tuple[Row, ...],
    weighing: tuple[float, float],
) -> tuple[float, float, float]:
    """Take a replicate through a step. Return its starters, the share of them caught, and their catch."""
    alive, catch, before, after, mean = fish
    taken, timing = catch_rates(dying, fishing, lag, decay[1], decay[2])
    of_mean, of_gain = _weights(taken, timing, weighing)
    left, each = alive[i], fma(after[i] - before[i], of_gain, of_mean * mean[i])
    alive[i], catch[i] = left * decay[0], fma(left, each, catch[i])
    return left, taken, left * each


@inline
def _note(
    i: int, took: tuple[float, float, float], effort: float, decay: tuple[float, float, float], rows: tuple
) -> None:
    (left, taken, catch), (caught, died, masses, at_risk, early) = took, rows
    caught[i], died[i] = fma(left, taken, caught[i]), fma(left, 1.0 - decay[0] - taken, died[i])
    masses[i], at_risk[i], early[i] = catch, left * effort * decay[1], left * effort * decay[2]


# Steps at one rate are taken this many at a time, with a replicate's sums held in registers.
_RUN = 4
# The rows of the scratch array: a step's rates, any tally and record that are not wanted, and the arguments.
_SURVIVAL, _TAKEN, _OF_MEAN, _OF_GAIN, _UNWANTED, _GIVEN, _ROWS = 0, 1, 2, 3, 4, 9, 22


@inline
def _run_of(
    values: Array, step: int, among: np.ndarray, scratch: Array, place: int
) -> tuple[Row, Row, Row, Row]:
    return (
        row(values, step, True, among, scratch, place),
        row(values, step + 1, True, among, scratch, place + 1),
        row(values, step + 2, True, among, scratch, place + 2),
        row(values, step + 3, True, among, scratch, place + 3),
    )


def survive(
    numbers: Array,
    f: Array,
    course: Course,
    steps: range,
    tally: Array,
    record: Array = UNRECORDED,
    among: np.ndarray = ALL,
) -> Array:
    """Return the survivors of these steps, and add the others to `tally`.

    A tally of one row takes the catch alone. If there is a `record`, each step fills its rows. Both are
    for the replicates `among`, and the other arrays are read as by `row`.
    """
    alive, scratch = np.empty(tally.shape[1]), np.empty((_ROWS, tally.shape[1]))
    numbers, f = np.ascontiguousarray(numbers, np.float64), np.ascontiguousarray(f, np.float64)
    _survive(alive, tally, record, scratch, among, numbers, f, *course, steps.start, steps.stop)
    return alive


@bare
def _survive(
    survivors: Array,
    tally: Array,
    record: Array,
    scratch: Array,
    among: np.ndarray,
    numbers: Array,
    efforts: Array,
    mass: Array,
    means: Array,
    factor: float,
    offset: float,
    naturals: Array,
    shares: Array,
    lags: Array,
    first: int,
    last: int,
) -> None:
    """Each way of taking a step gives the same result, to the last bit."""
    widest_vectors()
    size, counted, step = len(survivors), len(tally) > 1, first
    weighing, dt = (factor, offset), 1 / (len(mass) - 1)
    alive, catch, starters = at(survivors, 0), at(tally, CATCH), row(numbers, 0, True, among, scratch, _GIVEN)
    for i in range(size):
        alive[i] = starters[i]
    caught = at(tally, CAUGHT) if counted else at(scratch, _UNWANTED)
    died = at(tally, DIED) if counted else at(scratch, _UNWANTED + 1)
    f = row(efforts, 0, True, among, scratch, _GIVEN)
    natural = row(naturals, step, True, among, scratch, _GIVEN + 1)
    share = row(shares, step, True, among, scratch, _GIVEN + 2)
    lag = row(lags, step, True, among, scratch, _GIVEN + 3)

    if len(shares) == len(naturals) == 1 and not len(record) and last - first >= _RUN:
        survivals, takings, long_steps = at(scratch, _SURVIVAL), at(scratch, _TAKEN), 0
        of_mean, of_gain = at(scratch, _OF_MEAN), at(scratch, _OF_GAIN)
        for i in range(size):
            dying, fishing = natural[i] * dt, f[i] * share[i] * dt
            survivals[i], average, early = short_decay(dying + fishing)
            taken, timing = catch_rates(dying, fishing, lag[i], average, early)
            takings[i], (of_mean[i], of_gain[i]) = taken, _weights(taken, timing, weighing)
            long_steps += dying + fishing > PADE_LIMIT
        while step + _RUN <= last and not long_steps:
            for i in range(size if counted else 0):
                left, fished, lost, survival, taken = alive[i], caught[i], died[i], survivals[i], takings[i]
                for _ in range(_RUN):
                    fished, lost = fma(left, taken, fished), fma(left, 1.0 - survival - taken, lost)
                    left *= survival
                caught[i], died[i] = fished, lost
            bounds = _run_of(mass, step, among, scratch, _GIVEN + 4)
            mean = _run_of(means, step, among, scratch, _GIVEN + 8)
            ends = bounds[1], bounds[2], bounds[3], row(mass, step + _RUN, True, among, scratch, _GIVEN + 12)
            for i in range(size):
                left, summed = alive[i], catch[i]
                for later in range(_RUN):
                    each = fma(ends[later][i] - bounds[later][i], of_gain[i], of_mean[i] * mean[later][i])
                    left, summed = left * survivals[i], fma(left, each, summed)
                alive[i], catch[i] = left, summed
            step += _RUN

    for step in range(step, last):  # noqa: B020
        natural = row(naturals, step, False, among, scratch, _GIVEN + 1)
        share = row(shares, step, False, among, scratch, _GIVEN + 2)
        lag = row(lags, step, False, among, scratch, _GIVEN + 3)
        before = row(mass, step, True, among, scratch, _GIVEN + 4)
        after = row(mass, step + 1, True, among, scratch, _GIVEN + 5)
        fish = alive, catch, before, after, row(means, step, True, among, scratch, _GIVEN + 6)
        kept, place = (record, 3 * (step - first)) if len(record) else (scratch, _UNWANTED + 2)
        rows, long_steps = (caught, died, at(kept, place), at(kept, place + 1), at(kept, place + 2)), 0
        # A step that is too long for the short formula is first taken as one of no length.
        for i in range(0 if counted or len(record) else size):
            dying, fishing = natural[i] * dt, f[i] * share[i] * dt
            long = dying + fishing > PADE_LIMIT
            dying, fishing, long_steps = 0.0 if long else dying, 0.0 if long else fishing, long_steps + long
            _take(i, dying, fishing, lag[i], short_decay(dying + fishing), fish, weighing)
        for i in range(size if counted or len(record) else 0):
            dying, fishing, effort, its_lag = natural[i] * dt, f[i] * share[i] * dt, f[i] * dt, lag[i]
            long = dying + fishing > PADE_LIMIT
            dying, fishing, long_steps = 0.0 if long else dying, 0.0 if long else fishing, long_steps + long
            decay = short_decay(dying + fishing)
            took = _take(i, dying, fishing, its_lag, decay, fish, weighing)
            _note(i, took, _delayed(dying, effort, its_lag), decay, rows)
        i = 0
        while long_steps:
            dying, fishing = natural[i] * dt, f[i] * share[i] * dt
            if dying + fishing > PADE_LIMIT:
                decay, long_steps = long_decay(dying + fishing), long_steps - 1
                took = _take(i, dying, fishing, lag[i], decay, fish, weighing)
                _note(i, took, _delayed(dying, f[i] * dt, lag[i]), decay, rows)
            i += 1


def share_out(fates: Array, record: Array, among: np.ndarray, first: int, *given: Array) -> None:
    """Add to a fleet's landings and discards its part of each step's catch.

    `given` are the exposure to all fleets, and then this one's weight, its exposure, the part of that which
    is discarded, and the mass of a discarded fish over that of any.
    """
    _share_out(fates, record, np.empty((5, record.shape[1])), among, first, given)


@bare
def _share_out(
    fates: Array, record: Array, spare: Array, among: np.ndarray, first: int, given: tuple
) -> None:
    widest_vectors()
    landed, discarded = at(fates, 0), at(fates, 1)
    for step in range(first, first + len(record) // 3):
        catch, fresh = at(record, 3 * (step - first) + STEP_CATCH), step == first
        whole = row(given[0], step, fresh, among, spare, 0)
        weight = row(given[1], step, fresh, among, spare, 1)
        killed = row(given[2], step, fresh, among, spare, 2)
        dropped = row(given[3], step, fresh, among, spare, 3)
        factor = row(given[4], step, fresh, among, spare, 4)
        for i in range(record.shape[1]):
            each, all_dead = catch[i] * weight[i] / whole[i], killed[i]
            each, dead = each if whole[i] else 0.0, within(dropped[i] * factor[i], 0.0, all_dead)
            landed[i], discarded[i] = fma(each, all_dead - dead, landed[i]), fma(each, dead, discarded[i])
