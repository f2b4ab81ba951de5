"""How much work a run is, and the limit on it.

The unit is the cohort-step: one cohort of one replicate taken through one step, in 20 to 100 ns. The weights
of other jobs are their measured times in that unit. They need be right only to within a few times.
"""

import math
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fishsim.errors import FishsimError
from fishsim.management.assessment.catch_at_age import CatchAtAge
from fishsim.parameters.by_year import versions
from fishsim.simulation.batch import structure
from fishsim.simulation.setup import Setup

LIMIT_VARIABLE = "FISHSIM_WORK_LIMIT"
_USUAL_LIMIT = 1e13
"""Two to twelve days of one core."""
_COHORT_YEAR = 10_000
"""What Python spends on a cohort's year, whatever the replicates."""
_FEWEST_STEPS = 4
"""What is done once a year costs as much as this many."""
_BY_LENGTH, _SAMPLED = 50, 5
"""The weights of a cohort-step whose fish are counted by length, and of one whose fish are sampled."""

Factors = Mapping[str, int]
"""Counts by what they count, which is in the plural and names the key if that is not plain."""


@dataclass(frozen=True)
class Work:
    """One job: the product of its factors and its weight."""

    job: str
    factors: Factors
    weight: float = 1
    shared_by: Setup | None = None
    """If given, the job is done once for all the cases that can share a model with this one."""

    @property
    def amount(self) -> float:
        return self.weight * math.prod(self.factors.values())

    def times(self, factors: Factors) -> "Work":
        return replace(self, factors={**factors, **self.factors})

    def __str__(self) -> str:
        counts = " × ".join(f"{count:,} {what}" for what, count in self.factors.items() if count > 1)
        return f"{self.job}: {counts}" + f", at {self.weight:,.0f} cohort-steps each" * (self.weight != 1)


def kinds_of_fish(setup: Setup) -> Factors:
    """Return what multiplies the work on each age."""
    return {
        "kinds of fish (sexes, growth groups, pulses)": setup.stock.kind_count,
        "fleets": len(setup.fishery.fleets) or 1,
    }


def simulating(
    setup: Setup,
    side_by_side: Factors,
    years: Factors,
    *,
    own_models: int = 0,
    by_length: bool = False,
    by_step: bool = False,
) -> Iterator[Work]:
    """Yield the work of simulating replicates and variants `side_by_side`.

    A case without `own_models` shares one with those that differ from it only in numbers.
    `by_length` and `by_step` say that the results count fish by length, or hold every step.
    """
    seen, steps = setup.observation, {"steps a year": setup.steps_per_year}
    cohort_years = {**years, "ages": len(setup.stock.ages), **kinds_of_fish(setup)}
    if seen.catch and setup.stock.knows_length:
        by_length |= any(rule._reads_lengths for _, rule in versions(setup.management))
    weight = _BY_LENGTH if by_length else _SAMPLED if seen.is_sampled else 1
    if setup.steps_per_year < _FEWEST_STEPS:
        weight, steps = weight * _FEWEST_STEPS, {}
    job = "simulating" + (" with lengths" if by_length else " with samples" * seen.is_sampled)
    yield Work(job, {**side_by_side, **cohort_years, **steps}, weight)
    visits = cohort_years | (steps if by_step else {})
    yield Work("running the models", visits, (own_models or 1) * _COHORT_YEAR, None if own_models else setup)
    if isinstance(seen.assessment, CatchAtAge):
        fitted = min(seen.years_before + math.prod(years.values()) // 2, seen.assessment.years)
        ages = len(seen.sampled_ages(setup.stock.ages))
        data = {"years of data (observation.assessment.years)": fitted, "ages": ages}
        yield Work("fits of the assessment", {**side_by_side, **years, **data}, 2 * (2 * fitted + ages))


def check_work(works: Sequence[Work]) -> None:
    """Refuse a run whose work is beyond the limit. The error has the factors of its largest job."""
    if _total(works) <= (limit := _limit()):  # Most runs are spared the search for what is shared.
        return
    jobs: dict[str, dict[Hashable, Work]] = defaultdict(dict)
    for index, work in enumerate(works):
        jobs[work.job][(structure(work.shared_by), work.amount) if work.shared_by else index] = work
    if (total := sum(_total(job.values()) for job in jobs.values())) <= limit:
        return
    job = max((job.values() for job in jobs.values()), key=_total)
    largest = max(job, key=lambda work: work.amount)
    cases = sum(work.amount >= largest.amount / 2 for work in job)
    raise FishsimError(
        f"The run has {total:.1e} cohort-steps of work, and the limit is {limit:.3g}. "
        f"The most is in {largest.times({'runs (cases and sweep)': cases})}.",
        "Lower one of these counts. To run it as it is, which may take days, set the environment variable "
        f"{LIMIT_VARIABLE} to {1.1 * total:.1e}.",
        key=("replicates",) if largest.factors.get("replicates", 1) > 1 else (),
    )


def _total(works: Iterable[Work]) -> float:
    return sum(work.amount for work in works)


def _limit() -> float:
    given = os.environ.get(LIMIT_VARIABLE, "").strip()
    try:
        if (limit := float(given or _USUAL_LIMIT)) > 0:
            return limit
    except ValueError:
        pass
    cause = f"The environment variable {LIMIT_VARIABLE} is '{given}', which is not a number above zero."
    raise FishsimError(cause, "Set it to a number of cohort-steps, such as 1e14, or unset it.")
