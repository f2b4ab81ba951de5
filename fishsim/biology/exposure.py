"""A cohort's exposure to fishing through a year, and how the exposures to several gears combine."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fishsim.arrays import Array, Value, as_rows
from fishsim.jit import bare, inline
from fishsim.vectors import Pack, choose, fma, get, packed, packs, put, some, within


class Exposure:
    """How much of the fishing mortality a cohort meets through a year.

    `share` has rows by step if it changes within the year. `lag` then says where in each step the
    exposure is centred, in steps from the middle: a fish exposed for the last tenth has a lag of 0.45.
    """

    def __init__(self, share: Value, lag: Value = 0.0) -> None:
        self.share, self.lag = share, lag
        self.steady = not isinstance(share, np.ndarray) or share.ndim < 2
        self.nil = isinstance(share, float) and share == 0
        """Whether it is plainly zero throughout."""
        self.rows = as_rows(share), as_rows(lag)
        """Its share and lag, as kernels take them."""

    def scaled(self, factor: Value) -> "Exposure":
        return Exposure(self.share * factor, self.lag)

    def in_season(self, effort: Array | None) -> "Exposure":
        """Return it times the effort of each step, if there is a season."""
        return self if effort is None else self.scaled(effort[:, None])

    def plus(self, other: "Exposure", weight: Value = 1.0, own_weight: Value = 1.0) -> "Exposure":
        """Return the sum, with each times its weight."""
        if self.steady and other.steady:
            return Exposure(self.share * own_weight + other.share * weight)
        return _by_step(_plus, *self.rows, *other.rows, as_rows(own_weight), as_rows(weight))

    def times(self, other: "Exposure") -> "Exposure":
        """Return the exposure to both at once."""
        if self.steady or other.steady:
            return Exposure(self.share * other.share, other.lag if self.steady else self.lag)
        return _by_step(_times, *self.rows, *other.rows)

    def sorted_by(self, legal: "Exposure", taken: Value, lethal: Value) -> tuple["Exposure", "Exposure"]:
        """Return the exposure that kills, and the part that is discarded, if a share is `legal` to keep.

        Of the other fish the share `taken` are killed, and the share `lethal` are discarded dead. This is
        `times` and `plus` in one pass, for two exposures of which at most one has a sharp edge. To keep
        within the processor's cache, it writes over their arrays.
        """
        if self.steady and legal.steady:
            others = self.share - (kept := self.share * legal.share)
            return Exposure(kept + others * taken), Exposure(others * lethal)
        given = (*self.rows, *legal.rows, as_rows(taken), as_rows(lethal))
        shape = np.broadcast(*given).shape
        found = tuple(own if own.shape == shape and len(own) > 1 else np.empty(shape) for own in given[:4])
        _sort(found, given)
        return Exposure(found[0], found[1]), Exposure(found[2], found[3])

    def until(self, time: float, steps: int) -> Value:
        """Return the exposure summed from the start of the year to `time`, in years."""
        if steps == 1 and self.steady:
            return self.share * time
        if isinstance(self.share, float) and self.share in (0, 1):
            return self.share * (time * steps) / steps
        rows = as_rows(self.share)
        _sum_until(summed := np.empty(rows.shape[1]), rows, time * steps, steps)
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


def _by_step(combine: Callable[..., None], *given: Array) -> Exposure:
    """Return what a kernel makes of these arrays."""
    shape = np.broadcast(*given).shape
    combine(found := (np.empty(shape), np.empty(shape)), given)
    return Exposure(*found)


@inline
def _pair(given: tuple, index: int, step: int, first: int) -> tuple[Pack, Pack]:
    return get(given[index], step, first), get(given[index + 1], step, first)


@inline
def _put_pair(found: tuple, index: int, step: int, first: int, share: Pack, lag: Pack) -> None:
    put(found[index], step, first, share)
    put(found[index + 1], step, first, lag)


@inline
def _lag(moment: Pack, share: Pack) -> Pack:
    return choose(share != 0, within(moment / share, -0.5, 0.5), 0.0)


@bare
def _plus(found: tuple, given: tuple) -> None:
    for step in range(len(found[0])):
        for first in packs(found[0].shape[1], given):
            (one, its_lag), (other, lag) = _pair(given, 0, step, first), _pair(given, 2, step, first)
            its_weight, weight = _pair(given, 4, step, first)
            one, other = one * its_weight, other * weight
            share = max(one + other, 0.0)
            _put_pair(found, 0, step, first, share, _lag(one * its_lag + other * lag, share))


@inline
def _at_edge(share: Pack, lag: Pack) -> Pack:
    """Whether it is full for one end of the step and nothing for the other."""
    return (lag != 0) & (abs(share + 2 * abs(lag) - 1) < 1e-12)


@bare
def _times(found: tuple, given: tuple) -> None:
    """Smooth shares are taken as straight lines through the step. Two sharp edges overlap exactly."""
    for step in range(len(found[0])):
        for first in packs(found[0].shape[1], given):
            (one, its_lag), (other, lag) = _pair(given, 0, step, first), _pair(given, 2, step, first)
            together = max(1 + 12 * its_lag * lag, 0.0)
            share, centre = min(one * other * together, one), _lag(its_lag + lag, together)
            edges = _at_edge(one, its_lag) & _at_edge(other, lag)
            if some(edges):
                opens = max(its_lag - one * 0.5, lag - other * 0.5)
                closes = min(its_lag + one * 0.5, lag + other * 0.5)
                share = choose(edges, max(closes - opens, 0.0), share)
                centre = choose(edges, (opens + closes) * 0.5, centre)
            _put_pair(found, 0, step, first, share, centre)


@bare
def _sort(found: tuple, given: tuple) -> None:
    """Moments are kept times `together`, so that one division gives both lags."""
    for step in range(len(found[0])):
        for first in packs(found[0].shape[1], given):
            killing, dying = _pair(given, 4, 0, first)
            (met, met_lag), (legal, lag) = _pair(given, 0, step, first), _pair(given, 2, step, first)
            together = max(fma(12 * met_lag, lag, 1.0), 1e-12)
            kept, half = within(met * legal * together, 0.0, met), together * 0.5
            others, moment = met - kept, kept * within(met_lag + lag, -half, half)
            theirs = within(fma(met * met_lag, together, -moment), -(others * half), others * half)
            killed = fma(others, killing, kept)
            one, other = max(killed, 1e-140), max(others, 1e-140)
            inverse = 1.0 / (one * other * together)
            _put_pair(found, 0, step, first, killed, fma(theirs, killing, moment) * other * inverse)
            _put_pair(found, 2, step, first, others * dying, theirs * one * inverse)


@bare
def _sum_until(found: Array, rows: Array, end: float, steps: int) -> None:
    """Add step by step even where one row stands for all, so that the rounding is the same."""
    for first in packs(len(found), (rows,)):
        summed = packed(0.0)
        for step in range(steps):
            if end > step:
                summed += min(end - step, 1.0) * get(rows, step, first)
        put(found, 0, first, summed / steps)
