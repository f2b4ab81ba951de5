"""A growth curve that is held to a known size at birth, which then takes the place of its origin in time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishsim.arrays import Array, Value
from fishsim.biology.growth.curve_base import Curve
from fishsim.fitting.core.least_squares import Derived, Parameter, Problem, Solution, Values
from fishsim.fitting.curves.search import Shape


@dataclass(frozen=True)
class FromBirth(Shape):
    """`l0` or `w0` is a parameter, and `t0` or `ti` follows from it."""

    @staticmethod
    def suits(law: type[Curve]) -> bool:
        shape = Shape(law, True)
        return (
            shape.law.straight_power is not None
            and len(shape.estimated) == 3
            and bool(shape.first_in("years"))
        )

    @cached_property
    def usual(self) -> Shape:
        return Shape(self.law, self.in_length, self.unit)

    @cached_property
    def _origin(self) -> str:
        return self.usual.first_in("years")

    @property
    def estimated(self) -> list[str]:
        return [name for name in self.usual.estimated if name != self._origin]

    def completed(self, values: Values) -> dict[str, Value]:
        """Add the origin. On the straight scale, the gap to the asymptote goes as exp(rate × origin)."""
        power = (self.law.straight_power or 0.0) / values.get("b", 1.0)

        def gap(size: Value) -> Value:
            share = np.minimum(size / values[self.asymptote], 1 - 1e-12)
            return np.abs(1 - share**power) if self.law.straight_power else -np.log(share)

        from_zero = gap(self.usual.size_at({**values, self._origin: 0.0}, 0.0))
        origin = np.log(gap(values[self.birth]) / from_zero) / values[self.first_in("per year")]
        return {**values, self._origin: origin}

    def size_at(self, values: Values, age: Value) -> Value:
        return self.usual.size_at(self.completed(values), age)

    def parameters(self, ages: Array, largest: float) -> list[Parameter]:
        birth = Parameter(self.birth, 1e-12 * largest, largest, self.unit, log=True)
        return [birth if one.name == self._origin else one for one in self.usual.parameters(ages, largest)]

    def derived(self) -> list[Derived]:
        def with_origin(item: Derived) -> Derived:
            return replace(item, of=lambda values: item.of(self.completed(values)))

        origin = Derived(self._origin, lambda values: values[self._origin], "years")
        return [with_origin(item) for item in (origin, *self.usual.derived()) if item.name != self.birth]

    def starts(self, problem: Problem) -> list[Values]:
        observed = problem.observations[0]
        largest = np.exp(observed.y.max()) if observed.log else observed.y.max()
        grid = np.meshgrid(
            largest * np.geomspace(0.5, 30, 20), np.geomspace(0.01, 30, 30) / max(observed.x.max(), 1e-3)
        )
        values = dict(zip((self.asymptote, self.first_in("per year")), map(np.ravel, grid), strict=True))
        trials = problem.coordinates({**self.held, **values}).reshape(-1, len(problem.free))
        return [Solution(problem, trials[i]).values for i in np.argsort(problem.misfit(trials))[:3]]
