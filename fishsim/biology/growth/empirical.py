"""Mass at age as an assessment has it: fixed, given by year, or resampled from past years."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fishsim.arrays import Value, ratio, stacked
from fishsim.biology.effects import Drivers, factor_of, flag_factor
from fishsim.biology.growth.base import Growth
from fishsim.biology.path import MassPath
from fishsim.errors import FishsimError
from fishsim.parameters.by_year import BY_YEAR, versions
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
    mass: Annotated[_Rows, BY_YEAR] = Field(
        description="Stock mass at each age; or several such rows, to resample."
    )
    catch_mass: Annotated[_Rows | None, BY_YEAR] = Field(
        None, description="Mass in the catch, row for row. Default: `mass`."
    )
    first_age: Whole | None = Field(None, description="Age of the first column, which is the recruit age.")

    @model_validator(mode="after")
    def _rows_match(self) -> Self:
        tables = [*versions(self.mass, "mass"), *versions(self.catch_mass, "catch_mass")]
        for key, rows in tables:
            if len(rows) > 1 and any(len(other) > 1 for other, _ in tables):
                cause = "Masses that change by year cannot be resampled as well."
                raise FishsimError(cause, "Give one row here.", key=key)
            if len(rows) != len(self._stock_rows):
                cause = f"catch_mass has {len(rows)} rows and mass has {len(self._stock_rows)}."
                raise FishsimError(cause, "Give the same years for both.", key=key)
        return self

    def for_ages(self, ages: range) -> Self:
        if self.first_age not in (None, ages[0]):
            raise FishsimError(
                f"first_age is not the recruit age, {ages[0]}.", "Remove it.", key=("first_age",)
            )
        for name in ("mass", "catch_mass"):
            for key, rows in versions(getattr(self, name), name):
                for row in rows:
                    check_ages(row, ages, *key, each=True)
        return self.model_copy(update={"first_age": ages[0]})

    @property
    def _stock_rows(self) -> list[list[float]]:
        """Where no year has been chosen, masses that change are those of the first."""
        return next(versions(self.mass))[1]

    @property
    def resamples(self) -> bool:
        return len(self._stock_rows) > 1

    @property
    def carries_mass(self) -> bool:
        return False

    def level(self, drivers: Drivers) -> Value:
        """Return the number of the year's row and, under it, the factor that any effects give."""
        row = _MEAN_ROW if drivers.draw is None else np.floor(drivers.draw * len(self.mass))
        if not self.effects:
            return row
        flag_factor(self.effects, drivers, "mass")
        return stacked(row, factor_of(self.effects, drivers.covariates))

    def check_sizes(self, recruit_age: float, last_age: float) -> None:
        """A mass of zero is allowed here."""

    def mass_at(self, age: Value) -> Value:
        means = np.mean(self._stock_rows, axis=0)
        return means[np.clip(np.floor(age).astype(int) - (self.first_age or 0), 0, len(means) - 1)]

    def birthday_mass(self, age: int, level: Value) -> Value:
        row, factor = np.asarray(level) if self.effects else (level, 1.0)
        return self._in_row(self.mass, age, row) * factor

    def lay_out(self, path: MassPath, age: float, level: Value, plus_group: bool) -> None:
        row = np.asarray(level)[0] if self.effects else level
        path.mass[1:], caught = path.mass[0], self._in_row(self.catch_mass or self.mass, int(age), row)
        if self.effects:  # They have acted at the birthday.
            caught = caught * ratio(path.mass[0], self._in_row(self.mass, int(age), row), 1.0)
        path.set_mean(caught)

    def _in_row(self, rows: list[list[float]], age: int, row: Value) -> Value:
        masses = [at_age(masses, age - (self.first_age or 0)) for masses in rows]
        if len(masses) == 1:
            return masses[0]
        return np.array([*masses, sum(masses) / len(masses)])[np.asarray(row, dtype=int)]
