"""Harvest rules: from what the manager sees to the year's F or quota."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from fishsim import units
from fishsim.arrays import Array, Value, ratio
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, NonNegative, Positive, Share, Whole, at_most


@dataclass(frozen=True, kw_only=True)
class Advice:
    """A year's decision: an F to exert or a catch to take, as one number or one for each replicate."""

    f: Value | None = None
    catch: Value | None = None

    def __post_init__(self) -> None:
        if (self.f is None) == (self.catch is None):
            raise FishsimError(
                "Advice needs exactly one of f and catch.", "Write Advice(f=...) or Advice(catch=...)."
            )


class Seen(Protocol):
    """What the manager knows on 1 January. Each array has an entry for each replicate."""

    year: int
    elapsed: int
    """Years since the start of the run."""
    ssb: Array
    biomass: Array
    index: Sequence[Array]
    """Every biomass seen so far, the latest last."""
    reference_growth: Array | None
    """G_RF of the latest year seen to its end; at first, the mean."""
    mean_reference_growth: Value | None
    last_quota: Array
    last_catch: Array
    initial_f: Array
    initial_catch: Array

    def catch_at(self, f: Value, reference_growth: Value | None = None) -> Array:
        """Forecast the catch that `f` would take.

        Masses at age are the mean of the last three years seen, and grow as in a mean year. If
        `reference_growth` is given they are the latest seen, and grow by it.
        """


class Rule(Part):
    """A harvest rule. Subclass it, declare parameters as annotated attributes, and write `advise`."""

    array_fields: ClassVar[tuple[str, ...]] = ()

    rule: str = Field(default_factory=lambda: "custom")
    max_change: Annotated[NonNegative, at_most(3)] | None = Field(
        None, description="Largest relative change in the quota from one year to the next."
    )
    max_change_above: Biomass = Field(
        0.0, description="That limit is lifted while the SSB seen is below this."
    )

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        """Start a user's rule with its defaults, so that it may have an ordinary `__init__` of its own."""
        rule = super().__new__(cls)
        if not cls.built_in():
            fields = cls.model_fields.items()
            defaults = {name: field.get_default(call_default_factory=True) for name, field in fields}
            rule.__setstate__({"__dict__": defaults, "__pydantic_fields_set__": set()})
        return rule

    def __setattr__(self, name: str, value: Any) -> None:
        (super().__setattr__ if self.built_in() else vars(self).__setitem__)(name, value)

    def advise(self, seen: Seen) -> Advice:
        raise NotImplementedError(f"{type(self).__name__} must define advise(self, seen).")

    @property
    def forecasts(self) -> bool:
        """Whether it may call `catch_at`, for which the manager must keep the stock's age structure."""
        return True

    @property
    def continues_catch(self) -> bool:
        """Whether its quotas are in proportion to the catch before the start."""
        return False

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        """Refuse what cannot apply to this run."""


def _number_or_initial(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, list | dict):
        mend = "For a value in each year, use the rule f_schedule or catch_schedule."
        raise FishsimError(f"Expected one number, found {units.describe(value)}.", mend)
    if isinstance(value, str) and value.isalpha():
        if value != "initial":
            raise FishsimError(f"Expected a number, found '{value}'.", "Write a number, or initial.")
        return value
    return validate(value)


_OR_INITIAL = WrapValidator(_number_or_initial)


def _check_f(f: float | str, max_f: float, *key: str | int) -> None:
    if not isinstance(f, str) and f > max_f:
        mend = f"Raise fishery.max_f; or, if {f:g} % was meant, write {f / 100:g}."
        raise FishsimError(f"F = {f:g} is above max_f, {max_f:g}.", mend, key=key)


def _check_schedule(values: Sequence[float], years: range, key: str) -> None:
    if len(values) < len(years):
        cause = f"The schedule is too short: it has {len(values)} value(s) for {len(years)} years."
        raise FishsimError(cause, "Add values or lower years.", key=(key,))


class _SetsF(Rule):
    control: Literal["f", "quota"] = Field(
        "f",
        description="Exert the F, or set the quota that it is forecast to take, as `max_change` also does.",
    )

    def target_f(self, seen: Seen) -> Value:
        raise NotImplementedError

    def advise(self, seen: Seen) -> Advice:
        f = self.target_f(seen)
        return Advice(catch=seen.catch_at(f)) if self.control == "quota" else Advice(f=f)

    @property
    def forecasts(self) -> bool:
        return self.control == "quota" or self.max_change is not None


class _SetsCatch(Rule):
    @property
    def forecasts(self) -> bool:
        return False


class ConstantF(_SetsF):
    """The same F every year."""

    array_fields = ("f", "max_change")

    rule: Literal["constant_f"] = "constant_f"
    f: Annotated[NonNegative, _OR_INITIAL] = Field(description="F, or `initial` for that before the start.")

    def target_f(self, seen: Seen) -> Value:
        return seen.initial_f if isinstance(self.f, str) else self.f

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_f(self.f, max_f, "f")


class FSchedule(_SetsF):
    """An F for each year."""

    rule: Literal["f_schedule"] = "f_schedule"
    f: list[NonNegative] = Field(description="F by year; or {file: ..., column: ...}.")

    def target_f(self, seen: Seen) -> Value:
        return self.f[seen.elapsed]

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.f, years, "f")
        for index, f in enumerate(self.f):
            _check_f(f, max_f, "f", index)


class _Sloped(Rule):
    f: NonNegative = Field(description="The target F.")
    b_trigger: Biomass = Field(0.0, description="SSB below which F falls in proportion.")
    b_close: Biomass = Field(0.0, description="SSB below which the fishery is closed.")

    def target_f(self, seen: Seen) -> Value:
        return self.f * np.minimum(ratio(seen.ssb, self.b_trigger, 1.0), 1.0) * (seen.ssb >= self.b_close)

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_f(self.f, max_f, "f")


class HockeyStick(_Sloped, _SetsF):
    """The ICES advice rule: F = f × min(1, SSB / b_trigger)."""

    array_fields = ("f", "b_trigger", "b_close", "max_change")

    rule: Literal["hockey_stick"] = "hockey_stick"
    b_trigger: Biomass = Field(description="SSB below which F falls in proportion.")


class GrowthAware(_Sloped):
    """The hockey stick, with its quota forecast from the latest masses and G_RF seen."""

    array_fields = ("f", "b_trigger", "b_close", "max_change", "persistence", "response")

    rule: Literal["growth_aware"] = "growth_aware"
    persistence: Share = Field(
        0.5, description="Share of the latest G_RF's departure from the mean expected to last."
    )
    response: Annotated[NonNegative, at_most(20)] = Field(
        0.0, description="F is also multiplied by 1 + response × the expected departure."
    )

    def advise(self, seen: Seen) -> Advice:
        assert seen.reference_growth is not None
        assert seen.mean_reference_growth is not None
        departure = self.persistence * (seen.reference_growth - seen.mean_reference_growth)
        f = self.target_f(seen) * np.maximum(1 + self.response * departure, 0.0)
        return Advice(catch=seen.catch_at(f, seen.mean_reference_growth + departure))

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        super().check(growth, years, max_f)
        if not isinstance(growth, ReferenceGrowth):
            cause = f"This rule needs reference growth, and the growth model is {growth.model}."
            raise FishsimError(cause, "Use hockey_stick with control: quota.", key=("rule",))


class ConstantCatch(_SetsCatch):
    """The same catch every year."""

    array_fields = ("catch", "max_change")

    rule: Literal["constant_catch"] = "constant_catch"
    catch: Annotated[Biomass, _OR_INITIAL] = Field(
        description="The catch, or `initial` for that before the start."
    )

    @property
    def continues_catch(self) -> bool:
        return isinstance(self.catch, str)

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=seen.initial_catch if isinstance(self.catch, str) else self.catch)


class CatchSchedule(_SetsCatch):
    """A catch for each year."""

    rule: Literal["catch_schedule"] = "catch_schedule"
    catch: list[Biomass] = Field(description="Catch by year; or {file: ..., column: ...}.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.catch[seen.elapsed])

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.catch, years, "catch")


class HarvestRate(_SetsCatch):
    """A quota that is a fixed share of the biomass seen."""

    array_fields = ("rate", "max_change")

    rule: Literal["harvest_rate"] = "harvest_rate"
    rate: Annotated[NonNegative, at_most(2)] = Field(description="Quota over biomass.")
    of: Literal["biomass", "ssb"] = Field("biomass", description="Which biomass.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.rate * (seen.ssb if self.of == "ssb" else seen.biomass))


class IndexTrend(_SetsCatch):
    """Last year's quota, changed by the trend in a biomass index. The defaults are ICES's two over three."""

    array_fields = ("gain", "multiplier", "max_change")

    rule: Literal["index"] = "index"
    recent: Whole = Field(2, ge=1, le=50, description="Latest years of the index that are averaged.")
    earlier: Whole = Field(3, ge=1, le=50, description="Years before those that they are compared with.")
    gain: Annotated[NonNegative, at_most(10)] = Field(
        1.0, description="Power to which their ratio is raised."
    )
    multiplier: Annotated[Positive, at_most(2)] = Field(
        1.0, description="A further factor each year, such as 0.95."
    )

    @property
    def continues_catch(self) -> bool:
        return True

    def advise(self, seen: Seen) -> Advice:
        span = self.recent + self.earlier
        index = [*[seen.index[0]] * span, *seen.index[-span:]][-span:]
        trend = ratio(sum(index[self.earlier :]) / self.recent, sum(index[: self.earlier]) / self.earlier)
        return Advice(catch=seen.last_quota * np.minimum(trend, 100.0) ** self.gain * self.multiplier)
