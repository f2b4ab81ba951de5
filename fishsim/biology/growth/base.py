"""What every growth law offers to the agents, to per-recruit analysis and to fitting."""

from collections.abc import Mapping
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim import units
from fishsim.arrays import Array, Value, as_rows, ratio
from fishsim.biology.effects import (
    BY_NAME,
    Drivers,
    Effect,
    Effects,
    affected,
    by_covariate,
    check_parameters,
    flag_ranges,
)
from fishsim.biology.growth.fitted import Fitted
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import NonNegative, Positive, Whole, at_most
from fishsim.powers import powers
from fishsim.text import number

_LENGTHS, _MASSES = (1.5, 500.0), (2e-5, 1500.0)
"""The sizes, in cm and kg, that nearly all fish end their lives between."""


class LengthMass(Part):
    """The relation mass = a × length^b."""

    a: Positive = Field(description="Mass at a length of one `length_unit`, in `mass_unit`.")
    b: Annotated[Positive, at_most(5)] = Field(3.0, description="Exponent.")
    mass_unit: Literal["kg", "g", "mg", "lb", "oz"] = Field("kg", description="Unit of mass that `a` is for.")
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

    def lengths(self, masses: Array) -> Array:
        """As `length_of`, but faster, for rows by step and replicate."""
        return powers(as_rows(masses), 1 / self._kg_at_1_cm, 1 / self.b)

    def masses(self, lengths: Array) -> Array:
        return powers(as_rows(lengths), self._kg_at_1_cm ** (1 / self.b), self.b)


CUBE_LAW = LengthMass.model_construct(a=1e-5)
"""Fulton's condition factor of 1, for a law in length that comes without a relation of its own."""


class Groups(Part):
    """Splits each year class into equally large groups that grow to different sizes."""

    count: Whole = Field(11, ge=1, le=25, description="Number of groups.")
    cv: Annotated[NonNegative, at_most(0.5)] = Field(description="Spread of length at age, as sd of its log.")
    mean: Literal["mass", "length"] = Field("mass", description="Which mean of the groups is the law's.")

    def mass_scales(self, exponent: float) -> list[float]:
        """Return each group's mass relative to the law's."""
        logs = self.cv * group_scores(self.count)
        scales = np.exp(exponent * logs)
        return (scales / (scales.mean() if self.mean == "mass" else np.exp(logs).mean() ** exponent)).tolist()


def group_scores(count: int) -> Array:
    """Return the middles of equally likely bands of a normal curve, stretched to keep its sd of one."""
    scores = np.array([NormalDist().inv_cdf((i + 0.5) / count) for i in range(count)])
    return scores / (scores.std() if count > 1 else 1)


class Growth(Part):
    """The base of your own growth law. Declare its parameters as annotated attributes, and write `mass_at`.

    Fish then follow that curve. If mass can both rise and fall within a year, let `monotone` return False.
    A law that responds to the environment also needs `level` and `lay_out`.

    Parameters
    ----------
    length_mass
        The relation ``{"a": ..., "b": ...}`` of mass in kg to length in cm. Selection by length needs it.
    groups
        The spread of length at age, as in ``{"cv": 0.1}``.

    Examples
    --------
    >>> import fishsim
    >>> class Straight(fishsim.Growth):
    ...     gain: float
    ...
    ...     def mass_at(self, age):
    ...         return self.gain * age
    >>> stock = {"max_age": 8, "plus_group": False, "natural_mortality": 0.3, "growth": Straight(gain=0.5)}
    >>> result = fishsim.run({"stock": stock, "analysis": {"tables": ["at_age"]}})
    >>> result.at_age["mass"].head(3).round(6).tolist()
    [0.5, 1.0, 1.5]
    """

    model: str = Field(default_factory=lambda: "custom")
    length_mass: LengthMass | None = Field(None, description="Converts between length and mass.")
    groups: Groups | None = Field(None, description="The spread of length at age, as growth groups.")
    effects: Effects = Field(default_factory=dict, description=BY_NAME)
    fitted: Fitted | None = Field(None, description="The limits of the data behind it, as `fit` writes them.")

    @model_validator(mode="after")
    def _effects_can_act(self) -> Self:
        if self.effects and not self.is_driven:
            cause = f"{type(self).__name__} has no parameter for effects to act on."
            raise FishsimError(cause, "Define its method level, or remove them.", key=("effects",))
        check_parameters(self.effects, self.driven_parameters, "effects")
        return self

    @property
    def is_driven(self) -> bool:
        """Whether a year's environment can act on it."""
        return type(self).level is not Growth.level

    @property
    def driven_parameters(self) -> tuple[str, ...]:
        """Those that an effect may choose among. The first is the default."""
        return ()

    def mass_at(self, age: Value) -> Value:
        """Return the mass in kg under mean conditions. It is negative where the curve is.

        Parameters
        ----------
        age
            In years, with fractions: a number or an array of any shape.
        """
        raise NotImplementedError(f"{type(self).__name__} must define mass_at(self, age).")

    def length_at(self, age: Value) -> Value:
        return self.relation.length_of(np.maximum(self.mass_at(age), 0.0))

    def lay_out(self, path: MassPath, age: float, level: Value, plus_group: bool) -> None:
        """Fill in a cohort's masses through one year. By default they keep their ratio to `mass_at`.

        Parameters
        ----------
        path
            ``path.mass[0]`` is the first mass in kg. Call ``path.follow`` with the masses at the middle and
            the end of each of its ``path.steps`` steps, as rows with a column for each replicate.
        age
            At the start of the year.
        level
            What `level` returned for this year.
        plus_group
            Whether the fish are of all older ages too, so that the first mass is their mean.
        """
        if self.is_driven:
            raise NotImplementedError(f"{type(self).__name__} has a level, so it must define lay_out.")
        curve = np.asarray(self.mass_at(age + np.arange(2 * path.steps + 1)[:, None] / (2 * path.steps)))
        path.follow(curve[1:] * ratio(path.mass[0], curve[0], 1.0))

    def lay_out_exactly(self, path: MassPath, age: float, level: Value) -> None:
        """As `lay_out`, but in continuous time. Only a law whose result depends on the step needs its own."""
        self.lay_out(path, age, level, False)

    def level(self, drivers: Drivers) -> Value:
        """Reduce a year's environment to the number, or rows of numbers, that `lay_out` is given.

        Parameters
        ----------
        drivers
            ``drivers.covariates`` has the year's temperature and other covariates by name.
        """
        return 0.0

    def shifted(self, name: str, value: Value, mean: Value, drivers: Drivers, parameter: str = "") -> Value:
        """Apply the effects to a parameter, and keep it from zero to ten times its `mean`, with warnings."""
        effects = {
            key: effect
            for key, effect in self.effects.items()
            if not parameter or (effect.parameter or self.driven_parameters[0]) == parameter
        }
        flag_ranges(effects, drivers, "growth")
        value = affected(value, effects, drivers.covariates)
        drivers.flag(f"{name} fell below zero and was held there", np.less(value, 0))
        drivers.flag(f"{name} rose past ten times its mean and was held there", np.greater(value, 10 * mean))
        return np.clip(value, 0.0, 10 * mean)

    def born_in(self, month: int) -> Self:
        """Return the law of fish born this many months after 1 January. Only a seasonal one differs."""
        return self

    def reference_growth_in(self, level: Value) -> Value | None:
        """Return the G_RF that a level amounts to, if the law has one."""
        return None

    def birthday_mass(self, age: int, level: Value) -> Value:
        """Return the mass that a cohort takes on turning `age`, for a law that does not carry mass."""
        raise NotImplementedError

    @property
    def covariates(self) -> Mapping[str, Effect]:
        """The effects on this law, by their covariate."""
        return dict(by_covariate(self.effects))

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

    def beyond_any_fish(self, age: float) -> str | None:
        """Return its size at a great age, if hardly any fish ends up so large or so small."""
        mass = float(np.max(self.mass_at(age)))
        if self.in_length and not _LENGTHS[0] < (length := float(np.max(self.length_at(age)))) < _LENGTHS[1]:
            return f"{number(length, 3)} cm"
        return None if _MASSES[0] < mass < _MASSES[1] else f"{number(mass, 3)} kg"

    def for_ages(self, ages: range) -> Self:
        """Return the law as it applies to a stock of these ages."""
        return self

    def check_sizes(self, recruit_age: float, last_age: float) -> None:
        """Refuse a law that gives no size to fish of these ages."""
        grid = np.linspace(recruit_age, last_age, round(96 * (last_age - recruit_age)) + 1)
        mass = np.asarray(self.mass_at(grid))
        if not np.isfinite(mass).all():
            cause = f"The mass at age {grid[np.argmin(np.isfinite(mass))]:.3g} is undefined."
            raise FishsimError(cause, "Check the parameters.")
        if mass.min() < 0 or not mass[1:].all():
            age = grid[np.argmax(mass < 0) if mass.min() < 0 else 1 + np.argmin(mass[1:])]
            raise self.no_size_error(age, recruit_age)

    def no_size_error(self, age: float, recruit_age: float) -> FishsimError:
        cause = (
            f"These parameters give a size of zero or less at age {age:.3g}; "
            f"recruit_age is {recruit_age:.3g}."
        )
        return FishsimError(cause, "Check them, or raise recruit_age.")

    def check_steps(self, steps: int) -> None:
        """Refuse a step that is too long for this law."""
