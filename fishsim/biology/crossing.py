"""The part of each step that a cohort spends above a knife edge in mass."""

import numpy as np

from fishsim.arrays import Array, Value, as_row
from fishsim.biology.exposure import Exposure
from fishsim.jit import bare
from fishsim.vectors import choose, fma, get, packed, packs, put, some, within

_SOME_ABOVE, _SOME_BELOW, _SOME_CROSS = 1, 2, 4


def above(mass: Array, edge: Value, monotone: bool) -> Exposure:
    """Return the exposure to a gear that takes all fish of `edge` or more, given the steps' masses."""
    steps, edges = len(mass) - 1, as_row(edge)
    side = np.empty(replicates := max(mass.shape[1], len(edges)))
    found = _sides(side, mass, edges, steps if monotone else 1)
    if not found & _SOME_CROSS:
        return Exposure(side if found == _SOME_ABOVE | _SOME_BELOW else float(found == _SOME_ABOVE))
    share, lag = np.empty((steps, replicates)), np.empty((steps, replicates))
    _cross(share, lag, mass, edges)
    return Exposure(share, lag)


@bare
def _sides(side: Array, mass: Array, edges: Array, stride: int) -> int:
    """Tell from every `stride`th row what the replicates do. If none crosses, mark those above with a 1."""
    found = 0
    for first in packs(len(side), (mass, edges)):
        edge = get(edges, 0, first)
        taken = get(mass, 0, first) >= edge
        for row in range(stride, len(mass), stride):
            if some(taken ^ (get(mass, row, first) >= edge)):
                return _SOME_CROSS
        put(side, 0, first, choose(taken, 1.0, 0.0))
        found |= _SOME_ABOVE * some(taken) | _SOME_BELOW * some(~taken)
    return found


@bare
def _cross(shares: Array, lags: Array, mass: Array, edges: Array) -> None:
    """Find each crossing on a parabola whose bend comes from the neighbouring steps."""
    steps = len(shares)
    for first in packs(shares.shape[1], (mass, edges)):
        edge, after = get(edges, 0, first), get(mass, 0, first)
        for step in range(steps):
            before, after = after, get(mass, step + 1, first)
            was, now = before >= edge, after >= edge
            share, lag, crosses = choose(now, 1.0, 0.0), packed(0.0), was ^ now
            if some(crosses):
                early, late, inverse = max(step - 1, 0), min(step + 1, steps - 1), 1.0 / (after - before)
                gained = get(mass, early + 1, first) - get(mass, early, first)
                change = get(mass, late + 1, first) - get(mass, late, first) - gained
                bend = within(change * (0.5 / max(late - early, 1)) * inverse, -1.0, 1.0)
                linear = (edge - before) * inverse
                time = fma(linear * (1.0 - linear), bend, linear)
                share = choose(crosses, choose(now, 1.0 - time, time), share)
                lag = choose(crosses, 0.5 * choose(now, time, time - 1.0), 0.0)
            put(shares, step, first, share)
            put(lags, step, first, lag)
