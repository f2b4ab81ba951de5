"""Root finding over replicates. Each replicate stops by its own test, so none depends on its neighbours."""

from collections.abc import Callable

import numpy as np

from fishsim.arrays import Array, ratio


def falling_root(excess: Callable[[Array], Array], guess: Array) -> Array:
    """Return the x >= 0 near a positive `guess` at which `excess` turns from positive to negative.

    It is zero where `excess` is nowhere positive below the guess, and infinite where it never turns.
    """
    near, near_excess = guess, excess(guess)
    far, far_excess = near, near_excess
    direction = np.sign(near_excess)
    for widening in range(12):
        lost = far_excess * direction > 0
        if not lost.any():
            break
        near, near_excess = np.where(lost, far, near), np.where(lost, far_excess, near_excess)
        far = np.where(lost, far * (1 + 2.0**widening / 2) ** direction, far)
        far_excess = excess(far)
    lost = far_excess * direction > 0

    for _ in range(200):  # The Anderson-Björck variant of regula falsi.
        active = ~lost & (np.abs(far_excess) > 1e-14 * far) & (np.abs(far - near) > 1e-14 * far)
        if not active.any():
            break
        x = np.where(active, far - far_excess * ratio(far - near, far_excess - near_excess), far)
        x_excess = excess(x)
        crossed = active & (x_excess * far_excess < 0)
        shrink = 1 - ratio(x_excess, far_excess)
        near_excess = np.where(crossed, far_excess, near_excess * np.where(shrink > 0, shrink, 0.5))
        near = np.where(crossed, far, near)
        far, far_excess = x, x_excess
    return np.where(lost, np.where(direction > 0, np.inf, 0.0), far)
