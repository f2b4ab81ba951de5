"""The built-in growth curves: von Bertalanffy's, its seasonal forms, and two sigmoids.

The textbook's Gompertz curves convert as ti = G / g for L_inf exp(−exp(G − g t)), and as W_inf = w0 exp(G)
and ti = ln(G) / g for w0 exp(G (1 − exp(−g t))).
"""

from collections.abc import Callable
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Value
from fishsim.biology.growth.curve_base import Curve, Names, Term
from fishsim.errors import FishsimError
from fishsim.parameters.base import Family
from fishsim.parameters.quantities import NonNegative, Number, Positive, Years, at_most


def curves() -> dict[str, type[Curve]]:
    """Return every curve by its `model`: the usual one, and then the others from the simplest on."""
    laws = [(name, law) for name, law in Family(Curve).members().items() if issubclass(law, Curve)]
    return dict(sorted(laws, key=lambda named: (named[1] is not VonBertalanffy, len(named[1].model_fields))))


def wave(age: Value, ts: Value) -> Value:
    """Return the time that a season of amplitude 1, fastest at `ts`, adds to an age."""
    return np.sin(2 * np.pi * (age - ts)) / (2 * np.pi)


def _signed_power(base: Value, exponent: Value) -> Value:
    return np.sign(base) * np.abs(base) ** exponent


class Bertalanffy(Curve):
    straight_power, rate = 1.0, "k"
    drawn_as: ClassVar = {"l_inf": "lognormal", "w_inf": "lognormal", "k": "lognormal", "t0": "normal"}

    k: Annotated[Positive, at_most(15), Term("per year")] = Field(
        description="Rate of approach to the asymptote, per year."
    )
    t0: Years = Field(0.0, description="Age at size zero.")
    b: Annotated[Positive, at_most(5), Term(limits=(0.2, 5), held=True, only_in="mass")] = Field(
        3.0, description="Exponent of the curve in mass, with `w_inf`."
    )

    @model_validator(mode="after")
    def _b_only_in_mass(self) -> Self:
        if self.in_length and self.b != 3:
            cause = "b shapes a curve in mass, and this one is in length."
            raise FishsimError(cause, "Give it as length_mass: {a: ..., b: ...}.", key=("b",))
        return self

    @property
    def power(self) -> float:
        return 1.0 if self.in_length else 1 / self.b

    def _share(self, exponent: Value) -> Value:
        length = -np.expm1(-exponent)
        return length if self.in_length else _signed_power(length, self.b)

    def no_size_error(self, age: float, recruit_age: float) -> FishsimError:
        if self.t0 > recruit_age:
            cause = f"t0 = {self.t0:g} gives a negative size at the recruit age, {recruit_age:.3g}."
            return FishsimError(cause, "Lower t0 or raise recruit_age.", key=("t0",))
        return super().no_size_error(age, recruit_age)


class VonBertalanffy(Bertalanffy):
    """L = L_inf (1 − exp(−k (t − t0))), or W = W_inf (1 − exp(−k (t − t0)))^b."""

    array_fields = ("l_inf", "w_inf", "k", "t0")
    model: Literal["von_bertalanffy"] = "von_bertalanffy"
    own_names = Names("Von Bertalanffy", "The von Bertalanffy", "von Bertalanffy")

    @classmethod
    def by_products(cls, in_length: bool, unit: str) -> dict[str, tuple[Callable, str]]:
        return {"omega": (lambda v: v["k"] * v["l_inf"], f"{unit} per year".strip())} if in_length else {}

    def share_at(self, age: Value) -> Value:
        return self._share(self.k * (age - self.t0))


class Seasonal(Bertalanffy):
    array_fields = ("l_inf", "w_inf", "k", "t0", "c", "ts")

    c: Annotated[
        NonNegative, at_most(20), Term(symbol="amplitude C", label="Seasonal amplitude C", limits=(0, 20))
    ] = Field(description="Amplitude. Above 1, fish shrink for part of a year.")
    ts: Annotated[Years, Term(words="fastest at {} of the year")] = Field(
        description="Time of year at which growth is fastest."
    )

    @property
    def monotone(self) -> bool:
        return False

    def born_in(self, month: int) -> Self:
        return self.model_copy(update={"ts": self.ts - month / 12})

    def no_size_error(self, age: float, recruit_age: float) -> FishsimError:
        if self.t0 > recruit_age:
            return super().no_size_error(age, recruit_age)
        cause = f"The seasonal amplitude c = {self.c:g} drives size below zero at age {age:.3g}."
        return FishsimError(cause, "Lower c or t0, or raise recruit_age.", key=("c",))


class Somers(Seasonal):
    """Von Bertalanffy with a seasonal wave, shifted so that size is zero at t0 (Somers 1988)."""

    model: Literal["somers"] = "somers"
    own_names = Names("Somers' seasonal", "Somers' seasonal", "Seasonal (Somers)")

    def clock(self, age: Value) -> Value:
        return age - self.t0 + self.c * (wave(age, self.ts) - wave(self.t0, self.ts))

    def share_at(self, age: Value) -> Value:
        return self._share(self.k * self.clock(age))


class Moreau(Seasonal):
    """Moreau's generalised seasonal curve. In mass, the amplitude may rise with age."""

    model: Literal["moreau"] = "moreau"
    own_names = Names("Moreau's seasonal", "Moreau's seasonal", "Seasonal (Moreau)")
    routine = False  # With d held at 1, it gives the same curves as Somers'.

    d: Annotated[Positive, at_most(5), Term(limits=(0.05, 5), held=True)] = Field(
        1.0, description="Pauly's surface factor D."
    )
    c_rise: Annotated[Number, Term(limits=(-20, 20), held=True, only_in="mass")] = Field(
        0.0, description="With `w_inf`: C(t) = c + c_rise (1 − exp(−k (t − t0)))^b."
    )

    @model_validator(mode="after")
    def _rise_only_in_mass(self) -> Self:
        if self.in_length and self.c_rise:
            raise FishsimError("In length, C is constant.", "Remove c_rise, or give w_inf.", key=("c_rise",))
        return self

    @property
    def power(self) -> float:
        return self.d * super().power

    def clock(self, age: Value) -> Value:
        if self.in_length:
            return self.d * (age - self.t0 + self.c * wave(age, self.ts))
        amplitude = self.c + self.c_rise * self._share(self.k * (age - self.t0))
        return self.d * (3 / self.b * (age - self.t0) + amplitude * wave(age, self.ts))

    def share_at(self, age: Value) -> Value:
        return _signed_power(-np.expm1(-self.k * self.clock(age)), 1 / self.power)


class _Sigmoid(Curve):
    array_fields = ("l_inf", "w_inf", "g", "ti")
    rate = "g"
    drawn_as: ClassVar = {"l_inf": "lognormal", "w_inf": "lognormal", "g": "lognormal", "ti": "normal"}

    g: Annotated[Positive, at_most(30), Term("per year")] = Field(
        description="Rate at which relative growth declines, per year."
    )
    ti: Annotated[Years, Term(symbol="inflection at")] = Field(description="Age at the inflection.")


class Gompertz(_Sigmoid):
    """Size = asymptote × exp(−exp(−g (t − ti)))."""

    model: Literal["gompertz"] = "gompertz"
    straight_power = 0.0

    @classmethod
    def by_products(cls, in_length: bool, unit: str) -> dict[str, tuple[Callable, str]]:
        return {"G": (lambda v: v["g"] * v["ti"] if in_length else np.exp(v["g"] * v["ti"]), "")}

    def share_at(self, age: Value) -> Value:
        return np.exp(-np.exp(np.minimum(-self.g * (age - self.ti), 700)))


class Logistic(_Sigmoid):
    """Size = asymptote / (1 + exp(−g (t − ti)))."""

    model: Literal["logistic"] = "logistic"
    own_names = Names("Logistic", "The logistic", "Logistic")
    straight_power = -1.0

    def share_at(self, age: Value) -> Value:
        return 1 / (1 + np.exp(np.minimum(-self.g * (age - self.ti), 700)))
