"""A projection's report, led by what its tuning found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.analysis.study import StudyResults
from fishsim.analysis.tuning.search import REACHED
from fishsim.report.common.limits import is_tuned
from fishsim.report.common.page import Report, Section
from fishsim.report.common.runs import Runs
from fishsim.report.common.table import ERROR, VERDICT, verdicts
from fishsim.report.common.wording import sentences
from fishsim.report.projection import sections as projection
from fishsim.report.projection.choices import Choices, tuning_shift
from fishsim.report.tuning.trials import trials
from fishsim.text import number

_MOST_TOLD = 3


def build(outcome: StudyResults, title: str, description: str) -> Report:
    report, runs = projection.build(outcome, title, description), Runs(outcome)
    note = sentences(
        "Dots are trials, all on the same draws. The large one is the value at which the case was run.",
        "Trials far above the target may be off the top.",
    )
    lead, others = report.findings[: report.lead], report.findings[report.lead :]
    if all(map(is_tuned, runs.cases)) and (runs.metrics["tuning"] == REACHED).all():
        lead = []  # It would say the same.
    answer, table = list(_findings(runs)), _table(runs)
    own = [
        Section(
            "Tuned values", "The error of the catch allows for that of the value." * runs.stochastic, table
        ),
        Section("Trials", note, figure=trials(runs), name="tuning"),
    ]
    start = 2 if len(runs) > 1 else 0
    sections = [*report.sections[:start], *own, *report.sections[start:]]
    return replace(report, findings=[*answer, *lead, *others], sections=sections, lead=len(answer))


def _table(runs: Runs) -> pd.DataFrame:
    """Lucky draws raise the catch both directly and through the value, so the two errors are added whole."""
    rows, catch = [], f"Mean catch in that period ({runs.unit} per year)"
    for index, case in enumerate(runs.cases):
        if goal := case.goal:
            row, name = runs.metrics.iloc[index], f"mean_catch{goal.period}"
            value, failure = (
                f"{goal.key} ({goal.key_unit.name})".removesuffix(" ()"),
                row["tuning"] != REACHED,
            )
            rows.append(
                {
                    runs.noun.capitalize(): runs.label(index),
                    "Target": goal.aim,
                    "Achieved": goal.metric_text(row[goal.metric]) + f" ({row['tuning']})" * failure,
                    f"Achieved{VERDICT}": verdicts([not failure])[0],
                    catch: row[name],
                    catch + ERROR: row.get(f"{name}_se", np.nan) + abs(tuning_shift(runs, index)),
                    value: float(row["tuned_value"]),
                    value + ERROR: row["tuned_value_se"],
                }
            )
    return pd.DataFrame(rows)


def _findings(runs: Runs) -> Iterator[str]:
    reached = (runs.metrics["tuning"] == REACHED).to_numpy()
    groups = {index: place for place, group in enumerate(runs.groups) for index in group}
    alike: dict[tuple[object, ...], list[int]] = {}
    for index, case in enumerate(runs.cases):
        if case.goal and reached[index]:
            alike.setdefault((case.goal.aim, groups.get(index, -1 - index)), []).append(index)
    for indices in sorted(alike.values(), key=len, reverse=True)[:_MOST_TOLD]:
        yield _compared(runs, indices)
    tuned = np.array([bool(case.goal) for case in runs.cases])
    if (failed := tuned & ~reached).any():
        yield f"Tuning failed{runs.where(failed)}, so the results there are not at the target."
    if not tuned.all():
        yield f"Nothing was tuned{runs.where(~tuned)}."


def _compared(runs: Runs, indices: list[int]) -> str:
    choices = Choices(runs, next(goal.period for index in indices if (goal := runs.cases[index].goal)))
    best, *others = sorted(indices, key=lambda index: -choices.yields[index])
    goal, row = runs.cases[best].goal, runs.metrics.iloc[best]
    assert goal
    subject = runs.name(best) if len(runs) > 1 else "the rule"
    return sentences(
        f"Tuned to {goal.aim}, {subject} {choices.verb}{' most:' * bool(others)} "
        f"{number(choices.yields[best])} {runs.unit} a year in {choices.years}, with {goal.key} = "
        f"{goal.value_text(row['tuned_value'])}, which achieves {goal.metric_text(row[goal.metric])}.",
        choices.lead(best, others),
    )
