"""How density, temperature and other covariates shift a growth parameter."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Value
from fishsim.biology.growth.base import Drivers, Growth
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import Number, Whole
from fishsim.parameters.uncertain import Uncertain
from fishsim.text import number

DENSITY = "density"
_DEFAULT_DENSITY_AGE = 3


class Effect(Uncertain):
    """One covariate's effect: slope × (x − baseline), or the same in 1/x or in log x."""

    array_fields = ("slope", "baseline")
    drawn_as: ClassVar = {"slope": "normal"}

    slope: Number = Field(description="Change in the growth parameter per unit of x, 1/x or log x.")
    form: Literal["linear", "inverse", "log"] = Field(
        "linear", description="Whether it is linear in x, 1/x or log x."
    )
    baseline: Number | None = Field(
        None, description="The x that has no effect. Without it, no term is taken off."
    )
    range: tuple[Number, Number] | None = Field(
        None, description="Lowest and highest x that it is known for."
    )
    hold: bool | None = Field(None, description="Whether an x beyond `range` acts as its nearest end does.")
    from_age: Whole | None = Field(None, ge=0, description="For `density`: youngest age in the biomass (3).")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.range and self.range[0] > self.range[1]:
            raise FishsimError("The range runs backwards.", "Put the lower value first.", key=("range",))
        if self.form != "linear" and self.baseline is not None and self.baseline <= 0:
            article = "An" if self.form == "inverse" else "A"
            raise FishsimError(
                f"{article} {self.form} effect needs a baseline above zero.", key=("baseline",)
            )
        if self.hold and not self.range:
            raise FishsimError("There is no range to hold the effect to.", "Give one.", key=("hold",))
        return self

    def at(self, x: Value) -> Value:
        x = np.clip(x, *self.range) if self.hold and self.range else x
        return self.slope * (self._scale(x) - (0.0 if self.baseline is None else self._scale(self.baseline)))

    def _scale(self, x: Value) -> Value:
        if self.form == "linear":
            return x
        return (np.reciprocal if self.form == "inverse" else np.log)(np.maximum(x, 1e-100))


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
                warning += ", and the effect was held at its end" * bool(effect.hold)
                drivers.flag(warning, np.less(x, low) | np.greater(x, high))
        drivers.flag(f"{name} fell below zero and was held there", np.less(value, 0))
        if not self.effects:
            return np.maximum(value, 0.0)
        drivers.flag(f"{name} rose past ten times its mean and was held there", np.greater(value, 10 * mean))
        return np.clip(value, 0.0, 10 * mean)
