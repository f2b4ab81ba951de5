"""A year's catch at any F, from a few sums.

Each fish that the gear could take has met some exposure u by then, and is still there with the chance
exp(−F u). So catch over F is a sum of such terms, and a series in F whose coefficients are the moments of u.
Seven of them give the catch within 1e-9 at the usual F's.
"""

import math

import numpy as np

from fishsim.arrays import Array, as_row
from fishsim.biology.mortality import Course, decay, spared
from fishsim.jit import bare, inline
from fishsim.powers import LOG2_E, exact_exp2
from fishsim.vectors import Pack, fma, get, packed, packs, put

_POWERS = 8
_MET, _MET_IN_A_STEP, _DYING = range(_POWERS, _POWERS + 3)
"""The rows after the sums: the highest u, its greatest rise in a step, and the highest M in a step."""
_TERMS = tuple((-1) ** power / math.factorial(power) for power in range(_POWERS))


class CatchCurve:
    def __init__(self, replicates: int) -> None:
        self._sums = np.zeros((_DYING + 1, replicates))
        """Of the catch per unit of F, times each power of u."""

    def add(self, numbers: Array, course: Course) -> None:
        _add(self._sums, as_row(numbers), *course)

    def solve(self, target: Array) -> Array:
        """Return rows of the F that takes the target, the slope there of log(catch / F), and its doubt.

        The doubt is a bound on the relative miss of the catch.
        """
        _solve(found := np.empty((3, len(target))), self._sums.copy(), target)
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
) -> None:
    """Weigh the fish as `survive` does, on a straight line through each step.

    With t from a step's middle, `present`, −`early` and `spread` are the integrals of 1, t and t² times the
    share that M leaves. Those of t³ and t⁴ are close to 0.15 times the last two.
    """
    dt = 1 / (len(mass) - 1)
    for first in packs(sums.shape[1], (numbers, mass, means, naturals, shares, lags)):
        alive, after = factor * get(numbers, 0, first), get(mass, 0, first)
        dying = survival = present = early = spread = met = rise = packed(0.0)
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = packed(0.0)
        for step in range(len(mass) - 1):
            if step < len(naturals):
                dying = get(naturals, step, first) * dt
                survival, present, early = decay(dying)
                spread = present * fma(fma(dying * dying, -1 / 15120, 1 / 360), dying * dying, 1 / 12)
                put(sums, _DYING, first, max(dying, get(sums, _DYING, first)))
            before, after = after, get(mass, step + 1, first)
            exposure, lag, gain = get(shares, step, first) * dt, get(lags, step, first), after - before
            middle, tilt = fma(gain, lag + offset, get(means, step, first)), gain * fma(2.0, abs(lag), -1.0)
            at_risk, square = alive * exposure * spared(dying, lag), exposure * exposure
            # The step's own moments, about its middle.
            p0 = at_risk * fma(middle, present, tilt * early)
            p1 = at_risk * exposure * fma(-middle, early, -tilt * spread)
            p2 = at_risk * square * fma(middle, spread, tilt * (0.15 * early))
            own = p0, p1, p2, 0.15 * square * p1, 0.15 * square * p2
            u = fma(exposure, 0.5, met)
            s0, own = s0 + own[0], _raised(own, u)
            s1, own = s1 + own[0], _raised(own, u)
            s2, own = s2 + own[0], _raised(own, u)
            s3, own = s3 + own[0], _raised(own, u)
            s4, own = s4 + own[0], _raised(own, u)
            s5, own = s5 + own[0], _raised(own, u)
            s6, own = s6 + own[0], _raised(own, u)
            s7, alive, met, rise = s7 + own[0], alive * survival, met + exposure, max(exposure, rise)
        found = s0, s1, s2, s3, s4, s5, s6, s7
        for power in range(_POWERS):
            put(sums, power, first, get(sums, power, first) + found[power])
        put(sums, _MET, first, max(met, get(sums, _MET, first)))
        put(sums, _MET_IN_A_STEP, first, max(rise, get(sums, _MET_IN_A_STEP, first)))


@inline
def _raised(p: tuple, u: Pack) -> tuple:
    """With x the exposure since mid-step, turn the sums of x^j (u + x)^k into those for the next k."""
    return fma(p[0], u, p[1]), fma(p[1], u, p[2]), fma(p[2], u, p[3]), fma(p[3], u, p[4]), p[4] * u


@inline
def _doubt(moments: Array, first: int, f: Pack, mean: Pack) -> Pack:
    """Return a bound on the terms that are left out, over the year and within a step."""
    reach, cube = f * max(mean, get(moments, _MET, first) - mean), f * f * f
    eighth = abs(get(moments, 6, first) / get(moments, 0, first)) * cube * cube * reach * reach
    fishing = f * get(moments, _MET_IN_A_STEP, first)
    z = fishing + get(moments, _DYING, first)
    in_a_step = fishing * z * z * z * (fishing + z * z * z / 30) / 10000
    return eighth * exact_exp2(reach * LOG2_E) / 40320 + in_a_step


@bare
def _solve(found: Array, sums: Array, target: Array) -> None:
    """It turns the `sums` into moments about the mean, where the series is shortest."""
    for first in packs(len(target), (sums,)):
        inverse = 1.0 / get(sums, 0, first)
        mean = get(sums, 1, first) * inverse
        for lowest in range(1, _POWERS):
            for power in range(_POWERS - 1, lowest - 1, -1):
                put(sums, power, first, fma(-mean, get(sums, power - 1, first), get(sums, power, first)))
        f = least = get(target, 0, first) * inverse
        slope = miss = packed(0.0)
        for _ in range(6):  # Newton's method, from below.
            series = rise = packed(0.0)
            for power in range(_POWERS - 1, -1, -1):
                series, rise = fma(series, f, get(sums, power, first) * _TERMS[power]), fma(rise, f, series)
            needed = least * exact_exp2(f * mean * LOG2_E) / (series * inverse)
            slope, miss = rise / series - mean, f - needed
            f -= miss / fma(needed, slope, 1.0)
        put(found, 0, first, f)
        put(found, 1, first, slope)
        put(found, 2, first, _doubt(sums, first, f, mean) + abs(miss / f))
