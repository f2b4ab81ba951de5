"""The lengths at which a projection counts fish, and its metrics and warnings about size."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from fishsim.analysis.projection.kind import Projection
from fishsim.analysis.study import Case, name_cases
from fishsim.arrays import Array, ratio, total
from fishsim.errors import FishsimError
from fishsim.simulation.execution.sizes import Lengths
from fishsim.simulation.lengths.composition import ASSUMED_CV
from fishsim.simulation.setup import Setup

ABOVE = "numbers_above_"
_USUAL_BINS, _MOST_BINS = 60, 1000
_MOST_IN_LAST_BIN = 0.01
_WEIGHTS = {
    "mean_length": "abundance",
    "mean_catch_length": "catch_numbers",
    "mean_landed_length": "landed_numbers",
}


def lengths_of(cases: Sequence[Case], at_length: bool) -> list[Lengths]:
    """Return each case's. All have the same bins, unless they give different widths."""
    known = [case.setup for case in cases if at_length and case.setup.stock.knows_length]
    longest, found = max(map(_longest, known), default=0.0), []
    by_fate = any(case.setup.fishery.discards for case in cases)
    for case in cases:
        asked = case.analysis
        assert isinstance(asked, Projection)
        unit, edges = case.setup.unit("length"), []
        if at_length and case.setup.stock.knows_length:
            width = asked.length_bins or unit.size * _round_width(unit.of(longest) / _USUAL_BINS)
            if longest / width > _MOST_BINS:
                cause = (
                    f"Bins of {unit.text(width)} up to {unit.text(longest, 3)} would be over {_MOST_BINS:,}."
                )
                raise FishsimError(cause, "Widen analysis.length_bins; a bare number is in cm.")
            edges = [float(f"{width * row:.12g}") for row in range(math.ceil(longest / width) + 1)]
        above = {f"{ABOVE}{unit.of(one):.6g}{unit.name}": one for one in sorted(asked.lengths_above)}
        found.append(Lengths(tuple(edges), tuple(above.items()), by_fate))
    return found


def _round_width(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least)


def _longest(setup: Setup) -> float:
    """Return a length that hardly any fish reaches."""
    stock, lengths = setup.in_year(setup.start_year).stock, [1e-3]
    driven = setup.environment.reference_growth is not None
    for kind in stock.sex_kinds():
        law = kind.growth
        further = min(5 / max(kind.natural_mortality[-1], 0.01), 50) if stock.plus_group else 1
        last = kind.lifespan.months / 12 if kind.lifespan else stock.max_age + further
        mean = np.max(law.length_at(np.linspace(stock.recruit_age, last, 50)))
        spread = math.exp(3 * (law.groups.cv if law.groups else ASSUMED_CV))
        lengths.append(float(mean) * spread * (1.3 if driven or law.effects else 1.0))
    return max(lengths)


def score(yearly: Mapping[str, Array], periods: Mapping[str, slice]) -> dict[str, Array]:
    """Return each replicate's means over the periods. A mean length is over all the fish of their years."""
    scores: dict[str, Array] = {}
    if any(f"_length{suffix}" in periods for suffix in periods):
        return scores  # The mean catch of such a period has the name that the catch's mean length would.
    for suffix, rows in periods.items():
        for name, values in yearly.items():
            if name in _WEIGHTS:
                weights = np.where(np.isnan(values[rows]), 0.0, yearly[_WEIGHTS[name]][rows])
                scores[name + suffix] = ratio(
                    total(weights * np.nan_to_num(values[rows])), total(weights), np.nan
                )
            elif name.startswith(ABOVE):
                scores[f"mean_{name}{suffix}"] = total(values[rows]) / (rows.stop - rows.start)
    return scores


def summarise(blocks: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Return columns of `metrics.csv`: the means over the replicates that have a value, and their errors."""
    columns = {}
    for name in blocks[0]:
        values = np.ascontiguousarray(np.hstack([block[name] for block in blocks]))
        count = np.isfinite(values).sum(axis=1).astype(float)
        columns[name] = mean = ratio(np.nansum(values, axis=1), count, np.nan)
        if values.shape[1] > 1:
            squares = np.nansum(np.square(values - mean[:, None]), axis=1)
            columns[f"{name}_se"] = np.sqrt(ratio(squares, count * (count - 1), np.nan))
    return columns


def assumes_spread(case: Case) -> bool:
    return not all(kind.growth.groups for kind in case.setup.stock.sex_kinds())


def size_warnings(
    cases: Sequence[Case], lengths: Sequence[Lengths], table: pd.DataFrame | None
) -> Iterator[str]:
    """`table` is `at_length`."""
    counted = [case for case, own in zip(cases, lengths, strict=True) if own.edges or own.above]
    if assumed := list(filter(assumes_spread, counted)):
        yield (
            f"Numbers by length assume a spread of length at age with cv {ASSUMED_CV:g}"
            f"{name_cases(assumed, cases)}. The gear does not act on it: a year class is caught as if all "
            "its fish had one length. To give a spread that it acts on, add groups: {cv: ...} to the growth."
        )
    if table is None:
        return
    sizes = [(case.setup.years + 1) * len(own.edges) for case, own in zip(cases, lengths, strict=True)]
    parts = np.split(table["numbers"].to_numpy(), np.cumsum(sizes)[:-1])
    by_bin = (part.reshape(case.setup.years + 1, -1) for part, case in zip(parts, cases, strict=True))
    crowded = (rows.size and (rows[:, -1] > _MOST_IN_LAST_BIN * rows.sum(axis=1)).any() for rows in by_bin)
    if beyond := list(compress(cases, crowded)):
        yield (
            f"Over {100 * _MOST_IN_LAST_BIN:g} % of the fish outgrow the mean curve so far that they are in "
            f"the last bin of at_length, which has no upper end{name_cases(beyond, cases)}. "
            "To count them by length, give analysis.lengths_above."
        )
