"""The state of the fish of one age and kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, as_row, ratio, spread, total
from fishsim.biology.path import MassPath
from fishsim.jit import bare
from fishsim.vectors import get, packs, put


@dataclass(slots=True)
class YearClass:
    """Its `age` is in whole years on 1 January. Within a plus group it runs past `max_age`.

    Recruits that enter later in the year have their numbers and mass of that day.
    """

    age: int
    group: int
    """The place of its kind among `Rates.kinds`."""
    numbers: Array
    mass: Array
    frame: Array | None = None
    """The highest mass that a fish has had, which goes with its length. None means its mass."""

    @property
    def full_mass(self) -> Array:
        """What a fish of its length weighs in full condition."""
        return self.mass if self.frame is None else np.maximum(self.frame, self.mass)

    def having(self, numbers: Array, mass: Array | None = None, age: int | None = None) -> "YearClass":
        mass = self.mass if mass is None else mass
        return YearClass(self.age if age is None else age, self.group, numbers, mass, self.frame)

    def map(self, change: Callable[[Array], Array]) -> "YearClass":
        frame = None if self.frame is None else change(self.frame)
        return YearClass(self.age, self.group, change(self.numbers), change(self.mass), frame)

    def along(
        self, path: MassPath, numbers: Array, monotone: bool = False, first: int = 0, last: int | None = None
    ) -> "YearClass":
        """Return these numbers of them, grown through a path's steps from `first` up to `last`."""
        end, replicates = path.steps if last is None else last, len(self.mass)
        if self.frame is None:
            return YearClass(self.age, self.group, numbers, spread(path.mass[end], replicates))
        mass, frame, stride = np.empty(replicates), np.empty(replicates), end - first if monotone else 1
        _grown(mass, frame, path.mass, as_row(self.frame), first, end, max(stride, 1))
        return YearClass(self.age, self.group, numbers, mass, frame)


@bare
def _grown(mass: Array, frame: Array, path: Array, before: Array, start: int, end: int, stride: int) -> None:
    for first in packs(len(mass), (path, before)):
        highest = last = get(path, end, first)
        for step in range(start, end, stride):
            highest = max(get(path, step, first), highest)
        put(mass, 0, first, last)
        put(frame, 0, first, max(get(before, 0, first), highest))


def pooled(classes: Sequence[YearClass]) -> tuple[Array, Array]:
    """Return their numbers and mean mass."""
    if len(classes) == 1:
        return classes[0].numbers, classes[0].mass
    numbers = total(fish.numbers for fish in classes)
    return numbers, ratio(total(fish.numbers * fish.mass for fish in classes), numbers, classes[0].mass)


def merged(classes: Sequence[YearClass], age: int | None = None) -> YearClass:
    """Return them as one year class, of their mean mass and frame."""
    found = classes[0].having(*pooled(classes), age)
    if found.frame is not None and len(classes) > 1:
        frames = total(fish.numbers * fish.full_mass for fish in classes)
        found.frame = ratio(frames, found.numbers, found.frame)
    return found
