"""An ogive with one value for each age."""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.biology.exposure import Exposure
from fishsim.biology.ogives.base import Ogive, Population
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import (
    ByAge,
    Mass,
    NonNegative,
    Share,
    at_age,
    at_most,
    check_ages,
    percent_mend,
)
from fishsim.parameters.result_units import Unit

_OTHER_FISH = 5.0
"""Masses at age that differ by this factor are not those of one stock in one unit."""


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
