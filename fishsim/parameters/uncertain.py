"""Parameters that are only estimated, so that each replicate draws its own values of them."""

from collections.abc import Callable, Mapping
from typing import ClassVar, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value, ratio
from fishsim.errors import FishsimError, suggest
from fishsim.parameters.base import Part, with_each
from fishsim.parameters.quantities import NonNegative

_WIDEST = 2.0
"""The largest standard error of a positive parameter, over its value."""

_Block = TypeVar("_Block", bound=Part)


class Uncertain(Part):
    drawn_as: ClassVar[Mapping[str, Literal["normal", "lognormal", "spread"]]] = {}
    """The fields that may have a standard error. All are `array_fields`.

    A spread is lognormal too. It may be turned down to nothing, so its error is held to its own size.
    """

    se: dict[str, NonNegative] | None = Field(
        None, description="Standard errors by parameter. Each replicate draws its own values, once."
    )

    @model_validator(mode="after")
    def _checked_errors(self) -> Self:
        known = [name for name in self.drawn_as if getattr(self, name) is not None]
        for name, se in (self.se or {}).items():
            if name not in known:
                mend = suggest(name, known) if known else "Remove it."
                raise FishsimError(f"'{name}' cannot have a standard error here.", mend, key=("se", name))
            if self.drawn_as[name] == "lognormal" and se > _WIDEST * (value := getattr(self, name)):
                cause = f"{se:g} is more than {_WIDEST:g} times the value, {value:g}."
                raise FishsimError(cause, "Give it in the parameter's own unit.", key=("se", name))
        return self

    def scores(self, normal: Callable[[str], Array]) -> dict[str, Array]:
        """Return each parameter's error in standard errors, given independent draws by name."""
        return {name: normal(name) for name in self.se or {}}

    def drawn(self, normal: Callable[[str], Array]) -> Self:
        """A positive parameter is lognormal, with its value as the median and se / value as the log's sd."""
        values: dict[str, Value] = {}
        for name, score in self.scores(normal).items():
            value, se, form = getattr(self, name), (self.se or {})[name], self.drawn_as[name]
            if form == "normal":
                values[name] = value + score * se
            else:
                values[name] = value * np.exp(
                    score * ratio(np.minimum(se, value) if form == "spread" else se, value)
                )
        return self.model_copy(update=values)


def with_draws(block: _Block, normal: Callable[[str], Array]) -> _Block:
    """Return the block with each replicate's own parameters. `normal` gives the draws for a dotted key."""

    def draw(part: Part, key: str) -> Part:
        return part.drawn(lambda name: normal(f"{key}.{name}")) if _has_se(part) else part  # type: ignore[attr-defined]

    return with_each(block, draw)


def has_errors(block: Part) -> bool:
    return with_each(block, lambda part, _: part.model_copy() if _has_se(part) else part) is not block


def _has_se(part: Part) -> bool:
    return isinstance(part, Uncertain) and any((part.se or {}).values())
