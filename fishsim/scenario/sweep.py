"""The `cases` and `sweep` blocks."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from fishsim import units
from fishsim.analysis.grids import Range
from fishsim.errors import FishsimError

MOST_CASES = 10_000
"""Cases times points of the sweep."""
_FIXED = ("format", "name", "description", "cases", "sweep", "provenance")


def _points(given: Any) -> Any:
    if isinstance(given, dict):
        span = Range.model_validate(given)
        unit = units.written_in(span.first) or units.written_in(span.to)
        sizes = units.LENGTH if unit in units.LENGTH else units.MASS
        if unit not in sizes:
            return span.points(units.PERCENT)
        if not (units.written_in(span.first) and units.written_in(span.to)):
            raise FishsimError("Only one end of the range has a unit.", "Give both ends theirs.")
        points = span.points({name: size / sizes[unit] for name, size in sizes.items()})
        return [f"{point:.15g} {unit}" for point in points]
    if not isinstance(given, list):
        cause = f"Expected the values to sweep, found {units.describe(given)}."
        raise FishsimError(cause, "Write a list, or {from: ..., to: ..., count: ...}.")
    if len({repr(value) for value in given}) < len(given):
        raise FishsimError("A value is swept twice.", "Give each once.")
    return given


Points = Annotated[
    list[Any], Field(min_length=1), BeforeValidator(_points, json_schema_input_type=list[Any] | Range)
]
Changes = Annotated[dict[str, Any], WithJsonSchema({"anyOf": [{"type": "object"}, {"type": "null"}]})]


def check_changeable(dotted: str) -> None:
    if (top := dotted.partition(".")[0]) in _FIXED:
        raise FishsimError(f"'{top}' is the same for all cases.", "Set it at the top of the file.")


def check_sweepable(dotted: str, points: list[Any]) -> None:
    """Refuse a sweep over files, which the resolved scenario could not repeat without them."""
    if dotted.rpartition(".")[2] in ("file", "column", "sheet") or any(map(_names_file, points)):
        raise FishsimError("A sweep cannot change which files or columns are read.", "Make each a case.")


def _names_file(value: Any) -> bool:
    if isinstance(value, str):
        return value.endswith((".yaml", ".yml"))
    return isinstance(value, dict) and ("file" in value or any(map(_names_file, value.values())))
