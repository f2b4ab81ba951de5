"""Running the trials of all cases round by round, and then the cases at their tuned values."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from fishsim.analysis.columns import in_result_units
from fishsim.analysis.goal import Goal
from fishsim.analysis.study import Case, StudyResults, labelled, name_cases
from fishsim.analysis.tuning.search import NEVER_MET, REACHED, Search, Trial
from fishsim.simulation.execution.workers import Execution

_NEAR = 0.01
"""A metric within this share of its target, or within two standard errors, has come close."""


def tuned(cases: Sequence[Case], at: Callable[[int, float], Case], execution: Execution) -> StudyResults:
    """Return the results in the user's units. `at` gives the case of some number with its key at a value.

    `tuned_value_se` is the metric's standard error over its slope near the target, and for Prob3 tends to be
    a little high. It is blank for a metric without one. The other `_se` columns hold the tuned value fixed.
    """
    goals = {index: case.goal for index, case in enumerate(cases) if case.goal}
    searches = {index: Search(goal.scans, goal.whole) for index, goal in goals.items()}
    rows: dict[tuple[int, float], dict[str, Any]] = {}
    for turn in count(1):
        if not (wanted := [(index, value) for index, one in searches.items() for value in one.wanted]):
            break
        logging.getLogger("fishsim").info(f"Tuning, round {turn}: {len(wanted)} trial(s).")
        metrics = _run([_without_tables(at(*pair)) for pair in wanted], execution).tables["metrics"]
        trials = defaultdict(list)
        for (index, value), found in zip(wanted, metrics.to_dict("records"), strict=True):
            trials[index].append(trial := _trial(goals[index], value, found))
            rows[index, value] = {"round": turn} | _row(goals[index], trial, found)
        for index, made in trials.items():
            searches[index].record(made)

    chosen = [
        at(index, searches[index].best.value) if index in goals else one for index, one in enumerate(cases)
    ]
    outcome = _run(chosen, execution)
    order = sorted(rows)
    table = pd.DataFrame([rows[pair] for pair in order], index=[index for index, _ in order])
    table["chosen"] = [value == searches[index].best.value for index, value in order]
    outcome.tables["tuning"] = labelled(table, cases)
    outcome.extras["trials"] = dict(iter(table.groupby(level=0)))
    outcome.tables["metrics"] = _with_values(outcome.tables["metrics"], cases, goals, searches)
    concerned = defaultdict(list)
    for index, goal in goals.items():
        for warning in _warnings(goal, searches[index]):
            concerned[warning].append(cases[index])
    outcome.warnings[:0] = [warning + name_cases(some, cases) for warning, some in concerned.items()]
    return outcome


def _run(cases: Sequence[Case], execution: Execution) -> StudyResults:
    return in_result_units(type(cases[0].analysis).compute(cases, execution))


def _without_tables(case: Case) -> Case:
    return replace(case, analysis=case.analysis.model_copy(update={"tables": []}))


def _trial(goal: Goal, value: float, metrics: dict[Any, Any]) -> Trial:
    excess = metrics[goal.metric] - goal.target
    if abs(excess) <= 1e-12 * abs(goal.target):  # As 35 of 500 is 7 %, whatever the rounding.
        excess = 0.0
    error = float(np.nan_to_num(metrics.get(f"{goal.metric}_se", 0.0)))
    # The replicates of a run with nothing random differ only by rounding.
    return Trial(
        value, excess if goal.at_most else -excess, error * (error > 1e-12 * abs(metrics[goal.metric]))
    )


def _row(goal: Goal, trial: Trial, metrics: dict[Any, Any]) -> dict[str, Any]:
    return {
        "key": goal.key,
        "value": trial.value,
        "metric": goal.metric,
        "target": goal.target,
        "achieved": metrics[goal.metric],
        "achieved_se": metrics.get(f"{goal.metric}_se", math.nan),
        "mean_catch": metrics[f"mean_catch{goal.period}"],
        "meets": trial.meets,
    }


def _with_values(
    metrics: pd.DataFrame, cases: Sequence[Case], goals: dict[int, Goal], searches: dict[int, Search]
) -> pd.DataFrame:
    found = pd.DataFrame(
        [(goals[index].key, one.best.value, one.error, one.outcome) for index, one in searches.items()],
        index=list(searches),
        columns=["tuned_key", "tuned_value", "tuned_value_se", "tuning"],
    ).reindex(metrics.index)
    labels = list(cases[0].labels)
    found["tuning"] = found["tuning"].fillna("not tuned")
    return pd.concat([metrics[labels], found, metrics.drop(columns=labels)], axis=1)


def _warnings(goal: Goal, search: Search) -> Iterator[str]:
    def told(trial: Trial) -> str:
        metric = goal.target + (trial.excess if goal.at_most else -trial.excess)
        text = "blank" if math.isnan(metric) else goal.metric_text(metric)
        return f"{text} at {goal.value_text(trial.value)}"

    if search.outcome != REACHED:
        some = "No" if search.outcome == NEVER_MET else "Every"
        level = len({str(trial.excess) for trial in search.trials}) == 1
        yield (
            f"Tuning failed. {some} value of {goal.key} that was tried, from {goal.range_text}, gives "
            f"{goal.aim}. The results are for the nearest, {told(search.best)}. "
            + (
                "The metric is the same in all trials: check that the key acts on it in those years."
                if level
                else "Change tune.between or tune.target."
            )
        )
        return
    assert search.bracket
    safe, unsafe = search.bracket
    if search.crossings > 1:
        yield (
            f"{goal.metric} passes its target more than once as {goal.key} goes from {goal.range_text}. "
            "The lowest such value was taken. For another, narrow tune.between."
        )
    if goal.target and -safe.excess > max(2 * safe.error, 2 * unsafe.error, _NEAR * abs(goal.target)):
        yield (
            f"Tuning {goal.key} ended short of the target, {goal.aim}: the metric steps from {told(safe)}, "
            f"which was taken, to {told(unsafe)}."
        )


def headline(outcome: StudyResults, shown: pd.DataFrame) -> pd.DataFrame:
    """Add each case's tuned value, and what that achieved, to the columns that the command prints."""
    values, achieved = [], []
    for case, row in zip(outcome.cases, outcome.tables["metrics"].to_dict("records"), strict=True):
        goal, failure = case.goal, "" if row["tuning"] == REACHED else f" ({row['tuning']})"
        values.append(f"{goal.key} = {goal.value_text(row['tuned_value'])}" if goal else "no")
        achieved.append(goal.metric_text(row[goal.metric]) + failure if goal else "")
    names = {case.goal.metric for case in outcome.cases if case.goal}
    shown, place = shown.copy(), len(outcome.cases[0].labels)
    shown.insert(place, names.pop() if len(names) == 1 else "its metric", achieved)
    shown.insert(place, "tuned", values)
    return shown
