"""Moving a fishery's first capture to other ages, lengths or masses."""

import math
from collections.abc import Iterable

import numpy as np

from fishsim.analysis.per_recruit.life import Life
from fishsim.arrays import Array
from fishsim.biology.exposure import Exposure
from fishsim.biology.ogives import KnifeEdge, Ogive, Population, Sized, Slot
from fishsim.biology.path import MassPath
from fishsim.fishery.gear import Fishery, FleetGear
from fishsim.simulation.setup import Setup


def shared_unit(setup: Setup, measures: Iterable[str]) -> str:
    """Return the unit of these measures, to follow a heading, or nothing if they differ."""
    first, *others = set(measures)
    return "" if others else f" ({setup.unit(first).name})"


def shared_selectivity(fishery: Fishery) -> Sized | None:
    """Return the selectivity of all fleets, if they have the same one and it has a position."""
    first, *others = (gear.selectivity for gear in fishery.gears().values())
    return first if isinstance(first, Sized) and all(other == first for other in others) else None


class Capture:
    """First capture in one measure.

    A selectivity placed in that measure moves and keeps its shape, and a knife edge in another measure
    gives way to one in this. Any other gear stays as it is, but spares the fish below first capture.
    """

    def __init__(self, life: Life, measure: str | None) -> None:
        self.life, self._own = life, shared_selectivity(life.setup.fishery)
        self.measure = measure or (self._own.measure if self._own else "age")
        protected = (
            isinstance(self._own, Slot) and self._own.protected
        )  # Capture does not begin at its position.
        self._moves = self._own is not None and self._own.measure == self.measure and not protected
        self.present = self._own.position if self._own and self._moves else math.nan
        """Where the fishery's own first capture is."""
        self._sizes = (life.ages if self.measure == "age" else life.mean_size(self.measure)).ravel()

    def gears(self, captures: Array) -> list[FleetGear]:
        """Return the fleets' gear, with an array over these first captures."""
        return [
            gear.model_copy(update={"selectivity": self._moved(gear.selectivity, captures)})
            for gear in self.life.setup.fishery.gears().values()
        ]

    def _moved(self, selectivity: Ogive | None, captures: Array) -> Ogive:
        if selectivity and self._moves:
            upper = (
                {"upper": np.maximum(selectivity.upper, captures)} if isinstance(selectivity, Slot) else {}
            )
            return selectivity.model_copy(update={self.measure: captures, **upper})
        edge = KnifeEdge.model_construct().model_copy(update={self.measure: captures})
        if selectivity is None or isinstance(self._own, KnifeEdge):
            return edge
        return _Both.model_construct(model="both", first=selectivity, second=edge)

    def search_grid(self) -> Array:
        """Return first captures from the recruit on, close enough to see each season's peak."""
        years = min(len(self.life.ages), len(self.life.stock.ages))
        return self._grid(self.life.ages.size, int(np.clip(24 * years, 300, 1000)) + 1)

    def default_grid(self) -> Array:
        """Return first captures until the unfished year class is down to two thirds of its peak biomass."""
        biomass = self.life.unfished_biomass().ravel()
        last = np.flatnonzero(biomass >= biomass.max() * 2 / 3)[-1]
        grid = self._grid(max(last + 1, self.life.ages.shape[1]), 121)
        top = min(1.2 * self.present, self.search_grid()[-1])
        return np.linspace(grid[0], top if top > grid[-1] else grid[-1], len(grid))

    def _grid(self, points: int, count: int) -> Array:
        """Span the sizes of life's first `points`, evenly in age or in length."""
        if self.measure == "age":
            ages = self._sizes[:points]
            return np.linspace(ages[0], min(ages[-1].round(6), self.life.oldest_capture), count)
        sizes = self.life.sizes_of_kinds(self.measure).reshape(-1, self._sizes.size)[:, :points]
        low, high = sizes.min(), sizes.max()
        power = 3 if self.measure == "mass" else 1
        return np.linspace(low ** (1 / power), high ** (1 / power), count) ** power

    def age_of(self, capture: float) -> float:
        """Return the age at which the mean fish first reaches a first capture, or NaN if it never does."""
        ages, reached = self.life.ages.ravel(), self._sizes >= capture
        if not reached.any():
            return math.nan
        around = slice(max(reached.argmax() - 1, 0), reached.argmax() + 1)
        return float(np.interp(capture, self._sizes[around], ages[around]))


class _Both(Ogive):
    """The product of two ogives. No scenario can name it."""

    first: Ogive
    second: Ogive

    def exposure(self, stock: Population, path: MassPath, effort: Array | None = None) -> Exposure:
        return self.first.exposure(stock, path).times(self.second.exposure(stock, path)).in_season(effort)

    def terms(self) -> list[Ogive]:
        return [self.model_copy(update={"first": term}) for term in self.first.terms()]

    def of_sex(self, sex: str | None) -> Ogive:
        return self.model_copy(update={"first": self.first.of_sex(sex)})
