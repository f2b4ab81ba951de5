"""Numbers by length.

Length at age is lognormal. Each growth group stands for one of its equally likely bands, and its fish are
spread over that band. Without groups a year class is the whole of a lognormal with an assumed spread.

Caught fish are spread only over the part of their band that the gear takes or keeps, so none is landed below
a minimum length. Without groups their mean therefore lies somewhat above `mean_landed_length`. With
replicates each bin of the table holds its own median, so the bins add up only roughly.
"""

import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fishsim.arrays import Array, Value, as_row, as_rows
from fishsim.biology.growth.base import group_scores
from fishsim.biology.ogives import KnifeEdge, Ogive, Sized
from fishsim.jit import inline, kernel
from fishsim.simulation.cohort_year import LANDED
from fishsim.simulation.lengths.catch import SHORT_STEPS, Haul
from fishsim.simulation.lengths.stock import length_of
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass

ASSUMED_CV = 0.1
_TAIL = 7.0
"""The lognormal is cut this many standard deviations out, which leaves out one fish in 10^12."""


class _Band(NamedTuple):
    """The logs of its shortest, of the lognormal's median and of its longest, less that of its own length."""

    low: float
    median: float
    high: float
    sd: float


class _Cells(NamedTuple):
    """The bins, cut at a gear's edges. Each array is by cell, and by replicate or for all."""

    log_edges: Array
    """Where each begins. The last has no end."""
    bins: np.ndarray
    weights: Array


def stock_by_length(
    classes: Sequence[YearClass], kinds: Sequence[Kind], edges: Sequence[float], replicates: int
) -> Array:
    """Return numbers by bin and replicate. The bins begin at `edges`, from 0, and the last has no end."""
    found, cells = np.zeros((len(edges), replicates)), _cells(edges, [])
    for fish in classes:
        lengths = as_rows(length_of(fish, kinds))
        _spread(found, as_rows(fish.numbers), lengths, *cells, *_band_of(kinds[fish.group]))
    return found


def catch_by_length(hauls: Sequence[Haul], edges: Sequence[float], replicates: int) -> Array:
    """Return numbers by fate, bin and replicate. Within its band a fish is as the gear would take it."""
    found, known = np.zeros((2, len(edges), replicates)), dict[object, _Cells]()
    for haul in hauls:
        kind, key = haul.year.kind, (haul.fleet, haul.fate, haul.year.kind.sex)
        by_mass = any(ogive and not ogive.by_length for ogive in _by_size(haul))
        if key not in known or (by_mass and not kind.growth.in_length):
            known[key] = _gear_cells(haul, edges)
        numbers, lengths, ranges = haul.by_step
        parts = math.ceil(SHORT_STEPS / len(numbers))
        for part in range(parts):  # Fish that are caught through a long step are not all of one length.
            at = lengths + ranges * ((part + 0.5) / parts - 0.5)
            _spread(found[haul.fate], numbers / parts, at, *known[key], *_band_of(kind))
    return found


def _band_of(kind: Kind) -> _Band:
    groups = kind.growth.groups
    return _band(groups.cv, groups.count, kind.band) if groups else _band(ASSUMED_CV, 1, 0)


@cache
def _band(cv: float, count: int, band: int) -> _Band:
    score, sd = NormalDist().inv_cdf, max(cv, 1e-12)
    # A lone group's length is the mean. Several lie at the scores that `Groups` gives them.
    own = group_scores(count)[band] if count > 1 else sd / 2
    low = score(band / count) if band else -_TAIL
    high = score((band + 1) / count) if band + 1 < count else _TAIL
    return _Band(sd * (low - own), -sd * own, sd * (high - own), sd)


def _by_size(haul: Haul) -> tuple[Sized | None, Sized | None]:
    """Return the selectivity and the retention, where they tell apart the fish of a band."""
    kind, gear = haul.year.kind, haul.year.gears[haul.fleet]
    each = (ogive and ogive.of_sex(kind.sex) for ogive in (gear.selectivity, gear.retention))
    caught, legal = (one if isinstance(one, Sized) and one.measure != "age" else None for one in each)
    # A smooth selectivity would shift the whole of an assumed spread, which the fishing never saw.
    return caught if kind.growth.groups or sharp_edges(caught) else None, legal


def sharp_edges(ogive: Ogive | None) -> list[KnifeEdge]:
    return [term for term in ogive.terms() if isinstance(term, KnifeEdge)] if ogive else []


def _gear_cells(haul: Haul, edges: Sequence[float]) -> _Cells:
    year, (caught, legal) = haul.year, _by_size(haul)
    relation, condition = year.kind.growth.relation, 1.0
    if year.path.frame is not None and any(ogive and not ogive.by_length for ogive in (caught, legal)):
        condition = np.maximum(year.path.condition[year.steps // 2], 1e-9)
    cuts = [
        edge.position if edge.by_length else relation.length_of(edge.position / condition)
        for edge in sharp_edges(caught) + sharp_edges(legal)
    ]
    cells = _cells(edges, cuts)
    begins = np.exp(cells.log_edges)
    middles = (begins + np.vstack([begins[1:], 1.01 * begins[-1]])) / 2

    def share(ogive: Sized) -> Value:
        return ogive.share_of(middles if ogive.by_length else relation.mass_of(middles) * condition)

    weights = share(caught) if caught else cells.weights
    if legal:
        illegal = year.gears[haul.fleet].illegal_harvest
        released = (1 - share(legal)) * (1.0 if illegal is None else 1 - illegal)
        weights = weights * (1 - released if haul.fate == LANDED else released)
    return cells._replace(weights=as_rows(weights))


def _cells(edges: Sequence[float], cuts: Sequence[Value]) -> _Cells:
    begins = np.sort(np.array(np.broadcast_arrays(*map(as_row, [*edges, *cuts]))), axis=0)
    # A limit in inches and a bin in inches may differ by rounding.
    bins = np.searchsorted(edges, begins * (1 + 1e-12), side="right") - 1
    return _Cells(np.log(np.maximum(begins, 1e-300)), bins, np.ones((len(begins), 1)))


@inline
def _below(log_length: float, median: float, sd: float) -> float:
    return 0.5 * math.erfc((median - log_length) / (sd * math.sqrt(2.0)))


@kernel
def _spread(
    found: Array,
    numbers: Array,
    lengths: Array,
    log_edges: Array,
    bins: np.ndarray,
    weights: Array,
    low: float,
    median: float,
    high: float,
    sd: float,
) -> None:
    """Add rows of fish to their bins. Each is spread over its band, in proportion to the cells' weights."""
    cells, shares = len(log_edges), np.empty(len(log_edges))
    least, most = _below(low, median, sd), _below(high, median, sd)
    for i in range(found.shape[1]):
        cut, weighed, first = min(i, log_edges.shape[1] - 1), min(i, weights.shape[1] - 1), 0
        for row in range(len(numbers)):
            if not numbers[row, i] > 0:
                continue
            own = math.log(max(lengths[row, i], 1e-100))
            while first and log_edges[first, cut] > own + low:
                first -= 1
            while first + 1 < cells and log_edges[first + 1, cut] <= own + low:
                first += 1
            last, before, whole = first, least, 0.0
            while True:
                ends = last + 1 == cells or log_edges[last + 1, cut] >= own + high
                after = most if ends else _below(log_edges[last + 1, cut], own + median, sd)
                shares[last] = max(after - before, 0.0) * weights[last, weighed]
                before, whole = after, whole + shares[last]
                if ends:
                    break
                last += 1
            if whole > 0:
                for cell in range(first, last + 1):
                    found[bins[cell, cut], i] += numbers[row, i] * (shares[cell] / whole)
                continue
            # None of the band can meet this fate, as when fish grow through a slot in one step.
            nearest, distance = first, np.inf
            for cell in range(cells):
                away = abs(log_edges[cell + (cell < first), cut] - own)
                if weights[cell, weighed] > 0 and away < distance:
                    nearest, distance = cell, away
            found[bins[nearest, cut], i] += numbers[row, i]
