"""A projection's report, led by what its tuning found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.analysis.study import StudyResults
from fishsim.analysis.tuning.search import REACHED
from fishsim.report.common.page import Report, Section
from fishsim.report.common.runs import Runs
from fishsim.report.common.wording import percent, sentences
from fishsim.report.projection import sections as projection
from fishsim.report.projection.choices import rivals_among
from fishsim.report.tuning.trials import trials
from fishsim.text import listing, number

_MOST_TOLD = 4


def build(outcome: StudyResults, title: str, description: str) -> Report:
    report, runs = projection.build(outcome, title, description), Runs(outcome)
    errors = "After ± stands a Monte Carlo standard error. That of the catch allows for that of the value."
    note = sentences(
        "Dots are trials, all on the same draws. The large one is the value at which the case was run.",
        "Trials far above the target may be off the top.",
    )
    own = [
        Section("Tuned values", errors * runs.stochastic, _table(runs), text_columns=3),
        Section("Trials", note, figure=trials(runs), name="tuning"),
    ]
    return replace(report, findings=[*_findings(runs), *report.findings], sections=[*own, *report.sections])


def _catch(runs: Runs, index: int) -> tuple[float, float]:
    """Return the mean catch in the tuned metric's period, and its error with that of the tuned value."""
    goal, row, tried = runs.cases[index].goal, runs.metrics.iloc[index], runs.outcome.extras["trials"][index]
    assert goal
    ends = row["tuned_value"] + row["tuned_value_se"] * np.array([-1, 1])
    moved = np.ptp(np.interp(ends, tried["value"], tried["mean_catch"])) / 2
    # Lucky draws raise the catch both directly and through the value, so the two errors are added whole.
    return row[f"mean_catch{goal.period}"], row.get(f"mean_catch{goal.period}_se", np.nan) + moved


def _plus_minus(error: float) -> str:
    return f" ± {number(error, 2)}" if error > 0 else ""


def _table(runs: Runs) -> pd.DataFrame:
    rows = []
    for index, case in enumerate(runs.cases):
        if goal := case.goal:
            row, (catch, error) = runs.metrics.iloc[index], _catch(runs, index)
            value = f"{row['tuned_value']:.10g}{_plus_minus(row['tuned_value_se'])} {goal.key_unit.name}"
            failure = "" if row["tuning"] == REACHED else f" ({row['tuning']})"
            rows.append(
                {
                    runs.noun.capitalize(): runs.label(index),
                    "Key": goal.key,
                    "Target": goal.aim,
                    "Value": value.strip(),
                    "Achieved": goal.metric_text(row[goal.metric]) + failure,
                    f"Mean catch in that period ({runs.unit})": number(catch) + _plus_minus(error),
                }
            )
    return pd.DataFrame(rows)


def _findings(runs: Runs) -> Iterator[str]:
    reached = (runs.metrics["tuning"] == REACHED).to_numpy()
    alike: dict[str, list[int]] = {}
    for index, (case, rival) in enumerate(zip(runs.cases, rivals_among(runs), strict=True)):
        if case.goal and reached[index] and (rival or reached.sum() == 1):
            alike.setdefault(case.goal.aim, []).append(index)
    for aim, indices in list(alike.items())[:_MOST_TOLD]:
        yield _compared(runs, aim, sorted(indices, key=lambda index: -_catch(runs, index)[0]))
    tuned = np.array([bool(case.goal) for case in runs.cases])
    if (failed := tuned & ~reached).any():
        yield f"Tuning failed{runs.where(failed)}, so the results there are not at the target."
    if not tuned.all():
        yield f"Nothing was tuned{runs.where(~tuned)}."


def _compared(runs: Runs, aim: str, ranked: list[int]) -> str:
    best, *others = ranked
    goal, row, (catch, error) = runs.cases[best].goal, runs.metrics.iloc[best], _catch(runs, best)
    assert goal
    setting = f"{goal.key} = {goal.value_text(row['tuned_value'])}"
    amount = f"{number(catch)}{_plus_minus(error)} {runs.unit} a year over {runs.periods[goal.period]}"
    if not others:
        where = f" in {runs.name(best)}" * (len(runs) > 1)
        achieved = goal.metric_text(row[goal.metric])
        return f"Tuned to {aim}, {setting} gives {achieved}{where}, and a mean catch of {amount}."
    less = [
        f"{percent(1 - _catch(runs, index)[0] / catch if catch else 0)} less in {runs.name(index)}"
        for index in (others if len(others) <= _MOST_TOLD else [*others[: _MOST_TOLD - 1], others[-1]])
    ]
    ends = dict.fromkeys(goal.metric_text(end(runs.column(goal.metric)[ranked])) for end in (min, max))
    second, its_error = _catch(runs, others[0])
    return sentences(
        f"Tuned to {aim}, {runs.name(best)} has the highest mean catch: {amount}, with {setting}.",
        f"It is {listing(less)}.",
        f"The metric ended at {' to '.join(ends)}.",
        catch - second < 2 * max(error, its_error) and "The first two are within two Monte Carlo errors.",
    )
