"""The `tune` block, and what it asks of one case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from fishsim.parameters.base import Part
from fishsim.parameters.result_units import Unit
from fishsim.text import number

_SHARES = ("prob", "catch_variability", "shortfall_frequency", "closure_frequency", "biomass_change")
_SAFE_IF_LOW = (
    *("prob1", "prob2", "prob3", "prob_collapse", "shortfall_frequency", "closure_frequency"),
    *("catch_variability", "mean_f", "rebuild_years", "ssb_over_highest", "catch_over_highest"),
)


class Tune(Part):
    """Find the value of one key at which a metric meets a target, and run the case at that value.

    Any number of the model can be tuned, or of your own rule. Each point of a sweep is tuned by itself.
    A case that changes `key` keeps the file's `between`, so give it its own. If no trial meets the target, or
    all do, the case runs at the nearest, and the column `tuning` says `never met` or `always met`.
    """

    key: str = Field(description="The dotted key of the number to change.")
    metric: str = Field(description="A column of `metrics.csv`.")
    target: float | str = Field(description="The value that the metric is to have.")
    between: tuple[float | str, float | str] | None = Field(
        None, description="The range to search. Default: from a twentieth of the key's value to 20 times it."
    )
    side: Literal["at_most", "at_least"] | None = Field(
        None, description="Where the metric may end. Default: `at_most` for risks, F and variability."
    )

    @property
    def at_most(self) -> bool:
        return self.side == "at_most" if self.side else self.metric.startswith(_SAFE_IF_LOW)


@dataclass(frozen=True)
class Goal:
    """A case's `tune`, checked. Its numbers are in the units of the results."""

    key: str
    key_unit: Unit
    scans: Sequence[Sequence[float]]
    """The values to try first, and any to try if the target is not among those."""
    whole: bool
    metric: str
    metric_unit: str
    target: float
    at_most: bool
    period: str
    """The suffix of the metric's period."""

    @property
    def is_share(self) -> bool:
        return self.metric.startswith(_SHARES)

    def value_text(self, value: float) -> str:
        return f"{value:.10g} {self.key_unit.name}".strip()

    def metric_text(self, value: float) -> str:
        if self.is_share:
            return f"{number(100 * value)} %"
        return f"{number(value, 5)} {self.metric_unit}".strip()

    @property
    def aim(self) -> str:
        return f"{self.metric} {'at most' if self.at_most else 'at least'} {self.metric_text(self.target)}"

    @property
    def range_text(self) -> str:
        return f"{min(map(min, self.scans)):.10g} to {self.value_text(max(map(max, self.scans)))}"
