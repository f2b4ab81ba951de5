"""A projection's tables and warnings, put together from its blocks' summaries."""

from collections import defaultdict
from collections.abc import Sequence, Set
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from fishsim.analysis.projection.kind import Projection
from fishsim.analysis.projection.outside import outside_warnings, ratios_to_history
from fishsim.analysis.projection.sizes import lengths_of, size_warnings
from fishsim.analysis.projection.summaries import Summary, summaries
from fishsim.analysis.risk import COLLAPSE
from fishsim.analysis.study import Case, StudyResults, labelled, name_cases
from fishsim.arrays import Array
from fishsim.errors import FishsimError
from fishsim.simulation.agents.cohort import Cohort
from fishsim.simulation.execution.records import STATES
from fishsim.simulation.execution.sizes import Lengths
from fishsim.simulation.execution.workers import Execution
from fishsim.simulation.population.initial import Equilibrium
from fishsim.simulation.setup import Setup

MOST_ROWS = 5_000_000
_FIRST_YEARLY = ("year", *STATES, "reference_growth", "catch", "catch_target", "f", "shortfall")


def tabulate(cases: Sequence[Case], execution: Execution) -> StudyResults:
    kinds = [case.analysis for case in cases if isinstance(case.analysis, Projection)]
    wanted: set[str] = {name for kind in kinds for name in kind.tables}
    lengths = lengths_of(cases, "at_length" in wanted)
    results = project(cases, execution, wanted, lengths)
    results.warnings += size_warnings(cases, lengths, results.tables.get("at_length"))
    results.extras["bins"] = [len(own.edges) for own in lengths]
    results.warnings[:0] = _unequal_starts(cases)
    metrics = results.tables["metrics"].assign(**ratios_to_history(cases, results.tables["yearly"]))
    results.tables["metrics"] = metrics
    results.warnings += outside_warnings(cases, metrics)
    return results


def _unequal_starts(cases: Sequence[Case]) -> list[str]:
    """Name what makes the start an unfair ground for comparing cases, or leaves a user's cohort out."""
    found = []
    steady = [case.setup for case in cases if isinstance(case.setup.stock.initial, Equilibrium)]
    fished = [setup.in_year(setup.start_year - 1) for setup in steady if setup.stock.initial.f]
    fisheries = (setup.stock.initial.earlier(setup.fishery) for setup in fished)
    first = next(fisheries, None)
    if any(other != first and other.gears() != first.gears() for other in fisheries):  # type: ignore[union-attr]
        found.append(
            "Each case starts in equilibrium with its own fishery, as if that had always been in place, so "
            "the cost of changing to it does not show. To start them alike, give the present fishery as "
            "stock.initial.fishery."
        )
    if steady and (cohort := cases[0].agents.get("cohort")) and cohort.step is not Cohort.step:
        found.append(f"The equilibrium at the start leaves out what {cohort.__name__}.step does to the fish.")
    return found


def project(
    cases: Sequence[Case],
    execution: Execution,
    wanted: Set[str] = frozenset(),
    lengths: Sequence[Lengths | None] = (),
) -> StudyResults:
    """Simulate the cases. `wanted` names the optional tables. Without `lengths` no sizes are measured."""
    lengths = lengths or [None] * len(cases)
    names = ["yearly", "metrics", *sorted(wanted)]
    for name in names:
        _check_size(name, cases, lengths)
    frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
    flags: dict[str, Array] = defaultdict(lambda: np.zeros(len(cases)))
    extras: dict[str, Any] = {"shown": {}, "scores": {}}
    for summary in summaries(cases, execution, wanted, lengths):
        first = summary.indices[0]
        for name in names:
            frames[name].append(_frame(name, summary, cases[first].setup, lengths[first]))
        for warning, years in summary.flags.items():
            flags[warning][summary.indices] += years
        for extra, arrays in (("shown", summary.shown), ("scores", summary.scores)):
            for position, index in enumerate(summary.indices if arrays else ()):
                extras[extra][index] = {name: values[..., position] for name, values in arrays.items()}

    tables = {name: labelled(pd.concat(frames[name]), cases) for name in names}
    labels = list(cases[0].labels)
    rest = [name for name in tables["yearly"] if name not in (*labels, *_FIRST_YEARLY)]
    tables["yearly"] = tables["yearly"].reindex(columns=[*labels, *_FIRST_YEARLY, *rest])
    return StudyResults(cases, tables, _warnings(cases, flags, tables), extras)


def _axes(table: str, setup: Setup, lengths: Lengths | None) -> dict[str, Any]:
    """Return the values along each axis of a table's arrays, before that of the cases."""
    years, steps = range(setup.start_year, setup.span.stop + 1), setup.steps_per_year
    axes: dict[str, dict[str, Any]] = {
        "metrics": {},
        "yearly": {"year": years},
        "monthly": {"step": range(setup.years * steps + 1)},
        "at_age": {"year": years, "age": setup.stock.ages},
        "at_length": {"year": years, "length": lengths.edges if lengths else ()},
        "replicates": {"replicate": range(1, setup.replicates + 1), "year": years},
    }
    return axes[table]


def _check_size(table: str, cases: Sequence[Case], lengths: Sequence[Lengths | None]) -> None:
    rows = sum(
        prod(map(len, _axes(table, case.setup, own).values()))
        for case, own in zip(cases, lengths, strict=True)
    )
    if rows > MOST_ROWS:
        cause = f"The {table} table would have {rows:,} rows, and the limit is {MOST_ROWS:,}."
        raise FishsimError(cause, "Use fewer cases, years or replicates, or leave it out of analysis.tables.")


def _frame(table: str, summary: Summary, setup: Setup, lengths: Lengths | None) -> pd.DataFrame:
    """Return long rows, indexed by the number of their case. Flows are blank in the final state's row."""
    axes = {"case": summary.indices, **_axes(table, setup, lengths)}
    grids = np.meshgrid(*axes.values(), indexing="ij")
    columns = {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}
    index = columns.pop("case")
    if table == "monthly":
        elapsed, step = np.divmod(columns.pop("step"), setup.steps_per_year)
        year = setup.start_year + elapsed
        columns = {"year": year, "month": step + 1, "time": year + step / setup.steps_per_year}
    for name, values in summary.tables[table].items():
        padded, by_case = np.full(grids[0].shape, np.nan), np.moveaxis(values, -1, 0)
        padded[tuple(map(slice, by_case.shape))] = by_case
        columns[name] = padded.ravel()
    return pd.DataFrame(columns, index=index)


def _warnings(cases: Sequence[Case], flags: dict[str, Array], tables: dict[str, pd.DataFrame]) -> list[str]:
    found, metrics = [], tables["metrics"]
    rows = np.cumsum([0, *(case.setup.years + 1 for case in cases[:-1])])
    first_biomass = tables["yearly"]["biomass"].to_numpy()[rows]
    for warning, counts in sorted(flags.items()):
        affected = [case for case, count in zip(cases, counts, strict=True) if count]
        if warning.endswith("."):  # It is about the whole run.
            found.append(warning + name_cases(affected, cases))
            continue
        total = sum(case.setup.years * case.setup.replicates for case in affected)
        unit = "replicate-years" if any(case.setup.replicates > 1 for case in affected) else "years"
        found.append(f"{warning} in {counts.sum():,.0f} of {total:,} {unit}{name_cases(affected, cases)}.")
    if empty := [case for case, biomass in zip(cases, first_biomass, strict=True) if not biomass]:
        found.append(
            f"There are no fish at the start{name_cases(empty, cases)}. An equilibrium is empty where "
            "recruits do not replace themselves: lower stock.initial.f, or give numbers."
        )
    collapses = metrics["prob_collapse"].to_numpy() * (first_biomass > 0)
    if collapsed := [case for case, share in zip(cases, collapses, strict=True) if share]:
        count = collapses @ np.array([case.setup.replicates for case in cases])
        total = sum(case.setup.replicates for case in collapsed)
        often = f", in {count:,.0f} of {total:,} replicates" if total > len(collapsed) else ""
        found.append(
            f"The stock collapsed to {100 * COLLAPSE:g} % of its first SSB or less{often}"
            f"{name_cases(collapsed, cases)}."
        )
    return found
