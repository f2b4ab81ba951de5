"""The types of a scenario's values: numbers with their units and limits, and lists by age."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    ValidationInfo,
    WrapValidator,
)

from fishsim import units
from fishsim.errors import FishsimError, suggest


@dataclass(frozen=True)
class Dimension:
    """Marks the type of a value that the results may give in another unit."""

    name: str


def dimension_in(annotations: Iterable[Any]) -> str | None:
    """Return the dimension that any of these types has, at any depth."""
    found = (one.name if isinstance(one, Dimension) else dimension_in(get_args(one)) for one in annotations)
    return next(filter(None, found), None)


def _measured_in(accepted: Mapping[str, float]) -> BeforeValidator:
    return BeforeValidator(lambda value: units.quantity(value, accepted), json_schema_input_type=float | str)


def _biomass(value: Any, info: ValidationInfo) -> float:
    own = units.MASS[(info.context or {}).get("biomass_unit", "kg")]
    return units.quantity(value, {name: kg / own for name, kg in units.MASS.items()})


def _whole(value: Any) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    number = units.quantity(value, {})
    if number != int(number):
        raise FishsimError(f"Expected a whole number, found {number:g}.", "Round it.")
    return int(number)


class InMonths(int):
    """An age that was given in months. As a number it is the whole years in them."""

    months: int

    def __repr__(self) -> str:
        return f"{self.months} months"


def months_in(age: int) -> int:
    return age.months if isinstance(age, InMonths) else 12 * age


def read_age(value: Any) -> int:
    """Read whole years, or whole months."""
    months = 12 * units.quantity(value, units.TIME)
    if abs(months - round(months)) > 0.01:
        cause = f"Expected a whole number of years or months, found {units.describe(value)}."
        raise FishsimError(cause, f"Write it as in '{round(months)} months'.")
    years, rest = divmod(round(months), 12)
    if not (rest or "month" in str(value).lower()):
        return years
    age = InMonths(years)
    age.months = round(months)
    return age


def _age(value: Any, validate: Callable[[int], int]) -> int:
    validate(int(age := read_age(str(value) if isinstance(value, InMonths) else value)))
    return age


def at_most(limit: float) -> AfterValidator:
    """Refuse a rate or share above `limit`, which is most often a percentage written bare."""

    def check(value: float) -> float:
        if value > limit:
            raise FishsimError(f"{value:g} is above the limit of {limit:g}.", percent_mend(value))
        return value

    return AfterValidator(check)


def percent_mend(value: float) -> str:
    return f"Rates and shares are fractions: for {value:g} % write {value / 100:g} or '{value:g} %'."


def word_or(item: Any, *words: str) -> GetPydanticSchema:
    """For a field that is one of these words, or else a list by age of `item`."""

    def check(value: Any, validate: Callable[[Any], Any]) -> Any:
        word = "true" if value is True else value
        if not (isinstance(word, str) and word[:1].isalpha()):
            return validate(value)
        if word not in words:
            raise FishsimError(f"'{word}' is neither a choice nor a number.", suggest(word, words))
        return word

    either = WrapValidator(check, json_schema_input_type=Literal[words] | float | list[float | str])
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(Annotated[ByAge[item], either]))


def _one_or_list(value: Any, validate: Callable[[Any], Any]) -> Any:
    return validate(list(value) if isinstance(value, list | tuple | np.ndarray) else [value])


_Item = TypeVar("_Item")

Whole = Annotated[int, BeforeValidator(_whole)]
IN_MONTHS_TOO = WrapValidator(_age, json_schema_input_type=int | str)
"""For a whole number of years. It goes after any limits."""
Month = Annotated[Whole, Field(ge=1, le=12)]
Number = Annotated[float, _measured_in(units.PERCENT)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[NonNegative, at_most(1)]
Factor = Annotated[NonNegative, at_most(50)]
FishCount = Annotated[NonNegative, Field(le=1e18)]
Rate = Annotated[NonNegative, at_most(15)]
"""An instantaneous rate per year."""
Correlation = Annotated[Number, Field(gt=-1, lt=1)]
Mass = Annotated[float, _measured_in(units.MASS), Field(ge=0), Dimension("mass")]
Length = Annotated[float, _measured_in(units.LENGTH), Field(ge=0), Dimension("length")]
Years = Annotated[float, _measured_in(units.TIME)]
Biomass = Annotated[
    float, BeforeValidator(_biomass, json_schema_input_type=float | str), Field(ge=0), Dimension("biomass")
]
"""Bare, it is in the scenario's unit of biomass: kg, or t where fish are counted in thousands."""
ByAge = Annotated[
    list[_Item],
    Field(min_length=1),
    WrapValidator(_one_or_list, json_schema_input_type=float | str | list[float | str]),
]
"""One value for all ages, or one for each from the recruit age on. Read it with `at_age`."""


def at_age(values: Sequence[float], index: int) -> float:
    """Return the entry `index` years past the recruit age. The last entry holds for all older fish."""
    return values[min(index, len(values) - 1)]


def check_ages(values: Sequence[Any], ages: range, *key: str | int, each: bool = False) -> None:
    """Refuse a list by age that has neither a value for each age nor (unless `each`) one for all."""
    if len(values) != len(ages) and (each or len(values) != 1):
        cause = f"{len(values)} value(s) are given for the {len(ages)} ages {ages[0]} to {ages[-1]}."
        raise FishsimError(cause, f"Give one for each age{'' if each else ', or one for all'}.", key=key)
