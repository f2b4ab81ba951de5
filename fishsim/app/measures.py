"""The numbers by which the page compares runs, for each kind of analysis."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.app.exploration import AS_GIVEN
from fishsim.report.common.runs import Runs
from fishsim.report.explorer.comparison import Measure
from fishsim.scenario.result import Result
from fishsim.text import cell

_RANGE = ("5th percentile", "95th percentile")


def measures(result: Result) -> tuple[list[str], list[Measure]]:
    """Return the name of each row, and the columns."""
    own = {"projection": _of_projection, "yield_per_recruit": _per_recruit}
    outcome = result._outcome
    if found := own.get(outcome.cases[0].analysis.kind):
        return [
            case.title.removeprefix(f"{AS_GIVEN}, " * (len(case.labels) > 1)) for case in outcome.cases
        ], list(found(result))
    table = result._headline()
    keys = [name for name in table if name in outcome.cases[0].labels or table[name].dtype.kind not in "iuf"]
    rows = [", ".join(map(cell, row)) for row in table[keys].itertuples(index=False)]
    columns = table.drop(columns=keys).dropna(axis="columns", how="all")
    return rows, [
        Measure(name, name[0].upper() + name[1:], columns[name].to_numpy(float), drawn=place < 3)
        for place, name in enumerate(map(str, columns))
    ]


def _of_projection(result: Result) -> Iterator[Measure]:
    cases = [replace(case, labels={"case": case.title}) for case in result._outcome.cases]
    runs = Runs(replace(result._outcome, cases=cases))  # An added case has no swept values.
    metrics, unit, period = runs.metrics, runs.unit, runs.judged

    def measure(name: str, heading: str, scale: float = 1.0, drawn: bool = False) -> Measure:
        values, errors = (
            _column(metrics, name + end, name.replace("landings", "catch") + end) for end in ("", "_se")
        )
        limit = 100 * cases[0].max_risk if name.startswith("prob3") else None
        return Measure(name, heading, scale * values, scale * errors, drawn=drawn, limit=limit)

    releases = "mean_landings" in metrics
    yield measure("mean_catch", f"Mean catch ({unit} per year)", drawn=not releases)
    if releases:
        yield measure("mean_landings", f"Mean landings ({unit} per year)", drawn=True)
    yield measure("catch_variability", "Catch variability (%)", 100, drawn=runs.stochastic)
    yield measure("final_biomass", f"Final biomass ({unit})", drawn=not runs.stochastic)
    yield measure("prob1", "Mean risk, Prob1 (%)", 100, drawn=not runs.stochastic)
    yield measure("prob3", "Highest risk, Prob3 (%)", 100, drawn=runs.stochastic and not period)
    if period:
        years = runs.periods[period].partition(" (")[0]
        yield measure(f"prob3{period}", f"Prob3, {years} (%)", 100, drawn=runs.stochastic)
    yield measure("shortfall_frequency", "Years with a shortfall (%)", 100)


def _per_recruit(result: Result) -> Iterator[Measure]:
    metrics, unit = result.tables["metrics"], result._outcome.cases[0].setup.unit
    for name, heading, scale, drawn in (
        ("f", "F (per year)", 1, False),
        ("yield_per_recruit", f"Yield per recruit ({unit('mass').name})", 1, True),
        ("spr", "Spawning left, SPR (%)", 100, True),
        ("mean_landed_length", f"Mean length landed ({unit('length').name})", 1, True),
        ("mean_length", f"Mean length in the stock ({unit('length').name})", 1, False),
    ):
        values, low, high = (
            scale * _column(metrics, name + end, name.replace("landed", "catch") + end)
            for end in ("", "_p05", "_p95")
        )
        if np.isfinite(values).any():
            yield Measure(name, heading, values, ends=(low, high), drawn=drawn)


def _column(metrics: pd.DataFrame, name: str, of_catch: str) -> np.ndarray:
    """A case that releases no fish has no columns of landings, as they are those of its catch."""
    both = metrics.reindex(columns=[name, of_catch]).to_numpy(float)
    releases = metrics.reindex(columns=["mean_landings", "discards_per_recruit"]).notna().any(axis="columns")
    return np.where(releases, both[:, 0], both[:, 1])


def as_table(rows: list[str], columns: list[Measure]) -> pd.DataFrame:
    """Return the table to download, in which errors and ranges have columns of their own."""
    table: dict[str, object] = {"Case": rows}
    for one in columns:
        spread = {"standard error": one.errors} | dict(zip(_RANGE, one.ends, strict=False))
        table[one.heading] = one.values
        table |= {
            f"{one.heading}, {name}": values
            for name, values in spread.items()
            if values is not None and np.isfinite(values).any()
        }
    return pd.DataFrame(table)


def written(measure: Measure) -> list[str]:
    """Write a column with one precision: percentages to a tenth, and the rest to four digits."""
    largest = np.abs(measure.values[np.isfinite(measure.values)]).max(initial=0.0)
    decimals = (
        1
        if measure.heading.endswith("(%)")
        else int(np.clip(3 - math.floor(math.log10(largest or 1e3)), 0, 9))
    )

    def text(value: float) -> str:
        return (
            f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−") if np.isfinite(value) else "–"
        )

    cells = [text(value) for value in measure.values]
    if measure.errors is not None and (measure.errors > 1e-9 * largest).any():
        return [
            f"{one} ±\N{NO-BREAK SPACE}{text(error)}"
            for one, error in zip(cells, measure.errors, strict=True)
        ]
    if measure.ends and (measure.ends[1] - measure.ends[0] > 1e-9 * largest).any():
        return [
            f"{one} ({text(low)} to {text(high)})"
            for one, low, high in zip(cells, *measure.ends, strict=True)
        ]
    return cells
