"""`analysis: {kind: projection}`: simulate each case through its years."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from fishsim.analysis.projection.outside import is_outside
from fishsim.analysis.study import Analysis, StudyResults
from fishsim.analysis.work import Work, simulating
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import Length
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd


class Projection(Analysis):
    """Simulate each case, and summarise it by year and over the run."""

    main_table = "yearly"
    long_run = False

    kind: Literal["projection"] = "projection"
    tables: list[Literal["monthly", "at_age", "at_length", "replicates"]] = Field(
        default_factory=list, description="Tables to write besides `yearly` and `metrics`."
    )
    length_bins: Annotated[Length, Field(gt=0)] | None = Field(
        None,
        description="Width of the bins of `at_length`, which are named by their lower ends. "
        "Default: a round one that gives up to 60.",
    )
    lengths_above: list[Annotated[Length, Field(gt=0)]] = Field(
        default_factory=list, max_length=12, description="Count each year's fish of at least these lengths."
    )

    def check(self, setup: Setup) -> None:
        if self.length_bins and "at_length" not in self.tables:
            cause, mend = "No table has these bins.", "Add at_length to analysis.tables."
            raise FishsimError(cause, mend, key=("length_bins",))
        key = "tables" if "at_length" in self.tables else "lengths_above" if self.lengths_above else None
        for kind in setup.stock.sex_kinds() if key else ():
            if not kind.growth.knows_length:
                law = ".".join(map(str, setup.stock.key_of(kind.sex, "growth")))
                cause = "Fish are to be counted by length, but the growth law knows only mass."
                raise FishsimError(
                    cause, f"Add length_mass: {{a: ..., b: ...}} to stock.{law}.", key=(str(key),)
                )

    def work(self, setup: Setup) -> Iterator[Work]:
        sizes = {"replicates": setup.replicates}, {"years": setup.years}
        return simulating(
            setup, *sizes, by_length="at_length" in self.tables, by_step="monthly" in self.tables
        )

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        metrics, unit = outcome.tables["metrics"], outcome.cases[0].setup.biomass_unit
        shown = metrics[list(outcome.cases[0].labels)].assign(
            **{
                f"mean catch ({unit})": metrics["mean_catch"],
                "mean F": metrics["mean_f"],
                f"final biomass ({unit})": metrics["final_biomass"],
                "change (%)": (100 * metrics["biomass_change"]).round(2) + 0.0,
            }
        )
        if any(case.setup.replicates > 1 for case in outcome.cases):
            # A stock that starts below Blim has the same whole-run risk under every rule.
            periods = outcome.cases[0].metrics.periods
            period = [
                name for name in periods if all(name in case.metrics.periods for case in outcome.cases)
            ][-1:]
            for risk in ("prob1", "prob3"):
                shown[" ".join([risk.capitalize(), *period, "(%)"])] = (
                    100 * metrics["_".join([risk, *period])]
                ).round(1)
        if (outside := is_outside(metrics)).any():
            shown["outside data"] = ["yes" if beyond else "no" for beyond in outside]
        return shown
