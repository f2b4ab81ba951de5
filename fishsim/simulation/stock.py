"""The `stock` block: ages, rates, and the state to start from."""

from collections.abc import Iterator
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from fishsim.arrays import Array
from fishsim.biology.growth.base import Growth
from fishsim.biology.ogives import AnyOgive
from fishsim.biology.recruitment import Constant, Recruitment
from fishsim.errors import FishsimError, inside
from fishsim.fishery.gear import Factor, Fishery
from fishsim.parameters.base import Family, Part
from fishsim.parameters.by_year import BY_YEAR, ByYear, versions
from fishsim.parameters.quantities import (
    Biomass,
    ByAge,
    FishCount,
    Mass,
    NonNegative,
    Rate,
    Share,
    Whole,
    at_age,
    at_most,
    check_ages,
)

OLDEST_AGE = 300
SELF_BRED = 0.5
"""The share of mature recruits from which a lag of 0 is refused."""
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

    def check(self, stock: "Stock") -> None:
        """Refuse what cannot apply to this stock."""
        if self.fishery:
            with inside("fishery"):
                self.fishery.check(stock)


class Equilibrium(Initial):
    """The state that the model itself keeps at this F, under the growth block's mean conditions."""

    array_fields = ("f",)

    model: Literal["equilibrium"] = "equilibrium"
    selectivity: AnyOgive | None = Field(None, description="Short for `fishery: {selectivity: ...}`.")

    def _own_fishery(self) -> EarlierFishery | None:
        return (
            EarlierFishery.model_construct(selectivity=self.selectivity) if self.selectivity else self.fishery
        )

    def check(self, stock: "Stock") -> None:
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
        default_factory=list, description="SSB up to last year, oldest first, for lagged recruitment."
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

    def check(self, stock: "Stock") -> None:
        super().check(stock)
        for row, draw in enumerate(self.draws or ()):
            check_ages(draw, stock.ages, "draws", row, each=True)
        check_ages(self.numbers, stock.ages, "numbers", each=True)
        check_ages(self.sd, stock.ages, "sd")
        if self.mass is not None:
            check_ages(self.mass, stock.ages, "mass", each=True)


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
    def follows_fishing(self) -> bool:
        """Whether the year's growth and F bear on its SSB."""
        return bool(self.time or any(self.f_before or ()))


class Stock(Part):
    """The fish."""

    array_fields = ("natural_mortality",)

    recruit_age: Whole = Field(
        1, ge=0, lt=OLDEST_AGE, description="Age at which recruits enter and are counted."
    )
    max_age: Whole = Field(le=OLDEST_AGE, description="The oldest age.")
    plus_group: bool = Field(
        True, description="Whether the oldest age gathers all older fish; if not, they die."
    )
    numbers_in: Literal["individuals", "thousands", "millions"] = Field(
        "individuals", description="How fish are counted. Biomass and catch are then in kg, t or kt."
    )
    natural_mortality: Annotated[ByAge[Rate], BY_YEAR] = Field(description="M per year.")
    maturity: Annotated[AnyOgive | None, BY_YEAR] = Field(None, description="Share mature. Default: all.")
    spawning: Spawning | None = Field(None, description="Default: 1 January.")
    growth: Annotated[Growth, Family(Growth)] = Field(description="The growth law; or {file: growth.yaml}.")
    recruitment: Annotated[Recruitment, Family(Recruitment)] = Field(
        Constant.model_construct(recruits=1000.0), description="Recruitment. Default: 1000 a year."
    )
    initial: Annotated[Initial, Family(Initial)] = Field(
        Equilibrium.model_construct(), description="The first state. Default: unfished equilibrium."
    )

    @field_validator("max_age")
    @classmethod
    def _older_than_recruits(cls, age: int, info: ValidationInfo) -> int:
        if age <= info.data.get("recruit_age", -1):
            raise FishsimError(f"{age} is not above recruit_age, {info.data['recruit_age']}.", "Raise it.")
        return age

    @field_validator("growth")
    @classmethod
    def _fit_growth_to_ages(cls, growth: Growth, info: ValidationInfo) -> Growth:
        if "recruit_age" not in info.data or "max_age" not in info.data:
            return growth
        return growth.for_ages(range(info.data["recruit_age"], info.data["max_age"] + 1))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key, rates in versions(self.natural_mortality, "natural_mortality"):
            check_ages(rates, self.ages, *key)
            if self.plus_group and rates[-1] < 1e-4:
                cause = "With no natural mortality a plus group grows without end."
                raise FishsimError(cause, "Give it an M, or set plus_group: false.", key=key)
        if (age := self.growth.density_age) is not None and age > self.max_age:
            cause = f"The biomass of ages {age} and over sets growth, but max_age is {self.max_age}."
            raise FishsimError(cause, "Give a lower from_age.", key=("growth", "effects", "density"))
        for name in ("f_before", "m_before", "mass_factor"):
            if shares := getattr(self.spawning, name, None):
                check_ages(shares, self.ages, "spawning", name)
        for key, ogive in versions(self.maturity, "maturity"):
            with inside(*key):
                ogive.check_shares(self)
        with inside("initial"):
            self.initial.check(self)
        if self.recruitment.lag == 0:
            with inside("recruitment", "lag"):
                self._check_no_lag()
        return self

    def _check_no_lag(self) -> None:
        if self.recruit_age:
            cause = f"Recruits of age {self.recruit_age} cannot come from the same year's SSB."
            raise FishsimError(cause, "Leave lag out, or give recruit_age: 0.")
        if not self.breeds_in_year:
            return
        age = min(getattr(self.spawning, "time", None) or 0.0, 1 - 1e-9)
        ogives = self.maturity.by_year.values() if isinstance(self.maturity, ByYear) else [self.maturity]
        masses = self.growth.mass_at(age), self.growth.mass_at(0.0)
        mature = max(float(ogive.within_year(self, age, *masses)) if ogive else 1 for ogive in ogives)
        if mature >= SELF_BRED:
            cause = f"{100 * mature:.3g} % of the recruits count as mature, so they would spawn themselves."
            raise FishsimError(cause, "Give a maturity that leaves out age 0, or lag: 1.")
        if self.growth.density_age == 0 and self.spawning and self.spawning.follows_fishing:
            cause = "The recruits' biomass on 1 January sets the growth that leads to their own spawning."
            raise FishsimError(cause, "Give the density effect from_age: 1, or use lag: 1.")

    @property
    def ages(self) -> range:
        return range(self.recruit_age, self.max_age + 1)

    def mature_mass(self, age: float, mass: Array, first_mass: Array | None = None) -> Array:
        """Return what a fish of this mass adds to SSB. After 1 January, give that day's as `first_mass`."""
        first = mass if first_mass is None else first_mass
        mature = mass if self.maturity is None else mass * self.maturity.within_year(self, age, mass, first)
        factors = self.spawning and self.spawning.mass_factor
        return mature * at_age(factors, int(age) - self.recruit_age) if factors else mature

    @property
    def recruitment_lag(self) -> int:
        return max(self.recruit_age, 1) if self.recruitment.lag is None else self.recruitment.lag

    @property
    def breeds_in_year(self) -> bool:
        """Whether recruits come from the SSB of the year that they enter in."""
        return self.recruitment.lag == 0 and self.recruitment.follows_ssb
