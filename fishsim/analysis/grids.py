"""The values that an analysis scans: a list, or {from:, to:, count:}."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from fishsim import units
from fishsim.errors import FishsimError, inside
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Length, Mass, NonNegative, Whole, Years, at_most, percent_mend

MOST_POINTS = 1000


class Range(Part):
    """Evenly spaced values, both ends included."""

    first: float | str = Field(alias="from", description="The first value.")
    to: float | str = Field(description="The last value.")
    count: Whole = Field(ge=2, le=10_000, description="How many values.")

    def points(self, accepted: Mapping[str, float]) -> list[float]:
        """Return the values, given the units that the ends may be in."""
        with inside("from"):
            first = units.quantity(self.first, accepted)
        with inside("to"):
            last = units.quantity(self.to, accepted)
        digits = 13 - int(np.log10(max(abs(first), abs(last)) or 1.0))  # Makes 0.3 of 0.30000000000000004.
        return [round(value, digits) + 0.0 for value in np.linspace(first, last, self.count).tolist()]


def _spread_in(accepted: Mapping[str, float]) -> BeforeValidator:
    def spread(given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given if isinstance(given, list | tuple | np.ndarray) else [given]
        points = Range.model_validate(given).points(accepted)
        if min(points) < 0:
            raise FishsimError(f"The range reaches {min(points):g}.", "Keep it at zero or above.")
        return points

    return BeforeValidator(spread, json_schema_input_type=list[float | str] | float | str | Range)


def _is_share(value: float) -> float:
    if not 0 < value < 1:
        mend = percent_mend(value) if value > 1 else "Write 0.3 for 30 %."
        raise FishsimError(f"{value:g} is not a share between 0 and 1.", mend)
    return value


_SIZE = Field(min_length=1, max_length=MOST_POINTS)
_IN_ORDER = AfterValidator(lambda values: sorted(set(values)))

FGrid = Annotated[list[Annotated[NonNegative, at_most(100)]], _SIZE, _spread_in(units.PERCENT), _IN_ORDER]
AgeGrid = Annotated[list[Annotated[Years, Field(ge=0)]], _SIZE, _spread_in(units.TIME), _IN_ORDER]
LengthGrid = Annotated[list[Length], _SIZE, _spread_in(units.LENGTH), _IN_ORDER]
MassGrid = Annotated[list[Mass], _SIZE, _spread_in(units.MASS), _IN_ORDER]
Shares = Annotated[
    list[Annotated[NonNegative, AfterValidator(_is_share)]],
    Field(min_length=1, max_length=12),
    _spread_in(units.PERCENT),
    _IN_ORDER,
]
