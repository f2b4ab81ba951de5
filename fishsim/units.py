"""Units, and numbers written with them. Inside fishsim all is in kg, cm and years."""

import math
import re
from collections.abc import Mapping
from numbers import Real

from fishsim.errors import FishsimError

MASS = {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "t": 1e3, "kt": 1e6, "lb": 0.45359237, "oz": 0.028349523125}
LENGTH = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}
TIME = {"years": 1.0, "year": 1.0, "months": 1 / 12, "month": 1 / 12, "days": 1 / 365.25}
PERCENT = {"%": 0.01}

_WORDS = {
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
    "g": "g gr gm gms gram grams gramme grammes gramm gramos",
    "mg": "mg milligram milligrams",
    "t": "t tonne tonnes",
    "lb": "lb lbs pound pounds",
    "oz": "oz ounce ounces",
    "cm": "cm cms centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "m": "m meter meters metre metres",
    "in": "in inch inches",
}
SPELLINGS = {word: unit for unit, spellings in _WORDS.items() for word in spellings.split()}

# For each way to count fish: the label of numbers, and the unit that biomass then has.
COUNTS = {
    "individuals": ("fish", "kg"),
    "thousands": ("thousands", "t"),
    "millions": ("millions", "kt"),
}

_LARGEST = 1e30  # Powers and products of such numbers still fit in a float.
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z%]*)")


def quantity(value: object, units: Mapping[str, float]) -> float:
    """Read a bare number, or text such as '965 g' in one of `units`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if abs(value) < _LARGEST else math.inf  # type: ignore[operator]
    elif isinstance(value, str) and (found := _QUANTITY.fullmatch(value.strip().replace("−", "-"))):
        digits, unit = found[1], written_in(found[0])
        if unit and unit not in units:
            mend = f"Use {', '.join(units)} or a bare number." if units else "Write a bare number."
            raise FishsimError(f"'{found[2]}' is not a unit of this value.", mend)
        # Rounding makes '45.4 %' the very number that 0.454 is.
        number = float(f"{float(digits) * units[unit]:.15g}") if unit else float(digits)
    else:
        comma = isinstance(value, str) and re.search(r"\d,\d", value)
        mend = "Write a decimal point, and no thousands separator." if comma else "Write a number."
        raise FishsimError(f"Expected a number, found {describe(value)}.", mend)
    if not abs(number) < _LARGEST:
        raise FishsimError(
            f"The number is not finite, or is beyond {_LARGEST:g}.", "Write an ordinary number."
        )
    return number


def written_in(value: object) -> str:
    """Return the unit of text such as '16 inches' by its usual name, or nothing if it has none."""
    found = _QUANTITY.fullmatch(str(value).strip())
    return SPELLINGS.get(found[2].lower(), found[2].lower()) if found else ""


def describe(value: object) -> str:
    """Name a value for an error message."""
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "a block of keys"
    if isinstance(value, list | tuple):
        return "a list"
    return f"'{str(value)[:60]}'"
