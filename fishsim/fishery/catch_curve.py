"""A year's catch at any F, from a few sums.

Each fish that the gear could take has met some exposure u by then, and is still there with the chance
exp(−F u). So catch over F is a sum of such terms, and its log is a series in F whose coefficients are the
cumulants of u. Four of them give the catch within about 1e-6 at the usual F's.
"""

import numpy as np

from fishsim.arrays import Array, as_row
from fishsim.biology.mortality import Course
from fishsim.jit import bare, inline
from fishsim.powers import LOG2_E, exp2
from fishsim.vectors import Pack, fma, get, packed, packs, put, within


class CatchCurve:
    def __init__(self, replicates: int, steps: int) -> None:
        self._dt = 1 / steps
        self._sums = np.zeros((5, replicates))
        """Of the catch per unit of F, times each power of u."""

    def add(self, numbers: Array, course: Course) -> None:
        _add(self._sums, as_row(numbers), *course, self._dt)

    def solve(self, target: Array) -> Array:
        """Return rows of the F that takes the target, the slope there of log(catch / F), and its doubt."""
        _solve(found := np.empty((3, len(target))), self._sums, target, self._dt)
        return found


@bare
def _add(
    sums: Array,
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
    for first in packs(sums.shape[1], (numbers, mass, means, naturals, shares, lags)):
        alive, after = factor * get(numbers, 0, first), get(mass, 0, first)
        met = zeroth = one = two = three = four = packed(0.0)
        for step in range(len(mass) - 1):
            before, after = after, get(mass, step + 1, first)
            dying, exposure = get(naturals, step, first) * dt, get(shares, step, first) * dt
            present, gain = (
                alive * fma(fma(fma(dying, -1 / 24, 1 / 6), dying, -0.5), dying, 1.0),
                after - before,
            )
            middle, at_risk = fma(gain, offset, get(means, step, first)), present * exposure
            tilt, u = fma(-dying, middle, gain), fma(exposure, 0.5, met)
            catch = at_risk * fma(tilt, get(lags, step, first), fma(gain * dying, -1 / 12, middle))
            squared = catch * u * u
            alive, met, zeroth = fma(-dying, present, alive), met + exposure, zeroth + catch
            one = fma(at_risk * exposure, tilt * (1 / 12), fma(catch, u, one))
            two, three, four = two + squared, fma(squared, u, three), fma(squared * u, u, four)
        own = zeroth, one, two, three, four
        for power in range(5):
            put(sums, power, first, get(sums, power, first) + own[power])


@inline
def _slope(f: Pack, one: Pack, two: Pack, three: Pack, four: Pack) -> Pack:
    return fma(fma(fma(f, four * (1 / 6), three * -0.5), f, two), f, -one)


@bare
def _solve(found: Array, sums: Array, target: Array, dt: float) -> None:
    for first in packs(len(target), (sums,)):
        inverse = 1.0 / get(sums, 0, first)
        one, second = get(sums, 1, first) * inverse, get(sums, 2, first) * inverse
        third, fourth = get(sums, 3, first) * inverse, get(sums, 4, first) * inverse
        two = second - one * one
        three = third - one * (3 * two + one * one)
        four = fourth - one * (4 * three + one * (6 * two + one * one)) - 3 * two * two
        two += one * one * (dt * dt / 3)  # Within a step.
        f = least = get(target, 0, first) * inverse
        for _ in range(5):  # Newton's method, from below.
            fall = f * fma(fma(fma(f, four * (-1 / 24), three * (1 / 6)), f, two * -0.5), f, one)
            needed = least * exp2(within(fall * LOG2_E, -100.0, 100.0))
            f -= (f - needed) / fma(needed, _slope(f, one, two, three, four), 1.0)
        met = f * one
        put(found, 0, first, f)
        put(found, 1, first, _slope(f, one, two, three, four))
        put(found, 2, first, met * (met * 2e-4 + 2e-5) + met * met * met * met * 1e-2)
