"""A cohort's sizes through one year."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, NamedTuple, Protocol

import numpy as np

from fishsim.arrays import Array, Value, as_row, as_rows, ratio
from fishsim.biology.exposure import Exposure
from fishsim.jit import bare
from fishsim.powers import powers
from fishsim.vectors import get, packs, put


class Relation(Protocol):
    @property
    def b(self) -> float: ...
    def lengths(self, masses: Array) -> Array: ...


class MassPath:
    """A cohort's masses through one year, by step and replicate."""

    def __init__(self, steps: int, replicates: int) -> None:
        self.steps, self.replicates = steps, replicates
        self.mass = np.empty((steps + 1, replicates))
        """Mass at the start of each step, and at the end of the last."""
        self.mean: Array | None = None
        """Mean mass over each step, as a fish would weigh in the catch. None means that of its two ends."""
        self.begin(0.0, None)

    def begin(self, age: float, frame: Array | None) -> None:
        """Make it the path of fish of this age and frame."""
        self.age, self.frame = age, frame
        self._frames: Array | None = None
        self._lengths: Array | None = None
        self._factors: tuple[Array, Array] | None = None

    @property
    def frames(self) -> Array:
        """The masses that go with its lengths. Fish that have a frame keep their length as they lose mass."""
        if self.frame is None:
            return self.mass
        if self._frames is None:
            self._frames = np.empty_like(self.mass)
            _highest_so_far(self._frames, self.mass, as_row(self.frame))
        return self._frames

    def lengths(self, relation: Relation) -> Array:
        """Return the lengths that go with its frames."""
        if self._lengths is None:
            if self._factors is None or self.frame is not None:
                self._lengths = relation.lengths(self.frames)
            else:  # Powers are slow, and that of a product is the product of theirs.
                curve, factor = self._factors
                self._lengths = relation.lengths(curve) * powers(as_rows(factor), 1.0, 1 / relation.b)
        return self._lengths

    @property
    def condition(self) -> Array:
        """Mass over frame in the middle of each step."""
        return ratio(self.mass[1:] + self.mass[:-1], self.frames[1:] + self.frames[:-1], 1.0)

    @property
    def gain(self) -> Array:
        """The growth within each step."""
        return np.diff(self.mass, axis=0)

    def along(self, value: Callable[["MassPath"], Value]) -> Value:
        """Return what depends on age and size, as one value or with a row for each step."""
        return value(self)

    def exposure(self, found: Callable[..., Exposure], stock: Any, effort: Array | None) -> Exposure:
        """As `along`, for an exposure that is `found` from the stock, a path and any season's effort."""
        return found(stock, self, effort)

    def set_mean(self, mean: Value) -> None:
        if self.mean is None:
            self.mean = np.empty((self.steps, self.replicates))
        self.mean[:] = mean

    def keep_shape(self, bounds: Array, means: Array, factor: Array, final: bool) -> None:
        """Fill in the year as a curve, given at the steps' bounds and as their means, times a factor.

        It is `final` if the masses will not be altered, except by this class.
        """
        if self.mean is None:
            self.mean = np.empty((self.steps, self.replicates))
        np.multiply(bounds[1:], factor, out=self.mass[1:])
        np.multiply(means, factor, out=self.mean)
        self._factors = (bounds, factor) if final else None

    def follow(self, halves: Array) -> None:
        """Fill in the year from the masses at the middle and at the end of each step."""
        self.mass[1:] = halves[1::2]
        self.set_mean((self.mass[:-1] + 4 * halves[::2] + self.mass[1:]) / 6)

    def pin(self, bounds: Array) -> None:
        """Bend the path smoothly through the masses at the bounds of fewer, longer steps."""
        splits = self.steps // (len(bounds) - 1)
        miss = ratio(bounds, self.mass[::splits], 1.0)
        long, short = np.divmod(np.arange(self.steps), splits)
        factor = miss[long] + (miss[long + 1] - miss[long]) * ((short + 1) / splits)[:, None]
        self.mass[1:] *= factor
        self._factors = None
        if self.mean is not None:
            self.mean *= factor - (miss[long + 1] - miss[long]) / (2 * splits)

    def scale(self, factor: Value) -> None:
        """Multiply the masses, but not a copy's. The factor may tell apart replicates that were alike."""
        self.mass, self.mean = self.mass * factor, None if self.mean is None else self.mean * factor
        self.replicates, self._frames, self._lengths = self.mass.shape[1], None, None
        self._factors = self._factors and (self._factors[0], self._factors[1] * factor)


@bare
def _highest_so_far(highest: Array, rows: Array, before: Array) -> None:
    for first in packs(highest.shape[1], (rows, before)):
        most = get(before, 0, first)
        for step in range(len(rows)):
            most = max(get(rows, step, first), most)
            put(highest, step, first, most)


class Piece(NamedTuple):
    """The steps from `first` up to `last` of a year. They are the first steps of `path`."""

    first: int
    last: int
    path: MassPath


class SplicedPath(MassPath):
    """The year of fish that enter, have a birthday or end their life within it.

    Each piece has one age in whole years, so laws and ogives need know nothing of this. Outside the pieces
    the fish do not grow, and meet nothing.
    """

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces, (_, _, start) = pieces, pieces[0]
        super().__init__(start.steps, start.replicates)
        self.begin(start.age, start.frame)
        self.mass[:] = start.mass[0]
        for first, last, path in pieces:
            self.mass[first:last], self.mass[last:] = path.mass[: last - first], path.mass[last - first]
        self.set_mean(
            self.along(lambda path: (path.mass[1:] + path.mass[:-1]) / 2 if path.mean is None else path.mean)
        )

    @property
    def gain(self) -> Array:
        """A mass that jumps at a birthday is no growth within a step."""
        return self.along(lambda path: path.gain)

    def along(self, value: Callable[[MassPath], Value]) -> Array:
        return self._joined([value(path) for _, _, path in self.pieces])

    def exposure(self, found: Callable[..., Exposure], stock: Any, effort: Array | None) -> Exposure:
        each = [found(stock, path, None) for _, _, path in self.pieces]
        share, lag = self._joined([one.share for one in each]), self._joined([one.lag for one in each])
        return Exposure(share, lag).in_season(effort)

    def _joined(self, values: Sequence[Value]) -> Array:
        each = [as_rows(value) for value in values]
        rows = np.zeros((self.steps, max(own.shape[1] for own in each)))
        for (first, last, _), own in zip(self.pieces, each, strict=True):
            rows[first:last] = own[: last - first] if len(own) > 1 else own
        return rows

    def scale(self, factor: Value) -> None:
        super().scale(factor)
        self.pieces = [piece._replace(path=copy(piece.path)) for piece in self.pieces]
        for _, _, path in self.pieces:
            path.scale(factor)
