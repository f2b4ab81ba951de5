"""The part of each step that a cohort spends above a knife edge in mass."""

from functools import cached_property

import numpy as np

from fishsim.arrays import Array, Value, as_row, pick, spread
from fishsim.biology.exposure import Exposure
from fishsim.jit import TILE, fma, kernel, load, offset
from fishsim.vectors import widest_vectors

# With fewer replicates than this, picking out those that cross costs more than it saves.
_FEWEST_TO_PICK = 300


class Crossing(Exposure):
    """An exposure that changes within the year in the replicates `crossers`, and is 0 or 1 in the others.

    In a year about one cohort of each replicate crosses the edge, though many may in some replicate.
    """

    def __init__(self, others: Array, crossers: np.ndarray, picked: Exposure) -> None:
        self.others, self.crossers, self.picked = others, crossers, picked

    @cached_property
    def share(self) -> Value:  # type: ignore[override]
        return self._among(self.others, self.picked.share)

    @cached_property
    def lag(self) -> Value:  # type: ignore[override]
        return self._among(np.zeros(len(self.others)), self.picked.lag)

    def _among(self, others: Array, picked: Value) -> Array:
        rows = np.tile(others, (*np.shape(picked)[:-1], 1))
        rows[..., self.crossers] = picked
        return rows

    def within(self, among: np.ndarray) -> tuple[np.ndarray, np.ndarray, Exposure]:
        """Return the places of the crossers `among` some replicates, which they are, and their exposure."""
        if not len(among):
            return self.crossers, self.crossers, self.picked
        crossers, places, theirs = np.intersect1d(among, self.crossers, True, return_indices=True)
        return places, crossers, Exposure(pick(self.picked.share, theirs), pick(self.picked.lag, theirs))

    @property
    def steady(self) -> bool:
        return False

    @property
    def nil(self) -> bool:
        return False

    def until(self, time: float, steps: int) -> Value:
        return self._among(self.others * (time * steps / steps), self.picked.until(time, steps))


def above(mass: Array, edge: Value, monotone: bool) -> Exposure:
    """Return the exposure to a gear that takes all fish of `edge` or more, given the steps' masses."""
    steps, replicates = len(mass) - 1, mass.shape[1]
    if replicates == 1 and monotone and (taken := bool(mass.item(0) >= edge)) == (mass.item(-1) >= edge):
        return Exposure(float(taken))  # A lone replicate is not worth the call of a kernel.
    side, over, under = _sides(mass, as_row(edge), steps if monotone else 1)
    if replicates in (over, under):
        return Exposure(float(over == replicates))
    if over + under == replicates:
        return Exposure(side)
    if replicates < _FEWEST_TO_PICK:
        return _crossed(mass, edge)
    picked = np.flatnonzero(side < 0)
    return Crossing(np.maximum(side, 0.0), picked, _crossed(mass.take(picked, axis=1), pick(edge, picked)))


def _crossed(mass: Array, edge: Value) -> Exposure:
    share, lag = np.empty((2, len(mass) - 1, mass.shape[1]))
    _cross(share, lag, mass, spread(edge, mass.shape[1]))
    return Exposure(share, lag)


@kernel
def _sides(mass: Array, edge: Array, stride: int) -> tuple[Array, int, int]:
    """Mark each replicate 1 if every `stride`th row is at or above the edge, 0 if all are below, and else -1.

    Also return how many are marked 1, and how many 0.
    """
    replicates, over, under = mass.shape[1], 0, 0
    side, edges, marks = np.empty(replicates), np.empty(TILE), np.empty(TILE)
    for start in range(0, replicates, TILE):
        size = min(TILE, replicates - start)
        load(edges, edge, start, size)
        for i in range(size):
            marks[i] = 1.0 if mass[0, offset(start, i)] >= edges[i] else 0.0
        for row in range(stride, len(mass), stride):
            for i in range(size):
                mark = 1.0 if mass[row, offset(start, i)] >= edges[i] else 0.0
                marks[i] = mark if mark == marks[i] else -1.0
        for i in range(size):
            side[offset(start, i)] = marks[i]
            over, under = over + (marks[i] == 1.0), under + (marks[i] == 0.0)
    return side, over, under


@kernel
def _cross(share: Array, lag: Array, mass: Array, edge: Array) -> None:
    """Find each crossing on a parabola whose bend comes from the neighbouring steps."""
    widest_vectors()
    steps, replicates = share.shape
    for step in range(steps):
        first, last = max(step - 1, 0), min(step + 1, steps - 1)
        weight = 0.5 / max(last - first, 1)
        before, after, shares, lags = mass[step], mass[step + 1], share[step], lag[step]
        early, early_end, late, late_end = mass[first], mass[first + 1], mass[last], mass[last + 1]
        for i in range(replicates):
            inverse = 1.0 / (after[i] - before[i])
            bend = ((late_end[i] - late[i]) - (early_end[i] - early[i])) * weight * inverse
            bend = bend if bend < 1.0 else 1.0
            bend = bend if bend > -1.0 else -1.0
            linear = (edge[i] - before[i]) * inverse
            time = fma(linear * (1.0 - linear), bend, linear)
            was, now = before[i] >= edge[i], after[i] >= edge[i]
            shares[i] = (1.0 if now else 0.0) if was == now else (1.0 - time if now else time)
            lags[i] = 0.0 if was == now else 0.5 * (time if now else time - 1.0)
