"""Parameters that are only estimated, so that each replicate draws its own values of them."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from fishsim import units
from fishsim.arrays import Array, Value, ratio
from fishsim.errors import FishsimError, inside, suggest
from fishsim.parameters.base import Part, with_each
from fishsim.parameters.quantities import NonNegative, Number

_WIDEST = 2.0
"""The largest standard error of a positive parameter, over its value."""
_UNITS = {"mass": units.MASS, "length": units.LENGTH}
_ROUNDING = 1e-3
"""By how much rounded correlations may contradict each other."""

_Block = TypeVar("_Block", bound=Part)
Normal = Callable[[str], Array]
"""Gives independent draws by name."""
Correlation = Annotated[Number, Field(ge=-1, le=1)]


class Uncertain(Part):
    drawn_as: ClassVar[Mapping[str, Literal["normal", "lognormal", "spread"]]] = {}
    """The fields that may have a standard error. The behaviour takes all of them as arrays.

    A spread is lognormal too. It may be turned down to nothing, so its error is held to its own size.
    """
    shapes_life: ClassVar[bool] = False
    """Whether it has always held, so that a replicate's start and life per recruit follow its draws."""

    se: dict[str, NonNegative] | None = Field(
        None, description="Standard errors by parameter. Each replicate draws its own values, once."
    )

    @model_validator(mode="before")
    @classmethod
    def _errors_in_units(cls, given: Any) -> Any:
        if not (isinstance(given, Mapping) and isinstance(given.get("se"), Mapping)):
            return given
        errors, unchecked = dict(given["se"]), cls.model_construct(**given)
        for name, se in errors.items():
            if isinstance(se, str) and name in cls.drawn_as:
                with inside("se", name):
                    errors[name] = units.quantity(se, _UNITS.get(unchecked.dimension_of(name) or "", {}))
        return {**given, "se": errors}

    @model_validator(mode="after")
    def _checked_errors(self) -> Self:
        known = [name for name in self.drawn_as if getattr(self, name) is not None and self.built_in()]
        for name, se in (self.se or {}).items():
            if name not in known:
                mend = suggest(name, known) if known else "Remove it."
                raise FishsimError(f"'{name}' cannot have a standard error here.", mend, key=("se", name))
            if self.drawn_as[name] == "lognormal" and se > _WIDEST * (value := self.estimate(name)):
                cause = f"{se:g} is more than {_WIDEST:g} times the value, {value:g}."
                raise FishsimError(cause, "Give it in the parameter's own unit.", key=("se", name))
        return self

    @property
    def is_drawn(self) -> bool:
        return any((self.se or {}).values())

    def estimate(self, name: str) -> Value:
        """Return the value that a standard error is of."""
        return getattr(self, name)

    def scores(self, normal: Normal) -> dict[str, Array]:
        """Return each parameter's error in standard errors."""
        return {name: normal(name) for name in self.se or {}}

    def draws(self, normal: Normal) -> dict[str, Value]:
        """A positive parameter is lognormal, with its value as the median and se / value as the log's sd."""
        values: dict[str, Value] = {}
        for name, score in self.scores(normal).items():
            value, se, form = self.estimate(name), (self.se or {})[name], self.drawn_as[name]
            if form == "normal":
                values[name] = value + score * se
            else:
                values[name] = value * np.exp(
                    score * ratio(np.minimum(se, value) if form == "spread" else se, value)
                )
        return values

    def drawn(self, normal: Normal) -> Self:
        return self.model_copy(update=self.draws(normal))


class Correlated(Uncertain):
    """Parameters that were fitted together, so that their errors go together."""

    se_correlation: Correlation | dict[str, Correlation] | None = Field(
        None, description="Between the errors under `se`: a number for two, or by pair as in {l_inf k: -0.9}."
    )

    @model_validator(mode="after")
    def _checked_correlations(self) -> Self:
        with inside("se_correlation"):
            if self.se_correlation and np.linalg.eigvalsh(self._correlations()).min(initial=0) < -_ROUNDING:
                raise FishsimError("No errors can have all these correlations.", "Check their signs.")
        return self

    def _with_errors(self) -> list[str]:
        """Their order is part of what a seed means."""
        return [name for name in reversed(list(self.drawn_as)) if name in (self.se or {})]

    def _correlations(self) -> Array:
        names, given = self._with_errors(), self.se_correlation or {}
        if not isinstance(given, dict):
            if len(names) > 2:
                mend = f"Name each pair, as in {{{names[-1]} {names[-2]}: {given:g}}}."
                raise FishsimError(f"One correlation cannot serve {len(names)} parameters.", mend)
            given = {" ".join(names): given} if len(names) == 2 else {}
        matrix = np.eye(len(names))
        for pair, link in given.items():
            both = pair.split()
            if not (len(both) == len(set(both) & set(names)) == 2):
                mend = "Write two of the names under se, with a space between them."
                raise FishsimError(f"'{pair}' is not two parameters that have errors.", mend, key=(pair,))
            one, other = map(names.index, both)
            matrix[one, other] = matrix[other, one] = link
        return matrix

    def scores(self, normal: Normal) -> dict[str, Array]:
        """Mix the draws by Cholesky's factor, found here since NumPy's refuses a correlation of one."""
        names, left = self._with_errors(), self._correlations()
        found: dict[str, Any] = dict.fromkeys(names, 0.0)
        for index, name in enumerate(names):
            if (variance := left[index, index]) > 0:
                most = np.sqrt(np.maximum(np.diag(left), 0.0))
                weights, own = np.clip(left[index] / np.sqrt(variance), -most, most), normal(name)
                left = left - np.outer(weights, weights)
                for later, weight in zip(names[index:], weights[index:], strict=True):
                    found[later] = found[later] + weight * own
        return found


def with_draws(block: _Block, normal: Normal, of_life: bool = False) -> _Block:
    """Return the block with each replicate's own parameters, or only those of the parts that shape life.

    `normal` gives the draws for a dotted key.
    """

    def draw(part: Any, key: str) -> Part:
        return part.drawn(lambda name: normal(f"{key}.{name}")) if _is_drawn(part, of_life) else part

    return with_each(block, draw)


def has_errors(block: Part, of_life: bool = False) -> bool:
    return (
        with_each(block, lambda part, _: part.model_copy() if _is_drawn(part, of_life) else part) is not block
    )


def _is_drawn(part: Part, of_life: bool) -> bool:
    return isinstance(part, Uncertain) and part.is_drawn and (part.shapes_life or not of_life)
