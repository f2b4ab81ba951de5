"""Phrases that the findings and the assumptions share."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from fishsim.arrays import Array
from fishsim.biology.noise import Noise
from fishsim.parameters.base import Part
from fishsim.parameters.result_units import Unit
from fishsim.simulation.setup import Setup
from fishsim.text import listing, number

_MOST_LISTED = 12
_Part = TypeVar("_Part", bound=Part)


def percent(share: float, signed: bool = False) -> str:
    value = round(100 * share, 1) + 0.0
    if value == 0 and share > 0 and not signed:
        return "under 0.1 %"
    return f"{value:{'+' if signed and value else ''},.1f}".removesuffix(".0").replace("-", "−") + " %"


def plus_minus(value: float, error: float) -> str:
    """Write a value as precisely as its standard error allows, if it has one."""
    if not error > 1e-9 * abs(value):
        return number(value, 3)
    places = max(1 - int(np.floor(np.log10(error))), 0)
    return f"{value:,.{places}f} ± {error:,.{places}f}"


def move(first: float, last: float, unit: str, with_change: bool = True, digits: int = 4) -> str:
    start, end = number(first, digits), f"{number(last, digits)} {unit}".strip()
    if start == number(last, digits):
        return f"stays at {end}"
    change = f" ({percent(last / first - 1, signed=True)})" if with_change and last < 100 * first else ""
    return f"{'rises' if last > first else 'falls'} from {start} to {end}{change}"


def trend(name: str, values: Array, unit: str, digits: int = 4) -> str:
    """Describe it by its ends, unless it turns on the way."""
    low, high = number(values.min(), digits), number(values.max(), digits)
    if np.ptp(values) > 1.05 * abs(values[-1] - values[0]) and low != high:
        return f"{name} lies between {low} and {high} {unit}".strip()
    return f"{name} {move(values[0], values[-1], unit, False, digits)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, most: int) -> str:
    """Cut the middle out of a long name, since names often differ only at their ends."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"


def unbroken(label: object) -> str:
    """Keep a label's unit on one line."""
    words, bracket, unit = str(label).rpartition("(")
    short = bracket and len(unit) < 20
    return words + bracket + (unit.replace(" ", "\N{NO-BREAK SPACE}") if short else unit)


def mass_unit(heaviest: float, setup: Setup | None = None) -> tuple[str, float]:
    """Return the unit in which to draw fish up to this mass, and how many of it make one of the tables'."""
    unit = setup.unit("mass") if setup else Unit("kg")
    if setup and setup.units and setup.units.mass and unit.size <= 1:  # Tonnes are no unit for one fish.
        return unit.name, 1.0
    return ("g", 1000 * unit.size) if heaviest * unit.size < 2 else ("kg", unit.size)


def scaled(part: _Part, factors: Mapping[str, float]) -> _Part:
    """Return a copy to describe in other units, with these fields and their standard errors multiplied."""

    def times(given: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value and value * factors[key] for key, value in given.items() if key in factors}

    errors = getattr(part, "se", None)
    return part.model_copy(update=times(vars(part)) | ({"se": errors | times(errors)} if errors else {}))


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def values(given: Sequence[float]) -> str:
    """List a few numbers, and give the range of many."""
    if len(given) <= _MOST_LISTED:
        return ", ".join(map(number, given))
    return f"{len(given):,} values between {number(min(given))} and {number(max(given))}"


def by_age(given: Sequence[float]) -> str:
    return f"{number(given[0])} at all ages" if len(set(given)) == 1 else f"by age, {values(given)}"


def noise(factor: Noise) -> str:
    spread = (
        f"sd {number(factor.sd)}"
        if factor.sd is not None
        else f"innovation sd {number(factor.innovation_sd or 0)}"
    )
    parts = [spread, *[f"autocorrelation {number(factor.rho)}"] * bool(factor.rho)]
    parts.append("bias-corrected" if factor.bias_correction else "not bias-corrected")
    if factor.last is not None:
        parts.append(f"carrying on from a log deviation of {number(factor.last)}")
    if factor.bias:
        parts.append(f"lasting bias {percent(factor.bias, signed=True)}")
    if factor.wander:
        parts.append(f"its mean wandering by {number(factor.wander)} a year")
    if factor.known:
        parts.append(f"times known yearly factors: {values(factor.known)}")
    return f"a lognormal factor ({', '.join(parts)}){drawn(factor)}"


def drawn(part: object) -> str:
    """Return a clause on the parameters that each replicate draws, if it does."""
    errors = [
        f"{name} (standard error {number(se, 2)})" for name, se in (getattr(part, "se", None) or {}).items()
    ]
    return f", with each replicate drawing its own {listing(errors)}" if errors else ""


def parameters(part: Part, *without: str) -> str:
    """Spell out any part, including one that these reports know nothing about."""
    data = part.as_data()
    if data.get("model") == "custom":
        data["model"] = type(part).__name__
    return _data({key: value for key, value in data.items() if key not in without})


def others(part: Part, *described: str) -> str:
    """Return a sentence with the values that were set in a part but are not `described`, if there are any."""
    data = part.as_data()
    rest = {key: data[key] for key in data if key in part.model_fields_set and key not in described}
    rest = {key: value for key, value in rest.items() if value not in ([], {})}
    return f"Also: {_data(rest)}." if rest else ""


def sentences(*parts: object) -> str:
    """Join those that are there, so that `thing and words` may stand for a sentence."""
    return " ".join(str(part) for part in parts if part)


def _data(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_bracketed(item)}" for key, item in value.items() if item not in ([], {}))
    if isinstance(value, list):
        if value and all(map(is_number, value)):
            return values(value)
        return ", ".join(map(_bracketed, value)) if len(value) <= 3 else f"{len(value):,} entries"
    return number(value) if isinstance(value, float) else shortened(str(value), 80)


def _bracketed(value: Any) -> str:
    return f"({_data(value)})" if isinstance(value, Mapping | list) else _data(value)
