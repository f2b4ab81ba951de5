"""R's data, whether it was saved as text or in R's own format."""

import math
from dataclasses import dataclass, field

import numpy as np


@dataclass
class RValue:
    """A vector or a list. Anything else, such as a function or an S4 object, has attributes at most."""

    numbers: np.ndarray = field(default_factory=lambda: np.empty(0))
    """With NaN for NA."""
    texts: list[str] = field(default_factory=list)
    items: list["RValue"] = field(default_factory=list)
    attributes: dict[str, "RValue"] = field(default_factory=dict)
    """These include the slots of an S4 object."""

    def attribute(self, name: str) -> "RValue":
        return self.attributes.get(name) or RValue()

    @property
    def names(self) -> list[str]:
        return self.attribute("names").texts

    @property
    def classes(self) -> list[str]:
        return self.attribute("class").texts

    @property
    def text(self) -> str:
        return self.texts[0].strip() if self.texts else ""

    def item(self, name: str) -> "RValue":
        """Return the item of a list that has this name, or an empty value."""
        return dict(zip(self.names, self.items, strict=False)).get(name) or RValue()

    def number(self, name: str) -> float:
        """Return the number that has this name in a list or a vector, or NaN."""
        if len(held := self.item(name).numbers) == 1:
            return float(held[0])
        return float(dict(zip(self.names, self.numbers, strict=False)).get(name, math.nan))

    def labels(self) -> list[list[str]]:
        """Return the labels along each dimension of an array."""
        return [labels.texts for labels in self.attribute("dimnames").items]

    def array(self, dimensions: int) -> np.ndarray | None:
        """Return the numbers in their shape, if they fill that many dimensions and all have labels."""
        shape = [len(labels) for labels in self.labels()]
        if len(shape) != dimensions or shape != self.attribute("dim").numbers.tolist():
            return None
        return self.numbers.reshape(shape, order="F") if 0 < math.prod(shape) == len(self.numbers) else None


def whole_numbers(labels: list[str]) -> range | None:
    """Return the years or ages that labels name, if they rise in steps of one. The last may be as '10+'."""
    if not labels or not (labels[0].isdecimal() and len(labels[0]) <= 4):
        return None
    run = range(int(labels[0]), int(labels[0]) + len(labels))
    return run if [*labels[:-1], labels[-1].rstrip("+")] == list(map(str, run)) else None


def age_range(first: float, last: float, ages: range) -> range | None:
    """Return the ages from `first` to `last`, if they are among `ages`."""
    return range(int(first), int(last) + 1) if first in ages and last in ages and first <= last else None
