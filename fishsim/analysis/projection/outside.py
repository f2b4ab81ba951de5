"""How far a projection's medians go outside the range of the stock's history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from fishsim.analysis.study import Case, name_cases
from fishsim.arrays import Array
from fishsim.text import number

if TYPE_CHECKING:
    import pandas as pd

WELL_BEYOND = 1.25
"""A stock that does as it always did now and then sets a record, so a small excess says nothing."""


@dataclass(frozen=True)
class Edge:
    """The highest or the lowest value that a yearly column has in the history."""

    column: str
    subject: str
    upper: bool

    @property
    def side(self) -> str:
        return "highest" if self.upper else "lowest"

    @property
    def metric(self) -> str:
        return f"{self.column}_over_{self.side}"

    def value(self, case: Case) -> float:
        return case.history.extremes(self.column)[self.upper] if case.history else np.nan

    def ratio(self, medians: Array, value: float) -> float:
        medians = medians[np.isfinite(medians)]
        if not (medians.size and value > 0):
            return np.nan
        return (medians.max() if self.upper else medians.min()) / value

    def passed(self, metrics: "pd.DataFrame", period: str = "") -> Array:
        """Return each case's ratio to this edge where it is well beyond it, and elsewhere NaN."""
        ratios = np.array(metrics.get(self.metric + period, [np.nan] * len(metrics)), dtype=float)
        return np.where(ratios > WELL_BEYOND if self.upper else ratios < 1 / WELL_BEYOND, ratios, np.nan)

    def words(self, ratios: Array, median: bool) -> str:
        """Say how far the cases with these ratios go."""
        ends = dict.fromkeys(number(end, 2) for end in (np.nanmin(ratios), np.nanmax(ratios)))
        subject = f"median {self.subject}" if median else self.subject
        if not np.nanmax(ratios):
            return f"the {subject} falls to zero, below the lowest in the history"
        verb = "reaches" if self.upper else "falls to"
        return f"the {subject} {verb} {' to '.join(ends)} times the {self.side} in the history"


EDGES = [Edge("ssb", "SSB", upper=True), Edge("ssb", "SSB", upper=False), Edge("catch", "catch", upper=True)]
"""A low catch is a choice, and asks nothing new of the stock."""


def ratios_to_history(cases: Sequence[Case], yearly: "pd.DataFrame") -> dict[str, Array]:
    """Return the columns of `metrics` that compare each case with its history, in each period."""
    found: dict[str, Array] = {}
    bounds = np.cumsum([case.setup.years + 1 for case in cases[:-1]], dtype=int)
    for edge in EDGES if any(case.history for case in cases) else ():
        by_case = np.split(yearly[edge.column].to_numpy(float), bounds)
        for index, (case, medians) in enumerate(zip(cases, by_case, strict=True)):
            value = edge.value(case)
            for period, rows in (case.metrics.rows(case.setup.span) | {"": slice(None)}).items():
                column = found.setdefault(edge.metric + period, np.full(len(cases), np.nan))
                column[index] = edge.ratio(medians[rows], value)
    return found


def is_outside(metrics: "pd.DataFrame") -> np.ndarray:
    return np.asarray(np.isfinite([edge.passed(metrics) for edge in EDGES]).any(axis=0))


def outside_warnings(cases: Sequence[Case], metrics: "pd.DataFrame") -> Iterator[str]:
    for edge in EDGES:
        ratios = edge.passed(metrics)
        if beyond := list(compress(cases, np.isfinite(ratios))):
            values = {f", {case.setup.unit('biomass').text(edge.value(case))}" for case in beyond}
            words = edge.words(ratios, median=any(case.setup.replicates > 1 for case in beyond))
            why = " Growth, M and recruitment may be very different in such a stock." * (edge.column == "ssb")
            yield (
                f"Outside the data: {words}{values.pop() if len(values) == 1 else ''}"
                f"{name_cases(beyond, cases)}.{why}"
            )
