"""A control on the page, and a group of them that together change part of a scenario."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fishsim import units
from fishsim.errors import FishsimError

_LARGEST = 1e15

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

    @property
    def step(self) -> float:
        return 1 if self.whole else 10.0 ** math.floor(math.log10((self.high - self.low) / 50))

    def shown(self, value: Any) -> str:
        if self.choices:
            return self.choices[value]
        return "" if value is None else f"{float(f'{value:.6g}'):.15g}"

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
        return int(value) if self.whole else value


@dataclass(frozen=True)
class Group:
    title: str
    controls: list[Control]
    changes: Callable[[Values], Changes]
    """Is asked only if one of its controls was moved."""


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
