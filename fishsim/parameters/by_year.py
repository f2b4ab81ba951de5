"""Values that change over the years.

A key that may change is annotated with `BY_YEAR`, and declared with the type that it has in any one year.
So take a block through `in_year` before reading such a key, or read it with `versions`.

A year that is null has no maturity, selectivity, retention or open months, which is their default. For any
other key it is left out, so the value before it holds on. A schedule begins in the year that it is under.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, TypeVar

from pydantic import Field, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from fishsim.errors import FishsimError
from fishsim.parameters.base import Part, as_data, with_each, without_nulls
from fishsim.parameters.quantities import Number, Whole

FOREVER = 10**6
"""A year after every change."""

_Block = TypeVar("_Block", bound=Part)


class Changing(Part):
    """What stands for another value in each year. `start` is the first year of the run."""

    def in_year(self, year: int, start: int) -> Any:
        raise NotImplementedError


class ByYear(Changing):
    """Each value holds from its year until the next. The first holds before its year too."""

    array_fields = ("by_year",)

    by_year: dict[int, Any]

    def in_year(self, year: int, start: int) -> Any:
        return self.by_year[self._key(year)]

    def _key(self, year: int) -> int:
        return max((first for first in self.by_year if first <= year), default=min(self.by_year))

    def years_at(self, year: int, run: range) -> range:
        """Return the years from that in which the value of `year` took over, to its last in the run."""
        key = self._key(year)
        end = min([run.stop, *(later for later in self.by_year if later > key)])
        return range(
            min(key, run.start) if key == min(self.by_year) else key, end if end > run.start else key
        )


class YearlyValues(Part):
    """A value for each year."""

    values: list[Number] = Field(min_length=1, description="The values, year by year.")
    first_year: Whole | None = Field(None, description="Year of the first value. Default: `start_year`.")
    then: Number | None = Field(None, description="The value for all years after the last one listed.")

    def value_in(self, year: int, start: int) -> float:
        """Outside the years that are given, the nearest value holds."""
        index = max(year - (start if self.first_year is None else self.first_year), 0)
        if index < len(self.values):
            return self.values[index]
        return self.values[-1] if self.then is None else self.then

    def check(self, years: range, unneeded: int = 0) -> None:
        """Refuse values that do not cover the run. Its first few years may be `unneeded`."""
        first = years[0] if self.first_year is None else self.first_year
        last = first + len(self.values) - 1
        if first > years[0] + unneeded:
            cause = f"The series begins in {first}, but the run begins in {years[0]}."
            raise FishsimError(cause, f"Set start_year: {first}, or give the earlier years.")
        if last < years[-1] and self.then is None:
            cause = (
                f"The series is too short: its {len(self.values)} value(s) end in year {last}, "
                f"but the run's {len(years)} years end in {years[-1]}."
            )
            raise FishsimError(cause, "Add values, lower years, or give the later years' value as then:.")


class _ByYearAnnotation:
    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        one = handler(source)
        years = core_schema.dict_schema(handler.generate_schema(Whole), one)
        read = partial(_read_years, nullable=one["type"] == "nullable")
        changing = core_schema.no_info_wrap_validator_function(read, years)
        return core_schema.tagged_union_schema(
            {"[one]": one, "by_year": changing},
            _form,
            serialization=core_schema.plain_serializer_function_ser_schema(as_data),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        while "choices" not in schema:  # A validator of the field stands around it.
            schema = schema["schema"]
        one = handler(schema["choices"]["[one]"])
        years = {"by_year": {"type": "object", "additionalProperties": one}}
        changing = {"type": "object", "required": ["by_year"], "properties": years}
        return {"anyOf": [one, changing, {"type": "object", "required": ["file"]}]}


BY_YEAR = _ByYearAnnotation()


def _form(given: Any) -> str:
    return "by_year" if isinstance(given, Mapping) and "by_year" in given else "[one]"


def _read_years(
    given: Mapping[str, Any], validate: Callable[[Any], dict[int, Any]], nullable: bool
) -> ByYear:
    """A null year is left out, unless the key is `nullable`: then it is a time without that thing."""
    if others := [key for key in without_nulls(given) if key != "by_year"]:
        cause = f"'{others[0]}' stands beside by_year, so it is not clear which years it is for."
        raise FishsimError(cause, "Put it under a year, or replace the whole block.")
    years = given["by_year"] if nullable else without_nulls(given["by_year"])
    if not isinstance(years, Mapping) or not years:
        raise FishsimError("Expected years, each with its value.", "Write {2020: VALUE, 2025: VALUE}.")
    by_year = validate(years)
    if len(by_year) < len(years):
        raise FishsimError("A year is given twice.", "Keep one of the two.")
    return ByYear.model_construct(by_year=dict(sorted(by_year.items())))


def versions(value: Any, *key: str | int) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    """Yield each value that a key takes over the years, after the key at which it is written."""
    if isinstance(value, ByYear):
        yield from (((*key, "by_year", year), one) for year, one in value.by_year.items() if one is not None)
    elif value is not None:
        yield key, value


def in_year(block: _Block, year: int, start: int) -> _Block:
    """Return the block with the values that hold in this year."""
    return _with_each(block, lambda value: value.in_year(year, start))


def settled(block: _Block, start: int) -> _Block:
    """Return the block as it would be if every change came in the first year of the run."""

    def at_once(value: Changing) -> ByYear:
        ends = {start - 1: value.in_year(start - 1, start), start: value.in_year(FOREVER, start)}
        return ByYear.model_construct(by_year=ends)

    return _with_each(block, at_once)


def _with_each(block: _Block, replace: Callable[[Changing], Any]) -> _Block:
    return with_each(
        block, lambda part, _: replace(part) if isinstance(part, Changing) else part, closed=Changing
    )
