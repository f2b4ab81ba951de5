"""Reference growth (Bethke 2011): one number, G_RF, states a year's feeding for every age."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Value, as_row, by_step
from fishsim.biology.effects import Drivers
from fishsim.biology.growth.base import Growth, LengthMass
from fishsim.biology.growth.reference_step import grow
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part, without_nulls
from fishsim.parameters.quantities import (
    Length,
    Mass,
    NonNegative,
    Number,
    Positive,
    Whole,
    Years,
    at_most,
    percent_mend,
)

# No fish of 1 kg grows faster than this, so a larger G_RF is a percentage written bare.
_FASTEST = 12.0
_EVEN_FEEDING = (1.0,) * 12
_NEWBORN_PARTS = 16


class LengthCurve(Part):
    """A von Bertalanffy curve in length, to be converted to reference growth."""

    l_inf: Length = Field(gt=0, description="Asymptotic length.")
    k: Annotated[Positive, at_most(6)] = Field(description="The von Bertalanffy k, a third of catabolism K.")


class ReferenceGrowth(Growth):
    """Mass grows at the relative rate A_RF (m_RF / m)^(1/3) − K."""

    array_fields = ("reference_growth", "catabolism")
    derived: ClassVar = {"from_curve": ("reference_growth", "catabolism")}

    model: Literal["reference"] = "reference"
    reference_growth: Number = Field(description="Mean G_RF = A_RF − K, per year.")
    catabolism: Annotated[Positive, at_most(18)] = Field(description="K, per year.")
    reference_mass: Mass = Field(1.0, gt=0, description="m_RF, the mass that G_RF refers to.")
    reference_length: Annotated[Length, Field(gt=0)] | None = Field(
        None, description="l_RF, the length of a fish of the reference mass."
    )
    from_curve: LengthCurve | None = Field(
        None,
        description="In place of `reference_growth` and `catabolism`; needs `reference_length`.",
    )
    t0: Years = Field(0.0, ge=-100, description="Age at which the mean curve has no mass.")
    feeding: Annotated[list[NonNegative], Field(min_length=12, max_length=12)] | None = Field(
        None, description="Relative assimilation in each month, from January. It is scaled to average one."
    )
    age_offsets: dict[Whole, Number] = Field(
        default_factory=dict, description="Added to G_RF from each of these ages on, until the next."
    )

    @model_validator(mode="before")
    @classmethod
    def _convert_curve(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or given.get("from_curve") is None:
            return given
        stated = without_nulls(given).keys()
        if "reference_length" not in stated or {"reference_growth", "catabolism"} & stated:
            cause = "from_curve needs reference_length, and replaces reference_growth and catabolism."
            raise FishsimError(
                cause, "Give the curve and the length of a reference fish.", key=("from_curve",)
            )
        known = _Conversion.model_validate({key: given[key] for key in _Conversion.model_fields})
        curve = known.from_curve
        assimilation, catabolism = from_von_bertalanffy(curve.l_inf, curve.k, known.reference_length)
        return {**given, "reference_growth": assimilation - catabolism, "catabolism": catabolism}

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.check_value(self.reference_growth, "reference_growth")
        if self.reference_growth == -self.catabolism:
            cause = "A mean G_RF of −K gives the fish no mass at any age."
            raise FishsimError(cause, "Put starving years under environment.", key=("reference_growth",))
        if self.feeding and not any(self.feeding):
            raise FishsimError(
                "The fish never feed.", "Give some month a value above zero.", key=("feeding",)
            )
        return self

    def check_value(self, value: float, *key: str | int) -> None:
        """Refuse a G_RF that this fish cannot have."""
        if abs(value) * self.reference_mass ** (1 / 3) > _FASTEST:
            raise FishsimError(
                f"A G_RF of {value:g} per year is beyond any fish.", percent_mend(value), key=key
            )
        if value > 2 and value + self.catabolism > 5 * self.assimilation:
            cause = f"A G_RF of {value:g} per year would feed these fish over five times their mean ration."
            raise FishsimError(cause, percent_mend(value), key=key)
        if value < -self.catabolism:
            cause = f"G_RF {value:g} is below −K = {-self.catabolism:g}, which is a fish that eats nothing."
            raise FishsimError(cause, f"Use {-self.catabolism:g} or more.", key=key)

    def check_steps(self, steps: int) -> None:
        if self.catabolism >= 2 * steps:
            cause = f"With K = {self.catabolism:g}, {steps} step(s) a year can make a mass negative."
            raise FishsimError(cause, f"Use {int(self.catabolism / 2) + 1} or more.", key=("steps_per_year",))

    def no_size_error(self, age: float, recruit_age: float) -> FishsimError:
        if self.t0 <= recruit_age:
            return super().no_size_error(age, recruit_age)
        cause = f"t0 = {self.t0:g} gives a negative size at the recruit age, {recruit_age:.3g}."
        return FishsimError(cause, "Lower t0 or raise recruit_age.", key=("t0",))

    def check_sizes(self, recruit_age: float, last_age: float) -> None:
        if self.t0 > recruit_age:
            raise self.no_size_error(recruit_age, recruit_age)

    def born_in(self, month: int) -> Self:
        return self.model_copy(update={"feeding": list(self._feeding(month / 12))}) if self.feeding else self

    def _feeding(self, age: float) -> tuple[float, ...]:
        """Return the feeding of the twelve months from this age on."""
        if not self.feeding:
            return _EVEN_FEEDING
        month = round(12 * age) % 12
        return *self.feeding[month:], *self.feeding[:month]

    def in_step_with(self, other: "ReferenceGrowth", reference_growth: Value) -> Value:
        """Return its G_RF when the other's is this. Both then get the same share of their mean ration."""
        ration = (reference_growth + other.catabolism) / other.assimilation
        return ration * self.assimilation - self.catabolism

    @property
    def assimilation(self) -> float:
        """Mean A_RF."""
        return self.reference_growth + self.catabolism

    @property
    def asymptotic_mass(self) -> float:
        return self.reference_mass * (self.assimilation / self.catabolism) ** 3

    @property
    def monotone(self) -> bool:
        return self.feeding is None

    @property
    def knows_length(self) -> bool:
        return self.reference_length is not None or self.length_mass is not None

    @property
    def relation(self) -> LengthMass:
        if self.length_mass is None and self.reference_length is not None:
            return LengthMass.model_construct(a=self.reference_mass / self.reference_length**3)
        return super().relation

    def level(self, drivers: Drivers) -> Value:
        """Return the year's G_RF."""
        level = self.reference_growth if drivers.reference_growth is None else drivers.reference_growth
        if not self.effects:  # Spared the trip through A_RF, a given G_RF comes back to the last digit.
            drivers.flag("G_RF fell below −K and was held there", np.less(level, -self.catabolism))
            return np.maximum(level, -self.catabolism)
        name = "Assimilation (G_RF + K)"
        return self.shifted(name, level + self.catabolism, self.assimilation, drivers) - self.catabolism

    def reference_growth_in(self, level: Value) -> Value:
        return level

    def lay_out(self, path: MassPath, age: float, level: Value, plus_group: bool) -> None:
        """Take Bethke's steps. They overshoot in newborn fish and in feeding peaks, and are split there."""
        months = self._feeding(age)
        splits = math.ceil(by_step(months, path.steps).max() - 1e-9) if self.feeding else 1
        splits *= _NEWBORN_PARTS if age - self.t0 < 0.5 else 1
        steps, gain = path.steps * splits, as_row(self._gain(level, age))
        mass = path.mass if splits == 1 else np.tile(path.mass[0], (steps + 1, 1))
        grow(mass, gain, as_row(self.catabolism), by_step(months, steps), 1 / steps)
        if splits == 1:
            path.mean = None
        else:
            path.mass[:] = mass[::splits]
            middles = (mass[1:] + mass[:-1]) / 2
            path.set_mean(sum(middles[split::splits] for split in range(splits)) / splits)

    def lay_out_exactly(self, path: MassPath, age: float, level: Value) -> None:
        """The cube root of mass relaxes towards gain / K. Each step must lie within a month."""
        feeding = np.repeat(by_step(self._feeding(age), path.steps), 2)[:, None]
        kept = np.exp(-self.catabolism / 3 * np.arange(2 * path.steps + 1)[:, None] / (2 * path.steps))
        gained = (
            self._gain(level, age) / self.catabolism * np.cumsum(feeding * np.diff(1 / kept, axis=0), axis=0)
        )
        path.follow((kept[1:] * (np.cbrt(path.mass[0]) + gained)) ** 3)

    def mass_at(self, age: Value) -> Value:
        """Follow the cube root of mass, which relaxes towards gain / K in every spell of constant gain."""
        if not (self.feeding or self.age_offsets):
            return self.asymptotic_mass * (-np.expm1(-self.catabolism / 3 * (age - self.t0))) ** 3
        splits = 12 if self.feeding else 1
        feeding = by_step(self._feeding(0), splits)
        root: Value = np.zeros(np.shape(age))
        for spell in range(math.floor(self.t0 * splits), math.ceil(np.max(age) * splits)):
            start, end = max(spell / splits, self.t0), (spell + 1) / splits
            target = (
                self._gain(self.reference_growth, spell // splits) * feeding[spell % splits] / self.catabolism
            )
            root = root - (target - root) * np.expm1(
                -self.catabolism / 3 * (np.clip(age, start, end) - start)
            )
        return root**3

    def _gain(self, reference_growth: Value, age: float) -> Value:
        """Return A_RF m_RF^(1/3) for fish of this age."""
        assimilation = reference_growth + self.catabolism
        if self.age_offsets and (begun := [first for first in self.age_offsets if first <= age]):
            assimilation = np.maximum(assimilation + self.age_offsets[max(begun)], 0.0)
        return assimilation if self.reference_mass == 1 else assimilation * self.reference_mass ** (1 / 3)


class _Conversion(Part):
    from_curve: LengthCurve
    reference_length: Length = Field(gt=0)


def from_von_bertalanffy(l_inf: float, k: float, reference_length: float) -> tuple[float, float]:
    """Return (A_RF, K) for the curve (L_inf, k)."""
    return 3 * k * l_inf / reference_length, 3 * k


def to_von_bertalanffy(
    assimilation: float, catabolism: float, reference_length: float
) -> tuple[float, float]:
    """Return (L_inf, k) for the reference growth (A_RF, K)."""
    return reference_length * assimilation / catabolism, catabolism / 3
