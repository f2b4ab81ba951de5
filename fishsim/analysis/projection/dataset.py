"""Every replicate of a projection, as xarray's labelled arrays."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from numbers import Integral
from typing import Any

import numpy as np
import xarray

from fishsim.analysis.columns import UNCHANGED, dimension
from fishsim.analysis.projection.sizes import lengths_of
from fishsim.analysis.projection.summaries import every_block
from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array
from fishsim.errors import FishsimError
from fishsim.simulation.execution.records import simulate

_MOST_CELLS = 50_000_000
"""Of one array by age. There are four or more of them."""


def dataset(outcome: StudyResults, replicates: int | None) -> xarray.Dataset:
    cases = _with_first(outcome.cases, replicates)
    axes = _axes(cases)
    if (cells := prod(map(len, axes.values()))) > _MOST_CELLS:
        cause = f"An array by age would have {cells:,} cells, and the limit is {_MOST_CELLS:,}."
        raise FishsimError(cause, "Take only the first replicates, as in to_dataset(replicates=100).")
    found: dict[tuple[str, str], Array] = {}
    for block in every_block(cases, {"at_age"}, lengths_of(cases, False)):
        batch = block.batch
        for table, columns in simulate(batch, block.agents, {"at_age"}, False, block.lengths).tables.items():
            shape = [len(axes[name]) for name in _dimensions(axes, table)]
            for name, values in columns.items():
                if (table, name) not in found:
                    found[table, name] = np.full(shape, np.nan)
                by_case = np.moveaxis(values.reshape(*values.shape[:-1], batch.cases, -1), (-2, -1), (0, 1))
                for index, own in zip(block.indices, by_case, strict=True):
                    found[table, name][_place(axes, cases[index], batch.replicates.start, own.shape)] = own
    arrays = {
        name + "_at_age" * (table == "at_age"): _labelled(name, values, _dimensions(axes, table), cases[0])
        for (table, name), values in found.items()
    }
    made = xarray.Dataset(arrays, axes)
    _check_same(made, outcome)
    return made


def _with_first(cases: Sequence[Case], replicates: int | None) -> Sequence[Case]:
    if (kind := cases[0].analysis.kind) != "projection":
        cause = f"Only a projection has replicates by year and age, and this analysis is of kind {kind}."
        raise FishsimError(cause, "Use one of its tables, with set_index(...).to_xarray().")
    if replicates is None:
        return cases
    if not isinstance(replicates, Integral) or replicates < 1:
        raise FishsimError(f"Cannot take {replicates!r} replicates.", "Give a whole number from 1.")
    fewer = ({"replicates": min(replicates, case.setup.replicates)} for case in cases)
    return [
        replace(case, setup=case.setup.model_copy(update=own)) for case, own in zip(cases, fewer, strict=True)
    ]


def _axes(cases: Sequence[Case]) -> dict[str, Any]:
    """Return the labels along each dimension. They cover all cases, which may differ in years or ages."""
    setups = [case.setup for case in cases]
    ages = [age for setup in setups for age in setup.stock.ages]
    return {key: list(dict.fromkeys(case.labels[key] for case in cases)) for key in cases[0].labels} | {
        "replicate": range(1, max(setup.replicates for setup in setups) + 1),
        "year": range(min(one.start_year for one in setups), max(one.span.stop for one in setups) + 1),
        "age": range(min(ages), max(ages) + 1),
    }


def _dimensions(axes: dict[str, Any], table: str) -> list[str]:
    """A swept key such as `years` is a dimension too, and none can be called replicate, year or age."""
    return list(axes)[: None if table == "at_age" else -1]


def _place(axes: dict[str, Any], case: Case, first: int, shape: Sequence[int]) -> tuple:
    starts = first, axes["year"].index(case.setup.start_year), axes["age"].index(case.setup.stock.ages[0])
    labels = (axes[key].index(label) for key, label in case.labels.items())
    return *labels, *(slice(start, start + size) for start, size in zip(starts, shape, strict=False))


def _labelled(name: str, values: Array, dimensions: list[str], case: Case) -> xarray.Variable:
    if (measure := dimension(name)) == UNCHANGED:
        return xarray.Variable(dimensions, values)
    unit = case.setup.unit(measure)
    return xarray.Variable(dimensions, np.divide(values, unit.size, out=values), {"units": unit.name})


def _check_same(made: xarray.Dataset, outcome: StudyResults) -> None:
    """A user's code may draw numbers of its own, or remember the first run."""
    for case, mean in zip(outcome.cases, outcome.tables["metrics"]["mean_catch"], strict=True):
        if made.sizes["replicate"] < case.setup.replicates:
            continue
        if not np.isclose(made["catch"].sel(case.labels).mean(), mean, rtol=1e-9, atol=0):
            cause = f"The case '{case.labels['case']}' gave other numbers when it was run again."
            raise FishsimError(cause, "In your own rules and agents, draw only from model.stream.")
