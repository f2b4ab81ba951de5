"""What every ogive offers to the engine."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, ClassVar, Protocol

import numpy as np
from pydantic import Field

from fishsim.arrays import Array, Value
from fishsim.biology import smooth
from fishsim.biology.exposure import Exposure
from fishsim.biology.growth.base import Growth
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.base import Family, Part
from fishsim.parameters.result_units import Unit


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

    def exposure(self, stock: Population, path: MassPath, effort: Array | None = None) -> Exposure:
        """Return the share through a cohort's year, times any `effort` by step."""
        return path.exposure(self.of_sex(stock.sex)._along, stock, effort)

    def _along(self, stock: Population, path: MassPath, effort: Array | None) -> Exposure:
        return self.over(stock, path.age, path.frames if self.by_length else path.mass).in_season(effort)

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
