"""Rules that go by the size of the stock, as it is seen or assessed."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fishsim.arrays import Value, ratio
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.management.observation import Seen
from fishsim.management.rules.base import TARGET_F, Advice, Rule, SetsCatch, SetsF, Slider
from fishsim.parameters.quantities import Biomass, NonNegative, Share, at_most

_TRIGGER = Slider("SSB that triggers cuts ({unit})", lambda now: (1.4 * now.b_lim, 2 * now.ssb))
_CLOSURE = Slider("SSB that closes fishing ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_SPARED = Slider("SSB to leave next year ({unit})", lambda now: (0, max(now.ssb, now.b_lim)))
_RATE = Slider("Quota over biomass (per year)", lambda now: (now.catch / (now.biomass or 1), 0.6))


class _Sloped(Rule):
    f: Annotated[NonNegative, TARGET_F] = Field(description="The target F.")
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


class HarvestRate(SetsCatch):
    """A quota that is a fixed share of the biomass seen."""

    array_fields = ("rate", "max_change")

    rule: Literal["harvest_rate"] = "harvest_rate"
    rate: Annotated[NonNegative, at_most(2), _RATE] = Field(description="Quota over biomass.")
    of: Literal["biomass", "ssb"] = Field("biomass", description="Which biomass.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.rate * (seen.ssb if self.of == "ssb" else seen.biomass))
