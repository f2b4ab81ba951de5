"""Ogives that are placed at a mass, a length or an exact age."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim import units
from fishsim.arrays import Array, Value, as_rows
from fishsim.biology import smooth
from fishsim.biology.crossing import above
from fishsim.biology.exposure import Exposure, alternating
from fishsim.biology.ogives.base import Ogive, Population
from fishsim.biology.ogives.by_age import EVERY_FISH
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError, inside
from fishsim.parameters.quantities import (
    Length,
    Mass,
    Positive,
    Years,
)
from fishsim.parameters.result_units import Unit
from fishsim.parameters.uncertain import Correlated

_UNITS = {"mass": units.MASS, "length": units.LENGTH, "age": units.TIME}


class Sized(Ogive):
    """An ogive placed at one mass, length or age. Its other parameters are in the same measure."""

    array_fields = ("mass", "length", "age", "width", "width_above", "upper", "minimum")
    _same_measure: ClassVar[tuple[str, ...]] = ("width", "width_above", "upper", "minimum")

    mass: Mass | None = Field(None, description="Its position, as a mass.")
    length: Length | None = Field(None, description="Its position, as a length.")
    age: Annotated[Years, Field(ge=0)] | None = Field(None, description="Its position, as an age.")

    @model_validator(mode="before")
    @classmethod
    def _read_units(cls, given: Any) -> Any:
        measures = [name for name in _UNITS if isinstance(given, Mapping) and given.get(name) is not None]
        if not measures:
            return given
        read = dict(given)
        for name in cls._same_measure:
            if isinstance(given.get(name), str):
                with inside(name):
                    read[name] = units.quantity(given[name], _UNITS[measures[0]])
        return read

    @model_validator(mode="after")
    def _one_position(self) -> Self:
        self.one_of(*_UNITS)
        return self

    @property
    def measure(self) -> str:
        """Which of mass, length and age it is in."""
        return "mass" if self.mass is not None else "length" if self.length is not None else "age"

    @property
    def by_length(self) -> bool:
        return self.length is not None

    def dimension_of(self, name: str) -> str | None:
        return super().dimension_of(self.measure if name in self._same_measure else name)

    @property
    def position(self) -> float:
        return self.mass if self.mass is not None else getattr(self, self.measure)

    def share_of(self, size: Value) -> Value:
        """Return the share at a value of the ogive's own measure."""
        raise NotImplementedError

    def size_of(self, stock: Population, age: Value, mass: Value) -> Value:
        if self.length is not None:
            return stock.growth.relation.length_of(mass)
        return mass if self.age is None else age

    def at(self, stock: Population, age: Value, mass: Value) -> Value:
        return self.share_of(self.size_of(stock, age, mass))

    def over(self, stock: Population, age: float, mass: Array) -> Exposure:
        times = np.linspace(0, 1, len(mass))[:, None]
        return smooth.any_curve(self.share_of, np.asarray(self.size_of(stock, age + times, mass)))

    def _sizes(self, stock: Population, path: MassPath) -> Array:
        """Return the bounds of the steps in its own measure."""
        if self.age is not None:
            return path.age + np.arange(path.steps + 1.0)[:, None] / path.steps
        return path.lengths(stock.growth.relation) if self.by_length else path.mass

    def check(self, stock: Population) -> None:
        if self.measure == "length" and not stock.growth.knows_length:
            cause = "This is a length, but the growth law knows only mass."
            mend = "Give a mass, or add length_mass: {a: ..., b: ...} to stock.growth."
            raise FishsimError(cause, mend, key=("length",))
        if self.age is not None and self.age >= stock.max_age + 1 and not stock.plus_group:
            cause = f"Age {self.age:g} is past the oldest age, max_age = {stock.max_age}."
            raise FishsimError(cause, "Lower it or raise max_age.", key=("age",))

    def out_of_reach(self, stock: Population, unit: Callable[[str], Unit]) -> str | None:
        oldest = stock.max_age + (50.0 if stock.plus_group else 1.0)
        largest = float(self.size_of(stock, oldest, stock.growth.mass_at(oldest)))
        if self.position < 1.5 * largest:
            return None
        if self.measure == "age":
            return f"is at age {self.position:g}, far past max_age. If a size was meant, give length or mass."
        shown, smaller = unit(self.measure), "g" if self.measure == "mass" else "mm"
        return (
            f"is at {shown.of(self.position):g} {shown.name}, but the fish grow to {shown.text(largest, 3)}. "
            f"If {smaller} were meant, write '{self.position:g} {smaller}'."
        )


class KnifeEdge(Sized):
    """None below its position and all from there on. A cohort that crosses counts for part of the step."""

    model: Literal["knife_edge"] = "knife_edge"

    def share_of(self, size: Value) -> Value:
        return np.greater_equal(size, self.position).astype(float)

    def over(self, stock: Population, age: float, mass: Array) -> Exposure:
        edge: Value = self.position
        if self.age is None:
            edge = edge if self.length is None else stock.growth.relation.mass_of(edge)
            return above(as_rows(mass), edge, stock.growth.monotone)
        if np.max(edge) <= age or np.min(edge) >= age + 1:
            return Exposure(float(np.max(edge) <= age))
        steps = len(mass) - 1
        share = np.clip(np.arange(1, steps + 1)[:, None] - (edge - age) * steps, 0.0, 1.0)
        return Exposure(share, np.where(share > 0, (1 - share) / 2, 0.0))


class Slot(Sized):
    """All fish from its position up to `upper`, or if it is `protected` all but those."""

    model: Literal["slot"] = "slot"
    upper: Positive = Field(description="Where the slot ends. A fish of just this size is outside it.")
    protected: bool = Field(False, description="Whether the fish inside are spared, and the others taken.")
    minimum: Positive | None = Field(None, description="Below a protected slot, the smallest fish taken.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        unit = next(iter(_UNITS[self.measure]))
        if self.upper <= self.position:
            cause = f"The slot ends at {self.upper:g}, but begins at {self.position:g} {unit}."
            mend = (
                f"Raise upper; a bare number is in {unit}. If a sweep pairs these ends, list the slots "
                "under cases, or scan them with analysis: {kind: yield_per_recruit, slot: ...}."
            )
            raise FishsimError(cause, mend, key=("upper",))
        if self.minimum is not None and not self.protected:
            cause = "This slot takes only the fish inside it, so a minimum would do nothing."
            raise FishsimError(cause, "Remove it, or add protected: true.", key=("minimum",))
        if self.minimum is not None and self.minimum > self.position:
            cause = f"The minimum, {self.minimum:g}, is above the slot's lower end, {self.position:g} {unit}."
            raise FishsimError(cause, "Lower it.", key=("minimum",))
        return self

    def share_of(self, size: Value) -> Value:
        within = np.greater_equal(size, self.position) & np.less(size, self.upper)
        legal = np.greater_equal(size, 0.0 if self.minimum is None else self.minimum)
        return (legal & ~within if self.protected else within).astype(float)

    def terms(self) -> list[Ogive]:
        def edge(size: Value) -> Ogive:
            return KnifeEdge.model_construct(**{self.measure: size})  # type: ignore[arg-type]

        below = [EVERY_FISH if self.minimum is None else edge(self.minimum)] if self.protected else []
        return [*below, edge(self.position), edge(self.upper)]

    def over(self, stock: Population, age: float, mass: Array) -> Exposure:
        return alternating(term.over(stock, age, mass) for term in self.terms())


class LogisticOgive(Sized, Correlated):
    """Half at its position, and 95 % at `width` above it."""

    drawn_as: ClassVar = dict.fromkeys(("mass", "length", "age", "width"), "lognormal")
    shapes_life = True
    _edgeless: ClassVar[bool] = True

    model: Literal["logistic"] = "logistic"
    width: Positive = Field(description="Distance from the 50 % point to the 95 % point.")

    def share_of(self, size: Value) -> Value:
        return 1 / (1 + np.exp(np.minimum((self.position - size) * (smooth.LOG_19 / self.width), 700)))

    def _along(self, stock: Population, path: MassPath, effort: Array | None) -> Exposure:
        if not self.built_in():
            return super()._along(stock, path, effort)
        return smooth.logistic(self._sizes(stock, path), self.position, self.width, effort)


class Dome(Sized):
    """A double normal curve that reaches one at its position."""

    _edgeless: ClassVar[bool] = True
    model: Literal["dome"] = "dome"
    width: Positive = Field(description="Standard deviation of the rising side.")
    width_above: Positive | None = Field(None, description="That of the falling side. Default: `width`.")

    @property
    def _falling(self) -> float:
        return self.width if self.width_above is None else self.width_above

    def share_of(self, size: Value) -> Value:
        width = np.where(size < self.position, self.width, self._falling)
        return np.exp(-0.5 * np.square((size - self.position) / width))

    def _along(self, stock: Population, path: MassPath, effort: Array | None) -> Exposure:
        if not self.built_in():
            return super()._along(stock, path, effort)
        return smooth.dome(self._sizes(stock, path), self.position, self.width, self._falling, effort)
