"""The `history` block: what an assessment found, for reports to draw before the future."""

from typing import Self

from pydantic import Field, model_validator

from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, FishCount, NonNegative, Whole


class History(Part):
    """Each list has a value for each year, or null for a gap. None of it changes a result."""

    first_year: Whole = Field(description="Year of the first values.")
    recruits: list[FishCount | None] | None = Field(None, description="Numbers at the recruit age.")
    ssb: list[Biomass | None] | None = Field(None, description="Spawning biomass.")
    catch: list[Biomass | None] | None = Field(None, description="Catch, with its dead discards.")
    f: list[NonNegative | None] | None = Field(None, description="F, as the scenario measures it.")

    @model_validator(mode="after")
    def _same_years(self) -> Self:
        if len(lengths := {len(values) for values in self.columns().values()}) > 1:
            cause = f"The lists have from {min(lengths)} to {max(lengths)} values."
            raise FishsimError(cause, "Give each the same years, with null for a gap.")
        return self

    def columns(self) -> dict[str, list[float | None]]:
        return {name: values for name, values in self if isinstance(values, list)}
