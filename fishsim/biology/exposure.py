"""A cohort's exposure to fishing through a year, and how the exposures to several gears combine."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fishsim.arrays import Array, Value, as_rows
from fishsim.jit import bare, inline
from fishsim.vectors import ALL, Row, at, row, widest_vectors, within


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

    @property
    def rows(self) -> tuple[Array, Array]:
        """Its share and lag, as kernels take them."""
        return as_rows(self.share), as_rows(self.lag)

    def scaled(self, factor: Value) -> "Exposure":
        return Exposure(self.share * factor, self.lag)

    def plus(self, other: "Exposure", weight: Value = 1.0, own_weight: Value = 1.0) -> "Exposure":
        """Return the sum, with each times its weight."""
        if self.steady and other.steady:
            return Exposure(self.share * own_weight + other.share * weight)
        return Exposure(*_by_step(_plus, 2, *self.rows, *other.rows, as_rows(own_weight), as_rows(weight)))

    def times(self, other: "Exposure") -> "Exposure":
        """Return the exposure to both at once."""
        if self.steady or other.steady:
            return Exposure(self.share * other.share, other.lag if self.steady else self.lag)
        return Exposure(*_by_step(_times, 2, *self.rows, *other.rows))

    def sorted_by(self, legal: "Exposure", taken: Value, lethal: Value) -> tuple["Exposure", "Exposure"]:
        """Return the exposure that kills, and the part that is discarded, if a share is `legal` to keep.

        Of the other fish the share `taken` are killed, and the share `lethal` are discarded dead. This is
        `times` and `plus` in one pass, for two exposures of which at most one has a sharp edge.
        """
        if self.steady and legal.steady:
            others = self.share - (kept := self.share * legal.share)
            return Exposure(kept + others * taken), Exposure(others * lethal)
        found = _by_step(_sort, 4, *self.rows, *legal.rows, as_rows(taken), as_rows(lethal))
        return Exposure(found[0], found[1]), Exposure(found[2], found[3])

    def until(self, time: float, steps: int) -> Value:
        """Return the exposure summed from the start of the year to `time`, in years."""
        if steps == 1 and self.steady:
            return self.share * time
        if isinstance(self.share, float) and self.share in (0, 1):
            return self.share * (time * steps) / steps
        rows = as_rows(self.share)
        _sum_until(summed := np.zeros(rows.shape[1]), rows, time * steps, steps)
        return summed


def weighted(exposures: Sequence[Exposure], weights: Sequence[Value]) -> Exposure:
    """Return the sum, with each times its weight."""
    if len(exposures) == 1:
        return exposures[0].scaled(weights[0])
    found = exposures[0].plus(exposures[1], weights[1], own_weight=weights[0])
    for exposure, weight in zip(exposures[2:], weights[2:], strict=True):
        found = found.plus(exposure, weight)
    return found


def alternating(exposures: Iterable[Exposure]) -> Exposure:
    """Return the first, less the second, plus the third. Each must lie within the one before."""
    found, *others = exposures
    for index, other in enumerate(others):
        if not other.nil:
            found = found.plus(other, 1.0 if index % 2 else -1.0)
    return found


def _by_step(combine: Callable[..., None], count: int, *given: Array) -> Array:
    """Return what a kernel makes of these arrays: `count` results, each by step and replicate."""
    steps, replicates = map(max, zip(*(values.shape for values in given), strict=True))
    found = np.empty((count, steps, replicates))
    combine(found, np.empty((len(given), replicates)), given)
    return found


@inline
def _given(given: tuple, index: int, step: int, spare: Array) -> Row:
    return row(given[index], step, step == 0, ALL, spare, index)


@inline
def _at_least(value: float, least: float) -> float:
    return value if value > least else least


@inline
def _lag(moment: float, share: float) -> float:
    return within(moment / share, -0.5, 0.5) if share else 0.0


@bare
def _plus(found: Array, spare: Array, given: tuple) -> None:
    widest_vectors()
    _, steps, size = found.shape
    for step in range(steps):
        shares, lags = at(found, step), at(found, steps + step)
        one, its_lag = _given(given, 0, step, spare), _given(given, 1, step, spare)
        other, lag = _given(given, 2, step, spare), _given(given, 3, step, spare)
        its_weight, weight = _given(given, 4, step, spare), _given(given, 5, step, spare)
        for i in range(size):
            first, second = one[i] * its_weight[i], other[i] * weight[i]
            share = _at_least(first + second, 0.0)
            shares[i], lags[i] = share, _lag(first * its_lag[i] + second * lag[i], share)


@inline
def _at_edge(share: float, lag: float) -> bool:
    """Whether it is full for one end of the step and nothing for the other."""
    return (lag != 0) & (abs(share + 2 * abs(lag) - 1) < 1e-12)


@bare
def _times(found: Array, spare: Array, given: tuple) -> None:
    """Smooth shares are taken as straight lines through the step. Two sharp edges overlap exactly."""
    widest_vectors()
    _, steps, size = found.shape
    for step in range(steps):
        shares, lags, edges = at(found, step), at(found, steps + step), 0
        one, its_lag = _given(given, 0, step, spare), _given(given, 1, step, spare)
        other, lag = _given(given, 2, step, spare), _given(given, 3, step, spare)
        for i in range(size):
            together = _at_least(1 + 12 * its_lag[i] * lag[i], 0.0)
            share = one[i] * other[i] * together
            shares[i] = share if share < one[i] else one[i]
            lags[i] = _lag(its_lag[i] + lag[i], together)
            edges += _at_edge(one[i], its_lag[i])
        for i in range(size if edges else 0):
            if _at_edge(one[i], its_lag[i]) & _at_edge(other[i], lag[i]):
                opens = max(its_lag[i] - one[i] / 2, lag[i] - other[i] / 2)
                closes = min(its_lag[i] + one[i] / 2, lag[i] + other[i] / 2)
                shares[i], lags[i] = max(closes - opens, 0.0), (opens + closes) / 2


@bare
def _sort(found: Array, spare: Array, given: tuple) -> None:
    """Moments are kept times `together`, so that one division gives both lags."""
    widest_vectors()
    _, steps, size = found.shape
    for step in range(steps):
        shares, lags = at(found, step), at(found, steps + step)
        dropped, its_lags = at(found, 2 * steps + step), at(found, 3 * steps + step)
        selected, its_lag = _given(given, 0, step, spare), _given(given, 1, step, spare)
        legal, lag = _given(given, 2, step, spare), _given(given, 3, step, spare)
        taken, lethal = _given(given, 4, step, spare), _given(given, 5, step, spare)
        for i in range(size):
            met, met_lag, killing, dying = selected[i], its_lag[i], taken[i], lethal[i]
            together = _at_least(1 + 12 * met_lag * lag[i], 1e-12)
            kept = within(met * legal[i] * together, 0.0, met)
            others, moment = met - kept, kept * within(met_lag + lag[i], -together / 2, together / 2)
            theirs = within(met * met_lag * together - moment, others * -together / 2, others * together / 2)
            killed = kept + others * killing
            one, other = _at_least(killed, 1e-140), _at_least(others, 1e-140)
            inverse = 1.0 / (one * other * together)
            shares[i], lags[i] = killed, (moment + theirs * killing) * other * inverse
            dropped[i], its_lags[i] = others * dying, theirs * one * inverse


@bare
def _sum_until(summed: Array, rows: Array, end: float, steps: int) -> None:
    """Add step by step even where one row stands for all, so that the rounding is the same."""
    widest_vectors()
    for step in range(steps):
        weight, own = min(max(end - step, 0.0), 1.0), at(rows, min(step, len(rows) - 1))
        for i in range(len(summed) if weight else 0):
            summed[i] += weight * own[i]
    for i in range(len(summed)):
        summed[i] /= steps
