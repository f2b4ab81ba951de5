"""The `units` block, and the unit that each kind of amount then has in the results."""

from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator

from fishsim import units
from fishsim.parameters.base import Part
from fishsim.text import number


class Unit(NamedTuple):
    """A unit of the results. Its methods take a value in fishsim's own: kg, cm, years or bare biomass."""

    name: str
    size: float = 1.0
    """How many of fishsim's own unit it holds."""

    def of(self, value: Any) -> Any:
        """Return a number or an array in this unit."""
        return value if self.size == 1 else value / self.size

    def text(self, value: float, digits: int = 4) -> str:
        """Write it for a sentence, as in '16 in'."""
        return f"{number(self.of(value), digits)} {self.name}"


class Units(Part):
    """The units of the results. Bare numbers in the scenario stay in kg and cm."""

    mass: Literal["kg", "g", "mg", "t", "kt", "lb", "oz"] | None = Field(
        None, description="Of fish, biomass and catch. Default: kg, and for biomass as `numbers_in` says."
    )
    length: Literal["cm", "mm", "m", "in"] | None = Field(None, description="Of fish. Default: cm.")

    @field_validator("mass", "length", mode="before")
    @classmethod
    def _usual_spelling(cls, given: Any) -> Any:
        return units.SPELLINGS.get(given.lower(), given) if isinstance(given, str) else given


def result_unit(asked: Units | None, numbers_in: str, dimension: str) -> Unit:
    """Return the unit of a `mass`, `length`, `age` or `biomass`."""
    mass, length = (asked and asked.mass) or "kg", (asked and asked.length) or "cm"
    if dimension == "biomass":
        return _biomass_unit(mass, numbers_in)
    return {
        "mass": Unit(mass, units.MASS[mass]),
        "length": Unit(length, units.LENGTH[length]),
        "age": Unit("years"),
    }[dimension]


def _biomass_unit(mass: str, numbers_in: str) -> Unit:
    """Biomass is numbers times mass, except that whoever asks for tonnes means the totals."""
    fish, size = units.MASS[units.COUNTS[numbers_in][1]], units.MASS[mass]
    if fish == 1 or size > 1:
        return Unit(mass, size / fish)
    named = [name for name, kg in units.MASS.items() if abs(kg / (size * fish) - 1) < 1e-9]
    return Unit(named[0] if named else f"{numbers_in.removesuffix('s')} {mass}", size)


def dimension_at(block: Any, dotted: str) -> str | None:
    """Return whether a dotted key holds a `mass`, a `length` or a `biomass`, if it holds any."""
    for key in dotted.split("."):
        if isinstance(block, Part) and key in type(block).model_fields:
            if dimension := block.dimension_of(key):
                return dimension
            block = getattr(block, key)
        elif isinstance(block, dict):
            block = next((value for name, value in block.items() if str(name) == key), None)
        else:
            break
    return None
