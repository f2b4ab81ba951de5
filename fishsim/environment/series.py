"""Yearly series. The value of year y holds from 1 January of y to 1 January of y + 1."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.biology.noise import Draws, ar1, wandering
from fishsim.errors import FishsimError
from fishsim.parameters.base import Family, Part
from fishsim.parameters.by_year import YearlyValues
from fishsim.parameters.quantities import Correlation, NonNegative, Number, Whole
from fishsim.parameters.uncertain import Uncertain

Stated = tuple[float, tuple[str | int, ...]]
"""A value as the user wrote it, and its key."""


class _Leaning(NamedTuple):
    """Draws that all lean one way. Half an sd is two sd's of the mean of sixteen years."""

    by: float
    central: bool = False

    def normal(self, rows: int) -> Array:
        return np.full((rows, 1), self.by)

    def uniform(self, rows: int) -> Array:
        return np.arange(rows)[:, None] / rows

    def slow(self) -> "_Leaning":
        return _Leaning(0.6 * self.by)  # A wandering mean then settles about two of its sd's away.


class Spell(Part):
    """A run of years in which the series is higher or lower."""

    array_fields = ("change",)

    first_year: Whole = Field(description="Its first year.")
    years: Whole = Field(1, ge=0, description="Its length.")
    change: Number = Field(description="Added to the series in those years.")


class Series(Part):
    model: str
    spells: list[Spell] = Field(default_factory=list, description="Runs of years to shift.")

    def values_in(self, years: range, draws: Draws) -> Array:
        """Return a row for each year, with one column or one for each replicate."""
        values = self._unshifted(years, draws)
        for spell in self.spells:
            since = np.array(years)[:, None] - spell.first_year
            values = values + ((since >= 0) & (since < spell.years)) * spell.change
        return values

    def extremes(self, years: range, normal: Value | None = None) -> tuple[Array, Array]:
        """Return about its lowest and highest values.

        Given the `normal` value before the start, they are those of its running mean over some years, which
        is what the size of an old fish answers to.
        """
        years = years if self.level is None else range(years[0], years[0] + max(len(years), 100))
        ends = []
        for side, end in ((-1, np.min), (1, np.max)):
            rows: Any = self.values_in(years, _Leaning(side / 2))
            if normal is not None:
                rows = list(accumulate(rows, lambda mean, row: mean + (row - mean) / 8, initial=normal))[1:]
            ends.append(end(rows, axis=0))
        return ends[0], ends[1]

    def _unshifted(self, years: range, draws: Draws) -> Array:
        raise NotImplementedError

    def stated(self) -> Iterator[Stated]:
        """Yield the levels that the user gave, to be checked."""
        raise NotImplementedError

    @property
    def random(self) -> bool:
        return False

    @property
    def level(self) -> float | None:
        """The series' lasting mean, if it has one."""
        return None

    def check(self, years: range) -> None:
        """Refuse a series that does not cover these years."""


def _shorthand(given: Any, _: Any) -> Any:
    if isinstance(given, dict):
        return given
    if isinstance(given, list | tuple | np.ndarray):
        return {"model": "yearly", "values": list(given)}
    return {"model": "constant", "value": given}


_TERSE = [{"type": ["number", "string", "array"]}, {"type": "object", "required": ["file"]}]
AnySeries = Annotated[Series, Family(Series, shorthand=_shorthand, terse=_TERSE)]


def _each_year(value: Value, years: range) -> Array:
    return np.zeros((len(years), 1)) + value


class ConstantSeries(Series):
    """One value for all years. A bare number means this."""

    array_fields = ("value",)

    model: Literal["constant"] = "constant"
    value: Number = Field(description="The value.")

    def _unshifted(self, years: range, draws: Draws) -> Array:
        return _each_year(self.value, years)

    def stated(self) -> Iterator[Stated]:
        yield self.value, ("value",)

    @property
    def level(self) -> float:
        return self.value


class Yearly(YearlyValues, Series):
    """A value for each year. A bare list, or {file: ..., column: ...}, means this."""

    array_fields = ("values", "then")

    model: Literal["yearly"] = "yearly"

    def _unshifted(self, years: range, draws: Draws) -> Array:
        rows = [self.value_in(year, years[0]) for year in years]
        return np.array(np.broadcast_arrays(*rows)).reshape(len(years), -1)

    def stated(self) -> Iterator[Stated]:
        for index, value in enumerate(self.values):
            yield value, ("values", index)
        if self.then is not None:
            yield self.then, ("then",)


class _Noisy(Series):
    rho: Correlation = Field(0.0, description="Correlation between one year and the next.")
    sd: NonNegative = Field(0.0, description="Marginal standard deviation.")

    def _noise(self, years: range, draws: Draws, last: Value | None = None) -> Array:
        return ar1(draws.normal(len(years)), self.sd, self.rho, last)

    @property
    def random(self) -> bool:
        return self.sd > 0


class Autoregressive(_Noisy, Uncertain):
    """An AR(1) process with normal deviations, about a mean that may wander."""

    array_fields = ("mean", "sd", "rho", "last", "wander")
    drawn_as: ClassVar = {"mean": "normal", "sd": "spread"}

    model: Literal["ar1"] = "ar1"
    mean: Number = Field(description="Its mean.")
    last: Number | None = Field(None, description="Its value in the year before the start, to carry on from.")
    wander: NonNegative | None = Field(None, description="Sd of the yearly steps by which its mean wanders.")

    def _unshifted(self, years: range, draws: Draws) -> Array:
        values = self.mean + self._noise(years, draws, None if self.last is None else self.last - self.mean)
        return (
            values
            if self.wander is None
            else values + wandering(draws.slow().normal(len(years)), self.wander)
        )

    @property
    def random(self) -> bool:
        return self.sd > 0 or bool(self.wander)

    def stated(self) -> Iterator[Stated]:
        yield self.mean, ("mean",)
        if self.last is not None:
            yield self.last, ("last",)
        yield self.sd, ("sd",)
        yield self.wander or 0.0, ("wander",)
        yield from ((se, ("se", name)) for name, se in (self.se or {}).items())

    @property
    def level(self) -> float:
        return self.mean


class Trend(_Noisy):
    """A straight line in time, with optional AR(1) deviations."""

    array_fields = ("start", "slope", "sd", "rho")

    model: Literal["trend"] = "trend"
    start: Number = Field(description="Its value in the first year.")
    slope: Number = Field(description="Its change per year.")

    def _unshifted(self, years: range, draws: Draws) -> Array:
        return self.start + self.slope * np.arange(len(years))[:, None] + self._noise(years, draws)

    def stated(self) -> Iterator[Stated]:
        yield self.start, ("start",)
        yield self.sd, ("sd",)


class ResampledSeries(Series):
    """Values drawn with replacement. Blocks of consecutive years keep runs of good and bad ones."""

    model: Literal["resampled"] = "resampled"
    values: list[Number] = Field(
        min_length=1, description="The values to draw from; or {file: ..., column: ...}."
    )
    block: Whole = Field(1, ge=1, description="Years drawn together. A block wraps round the end.")

    @model_validator(mode="after")
    def _block_fits(self) -> Self:
        if self.block > len(self.values):
            cause = f"A block of {self.block} years is longer than the {len(self.values)} values."
            raise FishsimError(cause, "Shorten it.", key=("block",))
        return self

    def _unshifted(self, years: range, draws: Draws) -> Array:
        if draws.central:
            return _each_year(self.level, years)
        block, offset = np.divmod(np.arange(len(years)), self.block)
        starts = (draws.uniform(len(years)) * len(self.values)).astype(int)
        return np.take(self.values, starts[block] + offset[:, None], mode="wrap")

    def stated(self) -> Iterator[Stated]:
        for index, value in enumerate(self.values):
            yield value, ("values", index)

    @property
    def random(self) -> bool:
        return True

    @property
    def level(self) -> float:
        return float(np.mean(self.values))
