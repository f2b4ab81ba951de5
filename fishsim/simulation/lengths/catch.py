"""How many fish the fleets kill in each step of a year, and how long they are when they die."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fishsim.arrays import Array, as_row, as_rows, pick, ratio, total
from fishsim.biology.crossing import Crossing
from fishsim.biology.exposure import Exposure
from fishsim.biology.mortality import PADE_LIMIT, long_decay, short_decay
from fishsim.jit import TILE, fma, inline, kernel, load, offset
from fishsim.simulation.cohort_year import DISCARDED, LANDED, CohortYear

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

    def note(self, year: CohortYear, numbers: Array, f: Array, first: int, last: int) -> None:
        """Count what `year.live` takes with these arguments."""
        self._years[year] = None
        if year.exposure.nil:
            return
        common = *_lengths(year, first, last), as_row(numbers), as_row(f), as_rows(year.natural)
        exposure, when = year.exposure, (1 / year.steps, first)
        for fleet, fate, part in _parts(year):
            if (key := (year, fleet, fate)) not in self._sums:
                self._sums[key] = np.zeros((2, self._replicates))
                self._by_step[key] = np.zeros((3, year.steps, self._replicates)) if self._keeps else _NOT_KEPT
            sums, by_step = self._sums[key], self._by_step[key]
            if not isinstance(exposure, Crossing):
                _count(sums, by_step, *common, *_rows(exposure), *_rows(part), *when)
                continue
            # It is one fleet's landings, and steady in all but the replicates that cross an edge.
            crossers = exposure.crossers
            _count(sums, by_step, *common, *_rows(Exposure(exposure.others)) * 2, *when)
            picked: list[Any] = [pick(values, crossers) for values in (sums, by_step, *common)]
            picked += [*_rows(exposure.picked) * 2, *when]
            _count(*picked)
            sums[:, crossers] = picked[0]
            if self._keeps:
                by_step[..., crossers] = picked[1]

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


def _rows(exposure: Exposure) -> tuple[Array, Array]:
    return as_rows(exposure.share), as_rows(exposure.lag)


def _parts(year: CohortYear) -> Iterator[tuple[int, int, Exposure]]:
    """Split the year's exposure by fleet and fate."""
    for fleet, (share, (killed, discarded)) in enumerate(zip(year.shares, year.deaths, strict=True)):
        landed = killed.plus(discarded.scaled(-1.0)) if discarded else killed
        for fate, part in ((LANDED, landed), (DISCARDED, discarded)):
            if part and not part.nil:
                yield fleet, fate, part.scaled(share) if len(year.gears) > 1 else part


def _lengths(year: CohortYear, first: int, last: int) -> tuple[Array, Array, Array]:
    """Return the lengths at which the steps begin and end, and how far their middles lie above the line."""
    path, growth = year.path, year.kind.growth
    frames = path.frames[first : last + 1]
    if (frames[-1] == frames[-1, 0]).all() and (frames == frames[:, :1]).all():
        frames = frames[:, :1]  # All replicates have grown alike, and powers are slow.
    lengths = np.asarray(growth.relation.length_of(frames))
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
        bend = growth.relation.length_of(middle) - (begins + ends) / 2
    return begins, ends, bend


# The rows of a tile's scratch array.
_NATURAL, _SHARE, _LAG, _PART, _PART_LAG, _BEGIN, _END, _BEND = range(8)
_ALIVE, _F, _SURVIVAL, _TAKEN, _TIME, _BOW, _CAUGHT, _LENGTH = range(8, 16)


@inline
def _set_rates(tile: Array, i: int, dt: float, decay: tuple[float, float, float]) -> None:
    """Set the share of a step's starters that this part takes, and their mean time from its middle."""
    (survival, mean, early), lag = decay, tile[_PART_LAG, i]
    delay, span = tile[_NATURAL, i] * dt * tile[_LAG, i], 1.0 - 2.0 * abs(lag)
    time = lag - span * early / mean
    tile[_TAKEN, i] = tile[_F, i] * tile[_PART, i] * dt * fma(fma(delay, 0.5, -1.0), delay, 1.0) * mean
    tile[_SURVIVAL, i], tile[_TIME, i] = survival, time
    # The mean of 1 − 4 t² over the span, which narrows to nothing if all are caught at one end.
    tile[_BOW, i] = (
        1.0 - 4.0 * time * time - span * span * (1 / 3) * min(4.0 * (1.0 - 4.0 * time * time), 1.0)
    )


@inline
def _mortality(tile: Array, i: int, dt: float) -> float:
    return tile[_NATURAL, i] * dt + tile[_F, i] * tile[_SHARE, i] * dt


@kernel
def _count(
    sums: Array,
    by_step: Array,
    begins: Array,
    ends: Array,
    bend: Array,
    numbers: Array,
    f: Array,
    natural: Array,
    share: Array,
    lag: Array,
    part: Array,
    part_lag: Array,
    dt: float,
    first: int,
) -> None:
    """Follow the fish as `survive` does. Add to `sums` the numbers and lengths that `part` takes."""
    steady = max(len(natural), len(share), len(lag), len(part), len(part_lag)) == 1
    replicates, tile = sums.shape[1], np.empty((16, TILE))
    for start in range(0, replicates, TILE):
        size = min(TILE, replicates - start)
        load(tile[_ALIVE], numbers, start, size)
        load(tile[_F], f, start, size)
        for row in range(len(begins)):
            step = first + row
            for place, rows in enumerate((natural, share, lag, part, part_lag, begins, ends, bend)):
                if row == 0 or len(rows) > 1:
                    load(tile[place], rows[min(step if place < _BEGIN else row, len(rows) - 1)], start, size)
            if row == 0 or not steady:
                long_steps = 0
                for i in range(size):
                    _set_rates(tile, i, dt, short_decay(_mortality(tile, i, dt)))
                    long_steps += _mortality(tile, i, dt) > PADE_LIMIT
                for i in range(size if long_steps else 0):
                    if _mortality(tile, i, dt) > PADE_LIMIT:
                        _set_rates(tile, i, dt, long_decay(_mortality(tile, i, dt)))
            for i in range(size):
                bowed = fma(tile[_BEND, i], tile[_BOW, i], tile[_BEGIN, i])
                tile[_LENGTH, i] = fma(tile[_END, i] - tile[_BEGIN, i], 0.5 + tile[_TIME, i], bowed)
                tile[_CAUGHT, i] = tile[_ALIVE, i] * tile[_TAKEN, i]
            for i in range(size):
                tile[_ALIVE, i] *= tile[_SURVIVAL, i]
                sums[0, offset(start, i)] += tile[_CAUGHT, i]
                sums[1, offset(start, i)] += tile[_CAUGHT, i] * tile[_LENGTH, i]
            for i in range(size if by_step.size else 0):
                replicate, span = offset(start, i), 1.0 - 2.0 * abs(tile[_TIME, i])
                by_step[0, step, replicate], by_step[1, step, replicate] = tile[_CAUGHT, i], tile[_LENGTH, i]
                by_step[2, step, replicate] = span * (tile[_END, i] - tile[_BEGIN, i])
