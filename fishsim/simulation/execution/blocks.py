"""Cutting a batch into blocks whose memory is bounded."""

from collections.abc import Set
from itertools import pairwise
from math import ceil

from fishsim.simulation.batch import Batch
from fishsim.simulation.observing.sampler import LENGTH_CLASSES
from fishsim.simulation.setup import Setup

_MOST_VALUES = 36_000_000
"""Values that a block holds in all, with its records."""
_MOST_WIDTH = 10_240
"""Each block repeats Python's work, so wider ones are faster up to about here."""
_SECONDS_A_FIT = 1.5e-3


def _year_classes(batch: Batch) -> int:
    stock = batch.setup.stock
    return ((batch.merge_age or stock.max_age) + 1 - stock.recruit_age) * stock.kind_count


def seconds(batch: Batch) -> float:
    """Return roughly how long it takes on one core. A year's own work is worth a few steps."""
    year = 5e-9 * _year_classes(batch) * (batch.setup.steps_per_year + 4)
    return batch.size * batch.setup.years * (year + _SECONDS_A_FIT * bool(batch.setup.observation.assessment))


def _sampled(setup: Setup) -> int:
    """Return about how many values a replicate's samples take, with the copies that an assessment makes."""
    seen = setup.observation
    a_year = 30 * len(seen.sampled_ages(setup.stock.ages)) + LENGTH_CLASSES * 2 * setup.stock.knows_length
    years = seen.years_before + setup.years
    parameters = 2 * min(years, getattr(seen.assessment, "years", 0)) + 40 * bool(seen.assessment)
    return seen.is_sampled * years * a_year + 2 * parameters**2


def cut(batch: Batch, tables: Set[str], multiple: int, bins: int = 0) -> list[tuple[range, range]]:
    """Return each block's cases and replicates. They come in equal sizes, and in a `multiple`."""
    setup, steps = batch.setup, batch.setup.steps_per_year
    a_step = 2 + len(setup.fishery.gears()) * (3 + 2 * setup.fishery.discards + 6 * bool(bins))
    working = _year_classes(batch) * (steps * a_step + 24)
    recorded = (setup.years + 1) * (
        16 + 4 * steps * ("monthly" in tables) + 6 * len(setup.stock.ages) * ("at_age" in tables) + 4 * bins
    )
    most = max(min(_MOST_VALUES // (working + recorded + _sampled(setup)), _MOST_WIDTH), 1)
    if setup.replicates <= most and batch.cases >= multiple:
        count = _round_up(ceil(batch.cases / (most // setup.replicates)), multiple)
        return [(cases, batch.replicates) for cases in _equal_parts(batch.cases, count)]
    parts = _equal_parts(setup.replicates, _round_up(ceil(setup.replicates / most), multiple))
    return [(range(case, case + 1), replicates) for case in range(batch.cases) for replicates in parts]


def _round_up(count: int, multiple: int) -> int:
    return ceil(count / multiple) * multiple


def _equal_parts(size: int, count: int) -> list[range]:
    return [range(a, b) for a, b in pairwise(size * i // count for i in range(count + 1)) if a < b]
