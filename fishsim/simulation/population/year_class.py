"""The state of the fish of one age and kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, ratio, spread, total
from fishsim.biology.path import MassPath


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
    """The highest mass that a fish has had, which goes with its length. A law in length needs none."""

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
        end, frame = path.steps if last is None else last, self.frame
        mass = spread(path.mass[end], len(self.mass))
        if frame is not None:
            frame = np.maximum(
                frame, path.mass[first] if monotone else path.mass[first:end].max(axis=0, initial=0)
            )
            np.maximum(frame, mass, out=frame)
        return YearClass(self.age, self.group, numbers, mass, frame)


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
