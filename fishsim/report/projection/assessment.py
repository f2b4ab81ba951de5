"""How well an assessment in the loop knew the stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fishsim.report.common.drawing import Key, line_key
from fishsim.report.common.limits import FEWEST
from fishsim.report.common.page import Section
from fishsim.report.common.runs import Run, Runs
from fishsim.report.common.style import COLOURS, GREY
from fishsim.report.common.wording import percent, sentences
from fishsim.report.projection.decision_table import labels, measured
from fishsim.report.projection.fans import ERRORS, fans
from fishsim.text import listing

_MOST_NAMED = 3
_DOTS: dict[str, Any] = {"marker": "o", "markersize": 2.5, "linewidth": 0.5}
_RHO = (
    "Mohn's rho is the mean share by which the last SSBs of up to five earlier assessments exceed the latest "
    "one's for those years. A rho near zero does not rule out a bias: an assessment can be steadily wrong."
)


def _assessed(runs: Runs) -> np.ndarray:
    return np.array([case.setup.observation.assessment is not None for case in runs.cases])


def assessment_findings(runs: Runs) -> Iterator[str]:
    if not (assessed := _assessed(runs)).any():
        return
    yield from _bias(runs, assessed)
    failures = np.nan_to_num(runs.column("failed_fits"))
    if (failed := failures > 0).any():
        fits = np.array([case.setup.years * case.setup.replicates for case in runs.cases])[failed].sum()
        yield (
            f"The assessment failed in {failures.sum():,.0f} of {fits:,} fits{runs.where(failed)}. "
            "The last advice then stood, and the errors of the estimates leave those years out."
        )


def _bias(runs: Runs, assessed: np.ndarray) -> Iterator[str]:
    """Tell of the period by which runs are judged, and of any other in which a further run is biased."""
    enough = assessed & np.array([case.setup.replicates >= FEWEST for case in runs.cases])
    told = np.full(len(runs), False)
    for suffix in dict.fromkeys([runs.judged, *runs.periods]) if enough.any() else ():
        if f"ssb_bias{suffix}" not in runs.metrics:  # Only cases without an assessment have this period.
            continue
        bias, errors = runs.column(f"ssb_bias{suffix}"), runs.column(f"ssb_bias{suffix}_se")
        biased = enough & ~told & (np.abs(bias) > np.maximum(2 * errors, 5e-4))
        if not biased.any():
            continue
        told |= biased
        worst = sorted(np.flatnonzero(biased).tolist(), key=lambda index: -abs(bias[index]))
        each = [
            f"{percent(abs(bias[index]))} too {'high' if bias[index] > 0 else 'low'} "
            f"(± {100 * errors[index]:.1f}){f' in {runs.name(index)}' * (len(runs) > 1)}"
            for index in worst[:_MOST_NAMED]
        ]
        rest = len(worst) - len(each)
        yield sentences(
            f"Over {runs.periods[suffix]}, the assessment is biased beyond two Monte Carlo errors: "
            f"the SSB seen is {listing(each)}.",
            rest and f"It is also biased in {rest:,} more.",
        )


def assessment_sections(runs: Runs, selection: str) -> Iterator[Section]:
    if not _assessed(runs).any():
        return
    yield _table(runs)
    shown = [run for run in runs.featured if run.case.setup.observation.assessment and _has(run, "ssb_seen")]
    if not shown:
        return
    if len(shown) == 1 < len(runs):  # A lone panel has no title.
        selection = f"This is “{shown[0].label}”."
    note = sentences(
        "Each estimate is the one that the year's advice was based on, not a later revision.",
        runs.stochastic and shown[0].shown and "Each colour is one replicate.",
        selection,
    )
    figure = fans(shown, {"ssb": f"SSB ({runs.unit})"}, draw=_seen_and_true)
    yield Section("Estimated and true SSB", note, figure=figure, name="ssb_seen")
    titles = {"ssb_error": "Error in SSB (%)"}
    if any(_has(run, "mohns_rho") for run in shown):
        titles["mohns_rho"] = "Mohn's rho (%)"
    note = sentences(
        "Above zero, the manager believes in more spawners than there are.",
        runs.stochastic and "The median error is the year's bias.",
        selection,
    )
    figure = fans([_in_percent(run) for run in shown], titles)
    yield Section("Error of the assessment by year", note, figure=figure, name="ssb_error")


def _has(run: Run, column: str) -> bool:
    return bool(run.yearly[column].notna().any())


def _in_percent(run: Run) -> Run:
    scaled = 100 * run.yearly.filter(regex=f"^({'|'.join(ERRORS)})")
    return replace(run, yearly=scaled.assign(year=run.yearly["year"]), shown={})


def _seen_and_true(axes: Axes, run: Run, column: str, with_limit: bool) -> list[Key]:
    """Draw single replicates or, where none were kept, the medians."""
    true, seen = (run.shown.get(name, run.yearly[[name]].to_numpy(float)) for name in (column, "ssb_seen"))
    years = run.yearly["year"].to_numpy(float)
    for one, estimates, colour in zip(true.T, seen.T, COLOURS, strict=False):
        axes.plot(years, one, color=colour, linewidth=1.6)
        axes.plot(years[: len(estimates)], estimates, color=colour, **_DOTS)
    median = "" if run.shown or run.case.setup.replicates == 1 else " (median)"
    return [line_key(f"true{median}", color=GREY), line_key(f"estimated{median}", color=GREY, **_DOTS)]


def _table(runs: Runs) -> Section:
    columns = labels(runs)
    for suffix, years in runs.periods.items():
        for name, label in (("ssb_bias", "Bias"), ("ssb_abs_error", "Typical error")):
            if name + suffix in runs.metrics:
                columns |= measured(runs, name + suffix, f"{label}, {years} (%)")
    columns |= measured(runs, "mohns_rho", "Mohn's rho in the last year (%)")
    columns["Failed fits"] = runs.column("failed_fits")
    note = sentences(
        "The error is the SSB seen over the true SSB, less 1. The bias is its mean over the years, and the "
        "typical error its mean size.",
        runs.stochastic and "Each figure is the median over replicates.",
        _RHO,
    )
    rivals = _assessed(runs) | [case.setup.observation.biomass is not None for case in runs.cases]
    return Section("How well the stock was known", note, pd.DataFrame(columns)[rivals])
