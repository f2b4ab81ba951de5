"""Whether a risk is within its limit, and whether the replicates are enough to say so."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.analysis.risk import DEFAULT_B_LIM
from fishsim.analysis.study import Case
from fishsim.arrays import Array
from fishsim.report.common.wording import percent
from fishsim.text import listing

FEWEST = 10
"""Replicates, below which a Monte Carlo error is itself too unsure to judge by."""
MARKS = "✓ passes, ✗ fails, and ? marks a risk within two Monte Carlo errors of the limit."


def _reach(case: Case) -> float:
    """Return two standard errors of a risk at the limit. Those of the risk found would be zero at zero."""
    count = case.setup.replicates
    return 2 * np.sqrt(case.max_risk * (1 - case.max_risk) / count) if count > 1 else 0.0


def judged(risks: Array, cases: Sequence[Case]) -> tuple[np.ndarray, np.ndarray]:
    """Return which risks pass, and which are too close to call. One that was tuned to its limit is not."""
    excess = risks - [case.max_risk for case in cases]
    return excess <= 1e-12, np.abs(excess) < [0.0 if is_tuned(case) else _reach(case) for case in cases]


def is_tuned(case: Case) -> bool:
    return bool(case.goal and case.goal.metric.startswith("prob3") and case.goal.target == case.max_risk)


def limit_words(cases: Sequence[Case]) -> str:
    if len({case.max_risk for case in cases}) > 1:
        return "its own limit"
    stated = cases[0].metrics.max_risk is not None or is_tuned(cases[0])
    return f"the {'' if stated else 'usual '}limit of {percent(cases[0].max_risk)}"


def blim_doubt(cases: Sequence[Case]) -> list[str]:
    words = (
        f"Blim is only a default, {percent(DEFAULT_B_LIM)} of unfished SSB. Give your own as metrics.b_lim."
    )
    return [words] * any(case.metrics.b_lim is None for case in cases)


def not_from_data(cases: Sequence[Case]) -> list[str]:
    keys = dict.fromkeys(key for case in cases for key in case.assumed)
    return [f"These values are assumed, and not from data: {listing(keys)}."] * bool(keys)


def doubts(cases: Sequence[Case]) -> Iterator[str]:
    """Yield what weakens any statement of risk."""
    if any(case.setup.replicates == 1 and case.setup.is_uncertain for case in cases):
        yield "One replicate is one random future, and says nothing of risk. Use 1000 replicates or more."
    elif few := [case.setup.replicates for case in cases if _reach(case) > case.max_risk]:
        yield f"{min(few):,} replicates are too few to show that a risk is within the limit. Use many more."
