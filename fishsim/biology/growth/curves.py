"""Growth laws that give size as a function of age alone, in length or in mass."""

from functools import cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value, ratio
from fishsim.biology.growth.base import Growth, MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import Length, Mass, NonNegative, Number, Positive, Years, at_most

# How many years past its first age a plus group's mean fish is looked for on the curve.
_PLUS_GROUP_SPAN = 60


class Curve(Growth):
    """A curve that rises to `l_inf` or to `w_inf`.

    Its arithmetic holds in any unit and for any parameters, so a fit may evaluate an unvalidated
    instance: `Somers.model_construct(l_inf=..., k=..., ...).size_at(ages)`.
    """

    l_inf: Annotated[Length, Field(gt=0)] | None = Field(None, description="Asymptotic length.")
    w_inf: Annotated[Mass, Field(gt=0)] | None = Field(
        None, description="Asymptotic mass, in place of `l_inf`."
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self.one_of("l_inf", "w_inf")
        return self

    def share_at(self, age: Value) -> Value:
        """Return size as a share of the asymptote."""
        raise NotImplementedError

    def size_at(self, age: Value) -> Value:
        """Return length or mass, whichever the curve is in."""
        asymptote = self.w_inf if self.l_inf is None else self.l_inf
        assert asymptote is not None
        return asymptote * self.share_at(age)

    @property
    def in_length(self) -> bool:
        return self.l_inf is not None

    def mass_at(self, age: Value) -> Value:
        size = self.size_at(age)
        return np.sign(size) * self.relation.mass_of(np.abs(size)) if self.in_length else size

    def lay_out(self, path: MassPath, age: int, level: Value, plus_group: bool) -> None:
        """Follow the curve. A cohort that starts off it keeps its ratio to the curve."""
        times, weights = _times(path.steps)
        start = path.mass[0]
        curve = self._plus_group_curve(start, age, times) if plus_group else self.mass_at(age + times)
        assert isinstance(curve, np.ndarray)
        scale = ratio(start, curve[0], 1.0)
        inner = curve[path.steps + 1 :].reshape(len(weights), path.steps, -1)
        path.mass[1:] = curve[1 : path.steps + 1] * scale
        path.set_mean(sum(weight * nodes for weight, nodes in zip(weights, inner, strict=True)) * scale)

    def _plus_group_curve(self, mass: Array, age: int, times: Array) -> Array:
        """Blend the two year classes whose masses enclose the group's mean mass."""
        birthdays = np.asarray(self.mass_at(age + np.arange(_PLUS_GROUP_SPAN + 1.0)[:, None]))
        younger = age + np.clip((birthdays <= mass).sum(axis=0) - 1, 0, _PLUS_GROUP_SPAN - 1)
        lower, upper = (
            np.asarray(self.mass_at(younger + times)),
            np.asarray(self.mass_at(younger + 1 + times)),
        )
        return lower + np.clip(ratio(mass - lower[0], upper[0] - lower[0]), 0, 1) * (upper - lower)


@cache
def _times(steps: int) -> tuple[Array, Array]:
    """Return a column of the steps' bounds and then their Gauss nodes, and those nodes' weights."""
    nodes, weights = np.polynomial.legendre.leggauss(max(2, 12 // steps))
    inner = np.arange(steps) + (nodes[:, None] + 1) / 2
    return np.append(np.arange(steps + 1.0), inner)[:, None] / steps, weights / 2


def _signed_power(base: Value, exponent: Value) -> Value:
    return np.sign(base) * np.abs(base) ** exponent


class _Bertalanffy(Curve):
    k: Annotated[Positive, at_most(15)] = Field(description="Rate of approach to the asymptote, per year.")
    t0: Years = Field(0.0, description="Age at size zero.")
    b: Annotated[Positive, at_most(5)] = Field(
        3.0, description="Exponent of the curve in mass, with `w_inf`."
    )

    @model_validator(mode="after")
    def _b_only_in_mass(self) -> Self:
        if self.in_length and self.b != 3:
            cause = "b shapes a curve in mass, and this one is in length."
            raise FishsimError(cause, "Give it as length_mass: {a: ..., b: ...}.", key=("b",))
        return self

    def _share(self, exponent: Value) -> Value:
        length = -np.expm1(-exponent)
        return length if self.in_length else _signed_power(length, self.b)

    def no_size_error(self, age: float, recruit_age: int) -> FishsimError:
        if self.t0 > recruit_age:
            cause = f"t0 = {self.t0:g} gives a negative size at the recruit age, {recruit_age}."
            return FishsimError(cause, "Lower t0 or raise recruit_age.", key=("t0",))
        return super().no_size_error(age, recruit_age)


class VonBertalanffy(_Bertalanffy):
    """L = L_inf (1 − exp(−k (t − t0))), or W = W_inf (1 − exp(−k (t − t0)))^b."""

    array_fields = ("l_inf", "w_inf", "k", "t0")
    model: Literal["von_bertalanffy"] = "von_bertalanffy"

    def share_at(self, age: Value) -> Value:
        return self._share(self.k * (age - self.t0))


class _Seasonal(_Bertalanffy):
    array_fields = ("l_inf", "w_inf", "k", "t0", "c", "ts")

    c: Annotated[NonNegative, at_most(20)] = Field(
        description="Amplitude. Above 1, fish shrink for part of a year."
    )
    ts: Years = Field(description="Time of year at which growth is fastest.")

    @property
    def monotone(self) -> bool:
        return False

    def _wave(self, age: Value) -> Value:
        return np.sin(2 * np.pi * (age - self.ts)) / (2 * np.pi)

    def no_size_error(self, age: float, recruit_age: int) -> FishsimError:
        if self.t0 > recruit_age:
            return super().no_size_error(age, recruit_age)
        cause = f"The seasonal amplitude c = {self.c:g} drives size below zero at age {age:.3g}."
        return FishsimError(cause, "Lower c or t0, or raise recruit_age.", key=("c",))


class Somers(_Seasonal):
    """Von Bertalanffy with a seasonal wave, shifted so that size is zero at t0 (Somers 1988)."""

    model: Literal["somers"] = "somers"

    def share_at(self, age: Value) -> Value:
        return self._share(self.k * (age - self.t0 + self.c * (self._wave(age) - self._wave(self.t0))))


class Moreau(_Seasonal):
    """Moreau's generalised seasonal curve. In mass, the amplitude may rise with age."""

    model: Literal["moreau"] = "moreau"
    d: Annotated[Positive, at_most(5)] = Field(1.0, description="Pauly's surface factor D.")
    c_rise: Number = Field(0.0, description="With `w_inf`: C(t) = c + c_rise (1 − exp(−k (t − t0)))^b.")

    @model_validator(mode="after")
    def _rise_only_in_mass(self) -> Self:
        if self.in_length and self.c_rise:
            raise FishsimError("In length, C is constant.", "Remove c_rise, or give w_inf.", key=("c_rise",))
        return self

    def share_at(self, age: Value) -> Value:
        if self.in_length:
            time, exponent = age - self.t0 + self.c * self._wave(age), 1 / self.d
        else:
            amplitude = self.c + self.c_rise * self._share(self.k * (age - self.t0))
            time, exponent = 3 / self.b * (age - self.t0) + amplitude * self._wave(age), self.b / self.d
        return _signed_power(-np.expm1(-self.k * self.d * time), exponent)


class _Sigmoid(Curve):
    array_fields = ("l_inf", "w_inf", "g", "ti")

    g: Annotated[Positive, at_most(30)] = Field(
        description="Rate at which relative growth declines, per year."
    )
    ti: Years = Field(description="Age at the inflection.")


class Gompertz(_Sigmoid):
    """Size = asymptote × exp(−exp(−g (t − ti)))."""

    model: Literal["gompertz"] = "gompertz"

    def share_at(self, age: Value) -> Value:
        return np.exp(-np.exp(np.minimum(-self.g * (age - self.ti), 700)))


class Logistic(_Sigmoid):
    """Size = asymptote / (1 + exp(−g (t − ti)))."""

    model: Literal["logistic"] = "logistic"

    def share_at(self, age: Value) -> Value:
        return 1 / (1 + np.exp(np.minimum(-self.g * (age - self.ti), 700)))
