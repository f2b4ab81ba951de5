"""How density, temperature and other covariates shift a growth parameter."""

from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Value
from fishsim.biology.growth.base import Drivers, Growth
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Number, Whole
from fishsim.text import number

DENSITY = "density"
_DEFAULT_DENSITY_AGE = 3


class Effect(Part):
    """One covariate's effect: slope × (x − baseline), or slope × (1/x − 1/baseline)."""

    array_fields = ("slope", "baseline")

    slope: Number = Field(description="Change in the growth parameter per unit of x, or of 1/x.")
    form: Literal["linear", "inverse"] = Field("linear", description="Whether it is linear in x or in 1/x.")
    baseline: Number | None = Field(
        None, description="The x that has no effect. Without it, no term is taken off."
    )
    range: tuple[Number, Number] | None = Field(
        None, description="Lowest and highest x that it is known for."
    )
    from_age: Whole | None = Field(None, ge=0, description="For `density`: youngest age in the biomass (3).")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.range and self.range[0] > self.range[1]:
            raise FishsimError("The range runs backwards.", "Put the lower value first.", key=("range",))
        if self.form == "inverse" and self.baseline is not None and self.baseline <= 0:
            raise FishsimError("An inverse effect needs a baseline above zero.", key=("baseline",))
        return self

    def at(self, x: Value) -> Value:
        return self.slope * (self._scale(x) - (0.0 if self.baseline is None else self._scale(self.baseline)))

    def _scale(self, x: Value) -> Value:
        return 1 / np.maximum(x, 1e-100) if self.form == "inverse" else x


class DrivenGrowth(Growth):
    """A law with one parameter that covariates shift from year to year."""

    effects: dict[str, Effect] = Field(
        default_factory=dict,
        description="By name: `density`, `temperature`, or one of `environment.covariates`.",
    )

    @model_validator(mode="after")
    def _ages_only_for_density(self) -> Self:
        for name, effect in self.effects.items():
            if name != DENSITY and effect.from_age is not None:
                cause = "Only the density effect has a from_age."
                raise FishsimError(cause, "Remove it.", key=("effects", name, "from_age"))
        return self

    @property
    def covariates(self) -> Mapping[str, Effect]:
        return self.effects

    @property
    def density_age(self) -> int | None:
        if DENSITY not in self.effects:
            return None
        age = self.effects[DENSITY].from_age
        return _DEFAULT_DENSITY_AGE if age is None else age

    def shifted(self, name: str, value: Value, mean: Value, drivers: Drivers) -> Value:
        """Add the effects to a parameter, and keep it from zero to ten times its `mean`, with warnings."""
        for covariate, effect in self.effects.items():
            x = drivers.covariates.get(covariate)
            if x is None:
                continue
            value = value + effect.at(x)
            if effect.range:
                low, high = effect.range
                what = "Biomass" if covariate == DENSITY else f"'{covariate}'"
                warning = f"{what} left the range of its effect on growth ({number(low)} to {number(high)})"
                drivers.flag(warning, np.less(x, low) | np.greater(x, high))
        drivers.flag(f"{name} fell below zero and was held there", np.less(value, 0))
        if not self.effects:
            return np.maximum(value, 0.0)
        drivers.flag(f"{name} rose past ten times its mean and was held there", np.greater(value, 10 * mean))
        return np.clip(value, 0.0, 10 * mean)
