"""Turning a failed validation into one message: the file, the line, the cause and the mend."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from fishsim import units
from fishsim.errors import FishsimError, suggest
from fishsim.scenario.tree import Key, Origin, locate

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_EXPECTED = {
    "bool": ("true or false", "Write true or false."),
    "dict": ("a block of keys", "Write {key: value}, or indent the keys below."),
    "model": ("a block of keys", "Write {key: value}, or indent the keys below."),
    "list": ("a list", "Write it as [1, 2, 3]."),
    "tuple": ("a list of two values", "Write it as [first, last]."),
    "string": ("text", "Put it in quotes."),
}


def explain(failure: ValidationError, tree: Any, origin: Origin) -> FishsimError:
    """Explain the first fault; one that is not a missing key, if there is one, since it may be the reason."""
    fault = min(failure.errors(include_url=False), key=lambda fault: fault["type"] == "missing")
    error = _in_words(dict(fault))
    key = tuple(part for part in (*fault["loc"], *error.key) if part not in ("[key]", "[one]"))
    if fault["type"] == "missing" and _is_null(tree, key):
        error = FishsimError("This key has no default, so it cannot be null or blank.", "Give it a value.")
    origin, written = locate(tree, key, origin)
    return origin.error(error.cause, error.mend, written)


def _is_null(tree: Any, key: Key) -> bool:
    for part in key:
        tree = tree.get(str(part), {}) if isinstance(tree, Mapping) else {}
    return tree is None


def only_missing_keys(failure: ValidationError) -> bool:
    return all(fault["type"] == "missing" for fault in failure.errors())


def _in_words(fault: dict[str, Any]) -> FishsimError:
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if isinstance(given, Mapping) and given and kind != "missing" and "by_year" not in fault["loc"][-1:]:
        if "by_year" in given:
            mend = (
                "M, maturity, selectivity, retention, open_months, share and management can, each as a whole."
            )
            return FishsimError("This value cannot change by year.", mend)
        if "[one]" in fault["loc"][-2:] and all(
            str(key).isdecimal() or get_close_matches(str(key), ["by_year"]) for key in given
        ):
            return FishsimError(
                "This looks like a change over the years.", "Write {by_year: {YEAR: VALUE, ...}}."
            )
    if isinstance(context.get("error"), FishsimError):
        return context["error"]
    if kind == "missing":
        what = "The list needs two values." if isinstance(fault["loc"][-1], int) else "This key is missing."
        return FishsimError(what, "Add it.")
    if kind in _BOUNDS:
        name, words = _BOUNDS[kind]
        limit = f"{context[name]:,}".removesuffix(".0")
        side = "past the limit" if name.startswith("l") else "too low"
        return FishsimError(f"{given} is {side}.", f"It must be {words} {limit}.")
    if kind == "literal_error":
        choices = [word.strip("' ") for word in context["expected"].replace(" or ", ",").split(",")]
        return FishsimError(f"{units.describe(given)} is not one of the choices.", suggest(given, choices))
    if kind in ("too_short", "too_long"):
        needed = (
            f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        )
        return FishsimError(f"{len(given)} value(s) are given.", f"Give {needed}.")
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return FishsimError(f"Expected {expected[0]}, found {units.describe(given)}.", expected[1])
    return FishsimError(f"{fault['msg']}.")
