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
    """One or several of `choices`, or a number. Typing may pass the `low` and `high` of its slider."""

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
    several: bool = False
    """Whether its value is a tuple of the choices."""
    rules: tuple[str, ...] = ()
    """The harvest rules that it belongs to, if only to some."""
    unit: Unit = _AS_IT_IS
    """That of the page, and so of `low` and `high`. A `value` is as the scenario has it."""

    @property
    def step(self) -> float:
        return 1 if self.whole else 10.0 ** math.floor(math.log10((self.high - self.low) / 50))

    def shown(self, value: Any) -> str:
        if self.choices:
            return ", ".join(self.choices[key] for key in (value if self.several else [value]))
        return self.text(value)

    def text(self, value: Any) -> str:
        """Return what stands in the page's entry, and reads back as the value."""
        if self.choices:
            return " ".join(value) if self.several else value
        return "" if value is None else f"{float(f'{self.unit.of(value):.6g}'):.15g}"

    def read(self, text: str) -> Any:
        if self.choices:
            chosen = text.split() if self.several else [text]
            if not self.choices.keys() >= set(chosen):
                raise FishsimError("That is not one of the choices.")
            return tuple(key for key in self.choices if key in chosen) if self.several else text
        if not text.strip():
            if self.optional:
                return None
            raise FishsimError("A number is needed.")
        value = units.quantity(text, self._accepted_units())
        if abs(value) > _LARGEST:
            raise FishsimError(f"{value:g} is far beyond any stock.")
        if value < self.least:
            raise FishsimError(f"{value:g} is too low.", f"Use {self.least:g} or more.")
        if self.whole and value != int(value):
            raise FishsimError(f"{value:g} is not a whole number.")
        return int(value) if self.whole else value * self.unit.size

    def _accepted_units(self) -> Mapping[str, float]:
        """Return each unit's size in that of the page. Only a share, a factor or a rate is a percentage."""
        if self.unit.name in ("", "per year"):
            return {} if self.whole else units.PERCENT
        count, _, name = self.unit.name.rpartition(" ")  # Biomass may be in 'thousand lb'.
        times = units.MASS[units.COUNTS[f"{count}s"][1]] if f"{count}s" in units.COUNTS else 1.0
        alike = next((known for known in (units.MASS, units.LENGTH, units.TIME) if name in known), {})
        return {other: size / (times * alike[name]) for other, size in alike.items()}


@dataclass(frozen=True)
class Group:
    title: str
    controls: list[Control]
    changes: Callable[[Values], Changes]
    """Is asked only if one of its controls was moved."""
    note: str = ""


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
