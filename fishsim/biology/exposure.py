"""A cohort's exposure to fishing through a year, and how the exposures to several gears combine."""

from collections.abc import Iterable

import numpy as np

from fishsim.arrays import Array, Value, as_rows, ratio
from fishsim.jit import kernel


class Exposure:
    """How much of the fishing mortality a cohort meets through a year.

    `share` has rows by step if it changes within the year. `lag` then says where in each step the
    exposure is centred, in steps from the middle: a fish exposed for the last tenth has a lag of 0.45.
    """

    def __init__(self, share: Value, lag: Value = 0.0) -> None:
        self.share, self.lag = share, lag

    @property
    def steady(self) -> bool:
        return not isinstance(self.share, np.ndarray) or self.share.ndim < 2

    @property
    def nil(self) -> bool:
        """Whether it is plainly zero throughout."""
        return isinstance(self.share, float) and self.share == 0

    def scaled(self, factor: Value) -> "Exposure":
        return Exposure(self.share * factor, self.lag)

    def plus(self, other: "Exposure") -> "Exposure":
        share = self.share + other.share
        if self.steady and other.steady:
            return Exposure(share)
        share = np.maximum(share, 0.0)
        return Exposure(
            share, np.clip(ratio(self.share * self.lag + other.share * other.lag, share), -0.5, 0.5)
        )

    def times(self, other: "Exposure") -> "Exposure":
        """Return the exposure to both at once."""
        share, lag = self.share * other.share, self.lag + other.lag
        if self.steady or other.steady:
            return Exposure(share, lag)
        # Smooth shares are taken as straight lines through the step. Two sharp edges overlap exactly.
        together = np.maximum(1 + 12 * self.lag * other.lag, 0.0)
        sharp = self._at_edge & other._at_edge
        opens = np.maximum(self.lag - self.share / 2, other.lag - other.share / 2)
        closes = np.minimum(self.lag + self.share / 2, other.lag + other.share / 2)
        return Exposure(
            np.where(sharp, np.maximum(closes - opens, 0.0), np.minimum(share * together, self.share)),
            np.where(sharp, (opens + closes) / 2, np.clip(ratio(lag, together), -0.5, 0.5)),
        )

    @property
    def _at_edge(self) -> np.ndarray:
        """Where it is full for one end of the step and nothing for the other."""
        return np.not_equal(self.lag, 0) & (np.abs(self.share + 2 * np.abs(self.lag) - 1) < 1e-12)

    def until(self, time: float, steps: int) -> Value:
        """Return the exposure summed from the start of the year to `time`, in years."""
        if steps == 1 and self.steady:
            return self.share * time
        if isinstance(self.share, float) and self.share in (0, 1):
            return self.share * (time * steps) / steps
        return _sum_until(as_rows(self.share), time * steps, steps)


def alternating(exposures: Iterable[Exposure]) -> Exposure:
    """Return the first, less the second, plus the third. Each must lie within the one before."""
    found, *others = exposures
    for index, other in enumerate(others):
        if not other.nil:
            found = found.plus(other if index % 2 else other.scaled(-1.0))
    return found


@kernel
def _sum_until(rows: Array, end: float, steps: int) -> Array:
    """Add step by step even where one row stands for all, so that the rounding is the same."""
    total = np.zeros(rows.shape[1])
    for step in range(steps):
        weight, row = min(max(end - step, 0.0), 1.0), rows[min(step, len(rows) - 1)]
        for i in range(len(total)):
            total[i] += weight * row[i]
    for i in range(len(total)):
        total[i] /= steps
    return total
