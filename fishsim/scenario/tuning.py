"""Checking a case's `tune` block against the case, and setting its key to a trial value."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from fishsim import units
from fishsim.analysis.goal import Goal, Tune
from fishsim.analysis.study import Case
from fishsim.errors import FishsimError, inside, suggest
from fishsim.parameters.base import Part, as_data
from fishsim.parameters.quantities import percent_mend
from fishsim.parameters.result_units import Unit, dimension_at
from fishsim.scenario.amounts import amount, metric_dimension
from fishsim.scenario.explain import explain
from fishsim.scenario.sweep import check_changeable
from fishsim.scenario.tree import LocatedDict, Origin, replaced, split
from fishsim.text import significant

_FACTORS = ((0.5, 1, 2), (0.05, 0.2, 5, 20))
"""Without `between`, the multiples of the key's value that are tried first, and if need be next."""
_FIRST_TRIALS = 5
_UNTUNABLE = ("seed", "replicates", "tune", "analysis", "units")


@dataclass(frozen=True)
class Dial:
    """One key of one case."""

    tree: LocatedDict
    key: str
    validated: Callable[[LocatedDict], Any]

    def at(self, value: Any) -> Any:
        """Return the checked scenario with this value."""
        top, *rest = path = split(self.key)
        if isinstance(own := self.tree.get(top), Part):
            path, value = [top], _with_value(own, ".".join(rest), value)
        return self.validated(replaced(self.tree, path, value, None))

    def takes(self, value: float) -> bool:
        with suppress(FishsimError):
            return bool(self.at(value))
        return False


def _with_value(rule: Part, name: str, value: Any) -> Part:
    """Change a rule that was given in Python, and so has no keys to read again."""
    if not (field := type(rule).model_fields.get(name)):
        mend = "Declare it as an annotated attribute, or give the rule's case a tune.key of its own."
        raise FishsimError(f"{type(rule).__name__} has no parameter '{name}'.", mend)
    try:
        value = TypeAdapter(field.rebuild_annotation()).validate_python(value)
    except ValidationError as failure:
        raise explain(failure, value, Origin()) from None
    return rule.model_copy(update={name: value})


def goal_of(tune: Tune, case: Case, dial: Dial, swept: Iterable[str]) -> Goal:
    """Refuse what cannot be tuned. An error's key is that within the block."""
    if case.analysis.kind != "projection":
        cause = f"Only a projection can be tuned, and this analysis is of kind {case.analysis.kind}."
        raise FishsimError(cause, "Leave out tune or analysis.")
    with inside("metric"):
        if tune.metric not in (names := _metric_names(case)):
            cause = f"This case has no metric '{tune.metric}' to aim at."
            raise FishsimError(cause, f"{suggest(tune.metric, names)} Periods are named in metrics.periods.")
    with inside("key"):
        _check_key(tune.key, swept)
    key_unit, scans, whole = _scans(tune, case, dial)
    dimension = metric_dimension(tune.metric, case.metrics.periods)
    unit = case.setup.unit(dimension) if dimension else Unit("")
    with inside("target"):
        target = significant(unit.of(amount(tune.target, dimension, case.setup)), 14)
        periods = [name for name in case.metrics.rows(case.setup.span) if tune.metric.endswith(name)]
        period = max(periods, key=len)
        goal = Goal(tune.key, key_unit, scans, whole, tune.metric, unit.name, target, tune.at_most, period)
        if goal.is_share and tune.metric != "biomass_change" and not 0 <= target <= 1:
            mend = percent_mend(target) if target > 1 else "Give a share from 0 to 1."
            raise FishsimError(f"{tune.metric} is a share, so it cannot be aimed at {target:g}.", mend)
    return goal


def _metric_names(case: Case) -> list[str]:
    """Return the columns of its `metrics` that can be aimed at, without running it."""
    setup, length = case.setup, case.setup.unit("length")
    names = ["prob1", "prob2", "prob3", "mean_catch", "catch_median", "catch_variability", "mean_f"]
    names += ["ssb_median", "ssb_p05", "shortfall_frequency", "closure_frequency"]
    names += ["ssb_bias", "ssb_abs_error"] * bool(setup.observation.assessment)
    names += ["mean_landings"] * setup.fishery.discards
    if setup.stock.knows_length:
        names += ["mean_length", "mean_catch_length", *["mean_landed_length"] * setup.fishery.discards]
    above = getattr(case.analysis, "lengths_above", ())
    names += [f"mean_numbers_above_{length.of(one):.6g}{length.name}" for one in above]
    names += ["ssb_over_highest", "ssb_over_lowest", "catch_over_highest"] * bool(case.history)
    return [
        *(name + period for period in case.metrics.rows(setup.span) for name in names),
        *("final_biomass", "biomass_change", "lowest_ssb", "rebuild_years", "prob_rebuilt", "prob_collapse"),
    ]


def _check_key(key: str, swept: Iterable[str]) -> None:
    check_changeable(key)
    if (top := split(key)[0]) in _UNTUNABLE:
        raise FishsimError(f"'{top}' cannot be tuned.", "Name a number of the model, such as management.f.")
    if any(split(other)[: len(split(key))] == split(key) for other in swept):
        raise FishsimError(
            f"{key} is both swept and tuned.", "Take it out of the sweep, or tune another key."
        )


def _scans(tune: Tune, case: Case, dial: Dial) -> tuple[Unit, list[list[float]], bool]:
    """Return the key's unit in the results, the first values to try in it, and whether they are whole."""
    written = _number_at(case.setup, tune.key)
    for end in tune.between or [written or 1]:
        try:
            setup = dial.at(end)
        except FishsimError as error:
            cause = f"{tune.key} cannot be {f'set to {end}' if tune.between else 'tuned'}. {error.cause}"
            place = "between" if tune.between and written is not None else "key"
            raise FishsimError(cause, error.mend, key=(place,)) from None
    if not (tune.between or written):
        cause = f"{tune.key} is zero or not a number here, so there is no value to search around."
        raise FishsimError(cause, "Name a number, and give between: [lowest, highest].", key=("key",))
    dimension = dimension_at(setup, tune.key)
    unit = setup.unit(dimension) if dimension else Unit("")
    with inside("between"):
        ends = sorted(amount(end, dimension, setup) for end in tune.between or [written])
    whole = ends[0] % 1 == 0 and not any(dial.takes(ends[0] + step) for step in (0.01, -0.01))

    def short(value: float, digits: int = 4) -> float:
        return round(value) if whole else significant(value, digits)

    def allowed(value: float) -> float:
        """Return it, or else the nearest that the key takes on the way to the written value."""
        good, bad = short(start, 12), short(value)
        if dial.takes(bad * unit.size):
            return bad
        for _ in range(12):
            middle = short((good + bad) / 2, 3)
            good, bad = (middle, bad) if dial.takes(middle * unit.size) else (good, middle)
        return good

    start = unit.of(ends[0])
    if tune.between:
        scans = [[short(value, 10) for value in np.linspace(start, unit.of(ends[1]), _FIRST_TRIALS).tolist()]]
    else:
        scans = [[allowed(start * factor) for factor in factors] for factors in _FACTORS]
    if len({value for scan in scans for value in scan}) == 1:
        cause = f"There is only one value of {tune.key} to try."
        raise FishsimError(cause, "Give between: [lowest, highest].", key=("between",))
    return unit, scans, whole


def _number_at(block: Any, dotted: str) -> float | None:
    """Return the number at a key, also where it was the terse form of a list or a block."""
    for key in split(dotted):
        if isinstance(block, Part):
            names = {field.alias: name for name, field in type(block).model_fields.items()}
            block = getattr(block, names.get(key, key), None)
        elif isinstance(block, Mapping | list | tuple):
            items = block.items() if isinstance(block, Mapping) else enumerate(block)
            block = next((item for name, item in items if str(name) == key), None)
        else:
            return None
    if isinstance(block := as_data(block), dict):
        block = block.get("value")
    with suppress(FishsimError):
        return units.quantity(block[0] if isinstance(block, list) and len(block) == 1 else block, units.TIME)
    return None
