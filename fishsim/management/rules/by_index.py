"""Rules for a stock without an assessment, which go by an index and by the lengths of the catch."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value, ratio, total
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.errors import FishsimError
from fishsim.management.observation import Observation, Seen
from fishsim.management.rules.base import Advice, SetsCatch, Slider, known
from fishsim.management.rules.indicators import (
    catches,
    first_capture,
    index_mean,
    latest,
    mean_lengths,
    trend,
)
from fishsim.parameters.quantities import Biomass, Length, NonNegative, Positive, Share, Whole, at_most

_Length = Annotated[Length, Field(gt=0)]
_Multiplier = Annotated[Positive, at_most(2)]
_M = Slider("Multiplier, if not the rule's own", lambda _: (None, 1.5))
_SLOW_K = 0.2


class IndexTrend(SetsCatch):
    """The last quota, changed by the trend in a biomass index. The defaults are ICES's two over three."""

    array_fields = ("gain", "multiplier", "max_change")
    _title = "Index trend"

    rule: Literal["index"] = "index"
    recent: Whole = Field(2, ge=1, le=50, description="Latest years of the index that are averaged.")
    earlier: Whole = Field(3, ge=1, le=50, description="Years before those that they are compared with.")
    gain: Annotated[NonNegative, at_most(10), Slider("Response to the trend", lambda _: (1, 3))] = Field(
        1.0, description="Power to which their ratio is raised."
    )
    multiplier: Annotated[_Multiplier, _M] = Field(
        1.0, description="A further factor each year, such as 0.95."
    )

    @property
    def continues_catch(self) -> bool:
        return True

    def advise(self, seen: Seen) -> Advice:
        change = trend(seen.index, self.recent, self.earlier) ** self.gain
        return Advice(catch=seen.last_quota * change * self.multiplier)


class Safeguarded(SetsCatch):
    """ICES's rules for category 3: a catch × b × m, under a stability clause.

    The clause holds back neither a closure, as when the index is zero, nor the reopening. ICES's usual gap
    between the data and the advice is `observation.delay: 1`.
    """

    array_fields: ClassVar[tuple[str, ...]] = (
        "multiplier",
        "trigger",
        "trigger_factor",
        "max_rise",
        "max_cut",
        "max_change",
    )

    multiplier: Annotated[_Multiplier, _M] = Field(0.5, description="The precautionary factor m.")
    trigger: Biomass | None = Field(None, description="Index below which the catch falls in proportion.")
    trigger_factor: Annotated[
        NonNegative, at_most(20), Slider("Trigger over the lowest index", lambda _: (1.4, 4))
    ] = Field(1.4, description="Without `trigger`, it is this × the lowest index known on taking over.")
    stability: bool = Field(True, description="Whether change is limited while the index is above that.")
    max_rise: Annotated[NonNegative, at_most(3)] = Field(0.2, description="Its limit on a rise.")
    max_cut: Share = Field(0.3, description="Its limit on a cut.")

    @property
    def continues_catch(self) -> bool:
        return True

    def advise(self, seen: Seen) -> Advice:
        last, b = seen.last_quota, self.safeguard(seen)
        catch = self._aim(seen) * b * self.multiplier
        held = np.clip(catch, (1 - self.max_cut) * last, (1 + self.max_rise) * last)
        return Advice(catch=np.where(self.stability & (b == 1) & (last > 0) & (catch > 0), held, catch))

    def index_trigger(self, seen: Seen) -> Value:
        if self.trigger is not None:
            return self.trigger
        return self.trigger_factor * np.min(seen.index[: len(seen.index) - _years_in_force(seen)], axis=0)

    def safeguard(self, seen: Seen) -> Array:
        """Return b."""
        return np.minimum(ratio(self._index_now(seen), self.index_trigger(seen), 1.0), 1.0)

    def _index_now(self, seen: Seen) -> Array:
        return seen.index[-1]

    def _aim(self, seen: Seen) -> Array:
        """Return the catch before b and m."""
        raise NotImplementedError


class _ByTrend(Safeguarded):
    interval: Whole = Field(2, ge=1, le=50, description="Years for which each advice holds.")
    recent: Whole = Field(2, ge=1, le=50, description="Latest years of the index that are averaged in r.")
    earlier: Whole = Field(3, ge=1, le=50, description="Years before those that they are compared with.")

    def _aim(self, seen: Seen) -> Array:
        """After a closure it starts again from the last catch reported, or else that before the start."""
        last, before = seen.last_quota, seen.initial_catch
        if seen.data and not last.all():
            before = latest(catches(seen.data, self.quota_on == "landings"), before)
        return np.where(last > 0, last, before) * trend(seen.index, self.recent, self.earlier)


class ByLength(Safeguarded):
    """One that compares the mean length of the catch with what an F equal to M would leave.

    L_inf and K are those of the mean curve: the females', if only the sexes have one. They stay fixed while
    growth changes.
    """

    l_c: _Length | None = Field(
        None, description="Length at first capture. Default: from the five years sampled before taking over."
    )
    l_inf: _Length | None = Field(None, description="The L_inf assumed. Default: the mean growth curve's.")
    m_over_k: Annotated[Positive, at_most(20)] = Field(1.5, description="The M / K assumed.")
    reference_length: _Length | None = Field(
        None, description="Default: the mean length at F = M, from `l_c`, `l_inf` and `m_over_k`."
    )

    @property
    def _reads_lengths(self) -> bool:
        return True

    def lengths(self, seen: Seen) -> tuple[Array, Value]:
        """Return each year's mean length from Lc up, and the reference length."""
        assert seen.data
        l_c: Value | None = self.l_c
        if l_c is None:
            l_c = first_capture(seen.data, len(seen.data.years) - 1 - _years_in_force(seen))
        reference: Value | None = self.reference_length
        if reference is None:
            reference = l_c + (known(self, "l_inf") - l_c) / (2 * self.m_over_k + 1)
        return mean_lengths(seen.data, l_c), reference

    def _for_stock(self, growth: Growth, unfished_ssb: Callable[[], Value]) -> Self:
        return self.model_copy(update={"l_inf": _l_inf(growth)}) if self.l_inf is None else self

    def _doubts(self, seen: Seen) -> Iterator[tuple[str, Any]]:
        if self._reads_lengths:
            unknown = np.isnan(self.lengths(seen)[0]).all(axis=0)
            yield f"No fish of Lc or more had been measured when {self.rule} took over", unknown

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        if not (self._reads_lengths and growth.knows_length) or self.reference_length:
            return
        if not (l_inf := self.l_inf or _l_inf(growth)):
            cause = f"The reference length needs an L_inf, and {growth.model} growth has none."
            raise FishsimError(cause, "Give the rule l_inf or reference_length.", key=("rule",))
        if self.l_c and self.l_c >= l_inf:
            cause = f"{self.l_c:.4g} cm is not below L_inf, {l_inf:.4g} cm."
            raise FishsimError(cause, "State its unit, as in '260 mm'.", key=("l_c",))

    def _check_samples(self, observation: Observation, knows_length: bool, years: range) -> None:
        if not self._reads_lengths:
            return
        cause, catch = f"The rule {self.rule} needs the lengths of the catch", observation.catch
        if not knows_length:
            mend = "Give stock.growth.length_mass, or use the rule rb."
            raise FishsimError(f"{cause}, and the growth law has only masses.", mend, key=("rule",))
        if not catch or not (
            catch.sample_size if catch.length_sample_size is None else catch.length_sample_size
        ):
            mend = "Add observation.catch: {sd: 0.05, length_sample_size: 500}, or use the rule rb."
            raise FishsimError(f"{cause}, and no fish are measured.", mend, key=("rule",))


class Rb(_ByTrend):
    """ICES's rule without lengths: the last advice × the index's trend r × the safeguard b × m."""

    _title = "ICES rb"

    rule: Literal["rb"] = "rb"


class Rfb(_ByTrend, ByLength):
    """ICES's rule for slow growth: the last advice × r × f × b × m, where f is mean over reference length."""

    _title = "ICES rfb"

    rule: Literal["rfb"] = "rfb"
    multiplier: Annotated[_Multiplier | None, _M] = Field(  # type: ignore[assignment]
        None, description="The factor m. Default: 0.95 if the von Bertalanffy K is below 0.2, or else 0.9."
    )

    def advise(self, seen: Seen) -> Advice:
        known(self, "multiplier")
        return super().advise(seen)

    def _aim(self, seen: Seen) -> Array:
        """A year without lengths keeps the last f."""
        means, reference = self.lengths(seen)
        return super()._aim(seen) * latest(means / reference, 1.0)

    def _for_stock(self, growth: Growth, unfished_ssb: Callable[[], Value]) -> Self:
        rule, k = super()._for_stock(growth, unfished_ssb), _k(growth)
        if self.multiplier is not None or k is None:
            return rule
        return rule.model_copy(update={"multiplier": np.where(np.round(k, 9) < _SLOW_K, 0.95, 0.9)[()]})

    def check(self, growth: Growth, years: range, max_f: float) -> None:
        super().check(growth, years, max_f)
        if self.multiplier is None and growth.knows_length and _k(growth) is None:
            cause = f"The multiplier goes by the von Bertalanffy K, and {growth.model} growth has none."
            raise FishsimError(cause, "Give multiplier: 0.95 if K is below 0.2, or else 0.9.", key=("rule",))


class Chr(ByLength):
    """ICES's constant harvest rate: the index × a target rate × the safeguard b × m."""

    array_fields = (*Safeguarded.array_fields, "rate")
    _title = "ICES chr"

    rule: Literal["chr"] = "chr"
    recent: Whole = Field(1, ge=1, le=50, description="Latest years of the index that are averaged.")
    rate: Annotated[NonNegative, at_most(50)] | None = Field(
        None, description="Target catch over index. Default: its mean in years above the reference length."
    )
    rate_years: Annotated[list[Whole], Field(min_length=2, max_length=2)] | None = Field(
        None, description="The first and last year to take that mean over, whatever the lengths."
    )

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.rate is not None and self.rate_years:
            self.one_of("rate", "rate_years")
        return self

    @property
    def continues_catch(self) -> bool:
        return self.rate is None

    @property
    def _reads_lengths(self) -> bool:
        return self.rate is None and self.rate_years is None

    def harvest_rates(self, seen: Seen) -> Array:
        """Return catch over index in each year that was known on taking over, or NaN."""
        assert seen.data
        years = len(seen.data.years) - 1 - _years_in_force(seen)
        caught = catches(seen.data, self.quota_on == "landings")
        return ratio(caught[:years], np.array(seen.index[:years]), np.nan)

    def target_rate(self, seen: Seen) -> Value:
        """If no year counts, it is the lowest rate of any year with a catch."""
        if self.rate is not None:
            return self.rate
        rates, counted = self._counted(seen)
        lowest = np.nan_to_num(np.fmin.reduce(np.where(rates > 0, rates, np.nan)))
        return ratio(total(np.where(counted, rates, 0.0)), total(counted), lowest)

    def _counted(self, seen: Seen) -> tuple[Array, np.ndarray]:
        """Return the harvest rates, and which of them make the target."""
        assert seen.data
        rates = self.harvest_rates(seen)
        if self.rate_years:
            years = np.array(seen.data.years)[:, None]
            chosen = (self.rate_years[0] <= years) & (years <= self.rate_years[1])
        else:
            chosen = np.greater(*self.lengths(seen))
        return rates, chosen[: len(rates)] & np.isfinite(rates)

    def _index_now(self, seen: Seen) -> Array:
        return index_mean(seen.index, self.recent)

    def _aim(self, seen: Seen) -> Array:
        return self._index_now(seen) * self.target_rate(seen)

    def _doubts(self, seen: Seen) -> Iterator[tuple[str, Any]]:
        if self._reads_lengths:
            words = (
                "No year's mean length was above the reference, so chr aims at the lowest past harvest rate,"
            )
            yield words, ~self._counted(seen)[1].any(axis=0)

    def _check_samples(self, observation: Observation, knows_length: bool, years: range) -> None:
        if self.rate is not None:
            return
        if not (observation.survey and observation.catch):
            cause = "The rule chr takes its harvest rate from past catches and a survey."
            mend = "Add observation.survey and observation.catch, or give the rule a rate."
            raise FishsimError(cause, mend, key=("rule",))
        if self.quota_on == "landings" and not observation.catch.sample_size:
            cause = "Past landings are told from discards by the fish that are aged, and none are."
            raise FishsimError(cause, "Raise observation.catch.sample_size.", key=("quota_on",))
        if self.rate_years and not years[0] <= self.rate_years[0] <= self.rate_years[1] <= years[-1]:
            cause = f"When the rule takes over, the catches of {years[0]} to {years[-1]} are known."
            raise FishsimError(
                cause, "Give some of those, or raise observation.years_before.", key=("rate_years",)
            )
        super()._check_samples(observation, knows_length, years)


def _years_in_force(seen: Seen) -> int:
    """A rule that is dated before the run takes over at its start."""
    return min(seen.rule_elapsed, seen.elapsed)


def _l_inf(growth: Growth) -> Any:
    """Return that of the mean curve, if it has one."""
    if isinstance(growth, ReferenceGrowth):
        offset = growth.age_offsets[max(growth.age_offsets)] if growth.age_offsets else 0.0
        return growth.relation.length_of(growth.asymptotic_mass * (1 + offset / growth.assimilation) ** 3)
    w_inf = getattr(growth, "w_inf", None)
    return getattr(growth, "l_inf", None) if w_inf is None else growth.relation.length_of(w_inf)


def _k(growth: Growth) -> Any:
    """Return the von Bertalanffy K of the mean curve, if it has one."""
    return growth.catabolism / 3 if isinstance(growth, ReferenceGrowth) else getattr(growth, "k", None)
