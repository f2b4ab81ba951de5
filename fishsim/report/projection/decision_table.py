"""A projection's metrics, written out for reading."""

import math

import pandas as pd

from fishsim.report.common.page import Section
from fishsim.report.common.runs import Runs
from fishsim.report.common.wording import sentences, shortened
from fishsim.report.projection import outside
from fishsim.text import cell, number

_SHARES = {
    "catch_variability": "Catch variability (%)",
    "prob1": "Prob1 (%)",
    "prob2": "Prob2 (%)",
    "prob3": "Prob3 (%)",
    "shortfall_frequency": "Shortfall (% of years)",
    "closure_frequency": "Closed (% of years)",
}
_EVENTS = {
    "shortfall_frequency": "There is no shortfall.",
    "closure_frequency": "The fishery is never closed.",
}
"""Columns that give way to a sentence where they would hold only zeros."""
_MEANING = (
    "Prob1 is the mean over years of the chance that SSB is below Blim, Prob3 the highest such chance, and "
    "Prob2 the chance of being below at least once. Catch variability is the sum of the yearly changes in "
    "catch over the sum of catches. A shortfall is a year in which the highest F cannot take the target. "
    "After ± stands one Monte Carlo standard error."
)


def decision_tables(runs: Runs) -> list[Section]:
    """Return a table for the whole run, one for each period, and one of rebuilding if that is at issue."""
    sections = []
    for suffix, years in runs.periods.items():
        columns = {f"Mean catch ({runs.unit} per year)": with_errors(runs.metrics, f"mean_catch{suffix}")}
        if f"mean_landings{suffix}" in runs.metrics:
            columns[f"Mean landings ({runs.unit} per year)"] = with_errors(
                runs.metrics, f"mean_landings{suffix}"
            )
        never = [name for name in _EVENTS if not (runs.metrics[name + suffix] > 0).any()]
        shares = {name: label for name, label in _SHARES.items() if name not in never}
        columns |= {label: with_errors(runs.metrics, name + suffix, 100) for name, label in shares.items()}
        note = sentences(not suffix and _MEANING, *(_EVENTS[name] for name in never))
        sections.append(table_section(f"Decision table, {years}", note, runs, columns, suffix))
    if (runs.metrics["rebuild_years"] != 0).any():
        columns = {
            "Rebuilt within the run (%)": with_errors(runs.metrics, "prob_rebuilt", 100),
            "Years to rebuild": _rebuilding(runs),
        }
        note = "Years to rebuild are those that half the replicates need."
        sections.append(table_section("Rebuilding", note, runs, columns, period=None))
    return sections


def outcome_table(runs: Runs) -> Section:
    """Return the table of runs that have no replicates."""
    metrics, unit = runs.metrics, runs.unit
    years = pd.Series([case.setup.years for case in runs.cases])
    columns = {
        f"Final biomass ({unit})": list(map(number, metrics["final_biomass"])),
        "Change (%)": list(map(_change, metrics["biomass_change"])),
        f"Lowest SSB ({unit})": list(map(number, metrics["lowest_ssb"])),
    }
    for suffix, period in runs.periods.items():
        when = f", {period}" if suffix else ""
        columns[f"Mean catch ({unit} per year){when}"] = list(map(number, metrics[f"mean_catch{suffix}"]))
    columns["Mean F (per year)"] = [number(f, 3) for f in metrics["mean_f"]]
    for name, label in (("prob1", "Years below Blim"), ("shortfall_frequency", "Years with a shortfall")):
        columns[label] = [f"{count:.0f}" for count in metrics[name] * years]
    note = "The lowest SSB includes the state after the last year, which the counts of years leave out."
    return table_section("Outcomes", note, runs, columns)


def with_errors(metrics: pd.DataFrame, column: str, scale: float = 1.0) -> list[str]:
    """Write each value with its Monte Carlo error: percentages to a tenth, the rest to four digits."""
    errors = metrics.get(f"{column}_se", [math.nan] * len(metrics))
    written = []
    for value, error in zip(scale * metrics[column], errors, strict=True):
        if math.isnan(value) or value == 0 or not 1e-5 < value < 1e15:
            written.append(number(value) if scale == 1 or math.isnan(value) else "0")
            continue
        magnitude = math.floor(math.log10(value))
        decimals = max(3 - magnitude, 0) if scale == 1 else max(-magnitude, 1)
        spread = f" ± {scale * error:,.{decimals}f}" if error > 1e-9 * value / scale else ""
        written.append(f"{value:,.{decimals}f}{spread}")
    return written


def _change(share: float) -> str:
    value = round(100 * share, 1)
    return f"{value:+,.1f}".replace("-", "−") if value else "0.0"


def _rebuilding(runs: Runs) -> list[str]:
    return [
        f"over {case.setup.years}" if math.isnan(years) else f"{years:.0f}"
        for case, years in zip(runs.cases, runs.metrics["rebuild_years"], strict=True)
    ]


def table_section(
    heading: str, note: str, runs: Runs, columns: dict[str, list[str]], period: str | None = ""
) -> Section:
    labels = {
        "Case" if key == "case" else runs.key_axis(key): [
            shortened(cell(case.labels[key]), 160) for case in runs.cases
        ]
        for key in runs.varied
    }
    if period is not None and any(marks := outside.marks(runs, period)):
        labels["Outside the data"], note = marks, sentences(note, not period and outside.MEANING)
    return Section(heading, note, pd.DataFrame(labels | columns), text_columns=len(labels))
