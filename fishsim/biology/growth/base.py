"""What every growth law offers to the agents, to per-recruit analysis and to fitting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim import units
from fishsim.arrays import Array, Value, ratio
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import NonNegative, Positive, Whole, at_most

Flag = Callable[[str, np.ndarray], None]
"""Takes a warning and the replicates that it applies to this year."""


@dataclass(frozen=True)
class Drivers:
    """What is known of a year at its start. Whatever is left out takes the growth block's mean."""

    reference_growth: Value | None = None
    covariates: Mapping[str, Value] = field(default_factory=dict)
    """Values by the name of their effect; `density` is the stock's own biomass."""
    draw: Array | None = None
    """A uniform random number, for laws that resample years."""
    flag: Flag = lambda warning, applies: None


class MassPath:
    """A cohort's masses through one year, by step and replicate."""

    def __init__(self, steps: int, replicates: int) -> None:
        self.steps, self.replicates = steps, replicates
        self.mass = np.empty((steps + 1, replicates))
        """Mass at the start of each step, and at the end of the last."""
        self.mean: Array | None = None
        """Mean mass over each step, as a fish would weigh in the catch. None means that of its two ends."""

    def set_mean(self, mean: Value) -> None:
        if self.mean is None:
            self.mean = np.empty((self.steps, self.replicates))
        self.mean[:] = mean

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
        if self.mean is not None:
            self.mean *= factor - (miss[long + 1] - miss[long]) / (2 * splits)

    def scale(self, factor: Value) -> None:
        self.mass *= factor
        if self.mean is not None:
            self.mean *= factor


class LengthMass(Part):
    """The relation mass = a × length^b."""

    a: Positive = Field(description="Mass at a length of one `length_unit`, in `mass_unit`.")
    b: Annotated[Positive, at_most(5)] = Field(3.0, description="Exponent.")
    mass_unit: Literal["kg", "g", "mg", "lb"] = Field("kg", description="Unit of mass that `a` is for.")
    length_unit: Literal["cm", "mm", "m", "in"] = Field("cm", description="Unit of length that `a` is for.")

    @cached_property
    def _kg_at_1_cm(self) -> float:
        return self.a * units.MASS[self.mass_unit] / units.LENGTH[self.length_unit] ** self.b

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        mass = float(self.mass_of(30.0))
        if not 2e-3 < mass < 15:
            cause = f"This relation makes a fish of 30 cm weigh {mass:.3g} kg."
            raise FishsimError(
                cause, "State the units of a, as in mass_unit: g, length_unit: mm.", key=("a",)
            )
        return self

    def mass_of(self, length: Value) -> Value:
        return self._kg_at_1_cm * length**self.b

    def length_of(self, mass: Value) -> Value:
        return (mass / self._kg_at_1_cm) ** (1 / self.b)


CUBE_LAW = LengthMass.model_construct(a=1e-5)
"""Fulton's condition factor of 1, for a law in length that comes without a relation of its own."""


class Groups(Part):
    """Splits each year class into equally large groups that grow to different sizes."""

    count: Whole = Field(ge=1, le=25, description="Number of groups.")
    cv: Annotated[NonNegative, at_most(0.5)] = Field(description="Spread of length at age, as sd of its log.")

    def mass_scales(self, exponent: float) -> list[float]:
        """Return each group's mass relative to the law's. They average one, so mean mass is kept."""
        scores = np.array([NormalDist().inv_cdf((i + 0.5) / self.count) for i in range(self.count)])
        scales = np.exp(exponent * self.cv * scores / (scores.std() if self.count > 1 else 1))
        return (scales / scales.mean()).tolist()


class Growth(Part):
    """A growth law. Fish have their birthday on 1 January."""

    model: str = Field(default_factory=lambda: "custom")
    length_mass: LengthMass | None = Field(None, description="Converts between length and mass.")
    groups: Groups | None = Field(None, description="Growth groups within a year class.")

    def mass_at(self, age: Value) -> Value:
        """Return mass on the continuous curve under mean conditions. It is negative where the curve is."""
        raise NotImplementedError

    def length_at(self, age: Value) -> Value:
        return self.relation.length_of(np.maximum(self.mass_at(age), 0.0))

    def lay_out(self, path: MassPath, age: int, level: Value, plus_group: bool) -> None:
        """Fill in a cohort's year, given its first mass in `path.mass[0]` and the year's `level`.

        If `plus_group` is set, the fish are of `age` and all older ages, and that mass is their mean.
        """
        raise NotImplementedError(f"{type(self).__name__} must define lay_out.")

    def lay_out_exactly(self, path: MassPath, age: int, level: Value) -> None:
        """As `lay_out`, but in continuous time. Only a law whose result depends on the step needs its own."""
        self.lay_out(path, age, level, False)

    def level(self, drivers: Drivers) -> Value:
        """Reduce a year's environment to its growth level: the one number that sets its growth."""
        return 0.0

    def reference_growth_in(self, level: Value) -> Value | None:
        """Return the G_RF that a level amounts to, if the law has one."""
        return None

    def birthday_mass(self, age: int, level: Value) -> Value:
        """Return the mass that a cohort takes on turning `age`, for a law that does not carry mass."""
        raise NotImplementedError

    @property
    def covariates(self) -> Mapping[str, "Part"]:
        """The effects that drive this law, by name."""
        return {}

    @property
    def density_age(self) -> int | None:
        """The youngest age whose biomass affects growth, if any does."""
        return None

    @property
    def resamples(self) -> bool:
        """Whether the law needs `Drivers.draw`."""
        return False

    @property
    def carries_mass(self) -> bool:
        """Whether a cohort begins each year at the mass with which it ended the last."""
        return True

    @property
    def monotone(self) -> bool:
        """Whether mass moves in one direction only within any year."""
        return True

    @property
    def in_length(self) -> bool:
        """Whether the law describes length, from which mass follows."""
        return False

    @property
    def knows_length(self) -> bool:
        return self.in_length or self.length_mass is not None

    @property
    def relation(self) -> LengthMass:
        return self.length_mass or CUBE_LAW

    @property
    def mass_scales(self) -> list[float]:
        """The mass of each growth group relative to the law's."""
        return self.groups.mass_scales(self.relation.b) if self.groups else [1.0]

    def for_ages(self, ages: range) -> Self:
        """Return the law as it applies to a stock of these ages, or refuse what is impossible for them."""
        grid = np.linspace(ages[0], ages[-1] + 1, 96 * len(ages) + 1)
        mass = np.asarray(self.mass_at(grid))
        if mass.min() < 0 or not mass[1:].all():
            age = grid[np.argmax(mass < 0) if mass.min() < 0 else 1 + np.argmin(mass[1:])]
            raise self.no_size_error(age, ages[0])
        return self

    def no_size_error(self, age: float, recruit_age: int) -> FishsimError:
        cause = (
            f"These parameters give a size of zero or less at age {age:.3g}; recruit_age is {recruit_age}."
        )
        return FishsimError(cause, "Check them, or raise recruit_age.")

    def check_steps(self, steps: int) -> None:
        """Refuse a step that is too long for this law."""
