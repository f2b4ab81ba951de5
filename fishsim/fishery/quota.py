"""Finding the F that takes a catch."""

from collections.abc import Callable

import numpy as np

from fishsim.arrays import Array, Value, spread
from fishsim.fishery.catch_curve import CatchCurve
from fishsim.jit import kernel

TOLERANCE = 1e-9
"""The relative distance from its target within which a catch is taken."""

# The rows of the search's memory: the last two trials as F and log(catch / F), the bracket, the verdict,
# and a curve's slope at the first trial with how far F times that may be out.
_F1, _LOG1, _F2, _LOG2, _LOW, _HIGH, _SETTLED, _SLOPE, _DOUBT = range(9)
# Until two trials say better, a fish is taken to have met half the year's F by the time it is caught.
_FIRST_SLOPE = -0.47
# The catch of fast growers falls again at a very high F, so the search starts on its rising side.
_HIGHEST_GUESS = 1.5
# Where the catch hardly responds to F, steps are shortened as if it responded this much.
_FLAT = 1e-3
# A smaller target counts as none, since its F would underflow.
_NOTHING = 1e-200


def solve_f(
    catch_at: Callable[[Array], Array],
    target: Array,
    guess: Array,
    max_f: Value,
    curve: CatchCurve | None = None,
) -> Array:
    """Return the F that takes `target` in each replicate, or `max_f` where that takes less.

    A `curve` of the same catch spares the trials where it is sure enough, and most of them elsewhere.
    A replicate that is settled is tried at F = 0, which `catch_at` may pass over.
    """
    replicates = len(target)
    limit, target = spread(max_f, replicates), np.where(target < _NOTHING, 0.0, target)
    memory = np.zeros((9, replicates))
    memory[_HIGH] = memory[_DOUBT] = np.inf
    memory[_SETTLED] = target == 0
    guess = np.where(guess > 1e-6, guess, 0.2)
    if curve:
        near, slope, doubt = curve.solve(target)
        trusted = (near > 0) & (near < _HIGHEST_GUESS) & (near * slope > -0.8)
        guess, memory[_SLOPE] = np.where(trusted, near, guess), slope
        memory[_DOUBT, trusted] = 10 * doubt[trusted]
        memory[_SETTLED, trusted & (doubt < TOLERANCE / 2)] = True
    f = np.where(target > 0, np.minimum(guess, np.minimum(limit, _HIGHEST_GUESS)), 0.0)
    for _ in range(200):
        if memory[_SETTLED].all():
            break
        _improve(f, catch_at(np.where(memory[_SETTLED], 0.0, f)), target, limit, memory)
    return f


@kernel
def _improve(f: Array, catch: Array, target: Array, limit: Array, memory: Array) -> None:
    """Move each unsettled F, and mark those that need no other trial.

    log(catch / F) is nearly straight in F, so a parabola through the last three trials is very close.
    Its error at the new F goes with the product of the distances to them. Where that is negligible the
    new F needs no trial. Bisection takes over if the parabola leads out of the bracket.
    """
    for i in range(len(f)):
        x, miss = f[i], catch[i] - target[i]
        if memory[_SETTLED, i]:
            continue
        low, high = (x, memory[_HIGH, i]) if miss < 0 else (memory[_LOW, i], x)
        if (
            abs(miss) <= 0.1 * TOLERANCE * target[i]
            or (miss < 0 and x >= limit[i])
            or high - low <= 1e-15 * low
        ):
            memory[_SETTLED, i] = True
            continue
        if not memory[_F1, i] and memory[_DOUBT, i] < np.inf:
            change = miss / catch[i] / (1 + x * memory[_SLOPE, i])
            if (
                abs(change) * (memory[_DOUBT, i] + 5 * abs(change)) < TOLERANCE
                and x * (1 - change) < limit[i]
            ):
                f[i], memory[_SETTLED, i] = x * (1 - change), True
                continue
        x1, x2, log = memory[_F1, i], memory[_F2, i], np.log(catch[i] / x)
        first_slope = memory[_SLOPE, i] if memory[_DOUBT, i] < np.inf else _FIRST_SLOPE / (1 + x / 4)
        slope = (log - memory[_LOG1, i]) / (x - x1) if x1 > 0 else first_slope
        bend = (slope - (memory[_LOG1, i] - memory[_LOG2, i]) / (x1 - x2)) / (x - x2) if x2 > 0 else 0.0

        new = x
        for _ in range(30):  # Newton's method on new × exp(parabola) = target.
            rise = (new - x) * (slope + bend * (new - x1))
            elasticity = 1 + new * (slope + bend * (2 * new - x - x1))
            change = (1 - (target[i] / catch[i]) * (x / new) * np.exp(-rise)) / max(elasticity, _FLAT)
            new = new * (1 - change) if change < 0.5 else new * target[i] / catch[i]
            if not abs(change) > (1e-6 if x2 > 0 else 1e-2) or not low < new < min(high, limit[i]):
                break
        if not low < new < high:
            new = (low + high) / 2 if low > 0 or miss < 0 else x * target[i] / catch[i]
        elif x1 > 0 and abs(change) <= 1e-6 and elasticity > _FLAT and new < limit[i]:
            exposure = max(1.0, 2 * abs(slope), np.sqrt(24 * abs(bend)))  # It is 1 for a plain gear.
            third = abs(new - x2) * exposure if x2 > 0 else 10.0
            memory[_SETTLED, i] = abs((new - x) * (new - x1)) * exposure**2 * third < TOLERANCE
        f[i] = min(new, limit[i])
        memory[_F2, i], memory[_LOG2, i], memory[_F1, i], memory[_LOG1, i] = x1, memory[_LOG1, i], x, log
        memory[_LOW, i], memory[_HIGH, i] = low, high
