"""The `stock` block: ages, rates, and the state to start from."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from fishsim.arrays import Value, ratio
from fishsim.biology.effects import (
    BY_NAME,
    DENSITY,
    Effect,
    Effects,
    check_parameters,
    of_condition,
)
from fishsim.biology.growth.base import Growth
from fishsim.biology.ogives import AnyOgive
from fishsim.biology.recruitment import Constant, Recruitment
from fishsim.biology.spawning import Fecundity, Spawning
from fishsim.errors import FishsimError, inside
from fishsim.parameters.base import Family
from fishsim.parameters.by_year import BY_YEAR, ByYear, versions
from fishsim.parameters.quantities import IN_MONTHS_TOO, ByAge, InMonths, Rate, check_ages, months_in
from fishsim.parameters.uncertain import Normal, Uncertain
from fishsim.simulation.population.initial import Equilibrium, Initial, Numbers
from fishsim.simulation.population.kinds import LEAST_MORTALITY, Kind, Lifespan
from fishsim.simulation.population.pulses import Pulse, new_year_pulse, pulses_of
from fishsim.simulation.population.sexes import Sex, Sexes

OLDEST_AGE = 300
SELF_BRED = 0.5
"""The share of mature recruits from which a lag of 0 is refused."""
_SOME_GROWTH = 0.01
"""The years of growth that recruits have had at least, whatever t0 is drawn."""
NEEDED = ("natural_mortality", "growth")
"""The keys that the stock needs, unless both sexes have their own."""

Key = tuple[str, ...]


def _or_the_females(name: str) -> Callable[..., Any]:
    """Return the validator of a key in `NEEDED`. Pydantic 2.12 tells that of a default the wrong name."""

    def validator(given: Any, validate: Callable[[Any], Any], info: ValidationInfo) -> Any:
        if given is not None:
            return validate(given)
        sexes = info.data.get("sexes")
        both = [getattr(sex, name) for _, sex in sexes.each()] if sexes else [None]
        if any(own is None for own in both):
            raise PydanticKnownError("missing")
        return both[0]

    return validator


class Stock(Uncertain):
    """The fish."""

    array_fields = ("natural_mortality",)
    drawn_as: ClassVar = {"natural_mortality": "lognormal"}
    shapes_life = True

    recruit_age: Annotated[int, Field(ge=0, lt=OLDEST_AGE), IN_MONTHS_TOO] = Field(
        1, description="Age at which recruits enter, in years (0 to 299) or as in '3 months'."
    )
    max_age: Annotated[int, Field(le=OLDEST_AGE), IN_MONTHS_TOO] = Field(
        description="The oldest age, up to 300. In months and without a plus group, life ends at it."
    )
    plus_group: bool = Field(
        True, description="Whether the oldest age gathers all older fish; if not, they die."
    )
    numbers_in: Literal["individuals", "thousands", "millions"] = Field(
        "individuals", description="How fish are counted. Biomass and catch are then in kg, t or kt."
    )
    sexes: Sexes | None = Field(None, description="Females and males, each with keys of its own.")
    natural_mortality: Annotated[ByAge[Rate], BY_YEAR] = Field(
        None, validate_default=True, description="M per year. Needed unless both sexes have their own."
    )
    mortality_effects: Effects = Field(
        default_factory=dict, description=f"On M. {BY_NAME[:-1]}; or the fish's `condition`."
    )
    maturity: Annotated[AnyOgive | None, BY_YEAR] = Field(None, description="Share mature. Default: all.")
    fecundity: Fecundity | None = Field(None, description="Default: in proportion to mass.")
    spawning: Spawning | None = Field(None, description="Default: on the fish's birthday.")
    growth: Annotated[Growth, Family(Growth)] = Field(
        None,
        validate_default=True,
        description="The growth law, or {file: growth.yaml}. Needed unless both sexes have their own.",
    )
    recruitment: Annotated[Recruitment, Family(Recruitment)] = Field(
        Constant.model_construct(recruits=1000.0), description="Recruitment. Default: 1000 a year."
    )
    initial: Annotated[Initial, Family(Initial)] = Field(
        Equilibrium.model_construct(), description="The first state. Default: unfished equilibrium."
    )

    @field_validator("max_age")
    @classmethod
    def _older_than_recruits(cls, age: int, info: ValidationInfo) -> int:
        if months_in(age) <= months_in(info.data.get("recruit_age", -1)):
            raise FishsimError(f"{age} is not above recruit_age, {info.data['recruit_age']}.", "Raise it.")
        return age

    _some_mortality = field_validator("natural_mortality", mode="wrap")(_or_the_females("natural_mortality"))
    _some_growth = field_validator("growth", mode="wrap")(_or_the_females("growth"))

    @field_validator("growth")
    @classmethod
    def _fit_growth_to_ages(cls, growth: Growth, info: ValidationInfo) -> Growth:
        return growth.for_ages(ages) if (ages := _ages(info)) else growth

    @field_validator("sexes")
    @classmethod
    def _fit_sexes_to_ages(cls, sexes: Sexes, info: ValidationInfo) -> Sexes:
        fitted: dict[str, Sex] = {}
        for name, sex in sexes.each():
            with inside(name, "growth"):
                if sex.growth and (ages := _ages(info)):
                    fitted[name] = sex.model_copy(update={"growth": sex.growth.for_ages(ages)})
        return sexes.model_copy(update=fitted)

    def as_data(self) -> dict[str, Any]:
        borrowed = set(NEEDED) - self.model_fields_set
        return {key: value for key, value in super().as_data().items() if key not in borrowed}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.plus_group and self.max_age == self.recruit_age:
            cause = f"A plus group begins at a birthday, and recruits have none by {self.max_age}."
            raise FishsimError(cause, "Set plus_group: false to end life there.", key=("max_age",))
        with inside("recruitment"):
            kinds = [kind for kind in self.kinds() if kind.band == 0]
        for kind in kinds:
            self._check_kind(kind)
        self._check_effects()
        for name in ("f_before", "m_before", "mass_factor"):
            if shares := getattr(self.spawning, name, None):
                check_ages(shares, self.ages, "spawning", name)
        self._check_start(kinds)
        if self.recruitment.lag == 0 and not self.pulsed:
            with inside("recruitment", "lag"):
                self._check_no_lag(kinds[0])
        return self

    @property
    def adult_mortality(self) -> Value:
        """M at the oldest age, over the sexes in their shares. An error in M, and a Z, refer to it."""
        found: Value = 0.0
        for sex in ("female", "male") if self.sexes else (None,):
            if isinstance(rates := self.of_sex(sex, "natural_mortality"), ByYear):
                cause = "An M that changes by year can have no standard error, and cannot be taken from a Z."
                mend = "Remove stock.se and stock.initial.z, or give one M for all years."
                raise FishsimError(cause, mend, key=self.key_of(sex, "natural_mortality"))
            found = found + rates[-1] * (self.sexes.share_of(sex) if self.sexes and sex else 1.0)
        return found

    def estimate(self, name: str) -> Value:
        return self.adult_mortality

    @property
    def is_drawn(self) -> bool:
        parts = self.initial, *self.laws().values()
        return super().is_drawn or any(isinstance(part, Uncertain) and part.is_drawn for part in parts)

    def drawn(self, normal: Normal) -> Self:
        """Scale every age's and sex's M by one factor, and keep the draws within the stock possible."""
        factor: Value = 1.0
        gained: Value = 0.0
        initial = self.initial
        if (natural := self.draws(normal).get("natural_mortality")) is not None:
            factor, gained = ratio(natural, self.adult_mortality, 1.0), natural - self.adult_mortality
        if getattr(initial, "z", None) is not None:
            initial = initial.model_copy(update={"f": np.maximum(initial.f - gained, 0.0)})

        def own(block: Any) -> dict[str, Any]:
            changes: dict[str, Any] = {}
            if block.natural_mortality and natural is not None:
                changes["natural_mortality"] = [factor * rate for rate in block.natural_mortality]
            if "t0" in (getattr(law := block.growth, "se", None) or ()):  # Recruits must have a size.
                latest = months_in(self.recruit_age) / 12 - _SOME_GROWTH
                changes["growth"] = law.model_copy(update={"t0": np.minimum(law.t0, latest)})
            return changes

        both = (
            {name: sex.model_copy(update=own(sex)) for name, sex in self.sexes.each()} if self.sexes else {}
        )
        sexes = self.sexes and self.sexes.model_copy(update=both)
        return self.model_copy(update=own(self) | {"initial": initial, "sexes": sexes})

    def _check_kind(self, kind: Kind) -> None:
        last = (kind.lifespan.months if kind.lifespan else 12 * (self.max_age + 1)) / 12
        with inside(*self.key_of(kind.sex, "growth")):
            kind.growth.check_sizes(months_in(self.recruit_age) / 12, last)
        for key, rates in versions(kind.natural_mortality, *self.key_of(kind.sex, "natural_mortality")):
            check_ages(rates, self.ages, *key)
            if self.plus_group and rates[-1] < LEAST_MORTALITY:
                cause = "With no natural mortality a plus group grows without end."
                raise FishsimError(cause, "Give it an M, or set plus_group: false.", key=key)
        for key, ogive in versions(kind.maturity, *self.key_of(kind.sex, "maturity")):
            with inside(*key):
                ogive.check_shares(kind)
        with inside("initial"):
            self.initial.check(kind)

    def _check_effects(self) -> None:
        for key, effects in self._effect_blocks().items():
            if "growth" not in key:
                check_parameters(effects, (), *key)
        for key, effect in self.effects().get(DENSITY, {}).items():
            if effect.density_age > self.max_age:
                cause = f"Density counts ages {effect.density_age} and over, but max_age is {self.max_age}."
                raise FishsimError(cause, "Give a lower from_age.", key=key)
            if effect.density_age != self.density_age:
                cause = f"Density is from age {effect.density_age} here, and {self.density_age} elsewhere."
                raise FishsimError(cause, "Give all density effects the same from_age.", key=key)

    def _check_start(self, kinds: list[Kind]) -> None:
        if (z := getattr(self.initial, "z", None)) is not None and z < (natural := self.adult_mortality):
            cause = f"Z, {z:g}, is below M, {natural:g}, which leaves nothing to fishing."
            raise FishsimError(cause, "Lower M, or remove z and its error.", key=("initial", "z"))
        for name, sex in self.sexes.each() if self.sexes else ():
            for key, each in (("initial_share", False), ("initial_mass", True)):
                if (values := getattr(sex, key)) is not None:
                    check_ages(values, self.ages, "sexes", name, key, each=each)
        if isinstance(self.initial, Numbers):
            for age, numbers in zip(self.ages, self.initial.numbers, strict=True):
                if numbers and not any(kind.window(age).holds(0.0) for kind in kinds):
                    cause = f"With these months and ages, no fish in the stock is of age {age} on 1 January."
                    mend = "Give 0. Recruits that enter later in the year come from stock.recruitment."
                    raise FishsimError(cause, mend, key=("initial", "numbers", age - self.recruit_age))

    def _check_no_lag(self, kind: Kind) -> None:
        if self.recruit_age:
            cause = f"Recruits of age {self.recruit_age} cannot come from the same year's SSB."
            raise FishsimError(cause, "Leave lag out, or give recruit_age: 0.")
        if not self.recruitment.follows_ssb:
            return
        age = min(kind.pulse.spawning_time, 1 - 1e-9)
        ogives = kind.maturity.by_year.values() if isinstance(kind.maturity, ByYear) else [kind.maturity]
        mass, first = kind.growth.mass_at(age), kind.growth.mass_at(0.0)
        mature = max(float(ogive.for_fish(kind, age, mass, mass, first)) if ogive else 1 for ogive in ogives)
        if mature >= SELF_BRED:
            cause = f"{100 * mature:.3g} % of the recruits count as mature, so they would spawn themselves."
            raise FishsimError(cause, "Give a maturity that leaves out age 0, or lag: 1.")
        if self.density_age == 0 and self.spawning and self.spawning.follows_fishing:
            cause = "The recruits' biomass on 1 January sets the growth that leads to their own spawning."
            raise FishsimError(cause, "Give the density effect from_age: 1, or use lag: 1.")

    @property
    def ages(self) -> range:
        return range(self.recruit_age, self.max_age + 1)

    @property
    def sex(self) -> None:
        """The stock as a whole has none."""

    @property
    def lifespan(self) -> Lifespan | None:
        if self.plus_group:
            return None
        in_months = isinstance(self.max_age, InMonths)
        return Lifespan(months_in(self.max_age) + 12 * (not in_months), in_months)

    @property
    def pulsed(self) -> bool:
        """Whether fish enter, have birthdays or die of age at other times than the new year."""
        later = any(share and month > 1 for month, share in (self.recruitment.months or {}).items())
        return later or months_in(self.recruit_age) % 12 > 0 or bool(self.lifespan and self.lifespan.lingers)

    def pulses(self) -> list[Pulse]:
        if self.pulsed:
            return pulses_of(self.recruitment, months_in(self.recruit_age), self.spawning)
        return [new_year_pulse(self.recruitment, int(self.recruit_age), self.spawning)]

    def key_of(self, sex: str | None, name: str) -> Key:
        """Return the key within the stock at which a sex's value is written."""
        own = sex and getattr(getattr(self.sexes, sex), name) is not None
        return ("sexes", str(sex), name) if own else (name,)

    def of_sex(self, sex: str | None, name: str) -> Any:
        return getattr(getattr(self.sexes, str(sex)) if self.key_of(sex, name)[1:] else self, name)

    def laws(self) -> dict[str | None, Growth]:
        """Return the stock's growth law under None, and that of each sex that has its own."""
        laws: dict[str | None, Growth] = {None: self.growth}
        for name, sex in self.sexes.each() if self.sexes else ():
            if law := sex.growth:
                related = (
                    law.length_mass or getattr(law, "reference_length", None) or not self.growth.length_mass
                )
                laws[name] = (
                    law if related else law.model_copy(update={"length_mass": self.growth.length_mass})
                )
        return laws

    def kinds(self) -> list[Kind]:
        """Return the females' before the males', and within those by pulse and then by growth group."""
        kinds, pulses, laws = [], self.pulses(), self.laws()
        for sex in ("female", "male") if self.sexes else (None,):
            law, share = laws.get(sex, self.growth), self.sexes.share_of(sex) if self.sexes and sex else 1.0
            common: dict[str, Any] = {
                "natural_mortality": self.of_sex(sex, "natural_mortality"),
                "maturity": self.of_sex(sex, "maturity"),
                **{name: getattr(self, name) for name in _SHARED},
            }
            for index, pulse in enumerate(pulses):
                own, scales = law.born_in(pulse.birth_month) if pulse.offset else law, law.mass_scales
                kinds += [
                    Kind(sex, pulses, index, band, scale, share / len(scales), own, **common)
                    for band, scale in enumerate(scales)
                ]
        return kinds

    def sex_kinds(self) -> list[Kind]:
        """Return one kind of each sex, or the stock's one, for whatever needs only a sex's keys."""
        return [kind for kind in self.kinds() if kind.band == kind.pulse_index == 0]

    @property
    def kind_count(self) -> int:
        laws = self.laws()
        sexes = [laws.get(sex, self.growth) for sex in ("female", "male")] if self.sexes else [self.growth]
        return len(self.recruitment.months or [1]) * sum(
            law.groups.count if law.groups else 1 for law in sexes
        )

    @property
    def knows_length(self) -> bool:
        return all(kind.growth.knows_length for kind in self.sex_kinds())

    def _effect_blocks(self) -> dict[Key, Mapping[str, Effect]]:
        blocks: dict[Key, Mapping[str, Effect]] = {
            (*self.key_of(sex, "growth"), "effects"): law.effects
            for sex, law in self.laws().items()
            if sex or "growth" in self.model_fields_set
        }
        blocks |= {
            ("recruitment", "effects"): self.recruitment.effects,
            ("mortality_effects",): self.mortality_effects,
        }
        return blocks | ({("fecundity", "effects"): self.fecundity.effects} if self.fecundity else {})

    def effects(self) -> dict[str, dict[Key, Effect]]:
        """Return the effects of density and the environment, by covariate and by key within the stock."""
        found: dict[str, dict[Key, Effect]] = {}
        for key, effects in self._effect_blocks().items():
            own = of_condition(effects) if key[0] in ("mortality_effects", "fecundity") else {}
            for name, effect in effects.items():
                if name not in own:
                    found.setdefault(effect.covariate or name, {})[*key, name] = effect
        return found

    @property
    def follows_condition(self) -> bool:
        """Whether a fish's condition acts on its M or fecundity."""
        return bool(of_condition(self.mortality_effects) or (self.fecundity and self.fecundity.effects))

    @property
    def density_age(self) -> int | None:
        """The youngest age whose biomass has an effect, if any has."""
        return next((effect.density_age for effect in self.effects().get(DENSITY, {}).values()), None)


_SHARED = ("mortality_effects", "fecundity", "ages", "plus_group", "pulsed", "lifespan")
"""What every kind takes from the stock."""


def _ages(info: ValidationInfo) -> range | None:
    """Return the stock's ages, unless they have a fault of their own."""
    known = "recruit_age" in info.data and "max_age" in info.data
    return range(info.data["recruit_age"], info.data["max_age"] + 1) if known else None
