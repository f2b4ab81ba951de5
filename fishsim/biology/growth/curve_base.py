"""Growth laws that give size as a function of age alone, in length or in mass.

Under effects, a fish that is longer than the year's asymptote stops growing, and one that is heavier than a
`w_inf` loses mass.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, ClassVar, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value, as_rows, ratio, stacked, total
from fishsim.biology.effects import Drivers
from fishsim.biology.growth.base import Growth
from fishsim.biology.path import MassPath
from fishsim.jit import bare
from fishsim.parameters.quantities import Length, Mass, Years
from fishsim.parameters.uncertain import Correlated

# How many years past its first age a plus group's mean fish is looked for on the curve.
_PLUS_GROUP_SPAN = 60
_LEAST_SIZE = 1e-60


@dataclass(frozen=True)
class Term:
    """What fits, sliders and reports know of a curve's parameter. It goes in the field's `Annotated`."""

    unit: str = ""
    symbol: str = ""
    """By default the field's name. With the unit it makes a slider's `label` and a report's `words`."""
    label: str = ""
    words: str = ""
    limits: tuple[float, float] | None = None
    """Of a fit's search. By default they follow from the unit, the sign and the data."""
    held: bool = False
    """Whether a fit keeps the field's default unless it is freed."""
    only_in: Literal["length", "mass"] | None = None
    sign: Literal["any", "non-negative", "positive"] = "any"
    """Taken from the field's type, if that has a lower limit."""


class Names(NamedTuple):
    heading: str
    in_sentence: str
    in_menu: str


class Curve(Growth, Correlated):
    """A curve that rises to `l_inf` or to `w_inf`.

    Its arithmetic holds in any unit and for any parameters, so a fit may evaluate an unvalidated
    instance: `Somers.model_construct(l_inf=..., k=..., ...).size_at(ages)`.
    """

    shapes_life = True
    own_names: ClassVar[Names]
    """Where those made from the class's name will not do."""
    routine: ClassVar[bool] = True
    """Whether it is ranked with the other curves, and offered by the explorer."""
    straight_power: ClassVar[float | None] = None
    """The power of size (0 for its log) that is linear in exp(−rate × age), if any. It speeds up a fit."""
    rate: ClassVar[str | None] = None
    """The parameter that sets how fast it nears the asymptote. Effects need it, and `clock`."""

    l_inf: Annotated[
        Annotated[Length, Field(gt=0)] | None, Term("cm", "L_inf", only_in="length", sign="positive")
    ] = Field(None, description="Asymptotic length.")
    w_inf: Annotated[
        Annotated[Mass, Field(gt=0)] | None, Term("kg", "W_inf", only_in="mass", sign="positive")
    ] = Field(None, description="Asymptotic mass, in place of `l_inf`.")

    @classmethod
    def names(cls) -> Names:
        title = re.sub("(?<=[a-z])(?=[A-Z])", " ", cls.__name__)
        return vars(cls).get("own_names") or Names(title, f"The {title}", title)

    @classmethod
    def terms(cls) -> dict[str, Term]:
        """Return a `Term` for each parameter, completed from its field."""
        terms = {}
        for name, field in cls.model_fields.items():
            given = [note for note in field.metadata if isinstance(note, Term)]
            if not given and field.annotation is not float:
                continue
            term = given[0] if given else Term()
            if any(getattr(note, "gt", -1) >= 0 for note in field.metadata):
                term = replace(term, sign="positive")
            elif any(getattr(note, "ge", -1) >= 0 for note in field.metadata):
                term = replace(term, sign="non-negative")
            unit = "years" if get_args(Years)[1] in field.metadata else term.unit
            symbol = term.symbol or name
            label = term.label or (f"{symbol} ({unit})" if unit else symbol)
            words = term.words or f"{symbol} {{}} {unit}".strip()
            terms[name] = replace(term, unit=unit, label=label, words=words)
        return terms

    @classmethod
    def by_products(cls, in_length: bool, unit: str) -> dict[str, tuple[Callable, str]]:
        """Return what a fit reports beside the parameters: a function of their dictionary, and its unit."""
        return {}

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

    @property
    def is_driven(self) -> bool:
        return self.rate is not None

    @property
    def driven_parameters(self) -> tuple[str, ...]:
        return ("l_inf" if self.in_length else "w_inf", self.rate) if self.rate else ()

    def clock(self, age: Value) -> Value:
        """Return the time of growth by this age. Seasons make it run fast and slow."""
        return age

    @property
    def power(self) -> float:
        """The power of size (0 for its log) whose gap to the asymptote's goes as exp(−rate × clock)."""
        assert self.straight_power is not None
        return self.straight_power

    def level(self, drivers: Drivers) -> Value:
        """Return the year's asymptote and rate, as two rows."""
        if not self.effects:
            return 0.0
        means = {name: getattr(self, name) for name in self.driven_parameters}
        return stacked(*(self.shifted(name, mean, mean, drivers, name) for name, mean in means.items()))

    def lay_out(self, path: MassPath, age: float, level: Value, plus_group: bool) -> None:
        mass, steps = path.mass[0], path.steps
        if plus_group or self.effects:
            rows = (self._mixed if plus_group else self._onward)(mass, age, steps, level)
            path.mass[1:] = rows[1 : steps + 1]
            path.set_mean(rows[steps + 1 :])
        else:  # Fish that are off the curve keep their ratio to it.
            rows = self._on_curve(age, steps)
            path.keep_shape(rows[: steps + 1], rows[steps + 1 :], ratio(mass, rows[0], 1.0), self.built_in())

    def _on_curve(self, age: Value, steps: int) -> Array:
        """Return the masses at the bounds of the steps from `age` on, and then each step's mean."""
        return _with_means(np.asarray(self.mass_at(age + _times(steps)[0])), steps)

    def _onward(self, mass: Array, age: Value, steps: int, level: Value) -> Array:
        """The same under effects: fish grow from the size that they have towards the year's asymptote."""
        (asymptote, rate), power, times = np.asarray(level), self.power, _times(steps)[0]
        size = self.relation.length_of(mass) if self.in_length else mass
        asymptote = np.maximum(asymptote, size if self.in_length else _LEAST_SIZE)  # Length is never lost.
        kept = np.exp(-rate * (self.clock(age + times) - self.clock(age)))
        share = np.maximum(ratio(size, asymptote, 1.0), _LEAST_SIZE)
        shares = np.maximum(1 - (1 - share**power) * kept, 0.0) ** (1 / power) if power else share**kept
        return _with_means(
            self.relation.masses(asymptote * shares) if self.in_length else asymptote * shares, steps
        )

    def _mixed(self, mass: Array, age: float, steps: int, level: Value) -> Array:
        """Blend the two year classes whose masses enclose a plus group's mean mass."""
        ages = age + np.arange(_PLUS_GROUP_SPAN + 1.0)
        birthdays = np.asarray(self.mass_at(ages[:, None]))
        one_curve = birthdays.shape[1] == 1
        passed = (
            np.sort(birthdays[:, 0]).searchsorted(mass, "right")
            if one_curve
            else (birthdays <= mass).sum(axis=0)
        )
        younger = np.clip(passed - 1, 0, _PLUS_GROUP_SPAN - 1)
        firsts = np.take_along_axis(birthdays, np.array([younger, younger + 1]), axis=0)
        light, heavy = np.minimum(firsts[0], mass), np.maximum(firsts[1], mass)
        share = ratio(mass - light, heavy - light)
        parts = (1 - share, light, younger), (share, heavy, younger + 1)
        if self.effects:
            return total(
                weight * self._onward(first, ages[own], steps, level) for weight, first, own in parts
            )
        rows = np.zeros((2 * steps + 1, len(share)))
        table = self._on_curve(ages, steps) if one_curve else None
        for weight, first, own in parts:
            curves = self._on_curve(ages[own], steps) if table is None else table
            columns = np.arange(len(own)) if table is None else own
            _add_columns(rows, as_rows(curves), columns, weight * ratio(first, curves[0, columns], 1.0))
        return rows


@bare
def _add_columns(rows: Array, table: Array, columns: np.ndarray, factors: Array) -> None:
    for row in range(len(rows)):
        for i in range(len(columns)):
            rows[row, i] += table[row, np.uint64(columns[i])] * factors[i]


def _with_means(masses: Array, steps: int) -> Array:
    """Put each step's mean in place of the masses at its nodes."""
    weights = _times(steps)[1]
    inner = masses[steps + 1 :].reshape(len(weights), steps, -1)
    inner[0] = total(weight * nodes for weight, nodes in zip(weights, inner, strict=True))
    return masses[: 2 * steps + 1]


@cache
def _times(steps: int) -> tuple[Array, Array]:
    """Return a column of the steps' bounds and then their Gauss nodes, and those nodes' weights."""
    nodes, weights = np.polynomial.legendre.leggauss(max(2, 12 // steps))
    inner = np.arange(steps) + (nodes[:, None] + 1) / 2
    return np.append(np.arange(steps + 1.0), inner)[:, None] / steps, weights / 2
