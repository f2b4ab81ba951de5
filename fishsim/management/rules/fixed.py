"""Rules that set an F or a catch whatever the stock does."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from fishsim.arrays import Value
from fishsim.biology.growth.base import Growth
from fishsim.errors import FishsimError
from fishsim.fishery.gear import check_f
from fishsim.management.observation import Seen
from fishsim.management.rules.base import OR_INITIAL, Advice, SetsCatch, SetsF, Slider
from fishsim.parameters.quantities import Biomass, NonNegative

_CATCH = Slider("Catch ({unit} per year)", lambda now: (now.catch, 2 * now.catch or now.biomass / 2))


def _check_schedule(values: Sequence[float], years: range, key: str) -> None:
    if len(values) < len(years):
        cause = f"The schedule is too short: it has {len(values)} value(s) for {len(years)} years."
        raise FishsimError(cause, "Add values or lower years.", key=(key,))


class FSchedule(SetsF):
    """An F for each year."""

    rule: Literal["f_schedule"] = "f_schedule"
    f: list[NonNegative] = Field(description="F by year; or {file: ..., column: ...}.")

    def target_f(self, seen: Seen) -> Value:
        return self.f[seen.rule_elapsed]

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.f, years, "f")
        for index, f in enumerate(self.f):
            check_f(f, max_f, "f", index)


class ConstantCatch(SetsCatch):
    """The same catch every year."""

    array_fields = ("catch", "max_change")

    rule: Literal["constant_catch"] = "constant_catch"
    catch: Annotated[Biomass, OR_INITIAL, _CATCH] = Field(
        description="The catch, or `initial` for that before the start."
    )

    @property
    def continues_catch(self) -> bool:
        return isinstance(self.catch, str)

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=seen.initial_catch if isinstance(self.catch, str) else self.catch)


class CatchSchedule(SetsCatch):
    """A catch for each year."""

    rule: Literal["catch_schedule"] = "catch_schedule"
    catch: list[Biomass] = Field(description="Catch by year; or {file: ..., column: ...}.")

    def advise(self, seen: Seen) -> Advice:
        return Advice(catch=self.catch[seen.rule_elapsed])

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        _check_schedule(self.catch, years, "catch")
