"""The `stock.initial` block: the state to start from."""

from collections.abc import Iterator
from statistics import fmean
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from fishsim.biology.ogives import AnyOgive, Population
from fishsim.errors import FishsimError, inside
from fishsim.fishery.gear import Fishery
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import (
    Biomass,
    ByAge,
    Factor,
    FishCount,
    Mass,
    NonNegative,
    Rate,
    Share,
    at_most,
    check_ages,
)
from fishsim.parameters.uncertain import Normal, Uncertain

_FAR = 3
"""Draws whose mean is off the given numbers by this factor are probably in another unit."""

# Plain floats, since there may be too many to look for units in each.
_Draws = Annotated[list[list[Annotated[float, Field(ge=0, le=1e18)]]], Field(min_length=1)]


class EarlierFishery(Fishery):
    """A whole fishery block. It takes nothing from `fishery` but a `catch_mass_factor` that it leaves out."""

    catch_mass_factor: ByAge[Factor] | None = Field(  # type: ignore[assignment]
        None, description="Default: that of the fishery."
    )


class Initial(Part):
    """The state at the start of the first year."""

    model: str
    f: Rate = Field(0.0, description="F before the start.")
    fishery: EarlierFishery | None = Field(
        None, description="The fishery before the start. Default: the `fishery` block as it was then."
    )

    def earlier(self, fishery: Fishery) -> Fishery:
        """Return the fishery before the start, given the scenario's own."""
        own = self._own_fishery()
        if own is None or own.catch_mass_factor:
            return own or fishery
        fleets = {
            name: fleet.model_copy(update={"catch_mass_factor": later.catch_mass_factor})
            for name, fleet in own.fleets.items()
            if not fleet.catch_mass_factor and (later := fishery.fleets.get(name))
        }
        return own.model_copy(
            update={"catch_mass_factor": fishery.catch_mass_factor, "fleets": own.fleets | fleets}
        )

    def _own_fishery(self) -> EarlierFishery | None:
        return self.fishery

    def check(self, stock: Population) -> None:
        """Refuse what cannot apply to this stock."""
        if self.fishery:
            with inside("fishery"):
                self.fishery.check(stock)


class Equilibrium(Initial, Uncertain):
    """The state that the model itself keeps at this F, under the growth block's mean conditions."""

    array_fields = ("f",)
    drawn_as: ClassVar = {"f": "lognormal", "z": "lognormal"}
    shapes_life = True

    model: Literal["equilibrium"] = "equilibrium"
    selectivity: AnyOgive | None = Field(None, description="Short for `fishery: {selectivity: ...}`.")
    z: Rate | None = Field(
        None, description="The Z that `f` was taken from. A replicate's F is then its own Z less its own M."
    )

    def drawn(self, normal: Normal) -> Self:
        """An error in Z is one in F. The stock then takes off its error in M."""
        values = self.draws(normal)
        f = values.get("f", self.f) + (values["z"] - self.estimate("z") if "z" in values else 0.0)
        return self.model_copy(update=values | {"f": f})

    def _own_fishery(self) -> EarlierFishery | None:
        return (
            EarlierFishery.model_construct(selectivity=self.selectivity) if self.selectivity else self.fishery
        )

    def check(self, stock: Population) -> None:
        super().check(stock)
        if self.selectivity:
            with inside("selectivity"):
                if self.fishery:
                    raise FishsimError("Both selectivity and fishery are given.", "Move it into fishery.")
                self.selectivity.check(stock)


class Numbers(Initial):
    """Given numbers at age, as an assessment estimates them."""

    model: Literal["numbers"] = "numbers"
    draws: _Draws | None = Field(
        None, description="Rows of numbers at age, which the replicates take in turn; or {file: ...}."
    )
    numbers: list[FishCount] = Field(
        None,
        validate_default=True,
        description="Numbers at each age. Needed without `draws`; else their mean.",
    )
    mass: list[Mass] | None = Field(None, description="Mass at each age. Default: the mean curve.")
    sd: ByAge[Annotated[NonNegative, at_most(3)]] = Field(
        [0.0], description="Sd of log numbers among replicates."
    )
    correlation: Share = Field(0.5, description="Correlation of those errors between any two ages.")
    past_ssb: list[Biomass] = Field(
        default_factory=list,
        description="SSB up to last year, oldest first, for lagged recruitment. "
        "The earliest known stands in for any before it.",
    )
    catch: Biomass | None = Field(
        None, description="Last year's catch. Default: what `f` takes from this state."
    )

    @field_validator("numbers", mode="before")
    @classmethod
    def _mean_of_draws(cls, numbers: Any, info: ValidationInfo) -> Any:
        if numbers is not None:
            return numbers
        if not (draws := info.data.get("draws")):
            raise PydanticKnownError("missing")
        return [fmean(column) for column in zip(*draws, strict=False)]

    def warnings(self, replicates: int) -> Iterator[str]:
        if not self.draws:
            return
        if replicates < (count := len(self.draws)):
            yield (
                f"stock.initial.draws has {count:,} draws, and {replicates:,} replicate(s) use only the "
                f"first {replicates:,}. Set replicates to {count:,} or a multiple of it."
            )
        if any(self.sd):
            yield "Errors of stock.initial.sd come on top of the draws' own. To leave them out, set it to 0."
        drawn, given = fmean(map(sum, self.draws)), sum(self.numbers)
        if not given / _FAR <= drawn <= given * _FAR:
            yield (
                f"The draws of stock.initial hold {drawn:.4g} fish on average, and its numbers {given:.4g}. "
                "Check that both are counted as stock.numbers_in says."
            )

    def check(self, stock: Population) -> None:
        super().check(stock)
        for row, draw in enumerate(self.draws or ()):
            check_ages(draw, stock.ages, "draws", row, each=True)
        check_ages(self.numbers, stock.ages, "numbers", each=True)
        check_ages(self.sd, stock.ages, "sd")
        if self.mass is not None:
            check_ages(self.mass, stock.ages, "mass", each=True)
