"""How density, temperature and other covariates act on growth, recruitment, mortality and fecundity."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.errors import FishsimError, suggest
from fishsim.parameters.quantities import Number, Positive, Whole
from fishsim.parameters.uncertain import Uncertain
from fishsim.text import number

DENSITY, CONDITION = "density", "condition"
_DEFAULT_DENSITY_AGE = 3
_LARGEST_FACTOR = 100.0

Flag = Callable[[str, np.ndarray], None]
"""Takes a warning and the replicates that it applies to this year."""


@dataclass(frozen=True)
class Drivers:
    """What is known of a year at its start. Whatever is left out has no effect."""

    reference_growth: Value | None = None
    covariates: Mapping[str, Value] = field(default_factory=dict)
    """Values by name; `density` is the stock's own biomass."""
    draw: Array | None = None
    """A uniform random number, for laws that resample years."""
    flag: Flag = lambda warning, applies: None


class Effect(Uncertain):
    """One covariate's effect: slope × (x − baseline), or the same in 1/x, in log x or on a bell curve."""

    array_fields = ("slope", "baseline", "optimum", "width")
    drawn_as: ClassVar = {"slope": "normal", "optimum": "normal", "width": "lognormal"}

    form: Literal["linear", "inverse", "log", "dome"] = Field(
        "linear", description="Whether it is linear in x, 1/x or log x, or a bell curve."
    )
    slope: Number | None = Field(
        None,
        description="Change per unit of x, 1/x or log x; or a dome's height. A dome without one is a factor.",
    )
    optimum: Number | None = Field(None, description="For a dome: the x at its top.")
    width: Positive | None = Field(None, description="For a dome: its standard deviation.")
    baseline: Number | None = Field(
        None, description="The x that has no effect. Default: a dome's optimum; else no term is taken off."
    )
    range: tuple[Number, Number] | None = Field(
        None, description="Lowest and highest x that it is known for."
    )
    hold: bool | None = Field(None, description="Whether an x beyond `range` acts as its nearest end does.")
    from_age: Whole | None = Field(None, ge=0, description="For `density`: youngest age in the biomass (3).")
    covariate: str | None = Field(None, description="The x. Default: the effect's own name.")
    parameter: str | None = Field(
        None, description="On a growth curve: its asymptote, which is the default, or its `k` or `g`."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("optimum", "width"):
            if self.form != "dome" and getattr(self, name) is not None:
                raise FishsimError(f"Only a dome has this {name}.", "Add form: dome.", key=(name,))
        for name in ("optimum", "width") if self.form == "dome" else ("slope",):
            if getattr(self, name) is None:
                raise FishsimError("This key is missing.", "Add it.", key=(name,))
        if self.range and self.range[0] > self.range[1]:
            raise FishsimError("The range runs backwards.", "Put the lower value first.", key=("range",))
        if self.form in ("inverse", "log") and self.baseline is not None and self.baseline <= 0:
            article = "An" if self.form == "inverse" else "A"
            raise FishsimError(
                f"{article} {self.form} effect needs a baseline above zero.", key=("baseline",)
            )
        if self.slope is None and self.baseline is not None and self._scale(self.baseline) < 0.01:
            cause = (
                "The baseline lies more than three widths from the optimum, where the dome is all but zero."
            )
            raise FishsimError(cause, "Check both and the width, or leave it out.", key=("baseline",))
        if self.hold and not self.range:
            raise FishsimError("There is no range to hold the effect to.", "Give one.", key=("hold",))
        return self

    @property
    def normal(self) -> Value | None:
        """The x that has no effect, if one is stated."""
        return self.optimum if self.baseline is None else self.baseline

    def at(self, x: Value) -> Value:
        """Return what it adds or, if it has no slope, its factor."""
        scaled = self._scale(np.clip(x, *self.range) if self.hold and self.range else x)
        normal = 0.0 if self.normal is None else self._scale(self.normal)
        return scaled / normal if self.slope is None else self.slope * (scaled - normal)

    def _scale(self, x: Value) -> Value:
        if self.optimum is not None and self.width is not None:
            return np.exp(-np.minimum(0.5 * np.square((x - self.optimum) / self.width), 200))
        if self.form == "linear":
            return x
        return (np.reciprocal if self.form == "inverse" else np.log)(np.maximum(x, 1e-100))

    @property
    def density_age(self) -> int:
        return _DEFAULT_DENSITY_AGE if self.from_age is None else self.from_age


def _ages_only_for_density(effects: dict[str, Effect]) -> dict[str, Effect]:
    for name, effect in effects.items():
        if (effect.covariate or name) != DENSITY and effect.from_age is not None:
            raise FishsimError(
                "Only the density effect has a from_age.", "Remove it.", key=(name, "from_age")
            )
    return effects


Effects = Annotated[dict[str, Effect], AfterValidator(_ages_only_for_density)]
BY_NAME = "By name: `density`, `temperature`, or one of `environment.covariates`."


def by_covariate(effects: Mapping[str, Effect]) -> Iterator[tuple[str, Effect]]:
    return ((effect.covariate or name, effect) for name, effect in effects.items())


def check_parameters(effects: Mapping[str, Effect], known: tuple[str, ...], *key: str) -> None:
    """Refuse an effect on any but the `known` parameters."""
    for name, effect in effects.items():
        if effect.parameter is not None and effect.parameter not in known:
            mend = suggest(effect.parameter, known) if known else "Remove it: there is no choice here."
            cause = f"An effect cannot act on '{effect.parameter}'."
            raise FishsimError(cause, mend, key=(*key, name, "parameter"))


def affected(
    value: Value, effects: Mapping[str, Effect], covariates: Mapping[str, Value], harmful: bool = False
) -> Value:
    """Add the effects to a value, and then multiply it by the domes that have no slope.

    Fish do best at such a dome's optimum, so a `harmful` value is divided by it.
    """
    value, factor = _added_and_factor(value, effects, covariates)
    return value / factor if harmful else value * factor


def factor_of(effects: Mapping[str, Effect], covariates: Mapping[str, Value]) -> Value:
    """As `affected`, for an amount whose log the effects are added to. Return its factor."""
    if not effects:
        return 1.0
    log, factor = _added_and_factor(0.0, effects, covariates)
    return np.minimum(np.exp(np.minimum(log, 100.0)) * factor, _LARGEST_FACTOR)


def _added_and_factor(
    value: Value, effects: Mapping[str, Effect], covariates: Mapping[str, Value]
) -> tuple[Value, Value]:
    factor: Value = 1.0
    for name, effect in by_covariate(effects):
        if (x := covariates.get(name)) is None:
            continue
        if effect.slope is None:
            factor = factor * effect.at(x)
        else:
            value = value + effect.at(x)
    return value, factor


def flag_ranges(effects: Mapping[str, Effect], drivers: Drivers, target: str) -> None:
    """Warn where a covariate has left the range that its effect on `target` is known for."""
    for name, effect in by_covariate(effects):
        if (x := drivers.covariates.get(name)) is None:
            continue
        if (
            effect.form in ("inverse", "log")
            and name != DENSITY
            and not (effect.hold and effect.range and effect.range[0] > 0)
        ):
            warning = (
                f"The {effect.form} effect of '{name}' on {target} needs values above zero, and gave nonsense"
            )
            drivers.flag(warning, np.less_equal(x, 0))
        if effect.range:
            low, high = effect.range
            what = "Biomass" if name == DENSITY else f"'{name}'"
            warning = f"{what} left the range of its effect on {target} ({number(low)} to {number(high)})"
            warning += ", and the effect was held at its end" * bool(effect.hold)
            drivers.flag(warning, np.less(x, low) | np.greater(x, high))


def flag_factor(effects: Mapping[str, Effect], drivers: Drivers, target: str) -> None:
    """As `flag_ranges`, for effects that give a `factor_of`."""
    flag_ranges(effects, drivers, target)
    warning = f"Effects raised {target} {_LARGEST_FACTOR:g} times or more, and were held there"
    drivers.flag(warning, np.greater_equal(factor_of(effects, drivers.covariates), _LARGEST_FACTOR))


def of_condition(effects: Mapping[str, Effect]) -> dict[str, Effect]:
    """Return the effects of a fish's own condition. Unless they say otherwise, a condition of 1 has none."""
    return {
        name: effect if effect.normal is not None else effect.model_copy(update={"baseline": 1.0})
        for name, effect in effects.items()
        if (effect.covariate or name) == CONDITION
    }
