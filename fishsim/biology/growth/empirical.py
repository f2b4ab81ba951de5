"""Mass at age as an assessment has it: fixed, or resampled from past years."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fishsim.arrays import Value
from fishsim.biology.growth.base import Drivers, Growth, MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.quantities import Mass, Whole, at_age, check_ages

_MEAN_ROW = -1.0


def _rows(value: Any) -> Any:
    return [value] if isinstance(value, list) and value and not isinstance(value[0], list) else value


_Rows = Annotated[
    list[list[Mass]], Field(min_length=1), BeforeValidator(_rows, json_schema_input_type=list[Any])
]


class Empirical(Growth):
    """Mass depends on age alone and stays the same all year. Of several rows, each year draws one."""

    model: Literal["empirical"] = "empirical"
    mass: _Rows = Field(description="Stock mass at each age; or several such rows, to resample.")
    catch_mass: _Rows | None = Field(None, description="Mass in the catch, row for row. Default: `mass`.")
    first_age: Whole | None = Field(None, description="Age of the first column, which is the recruit age.")

    @model_validator(mode="after")
    def _rows_match(self) -> Self:
        if self.catch_mass and len(self.catch_mass) != len(self.mass):
            cause = f"catch_mass has {len(self.catch_mass)} rows and mass has {len(self.mass)}."
            raise FishsimError(cause, "Give the same years for both.", key=("catch_mass",))
        return self

    def for_ages(self, ages: range) -> Self:
        if self.first_age not in (None, ages[0]):
            raise FishsimError(
                f"first_age is not the recruit age, {ages[0]}.", "Remove it.", key=("first_age",)
            )
        for name in ("mass", "catch_mass"):
            for row in getattr(self, name) or []:
                check_ages(row, ages, name, each=True)
        return self.model_copy(update={"first_age": ages[0]})

    @property
    def resamples(self) -> bool:
        return len(self.mass) > 1

    @property
    def carries_mass(self) -> bool:
        return False

    def level(self, drivers: Drivers) -> Value:
        """Return the number of the year's row."""
        return _MEAN_ROW if drivers.draw is None else np.floor(drivers.draw * len(self.mass))

    def mass_at(self, age: Value) -> Value:
        column = np.clip(np.floor(age).astype(int) - (self.first_age or 0), 0, len(self.mass[0]) - 1)
        return np.mean(self.mass, axis=0)[column]

    def birthday_mass(self, age: int, level: Value) -> Value:
        return self._in_row(self.mass, age, level)

    def lay_out(self, path: MassPath, age: int, level: Value, plus_group: bool) -> None:
        path.mass[1:] = path.mass[0]
        path.set_mean(self._in_row(self.catch_mass or self.mass, age, level))

    def _in_row(self, rows: list[list[float]], age: int, row: Value) -> Value:
        masses = [at_age(masses, age - (self.first_age or 0)) for masses in rows]
        if len(masses) == 1:
            return masses[0]
        return np.array([*masses, sum(masses) / len(masses)])[np.asarray(row, dtype=int)]
