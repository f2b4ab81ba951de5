"""Bethke's difference equation, solved for many fish at once.

With u the cube root of the mid-step mass, one step of length dt is

    (1 + K dt / 2) u^3 - (A_RF m_RF^(1/3) dt / 2) u^2 = m0,      m1 = 2 u^3 - m0.

The cubic is convex wherever it is solved here, so Halley's method converges from any start used.
"""

import numpy as np

from fishsim.arrays import Array, Value, as_row
from fishsim.jit import TILE, fma, from_bits, inline, kernel, load, offset, to_bits
from fishsim.vectors import widest_vectors

# A Halley correction this small, relative to u, leaves an error of about its cube.
_SETTLED = 5e-5


@inline
def _rough_cube_root(x: float) -> float:
    """Divide the exponent by three in the bit pattern, then take one Halley step: good to 3e-5."""
    high = np.int32(np.float64(np.int32(to_bits(x) >> 32)) * (1 / 3))
    u = from_bits((np.int64(high) + 715094163) << 32)  # type: ignore[arg-type]
    cube = u * u * u
    return u * ((cube + 2 * x) / (2 * cube + x + 1e-300))


@inline
def _correction(u: float, cubic: float, square: float, mass: float) -> float:
    excess = fma(cubic * u - square, u * u, -mass)
    bend = fma(3.0, cubic * u, -square)
    slope = (bend - square) * u
    return excess * slope / fma(slope, slope, fma(-excess, bend, 1e-300))


@kernel
def grow(mass: Array, gain: Array, catabolism: Array, feeding: Array, dt: float) -> None:
    """Fill `mass[1:]` from `mass[0]`.

    `gain` is A_RF m_RF^(1/3) by replicate, and `feeding` multiplies it by step. The exact curve is linear
    in u, which predicts each step's u from the last so well that one correction nearly always settles it.
    The loops are kept short because the processor then overlaps more of their divisions.
    """
    widest_vectors()
    steps, replicates = len(mass) - 1, mass.shape[1]
    gains, ks, root, change = np.empty(TILE), np.empty(TILE), np.empty(TILE), np.empty(TILE)
    for start in range(0, replicates, TILE):
        size = min(TILE, replicates - start)
        load(gains, gain, start, size)
        load(ks, catabolism, start, size)
        for i in range(size):  # The u of an imagined step before the first.
            behind = _rough_cube_root(mass[0, offset(start, i)]) - gains[i] * (feeding[0] * dt / 6)
            root[i] = behind * fma(ks[i], dt / 6, 1.0)

        for step in range(steps):
            half = feeding[step] * dt / 2
            for i in range(size):
                square, k = gains[i] * half, ks[i]
                u = fma(fma(root[i], k * (-dt / 3), square * (2 / 3)), fma(k, -dt / 6, 1.0), root[i])
                u = u if u > square else square
                change[i] = _correction(u, fma(k, dt / 2, 1.0), square, mass[step, offset(start, i)])
                root[i] = u - change[i]
            for _ in range(1000):
                unsettled = 0
                for i in range(size):
                    replicate, cube = offset(start, i), root[i] * root[i] * root[i]
                    mass[step + 1, replicate] = fma(2.0, cube, -mass[step, replicate])
                    unsettled += abs(change[i]) > _SETTLED * root[i]
                if not unsettled:
                    break
                for i in range(size):  # Settled replicates stay exactly as they are.
                    before = mass[step, offset(start, i)]
                    more = _correction(root[i], fma(ks[i], dt / 2, 1.0), gains[i] * half, before)
                    change[i] = more if abs(change[i]) > _SETTLED * root[i] else 0.0
                    root[i] -= change[i]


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
