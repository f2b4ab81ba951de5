"""Harvest rules: from what the manager sees to the year's F or quota."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from fishsim import units
from fishsim.arrays import Value, ratio, spread
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.management.observation import Seen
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


def checked(advice: object, source: str, replicates: int, year: int) -> Advice:
    """Return what a user's method `source` gave with an entry for each replicate, or refuse it."""
    if not isinstance(advice, Advice):
        cause = f"{source} returned {type(advice).__name__}."
        raise FishsimError(cause, "Return fishsim.Advice(f=...) or fishsim.Advice(catch=...).")
    name = "catch" if advice.f is None else "f"
    value = getattr(advice, name)
    if np.shape(value) not in ((), (1,), (replicates,)):
        cause = f"{source} gave advice of shape {np.shape(value)} for {replicates} replicate(s)."
        raise FishsimError(cause, "Give one number, or an array like seen.ssb.")
    values = spread(value, replicates)
    if not (values.min() >= 0 and values.max() < np.inf):
        cause = f"{source} gave negative or undefined advice in year {year}."
        raise FishsimError(cause, "Bound it with numpy.clip, and allow for a stock of zero.")
    return Advice(**{name: values})


class Present(NamedTuple):
    """A stock in its first year, which gives a rule's sliders a place to start."""

    f: float
    max_f: float
    ssb: float
    biomass: float
    catch: float
    b_lim: float


@dataclass(frozen=True)
class Slider:
    """Goes in the `Annotated` of a rule's field. A label's `{unit}` stands for that of biomass."""

    label: str
    usual_and_highest: Callable[[Present], tuple[float, float]]


_F = Slider("Target F (per year)", lambda now: (now.f, min(1.0, now.max_f)))
_TRIGGER = Slider("SSB that triggers cuts ({unit})", lambda now: (1.4 * now.b_lim, 2 * now.ssb))
_CLOSURE = Slider("SSB that closes fishing ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_SPARED = Slider("SSB to leave next year ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_CATCH = Slider("Catch ({unit} per year)", lambda now: (now.catch, 2 * now.catch or now.biomass / 2))
_RATE = Slider("Quota over biomass (per year)", lambda now: (now.catch / (now.biomass or 1), 0.6))


class Rule(Part):
    """A harvest rule. Subclass it, declare parameters as annotated attributes, and write `advise`."""

    array_fields: ClassVar[tuple[str, ...]] = ()

    _title: ClassVar[str] = ""
    """Its name in a menu, where that is not just its `rule` in words."""

    rule: str = Field(default_factory=lambda: "custom")
    max_change: Annotated[NonNegative, at_most(3)] | None = Field(
        None, description="Largest relative change in the quota from one year to the next."
    )
    max_change_above: Biomass = Field(
        0.0, description="That limit is lifted while the SSB seen is below this."
    )
    quota_on: Literal["catch", "landings"] = Field(
        "catch", description="Whether a quota counts all that fishing kills, or the landings alone."
    )
    interval: Whole = Field(1, ge=1, le=50, description="Years for which each advice holds.")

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
    def _reads_lengths(self) -> bool:
        """Whether it may look at the lengths of the catch, which take time to sample."""
        return not self.built_in()

    @property
    def continues_catch(self) -> bool:
        """Whether its quotas are in proportion to the catch before the start."""
        return False

    @property
    def _target_f(self) -> float | None:
        """The one F that it aims at, if it has one. That is its `f`, which a search for Fmsy varies."""
        f = getattr(self, "f", None)
        return float(f) if isinstance(f, Real) else None

    def _to_scan(self) -> "Rule":
        """Return the rule whose `f` a search for Fmsy varies. Those of fishsim's that have none give way."""
        if self._target_f is not None:
            return self
        if self.built_in():
            return ConstantF.model_construct(f=0.0)
        cause = f"A search for Fmsy varies a rule's f, and {type(self).__name__} has no such number."
        raise FishsimError(cause, "Give it one, or compare its settings in a projection.")

    def _untriggered(self) -> "Rule":
        """Return it without whatever cuts F in a small stock, or else itself."""
        return self

    def _without_reference_growth(self) -> "Rule":
        """Return the nearest rule that can do without G_RF."""
        return self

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
    _title = "Constant F"

    rule: Literal["constant_f"] = "constant_f"
    f: Annotated[NonNegative, _OR_INITIAL, _F] = Field(
        description="F, or `initial` for that before the start."
    )

    def target_f(self, seen: Seen) -> Value:
        return seen.initial_f if isinstance(self.f, str) else self.f

    def _to_scan(self) -> Rule:
        return self

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        check_f(self.f, max_f, "f")


class FSchedule(_SetsF):
    """An F for each year."""

    rule: Literal["f_schedule"] = "f_schedule"
    f: list[NonNegative] = Field(description="F by year; or {file: ..., column: ...}.")

    def target_f(self, seen: Seen) -> Value:
        return self.f[seen.rule_elapsed]

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.f, years, "f")
        for index, f in enumerate(self.f):
            check_f(f, max_f, "f", index)


class _Sloped(Rule):
    f: Annotated[NonNegative, _F] = Field(description="The target F.")
    b_trigger: Annotated[Biomass, _TRIGGER] = Field(0.0, description="SSB below which F falls in proportion.")
    b_close: Annotated[Biomass, _CLOSURE] = Field(0.0, description="SSB below which the fishery is closed.")
    b_lim: Annotated[Biomass, _SPARED] = Field(
        0.0, description="F is cut, as far as zero, to leave this SSB the year after."
    )

    def target_f(self, seen: Seen) -> Value:
        return self._sparing(seen, self._on_slope(seen))

    def _on_slope(self, seen: Seen) -> Value:
        return self.f * np.minimum(ratio(seen.ssb, self.b_trigger, 1.0), 1.0) * (seen.ssb >= self.b_close)

    def _sparing(self, seen: Seen, f: Value, reference_growth: Value | None = None) -> Value:
        if not np.any(self.b_lim):
            return f
        if seen._sparing is None:
            cause = "The rule's b_lim needs the manager's forecast, which this Seen lacks."
            raise FishsimError(cause, "Make it with dataclasses.replace from what Manager.observe returns.")
        return seen._sparing(f, self.b_lim, reference_growth)

    @property
    def forecasts(self) -> bool:
        return super().forecasts or bool(np.any(self.b_lim))

    def _untriggered(self) -> Rule:
        levels = dict.fromkeys(("b_trigger", "b_close", "b_lim"), 0.0)
        return self.model_copy(update=levels) if any(getattr(self, name) for name in levels) else self

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        check_f(self.f, max_f, "f")


class HockeyStick(_Sloped, _SetsF):
    """F = f × min(1, SSB / b_trigger). With `b_lim` it is the ICES advice rule."""

    array_fields = ("f", "b_trigger", "b_close", "b_lim", "max_change")

    rule: Literal["hockey_stick"] = "hockey_stick"
    b_trigger: Annotated[Biomass, _TRIGGER] = Field(description="SSB below which F falls in proportion.")


class GrowthAware(_Sloped):
    """The hockey stick, with its quota forecast from the latest masses and G_RF seen."""

    array_fields = ("f", "b_trigger", "b_close", "b_lim", "max_change", "persistence", "response")
    _title = "Growth-aware"

    rule: Literal["growth_aware"] = "growth_aware"
    persistence: Annotated[Share, Slider("Share of a G_RF change that lasts", lambda _: (0.5, 1))] = Field(
        0.5, description="Share of the latest G_RF's departure from the mean expected to last."
    )
    response: Annotated[NonNegative, at_most(20), Slider("Response of F to G_RF", lambda _: (0, 5))] = Field(
        0.0, description="F is also multiplied by 1 + response × the expected departure."
    )

    def advise(self, seen: Seen) -> Advice:
        assert seen.reference_growth is not None
        assert seen.mean_reference_growth is not None
        departure = self.persistence * (seen.reference_growth - seen.mean_reference_growth)
        f = self._on_slope(seen) * np.maximum(1 + self.response * departure, 0.0)
        expected = seen.mean_reference_growth + departure
        return Advice(catch=seen.catch_at(self._sparing(seen, f, expected), expected))

    def _without_reference_growth(self) -> Rule:
        shared = {name: getattr(self, name) for name in _Sloped.model_fields if name != "rule"}
        return HockeyStick.model_construct(**shared, control="quota")

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        super().check(growth, years, max_f)
        if not isinstance(growth, ReferenceGrowth):
            cause = f"This rule needs reference growth, and the growth model is {growth.model}."
            raise FishsimError(cause, "Use hockey_stick with control: quota.", key=("rule",))


class ConstantCatch(_SetsCatch):
    """The same catch every year."""

    array_fields = ("catch", "max_change")

    rule: Literal["constant_catch"] = "constant_catch"
    catch: Annotated[Biomass, _OR_INITIAL, _CATCH] = Field(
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
        return Advice(catch=self.catch[seen.rule_elapsed])

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.catch, years, "catch")


class HarvestRate(_SetsCatch):
    """A quota that is a fixed share of the biomass seen."""

    array_fields = ("rate", "max_change")

    rule: Literal["harvest_rate"] = "harvest_rate"
    rate: Annotated[NonNegative, at_most(2), _RATE] = Field(description="Quota over biomass.")
    of: Literal["biomass", "ssb"] = Field("biomass", description="Which biomass.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.rate * (seen.ssb if self.of == "ssb" else seen.biomass))


class IndexTrend(_SetsCatch):
    """Last year's quota, changed by the trend in a biomass index. The defaults are ICES's two over three."""

    array_fields = ("gain", "multiplier", "max_change")
    _title = "Index trend"

    rule: Literal["index"] = "index"
    recent: Whole = Field(2, ge=1, le=50, description="Latest years of the index that are averaged.")
    earlier: Whole = Field(3, ge=1, le=50, description="Years before those that they are compared with.")
    gain: Annotated[NonNegative, at_most(10), Slider("Response to the trend", lambda _: (1, 3))] = Field(
        1.0, description="Power to which their ratio is raised."
    )
    multiplier: Annotated[Positive, at_most(2), Slider("Further factor each year", lambda _: (1, 1.5))] = (
        Field(1.0, description="A further factor each year, such as 0.95.")
    )

    @property
    def continues_catch(self) -> bool:
        return True

    def advise(self, seen: Seen) -> Advice:
        span = self.recent + self.earlier
        index = [*[seen.index[0]] * span, *seen.index[-span:]][-span:]
        trend = ratio(sum(index[self.earlier :]) / self.recent, sum(index[: self.earlier]) / self.earlier)
        return Advice(catch=seen.last_quota * np.minimum(trend, 100.0) ** self.gain * self.multiplier)
