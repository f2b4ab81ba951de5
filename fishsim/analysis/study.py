"""What every kind of analysis takes and gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from fishsim.analysis.goal import Goal
from fishsim.analysis.risk import USUAL_MAX_RISK, Metrics
from fishsim.analysis.work import Work, simulating
from fishsim.management.history import History
from fishsim.parameters.base import Part
from fishsim.parameters.result_units import dimension_at
from fishsim.simulation.setup import Setup
from fishsim.text import cell

if TYPE_CHECKING:
    import pandas as pd

    from fishsim.simulation.execution.workers import Execution


@dataclass(frozen=True)
class Case:
    """One case at one point of the sweep."""

    labels: dict[str, Any]
    """The leading columns of its rows: `case`, then each swept key."""
    setup: Setup
    analysis: "Analysis"
    metrics: Metrics
    agents: Mapping[str, Any] = field(default_factory=dict)
    """The user's own `cohort`, `fleet` or `manager` class."""
    history: History | None = None
    assumed: Mapping[str, str] = field(default_factory=dict)
    """By dotted key, why a value is not from data."""
    goal: Goal | None = None
    """What it is tuned to."""

    @property
    def max_risk(self) -> float:
        """The limit on risk: the one that is given, or that Prob3 is tuned to, or else the usual one."""
        if self.metrics.max_risk is not None:
            return self.metrics.max_risk
        return self.goal.target if self.goal and self.goal.metric.startswith("prob3") else USUAL_MAX_RISK

    def swept_unit(self, key: str) -> str:
        """Return the unit of a swept mass, length or biomass, unless its label is text."""
        dimension = not isinstance(self.labels[key], str) and dimension_at(self.setup, key)
        return self.setup.unit(dimension).name if dimension else ""

    def swept(self, key: str, written: Callable[[Any], str] = cell) -> str:
        """Write a swept value, with its unit if the results have the user's own."""
        unit = self.setup.units and self.swept_unit(key)
        return f"{cell(self.labels[key])} {unit}" if unit else written(self.labels[key])

    @property
    def title(self) -> str:
        name, *swept = self.labels
        return ", ".join([self.labels[name], *(f"{key} = {self.swept(key, str)}" for key in swept)])


@dataclass
class StudyResults:
    cases: Sequence[Case]
    tables: dict[str, "pd.DataFrame"]
    """Each is written as NAME.csv. There is always `metrics`, with a row for each case in order."""
    warnings: list[str] = field(default_factory=list)
    extras: dict[str, Any] = field(default_factory=dict)
    """What the figures need besides."""


class Analysis(Part):
    """What to compute. Its report is made by `fishsim.report.KIND.sections`."""

    main_table: ClassVar[str] = "metrics"
    """The table that a result is."""
    long_run: ClassVar[bool] = True
    """Whether it takes the last value of whatever changes over the years."""

    kind: str

    def check(self, setup: Setup) -> None:
        """Refuse what cannot apply to this case."""

    def work(self, setup: Setup) -> Iterable[Work]:
        """Return the most that `compute` may do for this case, for the limit on work."""
        return simulating(setup, {"replicates": setup.replicates}, {"years": setup.years})

    @classmethod
    def compute(cls, cases: Sequence[Case], execution: "Execution") -> StudyResults:
        """Call `tabulate` in the module `tables` beside the kind's own, so that Mesa loads only for a run."""
        return import_module("..tables", cls.__module__).tabulate(cases, execution)

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        """Return the few columns that the command prints."""
        return outcome.tables["metrics"]


def name_cases(cases: Sequence[Case], among: Sequence[Case]) -> str:
    """Say in brackets which cases a warning is about, unless it is all of them."""
    if len(cases) == len(among):
        return ""
    more = f"; and {len(cases) - 3} more" if len(cases) > 3 else ""
    return f" ({'; '.join(case.title for case in cases[:3])}{more})"


def labelled(rows: "pd.DataFrame", cases: Sequence[Case]) -> "pd.DataFrame":
    """Take rows indexed by the number of their case, and return them in order behind its labels."""
    import pandas as pd

    rows = rows if rows.index.is_monotonic_increasing else rows.sort_index(kind="stable")
    labels = pd.DataFrame([case.labels for case in cases]).take(rows.index)
    return pd.concat([labels.reset_index(drop=True), rows.reset_index(drop=True)], axis=1)
