"""What all harvest rules share: from what the manager sees to the year's F or quota."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from inspect import get_annotations
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from fishsim import units
from fishsim.arrays import Value, spread
from fishsim.biology.growth.base import Growth
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.management.observation import Observation, Seen
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, NonNegative, Whole, at_most


@dataclass(frozen=True, kw_only=True)
class Advice:
    """A year's decision. Give exactly one of the two, as a number or as an array with one for each replicate.

    Parameters
    ----------
    f
        The fishing mortality to exert, per year.
    catch
        The quota to take: in kg, or in tonnes if fish are counted in thousands.

    Examples
    --------
    >>> import fishsim
    >>> fishsim.Advice(f=0.2)
    Advice(f=0.2, catch=None)
    """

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
    usual_and_highest: Callable[[Present], tuple[float | None, float]]
    """Without a usual value it starts blank, and the rule's default holds."""


TARGET_F = Slider("Target F (per year)", lambda now: (now.f, min(1.0, now.max_f)))


class Rule(Part):
    """The base of your own harvest rule. Declare its parameters as annotated attributes, and write `advise`.

    One object serves many blocks of replicates, so it must keep no state between years. A search for Fmsy
    varies its attribute `f`.

    Parameters
    ----------
    max_change, max_change_above
        The largest relative change from one quota to the next, and the SSB below which that limit is lifted.
    quota_on
        Whether a quota counts the whole ``"catch"`` or the ``"landings"`` alone.
    interval
        The years for which each advice holds.

    Examples
    --------
    >>> import numpy as np, fishsim
    >>> class Threshold(fishsim.Rule):
    ...     lowest: float
    ...
    ...     def advise(self, seen):
    ...         return fishsim.Advice(f=np.where(seen.ssb > self.lowest, 0.3, 0.0))
    >>> result = fishsim.run("good_vs_bad_year", rules={"mine": Threshold(lowest=100)})
    >>> result.query("case == 'mine'")["f"].iloc[0].item()
    0.3
    """

    array_fields: ClassVar[tuple[str, ...]] = ()

    _title: ClassVar[str] = ""
    """Its name in a menu, where that is not just its `rule` in words."""

    rule: str = Field(default_factory=lambda: "custom")
    max_change: Annotated[NonNegative, at_most(3)] | None = Field(
        None, description="Largest relative change from one quota to the next."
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
        """Return this year's `Advice`. It is asked on 1 January, for all replicates at once.

        Parameters
        ----------
        seen
            What the manager knows.
        """
        raise NotImplementedError(f"{type(self).__name__} must define advise(self, seen).")

    @property
    def forecasts(self) -> bool:
        """Whether it may call `catch_at`, for which the manager must keep the stock's age structure."""
        return True

    @property
    def _interval(self) -> int:
        """A user's rule may have an attribute of this name for a purpose of its own."""
        if self.built_in():
            return self.interval
        users = (kind for kind in type(self).__mro__ if not kind.__module__.startswith("fishsim."))
        own = any("interval" in get_annotations(kind) for kind in users)
        return self.interval if "interval" in self.model_fields_set and not own else 1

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

    @property
    def _trigger(self) -> float:
        """The SSB below which that begins."""
        return np.nan

    def _without_reference_growth(self) -> "Rule":
        """Return the nearest rule that can do without G_RF."""
        return self

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        """Refuse what cannot apply to this run."""

    def _check_samples(self, observation: Observation, knows_length: bool, years: range) -> None:
        """Refuse a run that lacks samples which it needs. The catches of `years` are known on taking over."""

    def _for_stock(self, growth: Growth, unfished_ssb: Callable[[], Value]) -> Self:
        """Return it with the stock's own values for those that it was not given."""
        return self

    def _doubts(self, seen: Seen) -> Iterator[tuple[str, Any]]:
        """Yield warnings on taking over, each with the replicates that it is true of."""
        yield from ()


def known(rule: Rule, name: str) -> Value:
    """Return a value that the manager takes from the stock if it is not given."""
    if (value := getattr(rule, name)) is None:
        cause = f"The rule {rule.rule} was asked for advice without its {name}."
        raise FishsimError(cause, "Give it one, or ask through Manager.advise, which takes the stock's own.")
    return value


class SetsF(Rule):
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


class SetsCatch(Rule):
    @property
    def forecasts(self) -> bool:
        return False


def _number_or_initial(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, list | dict):
        mend = "For a value in each year, use the rule f_schedule or catch_schedule."
        raise FishsimError(f"Expected one number, found {units.describe(value)}.", mend)
    if isinstance(value, str) and value.isalpha():
        if value != "initial":
            raise FishsimError(f"Expected a number, found '{value}'.", "Write a number, or initial.")
        return value
    return validate(value)


OR_INITIAL = WrapValidator(_number_or_initial)


class ConstantF(SetsF):
    """The same F every year."""

    array_fields = ("f", "max_change")
    _title = "Constant F"

    rule: Literal["constant_f"] = "constant_f"
    f: Annotated[NonNegative, OR_INITIAL, TARGET_F] = Field(
        description="F, or `initial` for that before the start."
    )

    def target_f(self, seen: Seen) -> Value:
        return seen.initial_f if isinstance(self.f, str) else self.f

    def _to_scan(self) -> Rule:
        return self

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        check_f(self.f, max_f, "f")
