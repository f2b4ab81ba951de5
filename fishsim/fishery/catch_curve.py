"""A year's catch at any F, from a few sums.

Each fish that the gear could take has met some exposure u by then, and is still there with the chance
exp(−F u). So catch over F is a sum of such terms, and its log is a series in F whose coefficients are the
cumulants of u. Four of them give the catch within about 1e-6 at the usual F's.
"""

import numpy as np

from fishsim.arrays import Array, as_row
from fishsim.biology.mortality import Course
from fishsim.jit import bare, fma, inline
from fishsim.vectors import ALL, at, exp2, row, widest_vectors, within

_LOG2_E = float(np.log2(np.e))


class CatchCurve:
    def __init__(self, replicates: int, steps: int) -> None:
        self._dt, self._scratch = 1 / steps, np.empty((9, replicates))
        self._sums = np.zeros((5, replicates))
        """Of the catch per unit of F, times each power of u."""

    def add(self, numbers: Array, course: Course) -> None:
        _add(self._sums, self._scratch, as_row(numbers), *course, self._dt)

    def solve(self, target: Array) -> Array:
        """Return rows of the F that takes the target, the slope there of log(catch / F), and its doubt."""
        _solve(found := np.empty((3, len(target))), self._sums, target, self._dt)
        return found


@bare
def _add(
    sums: Array,
    scratch: Array,
    numbers: Array,
    mass: Array,
    means: Array,
    factor: float,
    offset: float,
    naturals: Array,
    shares: Array,
    lags: Array,
    dt: float,
) -> None:
    widest_vectors()
    size, alive, met = sums.shape[1], at(scratch, 0), at(scratch, 1)
    zeroth, first, second, third, fourth = at(sums, 0), at(sums, 1), at(sums, 2), at(sums, 3), at(sums, 4)
    starters = row(numbers, 0, True, ALL, scratch, 2)
    for i in range(size):
        alive[i], met[i] = factor * starters[i], 0.0
    for step in range(len(mass) - 1):
        natural = row(naturals, step, step == 0, ALL, scratch, 3)
        share = row(shares, step, step == 0, ALL, scratch, 4)
        lag = row(lags, step, step == 0, ALL, scratch, 5)
        before, after = row(mass, step, True, ALL, scratch, 6), row(mass, step + 1, True, ALL, scratch, 7)
        mean = row(means, step, True, ALL, scratch, 8)
        for i in range(size):
            dying, exposure, gain = natural[i] * dt, share[i] * dt, after[i] - before[i]
            present = alive[i] * fma(fma(fma(dying, -1 / 24, 1 / 6), dying, -0.5), dying, 1.0)
            middle, at_risk = fma(gain, offset, mean[i]), present * exposure
            tilt, u = fma(-dying, middle, gain), fma(exposure, 0.5, met[i])
            catch = at_risk * fma(tilt, lag[i], fma(gain * dying, -1 / 12, middle))
            squared = catch * u * u
            alive[i], met[i] = fma(-dying, present, alive[i]), met[i] + exposure
            zeroth[i] = zeroth[i] + catch
            first[i] = fma(at_risk * exposure, tilt * (1 / 12), fma(catch, u, first[i]))
            second[i] = second[i] + squared
            third[i] = fma(squared, u, third[i])
            fourth[i] = fma(squared * u, u, fourth[i])


@inline
def _slope(f: float, one: float, two: float, three: float, four: float) -> float:
    return fma(fma(fma(f, four / 6, -three / 2), f, two), f, -one)


@bare
def _solve(found: Array, sums: Array, target: Array, dt: float) -> None:
    widest_vectors()
    for i in range(len(target)):
        inverse = 1.0 / sums[0, i]
        one = sums[1, i] * inverse
        second = sums[2, i] * inverse
        third = sums[3, i] * inverse
        fourth = sums[4, i] * inverse
        two = second - one * one
        three = third - one * (3 * two + one * one)
        four = fourth - one * (4 * three + one * (6 * two + one * one)) - 3 * two * two
        two += (2 * one * dt) ** 2 / 12  # Within a step.
        f = least = target[i] * inverse
        for _ in range(5):  # Newton's method, from below.
            fall = f * fma(fma(fma(f, -four / 24, three / 6), f, -two / 2), f, one)
            needed = least * exp2(within(fall * _LOG2_E, -100.0, 100.0))
            f -= (f - needed) / fma(needed, _slope(f, one, two, three, four), 1.0)
        found[0, i], found[1, i] = f, _slope(f, one, two, three, four)
        found[2, i] = f * one * (f * one * 2e-4 + 2e-5) + (f * one) ** 4 * 1e-2
