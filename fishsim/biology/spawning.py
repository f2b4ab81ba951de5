"""When SSB is counted, and what a mature fish adds to it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fishsim.arrays import Value, ratio
from fishsim.biology.effects import CONDITION, Effects, factor_of, of_condition
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import ByAge, Factor, Mass, Positive, Share, at_most


class Spawning(Part):
    """How SSB is counted: at a time of year, or by the shares of mortality that ICES files give."""

    time: Share | None = Field(None, description="Fraction of the year; fish grow and die until then.")
    f_before: ByAge[Share] | None = Field(None, description="Share of the year's F before spawning.")
    m_before: ByAge[Share] | None = Field(
        None, description="Share of M before it. Mass is that of 1 January."
    )
    mass_factor: ByAge[Factor] | None = Field(
        None, description="Mass of a fish in SSB over its mass in the stock. Default: 1."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.f_before or self.m_before:
            self.one_of("time", "f_before")
            self.one_of("time", "m_before")
        return self

    @property
    def is_dated(self) -> bool:
        """Whether it says when in the year fish spawn."""
        return self.time is not None or bool(self.f_before or self.m_before)

    @property
    def follows_fishing(self) -> bool:
        """Whether the year's growth and F bear on its SSB."""
        return bool(self.time or any(self.f_before or ()))


class Fecundity(Part):
    """Eggs that are not in proportion to mass. SSB is then the mass of reference fish that lays as many."""

    array_fields = ("exponent", "reference_mass")

    exponent: Annotated[Positive, at_most(3)] = Field(1.0, description="Eggs go as mass to this power.")
    reference_mass: Mass = Field(1.0, gt=0, description="The mass of a fish that adds just its mass to SSB.")
    effects: Effects = Field(default_factory=dict, description="The effect of `condition` on log eggs.")

    @model_validator(mode="after")
    def _of_condition_only(self) -> Self:
        if others := self.effects.keys() - of_condition(self.effects).keys():
            mend = "Put any other under stock.recruitment.effects."
            raise FishsimError("Only condition has an effect here.", mend, key=("effects", min(others)))
        return self

    def weighted(self, mass: Value, frame: Value) -> Value:
        """Return the mass of reference fish that lay as many eggs as this one."""
        eggs = self.reference_mass * (mass / self.reference_mass) ** self.exponent
        return eggs * factor_of(of_condition(self.effects), {CONDITION: ratio(mass, frame, 1.0)})
