"""The `stock.sexes` block.

`environment.reference_growth` is the G_RF of `stock.growth`, or of the females if the stock has no law. Each
sex gets the same share of its own mean ration. The errors of the sexes' own laws are drawn apart.
"""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.biology.growth.base import Growth
from fishsim.biology.ogives import AnyOgive
from fishsim.errors import FishsimError
from fishsim.parameters.base import Family, Part
from fishsim.parameters.by_year import BY_YEAR
from fishsim.parameters.quantities import ByAge, Mass, Rate, Share


class Sex(Part):
    """What one sex has of its own. It takes the rest from the stock."""

    array_fields = ("natural_mortality",)

    share: Share | None = Field(None, description="Its share of recruits. Default: the rest, or half.")
    natural_mortality: Annotated[ByAge[Rate] | None, BY_YEAR] = Field(None, description="M per year.")
    maturity: Annotated[AnyOgive | None, BY_YEAR] = Field(None, description="Share mature.")
    growth: Annotated[Growth, Family(Growth)] | None = Field(None, description="A whole growth law.")
    initial_share: ByAge[Share] | None = Field(
        None, description="Its share of `initial.numbers`. Default: the rest, or as in equilibrium."
    )
    initial_mass: list[Mass] | None = Field(
        None, description="Its mass at each age, in a start from numbers."
    )


class Sexes(Part):
    """Females and males, as cohorts of their own. SSB is the females'."""

    female: Sex = Field(Sex.model_construct(), description="The females.")
    male: Sex = Field(Sex.model_construct(), description="The males.")

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        for key in ("share", "initial_share"):
            both = [getattr(sex, key) for _, sex in self.each()]
            if None in both or {1, *map(np.size, both)} > {1, np.size(both[0])} > {1}:
                continue  # Lists of the wrong length are refused with the ages.
            sums = np.add(*both).ravel()
            if abs((total := sums[np.abs(sums - 1).argmax()]) - 1) > 0.002:
                cause = f"The sexes' shares add up to {total:g}."
                raise FishsimError(cause, "Make it 1, or give one of them only.", key=("male", key))
        if not self.share_of("female"):
            raise FishsimError("No recruits are female, so there is no SSB.", "Give them a share above 0.")
        return self

    def each(self) -> Iterator[tuple[str, Sex]]:
        yield from (("female", self.female), ("male", self.male))

    def share_of(self, name: str) -> float:
        """Return a sex's share of the recruits."""
        female = self.female.share
        female = 1 - (0.5 if self.male.share is None else self.male.share) if female is None else female
        return female if name == "female" else 1 - female
