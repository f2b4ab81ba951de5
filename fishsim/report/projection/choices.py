"""Which options keep the risk within its limit, which of those yields most, and how sure that is."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fishsim.arrays import Array
from fishsim.report.common.limits import FEWEST, judged, limit_words
from fishsim.report.common.runs import Runs, is_level
from fishsim.report.common.wording import percent, plus_minus, sentences
from fishsim.report.projection.outside import caveat
from fishsim.text import listing, number


def paired_error(one: Array, other: Array, counts: Sequence[int]) -> float:
    """Return the standard error of the difference of two means over `counts` replicates, from their first.

    Only the replicates that both have share their draws, and what those have in common cancels.
    """
    shared = min(len(one), len(other))
    (own, common), (_, others) = np.cov(one[:shared], other[:shared])
    variance = own / counts[0] + others / counts[1] - 2 * common / max(counts)
    return float(np.sqrt(variance)) if variance > (1e-9 * np.mean(one)) ** 2 else 0.0


def tuning_shift(runs: Runs, index: int, column: str = "mean_catch") -> float:
    """Return how far the catch, or the metric `achieved`, moves with one standard error of a tuned value."""
    if not runs.cases[index].goal:
        return 0.0
    row, tried = runs.metrics.iloc[index], runs.outcome.extras["trials"][index]
    ends = row["tuned_value"] + np.nan_to_num(row["tuned_value_se"]) * np.array([-1, 1])
    return np.diff(np.interp(ends, tried["value"], tried[column])).item() / 2


class Choices:
    """The runs as options, over one period. Each of `runs.groups` has a best of its own."""

    def __init__(self, runs: Runs, period: str | None = None) -> None:
        self.runs, self.period = runs, runs.judged if period is None else period
        self.years, self.risk = runs.periods[self.period].partition(" (")[0], self._column("prob3")
        self.passes, self.close = judged(self.risk, runs.cases)
        catch, self.measure, self.verb = self._column("mean_catch"), "catch", "catches"
        self.yields = catch
        if f"mean_landings{self.period}" in runs.metrics:
            landed, self.measure, self.verb = self._column("mean_landings"), "landings", "lands"
            self.yields = np.where(np.isnan(landed), catch, landed)

    def _column(self, name: str) -> Array:
        return self.runs.column(name + self.period)

    @cached_property
    def groups(self) -> list[list[int]]:
        """Each best first: those that pass by yield, and then the others by risk."""
        keys = (
            -self._column("ssb_median"),
            self._column("prob1"),
            self.risk,
            np.where(self.passes, -self.yields, np.inf).astype(np.float32),  # Rounding breaks no tie.
        )
        places = np.lexsort(keys).argsort()
        return [sorted(group, key=places.__getitem__) for group in self.runs.groups]

    @property
    def is_the_question(self) -> bool:
        """Whether there is a choice to report first. A default Blim that all fail for certain makes none."""
        stated = self.runs.stochastic or self.runs.cases[0].metrics.b_lim is not None
        return bool(self.groups) and bool(stated or self.passes[self.groups[0][0]])

    def gap(self, index: int, base: int, risk: bool = False) -> tuple[float, float]:
        """Return one run's yield or risk less another's, and the Monte Carlo error of that if it is known."""
        values, counts = self.risk if risk else self.yields, self.runs.replicates[[index, base]].tolist()
        if min(counts) < FEWEST or index == base:
            return values[index] - values[base], np.nan
        (one, own), (other, others) = self._scores(index, risk), self._scores(base, risk)
        return values[index] - values[base], paired_error(one, other, counts) + np.hypot(own, others)

    def _scores(self, index: int, risk: bool) -> tuple[Array, float]:
        """Return each replicate's part in the mean, and any error of tuning that those do not hold.

        A replicate that falls below Blim also moves a value that is tuned to Prob3, and with it the catch.
        """
        own, goal = self.runs.outcome.extras["scores"][index], self.runs.cases[index].goal
        if risk:
            return own[f"prob3{self.period}"], 0.0
        yields = own.get(f"mean_landings{self.period}", own[f"mean_catch{self.period}"])
        shift = tuning_shift(self.runs, index)
        if goal and goal.metric.startswith("prob3") and (moved := tuning_shift(self.runs, index, "achieved")):
            return yields - shift / moved * own[goal.metric], 0.0
        return yields, abs(shift)

    def level_with(self, best: int, others: Sequence[int], risk: bool = False) -> list[int]:
        """Return those that are tied with the best, or within two Monte Carlo errors of it."""
        tie = 1e-7 * (self.risk if risk else self.yields)[best]
        gaps = {index: self.gap(index, best, risk) for index in others}
        return [index for index, (gap, error) in gaps.items() if abs(gap) <= np.fmax(2 * error, tie)]

    def against(self, index: int, base: int) -> str:
        gap, error = self.gap(index, base)
        share = f" ({percent(abs(gap) / self.yields[base])})" if abs(gap) < 100 * self.yields[base] else ""
        return f"{plus_minus(abs(gap), error)} {self.runs.unit} a year{share} {'more' if gap > 0 else 'less'}"

    def lead(self, best: int, others: Sequence[int]) -> str:
        """Say by how much the best leads these, which are in order, and whether chance could explain it."""
        runs = self.runs
        tied = [index for index in others if np.isclose(self.yields[index], self.yields[best], 1e-7, 0)]
        rest = [index for index in others if index not in tied]
        words = tied and f"{runs.names(tied)} would give just as much."
        if not rest:
            return sentences(words)
        sure = "That gap is beyond Monte Carlo error." * bool(np.isfinite(self.gap(rest[0], best)[1]))
        if level := self.level_with(best, rest):
            which = "That gap" if level == rest[:1] else f"The gap to {runs.names(level)}"
            sure = f"{which} is within Monte Carlo error, so the order is not sure."
        return sentences(words, f"Next is {runs.name(rest[0])}, with {self.against(rest[0], best)}.", sure)

    def verdict(self, ranked: list[int]) -> list[str]:
        """Return the choice, and then how clear it is."""
        runs, best, safe = self.runs, ranked[0], [index for index in ranked if self.passes[index]]
        blim, count = f"Blim ({number(runs.column('b_lim')[best])} {runs.unit})", len(ranked)
        aim = f"SSB above {blim}"
        if runs.stochastic:
            aim = f"the risk of falling below {blim} within {limit_words([runs.cases[best]])}"
        if not safe:
            return [f"None of the {count:,} options keeps {aim} in {self.years}.", self._nearest(ranked)]
        keep = (
            f"Of the {count:,} options, {len(safe):,} keep" if len(safe) < count else "All the options keep"
        )
        amount = f"{number(self.yields[best])} {runs.unit} a year{self._at_risk(best)}"
        most = f"{'of those ' * (len(safe) < count)}it {self.verb} most"
        why = f"{keep} {aim} in {self.years}, and {most}: {amount}."
        if len(safe) == 1:
            why = f"Of the {count:,} options, it alone keeps {aim} in {self.years}. It {self.verb} {amount}."
        shared = self.level_with(best, safe[1:])
        richer = [index for index in ranked if self.yields[index] > (1 + 1e-7) * self.yields[best]]
        top = max(richer, key=self.yields.__getitem__, default=None)
        fails = "" if top is None else f"at a risk of {percent(self.risk[top])}"
        return [
            f"{runs.name(best)} does best{', but not by a clear margin' * bool(shared)}. {why}",
            sentences(
                self.lead(best, safe[1:]),
                top is not None
                and f"{runs.name(top)} would give {self.against(top, best)}, but "
                f"{fails if runs.stochastic else 'takes SSB below Blim'}.",
                self._too_close([best, *richer]),
            ),
        ]

    def _at_risk(self, index: int) -> str:
        risk = f", at a risk (Prob3) of {percent(self.risk[index])}" * self.runs.stochastic
        return risk + caveat(self.runs, [index], self.period)

    def _too_close(self, indices: Sequence[int]) -> str:
        close = [index for index in indices if self.close[index]]
        whose = self.runs.names(close) if len(self.runs) > 1 else "it"
        return sentences(close and f"More replicates could put {whose} on the other side of the limit.")

    def _nearest(self, ranked: list[int]) -> str:
        runs, (best, second, *_) = self.runs, ranked
        if is_level(self.risk[ranked]) or not runs.stochastic:
            start = not self.period and np.allclose(runs.at_start("p_below_b_lim")[ranked], self.risk[best])
            shares = self._column("prob1")[ranked]
            top, *others = sorted(ranked, key=lambda index: -self.yields[index])
            return sentences(
                runs.stochastic and f"The risk (Prob3) is {percent(self.risk[best])} in each.",
                start and "That comes from the stock as it starts, so name later years in metrics.periods.",
                not is_level(shares)
                and f"{runs.name(best)} has SSB below Blim least often, in {percent(shares[0])} of years.",
                f"{runs.name(top)} {self.verb} most, {number(self.yields[top])} {runs.unit} a year.",
                self.lead(top, others),
                self._too_close(ranked),
            )
        gap, error = self.gap(second, best, risk=True)
        chance = "within" if self.level_with(best, [second], risk=True) else "beyond"
        margin = f"{plus_minus(100 * gap, 100 * error)} points riskier"
        margin += f", a gap {chance} Monte Carlo error" * bool(np.isfinite(error))
        return sentences(
            f"{runs.name(best)} comes nearest: it {self.verb} {number(self.yields[best])} {runs.unit} a year"
            f"{self._at_risk(best)}. {runs.name(second)} is {margin if gap else 'just as risky'}.",
            self._too_close(ranked),
        )

    def risks(self, indices: list[int]) -> str:
        """Set the risks of runs that are not options beside their limit."""
        runs, risk, safe = self.runs, self.risk, [index for index in indices if self.passes[index]]
        limit, ends = (
            limit_words([runs.cases[index] for index in indices]),
            sorted(indices, key=risk.__getitem__),
        )
        low, high = (f"{percent(risk[index])} in {runs.name(index)}" for index in (ends[0], ends[-1]))
        values = f"runs from {low} to {high}"
        if is_level(risk[indices]):
            values = f"is {percent(risk[ends[0]])}" + f" in {runs.names(indices)}" * (len(runs) > 1)
        values += caveat(runs, indices, self.period)
        only = f" only in {runs.names(safe)}" if 0 < len(safe) < len(indices) else ""
        return sentences(
            f"In {self.years}, the risk of falling below Blim (Prob3) {values}.",
            f"That is {'within' if safe else 'above'} {limit}{only}.",
            self._too_close(indices),
        )

    def doubts(self) -> Iterator[str]:
        """Yield what the choice hides: other years in which the best option fails, or yields less."""
        runs = self.runs
        for best, *others in self.groups[:1]:
            risks = {years: runs.column(f"prob3{suffix}")[best] for suffix, years in runs.periods.items()}
            failed = [
                f"in {years}" + f" at a risk of {percent(risk)}" * runs.stochastic
                for years, risk in risks.items()
                if risk > runs.cases[best].max_risk + 1e-12
            ]
            if failed and self.passes[best]:
                yield f"The choice goes by {self.years}. {runs.name(best)} fails {listing(failed)}."
            whole = Choices(runs, "")
            top = max(
                [best, *(index for index in others if self.passes[index])], key=whole.yields.__getitem__
            )
            if self.passes[best] and not whole.level_with(top, [best]):
                yield f"Over all of {whole.years}, {runs.name(top)} {self.verb} {whole.against(top, best)}."
        limits = np.array([case.max_risk for case in runs.cases])
        if (late := self.passes & (runs.at_end("p_below_b_lim") > 2 * limits)).any():
            what = "the risk is over twice the limit" if runs.stochastic else "SSB is below Blim"
            yield f"Just after the last year, which is not judged, {what}{runs.where(late)}."
