"""`analysis: {kind: catch_options}`: what each choice of next year's F or catch would bring."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fishsim.analysis.study import Analysis, StudyResults
from fishsim.analysis.work import Work, simulating
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, NonNegative, Number, Positive, Whole, at_most
from fishsim.simulation.setup import Setup

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_REPLICATES = 2000
_USUAL_ROWS, _MODELS = 12, 30
"""About how many rows every table has, and how many small models solve for their F's."""


class Option(Part):
    """A row of the table. Give one of `f`, `multiplier`, `catch` and `ssb`."""

    f: NonNegative | None = Field(None, description="An F.")
    multiplier: Annotated[NonNegative, at_most(100)] | None = Field(
        None, description="A factor on the status quo F."
    )
    catch: Biomass | None = Field(None, description="A catch, with its dead discards.")
    ssb: Annotated[Biomass, Field(gt=0)] | None = Field(
        None, description="The SSB to leave in the year after."
    )
    chance: Annotated[Number, Field(gt=0, lt=1)] | None = Field(
        None, description="With `f`: the row is the catch that has this chance of exceeding that F (P*)."
    )

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if self.one_of("f", "multiplier", "catch", "ssb") != "f" and self.chance is not None:
            raise FishsimError("A chance is that of exceeding an F.", "Give it with f.", key=("chance",))
        return self


class PastError(Part):
    """How far a way of forecasting masses has put the totals off in the past, as root mean squares."""

    catch: NonNegative = Field(description="Relative error in the catch.")
    ssb: NonNegative = Field(description="Relative error in the SSB of the year after.")
    years: Whole = Field(ge=1, description="How many past forecasts were scored.")


class CatchOptions(Analysis):
    """Go through the interim years under `management`, then compare choices for the year of the advice."""

    main_table = "catch_options"
    long_run = False

    kind: Literal["catch_options"] = "catch_options"
    year: Whole | None = Field(None, description="The year of the advice. Default: the run's second.")
    f_msy: NonNegative | None = Field(
        None,
        description="The advice rule's F. Default: that of a hockey stick, of `metrics`, or the model's.",
    )
    f_msy_range: tuple[NonNegative, NonNegative] | None = Field(
        None, description="Its lower and upper end. Default: the model's, if Fmsy is the model's too."
    )
    b_trigger: Biomass | None = Field(
        None, description="SSB below which the rule lowers F. Default: that of a hockey stick, or 1.4 Blim."
    )
    rule_decimals: Whole | None = Field(None, ge=1, le=12, description="Decimals to round a lowered F to.")
    status_quo_f: Positive | None = Field(None, description="Default: the F of the year before the advice.")
    last_catch: Biomass | None = Field(
        None, description="The catch or quota that changes count from. Default: that year's catch."
    )
    options: dict[str, Option] = Field(
        default_factory=dict, max_length=200, description="Further rows by name."
    )
    past_error: PastError | None = Field(None, description="This case's record, for the report.")

    def advice_year(self, setup: Setup) -> int:
        return setup.start_year + 1 if self.year is None else self.year

    def size(self, setup: Setup) -> dict[str, int]:
        """Return the `years` and `replicates` that are run. The years include the one after the advice."""
        unstated = setup.replicates == 1 and setup.is_uncertain
        return {
            "years": max(setup.years, self.advice_year(setup) + 2 - setup.start_year),
            "replicates": DEFAULT_REPLICATES if unstated else setup.replicates,
        }

    def work(self, setup: Setup) -> Iterator[Work]:
        rows = _USUAL_ROWS + sum(1 + bool(option.chance) for option in self.options.values())
        size = self.size(setup)
        width = {
            "rows (with analysis.options)": rows,
            "replicates": size["replicates"] if setup.is_uncertain else 1,
        }
        return simulating(setup, width, {"years": size["years"]}, own_models=_MODELS)

    def check(self, setup: Setup) -> None:
        year, max_f = self.advice_year(setup), setup.fishery.max_f
        if year < setup.start_year:
            cause = f"The advice is for {year}, but the run starts in {setup.start_year}."
            raise FishsimError(cause, "Give that year or a later one, or set start_year.", key=("year",))
        if year > setup.span.stop:
            cause = f"The advice is for {year}, but the run ends in {setup.span[-1]}."
            mend = f"Set years: {year - setup.start_year + 1}, or check start_year."
            raise FishsimError(cause, mend, key=("year",))
        if year == setup.span.stop:
            try:
                setup.check_environment(range(setup.start_year, year + 1))
            except FishsimError as error:
                cause = f"The advice is for {year}, which the environment must cover. {error.cause}"
                raise FishsimError(cause, "Add a value.") from None
        for key in ("f_msy", "status_quo_f"):
            check_f(getattr(self, key) or 0.0, max_f, key)
        for name, option in self.options.items():
            check_f(option.f or 0.0, max_f, "options", name, "f")
        if self.f_msy_range:
            lower, upper = self.f_msy_range
            check_f(upper, max_f, "f_msy_range")
            if not lower <= (lower if self.f_msy is None else self.f_msy) <= upper:
                cause = f"{lower:g} to {upper:g} is not a range around Fmsy."
                raise FishsimError(cause, "Give its lower end, then its upper.", key=("f_msy_range",))

    @classmethod
    def headline(cls, outcome: StudyResults) -> "pd.DataFrame":
        table, first = outcome.tables["catch_options"], outcome.cases[0]
        assert isinstance(first.analysis, CatchOptions)
        unit, year = first.setup.biomass_unit, first.analysis.advice_year(first.setup)
        shown = table[list(first.labels if len(outcome.cases) > 1 else ())].assign(
            basis=marked_bases(table),
            **{
                "F": table["f"].round(3),
                f"catch {year} ({unit})": table["catch"],
                f"SSB {year + 1} ({unit})": table["ssb"],
                "below Blim (%)": (100 * table["prob_below_b_lim"]).round(1),
            },
        )
        return shown.dropna(axis="columns", how="all")


def marked_bases(rows: "pd.DataFrame") -> "pd.Series[str]":
    return rows["basis"].where(rows["reached"], rows["basis"] + " (cannot be reached)")
