"""What a fit knew of its own limits, which a growth law carries into every run that uses it."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import NonNegative
from fishsim.text import listing, number

UNIT_FLAGS = {"length": "--unit", "mass": "--mass-unit"}


class Fitted(Part):
    """The limits of the data behind a law. It changes no result."""

    ages: Annotated[list[NonNegative], Field(min_length=2, max_length=2)] | None = Field(
        None, description="The youngest and the oldest age in the data."
    )
    undetermined: list[str] = Field(default_factory=list, description="Parameters that the data leave open.")
    uncertain: list[str] = Field(default_factory=list, description="Parameters that they determine poorly.")
    guessed_units: dict[Literal["length", "mass"], str] = Field(
        default_factory=dict, description="Units that the data did not state, by `length` and `mass`."
    )

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if self.ages and self.ages[0] > self.ages[1]:
            raise FishsimError("The youngest age is above the oldest.", "Swap them.", key=("ages",))
        return self

    @property
    def span(self) -> str:
        """The ages in words, if they are known."""
        return f"ages {' to '.join(number(age, 3) for age in self.ages)}" if self.ages else ""

    def doubts(self, key: str) -> Iterator[str]:
        """Yield what to distrust in the law at this key."""
        seen = f" Only {self.span} were seen." if self.ages else ""
        settled = f"If you have put in better values, set {key}.fitted: null."
        if self.undetermined:
            yield (
                f"The data behind {key} left {listing(self.undetermined)} undetermined, so the sizes of "
                f"other ages, and the results with them, may be far out.{seen} {settled}"
            )
        if self.uncertain:
            yield f"The data behind {key} determine {listing(self.uncertain)} poorly.{seen} {settled}"
        for quantity, unit in self.guessed_units.items():
            yield (
                f"The data behind {key} stated no unit of {quantity}, and {unit} was a guess. "
                f"Fit again with {UNIT_FLAGS[quantity]}, or if it is right remove it from {key}.fitted."
            )
