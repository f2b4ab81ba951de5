"""The base of every block of a scenario.

A part holds validated parameters and the behaviour that goes with them. Interchangeable parts form a
family: a base class, and subclasses that each give `model` (or the family's own tag) a default.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any, ClassVar, get_origin

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)
from pydantic_core import core_schema

from fishsim import units
from fishsim.errors import FishsimError, suggest
from fishsim.parameters.quantities import InMonths, dimension_in


class Part(BaseModel):
    """A block of a scenario."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, serialize_by_alias=True)

    array_fields: ClassVar[tuple[str, ...]] = ()
    """Numeric fields that the behaviour also accepts as arrays, so that cases can share one model."""

    derived: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For a field that stands in place of others, those others. They are not written out beside it."""

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, given: Any) -> Any:
        """Refuse an unknown key. One that is null counts as left out, as does a null among named entries."""
        if isinstance(given, Mapping):
            known, named = _keys(cls)
            for key in given:
                if key not in known:
                    stray = given[key] is None and str(key)[:1].isdigit()  # As {f: 0,5} leaves a key 5.
                    mend = (
                        "Write numbers with a decimal point, and no comma." if stray else suggest(key, known)
                    )
                    raise FishsimError(f"Unknown key '{key}'.", mend, key=(key,))
            if cls.built_in():
                return {
                    key: without_nulls(value) if key in named else value
                    for key, value in without_nulls(given).items()
                }
        return given

    @classmethod
    def built_in(cls) -> bool:
        """Whether the class is fishsim's own, and so holds nothing but its fields."""
        return cls.__module__.startswith("fishsim.")

    def as_data(self) -> dict[str, Any]:
        """Return plain data that reads back as this part, with every default filled in."""
        given = {
            name: value for name in type(self).model_fields if (value := getattr(self, name)) is not None
        }
        hidden = {other for name in given for other in self.derived.get(name, ())}
        fields = type(self).model_fields
        return {
            fields[name].alias or name: as_data(value) for name, value in given.items() if name not in hidden
        }

    def dimension_of(self, name: str) -> str | None:
        """Return whether a field is a `mass`, a `length` or a `biomass`, if it is any."""
        field = type(self).model_fields[name]
        return dimension_in([field.annotation, *field.metadata])

    def one_of(self, *names: str) -> str:
        """Return the one of these fields that is given, and refuse none or several."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise FishsimError(f"Needs exactly one of {', '.join(names)}; found {found}.", "Give one.")
        return given[0]


@cache
def _keys(part: type[Part]) -> tuple[list[str], list[str]]:
    """Return a block's keys, and those among them that hold entries by name."""
    fields = part.model_fields.items()
    named = [name for name, field in fields if get_origin(field.annotation) is dict]
    return [field.alias or name for name, field in fields], named


def without_nulls(block: Any) -> Any:
    """Return a block without its keys that are null, and anything else as it is."""
    if not isinstance(block, Mapping):
        return block
    return {key: value for key, value in block.items() if value is not None}


def as_data(value: Any) -> Any:
    """Return plain data that reads back as a part, or as any value that holds parts."""
    if isinstance(value, Part):
        return value.as_data()
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [as_data(item) for item in value]
    if isinstance(value, InMonths):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value


def contents(value: Any) -> Iterator[Any]:
    """Yield the value and all that is within it, at any depth."""
    yield value
    if isinstance(value, Part | Mapping):
        value = list((vars(value) if isinstance(value, Part) else value).values())
    for item in value if isinstance(value, list | tuple) else ():
        yield from contents(item)


def holds_arrays(value: Any) -> bool:
    """Whether anything in a part has an entry for each replicate."""
    return any(getattr(item, "ndim", 0) for item in contents(value))


def with_each(
    value: Any, replace: Callable[[Part, str], Any], key: str = "", closed: type | tuple[()] = ()
) -> Any:
    """Pass each of fishsim's parts, inner ones first, through `replace` with its dotted key.

    A `closed` part is not looked into. Whatever holds nothing that changed comes back as it is.
    """
    if isinstance(value, closed):
        return replace(value, key)  # type: ignore[arg-type]
    if not (isinstance(value, dict) or (isinstance(value, Part) and value.built_in())):
        return value
    items = value if isinstance(value, dict) else vars(value)
    changed = {
        name: new
        for name, old in items.items()
        if isinstance(old, dict | Part)
        and (new := with_each(old, replace, f"{key}.{name}", closed)) is not old
    }
    if isinstance(value, dict):
        return value | changed if changed else value
    return replace(value.model_copy(update=changed) if changed else value, key)


class Family:
    """Annotation that picks a subclass of `base` by its tag, as in `{model: ricker, ...}`.

    `shorthand` may first rewrite a terse value, such as a bare number, as a block;
    `terse` is the JSON schema of what it accepts. A block without the tag is the member `default`.
    """

    def __init__(
        self,
        base: type[Part],
        tag: str = "model",
        shorthand: Callable[[Any, ValidationInfo], Any] | None = None,
        terse: Sequence[dict[str, Any]] = (),
        default: str | None = None,
    ) -> None:
        self.default = default
        self.base, self.tag, self.shorthand, self.terse = base, tag, shorthand, terse

    def members(self) -> dict[str, type[Part]]:
        """Return fishsim's own subclasses by name. A scenario is data, so it cannot name any other."""
        found = {
            field.default: member
            for member in _descendants(self.base)
            if member.built_in()
            and (field := member.model_fields.get(self.tag))
            and isinstance(field.default, str)
        }
        return dict(sorted(found.items()))

    def validate(self, given: Any, info: ValidationInfo) -> Part:
        if self.shorthand and not isinstance(given, self.base):
            given = self.shorthand(given, info)
        if isinstance(given, self.base):
            return given
        members = self.members()
        if not isinstance(given, Mapping):
            mend = f"Write {{{self.tag}: NAME, ...}}, where NAME is one of: {', '.join(members)}."
            raise FishsimError(f"Expected a block of keys, found {units.describe(given)}.", mend)
        name = self.default if given.get(self.tag) is None else given[self.tag]
        if name is None:
            for key in without_nulls(given):
                if get_close_matches(str(key).lower(), [self.tag]):
                    raise FishsimError(f"Unknown key '{key}'.", f"Did you mean '{self.tag}'?", key=(key,))
            raise FishsimError(f"The key '{self.tag}' is missing.", f"Add one of: {', '.join(members)}.")
        if not isinstance(name, str) or name not in members:
            cause = f"Unknown {self.tag} {units.describe(name)}."
            raise FishsimError(cause, suggest(name, members), key=(self.tag,))
        return members[name].model_validate(given, context=info.context)

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        dump = core_schema.plain_serializer_function_ser_schema(
            lambda part, info: part.model_dump(mode=info.mode, exclude_none=info.exclude_none), info_arg=True
        )
        return core_schema.with_info_plain_validator_function(self.validate, serialization=dump)

    def __get_pydantic_json_schema__(self, _: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        members: list[Any] = [TypeAdapter(member).core_schema for member in self.members().values()]
        blocks = handler(core_schema.union_schema(members))
        return {"anyOf": [*blocks.get("anyOf", [blocks]), *self.terse]}


def _descendants(base: type[Part]) -> Iterator[type[Part]]:
    for child in base.__subclasses__():
        yield child
        yield from _descendants(child)
