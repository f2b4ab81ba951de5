"""What a hindcast found, in sentences."""

from dataclasses import dataclass

import pandas as pd

from fishsim.data.assessments.assessment import Assessment
from fishsim.fitting.state_space.screening import filled_in
from fishsim.report.common.wording import percent
from fishsim.text import number, spans

ASSESSED, MEAN, YEARLY = "assessment", "mean growth", "yearly growth"
REAL_MASSES = "real masses"
"""The assessment's own masses on the replayed numbers. What still differs from it is not growth."""
PARTS = ("growth", "recruitment", "fishing", "natural_mortality")
_SAME = 0.005
"""Amounts that differ by less than this share count as the same."""


@dataclass(frozen=True)
class HindcastFindings:
    assessment: Assessment
    tables: dict[str, pd.DataFrame]
    totals: dict[str, pd.DataFrame]
    """For each case and for `REAL_MASSES`: `biomass` and `ssb`, indexed by year."""
    unit: str
    growth: str
    """How growth was modelled."""
    warnings: list[str]

    def departure(self, case: str, base: str, amount: str = "ssb") -> pd.Series:
        """Return the share by which a case lies above another, in the years in which that can be said."""
        below = self.totals[base][amount]
        return (self.totals[case][amount] / below.where(below > 0) - 1).dropna()

    @property
    def summary(self) -> list[str]:
        found = (
            self._effect(),
            self._own_masses(),
            self._match(),
            self._not_growth(),
            self._deepest_fall(),
        )
        return [sentence for sentence in found if sentence]

    @property
    def _masses_vary(self) -> bool:
        return "growth" in self.tables or any(self.departure(YEARLY, MEAN, "biomass").abs() >= _SAME)

    def _effect(self) -> str:
        if not self._masses_vary:
            return (
                "The assessment has the same masses in every year, or nearly so. It cannot show what changes "
                "in growth did, and the two replays are alike."
            )
        effect = self.departure(YEARLY, MEAN)
        if effect.abs().max() < _SAME:
            return f"Changes in growth moved SSB by less than {percent(_SAME)} in every year."

        def extreme(year: int, verb: str) -> str:
            amount = abs(self.totals[YEARLY]["ssb"][year] - self.totals[MEAN]["ssb"][year])
            return f"{verb} up to {_whole(effect[year])} of SSB (in {year}, {number(amount)} {self.unit})"

        ends = [extreme(effect.idxmin(), "poor growth cost")] * bool(effect.min() <= -_SAME)
        ends += [extreme(effect.idxmax(), "good growth added")] * bool(effect.max() >= _SAME)
        last, side = effect.iloc[-1], "above" if effect.iloc[-1] > 0 else "below"
        latest = "equal to" if abs(last) < _SAME else f"{_whole(last)} {side}"
        return (
            f"Against mean growth with the same recruits, F and M, {', and '.join(ends)}. "
            f"In {effect.index[-1]} SSB was {latest} what mean growth gives."
        )

    def _own_masses(self) -> str:
        """The fit takes part of what the masses did for noise, so give the whole beside it."""
        if "growth" not in self.tables:
            return ""
        effect = self.departure(REAL_MASSES, MEAN).round(2)
        low, high = (percent(end, signed=True) for end in (effect.min(), effect.max()))
        masses = self.assessment.stock_mass.iloc[: -1 if self.assessment.has_survivors else None]
        repeated = masses.index[filled_in(masses.where(masses > 0).to_numpy())]
        return (
            f"That is the fitted growth. The assessment's own masses, with their sampling noise, move SSB by "
            f"{low} to {high}."
        ) + f" Those of {spans(repeated)} were filled in, not measured." * (len(repeated) > 0)

    def _match(self) -> str:
        mean, yearly, _ = self.tables["errors"]["ssb"]
        if not self._masses_vary:
            return f"The replay's error in log SSB against the assessment is {mean:.2f}."
        verdict = "" if yearly < mean else " It is no closer, so doubt the size of growth's effect."
        return (
            f"The error in log SSB against the assessment is {mean:.2f} under mean growth, and {yearly:.2f} "
            f"under yearly growth.{verdict}"
        )

    def _not_growth(self) -> str:
        mean, yearly, _ = self.tables["errors"]["ssb_from_masses"]
        if (rest := self.tables["errors"]["ssb"].iloc[-1]) < _SAME:
            return "The replayed numbers are the assessment's, so any gap is in the masses."
        return (
            f"An error of {rest:.2f} is not growth at all: it remains when the assessment's own masses are "
            "put on the replayed numbers. The assessment's cohorts do not fall by F and M alone, as in a "
            "state-space model with process error, or in tables that were rounded."
        ) + f" Without it, the errors are {mean:.2f} and {yearly:.2f}." * self._masses_vary

    def _deepest_fall(self) -> str:
        biomass, mean = (self.totals[case]["biomass"] for case in (YEARLY, MEAN))
        left = biomass / biomass.cummax()
        if not left.min() < 1 - _SAME:
            return ""
        last = left.idxmin()
        first = biomass.loc[:last].idxmax()
        parts = self.tables["attribution"].set_index("year").loc[first : last - 1, list(PARTS)].sum().abs()
        growth, recruits, fishing, natural = (f"{number(part)} {self.unit}" for part in parts)
        otherwise = percent(round(mean[last] / mean[first] - 1, 2), signed=True)
        return (
            f"The replayed biomass fell furthest from {first} to {last}, by {_whole(1 - left[last])}. "
            f"Growth added {growth} and recruits {recruits}, while fishing took {fishing} and natural "
            f"deaths {natural}."
        ) + f" Under mean growth it changes by {otherwise}." * self._masses_vary


def _whole(share: float) -> str:
    return percent(round(abs(share), 2))
