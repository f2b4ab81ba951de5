"""Cases that differ only in numbers, joined so that they share arrays as replicates do.

A joined setup holds an array over cases wherever they differ. Only the fields that a part lists in
`array_fields` may differ; cases that differ in anything else have different `structure`s.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import repeat
from operator import is_
from typing import Any

import numpy as np

from fishsim.parameters.base import Part
from fishsim.parameters.quantities import InMonths
from fishsim.parameters.uncertain import with_draws
from fishsim.simulation.setup import Setup
from fishsim.simulation.streams import Stream


@dataclass(frozen=True)
class Batch:
    """Some replicates of some cases. Its arrays run over the first case's replicates, then the second's."""

    setup: Setup
    cases: int
    replicates: range
    merge_age: int | None = None
    """That of `Rates`, if it is known. All its cases have the same."""
    central: bool = False
    """Whether nothing is left to chance: noise is at its median, and what is resampled at its mean."""

    @classmethod
    def of(cls, setups: Sequence[Setup], seed: int | None = None) -> "Batch":
        """Join setups of one structure, with all their replicates, and perhaps with another seed."""
        fields = {name: _join([getattr(setup, name) for setup in setups]) for name in Setup.model_fields}
        fields |= {} if seed is None else {"seed": seed}
        return cls(Setup.model_construct(**fields), len(setups), range(setups[0].replicates))

    @property
    def size(self) -> int:
        return self.cases * len(self.replicates)

    def part(self, cases: Sequence[int], replicates: range) -> "Batch":
        return replace(
            self, setup=_select(self.setup, np.array(cases)), cases=len(cases), replicates=replicates
        )

    def by_replicate(self, of_life: bool = False) -> Setup:
        """Return the setup with each case's values repeated for its replicates, or drawn for each.

        With `of_life`, only growth, M, the ogives and the F before the start are drawn.
        """
        setup = _select(self.setup, np.repeat(np.arange(self.cases), len(self.replicates)))
        return with_draws(setup, lambda key: self.stream(f"error of {key}").normal(), of_life)

    def stream(self, name: str) -> Stream:
        return Stream(self.setup.seed, name, self.replicates, self.cases, self.central)


def structure(setup: Setup) -> Hashable:
    """Return a key that is equal for setups that can be joined."""
    return tuple(_structure(getattr(setup, name), free) for name, free in _own_fields(Setup) or ())


def _structure(value: Any, free: bool) -> Hashable:
    kind: type = type(value)
    if value is None or kind in (str, int, bool):
        return value
    if kind is InMonths:
        return str(value)
    if isinstance(value, float):
        return float if free else value
    if (fields := _own_fields(kind)) is not None:
        items = vars(value)
        return kind, *[
            None if items[name] is None else _structure(items[name], free) for name, free in fields
        ]
    if isinstance(value, dict):
        return tuple((key, _structure(item, free)) for key, item in value.items())
    if _is_table(value):
        return tuple(map(tuple, value))
    if isinstance(value, list | tuple):
        return tuple(_structure(item, free) for item in value)
    return id(value)


def _is_table(value: Any) -> bool:
    """Rows of numbers may be many. Joined cases have the same, so nothing need look inside."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


@cache
def _own_fields(kind: type) -> list[tuple[str, bool]] | None:
    """Return the fields of one of fishsim's parts, each with whether it may be an array."""
    if not (issubclass(kind, Part) and kind.built_in()):
        return None
    return [(name, name in kind.array_fields) for name in kind.model_fields]


def _fields(part: Part) -> dict[str, Any]:
    """A user's part gives none, since it is never joined with another."""
    items = vars(part)
    return {name: items[name] for name, _ in _own_fields(type(part)) or ()}


def _join(values: list[Any]) -> Any:
    first = values[0]
    if all(map(is_, values, repeat(first))) or _is_table(first):
        return first
    if isinstance(first, Part):
        blocks = [vars(value) for value in values]
        return first.model_copy(
            update={name: _join([block[name] for block in blocks]) for name in _fields(first)}
        )
    if isinstance(first, dict):
        return {key: _join([value[key] for value in values]) for key in first}
    if isinstance(first, list):
        return [_join(list(items)) for items in zip(*values, strict=True)]
    return np.array(values) if isinstance(first, float) and len(set(values)) > 1 else first


def _select(value: Any, cases: np.ndarray, free: bool = False) -> Any:
    if isinstance(value, Part):
        fields = _fields(value).items()
        return value.model_copy(
            update={name: _select(item, cases, name in value.array_fields) for name, item in fields}
        )
    if isinstance(value, dict):
        return {key: _select(item, cases, free) for key, item in value.items()}
    if isinstance(value, list) and not _is_table(value):
        return [_select(item, cases, free) for item in value]
    return value[cases] if free and isinstance(value, np.ndarray) else value
