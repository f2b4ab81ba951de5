"""The table of options by objectives, and the details behind it."""

from typing import Any

import numpy as np
import pandas as pd

from fishsim.report.common.limits import MARKS, judged, limit_words
from fishsim.report.common.page import Section
from fishsim.report.common.runs import Runs, is_level
from fishsim.report.common.table import ERROR, MOST_ROWS, VERDICT, verdicts
from fishsim.report.common.wording import sentences
from fishsim.report.projection import outside
from fishsim.report.projection.choices import Choices

Columns = dict[str, Any]
_EVENTS = {"shortfall_frequency": "Shortfall (% of years)", "closure_frequency": "Closed (% of years)"}
_VARIABILITY = "Catch variability is the mean change in catch from one year to the next."
_SHORTFALL = "A shortfall is a year in which even the highest F cannot take the quota."


def measured(runs: Runs, name: str, heading: str) -> Columns:
    """Return a metric as a column with its Monte Carlo error, in per cent if the heading says so."""
    values, errors = ((100 if "(%" in heading else 1) * runs.column(name + end) for end in ("", "_se"))
    errors = np.where(errors < 1e-9 * np.abs(values), 0.0, errors)  # That much is rounding.
    return {heading: values} | ({heading + ERROR: errors} if f"{name}_se" in runs.metrics else {})


def labels(runs: Runs) -> Columns:
    return {
        "Case" if key == "case" else runs.key_axis(key): runs.metrics[key].astype(object)
        for key in runs.varied
    }


def options_table(choices: Choices) -> Section:
    runs, period, unit = choices.runs, choices.period, choices.runs.unit
    columns = labels(runs)
    whole = runs.column("prob3")
    adds = not is_level(whole) and not np.array_equal(whole, choices.risk)
    for suffix in [period, ""][: 1 + adds]:
        columns |= _risk(runs, suffix, f", {runs.periods[suffix].partition(' (')[0]}" * bool(period))
    columns[f"Mean {choices.measure} ({unit} per year)"] = choices.yields
    standing = _standing(choices)
    columns |= standing
    if runs.stochastic:
        columns["Catch variability (%)"] = 100 * runs.column(f"catch_variability{period}")
        columns[f"Median SSB ({unit})"] = runs.column(f"ssb_median{period}")
    else:
        columns[f"Lowest SSB ({unit})"] = runs.column("lowest_ssb")
        columns[f"Final biomass ({unit})"] = runs.column("final_biomass")
        columns["Change in biomass (%)"] = 100 * runs.column("biomass_change")
    if rebuilding := ((years := runs.column("rebuild_years")) != 0).any():
        columns |= {"Years to rebuild": years, f"Years to rebuild{VERDICT}": verdicts(np.isfinite(years))}
    if any(marks := outside.marks(runs, period)):
        columns["Outside the data"] = marks
    table = pd.DataFrame(columns)
    if not runs.swept or len(runs) > MOST_ROWS:
        table = table.loc[in_order(choices)]
    note = sentences(
        f"Risks are held against {limit_words(runs.cases)}; metrics.max_risk sets another. {MARKS}"
        if runs.stochastic
        else "✓ passes and ✗ fails. The lowest SSB is that of the whole run, and of the state after it.",
        standing
        and runs.stochastic
        and "Differences are from the best, and taken replicate by replicate, so that shared luck cancels.",
        runs.stochastic and _VARIABILITY,
        rebuilding and "A stock that does not rebuild within the run, in half the replicates, has a dash.",
        any(marks) and outside.MEANING,
    )
    return Section(f"{'Options' if standing else 'Outcomes'}, {runs.periods[period]}", note, table)


def in_order(choices: Choices) -> list[int]:
    """Return the options, best first, and then the other runs."""
    return list(
        dict.fromkeys([*(index for group in choices.groups for index in group), *range(len(choices.runs))])
    )


def _risk(runs: Runs, suffix: str, when: str) -> Columns:
    marks = verdicts(*judged(runs.column(f"prob3{suffix}"), runs.cases))
    if runs.stochastic:
        heading = f"Risk, Prob3{when} (%)"
        return measured(runs, f"prob3{suffix}", heading) | {heading + VERDICT: marks}
    heading = f"Below Blim{when} (% of years)"
    return measured(runs, f"prob1{suffix}", heading) | {heading + VERDICT: marks}


def _standing(choices: Choices) -> Columns:
    """Return each option's yield less that of the first in its group, and where it stands."""
    runs, heading = choices.runs, f"Difference ({choices.runs.unit} per year)"
    gaps, words = np.full((len(runs), 2), np.nan), np.full(len(runs), "not an option", object)
    for best, *others in choices.groups:
        group, safe = [best, *others], [index for index in others if choices.passes[index]]
        gaps[group], words[group] = [choices.gap(index, best) for index in group], ""
        words[choices.level_with(best, safe)] = "as good"
        words[best] = "best" if choices.passes[best] else "safest"
    errors = {heading + ERROR: gaps[:, 1]} if runs.stochastic else {}
    return {heading: gaps[:, 0], **errors, "Choice": words} if choices.groups else {}


def details(runs: Runs) -> Section:
    """Return every measure of catch and risk, in each period."""
    headings = {
        "mean_catch": f"Mean catch ({runs.unit} per year)",
        "mean_f": "Mean F (per year)",
        **{f"prob{kind}": f"Prob{kind} (%)" for kind in "123" * runs.stochastic},
        "catch_variability": "Catch variability (%)",
        **{name: heading for name, heading in _EVENTS.items() if runs.column(name).any()},
    }
    parts = []
    for suffix, years in runs.periods.items():
        columns = labels(runs) | {"Period": years.removeprefix("years ").partition(" (")[0]}
        for name, heading in headings.items():
            columns |= measured(runs, name + suffix, heading)
        parts.append(pd.DataFrame(columns))
    note = sentences(_VARIABILITY, "shortfall_frequency" in headings and _SHORTFALL)
    return Section("Catch and risk in detail", note, pd.concat(parts, ignore_index=True))
