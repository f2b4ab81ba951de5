"""Root finding over replicates. Each replicate stops by its own test, so none depends on its neighbours."""

from collections.abc import Callable

import numpy as np

from fishsim.arrays import Array, ratio, total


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


def renewing(made: Callable[[Array], Array], passed_on: Array) -> Array:
    """Return the largest x >= 0, by part and replicate, for which x = made(y) and y is passed on by x.

    One unit of part i passes on `passed_on[i, j]` to y[j], and `made` turns each y[j] into x[j] by a bounded
    curve. Newton's method starts above all roots, and no step more than halves a part.
    """
    parts, _, replicates = passed_on.shape
    most = np.max([made(np.full((parts, replicates), y)) for y in np.geomspace(1e-9, 1e24, 48)], axis=0)
    x, moving = 1.5 * most, np.ones(replicates, dtype=bool)
    for _ in range(100):
        y = total(own * row for own, row in zip(x, passed_on, strict=True))
        found = made(y)
        slope = ratio(made(y * (1 + 1e-7)) - found, y * 1e-7)
        jacobian = (slope * passed_on).T - (1 + 1e-12) * np.eye(parts)
        step = np.linalg.solve(jacobian, (x - found).T[..., None])[..., 0].T
        x = np.where(moving, np.clip(x + step, x / 2, 3 * most), x)
        x[x < 1e-12 * most] = 0.0
        if not (moving := moving & ((np.abs(step) > 1e-13 * x) & (x > 0)).any(axis=0)).any():
            break
    return x
