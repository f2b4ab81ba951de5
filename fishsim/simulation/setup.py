"""All that one simulation needs: a scenario's single case."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fishsim import units
from fishsim.biology.noise import Noise
from fishsim.environment.drivers import Environment
from fishsim.errors import FishsimError, inside
from fishsim.fishery.gear import Fishery
from fishsim.management.rules import ConstantF, Rule
from fishsim.parameters.base import Family, Part
from fishsim.parameters.quantities import NonNegative, Whole, at_most
from fishsim.simulation.stock import Stock

MOST_YEARS = 5000
MOST_REPLICATES = 1_000_000


class Observation(Part):
    """How the manager's view differs from the truth."""

    array_fields = ("reference_growth_sd",)

    delay: Whole = Field(0, ge=0, le=20, description="Age of the latest observations, in years.")
    biomass: Noise | None = Field(None, description="A yearly factor on the numbers, biomass and SSB seen.")
    reference_growth_sd: Annotated[NonNegative, at_most(3)] = Field(
        0.0, description="Sd of the error in G_RF."
    )


class Setup(Part):
    start_year: Whole = Field(1, ge=-10_000, le=10_000, description="Label of the first year.")
    years: Whole = Field(1, ge=1, le=MOST_YEARS, description="Years to simulate.")
    steps_per_year: Whole = Field(12, ge=1, le=366, description="Steps in a year.")
    replicates: Whole = Field(1, ge=1, le=MOST_REPLICATES, description="Runs with different random draws.")
    seed: Whole = Field(1, ge=0, lt=2**64, description="Fixes all random draws.")
    stock: Stock = Field(description="Ages, rates and the first state.")
    environment: Environment = Field(Environment.model_construct(), description="What drives growth.")
    fishery: Fishery = Field(Fishery.model_construct(), description="Gear and fleets.")
    management: Annotated[Rule, Family(Rule, tag="rule")] = Field(
        ConstantF.model_validate({"f": "initial"}), description="The harvest rule. Default: the initial F."
    )
    observation: Observation = Field(
        Observation.model_construct(), description="Errors in what the rule sees."
    )
    implementation: Noise | None = Field(
        None, description="A yearly factor on the F or catch that the rule sets."
    )

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        stock, max_f = self.stock, self.fishery.max_f
        stock.growth.check_steps(self.steps_per_year)
        with inside("environment"):
            self.environment.check(stock.growth, self.span)
        with inside("fishery"):
            self.fishery.check(stock)
        with inside("management"):
            self.management.check(stock.growth, self.span, max_f)
        if stock.initial.f > max_f:
            cause = f"F = {stock.initial.f:g} is above max_f, {max_f:g}."
            raise FishsimError(cause, "Lower it or raise fishery.max_f.", key=("stock", "initial", "f"))
        return self

    @property
    def span(self) -> range:
        """The years that are simulated."""
        return range(self.start_year, self.start_year + self.years)

    @property
    def cohort_steps(self) -> int:
        """The size of one replicate."""
        return self.years * self.steps_per_year * len(self.stock.ages) * len(self.stock.growth.mass_scales)

    @property
    def number_unit(self) -> str:
        return units.COUNTS[self.stock.numbers_in][0]

    @property
    def biomass_unit(self) -> str:
        return units.COUNTS[self.stock.numbers_in][1]

    def warnings(self) -> list[str]:
        """Name what is allowed, but is probably not what was meant."""
        growth = self.stock.growth
        found = self.environment.warnings(growth)
        ogives = {"stock.maturity": self.stock.maturity}
        fleets = {f"fishery.fleets.{name}": gear for name, gear in self.fishery.fleets.items()}
        for name, gear in {"fishery": self.fishery, **fleets}.items():
            ogives |= {f"{name}.selectivity": gear.selectivity, f"{name}.retention": gear.retention}
        found += [
            f"{key} {why}"
            for key, ogive in ogives.items()
            if ogive and (why := ogive.out_of_reach(self.stock))
        ]
        initial = self.stock.initial
        if self.management.continues_catch and not (initial.f or getattr(initial, "catch", None)):
            found.append(
                "The rule builds on the catch before the start, which is zero. Give stock.initial.f."
            )
        if growth.in_length and growth.length_mass is None:
            found.append(
                "Growth is in length and has no length_mass, so masses assume 0.01 g × (length in cm)³. "
                "Add length_mass: {a: ..., b: ...} to stock.growth."
            )
        return found
