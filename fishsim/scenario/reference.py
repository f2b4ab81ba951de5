"""The scenario format as JSON Schema, and the manual's page of keys made from it."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from fishsim.parameters.base import Part
from fishsim.scenario.loading import Scenario

Schema = dict[str, Any]

_STANDARD = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false", "array": "list"}
_TAGS = ("model", "rule", "kind")
_INTRODUCTION = """\
# Scenario keys

Every key of format 1, as `fishsim schema --markdown` prints it. [Scenarios](guides/scenarios.md) explains
units, files, cases and limits. A key with no default is required; `–` means that it may be left out.
"""


class _Generator(GenerateJsonSchema):
    def encode_default(self, default: Any) -> Any:
        return default.as_data() if isinstance(default, Part) else super().encode_default(default)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> Schema:
    schema = _with_standard_bounds(Scenario.model_json_schema(schema_generator=_Generator))
    # Blocks that a file may stand in for.
    from_file = {"type": "object", "required": ["file"]}
    blocks = schema["$defs"]
    for block, key in (("Stock", "growth"), ("Stock", "sexes"), ("Sex", "growth")):
        blocks[block]["properties"][key]["anyOf"] += [from_file, {"type": "string"}]
    blocks["Stock"]["properties"]["recruitment"]["anyOf"].append(from_file)
    for name in ("Environment", "Pairs"):
        blocks[name] = {"anyOf": [blocks[name], from_file]}
    for block, key in (
        ("FSchedule", "f"),
        ("CatchSchedule", "catch"),
        ("Resampled", "values"),
        ("YearlyRecruits", "values"),
        ("ResampledSeries", "values"),
    ):
        listed = blocks[block]["properties"][key]
        blocks[block]["properties"][key] = {
            "description": listed.pop("description"),
            "anyOf": [listed, from_file],
        }
    return {"$schema": _Generator.schema_dialect, **schema, "description": "A fishsim scenario, format 1."}


def _with_standard_bounds(schema: Any) -> Any:
    """Pydantic keeps its own names for the bounds of a number that may also be text."""
    if isinstance(schema, dict):
        return {_STANDARD.get(key, key): _with_standard_bounds(value) for key, value in schema.items()}
    return [_with_standard_bounds(item) for item in schema] if isinstance(schema, list) else schema


def reference_page() -> str:
    schema = json_schema()
    page = _Page(schema["$defs"])
    return "\n".join([_INTRODUCTION, *page.section("Top level", [schema]), *page.pending_sections()])


class _Page:
    """A block, or a family of blocks, gets its section under the first key that uses it."""

    def __init__(self, blocks: Schema) -> None:
        self.blocks = blocks
        self.headings: dict[tuple[str, ...], str] = {}
        self.pending: list[tuple[str, ...]] = []

    def pending_sections(self) -> Iterator[str]:
        """Go depth first, so that a block's parts follow it."""
        waiting, self.pending = self.pending, []
        for names in waiting:
            members = [self.blocks[name].get("anyOf", [self.blocks[name]])[0] for name in names]
            yield from self.section(self.headings[names], members)
            yield from self.pending_sections()

    def section(self, heading: str, members: list[Schema]) -> list[str]:
        lines = [f"## {heading}\n"]
        keys = [member["properties"] for member in members]
        shared = {key: spec for key, spec in keys[0].items() if all(other.get(key) == spec for other in keys)}
        if len(members) == 1:
            return [*lines, *self._table(keys[0], members[0])]
        if shared:
            lines += ["Every choice takes these.\n", *self._table(shared, members[0])]
        for member, own in zip(members, keys, strict=True):
            tag = next(tag for tag in _TAGS if tag in own)
            lines += [
                f"### `{tag}: {own[tag]['const']}`\n",
                member.get("description", "").partition("\n\n")[0] + "\n",
            ]
            lines += self._table({key: own[key] for key in own if key != tag and key not in shared}, member)
        return lines

    def _table(self, keys: Schema, block: Schema) -> list[str]:
        rows = ["| key | value | default | meaning |", "| --- | --- | --- | --- |"]
        for key, spec in keys.items():
            default = spec.get("default")
            shown = "–" if default in (None, "") or isinstance(default, dict) else f"`{json.dumps(default)}`"
            shown = "" if key in block.get("required", ()) else shown
            rows.append(f"| `{key}` | {self._value(spec, key)} | {shown} | {spec.get('description', '')} |")
        return [*rows, ""] if keys else []

    def _value(self, spec: Schema, key: str) -> str:
        options = list(_options(spec))
        if any(option.get("required") == ["by_year"] for option in options):
            return f"{self._value(spec['anyOf'][0], key)}, or [by year](guides/scenarios.md)"
        if names := tuple(option["$ref"].rpartition("/")[2] for option in options if "$ref" in option):
            if names not in self.headings:
                single = names[0] in ("Noise", "Range")
                family = {
                    "AtAge": "ogive",
                    "EarlierFishery": "earlier fishery",
                    "Effect": "effect",
                    "Sex": "sex",
                    "Autoregressive": "series",
                }.get(names[0])
                self.headings[names] = (
                    (family or (names[0] if single else key)).replace("_", " ").capitalize()
                )
                self.pending.append(names)
            heading = self.headings[names]
            return f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})"
        kinds = []
        for option in options:
            inner = option.get("items") or option.get("additionalProperties")
            if "enum" in option or "const" in option:
                kinds += [f"`{choice}`" for choice in option.get("enum", [option.get("const")])]
            elif isinstance(inner, dict) and "](#" in (linked := self._value(inner, key)):
                kinds.append(f"{'list of' if 'items' in option else 'by name:'} {linked}")
            elif option.get("required") != ["file"] and option.get("type") != "null":
                kinds.append(
                    _TYPES.get(
                        option.get("type", ""), "block" if option.get("type") == "object" else "number"
                    )
                )
        if "number" in kinds:  # Text is then only a number with its unit.
            kinds = [kind for kind in kinds if kind != "text"]
        bounds = [
            f"{sign} {option[name]:.12g}"
            for option in (spec, *options)
            for name, sign in _BOUNDS.items()
            if name in option
        ]
        return " ".join([" or ".join(dict.fromkeys(kinds)), ", ".join(dict.fromkeys(bounds))]).strip()


def _options(spec: Schema) -> Iterator[Schema]:
    if "anyOf" not in spec:
        yield spec
    for option in spec.get("anyOf", ()):
        yield from _options(option)
