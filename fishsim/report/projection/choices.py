"""Which strategies keep the risk within its limit, and which of those catches most."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fishsim.report.common.runs import Runs, is_level
from fishsim.report.common.wording import PRECAUTIONARY_RISK, percent, sentences
from fishsim.report.projection.outside import caveat
from fishsim.text import listing, number

_LIMIT = f"the usual limit of {percent(PRECAUTIONARY_RISK)}"
_MOST_APART = 3
_ENOUGH = 60
"""With fewer replicates, a risk at the limit goes wholly unseen in a year more often than one time in 20."""


def choices(runs: Runs) -> Iterator[str]:
    rivals = rivals_among(runs)
    for suffix, years in runs.periods.items():
        subject = "Prob3" if suffix else "the highest yearly risk that SSB is below Blim (Prob3)"
        risk, errors = runs.column(f"prob3{suffix}"), runs.column(f"prob3{suffix}_se")
        close = rivals & (np.abs(risk - PRECAUTIONARY_RISK) < 2 * errors)
        yield sentences(
            f"Over {years}, {subject} is {_verdict(runs, rivals, suffix)}",
            close.any() and f"The risk is within two Monte Carlo errors of the limit{runs.where(close)}.",
        )
    if apart := np.flatnonzero(~rivals).tolist():
        risk = runs.column(f"prob3{runs.judged}")
        yield (
            "That leaves out cases with another stock or environment, which a manager cannot choose. "
            f"Over {runs.periods[runs.judged]}, Prob3 is "
            f"{listing(f'{percent(risk[index])} in {runs.name(index)}' for index in apart)}"
            f"{caveat(runs, apart, runs.judged)}."
        )
    if (fewest := min(case.setup.replicates for case in runs.cases if case.setup.replicates > 1)) < _ENOUGH:
        yield f"{fewest} replicates are too few to show that a risk is within the limit. Use 1000 or more."
    late = (runs.at_end("p_below_b_lim") > 2 * PRECAUTIONARY_RISK) & (
        runs.column("prob3") <= PRECAUTIONARY_RISK
    )
    if late.any():
        yield f"At the very end, which Prob3 leaves out, the risk is over twice the limit{runs.where(late)}."


def compared(runs: Runs) -> Iterator[str]:
    """Where nothing is random, set each way to fish one stock beside the first case's."""
    landed = runs.column("mean_landings") if "mean_landings" in runs.metrics else runs.column("mean_catch")
    landed, ssb = np.where(np.isnan(landed), runs.column("mean_catch"), landed), runs.at_end("ssb")
    if runs.swept or len(set(_worlds(runs))) > 1 or is_level(landed) or not (landed[0] and ssb[0]):
        return
    best, fullest = int(landed.argmax()), int(ssb.argmax())
    leaves = "and leaves" if best == fullest else f"and {runs.name(fullest)} leaves"
    yield f"Over {runs.periods['']}, {runs.name(best)} lands most, {leaves} the highest SSB."
    for index in sorted(range(1, len(runs)), key=lambda index: -landed[index])[:_MOST_APART]:
        yield (
            f"Against {runs.name(0)}, {runs.name(index)} changes mean landings by "
            f"{percent(landed[index] / landed[0] - 1, signed=True)} and the final SSB by "
            f"{percent(ssb[index] / ssb[0] - 1, signed=True)}."
        )


def _worlds(runs: Runs) -> list[str]:
    return [repr((case.setup.stock.as_data(), case.setup.environment.as_data())) for case in runs.cases]


def rivals_among(runs: Runs) -> np.ndarray:
    """Mark the runs to choose among: all, unless a few differ from the rest in stock or environment."""
    if runs.swept:
        return np.full(len(runs), True)
    worlds = _worlds(runs)
    ((usual, count),) = Counter(worlds).most_common(1)
    few_differ = len(runs) - count < min(count, _MOST_APART + 1)
    return np.array([world == usual or not few_differ for world in worlds])


def _verdict(runs: Runs, rivals: np.ndarray, suffix: str) -> str:
    risk, catch = runs.column(f"prob3{suffix}"), runs.column(f"mean_catch{suffix}")
    safe, lowest = rivals & (risk <= PRECAUTIONARY_RISK), np.nanmin(risk[rivals])
    as_it_starts = np.allclose(runs.at_start("p_below_b_lim")[rivals], lowest)
    at_first = as_it_starts and not (suffix or safe.any())
    why = " That is the first year's, which comes from the stock as it starts." * at_first
    if len(runs) == 1:
        return (
            f"{percent(lowest)}, {'within' if safe[0] else 'above'} {_LIMIT}{caveat(runs, [0], suffix)}.{why}"
        )
    every = f" in every {runs.noun}" if rivals.all() else " under every strategy"
    if not safe.any():
        if is_level(risk[rivals]):
            outside = "" if as_it_starts else caveat(runs, rivals, suffix)
            return f"above {_LIMIT}{every}. It is {percent(lowest)} in each{outside}.{why}"
        least = rivals & np.isclose(risk, lowest, rtol=0, atol=5e-4)
        where = runs.where(least) + caveat(runs, least, suffix)
        return f"above {_LIMIT}{every}. It is lowest, at {percent(lowest)},{where}."
    best = int(np.where(safe, catch, -np.inf).argmax())
    which = (
        f"Of these, {runs.name(best)} has the highest mean catch:" if safe.sum() > 1 else "Its mean catch is"
    )
    some = (
        runs.where(safe)
        if rivals.all() or safe.sum() <= 3
        else f" under {safe.sum()} of the {rivals.sum()} strategies"
    )
    return (
        f"within {_LIMIT}{every if (safe == rivals).all() else some}. "
        f"{which} {number(catch[best])} {runs.unit} a year, at a risk of {percent(risk[best])}"
        f"{caveat(runs, [best], suffix)}."
    )
