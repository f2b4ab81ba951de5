"""Bethke's difference equation, solved for many fish at once.

With u the cube root of the mid-step mass, one step of length dt is

    (1 + K dt / 2) u^3 - (A_RF m_RF^(1/3) dt / 2) u^2 = m0,      m1 = 2 u^3 - m0.

The cubic is convex wherever it is solved here, so Halley's method converges from any start used.
"""

import numpy as np

from fishsim.arrays import Array, Value, as_row
from fishsim.jit import bare, inline
from fishsim.vectors import Pack, choose, fma, from_bits, get, packs, put, some, to_bits

# A correction this small, relative to u, leaves an error of about its cube.
_SETTLED = 5e-5


@inline
def _rough_cube_root(x: Pack) -> Pack:
    """Divide the exponent by three in the bit pattern, then take one Halley step: good to 3e-5."""
    u = from_bits((to_bits(x) >> 32) * (2**32 // 3) + (715094163 << 32))
    cube = u * u * u
    return u * ((cube + 2 * x) / (2 * cube + x + 1e-300))


@inline
def _cubic_at(u: Pack, cubic: Pack, square: Pack, mass: Pack) -> tuple[Pack, Pack, Pack]:
    """Return the equation's excess, its slope, and half its bend."""
    bend = fma(3.0, cubic * u, -square)
    return fma(fma(cubic, u, -square), u * u, -mass), (bend - square) * u, bend


@inline
def _settle(u: Pack, cubic: Pack, square: Pack, mass: Pack, moving: Pack) -> Pack:
    """Return the roots of those that are `moving`, by Halley's method."""
    for _ in range(1000):
        excess, slope, bend = _cubic_at(u, cubic, square, mass)
        change = choose(moving, excess * slope / fma(slope, slope, fma(-excess, bend, 1e-300)), 0.0)
        u -= change
        moving = abs(change) > _SETTLED * u
        if not some(moving):
            break
    return u


@bare
def grow(mass: Array, gains: Array, catabolism: Array, feeding: Array, dt: float) -> None:
    """Fill `mass[1:]` from `mass[0]`.

    `gains` is A_RF m_RF^(1/3) by replicate, and `feeding` multiplies it by step. The exact curve is linear
    in u, and predicts each step's u so well that one correction nearly always settles it. The prediction
    then goes on uncorrected, so that the next step's division need not wait for this one's.
    """
    for first in packs(mass.shape[1], (gains, catabolism)):
        gain, k, now = get(gains, 0, first), get(catabolism, 0, first), get(mass, 0, first)
        cubic, damped = fma(k, dt / 2, 1.0), fma(k, -dt / 6, 1.0)
        kept, fed = fma(k * damped, -dt / 3, 1.0), damped * (2 / 3)
        # The u of an imagined step before the first.
        u = (_rough_cube_root(now) - gain * (feeding[0] * dt / 6)) * fma(k, dt / 6, 1.0)
        for step in range(len(mass) - 1):
            square = gain * (feeding[step] * dt / 2)
            u = max(fma(u, kept, square * fed), square)
            excess, slope, bend = _cubic_at(u, cubic, square, now)
            inverse = 1.0 / slope
            change = excess * inverse
            root = fma(-change, fma(change, bend * inverse, 1.0), u)
            far = ~(abs(change) <= _SETTLED * u)
            if some(far):
                u = _settle(u, cubic, square, now, far)
                root = choose(far, u, root)
            now = fma(root * root, root + root, -now)
            put(mass, step + 1, first, now)


def mass_after(
    mass: Value,
    assimilation: Value,
    catabolism: Value,
    *,
    years: float = 1.0,
    steps: int = 12,
    reference_mass: float = 1.0,
) -> Array:
    """Return the masses after `years` at constant A_RF and K, taken in `steps` equal steps."""
    replicates = np.broadcast(mass, assimilation, catabolism).size
    path = np.empty((steps + 1, replicates))
    path[0] = mass
    gain = as_row(assimilation * reference_mass ** (1 / 3))
    grow(path, gain, as_row(catabolism), np.ones(steps), years / steps)
    return path[-1]
