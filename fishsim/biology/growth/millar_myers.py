"""Millar and Myers' (1990) three ways for the environment to change a year's increment in length.

The `reference_growth` that a run reports for them is the relative growth rate of a 1 kg fish on the year's
curve.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fishsim.arrays import Value
from fishsim.biology.effects import Drivers
from fishsim.biology.growth.base import Growth
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import Length, Positive, Whole, at_most


class MillarMyers(Growth):
    """L = L_inf (1 − a exp(−k t)), with the year's effect e added to k (variant 1) or to L_inf (2 and 3)."""

    array_fields = ("l_inf", "k", "a")

    model: Literal["millar_myers"] = "millar_myers"
    variant: Literal[1, 2, 3] = Field(
        description="1: e on k. 2: e on L_inf. 3: as 2, but losses are permanent."
    )
    l_inf: Length = Field(gt=0, description="Asymptotic length when e is zero.")
    k: Annotated[Positive, at_most(6)] = Field(description="The von Bertalanffy k when e is zero, per year.")
    a: Positive = Field(1.0, description="exp(k t0).")
    first_affected_age: Whole = Field(
        3, ge=1, description="Effects act on increments that end at this age or later."
    )

    @property
    def in_length(self) -> bool:
        return True

    def length_after(self, length: Value, age: float, effect: Value, time: Value = 1.0) -> Value:
        """Return the length `time` years after `age`, in a year whose effect is `effect`."""
        effect = effect if age + 1 >= self.first_affected_age else 0.0
        if self.variant == 1:
            return length - (self.l_inf - length) * np.expm1(-(self.k + effect) * time)
        if self.variant == 2:
            return length - np.maximum(self.l_inf + effect - length, 0.0) * np.expm1(-self.k * time)
        return length - (self.l_inf + effect) * self.a * np.exp(-self.k * age) * np.expm1(-self.k * time)

    def length_at(self, age: Value) -> Value:
        return self.l_inf * (1 - self.a * np.exp(-self.k * age))

    def mass_at(self, age: Value) -> Value:
        length = self.length_at(age)
        return np.sign(length) * self.relation.mass_of(np.abs(length))

    def level(self, drivers: Drivers) -> Value:
        """Return the year's effect e."""
        name, mean = ("k + e", self.k) if self.variant == 1 else ("L_inf + e", self.l_inf)
        return self.shifted(name, mean, mean, drivers) - mean

    def reference_growth_in(self, level: Value) -> Value:
        """Return the relative growth rate of a 1 kg fish on the year's curve."""
        k, l_inf = (self.k + level, self.l_inf) if self.variant == 1 else (self.k, self.l_inf + level)
        return self.relation.b * k * (l_inf / self.relation.length_of(1.0) - 1)

    def lay_out(self, path: MassPath, age: float, level: Value, plus_group: bool) -> None:
        start = self.relation.length_of(path.mass[0])
        times = np.linspace(0, 1, 2 * path.steps + 1)[1:, None]
        path.follow(np.asarray(self.relation.mass_of(self.length_after(start, age, level, times))))

    def no_size_error(self, age: float, recruit_age: float) -> FishsimError:
        cause = f"a = {self.a:g} gives a negative length at the recruit age, {recruit_age:.3g}."
        return FishsimError(cause, "Lower a or raise recruit_age.", key=("a",))
