"""The `history` block: what an assessment found, for reports to draw and for the manager's first samples."""

from collections.abc import Callable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, FishCount, Mass, NonNegative, Number, Whole
from fishsim.parameters.result_units import Unit


class History(Part):
    """Each list has a value for each year, or null for a gap. None of it changes the stock."""

    first_year: Whole = Field(ge=-10_000, le=10_000, description="Year of the first values.")
    recruits: list[FishCount | None] | None = Field(None, description="Numbers at the recruit age.")
    biomass: list[Biomass | None] | None = Field(None, description="Biomass on 1 January.")
    ssb: list[Biomass | None] | None = Field(None, description="Spawning biomass.")
    catch: list[Biomass | None] | None = Field(None, description="Catch, with its dead discards.")
    f: list[NonNegative | None] | None = Field(None, description="F, as the scenario measures it.")
    reference_growth: list[Number | None] | None = Field(None, description="G_RF.")
    mass: dict[Annotated[Whole, Field(ge=0)], list[Mass | None]] | None = Field(
        None, description="By age, the mass of a fish on 1 January."
    )

    @model_validator(mode="after")
    def _same_years(self) -> Self:
        if len(lengths := {len(values) for values in self._columns().values()}) > 1:
            cause = f"The lists have from {min(lengths)} to {max(lengths)} values."
            raise FishsimError(cause, "Give each the same years, with null for a gap.")
        return self

    def _columns(self) -> dict[str | int, list[float | None]]:
        named = [(name, values) for name, values in self if isinstance(values, list)]
        return dict([*named, *(self.mass or {}).items()])

    def in_units(self, unit: Callable[[str], Unit]) -> Self:
        """Return it as a report draws it, given the unit of each dimension."""

        def converted(values: Any, dimension: str) -> Any:
            return values and [value and unit(dimension).of(value) for value in values]

        totals = {name: converted(getattr(self, name), "biomass") for name in ("biomass", "ssb", "catch")}
        mass = self.mass and {age: converted(values, "mass") for age, values in self.mass.items()}
        return self.model_copy(update=totals | {"mass": mass})

    def series(self, name: str | int) -> tuple[Array, Array] | None:
        """Return the years and values of a list, or of the mass at an age, if any value is known."""
        values = np.array(self._columns().get(name, ()), dtype=float)
        return None if np.isnan(values).all() else (self.first_year + np.arange(float(len(values))), values)

    def extremes(self, name: str | int) -> tuple[float, float]:
        """Return the lowest and the highest value, which are NaN if none is known."""
        found = self.series(name)
        return (float(np.nanmin(found[1])), float(np.nanmax(found[1]))) if found else (np.nan, np.nan)
