"""`analysis: {kind: projection}`: simulate each case through its years."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from fishsim.analysis.projection.outside import is_outside
from fishsim.analysis.study import Analysis, StudyResults

if TYPE_CHECKING:
    import pandas as pd


class Projection(Analysis):
    """Simulate each case, and summarise it by year and over the run."""

    main_table = "yearly"
    long_run = False

    kind: Literal["projection"] = "projection"
    tables: list[Literal["monthly", "at_age", "replicates"]] = Field(
        default_factory=list, description="Tables to write besides `yearly` and `metrics`."
    )

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        metrics, unit = outcome.tables["metrics"], outcome.cases[0].setup.biomass_unit
        shown = metrics[list(outcome.cases[0].labels)].assign(
            **{
                f"mean catch ({unit})": metrics["mean_catch"],
                "mean F": metrics["mean_f"],
                f"final biomass ({unit})": metrics["final_biomass"],
                "change (%)": (100 * metrics["biomass_change"]).round(2),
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
