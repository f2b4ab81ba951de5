"""What `units` means for the amounts that a scenario's file gives: swept values, and bare numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from fishsim import units
from fishsim.analysis.study import Case
from fishsim.errors import FishsimError
from fishsim.parameters.result_units import dimension_at, result_unit
from fishsim.scenario.yaml_text import yaml_text
from fishsim.simulation.setup import Setup
from fishsim.text import listing, significant

_MOST_KEYS = 6
_NO_AMOUNTS = ("count", "column", "sheet", "first_year")
"""Keys of a range, or of a file, that stands where amounts do."""


def label(value: Any, dotted: str = "", setup: Setup | None = None) -> Any:
    """Return a swept value for its column: as it is written, or in the unit that the results have."""
    if isinstance(value, list | dict):
        return yaml_text(value, one_line=True)
    if setup and setup.units and (dimension := _dimension(setup, dotted)):
        asked = setup.units.length if dimension == "length" else setup.units.mass
        with suppress(FishsimError):  # Such as `initial`.
            if asked:
                return significant(setup.unit(dimension).of(amount(value, dimension, setup)), 12)
    return "none" if value is None else value


def _own_unit(dimension: str, setup: Setup) -> str:
    return result_unit(None, setup.stock.numbers_in, dimension).name


def metric_dimension(metric: str, periods: Iterable[str]) -> str | None:
    """Return whether a metric is a `length` or a `biomass`, if it is either."""
    from fishsim.analysis.columns import UNCHANGED, dimension

    return None if (found := dimension(metric, periods)) == UNCHANGED else found


def _dimension(setup: Any, dotted: str) -> str | None:
    """The numbers of `tune` are in the units of its key and of its metric."""
    if setup.tune and dotted == "tune.target":
        with suppress(LookupError):  # A wrong metric is refused with its place.
            return metric_dimension(setup.tune.metric, setup.metrics.periods)
    return dimension_at(setup, setup.tune.key if setup.tune and dotted == "tune.between" else dotted)


def amount(value: Any, dimension: str | None, setup: Setup) -> float:
    """Read a number, with or without its unit, as the scenario would."""
    if not dimension:
        return units.quantity(value, {**units.PERCENT, **units.TIME})
    known = units.LENGTH if dimension == "length" else units.MASS
    own = known[_own_unit(dimension, setup)]
    return units.quantity(value, {name: size / own for name, size in known.items()})


def bare_warnings(tree: Mapping[str, Any], runs: Sequence[Case]) -> Iterator[str]:
    """Name the numbers without a unit that a user may think are in another."""
    first = runs[0].setup
    yield from _unstated_relation(runs)
    changes = [*(tree.get("cases") or {}).values(), *_swept(tree.get("sweep") or {})]
    bare: dict[str, float] = {}
    for key, value in (pair for block in (tree, *changes) for pair in _bare_numbers(block)):
        bare.setdefault(key, value)
    yield from _unlike_the_relation(bare, runs)
    found: dict[str, dict[str, float]] = {}
    for key, value in bare.items() if first.units else ():
        dimension = next(filter(None, (_dimension(run.setup, key) for run in runs)), None)
        if dimension and first.unit(dimension).size != 1:
            found.setdefault(dimension, {})[key] = value
    for dimension, keys in found.items():
        own, unit, value = _own_unit(dimension, first), first.unit(dimension), next(iter(keys.values()))
        more = [f"{len(keys) - _MOST_KEYS} more"] * (len(keys) > _MOST_KEYS)
        example = unit.name if unit.name in units.SPELLINGS else own
        yield (
            f"units is for the results only, so a bare {dimension} is read in {own}: "
            f"{listing([*list(keys)[:_MOST_KEYS], *more])}. So {value:g} is {unit.text(value)}. "
            f"Write each with its unit, as in '{value:g} {example}'."
        )


def _swept(sweep: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for key, points in sweep.items():
        for point in points if isinstance(points, list) else (points["from"], points["to"]):
            yield {key: point}


def _bare_numbers(given: Any, *key: str) -> Iterator[tuple[str, float]]:
    """Yield each with its dotted key. Zero is the same in any unit."""
    if isinstance(given, Mapping):
        for name, value in given.items():
            if name not in _NO_AMOUNTS:
                yield from _bare_numbers(value, *key, *[str(name)] * (name not in ("from", "to")))
    elif isinstance(given, list):
        for value in given:
            yield from _bare_numbers(value, *key)
    elif key:
        with suppress(FishsimError):
            if number := units.quantity(given, {}):
                yield ".".join(key), number


def _unlike_the_relation(bare: Mapping[str, float], runs: Sequence[Case]) -> Iterator[str]:
    """Name the sizes in a growth law that are bare, beside a relation in another unit than cm or kg."""
    for key, value in bare.items():
        if not (found := re.fullmatch(r"stock\.(?:sexes\.(\w+)\.)?growth\.(?:from_curve\.)?\w+", key)):
            continue
        for run in runs:
            law, dimension = run.setup.stock.laws().get(found[1]), _dimension(run.setup, key)
            own = {"length": "cm", "mass": "kg"}.get(dimension or "")
            if own and (unit := getattr(law and law.length_mass, f"{dimension}_unit", own)) != own:
                yield (
                    f"{key} is a bare {dimension}, so it is {value:g} {own}, though length_mass has "
                    f"{dimension}_unit: {unit}. Write '{value:g} {own}' or '{value:g} {unit}'."
                )
                break


def _unstated_relation(runs: Sequence[Case]) -> Iterator[str]:
    setup = runs[0].setup
    asked = {f"{name}_unit": setup.unit(name) for name in ("mass", "length")}
    relations = [law.length_mass for run in runs for law in run.setup.stock.laws().values()]
    stated = [relation.model_fields_set for relation in relations if relation]
    if any(key not in given and unit.size != 1 for given in stated for key, unit in asked.items()):
        yield (
            "units is for the results only, so a bare length_mass.a is for kg and cm. "
            "State its mass_unit and length_unit."
        )
