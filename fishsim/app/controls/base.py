"""A control on the page, and a group of them that together change part of a scenario."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fishsim import units
from fishsim.errors import FishsimError
from fishsim.parameters.result_units import Unit

_LARGEST = 1e15
_AS_IT_IS = Unit("")

Values = Mapping[str, Any]
"""The value of each control, by its name."""
Changes = dict[str, Any]
"""New values by dotted key, as `Scenario.with_values` takes them."""


@dataclass(frozen=True)
class Control:
    """One of `choices`, or a number. Its slider runs from `low` to `high`, but typing may pass them."""

    name: str
    label: str
    value: Any
    low: float = 0.0
    high: float = 1.0
    whole: bool = False
    least: float = -math.inf
    """For a value that the scenario never sees as it is, and so cannot refuse."""
    optional: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    rules: tuple[str, ...] = ()
    """The harvest rules that it belongs to, if only to some."""
    unit: Unit = _AS_IT_IS
    """That of the page, and so of `low` and `high`. A `value` is as the scenario has it."""

    @property
    def step(self) -> float:
        return 1 if self.whole else 10.0 ** math.floor(math.log10((self.high - self.low) / 50))

    def shown(self, value: Any) -> str:
        if self.choices:
            return self.choices[value]
        return "" if value is None else f"{float(f'{self.unit.of(value):.6g}'):.15g}"

    def read(self, text: str) -> Any:
        if self.choices:
            if text not in self.choices:
                raise FishsimError("That is not one of the choices.")
            return text
        if not text.strip():
            if self.optional:
                return None
            raise FishsimError("A number is needed.")
        value = units.quantity(text, units.PERCENT)
        if abs(value) > _LARGEST:
            raise FishsimError(f"{value:g} is far beyond any stock.")
        if value < self.least:
            raise FishsimError(f"{value:g} is too low.", f"Use {self.least:g} or more.")
        if self.whole and value != int(value):
            raise FishsimError(f"{value:g} is not a whole number.")
        return int(value) if self.whole else value * self.unit.size


@dataclass(frozen=True)
class Group:
    title: str
    controls: list[Control]
    changes: Callable[[Values], Changes]
    """Is asked only if one of its controls was moved."""


def measured(name: str, label: str, value: float, high: float, unit: Unit) -> Control:
    """Return a control from zero to about `high` that is shown in this unit."""
    return Control(name, f"{label} ({unit.name})", value, 0, round_up(unit.of(high)), unit=unit)


def direct(title: str, keyed: Mapping[str, Control]) -> Group:
    """Return a group whose controls each set one dotted key."""

    def changes(values: Values) -> Changes:
        return {key: values[one.name] for key, one in keyed.items() if values[one.name] != one.value}

    return Group(title, list(keyed.values()), changes)


def round_up(value: float) -> float:
    """Return a round end for a slider."""
    if not value > 0:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value)) / 2
    return float(f"{math.ceil(value / unit) * unit:.3g}")
