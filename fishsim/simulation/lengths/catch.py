"""How many fish the fleets kill in each step of a year, and how long they are when they die."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array, ratio, total
from fishsim.biology.exposure import Exposure
from fishsim.biology.mortality import AT_RISK, EARLY
from fishsim.jit import bare, inline
from fishsim.simulation.cohort_year import DISCARDED, LANDED, CohortYear
from fishsim.vectors import Pack, choose, fma, get, packs, put

SHORT_STEPS = 12
"""With this many steps in a year, length may be taken to grow in a straight line through each."""
_NOT_KEPT, _STRAIGHT = np.empty((3, 0, 0)), np.zeros((1, 1))


class Haul(NamedTuple):
    """The fish of one year class that one fleet has `LANDED`, or `DISCARDED` dead."""

    year: CohortYear
    fleet: int
    fate: int
    by_step: Array
    """Their numbers, mean length, and the range of lengths that growth gives them, by step and replicate."""


class CatchLengths:
    """A year's catch. It must be told of the steps that fish live, as agents may act between any two."""

    def __init__(self, replicates: int, keep_hauls: bool = False) -> None:
        self._replicates, self._keeps = replicates, keep_hauls
        self._sums: dict[tuple[CohortYear, int, int], Array] = {}
        self._by_step: dict[tuple[CohortYear, int, int], Array] = {}
        self._years: dict[CohortYear, None] = {}

    def note(self, year: CohortYear, record: Array, first: int) -> None:
        """Count the catch of the steps from `first` on. Fish that met no gear have an empty record."""
        self._years[year] = None
        if not len(record):
            return
        lengths = _lengths(year, first, first + record.shape[1])
        for fleet, fate, part in _parts(year):
            if (key := (year, fleet, fate)) not in self._sums:
                self._sums[key] = np.zeros((2, self._replicates))
                self._by_step[key] = np.zeros((3, year.steps, self._replicates)) if self._keeps else _NOT_KEPT
            _count(self._sums[key], self._by_step[key], record, *lengths, *part.rows, first)

    def _keys(self) -> Iterator[tuple[CohortYear, int, int]]:
        """Yield them in an order that does not depend on when each first met a gear."""
        for year in self._years:
            each = ((year, fleet, fate) for fleet in range(len(year.gears)) for fate in (LANDED, DISCARDED))
            yield from filter(self._sums.__contains__, each)

    def hauls(self) -> list[Haul]:
        return [Haul(*key, self._by_step[key]) for key in self._keys()]

    def numbers_and_mean(self, *fates: int) -> tuple[Array, Array]:
        """Return the numbers that met these fates, and their mean length. It is NaN where there are none."""
        each = (self._sums[key] for key in self._keys() if key[2] in fates)
        numbers, summed = total([np.zeros((2, self._replicates)), *each])
        return numbers, ratio(summed, numbers, np.nan)


def _parts(year: CohortYear) -> Iterator[tuple[int, int, Exposure]]:
    """Split the year's exposure by fleet and fate."""
    for fleet, (share, (killed, discarded)) in enumerate(zip(year.shares, year.deaths, strict=True)):
        landed = killed.plus(discarded, -1.0) if discarded else killed
        for fate, part in ((LANDED, landed), (DISCARDED, discarded)):
            if part and not part.nil:
                yield fleet, fate, part.scaled(share) if len(year.gears) > 1 else part


def _lengths(year: CohortYear, first: int, last: int) -> tuple[Array, Array, Array]:
    """Return the lengths at which the steps begin and end, and how far their middles lie above the line."""
    path, growth = year.path, year.kind.growth
    frames = path.frames[first : last + 1]
    lengths = path.lengths(growth.relation)[first : last + 1]
    begins, ends, bend = lengths[:-1], lengths[1:], _STRAIGHT
    if not growth.carries_mass:  # A jump at a birthday is no growth within a step.
        ends = np.asarray(growth.relation.length_of(frames[:-1] + np.maximum(path.gain[first:last], 0.0)))
    elif year.steps < SHORT_STEPS:
        middle = (frames[:-1] + frames[1:]) / 2
        if path.mean is not None:  # Simpson's rule, backwards.
            curved = (
                1.5 * path.mean[first:last] - (path.mass[first:last] + path.mass[first + 1 : last + 1]) / 4
            )
            middle = np.clip(curved, frames[:-1], frames[1:])
        bend = np.asarray(growth.relation.length_of(middle) - (begins + ends) / 2)
    return begins, ends, bend


@inline
def _length(begin: Pack, end: Pack, bend: Pack, time: Pack, span: Pack) -> Pack:
    """Return the mean length of fish caught over a `span` of a step, on average at `time` from its middle."""
    # The mean of 1 − 4 t² over the span, which narrows to nothing if all are caught at one end.
    bow = 1.0 - 4.0 * time * time - span * span * (1 / 3) * min(4.0 * (1.0 - 4.0 * time * time), 1.0)
    return fma(end - begin, 0.5 + time, fma(bend, bow, begin))


@bare
def _count(
    sums: Array,
    by_step: Array,
    record: Array,
    begins: Array,
    ends: Array,
    bends: Array,
    shares: Array,
    lags: Array,
    start: int,
) -> None:
    """Add to `sums` the numbers and lengths that this part of the exposure takes."""
    for since in range(len(begins)):
        for first in packs(sums.shape[1], (record, begins, ends, bends, shares, lags)):
            step, at_risk = start + since, get(record, (AT_RISK, since), first)
            begin, end, lag = get(begins, since, first), get(ends, since, first), get(lags, step, first)
            caught, span = get(shares, step, first) * at_risk, 1.0 - 2.0 * abs(lag)
            time = choose(caught != 0, lag - span * get(record, (EARLY, since), first) / at_risk, 0.0)
            length = _length(begin, end, get(bends, since, first), time, span)
            put(sums, 0, first, get(sums, 0, first) + caught)
            put(sums, 1, first, fma(caught, length, get(sums, 1, first)))
            if by_step.size:
                put(by_step, (0, step), first, caught)
                put(by_step, (1, step), first, length)
                put(by_step, (2, step), first, (1.0 - 2.0 * abs(time)) * (end - begin))
