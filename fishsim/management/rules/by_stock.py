"""Rules that go by the size of the stock, as it is seen or assessed."""

from collections.abc import Callable, Iterator
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Value, ratio
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.management.observation import Seen, SparingForecast
from fishsim.management.rules.base import TARGET_F, Advice, ConstantF, Rule, SetsCatch, SetsF, Slider, known
from fishsim.parameters.quantities import Biomass, NonNegative, Positive, Share, at_most

_TRIGGER = Slider("SSB that triggers cuts ({unit})", lambda now: (1.4 * now.b_lim, 2 * now.ssb))
_CLOSURE = Slider("SSB that closes fishing ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_SPARED = Slider("SSB to leave next year ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_ESCAPEMENT = Slider("SSB to leave to spawn ({unit})", lambda now: (1.4 * now.b_lim, 2 * now.ssb))
_RATE = Slider("Quota over biomass (per year)", lambda now: (now.catch / (now.biomass or 1), 0.6))


def _sparing(seen: Seen) -> SparingForecast:
    if seen._sparing is None:
        cause = "The rule needs the manager's forecast of SSB, which this Seen lacks."
        raise FishsimError(cause, "Make it with dataclasses.replace from what Manager.observe returns.")
    return seen._sparing


class _AimsAtF(Rule):
    f: Annotated[NonNegative, TARGET_F] = Field(description="The target F.")

    def _untriggered(self) -> Rule:
        shared = {name: getattr(self, name) for name in _AimsAtF.model_fields if name != "rule"}
        return ConstantF.model_construct(**shared, control="quota")

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        check_f(self.f, max_f, "f")


class _Sloped(_AimsAtF):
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
        return _sparing(seen)(f, self.b_lim, reference_growth) if np.count_nonzero(self.b_lim) else f

    @property
    def forecasts(self) -> bool:
        return super().forecasts or bool(np.count_nonzero(self.b_lim))

    def _untriggered(self) -> Rule:
        levels = dict.fromkeys(("b_trigger", "b_close", "b_lim"), 0.0)
        return self.model_copy(update=levels) if any(getattr(self, name) for name in levels) else self

    @property
    def _trigger(self) -> float:
        return self.b_trigger


class HockeyStick(_Sloped, SetsF):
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


class FortyTen(_AimsAtF):
    """The US Pacific council's rule: the catch at `f`, less a buffer for risk, and cut in a small stock."""

    array_fields = ("f", "p_star", "sigma", "upper", "lower", "unfished_ssb", "max_change")
    _title = "40-10 with a P* buffer"

    rule: Literal["forty_ten"] = "forty_ten"
    f: Annotated[NonNegative, TARGET_F] = Field(description="The F whose catch is the overfishing limit.")
    p_star: Annotated[
        Positive, at_most(0.5), Slider("P*, the risk of overfishing", lambda _: (0.45, 0.5))
    ] = Field(0.45, description="The accepted chance of exceeding the true limit. At 0.5 there is no buffer.")
    sigma: Annotated[NonNegative, at_most(5), Slider("Sd of the log of the limit", lambda _: (0.5, 2))] = (
        Field(0.5, description="The sd that is assumed for the log of that limit.")
    )
    upper: Annotated[Share, Slider("Cuts begin at (share of unfished SSB)", lambda _: (0.4, 1))] = Field(
        0.4, description="Share of unfished SSB below which the catch is cut. The 25-5 rule has 0.25."
    )
    lower: Annotated[Share, Slider("Fishing stops at (share of unfished SSB)", lambda _: (0.1, 0.5))] = Field(
        0.1, description="Share of unfished SSB at which it is zero."
    )
    unfished_ssb: Annotated[Biomass, Field(gt=0)] | None = Field(
        None, description="Default: the stock's own under mean growth, at the rates before the start."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.lower >= self.upper:
            cause = f"lower, {self.lower:g}, is not below upper, {self.upper:g}."
            raise FishsimError(cause, "For the 25-5 rule, write upper: 0.25 and lower: 0.05.")
        return self

    @property
    def buffer(self) -> Value:
        """The acceptable biological catch over the overfishing limit."""
        return np.exp(self.sigma * np.vectorize(NormalDist().inv_cdf)(self.p_star))

    def advise(self, seen: Seen) -> Advice:
        left = ratio(seen.ssb, known(self, "unfished_ssb"))
        ramp = ratio(self.upper * (left - self.lower), left * (self.upper - self.lower))
        return Advice(catch=seen.catch_at(self.f) * self.buffer * np.clip(ramp, 0.0, 1.0))

    def _for_stock(self, growth: Growth, unfished_ssb: Callable[[], Value]) -> Self:
        return self.model_copy(update={"unfished_ssb": unfished_ssb()}) if self.unfished_ssb is None else self

    def _doubts(self, seen: Seen) -> Iterator[tuple[str, Any]]:
        yield (
            "The stock dies out even unfished, so forty_ten allows no catch,",
            np.equal(known(self, "unfished_ssb"), 0 * seen.ssb),
        )

    @property
    def _trigger(self) -> float:
        return self.upper * float(known(self, "unfished_ssb"))


class Escapement(_AimsAtF):
    """The quota that is forecast to leave `b_escapement` to spawn, with a cap on F.

    Without the cap, a strong year class that is overestimated would be fished very hard. A scan for reference
    points varies the cap, so `f_p05_trigger` is its highest precautionary value.
    """

    array_fields = ("f", "b_escapement", "max_catch", "max_change")

    rule: Literal["escapement"] = "escapement"
    f: Annotated[NonNegative, TARGET_F] = Field(description="The cap on F.")
    b_escapement: Annotated[Biomass, _ESCAPEMENT] = Field(
        description="SSB to leave at each spawning that follows the year's fishing."
    )
    max_catch: Biomass | None = Field(None, description="A cap on the quota.")

    def advise(self, seen: Seen) -> Advice:
        catch = seen.catch_at(_sparing(seen)(self.f, self.b_escapement, soonest=True))
        return Advice(catch=catch if self.max_catch is None else np.minimum(catch, self.max_catch))

    @property
    def _trigger(self) -> float:
        return self.b_escapement


class HarvestRate(SetsCatch):
    """A quota that is a fixed share of the biomass seen."""

    array_fields = ("rate", "max_change")

    rule: Literal["harvest_rate"] = "harvest_rate"
    rate: Annotated[NonNegative, at_most(2), _RATE] = Field(description="Quota over biomass.")
    of: Literal["biomass", "ssb"] = Field("biomass", description="Which biomass.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.rate * (seen.ssb if self.of == "ssb" else seen.biomass))
