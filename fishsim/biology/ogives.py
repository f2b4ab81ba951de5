"""The share of fish that are mature, selected or kept, by mass, length or age."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic import Field, WithJsonSchema, model_validator

from fishsim import units
from fishsim.arrays import Array, Value, as_rows
from fishsim.biology import smooth
from fishsim.biology.crossing import above
from fishsim.biology.exposure import Exposure, alternating
from fishsim.biology.growth.base import Growth
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError, inside
from fishsim.parameters.base import Family, Part
from fishsim.parameters.quantities import (
    ByAge,
    Length,
    Mass,
    NonNegative,
    Positive,
    Share,
    Years,
    at_age,
    at_most,
    check_ages,
    percent_mend,
)
from fishsim.parameters.result_units import Unit
from fishsim.parameters.uncertain import Correlated

_UNITS = {"mass": units.MASS, "length": units.LENGTH, "age": units.TIME}
_OTHER_FISH = 5.0
"""Masses at age that differ by this factor are not those of one stock in one unit."""


class Population(Protocol):
    """What an ogive needs to know of the stock that it applies to."""

    @property
    def recruit_age(self) -> int: ...
    @property
    def max_age(self) -> int: ...
    @property
    def plus_group(self) -> bool: ...
    @property
    def growth(self) -> Growth: ...
    @property
    def ages(self) -> range: ...
    @property
    def sex(self) -> str | None: ...


class Ogive(Part):
    """The base of your own curve of selectivity, retention or maturity. Write `at`.

    The curve is averaged over three or more points in each step, so it should be smooth. For a sharp edge,
    use the built-in ``knife_edge`` or ``slot``.

    Parameters
    ----------
    **parameters
        Those that you declare as annotated attributes.

    Examples
    --------
    >>> import fishsim
    >>> class Hill(fishsim.Ogive):
    ...     half: float  # In kg.
    ...
    ...     def at(self, stock, age, mass):
    ...         return mass**4 / (mass**4 + self.half**4)
    >>> changes = {"fishery.selectivity": Hill(half=1.5)}
    >>> result = fishsim.run(fishsim.load_scenario("good_vs_bad_year", changes))
    """

    model: str = Field(default_factory=lambda: "custom")
    _edgeless: ClassVar[bool] = False
    """Whether it is sure never to jump within a step."""

    @property
    def by_length(self) -> bool:
        """If so, `at` is given the highest mass that a fish has had, which goes with its length."""
        return False

    def of_sex(self, sex: str | None) -> "Ogive":
        return self

    def for_fish(self, stock: Population, age: float, mass: Value, frame: Value, first_mass: Value) -> Value:
        """Return the share at any time of year."""
        own = self.of_sex(stock.sex)
        return own.within_year(stock, age, frame if own.by_length else mass, first_mass)

    def exposure(self, stock: Population, path: MassPath) -> Exposure:
        """Return the share through a cohort's year."""
        return path.exposure(self.of_sex(stock.sex)._along, stock)

    def _along(self, stock: Population, path: MassPath) -> Exposure:
        return self.over(stock, path.age, path.frames if self.by_length else path.mass)

    def terms(self) -> list["Ogive"]:
        """Return ogives with one edge at most, whose `alternating` sum this is."""
        return [self]

    def at(self, stock: Population, age: Value, mass: Value) -> Value:
        """Return the share, from 0 to 1, for such fish.

        Parameters
        ----------
        stock
            Their stock. ``stock.growth.relation.length_of(mass)`` gives their length in cm.
        age, mass
            In years and in kg, as numbers or as arrays that broadcast together.
        """
        raise NotImplementedError(f"{type(self).__name__} must define at(self, stock, age, mass).")

    def within_year(self, stock: Population, age: float, mass: Value, first_mass: Value) -> Value:
        """As `at`, at any time of year, for fish that weighed `first_mass` on 1 January."""
        return self._checked_at(stock, age, mass)

    def over(self, stock: Population, age: float, mass: Array) -> Exposure:
        """Return the share through the year that begins at `age`, given the masses at its steps' bounds."""
        ages = age + np.linspace(0, 1, len(mass))[:, None]
        return smooth.any_curve(partial(self._checked_at, stock), ages, mass)

    def _checked_at(self, stock: Population, age: Value, mass: Value) -> Value:
        if self.built_in():
            return self.at(stock, age, mass)
        share = np.asarray(self.at(stock, age, mass), dtype=float)
        if not (share.min() >= 0 and share.max() <= 1):
            cause = f"{type(self).__name__}.at gave a share below 0, above 1 or undefined."
            raise FishsimError(cause, "Bound it with numpy.clip.")
        return np.broadcast_to(share, np.broadcast_shapes(share.shape, np.shape(mass)))

    def check(self, stock: Population) -> None:
        """Refuse what cannot apply to this stock."""

    def out_of_reach(self, stock: Population, unit: Callable[[str], Unit]) -> str | None:
        """Say so if it lies far beyond the largest fish, as it does when grams are taken for kg."""
        return None

    def check_shares(self, stock: Population) -> None:
        """As `check`, for a use in which no value may pass one."""
        self.check(stock)


AnyOgive = Annotated[Ogive, Family(Ogive)]


class AtAge(Ogive):
    """One value for each age, the same all year. With `mass`, light fish take the value of a younger age."""

    _edgeless: ClassVar[bool] = True
    model: Literal["at_age"] = "at_age"
    values: ByAge[Annotated[NonNegative, at_most(20)]] = Field(description="From the recruit age on.")
    mass: ByAge[Mass] | None = Field(
        None, description="The mass of each age on 1 January at which its value holds. Default: any mass."
    )
    strength: Share | None = Field(
        None, description="With `mass`, how far the values follow it: from 0, age alone, to 1, mass alone."
    )

    @model_validator(mode="after")
    def _mass_has_strength(self) -> Self:
        if self.mass is None and self.strength:
            mend = "Add mass: the mass of each age on 1 January at which its value holds."
            raise FishsimError("A strength needs masses to compare the fish with.", mend, key=("strength",))
        if self.mass is not None and self.strength is None:
            mend = "Add strength, from 0 (age alone) to 1 (mass alone)."
            raise FishsimError("Nothing says how far the values follow these masses.", mend, key=("mass",))
        return self

    def at(self, stock: Population, age: Value, mass: Value) -> Value:
        """The `mass` is that of 1 January."""
        if not isinstance(age, np.ndarray):
            return self._in_class(stock, int(age) - stock.recruit_age, mass)
        index = np.clip(age.astype(int) - stock.recruit_age, 0, len(self.values))
        share = np.take(self.values, index, mode="clip")
        for one in np.unique(index).tolist() if self.strength else ():
            share = np.where(index == one, self._in_class(stock, one, mass), share)
        return share

    def _in_class(self, stock: Population, index: int, mass: Value) -> Value:
        """Return the value `index` years past the recruit age. A plus group, of many ages, keeps its own."""
        ages = len(self.values)
        if not (self.strength and self.mass and index < ages - stock.plus_group and self.mass[index]):
            return at_age(self.values, index)
        indices, log_masses = _ladder(tuple(self.mass), index)
        by_mass = np.interp(np.log(np.maximum(mass, 1e-300)), log_masses, indices)
        return np.interp(index + self.strength * (by_mass - index), np.arange(ages), self.values)

    def within_year(self, stock: Population, age: float, mass: Value, first_mass: Value) -> Value:
        return self.at(stock, age, first_mass)

    def over(self, stock: Population, age: float, mass: Array) -> Exposure:
        return Exposure(self.at(stock, age, mass[0]))

    def check(self, stock: Population) -> None:
        check_ages(self.values, stock.ages, "values", each=self.mass is not None)
        if self.mass is not None:
            check_ages(self.mass, stock.ages, "mass", each=True)

    def out_of_reach(self, stock: Population, unit: Callable[[str], Unit]) -> str | None:
        if not (self.strength and self.mass):
            return None
        given, grown = sum(self.mass), float(np.sum(stock.growth.mass_at(np.array(stock.ages, dtype=float))))
        if grown / _OTHER_FISH <= given <= grown * _OTHER_FISH or not grown:
            return None
        return (
            f"holds at masses that are {given / grown:.3g} times those that the fish grow to, so they take "
            "the values of other ages. Check its mass: bare numbers are in kg."
        )

    def check_shares(self, stock: Population) -> None:
        self.check(stock)
        if (most := max(self.values)) > 1:
            raise FishsimError(f"A share of {most:g} is more than all.", percent_mend(most), key=("values",))


@lru_cache(maxsize=1024)
def _ladder(masses: tuple[float, ...], index: int) -> tuple[Array, Array]:
    """Return the indices and log masses of the ages whose masses rise through this one's.

    Mean masses from samples need not rise at every age, so those that break the order are passed over.
    """
    rungs = [index]
    for older in range(index + 1, len(masses)):
        if masses[older] > masses[rungs[-1]]:
            rungs.append(older)
    for younger in reversed(range(index)):
        if 0 < masses[younger] < masses[rungs[0]]:
            rungs.insert(0, younger)
    return np.array(rungs, dtype=float), np.log([masses[rung] for rung in rungs])


EVERY_FISH = AtAge.model_construct(values=[1.0])


_Inner = Annotated[AnyOgive, WithJsonSchema({"type": "object"})]  # Its full schema would hold itself.


class BySex(Ogive):
    """One ogive for the females, and another for the males."""

    model: Literal["by_sex"] = "by_sex"
    female: _Inner = Field(description="The females' ogive.")
    male: _Inner = Field(description="The males' ogive.")

    def of_sex(self, sex: str | None) -> Ogive:
        if sex is None:
            raise FishsimError("This ogive differs by sex, but the stock has none.", "Add stock.sexes.")
        return (self.female if sex == "female" else self.male).of_sex(sex)

    def check(self, stock: Population) -> None:
        own = self.of_sex(stock.sex)
        with inside(str(stock.sex)):
            own.check(stock)

    def check_shares(self, stock: Population) -> None:
        own = self.of_sex(stock.sex)
        with inside(str(stock.sex)):
            own.check_shares(stock)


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
        return 1 / (1 + np.exp(np.minimum((self.position - size) * (np.log(19) / self.width), 700)))

    def _along(self, stock: Population, path: MassPath) -> Exposure:
        if not self.built_in():
            return super()._along(stock, path)
        return smooth.logistic(self._sizes(stock, path), self.position, self.width)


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

    def _along(self, stock: Population, path: MassPath) -> Exposure:
        if not self.built_in():
            return super()._along(stock, path)
        return smooth.dome(self._sizes(stock, path), self.position, self.width, self._falling)
