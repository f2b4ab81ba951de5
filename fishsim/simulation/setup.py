"""All that one simulation needs: a scenario's single case."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from fishsim.biology.effects import CONDITION
from fishsim.biology.noise import Noise
from fishsim.biology.ogives import Ogive
from fishsim.biology.recruitment import Resampled, YearlyRecruits
from fishsim.environment.drivers import Environment
from fishsim.errors import FishsimError, inside
from fishsim.fishery.gear import Fishery, Gear, check_f
from fishsim.management.assessment.catch_at_age import CatchAtAge
from fishsim.management.history import History
from fishsim.management.observation import Observation
from fishsim.management.rules import ConstantF, Rule
from fishsim.parameters.base import Family, Part
from fishsim.parameters.by_year import BY_YEAR, ByYear, Changing, in_year, versions
from fishsim.parameters.quantities import Whole
from fishsim.parameters.result_units import Unit, Units, result_unit
from fishsim.parameters.uncertain import has_errors
from fishsim.simulation.population.doubts import doubts
from fishsim.simulation.population.initial import Equilibrium, Numbers
from fishsim.simulation.population.stock import Stock
from fishsim.units import COUNTS

MOST_YEARS = 5000
MOST_REPLICATES = 1_000_000
_STALE_YEARS = 5
_SMALL_DRIFT = 1.05
"""Mean recruits over those of the starting equilibrium, up to which no warning is given."""


class Setup(Part):
    start_year: Whole = Field(1, ge=-10_000, le=10_000, description="Label of the first year.")
    years: Whole = Field(1, ge=1, le=MOST_YEARS, description="Years to simulate.")
    steps_per_year: Whole = Field(12, ge=1, le=366, description="Steps in a year.")
    replicates: Whole = Field(1, ge=1, le=MOST_REPLICATES, description="Runs with different random draws.")
    seed: Whole = Field(1, ge=0, lt=2**64, description="Fixes all random draws.")
    units: Units | None = Field(None, description="Of the results. Bare numbers here stay in kg and cm.")
    stock: Stock = Field(description="Ages, rates and the first state.")
    environment: Environment = Field(Environment.model_construct(), description="What drives growth.")
    fishery: Fishery = Field(Fishery.model_construct(), description="Gear and fleets.")
    management: Annotated[Rule, Family(Rule, tag="rule"), BY_YEAR] = Field(
        ConstantF.model_validate({"f": "initial"}), description="The harvest rule. Default: the initial F."
    )
    observation: Observation = Field(
        Observation.model_construct(), description="Errors in what the rule sees."
    )
    history: History | None = Field(
        None, description="The stock's past, for the report and for samples of it."
    )
    implementation: Noise | None = Field(
        None, description="A yearly factor on the F or catch that the rule sets."
    )

    def _left_out_of_a_model(self) -> str | None:
        """Return a warning if it asks for more than one model can run."""
        return None

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        stock, max_f = self.stock, self.fishery.max_f
        for law in stock.laws().values():
            law.check_steps(self.steps_per_year)
        with inside("environment"):
            self.check_environment(self.span)
        if stock.follows_condition and CONDITION in self.environment.covariates:
            cause = f"To M and fecundity, '{CONDITION}' is the fish's own."
            raise FishsimError(
                cause, "Give the series another name.", key=("environment", "covariates", CONDITION)
            )
        with inside("fishery"):
            for kind in stock.sex_kinds():
                self.fishery.check(kind)
        with inside("observation"):
            for kind in stock.sex_kinds():
                self.observation.check(kind)
            self._check_assessment()
        for key, rule in versions(self.management, "management"):
            with inside(*key):
                years, seen = self.years_of_rule(int(key[-1]) if key[1:] else 0), self.observation
                rule.check(stock.growth, years, max_f)
                sampled = range(
                    self.start_year - seen.years_before, max(years.start, self.start_year) - seen.delay
                )
                rule._check_samples(seen, stock.knows_length, sampled)
        if isinstance(stock.recruitment, YearlyRecruits):
            with inside("stock", "recruitment"):
                stock.recruitment.check(self.span, isinstance(stock.initial, Numbers) and not stock.pulsed)
        check_f(stock.initial.f, max_f, "stock", "initial", "f")
        return self

    def _check_assessment(self) -> None:
        if not isinstance(self.observation.assessment, CatchAtAge):
            return
        if self.stock.pulsed or len(self.stock.ages) < 3:
            cause = "The catch-at-age model needs three ages or more, and fish that enter on 1 January."
            raise FishsimError(
                cause, "Use observation.biomass, or an estimator of your own.", key=("assessment",)
            )
        if not (self.stock.initial.f or (self.history and any(self.history.f or ()))):
            cause = "The stock was never fished, so no catch tells the assessment how large it is."
            raise FishsimError(cause, "Give stock.initial.f.", key=("assessment",))

    def check_environment(self, years: range) -> None:
        self.environment.check(list(self.stock.laws().values()), self.stock.effects(), years)

    def years_of_rule(self, year: int) -> range:
        """Return the years of the rule that holds in this year."""
        return self.management.years_at(year, self.span) if isinstance(self.management, ByYear) else self.span

    def gear_blocks(self) -> dict[tuple[str, ...], Gear]:
        earlier = self.stock.initial.fishery
        return self.fishery.blocks("fishery") | (
            earlier.blocks("stock", "initial", "fishery") if earlier else {}
        )

    def changes(self) -> dict[str, Changing]:
        """Return all that changes over the years, by its dotted key."""
        blocks: dict[tuple[str, ...], Part] = {(): self, ("stock",): self.stock, **self.gear_blocks()}
        blocks["stock", "growth"] = self.stock.growth
        for name, sex in self.stock.sexes.each() if self.stock.sexes else ():
            blocks["stock", "sexes", name] = sex
            blocks |= {("stock", "sexes", name, "growth"): sex.growth} if sex.growth else {}
        return {
            ".".join((*key, name)): value
            for key, block in blocks.items()
            for name, value in vars(block).items()
            if type(value) in (ByYear, YearlyRecruits)
        }

    def in_year(self, year: int) -> Self:
        """Return it with the values that hold in this year."""
        return in_year(self, year, self.start_year) if self.changes() else self

    def ogives(self, sex: str | None) -> dict[str, Ogive]:
        """Return those that a sex meets in any year, by their dotted keys."""
        found = [*versions(self.stock.of_sex(sex, "maturity"), "stock", *self.stock.key_of(sex, "maturity"))]
        found += versions(getattr(self.stock.initial, "selectivity", None), "stock", "initial", "selectivity")
        found += versions(
            getattr(self.observation.survey, "selectivity", None), "observation", "survey", "selectivity"
        )
        for key, gear in self.gear_blocks().items():
            found += [
                *versions(gear.selectivity, *key, "selectivity"),
                *versions(gear.retention, *key, "retention"),
            ]
        return {".".join(map(str, key)): ogive.of_sex(sex) for key, ogive in found}

    @property
    def is_random(self) -> bool:
        """Whether anything after the start differs between replicates."""
        stock, environment, seen = self.stock, self.environment, self.observation
        noises = (stock.recruitment.noise, environment.recruit_mass, self.implementation, seen.biomass)
        return (
            any(noise.sd or noise.innovation_sd or noise.wander for noise in noises if noise)
            or any(one.random for one in (environment.reference_growth, *environment.drivers.values()) if one)
            or isinstance(stock.recruitment, Resampled)
            or bool(any(law.resamples for law in stock.laws().values()) or seen.reference_growth_sd)
            or seen.is_sampled
            or has_errors(self)
        )

    @property
    def is_uncertain(self) -> bool:
        """Whether the start or anything after it does."""
        initial = self.stock.initial
        return self.is_random or (isinstance(initial, Numbers) and bool(initial.draws or any(initial.sd)))

    @property
    def uses_start(self) -> bool:
        """Whether results depend on `stock.initial`, as those of the long run do not."""
        return True

    @property
    def span(self) -> range:
        """The years that are simulated."""
        return range(self.start_year, self.start_year + self.years)

    @property
    def cohort_steps(self) -> int:
        """The size of one replicate."""
        return self.years * self.steps_per_year * len(self.stock.ages) * self.stock.kind_count

    @property
    def number_unit(self) -> str:
        return COUNTS[self.stock.numbers_in][0]

    @property
    def biomass_unit(self) -> str:
        """The label of the results' biomass. A value of the scenario goes through `unit` to match it."""
        return self.unit("biomass").name

    def unit(self, dimension: str) -> Unit:
        """Return the unit that the results give a `mass`, `length`, `age` or `biomass` in."""
        return result_unit(self.units, self.stock.numbers_in, dimension)

    def warnings(self) -> list[str]:
        """Name what is allowed, but is probably not what was meant."""
        found = self.environment.warnings(self.stock.effects(), self.span) + list(self._change_warnings())
        found += self._drift_warnings()
        found += self._reach_warnings()
        found += self.fishery.warnings([kind.sex for kind in self.stock.sex_kinds()])
        initial = self.stock.initial
        if isinstance(initial, Numbers):
            found += initial.warnings(self.replicates)
        if self.observation.assessment and self.observation.biomass:
            found.append("The manager goes by the assessment, so observation.biomass plays no part.")
        _, first_rule = next(versions(self.management))
        if first_rule.continues_catch and not (initial.f or getattr(initial, "catch", None)):
            found.append(
                "The rule builds on the catch before the start, which is zero. Give stock.initial.f."
            )
        if (
            initial.fishery
            and self.fishery.selectivity
            and not (initial.fishery.selectivity or initial.fishery.fleets)
        ):
            found.append(
                "stock.initial.fishery has no selectivity, so before the start all fish meet the full F. "
                "It takes nothing from the fishery block: repeat there what stays the same."
            )
        return found + list(doubts(self.stock))

    def _reach_warnings(self) -> Iterator[str]:
        """A size limit may well be beyond the smaller sex, so only what no sex reaches counts."""
        reasons: dict[str, list[str | None]] = defaultdict(list)
        for kind in self.stock.sex_kinds():
            for key, ogive in self.ogives(kind.sex).items():
                reasons[key].append(ogive.out_of_reach(kind, self.unit))
        return (f"{key} {whys[0]}" for key, whys in reasons.items() if all(whys))

    def _drift_warnings(self) -> Iterator[str]:
        noise = self.stock.recruitment.noise
        from_equilibrium = self.uses_start and isinstance(self.stock.initial, Equilibrium)
        if not from_equilibrium or noise is None or noise.bias_correction:
            return
        sd = noise.sd or (noise.innovation_sd or 0.0) / math.sqrt(1 - noise.rho**2)
        factor = math.exp(min(sd**2 / 2, 700))
        if min(factor, factor * (1 + noise.bias)) > _SMALL_DRIFT:  # A negative bias may make up for it.
            yield (
                f"Recruitment noise with an sd of {sd:.3g} raises mean recruits by a factor of exp(sd²/2) = "
                f"{factor:.3g}. The starting equilibrium leaves that out, so the stock drifts up from it. "
                "To keep the mean on the curve, set stock.recruitment.noise.bias_correction: true."
            )

    def _change_warnings(self) -> Iterator[str]:
        start, initial = self.start_year, self.stock.initial
        for key, value in self.changes().items():
            if isinstance(value, ByYear) and (first := min(value.by_year)) > start:
                yield (
                    f"The first value of {key} is for {first}, so it also holds from the start, in year "
                    f"{start}. Give a value for that year, or check start_year."
                )
            elif isinstance(value, ByYear) and (last := max(value.by_year)) < start - _STALE_YEARS:
                yield f"The last value of {key} is for {last}, and the run starts in {start}. Check both."
            elif isinstance(value, YearlyRecruits) and isinstance(initial, Numbers) and not self.stock.pulsed:
                listed = value.first_year is None or value.first_year <= start
                if (
                    listed
                    and abs(value.value_in(start, start) - initial.numbers[0]) > 1e-3 * initial.numbers[0]
                ):
                    yield (
                        f"The recruits of year {start} are those of stock.initial.numbers, not those listed "
                        f"for that year. If the list begins a year later, give first_year: {start + 1}."
                    )
